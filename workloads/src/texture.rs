//! The textures of cubes and sprites.

use framewright_protocol::{Sampler, Texture, Wrap};

/// One colour, which differs for each `kind`.
pub fn flat_texture(kind: usize) -> Texture {
    let texel = [(kind * 53 % 256) as u8, (kind * 97 % 256) as u8, (255 - kind * 29 % 256) as u8, 255];
    // As the peer's are: bilinear, clamped, and with no mipmaps.
    let sampler = Sampler::SMOOTH.with_wrap(Wrap::Clamp).with_mipmaps(None);
    Texture::srgb(32, 32, texel.repeat(32 * 32)).with_sampler(sampler)
}
