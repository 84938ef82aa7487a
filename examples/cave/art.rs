//! Every picture of the game. The figures and the font are typed out in the two text files, and the rest is worked out.

use framewright::{
    glam::{IVec2, Vec2, ivec2, vec2},
    text::{Font, TextError},
    *,
};

/// The side of a tile, in texels.
pub const TILE: i32 = 16;
const CHARACTERS: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789.,!?':-/()";

/// The cells of `figures.txt`, whose digits are places in a palette.
#[derive(Clone, Copy, PartialEq)]
pub enum Figure {
    Miner,
    Stride,
    Elder,
    Slime,
    Squashed,
    Crystal,
    Mushroom,
    Lamp,
    Gem,
}

/// The rows of [`PALETTES`].
#[derive(Clone, Copy, PartialEq)]
pub enum Palette {
    Blue,
    Violet,
    Red,
    Green,
    Ice,
    Rose,
}

/// Outline, skin, dark cloth, light cloth, hat, highlight and wood.
const PALETTES: [[u32; 7]; 6] = [
    [0x1c1427, 0xffcfa0, 0x2f55b0, 0x5b8ff0, 0xffc531, 0xffffe8, 0x7a4a2c],
    [0x1c1427, 0xf0b890, 0x5a3596, 0x8a5ad0, 0x7446ba, 0xf4f0ff, 0x7a4a2c],
    [0x1c1427, 0xb9774e, 0xa82f3c, 0xf0604e, 0xe8e4dc, 0xffffe8, 0x5a3a2c],
    [0x10261f, 0xffffff, 0x2f9a4e, 0x7be05e, 0xffffff, 0xe8ffd0, 0x5c5470],
    [0x122043, 0xffffff, 0x2b8fe0, 0x5fe4ff, 0xffffff, 0xf0ffff, 0x5c5470],
    [0x35123a, 0xffffff, 0xc23aa8, 0xff7fd0, 0xffffff, 0xfff0fa, 0x5c5470],
];

/// The picture holds a place in a palette, and the tint says which palette. So figures of all colours are one draw.
const PALETTE_SWAP: &str = "
    fn shade(sprite: SpritePixel) -> vec4f {
        let entry = vec2i(i32(round(sprite.color.r * 255.0)), i32(sprite.tint.r));
        return vec4f(textureLoad(palettes, entry, 0).rgb, sprite.color.a);
    }";

/// What a cell of the map is made of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ground {
    Earth,
    Moss,
    Rock,
    Ore,
}

/// The textures, and the sprites that are cut from them.
pub struct Art {
    tiles: TextureHandle,
    figure: Sprite,
    /// A pool of light.
    pub glow: Sprite,
    /// A frame of any size.
    pub panel: Sprite,
}

impl Art {
    pub fn new(scene: &mut Scene) -> Result<Self, SceneError> {
        let rows: Vec<_> = include_str!("figures.txt").lines().map(str::as_bytes).collect();
        let figures = paint(ivec2(rows[0].len() as i32, 16), |at| match rows[at.y as usize][at.x as usize] {
            digit @ b'1'..=b'7' => [digit - b'1', 0, 0, 255],
            _ => [0; 4],
        });
        let figures = scene.add_texture(as_data(&figures))?;
        let palettes = scene.add_texture(paint(ivec2(7, 6), |at| rgb(PALETTES[at.y as usize][at.x as usize])))?;
        let swap = CustomShading::new(scene.add_shader(Shader::new("palette swap", PALETTE_SWAP))?);
        let swap = scene.add_material(Material::custom(swap.with_texture("palettes", palettes)))?;
        let swap = scene.add_sprite_style(SpriteStyle::default().with_material(swap))?;
        let sliced = scene.add_sprite_style(SpriteStyle::default().with_borders([4.0; 4]))?;
        Ok(Self {
            tiles: scene.add_texture(paint(IVec2::splat(16 * TILE), tile_sheet))?,
            figure: Sprite::new(figures).with_style(swap).with_anchor(vec2(0.5, 15.0 / 16.0)),
            glow: Sprite::new(scene.add_texture(paint(IVec2::splat(128), glow))?).with_blend(Blend::Add),
            panel: Sprite::new(scene.add_texture(paint(IVec2::splat(9), panel))?).with_style(sliced),
        })
    }

    /// It is anchored at its feet.
    pub fn figure(&self, figure: Figure, palette: Palette) -> Sprite {
        let region = Rect::new(13.0 * figure as u8 as f32, 0.0, 12.0, 16.0);
        self.figure.with_region(region).with_tint(Color::linear(palette as u8 as f32, 0.0, 0.0))
    }

    /// `open` has a bit for each side that has no rock: up, right, down and left. `variety` is from 0 to 3.
    pub fn tile(&self, ground: Ground, open: i32, variety: i32) -> Sprite {
        let origin = (TILE * ivec2(open, 4 * ground as i32 + variety)).as_vec2();
        Sprite::new(self.tiles).with_region(Rect { origin, size: Vec2::splat(TILE as f32) }).with_anchor(Vec2::ZERO)
    }
}

pub fn font() -> Result<Font, TextError> {
    let rows: Vec<_> = include_str!("font.txt").lines().map(str::as_bytes).collect();
    let is_ink = |at: IVec2| rows[at.y as usize].get(at.x as usize) == Some(&b'#');
    Font::from_sheet(&paint(ivec2(108, 36), |at| [255 * u8::from(is_ink(at)); 4]), [6, 9], CHARACTERS)
}

/// From 0 to 1, and always the same for the same arguments.
pub fn random(at: IVec2, seed: i32) -> f32 {
    let mut bits =
        (at.x.wrapping_mul(73_856_093) ^ at.y.wrapping_mul(19_349_663) ^ seed.wrapping_mul(83_492_791)) as u32;
    for _ in 0..2 {
        bits = (bits ^ bits >> 15).wrapping_mul(0x2c1b_3c6d);
    }
    (bits >> 8) as f32 / (1 << 24) as f32
}

fn paint(size: IVec2, texel: impl Fn(IVec2) -> [u8; 4]) -> Texture {
    let texels: Vec<_> = (0..size.x * size.y).flat_map(|index| texel(ivec2(index % size.x, index / size.x))).collect();
    Texture::srgb(size.x as u32, size.y as u32, texels).with_sampler(Sampler::PIXELATED)
}

/// Its bytes reach the shader as they are.
fn as_data(picture: &Texture) -> Texture {
    Texture::linear(picture.size.x, picture.size.y, picture.texels.bytes().unwrap_or_default())
        .with_sampler(picture.sampler)
}

fn rgb(hex: u32) -> [u8; 4] {
    (hex << 8 | 255).to_be_bytes()
}

/// A column for each set of open sides, and four rows for each ground.
fn tile_sheet(texel: IVec2) -> [u8; 4] {
    let (IVec2 { x: open, y: row }, at) = (texel / TILE, texel % TILE);
    let [up, right, down, left] = [1, 2, 4, 8].map(|side| open & side != 0);
    if row < 8 {
        let is_tuft = |at: IVec2| row >= 4 && at.min_element() > 0 && at.y < TILE && random(at, row + 40) < 0.035;
        let blade = [ivec2(-1, 2), ivec2(0, 1), ivec2(0, 0), ivec2(1, 0)].iter().position(|&root| is_tuft(at + root));
        let is_pebble = |at: IVec2| random(at / ivec2(2, 1), row) < 0.025;
        let is_shaded = !up && at.y < 3 + (at.x + at.y) % 2;
        return rgb(match blade {
            _ if is_shaded || is_pebble(at - IVec2::Y) => 0x635560,
            Some(blade) => [0x9fd070, 0x72b05c, 0x4c8a52, 0x4c8a52][blade],
            None if is_pebble(at) => 0xb3a094,
            None => [0x87746f, 0x93807a][usize::from(random(at / ivec2(3, 2), row + 20) < 0.35)],
        });
    }
    let vein = [ivec2(4, 5), ivec2(11, 8), ivec2(6, 12)]
        .map(|spot| at - spot)
        .into_iter()
        .find(|to| to.abs().element_sum() < 3);
    if let Some(to) = vein.filter(|_| row >= 12) {
        return rgb([0xf0ffff, 0x5fe4ff, 0x2b8fe0][(to.element_sum().signum() + 1) as usize]);
    }
    // Rock is seen from above and in front, so it has a face where the ground below it is open.
    let lip = if down { 4 + i32::from(random(ivec2(at.x / 3, 0), row) < 0.5) } else { TILE + 1 };
    if at.y > lip {
        let stone = at + ivec2(at.y / 4 * 3 + row, 0);
        let is_crack = stone.x % 7 == 0 || stone.y % 4 == 3;
        let lit = [0x8b84a8, 0x9c95b8][usize::from(random(stone / ivec2(7, 4), row) < 0.5)];
        return rgb(if is_crack || (left && at.x == 0) || (right && at.x == 15) {
            0x4c4468
        } else if at.y > 11 {
            0x6e668e
        } else {
            lit
        });
    }
    let is_rim = at.y == lip || (up && at.y == 0) || (left && at.x == 0) || (right && at.x == 15);
    rgb(if is_rim {
        0xb9b2d6
    } else if random(at / 2, row) < 0.15 {
        0x4c4468
    } else {
        0x3d3656
    })
}

/// It fades in rings, with a chequered edge to each.
fn glow(at: IVec2) -> [u8; 4] {
    let nearness = (1.0 - (at.as_vec2() - 63.5).length() / 62.0).max(0.0);
    let ring = (7.0 * nearness + 0.25 * (at.element_sum() % 2) as f32).floor() / 6.0;
    [255, 255, 255, (255.0 * ring.powi(2)) as u8]
}

fn panel(at: IVec2) -> [u8; 4] {
    let inset = at.min(8 - at);
    match inset.min_element() {
        _ if inset.element_sum() < 2 => [0; 4],
        0 | 2 => rgb(0x1c1427),
        1 => rgb(0xe8c98a),
        _ => rgb(0x2a2347),
    }
}
