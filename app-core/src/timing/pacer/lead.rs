//! How long before its deadline a frame should begin. Each millisecond is one of latency, and may save a refresh.

use arrayvec::ArrayVec;

use super::series::{RecentTimes, push_latest};
use crate::timing::{clock::Seconds, settings::Mode};

/// Room for what no recent frame has met, such as a thread that wakes late, and as much as that can grow to.
const MARGIN: Seconds = 0.0023;
const WIDE_MARGIN: Seconds = 0.0046;

/// The room left over the dearest frame that is allowed for.
pub(super) const CLEARANCE: Seconds = 0.0004;

/// To miss one refresh in every frame would be as bad as this many refreshes of latency. So at 60 Hz, a millisecond of
/// latency is spent where it saves 1.2% of the refreshes.
const PRICE_OF_A_MISS: f64 = 5.0;

/// The margin widens while this many separate frames in so many have needed that. One spike leaves it alone.
const STRIKES: usize = 3;
const STRIKE_FRAMES: u64 = 900;

#[derive(Debug, Default)]
pub(super) struct Lead {
    pub time: Seconds,
    /// The lead that each recent frame would have needed.
    pub needed: RecentTimes,
    /// How long after the last frame was due to begin each side was through with it.
    through: [Seconds; 3],
    frames: u64,
    /// The last frames that passed the narrow margin and not the wide one, each with by how much it passed the usual.
    strikes: ArrayVec<(u64, Seconds), STRIKES>,
}

impl Lead {
    /// Takes in what a frame cost the app, the render side and the GPU, on a display that refreshes every `period`
    /// if frames can keep up with it.
    pub fn learn(&mut self, [app, render, gpu]: [Seconds; 3], period: Option<Seconds>, mode: Mode) {
        // A frame also waits for what is left of the one before, unless that missed its refresh and moved all later ones.
        let left = |side: usize| {
            period
                .filter(|_| self.through[2] <= self.time)
                .map_or(0.0, |period| (self.through[side] - period).min(3.0 * period))
        };
        let sent = left(usize::from(mode == Mode::Serial)).max(0.0) + app;
        let submitted = left(1).max(sent) + render;
        let needed = left(2).max(submitted) + gpu;
        self.through = [sent, submitted, needed];

        self.frames += 1;
        let (excess, was_calm) =
            (needed - self.needed.typical(), self.needed.latest() - self.needed.typical() < MARGIN);
        if (MARGIN..WIDE_MARGIN).contains(&excess) && was_calm && self.needed.is_full() {
            push_latest(&mut self.strikes, (self.frames, excess));
        }
        self.needed.push(needed);
        self.time = self.choose(period.unwrap_or(1.0 / 60.0));
    }

    fn choose(&self, period: Seconds) -> Seconds {
        let is_restless = self.strikes.is_full() && self.frames - self.strikes[0].0 < STRIKE_FRAMES;
        let widest =
            self.strikes.iter().filter(|_| is_restless).map(|&(_, excess)| excess + CLEARANCE).fold(MARGIN, f64::max);
        let margin = widest.min(WIDE_MARGIN).max((2.6 * self.needed.spread()).min(period / 3.0));
        let least = (self.needed.typical() + margin).max(self.needed.lately() + CLEARANCE);

        // Of the leads that would have saved some of the recent frames, the one with the best trade. The dearest may be a spike.
        let recent = self.needed.sorted().split_last().map_or(&[][..], |(_, others)| others);
        let dear = &recent[recent.partition_point(|&needed| needed <= least)..];
        let price = PRICE_OF_A_MISS * period / recent.len().max(32) as f64;
        let missed = |lead: Seconds| dear.iter().map(|needed| ((needed - lead) / period).ceil().max(0.0)).sum::<f64>();
        let leads =
            dear.iter().map(|needed| needed + CLEARANCE).chain([least]).map(|lead| (lead + price * missed(lead), lead));
        leads.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(least, |(_, lead)| lead)
    }
}
