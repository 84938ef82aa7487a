//! How a view's frustum is cut into columns, rows and slices, and which of them a sphere touches.
//!
//! A point's *place* is its X and Y over its depth, and the logarithm of that depth. In an orthographic view it is
//! X, Y and depth themselves. The outermost slabs go on for ever, so a badly fitted grid is slow but never wrong.

use framewright_shaders::{GpuClusters, GpuView, LIGHT_GRID_SIDE};
use glam::{Mat3, UVec3, Vec2, Vec3, Vec4};

use super::lights::Reach;

/// The least and the greatest place in a sphere. Either can be infinite.
#[derive(Clone, Copy)]
pub(super) struct Extent([Vec3; 2]);

/// The space of a view's first eye. A second eye looks its points up there too.
pub(super) struct ClusterGrid {
    eye: Vec3,
    /// To right, up and forward.
    view_from_world: Mat3,
    is_orthographic: bool,
    /// The corners of the viewport, as places.
    window: [Vec2; 2],
    /// The corners of what the grid covers so far.
    covered: [Vec3; 2],
}

impl ClusterGrid {
    pub fn new(view: &GpuView) -> Self {
        let (eye, is_orthographic) = (view.eyes[0], view.is_orthographic != 0);
        let (right, up) = (view.sky_right.normalize_or(Vec3::X), view.sky_up.normalize_or(Vec3::Y));
        let clip = |vector: Vec4| (eye.clip_from_anchor * vector).truncate().truncate();
        // A viewport that is cut off by the target's edge does not have the axis in its middle.
        let axis = clip(if is_orthographic { eye.place } else { view.forward.extend(0.0) });
        let zoom = clip((right + up).extend(0.0));
        Self {
            eye: eye.position,
            view_from_world: Mat3::from_cols(right, up, view.forward).transpose(),
            is_orthographic,
            window: [Vec2::NEG_ONE, Vec2::ONE].map(|edge| (edge - axis) / zoom),
            covered: [Vec3::INFINITY, Vec3::NEG_INFINITY],
        }
    }

    /// Stretches the grid over a sphere, and returns where that is.
    #[inline]
    pub fn cover(&mut self, Reach { center, radius }: Reach) -> Extent {
        if radius == f32::INFINITY {
            return Extent([Vec3::NEG_INFINITY, Vec3::INFINITY]);
        }
        let center = self.view_from_world * (center - self.eye);
        let radius = radius + 1e-5 * center.abs().max_element();
        let (min, max, nearest) = if self.is_orthographic {
            (center - radius, center + radius, center.z - radius)
        } else {
            let ([left, right], [bottom, top]) =
                (slopes(center.x, center.z, radius), slopes(center.y, center.z, radius));
            let [near, far] = [center.z - radius, center.z + radius].map(|depth| depth.max(0.0).log2());
            // Finer slices than this would tell nothing apart.
            (Vec3::new(left, bottom, near), Vec3::new(right, top, far), near.max(far - 4.0))
        };
        self.covered = [self.covered[0].min(min.with_z(nearest)), self.covered[1].max(max)];
        Extent([min, max])
    }

    /// The view's right and up, as shaders are to take them.
    pub fn axes(&self) -> (Vec3, Vec3) {
        (self.view_from_world.row(0), self.view_from_world.row(1))
    }

    /// Tells shaders how to find a point's slabs, among all that has been covered.
    pub fn describe(&self, clusters: &mut GpuClusters) {
        let min = self.covered[0].max(self.window[0].extend(f32::MIN));
        let max = self.covered[1].min(self.window[1].extend(f32::MAX));
        // The outermost slabs are kept for what lies beyond, where there is mostly no light.
        let scale = (LIGHT_GRID_SIDE - 2) as f32 / (max - min);
        let origin = min - scale.recip();
        let is_usable = scale.cmpgt(Vec3::ZERO) & scale.is_finite_mask() & origin.is_finite_mask();
        clusters.origin = Vec3::select(is_usable, origin, Vec3::ZERO);
        clusters.scale = Vec3::select(is_usable, scale, Vec3::ONE);
    }
}

impl Extent {
    /// The first and the last column, row and slice that it touches.
    #[inline]
    pub fn slabs(self, clusters: &GpuClusters) -> [UVec3; 2] {
        let [first, last] = self.0.map(|place| (place - clusters.origin) * clusters.scale);
        let (lowest, highest) = (Vec3::ZERO, Vec3::splat((LIGHT_GRID_SIDE - 1) as f32));
        // Put this way round, what is not a number touches them all.
        let first = Vec3::select(first.cmpgt(lowest), first.min(highest), lowest);
        let last = Vec3::select(last.cmplt(highest), last.max(first), highest);
        [first.as_uvec3(), last.as_uvec3()]
    }
}

/// The least and the greatest `across / depth` in a circle: the slopes of its tangents from the origin.
#[inline]
fn slopes(across: f32, depth: f32, radius: f32) -> [f32; 2] {
    // If the circle holds the origin this is not a number, and neither side has a bound.
    let length = (across * across + depth * depth - radius * radius).sqrt();
    [-1.0, 1.0].map(|side| {
        let (sin, cos) = (across * length + side * depth * radius, depth * length - side * across * radius);
        if cos > 0.0 && cos < f32::INFINITY { sin / cos } else { side * f32::INFINITY }
    })
}
