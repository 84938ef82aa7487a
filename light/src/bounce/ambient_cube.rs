//! The light at a point, as six faces of a small cube there receive it.

use glam::{Vec3, Vec3A, Vec4};

/// The faces look along +X, -X, +Y, -Y, +Z and -Z. Each holds the radiance of a white, matt surface.
pub(super) type AmbientCube = [Vec4; 6];

/// The three faces that look a direction's way, and the cosine to each.
#[inline]
pub(super) fn faces_towards(direction: Vec3A) -> [(usize, f32); 3] {
    let (signs, cosines) = (direction.is_negative_bitmask() as usize, direction.abs());
    [(signs & 1, cosines.x), (2 + (signs >> 1 & 1), cosines.y), (4 + (signs >> 2 & 1), cosines.z)]
}

/// What a surface with this normal receives.
#[inline]
pub(super) fn facing(cube: &AmbientCube, normal: Vec3A) -> Vec4 {
    faces_towards(normal).into_iter().map(|(face, cosine)| cube[face] * (cosine * cosine)).sum()
}

/// What each face receives of the light that arrives from evenly spread directions.
#[inline]
pub(super) fn gather(arriving: impl Iterator<Item = (Vec3A, Vec4)>) -> AmbientCube {
    let (mut sums, mut weights) = (AmbientCube::default(), [0.0; 6]);
    for (direction, radiance) in arriving {
        for (face, cosine) in faces_towards(direction) {
            sums[face] += radiance * cosine;
            weights[face] += cosine;
        }
    }
    std::array::from_fn(|face| sums[face] / f32::max(weights[face], 1e-9))
}

#[inline]
pub(super) fn weighted_mean(cubes: impl IntoIterator<Item = (AmbientCube, f32)>) -> AmbientCube {
    let (mut sum, mut total) = (AmbientCube::default(), 0.0);
    for (cube, weight) in cubes {
        sum.iter_mut().zip(cube).for_each(|(sum, face)| *sum += face * weight);
        total += weight;
    }
    sum.map(|face| face / f32::max(total, f32::MIN_POSITIVE))
}

pub(super) fn brightness(color: Vec3) -> f32 {
    color.element_sum() / 3.0
}
