//! The built-in meshes. All are centred on the origin and have normals and texture coordinates.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3};

use super::mesh::Mesh;

impl Mesh {
    /// A cube with edges of length `size`.
    pub fn cube(size: f32) -> Self {
        Self::cuboid(Vec3::splat(size))
    }

    /// A box. Each face shows the whole texture.
    pub fn cuboid(size: Vec3) -> Self {
        let half = size / 2.0;
        let mut mesh = Self::default();
        for (normal, up) in [
            (Vec3::Z, Vec3::Y),
            (Vec3::NEG_Z, Vec3::Y),
            (Vec3::X, Vec3::Y),
            (Vec3::NEG_X, Vec3::Y),
            (Vec3::Y, Vec3::NEG_Z),
            (Vec3::NEG_Y, Vec3::Z),
        ] {
            mesh.push_face(normal * half, normal, up.cross(normal) * half, up * half);
        }
        mesh
    }

    /// A square of ground, facing +Y.
    pub fn plane(size: f32) -> Self {
        let mut mesh = Self::default();
        mesh.push_face(Vec3::ZERO, Vec3::Y, Vec3::X * size / 2.0, Vec3::NEG_Z * size / 2.0);
        mesh
    }

    /// An upright rectangle, facing +Z.
    pub fn quad(width: f32, height: f32) -> Self {
        let mut mesh = Self::default();
        mesh.push_face(Vec3::ZERO, Vec3::Z, Vec3::X * width / 2.0, Vec3::Y * height / 2.0);
        mesh
    }

    /// A sphere of 48 meridians and 24 rings, wrapped in its texture like a globe.
    pub fn sphere(radius: f32) -> Self {
        const MERIDIANS: u32 = 48;
        const RINGS: u32 = 24;
        let mut mesh = Self::default();
        for ring in 0..=RINGS {
            for meridian in 0..=MERIDIANS {
                let uv = Vec2::new(meridian as f32 / MERIDIANS as f32, ring as f32 / RINGS as f32);
                let (across, height) = (uv.y * PI).sin_cos();
                let (sin, cos) = (uv.x * TAU).sin_cos();
                let normal = Vec3::new(-across * sin, height, -across * cos);
                mesh.positions.push(normal * radius);
                mesh.normals.push(normal);
                mesh.uvs.push(uv);
            }
        }
        for ring in 0..RINGS {
            for meridian in 0..MERIDIANS {
                let top = ring * (MERIDIANS + 1) + meridian;
                let bottom = top + MERIDIANS + 1;
                // At a pole, one triangle of each pair would have no area.
                if ring > 0 {
                    mesh.indices.extend([top, bottom, top + 1]);
                }
                if ring < RINGS - 1 {
                    mesh.indices.extend([top + 1, bottom, bottom + 1]);
                }
            }
        }
        mesh
    }

    fn push_face(&mut self, center: Vec3, normal: Vec3, right: Vec3, up: Vec3) {
        let first = self.positions.len() as u32;
        for uv in [Vec2::ZERO, Vec2::Y, Vec2::ONE, Vec2::X] {
            self.positions.push(center + right * (2.0 * uv.x - 1.0) + up * (1.0 - 2.0 * uv.y));
            self.normals.push(normal);
            self.uvs.push(uv);
        }
        self.indices.extend([0, 1, 2, 0, 2, 3].map(|corner| first + corner));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_triangle_winds_counter_clockwise_around_its_normals() {
        for mesh in [Mesh::cuboid(Vec3::new(1.0, 2.0, 3.0)), Mesh::plane(2.0), Mesh::quad(1.0, 2.0), Mesh::sphere(1.0)]
        {
            for triangle in mesh.indices.chunks(3) {
                let [a, b, c] = [0, 1, 2].map(|corner| mesh.positions[triangle[corner] as usize]);
                let facing = (b - a).cross(c - a).normalize();
                assert!(facing.dot(mesh.normals[triangle[0] as usize]) > 0.98);
            }
        }
    }

    #[test]
    fn shapes_have_the_size_asked_for() {
        assert_eq!(Mesh::cuboid(Vec3::new(1.0, 2.0, 3.0)).bounds().max, Vec3::new(0.5, 1.0, 1.5));
        assert!(Mesh::sphere(2.0).bounds().min.abs_diff_eq(Vec3::splat(-2.0), 1e-5));
    }
}
