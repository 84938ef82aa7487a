//! Choosing a frame of a capture, and replaying up to it.

use std::{
    path::Path,
    time::{Duration, Instant},
};

use anyhow::{bail, ensure};
use framewright::{Config, Renderer, Target, capture::Replay};

use super::stopwatch::Stopwatch;

/// A capture, and the renderer that it is played through.
pub struct Playhead {
    pub replay: Replay,
    pub renderer: Renderer,
}

/// How the slowest frame was looked for.
#[derive(Clone, Copy, Debug)]
pub struct Survey {
    pub slowest: u64,
    pub drawn: u64,
    pub frames: u64,
}

impl Playhead {
    fn open(path: &Path, config: &Config) -> anyhow::Result<Self> {
        let replay = Replay::open(path)?;
        Ok(Self { renderer: Renderer::new(Target::offscreen(replay.size()), config.clone())?, replay })
    }

    fn advance(&mut self) -> anyhow::Result<Option<u64>> {
        Ok(self.replay.advance(&mut self.renderer)?)
    }

    /// Stands at frame `wanted`, with a renderer that has drawn nothing.
    pub fn at(path: &Path, wanted: u64, config: &Config) -> anyhow::Result<Self> {
        let (mut playhead, file, mut before) = (Self::open(path, config)?, path.display(), None);
        loop {
            match (before, playhead.advance()?) {
                (_, Some(frame)) if frame == wanted => break,
                (_, Some(frame)) if frame < wanted => before = Some(frame),
                (None, Some(first)) => bail!("{file} has no frame {wanted}: its first is frame {first}"),
                (Some(before), Some(after)) => {
                    bail!("{file} has no frame {wanted}, which was never drawn: the nearest are {before} and {after}")
                }
                (Some(last), None) => bail!("{file} has no frame {wanted}: its last is frame {last}"),
                (None, None) => bail!("{file} holds no whole frame"),
            }
        }
        // The first renderer has been asked for every pick and picture on the way.
        let Self { replay, renderer: asked } = playhead;
        let (size, graph) = (asked.size(), asked.graph().clone());
        drop(asked);
        let mut renderer = Renderer::new(Target::offscreen(size), config.clone())?;
        renderer.set_graph(graph)?;
        Ok(Self { replay, renderer })
    }
}

/// Finds the frame that is slowest to draw again. If `budget` is too short for all, it draws an even spread of them.
pub fn survey(path: &Path, budget: Duration, config: &Config) -> anyhow::Result<Survey> {
    let (mut playhead, mut frames) = (Playhead::open(path, config)?, 0);
    while playhead.advance()?.is_some() {
        frames += 1;
    }
    ensure!(frames > 0, "{} holds no whole frame", path.display());

    playhead = Playhead::open(path, config)?;
    let (mut survey, mut worst) = (Survey { slowest: 0, drawn: 0, frames }, Duration::ZERO);
    let (mut passed, mut spent) = (0, Duration::ZERO);
    while let Some(frame) = playhead.advance()? {
        passed += 1;
        if spent > budget.mul_f64(passed as f64 / frames as f64) {
            continue;
        }
        let (start, Playhead { replay, renderer }) = (Instant::now(), &mut playhead);
        let mut time = Stopwatch::WallClock.time(1, renderer, replay.scene_mut())?;
        if time > worst {
            // It may have compiled something, or met a stall.
            time = time.min(Stopwatch::WallClock.time(2, renderer, replay.scene_mut())?);
        }
        if time > worst {
            (survey.slowest, worst) = (frame, time);
        }
        survey.drawn += 1;
        spent += start.elapsed();
    }
    Ok(survey)
}
