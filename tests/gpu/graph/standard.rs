//! The graph that a runner starts with.

use framewright::{glam::*, *};

use crate::support::{reference::*, rig::*, script::*};

/// Light of this brightness, rolled off from 0.8.
fn rolled_off(light: f32) -> [u8; 4] {
    encoded(Vec3::splat(if light < 0.8 { light } else { 1.0 - 0.04 / (light - 0.6) }))
}

fn glowing(light: f32) -> Material {
    Material::color(Color::BLACK).with_emissive(Color::linear(light, light, light))
}

#[test]
fn highlights_roll_off_and_what_is_not_lit_keeps_its_colour() {
    for backend in BACKENDS {
        let (mut rig, pale) = (dark_rig(backend), Color::srgb(250, 240, 10));
        rig.renderer.set_standard_graph();
        rig.scene.set(rig.camera, flat_camera().with_background(pale)).unwrap();
        let lights = [(4, 0.3), (12, 0.79), (20, 1.0), (28, 2.0), (36, 5.0), (44, 60_000.0)];
        lights.iter().for_each(|&(x, light)| _ = rig.square(glowing(light), 6.0, point_at([x, 32])));
        rig.square(Material::unlit(Color::WHITE), 12.0, point_at([12, 10]));
        let clear = Material::default().with_roughness(0.0).with_specular(Specular::new(0.0, Color::WHITE));
        rig.square(clear.with_transmission(Transmission::new(1.0)), 4.0, point_at([9, 10]) + Vec3::Z);
        rig.scene.add_sprite(Sprite::solid(Color::WHITE, Vec2::splat(8.0)), Vec2::splat(54.0)).unwrap();
        let image = rig.draw();
        lights.iter().for_each(|&(x, light)| assert_pixel(&image, [x, 32], rolled_off(light)));
        for (at, expected) in [([15, 10], WHITE), ([9, 10], WHITE), ([54, 54], WHITE), ([60, 2], pale.to_srgb())] {
            assert_pixel_near(&image, at, expected, 0);
        }
    }
}

#[test]
fn the_sky_rolls_off_too_until_the_graph_is_reset() {
    let (mut rig, script) = scripted(config());
    rig.renderer.set_standard_graph();
    rig.scene.set(rig.camera, Camera::perspective(1.0).with_background(Background::Sky)).unwrap();
    rig.scene.set_environment(Environment::new(EnvironmentMap::new(1, 1, vec![Vec3::splat(1.5)]))).unwrap();
    rig.scene.add_mesh(Mesh::cube(1.0)).unwrap();
    assert!(difference(settled_pixel(&mut rig, &script), rolled_off(1.5)) <= 1);
    rig.renderer.reset_graph();
    assert_eq!(settled_pixel(&mut rig, &script), WHITE);
    rig.renderer.set_attribute("scene", "shoulder", 0.8).unwrap();
    assert!(difference(settled_pixel(&mut rig, &script), rolled_off(1.5)) <= 1);
}

#[test]
fn the_edge_of_a_very_bright_thing_is_smooth_on_every_backend_and_at_any_scale() {
    for (backend, percent) in [(Backend::Vulkan, 100), (Backend::Gl, 100), (Backend::Vulkan, 99)] {
        let mut rig = dark_rig(backend);
        rig.renderer.set_standard_graph();
        rig.renderer.set_resolution(Resolution::Percent(percent)).unwrap();
        let slant = Transform::from_rotation(Quat::from_rotation_z(0.2));
        let image = draw_with(&mut rig, Mesh::quad(40.0, 40.0), glowing(500.0), slant);
        assert!(image.pixels().iter().filter(|pixel| (60..240).contains(&pixel[1])).count() > 100);
    }
}

#[test]
fn a_flat_scene_has_the_pixels_and_the_memory_of_the_default_graph() {
    let slant = Transform::from_rotation(Quat::from_rotation_z(0.2));
    let scenes: [&dyn Fn(&mut Rig); 3] = [
        &|rig| rig.scene.set(rig.camera, Camera::default()).unwrap(),
        &|rig| _ = place(rig, Mesh::quad(20.0, 20.0), Material::unlit(Color::RED), slant),
        &|rig| {
            place(rig, Mesh::quad(20.0, 20.0), glowing(2.0), slant);
            rig.scene.update(rig.camera, |camera| camera.pixel_size = 2).unwrap();
        },
    ];
    for fill in scenes {
        let mut rig = Rig::new();
        fill(&mut rig);
        rig.scene
            .add_sprite(Sprite::solid(Color::WHITE, Vec2::splat(9.0)).with_rotation(0.3), Vec2::splat(9.0))
            .unwrap();
        let (plain, memory) = (rig.draw(), rig.memory().targets);
        rig.renderer.set_standard_graph();
        assert_same(&rig.draw(), &plain);
        assert_eq!(rig.memory().targets, memory);
    }
}
