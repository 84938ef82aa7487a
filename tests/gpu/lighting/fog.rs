//! Fog, by distance and by height.

use framewright::{glam::*, *};

use crate::support::{reference::*, rig::*};

const MIST: Color = Color::linear(0.2, 0.4, 0.6);

/// What is left of `light` after `depth` times the visibility.
fn through(light: Vec3, depth: f32) -> [u8; 4] {
    encoded(MIST.rgb().lerp(light, 0.05_f32.powf(depth)))
}

fn foggy(backend: Backend, fog: Fog) -> Rig {
    let mut rig = dark_rig(backend);
    rig.scene.set(rig.camera, flat_camera().with_fog(fog)).unwrap();
    rig
}

#[test]
fn fog_hides_every_kind_of_material_from_its_start_on() {
    for backend in BACKENDS {
        let mut fog = Fog::new(MIST, 200.0);
        fog.start = 50.0;
        let mut rig = foggy(backend, fog);
        let wgsl = "fn shade(surface: Surface) -> vec4f { return vec4f(1.0, 0.0, 0.0, 1.0); }";
        let custom = Material::custom(CustomShading::new(rig.scene.add_shader(Shader::new("red", wgsl)).unwrap()));
        let (unlit, mut dome) = (Material::unlit(Color::RED), Material::unlit(Color::RED));
        dome.ignores_fog = true;
        let glowing = Material::color(Color::BLACK).with_emissive(Color::RED);
        let squares = [(unlit.clone(), 0.0), (glowing, -50.0), (custom, -150.0), (unlit, 60.0), (dome, -150.0)];
        for (x, (material, z)) in (-20..).step_by(10).zip(squares) {
            rig.square(material, 8.0, Vec3::new(x as f32, 0.0, z));
        }
        let image = rig.draw();
        for (x, depth) in (12..).step_by(10).zip([0.25, 0.5, 1.0, 0.0, 0.0]) {
            assert_pixel(&image, [x, 32], through(Vec3::X, depth));
        }
        assert_pixel(&image, [32, 4], BLACK);
    }
}

#[test]
fn fog_thins_with_height_along_the_whole_ray_and_stays_put_when_the_origin_shifts() {
    let fog = Fog::new(MIST, 300.0).with_height(1000.0, 8.0);
    for (eye, wall) in [(1030.0, 990.0), (992.0, 1010.0), (1008.0, 1008.0)] {
        let (eye, wall) = (Vec3::new(0.0, eye, 60.0), Vec3::Y * wall);
        let mut rig = Rig::new();
        rig.scene.set(rig.camera, Camera::perspective(0.01).looking_at(eye, wall).with_fog(fog)).unwrap();
        rig.square(Material::unlit(Color::RED), 50.0, wall);
        let density = |step: i32| 0.5_f32.powf((eye.lerp(wall, (step as f32 + 0.5) / 1000.0).y - 1000.0) / 8.0);
        let depth = (0..1000).map(density).sum::<f32>() / 1000.0 * eye.distance(wall) / 300.0;
        assert_pixel(&rig.draw(), [32, 32], through(Vec3::X, depth));
        rig.scene.shift_origin(Vec3::Y * 900.0).unwrap();
        assert_pixel(&rig.draw(), [32, 32], through(Vec3::X, depth));
    }
}

#[test]
fn what_is_seen_through_glass_or_a_blend_gets_its_fog_once() {
    let mut rig = foggy(Backend::Vulkan, Fog::new(MIST, 400.0));
    rig.square(Material::unlit(Color::RED), 100.0, Vec3::Z * -100.0);
    let shader = Shader::new("plain", "fn shade(surface: Surface) -> vec4f { return params.color; }");
    let shading = CustomShading::new(rig.scene.add_shader(shader).unwrap());
    let blended =
        |blend, color: Vec4| Material::custom(shading.clone().with_blend(blend).with_parameter("color", color));
    let glass = |tint| {
        let clear = Material::color(tint).with_roughness(0.0).with_specular(Specular::new(0.0, Color::WHITE));
        clear.with_transmission(Transmission::new(1.0))
    };
    // What leaves the wall and then the fog behind each square, and what that makes of it.
    let behind = MIST.rgb().lerp(Vec3::X, 0.05_f32.powf(0.25));
    let cases = [
        (glass(Color::WHITE), behind),
        (glass(Color::linear(0.5, 0.5, 0.5)), behind / 2.0),
        (blended(Blend::Alpha, Vec4::new(0.0, 1.0, 0.0, 0.5)), behind.lerp(Vec3::Y, 0.5)),
        (blended(Blend::Premultiplied, Vec4::new(0.0, 0.5, 0.0, 0.5)), behind.lerp(Vec3::Y, 0.5)),
        (blended(Blend::Add, Vec4::new(0.0, 0.5, 0.0, 1.0)), behind + Vec3::Y * 0.5),
        (blended(Blend::Multiply, Vec4::ONE), behind),
    ];
    for (x, (material, _)) in (-25..).step_by(10).zip(&cases) {
        rig.square(material.clone(), 8.0, Vec3::X * x as f32);
    }
    let image = rig.draw();
    (7..)
        .step_by(10)
        .zip(cases)
        .for_each(|(x, (_, light))| assert_pixel_near(&image, [x, 32], through(light, 0.25), 2));
}

#[test]
fn each_camera_has_its_own_fog_and_a_bad_one_is_refused() {
    let mut rig = foggy(Backend::Vulkan, Fog::new(MIST.with_alpha(0.5), 1.0));
    rig.square(Material::unlit(Color::RED), 200.0, Vec3::ZERO);
    let left = Viewport::Fraction(Rect::new(0.0, 0.0, 0.5, 1.0));
    rig.scene.add_camera(flat_camera().with_viewport(left).with_order(1)).unwrap();
    let image = rig.draw();
    assert_eq!(count(&image, RED), 32 * 64);
    assert_pixel(&image, [48, 32], encoded(MIST.rgb().lerp(Vec3::X, 0.5)));
    for fog in [Fog::new(MIST, 0.0), Fog::new(MIST, f32::NAN), Fog::new(MIST, 1.0).with_height(0.0, -1.0)] {
        let error = rig.scene.add_camera(flat_camera().with_fog(fog)).unwrap_err();
        assert!(error.to_string().contains("the fog's"), "{error}");
    }
}
