//! `framewright explain`: draws a captured frame again without each suspect, and ranks what each costs.

mod describe;
mod findings;
mod frame;
mod graph;
mod page;
mod recorded;
mod search;
mod stopwatch;
mod suspects;
mod trial;

use std::{
    io::Write,
    path::PathBuf,
    time::{Duration, Instant},
};

use clap::Args;
use framewright::{Config, Light, Mode, Renderer, Target};

use self::{
    describe::{Context, describe},
    findings::Findings,
    frame::{FrameChoice, Playhead},
    recorded::{RecordedRun, Redraw},
    search::{Estimate, SearchResult, SuspectKind, Timing, Trial, search},
    stopwatch::FrameTimer,
    trial::TrialScene,
};
use crate::{
    flags::{device::DeviceArgs, limits},
    output::{
        progress::Progress,
        text::{millis, print, trouble, write_file},
    },
};

/// The share of the budget that choosing a frame may take.
const CHOOSING: f64 = 0.15;
/// A frame's changes are only made again for each timing if they make it this many times as long.
const DEAR_CHANGES: f64 = 1.1;

#[derive(Args, Debug)]
#[command(mut_arg("mode", |mode| mode.hide(true)))]
pub struct Explain {
    /// A file from `--capture` or `Renderer::start_capture`.
    capture: PathBuf,
    /// The frame that had this number in the recorded run [default: a flight recorder's hitch, or the slowest].
    #[arg(long, value_name = "N")]
    frame: Option<u64>,
    /// Stop measuring after about this long.
    #[arg(long, value_name = "SECONDS", default_value = "50", value_parser = limits::budget)]
    budget: Duration,
    /// Time the render side too, by the wall clock, as on a device without timestamps.
    #[arg(long)]
    wall_clock: bool,
    /// Rank the suspects even if drawing the frame again does not show why it was slow in the run.
    #[arg(long)]
    unchecked: bool,
    /// Print one JSON object in place of the ranking.
    #[arg(long)]
    json: bool,
    /// Write a page with the ranking.
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    #[command(flatten)]
    device: DeviceArgs,
}

impl Explain {
    pub fn run(&self) -> anyhow::Result<()> {
        self.device.claims().writes("--html", &self.html).reads("the capture itself", [&self.capture]).check()?;
        let findings = self.investigate()?;
        let printed = if self.json { print(findings.to_json()) } else { print(&findings) };
        let page = self.html.as_ref().map(|path| write_file(path, |it| it.write_all(page::page(&findings).as_bytes())));
        page.unwrap_or(Ok(())).and(printed)
    }

    fn investigate(&self) -> anyhow::Result<Findings> {
        let (start, mut progress) = (Instant::now(), Progress::new(self.budget.as_secs(), "seconds"));
        // Frames are timed one at a time, so a render thread would only add its waking to them.
        let config = self.device.config().with_mode(Mode::Serial).with_history(64);
        let mut renderer = Renderer::new(Target::offscreen([1, 1]), config.clone())?;
        limits::check_draws(renderer.device())?;
        let run = RecordedRun::read(&self.capture, self.frame, &renderer)?;
        let (mut playhead, Redraw { wall, .. }, mut findings) = self.choose(&run, &config, &mut renderer)?;
        findings.gaps.extend(playhead.replay.warnings().iter().map(ToString::to_string));
        if findings.mismatch.is_some() {
            return Ok(Findings { took: start.elapsed(), ..findings });
        }

        let stopwatch = if self.wall_clock || run.was_render_side_busy(findings.frame) {
            FrameTimer::WallClock
        } else {
            FrameTimer::best_for(&renderer, wall)
        };
        let (nodes, mut rewind) = (stopwatch::node_times(&renderer), playhead.rewind.take());
        let scene = playhead.replay.scene_mut();
        if rewind.is_some() && FrameTimer::WallClock.time(&mut renderer, scene)?.mul_f64(DEAR_CHANGES) > wall {
            rewind = None;
        }
        // A trial's own edits must not be timed, nor the shadow maps that they spoil.
        let has_lamp_maps = scene.iter::<Light>().any(|(_, light)| suspects::is_lamp(light) && light.shadows.is_some());
        let needs_settling = rewind.is_none() && (has_lamp_maps || stopwatch == FrameTimer::WallClock);
        let drawings = FrameTimer::drawings_for(wall).max(1 + u32::from(needs_settling));
        let (mut trial_scene, mut suspects) = TrialScene::new(scene, rewind, &mut renderer)?;
        suspects.clear_by(&nodes, wall);
        let (counts, budget) = (suspects.counts(trial_scene.scene), self.budget.saturating_sub(start.elapsed()));
        let mut compiled = Vec::new();
        let SearchResult { whole, ranking, rests } = search(&counts, budget, |trial: Trial<'_>| {
            // The first drawing without a setting, or with stand-ins, may compile something.
            let kind = (trial.family, trial.without.first().copied().filter(|_| trial.family == SuspectKind::Setting));
            let is_first =
                (trial.family == SuspectKind::Mesh || !trial.without.is_empty()) && !compiled.contains(&kind);
            compiled.extend(is_first.then_some(kind));
            let (began, drawings) = (Instant::now(), drawings.max(1 + u32::from(is_first)));
            let frame =
                trial_scene.time(&suspects, trial, drawings, |renderer, scene| stopwatch.time(renderer, scene))?;
            progress.set(start.elapsed().as_secs());
            anyhow::Ok(Timing { frame, spent: began.elapsed() })
        })?;

        let TrialScene { scene, renderer, rewind, .. } = trial_scene;
        findings.gaps.extend(suspects.untried.iter().cloned());
        for trouble in renderer.events().filter_map(trouble) {
            if !findings.gaps.contains(&trouble) {
                findings.gaps.push(trouble);
            }
        }
        let context = Context { scene, rewind: rewind.as_ref(), renderer };
        let ranking = ranking.iter().map(|it| (describe(&suspects, it.family, it.suspects[0], context), it.estimate));
        let cleared = suspects.cleared.iter().map(|setting| describe::setting(setting, context)).collect();
        let (ranking, took) = (ranking.collect(), start.elapsed());
        Ok(Findings { stopwatch, whole, ranking, rests, cleared, took, ..findings })
    }

    /// Stands at the frame to explain, and draws it. The findings say which it is, and whether it is as in the run.
    fn choose(
        &self,
        run: &RecordedRun,
        config: &Config,
        renderer: &mut Renderer,
    ) -> anyhow::Result<(Playhead, Redraw, Findings)> {
        let (candidates, choice) = match (self.frame, run.hitch, run.candidates()) {
            (Some(frame), ..) => (vec![frame], FrameChoice::Asked),
            (None, Some(hitch), _) => (vec![hitch], FrameChoice::Hitch),
            (None, None, slowest) if !slowest.is_empty() => (slowest, FrameChoice::Recorded(run.len())),
            (None, None, _) => {
                let budget = self.budget.mul_f64(CHOOSING);
                frame::slowest((&self.capture, run.len()), budget, config, renderer).map(|(it, how)| (vec![it], how))?
            }
        };
        let (mut candidates, mut gaps) = (candidates.into_iter().peekable(), Vec::new());
        loop {
            let frame = candidates.next().expect("the last is always taken");
            let drawn = run.origin_of_work(frame);
            let mut playhead = Playhead::at(&self.capture, drawn, config)?;
            let redraw = playhead.redraw(renderer)?;
            let mismatch = run.mismatch(frame, redraw).filter(|_| !self.unchecked);
            if let (Some(why), Some(_)) = (&mismatch, candidates.peek()) {
                gaps.push(format!("Frame {frame} was passed over: {why}"));
                continue;
            }
            let findings = Findings {
                frame,
                choice,
                changed_in: (drawn != frame).then_some(drawn),
                recorded: run.in_words(frame),
                mismatch,
                growth: run.growth(frame).filter(|_| !self.unchecked),
                device: renderer.device().clone(),
                size: renderer.size(),
                counters: redraw.counters,
                stopwatch: FrameTimer::WallClock,
                whole: Estimate { median: millis(redraw.wall), interval: None, samples: 1 },
                ranking: Vec::new(),
                rests: Vec::new(),
                cleared: Vec::new(),
                gaps,
                took: Duration::ZERO,
            };
            return Ok((playhead, redraw, findings));
        }
    }
}
