//! Choosing a frame of a capture, and replaying up to it.

use std::{
    path::Path,
    time::{Duration, Instant},
};

use anyhow::{bail, ensure};
use framewright::{Config, Renderer, Scene, Target, capture::Replay};

use super::stopwatch::FrameTimer;
use crate::flags::limits;

/// A place in a capture.
pub struct Playhead {
    pub replay: Replay,
    /// It draws nothing. The replay asks it for every pick and picture on the way, which would get into the timings.
    follower: Renderer,
}

/// How the slowest frame was looked for.
#[derive(Clone, Copy, Debug)]
pub struct FrameChoice {
    pub slowest: u64,
    pub drawn: u64,
    pub frames: u64,
}

impl Playhead {
    fn open(path: &Path, config: &Config) -> anyhow::Result<Self> {
        let replay = Replay::open(path)?;
        Ok(Self { follower: Renderer::new(Target::offscreen(replay.size()), config.clone())?, replay })
    }

    fn advance(&mut self) -> anyhow::Result<Option<u64>> {
        Ok(self.replay.advance(&mut self.follower)?)
    }

    /// Gives `renderer` the frame's size and graph, and returns its scene.
    pub fn set_up(&mut self, renderer: &mut Renderer) -> anyhow::Result<&mut Scene> {
        limits::check_target(self.follower.size().into(), 1)?;
        renderer.resize(self.follower.size())?;
        renderer.set_graph(self.follower.graph().clone())?;
        Ok(self.replay.scene_mut())
    }

    /// Stands at frame `wanted`.
    pub fn at(path: &Path, wanted: u64, config: &Config) -> anyhow::Result<Self> {
        let (mut playhead, file, mut before) = (Self::open(path, config)?, path.display(), None);
        loop {
            match (before, playhead.advance()?) {
                (_, Some(frame)) if frame == wanted => return Ok(playhead),
                (_, Some(frame)) if frame < wanted => before = Some(frame),
                (None, Some(first)) => bail!("{file} has no frame {wanted}: its first is frame {first}"),
                (Some(before), Some(after)) => {
                    bail!("{file} has no frame {wanted}, which was never drawn: the nearest are {before} and {after}")
                }
                (Some(last), None) => bail!("{file} has no frame {wanted}: its last is frame {last}"),
                (None, None) => bail!("{file} holds no whole frame"),
            }
        }
    }
}

/// Finds the frame that is slowest to draw again. If `budget` is too short for all, it draws an even spread of them.
pub fn choose(path: &Path, budget: Duration, config: &Config, renderer: &mut Renderer) -> anyhow::Result<FrameChoice> {
    let (mut playhead, mut frames) = (Playhead::open(path, config)?, 0);
    while playhead.advance()?.is_some() {
        frames += 1;
    }
    ensure!(frames > 0, "{} holds no whole frame", path.display());

    playhead = Playhead::open(path, config)?;
    let (mut choice, mut worst) = (FrameChoice { slowest: 0, drawn: 0, frames }, Duration::ZERO);
    let (mut passed, mut spent) = (0, Duration::ZERO);
    while let Some(frame) = playhead.advance()? {
        passed += 1;
        if spent > budget.mul_f64(passed as f64 / frames as f64) {
            continue;
        }
        let (start, scene) = (Instant::now(), playhead.set_up(renderer)?);
        let mut time = FrameTimer::WallClock.time(1, renderer, scene)?;
        if time > worst {
            // It may have compiled something, or met a stall.
            time = time.min(FrameTimer::WallClock.time(2, renderer, scene)?);
        }
        if time > worst {
            (choice.slowest, worst) = (frame, time);
        }
        // What the first compiles is needed anyway, and can take the whole budget.
        spent += if choice.drawn == 0 { time } else { start.elapsed() };
        choice.drawn += 1;
    }
    Ok(choice)
}
