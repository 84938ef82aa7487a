//! Times each pass on the GPU.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use arrayvec::ArrayVec;
use framewright_protocol::{MAX_TIMED_PASSES, PassTime};

use crate::gpu::{device::Gpu, transfers::download::Download};

const QUERIES: u32 = 2 * MAX_TIMED_PASSES as u32;
const BYTES: u64 = (QUERIES * wgpu::QUERY_SIZE) as u64;
const LATER_PASSES: &str = "(later passes)";

pub(in crate::gpu) type PassTimes = ArrayVec<PassTime, MAX_TIMED_PASSES>;

/// The timestamps of one frame.
pub(in crate::gpu) struct Timestamps {
    pub queries: wgpu::QuerySet,
    resolved: wgpu::Buffer,
    pub download: Download,
    passes: Passes,
    /// No pass of the frame began before this.
    recorded: Instant,
}

impl Timestamps {
    pub fn new(gpu: &Gpu) -> Option<Self> {
        gpu.caps.has_timestamps().then(|| {
            let label = "timestamps";
            let queries =
                wgpu::QuerySetDescriptor { label: Some(label), ty: wgpu::QueryType::Timestamp, count: QUERIES };
            Self {
                queries: gpu.device.create_query_set(&queries),
                resolved: gpu.buffer(label, BYTES, wgpu::BufferUsages::QUERY_RESOLVE | wgpu::BufferUsages::COPY_SRC),
                download: Download::new(gpu, label, BYTES),
                passes: Passes::default(),
                recorded: Instant::now(),
            }
        })
    }

    /// The first of the two queries for the next pass. `draws` is the frame's count so far.
    pub fn begin_pass(&mut self, name: &str, draws: u32, is_compute: bool) -> u32 {
        2 * self.passes.begin(name, draws, is_compute) as u32
    }

    pub fn end_frame(&mut self, draws: u32) {
        self.passes.end_last(draws);
        self.recorded = Instant::now();
    }

    /// Records a copy of the times to `download`.
    pub fn resolve(&self, encoder: &mut wgpu::CommandEncoder) {
        if let queries @ 1.. = 2 * self.passes.count as u32 {
            encoder.resolve_query_set(&self.queries, 0..queries, &self.resolved, 0);
            let bytes = u64::from(queries * wgpu::QUERY_SIZE);
            encoder.copy_buffer_to_buffer(&self.resolved, 0, &self.download.buffer, 0, bytes);
        }
    }

    /// Reads the settled times, and makes ready for another frame.
    pub fn take(&mut self, gpu: &Gpu) -> PassTimes {
        let ticks = self.download.read(bytemuck::pod_read_unaligned).unwrap_or_default();
        self.passes.take(ticks, gpu.queue.get_timestamp_period().into(), self.recorded.elapsed())
    }
}

struct Pass {
    name: Arc<str>,
    /// A tile-based GPU may skip a render pass with no draws, and its timestamps with it.
    has_work: bool,
}

/// Makes sense of a query set's ticks, which drivers get wrong in several ways.
#[derive(Default)]
struct Passes {
    /// Kept between frames, since most repeat the passes of the last.
    known: Vec<Pass>,
    count: usize,
    has_overflowed: bool,
    draws: u32,
    /// What each pair of queries held the last time. A clock has moved on since.
    stale: [[u64; 2]; MAX_TIMED_PASSES],
}

impl Passes {
    /// The last pair is written again by each pass that there is no other for.
    fn begin(&mut self, mut name: &str, draws: u32, has_work: bool) -> usize {
        self.end_last(draws);
        if self.count == MAX_TIMED_PASSES {
            (self.count, self.has_overflowed, name) = (MAX_TIMED_PASSES - 1, true, LATER_PASSES);
        }
        match self.known.get_mut(self.count) {
            Some(known) if *known.name == *name => known.has_work = has_work,
            Some(known) => *known = Pass { name: name.into(), has_work },
            None => self.known.push(Pass { name: name.into(), has_work }),
        }
        self.count += 1;
        self.count - 1
    }

    fn end_last(&mut self, draws: u32) {
        let has_drawn = std::mem::replace(&mut self.draws, draws) != draws;
        self.known[..self.count].last_mut().into_iter().for_each(|last| last.has_work |= has_drawn);
    }

    /// Nothing, unless every pass that did anything has times that can be believed. `elapsed` is the most that all took.
    fn take(&mut self, mut ticks: [[u64; 2]; MAX_TIMED_PASSES], nanos_per_tick: f64, elapsed: Duration) -> PassTimes {
        let (count, stale) = (std::mem::take(&mut self.count), std::mem::replace(&mut self.stale, ticks));
        let is_sound: [_; MAX_TIMED_PASSES] = std::array::from_fn(|index| {
            let ([start, end], [old_start, old_end]) = (ticks[index], stale[index]);
            0 < start && start <= end && end < u64::MAX && start != old_start && end != old_end
        });
        if let (true, [.., true, true], [.., before, last]) =
            (std::mem::take(&mut self.has_overflowed), is_sound, &mut ticks)
        {
            last[0] = before[1].min(last[1]);
        }
        let passes = self.known[..count].iter().zip(ticks).zip(is_sound);
        let timed = passes.clone().filter_map(|(pass, is_sound)| is_sound.then_some(pass));
        let first = timed.clone().map(|(_, [start, _])| start).min().unwrap_or(0);
        let duration = |ticks: u64| Duration::from_nanos((ticks as f64 * nanos_per_tick) as u64);
        // On Metal the length of a tick is wgpu's guess.
        let is_too_long = timed.clone().any(|(_, [_, end])| duration(end - first) > 2 * elapsed);
        if is_too_long || passes.clone().any(|((pass, _), is_sound)| pass.has_work && !is_sound) {
            return PassTimes::new();
        }
        let time = |(pass, [start, end]): (&Pass, [u64; 2])| PassTime {
            name: Arc::clone(&pass.name),
            offset: duration(start - first),
            duration: duration(end - start),
        };
        timed.map(time).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A frame of a compute pass, a render pass with no draws and one with some. Gives each pass's start and length.
    fn frame(passes: &mut Passes, pairs: [[u64; 2]; 3]) -> Vec<(u128, u128)> {
        [("cull", true), ("empty", false), ("scene", false)].into_iter().for_each(|it| _ = passes.begin(it.0, 0, it.1));
        passes.end_last(7);
        let mut ticks = <[[u64; 2]; MAX_TIMED_PASSES]>::default();
        ticks[..3].copy_from_slice(&pairs);
        let times = passes.take(ticks, 2.0, Duration::from_micros(1));
        times.iter().map(|time| (time.offset.as_nanos(), time.duration.as_nanos())).collect()
    }

    #[test]
    fn a_frame_with_one_unsound_time_has_none() {
        let earlier = [[100, 110], [110, 110], [120, 150]];
        for scene in [
            [0, 0],
            [0, 250],
            [220, 0],
            [220, u64::MAX],
            [u64::MAX; 2],
            [250, 220],
            [120, 150],
            [120, 250],
            [220, 1 << 40],
        ] {
            let mut passes = Passes::default();
            assert_eq!(frame(&mut passes, earlier), [(0, 20), (20, 0), (40, 60)]);
            assert_eq!(frame(&mut passes, [[200, 210], [210, 210], scene]), [], "{scene:?}");
            assert_eq!(frame(&mut passes, [[300, 310], [310, 310], [320, 350]]).len(), 3);
        }
    }

    #[test]
    fn only_a_render_pass_with_no_draws_may_go_untimed() {
        assert_eq!(frame(&mut Passes::default(), [[100, 110], [0, 0], [120, 150]]), [(0, 20), (40, 60)]);
        assert_eq!(frame(&mut Passes::default(), [[0, 0], [110, 110], [120, 150]]), []);
    }
}
