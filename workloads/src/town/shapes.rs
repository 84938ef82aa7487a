//! Flat-shaded shapes that take their colours from one texture, as low-polygon art does.

use std::f32::consts::TAU;

use framewright_protocol::{Mesh, Texture};
use glam::{Vec2, Vec3};

/// A stripe of the [`palette`].
#[derive(Clone, Copy)]
pub enum Paint {
    Asphalt,
    Paving,
    White,
    Glass,
    Tiles,
    Slate,
    Grass,
    Leaves,
    Wood,
    Brick,
    Ochre,
    Cream,
    Blue,
}

/// In the order of [`Paint`].
const COLORS: [[u8; 3]; 13] = [
    [78, 80, 88],
    [170, 166, 160],
    [238, 236, 228],
    [70, 110, 150],
    [176, 84, 60],
    [84, 92, 110],
    [112, 160, 80],
    [56, 124, 70],
    [130, 92, 58],
    [184, 104, 84],
    [222, 176, 96],
    [226, 212, 184],
    [132, 164, 190],
];
const STRIPE: usize = 16;
const SIDE: usize = 256;

/// Upright stripes, which darken downwards.
pub fn palette() -> Texture {
    let texel = |index: usize| {
        let color = COLORS[index % SIDE / STRIPE % COLORS.len()];
        let [r, g, b] = color.map(|channel| (usize::from(channel) * (4 * SIDE - index / SIDE) / (4 * SIDE)) as u8);
        [r, g, b, 255]
    };
    Texture::srgb(SIDE as u32, SIDE as u32, (0..SIDE * SIDE).flat_map(texel).collect::<Vec<_>>())
}

/// A mesh that shapes are added to.
#[derive(Default)]
pub struct Shapes(pub Mesh);

impl Shapes {
    /// A flat, convex face, with its corners counter-clockwise.
    pub fn face(&mut self, paint: Paint, corners: &[Vec3]) {
        let (mesh, normal) = (&mut self.0, (corners[1] - corners[0]).cross(corners[2] - corners[0]).normalize());
        let (first, u) = (mesh.positions.len() as u32, (paint as usize as f32 + 0.5) * STRIPE as f32 / SIDE as f32);
        for &corner in corners {
            mesh.positions.push(corner);
            mesh.normals.push(normal);
            mesh.uvs.push(Vec2::new(u, 0.9 - corner.y / 22.0));
        }
        mesh.indices.extend((2..corners.len() as u32).flat_map(|last| [first, first + last - 1, first + last]));
    }

    /// A rectangle that faces along `right × up`. Those two reach from its centre to its edges.
    pub fn panel(&mut self, paint: Paint, center: Vec3, right: Vec3, up: Vec3) {
        self.face(paint, &[center - right - up, center + right - up, center + right + up, center - right + up]);
    }

    /// A box that stands out by `out` from such a rectangle, and has no face there.
    pub fn boss(&mut self, paint: Paint, base: Vec3, right: Vec3, up: Vec3, out: Vec3) {
        self.panel(paint, base + out, right, up);
        for (side, along) in [(right, up), (up, -right), (-right, -up), (-up, right)] {
            self.panel(paint, base + side + out / 2.0, along, out / 2.0);
        }
    }

    /// A box that stands on `base`.
    pub fn block(&mut self, paint: Paint, base: Vec3, size: Vec3) {
        self.boss(paint, base, Vec3::X * size.x / 2.0, Vec3::NEG_Z * size.z / 2.0, Vec3::Y * size.y);
    }

    /// A closed pyramid that stands on `base`. With four sides, they face along X and Z.
    pub fn spire(&mut self, paint: Paint, base: Vec3, radius: f32, height: f32, sides: u32) {
        let rim = |corner: u32| {
            let (sin, cos) = ((corner as f32 + 0.5) / sides as f32 * TAU).sin_cos();
            base + Vec3::new(sin, 0.0, cos) * radius
        };
        (0..sides).for_each(|side| self.face(paint, &[rim(side), rim(side + 1), base + Vec3::Y * height]));
        self.face(paint, &(0..sides).rev().map(rim).collect::<Vec<_>>());
    }
}
