//! What a run's frames cost, and what limited them.

mod histogram;
mod hitch;
mod named;
mod tally;
mod text;
mod verdict;

use std::{fmt, time::Duration};

use self::verdict::Typical;
pub use self::{
    histogram::Distribution,
    hitch::Hitch,
    named::NamedTime,
    tally::MeanCounters,
    verdict::{Diagnosis, Verdict},
};
pub(super) use self::{tally::Tally, text::Row};
use super::{Figure, FramePart, FrameRecord, Mode, TimingSettings};

const PARTS: usize = FramePart::ALL.len();

/// A time for each of [`FramePart::ALL`].
type PartTimes = [Option<Duration>; PARTS];

fn index_of(part: FramePart) -> usize {
    FramePart::ALL.iter().position(|&listed| listed == part).expect("every part is listed")
}

/// What the frames of a run cost, and what limited them. Print it for a summary.
///
/// The figures cover every frame, however long the run. The exports and
/// [`recent_frames`](Self::recent_frames) cover the latest. Whatever is not known is `None`, never zero.
#[derive(Clone, Debug)]
pub struct Report {
    mode: Mode,
    pacing: bool,
    drawn: u64,
    skipped: u64,
    merged: u64,
    frame_time: Option<Figure<Distribution>>,
    slowest_percent: Option<Duration>,
    latency: Option<Figure<Distribution>>,
    parts: [Option<Distribution>; PARTS],
    period: Option<Duration>,
    missed: Option<Figure<u64>>,
    counters: Option<MeanCounters>,
    spans: Vec<NamedTime>,
    passes: Vec<NamedTime>,
    diagnosis: Option<Diagnosis>,
    hitches: Vec<Hitch>,
    recent: Vec<FrameRecord>,
}

impl Report {
    pub(super) fn new(tally: Tally, recent: Vec<FrameRecord>, settings: TimingSettings) -> Self {
        let parts = tally.parts.each_ref().map(|histogram| histogram.distribution());
        let medians = parts.map(|part| part.map(|part| part.p50));
        let frame_time = tally.frame_time.distribution();
        let last_drawn = recent.iter().rfind(|record| record.presented().is_some());
        let (vsync, period) = last_drawn.map_or((false, None), |record| (record.vsync(), record.period));
        let mode = last_drawn.map_or(settings.mode, |record| record.app.mode);
        let cap = settings.min_frame_time;
        let typical = frame_time.map(|time| Typical {
            frame_time: tally.frame_time.trimmed_mean().filter(|_| vsync).unwrap_or(time.p50),
            median_frame_time: time.p50,
            parts: &medians,
            mode,
            vsync,
            period,
            cap,
        });
        // Under a cap that falls between two refreshes, frames are meant to alternate between them.
        let meant = cap.unwrap_or_default().saturating_add(cap.and(period).unwrap_or_default() / 4);
        let latency = tally.measured_latency.distribution().map(Figure::Measured);
        Self {
            mode,
            pacing: settings.pacing && vsync && mode != Mode::Decoupled,
            drawn: tally.drawn,
            skipped: tally.skipped,
            merged: tally.merged,
            frame_time: frame_time.map(if tally.frame_time_is_estimated {
                Figure::Estimated
            } else {
                Figure::Measured
            }),
            slowest_percent: tally.frame_time.mean_of_slowest(1),
            latency: latency.or_else(|| tally.estimated_latency.distribution().map(Figure::Estimated)),
            parts,
            period,
            missed: tally.missed,
            counters: tally.counters.mean(tally.drawn),
            spans: tally.spans.0,
            passes: tally.passes.0,
            diagnosis: typical.map(|typical| typical.diagnose()),
            hitches: frame_time.map_or(Vec::new(), |time| tally.slowest.hitches(time.p50.max(meant), &medians)),
            recent,
        }
    }

    /// How many frames were drawn. All other figures are about these.
    pub fn frames(&self) -> u64 {
        self.drawn
    }

    /// How many frames were not drawn because the target was hidden, empty or not ready.
    pub fn skipped_frames(&self) -> u64 {
        self.skipped
    }

    /// How many of the app's frames were merged into later ones, in decoupled mode.
    pub fn merged_frames(&self) -> u64 {
        self.merged
    }

    /// The time from one frame to the next: see [`FrameRecord::frame_time`].
    pub fn frame_time(&self) -> Option<Figure<Distribution>> {
        self.frame_time
    }

    /// Frames a second, from the mean frame time.
    pub fn fps(&self) -> Option<f64> {
        rate(self.frame_time?.value().mean)
    }

    /// The 1% low: frames a second, from the mean frame time of the slowest 1% of frames.
    pub fn one_percent_low_fps(&self) -> Option<f64> {
        rate(self.slowest_percent?)
    }

    /// From the return of `begin_frame` until the frame reached the display: see [`FrameRecord::latency`].
    pub fn latency(&self) -> Option<Figure<Distribution>> {
        self.latency
    }

    /// How long a part of the frame took.
    pub fn time(&self, part: FramePart) -> Option<Distribution> {
        self.parts[index_of(part)]
    }

    /// The display's refresh rate, as last measured or else as the monitor states it. `None` without vsync.
    pub fn refresh_hz(&self) -> Option<f64> {
        rate(self.period?)
    }

    /// How many refreshes showed the same frame again, apart from those that the frame-rate cap
    /// asks for. `None` without vsync.
    pub fn missed_refreshes(&self) -> Option<Figure<u64>> {
        self.missed
    }

    /// Draw calls, uploads and the like.
    pub fn counters(&self) -> Option<MeanCounters> {
        self.counters
    }

    /// The user's own spans.
    pub fn spans(&self) -> &[NamedTime] {
        &self.spans
    }

    /// The GPU's passes. There are none without timestamp queries.
    pub fn passes(&self) -> &[NamedTime] {
        &self.passes
    }

    /// What limits the frame rate. `None` until two frames in a row have been drawn.
    pub fn verdict(&self) -> Option<Verdict> {
        self.diagnosis().map(Diagnosis::verdict)
    }

    /// The verdict with its evidence, and what a faster limiting side would give.
    pub fn diagnosis(&self) -> Option<&Diagnosis> {
        self.diagnosis.as_ref()
    }

    /// The worst hitches, five at most, worst first.
    pub fn hitches(&self) -> &[Hitch] {
        &self.hitches
    }

    /// The latest frames, oldest first.
    pub fn recent_frames(&self) -> &[FrameRecord] {
        &self.recent
    }
}

fn rate(period: Duration) -> Option<f64> {
    (!period.is_zero()).then(|| period.as_secs_f64().recip())
}

/// Shows a time in milliseconds, with enough digits that a short one does not read as zero. The
/// alternate form leaves out the unit.
#[derive(Clone, Copy)]
pub(super) struct Millis(pub Duration);

impl fmt::Display for Millis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unit = if f.alternate() { "" } else { " ms" };
        f.pad(&match self.0.as_secs_f64() * 1e3 {
            0.0 => format!("0{unit}"),
            ..0.0005 => format!("<0.001{unit}"),
            millis @ ..1.0 => format!("{millis:.3}{unit}"),
            millis => format!("{millis:.2}{unit}"),
        })
    }
}
