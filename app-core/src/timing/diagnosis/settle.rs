//! What a frame owes to the one before: when the GPU was done with it, and how long it took to follow.

use std::time::Duration;

use framewright_protocol::{Chore, RenderWait};
use web_time::Instant;

use crate::timing::{
    figure::Figure,
    frame::{Frame, Settled},
};

/// Where the frames so far left each part of the pipeline.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::timing) struct PipelineProgress {
    frames: u64,
    rendered: Option<Instant>,
    gpu_done: Option<Instant>,
    drawn: Option<LastDrawn>,
}

#[derive(Clone, Copy, Debug)]
struct LastDrawn {
    ready: Instant,
    shown: Option<Figure<Instant>>,
    elapsed: Duration,
    /// Frames since were not drawn, as in a hidden window.
    is_stale: bool,
}

impl PipelineProgress {
    /// Fills in all of `frame.settled` but the limiter. Frames must come in order.
    pub fn settle(&mut self, frame: &mut Frame) {
        frame.settled = Settled { place: self.frames, ..Settled::default() };
        self.frames += 1;
        let Some(render) = &frame.render else { return };
        frame.settled.render_idle = self.rendered.replace(render.end()).map(|free| render.start - free);

        let (Some(presented), Some(gpu_done)) = (frame.presented(), self.follow_gpu(frame)) else {
            return self.drawn.iter_mut().for_each(|last| last.is_stale = true);
        };
        let ready = *frame.settled.ready.insert(presented.max(gpu_done));
        let this = LastDrawn {
            ready,
            shown: frame.shown.filter(|_| frame.vsync()),
            elapsed: frame.app.elapsed,
            is_stale: false,
        };
        // A frame that was lost with its device is a part of the next one's delay.
        let was_recovered = frame.chores().time(Chore::Recovery).is_some();
        let Some(last) = self.drawn.replace(this).filter(|last| !last.is_stale || was_recovered) else { return };
        frame.settled.game_step = this.elapsed.saturating_sub(last.elapsed);
        frame.settled.frame_time = match (last.shown, this.shown) {
            (Some(Figure::Measured(before)), Some(Figure::Measured(at))) => Some(Figure::Measured(at - before)),
            (Some(Figure::Estimated(before)), Some(Figure::Estimated(at))) if at > before => {
                Some(Figure::Estimated(at - before))
            }
            // The display has yet to tell of the last few frames of a run.
            (Some(Figure::Measured(_)), _) | (_, Some(Figure::Measured(_))) if frame.vsync() && !was_recovered => None,
            _ => Some(Figure::Measured(ready - last.ready)),
        };
    }

    /// Works out the GPU's load, and returns when it was done.
    fn follow_gpu(&mut self, frame: &mut Frame) -> Option<Instant> {
        let (submitted, gpu) = (frame.submitted()?, frame.gpu?);
        let started = self.gpu_done.map_or(submitted, |free| free.max(submitted));
        let done = gpu.done(started);
        let seen = done - started;
        frame.settled.on_gpu = Some(started..done.max(started));

        let in_swapchain = frame.wait(RenderWait::Acquire) + frame.wait(RenderWait::Present);
        frame.settled.gpu_load = match (gpu.timed, frame.period.filter(|_| frame.vsync())) {
            // Some drivers keep a frame on the GPU until its refresh. That is no work of the GPU's.
            (Some(timed), Some(period)) if seen < timed + period.mul_f64(1.1) => timed,
            (None, Some(period)) if started > submitted && seen.abs_diff(period) < period / 10 => Duration::ZERO,
            (Some(timed), _) => timed.max(seen),
            // Software drivers wait for the GPU inside present, where no display would hold them this long.
            (None, Some(period)) if in_swapchain > 2 * period => seen.max(in_swapchain),
            (None, None) if !frame.vsync() => seen.max(frame.wait(RenderWait::Present)),
            (None, _) => seen,
        };
        frame.settled.gpu_idle = self.gpu_done.replace(done).map_or(Duration::MAX, |free| submitted - free);
        Some(done)
    }
}
