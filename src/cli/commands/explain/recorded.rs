//! Holding a redraw against the run that was recorded, so that no culprit is named for the wrong frame.

use std::{collections::BTreeMap, path::Path, time::Duration};

use framewright::{Renderer, timing::Counters};
use framewright_app::{
    capture::{Reader, RecordedTimes},
    timing::FrameCost,
};

use crate::output::text::millis;

/// A time that is this many times another, and this much longer, is not that of the same work.
const RATIO: f64 = 2.5;
const LEAST_DIFFERENCE: Duration = Duration::from_millis(4);
/// A hitch takes this many times as long as usual.
const HITCH: f64 = 1.5;
const MIB: f64 = 1048576.0;
/// A window spreads a large upload over about this many frames at most.
const UPLOAD_FRAMES: usize = 30;
/// How many of the run's slowest frames are tried before a usual one.
const SLOWEST: usize = 3;

pub struct RecordedRun {
    frames: BTreeMap<u64, RecordedTimes>,
    /// The frame that a flight recorder saved the file for.
    pub hitch: Option<u64>,
    /// If not, only counters can be compared.
    is_same_device: bool,
}

/// What a frame took when it was drawn again.
#[derive(Clone, Copy)]
pub struct Redraw {
    pub wall: Duration,
    pub counters: Counters,
}

fn is_much_longer(time: Duration, other: Duration) -> bool {
    time > other.mul_f64(RATIO) && time > other + LEAST_DIFFERENCE
}

fn longest_side(cost: &FrameCost) -> Duration {
    cost.render.max(cost.gpu.unwrap_or_default())
}

impl RecordedRun {
    /// Damage past the frame that is `wanted` is no obstacle.
    pub fn read(path: &Path, wanted: Option<u64>, renderer: &Renderer) -> anyhow::Result<Self> {
        let (reader, mut frames, device) = (Reader::open(path)?, BTreeMap::new(), renderer.device());
        let origin = reader.origin().clone();
        if let Err(error) = reader.read_times(&renderer.limits(), &mut frames)
            && wanted.is_none_or(|wanted| !frames.contains_key(&wanted))
        {
            return Err(error.into());
        }
        let is_same_device = origin.device == format!("{} ({})", device.name, device.backend);
        Ok(Self { hitch: origin.hitch.filter(|hitch| frames.contains_key(hitch)), frames, is_same_device })
    }

    pub fn len(&self) -> usize {
        self.frames.len()
    }

    /// Slowest first. A full frame is slow for the capture's own sake, and is left out.
    fn costs(&self) -> Vec<FrameCost> {
        let mut costs: Vec<_> = self.frames.values().filter(|it| !it.is_full).filter_map(|it| it.drawing).collect();
        costs.sort_by_key(|cost| std::cmp::Reverse(longest_side(cost)));
        costs
    }

    /// The frames that were slowest to draw, and then a usual one. There are none if the file has no costs.
    pub fn candidates(&self) -> Vec<u64> {
        let costs = self.costs();
        let usual = costs.get((costs.len() / 2).max(SLOWEST));
        costs.iter().take(SLOWEST).chain(usual).map(|cost| cost.frame).collect()
    }

    /// The frame whose changes `frame` was busy with. In a window, a large upload lands some frames after its change.
    pub fn origin_of_work(&self, frame: u64) -> u64 {
        let uploaded = self.frames.get(&frame).and_then(|it| it.drawing).map_or(0, |cost| cost.upload_bytes);
        let recent = self.frames.range(..=frame).rev().take(UPLOAD_FRAMES).take_while(|(_, it)| !it.is_full);
        let mut large = recent.filter(|(_, it)| uploaded as f64 > MIB && it.asset_bytes as u64 > uploaded / 2);
        large.next().map_or(frame, |(&number, _)| number)
    }

    /// The share of the frame's time by which it passed a usual frame, if it was a hitch to draw.
    pub fn growth(&self, frame: u64) -> Option<f64> {
        let (time, usual) = (longest_side(&self.frames.get(&frame).filter(|it| !it.is_full)?.drawing?), self.usual());
        (time > usual.mul_f64(HITCH) + LEAST_DIFFERENCE).then(|| 1.0 - usual.div_duration_f64(time))
    }

    /// Whether the render side had so much to do in the frame that the GPU's timestamps would miss a part of the answer.
    pub fn was_render_side_busy(&self, frame: u64) -> bool {
        let cost = self.frames.get(&frame).filter(|it| !it.is_full).and_then(|it| it.drawing);
        cost.is_some_and(|cost| cost.gpu.is_some_and(|gpu| cost.render > gpu / 2))
    }

    fn usual(&self) -> Duration {
        let costs = self.costs();
        costs.get(costs.len() / 2).map_or(Duration::ZERO, longest_side)
    }

    /// What each side took for the frame, as far as the file says.
    pub fn in_words(&self, frame: u64) -> Option<String> {
        let RecordedTimes { app, drawing, .. } = self.frames.get(&frame)?;
        let sides = [
            ("the app", Some(*app)),
            ("the render side", drawing.map(|it| it.render)),
            ("the GPU", drawing.and_then(|it| it.gpu)),
        ];
        let known = sides.into_iter().filter_map(|(side, time)| Some(format!("{side} {:.2} ms", millis(time?))));
        let place = if self.is_same_device { "" } else { ", on another device" };
        Some(known.collect::<Vec<_>>().join(", ") + place)
    }

    /// Why the frame was slow in the run for a reason that drawing it again does not show, if it was.
    pub fn mismatch(&self, frame: u64, Redraw { wall, counters }: Redraw) -> Option<String> {
        let times = self.frames.get(&frame).filter(|times| !times.is_full)?;
        let (drawing, again) = (times.drawing.as_ref().map_or(wall, longest_side), millis(wall));
        let mut apps: Vec<_> = self.frames.values().map(|it| it.app).collect();
        let usual_app = *apps.select_nth_unstable(self.frames.len() / 2).1;
        if is_much_longer(times.app, drawing) && (self.hitch == Some(frame) || is_much_longer(times.app, usual_app)) {
            let span = times.span.as_ref().map_or("outside any span".into(), |span| format!("in the span {span:?}"));
            return Some(format!(
                "the app worked {:.2} ms on it, mostly {span}, and it draws in {again:.2} ms",
                millis(times.app)
            ));
        }
        let cost = times.drawing?;
        // The redraw does the two in turn.
        let (usual, total) = (self.usual(), cost.render.saturating_add(cost.gpu.unwrap_or_default()));
        let side = if cost.render == drawing { "the render side" } else { "the GPU" };
        let both =
            format!("it took {:.2} ms in the run, mostly on {side}, and draws again in {again:.2} ms", millis(total));
        let is_longer = !self.is_same_device || total > wall.mul_f64(HITCH) + LEAST_DIFFERENCE;
        let triangles = cost.triangles.zip(counters.triangles).filter(|&(a, b)| a.max(b) > 3 * a.min(b) + 10_000);
        if self.hitch == Some(frame) && drawing < usual.mul_f64(HITCH) {
            Some("neither the render side nor the GPU took longer than usual for it. The run's report has the wait that did".into())
        } else if cost.has_new_pipeline && is_longer && (drawing > usual.mul_f64(HITCH) || is_much_longer(total, wall))
        {
            Some(format!("{both}: the run met a new pipeline in it"))
        } else if is_longer && cost.upload_bytes as f64 > RATIO * counters.upload_bytes as f64 + MIB {
            let [then, now] = [cost.upload_bytes, counters.upload_bytes].map(|bytes| bytes as f64 / MIB);
            Some(format!("it uploaded {then:.1} MiB in the run, and {now:.1} MiB when drawn again"))
        } else if let Some((then, now)) = triangles {
            Some(format!(
                "it had {then} triangles in the run, and {now} when drawn again. The run may have culled in another way"
            ))
        } else {
            let why = match cost.upload_bytes as f64 / MIB {
                size @ 1.0.. => format!("It uploaded {size:.1} MiB, which can cost more the first time"),
                _ => "A capture lacks the game's own features and stages, and other programs' load".into(),
            };
            (self.is_same_device && is_much_longer(total, wall)).then(|| format!("{both}. {why}"))
        }
    }
}
