//! Collects what goes wrong on any of the render side's threads, and its chores, for Cleanup to send to the app.

use std::{
    any::Any,
    pin::{Pin, pin},
    sync::{Arc, OnceLock},
    task::{Context, Poll, Waker},
};

use framewright_protocol::{Chore, Chores, Event, GpuError, ShaderError, platform::CAN_BLOCK};
use parking_lot::Mutex;
use rustc_hash::FxHashSet;
use web_time::Instant;

use super::threads;

/// An error that names a new object each frame would otherwise fill memory.
const MAX_REMEMBERED: usize = 1024;

/// Clones share one log.
#[derive(Clone, Default)]
pub(crate) struct Reports {
    log: Arc<Mutex<ErrorLog>>,
    loss: Arc<OnceLock<String>>,
}

#[derive(Default)]
struct ErrorLog {
    unsent: Vec<Event>,
    seen: FxHashSet<GpuError>,
    chores: Chores,
    /// Whether a browser refused the last submission that it has answered for.
    is_refusing: bool,
    has_lost_uploads: bool,
}

impl Reports {
    /// Reports for a device that has not been lost, which share this log.
    pub fn for_new_device(&self) -> Self {
        Self { log: Arc::clone(&self.log), loss: Arc::default() }
    }

    /// Reports an error, unless it has been reported before.
    pub fn gpu_error(&self, error: GpuError) {
        let mut log = self.log.lock();
        // Everything fails on a lost device, and the loss says it all.
        if self.loss().is_none() && !log.seen.contains(&error) {
            if log.seen.len() == MAX_REMEMBERED {
                log.seen.clear();
            }
            log.seen.insert(error.clone());
            log.unsent.push(Event::GpuError(error));
        }
    }

    pub fn wgpu_error(&self, error: &wgpu::Error) {
        self.gpu_error(match error {
            wgpu::Error::OutOfMemory { source } => GpuError::OutOfMemory(source.to_string()),
            wgpu::Error::Validation { description, .. } => GpuError::Validation(one_line(description)),
            wgpu::Error::Internal { description, .. } => GpuError::Internal(one_line(description)),
        });
    }

    pub fn shader_error(&self, error: ShaderError) {
        if self.loss().is_none() {
            self.log.lock().unsent.push(Event::ShaderError(error));
        }
    }

    pub fn device_lost(&self, reason: wgpu::DeviceLostReason, message: String) {
        self.loss.get_or_init(|| match reason {
            wgpu::DeviceLostReason::Destroyed => "the device was destroyed".to_owned(),
            wgpu::DeviceLostReason::Unknown => message,
        });
    }

    /// Why the device was lost, if it was.
    pub fn loss(&self) -> Option<&str> {
        self.loss.get().map(String::as_str)
    }

    /// Runs `work` as a chore of the frame that is being drawn.
    pub fn chore<T>(&self, chore: Chore, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        self.log.lock().chores.add(chore, start.elapsed());
        result
    }

    /// The frame draws with a pipeline for the first time, when many drivers finish compiling it.
    pub fn new_pipeline(&self, label: &'static str) {
        self.chore(Chore::Pipeline, || self.log.lock().chores.pipeline = Some(label));
    }

    pub fn take_chores(&self) -> Chores {
        std::mem::take(&mut self.log.lock().chores)
    }

    pub fn has_unsent(&self) -> bool {
        !self.log.lock().unsent.is_empty()
    }

    pub fn take(&self) -> Vec<Event> {
        std::mem::take(&mut self.log.lock().unsent)
    }

    /// Runs `submit`. A browser says later if it refuses that, and drops the frame's uploads with the rest.
    pub fn watch_submission<T>(&self, device: &wgpu::Device, submit: impl FnOnce() -> T) -> T {
        if CAN_BLOCK {
            return submit();
        }
        let ((submission, refusal), reports) = (catch_later(device, submit), self.clone());
        threads::await_answer(async move {
            let is_refused = refusal.await.inspect(|error| reports.wgpu_error(error)).is_some();
            let mut log = reports.log.lock();
            // Uploading all again in every frame of a lasting mistake would help nobody.
            log.has_lost_uploads |= std::mem::replace(&mut log.is_refusing, is_refused) != is_refused;
        });
        submission
    }

    /// Whether a browser has begun or ceased to refuse submissions since the last call.
    pub fn take_lost_uploads(&self) -> bool {
        !CAN_BLOCK && std::mem::take(&mut self.log.lock().has_lost_uploads)
    }

    /// Runs `work` and reports the first error of each class that it causes, without touching the
    /// device's own error handler.
    pub fn watch<T>(&self, device: &wgpu::Device, work: impl FnOnce() -> T) -> T {
        let (result, errors) = catch_errors(device, work);
        errors.iter().flatten().for_each(|error| self.wgpu_error(error));
        result
    }
}

/// Runs `work`, and keeps the errors that it causes on this thread from the device's handler.
pub(crate) fn catch_errors<T>(device: &wgpu::Device, work: impl FnOnce() -> T) -> (T, [Option<wgpu::Error>; 3]) {
    // Separate locals, so that a panic in `work` also pops them in reverse.
    let memory = push(device, wgpu::ErrorFilter::OutOfMemory);
    let internal = push(device, wgpu::ErrorFilter::Internal);
    let validation = push(device, wgpu::ErrorFilter::Validation);
    let result = work();
    (result, [validation, internal, memory].map(pop))
}

/// Runs `work`. The validation error that it causes comes later, as it does in a browser.
pub(super) fn catch_later<T>(
    device: &wgpu::Device,
    work: impl FnOnce() -> T,
) -> (T, Pin<Box<dyn Future<Output = Option<wgpu::Error>>>>) {
    let scope = device.push_error_scope(wgpu::ErrorFilter::Validation);
    (work(), Box::pin(scope.pop()))
}

/// Whether a device is lost, for when its callback is not ours: only a live one objects to nonsense.
pub(crate) fn is_dead(device: &wgpu::Device) -> bool {
    let scope = push(device, wgpu::ErrorFilter::Validation);
    scope.is_some() && {
        drop(device.create_sampler(&wgpu::SamplerDescriptor { lod_min_clamp: -1.0, ..Default::default() }));
        pop(scope).is_none()
    }
}

/// Begins an error scope. A browser would only answer it later, so there errors go to the device's handler.
pub(super) fn push(device: &wgpu::Device, class: wgpu::ErrorFilter) -> Option<wgpu::ErrorScopeGuard> {
    CAN_BLOCK.then(|| device.push_error_scope(class))
}

/// Ends an error scope. A native device knows the answer at once, so this needs no executor, which would allocate.
pub(super) fn pop(scope: Option<wgpu::ErrorScopeGuard>) -> Option<wgpu::Error> {
    match pin!(scope?.pop()).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(error) => error,
        Poll::Pending => None,
    }
}

/// wgpu nests its causes over several lines, under a heading that says nothing.
pub(crate) fn one_line(description: &str) -> String {
    let lines =
        description.lines().map(str::trim).filter(|line| !matches!(*line, "" | "Validation Error" | "Caused by:"));
    lines.collect::<Vec<_>>().join(": ")
}

/// What a panic said.
pub(crate) fn message_of(panic: &(dyn Any + Send)) -> String {
    let text = panic.downcast_ref::<&str>().copied().or_else(|| panic.downcast_ref::<String>().map(String::as_str));
    text.unwrap_or("(the panic's payload is not text)").to_owned()
}
