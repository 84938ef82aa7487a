//! Mapped memory that uploads pass through, reused from frame to frame.
//!
//! wgpu's `StagingBelt` does the same, but it panics on a lost device and never gives memory back.

use std::{
    collections::VecDeque,
    ops::Range,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
};

use crate::gpu::{
    device::Gpu,
    memory::{Charge, Memory, MemoryKind},
};

/// Larger writes are split, so that any chunk suits any write.
pub(crate) const CHUNK_BYTES: u64 = 1 << 20;
/// Direct3D 12 copies texels from a multiple of this. From elsewhere, wgpu goes through another buffer.
pub(crate) const TEXEL_ALIGNMENT: u64 = 512;
/// A chunk that this many frames did without is freed.
const IDLE_FRAMES: u64 = 60;

struct Chunk {
    buffer: wgpu::Buffer,
    mapped: Arc<AtomicBool>,
    used: u64,
    last_frame: u64,
    _charge: Charge,
}

/// A staging buffer of its own for `bytes`. Any thread can make one, since that does not use the queue.
pub(crate) fn staged(memory: &Memory, bytes: &[u8]) -> wgpu::Buffer {
    let buffer = mapped(memory, bytes.len() as u64);
    if fill(&buffer, 0, bytes) {
        buffer.unmap();
    }
    buffer
}

fn mapped(memory: &Memory, size: u64) -> wgpu::Buffer {
    let usage = wgpu::BufferUsages::MAP_WRITE | wgpu::BufferUsages::COPY_SRC;
    let descriptor = wgpu::BufferDescriptor { label: Some("staging"), size, usage, mapped_at_creation: true };
    memory.needed("staging buffer", size, |device| device.create_buffer(&descriptor))
}

/// This fails only on a lost or exhausted device, which is reported elsewhere.
fn fill(buffer: &wgpu::Buffer, offset: u64, bytes: &[u8]) -> bool {
    buffer.get_mapped_range_mut(offset..offset + bytes.len() as u64).map(|mut view| view.copy_from_slice(bytes)).is_ok()
}

#[derive(Default)]
pub(in crate::gpu) struct Staging {
    /// Written in this frame. Only the last has room.
    open: Vec<Chunk>,
    /// Oldest first.
    submitted: VecDeque<Chunk>,
    /// Most recently used last.
    free: Vec<Chunk>,
    frame: u64,
}

impl Staging {
    /// Records copies that fill a range of `target` from `pieces`. Both ends are multiples of 4.
    pub fn write<'a>(
        &mut self,
        gpu: &Gpu,
        encoder: &mut wgpu::CommandEncoder,
        target: &wgpu::Buffer,
        mut bytes: Range<u64>,
        mut pieces: impl Iterator<Item = &'a [u8]>,
    ) {
        let mut piece: &[u8] = &[];
        while !bytes.is_empty() {
            let chunk = self.chunk_with_room(gpu, 1);
            let size = (CHUNK_BYTES - chunk.used).min(bytes.end - bytes.start);
            // This fails only on a lost or exhausted device, which is reported elsewhere.
            let Ok(mut view) = chunk.buffer.get_mapped_range_mut(chunk.used..chunk.used + size) else { return };
            let mut filled = 0;
            while filled < size as usize {
                let Some(next) = Some(piece).filter(|rest| !rest.is_empty()).or_else(|| pieces.next()) else { return };
                let now;
                (now, piece) = next.split_at(next.len().min(size as usize - filled));
                view.slice(filled..filled + now.len()).copy_from_slice(now);
                filled += now.len();
            }
            drop(view);
            encoder.copy_buffer_to_buffer(&chunk.buffer, chunk.used, target, bytes.start, size);
            chunk.used = (chunk.used + size).next_multiple_of(wgpu::MAP_ALIGNMENT);
            bytes.start += size;
        }
    }

    /// Stores up to a chunk of `bytes` in one piece, for copies in this frame. Returns the buffer and the offset.
    pub fn stage(&mut self, gpu: &Gpu, bytes: &[u8]) -> (wgpu::Buffer, u64) {
        if let Some(chunk) = self.open.last_mut() {
            chunk.used = chunk.used.next_multiple_of(TEXEL_ALIGNMENT);
        }
        let chunk = self.chunk_with_room(gpu, bytes.len() as u64);
        let offset = chunk.used;
        fill(&chunk.buffer, offset, bytes);
        chunk.used = (offset + bytes.len() as u64).next_multiple_of(wgpu::MAP_ALIGNMENT);
        (chunk.buffer.clone(), offset)
    }

    fn chunk_with_room(&mut self, gpu: &Gpu, bytes: u64) -> &mut Chunk {
        if self.open.last().is_none_or(|chunk| chunk.used + bytes > CHUNK_BYTES) {
            self.collect();
            let chunk = self.free.pop().unwrap_or_else(|| Chunk {
                buffer: mapped(&gpu.memory, CHUNK_BYTES),
                mapped: Arc::default(),
                used: 0,
                last_frame: 0,
                _charge: gpu.memory.charge(MemoryKind::Transfers, CHUNK_BYTES),
            });
            self.open.push(Chunk { used: 0, last_frame: self.frame, ..chunk });
        }
        let last = self.open.len() - 1;
        &mut self.open[last]
    }

    fn collect(&mut self) {
        while let Some(chunk) = self.submitted.pop_front_if(|chunk| chunk.mapped.load(Ordering::Acquire)) {
            self.free.push(chunk);
        }
        self.free.retain(|chunk| chunk.last_frame + IDLE_FRAMES > self.frame);
    }

    pub fn before_submit(&self) {
        self.open.iter().for_each(|chunk| chunk.buffer.unmap());
    }

    pub fn after_submit(&mut self) {
        for chunk in self.open.drain(..) {
            chunk.mapped.store(false, Ordering::Relaxed);
            let mapped = Arc::clone(&chunk.mapped);
            chunk
                .buffer
                .map_async(wgpu::MapMode::Write, .., move |result| mapped.store(result.is_ok(), Ordering::Release));
            self.submitted.push_back(chunk);
        }
    }

    pub fn end_frame(&mut self) {
        self.frame += 1;
        // A chunk whose mapping failed would hold up all those behind it.
        self.submitted.retain(|chunk| chunk.last_frame + IDLE_FRAMES > self.frame);
        self.collect();
    }
}
