//! Puts blended things on the right side of large, flat ones: smoke over a lake, a label before a window.
//!
//! The depth of a pane's middle says little about what is near one of its ends, but the side of its plane that a smaller
//! thing is on says all. So keys that disagree with a pane are squeezed in just after its key, or just before. Those on one
//! side keep their order, and stay on the scale of depths that every feature sorts by.

use glam::{Mat3A, Vec3A};

use super::SortKey;

/// A box is flat if it is no thicker than this share of its width.
const FLAT: f32 = 0.1;
/// A smaller radius, for a metre of distance, does not make a pane.
const MIN_APPARENT_RADIUS: f32 = 0.02;
/// So many keys on each side of a pane's, which span a part in 64 of its depth, take in those that are squeezed by this many bits.
const ROOM: i64 = 1 << 17;
const SQUEEZE: u32 = 10;
/// A view has no more panes than this many tests against them allow, within these bounds.
const MAX_TESTS: usize = 200_000;
const COUNTS: [usize; 2] = [4, 256];

/// Positions count from the eye.
#[derive(Clone, Copy)]
pub(crate) struct Pane {
    /// Its id is the instance's slot.
    key: SortKey,
    center: Vec3A,
    radius: f32,
    normal: Vec3A,
    /// Its two directions, each with half its length along that.
    sides: [(Vec3A, f32); 2],
}

impl Pane {
    /// Whether a sphere is worth trying as one.
    #[inline]
    pub fn may_be(center: Vec3A, radius: f32) -> bool {
        radius * radius > MIN_APPARENT_RADIUS * MIN_APPARENT_RADIUS * center.length_squared()
    }

    /// `None` unless the box is flat, whose middle these three `halves` lead from to its faces.
    pub fn new(key: SortKey, center: Vec3A, radius: f32, halves: Mat3A) -> Option<Self> {
        let mut axes = [halves.x_axis, halves.y_axis, halves.z_axis].map(Vec3A::normalize_and_length);
        axes.sort_by(|a, b| a.1.total_cmp(&b.1));
        let [(_, thickness), narrow, wide] = axes;
        let normal = narrow.0.cross(wide.0).try_normalize().filter(|_| thickness < FLAT * narrow.1)?;
        Some(Self { key, center, radius, normal, sides: [narrow, wide] })
    }

    fn rank(&self) -> (f32, u32) {
        (self.radius, self.key.id())
    }

    #[inline]
    fn holds(&self, point: Vec3A, margin: f32) -> bool {
        self.sides.iter().all(|&(along, half)| (point - self.center).dot(along).abs() <= half + margin)
    }
}

/// The panes of one view, from the smallest.
#[derive(Default)]
pub(crate) struct Panes {
    all: Vec<Pane>,
    /// The direction of every ray, in an orthographic view.
    parallel_to: Option<Vec3A>,
}

impl Panes {
    pub fn clear(&mut self) {
        self.all.clear();
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    /// Takes those of `found` that look largest, for a view with this many blended things.
    pub fn set(&mut self, found: &mut Vec<Pane>, things: usize, parallel_to: Option<Vec3A>) {
        let distance = |pane: &Pane| if parallel_to.is_some() { 1.0 } else { pane.center.length() };
        found.sort_unstable_by(|a, b| {
            (distance(a) / a.radius).total_cmp(&(distance(b) / b.radius)).then(a.key.cmp(&b.key))
        });
        found.truncate((MAX_TESTS / things.max(1)).clamp(COUNTS[0], COUNTS[1]));
        found.sort_unstable_by(|a, b| a.radius.total_cmp(&b.radius).then(a.key.id().cmp(&b.key.id())));
        self.all.clear();
        self.parallel_to = parallel_to;
        for mut pane in found.drain(..) {
            pane.normal *= -pane.normal.dot(parallel_to.unwrap_or(pane.center)).signum();
            self.all.push(pane);
        }
    }

    /// The key of a sphere, given that of its depth. A thing is only placed by panes that are larger than it.
    #[inline]
    pub fn place(&self, key: SortKey, center: Vec3A, radius: f32) -> SortKey {
        let mut state = i64::from(key.state());
        for pane in self.all.iter().filter(|pane| pane.rank() > (radius, key.id())) {
            let height = (center - pane.center).dot(pane.normal);
            // What lies on a pane is taken to be before it.
            let side = if height >= -1e-6 * (pane.radius + center.length()) { 1 } else { -1 };
            let limit = i64::from(pane.key.state()) + side * ROOM;
            let short_by = (limit - state) * side;
            if short_by > 0 && self.may_overlap(pane, center, radius, height) {
                state = limit - side * (short_by >> SQUEEZE).min(ROOM - 1);
            }
        }
        SortKey::by_state(state.clamp(1, u32::MAX.into()) as u32, key.id())
    }

    /// Whether a sphere is close over a pane, or in line with it.
    #[inline]
    fn may_overlap(&self, pane: &Pane, center: Vec3A, radius: f32, height: f32) -> bool {
        let ray = self.parallel_to.unwrap_or(center);
        let further = -height / ray.dot(pane.normal);
        let scale = if self.parallel_to.is_some() { 1.0 } else { 1.0 + further };
        (height.abs() < pane.radius && pane.holds(center, radius))
            || (scale > 0.0 && pane.holds(center + ray * further, radius * scale))
    }
}
