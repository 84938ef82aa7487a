//! From a camera and a rectangle of pixels to the matrices that shaders use.

use framewright_protocol::{Background, Camera, Fog, Projection};
use framewright_shaders::{GpuEye, GpuView};
use glam::{Affine2, Affine3, Mat3, Mat4, Vec2, Vec3, Vec4};

use super::anchor::{Anchor, counted_from};

/// Reversed, with depth from 1 at the near plane to 0 at the far one.
pub(super) fn clip_from_view(projection: Projection, aspect: f32) -> Mat4 {
    let scale = half_size_at(projection, aspect, 1.0).recip();
    let (z, w) = match projection {
        Projection::Orthographic { near, far, .. } => {
            (Vec4::Z / (far - near), Vec4::Z * (far / (far - near)) + Vec4::W)
        }
        _ => {
            let (near, far) = depth_range(projection);
            // This is zero for an infinite far plane.
            let ratio = near / (far - near);
            (Vec4::Z * ratio - Vec4::W, Vec4::Z * (near * (1.0 + ratio)))
        }
    };
    Mat4::from_cols(Vec4::X * scale.x, Vec4::Y * scale.y, z, w)
}

pub(super) fn depth_range(projection: Projection) -> (f32, f32) {
    match projection {
        Projection::Perspective { near, far, .. } | Projection::Orthographic { near, far, .. } => (near, far),
        _ => (0.1, f32::INFINITY),
    }
}

/// Half the width and height of what is seen at `depth`.
pub(super) fn half_size_at(projection: Projection, aspect: f32, depth: f32) -> Vec2 {
    let half_height = match projection {
        Projection::Perspective { fov_y, .. } => (fov_y / 2.0).tan() * depth,
        Projection::Orthographic { height, .. } => height / 2.0,
        _ => depth,
    };
    Vec2::new(aspect, 1.0) * half_height
}

/// Half the width and height of all that either eye sees at a depth.
pub(super) fn spread_at(camera: &Camera, aspect: f32, depth: f32) -> Vec2 {
    half_size_at(camera.projection, aspect, depth) + Vec2::X * camera.eye_separation.unwrap_or(0.0).abs() / 2.0
}

/// A camera's pose without its scale, which glTF also ignores, so that distances stay in metres.
pub(super) fn rigid(world_from_view: Affine3) -> Affine3 {
    let back = world_from_view.matrix3.z_axis.normalize_or(Vec3::Z);
    let right = world_from_view.matrix3.y_axis.cross(back).normalize_or(back.any_orthonormal_vector());
    Affine3::from_mat3_translation(Mat3::from_cols(right, back.cross(right), back), world_from_view.translation)
}

/// What distances and sizes on screen are measured from. All of a camera's views have the same, so that its
/// eyes, its shadows and its picks agree on each instance's level of detail.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Viewer {
    /// In fixed coordinates, as instances are.
    pub position: Vec3,
    /// Half the height of what it sees, and how that grows with distance.
    pub half_height: f32,
    pub half_height_per_metre: f32,
}

impl Viewer {
    pub(super) fn of(camera: &Camera, anchor: Anchor) -> Self {
        let [here, a_metre_away] = [0.0, 1.0].map(|depth| half_size_at(camera.projection, 1.0, depth).y);
        Self {
            position: (anchor.fixed + camera.world_from_view.translation.as_dvec3()).as_vec3(),
            half_height: here,
            half_height_per_metre: a_metre_away - here,
        }
    }
}

/// How a camera's picture maps onto the viewport that is really drawn, which may be only a part of it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Framing {
    /// The whole picture's size, in the pixels that sprites are placed in.
    pub size: Vec2,
    /// From the whole picture's clip space to the viewport's: a scale and an offset.
    pub crop: (Vec2, Vec2),
}

impl Framing {
    pub fn clip_from_view(self, projection: Projection) -> Mat4 {
        let (zoom, shift) = self.crop;
        let crop = Mat4::from_cols(Vec4::X * zoom.x, Vec4::Y * zoom.y, Vec4::Z, shift.extend(0.0).extend(1.0));
        crop * clip_from_view(projection, self.size.x / self.size.y)
    }
}

/// The uniform of a camera whose pose is rigid and counts from `anchor`, with its eyes moved to the right by `eye_offsets`.
pub(super) fn uniform(
    camera: &Camera,
    anchor: Anchor,
    framing @ Framing { size, crop: (zoom, shift) }: Framing,
    eye_offsets: [f32; 2],
) -> GpuView {
    let aspect = size.x / size.y;
    let clip_from_view = framing.clip_from_view(camera.projection);
    let Mat3 { x_axis: right, y_axis: up, z_axis: back } = camera.world_from_view.matrix3;
    let eye = |offset: f32| {
        let anchor_from_eye = Affine3::from_translation(right * offset) * camera.world_from_view;
        let clip_from_anchor = clip_from_view * Mat4::from(anchor_from_eye.inverse());
        GpuEye {
            clip_from_world: counted_from(clip_from_anchor, anchor.world),
            clip_from_anchor,
            place: anchor_from_eye.translation.extend(1.0),
            position: (anchor.world + anchor_from_eye.translation.as_dvec3()).as_vec3(),
            padding: [0],
        }
    };

    let clip_from_pixels =
        Affine2::from_scale_angle_translation(Vec2::new(2.0, -2.0) / size, 0.0, Vec2::new(-1.0, 1.0));
    let sprites =
        Affine2::from_scale_angle_translation(zoom, 0.0, shift) * clip_from_pixels * camera.viewport_from_sprites;
    // Parallel rays would all hit one point of the sky, so an orthographic camera borrows a perspective.
    let is_orthographic = matches!(camera.projection, Projection::Orthographic { .. });
    let spread =
        if is_orthographic { Vec2::new(aspect, 1.0) * 0.4 } else { half_size_at(camera.projection, aspect, 1.0) }
            / zoom;
    GpuView {
        eyes: eye_offsets.map(eye),
        forward: -back,
        is_orthographic: is_orthographic.into(),
        sky_center: -back - right * spread.x * shift.x - up * spread.y * shift.y,
        sky_right: right * spread.x,
        sky_up: up * spread.y,
        exposure: camera.exposure,
        mask: camera.mask.0,
        background: match camera.background {
            Background::Color(color) => (color.rgb() * color.a).extend(color.a),
            Background::Sky => Vec4::W,
            _ => Vec4::ZERO,
        },
        clip_from_sprites: Vec4::from_array(sprites.matrix2.to_cols_array()),
        sprite_offset: sprites.translation,
        occlusion_strength: camera.ambient_occlusion.map_or(0.0, |occlusion| occlusion.strength),
        occlusion_radius: camera.ambient_occlusion.map_or(0.0, |occlusion| occlusion.radius),
        anchor: anchor.world.as_vec3(),
        fixed_anchor: anchor.fixed.as_vec3(),
        ..camera.fog.map(|fog| with_fog(fog, anchor)).unwrap_or_default()
    }
}

fn with_fog(fog: Fog, anchor: Anchor) -> GpuView {
    GpuView {
        fog_density: (20_f32.log2() / fog.visibility).min(1e12),
        fog_start: fog.start,
        fog_color: fog.color.into(),
        fog_height: anchor.offset_of(Vec3::Y * fog.height).y.clamp(-1e12, 1e12),
        fog_thinning: fog.half_height.recip(),
        ..GpuView::default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn depth_runs_from_one_at_the_near_plane_to_zero_at_the_far_one() {
        let depth =
            |projection, distance: f32| clip_from_view(projection, 1.0).project_point3(Vec3::NEG_Z * distance).z;
        let finite = Projection::Perspective { fov_y: 1.0, near: 2.0, far: 10.0 };
        let infinite = Projection::Perspective { fov_y: 1.0, near: 2.0, far: f32::INFINITY };
        let flat = Projection::Orthographic { height: 1.0, near: -2.0, far: 6.0 };
        assert_eq!([depth(finite, 2.0), depth(finite, 10.0)], [1.0, 0.0]);
        assert_eq!([depth(infinite, 2.0), depth(infinite, 8.0)], [1.0, 0.25]);
        assert_eq!([depth(flat, -2.0), depth(flat, 2.0), depth(flat, 6.0)], [1.0, 0.5, 0.0]);
    }
}
