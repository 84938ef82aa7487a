//! Cuts a run where its limiter changes, and where the game gives it another name.
//!
//! Frames that disagree with the current stretch start a *challenger*. Its lead grows with their time, and shrinks
//! with that of frames which agree. If the lead reaches half a second, the challenger is a new stretch from its first
//! frame. If it falls to nothing, it was only a few odd frames.

use std::{fmt, ops::RangeInclusive, sync::Arc, time::Duration};

use arrayvec::ArrayVec;

use super::shares::Shares;
use crate::timing::{
    frame::Frame,
    verdict::{Sides, Verdict},
};

const WINNING_LEAD: Duration = Duration::from_millis(500);
/// One long frame is a hitch, and no stretch.
const MOST_FOR_A_FRAME: Duration = Duration::from_millis(125);
/// Past this many, the shortest neighbours are joined.
const KEPT: usize = 64;

/// A part of a run with one limiter, and under one name if the game gave it any.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stretch {
    name: Option<Arc<str>>,
    frames: RangeInclusive<u64>,
    count: u64,
    duration: Duration,
    shares: Shares,
}

impl Stretch {
    /// What the game called it.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The numbers of its first and last frames.
    pub fn frames(&self) -> RangeInclusive<u64> {
        self.frames.clone()
    }

    /// The sum of its frames' times.
    pub fn duration(&self) -> Duration {
        self.duration
    }

    /// Frames a second, from the mean frame time.
    pub fn fps(&self) -> f64 {
        self.count as f64 / self.duration.as_secs_f64().max(1e-9)
    }

    /// What limited it.
    pub fn verdict(&self) -> Verdict {
        self.shares.limiter().verdict()
    }

    /// The share of its time in which one side was the limit: see [`Diagnosis::share`](super::Diagnosis::share).
    pub fn share(&self, side: Verdict) -> f64 {
        self.shares.of(side)
    }

    fn append(&mut self, next: Self) {
        self.name.take_if(|name| next.name.as_ref() != Some(name));
        self.frames = *self.frames.start()..=*next.frames.end();
        self.count += next.count;
        self.duration = self.duration.saturating_add(next.duration);
        self.shares.merge(next.shares);
    }
}

impl fmt::Display for Stretch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "frames {} to {}", self.frames.start(), self.frames.end())?;
        self.name().map_or(Ok(()), |name| write!(f, ", {name:?}"))?;
        let (seconds, verdict, fps) = (self.duration.as_secs_f64(), self.verdict(), self.fps());
        write!(f, ": {verdict} for {seconds:.1} s, at {fps:.1} a second ({})", self.shares)
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Stretches {
    /// The last is the current one.
    list: ArrayVec<Stretch, KEPT>,
    challenger: Option<(Stretch, Duration)>,
}

impl Stretches {
    pub fn add(&mut self, frame: &Frame, limiter: Sides, duration: Duration, shares: Shares) {
        let number = frame.app.frame;
        let one = Stretch { name: frame.stretch.clone(), frames: number..=number, count: 1, duration, shares };
        let Some(current) = self.list.last_mut().filter(|current| current.name == one.name) else {
            self.dismiss_challenger();
            return self.push(one);
        };
        let (agrees, weight) = (limiter.verdict() == current.verdict(), duration.min(MOST_FOR_A_FRAME));
        match &mut self.challenger {
            None if agrees => current.append(one),
            None => self.challenger = Some((one, weight)),
            Some((challenger, lead)) => {
                challenger.append(one);
                *lead = if agrees { lead.saturating_sub(weight) } else { *lead + weight };
                // The first few frames of a run, or under a name, are no stretch of their own.
                let is_new = challenger.verdict() != current.verdict() && current.duration >= WINNING_LEAD / 2;
                if lead.is_zero() || (*lead >= WINNING_LEAD && !is_new) {
                    self.dismiss_challenger();
                } else if let Some((winner, _)) = self.challenger.take_if(|(_, lead)| *lead >= WINNING_LEAD) {
                    self.push(winner);
                }
            }
        }
    }

    pub fn finish(mut self) -> Vec<Stretch> {
        self.dismiss_challenger();
        let mut list = Vec::<Stretch>::new();
        for next in self.list {
            match list.last_mut().filter(|last| last.name == next.name && last.verdict() == next.verdict()) {
                Some(last) => last.append(next),
                None => list.push(next),
            }
        }
        list
    }

    fn dismiss_challenger(&mut self) {
        if let (Some(current), Some((challenger, _))) = (self.list.last_mut(), self.challenger.take()) {
            current.append(challenger);
        }
    }

    fn push(&mut self, stretch: Stretch) {
        if self.list.is_full() {
            let loss = |&first: &usize| {
                let (a, b) = (&self.list[first], &self.list[first + 1]);
                (a.name != b.name, a.duration.saturating_add(b.duration))
            };
            let first = (0..KEPT - 1).min_by_key(loss).unwrap_or(0);
            let second = self.list.remove(first + 1);
            self.list[first].append(second);
        }
        self.list.push(stretch);
    }
}
