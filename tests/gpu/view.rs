//! Cameras: viewports, textures as targets, stereo, late poses, and the debug lines that they see.

use std::sync::{Arc, mpsc};

use framewright::{extension::*, glam::*, *};
use framewright_testbed::keep;
use parking_lot::Mutex;

use crate::support::rig::*;

const CLEAR: [u8; 4] = [0; 4];

fn pixels(x: f32, y: f32, width: f32, height: f32) -> Viewport {
    Viewport::Pixels(Rect::new(x, y, width, height))
}

fn move_to_layers(rig: &mut Rig, instance: InstanceHandle, mask: u32) {
    rig.scene.update(instance, |instance| instance.mask = LayerMask(mask)).unwrap();
}

/// Lit cubes at many depths, with glass, a sprite, shadows and a sky, seen in perspective.
fn busy_scene(rig: &mut Rig) -> Camera {
    let cube = rig.scene.add_mesh(Mesh::cube(0.5)).unwrap();
    let paints = [Color::ORANGE, Color::BLUE.with_alpha(0.5)].map(Material::color);
    let paints = rig.scene.add_many(paints).unwrap();
    let place = |n: usize| Transform::from_xyz((n % 9) as f32 - 4.0, (n / 9) as f32 - 2.0, (n % 4) as f32 * -0.7);
    rig.scene.spawn_many((0..45).map(|n| (cube, paints[n % 2], place(n)))).unwrap();
    rig.scene.add_sprite(Sprite::solid(Color::GREEN, Vec2::splat(6.0)).with_rotation(0.3), Vec2::splat(20.0)).unwrap();
    let mut shadows = Shadows::within(20.0);
    shadows.resolution = 256;
    rig.scene.add_light(Light::directional(Vec3::new(1.0, -0.2, -0.7), 2.0).with_shadows(shadows)).unwrap();
    Camera::perspective(1.0).looking_at(Vec3::Z * 5.0, Vec3::ZERO).with_background(Background::Sky)
}

#[test]
fn each_camera_fills_its_own_viewport_and_fractions_follow_a_resize() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        rig.square(Material::unlit(Color::RED), 8.0, Vec3::ZERO);
        let left = Viewport::Fraction(Rect::new(0.0, 0.0, 0.5, 1.0));
        rig.scene.set(rig.camera, flat_camera().with_viewport(left).with_background(Color::BLUE)).unwrap();
        let inset = flat_camera().with_viewport(pixels(48.0, 0.0, 16.0, 16.0)).with_background(Color::GREEN);
        rig.scene.add_camera(inset).unwrap();
        let image = rig.draw();
        assert_eq!(
            [RED, BLUE, GREEN, CLEAR].map(|color| count(&image, color)),
            [64 + 4, 2048 - 64, 256 - 4, 2048 - 256]
        );
        assert_pixel(&image, [16, 32], RED);
        assert_pixel(&image, [56, 8], RED);
        rig.renderer.resize([96, 64]).unwrap();
        assert_eq!([BLUE, GREEN].map(|color| count(&rig.draw(), color)), [3072 - 64, 256 - 4]);
    }
}

#[test]
fn a_later_camera_draws_over_an_earlier_one_whatever_the_depth() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        rig.square(Material::unlit(Color::RED), 20.0, Vec3::Z * 50.0);
        let far = rig.square(Material::unlit(Color::GREEN), 10.0, Vec3::ZERO);
        move_to_layers(&mut rig, far, 2);
        let overlay = flat_camera().with_mask(LayerMask(2));
        let second = rig.scene.add_camera(overlay).unwrap();
        for (camera, expected) in [
            (overlay.with_background(Background::Keep).with_order(1), [300, 100, 0]),
            (overlay.with_background(Color::BLUE).with_order(1), [0, 100, 3996]),
            (overlay.with_background(Color::BLUE).with_order(-1), [400, 0, 0]),
        ] {
            rig.scene.set(second, camera).unwrap();
            let image = rig.draw();
            assert_eq!([RED, GREEN, BLUE].map(|color| count(&image, color)), expected);
        }
    }
}

#[test]
fn a_viewport_that_hangs_off_the_target_is_cut_and_not_squeezed() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        let camera = busy_scene(&mut rig);
        rig.scene.set(rig.camera, camera).unwrap();
        let whole = rig.draw();
        for [dx, dy] in [[-12, -9], [23, 17]] {
            rig.scene.set(rig.camera, camera.with_viewport(pixels(dx as f32, dy as f32, 64.0, 64.0))).unwrap();
            let moved = |n: i32| whole.pixel((n % 64 - dx) as u32, (n / 64 - dy) as u32).unwrap_or(CLEAR);
            let expected = Image::new(whole.size(), (0..64 * 64).map(moved).collect()).unwrap();
            assert_alike(&rig.draw(), &expected, 2, 8);
        }
    }
}

#[test]
fn a_viewport_with_no_pixels_on_the_target_draws_nothing_and_a_vast_one_does_no_harm() {
    let mut rig = Rig::new();
    let camera = flat_camera().with_background(Color::RED).with_order(1);
    let second = rig.scene.add_camera(camera).unwrap();
    for (viewport, covered) in [
        (pixels(64.0, 0.0, 9.0, 9.0), 0),
        (pixels(-9.0, -9.0, 9.0, 99.0), 0),
        (pixels(5.0, 5.0, 0.0, 9.0), 0),
        (pixels(5.0, 5.0, 0.2, 0.2), 0),
        (Viewport::Fraction(Rect::new(0.0, 0.0, 3e38, 1.0)), 0),
        (pixels(63.0, 63.0, 1.0, 1.0), 1),
        (pixels(-1e30, -1e30, 2e30, 2e30), 4096),
    ] {
        for camera in [camera, camera.with_stereo(0.1)] {
            rig.scene.set(second, camera.with_viewport(viewport)).unwrap();
            assert_eq!(count(&rig.draw(), RED), covered, "{viewport:?}");
        }
    }
}

#[test]
fn a_texture_shows_this_frames_picture_the_right_way_up_on_a_material_and_a_sprite() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        let texture = rig.scene.add_texture(Texture::render_target(16, 16)).unwrap();
        rig.scene.set(rig.camera, flat_camera().with_mask(LayerMask::DEFAULT).with_order(-1)).unwrap();
        rig.scene.add_camera(flat_camera().with_target(texture).with_background(Color::BLUE)).unwrap();
        let subject = rig.square(Material::unlit(Color::RED), 32.0, Vec3::ZERO);
        move_to_layers(&mut rig, subject, 2);
        // The texture's own camera has both of these in sight, and leaves them out.
        rig.square(Material::unlit(Color::WHITE).with_texture(texture), 16.0, Vec3::Z);
        rig.scene.add_sprite(Sprite::new(texture), Vec2::splat(8.0)).unwrap();
        for (center, red_at, blue_at) in [([-16.0, 16.0], 2, 13), ([16.0, -16.0], 13, 2)] {
            rig.scene.set_transform(subject, Transform::from_xyz(center[0], center[1], 0.0)).unwrap();
            let image = rig.draw();
            assert_eq!([RED, BLUE].map(|color| count(&image, color)), [2 * 64, 2 * 192]);
            for corner in [0, 24] {
                assert_pixel(&image, [corner + red_at; 2], RED);
                assert_pixel(&image, [corner + blue_at; 2], BLUE);
            }
        }
    }
}

#[test]
fn textures_are_drawn_in_their_cameras_order_and_can_be_resized_and_have_mipmaps() {
    let mut rig = Rig::new();
    let [second, first] = [(); 2].map(|()| rig.scene.add_texture(Texture::render_target(8, 8)).unwrap());
    rig.scene.set(rig.camera, flat_camera().with_mask(LayerMask::DEFAULT)).unwrap();
    rig.scene.add_camera(flat_camera().with_target(second).with_mask(LayerMask(2)).with_order(2)).unwrap();
    let source = flat_camera().with_target(first).with_mask(LayerMask::NONE).with_order(1);
    let source = rig.scene.add_camera(source.with_background(Color::RED)).unwrap();
    let relay = rig.square(Material::unlit(Color::WHITE).with_texture(first), 64.0, Vec3::ZERO);
    move_to_layers(&mut rig, relay, 2);
    rig.square(Material::unlit(Color::WHITE).with_texture(second), 4.0, Vec3::ZERO);
    assert_eq!(count(&rig.draw(), RED), 16);

    rig.scene.update(source, |camera| camera.background = Color::GREEN.into()).unwrap();
    rig.scene.set(second, Texture::render_target(64, 64).with_sampler(Sampler::SMOOTH)).unwrap();
    assert_eq!(count(&rig.draw(), GREEN), 16);
}

/// Calls a closure in `prepare`, and notes whether each camera's view is a multiview one.
struct Spy {
    on_prepare: Arc<dyn Fn() + Send + Sync>,
    multiview: Arc<Mutex<Vec<bool>>>,
}

impl Feature for Spy {
    type Data = ();

    fn prepare(&mut self, _: &mut Prepare<'_>) {
        (self.on_prepare)();
    }

    fn queue(&mut self, view: &View, _: &mut Queue<'_, Self>) {
        self.multiview.lock().push(view.format().multiview);
    }
}

fn spied(config: Config, on_prepare: impl Fn() + Send + Sync + 'static) -> (Rig, Arc<Mutex<Vec<bool>>>) {
    let (on_prepare, seen) = (Arc::new(on_prepare), Arc::default());
    let multiview = Arc::clone(&seen);
    (
        Rig::with(
            config.with_feature(move |_| Spy { on_prepare: on_prepare.clone(), multiview: Arc::clone(&multiview) }),
        ),
        seen,
    )
}

fn without_multiview() -> Config {
    config_with(|device| device.without_features = wgpu::Features::MULTIVIEW)
}

#[test]
fn one_multiview_pass_draws_what_two_passes_do() {
    let picture = |config: Config, expected_views: &[bool]| {
        let (mut rig, views) = spied(config, || {});
        let camera =
            busy_scene(&mut rig).looking_at(Vec3::new(1.0, 1.3, 11.0), Vec3::ZERO).with_background(Color::GRAY);
        rig.renderer.resize([256, 128]).unwrap();
        // An odd width, away from the corner.
        rig.scene.set(rig.camera, camera.with_stereo(1.0).with_viewport(pixels(2.0, 3.0, 251.0, 120.0))).unwrap();
        let line = Mesh::new(vec![Vec3::new(-1.3, 0.3, 1.0), Vec3::new(1.8, 0.9, 2.5)], vec![0, 1]);
        let line = rig.scene.add_mesh(line.with_topology(framewright::Topology::Lines)).unwrap();
        let red = rig.scene.add_material(Material::unlit(Color::RED)).unwrap();
        rig.scene.spawn(line, red, Transform::IDENTITY).unwrap();
        rig.draw();
        views.lock().clear();
        let image = rig.draw();
        assert_eq!(*views.lock(), expected_views);
        assert_eq!(count(&image, CLEAR), 256 * 128 - 251 * 120);
        image
    };
    let two_passes = picture(without_multiview(), &[false, false]);
    assert!(count(&two_passes, RED) > 40 && count(&two_passes, GREEN) > 60);
    for config in [with_multiview(), with_multiview().with_culling(Culling::Gpu).with_render_bundles(true)] {
        assert_alike(&picture(config, &[true]), &two_passes, 2, 8);
    }
}

#[test]
fn stereo_takes_two_passes_where_one_would_not_do() {
    let pair = flat_camera().with_stereo(8.0);
    for (camera, msaa) in
        [(pair, 4), (pair.with_background(Background::Keep), 1), (pair.with_viewport(pixels(-2.0, 0.0, 64.0, 64.0)), 1)]
    {
        let (mut rig, views) = spied(with_multiview(), || {});
        rig.renderer.set_graph(graph::Effects::default().with_msaa(msaa).graph().unwrap()).unwrap();
        rig.scene.set(rig.camera, camera).unwrap();
        rig.square(Material::unlit(Color::RED), 4.0, Vec3::ZERO);
        assert_eq!(count(&rig.draw(), RED), 2 * 16);
        assert_eq!(*views.lock(), [false, false]);
    }
}

#[test]
fn a_stereo_pair_is_whole_where_the_sky_and_triangles_cross_its_edges() {
    let [found, expected] = [config(), without_multiview()].map(|config| {
        let mut rig = Rig::with(config);
        let camera = busy_scene(&mut rig);
        rig.scene.set(rig.camera, camera.with_stereo(1.0)).unwrap();
        rig.draw()
    });
    assert_eq!(count(&found, CLEAR), 0);
    assert_alike(&found, &expected, 2, 8);
}

#[test]
fn each_eye_sees_what_a_camera_in_its_place_would() {
    for config in [with_multiview(), without_multiview(), config().with_backend(Backend::Gl)] {
        let mut rig = Rig::with(config);
        // Each of the outer two is in sight of one eye only.
        for x in [-22.0, 0.0, 22.0] {
            rig.square(Material::unlit(Color::RED), 2.0, [x, x / 2.0, 0.0]);
        }
        rig.scene.set(rig.camera, flat_camera().with_stereo(16.0)).unwrap();
        let pair = rig.draw();
        assert_eq!(count(&pair, RED), 16);
        let eye = |x: f32, left| {
            flat_camera().looking_at(Vec3::new(x, 0.0, 100.0), Vec3::X * x).with_viewport(pixels(left, 0.0, 32.0, 64.0))
        };
        rig.scene.set(rig.camera, eye(-8.0, 0.0)).unwrap();
        rig.scene.add_camera(eye(8.0, 32.0)).unwrap();
        assert_same(&pair, &rig.draw());
    }
}

#[test]
fn stereo_pairs_can_share_a_frame_and_draw_into_a_texture() {
    let picture = |config| {
        let mut rig = Rig::with(config);
        rig.square(Material::unlit(Color::RED), 8.0, Vec3::ZERO);
        let texture = rig.scene.add_texture(Texture::render_target(64, 32)).unwrap();
        rig.scene
            .add_sprite(Sprite::new(texture).with_size(Vec2::new(16.0, 8.0)).with_rotation(0.1), Vec2::new(10.0, 6.0))
            .unwrap();
        rig.scene
            .add_camera(flat_camera().with_stereo(4.0).with_target(texture).with_background(Color::WHITE))
            .unwrap();
        for (top, color) in [(0.0, Color::GREEN), (32.0, Color::BLUE)] {
            let camera = flat_camera().with_stereo(top).with_viewport(pixels(0.0, top, 64.0, 32.0));
            rig.scene.add_camera(camera.with_background(color).with_order(1)).unwrap();
        }
        rig.draw()
    };
    let expected = picture(without_multiview());
    assert!([RED, GREEN, BLUE, WHITE].iter().all(|&color| count(&expected, color) >= 64), "{}", keep(&expected, ""));
    assert_same(&picture(with_multiview()), &expected);
}

#[test]
fn a_pose_published_after_submit_is_culled_drawn_and_picked_with() {
    for culling in [Culling::Cpu, Culling::Gpu] {
        // Holds the render thread in Prepare for as long as `release` is alive.
        let (release, gate) = mpsc::channel::<()>();
        let gate = Mutex::new(gate);
        let (mut rig, _) = spied(config().with_culling(culling), move || _ = gate.lock().recv());
        rig.square(Material::unlit(Color::RED), 10.0, Vec3::ZERO);
        let distant = rig.square(Material::unlit(Color::GREEN), 10.0, Vec3::X * 500.0);
        rig.renderer.request_image();
        rig.renderer.pick([32, 32]);
        rig.renderer.submit(&mut rig.scene).unwrap();

        let (late, camera) = (rig.renderer.late_camera(), rig.camera);
        let publish = move || [250.0, 500.0].map(|x| late.publish(camera, Transform::from_xyz(x, 0.0, 100.0)));
        assert_eq!(std::thread::spawn(publish).join().unwrap(), [Ok(()); 2]);
        drop(release);
        rig.renderer.flush().unwrap();
        let events: Vec<_> = rig.renderer.events().collect();
        let [Event::Picked { hit: Some(hit), .. }, Event::Image { image, .. }] = &events[..] else {
            panic!("{events:?}")
        };
        assert_eq!((hit.instance, count(image, GREEN)), (distant, 100));

        assert_same(&rig.draw(), image);
        rig.renderer.late_camera().withdraw(camera);
        assert_eq!(count(&rig.draw(), RED), 100);
    }
}

#[test]
fn a_late_pose_that_is_invalid_or_for_a_camera_that_has_gone_changes_nothing() {
    let mut rig = Rig::new();
    rig.square(Material::unlit(Color::RED), 10.0, Vec3::ZERO);
    let late = rig.renderer.late_camera();
    assert!(late.publish(rig.camera, Transform::from_xyz(f32::NAN, 0.0, 0.0)).is_err());
    assert!(late.publish(rig.camera, Transform::IDENTITY.with_scale(Vec3::ZERO)).is_err());
    assert_eq!(count(&rig.draw(), RED), 100);
    late.publish(rig.camera, Transform::from_xyz(500.0, 0.0, 0.0)).unwrap();
    rig.scene.remove(rig.camera).unwrap();
    rig.scene.add_camera(flat_camera()).unwrap();
    assert_eq!(count(&rig.draw(), RED), 100);
}

#[test]
fn a_debug_line_lasts_one_frame_hides_behind_meshes_and_is_on_the_default_layer() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        rig.square(Material::unlit(Color::RED), 10.0, Vec3::Z);
        let with_line = |rig: &mut Rig| {
            rig.scene.draw_line(Vec3::new(-100.0, 0.5, 0.0), Vec3::new(100.0, 0.5, 0.0), Color::GREEN).unwrap();
            count(&rig.draw(), GREEN)
        };
        assert_eq!(with_line(&mut rig), 64 - 10);
        assert_eq!(count(&rig.draw(), GREEN), 0);
        rig.scene.set(rig.camera, flat_camera().with_mask(LayerMask(2))).unwrap();
        assert_eq!(with_line(&mut rig), 0);
    }
}

#[test]
fn a_point_is_drawn_where_its_camera_projects_it() {
    let mut rig = Rig::onto(Target::offscreen([160, 90]), config());
    let (point, eye, size) = (Vec3::new(1.0, 0.7, -0.5), Vec3::new(2.0, 3.0, 4.0), Vec2::new(160.0, 90.0));
    let (ball, red) = (rig.scene.add_mesh(Mesh::sphere(0.1)).unwrap(), Material::unlit(Color::RED));
    let red = rig.scene.add_material(red).unwrap();
    rig.scene.spawn(ball, red, Transform::from_translation(point)).unwrap();
    for camera in [Camera::perspective(0.8), Camera::orthographic(4.0)] {
        let mut camera = camera.looking_at(eye, Vec3::ZERO);
        camera.world_from_view *= Affine3::from_scale(Vec3::splat(3.0));
        rig.scene.set(rig.camera, camera).unwrap();
        assert_pixel(&rig.draw(), camera.project(point, size).unwrap().as_uvec2().into(), RED);
        assert_eq!([camera.project(2.0 * eye, size), camera.project(Vec3::NAN, size)], [None; 2]);
    }
}

/// Notes whether its view sees a box that reaches just into the picture, and one just beside it.
struct Lookout(std::sync::mpsc::Sender<[bool; 2]>);

impl extension::Feature for Lookout {
    type Data = ();

    fn queue(&mut self, view: &extension::View, _: &mut extension::Queue<'_, Self>) {
        let from = |x: f32| Aabb { min: Vec3::X * x, max: Vec3::splat(50.0) };
        self.0.send([31.0, 33.0].map(|x| view.sees(from(x)))).unwrap();
    }
}

#[test]
fn a_feature_can_ask_its_view_what_is_in_sight() {
    let (send, seen) = std::sync::mpsc::channel();
    Rig::with(config().with_feature(move |_| Lookout(send.clone()))).frame();
    assert_eq!(seen.try_iter().collect::<Vec<_>>(), [[true, false]]);
}

#[test]
fn glass_drawn_into_a_transparent_texture_looks_as_it_does_when_drawn_directly() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        let glass = rig.square(Material::unlit(Color::RED.with_alpha(0.5)), 20.0, Vec3::ZERO);
        let direct = rig.draw();

        let texture = rig.scene.add_texture(Texture::render_target(SIZE, SIZE)).unwrap();
        rig.scene.update(glass, |glass| glass.mask = LayerMask(2)).unwrap();
        rig.scene.set(rig.camera, flat_camera().with_mask(LayerMask::DEFAULT)).unwrap();
        rig.scene.add_camera(flat_camera().with_target(texture).with_background(Color::TRANSPARENT)).unwrap();
        rig.scene.add_sprite(Sprite::new(texture).with_anchor(Vec2::ZERO), Vec2::ZERO).unwrap();
        assert_alike(&rig.draw(), &direct, 2, 0);
    }
}

#[test]
fn opengl_resolves_every_viewport_as_vulkan_does() {
    let glass = Material::color(Color::GREEN).with_roughness(0.0).with_transmission(Transmission::new(1.0));
    let [vulkan, opengl] = BACKENDS.map(|backend| {
        let mut rig = Rig::on(backend);
        rig.scene.set(rig.camera, flat_camera().with_background(Color::BLUE)).unwrap();
        rig.scene.add_camera(flat_camera().with_stereo(4.0).with_viewport(pixels(0.0, 40.0, 32.0, 24.0))).unwrap();
        rig.scene.add_camera(flat_camera().with_viewport(pixels(48.0, 0.0, 16.0, 16.0)).with_order(1)).unwrap();
        rig.square(Material::unlit(Color::WHITE), 32.0, Vec3::ZERO);
        let pane = rig.square(glass.clone(), 16.0, Vec3::Z);
        let msaa = graph::Effects::default().with_msaa(4);
        [(msaa, 100, true), (msaa.with_fxaa(), 50, true), (msaa, 100, false)].map(|(effects, percent, has_glass)| {
            rig.renderer.set_graph(effects.graph().unwrap()).unwrap();
            rig.renderer.set_resolution(Resolution::Percent(percent)).unwrap();
            rig.scene
                .update(pane, |it| it.mask = if has_glass { LayerMask::DEFAULT } else { LayerMask::NONE })
                .unwrap();
            rig.draw()
        })
    });
    opengl.iter().zip(&vulkan).for_each(|(opengl, vulkan)| assert_alike(opengl, vulkan, 4, 0));
}
