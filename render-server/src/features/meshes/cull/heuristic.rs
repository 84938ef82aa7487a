//! Whether a depth pre-pass, and the occlusion culling that it allows, would pay in a view.
//!
//! Either kind of culling measures what is in the frustum, hidden or not. So nothing has to be tried out, and
//! the choice cannot feed back on itself. It comes a few frames late, which changes no pixel.

use framewright_shaders::{COVER_UNIT, GpuTotals};
use glam::{Vec3A, Vec3Swizzles};

use crate::{
    features::meshes::list::Draw,
    gpu::{Inbox, Quirks},
    view::View,
};

/// From this many screens of bounding boxes on, most of what is in the frustum is behind something.
const DEEP: f32 = 2.5;
/// In a view that is not [`DEEP`], occluders must cover this much of the screen, and there must be a triangle to
/// every few pixels.
const MIN_OCCLUDER_COVER: f32 = 0.25;
const MIN_TRIANGLES_PER_PIXEL: f32 = 1.0 / 8.0;
/// Less work than this is not worth two more passes, however small the view.
const MIN_OVERDRAWN_PIXELS: f32 = 100_000.0;
const MIN_TRIANGLES: f32 = 20_000.0;
/// Once it is on, the thresholds fall to this share, so that it does not flutter.
const LENIENCY: f32 = 0.75;

/// Statistics of the opaque instances in a view's frustum.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct VisibilityStats {
    /// How many screens their bounds cover together.
    cover: f32,
    /// How many screens are covered by those that are cheap enough to be occluders.
    occluder_cover: f32,
    triangles: f32,
    instances: u32,
}

impl VisibilityStats {
    pub fn merge(&mut self, other: Self) {
        self.cover += other.cover;
        self.occluder_cover += other.occluder_cover;
        self.triangles += other.triangles;
        self.instances += other.instances;
    }

    fn of(totals: GpuTotals) -> Self {
        Self {
            cover: totals.cover as f32 / COVER_UNIT,
            occluder_cover: totals.occluder_cover as f32 / COVER_UNIT,
            triangles: totals.triangles_in_frustum as f32,
            instances: totals.instances_in_frustum,
        }
    }
}

/// Measures an instance as the cull shader does.
#[derive(Clone, Copy)]
pub(super) struct StatsEstimator {
    eye: Vec3A,
    /// Only for an orthographic view.
    forward: Option<Vec3A>,
    /// The share of the screen that a square metre takes, a metre away.
    pub screens_per_area: f32,
    /// An occluder has no more triangles than this, for each screen that it covers.
    pub triangles_per_screen: f32,
}

impl StatsEstimator {
    #[inline]
    pub fn stats(&self, draw: &Draw, (center, half): (Vec3A, Vec3A)) -> VisibilityStats {
        let offset = (center - self.eye).abs();
        let (direction, distance_squared) = match self.forward {
            Some(forward) => (forward.abs(), 1.0),
            None => (offset / offset.length().max(1e-9), (offset - half).max(Vec3A::ZERO).length_squared().max(1e-9)),
        };
        let area = 4.0 * direction.dot(half.yzx() * half.zxy());
        let (cover, triangles) = ((self.screens_per_area * area / distance_squared).min(1.0), draw.triangles as f32);
        let is_occluder = draw.can_occlude && triangles <= cover * self.triangles_per_screen;
        VisibilityStats { cover, occluder_cover: if is_occluder { cover } else { 0.0 }, triangles, instances: 1 }
    }
}

/// One view's choice.
#[derive(Default)]
pub(super) struct PrepassHeuristic {
    /// A tile-based GPU shades no hidden pixel anyway, and a pre-pass makes it store its depth. Only triangles count there.
    is_tiled: bool,
    pub pays: bool,
    is_deep: bool,
    triangles: f32,
    /// Where the GPU's statistics arrive.
    pub inbox: Inbox,
}

impl PrepassHeuristic {
    pub fn new(quirks: Quirks) -> Self {
        Self { is_tiled: quirks.is_tiled, ..Self::default() }
    }

    /// Takes in the GPU's statistics, if any have come.
    pub fn collect(&mut self, view: &View) {
        if let Some(totals) = self.inbox.take() {
            self.weigh(VisibilityStats::of(totals), pixels(view));
        }
    }

    pub fn weigh(&mut self, stats: VisibilityStats, pixels: f32) {
        let reaches = |found: f32, threshold: f32| found >= threshold * if self.pays { LENIENCY } else { 1.0 };
        let is_busy = reaches(stats.triangles, MIN_TRIANGLES.max(MIN_TRIANGLES_PER_PIXEL * pixels));
        let is_overdrawn = !self.is_tiled && reaches((stats.cover - 1.0) * pixels, MIN_OVERDRAWN_PIXELS);
        let is_deep = reaches(stats.cover, DEEP) && (is_busy || is_overdrawn);
        let has_wall = stats.instances > 1 && reaches(stats.occluder_cover, MIN_OCCLUDER_COVER);
        (self.pays, self.is_deep, self.triangles) = (is_deep || (has_wall && is_busy), is_deep, stats.triangles);
    }

    /// Whether a pre-pass would pay even if nothing were culled by it.
    pub fn saves_shading(&self) -> bool {
        self.is_deep && !self.is_tiled
    }

    /// In a deep view anything may occlude. Otherwise the pre-pass is held to a small part of the view's work.
    pub fn estimator(&self, view: &View) -> StatsEstimator {
        let clip = view.clip_from_world();
        StatsEstimator {
            eye: view.viewer.position.into(),
            forward: (view.uniform.is_orthographic != 0).then(|| view.uniform.forward.into()),
            screens_per_area: clip.row(0).truncate().length() * clip.row(1).truncate().length() / 4.0,
            triangles_per_screen: if self.is_deep { 1e30 } else { self.triangles.max(pixels(view)) / 4.0 },
        }
    }
}

pub(super) fn pixels(view: &View) -> f32 {
    view.size.as_vec2().element_product()
}

#[cfg(test)]
mod tests {
    use super::*;

    const PIXELS: f32 = 1280.0 * 720.0;

    fn pays_after(stats: &[(f32, f32, f32)]) -> bool {
        let mut heuristic = PrepassHeuristic::default();
        for &(cover, occluder_cover, triangles) in stats {
            heuristic.weigh(VisibilityStats { cover, occluder_cover, triangles, instances: 100 }, PIXELS);
        }
        heuristic.pays
    }

    #[test]
    fn it_pays_for_deep_views_and_for_many_triangles_beside_a_wall() {
        assert!(pays_after(&[(8.0, 8.0, 16.0)]), "layers of walls");
        assert!(pays_after(&[(1.1, 1.0, 1e6)]), "one wall, and much that may be behind it");
        assert!(!pays_after(&[(0.2, 0.0, 1e6)]), "a cloud of specks");
        assert!(!pays_after(&[(1.5, 1.5, 500.0)]), "a few things on a floor");
    }

    #[test]
    fn on_a_tile_based_gpu_it_pays_for_hidden_triangles_and_not_for_hidden_pixels() {
        let pays = |triangles| {
            let mut heuristic = PrepassHeuristic::new(Quirks { is_tiled: true, ..Quirks::default() });
            heuristic.weigh(VisibilityStats { cover: 8.0, occluder_cover: 8.0, triangles, instances: 100 }, PIXELS);
            heuristic.pays
        };
        assert_eq!([16.0, 1e6].map(pays), [false, true]);
    }

    #[test]
    fn a_view_near_the_threshold_stays_as_it_was() {
        assert!(!pays_after(&[(1.0, 1.0, 16.0), (2.2, 2.2, 16.0)]));
        assert!(pays_after(&[(3.0, 3.0, 16.0), (2.2, 2.2, 16.0)]));
        assert!(!pays_after(&[(3.0, 3.0, 16.0), (1.5, 1.5, 16.0)]));
    }
}
