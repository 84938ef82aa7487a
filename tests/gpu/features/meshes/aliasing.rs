//! What is finer than a pixel, or than a level of 8 bits.

use framewright::{glam::*, graph::*, *};

use crate::support::{reference::*, rig::*};

fn light_of(image: &Image) -> impl Iterator<Item = f32> {
    image.pixels().iter().map(|&[r, g, b, _]| Color::srgb(r, g, b).g)
}

/// Chains that end in each kind of step to 8 bits, and leave dim colours as they are.
fn graphs() -> [Graph; 5] {
    let floats = Stage::scene().with_output("color", BufferFormat::HDR);
    [
        Effects::default().graph().unwrap(),
        Effects::default().with_msaa(4).graph().unwrap(),
        Effects::default().with_bloom().graph().unwrap(),
        Graph::chain([floats.clone(), Stage::display()]).unwrap(),
        Graph::chain([floats, Stage::color_matrix(Mat4::IDENTITY), Stage::fxaa(), Stage::display()]).unwrap(),
    ]
}

#[test]
fn the_mean_of_a_patch_follows_a_gradient_between_the_levels() {
    // From level 40 to level 42, over the width of the picture.
    let [dark, bright] = [40, 42].map(|level| Color::srgb(level, level, level).g);
    let mut ramp = wall();
    ramp.colors =
        ramp.positions.iter().map(|at| if at.x < 0.0 { dark } else { bright }).map(|it| [it, it, it, 1.0]).collect();
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        place(&mut rig, ramp.clone(), Material::unlit(Color::WHITE), Affine3::IDENTITY);
        for graph in graphs() {
            rig.renderer.set_graph(graph).unwrap();
            let image = rig.draw();
            for left in (0..SIZE).step_by(4) {
                let patch = pixels().filter(|[x, _]| x / 4 == left / 4);
                let mean = patch.map(|[x, y]| f32::from(image.pixel(x, y).unwrap()[1])).sum::<f32>() / 256.0;
                assert!(
                    (mean - (40.0 + (left + 2) as f32 / 32.0)).abs() < 0.13,
                    "from column {left} the mean is {mean}"
                );
            }
            assert_same(&rig.draw(), &image);
        }
    }
}

#[test]
fn every_colour_that_8_bits_can_hold_stays_exact() {
    // Each row has four levels, and each level sixteen pixels.
    let level = |[x, y]: [u32; 2]| (4 * y + x / 16) as u8;
    let texels: Vec<_> = pixels().flat_map(|at| [level(at), 255 - level(at), level(at) / 2, 255]).collect();
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        let texture = rig.scene.add_texture(Texture::srgb(SIZE, SIZE, texels.clone()).with_sampler(Sampler::PIXELATED));
        place(&mut rig, wall(), Material::unlit(Color::WHITE).with_texture(texture.unwrap()), Affine3::IDENTITY);
        for index in [0, 1, 3] {
            rig.renderer.set_graph(graphs()[index].clone()).unwrap();
            assert!(rig.draw().pixels().as_flattened() == texels, "{backend:?}, graph {index}");
        }
    }
}

#[test]
fn a_glint_smaller_than_a_pixel_keeps_its_light_as_the_camera_slides() {
    let mut rig = dark_rig(Backend::Vulkan);
    rig.scene.add_light(Light::directional(Vec3::new(-0.5, -0.7, -1.0), 0.1)).unwrap();
    let steel = Material::default().with_metallic(1.0).with_roughness(0.05);
    place(&mut rig, Mesh::sphere(8.0), steel, Affine3::IDENTITY);
    let lights = (0..16).map(|step| {
        let slide = uvec2(step % 4, step / 4).as_vec2() / 4.0;
        rig.scene.set_camera_pose(rig.camera, Transform::from_translation(slide.extend(100.0))).unwrap();
        light_of(&rig.draw()).sum::<f32>()
    });
    // A mirror ball sends a quarter of its radius squared, times the light, into each steradian.
    let expected = 0.1 * 8.0 * 8.0 / 4.0;
    for light in lights {
        assert!((0.7..1.3).contains(&(light / expected)), "{light} against {expected}");
    }
}

#[test]
fn under_msaa_the_edge_of_a_hole_is_as_smooth_as_a_triangles_and_stays_opaque() {
    let slant = Transform::from_rotation(Quat::from_rotation_z(0.3));
    let mut fading = Mesh::quad(200.0, 200.0);
    fading.colors = fading.positions.iter().map(|at| [1.0, 1.0, 1.0, f32::from(at.x > 0.0)]).collect();
    let configs = [config(), config().with_culling(Culling::Occlusion), config().with_backend(Backend::Gl)];
    let [plain, with_prepass, on_opengl] = configs.map(|config| {
        let mut rig = Rig::with(config);
        rig.renderer.set_graph(Effects::default().with_msaa(4).graph().unwrap()).unwrap();
        rig.square(Material::unlit(Color::BLUE), 200.0, Vec3::NEG_Z);
        draw_with(&mut rig, fading.clone(), Material::unlit(Color::WHITE).with_alpha_mode(AlphaMode::Mask(0.5)), slant)
    });
    for (pixel, light) in pixels().zip(light_of(&plain)) {
        let share = (0.5 + point_at(pixel).dot(slant.rotation * Vec3::X)).clamp(0.0, 1.0);
        assert!((light - share).abs() < 0.26, "{pixel:?} has {light}, not {share}");
    }
    assert!(light_of(&plain).filter(|light| (0.1..0.9).contains(light)).count() > 40);
    assert!(plain.pixels().iter().all(|&[_, _, b, a]| b == 255 && a == 255));
    assert_same(&with_prepass, &plain);
    assert_alike(&on_opengl, &plain, 1, 0);
}

#[test]
fn under_msaa_an_alpha_that_stays_on_one_side_of_the_cutoff_has_no_edges_however_steep() {
    let mut random = fastrand::Rng::with_seed(2);
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        rig.renderer.set_graph(Effects::default().with_msaa(4).graph().unwrap()).unwrap();
        for (alphas, cutoff, expected) in [([0, 255], 1.1, BLACK), ([0, 120], 0.5, BLACK), ([135, 255], 0.5, WHITE)] {
            let texels = Vec::from_iter((0..48 * 48).flat_map(|_| [255, 255, 255, alphas[random.usize(..2)]]));
            let noise = Texture::srgb(48, 48, texels).with_sampler(Sampler::SMOOTH.with_mipmaps(None));
            let leaf = Material::unlit(Color::WHITE).with_texture(rig.scene.add_texture(noise).unwrap());
            let image = draw_with(&mut rig, wall(), leaf.with_alpha_mode(AlphaMode::Mask(cutoff)), Affine3::IDENTITY);
            assert_eq!(count(&image, expected), 64 * 64, "{alphas:?} against {cutoff} on {backend:?}");
        }
    }
}

#[test]
fn in_front_of_nothing_the_edge_of_a_hole_has_the_alpha_of_what_it_covers() {
    let slant = Transform::from_rotation(Quat::from_rotation_z(0.3));
    let mut fading = Mesh::quad(200.0, 200.0);
    fading.colors = fading.positions.iter().map(|at| [1.0, 1.0, 1.0, f32::from(at.x > 0.0)]).collect();
    let mut rig = Rig::new();
    rig.renderer.set_graph(Effects::default().with_msaa(4).graph().unwrap()).unwrap();
    place(&mut rig, fading, Material::unlit(Color::WHITE).with_alpha_mode(AlphaMode::Mask(0.5)), slant);
    let on_black = rig.draw();
    rig.scene.set(rig.camera, flat_camera().with_background(Color::TRANSPARENT)).unwrap();
    for (light, pixel) in light_of(&on_black).zip(rig.draw().pixels()) {
        assert!((light - f32::from(pixel[3]) / 255.0).abs() < 0.01, "{pixel:?} covers {light}");
    }
}
