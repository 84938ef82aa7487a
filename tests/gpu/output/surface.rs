//! Surfaces that are resized, hidden, failing or stuck.

use std::time::Duration;

use framewright::{glam::*, *};

use crate::support::{rig::*, script::*};

#[test]
fn of_a_thousand_resizes_the_last_wins_and_one_thread_configures() {
    for mode in [Mode::Pipelined, Mode::Decoupled] {
        let (mut rig, script) = scripted(config().with_mode(mode));
        rig.square(Material::unlit(Color::RED), 10.0, Vec3::ZERO);
        let mut random = fastrand::Rng::with_seed(5);
        for burst in 0..1000 {
            rig.renderer.resize([random.u32(..200), random.u32(..200)]).unwrap();
            if burst % 10 == 0 {
                rig.renderer.submit(&mut rig.scene).unwrap();
            }
        }
        rig.renderer.resize([96, 64]).unwrap();
        let image = rig.draw();
        assert_eq!((image.size(), count(&image, RED)), (UVec2::new(96, 64), 100));

        let configured = &script.lock().configured;
        let &(thread, extension::SwapchainSettings { size, .. }) = configured.last().unwrap();
        assert!(size == image.size() && configured.len() <= 101 && thread != std::thread::current().id());
        assert!(configured.iter().all(|&(by, settings)| by == thread && settings.size.min_element() > 0));
    }
}

#[test]
fn the_picture_comes_back_after_a_size_of_nothing_under_an_old_viewport() {
    let mut rig = Rig::new();
    rig.renderer.set_graph(graph::Effects::default().with_msaa(4).with_bloom().graph().unwrap()).unwrap();
    rig.scene
        .set(rig.camera, flat_camera().with_viewport(Viewport::Pixels(Rect::new(16.0, 16.0, 48.0, 48.0))))
        .unwrap();
    rig.square(Material::unlit(Color::RED), 20.0, Vec3::ZERO);
    let before = rig.draw();
    assert!(before.pixel(40, 40).unwrap()[0] > 200);
    for (size, pixels) in [([0, 0], 0), ([1, 1], 1), ([0, 64], 0), ([17, 17], 289)] {
        rig.renderer.resize(size).unwrap();
        let id = rig.renderer.pick([40, 40]);
        assert!(matches!(rig.frame().1[..], [Event::Picked { id: answered, .. }] if answered == id));
        assert_eq!(rig.draw().pixels().len(), pixels);
    }
    rig.renderer.resize([SIZE; 2]).unwrap();
    assert_same(&rig.draw(), &before);
}

#[test]
fn a_hidden_window_idles_keeps_its_memory_flat_and_loses_no_change() {
    for is_told in [false, true] {
        let (mut rig, script) = scripted(hooked(config()));
        let square = rig.square(Material::unlit(Color::RED), 10.0, Vec3::ZERO);
        rig.frame();
        rig.renderer.set_hidden(is_told);
        script.lock().is_occluded = !is_told;
        let churn = |rig: &mut Rig| {
            for _ in 0..200 {
                let texture = rig.scene.add_texture(Texture::srgb(32, 32, vec![0; 4096])).unwrap();
                rig.scene.set_transform(square, Transform::from_xyz(20.0, 0.0, 0.0)).unwrap();
                rig.frame();
                rig.scene.remove(texture).unwrap();
            }
            rig.frame();
            allocations(rig)
        };
        assert_eq!(churn(&mut rig), churn(&mut rig));
        rig.square(Material::unlit(Color::GREEN), 10.0, Vec3::ZERO);
        rig.frame();
        assert_eq!(script.lock().idles, 2 * 202 + 1, "each hidden frame waits once");
        assert_eq!(script.lock().shown, [RED]);

        // A picture that is asked for is drawn all the same.
        assert_pixel(&rig.draw(), [52, 32], RED);
        rig.renderer.set_hidden(false);
        script.lock().is_occluded = false;
        rig.frame();
        assert_eq!(script.lock().shown, [RED, GREEN]);
    }
}

#[test]
fn drawing_resumes_after_each_way_that_acquire_can_fail() {
    use Fault::*;
    // Over three frames: how many were shown, and how often it was configured again and reset.
    for (faults, expected) in [
        (&[Timeout][..], (2, 0, 0)),
        (&[Occluded], (2, 0, 0)),
        (&[Outdated], (3, 1, 0)),
        (&[Outdated; 4], (1, 4, 0)),
        (&[Suboptimal], (3, 1, 0)),
        (&[Suboptimal; 3], (3, 1, 0)),
        (&[Lost], (3, 1, 1)),
        (&[Lost, Outdated, Timeout], (1, 2, 1)),
    ] {
        let (mut rig, script) = scripted(config());
        rig.square(Material::unlit(Color::RED), 10.0, Vec3::ZERO);
        rig.frame();
        script.lock().faults.extend(faults);
        (0..3).for_each(|_| assert_eq!(rig.frame().1, []));
        let script = script.lock();
        assert_eq!((script.shown.len() - 1, script.configured.len() - 1, script.resets), expected, "{faults:?}");
        assert!(script.shown.iter().all(|&pixel| pixel == RED));
    }
}

#[test]
fn a_surface_that_cannot_be_made_again_is_reported_once_and_retried() {
    let (mut rig, script) = scripted(config());
    script.lock().refusal = Some("the window is gone");
    let events: Vec<_> = (0..5).flat_map(|_| rig.frame().1).collect();
    assert_eq!(events, [Event::GpuError(GpuError::Surface("the window is gone".to_owned()))]);
    script.lock().refusal = None;
    rig.frame();
    assert_eq!(script.lock().shown, [BLACK]);
}

#[test]
fn while_present_is_stuck_some_calls_return_and_the_rest_time_out() {
    for mode in [Mode::Pipelined, Mode::Decoupled] {
        let (mut rig, script) = scripted(config().with_mode(mode));
        let (gate, keeper) = gate();
        script.lock().gate = Some(gate);
        rig.renderer.submit(&mut rig.scene).unwrap();
        keeper.wait_for_arrival();

        let patience = Duration::from_millis(5);
        rig.renderer.set_timeout(Some(patience));
        rig.square(Material::unlit(Color::GREEN), 10.0, Vec3::ZERO);
        rig.renderer.submit(&mut rig.scene).unwrap();
        rig.renderer.resize([32, 32]).unwrap();
        rig.renderer.request_image();
        assert_eq!((rig.renderer.events().count(), rig.renderer.report().frames()), (0, 0));
        for _ in 0..100 {
            let waits = (mode == Mode::Pipelined).then_some(Error::Timeout(patience));
            assert_eq!(rig.renderer.submit(&mut rig.scene).err(), waits);
        }
        assert_eq!(rig.renderer.flush(), Err(Error::Timeout(patience)));
        assert_eq!(rig.renderer.set_mode(Mode::Serial), Err(Error::Timeout(patience)));

        drop(keeper);
        rig.renderer.set_timeout(None);
        let (_, events) = rig.frame();
        let [Event::Image { image, .. }] = &events[..] else { panic!("{events:?}") };
        assert_pixel(image, [16, 16], GREEN);
    }
}

#[test]
fn a_new_present_mode_or_frame_latency_reaches_the_swapchain_once() {
    let (mut rig, script) = scripted(config().with_present_mode(PresentMode::Mailbox));
    rig.frame();
    rig.renderer.set_present_mode(PresentMode::Immediate);
    rig.frame();
    rig.renderer.set_frame_latency(1).unwrap();
    (0..2).for_each(|_| drop(rig.frame()));
    let asked: Vec<_> = script.lock().configured.iter().map(|(_, to)| (to.present_mode, to.frame_latency)).collect();
    assert_eq!(asked, [(PresentMode::Mailbox, 2), (PresentMode::Immediate, 2), (PresentMode::Immediate, 1)]);
}

#[test]
fn a_picture_that_was_requested_is_not_taken_by_a_later_one_in_decoupled_mode() {
    let (mut rig, script) = scripted(config().with_mode(Mode::Decoupled));
    let (gate, keeper) = gate();
    script.lock().gate = Some(gate);
    rig.renderer.submit(&mut rig.scene).unwrap();
    keeper.wait_for_arrival();
    rig.renderer.request_image();
    let asked = rig.renderer.submit(&mut rig.scene).unwrap();
    drop(keeper);
    rig.renderer.render_image(&mut rig.scene).unwrap();
    assert!(matches!(rig.renderer.events().collect::<Vec<_>>()[..], [Event::Image { frame, .. }] if frame == asked));
}
