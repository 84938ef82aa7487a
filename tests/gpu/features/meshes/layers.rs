//! What a material can have besides core glTF, apart from transmission.

use std::f32::consts::{FRAC_PI_2, PI};

use framewright::{glam::*, *};

use crate::support::{reference::*, rig::*};

/// Lit from straight ahead.
fn head_on(backend: Backend, lux: f32) -> Rig {
    let mut rig = dark_rig(backend);
    rig.scene.add_light(Light::directional(Vec3::NEG_Z, lux)).unwrap();
    rig
}

fn middle(rig: &mut Rig, material: Material) -> Image {
    draw_with(rig, wall(), material, Affine3::IDENTITY)
}

/// The lobe's peak, before Fresnel's term.
fn peak(roughness: f32) -> f32 {
    1.0 / (4.0 * PI * roughness.powi(4))
}

#[test]
fn the_index_of_refraction_and_specular_set_what_a_dielectric_reflects() {
    let (base, tint) = (clay().base_color.rgb(), Color::linear(3.0, 1.0, 0.0));
    for backend in BACKENDS {
        let mut rig = head_on(backend, 1.5);
        for (material, reflected) in [
            (clay().with_ior(3.0), Vec3::splat(0.25)),
            (clay().with_ior(0.0), Vec3::ONE),
            (clay().with_specular(Specular::new(0.0, tint)), Vec3::ZERO),
            (clay().with_ior(3.0).with_specular(Specular::new(0.5, tint)), Vec3::new(0.375, 0.125, 0.0)),
        ] {
            let expected = base / PI * (1.0 - reflected.max_element()) + reflected * peak(0.7);
            assert_pixel(&middle(&mut rig, material), MIDDLE, encoded(expected * 1.5));
        }
    }
}

#[test]
fn specular_and_glossiness_can_describe_a_dielectric_or_a_metal() {
    let (mut rig, gold) = (Rig::new(), Color::linear(1.0, 0.77, 0.34));
    let older =
        |diffuse, specular| Material::color(diffuse).with_specular_glossiness(SpecularGlossiness::new(specular, 0.3));
    for (older, twin) in [
        (older(clay().base_color, Color::linear(0.04, 0.04, 0.04)), clay()),
        (older(Color::BLACK, gold), Material::color(gold).with_metallic(1.0).with_roughness(0.7)),
    ] {
        let [older, twin] = [older, twin].map(|it| draw_with(&mut rig, Mesh::sphere(28.0), it, Affine3::IDENTITY));
        assert_alike(&older, &twin, 1, 0);
    }
}

#[test]
fn a_clearcoat_adds_its_own_highlight_and_dims_all_that_is_under_it() {
    let mut rig = head_on(Backend::Vulkan, 1.0);
    let glowing = clay().with_emissive(Color::linear(0.0, 0.0, 0.5));
    let under = reflected(&clay(), Vec3::Z, Vec3::Z, Vec3::Z) + Vec3::Z * 0.5;
    let expected = under * 0.98 + 0.02 * peak(0.3);
    assert_pixel(&middle(&mut rig, glowing.with_clearcoat(Clearcoat::new(0.5, 0.3))), MIDDLE, encoded(expected));
}

#[test]
fn sheen_lights_the_rim_and_not_the_middle() {
    let mut rig = head_on(Backend::Vulkan, 2.0);
    let cloth = Material::color(Color::BLACK).with_specular(Specular::new(0.0, Color::WHITE));
    let cloth = cloth.with_sheen(Sheen::new(Color::linear(1.0, 0.5, 0.0), 0.5));
    for degrees in [0_f32, 45.0, 75.0] {
        let (sin, cos) = degrees.to_radians().sin_cos();
        let leaning = wall().with_normals(vec![Vec3::new(sin, 0.0, cos); 4]);
        let fibres = 6.0 * sin.powi(4) / (2.0 * PI) / (4.0 * (2.0 * cos - cos * cos));
        let image = draw_with(&mut rig, leaning, cloth.clone(), Affine3::IDENTITY);
        assert_pixel(&image, MIDDLE, encoded(Vec3::new(1.0, 0.5, 0.0) * fibres * cos * 2.0));
    }
}

#[test]
fn a_film_cancels_the_colour_that_it_is_a_quarter_wave_of_and_doubles_that_of_a_half() {
    let mut rig = head_on(Backend::Vulkan, 3.0);
    let black = Material::color(Color::BLACK).with_ior(1.69).with_roughness(0.5);
    // The film's index is the root of the base's, as on a coated lens. Green is 550 nm.
    let mut green = |nm| {
        let [r, g, b, _] =
            middle(&mut rig, black.clone().with_iridescence(Iridescence::new(1.0, nm))).pixel(32, 32).unwrap();
        Color::srgb(r, g, b).g / (3.0 * peak(0.5))
    };
    let bare = (0.69_f32 / 2.69).powi(2);
    let [none, quarter, half] = [0.0, 550.0 / 4.0 / 1.3, 550.0 / 2.0 / 1.3].map(|nm| green(nm) / bare);
    assert!((none - 1.0).abs() < 0.02 && quarter < 0.1 && (half - 1.0).abs() < 0.1, "{none}, {quarter}, {half}");
}

#[test]
fn anisotropy_draws_a_highlight_out_along_its_rotation() {
    let mut rig = head_on(Backend::Vulkan, 0.2);
    let metal = Material::default().with_metallic(1.0).with_roughness(0.3);
    let mut with_tangents = wall();
    with_tangents.tangents = vec![[1.0, 0.0, 0.0, 1.0]; 4];
    let (along, across) = (0.09 + 0.91 * 0.25, 0.09);
    let lean = 0.2_f32;
    // The half vector is the eye's, so in the surface's frame it leans as much the other way.
    let expected = |alpha: f32| {
        let (sin, cos) = lean.sin_cos();
        let distribution = 1.0 / (PI * along * across * ((sin / alpha).powi(2) + cos * cos).powi(2));
        encoded(Vec3::splat(0.2 * distribution * 0.25 / (alpha * sin).hypot(cos)))
    };
    for mesh in [with_tangents, wall()] {
        let mesh = mesh.with_normals(vec![Quat::from_rotation_y(lean) * Vec3::Z; 4]);
        for (rotation, alpha) in [(0.0, along), (FRAC_PI_2, across)] {
            let brushed = metal.clone().with_anisotropy(Anisotropy::new(0.5, rotation));
            assert_pixel(&draw_with(&mut rig, mesh.clone(), brushed, Affine3::IDENTITY), MIDDLE, expected(alpha));
        }
    }
}

#[test]
fn under_an_even_white_sky_no_layer_makes_or_loses_much_light() {
    let mut rig = Rig::new();
    rig.scene.set_environment(Environment::new(EnvironmentMap::new(2, 1, vec![Vec3::splat(0.5); 2]))).unwrap();
    let white = Material::default();
    for material in [
        white.clone().with_ior(2.4),
        white.clone().with_clearcoat(Clearcoat::new(1.0, 0.2)),
        white.clone().with_sheen(Sheen::new(Color::WHITE, 0.6)),
        white.clone().with_metallic(1.0).with_anisotropy(Anisotropy::new(1.0, 0.0)),
    ] {
        let image = draw_with(&mut rig, Mesh::sphere(30.0), material, Affine3::IDENTITY);
        [32, 48, 59].into_iter().for_each(|x| assert_pixel_near(&image, [x, 32], encoded(Vec3::splat(0.5)), 2));
    }
}

/// With every layer, over a wall for its glass to show.
pub fn fullest(rig: &mut Rig) -> Material {
    rig.square(Material::unlit(Color::GREEN), 64.0, Vec3::NEG_Z * 50.0);
    (clay().with_metallic(0.3).with_emissive(Color::GRAY))
        .with_transmission(Transmission::new(0.6).with_thickness(9.0).with_attenuation(Color::GRAY, 9.0))
        .with_specular(Specular::new(1.0, Color::linear(9.0, 9.0, 9.0)))
        .with_clearcoat(Clearcoat::new(1.0, 0.4))
        .with_sheen(Sheen::new(Color::WHITE, 0.9))
        .with_iridescence(Iridescence::new(0.5, 500.0))
        .with_anisotropy(Anisotropy::new(0.9, 0.0))
}

#[test]
fn each_texture_scales_its_factor_by_its_own_channel() {
    let mut rig = Rig::new();
    let full = fullest(&mut rig);
    let texel = Some(rig.scene.add_texture(Texture::linear(1, 1, [51, 102, 153, 204])).unwrap().into());
    let tinted = |color: &mut Color| *color = (color.rgb() * Vec3::new(0.2, 0.4, 0.6)).extend(1.0).into();
    macro_rules! pairs {
        ($($layer:ident.$texture:ident => |$it:ident| $by_factor:expr,)*) => {$(
            let [mut textured, mut scaled] = [full.clone(), full.clone()];
            textured.$layer.as_mut().unwrap().$texture = texel;
            let $it = scaled.$layer.as_mut().unwrap();
            $by_factor;
            let [textured, scaled] = [textured, scaled].map(|it| draw_with(&mut rig, Mesh::sphere(30.0), it, Affine3::IDENTITY));
            assert_alike(&textured, &scaled, 1, 0);
        )*};
    }
    pairs! {
        transmission.texture => |it| it.factor *= 0.2,
        transmission.thickness_texture => |it| it.thickness *= 0.4,
        specular.texture => |it| it.factor *= 0.8,
        specular.color_texture => |it| tinted(&mut it.color),
        clearcoat.texture => |it| it.factor *= 0.2,
        clearcoat.roughness_texture => |it| it.roughness *= 0.4,
        sheen.color_texture => |it| tinted(&mut it.color),
        sheen.roughness_texture => |it| it.roughness *= 0.8,
        iridescence.texture => |it| it.factor *= 0.2,
        iridescence.thickness_texture => |it| it.max_thickness_nm = 260.0,
        anisotropy.texture => |it| (it.strength, it.rotation) = (0.54, (-0.2_f32).atan2(-0.6)),
    }
}

#[test]
fn a_material_with_more_textures_than_the_device_binds_says_which_it_left_out() {
    let mut rig = Rig::with(config_with(|device| device.limits = Some(wgpu::Limits::default())));
    let mut material = fullest(&mut rig);
    let white = || Texture::linear(1, 1, WHITE);
    let shared = rig.scene.add_texture(white()).unwrap();
    framewright_protocol::material_textures_mut(&mut material).for_each(|texture| *texture = Some(shared.into()));
    let ball = place(&mut rig, Mesh::sphere(30.0), material.clone(), Affine3::IDENTITY);
    let paint = rig.scene.get(ball).unwrap().material;
    rig.draw();

    for texture in framewright_protocol::material_textures_mut(&mut material) {
        *texture = Some(rig.scene.add_texture(white()).unwrap().into());
    }
    rig.scene.set(paint, material).unwrap();
    rig.scene.set_name(paint, "armour").unwrap();
    let (counters, events) = rig.frame();
    let [Event::GpuError(GpuError::Limit(why))] = &events[..] else { panic!("{events:?}") };
    let left_out =
        "specular, thickness, iridescence_thickness, clearcoat_normal, clearcoat_roughness, sheen_roughness,";
    assert!(why.contains("\"armour\"") && why.contains(left_out) && why.contains("11"), "{why}");
    assert_eq!(counters.visible_instances, Some(2));
    assert_ne!(rig.draw().pixel(32, 32), Some(GREEN));
}
