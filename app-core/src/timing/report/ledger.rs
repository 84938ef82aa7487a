//! All that is kept of a run, from which a report can be drawn up at any time.
//!
//! ```text
//! submitted --- 16 frames: its news comes ---> settled and tallied --- 15 more: its neighbours ---> judged
//! ```

use std::sync::Arc;

use framewright_protocol::{GpuMemory, PassTime};
use web_time::Instant;

use super::{Report, tally::Tally};
use crate::timing::{
    diagnosis::PipelineProgress,
    frame::Frame,
    history::History,
    hitches::{Hitch, Hitches},
    settings::TimingSettings,
    spans::{PendingSpans, Total},
};

#[derive(Clone, Debug)]
pub(in crate::timing) struct Ledger {
    pub history: History,
    progress: PipelineProgress,
    pub(super) tally: Tally,
    pub(super) hitches: Hitches,
    /// Earlier frames only serve as neighbours.
    pub(super) first_reported: u64,
    /// The device's name, and whether it is software.
    pub device: Option<(Arc<str>, bool)>,
    /// The latest use of GPU memory, and the largest total.
    pub(super) memory: Option<(GpuMemory, u64)>,
}

impl Ledger {
    pub fn new(now: Instant, history: usize) -> Self {
        let (history, hitches) = (History::new(history), Hitches::new(now));
        Self {
            history,
            progress: PipelineProgress::default(),
            tally: Tally::default(),
            hitches,
            first_reported: 0,
            device: None,
            memory: None,
        }
    }

    pub fn restart_from(&mut self, frame: u64) {
        (self.first_reported, self.tally) = (frame, Tally::default());
        self.hitches.restart();
        self.memory.take().into_iter().for_each(|(latest, _)| self.set_memory(latest));
    }

    pub fn set_memory(&mut self, memory: GpuMemory) {
        self.memory = Some((memory, self.memory.map_or(0, |(_, peak)| peak).max(memory.total())));
    }

    /// Counts spans at once, so that those of a frame which is merged or never drawn are not lost.
    pub fn add_totals(&mut self, totals: &[Total], omitted: u64) {
        self.tally.add_totals(totals);
        self.tally.omitted_spans += omitted;
    }

    pub fn submit(&mut self, frame: Frame, spans: &PendingSpans, settings: &TimingSettings) {
        self.tally.spans.frames += 1;
        self.tally.calls.frames += 1;
        self.history.push(frame, spans);
        self.catch_up(settings, false);
    }

    pub fn merge(&mut self, frame: u64) {
        self.history.remove(frame);
        self.tally.merged += 1;
    }

    pub fn merged_frames(&self) -> u64 {
        self.tally.merged
    }

    pub fn add_passes(&mut self, frame: u64, passes: &[PassTime]) {
        self.history.add_passes(frame, passes);
        if frame >= self.first_reported {
            passes.iter().for_each(|pass| _ = self.tally.passes.add(&pass.name, 1, pass.duration, pass.duration));
            self.tally.passes.frames += 1;
        }
    }

    pub fn latest_hitch(&self) -> Option<&Hitch> {
        self.hitches.latest.as_ref()
    }

    /// As if the run ended now. `pending` are the spans of a frame that has not been submitted.
    pub fn report(&self, pending: &[Total], settings: &TimingSettings) -> Report {
        let mut ended = self.clone();
        ended.tally.add_totals(pending);
        ended.catch_up(settings, true);
        Report::new(ended, settings)
    }

    fn catch_up(&mut self, settings: &TimingSettings, is_final: bool) {
        while let Some(mut frame) = self.history.take_oldest(is_final) {
            self.progress.settle(&mut frame);
            if frame.app.frame >= self.first_reported {
                self.tally.add(&mut frame, settings);
            }
            self.history.settle(frame);
        }
        self.hitches.catch_up(&self.history, self.first_reported, is_final);
    }
}
