//! The demo's meshes.

use std::f32::consts::TAU;

use framewright::{Mesh, glam::*};

/// A tube around the closed curve that `path` traces as its angle goes once around. The curve must bend everywhere.
fn tube(path: impl Fn(f32) -> Vec3, radius: f32, segments: u32, sides: u32) -> Mesh {
    let (mut positions, mut normals, mut indices) = (Vec::new(), Vec::new(), Vec::new());
    let step = TAU / segments as f32;
    for segment in 0..segments {
        let [before, center, after] = [-1.0, 0.0, 1.0].map(|offset| path((segment as f32 + offset) * step));
        let along = (after - before).normalize();
        let across = along.cross(after + before - 2.0 * center).normalize();
        for side in 0..sides {
            let normal = Quat::from_axis_angle(along, TAU * side as f32 / sides as f32) * across;
            positions.push(center + normal * radius);
            normals.push(normal);
            let corner = |ahead, around| (segment + ahead) % segments * sides + (side + around) % sides;
            indices.extend([corner(0, 0), corner(0, 1), corner(1, 1), corner(0, 0), corner(1, 1), corner(1, 0)]);
        }
    }
    Mesh::new(positions, indices).with_normals(normals)
}

/// An upright trefoil knot, about three metres across.
pub fn knot() -> Mesh {
    let path = |angle: f32| {
        let reach = 1.0 + 0.45 * (3.0 * angle).cos();
        vec3(reach * (2.0 * angle).sin(), reach * (2.0 * angle).cos(), 0.5 * (3.0 * angle).sin())
    };
    tube(path, 0.27, 160, 20)
}

/// A thin ring about the vertical axis.
pub fn ring(radius: f32, thickness: f32) -> Mesh {
    tube(|angle| vec3(angle.cos(), 0.0, angle.sin()) * radius, thickness, 96, 8)
}

/// Six flat sides through each radius and height of `profile`, from the top down.
fn hexagonal(profile: &[(f32, f32)]) -> Mesh {
    let corners = |&(radius, height): &(f32, f32)| {
        (0..6).map(move |side| Quat::from_rotation_y(TAU * side as f32 / 6.0) * vec3(0.0, height, radius))
    };
    let mut indices = Vec::new();
    for (level, side) in (1..profile.len() as u32).flat_map(|level| (0..6).map(move |side| (level, side))) {
        let [upper, lower] = [level - 1, level].map(|level| [side, (side + 1) % 6].map(|side| level * 6 + side));
        for (triangle, edge) in [([upper[0], lower[0], lower[1]], level), ([upper[0], lower[1], upper[1]], level - 1)] {
            indices.extend((profile[edge as usize].0 > 0.0).then_some(triangle).into_iter().flatten());
        }
    }
    Mesh::new(profile.iter().flat_map(corners).collect(), indices)
}

/// A column of basalt with a bevelled top at the origin.
pub fn column(radius: f32) -> Mesh {
    hexagonal(&[(0.0, 0.0), (radius - 0.035, 0.0), (radius, -0.035), (radius, -2.2)])
}

/// A crystal with a point at each end.
pub fn crystal() -> Mesh {
    hexagonal(&[(0.0, 0.95), (0.36, 0.45), (0.28, -0.45), (0.0, -0.9)])
}

/// A level square, with the texture coordinates of [`Mesh::plane`], whose cells double in size away from its middle.
///
/// A rasteriser rounds corners to a fraction of a pixel, which is only a sixteenth on SwiftShader. For a corner at the horizon
/// that is many metres, and a triangle that reached from there to the shore would carry the error along.
pub fn sea(size: f32) -> Mesh {
    const STEPS: i32 = 12;
    const LINES: u32 = 2 * STEPS as u32 + 1;
    let line = |step: i32| step.signum() as f32 * 0.5_f32.powi(1 + STEPS - step.abs());
    let points = Vec::from_iter((-STEPS..=STEPS).flat_map(|z| (-STEPS..=STEPS).map(move |x| vec2(line(x), line(z)))));
    let cells = (0..LINES * (LINES - 1)).filter(|corner| corner % LINES < LINES - 1);
    let indices = cells.flat_map(|corner| [0, LINES, LINES + 1, 0, LINES + 1, 1].map(|offset| corner + offset));
    Mesh::new(points.iter().map(|point| vec3(point.x, 0.0, point.y) * size).collect(), indices.collect())
        .with_normals(vec![Vec3::Y; points.len()])
        .with_uvs(points.iter().map(|point| point + 0.5).collect())
}
