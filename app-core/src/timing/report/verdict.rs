//! What limits the frame rate, and what would if that were faster.

use std::{fmt, time::Duration};

use super::{Millis, PartTimes, index_of};
use crate::timing::{FramePart, Mode};

/// Two loads closer than this ratio are level.
const LEVEL: f64 = 1.12;

/// What limits the frame rate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// The app's own work.
    AppBound,
    /// The render side's stages.
    RenderBound,
    /// The GPU.
    GpuBound,
    /// The display's refresh rate, or the frame-rate cap. Everything else has time to spare.
    DisplayBound,
    /// Two or more of the app, the render side and the GPU, about equally.
    Balanced,
}

impl Verdict {
    /// The name in reports, such as `app-bound`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::AppBound => "app-bound",
            Self::RenderBound => "render-bound",
            Self::GpuBound => "gpu-bound",
            Self::DisplayBound => "display-bound",
            Self::Balanced => "balanced",
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A verdict, with the reasons for it. It rests on the usual frame, so hitches do not sway it.
#[derive(Clone, Debug, PartialEq)]
pub struct Diagnosis {
    verdict: Verdict,
    evidence: String,
    what_if: String,
    fps_if_faster: Option<f64>,
}

impl Diagnosis {
    /// What limits the frame rate.
    pub fn verdict(&self) -> Verdict {
        self.verdict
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

    /// [`fps_if_faster`](Self::fps_if_faster) and what would then be the limit, in a sentence.
    pub fn what_if(&self) -> &str {
        &self.what_if
    }
}

/// The median frame, and the conditions that it ran under.
pub(super) struct Typical<'a> {
    /// Under vsync this is a trimmed mean, since the median is one refresh until half of all frames miss theirs.
    pub frame_time: Duration,
    pub median_frame_time: Duration,
    pub parts: &'a PartTimes,
    pub mode: Mode,
    pub vsync: bool,
    pub period: Option<Duration>,
    pub cap: Option<Duration>,
}

/// Something that a frame cannot be shorter than.
#[derive(Clone, Copy)]
struct Limit {
    name: &'static str,
    verdict: Verdict,
    time: Duration,
}

impl Typical<'_> {
    pub fn diagnose(&self) -> Diagnosis {
        let (gpu, gpu_evidence) = self.gpu_load();
        let mut loads = [
            Limit { name: "the app", verdict: Verdict::AppBound, time: self.time(FramePart::App) },
            Limit { name: "the render side", verdict: Verdict::RenderBound, time: self.time(FramePart::Render) },
            Limit { name: "the GPU", verdict: Verdict::GpuBound, time: gpu },
        ];
        let mut evidence = format!(
            "in a frame of {}, the app works {}, the render side {} and {gpu_evidence}",
            Millis(self.frame_time),
            Millis(loads[0].time),
            Millis(loads[1].time)
        );
        let busiest = self.slowest_of(&loads);
        let ceiling = self.ceiling();

        if let Some(ceiling) = self.binding_ceiling(busiest.time) {
            evidence += &format!("; the rest is spent waiting for {}", ceiling.name);
            return conclude(Verdict::DisplayBound, evidence, &format!("without {}", ceiling.name), busiest);
        }
        if self.mode == Mode::Serial {
            evidence += "; in serial mode the first two add up";
            if busiest.verdict != Verdict::GpuBound {
                // The GPU keeps up with the two together, so it is no rival to either.
                loads[2].verdict = Verdict::DisplayBound;
            }
        }
        let rivals = || loads.iter().filter(|load| load.verdict != Verdict::DisplayBound);
        let heaviest = rivals().map(|load| load.time).max().unwrap_or_default();
        let limits = |load: &Limit| load.verdict != Verdict::DisplayBound && load.time.mul_f64(LEVEL) >= heaviest;
        let limiting: Vec<_> = loads.iter().copied().filter(limits).collect();
        let verdict = if let [only] = limiting[..] { only.verdict } else { Verdict::Balanced };

        let rest = loads.map(|load| if limits(&load) { Limit { time: Duration::ZERO, ..load } } else { load });
        let next = ceiling.into_iter().chain([self.slowest_of(&rest)]).max_by_key(|limit| limit.time);
        let names: Vec<_> = limiting.iter().map(|load| load.name).collect();
        conclude(verdict, evidence, &format!("with {} faster", names.join(" and ")), next.unwrap_or(busiest))
    }

    fn time(&self, part: FramePart) -> Duration {
        self.parts[index_of(part)].unwrap_or_default()
    }

    fn display_wait(&self) -> Duration {
        self.time(FramePart::AcquireWait) + self.time(FramePart::PresentWait)
    }

    /// Timestamps leave out copies and the driver's own work, and some devices have none. But a
    /// render side that keeps waiting for the GPU shows that it is busy for the whole frame.
    fn gpu_load(&self) -> (Duration, String) {
        let timed = self.parts[index_of(FramePart::Gpu)];
        let mut wait = self.time(FramePart::GpuWait);
        let below_refresh_rate = self.period.is_some_and(|period| self.frame_time > period.mul_f64(1.1));
        let cpu = self.time(FramePart::App).max(self.time(FramePart::Render));
        if timed.is_none() && (!self.vsync || (below_refresh_rate && Some(cpu) < self.period)) {
            wait += self.display_wait();
        }
        let holds_up = wait > self.frame_time / 4 && self.ceiling_at(self.frame_time).is_none();
        let load = if holds_up { self.frame_time } else { timed.unwrap_or_default() };
        let mut evidence = timed.map_or("the GPU is not timed".into(), |time| format!("the GPU {}", Millis(time)));
        if holds_up {
            evidence += &format!("; the render side waits {} for it", Millis(wait));
        }
        (load, evidence)
    }

    /// The load that sets the frame time, of the app's, the render side's and the GPU's.
    fn slowest_of(&self, &[app, render, gpu]: &[Limit; 3]) -> Limit {
        let mut cpu = if app.time > render.time { app } else { render };
        if self.mode == Mode::Serial && !app.time.is_zero() && !render.time.is_zero() {
            cpu = Limit { name: "the app and the render side together", time: app.time + render.time, ..cpu };
        }
        if gpu.time > cpu.time { gpu } else { cpu }
    }

    /// The shortest frame that the display and the cap allow.
    fn ceiling(&self) -> Option<Limit> {
        let limit = |name, time| Limit { name, verdict: Verdict::DisplayBound, time };
        let cap = self.cap.map(|cap| limit("the frame-rate cap", cap));
        cap.into_iter().chain(self.period.map(|period| limit("vsync", period))).max_by_key(|limit| limit.time)
    }

    /// The ceiling, if frames of this length run at it.
    fn ceiling_at(&self, frame_time: Duration) -> Option<Limit> {
        self.ceiling().filter(|ceiling| (0.9..1.1).contains(&frame_time.div_duration_f64(ceiling.time)))
    }

    fn binding_ceiling(&self, busiest: Duration) -> Option<Limit> {
        if busiest > self.frame_time.mul_f64(0.96) {
            return None;
        }
        // A compositor need not keep to the monitor's rate. Software drivers wait for the GPU inside present.
        let paced = if self.vsync && self.cap.is_none() { self.time(FramePart::PacerWait) } else { Duration::ZERO };
        let wait = self.display_wait().saturating_sub(self.time(FramePart::Gpu)).max(paced);
        let held = wait > self.frame_time / 2 && self.period.is_none_or(|period| busiest < period);
        let presenting = Limit { name: "the display", verdict: Verdict::DisplayBound, time: self.frame_time };
        // A few missed refreshes do not change what holds back the usual frame.
        let usual = self.ceiling_at(self.median_frame_time).filter(|ceiling| busiest < ceiling.time.mul_f64(0.96));
        // With neither vsync nor a cap, only a paced replay holds frames back.
        let is_replayed = !self.vsync
            && self.cap.is_none()
            && self.time(FramePart::PacerWait) > (self.frame_time / 10).max(Duration::from_millis(1));
        let replaying = is_replayed.then_some(Limit { name: "the recorded pace", ..presenting });
        self.ceiling_at(self.frame_time).or(usual).or(held.then_some(presenting)).or(replaying)
    }
}

fn conclude(verdict: Verdict, evidence: String, change: &str, next: Limit) -> Diagnosis {
    let fps_if_faster = (!next.time.is_zero()).then(|| next.time.as_secs_f64().recip());
    let what_if = match fps_if_faster {
        Some(fps) => format!("{change}, up to {fps:.0} frames a second (estimated), set by {}", next.name),
        None => format!("{change}, nothing else that is timed would set a limit"),
    };
    Diagnosis { verdict, evidence, what_if, fps_if_faster }
}
