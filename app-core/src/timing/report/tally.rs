//! Running totals over every frame of a run, in a fixed amount of memory.

use std::time::Duration;

use framewright_protocol::{Chore, Counters};

use super::{
    PARTS,
    histogram::Histogram,
    named::{ByName, NamedTimes, OwnCounter},
};
use crate::timing::{
    diagnosis::Evidence,
    figure::Figure,
    frame::Frame,
    part::FramePart,
    settings::TimingSettings,
    spans::{Amount, SpanKind, Total},
};

#[derive(Clone, Debug, Default)]
pub(super) struct Tally {
    pub drawn: u64,
    pub skipped: u64,
    pub merged: u64,
    pub frame_time: Histogram,
    /// Whether any frame time runs between refreshes that were only estimated.
    pub frame_time_is_estimated: bool,
    pub measured_latency: Histogram,
    pub estimated_latency: Histogram,
    pub animation_error: Histogram,
    pub animation_error_is_estimated: bool,
    pub parts: [Histogram; PARTS],
    pub missed: Option<Figure<u64>>,
    /// The fraction of a refresh by which frames have fallen behind.
    arrears: f64,
    pub counters: CounterSums,
    pub own_counters: ByName<OwnCounter>,
    pub spans: NamedTimes,
    pub omitted_spans: u64,
    /// The calls that waited for the renderer.
    pub calls: NamedTimes,
    /// Each of the game's features, summed over the frames in which it was the slowest of them.
    pub features: Vec<(&'static str, Duration)>,
    /// The render side's time on each of [`Chore::ALL`], and how many frames had it.
    pub chores: [(Duration, u64); Chore::ALL.len()],
    pub passes: NamedTimes,
    pub evidence: Evidence,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct CounterSums {
    draw_calls: u64,
    state_changes: u64,
    upload_bytes: u64,
    /// Each with the number of frames that have a count.
    visible_instances: (u64, u64),
    triangles: (u64, u64),
    /// By how much the scale fell short of 100.
    lost_percent: u64,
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
    /// Triangles drawn, in all passes. `None` if no frame has [a count](Counters::triangles).
    pub triangles: Option<f64>,
    /// Bytes sent to the GPU.
    pub upload_bytes: f64,
    /// The [scale](Counters::scale_percent) of the 3D scene, with full size as 100. `None` if no frame had less.
    pub scale_percent: Option<f64>,
}

impl Tally {
    pub fn add_totals(&mut self, totals: &[Total]) {
        for Total { name, amount, lane } in totals {
            match *amount {
                Amount::Time { kind, count, total, longest } => {
                    let times = if kind == SpanKind::Blocked { &mut self.calls } else { &mut self.spans };
                    let entry = times.add(name, count, total, longest);
                    match kind {
                        SpanKind::Idle if lane.is_none() => entry.idle = entry.idle.saturating_add(total),
                        _ if lane.is_none() => entry.on_app_thread = entry.on_app_thread.saturating_add(total),
                        _ => {}
                    }
                }
                Amount::Counter(value) => self.own_counters.add(name, value),
            }
        }
    }

    /// Counts a frame that has been settled, and gives it its limiter. Frames must come in order.
    pub fn add(&mut self, frame: &mut Frame, settings: &TimingSettings) {
        let Some(counters) = frame.counters() else {
            self.skipped += u64::from(frame.render.is_some());
            return;
        };
        self.drawn += 1;
        self.counters.add(counters);
        let chores = frame.chores();
        for ((sum, frames), chore) in self.chores.iter_mut().zip(Chore::ALL) {
            chores.time(chore).into_iter().for_each(|time| (*sum, *frames) = (*sum + time, *frames + 1));
        }
        if let Some((name, time)) = chores.feature {
            match self.features.iter_mut().find(|(known, _)| *known == name) {
                Some((_, sum)) => *sum += time,
                None => self.features.push((name, time)),
            }
        }
        for (histogram, &part) in self.parts.iter_mut().zip(FramePart::ALL) {
            frame.time(part).into_iter().for_each(|time| histogram.add(time));
        }
        match frame.latency() {
            Some(Figure::Measured(latency)) => self.measured_latency.add(latency),
            Some(Figure::Estimated(latency)) => self.estimated_latency.add(latency),
            None => {}
        }
        if let (Some(frame_time), Some(error)) = (frame.settled.frame_time, frame.animation_error()) {
            self.frame_time.add(frame_time.value());
            self.frame_time_is_estimated |= frame_time.is_estimated();
            self.animation_error.add(frame.settled.game_step.abs_diff(frame_time.value()));
            self.animation_error_is_estimated |= error.is_estimated();
            self.count_missed(frame, frame_time);
            self.evidence.add(frame, settings);
        }
    }

    /// Counts the refreshes that repeated a frame, apart from those that the frame-rate cap asks for.
    fn count_missed(&mut self, frame: &Frame, frame_time: Figure<Duration>) {
        let Some(period) = frame.period.filter(|period| !period.is_zero()) else { return };
        let is_measured = matches!(frame.shown, Some(Figure::Measured(_)));
        let on_refreshes = (is_measured || frame_time.is_estimated()).then_some(frame_time);
        let refreshes = frame_time.value().div_duration_f64(period);
        let allowed = frame.app.min_frame_time.map_or(1.0, |cap| cap.div_duration_f64(period).max(1.0));
        // A display with variable refresh waits for a heavy frame, and repeats nothing.
        let is_awaited = frame.has_variable_refresh && frame.busy() > period;
        let allowed = if is_awaited { refreshes.round() } else { allowed };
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
        self.lost_percent += counters.scale_percent.map_or(0, |percent| u64::from(100 - percent));
        let add = |(sum, frames): (u64, u64), count: Option<u64>| {
            (sum + count.unwrap_or(0), frames + u64::from(count.is_some()))
        };
        self.visible_instances = add(self.visible_instances, counters.visible_instances.map(u64::from));
        self.triangles = add(self.triangles, counters.triangles);
    }

    pub fn mean(self, frames: u64) -> Option<MeanCounters> {
        let mean = |sum: u64, frames: u64| (frames > 0).then(|| sum as f64 / frames as f64);
        Some(MeanCounters {
            draw_calls: mean(self.draw_calls, frames)?,
            state_changes: mean(self.state_changes, frames)?,
            visible_instances: mean(self.visible_instances.0, self.visible_instances.1),
            triangles: mean(self.triangles.0, self.triangles.1),
            upload_bytes: mean(self.upload_bytes, frames)?,
            scale_percent: mean(100 * frames - self.lost_percent, frames).filter(|_| self.lost_percent > 0),
        })
    }
}
