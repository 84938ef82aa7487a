//! Three arrows that drag a thing along the world's axes.

use framewright::{
    glam::{Vec2, Vec3},
    *,
};

const COLORS: [Color; 3] = [Color::RED, Color::GREEN, Color::BLUE];
const HELD: Color = Color::linear(1.0, 1.0, 0.0);
/// In pixels: how long an arrow is, and how near to it the cursor must be.
const LENGTH: f32 = 70.0;
const REACH: f32 = 8.0;

/// The gizmo as one camera shows it.
pub struct Gizmo {
    center: Vec3,
    metres_a_pixel: f32,
    to_eye: Vec3,
}

/// An arrow that is held.
#[derive(Clone, Copy)]
pub struct Grip {
    axis: usize,
    /// From the gizmo's centre to where it was taken.
    offset: Vec3,
}

impl Gizmo {
    /// It has the same size on screen at any distance. `None` if the camera cannot see that far forwards.
    pub fn new(center: Vec3, camera: &Camera, size: Vec2) -> Option<Self> {
        let pixel = camera.project(center, size)?;
        let (beside, to_eye) = (camera.ray_through(pixel + Vec2::X, size)?, camera.world_from_view.matrix3.z_axis);
        Some(Self { center, metres_a_pixel: beside.meets_plane(center, to_eye)?.distance(center), to_eye })
    }

    /// The arrow that the cursor's ray passes nearest to, if any is in reach.
    pub fn grip(&self, ray: Ray) -> Option<Grip> {
        let grips = Vec3::AXES.into_iter().enumerate().filter_map(|(axis, along)| {
            let offset = ray.nearest_on_line(self.center, along)? - self.center;
            let pixels_off =
                (self.center + offset - ray.origin).reject_from(ray.direction).length() / self.metres_a_pixel;
            let is_on_it =
                pixels_off < REACH && (REACH..LENGTH + REACH).contains(&(offset[axis] / self.metres_a_pixel));
            is_on_it.then_some((pixels_off, Grip { axis, offset }))
        });
        grips.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, grip)| grip)
    }

    /// Where its centre goes if the arrow is to stay under the cursor.
    pub fn dragged(&self, grip: Grip, ray: Ray) -> Vec3 {
        ray.nearest_on_line(self.center, Vec3::AXES[grip.axis]).map_or(self.center, |held| held - grip.offset)
    }

    pub fn lines(&self, grip: Option<Grip>) -> Lines {
        let arrows = Vec3::AXES.into_iter().enumerate().fold(Lines::new(4.0), |lines, (axis, along)| {
            let color = if grip.is_some_and(|grip| grip.axis == axis) { HELD } else { COLORS[axis] };
            let (tip, wing) = (along * LENGTH, along.cross(self.to_eye).normalize_or_zero() * 5.0);
            lines.line(Vec3::ZERO, tip, color).path([0.85 * tip + wing, tip, 0.85 * tip - wing], color)
        });
        arrows
            .with_transform(Transform::from_translation(self.center).with_scale(Vec3::splat(self.metres_a_pixel)))
            .showing_through()
    }
}
