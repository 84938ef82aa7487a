//! An upload batch: bytes laid out as the GPU copies them, with the list of those copies. Any thread can pack one.

use std::{
    ops::{Add, Range},
    sync::Arc,
};

use framewright_protocol::Area;

use super::{mipmaps::StaleMipmaps, upload::UploadJob};
use crate::gpu::{CHUNK_BYTES, Gpu, GrowingBuffer, Memory, NodeName, Recorder, TEXEL_ALIGNMENT, Weighting, staged};

const CHUNK: usize = CHUNK_BYTES as usize;
/// A batch of many tiny assets is closed after this many commands.
const MAX_COMMANDS: u64 = 256;
/// Shorter writes to a buffer are put in order and joined, since wgpu puts a barrier before each copy.
const MIN_LONE_WRITE: usize = 32 << 10;

/// What an upload asks of a frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Load {
    pub bytes: u64,
    /// In copies. They cost the render thread the same, however small they are.
    pub commands: u64,
}

impl Load {
    pub const ANY: Self = Self { bytes: u64::MAX, commands: u64::MAX };
    /// The commands that a render pass counts as.
    pub const PASS: u64 = 8;

    pub fn is_within(self, limit: Self) -> bool {
        self.bytes <= limit.bytes && self.commands <= limit.commands
    }
}

impl Add for Load {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { bytes: self.bytes + other.bytes, commands: self.commands + other.commands }
    }
}

/// Where bytes go.
pub(crate) enum CopyTarget {
    Buffer(wgpu::Buffer, u64),
    /// From the range's start, in the buffer of morph targets. That is replaced as it grows, here to the range's end.
    Morphs(Range<u64>),
    Texels {
        texture: wgpu::Texture,
        level: u32,
        area: Area,
        pitch: u32,
    },
}

enum BatchCommand {
    /// Whose the commands after it are, for reports.
    Owner(Option<Arc<str>>),
    Write(Range<usize>, CopyTarget),
    CopyLevels {
        from: wgpu::Texture,
        to: wgpu::Texture,
    },
    Filter(wgpu::Texture, Area, Weighting),
}

#[derive(Default)]
pub(crate) struct UploadBatch {
    /// It is full with this many bytes.
    size: usize,
    bytes: Vec<u8>,
    /// Each chunk of the bytes, as a staging buffer and an offset in it.
    chunks: Vec<(wgpu::Buffer, u64)>,
    commands: Vec<BatchCommand>,
    /// The writes that wait to be joined: where each goes, and where it lies in `short_bytes`.
    short_writes: Vec<(wgpu::Buffer, u64, Range<usize>)>,
    short_bytes: Vec<u8>,
    /// Its bytes leave out the padding.
    pub load: Load,
    /// The uploads that end with it.
    pub finished: Vec<Box<dyn UploadJob>>,
}

impl UploadBatch {
    pub fn new(size: u64) -> Self {
        Self { size: size.clamp(1, CHUNK_BYTES) as usize, ..Self::default() }
    }

    pub fn is_full(&self) -> bool {
        self.bytes.len() + self.short_bytes.len() >= self.size || self.load.commands >= MAX_COMMANDS
    }

    /// How many of `wanted` items to write next: those that fit, but at least one. A full batch grows by chunks.
    pub fn room_for(&self, wanted: u32, item_bytes: usize) -> u32 {
        let used = self.bytes.len().next_multiple_of(TEXEL_ALIGNMENT as usize);
        let size = self.size.saturating_sub(self.short_bytes.len());
        let room = if self.bytes.len() < size { size.saturating_sub(used) } else { CHUNK - used % CHUNK };
        wanted.min((room / item_bytes).max(1) as u32)
    }

    /// Adds whatever `fill` appends, which is whole words.
    pub fn write(&mut self, to: CopyTarget, fill: impl FnOnce(&mut Vec<u8>)) {
        let start = self.bytes.len();
        fill(&mut self.bytes);
        let length = self.bytes.len() - start;
        self.load = self.load + Load { bytes: length as u64, commands: 1 };
        match to {
            CopyTarget::Buffer(buffer, offset) if length < MIN_LONE_WRITE => {
                self.short_writes.push((buffer, offset, self.short_bytes.len()..self.short_bytes.len() + length));
                self.short_bytes.extend_from_slice(&self.bytes[start..]);
                self.bytes.truncate(start);
            }
            to => self.commands.push(BatchCommand::Write(start..start + length, to)),
        }
    }

    /// Makes one copy of each run of short writes that touch. A batch has one version of an asset, so their order is free.
    fn join_short_writes(&mut self) {
        self.commands.extend((!self.short_writes.is_empty()).then_some(BatchCommand::Owner(None)));
        self.short_writes.sort_unstable_by(|a, b| (&a.0, a.1).cmp(&(&b.0, b.1)));
        for run in self.short_writes.chunk_by(|a, b| a.0 == b.0 && a.1 + a.2.len() as u64 == b.1) {
            let (start, to) = (self.bytes.len(), CopyTarget::Buffer(run[0].0.clone(), run[0].1));
            run.iter().for_each(|(.., bytes)| self.bytes.extend_from_slice(&self.short_bytes[bytes.clone()]));
            self.commands.push(BatchCommand::Write(start..self.bytes.len(), to));
        }
        self.short_writes.clear();
        self.short_bytes.clear();
    }

    /// Takes as many rows off the top of a level's `area` as fit, and has `fill` write each in turn. In a compressed format
    /// `area` is whole blocks, and a row is a row of them.
    pub fn write_rows(
        &mut self,
        texture: &wgpu::Texture,
        level: u32,
        area: &mut Area,
        fill: impl FnOnce(Area, &mut dyn Iterator<Item = &mut [u8]>),
    ) {
        let (width, height) = texture.format().block_dimensions();
        let row_bytes = (area.size.x / width * texture.format().block_copy_size(None).unwrap_or(4)) as usize;
        let pitch = row_bytes.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT as usize);
        let rows = self.room_for(area.size.y / height, pitch);
        let top = Area { size: area.size.with_y(rows * height), ..*area };
        (area.origin.y, area.size.y) = (area.origin.y + top.size.y, area.size.y - top.size.y);

        // One copy cannot read from two chunks.
        let (start, length) = (self.bytes.len().next_multiple_of(TEXEL_ALIGNMENT as usize), pitch * rows as usize);
        let start = if start % CHUNK + length > CHUNK { start.next_multiple_of(CHUNK) } else { start };
        self.bytes.resize(start + length, 0);
        fill(top, &mut self.bytes[start..].chunks_exact_mut(pitch).map(|row| &mut row[..row_bytes]));
        let to = CopyTarget::Texels { texture: texture.clone(), level, area: top, pitch: pitch as u32 };
        self.push(BatchCommand::Write(start..start + length, to), row_bytes * rows as usize);
    }

    /// Copies the levels that two textures of one size both have.
    pub fn copy_levels(&mut self, from: &wgpu::Texture, to: &wgpu::Texture) {
        self.push(BatchCommand::CopyLevels { from: from.clone(), to: to.clone() }, 0);
    }

    /// Files what is packed from here on under an asset's name.
    pub fn set_owner(&mut self, owner: Option<Arc<str>>) {
        self.commands.push(BatchCommand::Owner(owner));
    }

    /// Has the mipmaps follow an area of the first level.
    pub fn filter(&mut self, texture: &wgpu::Texture, area: Area, weighting: Weighting) {
        if texture.mip_level_count() > 1 {
            self.commands.push(BatchCommand::Filter(texture.clone(), area, weighting));
        }
    }

    fn push(&mut self, command: BatchCommand, bytes: usize) {
        self.commands.push(command);
        self.load = self.load + Load { bytes: bytes as u64, commands: 1 };
    }

    /// Moves the bytes into staging buffers of their own, so that recording touches none of them.
    pub fn stage(&mut self, memory: &Memory) {
        self.join_short_writes();
        self.chunks.extend(self.bytes.chunks(CHUNK).map(|chunk| (staged(memory, chunk), 0)));
        self.bytes.clear();
    }

    /// Lets `next` have the memory that this has emptied.
    pub fn pass_memory_to(&mut self, next: &mut Self) {
        std::mem::swap(&mut self.bytes, &mut next.bytes);
        std::mem::swap(&mut self.short_bytes, &mut next.short_bytes);
    }

    pub fn staging_buffers(&self) -> Vec<wgpu::Buffer> {
        self.chunks.iter().map(|(buffer, _)| buffer.clone()).collect()
    }

    /// Records the copies, and counts them. That empties it, apart from `finished`.
    pub fn record(
        &mut self,
        gpu: &Gpu,
        recorder: &mut Recorder,
        morphs: &mut GrowingBuffer,
        mipmaps: &mut StaleMipmaps,
    ) {
        self.join_short_writes();
        self.chunks.extend(self.bytes.chunks(CHUNK).map(|chunk| recorder.stage(gpu, chunk)));
        recorder.counters.upload_bytes += std::mem::take(&mut self.load).bytes;
        let source = |byte: usize| (&self.chunks[byte / CHUNK].0, self.chunks[byte / CHUNK].1 + (byte % CHUNK) as u64);
        let copy = |recorder: &mut Recorder, bytes: Range<usize>, to: &wgpu::Buffer, first: u64| {
            let mut start = bytes.start;
            while start < bytes.end {
                let ((from, offset), end) = (source(start), bytes.end.min((start + 1).next_multiple_of(CHUNK)));
                let at = first + (start - bytes.start) as u64;
                recorder.encoder().copy_buffer_to_buffer(from, offset, to, at, (end - start) as u64);
                start = end;
            }
        };
        let mut owner = None;
        for command in self.commands.drain(..) {
            match command {
                BatchCommand::Owner(new) => {
                    owner = new;
                    recorder.begin_node(NodeName { owner: owner.as_deref(), ..NodeName::UPLOADS });
                }
                BatchCommand::Write(bytes, CopyTarget::Buffer(buffer, offset)) => {
                    copy(recorder, bytes, &buffer, offset)
                }
                BatchCommand::Write(bytes, CopyTarget::Morphs(place)) => {
                    morphs.extend_to(gpu, recorder, place.end);
                    copy(recorder, bytes, &morphs.buffer, place.start);
                }
                BatchCommand::Write(
                    bytes,
                    CopyTarget::Texels { texture, level, area: Area { origin, size }, pitch },
                ) => {
                    let layout = |offset| wgpu::TexelCopyBufferLayout {
                        offset,
                        bytes_per_row: Some(pitch),
                        rows_per_image: None,
                    };
                    let origin = wgpu::Origin3d { x: origin.x, y: origin.y, z: 0 };
                    let to = wgpu::TexelCopyTextureInfo { origin, mip_level: level, ..texture.as_image_copy() };
                    let size = wgpu::Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 };
                    if texture.format().is_compressed() && gpu.caps.quirks.cannot_copy_blocks {
                        // Such a device has no loader's thread, so the bytes are still here.
                        gpu.queue.write_texture(to, &self.bytes[bytes], layout(0), size);
                    } else {
                        let (buffer, offset) = source(bytes.start);
                        let from = wgpu::TexelCopyBufferInfo { buffer, layout: layout(offset) };
                        recorder.encoder().copy_buffer_to_texture(from, to, size);
                    }
                }
                BatchCommand::CopyLevels { from, to } => recorder.copy_levels(&from, &to),
                BatchCommand::Filter(texture, area, weighting) => mipmaps.add(texture, owner.clone(), area, weighting),
            }
        }
        recorder.begin_node(NodeName::UPLOADS);
        self.chunks.clear();
        self.bytes.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::{DeviceSource, Reports};

    #[test]
    fn short_writes_that_touch_become_one_copy_in_whatever_order_they_came() {
        let gpu = DeviceSource::noop().open_best(&Reports::default()).unwrap();
        let buffers = [(); 2].map(|()| gpu.buffer("", 1024, wgpu::BufferUsages::COPY_DST));
        let mut batch = UploadBatch::new(CHUNK_BYTES);
        for (word, buffer) in [3, 0, 9, 2, 1].into_iter().flat_map(|word| buffers.iter().map(move |it| (word, it))) {
            batch.write(CopyTarget::Buffer(buffer.clone(), 4 * u64::from(word)), |bytes| bytes.extend([word; 4]));
        }
        batch.join_short_writes();
        for buffer in &buffers {
            let copies = batch.commands.iter().filter_map(|command| match command {
                BatchCommand::Write(bytes, CopyTarget::Buffer(to, offset)) if to == buffer => {
                    Some((*offset, Vec::from_iter(batch.bytes[bytes.clone()].iter().copied().step_by(4))))
                }
                _ => None,
            });
            assert_eq!(Vec::from_iter(copies), [(0, vec![0, 1, 2, 3]), (36, vec![9])]);
        }
    }
}
