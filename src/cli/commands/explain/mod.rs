//! `framewright explain`: draws a captured frame again without each suspect, and ranks what each costs.

mod describe;
mod findings;
mod frame;
mod graph;
mod page;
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
use framewright::{Mode, Renderer, Target};

use self::{
    describe::describe,
    findings::Findings,
    frame::Playhead,
    search::{SearchResult, SuspectKind, Timing, Trial, search},
    stopwatch::FrameTimer,
    trial::TrialScene,
};
use crate::{
    flags::{device::DeviceArgs, limits},
    output::{
        progress::Progress,
        text::{print, trouble, write_file},
    },
};

/// The share of the budget that choosing a frame may take.
const CHOOSING: f64 = 0.15;

#[derive(Args, Debug)]
#[command(mut_arg("mode", |mode| mode.hide(true)))]
pub struct Explain {
    /// A file from `--capture` or `Renderer::start_capture`.
    capture: PathBuf,
    /// The frame that had this number in the recorded run [default: the slowest to draw].
    #[arg(long, value_name = "N")]
    frame: Option<u64>,
    /// Stop measuring after about this long.
    #[arg(long, value_name = "SECONDS", default_value = "50", value_parser = limits::budget)]
    budget: Duration,
    /// Time the render side too, by the wall clock, as on a device without timestamps.
    #[arg(long)]
    wall_clock: bool,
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
        let (frame, choice) = match self.frame {
            Some(frame) => (frame, None),
            None => frame::choose(&self.capture, self.budget.mul_f64(CHOOSING), &config, &mut renderer)
                .map(|it| (it.slowest, Some(it)))?,
        };
        let mut playhead = Playhead::at(&self.capture, frame, &config)?;
        let mut gaps: Vec<_> = playhead.replay.warnings().iter().map(ToString::to_string).collect();
        let scene = playhead.set_up(&mut renderer)?;

        let wall = FrameTimer::WallClock.time(2, &mut renderer, scene)?;
        let mut drawings = FrameTimer::drawings_for(wall);
        let stopwatch = if self.wall_clock { FrameTimer::WallClock } else { FrameTimer::best_for(&renderer, wall) };
        let counters = renderer.counters().unwrap_or_default();
        let (mut trial_scene, suspects) = TrialScene::new(scene, &mut renderer)?;
        // This compiles every stand-in, so until a setting changes, a long frame need only be drawn once.
        let plain = Trial { family: SuspectKind::Mesh, without: &[] };
        trial_scene.with(&suspects, plain, |renderer, scene| stopwatch.time(1, renderer, scene))?;
        let (counts, budget) = (suspects.counts(trial_scene.scene), self.budget.saturating_sub(start.elapsed()));
        let SearchResult { whole, ranking, rests } = search(&counts, budget, |trial| {
            if trial.family == SuspectKind::Setting && !trial.without.is_empty() {
                drawings = drawings.max(2);
            }
            let began = Instant::now();
            let frame =
                trial_scene.with(&suspects, trial, |renderer, scene| stopwatch.time(drawings, renderer, scene))?;
            progress.set(start.elapsed().as_secs());
            anyhow::Ok(Timing { frame, spent: began.elapsed() })
        })?;

        gaps.extend(suspects.untried.iter().cloned());
        for trouble in renderer.events().filter_map(trouble) {
            if !gaps.contains(&trouble) {
                gaps.push(trouble);
            }
        }
        let ranking =
            ranking.iter().map(|it| (describe(&suspects, it.family, it.suspects[0], scene, &renderer), it.estimate));
        let (ranking, device, size) = (ranking.collect(), renderer.device().clone(), renderer.size());
        Ok(Findings {
            frame,
            choice,
            device,
            size,
            counters,
            stopwatch,
            whole,
            ranking,
            rests,
            gaps,
            took: start.elapsed(),
        })
    }
}
