//! Every frame of a live target is whole, whenever its compiles and uploads end.

mod edits;
mod loading;
mod old_looks;
mod showcase;

use std::sync::Arc;

use framewright::{extension::Scheduler, *};
use parking_lot::Mutex;

use crate::support::{rig::*, script::*};

/// So little is uploaded in a frame that a texture of [`LARGE`] texels a side, or a sphere, is late.
const BUDGET: u64 = 32 << 10;
const LARGE: u32 = 64;

/// Ends background work at random, with a chance for compiles and one for uploads.
struct Dice(Mutex<(fastrand::Rng, [f32; 2])>);

impl Scheduler for Dice {
    fn next_compile(&self, waiting: usize) -> Option<usize> {
        let (random, [chance, _]) = &mut *self.0.lock();
        (random.f32() < *chance).then(|| random.usize(..waiting))
    }

    fn lands_batch(&self) -> bool {
        let (random, [_, chance]) = &mut *self.0.lock();
        random.f32() < *chance
    }
}

/// A live target whose background work the test controls.
pub struct Live {
    pub rig: Rig,
    script: Arc<Mutex<Script>>,
    dice: Arc<Dice>,
}

impl Live {
    pub fn new(config: Config) -> Self {
        let dice = Arc::new(Dice(Mutex::new((fastrand::Rng::with_seed(1), [0.0; 2]))));
        let (rig, script) = scripted(config.with_upload_budget(BUDGET).with_scheduler(dice.clone()));
        Self { rig, script, dice }
    }

    /// One that has been ready once, and whose background work is now held up.
    fn ready(config: Config) -> Self {
        let mut live = Self::new(config);
        live.settle();
        live
    }

    /// Sets the chance that each compile, and each batch of uploads, ends in a frame.
    pub fn allow(&self, compiles: f32, uploads: f32) {
        self.dice.0.lock().1 = [compiles, uploads];
    }

    /// Draws a frame in which nothing may go wrong, and returns it with how many pipelines it waited for.
    #[track_caller]
    fn frame(&mut self) -> (Image, u32) {
        let (counters, events) = self.rig.frame();
        assert_eq!(events, []);
        (self.script.lock().picture.clone(), counters.awaited_pipelines)
    }

    /// Draws a frame that must wait for no pipeline.
    #[track_caller]
    pub fn show(&mut self) -> Image {
        let (picture, awaited) = self.frame();
        assert_eq!(awaited, 0, "the render thread compiled");
        picture
    }

    /// Lets all background work end, and then holds it up again. Returns the frame in which the renderer was ready.
    #[track_caller]
    pub fn settle(&mut self) -> Image {
        self.allow(1.0, 1.0);
        let picture = (0..1000).find_map(|_| Some(self.frame().0).filter(|_| self.rig.renderer.is_ready()));
        self.allow(0.0, 0.0);
        picture.expect("the renderer never became ready")
    }
}
