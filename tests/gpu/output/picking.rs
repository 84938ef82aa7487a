//! Which instance is at a pixel.

use framewright::{glam::*, *};

use crate::support::{reference::pixels, rig::*, script::*};

#[track_caller]
fn instance_at(rig: &mut Rig, pixel: [u32; 2]) -> Option<InstanceHandle> {
    pick(rig, pixel).map(|hit| hit.instance)
}

fn answers(rig: &mut Rig) -> Vec<(PickId, Option<InstanceHandle>)> {
    rig.renderer.flush().unwrap();
    let answer = |event| match event {
        Event::Picked { id, hit } => (id, hit.map(|hit| hit.instance)),
        other => panic!("{other:?}"),
    };
    rig.renderer.events().map(answer).collect()
}

fn red() -> Material {
    Material::unlit(Color::RED)
}

#[test]
fn a_pick_finds_the_nearest_instance_and_its_depth_to_the_pixel() {
    for (backend, culling) in
        [(Backend::Vulkan, Culling::Cpu), (Backend::Vulkan, Culling::Gpu), (Backend::Gl, Culling::Cpu)]
    {
        let mut rig = Rig::with(config().with_backend(backend).with_culling(culling));
        let near = rig.square(red(), 4.0, [10.0, 10.0, 30.0]);
        let far = rig.square(red(), 40.0, Vec3::ZERO);
        for (pixel, instance, depth) in
            [([40, 20], near, 70.0), ([43, 23], near, 70.0), ([39, 20], far, 100.0), ([43, 24], far, 100.0)]
        {
            let hit = pick(&mut rig, pixel).unwrap();
            assert!(hit.instance == instance && (hit.depth - depth).abs() < 1e-3, "{hit:?} at {pixel:?}");
        }
        assert_eq!(pick(&mut rig, [11, 32]), None);
    }
}

#[test]
fn depth_is_along_the_view_direction_under_perspective() {
    let mut rig = Rig::new();
    rig.scene.set(rig.camera, Camera::perspective(1.5)).unwrap();
    rig.square(red(), 100.0, Vec3::NEG_Z * 7.0);
    assert!((pick(&mut rig, [1, 62]).unwrap().depth - 7.0).abs() < 1e-3);
}

#[test]
fn a_pick_goes_through_holes_and_sprites_but_not_through_glass() {
    let mut rig = Rig::new();
    let wall = rig.square(red(), 64.0, Vec3::ZERO);
    let texels = Texture::srgb(2, 1, [WHITE, [0; 4]].concat()).with_sampler(Sampler::PIXELATED);
    let half = red().with_texture(rig.scene.add_texture(texels).unwrap());
    let fence = rig.square(half.clone().with_alpha_mode(AlphaMode::Mask(0.5)), 10.0, Vec3::Z);
    let mut tinted = half.with_alpha_mode(AlphaMode::Blend);
    tinted.base_color.a = 0.2;
    let glass = rig.square(tinted, 10.0, [0.0, 20.0, 1.0]);
    rig.scene.add_sprite(Sprite::solid(Color::BLUE, Vec2::splat(200.0)), Vec2::ZERO).unwrap();
    for (pixel, instance) in [([30, 32], fence), ([34, 32], wall), ([30, 12], glass), ([34, 12], wall)] {
        assert_eq!(instance_at(&mut rig, pixel), Some(instance), "at {pixel:?}");
    }
}

#[test]
fn a_pick_sees_what_the_cameras_over_its_pixel_show() {
    let mut rig = Rig::new();
    rig.scene.set(rig.camera, flat_camera().with_mask(LayerMask::DEFAULT)).unwrap();
    let world = rig.square(red(), 64.0, Vec3::Z * 50.0);
    let tool = rig.square(red(), 16.0, Vec3::ZERO);
    rig.scene.update(tool, |tool| tool.mask = LayerMask(2)).unwrap();
    let corner = Viewport::Pixels(Rect::new(0.0, 0.0, 32.0, 32.0));
    let inset = flat_camera().with_mask(LayerMask(2)).with_order(1).with_viewport(corner);
    let camera = rig.scene.add_camera(inset).unwrap();
    assert_eq!([[16, 16], [2, 2], [32, 32]].map(|at| instance_at(&mut rig, at)), [Some(tool), None, Some(world)]);
    rig.scene.set(camera, inset.with_background(Background::Keep)).unwrap();
    assert_eq!([[16, 16], [2, 2]].map(|at| instance_at(&mut rig, at)), [Some(tool), Some(world)]);
}

#[test]
fn each_eye_of_a_stereo_pair_is_picked_from_where_it_is() {
    let mut rig = Rig::new();
    rig.scene.set(rig.camera, flat_camera().with_stereo(8.0)).unwrap();
    let square = Some(rig.square(red(), 2.0, Vec3::ZERO));
    assert_eq!([20, 12, 44, 52].map(|x| instance_at(&mut rig, [x, 32])), [square, None, square, None]);
}

#[test]
fn nothing_is_found_off_the_target_even_where_a_viewport_reaches() {
    let mut rig = Rig::new();
    let wide = Viewport::Fraction(Rect::new(0.0, 0.0, 2.0, 2.0));
    rig.scene.set(rig.camera, flat_camera().with_viewport(wide)).unwrap();
    let wall = rig.square(red(), 500.0, Vec3::ZERO);
    assert_eq!(instance_at(&mut rig, [63, 63]), Some(wall));
    for pixel in [[64, 0], [0, 64], [u32::MAX; 2]] {
        assert_eq!(pick(&mut rig, pixel), None);
    }
    rig.renderer.resize([0, 0]).unwrap();
    assert_eq!(pick(&mut rig, [0, 0]), None);
}

#[test]
fn a_hidden_target_is_picked_all_the_same() {
    let mut rig = Rig::new();
    let square = rig.square(red(), 10.0, Vec3::ZERO);
    rig.renderer.set_hidden(true);
    assert_eq!(instance_at(&mut rig, [32, 32]), Some(square));
}

#[test]
fn many_picks_are_each_answered_once_and_in_order_by_their_own_frame_in_every_mode() {
    for mode in [Mode::Serial, Mode::Pipelined, Mode::Decoupled] {
        let mut rig = Rig::with(config().with_mode(mode));
        let squares: Vec<_> = (0..64).map(|x| rig.square(red(), 1.0, [x as f32 - 31.5, -0.5, 0.0])).collect();
        let expected: Vec<_> =
            (0..).zip(squares).map(|(x, square)| (rig.renderer.pick([x, 32]), Some(square))).collect();
        // Decoupled, most of these are taken back and merged.
        (0..20).for_each(|_| _ = rig.renderer.submit(&mut rig.scene).unwrap());
        assert_eq!(answers(&mut rig), expected, "{mode:?}");
    }
}

#[test]
fn an_answer_names_the_instance_that_was_there_though_its_slot_has_been_reused() {
    let mut rig = Rig::with(config().with_frame_latency(3));
    // Slow to shade, so that later frames are applied while the GPU is still at work.
    let slow = "fn shade(s: Surface) -> vec4f {
        var sum = s.uv.x;
        for (var step = 0; step < 3000; step++) { sum = sin(sum + 1.0); }
        return vec4f(sum);
    }";
    let slow = CustomShading::new(rig.scene.add_shader(Shader::new("slow", slow)).unwrap());
    let mut square = rig.square(Material::custom(slow), 64.0, Vec3::ZERO);
    let Instance { mesh, material, .. } = *rig.scene.get(square).unwrap();
    let mut expected = Vec::new();
    for _ in 0..6 {
        expected.push((rig.renderer.pick([32, 32]), Some(square)));
        rig.renderer.submit(&mut rig.scene).unwrap();
        rig.scene.remove(square).unwrap();
        square = rig.scene.spawn(mesh, material, Transform::IDENTITY).unwrap();
    }
    assert_eq!(answers(&mut rig), expected);
}

#[test]
fn a_pick_leaves_the_picture_alone() {
    let mut rig = Rig::new();
    rig.square(red(), 10.0, Vec3::ZERO);
    let expected = rig.draw();
    rig.renderer.pick([32, 32]);
    assert_same(&rig.renderer.render_image(&mut rig.scene).unwrap(), &expected);
    assert_eq!(answers(&mut rig).len(), 1);
}

#[test]
fn picks_and_viewports_are_in_the_targets_pixels_whatever_the_graph_does_to_the_scene() {
    use graph::{BufferFormat, Effects, Graph, Stage};
    let half_scale = Stage::scene().with_output("color", BufferFormat::ANY.with_scale(0.5));
    for graph in [Graph::chain([half_scale, Stage::display()]), Effects::default().with_msaa(4).graph()] {
        let mut rig = Rig::new();
        rig.renderer.set_graph(graph.unwrap()).unwrap();
        let right = Viewport::Pixels(Rect::new(32.0, 0.0, 32.0, 64.0));
        rig.scene.set(rig.camera, flat_camera().with_viewport(right)).unwrap();
        let square = Some(rig.square(red(), 8.0, Vec3::ZERO));
        assert_pixel(&rig.draw(), [48, 32], RED);
        assert_eq!([43, 44, 51, 52].map(|x| instance_at(&mut rig, [x, 32])), [None, square, square, None]);
    }
}

#[test]
fn a_window_answers_a_pick_of_every_pixel_in_one_frame_and_with_two_more_passes() {
    let (mut rig, script) = scripted(config());
    let square = rig.square(red(), 10.0, Vec3::ZERO);
    let badge = rig.scene.add_sprite(Sprite::solid(Color::BLUE, Vec2::splat(6.0)), Vec2::splat(10.0)).unwrap();
    settled_pixel(&mut rig, &script);
    let (plain, image) = (rig.frame().0.draw_calls, rig.draw());
    let mut expected = Vec::new();
    for pixel @ [x, y] in pixels().chain([[64, 0], [3, u32::MAX]]) {
        expected.push((rig.renderer.pick(pixel), image.pixel(x, y) == Some(RED)));
        expected.push((rig.renderer.pick_sprite(pixel), image.pixel(x, y) == Some(BLUE)));
    }
    let (counters, events) = rig.frame();
    let found = events.into_iter().map(|event| match event {
        Event::Picked { id, hit } => (id, hit.is_some_and(|hit| hit.instance == square)),
        Event::SpritePicked { id, sprite } => (id, sprite == Some(badge)),
        other => panic!("{other:?}"),
    });
    assert!(found.eq(expected));
    assert!(counters.draw_calls <= plain + 4, "{} against {plain}", counters.draw_calls);
}

#[test]
fn a_hit_has_the_point_the_normal_and_the_camera() {
    for (backend, lens) in BACKENDS.into_iter().zip([Camera::perspective(1.0), Camera::orthographic(8.0)]) {
        let (mut rig, center, turn) = (Rig::on(backend), vec3(5000.0, 1.0, 0.0), Quat::from_rotation_y(0.5));
        let wall = rig.square(Material::default(), 20.0, Vec3::ZERO);
        rig.scene.set_transform(wall, Transform::from_translation(center).with_rotation(turn)).unwrap();
        let inset = lens.with_viewport(Viewport::Pixels(Rect::new(20.0, 10.0, 40.0, 30.0))).with_order(1);
        let camera = rig.scene.add_camera(inset.looking_at(center + vec3(1.0, 2.0, 6.0), center)).unwrap();
        rig.scene.shift_origin(center).unwrap();

        let hit = pick(&mut rig, [50, 14]).unwrap();
        let ray = rig.scene.get(camera).unwrap().ray_through(vec2(50.5, 14.5), Vec2::splat(SIZE as f32)).unwrap();
        assert_eq!((hit.instance, hit.camera), (wall, Some(camera)));
        assert!(hit.normal.abs_diff_eq(turn * Vec3::Z, 2e-3), "{hit:?}");
        assert!(hit.position.abs_diff_eq(ray.meets_plane(Vec3::ZERO, turn * Vec3::Z).unwrap(), 2e-3), "{hit:?}");
    }
}
