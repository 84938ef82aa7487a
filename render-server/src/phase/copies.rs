//! Where in a view's transparent phase its picture is copied, for glass to show.
//!
//! Glass hides whatever was drawn since its copy. So it gets a new copy if anything has been drawn where it is since the
//! last, and that copy takes only the part of the picture which has changed.

use glam::{Mat4, UVec2, Vec2, Vec3A, Vec4, Vec4Swizzles};

use super::{List, Phase, SortKey};

/// The screen is this many cells each way.
const CELLS: u32 = u64::BITS;

/// A point in a view's transparent phase at which something is copied, for the items from there on to read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SceneCopy {
    pub view: usize,
    pub before: SortKey,
    pub of: Copied,
}

/// `blur` is the most that any glass in the view blurs, from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Copied {
    /// Only as the phase starts. It has no `blur` unless some glass looks aside from its own pixel.
    Depth {
        blur: Option<f32>,
    },
    Color {
        blur: f32,
        changed: Cells,
    },
}

/// A rectangle of the cells that a viewport is cut into, counted from its top left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cells {
    first: UVec2,
    last: UVec2,
}

impl Cells {
    pub const ALL: Self = Self { first: UVec2::ZERO, last: UVec2::splat(CELLS - 1) };

    /// The cells that a box may cover, given as its centre and half extents.
    pub fn around(clip_from_world: &Mat4, (center, half): (Vec3A, Vec3A)) -> Self {
        let corner = |index: u32| {
            let signs = Vec3A::from_array([1, 2, 4].map(|bit| if index & bit == 0 { -1.0 } else { 1.0 }));
            *clip_from_world * (center + half * signs).extend(1.0) * Vec4::new(1.0, -1.0, 1.0, 1.0)
        };
        let span = |at: Vec4| if at.w > 0.0 { [at.xy() / at.w; 2] } else { [Vec2::NEG_ONE, Vec2::ONE] };
        let widest = |[min, max]: [Vec2; 2], [low, high]: [Vec2; 2]| [min.min(low), max.max(high)];
        let extent = (0..8).map(corner).map(span).fold([Vec2::ONE, Vec2::NEG_ONE], widest);
        let [first, last] = extent.map(|edge| ((edge + 1.0) * (CELLS / 2) as f32).as_uvec2().min(Self::ALL.last));
        Self { first, last: last.max(first) }
    }

    /// The top left and bottom right corners, as shares of the viewport.
    pub fn corners(self) -> [Vec2; 2] {
        [self.first, self.last + 1].map(|corner| corner.as_vec2() / CELLS as f32)
    }

    fn union(self, other: Self) -> Self {
        Self { first: self.first.min(other.first), last: self.last.max(other.last) }
    }

    /// The rows, and a bit for each of the columns.
    fn bits(self) -> (std::ops::RangeInclusive<usize>, u64) {
        let columns = (u64::MAX << self.first.x) & (u64::MAX >> (CELLS - 1 - self.last.x));
        (self.first.y as usize..=self.last.y as usize, columns)
    }
}

/// How an item shows what was drawn before it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Glass {
    /// From 0 to 1.
    pub blur: f32,
    /// Whether it blurs or bends, and so must tell what is behind it from what is in front.
    pub looks_aside: bool,
}

/// Where on screen an item of the transparent phase is. A feature that gives none may draw anywhere.
#[derive(Clone, Copy)]
pub(crate) struct Footprint {
    pub view: usize,
    pub feature: usize,
    pub sort_key: SortKey,
    pub cells: Cells,
    pub glass: Option<Glass>,
}

/// Adds the copies for one view's `footprints`. Those are sorted, and so are the `lists`.
pub(super) fn add_for_glass(footprints: &[Footprint], lists: &[List], copies: &mut Vec<SceneCopy>) {
    let (Footprint { view, feature, .. }, all_glass) = (footprints[0], footprints.iter().filter_map(|it| it.glass));
    let blur = all_glass.clone().map(|glass| glass.blur).fold(0.0, f32::max);
    if all_glass.clone().any(|glass| glass.looks_aside) {
        copies.push(SceneCopy { view, before: SortKey::FIRST, of: Copied::Depth { blur: Some(blur) } });
    }
    let first_unplaced_from = |from: SortKey| {
        let lists = lists.iter().filter(|it| (it.key.view, it.key.phase) == (view, Phase::Transparent));
        let items = lists.filter(|list| list.key.feature != feature).map(List::items);
        items.filter_map(|items| Some(items.get(items.partition_point(|it| it.sort_key < from))?.sort_key)).min()
    };
    // Since the last copy: the cells that have been drawn in, the rectangle around them, and the first item with no footprint.
    let (mut drawn, mut changed, mut unplaced) = ([u64::MAX; CELLS as usize], Cells::ALL, None);
    for &Footprint { sort_key, cells, glass, .. } in footprints {
        let (rows, columns) = cells.bits();
        if unplaced.is_some_and(|key| key < sort_key) {
            (drawn, changed) = ([u64::MAX; _], Cells::ALL);
        }
        if glass.is_some() && drawn[rows.clone()].iter().any(|row| row & columns != 0) {
            copies.push(SceneCopy { view, before: sort_key, of: Copied::Color { blur, changed } });
            (drawn, changed, unplaced) = ([0; _], cells, first_unplaced_from(sort_key));
        }
        drawn[rows].iter_mut().for_each(|row| *row |= columns);
        changed = changed.union(cells);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::phase::{ListKey, PhaseItem};

    /// The layers of the copies for small panes, each a layer, an X and whether it is glass, among another feature's items.
    fn copies(panes: &[(u32, f32, bool)], others: &[u32]) -> Vec<u32> {
        let footprint = |&(layer, x, is_glass): &(u32, f32, bool)| Footprint {
            view: 0,
            feature: 0,
            sort_key: SortKey::by_state(layer, layer),
            cells: Cells::around(&Mat4::IDENTITY, (Vec3A::X * x, Vec3A::splat(0.1))),
            glass: is_glass.then_some(Glass { blur: 0.0, looks_aside: false }),
        };
        let key = ListKey { view: 0, phase: Phase::Transparent, feature: 1, draw_function: 0 };
        let items = others.iter().map(|&layer| PhaseItem { sort_key: SortKey::by_state(layer, 0), draw_key: 0 });
        let (list, mut found) = (List { key, items: items.collect(), retained: None, first: 0 }, Vec::new());
        add_for_glass(&Vec::from_iter(panes.iter().map(footprint)), &[list], &mut found);
        found.iter().map(|copy| copy.before.id()).collect()
    }

    #[test]
    fn glass_shares_a_copy_until_something_may_have_been_drawn_where_it_is() {
        assert_eq!(copies(&[(1, 0.0, false)], &[]), [] as [u32; 0]);
        assert_eq!(copies(&[(1, 0.5, false), (2, 0.5, true), (3, 0.0, false), (4, -0.5, true)], &[0, 9]), [2]);
        assert_eq!(copies(&[(1, 0.5, true), (2, -0.5, false), (3, -0.5, true)], &[]), [1, 3]);
        assert_eq!(copies(&[(1, 0.5, true), (3, -0.5, true), (4, 0.0, true)], &[2]), [1, 3]);
        assert_eq!(copies(&[1, 2, 3, 4, 5].map(|layer| (layer, 0.0, true)), &[]), [1, 2, 3, 4, 5]);
    }
}
