//! Where in a view's transparent phase its picture is copied, for glass to show.
//!
//! Glass hides whatever was drawn since its copy. So glass shares a copy only with what it does not overlap on screen, as far
//! as there are copies to spare. Those go to the nearest.

use glam::{Mat4, UVec2, Vec2, Vec3A, Vec4, Vec4Swizzles};

use crate::phase::SortKey;

/// Each ends a render pass, and writes the whole viewport.
const MAX_COPIES: usize = 3;
/// The screen is this many cells each way.
const CELLS: usize = u32::BITS as usize;

/// An instance in the transparent phase.
#[derive(Clone, Copy)]
pub(super) struct Pane {
    pub sort_key: SortKey,
    /// Its centre and half extents.
    pub bounds: (Vec3A, Vec3A),
    /// How much it blurs what is behind it. `None` if it is not glass.
    pub blur: Option<f32>,
}

/// Gives `copy` the key that each comes before, and its greatest blur, from the nearest to the farthest.
pub(super) fn find_copies(panes: &mut [Pane], clip: &Mat4, mut copy: impl FnMut(SortKey, f32)) {
    panes.sort_unstable_by_key(|pane| std::cmp::Reverse(pane.sort_key));
    let is_glass = |pane: &Pane| pane.blur.is_some();
    let (Some(first), Some(last)) = (panes.iter().position(is_glass), panes.iter().rposition(is_glass)) else { return };
    // The glass that shares the next copy: the cells that it covers, its farthest key and its greatest blur.
    let (mut covered, mut shared, mut spare) = ([0; CELLS], None::<(SortKey, f32)>, MAX_COPIES - 1);
    for pane in &panes[first..=last] {
        let (rows, columns) = cells(clip, pane.bounds);
        if spare > 0 && covered[rows.clone()].iter().any(|row| row & columns != 0) {
            shared.take().into_iter().for_each(|(key, blur)| copy(key, blur));
            (covered, spare) = ([0; CELLS], spare - 1);
        }
        if let Some(blur) = pane.blur {
            covered[rows].iter_mut().for_each(|row| *row |= columns);
            shared = Some((pane.sort_key, shared.map_or(blur, |(_, greatest)| greatest.max(blur))));
        }
    }
    shared.into_iter().for_each(|(key, blur)| copy(key, blur));
}

/// The rows that a box may cover, and a bit for each column.
fn cells(clip: &Mat4, (center, half): (Vec3A, Vec3A)) -> (std::ops::RangeInclusive<usize>, u32) {
    let corner = |index: u32| {
        let signs = Vec3A::from_array([1, 2, 4].map(|bit| if index & bit == 0 { -1.0 } else { 1.0 }));
        *clip * (center + half * signs).extend(1.0)
    };
    let span = |corner: Vec4| if corner.w > 0.0 { [corner.xy() / corner.w; 2] } else { [Vec2::NEG_ONE, Vec2::ONE] };
    let widest = |[min, max]: [Vec2; 2], [low, high]: [Vec2; 2]| [min.min(low), max.max(high)];
    let extent = (0..8).map(corner).map(span).fold([Vec2::ONE, Vec2::NEG_ONE], widest);
    let [first, last] =
        extent.map(|edge| ((edge + 1.0) * (CELLS / 2) as f32).as_uvec2().min(UVec2::splat(CELLS as u32 - 1)));
    let last = last.max(first);
    (first.y as usize..=last.y as usize, (u32::MAX << first.x) & (u32::MAX >> (CELLS as u32 - 1 - last.x)))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The depths of the copies for small panes, each given as its depth, its X and whether it is glass.
    fn copies(panes: &[(f32, f32, bool)]) -> Vec<u32> {
        let pane = |&(depth, x, is_glass): &(f32, f32, bool)| Pane {
            sort_key: SortKey::back_to_front(depth, depth as u32),
            bounds: (Vec3A::X * x, Vec3A::splat(0.1)),
            blur: is_glass.then_some(0.0),
        };
        let mut found = Vec::new();
        find_copies(&mut panes.iter().map(pane).collect::<Vec<_>>(), &Mat4::IDENTITY, |key, _| found.push(key.id()));
        found
    }

    #[test]
    fn glass_shares_a_copy_with_what_it_does_not_overlap_and_the_nearest_get_their_own() {
        assert_eq!(copies(&[(1.0, 0.0, false)]), [] as [u32; 0]);
        assert_eq!(copies(&[(1.0, -0.5, true), (2.0, 0.0, false), (3.0, 0.5, true), (4.0, 0.5, false)]), [3]);
        assert_eq!(copies(&[(1.0, -0.5, true), (2.0, -0.5, false), (3.0, 0.5, true)]), [1, 3]);
        assert_eq!(copies(&[1.0, 2.0, 3.0, 4.0, 5.0].map(|depth| (depth, 0.0, true))), [1, 2, 5]);
    }
}
