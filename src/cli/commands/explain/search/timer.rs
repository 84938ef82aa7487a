//! Weighing a trial against the baseline on either side of it, so that drift cancels.

use std::time::Duration;

use super::estimate::{Estimate, median};
use crate::output::text::millis;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SuspectKind {
    /// Shadows, lamps, a stage and the like. There are few, so each is tried alone.
    Setting,
    Material,
    /// Lamps, sets of billboards, and the parts of the frame's changes.
    Object,
    /// Meshes are weighed with every material plain. So a mesh is not blamed for what it wears, and
    /// what it hid costs little once it is uncovered.
    Mesh,
}

/// The baseline of a family, without some of its suspects.
#[derive(Clone, Copy, Debug)]
pub struct Trial<'a> {
    pub family: SuspectKind,
    pub without: &'a [usize],
}

#[derive(Clone, Copy, Debug)]
pub struct Timing {
    /// What the frame costs.
    pub frame: Duration,
    /// What it took to learn that, compiling included.
    pub spent: Duration,
}

pub struct TrialTimer<M> {
    measure: M,
    spent: Duration,
    /// Past this, what is minor beside a culprit is not looked into.
    patience: Duration,
    /// Every timing of the whole frame, in milliseconds.
    wholes: Vec<f64>,
    /// The last timing of a baseline, and whether that was the plain one of the meshes.
    latest: Option<(f64, bool)>,
    /// By what share a baseline differed from its timing just before.
    jumps: Vec<f64>,
    /// The plain baseline over the whole frame, each time that one was timed right after the other.
    plain_shares: Vec<f64>,
}

impl<E, M: FnMut(Trial<'_>) -> Result<Timing, E>> TrialTimer<M> {
    pub fn new(measure: M, patience: Duration) -> Result<Self, E> {
        let (wholes, jumps, plain_shares) = Default::default();
        let mut timer = Self { measure, spent: Duration::ZERO, patience, wholes, latest: None, jumps, plain_shares };
        for _ in 0..3 {
            timer.time_baseline(SuspectKind::Setting)?;
        }
        Ok(timer)
    }

    /// The share of the family's baseline that leaving these out saves. A busy machine slows both alike.
    pub fn saving(&mut self, family: SuspectKind, without: &[usize]) -> Result<f64, E> {
        let before = match self.latest {
            Some((time, was_plain)) if was_plain == (family == SuspectKind::Mesh) => time,
            _ => self.time_baseline(family)?,
        };
        let trial = self.time(Trial { family, without })?;
        Ok(1.0 - trial / before.midpoint(self.time_baseline(family)?))
    }

    fn time_baseline(&mut self, family: SuspectKind) -> Result<f64, E> {
        let (time, is_plain) = (self.time(Trial { family, without: &[] })?, family == SuspectKind::Mesh);
        match self.latest.replace((time, is_plain)) {
            Some((before, was_plain)) if was_plain == is_plain => self.jumps.push((time / before).ln().abs()),
            Some((before, _)) => self.plain_shares.push(if is_plain { time / before } else { before / time }),
            None => {}
        }
        self.wholes.extend((!is_plain).then_some(time));
        Ok(time)
    }

    fn time(&mut self, trial: Trial<'_>) -> Result<f64, E> {
        let timing = (self.measure)(trial)?;
        self.spent += timing.spent;
        Ok(millis(timing.frame.max(Duration::from_nanos(1))))
    }
}

impl<M> TrialTimer<M> {
    pub fn spent(&self) -> Duration {
        self.spent
    }

    pub fn is_in_a_hurry(&self) -> bool {
        self.spent > self.patience
    }

    pub fn whole(&self) -> Estimate {
        Estimate::of(&self.wholes).expect("it is timed first")
    }

    /// The usual time of a family's baseline, in milliseconds. Until that is known, the whole frame's.
    pub fn baseline(&self, family: SuspectKind) -> f64 {
        let share = Estimate::of(&self.plain_shares).filter(|_| family == SuspectKind::Mesh);
        // Plain materials cost no more than the frame's own, so a share above one is noise.
        self.whole().median * share.map_or(1.0, |share| share.median.min(1.0))
    }

    /// The standard deviation of one saving.
    pub fn noise(&self) -> f64 {
        // With noise of σ in a timing, the median jump is 0.95 σ, and a saving's noise is 1.22 σ.
        1.3 * median(&self.jumps)
    }
}
