//! The atmosphere, and automatic exposure.

use std::{f32::consts::PI, time::Duration};

use framewright::{glam::*, *};

use super::bounce::matt;
use crate::{
    app::capture::assert_replays,
    support::{reference::*, rig::*},
    whole::Live,
};

fn towards(degrees: f32) -> Vec3 {
    Quat::from_rotation_x(degrees.to_radians()) * Vec3::NEG_Z
}

fn under_the_sky(rig: &mut Rig) -> LightHandle {
    rig.scene.set_environment(Environment::sky(Atmosphere::default())).unwrap();
    rig.scene.set(rig.camera, Camera::perspective(0.5).with_background(Background::Sky)).unwrap();
    rig.scene.add_light(Light::directional(Vec3::NEG_Y, PI)).unwrap()
}

fn raise(rig: &mut Rig, light: LightHandle, degrees: f32) {
    rig.scene.update(light, |light| light.direction = -towards(degrees)).unwrap();
}

#[test]
fn the_air_dims_and_reddens_the_sun_and_shows_its_disc_until_it_has_set() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        let sun = under_the_sky(&mut rig);
        raise(&mut rig, sun, 10.0);
        let at =
            rig.scene.get(rig.camera).unwrap().project(towards(10.0), Vec2::splat(SIZE as f32)).unwrap().as_uvec2();
        let image = rig.draw();
        assert_pixel(&image, at.into(), WHITE);
        assert!(image.pixel(at.x + 6, at.y).unwrap()[2] < 240);

        // With the sky's own light off, a white floor shows what one column of air leaves: see the atmosphere's tests.
        rig.scene.set_environment(Environment::sky(Atmosphere::default()).with_intensity(0.0)).unwrap();
        place(&mut rig, Mesh::plane(100.0), matt(Vec3::ONE), Affine3::from_translation(Vec3::NEG_Y));
        let floor = |rig: &mut Rig, degrees| {
            raise(rig, sun, degrees);
            rig.draw().pixel(32, 63).unwrap()
        };
        assert!(difference(floor(&mut rig, 90.0), encoded(vec3(0.913, 0.859, 0.756))) <= 1);
        let [red, _, blue, _] = floor(&mut rig, 5.0);
        assert!(red > 2 * blue && blue > 0, "{red} {blue}");
        raise(&mut rig, sun, -3.0);
        assert_eq!(count(&rig.draw(), BLACK), 4096);
    }
}

#[test]
fn fog_takes_the_colour_of_the_horizon_and_leaves_no_edge_there() {
    let mut rig = Rig::new();
    let sun = under_the_sky(&mut rig);
    rig.scene.update(rig.camera, |camera| *camera = camera.with_fog(Fog::new(Color::WHITE, 30.0))).unwrap();
    place(&mut rig, Mesh::plane(2000.0), Material::unlit(Color::GREEN), Affine3::from_translation(Vec3::NEG_Y));
    for (degrees, is_red) in [(50.0, false), (2.0, true)] {
        raise(&mut rig, sun, degrees);
        let image = rig.draw();
        let above @ [red, _, blue, _] = image.pixel(4, 31).unwrap();
        assert_pixel_near(&image, [4, 32], above, 2);
        assert_eq!(red > blue + 20, is_red, "{above:?}");
    }
}

#[test]
fn a_sky_that_changes_in_every_frame_compiles_and_allocates_nothing_and_is_replayed() {
    let mut live = Live::new(config());
    let sun = under_the_sky(&mut live.rig);
    let (mut last, memory) = (live.settle(), live.rig.renderer.report().gpu_memory().unwrap().textures);
    for degrees in [30.0, 20.0, 10.0, 1.0] {
        raise(&mut live.rig, sun, degrees);
        assert_ne!(std::mem::replace(&mut last, live.show()), last);
    }
    assert_eq!(live.rig.renderer.report().gpu_memory().unwrap().textures, memory);
    assert_same(&live.rig.draw(), &last);
    assert_replays(&mut live.rig, 2, |rig, frame| raise(rig, sun, 10.0 * frame as f32));
}

/// A card that fills a quarter of the picture, under an even sky.
fn metered(mut rig: Rig, auto: AutoExposure) -> Rig {
    rig.square(matt(Vec3::splat(0.5)), 32.0, Vec3::ZERO);
    rig.scene.set(rig.camera, flat_camera().with_background(Color::BLUE).with_auto_exposure(auto)).unwrap();
    shine(&mut rig, 2000.0, 0.0);
    rig
}

fn shine(rig: &mut Rig, nits: f32, seconds: f32) {
    rig.scene.set_environment(Environment::new(EnvironmentMap::new(1, 1, vec![Vec3::splat(nits)]))).unwrap();
    rig.renderer.set_game_time(Duration::from_secs_f32(seconds));
}

#[test]
fn exposure_brings_a_card_to_grey_by_the_games_clock_and_within_its_range() {
    for (backend, msaa) in BACKENDS.into_iter().zip([4, 1]) {
        let mut rig = metered(Rig::on(backend), AutoExposure::default());
        rig.renderer.set_graph(graph::Effects::default().with_msaa(msaa).graph().unwrap()).unwrap();
        let mut assert_shows = |nits, seconds, level: f32| {
            shine(&mut rig, nits, seconds);
            assert_pixel_near(&rig.draw(), MIDDLE, encoded(Vec3::splat(level)), 2);
        };
        // The first guess is a stop off, and a picture waits for that to be put right.
        assert_shows(2000.0, 0.0, 0.25);
        assert_shows(2000.0, 0.0, 0.25);
        // Of a stop more, none is made up for while the clock stands, and half in a half-life.
        assert_shows(4000.0, 0.0, 0.5);
        assert_shows(4000.0, 0.0, 0.5);
        assert_shows(4000.0, 0.25, 0.25 * 2_f32.sqrt());
        assert_shows(4000.0, 9.0, 0.25);
        assert_shows(2000.0, 9.0, 0.125);
        assert_shows(2000.0, 9.5, 0.25 / 2_f32.sqrt());
    }
    for (auto, level) in [
        (AutoExposure::default().with_compensation(1.0), 0.5),
        (AutoExposure::default().with_range(14.0, 15.0), 0.0509),
    ] {
        let mut rig = metered(Rig::new(), auto);
        rig.scene.draw_line(vec3(-30.0, 24.5, 0.0), vec3(30.0, 24.5, 0.0), Color::GREEN).unwrap();
        let image = rig.draw();
        assert_pixel_near(&image, MIDDLE, encoded(Vec3::splat(level)), 2);
        assert!(image.pixels().contains(&[0, 255, 0, 255]), "the picture has its frame's lines");
    }
}

#[test]
fn a_replay_has_the_exposures_of_a_window_that_was_recorded_in_the_middle_of_adapting() {
    let mut rig = metered(Rig::live(config()), AutoExposure::default());
    (0..4).for_each(|_| _ = rig.draw());
    assert_replays(&mut rig, 6, |rig, frame| shine(rig, 6000.0, 0.1 * frame as f32));
}
