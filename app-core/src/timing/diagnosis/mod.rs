//! What limits the frame rate, and what would if that were faster.
//!
//! Each frame gets a limiter, and the verdict weighs the frames by their time. What-ifs come from a model of the
//! pipeline, through which the frames are played again as they are settled. So all of it covers the whole run in fixed memory.

mod limiter;
mod model;
mod settle;
mod shares;
mod stretches;

use std::time::Duration;

pub use self::stretches::Stretch;
use self::{
    limiter::Limiter,
    model::{Demand, PipelineModel},
    shares::Shares,
    stretches::Stretches,
};
pub(super) use self::{limiter::Throttle, settle::PipelineProgress};
use super::{
    frame::Frame,
    settings::{Mode, TimingSettings},
    verdict::{Sides, Verdict},
    words::Millis,
};

/// A verdict, with the reasons for it. Each frame counts for as long as it took.
#[derive(Clone, Debug, PartialEq)]
pub struct Diagnosis {
    verdict: Verdict,
    evidence: String,
    what_if: String,
    fps_if_faster: Option<f64>,
    pub(super) shares: Shares,
    fps_without: [Option<f64>; 4],
    /// The work of the app, the render side and the GPU in a mean frame.
    pub(super) loads: [Duration; 3],
    /// The mean of the shortest frames that the display and the cap allowed.
    pub(super) shortest_frame: Duration,
    /// What held frames back for longest, if the run was display-bound.
    pub(super) throttle: Option<Throttle>,
}

impl Diagnosis {
    /// What limits the frame rate.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// The share of the run's time in which one side was the limit, from 0 to 1. The four add up to 1:
    /// a balanced frame counts equally for its sides, so `Balanced` has no share.
    pub fn share(&self, side: Verdict) -> f64 {
        self.shares.of(side)
    }

    /// The figures behind the verdict, in a sentence.
    pub fn evidence(&self) -> &str {
        &self.evidence
    }

    /// An estimate of the most that lifting the limit could give, before something else takes over.
    /// `None` if nothing else is known to take any time.
    pub fn fps_if_faster(&self) -> Option<f64> {
        self.fps_if_faster
    }

    /// An estimate of the frame rate if one side took no time. For `DisplayBound` that is without vsync, a cap or idle time.
    pub fn fps_without(&self, side: Verdict) -> Option<f64> {
        self.fps_without[Sides::index_of(side)?]
    }

    /// [`fps_if_faster`](Self::fps_if_faster) and what would then be the limit, in a sentence.
    pub fn what_if(&self) -> &str {
        &self.what_if
    }
}

/// What the frames so far say about their limits.
#[derive(Clone, Debug, Default)]
pub(super) struct Evidence {
    limiter: Limiter,
    shares: Shares,
    /// The time of the display-bound frames that came last.
    on_time: Duration,
    stretches: Stretches,
    /// One for each set of the three working sides, and one for the display: by [`Sides`], from 1.
    models: [PipelineModel; Sides::DISPLAY.0 as usize],
    frames: u32,
    /// Sums over all the frames that were taken in.
    frame_time: Duration,
    loads: [Duration; 3],
    blocked: Duration,
    shortest: Duration,
    throttled: [Duration; Throttle::NAMES.len()],
    gpu_is_timed: bool,
    is_serial: bool,
}

impl Evidence {
    /// Takes in a frame that has been settled, and gives it its limiter.
    pub fn add(&mut self, frame: &mut Frame, settings: &TimingSettings) {
        let Some(frame_time) = frame.frame_time() else { return };
        let limit = self.limiter.judge(frame, frame_time, settings.refresh_period);
        frame.settled.limiter = Some(limit.sides);
        let shares = Shares::of_frame(limit.sides, frame_time, self.absorbed(frame, limit.sides, frame_time));
        self.shares.merge(shares);
        self.stretches.add(frame, limit.sides, frame_time, shares);
        let demand = Demand::new(frame, limit, settings.pacing);
        self.models.iter_mut().zip(1..).for_each(|(model, lifted)| model.play(demand, Sides(lifted)));

        self.frames = self.frames.saturating_add(1);
        self.frame_time += frame_time;
        self.loads.iter_mut().zip(frame.loads()).for_each(|(sum, load)| *sum += load);
        self.blocked += frame.app.blocked;
        self.shortest += limit.throttle.map_or(Duration::ZERO, |(_, shortest)| shortest);
        limit.throttle.into_iter().for_each(|(throttle, _)| self.throttled[throttle as usize] += frame_time);
        self.gpu_is_timed |= frame.gpu_time().is_some();
        self.is_serial = frame.app.mode == Mode::Serial;
    }

    /// A late frame's work can be longer than the frame. The display was showing queued frames meanwhile, and so
    /// their time was not the spare time that it seemed.
    fn absorbed(&mut self, frame: &Frame, limiter: Sides, frame_time: Duration) -> Duration {
        let on_time = std::mem::take(&mut self.on_time);
        if limiter == Sides::DISPLAY {
            self.on_time = on_time + frame_time;
            return Duration::ZERO;
        }
        frame.busy().saturating_sub(frame_time).min(on_time)
    }

    pub fn conclude(self) -> (Option<Diagnosis>, Vec<Stretch>) {
        let (limiter, model) = (self.shares.limiter(), |sides: Sides| &self.models[usize::from(sides.0) - 1]);
        let diagnosis = (self.frames > 0).then(|| Diagnosis {
            verdict: limiter.verdict(),
            evidence: self.in_words(limiter),
            what_if: self.what_if(limiter, model(limiter)),
            fps_if_faster: model(limiter).fps(),
            shares: self.shares,
            loads: self.loads.map(|sum| sum / self.frames),
            shortest_frame: self.shortest / self.frames,
            throttle: (limiter == Sides::DISPLAY).then(|| self.throttle()),
            fps_without: std::array::from_fn(|side| model(Sides(1 << side)).fps()),
        });
        (diagnosis, self.stretches.finish())
    }

    fn in_words(&self, limiter: Sides) -> String {
        let mean = |sum: Duration| Millis(sum / self.frames);
        let ([app, render, gpu], frame) = (self.loads.map(mean), mean(self.frame_time));
        let gpu = match self.gpu_is_timed {
            true => format!("the GPU {gpu}"),
            false if self.loads[2] > self.frame_time / 10 => format!("the GPU, which is not timed, about {gpu}"),
            false => "the GPU is not timed".to_owned(),
        };
        let mut words = format!("in a mean frame of {frame}, the app works {app}, the render side {render} and {gpu}");
        if self.blocked > self.frame_time / 20 {
            words += &format!("; calls that wait for the renderer block the app for {}", mean(self.blocked));
        }
        if limiter == Sides::DISPLAY {
            words += &format!("; the rest is spent waiting for {}", self.name_of(3));
        } else if self.is_serial {
            words += "; in serial mode the first two add up";
        }
        words
    }

    fn what_if(&self, limiter: Sides, model: &PipelineModel) -> String {
        let names = limiter.indices().map(|side| self.name_of(side)).collect::<Vec<_>>().join(" and ");
        let change =
            if limiter == Sides::DISPLAY { format!("without {names}") } else { format!("with {names} faster") };
        let what_if = match (model.fps(), self.name_of(model.busiest())) {
            (Some(fps), next) => format!("{change}, up to {fps:.0} frames a second (estimated), set by {next}"),
            (None, _) => format!("{change}, nothing else that is timed would set a limit"),
        };
        // Where late frames also wait for a refresh, turning vsync off is the tempting answer.
        let is_gain = |fps: &f64| fps * self.frame_time.as_secs_f64() > 1.05 * f64::from(self.frames);
        let unthrottled = self.models[usize::from(Sides::DISPLAY.0) - 1].fps().filter(is_gain);
        match unthrottled.filter(|_| limiter != Sides::DISPLAY && !self.shortest.is_zero()) {
            Some(fps) => format!("{what_if}; as it is but without {}, {fps:.0}", self.name_of(3)),
            None => what_if,
        }
    }

    /// The display goes by the name of what held frames for longest.
    fn name_of(&self, side: usize) -> &'static str {
        if Sides::DISPLAY.has(side) { Throttle::NAMES[self.throttle() as usize] } else { Sides::ALL[side].1 }
    }

    fn throttle(&self) -> Throttle {
        Throttle::ALL.into_iter().max_by_key(|&throttle| self.throttled[throttle as usize]).unwrap_or(Throttle::Vsync)
    }
}
