//! Shares the atlas among the lamps in sight, so that no shadow comes or goes at once as a camera moves.
//!
//! The least important lamps get smaller maps. If even the smallest do not fit, the last lamps to have any fade as they near
//! the first that has none. Importance changes smoothly, and so does that fade.

use super::{Atlas, Beam, FADE, metres_to};
use crate::{lighting::Reach, view::View};

/// A lamp whose light is in sight.
#[derive(Clone, Copy)]
pub(super) struct Request {
    pub slot: usize,
    pub beam: Beam,
    /// The side that the game asked for.
    pub full_side: u32,
    pub importance: f32,
    pub grant: Grant,
}

/// How much of its shadows a lamp shows.
#[derive(Clone, Copy)]
pub(super) struct Grant {
    /// How far from a camera they end.
    pub distance: f32,
    /// From 0 to 1.
    pub strength: f32,
}

impl Grant {
    pub fn strength_in(self, view: &View, beam: Beam) -> f32 {
        self.strength * ((self.distance - metres_to(view, beam.position)) / (FADE * self.distance)).clamp(0.0, 1.0)
    }

    /// About how large the lamp is in a view. It falls to nothing as its light leaves the picture, or its shadows end.
    pub fn importance_in(self, view: &View, beam: Beam, Reach { center, radius }: Reach) -> f32 {
        let in_sight = (1.0 + view.frustum.clearance(center) / radius).clamp(0.0, 1.0);
        self.strength_in(view, beam) * in_sight * view.size.y as f32 / (1.0 + metres_to(view, beam.position))
    }
}

/// Drops the requests that there is no room for, and sets the side and the strength of the rest.
pub(super) fn share(requests: &mut Vec<Request>, atlas: Atlas) {
    requests.sort_unstable_by(|a, b| b.importance.total_cmp(&a.importance).then(a.slot.cmp(&b.slot)));
    let kept = atlas.most_lamps;
    if let Some(cut) = requests.get(kept).map(|first_left_out| first_left_out.importance) {
        // Among many that are nearly alike, only the last quarter fades.
        let spread = requests[kept * 3 / 4].importance - cut;
        requests.truncate(kept);
        for Request { importance, grant, .. } in requests.iter_mut() {
            let longest = FADE * *importance;
            grant.strength = ((*importance - cut) / spread.clamp(longest / kept as f32, longest)).min(1.0);
        }
    }

    requests.iter_mut().for_each(|request| request.beam = request.beam.lowest());
    let mut room = atlas.room.saturating_sub(requests.iter().map(|request| request.beam.texels()).sum());
    for _ in 0..atlas.side.ilog2() {
        for Request { beam, full_side, .. } in requests.iter_mut() {
            if let Some(rest) = room.checked_sub(3 * beam.texels()).filter(|_| beam.side < *full_side) {
                (beam.side, room) = (2 * beam.side, rest);
            }
        }
    }
}
