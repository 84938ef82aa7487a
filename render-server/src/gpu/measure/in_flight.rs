//! The frames that the GPU has not finished.

use std::{
    collections::VecDeque,
    sync::{Arc, OnceLock},
    time::{Duration, Instant},
};

use framewright_protocol::GpuTiming;

use super::measurements::Measurements;
use crate::gpu::device::Gpu;

struct Flight {
    /// `None` for uploads that were submitted without a picture.
    frame: Option<u64>,
    submission: wgpu::SubmissionIndex,
    measurements: Measurements,
    /// Only on the host's device: set once the GPU has finished.
    done: Option<Arc<OnceLock<()>>>,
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
                done.get().map(|()| status).ok_or(wgpu::PollError::Timeout)
            }
        }
    }
}

#[derive(Default)]
pub(crate) struct InFlight {
    flights: VecDeque<Flight>,
    spare: Vec<Measurements>,
}

impl InFlight {
    pub fn len(&self) -> usize {
        self.flights.len()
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
        let done = gpu.is_hosts.then(Arc::<OnceLock<()>>::default);
        if let Some(done) = done.clone() {
            gpu.queue.on_submitted_work_done(move || _ = done.set(()));
        }
        self.flights.push_back(Flight { frame, submission, measurements, done, seen_busy: None });
    }

    /// Gives up on every frame, for a device that can no longer be asked about them.
    pub fn abandon(self, finished: impl FnMut(GpuTiming)) {
        let frames = self.flights.into_iter().filter_map(|flight| flight.frame);
        frames.map(|frame| GpuTiming::new(frame, Instant::now())).for_each(finished);
    }

    /// Passes on the timing of each frame that has finished, waiting up to `patience` for the oldest.
    pub fn retire(&mut self, gpu: &Gpu, mut patience: Duration, mut finished: impl FnMut(GpuTiming)) {
        while let Some(oldest) = self.flights.front_mut() {
            // A submission that wgpu refused never runs, and is an error here: it has no more to wait for.
            let looked = Instant::now();
            let mut outcome = oldest.wait(gpu, Duration::ZERO);
            if matches!(outcome, Err(wgpu::PollError::Timeout)) {
                oldest.seen_busy = Some(looked);
                if !patience.is_zero() {
                    outcome = oldest.wait(gpu, patience);
                    oldest.seen_busy = Some(Instant::now());
                }
            }
            patience = Duration::ZERO;
            let settled = oldest.measurements.is_settled();
            match outcome {
                Err(wgpu::PollError::Timeout) => return,
                // A host's thread that polled the device first is still running the callbacks.
                Ok(_) if !settled && gpu.reports.loss().is_none() => return,
                _ => {}
            }
            let Some(Flight { frame, mut measurements, seen_busy, .. }) = self.flights.pop_front() else { return };
            let mut timing = GpuTiming { seen_busy, ..GpuTiming::new(frame.unwrap_or_default(), Instant::now()) };
            if settled {
                measurements.take(gpu, &mut timing);
                self.spare.push(measurements);
            }
            if frame.is_some() {
                finished(timing);
            }
        }
    }
}
