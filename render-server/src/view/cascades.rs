//! Fits the sun's shadow maps to slices of a camera's frustum.

use framewright_protocol::{Camera, Projection, Shadows, Transform};
use glam::{Affine3, Vec3};

use super::{anchor::Anchor, lens, slab::Depths};

/// How far towards the sun a caster can be, in radii of its cascade. Depth is a reversed float, so
/// the precision stays with the receivers at the far end.
const CASTER_REACH: f32 = 1000.0;
/// From evenly spaced slices at 0 to slices of equal ratio at 1.
const SPLIT_BIAS: f32 = 0.7;
/// The share of a slice over which its cascade fades into the next.
const FADE: f32 = 0.2;

pub(super) struct Cascade {
    /// The sun's camera for this slice.
    pub camera: Camera,
    /// How far from the viewer the slice ends. The last has no end.
    pub end: f32,
    /// One over the distance before that in which it fades out.
    pub fade: f32,
    /// The side of a texel, in metres.
    pub texel: f32,
}

/// Where the slice at `index` of `count` starts.
fn split(projection: Projection, Depths { near, far }: Depths, index: u32, count: u32) -> f32 {
    let share = index as f32 / count as f32;
    let even = near + (far - near) * share;
    match projection {
        Projection::Perspective { .. } => even + (near * (far / near).powf(share) - even) * SPLIT_BIAS,
        _ => even,
    }
}

/// Where shadows end, and one over the distance before that in which they fade. Neither depends on what is in sight.
pub(super) fn fade_out(projection: Projection, shadows: Shadows) -> (f32, f32) {
    let (near, far_plane) = lens::depth_range(projection);
    if far_plane <= shadows.distance {
        // Where the picture ends with the shadows, there is no edge to hide.
        return (f32::MAX, 1.0);
    }
    let last = split(projection, Depths { near, far: shadows.distance }, shadows.cascades - 1, shadows.cascades);
    (shadows.distance, (FADE * (shadows.distance - last)).recip())
}

/// Each map covers a sphere around one slice of `slab`, which is the same size however the viewer turns, and moves by
/// whole texels. So shadow edges hold still. All poses count from `anchor`.
pub(super) fn cascades(
    viewer: Camera,
    anchor: Anchor,
    aspect: f32,
    slab: Depths,
    shadows: Shadows,
    to_sun: Vec3,
) -> impl Iterator<Item = Cascade> {
    let count = if slab.far > slab.near { shadows.cascades } else { 0 };
    let split = move |index: u32| split(viewer.projection, slab, index, count);
    let fade_length = move |index: u32| FADE * (split(index + 1) - split(index));
    let world_from_sun = Transform::IDENTITY.looking_at(-to_sun).rotation;
    let anchor_in_sun = world_from_sun.as_dquat().normalize().inverse() * anchor.fixed;

    (0..count).map(move |index| {
        let (start, end) = (split(index) - index.checked_sub(1).map_or(0.0, fade_length), split(index + 1));
        let [start_spread, end_spread] = [start, end].map(|depth| lens::spread_at(&viewer, aspect, depth).length());
        // The point of the axis that is as far from the near corners as from the far ones.
        let middle =
            ((start + end) / 2.0 + (end_spread.powi(2) - start_spread.powi(2)) / (2.0 * (end - start))).min(end);
        let radius = (end - middle).hypot(end_spread);
        // The margin allows for snapping, the receiver's offset and the filter.
        let texel = 2.0 * radius / (shadows.resolution - 12) as f32;
        let half_side = texel * shadows.resolution as f32 / 2.0;

        let center = world_from_sun.inverse() * viewer.world_from_view.transform_point3(Vec3::NEG_Z * middle);
        let texels = ((anchor_in_sun + center.as_dvec3()) / f64::from(texel)).round();
        let snapped = (texels * f64::from(texel) - anchor_in_sun).as_vec3().with_z(center.z);
        let mut camera = Camera::new(Projection::Orthographic {
            height: 2.0 * half_side,
            near: -CASTER_REACH * radius,
            far: half_side,
        });
        camera.world_from_view = Affine3::from_rotation_translation(world_from_sun, world_from_sun * snapped);
        camera.mask = viewer.mask;
        let (end, fade) = if index + 1 == count { (f32::MAX, 1.0) } else { (end, fade_length(index).recip()) };
        Cascade { camera, end, fade, texel }
    })
}
