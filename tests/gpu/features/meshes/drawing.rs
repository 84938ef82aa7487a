//! Depth, blending, colour and removal, on Vulkan and OpenGL.

use framewright::{glam::*, *};
use framewright_testbed::keep;

use crate::support::rig::*;

const MIDDLE: [u32; 2] = [32, 32];

#[test]
fn an_empty_scene_shows_the_default_background() {
    let mut rig = Rig::new();
    rig.scene = Scene::new();
    assert_eq!(count(&rig.draw(), [36, 41, 50, 255]), (SIZE * SIZE) as usize);
}

#[test]
fn a_cube_with_no_camera_and_no_light_is_seen_and_shaded() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        rig.scene = Scene::new();
        let mesh = rig.scene.add_mesh(Mesh::cube(1.0)).unwrap();
        let paint = rig.scene.add_material(Material::color(Color::ORANGE)).unwrap();
        rig.scene.spawn(mesh, paint, Transform::from_rotation_y(0.8)).unwrap();
        let image = rig.draw();
        let [top, left, right] = [[32, 23], [25, 35], [39, 35]].map(|[x, y]| image.pixel(x, y).unwrap());
        assert!([top, left, right].iter().all(|[r, g, b, _]| *r > 100 && r > g && g > b), "{}", keep(&image, ""));
        assert!(top[0] > right[0] && right[0] > left[0], "{top:?} {right:?} {left:?}");
    }
}

#[test]
fn the_nearer_of_two_opaque_squares_wins_whichever_came_first() {
    for (backend, near) in BACKENDS.into_iter().flat_map(|backend| [(backend, 1.0), (backend, -1.0)]) {
        let mut rig = Rig::on(backend);
        rig.square(Material::unlit(Color::RED), 20.0, [-5.0, 0.0, near]);
        rig.square(Material::unlit(Color::GREEN), 20.0, [5.0, 0.0, -near]);
        let image = rig.draw();
        assert_pixel(&image, MIDDLE, if near > 0.0 { RED } else { GREEN });
        assert_eq!((count(&image, RED) + count(&image, GREEN), count(&image, BLACK)), (600, 4096 - 600));
    }
}

#[test]
fn glass_blends_back_to_front_in_linear_light() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        let front = rig.square(Material::unlit(Color::RED.with_alpha(0.5)), 20.0, [0.0, 0.0, 2.0]);
        rig.square(Material::unlit(Color::GREEN.with_alpha(0.5)), 20.0, [0.0, 0.0, 1.0]);
        rig.square(Material::unlit(Color::BLUE), 20.0, [0.0, 0.0, 0.0]);
        rig.square(Material::unlit(Color::WHITE.with_alpha(0.5)), 20.0, [0.0, 0.0, -1.0]);
        // A half is 188 in sRGB, and a quarter 137.
        assert_pixel(&rig.draw(), MIDDLE, [188, 137, 137, 255]);
        rig.scene.set_transform(front, Transform::from_xyz(0.0, 0.0, 0.5)).unwrap();
        assert_pixel(&rig.draw(), MIDDLE, [137, 188, 137, 255]);
    }
}

#[test]
fn glass_is_sorted_by_the_centre_of_its_bounds_and_not_by_its_origin() {
    let mut rig = Rig::new();
    let mut far_from_its_origin = Mesh::quad(20.0, 20.0);
    far_from_its_origin.positions.iter_mut().for_each(|position| position.z += 50.0);
    let mesh = rig.scene.add_mesh(far_from_its_origin).unwrap();
    let red = rig.scene.add_material(Material::unlit(Color::RED.with_alpha(0.5))).unwrap();
    rig.scene.spawn(mesh, red, Transform::from_xyz(0.0, 0.0, -40.0)).unwrap();
    rig.square(Material::unlit(Color::GREEN.with_alpha(0.5)), 20.0, Vec3::ZERO);
    assert_pixel(&rig.draw(), MIDDLE, [188, 137, 0, 255]);
}

#[test]
fn colour_textures_are_decoded_from_srgb_and_data_textures_are_not() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        let texel = [128, 64, 255, 255];
        for (texture, x) in [(Texture::srgb(1, 1, texel), -16.0), (Texture::linear(1, 1, texel), 16.0)] {
            let texture = rig.scene.add_texture(texture).unwrap();
            rig.square(Material::unlit(Color::WHITE).with_texture(texture), 20.0, [x, 0.0, 0.0]);
        }
        let image = rig.draw();
        assert_pixel(&image, [16, 32], texel);
        assert_pixel(&image, [48, 32], [188, 137, 255, 255]);
    }
}

#[test]
fn mipmaps_are_averaged_in_linear_light() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        let checks: Vec<u8> = (0..64 * 64).flat_map(|at| if (at + at / 64) % 2 == 0 { WHITE } else { BLACK }).collect();
        let texture = rig.scene.add_texture(Texture::srgb(64, 64, checks)).unwrap();
        rig.square(Material::unlit(Color::WHITE).with_texture(texture), 4.0, Vec3::ZERO);
        assert_pixel(&rig.draw(), MIDDLE, [188, 188, 188, 255]);
    }
}

#[test]
fn a_mask_cuts_holes_below_its_cutoff() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        let texture = Texture::srgb(2, 1, [255, 0, 0, 100, 255, 0, 0, 150]).with_sampler(Sampler::PIXELATED);
        let texture = rig.scene.add_texture(texture).unwrap();
        rig.square(
            Material::unlit(Color::WHITE).with_texture(texture).with_alpha_mode(AlphaMode::Mask(0.5)),
            20.0,
            Vec3::Z,
        );
        rig.square(Material::unlit(Color::GREEN), 20.0, Vec3::ZERO);
        let image = rig.draw();
        assert_pixel(&image, [27, 32], GREEN);
        assert_pixel(&image, [37, 32], RED);
    }
}

#[test]
fn a_transparent_background_reads_back_with_straight_alpha() {
    let mut rig = Rig::new();
    rig.scene.set(rig.camera, flat_camera().with_background(Color::TRANSPARENT)).unwrap();
    rig.square(Material::unlit(Color::ORANGE.with_alpha(0.5)), 20.0, Vec3::ZERO);
    let image = rig.draw();
    assert_pixel(&image, [0, 0], [0; 4]);
    assert_pixel_near(&image, MIDDLE, [255, 128, 0, 128], 2);
}

#[test]
fn what_is_changed_or_removed_is_drawn_so_on_the_next_frame() {
    for (backend, culling) in
        [(Backend::Vulkan, Culling::Gpu), (Backend::Vulkan, Culling::Cpu), (Backend::Gl, Culling::Gpu)]
    {
        let mut rig = Rig::with(config().with_backend(backend).with_culling(culling));
        let texture = rig.scene.add_texture(Texture::srgb(1, 1, RED)).unwrap();
        let square = rig.square(Material::unlit(Color::WHITE).with_texture(texture), 10.0, Vec3::ZERO);
        let Instance { mesh, material, .. } = *rig.scene.get(square).unwrap();
        assert_eq!(count(&rig.draw(), RED), 100);

        rig.scene.set(texture, Texture::srgb(1, 1, GREEN)).unwrap();
        assert_eq!(count(&rig.draw(), GREEN), 100);
        rig.scene.set(mesh, Mesh::quad(4.0, 4.0)).unwrap();
        assert_eq!(count(&rig.draw(), GREEN), 16);
        rig.scene.set(material, Material::unlit(Color::BLUE)).unwrap();
        assert_eq!(count(&rig.draw(), BLUE), 16);
        rig.scene.update(square, |square| square.mask = LayerMask::NONE).unwrap();
        assert_eq!(count(&rig.draw(), BLACK), 4096);
        rig.scene.update(square, |square| square.mask = LayerMask::DEFAULT).unwrap();
        assert_eq!(count(&rig.draw(), BLUE), 16);

        rig.scene.remove(square).unwrap();
        rig.scene.remove(mesh).unwrap();
        rig.scene.remove(material).unwrap();
        rig.scene.remove(texture).unwrap();
        assert_eq!(count(&rig.draw(), BLACK), 4096);
        rig.square(Material::unlit(Color::RED), 2.0, Vec3::ZERO);
        assert_eq!(count(&rig.draw(), RED), 4);
    }
}

#[test]
fn a_mirrored_instance_stays_right_side_out_also_when_it_flips_at_run_time() {
    for culling in [Culling::Cpu, Culling::Gpu] {
        let mut rig = Rig::with(config().with_culling(culling));
        rig.scene.add_light(Light::directional(Vec3::new(-1.0, -1.0, -1.0), 2.0)).unwrap();
        let mesh = rig.scene.add_mesh(Mesh::cube(24.0)).unwrap();
        let paint = rig.scene.add_material(Material::color(Color::ORANGE)).unwrap();
        let turned = Transform::from_rotation(Quat::from_euler(EulerRot::XYZ, 0.5, 0.6, 0.0));
        let cube = rig.scene.spawn(mesh, paint, turned).unwrap();
        let upright = rig.draw();
        for scale in [Vec3::new(-1.0, 1.0, 1.0), Vec3::new(-1.0, -1.0, 1.0), Vec3::NEG_ONE, Vec3::ONE] {
            rig.scene.set_transform(cube, turned.with_scale(scale)).unwrap();
            assert_alike(&rig.draw(), &upright, 1, 2);
        }
    }
}

#[test]
fn a_back_face_is_only_drawn_if_its_material_is_double_sided() {
    let mut rig = Rig::new();
    for (double_sided, x) in [(false, -16.0), (true, 16.0)] {
        let square = rig.square(Material::unlit(Color::RED).with_double_sided(double_sided), 10.0, Vec3::ZERO);
        rig.scene
            .set_transform(square, Transform::from_rotation_y(std::f32::consts::PI).with_translation(Vec3::X * x))
            .unwrap();
    }
    let image = rig.draw();
    assert_pixel(&image, [16, 32], BLACK);
    assert_pixel(&image, [48, 32], RED);
}

#[test]
fn debug_lines_last_one_frame_and_hide_behind_what_is_nearer() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        rig.square(Material::unlit(Color::GREEN), 10.0, Vec3::Z);
        rig.scene.draw_line(Vec3::new(-40.0, 0.5, 0.0), Vec3::new(40.0, 0.5, 0.0), Color::RED).unwrap();
        assert_eq!(count(&rig.draw(), RED), 64 - 10);
        assert_eq!(count(&rig.draw(), RED), 0);
    }
}
