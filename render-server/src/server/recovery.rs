//! Starting over from the render side's copy of the scene: on another device, or on the same one.

use std::{fmt::Display, time::Duration};

use framewright_protocol::{Chore, Event, Failure, Feedback, Limits, SceneChanges, platform};

use super::{Server, on_device::OnDevice, settings::Settings};
use crate::{
    gpu::{DeviceError, DeviceSource, Gpu},
    scene::RETRY_FRAMES,
};

/// The device is replaced this many times in a row before the server gives up.
const MAX_LOSSES: u32 = 3;
/// After this many frames on one device, earlier losses are forgiven.
const FRAMES_TO_FORGIVE: u32 = 300;
/// A driver that is resetting offers no adapter for a moment.
const OPEN_ATTEMPTS: u32 = 10;
const OPEN_PAUSE: Duration = Duration::from_millis(300);

pub(super) struct Recovery {
    pub source: DeviceSource,
    /// The snapshot's own changes, while the whole scene is in their place.
    pub sent: Option<SceneChanges>,
    losses: u32,
    frames_on_device: u32,
    /// Before the server may start over again for want of memory.
    frames_to_wait: u64,
}

impl Recovery {
    pub fn new(source: DeviceSource) -> Self {
        Self { source, sent: None, losses: 0, frames_on_device: 0, frames_to_wait: 0 }
    }

    pub fn count_frame(&mut self) {
        self.frames_on_device = self.frames_on_device.saturating_add(1);
        self.frames_to_wait = self.frames_to_wait.saturating_sub(1);
    }
}

impl Server {
    /// Starts over if the device or uploads were lost, or a frame found no memory. Then nothing of the scene is on the
    /// GPU, and all of it takes the place of `changes`.
    pub(super) fn recover(&mut self, changes: &mut SceneChanges) -> Result<(), Failure> {
        let is_lost = self.gpu.is_lost();
        let is_spoilt = match self.gpu.memory.has_run_out() {
            true => self.recovery.frames_to_wait == 0,
            false => self.gpu.reports.take_lost_uploads() || self.on_device.recorder.has_lost_uploads,
        };
        if is_lost || is_spoilt {
            let everything = self.gpu.reports.clone().chore(Chore::Recovery, || self.start_over(is_lost))?;
            let everything = SceneChanges { lines: changes.lines.clone(), ..everything };
            self.recovery.sent = Some(std::mem::replace(changes, everything));
        }
        Ok(())
    }

    fn start_over(&mut self, is_lost: bool) -> Result<SceneChanges, Failure> {
        if is_lost {
            self.replace_device()?;
        } else {
            self.outputs.wait_for_fewer_frames_than(1, &self.gpu, &self.scene);
            self.outputs.forget_frames();
            if self.gpu.memory.has_run_out() {
                self.recovery.frames_to_wait = RETRY_FRAMES;
                self.gpu.memory.start_over();
                self.let_go_of_resources().map_err(|error| Failure::device_lost(error.to_string()))?;
                let _ = self.gpu.device.poll(wgpu::PollType::Poll);
            }
        }
        self.on_device = OnDevice::new(&self.gpu, &self.settings);
        self.on_device.add_users_features(&self.gpu, &self.settings);
        self.graph.rebuild();
        let everything = self.scene.describe();
        self.on_device.features.installed.iter_mut().for_each(|feature| feature.extract(&everything.feature_data));
        Ok(everything)
    }

    fn replace_device(&mut self) -> Result<(), Failure> {
        let reason = self.gpu.reports.loss().unwrap_or_default().to_owned();
        let give_up = |why: &dyn Display| Failure::device_lost(format!("{reason}, and {why}"));
        let Recovery { losses, frames_on_device, .. } = &mut self.recovery;
        *losses = if std::mem::take(frames_on_device) > FRAMES_TO_FORGIVE { 1 } else { *losses + 1 };
        if *losses > MAX_LOSSES {
            return Err(give_up(&format_args!("that is {losses} times in a row")));
        }

        let (adapter, limits) = (self.gpu.caps.adapter.clone(), self.gpu.scene_limits());
        // Direct3D 12 has one device for each adapter, and opens no other while a lost one is held.
        self.gpu = self.let_go_of_resources().map_err(|error| give_up(&error))?;
        self.gpu = self.reopen(&adapter).map_err(|error| give_up(&error))?;
        if !covers(self.gpu.scene_limits(), limits) {
            return Err(give_up(&format_args!("{} has lower limits", self.gpu.caps.adapter.name)));
        }
        self.outputs.feedback.push_back(Feedback::Events(vec![Event::DeviceLost { reason }]));
        Ok(())
    }

    /// Frees all that was made on the device. Another stands in until it is made again.
    fn let_go_of_resources(&mut self) -> Result<Gpu, DeviceError> {
        self.outputs.forget_frames();
        self.outputs.windows.presenters().for_each(|presenter| presenter.reset());
        self.graph.rebuild();
        let stand_in = DeviceSource::stand_in_for(&self.gpu)?;
        self.on_device = OnDevice::new(&stand_in, &Settings::default());
        Ok(stand_in)
    }

    fn reopen(&self, adapter: &wgpu::AdapterInfo) -> Result<Gpu, DeviceError> {
        let open = || self.recovery.source.open_like(adapter, &self.gpu.reports);
        for _ in 1..OPEN_ATTEMPTS {
            match open() {
                Err(DeviceError::NoAdapter(_) | DeviceError::Refused(_)) => platform::sleep(OPEN_PAUSE),
                outcome => return outcome,
            }
        }
        // It may have been unplugged.
        open().or_else(|_| self.recovery.source.open_best(&self.gpu.reports))
    }
}

fn covers(new: Limits, old: Limits) -> bool {
    new.max_texture_size >= old.max_texture_size
        && new.max_buffer_bytes >= old.max_buffer_bytes
        && new.max_storage_bytes >= old.max_storage_bytes
}
