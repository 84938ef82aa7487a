//! Making buffers and textures, counting them by kind, and what follows when the device has no room.
//!
//! An asset that does not fit is left out. But frames cannot do without their tables and targets. If one of those
//! does not fit, the server starts over, and from then on an asset has to leave room for them.

use std::sync::Arc;

use framewright_protocol::{GpuError, GpuMemory};
use parking_lot::Mutex;

use super::{
    errors::{self, Reports},
    texture::TextureShape,
};

/// What is kept free besides, for uploads and for wgpu itself, on a device that has run out.
const SLACK: u64 = 64 << 20;

#[derive(Clone, Copy, Debug)]
pub(crate) enum MemoryKind {
    Textures,
    Meshes,
    Tables,
    Targets,
    Transfers,
}

#[derive(Debug, Default)]
struct MemoryUse {
    in_use: GpuMemory,
    /// The bytes that frames needed for themselves when they last found no room.
    needed: Option<u64>,
    has_run_out: bool,
}

impl MemoryUse {
    fn of(&mut self, kind: MemoryKind) -> &mut u64 {
        match kind {
            MemoryKind::Textures => &mut self.in_use.textures,
            MemoryKind::Meshes => &mut self.in_use.meshes,
            MemoryKind::Tables => &mut self.in_use.tables,
            MemoryKind::Targets => &mut self.in_use.targets,
            MemoryKind::Transfers => &mut self.in_use.transfers,
        }
    }

    fn for_frames(&self) -> u64 {
        self.in_use.tables + self.in_use.targets + self.in_use.transfers
    }
}

/// Counts some bytes as in use until it is dropped. It lives beside what they belong to, since wgpu tells of no drop.
#[derive(Debug)]
pub(crate) struct Charge {
    usage: Arc<Mutex<MemoryUse>>,
    kind: MemoryKind,
    bytes: u64,
}

impl Drop for Charge {
    fn drop(&mut self) {
        *self.usage.lock().of(self.kind) -= self.bytes;
    }
}

/// It says how many bytes did not fit.
pub(crate) struct OutOfMemory(pub u64);

/// One device's memory. Any thread can use a clone.
#[derive(Clone)]
pub(crate) struct Memory {
    device: wgpu::Device,
    reports: Reports,
    usage: Arc<Mutex<MemoryUse>>,
}

impl Memory {
    pub(super) fn new(device: &wgpu::Device, reports: &Reports) -> Self {
        Self { device: device.clone(), reports: reports.clone(), usage: Arc::default() }
    }

    pub fn device(&self) -> &wgpu::Device {
        &self.device
    }

    pub fn in_use(&self) -> GpuMemory {
        self.usage.lock().in_use
    }

    pub fn charge(&self, kind: MemoryKind, bytes: u64) -> Charge {
        *self.usage.lock().of(kind) += bytes;
        Charge { usage: Arc::clone(&self.usage), kind, bytes }
    }

    pub fn charge_for(&self, kind: MemoryKind, texture: &wgpu::Texture) -> Charge {
        self.charge(kind, TextureShape::of(texture).bytes())
    }

    /// Makes what frames cannot do without. If there is no room it is invalid, and the server has to start over.
    pub fn needed<T>(&self, label: &str, bytes: u64, make: impl FnOnce(&wgpu::Device) -> T) -> T {
        let (made, fits) = self.attempt(make);
        if !fits {
            self.usage.lock().has_run_out = true;
            self.reports
                .gpu_error(GpuError::OutOfMemory(format!("no room for the {label}, of {}", OutOfMemory(bytes))));
        }
        made
    }

    /// Makes what frames can do without, if that leaves them their room.
    pub fn optional<T>(
        &self,
        kind: MemoryKind,
        bytes: u64,
        make: impl FnOnce(&wgpu::Device) -> T,
    ) -> Result<(T, Charge), OutOfMemory> {
        // No API says how much is free, so the room is taken meanwhile.
        let room = {
            let usage = self.usage.lock();
            usage.needed.map_or(0, |needed| needed.saturating_sub(usage.for_frames()) + SLACK)
        };
        let ((made, _ballast), fits) = self.attempt(|device| (make(device), ballast(device, room)));
        fits.then(|| (made, self.charge(kind, bytes))).ok_or(OutOfMemory(bytes))
    }

    pub fn has_run_out(&self) -> bool {
        self.usage.lock().has_run_out
    }

    /// Call before everything is freed. Assets will leave as much room as frames have asked for.
    pub fn start_over(&self) {
        let mut usage = self.usage.lock();
        if std::mem::take(&mut usage.has_run_out) {
            usage.needed = Some(usage.for_frames());
        }
    }

    fn attempt<T>(&self, make: impl FnOnce(&wgpu::Device) -> T) -> (T, bool) {
        let scope = errors::push(&self.device, wgpu::ErrorFilter::OutOfMemory);
        (make(&self.device), errors::pop(scope).is_none())
    }
}

fn ballast(device: &wgpu::Device, bytes: u64) -> Vec<wgpu::Buffer> {
    let piece = |_| {
        let (size, usage) = (SLACK.min(device.limits().max_buffer_size), wgpu::BufferUsages::COPY_DST);
        device.create_buffer(&wgpu::BufferDescriptor { label: Some("ballast"), size, usage, mapped_at_creation: false })
    };
    (0..bytes.div_ceil(SLACK)).map(piece).collect()
}

impl std::fmt::Display for OutOfMemory {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:.1} MiB", self.0 as f64 / f64::from(1 << 20))
    }
}
