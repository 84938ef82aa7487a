//! The app's half of a frame: waiting for its turn, the hand-off, and reading feedback.
//!
//! ```text
//! app     | wait | update N+1, snapshot |X| wait | update N+2, snapshot |X|
//! render  |X| prepare, draw and present N |X| prepare, draw and present N+1 |X|
//! ```

use std::time::Duration;

use framewright_app::{
    scene::{Scene, sync},
    timing::{Mode, Tick, Until, Wake},
};
use framewright_protocol::{
    Camera, Disconnected, Failure, Feedback, FrameSnapshot, FrameStage, MAX_FRAMES_IN_FLIGHT, PassTime,
    platform::CAN_BLOCK,
};
use web_time::Instant;

use super::{Renderer, refuse_in_a_page, standard_graph::is_flat};
use crate::error::Error;

pub(super) fn thread_vanished() -> Failure {
    Failure::panicked(FrameStage::Cleanup, "the render thread vanished".into())
}

/// Whether a camera of this snapshot draws into a texture that none of `scene` does. Merging it away would leave that blank.
fn is_last_to_draw_a_texture(snapshot: &FrameSnapshot, scene: &Scene) -> bool {
    let mut targets = snapshot.changes.cameras.values().filter_map(|row| row.as_ref()?.value.target);
    targets.any(|target| scene.get(target).is_ok() && scene.iter::<Camera>().all(|(_, it)| it.target != Some(target)))
}

impl Renderer {
    /// Waits until the next frame should begin, and says what time it is in that frame.
    ///
    /// It returns as late as is safe, so read input after it and not before. A web page cannot wait, and calls
    /// [`try_begin_frame`](Self::try_begin_frame).
    pub fn begin_frame(&mut self) -> Result<Tick, Error> {
        refuse_in_a_page("begin_frame", "call `try_begin_frame` from `requestAnimationFrame`")?;
        self.begin()
    }

    /// In a web page it does not wait.
    pub(super) fn begin(&mut self) -> Result<Tick, Error> {
        let _span = tracing::info_span!("begin_frame").entered();
        let called = Instant::now();
        self.catch_up()?;
        let tick = match CAN_BLOCK {
            true => self.wait_for_turn(called)?,
            false => self.timekeeper.begin_granted_frame(called, std::mem::take(&mut self.was_turned_down)),
        };
        (self.current, self.began, self.elapsed) = (Some(tick.frame()), Instant::now(), tick.elapsed());
        #[cfg(feature = "tracy")]
        if let Some(tracy) = tracy_client::Client::running() {
            tracy.frame_mark();
        }
        Ok(tick)
    }

    /// Begins a frame if that takes no wait. `None` while the render side is behind, or it is too early.
    ///
    /// A web page calls it from `requestAnimationFrame`, so that frames do not pile up before a slow GPU.
    pub fn try_begin_frame(&mut self) -> Result<Option<Tick>, Error> {
        self.catch_up()?;
        let is_behind = match self.mode() {
            Mode::Pipelined if CAN_BLOCK => self.in_flight >= MAX_FRAMES_IN_FLIGHT,
            Mode::Pipelined => !self.timekeeper.takes_granted_frame(Instant::now(), self.in_flight),
            Mode::Serial => self.on_gpu >= self.output.frame_latency as isize,
            _ => false,
        };
        self.was_turned_down |= is_behind && self.mode() == Mode::Pipelined;
        let is_due = !is_behind && !matches!(self.timekeeper.wake(Instant::now()), Wake::At(_));
        is_due.then(|| self.begin()).transpose()
    }

    fn wait_for_turn(&mut self, called: Instant) -> Result<Tick, Error> {
        if self.mode() == Mode::Pipelined {
            self.wait_until("begin_frame", |renderer| renderer.in_flight < MAX_FRAMES_IN_FLIGHT)?;
        }
        let admitted = Instant::now();
        while let Wake::At(wake) = self.timekeeper.wake(Instant::now()) {
            self.receive(Some(wake))?;
        }
        Ok(self.timekeeper.begin_frame(called, admitted, Instant::now()))
    }

    /// Sets the time that [automatic exposure](crate::AutoExposure) goes by, for a game that pauses or keeps a clock of
    /// its own. It holds until it is set again. With `None`, as at first, that is each frame's [`Tick::elapsed`].
    pub fn set_game_time(&mut self, time: impl Into<Option<Duration>>) {
        self.game_time = time.into();
    }

    /// Hands what has changed in `scene` to the render side, and returns the frame's number.
    ///
    /// After [`begin_frame`](Self::begin_frame) it does not wait, except in serial mode, where it
    /// draws. Without it, it begins a frame first. A scene that the renderer has not drawn last is sent whole.
    pub fn submit(&mut self, scene: &mut Scene) -> Result<u64, Error> {
        let frame = match self.current {
            Some(frame) => frame,
            None => self.begin()?.frame(),
        };
        let _span = tracing::info_span!("submit", frame).entered();
        let called = Instant::now();
        self.catch_up()?;
        self.link.suit(self.mode())?;
        sync::adopt_limits(scene, self.limits)?;
        #[cfg(feature = "egui")]
        self.paint_overlay(scene);
        if self.mode() == Mode::Decoupled
            && let Some(untaken) = self.link.take_back()
        {
            let outcome =
                if is_last_to_draw_a_texture(&untaken, scene) { self.link.send(untaken) } else { Err(untaken) };
            match outcome {
                Ok(()) => self.block("submit", Until::Rendered)?,
                Err(untaken) => {
                    self.in_flight -= 1;
                    self.timekeeper.took_back(untaken.frame);
                    self.put_back(untaken, scene);
                }
            }
        }

        let mut snapshot = self.spare_snapshots.pop().unwrap_or_default();
        self.scaler.submitted(called - self.began);
        self.output.scale_percent = self.scaler.request();
        (snapshot.frame, snapshot.time, snapshot.output) = (frame, self.game_time.unwrap_or(self.elapsed), self.output);
        self.write_windows(&mut snapshot);
        self.known = Some(sync::take_changes(scene, self.known, &mut snapshot.changes));
        self.save_report_if_due(called);
        if !(self.graph.is_standard() && is_flat(scene)) {
            self.graph.write(&mut snapshot.graph);
        }
        self.requests.write(&mut snapshot, &mut self.events);
        self.loading.write(scene, &mut snapshot);
        self.current = None;
        self.timekeeper.submitted(called, Instant::now());
        match self.link.send(snapshot) {
            Ok(()) => self.in_flight += 1,
            Err(unsent) => {
                self.timekeeper.took_back(frame);
                self.put_back(unsent, scene);
            }
        }
        self.catch_up()?;
        self.timekeeper.submit_returned(Instant::now());
        Ok(frame)
    }

    /// Waits until every submitted frame has been drawn and the GPU has finished it. Their events have arrived then.
    ///
    /// Where the display tells when frames are shown, it waits for that too, for 200 ms at most.
    pub fn flush(&mut self) -> Result<(), Error> {
        refuse_in_a_page("flush", "take `events` in later frames")?;
        self.block("flush", Until::Drawn)?;
        let (start, deadline) = (Instant::now(), self.deadline());
        if self.link.awaits_display() {
            // No message says that the render side has given up, so it is asked.
            while self.link.awaits_display() && deadline.is_none_or(|deadline| Instant::now() < deadline) {
                self.receive(Some(Instant::now() + Duration::from_millis(1)))?;
            }
            self.timekeeper.blocked("flush", start..Instant::now(), Until::Drawn);
        }
        self.catch_up()
    }

    /// Waits for the submitted frames. A report shows that as a wait for the renderer, in a call of this name.
    pub(super) fn block(&mut self, call: &'static str, until: Until) -> Result<(), Error> {
        let start = Instant::now();
        let is_done = |renderer: &Self| renderer.in_flight == 0 && (until == Until::Rendered || renderer.on_gpu <= 0);
        let outcome = self.catch_up().and_then(|()| self.wait_until(call, is_done)).and_then(|()| self.catch_up());
        self.timekeeper.blocked(call, start..Instant::now(), until);
        outcome
    }

    /// Leaves what an undrawn snapshot held for the next to carry.
    fn put_back(&mut self, mut snapshot: Box<FrameSnapshot>, scene: &mut Scene) {
        self.known.take_if(|_| !sync::put_back(scene, &snapshot.changes));
        self.requests.put_back(&mut snapshot);
        self.loading.put_back(&mut snapshot);
        self.recycle(snapshot);
    }

    fn recycle(&mut self, mut snapshot: Box<FrameSnapshot>) {
        // A full snapshot's capacity is that of the whole scene, which later ones seldom need.
        if snapshot.changes.is_full {
            *snapshot = FrameSnapshot::default();
        }
        snapshot.clear();
        self.spare_snapshots.push(snapshot);
    }

    pub(super) fn deadline(&self) -> Option<Instant> {
        Instant::now().checked_add(self.timeout?)
    }

    pub(super) fn wait_until(&mut self, call: &'static str, is_done: impl Fn(&Self) -> bool) -> Result<(), Error> {
        let deadline = self.deadline();
        while !is_done(self) {
            refuse_in_a_page(call, "make it again once the frames have finished")?;
            if !self.receive(deadline)? && !is_done(self) {
                return Err(Error::Timeout(self.timeout.unwrap_or_default()));
            }
        }
        Ok(())
    }

    /// Reads the feedback that has arrived, without waiting.
    pub(super) fn catch_up(&mut self) -> Result<(), Error> {
        self.windows.iter().flat_map(|window| &window.surfaces).for_each(|surfaces| surfaces.serve());
        while let Some(feedback) = self.link.try_receive().transpose() {
            self.read(feedback)?;
        }
        self.failure.clone().map_or(Ok(()), |failure| Err(failure.into()))
    }

    /// Waits for one piece of feedback and reads it. Returns `false` once `deadline` has passed.
    pub(super) fn receive(&mut self, deadline: Option<Instant>) -> Result<bool, Error> {
        match self.link.receive(deadline).transpose() {
            Some(feedback) => self.read(feedback).map(|()| true),
            None => Ok(deadline.is_none_or(|deadline| Instant::now() < deadline)),
        }
    }

    fn passes_timed(&mut self, frame: u64, passes: &[PassTime]) {
        self.scale_by_gpu(frame, passes);
        #[cfg(feature = "tracy")]
        self.gpu_zones.add(&self.device.name, self.timekeeper.submitted_at(frame).unwrap_or(self.began), passes);
    }

    fn read(&mut self, feedback: Result<Feedback, Disconnected>) -> Result<(), Error> {
        match feedback.unwrap_or_else(|Disconnected| Feedback::Failed(thread_vanished())) {
            Feedback::Frame(timing, snapshot) => {
                self.in_flight -= 1;
                self.on_gpu += isize::from(timing.submitted.is_some());
                self.latest = Some((timing.frame, timing.counters));
                self.loading.rendered(&timing.counters);
                self.scale_by_render_side(&timing);
                self.timekeeper.rendered(timing);
                #[cfg(feature = "capture")]
                let snapshot = self.record(snapshot);
                self.recycle(snapshot);
            }
            Feedback::Gpu(timing) => {
                self.on_gpu -= 1;
                if let Some((_, counters)) = self.latest.as_mut().filter(|(frame, _)| *frame == timing.frame) {
                    timing.complete(counters);
                }
                self.passes_timed(timing.frame, &timing.passes);
                self.timekeeper.gpu_finished(timing);
            }
            Feedback::Passes(frame, passes) => {
                self.passes_timed(frame, &passes);
                self.timekeeper.passes_timed(frame, &passes);
            }
            Feedback::Presented(presentation) => self.timekeeper.presented(presentation),
            Feedback::Memory(memory) => self.timekeeper.memory_changed(memory),
            Feedback::Events(events) => events.into_iter().for_each(|event| self.keep(event)),
            Feedback::Failed(failure) => {
                // The frame that failed comes right after, and a capture wants it most of all.
                while let Ok(Some(rest)) =
                    if self.link.is_threaded() { self.link.receive(None) } else { self.link.try_receive() }
                {
                    self.read(Ok(rest))?;
                }
                #[cfg(feature = "capture")]
                self.record_failure();
                return Err(self.failure.get_or_insert(failure).clone().into());
            }
        }
        Ok(())
    }
}
