//! Panics, drops and starved thread pools.

use std::{
    cell::RefCell,
    sync::{Arc, Barrier},
    thread,
    time::Duration,
};

use framewright::{extension::*, glam::*, timing::FrameStage, *};
use framewright_testbed::Watchdog;

use crate::support::{rig::*, script::*};

thread_local! {
    /// Let go of when its thread ends.
    static TOKEN: RefCell<Option<Arc<()>>> = const { RefCell::new(None) };
}

#[test]
fn frames_go_on_while_the_game_blocks_every_thread_of_the_global_pool() {
    let mut rig = Rig::with(config().with_workers(2).with_culling(Culling::Cpu));
    let barrier = Arc::new(Barrier::new(rayon::current_num_threads() + 1));
    let in_pool = Arc::clone(&barrier);
    rayon::spawn_broadcast(move |_| _ = (in_pool.wait(), in_pool.wait()));
    barrier.wait();

    let glass = rig.square(Material::unlit(Color::RED.with_alpha(0.5)), 1.0, Vec3::ZERO);
    let Instance { mesh, material, .. } = *rig.scene.get(glass).unwrap();
    rig.scene
        .spawn_many((0..40_000).map(|index| (mesh, material, Transform::from_xyz(0.5, 0.5, (index * 7 % 90) as f32))))
        .unwrap();
    let image = rig.renderer.render_image(&mut rig.scene);
    barrier.wait();
    assert_pixel(&image.unwrap(), [32, 31], RED);
}

#[test]
fn a_panic_in_any_stage_names_it_and_a_new_renderer_can_draw_the_scene() {
    for (&stage, &mode) in FrameStage::ALL.iter().zip(Mode::ALL.iter().cycle()) {
        let mut rig = Rig::with(hooked(config().with_mode(mode)));
        rig.frame();
        rig.square(Material::unlit(Color::RED), 10.0, Vec3::ZERO);
        hook(&mut rig.scene, stage, move |_| panic!("out of {}", "cheese"));
        let error = rig.renderer.render_image(&mut rig.scene).unwrap_err();
        assert!(
            matches!(&error, Error::Failed(Failure::Panicked { stage: at, message, .. }) if *at == stage && message == "out of cheese"),
            "{error}"
        );
        assert_eq!(rig.renderer.submit(&mut rig.scene).err().as_ref(), Some(&error));
        assert_eq!(rig.renderer.set_mode(Mode::ALL[usize::from(mode == Mode::Pipelined)]).err(), Some(error));

        rig.renderer = Renderer::new(Target::offscreen([SIZE; 2]), config()).unwrap();
        assert_eq!(count(&rig.draw(), RED), 100);
    }
}

/// Runs something on the renderer's workers.
struct OnWorkers(Arc<dyn Fn() + Send + Sync>);

impl Feature for OnWorkers {
    type Data = ();

    fn queue(&mut self, _: &View, queue: &mut Queue<'_, Self>) {
        queue.extend_parallel(Phase::Opaque, |_, _, _| {}, &[(); 64], usize::MAX, |_, _| (self.0)());
    }
}

fn on_workers(work: impl Fn() + Send + Sync + 'static) -> Config {
    let work: Arc<dyn Fn() + Send + Sync> = Arc::new(work);
    config().with_workers(2).with_feature(move |_| OnWorkers(Arc::clone(&work)))
}

#[test]
fn a_panic_on_a_worker_reaches_the_app_with_its_message() {
    let mut rig = Rig::with(on_workers(|| panic!("{}", &thread::current().name().unwrap()[..18])));
    let error = rig.renderer.render_image(&mut rig.scene).unwrap_err();
    assert_eq!(error.to_string(), "the renderer panicked in Queue: framewright-worker");
}

#[test]
fn a_feature_that_panics_as_it_is_set_up_is_an_error_too() {
    let config = config().with_feature(|_| -> OnWorkers { panic!("no shader") });
    let error = Renderer::new(Target::offscreen([8, 8]), config).unwrap_err();
    assert_eq!(error.to_string(), "the renderer panicked in Prepare: no shader");
}

#[test]
fn dropping_the_renderer_during_any_stage_joins_its_threads() {
    for &stage in FrameStage::ALL {
        let token = Arc::new(());
        let (for_workers, for_render_thread) = (Arc::clone(&token), Arc::clone(&token));
        let mut rig = Rig::with(hooked(on_workers(move || TOKEN.set(Some(Arc::clone(&for_workers))))));
        let (gate, keeper) = gate();
        hook(&mut rig.scene, stage, move |_| {
            TOKEN.set(Some(for_render_thread));
            gate.pass();
        });
        rig.renderer.submit(&mut rig.scene).unwrap();
        rig.renderer.submit(&mut rig.scene).unwrap();
        keeper.wait_for_arrival();

        // The pause only makes it likely that the drop comes first. Either order must work.
        let opener = thread::spawn(move || (thread::sleep(Duration::from_millis(10)), drop(keeper)));
        drop(rig);
        assert_eq!(Arc::strong_count(&token), 1, "{stage}");
        opener.join().unwrap();
    }
}

#[test]
fn dropping_a_renderer_that_is_stuck_returns_and_its_thread_ends_when_it_can() {
    let (mut rig, script) = scripted(config().with_timeout(Some(Duration::from_millis(5))));
    let (gate, keeper) = gate();
    script.lock().gate = Some(gate);
    rig.renderer.submit(&mut rig.scene).unwrap();
    keeper.wait_for_arrival();
    let _watchdog = Watchdog::start();
    drop(rig);
    assert_eq!(Arc::strong_count(&script), 2, "the thread still has its swapchain");

    drop(keeper);
    while Arc::strong_count(&script) > 1 {
        thread::sleep(Duration::from_millis(1));
    }
}
