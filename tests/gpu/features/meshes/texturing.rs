//! What a material's textures mean, and how they find their place on a mesh.

use framewright::{glam::*, *};

use crate::support::{reference::*, rig::*};

fn texel(rig: &mut Rig, texture: Texture) -> Option<TextureRef> {
    Some(rig.scene.add_texture(texture).unwrap().into())
}

#[test]
fn textures_and_vertex_colours_multiply_their_factors() {
    let to_sun = Vec3::new(0.3, 0.2, 1.0);
    for backend in BACKENDS {
        let mut rig = dark_rig(backend);
        rig.scene.add_light(Light::directional(-to_sun, 2.0)).unwrap();
        let mut material = clay().with_metallic(0.9).with_emissive(Color::linear(0.1, 0.2, 3.0));
        material.base_color_texture = texel(&mut rig, Texture::srgb(1, 1, [200, 230, 250, 255]));
        material.metallic_roughness_texture = texel(&mut rig, Texture::linear(1, 1, [10, 204, 102, 255]));
        material.emissive_texture = texel(&mut rig, Texture::srgb(1, 1, [255, 128, 90, 255]));
        // This one must not touch the sun's light.
        material.occlusion_texture = texel(&mut rig, Texture::linear(1, 1, BLACK));
        let image = draw_with(&mut rig, wall().with_colors(vec![[0.9, 0.6, 0.5, 1.0]; 4]), material, Affine3::IDENTITY);

        let base = clay().base_color.rgb() * Color::srgb(200, 230, 250).rgb() * Vec3::new(0.9, 0.6, 0.5);
        let product = Material::color(base.extend(1.0).into()).with_metallic(0.9 * 0.4).with_roughness(0.7 * 0.8);
        let glow = Vec3::new(0.1, 0.2, 3.0) * Color::srgb(255, 128, 90).rgb();
        assert_pixel(&image, MIDDLE, encoded(reflected(&product, Vec3::Z, Vec3::Z, to_sun) * 2.0 + glow));
    }
}

#[test]
fn occlusion_dims_the_environment_by_its_red_channel_and_strength() {
    let mut rig = Rig::new();
    rig.scene.set_environment(Environment::new(EnvironmentMap::new(1, 1, vec![Vec3::ONE]))).unwrap();
    let mut material = Material::default();
    material.occlusion_texture = texel(&mut rig, Texture::linear(1, 1, [51, 255, 0, 255]));
    for (strength, expected) in [(1.0, 0.2), (0.5, 0.6), (0.0, 1.0)] {
        material.occlusion_strength = strength;
        let image = draw_with(&mut rig, wall(), material.clone(), Affine3::IDENTITY);
        assert_pixel(&image, MIDDLE, encoded(Vec3::splat(expected)));
    }
}

#[test]
fn vertex_colours_blend_in_linear_light_and_their_alpha_counts() {
    let mut rig = dark_rig(Backend::Vulkan);
    let (left, right) = ([1.0, 0.0, 0.0, 1.0], [0.0, 1.0, 0.0, 0.0]);
    let material = Material::unlit(Color::WHITE).with_alpha_mode(AlphaMode::Mask(0.25));
    let image = draw_with(&mut rig, wall().with_colors(vec![left, left, right, right]), material, Affine3::IDENTITY);
    for x in 0..SIZE {
        let share = (x as f32 + 0.5) / SIZE as f32;
        assert_pixel(&image, [x, 9], if share < 0.75 { encoded(Vec3::new(1.0 - share, share, 0.0)) } else { BLACK });
    }
}

const QUARTERS: [[u8; 4]; 4] = [RED, GREEN, BLUE, WHITE];

fn quartered(rig: &mut Rig, sampler: Sampler) -> TextureRef {
    rig.scene.add_texture(Texture::srgb(2, 2, QUARTERS.concat()).with_sampler(sampler)).unwrap().into()
}

#[test]
fn transformed_coordinates_repeat_mirror_or_clamp_along_each_axis() {
    let wrapped = |wrap, coordinate: f32| {
        let texel = (coordinate * 2.0).floor() as i32;
        match wrap {
            Wrap::Repeat => texel.rem_euclid(2) as usize,
            Wrap::Mirror => [0, 1, 1, 0][texel.rem_euclid(4) as usize],
            _ => texel.clamp(0, 1) as usize,
        }
    };
    let transform =
        Affine2::from_scale_angle_translation(Vec2::new(4.0, 8.0), 90_f32.to_radians(), Vec2::new(3.0, -1.5));
    for backend in BACKENDS {
        let mut rig = dark_rig(backend);
        for wraps in [(Wrap::Repeat, Wrap::Mirror), (Wrap::Mirror, Wrap::Clamp), (Wrap::Clamp, Wrap::Repeat)] {
            let mut sampler = Sampler::PIXELATED;
            (sampler.wrap_u, sampler.wrap_v) = wraps;
            let mut texture = quartered(&mut rig, sampler);
            texture.transform = transform;
            let image =
                draw_with(&mut rig, wall(), Material::unlit(Color::WHITE).with_texture(texture), Affine3::IDENTITY);
            for pixel in pixels() {
                let uv = transform.transform_point2((UVec2::from(pixel).as_vec2() + 0.5) / SIZE as f32);
                assert_pixel(&image, pixel, QUARTERS[wrapped(wraps.0, uv.x) + 2 * wrapped(wraps.1, uv.y)]);
            }
        }
    }
}

#[test]
fn magnifying_and_minifying_each_use_their_own_filter() {
    let mut rig = dark_rig(Backend::Vulkan);
    for (magnify, minify) in [(Filter::Linear, Filter::Nearest), (Filter::Nearest, Filter::Linear)] {
        let mut sampler = Sampler::PIXELATED;
        (sampler.magnify, sampler.minify) = (magnify, minify);
        for (filter, repeats) in [(magnify, 1.0), (minify, 65.0)] {
            let mut texture = quartered(&mut rig, sampler);
            // Either way, the first pixel lies a quarter of the way from the red texel to the green one.
            texture.transform = Affine2::from_translation(Vec2::new(0.375, 0.25) - repeats * 0.5 / SIZE as f32)
                * Affine2::from_scale(Vec2::splat(repeats));
            let image =
                draw_with(&mut rig, wall(), Material::unlit(Color::WHITE).with_texture(texture), Affine3::IDENTITY);
            let expected = if filter == Filter::Linear { encoded(Vec3::new(0.75, 0.25, 0.0)) } else { RED };
            assert_pixel_near(&image, [0, 0], expected, 2);
        }
    }
}

#[test]
fn each_of_the_five_textures_has_its_own_uv_set_and_transform() {
    let slots: [fn(&mut Material) -> &mut Option<TextureRef>; 5] = [
        |material| &mut material.base_color_texture,
        |material| &mut material.metallic_roughness_texture,
        |material| &mut material.normal_texture,
        |material| &mut material.occlusion_texture,
        |material| &mut material.emissive_texture,
    ];
    let mut rig = Rig::new();
    let mut mesh = wall().with_uvs(vec![Vec2::new(0.25, 0.25); 4]);
    (mesh.second_uvs, mesh.tangents) = (vec![Vec2::new(0.75, 0.25); 4], vec![[1.0, 0.0, 0.0, 1.0]; 4]);
    let texels = [[150, 150, 250, 255], [250, 20, 200, 255], [20, 250, 200, 255], [60, 90, 140, 255]];
    let atlas = texel(&mut rig, Texture::linear(2, 2, texels.concat()).with_sampler(Sampler::PIXELATED));
    let mut all = clay().with_metallic(1.0).with_emissive(Color::GRAY);
    slots.iter().for_each(|slot| *slot(&mut all) = atlas);
    let untouched = draw_with(&mut rig, mesh.clone(), all.clone(), Affine3::IDENTITY);

    for slot in slots {
        let (mut moved, mut plain) = (all.clone(), all.clone());
        let texture = slot(&mut moved).as_mut().unwrap();
        (texture.uv_set, texture.transform) = (UvSet::Second, Affine2::from_translation(Vec2::Y * 0.5));
        *slot(&mut plain) = texel(&mut rig, Texture::linear(1, 1, texels[3]));
        let [moved, plain] =
            [moved, plain].map(|material| draw_with(&mut rig, mesh.clone(), material, Affine3::IDENTITY));
        assert_alike(&moved, &plain, 1, 0);
        assert_ne!(moved.pixel(9, 9), untouched.pixel(9, 9));
    }
}
