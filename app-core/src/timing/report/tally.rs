//! Running totals over every frame of a run, in a fixed amount of memory.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use framewright_protocol::Counters;

use super::{PARTS, PartTimes, histogram::Histogram, hitch::Slowest, named::NamedTimes};
use crate::timing::{Figure, FramePart, FrameRecord};

#[derive(Clone, Debug, Default)]
pub(in crate::timing) struct Tally {
    /// Earlier frames only serve as the frame before.
    first_counted: u64,
    previous: Previous,
    pub(super) drawn: u64,
    pub(super) skipped: u64,
    pub merged: u64,
    pub(super) frame_time: Histogram,
    /// Whether any frame time runs between refreshes that were only reckoned.
    pub(super) frame_time_is_estimated: bool,
    pub(super) measured_latency: Histogram,
    pub(super) estimated_latency: Histogram,
    pub(super) parts: [Histogram; PARTS],
    pub(super) missed: Option<Figure<u64>>,
    /// The fraction of a refresh by which frames have fallen behind.
    arrears: f64,
    pub(super) counters: CounterSums,
    pub(super) spans: NamedTimes,
    pub(super) passes: NamedTimes,
    pub(super) slowest: Slowest,
}

#[derive(Clone, Debug, Default)]
struct Previous {
    rendered: Option<Instant>,
    presented: Option<Instant>,
    shown: Option<Figure<Instant>>,
    parts: PartTimes,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct CounterSums {
    draw_calls: u64,
    state_changes: u64,
    upload_bytes: u64,
    visible_instances: u64,
    frames_with_visible: u64,
}

/// What a drawn frame did, on average.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MeanCounters {
    /// Draw commands recorded.
    pub draw_calls: f64,
    /// Pipelines, bind groups and buffers set.
    pub state_changes: f64,
    /// Instances inside a camera's frustum. `None` if no frame has [a count](Counters::visible_instances).
    pub visible_instances: Option<f64>,
    /// Bytes sent to the GPU.
    pub upload_bytes: f64,
}

impl Tally {
    pub fn restart_from(&mut self, frame: u64) {
        *self = Self { first_counted: frame, previous: self.previous.clone(), ..Self::default() };
    }

    pub fn add_span(&mut self, name: &str, time: Duration) -> Arc<str> {
        self.spans.add(name, time).clone()
    }

    /// Counts a frame, and fills in what it owes to the one before. Frames must come in order.
    pub fn add(&mut self, record: &mut FrameRecord) {
        let spans = record.render_spans();
        let (started, rendered) = (spans.first().map(|span| span.start), spans.last().map(|span| span.end));
        let presented = record.presented();
        record.idle = started.zip(self.previous.rendered).map(|(started, previous)| started - previous);
        let between_refreshes = match (self.previous.shown, record.shown) {
            (Some(Figure::Measured(before)), Some(Figure::Measured(at))) => Some(Figure::Measured(at - before)),
            (Some(Figure::Estimated(before)), Some(Figure::Estimated(at))) if at > before => {
                Some(Figure::Estimated(at - before))
            }
            _ => None,
        };
        // A virtual display has yet to show the last few frames of a run.
        let awaited = between_refreshes.is_none() && record.vsync() && matches!(self.missed, Some(Figure::Measured(_)));
        let between_presents = presented.zip(self.previous.presented).map(|(at, before)| at - before);
        record.frame_time = between_refreshes.map(Figure::value).or(between_presents.filter(|_| !awaited));

        let parts: PartTimes = std::array::from_fn(|index| record.time(FramePart::ALL[index]));
        let before =
            std::mem::replace(&mut self.previous, Previous { rendered, presented, shown: record.shown, parts });
        if record.frame() < self.first_counted || record.render.is_none() {
            return;
        }
        let Some(counters) = record.counters() else {
            self.skipped += 1;
            return;
        };

        self.drawn += 1;
        self.counters.add(counters);
        for (histogram, time) in self.parts.iter_mut().zip(parts) {
            time.into_iter().for_each(|time| histogram.add(time));
        }
        for (name, time) in record.passes() {
            self.passes.add(name, time);
        }
        match record.latency() {
            Some(Figure::Measured(latency)) => self.measured_latency.add(latency),
            Some(Figure::Estimated(latency)) => self.estimated_latency.add(latency),
            None => {}
        }
        if let Some(frame_time) = record.frame_time {
            self.frame_time.add(frame_time);
            self.frame_time_is_estimated |= between_refreshes.is_some_and(|time| time.is_estimated());
            self.slowest.offer(record, frame_time, parts, &before.parts);
            self.count_missed(record, frame_time, between_refreshes);
        }
    }

    /// Counts the refreshes that repeated a frame, apart from those that the frame-rate cap asks for.
    fn count_missed(&mut self, record: &FrameRecord, frame_time: Duration, on_refreshes: Option<Figure<Duration>>) {
        let Some(period) = record.period.filter(|period| !period.is_zero()) else { return };
        let refreshes = frame_time.div_duration_f64(period);
        let allowed = record.app.min_frame_time.map_or(1.0, |cap| cap.div_duration_f64(period).max(1.0));
        // Frames that came early make up for late ones only as far as a swapchain can hold them.
        self.arrears =
            (self.arrears + if on_refreshes.is_some() { refreshes.round() } else { refreshes } - allowed).max(-2.0);
        let missed = (self.arrears + 0.01).floor().max(0.0);
        self.arrears -= missed;

        let total = self.missed.map_or(0, Figure::value) + missed as u64;
        let measured = matches!(on_refreshes, Some(Figure::Measured(_)))
            && self.missed.is_none_or(|so_far| !so_far.is_estimated());
        self.missed = Some(if measured { Figure::Measured(total) } else { Figure::Estimated(total) });
    }
}

impl CounterSums {
    fn add(&mut self, counters: Counters) {
        self.draw_calls += u64::from(counters.draw_calls);
        self.state_changes += u64::from(counters.state_changes);
        self.upload_bytes += counters.upload_bytes;
        if let Some(visible) = counters.visible_instances {
            self.visible_instances += u64::from(visible);
            self.frames_with_visible += 1;
        }
    }

    pub fn mean(self, frames: u64) -> Option<MeanCounters> {
        let mean = |sum: u64, frames: u64| (frames > 0).then(|| sum as f64 / frames as f64);
        Some(MeanCounters {
            draw_calls: mean(self.draw_calls, frames)?,
            state_changes: mean(self.state_changes, frames)?,
            visible_instances: mean(self.visible_instances, self.frames_with_visible),
            upload_bytes: mean(self.upload_bytes, frames)?,
        })
    }
}
