//! What to try next: the causes that a report can name, worst first, each in the game's own words.

use std::{fmt, time::Duration};

use framewright_protocol::{Chore, FrameStage};

use super::{
    Report,
    named::{NamedTime, divided},
    passes::{self, PassGroup},
    remedy,
};
use crate::timing::{
    diagnosis::Throttle,
    hitches::Hitch,
    part::FramePart,
    settings::Mode,
    words::{Millis, printable},
};

/// A hitch that does not recur is only worth advice if it is this late, since any machine has shorter ones.
const LONE_HITCH: Duration = Duration::from_millis(30);
/// A cause recurs if this many of the worst hitches have it.
const RECURRING: usize = 3;
const MIB: f64 = 1048576.0;

/// One cause of slow frames, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Advice {
    cause: String,
    remedy: String,
}

impl Advice {
    /// What takes the time, and how much.
    pub fn cause(&self) -> &str {
        &self.cause
    }

    /// What to try.
    pub fn remedy(&self) -> &str {
        &self.remedy
    }

    fn new(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { cause: cause.into(), remedy: remedy.into() }
    }
}

impl fmt::Display for Advice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", printable(&self.cause), self.remedy)
    }
}

impl Report {
    /// The causes of slow frames that the report can name, worst first. There are none if the game keeps up with its display.
    pub fn advice(&self) -> Vec<Advice> {
        let (Some(diagnosis), Some(frame)) = (self.diagnosis(), self.frame_time.map(|time| time.value().mean)) else {
            return Vec::new();
        };
        // Each goes by what it adds to a mean frame.
        let mut found = self.hitch_advice();
        let [app, render, gpu] = diagnosis.loads;
        let allowed = diagnosis.shortest_frame;
        let is_serial = self.mode == Mode::Serial;
        let longest = if is_serial { gpu.max(app + render) } else { gpu.max(app).max(render) };
        let hitching: Duration = found.iter().map(|&(lost, _)| lost).sum();
        let is_slow = frame.saturating_sub(hitching) > allowed.mul_f64(1.08)
            || (found.is_empty() && diagnosis.throttle.is_none());
        // A side that would be the next limit counts too, if it is over the display's time by itself.
        let counts = |load: Duration| {
            is_slow
                && load > (longest / 2).max(frame / 3)
                && (load > allowed.mul_f64(0.8) || load == longest || is_serial)
        };
        found.extend(counts(app).then(|| (app, self.app_advice(app))));
        found.extend(counts(render).then(|| (render, self.render_advice(render))));
        found.extend(counts(gpu).then(|| self.gpu_advice(gpu)).into_iter().flatten().map(|advice| (gpu, advice)));
        if is_slow {
            found.extend(self.blocking_advice(frame.saturating_sub(hitching), longest.max(allowed)));
        }
        found.extend(diagnosis.throttle.and_then(|throttle| Some((frame, self.throttle_advice(throttle, frame)?))));
        found.sort_by_key(|&(lost, _)| std::cmp::Reverse(lost));
        found.into_iter().map(|(_, advice)| advice).collect()
    }

    fn mean(&self, part: FramePart) -> Duration {
        self.time(part).map_or(Duration::ZERO, |time| time.mean)
    }

    fn app_advice(&self, app: Duration) -> Advice {
        let share = |time| format!("{} of the app's {}", Millis(time), Millis(app));
        let spans = self.spans.iter().map(|span| (span.spread(span.on_app_thread), span.name()));
        // Of spans that each take most of it, the shortest lies inside the others.
        let innermost = spans.clone().filter(|&(time, _)| time > app.mul_f64(0.6)).min();
        let longest = spans.max().filter(|&(time, _)| time > app.mul_f64(0.3));
        match (innermost.or(longest), self.mean(FramePart::Snapshot)) {
            (_, snapshot) if snapshot > app / 2 => Advice::new(
                format!("the snapshot takes {}", share(snapshot)),
                "change less of the scene in a frame, and submit the same scene each time",
            ),
            (Some((time, name)), _) => Advice::new(
                format!("the span {name:?} takes {}", share(time)),
                "make it cheaper, or share it among threads. Spans inside it will tell which part is slow",
            ),
            (None, _) => {
                // A job that the app waits for takes a little less than the app does.
                let elsewhere =
                    |span: &NamedTime| span.per_frame().saturating_sub(span.spread(span.on_app_thread + span.idle));
                let jobs = self.spans.iter().filter(|span| (app.mul_f64(0.8)..=app).contains(&elsewhere(span)));
                let job = jobs.max_by_key(|span| elsewhere(span)).map(|span| {
                    format!(
                        ". It may be waiting for {:?}, which takes {} on another thread",
                        span.name(),
                        Millis(elsewhere(span))
                    )
                });
                let cause =
                    format!("the app works {}, mostly outside any span{}", Millis(app), job.unwrap_or_default());
                Advice::new(cause, remedy::ADD_SPANS)
            }
        }
    }

    fn render_advice(&self, render: Duration) -> Advice {
        let share = |time| format!("{} of the render side's {}", Millis(time), Millis(render));
        let most = |sum: Duration| Some(divided(sum, self.drawn)).filter(|&time| time > render.mul_f64(0.4));
        let feature =
            self.features.iter().max_by_key(|(_, sum)| *sum).and_then(|&(name, sum)| Some((name, most(sum)?)));
        if let Some((name, time)) = feature {
            return Advice::new(format!("the feature {name:?} takes {}", share(time)), remedy::FEATURE);
        }
        for (chore, (sum, frames)) in Chore::ALL.into_iter().zip(self.chores) {
            if most(sum).is_some() || (chore == Chore::Resize && 2 * frames > self.drawn) {
                let cause =
                    format!("a {chore} in {frames} of {} frames takes {}", self.drawn, share(divided(sum, self.drawn)));
                return Advice::new(cause, remedy::for_chore(chore));
            }
        }
        let stages = FrameStage::ALL.iter().map(|&stage| (self.mean(FramePart::Stage(stage)), stage));
        let (time, stage) = stages.max().unwrap_or((render, FrameStage::Render));
        let (uploaded, draws, visible) =
            self.counters.map_or((0.0, 0.0, None), |it| (it.upload_bytes / MIB, it.draw_calls, it.visible_instances));
        let load = match stage {
            FrameStage::Extract | FrameStage::Prepare => {
                let assets =
                    self.passes.iter().filter_map(|it| Some((it.per_frame(), passes::uploaded_asset(it.name())?)));
                let asset = assets.max().filter(|_| uploaded >= 1.0).map(|(_, name)| format!(", mostly of {name:?}"));
                format!(", for changes that upload {uploaded:.1} MiB a frame{}", asset.unwrap_or_default())
            }
            FrameStage::Queue | FrameStage::PhaseSort => {
                visible.map(|count| format!(", for {count:.0} visible instances")).unwrap_or_default()
            }
            _ => format!(", for {draws:.0} draw calls"),
        };
        Advice::new(format!("the stage {stage} takes {}{load}", share(time)), remedy::for_stage(stage))
    }

    /// The dearest kind of pass, and the next if that is about as dear.
    fn gpu_advice(&self, gpu: Duration) -> Vec<Advice> {
        // Some drivers only compile a pipeline as it first draws.
        let (_, frames) = self.chores[Chore::Pipeline as usize];
        if 2 * frames > self.drawn {
            let cause =
                format!("{frames} of {} frames have a new pipeline, and the GPU takes {}", self.drawn, Millis(gpu));
            return vec![Advice::new(cause, remedy::for_chore(Chore::Pipeline))];
        }
        let mut groups = passes::groups(&self.passes);
        groups.sort_by_key(|group| std::cmp::Reverse(group.time));
        let Some(most) = groups.first().map(|group| group.time) else {
            return vec![Advice::new(
                format!("the GPU, which is not timed, takes about {}", Millis(gpu)),
                remedy::EXPLAIN,
            )];
        };
        let of = |time| format!("{} of the GPU's {}", Millis(time), Millis(self.mean(FramePart::Gpu)));
        let advise = |PassGroup { kind, time, passes }: &PassGroup<'_>| {
            let (count, longest, its_time) = (passes.len(), passes[0].name(), passes[0].per_frame());
            let cause = match its_time >= time.mul_f64(0.6) {
                true => format!("the pass {longest:?} takes {}", of(its_time)),
                false => format!("{count} passes of {kind:?} take {}, and the longest is {longest:?}", of(*time)),
            };
            Advice::new(cause, remedy::for_pass(kind))
        };
        groups.iter().take(2).filter(|group| group.time >= most / 2).map(advise).collect()
    }

    /// A call that waits for the renderer is a cause if frames take longer than any side does.
    fn blocking_advice(&self, frame: Duration, longest: Duration) -> Option<(Duration, Advice)> {
        let call = self.calls.iter().max_by_key(|call| call.per_frame())?;
        let cause = format!(
            "`{}` waits {} a frame for the renderer, so the sides take turns",
            call.name(),
            Millis(call.per_frame())
        );
        // It is worth the whole frame if no side alone would miss the display.
        let lost =
            if self.period.is_some_and(|period| longest <= period) { frame } else { frame.saturating_sub(longest) };
        (call.per_frame() > frame / 5 && frame > longest.mul_f64(1.2))
            .then(|| (lost, Advice::new(cause, remedy::BLOCKING_CALL)))
    }

    /// Vsync is no cause: it is the rate that the player asked for.
    fn throttle_advice(&self, throttle: Throttle, frame: Duration) -> Option<Advice> {
        let is_below_refresh = self.period.is_none_or(|period| frame > period.mul_f64(1.08));
        let idle = self.spans.iter().max_by_key(|span| span.idle).map_or("", NamedTime::name);
        let (what, remedy) = match throttle {
            Throttle::Cap => {
                ("the frame-rate cap".into(), "raise it with `set_frame_rate_cap`, if you want more frames")
            }
            Throttle::Idle => (format!("the idle span {idle:?}"), "shorten that wait, if you want more frames"),
            Throttle::Display => ("the display, in acquire or present,".into(), remedy::DISPLAY),
            Throttle::Vsync | Throttle::Replay => return None,
        };
        is_below_refresh.then(|| Advice::new(format!("{what} holds frames to {}", Millis(frame)), remedy))
    }

    /// One for each cause among the worst hitches, with what those add to a mean frame.
    fn hitch_advice(&self) -> Vec<(Duration, Advice)> {
        let mut causes = Vec::<Vec<&Hitch>>::new();
        for hitch in self.hitches.iter().filter(|hitch| hitch.is_explained()) {
            match causes.iter_mut().find(|alike| alike[0].has_cause_of(hitch)) {
                Some(alike) => alike.push(hitch),
                None => causes.push(vec![hitch]),
            }
        }
        let delay = |hitch: &&Hitch| hitch.frame_time().saturating_sub(hitch.usual_frame_time());
        causes.retain(|alike| {
            delay(&alike[0]) >= LONE_HITCH || (alike.len() >= RECURRING && delay(&alike[0]) >= LONE_HITCH / 2)
        });
        let advise = |alike: Vec<&Hitch>| {
            // If all that were kept are alike, the rest are taken to be so too.
            let count = if alike.len() == self.hitches.len() { self.hitch_count } else { alike.len() as u64 };
            let lost = alike.iter().map(delay).sum::<Duration>().mul_f64(count as f64 / alike.len() as f64);
            let (worst, frame) = (alike[0], alike[0].frame());
            let when = match alike.len() {
                1 => format!("a hitch of {} in frame {frame} is", Millis(worst.frame_time())),
                count => {
                    format!("{count} of the worst hitches, up to {} in frame {frame}, are", Millis(worst.frame_time()))
                }
            };
            (
                divided(lost, self.drawn),
                Advice::new(format!("{when} from {}", worst.culprit()), remedy::for_hitch(worst)),
            )
        };
        causes.into_iter().map(advise).collect()
    }
}
