//! Where shadow maps lie: in the layers of one texture, first those of point and spot lights and then the cascades.
//!
//! The texels of the first kind of layer are numbered in Morton order. So a square whose side is a power of two is a run of
//! numbers that starts at a multiple of its length, and squares that are placed largest first leave no gaps.

use std::ops::Range;

use glam::UVec2;

use super::Beam;

/// However small their maps are, each costs a pass when it is drawn.
pub(super) const MAX_LAMPS: usize = 256;
const TEXEL_BYTES: u64 = 4;
const DEFAULT_BUDGET_BYTES: u64 = 64 << 20;

/// It depends on no camera's pose, so the maps are not lost as one moves.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Atlas {
    /// That of each layer.
    pub side: u32,
    /// How many come before the cascades.
    pub lamp_layers: u32,
    /// How many texels of those may be used.
    pub(super) room: u64,
    /// How many lamps are sure to fit in that, whichever they are.
    pub(super) most_lamps: usize,
}

impl Atlas {
    /// For cascades of this side, and these lamps. The last layer of the lamps may reach past the budget.
    pub(super) fn new(
        cascade_side: u32,
        beams: impl Iterator<Item = Beam>,
        budget: Option<u64>,
        most_layers: u32,
    ) -> Self {
        let budget = budget.unwrap_or(DEFAULT_BUDGET_BYTES) / TEXEL_BYTES;
        let (mut side, mut wanted, mut lowest) = (0, 0, 0);
        for beam in beams.filter_map(|beam| beam.within(budget)) {
            (side, wanted, lowest) = (side.max(beam.side), wanted + beam.texels(), lowest.max(beam.lowest().texels()));
        }
        if wanted == 0 {
            return Self { side: cascade_side, ..Self::default() };
        }
        let side = side.max(cascade_side).next_power_of_two();
        let room = wanted.min(budget).min(u64::from(most_layers) * u64::from(side).pow(2));
        let most_lamps = if room == wanted { MAX_LAMPS } else { MAX_LAMPS.min((room / lowest) as usize) };
        Self { side, lamp_layers: room.div_ceil(u64::from(side).pow(2)) as u32, room, most_lamps }
    }

    /// The layer of a texel's number, and its place in that.
    pub(super) fn locate(self, texel: u64) -> (u32, UVec2) {
        let bits = self.side.ilog2();
        let every_other = |from: u32| (0..bits).map(|bit| ((texel >> (2 * bit + from) & 1) as u32) << bit).sum();
        ((texel >> (2 * bits)) as u32, UVec2::new(every_other(0), every_other(1)))
    }

    /// The first texel of a free run for all of a beam's maps. `taken` is in order.
    pub(super) fn find_room(self, beam: Beam, taken: impl Iterator<Item = Range<u64>>) -> Option<u64> {
        let mut first = 0;
        for run in taken {
            if first + beam.texels() <= run.start {
                break;
            }
            first = run.end.next_multiple_of(beam.map_texels());
        }
        (first + beam.texels() <= self.room).then_some(first)
    }
}
