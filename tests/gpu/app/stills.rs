//! A texture that was drawn once keeps its picture: in a replay, after another scene, and on another device.

use framewright::{capture::*, glam::*, *};

use super::capture::replay;
use crate::support::{
    rig::*,
    saboteur::{Saboteur, assert_survives_a_lost_device},
};

/// A rig that shows a portrait at a quarter of its size, from its mipmaps, and the camera that is to draw it.
fn with_portrait(mut rig: Rig) -> (Rig, Camera) {
    let portrait = rig.scene.add_texture(Texture::render_target(100, 60).with_sampler(Sampler::SMOOTH)).unwrap();
    rig.square(Material::unlit(Color::WHITE).with_texture(portrait), 25.0, Vec3::ZERO);
    rig.square(Material::unlit(Color::BLUE), 20.0, [20.0, 20.0, -1.0]);
    (rig, flat_camera().with_target(portrait))
}

fn draw_once(rig: &mut Rig, camera: Camera, color: Color) {
    let camera = rig.scene.add_camera(camera.with_background(color)).unwrap();
    rig.renderer.submit(&mut rig.scene).unwrap();
    rig.scene.remove(camera).unwrap();
}

fn rigs() -> impl Iterator<Item = (Rig, Camera)> {
    let live = |mode| Rig::live(config().with_mode(mode));
    (0..4)
        .map(move |index| match index {
            0 | 1 => Rig::on(BACKENDS[index]),
            2 => live(Mode::Serial),
            _ => live(Mode::Decoupled),
        })
        .map(with_portrait)
}

#[test]
fn a_capture_has_it_whenever_it_begins_and_so_does_its_scene_after_another() {
    for (index, (mut rig, camera)) in rigs().enumerate() {
        let config = || config().with_backend(BACKENDS[usize::from(index == 1)]);
        for (frames_since, color, shown) in [(0, Color::RED, RED), (3, Color::GREEN, GREEN)] {
            draw_once(&mut rig, camera, color);
            (0..frames_since).for_each(|_| _ = rig.renderer.submit(&mut rig.scene).unwrap());
            let file = tempfile::NamedTempFile::new().unwrap();
            rig.renderer.start_capture(file.path()).unwrap();
            let first = rig.draw();
            rig.renderer.render_image(&mut Scene::new()).unwrap();
            let after_another = rig.draw();
            rig.renderer.stop_capture().unwrap();

            assert_pixel(&first, [26, 38], shown);
            assert_same(&after_another, &first);
            let (replayed, warnings) = replay(file.path(), config());
            assert_eq!((replayed.len(), warnings), (3, Vec::new()));
            [0, 2].into_iter().for_each(|frame| assert_same(&replayed[frame].1, &first));
        }
    }
}

#[test]
fn a_flight_recorders_file_has_it_as_it_was_when_the_file_begins() {
    let (folder, (mut rig, camera)) = (tempfile::tempdir().unwrap(), with_portrait(Rig::new()));
    let mut settings = FlightSettings::new(folder.path());
    (settings.length, settings.max_hitches) = (std::time::Duration::ZERO, 0);
    rig.renderer.start_flight_recorder(settings).unwrap();
    for (color, frames) in [(Color::RED, 70), (Color::GREEN, 5)] {
        draw_once(&mut rig, camera, color);
        (0..frames).for_each(|_| _ = rig.frame());
    }
    rig.renderer.save_flight().unwrap();
    let saved = rig.renderer.stop_flight_recorder().remove(0).unwrap();
    let (replayed, _) = replay(&saved.path, config());
    assert!(replayed[0].0 > 1, "the frame that drew it has left the ring");
    assert_pixel(&replayed[0].1, [26, 38], RED);
    assert_same(&replayed[replayed.len() - 1].1, &rig.draw());
}

#[test]
fn it_outlasts_a_lost_device() {
    let (mut rig, camera) = with_portrait(Rig::with(config().with_feature(|_| Saboteur::default())));
    draw_once(&mut rig, camera, Color::RED);
    assert_pixel(&rig.draw(), [26, 38], RED);
    assert_survives_a_lost_device(&mut rig);
}
