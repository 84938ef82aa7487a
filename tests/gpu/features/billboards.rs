//! Quads that face the camera.

use framewright::{glam::*, *};

use crate::support::{reference::*, rig::*, script::*};

fn add(rig: &mut Rig, set: Billboards, quads: impl IntoIterator<Item = Quad>) -> BillboardsHandle {
    let set = rig.scene.add_billboards(set).unwrap();
    rig.scene.set_quads(set, quads).unwrap();
    set
}

fn half(color: Color) -> Color {
    color.with_alpha(0.5)
}

#[test]
fn a_quad_faces_the_camera_and_turns_clockwise_through_its_frames() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        let center = Vec3::new(900.0, 10.0, -4.0);
        rig.scene.set(rig.camera, flat_camera().looking_at(center + Vec3::new(60.0, 60.0, 20.0), center)).unwrap();
        // Two frames of two texels, one above the other.
        let sheet = Texture::srgb(2, 2, [RED, BLUE, GREEN, WHITE].concat()).with_sampler(Sampler::PIXELATED);
        let sheet = Billboards::new(Blend::Alpha).with_texture(rig.scene.add_texture(sheet).unwrap(), [2, 1]);
        let mut quad = Quad::new(center, 16.0, Color::WHITE);
        quad.size.x = 8.0;
        let set = add(&mut rig, sheet, [quad]);
        let image = rig.draw();
        assert_eq!([count(&image, RED), count(&image, GREEN)], [64, 64]);
        assert_pixel(&image, [35, 24], RED);

        rig.scene.set_quads(set, [quad.with_frame(3.0).with_rotation(90_f32.to_radians())]).unwrap();
        rig.scene.shift_origin(Vec3::X * 800.0).unwrap();
        let image = rig.draw();
        assert_eq!([image.pixel(39, 35), image.pixel(24, 28)], [Some(BLUE), Some(WHITE)]);
        quad.position.x -= 800.0;
        rig.scene.set_quads(set, [quad.with_frame(-0.25)]).unwrap();
        assert_pixel(&rig.draw(), [32, 26], encoded(Vec3::new(0.75, 0.0, 0.25)));
    }
}

#[test]
fn upright_cut_outs_stand_in_the_world_and_hide_what_is_behind_them() {
    let mut rig = Rig::new();
    let camera = flat_camera().looking_at(Vec3::new(0.0, 3_f32.sqrt(), 1.0) * 40.0, Vec3::ZERO);
    rig.scene.set(rig.camera, camera.with_ambient_occlusion(AmbientOcclusion::within(1.0))).unwrap();
    let mut trees = Billboards::new(Blend::Replace);
    trees.is_upright = true;
    let colors = [(0.02, Color::BLUE.with_alpha(0.4)), (0.01, Color::GREEN.with_alpha(0.6)), (0.0, Color::RED)];
    add(&mut rig, trees, colors.map(|(z, color)| Quad::new(Vec3::Z * z, 16.0, color)));
    let image = rig.draw();
    assert_eq!([count(&image, GREEN), count(&image, BLACK)], [16 * 8, 64 * 64 - 16 * 8]);
}

#[test]
fn each_blend_meets_the_picture_and_the_fog_as_a_materials_would() {
    let (grey, red) = (Vec3::splat(0.4), half(Color::RED));
    let cases = [
        (Blend::Alpha, grey.lerp(Vec3::X, 0.5)),
        (Blend::Premultiplied, grey.lerp(Vec3::X, 0.5)),
        (Blend::Add, grey + Vec3::X * 0.5),
        (Blend::Multiply, grey * Vec3::new(1.0, 0.5, 0.5)),
    ];
    let mut rig = Rig::new();
    let camera = flat_camera().with_background(Color::linear(0.4, 0.4, 0.4));
    for (x, (blend, _)) in (-15..).step_by(10).zip(cases) {
        add(&mut rig, Billboards::new(blend), [Quad::new(Vec3::X * x as f32, 8.0, red)]);
    }
    let fog = Fog::new(Color::linear(0.4, 0.4, 0.4), 400.0);
    for (camera, clear) in [(camera, 1.0), (camera.with_fog(fog), 0.05_f32.powf(0.25))] {
        rig.scene.set(rig.camera, camera).unwrap();
        let image = rig.draw();
        for (x, (_, light)) in (17..).step_by(10).zip(cases) {
            assert_pixel_near(&image, [x, 32], encoded(grey.lerp(light, clear)), 2);
        }
    }
}

#[test]
fn quads_are_sorted_among_each_other_and_the_glass() {
    let mut rig = Rig::new();
    let quad = |z, color| Quad::new(Vec3::Z * z, 20.0, color);
    add(&mut rig, Billboards::new(Blend::Alpha), [quad(30.0, half(Color::RED)), quad(-30.0, half(Color::WHITE))]);
    add(&mut rig, Billboards::new(Blend::Alpha), [quad(10.0, half(Color::GREEN))]);
    rig.square(Material::unlit(half(Color::BLUE)), 20.0, Vec3::ZERO);
    let mixed =
        [Vec3::ONE, Vec3::Z, Vec3::Y, Vec3::X].into_iter().fold(Vec3::ZERO, |so_far, next| so_far.lerp(next, 0.5));
    assert_pixel_near(&rig.draw(), [32, 32], encoded(mixed), 2);

    let mut rig = dark_rig(Backend::Vulkan);
    let glass = Material::color(Color::linear(0.5, 0.5, 0.5)).with_specular(Specular::new(0.0, Color::WHITE));
    rig.square(glass.with_roughness(0.0).with_transmission(Transmission::new(1.0)), 40.0, Vec3::ZERO);
    add(&mut rig, Billboards::new(Blend::Add), [quad(5.0, Color::RED), quad(-50.0, Color::GREEN)]);
    assert_pixel(&rig.draw(), [32, 32], encoded(Vec3::new(1.0, 0.5, 0.0)));
}

#[test]
fn soft_quads_fade_out_before_a_surface() {
    for (backend, samples) in BACKENDS.into_iter().flat_map(|backend| [(backend, 1), (backend, 4)]) {
        let mut rig = Rig::on(backend);
        rig.renderer.set_graph(graph::Effects::default().with_msaa(samples).graph().unwrap()).unwrap();
        rig.square(Material::unlit(Color::BLACK), 40.0, Vec3::ZERO);
        let quads = [(-12.0, 1.0), (0.0, 3.0), (12.0, 9.0), (26.0, -9.0)];
        let quads = quads.map(|(x, z)| Quad::new(Vec3::new(x, 0.0, z), 8.0, Color::WHITE));
        add(&mut rig, Billboards::new(Blend::Add).with_softness(4.0), quads);
        let image = rig.draw();
        for (x, share) in [(20, 0.25), (32, 0.75), (44, 1.0), (58, 1.0)] {
            assert_pixel(&image, [x, 32], encoded(Vec3::splat(share)));
        }
    }
}

#[test]
fn a_hundred_thousand_take_few_draws_and_cost_nothing_at_rest_or_out_of_sight() {
    let mut rig = Rig::with(config().with_backend(Backend::Noop));
    rig.frame();
    let (empty, _) = rig.frame();
    let mut random = fastrand::Rng::with_seed(1);
    let mut cloud = || {
        Vec::from_iter(
            (0..100_000).map(|_| Quad::new(Vec3::from([(); 3].map(|()| random.f32() * 30.0)), 0.1, Color::RED)),
        )
    };
    let set = add(&mut rig, Billboards::new(Blend::Add), cloud());
    rig.frame();
    let (resting, _) = rig.frame();
    assert_eq!(resting.draw_calls, empty.draw_calls + 1);
    assert!(resting.upload_bytes < empty.upload_bytes + 1000);

    rig.scene.update(set, |set| set.blend = Blend::Alpha).unwrap();
    assert_eq!(rig.frame().0.draw_calls, empty.draw_calls + 1);
    let other = add(&mut rig, Billboards::new(Blend::Alpha), cloud());
    assert!(rig.frame().0.draw_calls < 100);
    rig.scene.update(set, |set| set.origin.x = 1000.0).unwrap();
    rig.scene.update(other, |set| set.mask = LayerMask::NONE).unwrap();
    let (hidden, _) = rig.frame();
    assert_eq!((hidden.draw_calls, hidden.upload_bytes), (empty.draw_calls, empty.upload_bytes));
}

#[test]
fn a_bad_quad_is_refused_and_the_old_ones_stay() {
    let mut rig = Rig::new();
    let good = Quad::new(Vec3::ZERO, 4.0, Color::RED);
    let set = add(&mut rig, Billboards::new(Blend::Alpha), [good]);
    for bad in [
        good.with_frame(f32::NAN),
        Quad::new(Vec3::ZERO, -1.0, Color::RED),
        Quad::new(Vec3::ZERO, 1.0, Color::RED.with_alpha(2.0)),
    ] {
        assert!(rig.scene.set_quads(set, [good, bad]).is_err_and(|error| error.to_string().contains("a quad")));
    }
    assert!(rig.scene.update(set, |set| set.frames.y = 0).is_err());
    assert_eq!(count(&rig.draw(), RED), 16);
}

#[test]
fn a_wide_quad_has_the_fog_of_each_of_its_points_in_a_window_too() {
    let (mut rig, script) = scripted(config());
    let camera = Camera::perspective(1.2).looking_at(Vec3::Z * 4.0, Vec3::ZERO).with_background(Color::BLACK);
    rig.scene.set(rig.camera, camera.with_fog(Fog::new(Color::BLUE, 16.0).with_height(0.0, 1.5))).unwrap();
    let of_mesh = draw_with(&mut rig, Mesh::quad(50.0, 50.0), Material::unlit(Color::RED), Affine3::IDENTITY);
    add(&mut rig, Billboards::new(Blend::Alpha), [Quad::new(Vec3::ZERO, 50.0, Color::RED)]);
    assert!(difference(settled_pixel(&mut rig, &script), of_mesh.pixel(32, 32).unwrap()) <= 1);
    assert_alike(&rig.draw(), &of_mesh, 1, 0);
}

#[test]
fn a_thing_that_is_parked_far_away_hides_no_other() {
    let mut rig = Rig::new();
    let (quad, paint) = (Quad::new(Vec3::X * 8.0, 4.0, Color::RED), Material::unlit(Color::GREEN));
    let (set, square) = (add(&mut rig, Billboards::new(Blend::Add), []), rig.square(paint, 4.0, Vec3::ZERO));
    let Instance { mesh, material, .. } = *rig.scene.get(square).unwrap();
    let parked = rig.scene.spawn(mesh, material, Transform::IDENTITY).unwrap();
    let sprite = Sprite::solid(Color::BLUE, Vec2::splat(4.0));
    let [_, far_sprite] = [(); 2].map(|()| rig.scene.add_sprite(sprite, Vec2::splat(8.0)).unwrap());
    let places = [Vec3::MAX, Vec3::MIN, Vec3::Y * f32::MAX, Vec3::new(1e30, -1e20, 1e12), Vec3::X * -1e10];
    for (place, blend) in places.into_iter().flat_map(|place| [(place, Blend::Add), (place, Blend::Alpha)]) {
        rig.scene.update(set, |set| set.blend = blend).unwrap();
        rig.scene.set_quads(set, [quad, Quad::new(place, 4.0, Color::WHITE)]).unwrap();
        rig.scene.set_transform(parked, Transform::from_translation(place)).unwrap();
        rig.scene.set_sprite_position(far_sprite, place.truncate()).unwrap();
        rig.draw();
        let image = rig.draw();
        assert_eq!([RED, GREEN, BLUE, BLACK].map(|it| count(&image, it)), [16, 16, 16, 64 * 64 - 48], "at {place}");
    }
}

#[test]
fn a_small_quad_shows_nothing_of_the_frames_beside_its_own() {
    let mut rig = Rig::new();
    for side in [64, 50] {
        let texel =
            |index: u32| if (index % (3 * side) / side, index / (3 * side) / side) == (1, 1) { GREEN } else { RED };
        let sheet = Texture::srgb(3 * side, 3 * side, Vec::from_iter((0..9 * side * side).flat_map(texel)));
        let sheet = Billboards::new(Blend::Alpha).with_texture(rig.scene.add_texture(sheet).unwrap(), [3, 3]);
        let sizes = [(-28.0, 1.0), (-24.0, 3.0), (-16.0, 6.3), (-4.0, 11.0), (18.0, 27.0)];
        let set =
            add(&mut rig, sheet, sizes.map(|(x, size)| Quad::new(Vec3::X * x, size, Color::WHITE).with_frame(4.0)));
        let image = rig.draw();
        assert!(count(&image, GREEN) > 800 && count(&image, GREEN) + count(&image, BLACK) == 64 * 64, "{side} texels");
        rig.scene.remove(set).unwrap();
    }
}
