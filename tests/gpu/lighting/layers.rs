//! Layers for lights, and light on billboards.

use std::f32::consts::PI;

use framewright::{glam::*, *};

use super::bounce::matt;
use crate::{
    support::{reference::*, rig::*},
    whole::Live,
};

const HERO: LayerMask = LayerMask(2);

/// A white light of each kind that gives π lux at the origin, from +Z. The first is the sun.
fn lights() -> [Light; 2] {
    [Light::directional(Vec3::NEG_Z, PI), Light::point(Vec3::Z * 1000.0, 1e6 * PI)]
}

#[test]
fn a_light_shines_only_on_its_receivers_and_only_for_the_cameras_that_see_it() {
    let mut live = Live::new(config());
    live.rig.scene.set_environment(Environment::DARK).unwrap();
    let [hero, wall] = [-16.0, 16.0].map(|x| live.rig.square(matt(Vec3::ONE), 20.0, Vec3::X * x));
    live.rig.scene.update(hero, |hero| hero.mask = LayerMask(HERO.0 | 1)).unwrap();
    live.settle();
    let assert_shows = |live: &mut Live, expected: [[u8; 4]; 2]| {
        let image = live.show();
        [16, 48].into_iter().zip(expected).for_each(|(x, color)| assert_pixel(&image, [x, 32], color));
        assert_alike(&live.rig.draw(), &image, 1, 0);
    };
    for light in lights() {
        let light = live.rig.scene.add_light(light.with_receivers(HERO)).unwrap();
        assert_shows(&mut live, [WHITE, BLACK]);
        live.rig.scene.update(wall, |wall| wall.mask = LayerMask::ALL).unwrap();
        assert_shows(&mut live, [WHITE, WHITE]);
        live.rig.scene.update(wall, |wall| wall.mask = LayerMask::DEFAULT).unwrap();

        live.rig
            .scene
            .update(light, |light| *light = light.with_receivers(LayerMask::ALL).with_mask(LayerMask(4)))
            .unwrap();
        assert_shows(&mut live, [WHITE, WHITE]);
        live.rig.scene.set(live.rig.camera, flat_camera().with_mask(LayerMask::DEFAULT)).unwrap();
        assert_shows(&mut live, [BLACK, BLACK]);
        live.rig.scene.set(live.rig.camera, flat_camera()).unwrap();
        live.rig.scene.remove(light).unwrap();
    }
}

#[test]
fn lit_billboards_get_half_of_each_light_from_any_side_and_are_shadowed() {
    for backend in BACKENDS {
        let mut rig = dark_rig(backend);
        let smoke = rig.scene.add_billboards(Billboards::new(Blend::Alpha).with_lighting(true)).unwrap();
        rig.scene.set_quads(smoke, [Quad::new(Vec3::ZERO, 60.0, Color::linear(1.0, 0.5, 0.0))]).unwrap();
        assert_pixel(&rig.draw(), MIDDLE, BLACK);
        let lit = encoded(vec3(0.5, 0.25, 0.0));
        for light in lights() {
            let light = rig.scene.add_light(light).unwrap();
            assert_pixel(&rig.draw(), MIDDLE, lit);
            rig.scene.update(light, |light| light.receivers = HERO).unwrap();
            assert_pixel(&rig.draw(), MIDDLE, BLACK);
            rig.scene.remove(light).unwrap();
        }
        // From behind, with a black board in the way of its left half.
        rig.scene.add_light(Light::directional(Vec3::Z, PI).with_shadows(Shadows::within(200.0))).unwrap();
        rig.square(matt(Vec3::ZERO), 30.0, vec3(-16.0, 0.0, -40.0));
        let image = rig.draw();
        assert_pixel(&image, [16, 32], BLACK);
        assert_pixel(&image, [48, 32], lit);
    }
}
