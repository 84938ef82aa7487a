//! Several windows on one scene.

use std::sync::Arc;

use framewright::{capture::Replay, glam::*, graph::Effects, gui::Gui, timing::FrameStage, *};
use parking_lot::Mutex;

use crate::support::{rig::*, script::*};

const TOOLS: WindowId = WindowId(7);

/// A red square in the main window, and a green one that only the camera of the window `TOOLS` sees.
fn with_tools(mut rig: Rig, tools: Target) -> (Rig, InstanceHandle) {
    rig.renderer.open_window(TOOLS, tools).unwrap();
    let aside = flat_camera().looking_at(vec3(500.0, 0.0, 100.0), Vec3::X * 500.0).with_background(Color::BLUE);
    rig.scene.add_camera(aside.with_window(TOOLS)).unwrap();
    rig.square(Material::unlit(Color::RED), 32.0, [0.0; 3]);
    let green = rig.square(Material::unlit(Color::GREEN), 32.0, [500.0, 0.0, 0.0]);
    (rig, green)
}

#[track_caller]
fn tools_image(rig: &mut Rig) -> Image {
    let image = rig.renderer.window(TOOLS).unwrap().render_image(&mut rig.scene).unwrap();
    assert_eq!(rig.renderer.events().collect::<Vec<_>>(), []);
    image
}

#[test]
fn each_window_shows_what_a_renderer_of_its_own_would_through_any_graph_mode_and_size() {
    let effects = Effects::default().with_msaa(4).with_bloom().with_fxaa().graph().unwrap();
    let eyes = [vec3(0.0, 30.0, 80.0), vec3(60.0, 20.0, 50.0)];
    let cameras = eyes.map(|eye| Camera::perspective(1.0).looking_at(eye, Vec3::ZERO));
    let furnish = |mut rig: Rig, camera: Camera| {
        rig.renderer.set_graph(effects.clone()).unwrap();
        rig.scene.set(rig.camera, camera).unwrap();
        rig.square(Material::color(Color::WHITE), 60.0, [0.0; 3]);
        rig.square(Material::color(Color::ORANGE), 15.0, [0.0, 0.0, 10.0]);
        let shadows = Shadows::within(200.0).with_resolution(128);
        rig.scene.add_light(Light::directional(vec3(0.5, -0.5, -1.0), 4.0).with_shadows(shadows)).unwrap();
        rig
    };
    for (backend, mode) in
        [(Backend::Vulkan, Mode::Pipelined), (Backend::Gl, Mode::Serial), (Backend::Vulkan, Mode::Decoupled)]
    {
        let config = config().with_backend(backend).with_mode(mode);
        let [mut both, mut alone] = cameras.map(|camera| furnish(Rig::with(config.clone()), camera));
        let main = both.draw();
        both.renderer.open_window(TOOLS, Target::offscreen([1, 1])).unwrap();
        both.scene.add_camera(cameras[1].with_window(TOOLS)).unwrap();
        for size in [[SIZE; 2], [90, 40]] {
            both.renderer.window(TOOLS).unwrap().resize(size).unwrap();
            alone.renderer.resize(size).unwrap();
            assert_same(&tools_image(&mut both), &alone.draw());
            assert_same(&both.draw(), &main);
        }
        assert_eq!(both.renderer.mode(), mode);
    }
}

#[test]
fn a_second_window_uploads_one_view_more_and_a_hidden_or_closed_one_costs_nothing() {
    let (mut rig, _) = with_tools(Rig::new(), Target::offscreen([SIZE; 2]));
    let cubes = Vec::from_iter((0..1000).map(|_| rig.square(Material::default(), 1.0, [-900.0, 0.0, 0.0])));
    let frame = |rig: &mut Rig| {
        cubes.iter().for_each(|&cube| rig.scene.set_transform(cube, Transform::from_xyz(-900.0, 1.0, 0.0)).unwrap());
        (0..2).map(|_| rig.frame().0).next().unwrap()
    };
    rig.draw();
    let both = frame(&mut rig);
    rig.renderer.window(TOOLS).unwrap().set_hidden(true);
    let (hidden, open) = (frame(&mut rig), rig.memory());
    rig.renderer.close_window(TOOLS).unwrap();
    assert_eq!(frame(&mut rig), hidden);
    assert_eq!([both.render_passes, both.draw_calls], [2 * hidden.render_passes, 2 * hidden.draw_calls]);
    // A view's uniform, padded to 256 bytes.
    let view = 1280;
    assert!(
        hidden.upload_bytes > 48_000 && both.upload_bytes <= hidden.upload_bytes + view + 76,
        "{both:?} {hidden:?}"
    );
    assert_eq!(open.targets - rig.memory().targets, u64::from(4 * SIZE * SIZE), "its image, for depth is shared");
}

#[test]
fn picks_lines_huds_and_guis_belong_to_their_window() {
    let (mut rig, green) = with_tools(Rig::new(), Target::offscreen([128, SIZE]));
    let mut guis = [(Gui::default(), egui::Color32::WHITE), (Gui::default().with_window(TOOLS), egui::Color32::RED)];
    for (gui, color) in &mut guis {
        let corner = egui::Rect::from_min_max(egui::Pos2::ZERO, egui::pos2(8.0, 8.0));
        let output = gui.context().run_ui(Default::default(), |ui| _ = ui.painter().rect_filled(corner, 0.0, *color));
        gui.paint(output, &mut rig.scene).unwrap();
    }
    let sprite =
        rig.scene.add_sprite(Sprite::solid(Color::WHITE, Vec2::splat(6.0)).in_hud(), vec2(120.0, 56.0)).unwrap();
    rig.scene.draw_line(vec3(440.0, 24.5, 0.0), vec3(560.0, 24.5, 0.0), Color::BLACK).unwrap();
    let (tools, main) = (tools_image(&mut rig), rig.draw());
    [([64, 32], GREEN), ([4, 4], RED), ([64, 7], BLACK), ([121, 57], WHITE)]
        .into_iter()
        .for_each(|(at, color)| assert_pixel(&tools, at, color));
    [([32, 32], RED), ([4, 4], WHITE)].into_iter().for_each(|(at, color)| assert_pixel(&main, at, color));

    let mut window = rig.renderer.window(TOOLS).unwrap();
    window.set_hidden(true);
    let asked =
        [window.pick([64, 32]), window.pick([32, 32]), window.pick_sprite([121, 57]), rig.renderer.pick([32, 32])];
    let answers = rig.frame().1.into_iter().map(|event| match event {
        Event::Picked { id, hit } => (id, hit.map(|hit| hit.instance == green)),
        Event::SpritePicked { id, sprite: found } => (id, found.map(|found| found == sprite)),
        event => panic!("{event:?}"),
    });
    assert!(answers.eq(asked.into_iter().zip([Some(true), None, Some(true), Some(false)])));
}

#[test]
fn mistakes_are_errors_and_questions_to_a_closed_window_are_answered() {
    let (mut rig, _) = with_tools(Rig::new(), Target::offscreen([SIZE; 2]));
    let (renderer, other) = (&mut rig.renderer, WindowId(8));
    assert_eq!(renderer.open_window(TOOLS, Target::offscreen([1, 1])), Err(Error::WindowIsOpen(TOOLS)));
    assert_eq!(renderer.close_window(other), Err(Error::NoSuchWindow(other)));
    assert!(matches!(renderer.open_window(other, Target::offscreen([1 << 20, 1])), Err(Error::TargetTooLarge { .. })));
    assert!(renderer.windows().eq([WindowId::MAIN, TOOLS]));

    let mut window = renderer.window(TOOLS).unwrap();
    let (id, ()) = (window.pick([32, 32]), window.request_image());
    renderer.close_window(TOOLS).unwrap();
    let nothing = Event::WindowImage { window: TOOLS, frame: 0, image: Image::default() };
    assert_eq!(rig.frame().1, [nothing, Event::Picked { id, hit: None }]);

    let opened = (1..100).take_while(|&id| rig.renderer.open_window(WindowId(id), Target::offscreen([2, 2])).is_ok());
    assert_eq!(opened.count(), 63);
    assert_pixel(&rig.draw(), [32, 32], RED);
}

#[test]
fn any_window_can_be_closed_and_opened_again_and_all_outlive_a_lost_device() {
    let (mut rig, _) = with_tools(Rig::with(hooked(config())), Target::offscreen([SIZE; 2]));
    rig.renderer.set_standard_graph();
    let (main, tools) = (rig.draw(), tools_image(&mut rig));
    rig.renderer.close_window(WindowId::MAIN).unwrap();
    assert_same(&tools_image(&mut rig), &tools);
    assert_eq!(rig.renderer.size(), UVec2::ZERO);
    assert_eq!(rig.renderer.render_image(&mut rig.scene), Err(Error::NoSuchWindow(WindowId::MAIN)));
    rig.renderer.close_window(TOOLS).unwrap();
    assert_eq!(rig.frame().0.render_passes, 0);

    [TOOLS, WindowId::MAIN]
        .into_iter()
        .for_each(|id| rig.renderer.open_window(id, Target::offscreen([SIZE; 2])).unwrap());
    hook(&mut rig.scene, FrameStage::Render, wgpu::Device::destroy);
    assert_same(&rig.renderer.window(TOOLS).unwrap().render_image(&mut rig.scene).unwrap(), &tools);
    assert!(matches!(rig.renderer.events().collect::<Vec<_>>()[..], [Event::DeviceLost { .. }]));
    assert_same(&rig.draw(), &main);
}

/// Two live windows, with all compiled.
fn two_scripted() -> (Rig, [Arc<Mutex<Script>>; 2]) {
    let ((rig, main), (target, tools)) = (scripted(config()), scripted_target());
    let (mut rig, _) = with_tools(rig, target);
    assert_eq!([settled_pixel(&mut rig, &main), settled_pixel(&mut rig, &tools)], [RED, GREEN]);
    (rig, [main, tools])
}

#[test]
fn one_window_waits_for_its_display_and_another_stands_in_while_nobody_sees_that() {
    let (mut rig, scripts) = two_scripted();
    let modes = |rig: &mut Rig| {
        (0..2).for_each(|_| assert_eq!(rig.frame().1, []));
        scripts.each_ref().map(|script| script.lock().configured.last().unwrap().1.present_mode)
    };
    assert_eq!(modes(&mut rig), [PresentMode::Vsync, PresentMode::Mailbox]);
    rig.renderer.window(TOOLS).unwrap().set_the_pace();
    assert_eq!(modes(&mut rig), [PresentMode::Mailbox, PresentMode::Vsync]);
    for is_occluded in [true, false] {
        scripts[1].lock().is_occluded = is_occluded;
        assert_eq!(modes(&mut rig)[0], if is_occluded { PresentMode::Vsync } else { PresentMode::Mailbox });
    }
    rig.renderer.close_window(TOOLS).unwrap();
    assert_eq!(modes(&mut rig)[0], PresentMode::Vsync);
    assert_eq!(scripts.each_ref().map(|script| script.lock().idles), [0, 0]);
}

#[test]
fn a_window_that_times_out_is_asked_ever_less_often_while_the_other_gets_every_frame() {
    for (stalled, id) in [WindowId::MAIN, TOOLS].into_iter().enumerate() {
        let (mut rig, scripts) = two_scripted();
        scripts.iter().for_each(|script| script.lock().shown.clear());
        scripts[stalled].lock().faults = [Fault::Timeout; 10].into();
        (0..200).for_each(|_| _ = rig.frame());
        assert_eq!((scripts[stalled].lock().faults.len(), scripts[1 - stalled].lock().shown.len()), (6, 200));

        scripts[stalled].lock().faults.clear();
        rig.renderer.window(id).unwrap().resize([40, 40]).unwrap();
        rig.frame();
        assert_eq!(scripts[stalled].lock().shown.len(), 1, "news of the window ends the wait");
    }
}

#[test]
fn one_timeout_costs_a_window_one_frame() {
    let (mut rig, [main, _]) = two_scripted();
    main.lock().shown.clear();
    main.lock().faults.push_back(Fault::Timeout);
    (0..3).for_each(|_| _ = rig.frame());
    assert_eq!(main.lock().shown.len(), 2);
}

#[test]
fn a_window_that_is_always_lost_is_named_and_sits_out() {
    let (mut rig, [_, tools]) = two_scripted();
    tools.lock().faults = [Fault::Lost; 100].into();
    let events = Vec::from_iter((0..50).flat_map(|_| rig.frame().1));
    assert!(
        matches!(&events[..], [Event::GpuError(GpuError::Surface(why))] if why.starts_with("window 7: it was lost"))
    );
    assert_eq!(tools.lock().resets, 4);
}

#[test]
fn a_window_that_cannot_be_configured_is_reported_and_the_other_goes_on() {
    let (mut rig, [main, tools]) = two_scripted();
    tools.lock().refusal = Some("unplugged");
    rig.renderer.window(TOOLS).unwrap().resize([9, 9]).unwrap();
    main.lock().shown.clear();
    let events = Vec::from_iter((0..120).flat_map(|_| rig.frame().1));
    assert_eq!(
        (events, main.lock().shown.len()),
        (vec![Event::GpuError(GpuError::Surface("window 7: unplugged".into()))], 120)
    );
}

#[test]
fn a_replay_opens_resizes_hides_and_closes_the_windows_of_the_run() {
    let folder = tempfile::tempdir().unwrap();
    let (file, (mut rig, green)) =
        (folder.path().join("run.fwcap"), with_tools(Rig::new(), Target::offscreen([48, 32])));
    rig.renderer.start_capture(&file).unwrap();
    for frame in 0..6 {
        rig.scene.set_transform(green, Transform::from_xyz(500.0 + 3.0 * frame as f32, 0.0, 0.0)).unwrap();
        match frame {
            1 => rig.renderer.window(TOOLS).unwrap().resize([20, 50]).unwrap(),
            2 => rig.renderer.set_hidden(true),
            3 => (rig.renderer.close_window(TOOLS).unwrap(), rig.renderer.set_hidden(false)).0,
            4 => rig.renderer.open_window(TOOLS, Target::offscreen([30, 30])).unwrap(),
            _ => {}
        }
        rig.renderer.window(TOOLS).into_iter().for_each(|mut window| window.request_image());
        rig.renderer.submit(&mut rig.scene).unwrap();
    }
    rig.renderer.stop_capture().unwrap();
    rig.renderer.flush().unwrap();
    let live = Vec::from_iter(rig.renderer.events());

    let (mut replay, mut again, mut windows) = (Replay::open(&file).unwrap(), Rig::new(), Vec::new());
    while replay.advance(&mut again.renderer).unwrap().is_some() {
        again.renderer.submit(replay.scene_mut()).unwrap();
        windows.push(again.renderer.windows().count());
    }
    again.renderer.flush().unwrap();
    assert_eq!((live.len(), windows), (5, vec![2, 2, 2, 1, 2, 2]));
    assert_eq!(Vec::from_iter(again.renderer.events()), live);
}
