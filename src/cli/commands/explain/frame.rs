//! Choosing a frame of a capture, and replaying up to it.

use std::{
    path::Path,
    time::{Duration, Instant},
};

use anyhow::bail;
use framewright::{Config, Renderer, Scene, Target, capture::Replay};
use framewright_app::capture::Rewind;

use super::{recorded::Redraw, stopwatch::FrameTimer};
use crate::flags::limits;

/// A place in a capture.
pub struct Playhead {
    pub replay: Replay,
    /// The way back to the frame before, if the frame changed anything.
    pub rewind: Option<Rewind>,
    /// It draws nothing. The replay asks it for every pick and picture on the way, which would get into the timings.
    follower: Renderer,
}

/// How the frame was chosen.
#[derive(Clone, Copy, Debug)]
pub enum FrameChoice {
    Asked,
    Hitch,
    /// By the recorded times of this many.
    Recorded(usize),
    /// A file with no times has some of its frames drawn again.
    Redrawn {
        drawn: usize,
        frames: usize,
    },
}

impl Playhead {
    fn open(path: &Path, config: &Config) -> anyhow::Result<Self> {
        let replay = Replay::open(path)?;
        Ok(Self { follower: Renderer::new(Target::offscreen(replay.size()), config.clone())?, replay, rewind: None })
    }

    fn advance(&mut self) -> anyhow::Result<Option<u64>> {
        let (frame, rewind) = self.replay.advance_with_rewind(&mut self.follower)?.unzip();
        self.rewind = rewind.flatten().filter(|rewind| !rewind.is_empty());
        Ok(frame)
    }

    /// Gives `renderer` the frame's size, scale and graph, and returns its scene.
    pub fn set_up(&mut self, renderer: &mut Renderer) -> anyhow::Result<&mut Scene> {
        limits::check_target(self.follower.size().into(), 1)?;
        renderer.resize(self.follower.size())?;
        renderer.set_resolution(self.replay.resolution())?;
        renderer.set_graph(self.follower.graph().clone())?;
        Ok(self.replay.scene_mut())
    }

    /// The faster of two drawings with the frame's changes, since the first may compile something or meet a stall.
    pub fn redraw(&mut self, renderer: &mut Renderer) -> anyhow::Result<Redraw> {
        self.set_up(renderer)?;
        let (scene, mut wall) = (self.replay.scene_mut(), Duration::MAX);
        for _ in 0..2 {
            if let Some(rewind) = &self.rewind {
                rewind.back(scene)?;
                FrameTimer::WallClock.time(renderer, scene)?;
                rewind.forth(scene)?;
            }
            wall = wall.min(FrameTimer::WallClock.time(renderer, scene)?);
        }
        Ok(Redraw { wall, counters: renderer.counters().unwrap_or_default() })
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

/// Finds the slowest of `frames` to draw again. If `budget` is too short for all, it draws an even spread of them.
pub fn slowest(
    (path, frames): (&Path, usize),
    budget: Duration,
    config: &Config,
    renderer: &mut Renderer,
) -> anyhow::Result<(u64, FrameChoice)> {
    let mut playhead = Playhead::open(path, config)?;
    let (mut worst, mut drawn, mut passed, mut spent) = ((Duration::ZERO, 0), 0, 0, Duration::ZERO);
    while let Some(frame) = playhead.advance()? {
        passed += 1;
        if spent > budget.mul_f64(f64::from(passed) / frames as f64) {
            continue;
        }
        let (start, time) = (Instant::now(), playhead.redraw(renderer)?.wall);
        worst = worst.max((time, frame));
        // What the first compiles is needed anyway, and can take the whole budget.
        spent += if drawn == 0 { time } else { start.elapsed() };
        drawn += 1;
    }
    Ok((worst.1, FrameChoice::Redrawn { drawn, frames }))
}
