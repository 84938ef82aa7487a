//! A feature's place among built-in drawing, and its immediates.

use framewright_testbed::keep;

use super::*;

#[test]
fn custom_items_sort_among_meshes_glass_and_sprites() {
    let half = |color: Color| color.with_alpha(0.5);
    let panes = [(-3.0, Color::RED), (-1.0, Color::GREEN), (1.0, Color::BLUE), (3.0, Color::WHITE)];
    let sheets = [(0.0, Color::YELLOW), (1.0, Color::BLUE), (2.0, Color::RED)];
    let picture = |backend, is_custom: fn(usize) -> bool| {
        let (mut rig, mut scripts) = (scripted(config().with_backend(backend)), Scripts::default());
        rig.square(Material::unlit(Color::ORANGE), 8.0, Vec3::ZERO);
        for (index, (z, color)) in panes.into_iter().enumerate().rev() {
            let (center, key) = (Vec3::new(z, z, z), SortKey::back_to_front(100.0 - z, 0));
            if is_custom(index) {
                scripts = scripts
                    .and(Phase::Transparent, key, move |kit, pass| kit.draw(pass, square(center, 20.0, half(color))));
            } else {
                rig.square(Material::unlit(half(color)), 20.0, center);
            }
        }
        for (index, (layer, color)) in sheets.into_iter().enumerate().rev() {
            if is_custom(index) {
                let sheet = square([8.0 + layer, 0.0, 50.0], 6.0, half(color));
                scripts =
                    scripts.and(Phase::Overlay, SortKey::by_layer(layer, 0), move |kit, pass| kit.draw(pass, sheet));
            } else {
                let sprite = Sprite::solid(half(color), Vec2::splat(6.0)).with_layer(layer);
                rig.scene.add_sprite(sprite, Vec2::new(40.0 + layer, 32.0)).unwrap();
            }
        }
        rig.scene.set_feature_data::<Scripts>(scripts);
        rig.draw()
    };
    for backend in BACKENDS {
        let built_in = picture(backend, |_| false);
        // Orange, under half of blue, under half of white.
        assert_pixel_near(&built_in, MIDDLE, Color::linear(0.75, 0.554, 0.75).to_srgb(), 2);
        assert_alike(&picture(backend, |index| index % 2 == 0), &built_in, 1, 0);
        assert_alike(&picture(backend, |index| index % 2 == 1), &built_in, 1, 0);
    }
}

#[test]
fn a_feature_can_cast_shadows_hide_instances_from_picks_and_draw_in_stereo() {
    let mut rig = scripted(with_multiview());
    let wall = rig.square(Material::color(Color::WHITE), 64.0, Vec3::ZERO);
    let sun = Light::directional(Vec3::new(0.0, -1.0, -1.0), 3.0).with_shadows(Shadows::within(200.0));
    rig.scene.add_light(sun).unwrap();
    run(&mut rig, |kit, pass| kit.draw(pass, square(Vec3::Z * 16.0, 8.0, Color::RED)));
    let image = rig.draw();
    assert!(image.pixel(32, 48).unwrap()[0] + 30 < image.pixel(48, 48).unwrap()[0], "{}", keep(&image, ""));
    assert_eq!([MIDDLE, [48, 48]].map(|at| pick(&mut rig, at).map(|hit| hit.instance)), [None, Some(wall)]);
    rig.scene.remove(wall).unwrap();
    rig.scene.set(rig.camera, flat_camera().with_stereo(16.0)).unwrap();
    let image = rig.draw();
    [24, 40].into_iter().for_each(|x| assert_pixel(&image, [x, 32], RED));
}

#[test]
fn immediates_and_their_fallback_give_each_draw_its_own_data() {
    let color = |n: u32| Color::srgb((n % 32 * 8) as u8, (n / 32 * 8) as u8, 0);
    let tile = |n: u32| color(n / 128 * 32 + n % 64 / 2).to_srgb();
    let expected = Image::new(UVec2::splat(64), (0..64 * 64).map(tile).collect()).unwrap();
    let uploads = devices().map(|config| {
        let mut rig = scripted(config);
        // More than one of the fallback's buffers holds.
        run(&mut rig, move |kit, pass| {
            for n in 0..1024 {
                kit.draw(pass, square([(n % 32 * 2) as f32 - 31.0, 31.0 - (n / 32 * 2) as f32, 0.0], 2.0, color(n)));
            }
        });
        rig.draw();
        assert_alike(&rig.draw(), &expected, 1, 0);
        let counters = rig.renderer.counters().unwrap();
        (counters.upload_bytes, counters.state_changes)
    });
    // Only the fallback uploads anything or sets any state for each draw.
    let [(native_bytes, native_changes), (fallback_bytes, _), ..] = uploads;
    assert!(native_bytes < 4096 && native_changes < 10 && fallback_bytes > 1024 * 32, "{uploads:?}");
}

#[test]
fn a_features_triangles_are_counted_also_from_a_bundle() {
    let mut rig = scripted(config());
    run(&mut rig, |kit, pass| pass.bundle(|pass| kit.draw(pass, square(Vec3::ZERO, 9.0, Color::RED))));
    let counters = [(); 3].map(|()| rig.frame().0);
    assert_eq!((counters.map(|frame| frame.triangles), counters[2].bundles_replayed), ([Some(2); 3], 1));
}
