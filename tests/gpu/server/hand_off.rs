//! The hand-off under a seeded storm of calls, with either side vanishing.

use std::sync::Arc;

use framewright::{extension::*, timing::FrameStage, *};
use framewright_testbed::{Editor, Watchdog};
use parking_lot::Mutex;

use crate::support::script::*;

/// Notes each number that reaches the render side.
struct Tally(Arc<Mutex<Vec<u32>>>);

impl Feature for Tally {
    type Data = u32;

    fn extract(&mut self, number: Arc<u32>) {
        self.0.lock().push(*number);
    }

    fn queue(&mut self, _: &View, _: &mut Queue<'_, Self>) {}
}

#[test]
fn no_order_of_calls_hangs_drops_a_frame_or_loses_an_answer() {
    let _watchdog = Watchdog::start();
    for seed in 0..40 {
        let (mut random, mut editor, mut scene) = (fastrand::Rng::with_seed(seed), Editor::new(seed), Scene::new());
        // Each life of a renderer ends in a drop, some after a panic, and the scene goes on to the next.
        for _ in 0..2 {
            let seen = Arc::new(Mutex::new(Vec::new()));
            let tally = Arc::clone(&seen);
            let config =
                hooked(Config::default().with_backend(Backend::Noop)).with_feature(move |_| Tally(Arc::clone(&tally)));
            let config = config.with_mode(Mode::ALL[random.usize(..3)]).with_frame_latency(random.u32(1..=3));
            let mut life = Life {
                renderer: Renderer::new(Target::offscreen([8, 8]), config).unwrap(),
                sent: 0,
                kept: Vec::new(),
                picks: Vec::new(),
            };
            for _ in 0..random.u32(..80) {
                life.step(&mut random, &mut editor, &mut scene).unwrap();
            }
            match random.u32(..3) {
                0 => life.end_in_a_panic(&mut random, &mut scene),
                1 => life.end_with_every_answer(&mut scene),
                _ => life.submit(&mut scene).unwrap(),
            }
            let Life { renderer, kept, sent, .. } = life;
            let has_failed = { renderer }.begin_frame().is_err();

            let seen = seen.lock();
            assert!(seen.is_sorted_by(|a, b| a < b), "seed {seed}: out of order: {seen:?}");
            assert!(kept.iter().all(|number| seen.contains(number)), "seed {seed}: {seen:?} lacks one of {kept:?}");
            assert!(has_failed || seen.last() == Some(&sent), "seed {seed}: the last frame was lost");
        }
    }
}

struct Life {
    renderer: Renderer,
    sent: u32,
    /// The numbers that were sent in a mode that merges nothing.
    kept: Vec<u32>,
    picks: Vec<PickId>,
}

impl Life {
    fn step(&mut self, random: &mut fastrand::Rng, editor: &mut Editor, scene: &mut Scene) -> Result<(), Error> {
        match random.u32(..16) {
            0 => self.renderer.set_mode(Mode::ALL[random.usize(..3)])?,
            1 => self.renderer.flush()?,
            2 | 3 => drop(self.renderer.begin_frame()?),
            4 => self.renderer.resize([random.u32(1..9), 8])?,
            5 => self.picks.extend((0..random.u32(..40)).map(|_| self.renderer.pick([1, 1]))),
            6 => std::thread::yield_now(),
            7 => editor.edit(scene),
            _ => self.submit(scene)?,
        }
        Ok(())
    }

    fn submit(&mut self, scene: &mut Scene) -> Result<(), Error> {
        self.sent += 1;
        self.kept.extend((self.renderer.mode() != Mode::Decoupled).then_some(self.sent));
        scene.set_feature_data::<u32>(self.sent);
        self.renderer.submit(scene).map(drop)
    }

    fn end_in_a_panic(&mut self, random: &mut fastrand::Rng, scene: &mut Scene) {
        hook(scene, FrameStage::ALL[random.usize(..6)], |_| std::panic::resume_unwind(Box::new("vanishing")));
        let error = std::iter::repeat_with(|| self.renderer.submit(scene)).find_map(Result::err);
        assert!(matches!(error, Some(Error::Failed(Failure::Panicked { .. }))), "{error:?}");
    }

    fn end_with_every_answer(&mut self, scene: &mut Scene) {
        for _ in 0..=self.picks.len() / 16 {
            self.submit(scene).and_then(|()| self.renderer.flush()).unwrap();
        }
        let answer = |event| if let Event::Picked { id, .. } = event { id } else { panic!("{event:?}") };
        assert_eq!(self.renderer.events().map(answer).collect::<Vec<_>>(), self.picks);
    }
}
