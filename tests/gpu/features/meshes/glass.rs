//! Surfaces that show what is behind them.

use framewright::{glam::*, graph::*, *};

use crate::support::{reference::*, rig::*, script::*};

/// Smooth, and with nothing reflected.
fn pane(tint: Color) -> Material {
    Material::color(tint)
        .with_roughness(0.0)
        .with_specular(Specular::new(0.0, Color::WHITE))
        .with_transmission(Transmission::new(1.0))
}

/// White to the right of the middle, and black to its left.
fn half_white(mut rig: Rig) -> Rig {
    rig.scene.set_environment(Environment::DARK).unwrap();
    rig.square(Material::unlit(Color::WHITE), 200.0, Vec3::new(100.0, 0.0, -40.0));
    rig
}

const TINT: Color = Color::linear(0.8, 0.5, 0.2);

#[test]
fn glass_tints_what_is_behind_it_in_every_kind_of_pass() {
    let effects = [Effects::default(), Effects::default().with_msaa(4), Effects::default().with_bloom().with_msaa(4)];
    for config in [config(), config().with_backend(Backend::Gl), config().with_culling(Culling::Occlusion)] {
        let mut rig = half_white(Rig::with(config));
        rig.square(pane(TINT), 40.0, Vec3::ZERO);
        rig.square(Material::unlit(Color::RED), 4.0, Vec3::new(10.0, 10.0, 5.0));
        rig.scene.add_sprite(Sprite::solid(Color::BLUE, Vec2::splat(4.0)), Vec2::splat(46.0)).unwrap();
        for (effects, percent) in effects.map(|it| (it, 100)).into_iter().chain([(effects[0], 50), (effects[1], 75)]) {
            rig.renderer.set_graph(effects.graph().unwrap()).unwrap();
            rig.renderer.set_attribute("bloom", "intensity", 0.0).ok();
            rig.renderer.set_resolution(Resolution::Percent(percent)).unwrap();
            let image = rig.draw();
            for (at, expected) in
                [([40, 32], TINT.to_srgb()), ([24, 32], BLACK), ([60, 32], WHITE), ([42, 22], RED), ([47, 47], BLUE)]
            {
                assert_pixel(&image, at, expected);
            }
        }
    }
}

#[test]
fn each_camera_shows_its_own_picture_through_glass() {
    let mut rig = half_white(Rig::with(with_multiview()));
    rig.square(pane(TINT), 20.0, Vec3::ZERO);
    let screen = rig.scene.add_texture(Texture::render_target(16, 16)).unwrap();
    let close = Camera::orthographic(16.0).looking_at(Vec3::Z * 9.0, Vec3::ZERO).with_background(Color::GREEN);
    rig.scene.add_camera(close.with_target(screen).with_mask(LayerMask::DEFAULT)).unwrap();
    rig.scene.add_sprite(Sprite::new(screen), Vec2::new(8.0, 56.0)).unwrap();
    let corner = Viewport::Pixels(Rect::new(0.0, 0.0, 32.0, 16.0));
    rig.scene.add_camera(close.with_stereo(0.01).with_viewport(corner).with_order(1)).unwrap();
    let (image, green) = (rig.draw(), encoded(Vec3::Y * TINT.g));
    for (at, expected) in [([38, 32], TINT.to_srgb()), ([26, 32], BLACK), ([4, 8], green), ([28, 8], TINT.to_srgb())] {
        assert_pixel(&image, at, expected);
    }
    let shown = rig.scene.iter::<Sprite>().next().unwrap().1.anchor * 16.0;
    assert_pixel(&image, [(11.0 - shown.x) as u32, (59.0 - shown.y) as u32], green);
}

#[test]
fn a_solid_absorbs_by_its_thickness_in_the_world_and_bends_by_snells_law() {
    let mut rig = half_white(Rig::new());
    let solid = |thickness, color| {
        pane(Color::WHITE)
            .with_transmission(Transmission::new(1.0).with_thickness(thickness).with_attenuation(color, 10.0))
    };
    let doubled = Affine3::from_scale(Vec3::splat(2.0));
    assert_pixel(&draw_with(&mut rig, wall(), solid(10.0, TINT), doubled), [40, 32], encoded(TINT.rgb() * TINT.rgb()));

    // At 45 degrees a ray turns by 16.9, so over 20 m it moves 5.8 m to the side.
    let leaning = wall().with_normals(vec![Vec3::new(1.0, 0.0, 1.0).normalize(); 4]);
    let image = draw_with(&mut rig, leaning, solid(20.0, Color::WHITE), Affine3::IDENTITY);
    assert_pixel(&image, [36, 32], BLACK);
    assert_pixel(&image, [38, 32], WHITE);
}

#[test]
fn roughness_blurs_what_is_seen_unless_the_index_is_that_of_air() {
    let mut rig = half_white(Rig::new());
    let mut blurred = |roughness, ior| {
        let image =
            draw_with(&mut rig, wall(), pane(Color::WHITE).with_roughness(roughness).with_ior(ior), Affine3::IDENTITY);
        (0..SIZE).filter(|&x| (20..250).contains(&image.pixel(x, 32).unwrap()[0])).count()
    };
    let widths = [blurred(0.0, 1.5), blurred(0.6, 1.0), blurred(0.3, 1.5), blurred(0.6, 1.5)];
    assert!(widths[..2] == [0, 0] && widths[2] >= 4 && widths[3] > 2 * widths[2], "{widths:?}");
}

#[test]
fn glass_shows_the_glass_and_the_smoke_behind_it() {
    let mut rig = half_white(Rig::new());
    rig.square(pane(TINT), 64.0, Vec3::ZERO);
    rig.square(Material::unlit(Color::BLACK.with_alpha(0.5)), 64.0, Vec3::Z);
    rig.square(pane(TINT), 64.0, Vec3::Z * 2.0);
    assert_pixel(&rig.draw(), [40, 32], encoded(TINT.rgb() * TINT.rgb() * 0.5));
}

#[test]
fn in_front_of_a_transparent_background_glass_is_as_clear_as_it_lets_light_through() {
    let mut rig = dark_rig(Backend::Vulkan);
    rig.scene.set(rig.camera, flat_camera().with_background(Color::BLACK.with_alpha(0.0))).unwrap();
    rig.square(pane(Color::linear(0.6, 0.6, 0.6)), 40.0, Vec3::ZERO);
    assert_pixel(&rig.draw(), MIDDLE, [0, 0, 0, 102]);
    // Over white, this is the tint.
    rig.square(pane(TINT), 8.0, Vec3::X * 26.0);
    assert_pixel(&rig.draw(), [58, 32], Color::linear(0.75, 0.375, 0.0).with_alpha(0.8).to_srgb());
}

#[test]
fn a_blended_shell_shows_its_far_side_first_whatever_the_order_of_its_triangles() {
    let mut shell = Mesh::cube(20.0);
    shell.colors =
        shell.positions.iter().map(|at| if at.z > 0.0 { [1.0, 0.0, 0.0, 0.5] } else { [0.0, 0.0, 1.0, 0.5] }).collect();
    let mut reordered = shell.clone();
    reordered.indices = shell.indices.rchunks(3).flatten().copied().collect();
    let material = Material::unlit(Color::WHITE).with_alpha_mode(AlphaMode::Blend).with_double_sided(true);
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        for mesh in [&shell, &reordered] {
            let instance = place(&mut rig, mesh.clone(), material.clone(), Affine3::IDENTITY);
            assert_pixel(&rig.draw(), MIDDLE, encoded(Vec3::new(0.5, 0.0, 0.25)));
            let (counters, _) = rig.frame();
            assert_eq!((counters.draw_calls, counters.visible_instances), (1, Some(1)));
            assert_eq!(pick(&mut rig, MIDDLE).map(|hit| hit.instance), Some(instance));
            rig.scene.remove(instance).unwrap();
        }
    }
}

#[test]
fn every_one_of_many_panes_takes_its_share_in_a_window_too() {
    let tint = Vec3::new(0.98, 0.95, 0.9);
    for backend in BACKENDS {
        let (rig, script) = scripted(config().with_backend(backend));
        let mut rig = half_white(rig);
        let floats = Stage::scene().with_output("color", BufferFormat::HDR.with_samples(4));
        rig.renderer.set_graph(Graph::chain([floats, Stage::display()]).unwrap()).unwrap();
        (0..20).for_each(|z| _ = rig.square(pane(tint.extend(1.0).into()), 40.0, Vec3::Z * z as f32));
        assert!(difference(settled_pixel(&mut rig, &script), encoded(tint.powf(20.0))) <= 3, "{backend:?}");
    }
}

#[test]
fn scattered_panes_and_particles_multiply_wherever_they_overlap() {
    let (mut rig, mut random) = (dark_rig(Backend::Vulkan), fastrand::Rng::with_seed(3));
    rig.scene.set(rig.camera, flat_camera().with_background(Color::WHITE)).unwrap();
    let mut layers = Vec::new();
    for z in 0..40 {
        let center = Vec3::new(random.i32(-26..26) as f32, random.i32(-26..26) as f32, z as f32);
        let tint = Vec3::from([(); 3].map(|()| 0.4 + 0.6 * random.f32()));
        if z % 7 == 3 {
            let set = rig.scene.add_billboards(Billboards::new(Blend::Multiply)).unwrap();
            rig.scene.set_quads(set, [Quad::new(center, 14.0, tint.extend(1.0).into())]).unwrap();
        } else {
            rig.square(pane(tint.extend(1.0).into()), 14.0, center);
        }
        layers.push((center, tint));
    }
    let image = rig.draw();
    for pixel in pixels() {
        let over = layers.iter().filter(|(center, _)| (point_at(pixel) - center).truncate().abs().max_element() < 7.0);
        assert_pixel_near(&image, pixel, encoded(over.map(|(_, tint)| tint).product()), 4);
    }
}

#[test]
fn what_is_in_front_of_glass_is_neither_blurred_nor_bent_into_it() {
    let leaning = wall().with_normals(vec![Vec3::new(1.0, 0.5, 1.0).normalize(); 4]);
    let solid = pane(Color::WHITE).with_transmission(Transmission::new(1.0).with_thickness(20.0));
    let cases = [0.1, 0.4, 1.0].map(|roughness| (wall(), pane(Color::WHITE).with_roughness(roughness)));
    let cases = [&cases[..], &[(leaning.clone(), solid.clone()), (leaning, solid.with_roughness(0.3))]].concat();
    for (backend, samples, percent) in [(Backend::Vulkan, 1, 100), (Backend::Vulkan, 4, 70), (Backend::Gl, 4, 100)] {
        let mut rig = dark_rig(backend);
        rig.renderer.set_graph(Effects::default().with_msaa(samples).graph().unwrap()).unwrap();
        rig.renderer.set_resolution(Resolution::Percent(percent)).unwrap();
        rig.square(Material::unlit(Color::GREEN), 200.0, Vec3::Z * -40.0);
        for x in [-20.0, -12.0, 9.0] {
            let slant = Transform::from_rotation(Quat::from_rotation_z(0.3)).with_translation(Vec3::new(x, 0.0, 5.0));
            place(&mut rig, Mesh::quad(3.0, 40.0), Material::unlit(Color::RED), slant);
        }
        let bare = rig.draw();
        for (mesh, material) in cases.clone() {
            let glazed = draw_with(&mut rig, mesh, material, Affine3::IDENTITY);
            let stray =
                bare.pixels().iter().zip(glazed.pixels()).filter(|(bare, glazed)| bare[0] == 0 && glazed[0] > 0);
            assert_eq!(stray.count(), 0, "{backend:?} at {percent}%: see {}", framewright_testbed::keep(&glazed, ""));
            assert_pixel(&glazed, [32, 32], GREEN);
        }
    }
}
