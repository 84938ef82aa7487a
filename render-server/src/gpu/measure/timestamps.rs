//! Times each node of a frame on the GPU.
//!
//! A node has a timestamp before its first command, and lasts until the next node's. So the nodes add up to the whole frame.
//! Its passes write a second as they end, since a tile-based GPU starts one pass before it has finished the last.

use std::{sync::Arc, time::Duration};

use framewright_protocol::{PassTime, PassTimes};
use rustc_hash::FxHashSet;
use web_time::Instant;

use crate::gpu::{device::Gpu, transfers::download::Download};

/// How many queries the first set has, and each later one. Metal allows few sets.
const FIRST_SET: u32 = 128;
const LATER_SETS: u32 = wgpu::QUERY_SET_MAX_QUERIES;
/// Past this many names, those that are no longer in use are forgotten.
const MAX_NAMES: usize = 4096;

/// The queries of one node.
#[derive(Clone, Copy)]
pub(in crate::gpu) struct Queries<'a> {
    pub set: &'a wgpu::QuerySet,
    /// `None` if it has been written already.
    pub start: Option<u32>,
    pub end: u32,
}

/// The timestamps of one frame.
pub(in crate::gpu) struct Timestamps {
    device: wgpu::Device,
    sets: Vec<wgpu::QuerySet>,
    resolved: wgpu::Buffer,
    pub download: Download,
    pub nodes: TimedNodes,
    /// Taken in turn, so that the app has let go of each by the time that it is filled again.
    sent: [PassTimes; 4],
    /// No node of the frame began before this.
    recorded: Instant,
}

impl Timestamps {
    pub fn new(gpu: &Gpu) -> Option<Self> {
        gpu.caps.has_timestamps().then(|| {
            let (resolved, download) = buffers(gpu, FIRST_SET);
            let (device, sets, nodes, sent) =
                (gpu.device.clone(), Vec::new(), TimedNodes::default(), Default::default());
            Self { device, sets, resolved, download, nodes, sent, recorded: Instant::now() }
        })
    }

    /// Starts a node, unless the last one has this name.
    pub fn enter(&mut self, name: &str, command: Command) -> Queries<'_> {
        let is_new = self.nodes.enter(name, command);
        let first = 2 * (self.nodes.count as u32 - 1);
        let (set, start) =
            first.checked_sub(FIRST_SET).map_or((0, first), |later| (1 + later / LATER_SETS, later % LATER_SETS));
        if set as usize == self.sets.len() {
            let (ty, count) = (wgpu::QueryType::Timestamp, if set == 0 { FIRST_SET } else { LATER_SETS });
            self.sets.push(self.device.create_query_set(&wgpu::QuerySetDescriptor { label: None, ty, count }));
        }
        Queries { set: &self.sets[set as usize], start: is_new.then_some(start), end: start + 1 }
    }

    /// Returns the query that is still to be written, if the frame does not end with a pass.
    pub fn end_frame(&mut self, gpu: &Gpu) -> Option<Queries<'_>> {
        self.recorded = Instant::now();
        let queries = 2 * self.nodes.count as u32;
        if u64::from(queries * wgpu::QUERY_SIZE) > self.resolved.size() {
            (self.resolved, self.download) = buffers(gpu, queries.next_power_of_two());
        }
        let name = Arc::clone(&self.nodes.last().filter(|last| last.ends_with_copies)?.name);
        Some(self.enter(&name, Command::Pass))
    }

    /// Records a copy of the times to `download`.
    pub fn resolve(&self, encoder: &mut wgpu::CommandEncoder) {
        let (all, mut done) = (2 * self.nodes.count as u32, 0);
        for set in &self.sets {
            if let count @ 1.. = set.count().min(all - done) {
                encoder.resolve_query_set(set, 0..count, &self.resolved, (done * wgpu::QUERY_SIZE).into());
                done += count;
            }
        }
        encoder.copy_buffer_to_buffer(&self.resolved, 0, &self.download.buffer, 0, u64::from(all * wgpu::QUERY_SIZE));
    }

    /// Reads the settled times, and makes ready for another frame.
    pub fn take(&mut self, gpu: &Gpu) -> PassTimes {
        self.sent.rotate_left(1);
        let Self { nodes, sent: [times, ..], recorded, .. } = self;
        let nanos_per_tick = gpu.queue.get_timestamp_period().into();
        let found = self.download.read(|bytes| {
            let ticks = bytes.chunks_exact(size_of::<[u64; 2]>()).map(bytemuck::pod_read_unaligned);
            nodes.times(ticks, nanos_per_tick, recorded.elapsed()).map(|found| times.refill(found))
        });
        nodes.count = 0;
        found.flatten().map(|()| times.clone()).unwrap_or_default()
    }
}

fn buffers(gpu: &Gpu, queries: u32) -> (wgpu::Buffer, Download) {
    let (bytes, usage) = (u64::from(queries * wgpu::QUERY_SIZE), wgpu::BufferUsages::QUERY_RESOLVE);
    (gpu.buffer("timestamps", bytes, usage | wgpu::BufferUsages::COPY_SRC), Download::new(gpu, "timestamps", bytes))
}

/// What a node is about to record.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::gpu) enum Command {
    /// Anything outside a pass.
    Copy,
    /// A pass, which writes the node's second query as it ends.
    Pass,
    /// Draws, in a pass that an earlier node has begun.
    Draws,
}

#[derive(Default)]
struct TimedNode {
    name: Arc<str>,
    /// The node whose second query its last pass writes.
    ended_by: Option<usize>,
    ends_with_copies: bool,
    /// A tile-based GPU may skip any other pass, and its timestamps with it.
    has_draws: bool,
    /// What its queries held the last time. A clock has moved on since.
    stale: [u64; 2],
    /// What they hold now, where that can be believed.
    ticks: [Option<u64>; 2],
}

/// Makes sense of a query set's ticks, which drivers get wrong in several ways.
#[derive(Default)]
pub(in crate::gpu) struct TimedNodes {
    /// Kept between frames, since most repeat the nodes of the last.
    known: Vec<TimedNode>,
    count: usize,
    names: FxHashSet<Arc<str>>,
}

impl TimedNodes {
    /// Those of the frame so far.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.known[..self.count].iter().map(|node| &*node.name)
    }

    pub fn note_draws(&mut self) {
        self.last().into_iter().for_each(|last| last.has_draws = true);
    }

    fn last(&mut self) -> Option<&mut TimedNode> {
        self.known[..self.count].last_mut()
    }

    /// Returns whether it is a new node.
    fn enter(&mut self, name: &str, command: Command) -> bool {
        let open_pass = self.last().filter(|_| command == Command::Draws).and_then(|last| last.ended_by.take());
        let is_new = self.last().is_none_or(|last| *last.name != *name);
        self.count += usize::from(is_new);
        self.known.resize_with(self.known.len().max(self.count), TimedNode::default);
        let node = &mut self.known[self.count - 1];
        if *node.name != *name {
            if self.names.len() >= MAX_NAMES {
                self.names.clear();
            }
            node.name = self.names.get(name).cloned().unwrap_or_else(|| name.into());
            self.names.insert(Arc::clone(&node.name));
        }
        node.has_draws &= !is_new;
        node.ends_with_copies = command == Command::Copy;
        node.ended_by = match command {
            Command::Copy => node.ended_by.filter(|_| !is_new),
            Command::Pass => Some(self.count - 1),
            Command::Draws => open_pass,
        };
        is_new
    }

    /// Nothing, unless every node that drew has times that can be believed. `elapsed` is the most that all took.
    fn times(
        &mut self,
        ticks: impl Iterator<Item = [u64; 2]>,
        nanos_per_tick: f64,
        elapsed: Duration,
    ) -> Option<impl Iterator<Item = PassTime>> {
        for (node, ticks) in self.known[..self.count].iter_mut().zip(ticks) {
            let stale = std::mem::replace(&mut node.stale, ticks);
            node.ticks = [0, 1].map(|at| Some(ticks[at]).filter(|tick| ![0, u64::MAX, stale[at]].contains(tick)));
        }
        let nodes = &self.known[..self.count];
        let end_of = |node: &TimedNode| nodes[node.ended_by?].ticks[1].filter(|&end| Some(end) >= node.ticks[0]);
        let is_sound =
            |node: &TimedNode| node.ticks[0].is_some() && node.ended_by.is_none_or(|_| end_of(node).is_some());
        let timed = nodes.iter().filter_map(move |node| Some((node, node.ticks[0]?)));
        let first = timed.clone().next()?.1;
        let since_first =
            move |tick: u64| Duration::from_nanos((tick.saturating_sub(first) as f64 * nanos_per_tick) as u64);
        let next_starts = timed.clone().skip(1).map(|(_, start)| start).chain([0]);
        let times = timed.zip(next_starts).scan(Duration::ZERO, move |end, ((node, _), next)| {
            let offset = std::mem::replace(end, since_first(end_of(node).unwrap_or(0).max(next)).max(*end));
            Some(PassTime { name: Arc::clone(&node.name), offset, duration: *end - offset })
        });
        // On Metal the length of a tick is wgpu's guess.
        let is_too_long = times.clone().any(|time| time.offset + time.duration > 2 * elapsed);
        (!is_too_long && nodes.iter().all(|node| !node.has_draws || is_sound(node))).then_some(times)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A frame of uploads, a render pass with no draws, and one that two nodes draw in. Gives each node's start and length.
    fn frame(nodes: &mut TimedNodes, ticks: [[u64; 2]; 4]) -> Vec<(u128, u128)> {
        nodes.count = 0;
        nodes.enter("uploads", Command::Copy);
        nodes.enter("empty", Command::Pass);
        for (name, command) in [("scene", Command::Pass), ("scene", Command::Draws), ("map: scene", Command::Draws)] {
            nodes.enter(name, command);
            nodes.note_draws();
        }
        let times = nodes.times(ticks.into_iter(), 2.0, Duration::from_micros(1));
        times.into_iter().flatten().map(|time| (time.offset.as_nanos(), time.duration.as_nanos())).collect()
    }

    #[test]
    fn a_frame_with_one_unsound_time_has_none() {
        let earlier = [[100, 0], [110, 112], [120, 150], [140, 0]];
        let unsound = [[0, 250], [220, 0], [220, u64::MAX], [220, 230], [120, 250], [220, 150], [220, 1 << 40]];
        for scene in unsound {
            let mut nodes = TimedNodes::default();
            assert_eq!(frame(&mut nodes, earlier), [(0, 20), (20, 20), (40, 40), (80, 20)]);
            assert_eq!(frame(&mut nodes, [[200, 0], [210, 210], scene, [240, 0]]), [], "{scene:?}");
            assert_eq!(frame(&mut nodes, [[300, 0], [310, 310], [320, 350], [340, 0]]).len(), 4);
        }
    }

    #[test]
    fn a_node_with_no_draws_may_go_untimed_and_passes_that_overlap_are_counted_once() {
        let skipped = [[100, 0], [0, 0], [120, 150], [140, 0]];
        assert_eq!(frame(&mut TimedNodes::default(), skipped), [(0, 40), (40, 40), (80, 20)]);
        let overlapping = [[100, 0], [110, 130], [120, 150], [140, 0]];
        assert_eq!(frame(&mut TimedNodes::default(), overlapping), [(0, 20), (20, 40), (60, 20), (80, 20)]);
    }
}
