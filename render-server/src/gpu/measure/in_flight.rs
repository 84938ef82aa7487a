//! The frames that the GPU has not finished.

use std::{
    collections::VecDeque,
    sync::{Arc, OnceLock},
    time::Duration,
};

use framewright_protocol::{GpuTiming, PassTimes, platform};
use web_time::Instant;

use super::measurements::Measurements;
use crate::gpu::device::Gpu;

/// A browser's news waits for the task that is running. Within this of a submission, which ends a task, it may be stale.
const STALE_NEWS: Duration = Duration::from_millis(5);

struct Flight {
    /// `None` for uploads that were submitted without a picture.
    frame: Option<u64>,
    submission: wgpu::SubmissionIndex,
    measurements: Measurements,
    /// Only on the host's device and in a page: when word came that the GPU had finished.
    done: Option<Arc<OnceLock<Instant>>>,
    submitted: Instant,
    seen_busy: Option<Instant>,
}

impl Flight {
    fn wait(&self, gpu: &Gpu, patience: Duration) -> Result<wgpu::PollStatus, wgpu::PollError> {
        let wait = |timeout| wgpu::PollType::Wait { submission_index: Some(self.submission.clone()), timeout };
        // wgpu panics if a wait runs out just as another thread sees the queue empty. So on a shared
        // queue, no wait has a timeout.
        match &self.done {
            None => gpu.device.poll(wait(Some(patience))),
            Some(_) if !patience.is_zero() => gpu.device.poll(wait(None)),
            Some(done) => {
                let status = gpu.device.poll(wgpu::PollType::Poll)?;
                done.get().map(|_| status).ok_or(wgpu::PollError::Timeout)
            }
        }
    }
}

#[derive(Default)]
pub(crate) struct InFlight {
    flights: VecDeque<Flight>,
    /// The frames that have finished, and whose times are being resolved.
    untimed: VecDeque<(Option<u64>, Measurements)>,
    spare: Vec<Measurements>,
    /// When the oldest became the oldest.
    busy_since: Option<Instant>,
}

impl InFlight {
    pub fn len(&self) -> usize {
        self.flights.len()
    }

    /// How long the GPU has had its oldest submission to itself, if it has any.
    pub fn busy_for(&self) -> Option<Duration> {
        self.busy_since.map(|since| since.elapsed())
    }

    pub(in crate::gpu) fn measurements(&mut self, gpu: &Gpu) -> Measurements {
        self.spare.pop().unwrap_or_else(|| Measurements::new(gpu))
    }

    pub(in crate::gpu) fn push(
        &mut self,
        gpu: &Gpu,
        frame: Option<u64>,
        submission: wgpu::SubmissionIndex,
        measurements: Measurements,
    ) {
        let done = (gpu.is_hosts || !platform::CAN_BLOCK).then(Arc::<OnceLock<_>>::default);
        if let Some(done) = done.clone() {
            gpu.queue.on_submitted_work_done(move || _ = done.set(Instant::now()));
        }
        let submitted = Instant::now();
        self.busy_since.get_or_insert(submitted);
        self.flights.push_back(Flight { frame, submission, measurements, done, submitted, seen_busy: None });
    }

    /// Gives up on every frame, for a device that can no longer be asked about them.
    pub fn abandon(self, finished: impl FnMut(GpuTiming)) {
        let frames = self.flights.into_iter().filter_map(|flight| flight.frame);
        frames.map(|frame| GpuTiming::new(frame, Instant::now())).for_each(finished);
    }

    /// Waits up to `patience` for the oldest submission, and says whether it has finished. It has not before `not_before`.
    pub fn oldest_has_finished(&mut self, gpu: &Gpu, patience: Duration, not_before: Option<Instant>) -> bool {
        let Some(oldest) = self.flights.front_mut() else { return false };
        let looked = Instant::now();
        if let Some(hold) = not_before.and_then(|until| until.checked_duration_since(looked)) {
            platform::sleep(hold.min(patience));
            oldest.seen_busy = Some(looked + hold.min(patience));
            if hold > patience {
                return false;
            }
        }
        let mut outcome = oldest.wait(gpu, Duration::ZERO);
        if matches!(outcome, Err(wgpu::PollError::Timeout)) {
            oldest.seen_busy = oldest.seen_busy.max(Some(looked));
            if !patience.is_zero() {
                outcome = oldest.wait(gpu, patience);
                oldest.seen_busy = Some(Instant::now());
            }
        }
        match outcome {
            Err(wgpu::PollError::Timeout) => false,
            // A host's thread that polled the device first may still be running the callbacks.
            Ok(_) => oldest.measurements.is_settled() || gpu.reports.loss().is_some(),
            // A submission that wgpu refused never runs: it has no more to wait for.
            Err(_) => true,
        }
    }

    /// Takes the oldest submission, which has finished. Returns its timing if it drew a frame.
    pub fn retire_oldest(&mut self, gpu: &Gpu) -> Option<GpuTiming> {
        let Flight { frame, mut measurements, seen_busy, done, submitted, .. } = self.flights.pop_front()?;
        // A page is told between its tasks, and may only look with its next frame.
        let told = done.and_then(|done| done.get().copied()).filter(|_| !platform::CAN_BLOCK);
        let submissions = self.flights.iter().map(|flight| flight.submitted).chain([submitted]);
        let seen_busy = told.map_or(seen_busy, |told| is_fresh(told, submissions).then_some(told));
        let finished = told.unwrap_or_else(Instant::now);
        let mut timing = GpuTiming { seen_busy, ..GpuTiming::new(frame.unwrap_or_default(), finished) };
        self.busy_since = self.flights.front().map(|_| timing.finished);
        if measurements.is_settled() {
            match measurements.take(gpu, &mut timing) {
                true => self.untimed.push_back((frame, measurements)),
                false => self.spare.push(measurements),
            }
        }
        frame.map(|_| timing)
    }

    /// Whether [`Self::late_times`] has any to come.
    pub fn awaits_times(&self) -> bool {
        !self.untimed.is_empty()
    }

    /// Passes on the times that were resolved after their frames had finished.
    pub fn late_times(&mut self, gpu: &Gpu, mut timed: impl FnMut(u64, PassTimes)) {
        if self.awaits_times() {
            let _ = gpu.device.poll(wgpu::PollType::Poll);
        }
        while let Some(passes) = self.untimed.front_mut().and_then(|(_, oldest)| oldest.take_late(gpu))
            && let Some((frame, measurements)) = self.untimed.pop_front()
        {
            self.spare.push(measurements);
            frame.into_iter().zip([passes]).for_each(|(frame, passes)| timed(frame, passes));
        }
    }
}

/// Whether a browser had been idle before it told of a frame's end, so that the GPU was busy until then.
fn is_fresh(told: Instant, mut submissions: impl Iterator<Item = Instant>) -> bool {
    !submissions.any(|submitted| (submitted..submitted + STALE_NEWS).contains(&told))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::{
        Api, Attachments, Backend, COLOR_TEXTURE_FORMAT, DeviceSource, Recorder, TextureShape, slice_view,
    };

    #[test]
    fn times_that_are_resolved_late_follow_the_news_of_their_own_frames() {
        let source = DeviceSource::Own(Api::start(Backend::Vulkan, &Default::default(), None));
        let mut gpu = source.open_best(&Default::default()).unwrap();
        gpu.caps.quirks.resolves_late = true;
        let shape = TextureShape::new(glam::UVec2::splat(64), COLOR_TEXTURE_FORMAT);
        let view = slice_view(&gpu.texture("target", shape, wgpu::TextureUsages::RENDER_ATTACHMENT), 0, 0);
        let (mut recorder, mut in_flight, mut timed) = (Recorder::new(&gpu), InFlight::default(), Vec::new());
        for frame in 0..6 {
            drop(recorder.render_pass(&gpu, &format!("pass {frame}"), Attachments::cleared(&view)));
            recorder.finish(&gpu);
            recorder.submit(&gpu, Some(frame), &mut in_flight);
            while !in_flight.oldest_has_finished(&gpu, Duration::from_secs(1), None) {}
            assert!(in_flight.retire_oldest(&gpu).unwrap().passes.is_empty() && in_flight.awaits_times());
            while frame % 2 == 1 && in_flight.awaits_times() {
                in_flight.late_times(&gpu, |frame, passes| timed.push((frame, passes[0].name.to_string())));
            }
        }
        assert_eq!(timed, (0..6).map(|frame| (frame, format!("pass {frame}"))).collect::<Vec<_>>());
        assert_eq!(gpu.reports.take(), []);
    }
}
