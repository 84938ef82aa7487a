//! Any edits, sent in any grouping, leave the renderer as one full snapshot does.

use framewright::*;
use framewright_app::scene::sync;
use framewright_protocol::SceneChanges;
use framewright_server::scene::SceneMirror;
use framewright_testbed::Editor;

use crate::support::rig::*;

#[test]
fn changes_in_any_grouping_give_the_state_of_one_full_snapshot() {
    for seed in 0..200 {
        let (mut scene, mut editor, mut random) = (Scene::new(), Editor::new(seed), fastrand::Rng::with_seed(!seed));
        let (mut piecemeal, mut known) = (SceneMirror::default(), None);
        for step in (0..60).rev() {
            (0..random.u32(..12)).for_each(|_| editor.edit(&mut scene));
            let mut changes = SceneChanges::default();
            known = Some(sync::take_changes(&mut scene, known, &mut changes));
            if step > 0 && random.u32(..3) == 0 {
                // As in decoupled mode, when the renderer has not taken it.
                known.take_if(|_| !sync::put_back(&mut scene, &changes));
            } else {
                piecemeal.apply(&changes);
            }
        }
        let (mut whole, mut full) = (SceneMirror::default(), SceneChanges::default());
        sync::take_changes(&mut scene, None, &mut full);
        whole.apply(&full);
        assert!(whole == piecemeal, "seed {seed}:\n{whole:?}\n{piecemeal:?}");

        let mut rebuilt = SceneMirror::default();
        rebuilt.apply(&piecemeal.describe());
        assert!(whole == rebuilt, "seed {seed}");
    }
}

/// What is kept on the GPU only shows in the picture.
#[test]
fn changes_in_any_grouping_draw_the_picture_of_one_full_snapshot() {
    let mut busiest = 0;
    for (seed, mode, culling) in [
        (1, Mode::Pipelined, Culling::Gpu),
        (2, Mode::Decoupled, Culling::Gpu),
        (3, Mode::Serial, Culling::Cpu),
        (4, Mode::Serial, Culling::Occlusion),
    ] {
        let mut piecemeal = Rig::with(config().with_mode(mode).with_culling(culling));
        let (mut editor, mut random, mut edits) = (Editor::new(seed), fastrand::Rng::with_seed(seed), 0);
        for _ in 0..3 {
            for _ in 0..60 {
                let count = random.u32(..8);
                (0..count).for_each(|_| editor.edit(&mut piecemeal.scene));
                edits += count;
                piecemeal.renderer.submit(&mut piecemeal.scene).unwrap();
            }
            let (mut whole, mut again) = (Rig::with(config().with_culling(Culling::Cpu)), Editor::new(seed));
            (0..edits).for_each(|_| again.edit(&mut whole.scene));
            assert_same(&piecemeal.draw(), &whole.draw());
            busiest = busiest.max(whole.renderer.counters().unwrap().draw_calls);
        }
    }
    assert!(busiest > 10, "the scenes were too plain to show anything: {busiest} draws");
}
