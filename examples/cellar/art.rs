//! The pictures, all worked out from a few lines each.

use framewright::{
    glam::{Vec2, Vec3, vec2, vec3},
    *,
};

/// From 0 to 1, and always the same for a seed.
pub fn random(seed: u32) -> f32 {
    let mixed = (seed ^ seed >> 15).wrapping_add(0x9e37_79b9).wrapping_mul(0x85eb_ca6b);
    ((mixed ^ mixed >> 13).wrapping_mul(0xc2b2_ae35) >> 8) as f32 / (1 << 24) as f32
}

/// Smooth noise that repeats after 1, with `cells` bumps along each side.
fn noise(uv: Vec2, cells: u32) -> f32 {
    let (at, value) = (uv.rem_euclid(Vec2::ONE) * cells as f32, |x, y| random(x % cells + 997 * (y % cells) + cells));
    let ([x, y], t) = (at.as_uvec2().to_array(), at.fract().map(|t| t * t * (3.0 - 2.0 * t)));
    let row = |y| value(x, y) + (value(x + 1, y) - value(x, y)) * t.x;
    row(y) + (row(y + 1) - row(y)) * t.y
}

fn paint(side: u32, texel: impl Fn(Vec2) -> [u8; 4]) -> Vec<u8> {
    (0..side * side)
        .flat_map(|index| texel((vec2((index % side) as f32, (index / side) as f32) + 0.5) / side as f32))
        .collect()
}

/// Courses of `grid` stones, with mortar between them.
pub fn masonry(scene: &mut Scene, grid: Vec2, stone: Vec3, roughness: f32) -> Result<MaterialHandle, SceneError> {
    // Which stone a point is on, and how high that is there.
    let relief = |uv: Vec2| {
        let at = uv * grid + vec2(0.5 * (uv.y * grid.y).floor(), 0.0);
        let edge = (at.fract_gl().min(1.0 - at.fract_gl()) / grid).min_element() + 0.006 * noise(uv, 24);
        let number = at.rem_euclid(grid).floor().dot(vec2(1.0, 31.0)) as u32;
        (number, ((edge - 0.005) / 0.008).clamp(0.0, 1.0) + 0.35 * noise(uv, 32) + 0.12 * noise(uv, 96))
    };
    let colors = paint(256, |uv| {
        let ((number, height), stain) = (relief(uv), 0.55 + 0.3 * noise(uv, 5) + 0.3 * noise(uv, 48));
        let color =
            Vec3::splat(0.12).lerp(stone * (0.6 + 0.7 * random(number)), (height - 0.3).clamp(0.0, 1.0)) * stain;
        Color::linear(color.x, color.y, color.z).to_srgb()
    });
    let normals = paint(256, |uv| {
        let slope = |step: Vec2| relief(uv - step / 256.0).1 - relief(uv + step / 256.0).1;
        let normal = vec3(slope(Vec2::X), -slope(Vec2::Y), 1.2).normalize();
        (normal * 127.0 + 128.0).extend(255.0).to_array().map(|it| it as u8)
    });
    let mut material = Material::default().with_texture(scene.add_texture(Texture::srgb(256, 256, colors))?);
    material.normal_texture = Some(scene.add_texture(Texture::linear(256, 256, normals))?.into());
    scene.add_material(material.with_roughness(roughness))
}

/// Two columns and two rows of frames: a round glow that frays into a wisp.
pub fn puffs(scene: &mut Scene) -> Result<TextureHandle, SceneError> {
    let texels = paint(128, |uv| {
        let (frame, within) = ((2.0 * uv).floor().dot(vec2(1.0, 2.0)), (2.0 * uv).fract());
        let round = (1.0 - 2.1 * within.distance(Vec2::splat(0.5))).max(0.0);
        let ragged = 1.0 - frame / 3.0 * (0.7 * noise(uv, 8) + 0.3 * noise(uv, 20));
        [255, 255, 255, (255.0 * round * round * (3.0 - 2.0 * round) * ragged) as u8]
    });
    scene.add_texture(Texture::srgb(128, 128, texels))
}
