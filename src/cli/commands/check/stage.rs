//! The renderer that a scene is checked on.

use std::{
    sync::{
        Arc,
        atomic::Ordering,
        mpsc::{self, Receiver},
    },
    thread,
    time::{Duration, Instant},
};

use anyhow::{Context, bail, ensure};
use framewright::{CameraHandle, Config, Image, Renderer, Scene, Target, graph::Effects};

use super::{
    expected::{Expected, SIDE, compare},
    live::{Freeze, LiveImages},
};
use crate::output::text::trouble;

/// Direct3D's older compiler takes about a second for each pipeline.
const PATIENCE: Duration = Duration::from_secs(300);

#[derive(Clone, Copy, PartialEq)]
pub enum Output {
    /// Every frame waits for all that it needs.
    Offscreen,
    /// Frames go on as in a window, until the renderer is ready.
    Streaming,
    /// Frames go on as in a window, and no specialised pipeline ever arrives.
    General,
}

pub struct Stage {
    pub scene: Scene,
    pub samples: u32,
    renderer: Renderer,
    output: Output,
    presented: Receiver<Image>,
}

impl Stage {
    pub fn new(config: Config, samples: u32, output: Output) -> anyhow::Result<Self> {
        let ((sender, presented), freeze) = (mpsc::channel(), Arc::new(Freeze::default()));
        let live = Target::swapchain(LiveImages::new(sender), [SIDE; 2]);
        let mut renderer = match output {
            Output::Offscreen => Renderer::new(Target::offscreen([SIDE; 2]), config),
            Output::Streaming => Renderer::new(live, config),
            Output::General => Renderer::new(live, config.with_scheduler(freeze.clone())),
        }?;
        renderer.set_graph(Effects::default().with_msaa(samples).graph()?)?;
        let mut stage = Self { scene: Scene::new(), samples, renderer, output, presented };
        stage.settle()?;
        freeze.is_frozen.store(true, Ordering::Relaxed);
        Ok(stage)
    }

    /// Has `build` fill an empty scene, and fails unless every pixel is as it says.
    pub fn check(&mut self, build: fn(&mut Self, CameraHandle) -> anyhow::Result<Expected>) -> anyhow::Result<()> {
        let camera = self.clear(self.renderer.limits())?;
        let expected = build(self, camera)?;
        compare(&self.draw()?, &expected)
    }

    /// Draws the scene as it is now.
    pub fn draw(&mut self) -> anyhow::Result<Image> {
        match self.output {
            Output::Offscreen => {
                let picture = self.renderer.render_image(&mut self.scene)?;
                return self.check_events().map(|()| picture);
            }
            Output::Streaming => self.settle(),
            Output::General => self.frame(),
        }?;
        self.presented.try_iter().last().context("no frame was presented")
    }

    fn settle(&mut self) -> anyhow::Result<()> {
        let start = Instant::now();
        self.frame()?;
        while !self.renderer.is_ready() {
            ensure!(start.elapsed() < PATIENCE, "the renderer was not ready after {} s", PATIENCE.as_secs());
            thread::sleep(Duration::from_millis(5));
            self.presented.try_iter().for_each(drop);
            self.frame()?;
        }
        Ok(())
    }

    fn frame(&mut self) -> anyhow::Result<()> {
        self.renderer.submit(&mut self.scene)?;
        self.renderer.flush()?;
        self.check_events()
    }

    fn check_events(&mut self) -> anyhow::Result<()> {
        self.renderer.events().find_map(trouble).map_or(Ok(()), |trouble| bail!(trouble))
    }
}
