//! Tests that open a window.
//!
//! winit allows a process one event loop. So each test runs again in a process of its own, where it
//! plays the program, while here it plays the user and watches the screen.

use framewright::{glam::UVec2, graph::Effects, window::Runner, *};
use framewright_testbed::{Xvfb, as_process, eventually, keep, passes};

use super::rig::*;

#[track_caller]
pub fn play(program: impl FnOnce(), user: impl FnOnce(&Xvfb)) {
    if let Some(mut command) = as_process(program) {
        let xvfb = Xvfb::start();
        let program = xvfb.run(&mut command);
        user(&xvfb);
        passes(program);
    }
}

/// Plays a game in a window with empty caches, and its twin offscreen. The screen must show each frame as the twin has it.
///
/// `start` sets a game up, and `step` plays one of its frames.
#[track_caller]
pub fn assert_every_frame_is_whole<G>(
    (size, effects, frames): (UVec2, Option<Effects>, u64),
    start: impl Fn(&mut Scene) -> G,
    step: impl Fn(&mut G, &mut Scene, u64),
) {
    let program = || {
        let (mut twin, mut scene) = (Rig::onto(Target::offscreen(size), config()), Scene::new());
        twin.scene = Scene::new();
        let mut games = [start(&mut scene), start(&mut twin.scene)];
        let run = Runner::new("Whole").with_size(size).with_config(config()).run(&mut scene, |frame| {
            let number = frame.tick.frame();
            for renderer in [&mut *frame.renderer, &mut twin.renderer].into_iter().filter(|_| number == 0) {
                renderer.set_standard_graph();
                effects.iter().for_each(|effects| renderer.set_graph(effects.graph().unwrap()).unwrap());
            }
            step(&mut games[0], frame.scene, number);
            step(&mut games[1], &mut twin.scene, number);
            frame.renderer.submit(frame.scene)?;
            frame.renderer.flush()?;
            let expected = twin.draw();
            let is_shown = |screen: Image| {
                let shown = screen.pixels().chunks(screen.size().x as usize).flat_map(|row| &row[..size.x as usize]);
                shown.zip(expected.pixels()).filter(|(a, b)| difference(**a, **b) > 8).count() <= 8
            };
            let seen = eventually(|| is_shown(Xvfb::own_screen()).then_some(()));
            assert!(
                seen.is_some(),
                "frame {number}: see {} and {}",
                keep(&Xvfb::own_screen(), ""),
                keep(&expected, "-expected")
            );
            if number == frames {
                frame.exit();
            }
            Ok(())
        });
        run.unwrap();
    };
    if let Some(mut command) = as_process(program) {
        let xvfb = Xvfb::start();
        passes(xvfb.run(command.env("MESA_SHADER_CACHE_DISABLE", "true")));
    }
}
