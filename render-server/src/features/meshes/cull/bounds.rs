//! Boxes carried into the world.

use glam::{Affine3, Vec3A, Vec4, Vec4Swizzles};

/// The box in the world around a transformed box, each as its centre and half extents.
#[inline]
pub(in crate::features::meshes) fn to_world(
    world_from_local: &Affine3,
    (center, half): (Vec3A, Vec3A),
) -> (Vec3A, Vec3A) {
    // Four overlapping loads, each with one lane to spare.
    let floats: &[f32; 12] = bytemuck::cast_ref(world_from_local);
    let load = |first: usize| Vec4::from_slice(&floats[first..]);
    let [x, y, z, translation] = [load(0), load(3), load(6), load(8).yzww()].map(Vec3A::from_vec4);
    (x * center.x + y * center.y + z * center.z + translation, x.abs() * half.x + y.abs() * half.y + z.abs() * half.z)
}

/// Half the diagonal of a transformed box, which turning it does not change.
#[inline]
pub(super) fn radius_in_world(world_from_local: &Affine3, half: Vec3A) -> f32 {
    let axes = world_from_local.matrix3;
    let scales = Vec3A::new(axes.x_axis.length_squared(), axes.y_axis.length_squared(), axes.z_axis.length_squared());
    scales.dot(half * half).sqrt()
}
