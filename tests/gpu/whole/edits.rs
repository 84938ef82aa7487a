//! Random edits, with compiles and uploads ending at random.

use framewright::{glam::*, graph::Effects, *};
use framewright_testbed::{Editor, keep};

use super::{Live, showcase::*};
use crate::support::rig::*;

/// A general pipeline rounds differently.
const TOLERANCE: u8 = 2;
const OUTLIERS: usize = 2;

fn is_alike_in(cell: usize, [a, b]: [&Image; 2]) -> bool {
    let pixels = (0..CELL * CELL).map(|at| corner_of(cell) + UVec2::new(at % CELL, at / CELL));
    let differ = |at: &UVec2| difference(a.pixel(at.x, at.y).unwrap(), b.pixel(at.x, at.y).unwrap()) > TOLERANCE;
    pixels.filter(differ).count() <= OUTLIERS
}

/// A live target, and an offscreen one that is given the same edits.
struct Twins {
    live: Live,
    offscreen: Rig,
    showcases: [Showcase; 2],
    random: fastrand::Rng,
}

impl Twins {
    fn new(config: Config, seed: u64, samples: u32) -> Self {
        let (mut live, mut offscreen) = (Live::new(config.clone()), Rig::with(config));
        let showcases = [&mut live.rig, &mut offscreen].map(|Rig { renderer, scene, camera, .. }| {
            renderer.resize(GRID * CELL).unwrap();
            if samples > 1 {
                renderer.set_graph(Effects::default().with_msaa(samples).graph().unwrap()).unwrap();
            }
            Showcase::new(seed, scene, *camera).unwrap()
        });
        Self { live, offscreen, showcases, random: fastrand::Rng::with_seed(seed) }
    }

    fn edit(&mut self, edit: impl Fn(&mut Showcase, &mut Scene) -> Result<(), SceneError>) {
        let scenes = [&mut self.live.rig.scene, &mut self.offscreen.scene];
        self.showcases.iter_mut().zip(scenes).for_each(|(showcase, scene)| edit(showcase, scene).unwrap());
    }

    /// Settles, and returns the picture, which must be exactly the offscreen one.
    fn settle(&mut self) -> Image {
        self.live.settle();
        let (picture, expected) = (self.live.show(), self.offscreen.draw());
        assert_same(&picture, &expected);
        expected
    }

    /// Edits that need no new shader and no large upload each show in their own frame, on every object at once.
    fn check_prompt_edits(&mut self, frames: u32) {
        self.showcases.iter_mut().for_each(|showcase| showcase.may_be_late = false);
        self.settle();
        self.live.allow(0.15, 0.0);
        for frame in 0..frames {
            let (cell, way) = (self.random.usize(..CELLS), self.random.u8(..));
            self.edit(|showcase, scene| showcase.edit(scene, cell, way));
            if frame % 4 == 1 {
                self.edit(Showcase::edit_the_whole);
            }
            assert_alike(&self.live.show(), &self.offscreen.draw(), TOLERANCE, 4 * OUTLIERS);
        }
    }

    /// Other edits may be late. Each object shows a look that it has had, and never one older than it has shown.
    /// Returns how many times an object showed an old one.
    fn check_late_edits(&mut self, frames: u32, tidies_up: bool) -> usize {
        self.showcases.iter_mut().for_each(|it| (it.may_be_late, it.tidies_up) = (true, tidies_up));
        let (mut pictures, mut oldest, mut late) = (vec![self.settle()], [0; CELLS], 0);
        // A mesh and a material that are both late arrive apart, which no offscreen frame would show.
        let ways = [(); CELLS].map(|()| self.random.u8(..));
        self.live.allow(0.6, 0.5);
        for _ in 0..frames {
            for _ in 0..self.random.u8(..4) {
                let cell = self.random.usize(..CELLS);
                self.edit(|showcase, scene| showcase.edit(scene, cell, ways[cell]));
            }
            pictures.push(self.offscreen.draw());
            // Where an old look's slot has gone to another object, a frame waits.
            let shown = if tidies_up { self.live.frame().0 } else { self.live.show() };
            for (cell, oldest) in oldest.iter_mut().enumerate() {
                let is_shown = |picture| is_alike_in(cell, [&shown, picture]);
                let newest = &pictures[pictures.len() - 1];
                *oldest += pictures[*oldest..].iter().position(is_shown).unwrap_or_else(|| {
                    panic!(
                        "cell {cell} is in no state it has had: see {} and {}",
                        keep(&shown, ""),
                        keep(newest, "-newest")
                    )
                });
                late += usize::from(!is_shown(newest));
            }
        }
        late
    }

    fn check(mut self, frames: u32) {
        self.check_prompt_edits(frames);
        let late = self.check_late_edits(frames, false) + self.check_late_edits(frames, true);
        assert!(late > frames as usize / 2, "only {late} edits were late");
        // The custom materials that are now in the scene follow a change of the whole with the rest.
        self.check_prompt_edits(frames / 2);
        self.settle();
    }
}

#[test]
fn each_object_shows_its_old_look_or_its_new_one() {
    Twins::new(config(), 1, 1).check(24);
}

#[test]
fn each_object_shows_its_old_look_or_its_new_one_under_msaa_and_occlusion_culling() {
    Twins::new(config().with_culling(Culling::Occlusion), 2, 4).check(14);
}

#[test]
fn each_object_shows_its_old_look_or_its_new_one_on_opengl() {
    Twins::new(config().with_backend(Backend::Gl), 3, 1).check(10);
}

#[test]
#[ignore = "takes many minutes"]
fn each_object_shows_its_old_look_or_its_new_one_with_more_seeds() {
    (10..20).for_each(|seed| Twins::new(config(), seed, 1 + 3 * (seed as u32 % 2)).check(30));
}

/// These reach every table, and reuse slots at once. The device that draws nothing still checks each binding.
#[test]
fn any_edits_at_all_settle_to_the_draws_of_an_offscreen_frame() {
    for seed in 0..4 {
        let config = config().with_backend(Backend::Noop).with_culling(Culling::Cpu);
        let (mut live, mut offscreen, mut editor) = (Live::ready(config.clone()), Rig::with(config), Editor::new(seed));
        live.allow(0.3, 0.3);
        for _ in 0..100 {
            (0..5).for_each(|_| editor.edit(&mut live.rig.scene));
            live.frame();
        }
        live.settle();
        let found = live.rig.frame().0;
        offscreen.scene = std::mem::take(&mut live.rig.scene);
        let expected = (offscreen.frame(), offscreen.frame()).1.0;
        assert_eq!((found.visible_instances, found.triangles), (expected.visible_instances, expected.triangles));
    }
}
