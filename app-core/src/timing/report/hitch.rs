//! The slowest frames, and what made them slow.

use std::{fmt, sync::Arc, time::Duration};

use arrayvec::ArrayVec;
use framewright_protocol::FrameStage;

use super::{Millis, PARTS, PartTimes, index_of};
use crate::timing::{FramePart, FrameRecord};

const KEPT: usize = 5;

/// A frame that took at least half as long again as the median, and a millisecond more.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hitch {
    frame: u64,
    frame_time: Duration,
    cause: Option<(FramePart, Duration)>,
    within: Option<Arc<str>>,
}

impl Hitch {
    /// The frame's number.
    pub fn frame(&self) -> u64 {
        self.frame
    }

    /// The time since the frame before.
    pub fn frame_time(&self) -> Duration {
        self.frame_time
    }

    /// The part that overran its median by most, and how long it took. `None` if no part explains
    /// the delay, as when the system did not run a thread.
    pub fn cause(&self) -> Option<(FramePart, Duration)> {
        self.cause
    }

    /// The user's span or the GPU pass that took most of the cause's time, if one did.
    pub fn within(&self) -> Option<&str> {
        self.within.as_deref()
    }
}

impl fmt::Display for Hitch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "frame {} took {}: ", self.frame, Millis(self.frame_time))?;
        match self.cause {
            Some((part, time)) => write!(f, "{part}, {}", Millis(time))?,
            None => f.write_str("no part of it overran")?,
        }
        self.within().map_or(Ok(()), |name| write!(f, ", mostly in {name:?}"))
    }
}

/// The slowest frames so far, slowest first. Their causes wait until the run's medians are known.
#[derive(Clone, Debug, Default)]
pub(super) struct Slowest(ArrayVec<Suspect, KEPT>);

#[derive(Clone, Debug)]
struct Suspect {
    frame: u64,
    frame_time: Duration,
    parts: PartTimes,
    longest_span: Option<(Arc<str>, Duration)>,
    longest_pass: Option<(Arc<str>, Duration)>,
}

impl Slowest {
    pub fn offer(&mut self, record: &FrameRecord, frame_time: Duration, mut parts: PartTimes, before: &PartTimes) {
        let rank = self.0.partition_point(|suspect| suspect.frame_time >= frame_time);
        if rank == KEPT {
            return;
        }
        // Cleanup comes after present, so it is the next frame that it delays.
        let cleanup = index_of(FramePart::Stage(FrameStage::Cleanup));
        parts[cleanup] = before[cleanup];
        let spans = record.spans.iter().map(|span| (span.name.clone(), span.end - span.start));
        let passes = record.timed_passes().iter().map(|pass| (pass.name.clone(), pass.duration));
        let (longest_span, longest_pass) = (spans.max_by_key(|span| span.1), passes.max_by_key(|pass| pass.1));
        self.0.truncate(KEPT - 1);
        self.0.insert(rank, Suspect { frame: record.frame(), frame_time, parts, longest_span, longest_pass });
    }

    pub fn hitches(&self, median: Duration, medians: &PartTimes) -> Vec<Hitch> {
        let threshold = median.saturating_add((median / 2).max(Duration::from_millis(1)));
        let slow = self.0.iter().filter(|suspect| suspect.frame_time >= threshold);
        slow.map(|suspect| suspect.judge(suspect.frame_time - median, medians)).collect()
    }
}

impl Suspect {
    fn judge(&self, delay: Duration, medians: &PartTimes) -> Hitch {
        let mut overruns = [Duration::ZERO; PARTS];
        for (overrun, (time, median)) in overruns.iter_mut().zip(self.parts.iter().zip(medians)) {
            *overrun = time.unwrap_or_default().saturating_sub(median.unwrap_or_default());
        }
        let (app, snapshot) = (index_of(FramePart::App), index_of(FramePart::Snapshot));
        overruns[app] = overruns[app].saturating_sub(overruns[snapshot]);
        let worst = |wanted: fn(FramePart) -> bool, least: Duration| {
            let parts = FramePart::ALL.iter().copied().zip(overruns);
            parts.filter(|&(part, overrun)| wanted(part) && overrun >= least).max_by_key(|&(_, overrun)| overrun)
        };
        // Under vsync a small overrun costs a whole refresh, and a wait is as often the effect as the cause.
        use FramePart::*;
        let is_work = |part| matches!(part, App | Snapshot | Stage(_) | Gpu);
        let is_wait = |part| matches!(part, GpuWait | AcquireWait | PresentWait | PacerWait);
        let part = worst(is_work, delay / 3).or(worst(is_wait, delay / 3)).or(worst(is_work, delay / 16));

        let cause = part.map(|(part, _)| (part, self.parts[index_of(part)].unwrap_or_default()));
        let within = cause.and_then(|(part, time)| {
            let longest = match part {
                App => self.longest_span.as_ref(),
                Gpu => self.longest_pass.as_ref(),
                _ => None,
            };
            longest.filter(|(_, inside)| *inside > time / 2).map(|(name, _)| name.clone())
        });
        Hitch { frame: self.frame, frame_time: self.frame_time, cause, within }
    }
}
