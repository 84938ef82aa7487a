//! The level's meshes and materials. Each follows from its number, and no two are alike.

use std::f32::consts::{PI, TAU};

use framewright_protocol::{AlphaMode, Color, Material, Mesh, Sampler, Texture, TextureHandle};
use glam::{Vec2, Vec3, vec3};

use crate::town::{
    grid::scramble,
    shapes::{Paint, Shapes},
};

const TEXTURE_SIDE: u32 = 32;
/// A slab is this many blocks of ten triangles.
const COURSES: usize = 6;

/// From 0 to 1. Each `trait_number` gives an object another.
pub fn chance(object: usize, trait_number: u32) -> f32 {
    (scramble(object as u32, trait_number) >> 8) as f32 / (1 << 24) as f32
}

pub fn is_masked(material: usize) -> bool {
    material % 10 == 9
}

/// Bricks of one colour. In a masked material, they are the holes of a lattice.
pub fn texture(material: usize) -> Texture {
    let color = [0, 1, 2].map(|channel| 130.0 + 70.0 * chance(material, 0) + 50.0 * chance(material, 1 + channel));
    let texel = |index: u32| {
        let (row, x) = (index / TEXTURE_SIDE / 8, index % TEXTURE_SIDE);
        let is_joint = index / TEXTURE_SIDE % 8 < 2 || (x + 8 * row) % 16 < 2;
        let [r, g, b] = color.map(|channel| (channel * if is_joint { 0.7 } else { 1.0 }) as u8);
        [r, g, b, if is_masked(material) && !is_joint { 0 } else { 255 }]
    };
    let texels = Vec::from_iter((0..TEXTURE_SIDE * TEXTURE_SIDE).flat_map(texel));
    // The peer has no anisotropy.
    Texture::srgb(TEXTURE_SIDE, TEXTURE_SIDE, texels).with_sampler(Sampler::SMOOTH.with_anisotropy(1))
}

pub fn material(number: usize, texture: TextureHandle) -> Material {
    let mut material =
        Material::color(Color::WHITE).with_texture(texture).with_roughness(0.5 + chance(number, 4) / 2.0);
    if is_masked(number) {
        material.alpha_mode = AlphaMode::Mask(0.3);
    }
    material
}

/// A wall, a floor or a roof that stands on its origin: uneven courses along its length.
pub fn slab(number: usize, size: Vec3) -> Mesh {
    let (mut shapes, along) = (Shapes::default(), Vec3::AXES[size.max_position()]);
    let (step, uneven) = (size * along / COURSES as f32, 0.06 * (1.0 - along - Vec3::AXES[size.min_position()]));
    for course in 0..COURSES {
        let block = size - size * along + step + uneven * chance(number, course as u32);
        shapes.block(Paint::White, step * (course as f32 + 0.5) - size * along / 2.0, block);
    }
    let Shapes(mut mesh) = shapes;
    let project = |(at, normal): (&Vec3, &Vec3)| match normal.abs().max_position() {
        0 => Vec2::new(at.z, at.y),
        1 => Vec2::new(at.x, at.z),
        _ => at.truncate(),
    };
    mesh.uvs = mesh.positions.iter().zip(&mesh.normals).map(project).collect();
    mesh
}

/// A turned shape, such as a vase or a pillar, of 50 to 2,000 triangles. Most have few.
pub fn prop(number: usize) -> Mesh {
    let sides = 5 + (26.99 * chance(number, 0).powi(2)) as u32;
    let (height, width, waves) =
        (0.6 + 2.2 * chance(number, 1), 0.3 + 0.4 * chance(number, 2), 9.0 * chance(number, 3));
    let radius = |up: f32| width * (1.0 + 0.3 * (waves * up).cos()) * (0.5 * PI * (1.0 - up)).sin().abs().sqrt();
    let mut mesh = Mesh::default();
    for (ring, side) in (0..=sides).flat_map(|ring| (0..=sides).map(move |side| (ring, side))) {
        let (up, around) = (ring as f32 / sides as f32, side as f32 / sides as f32);
        let ((sin, cos), slope) = ((around * TAU).sin_cos(), (radius(up - 0.02) - radius(up - 0.01)) / (0.01 * height));
        mesh.positions.push(vec3(sin * radius(up), up * height, cos * radius(up)));
        mesh.normals.push(vec3(sin, slope, cos).normalize());
        mesh.uvs.push(Vec2::new(3.0 * around, height * up));
        if ring < sides && side < sides {
            let (low, high) = (ring * (sides + 1) + side, (ring + 1) * (sides + 1) + side);
            mesh.indices.extend([low, low + 1, high, high, low + 1, high + 1]);
        }
    }
    mesh
}
