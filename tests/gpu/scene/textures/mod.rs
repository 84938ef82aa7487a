//! What the GPU makes of a texture: its format, its mipmaps and its filter.

mod alpha;
mod arrays;
mod formats;
mod levels;

use framewright::{glam::*, *};

use crate::support::rig::*;

/// A square that fills the picture.
struct Wall {
    texture: TextureHandle,
    material: MaterialHandle,
    instance: InstanceHandle,
}

impl Wall {
    /// Unlit, with the texture once across it.
    fn new(rig: &mut Rig, texture: Texture, alpha_mode: AlphaMode) -> Self {
        let texture = rig.scene.add_texture(texture).unwrap();
        let paint = Material::unlit(Color::WHITE).with_texture(texture).with_alpha_mode(alpha_mode);
        let instance = rig.square(paint, SIZE as f32, Vec3::ZERO);
        Self { texture, material: rig.scene.get(instance).unwrap().material, instance }
    }

    /// Draws it with this many texels to a pixel each way, and turned by an angle.
    #[track_caller]
    fn shrunk(&self, rig: &mut Rig, texels: Vec2, turn: f32) -> Image {
        let repeats = texels * SIZE as f32 / rig.scene.get(self.texture).unwrap().size.as_vec2();
        let transform = Affine2::from_scale_angle_translation(repeats, turn, Vec2::ZERO);
        rig.scene.update(self.material, |it| it.base_color_texture.as_mut().unwrap().transform = transform).unwrap();
        rig.draw()
    }
}

fn picture(side: u32, texel: impl Fn(u32, u32) -> [u8; 4]) -> Texture {
    Texture::srgb(side, side, (0..side * side).flat_map(|index| texel(index % side, index / side)).collect::<Vec<_>>())
}

fn without_compression() -> Config {
    use wgpu::Features as F;
    let all = F::TEXTURE_COMPRESSION_BC | F::TEXTURE_COMPRESSION_ASTC | F::TEXTURE_COMPRESSION_ETC2;
    config_with(|device| device.without_features = all)
}

/// In its mode for one colour.
fn solid_uastc(color: [u8; 4]) -> [u8; 16] {
    (0x17 | u128::from(u32::from_le_bytes(color)) << 5).to_le_bytes()
}

fn texture_bytes(rig: &mut Rig) -> u64 {
    rig.draw();
    rig.renderer.report().gpu_memory().unwrap().textures
}
