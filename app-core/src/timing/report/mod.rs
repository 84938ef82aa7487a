//! What a run's frames cost, and what limited them.

mod advice;
mod batches;
mod histogram;
mod ledger;
mod named;
mod passes;
mod remedy;
mod tally;
mod text;

use std::{
    sync::{Arc, OnceLock},
    time::Duration,
};

use framewright_protocol::{Chore, GpuMemory};

#[cfg(feature = "capture")]
pub(crate) use self::remedy::SAVED_BY_DEFAULT;
pub use self::{
    advice::Advice,
    histogram::Distribution,
    named::{NamedTime, OwnCounter},
    tally::MeanCounters,
};
pub(super) use self::{
    ledger::Ledger,
    passes::{kind_of, uploaded_asset},
    text::ReportRow,
};
use super::{
    diagnosis::{Diagnosis, Stretch},
    figure::Figure,
    frame::Frame,
    history::History,
    hitches::{Excerpt, Hitch},
    part::FramePart,
    record::FrameRecord,
    settings::{Mode, TimingSettings},
    verdict::Verdict,
};

const PARTS: usize = FramePart::ALL.len();

/// What the frames of a run cost, and what limited them. Print it for a summary.
///
/// The figures cover every frame, however long the run. The exports cover the [latest](Self::recent_frames), and
/// [those around](Self::frames_around) the worst hitches. Whatever is not known is `None`, never zero.
#[derive(Clone, Debug)]
pub struct Report {
    pub(super) mode: Mode,
    pacing: bool,
    /// The device's name, and whether it is software.
    pub(super) device: Option<(Arc<str>, bool)>,
    /// The latest use of GPU memory, and the largest total.
    pub(super) memory: Option<(GpuMemory, u64)>,
    drawn: u64,
    skipped: u64,
    merged: u64,
    frame_time: Option<Figure<Distribution>>,
    /// The mean times of the slowest frame in a hundred, and in a thousand.
    slowest: [Option<Duration>; 2],
    latency: Option<Figure<Distribution>>,
    animation_error: Option<Figure<Distribution>>,
    parts: [Option<Distribution>; PARTS],
    /// The mean frame time in up to 32 consecutive batches of frames, and the mean of each of [`FramePart::ALL`].
    pub(super) frame_time_batches: Vec<Duration>,
    pub(super) part_batches: [Vec<Duration>; PARTS],
    period: Option<Duration>,
    missed: Option<Figure<u64>>,
    counters: Option<MeanCounters>,
    own_counters: Vec<OwnCounter>,
    spans: Vec<NamedTime>,
    pub(super) omitted_spans: u64,
    passes: Vec<NamedTime>,
    /// As in the tally.
    calls: Vec<NamedTime>,
    features: Vec<(&'static str, Duration)>,
    chores: [(Duration, u64); Chore::ALL.len()],
    diagnosis: Option<Diagnosis>,
    stretches: Vec<Stretch>,
    hitch_count: u64,
    hitches: Vec<Hitch>,
    /// By hitch.
    excerpts: Vec<Option<Excerpt>>,
    /// It shares its memory with the renderer's, and is only unpacked into `recent` on demand.
    history: History,
    first_reported: u64,
    recent: OnceLock<Vec<FrameRecord>>,
}

impl Report {
    fn new(
        Ledger { history, tally, hitches, first_reported, device, memory, .. }: Ledger,
        settings: &TimingSettings,
    ) -> Self {
        let reported = history.newest_first().take_while(|frame| frame.app.frame >= first_reported);
        let last_drawn = reported.take(1000).find(|frame| frame.presented().is_some());
        let period = last_drawn.and_then(|frame| frame.period);
        let mode = last_drawn.map_or(settings.mode, |frame| frame.app.mode);
        let figure = |is_estimated| if is_estimated { Figure::Estimated } else { Figure::Measured };
        let latency = tally.measured_latency.distribution().map(Figure::Measured);
        let (diagnosis, stretches) = tally.evidence.conclude();
        let (worst, excerpts) = hitches.worst.into_iter().unzip();
        Self {
            mode,
            pacing: settings.pacing && mode != Mode::Decoupled,
            device,
            memory,
            drawn: tally.drawn,
            skipped: tally.skipped,
            merged: tally.merged,
            frame_time: tally.frame_time.distribution().map(figure(tally.frame_time_is_estimated)),
            slowest: [100, 1000].map(|one_in| tally.frame_time.mean_of_slowest(one_in)),
            latency: latency.or_else(|| tally.estimated_latency.distribution().map(Figure::Estimated)),
            animation_error: tally.animation_error.distribution().map(figure(tally.animation_error_is_estimated)),
            parts: tally.parts.each_ref().map(|histogram| histogram.distribution()),
            frame_time_batches: tally.frame_time.batch_means(),
            part_batches: tally.parts.each_ref().map(|histogram| histogram.batch_means()),
            period,
            missed: tally.missed,
            counters: tally.counters.mean(tally.drawn),
            own_counters: tally.own_counters.entries,
            spans: tally.spans.finish(),
            omitted_spans: tally.omitted_spans,
            passes: tally.passes.finish(),
            calls: tally.calls.finish(),
            features: tally.features,
            chores: tally.chores,
            diagnosis,
            stretches,
            hitch_count: hitches.count,
            hitches: worst,
            excerpts,
            history,
            first_reported,
            recent: OnceLock::new(),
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
        rate(self.slowest[0]?)
    }

    /// The 0.1% low: frames a second, from the mean frame time of the slowest 0.1% of frames.
    pub fn tenth_percent_low_fps(&self) -> Option<f64> {
        rate(self.slowest[1]?)
    }

    /// How far each frame's step in game time was from its time on the display, either way. This is PresentMon's
    /// animation error, which shows as stutter even at an even frame rate.
    pub fn animation_error(&self) -> Option<Figure<Distribution>> {
        self.animation_error
    }

    /// From the return of `begin_frame` until the frame reached the display: see [`FrameRecord::latency`].
    pub fn latency(&self) -> Option<Figure<Distribution>> {
        self.latency
    }

    /// How long a part of the frame took.
    pub fn time(&self, part: FramePart) -> Option<Distribution> {
        self.parts[part.index()]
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

    /// What the renderer held on the GPU after the last frame.
    pub fn gpu_memory(&self) -> Option<GpuMemory> {
        self.memory.map(|(latest, _)| latest)
    }

    /// The game's own counters.
    pub fn own_counters(&self) -> &[OwnCounter] {
        &self.own_counters
    }

    /// The game's own spans, from all threads.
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

    /// The run cut where its limiter changes and where the game named a part of it, in order. Past 64 stretches,
    /// the shortest neighbours are joined.
    pub fn stretches(&self) -> &[Stretch] {
        &self.stretches
    }

    /// How many hitches the run had.
    pub fn hitch_count(&self) -> u64 {
        self.hitch_count
    }

    /// The worst hitches, five at most, worst first. They rank by their delay, which counts for less in a slow stretch.
    pub fn hitches(&self) -> &[Hitch] {
        &self.hitches
    }

    /// The frame of one of [`Self::hitches`] with a few on each side, however long ago that was.
    pub fn frames_around(&self, hitch: &Hitch) -> &[FrameRecord] {
        let index = self.hitches.iter().position(|listed| listed == hitch);
        index.and_then(|index| self.excerpts[index].as_deref()).map(Vec::as_slice).unwrap_or_else(|| {
            let recent = self.recent_frames();
            let at = recent.iter().position(|record| record.frame() == hitch.frame());
            at.map_or(&[], |at| &recent[at.saturating_sub(3)..recent.len().min(at + 4)])
        })
    }

    /// The latest frames, oldest first. The first call unpacks them, which takes longer the longer the history is.
    pub fn recent_frames(&self) -> &[FrameRecord] {
        self.recent.get_or_init(|| {
            let kept = self.history.frames(self.history.kept());
            let reported = kept.filter(|frame| frame.app.frame >= self.first_reported && frame.render.is_some());
            let unpack = |frame: &Frame| {
                let mut record = FrameRecord::new(frame.clone());
                self.history.copy(frame, &mut record);
                record
            };
            reported.map(unpack).collect()
        })
    }

    /// The frames that files hold, in order: those around the worst hitches, and the latest.
    pub(super) fn kept_frames(&self) -> Vec<&FrameRecord> {
        let around = self.excerpts.iter().flatten().flat_map(|excerpt| excerpt.iter());
        let mut frames: Vec<_> = around.filter(|record| record.frame() >= self.first_reported).collect();
        frames.extend(self.recent_frames());
        frames.sort_by_key(|record| record.frame());
        frames.dedup_by_key(|record| record.frame());
        frames
    }
}

fn rate(period: Duration) -> Option<f64> {
    (!period.is_zero()).then(|| period.as_secs_f64().recip())
}
