//! Custom materials that read the scene's depth and colour.

use framewright::{glam::*, graph::*, *};

use crate::support::{reference::*, rig::*};

/// It returns `color`, in which `uv` is its own place in the viewport.
fn reader(rig: &mut Rig, color: &str) -> CustomShading {
    let wgsl =
        format!("fn shade(s: Surface) -> vec4f {{ let uv = fw_viewport_uv(s.position); return vec4f({color}, 1.0); }}");
    CustomShading::new(rig.scene.add_shader(Shader::new("reader", wgsl)).unwrap())
}

#[test]
fn a_material_reads_the_depth_of_what_is_opaque_in_every_kind_of_pass() {
    let lenses = [flat_camera(), Camera::perspective(0.62).looking_at(Vec3::Z * 100.0, Vec3::ZERO)];
    for config in [config(), config().with_backend(Backend::Gl), config().with_culling(Culling::Occlusion)] {
        let mut rig = Rig::with(config);
        rig.square(Material::unlit(Color::BLUE), 20.0, Vec3::new(-16.0, 0.0, -25.0));
        rig.square(Material::unlit(Color::BLUE), 20.0, Vec3::new(16.0, 0.0, -50.0));
        rig.square(Material::unlit(Color::BLUE.with_alpha(0.5)), 90.0, Vec3::Z * -5.0);
        let water =
            reader(&mut rig, "(fw_scene_depth(uv) - view_depth(s.position)) / 100.0, 0.0, 0.0").with_scene_depth();
        let water = rig.square(Material::custom(water), 60.0, Vec3::ZERO);
        for (samples, percent, lens) in [(1, 100, 0), (4, 100, 1), (1, 50, 1), (4, 75, 0)] {
            rig.scene.set(rig.camera, lenses[lens]).unwrap();
            rig.renderer.set_graph(Effects::default().with_msaa(samples).graph().unwrap()).unwrap();
            rig.renderer.set_resolution(Resolution::Percent(percent)).unwrap();
            let image = rig.draw();
            assert_pixel(&image, [18, 32], encoded(Vec3::X * 0.25));
            assert_pixel(&image, [44, 32], encoded(Vec3::X * 0.5));
            assert_pixel(&image, [32, 10], RED);
        }
        assert_eq!(pick(&mut rig, [18, 32]).map(|hit| hit.instance), Some(water));
    }
}

#[test]
fn a_decal_finds_the_point_of_the_world_behind_each_pixel() {
    let far = Vec3::new(500.0, 40.0, -300.0);
    let right = Viewport::Fraction(Rect::new(0.25, 0.0, 0.75, 1.0));
    for lens in [Camera::perspective(0.8), Camera::orthographic(10.0)] {
        let mut rig = Rig::new();
        let camera = lens.looking_at(far + Vec3::new(3.0, 4.0, 10.0), far).with_viewport(right);
        rig.scene.set(rig.camera, camera).unwrap();
        let wgsl = "fn shade(s: Surface) -> vec4f { return vec4f((s.position - params.far) / 20.0 + 0.5, 1.0); }";
        let truth = CustomShading::new(rig.scene.add_shader(Shader::new("truth", wgsl)).unwrap());
        rig.square(Material::custom(truth.with_parameter("far", far)), 200.0, far);
        let expected = rig.draw();
        let decal = reader(&mut rig, "(fw_scene_position(uv) - params.far) / 20.0 + 0.5").with_scene_depth();
        rig.square(Material::custom(decal.with_parameter("far", far)), 3.0, far + Vec3::Z * 2.0);
        assert_alike(&rig.draw(), &expected, 1, 0);
    }
}

#[test]
fn a_material_reads_the_colour_behind_it_and_fog_counts_once() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        rig.square(Material::unlit(Color::RED), 32.0, Vec3::new(-16.0, 0.0, -20.0));
        rig.square(Material::unlit(Color::GREEN), 32.0, Vec3::new(16.0, 0.0, -20.0));
        rig.scene.set(rig.camera, flat_camera().with_fog(Fog::new(Color::BLUE, 500.0))).unwrap();
        let behind = rig.draw();
        let mirror = reader(&mut rig, "fw_scene_color(vec2f(1.0 - uv.x, uv.y))").with_scene_color();
        rig.square(Material::custom(mirror), 16.0, Vec3::ZERO);
        let image = rig.draw();
        for (at, from) in [(28, 35), (36, 27), (10, 10)] {
            assert_pixel_near(&image, [at, 32], behind.pixel(from, 32).unwrap(), 2);
        }
    }
}

#[test]
fn nothing_is_copied_while_no_reader_is_in_sight_and_reading_unasked_is_an_error() {
    let mut rig = Rig::new();
    rig.square(Material::default(), 8.0, Vec3::ZERO);
    let (plain, _) = rig.frame();
    let water = reader(&mut rig, "fw_scene_color(uv) * fw_scene_depth(uv)");
    rig.square(Material::custom(water.clone().with_scene_color().with_scene_depth()), 8.0, Vec3::X * 100.0);
    assert_eq!(rig.frame().0.draw_calls, plain.draw_calls);
    rig.square(Material::custom(water.with_scene_color()), 8.0, Vec3::ZERO);
    let (_, events) = rig.frame();
    assert!(
        matches!(&events[..], [Event::ShaderError(error)] if error.to_string().contains("fw_scene_depth")),
        "{events:?}"
    );
}
