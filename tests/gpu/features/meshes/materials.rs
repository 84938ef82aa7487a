//! Materials in the user's WGSL: their values, their state, and their shaders' reloads.

use framewright::{glam::*, *};
use framewright_testbed::keep;

use crate::support::{rig::*, script::scripted};

const MIDDLE: [u32; 2] = [32, 32];
const TINTED: &str = "fn shade(surface: Surface) -> vec4f { return params.tint; }";
/// Its mistake is on line 3.
const BROKEN: &str = "// A comment.\nfn shade(surface: Surface) -> vec4f {\n    return nonsense;\n}";

fn shading(rig: &mut Rig, wgsl: &str) -> CustomShading {
    CustomShading::new(rig.scene.add_shader(Shader::new("test.wgsl", wgsl)).unwrap())
}

fn tinted(rig: &mut Rig, tint: Color) -> CustomShading {
    shading(rig, TINTED).with_parameter("tint", tint)
}

fn plain(rgb: &str) -> String {
    format!("fn shade(surface: Surface) -> vec4f {{ return vec4f({rgb}, 1.0); }}")
}

fn edit_shader(rig: &mut Rig, shader: ShaderHandle, source: &str) {
    rig.scene.update(shader, |shader| shader.source = source.to_owned()).unwrap();
}

/// Draws a frame that must report one mistake, and returns it.
#[track_caller]
fn the_error(rig: &mut Rig) -> ShaderError {
    match &rig.frame().1[..] {
        [Event::ShaderError(error)] => error.clone(),
        events => panic!("{events:?}"),
    }
}

#[test]
fn parameters_of_every_type_arrive_and_can_change() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        let wgsl = "fn shade(surface: Surface) -> vec4f {
            let arrived = params.u == 7u && params.i == -3 && all(params.v2 == vec2f(1, 2)) && params.m[3].y == 9.0
                && all(params.v3 == vec3f(3, 4, 5)) && all(params.v4 == vec4f(6, 7, 8, 9));
            return vec4f(params.f, f32(arrived), 0.0, 1.0);
        }";
        let custom = shading(&mut rig, wgsl)
            .with_parameter("v3", Vec3::new(3.0, 4.0, 5.0))
            .with_parameter("f", 0.0_f32)
            .with_parameter("v2", Vec2::new(1.0, 2.0))
            .with_parameter("m", Mat4::from_translation(Vec3::Y * 9.0))
            .with_parameter("u", 7_u32)
            .with_parameter("i", -3)
            .with_parameter("v4", Vec4::new(6.0, 7.0, 8.0, 9.0));
        let square = rig.square(Material::custom(custom), 10.0, Vec3::ZERO);
        assert_pixel(&rig.draw(), MIDDLE, GREEN);
        let material = rig.scene.get(square).unwrap().material;
        rig.scene.set_parameter(material, "f", 1.0_f32).unwrap();
        assert_pixel(&rig.draw(), MIDDLE, [255, 255, 0, 255]);
    }
}

#[test]
fn a_parameter_must_exist_keep_its_type_and_be_finite() {
    let mut scene = Scene::new();
    let shader = scene.add_shader(Shader::new("tinted", TINTED)).unwrap();
    let material = Material::custom(CustomShading::new(shader).with_parameter("tint", Color::RED));
    let [custom, built_in] = [material.clone(), Material::default()].map(|it| scene.add_material(it).unwrap());
    for (material, name, value) in
        [(custom, "tnit", Vec4::ONE.into()), (custom, "tint", Value::F32(1.0)), (built_in, "tint", Vec4::ONE.into())]
    {
        let expected = SceneError::NoSuchParameter { name: name.to_owned(), wgsl_type: value.wgsl_type() };
        assert_eq!(scene.set_parameter(material, name, value), Err(expected));
    }
    assert!(matches!(scene.set_parameter(custom, "tint", Vec4::NAN), Err(SceneError::NotFinite { .. })));
    assert_eq!(scene.get(custom), Ok(&material));
}

#[test]
fn the_most_textures_allowed_are_sampled_by_name_and_follow_their_replacement() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        let terms = (0..CustomShading::MAX_TEXTURES).map(|n| format!("textureSample(t{n}, t{n}_sampler, surface.uv)"));
        let sum = terms.collect::<Vec<_>>().join(" + ");
        let mut custom = shading(&mut rig, &format!("fn shade(surface: Surface) -> vec4f {{ return {sum}; }}"));
        for n in 0..CustomShading::MAX_TEXTURES {
            let texture = rig.scene.add_texture(Texture::srgb(1, 1, if n == 0 { RED } else { BLACK })).unwrap();
            custom = custom.with_texture(format!("t{n}"), texture);
        }
        let last = custom.textures.last().unwrap().1;
        rig.square(Material::custom(custom), 10.0, Vec3::ZERO);
        assert_pixel(&rig.draw(), MIDDLE, RED);
        rig.scene.set(last, Texture::srgb(2, 2, BLUE.repeat(4))).unwrap();
        assert_pixel(&rig.draw(), MIDDLE, [255, 0, 255, 255]);
    }
}

#[test]
fn each_blend_mode_does_its_sum() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        rig.square(Material::unlit(Color::linear(0.5, 0.5, 0.5)), 64.0, Vec3::ZERO);
        let custom = tinted(&mut rig, Color::linear(0.4, 0.2, 0.0).with_alpha(0.5));
        let cases = [
            (Blend::Replace, Color::linear(0.4, 0.2, 0.0)),
            (Blend::Alpha, Color::linear(0.45, 0.35, 0.25)),
            (Blend::Premultiplied, Color::linear(0.65, 0.45, 0.25)),
            (Blend::Add, Color::linear(0.7, 0.6, 0.5)),
            (Blend::Multiply, Color::linear(0.2, 0.1, 0.0)),
        ];
        for (column, (blend, _)) in (0..).zip(cases) {
            rig.square(Material::custom(custom.clone().with_blend(blend)), 4.0, [6.0 * column as f32, 0.0, 1.0]);
        }
        let image = rig.draw();
        (0..)
            .zip(cases)
            .for_each(|(column, (_, sum))| assert_pixel_near(&image, [32 + 6 * column, 32], sum.to_srgb(), 2));
    }
}

#[test]
fn each_cull_mode_leaves_out_its_faces() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        let wgsl = "fn shade(s: Surface) -> vec4f { return vec4f(f32(s.is_front), f32(!s.is_front), 0.0, 1.0); }";
        let custom = shading(&mut rig, wgsl);
        for (cull, y) in [(Cull::Back, 10.0), (Cull::Front, 0.0), (Cull::None, -10.0)] {
            let material = Material::custom(custom.clone().with_cull(cull));
            rig.square(material.clone(), 4.0, [0.0, y, 0.0]);
            let turned = rig.square(material, 4.0, Vec3::ZERO);
            let away = Transform::from_rotation_y(std::f32::consts::PI).with_translation(Vec3::new(10.0, y, 0.0));
            rig.scene.set_transform(turned, away).unwrap();
        }
        let image = rig.draw();
        for (y, front, back) in [(22, RED, BLACK), (32, BLACK, GREEN), (42, RED, GREEN)] {
            assert_pixel(&image, [32, y], front);
            assert_pixel(&image, [42, y], back);
        }
    }
}

#[test]
fn each_depth_test_sees_all_that_is_opaque() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        // Masked materials are the last of the opaque ones to be drawn.
        rig.square(Material::unlit(Color::BLUE).with_alpha_mode(AlphaMode::Mask(0.5)), 64.0, Vec3::ZERO);
        let custom = tinted(&mut rig, Color::RED);
        let cases = [
            (DepthTest::Nearer, [BLUE, RED, RED]),
            (DepthTest::Farther, [RED, BLUE, BLUE]),
            (DepthTest::Equal, [BLUE, RED, BLUE]),
            (DepthTest::Always, [RED, RED, RED]),
        ];
        for (row, (test, _)) in (0..).zip(cases) {
            for z in [-1.0, 0.0, 1.0] {
                let custom = custom.clone().with_depth_test(test).with_depth_write(false);
                rig.square(Material::custom(custom), 4.0, [8.0 * z, -8.0 * row as f32, z]);
            }
        }
        let image = rig.draw();
        for (row, (_, colors)) in (0..).zip(cases) {
            (0..).zip(colors).for_each(|(column, color)| assert_pixel(&image, [24 + 8 * column, 32 + 8 * row], color));
        }
    }
}

#[test]
fn only_a_material_that_writes_depth_hides_what_is_drawn_after_it() {
    for (depth_write, expected) in [(true, RED), (false, GREEN)] {
        let mut rig = Rig::new();
        let custom = tinted(&mut rig, Color::RED).with_blend(Blend::Alpha).with_depth_write(depth_write);
        rig.square(Material::custom(custom), 10.0, Vec3::Z);
        let mut behind = Material::unlit(Color::GREEN).with_alpha_mode(AlphaMode::Blend);
        behind.sort_offset = 5.0;
        rig.square(behind, 20.0, Vec3::ZERO);
        assert_pixel(&rig.draw(), MIDDLE, expected);
    }
}

#[test]
fn a_depth_bias_lifts_a_decal_out_of_its_wall() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        let sloped = |x, z| Transform::from_rotation_y(0.8).with_translation(Vec3::new(x, 0.0, z));
        let custom = tinted(&mut rig, Color::RED);
        let cases = [(-20.0, 0, 0.0, BLUE), (0.0, 10_000, 0.0, RED), (20.0, 0, 2.0, RED)];
        for (x, steps, slope, _) in cases {
            let wall = rig.square(Material::unlit(Color::BLUE), 10.0, Vec3::ZERO);
            let decal = rig.square(Material::custom(custom.clone().with_depth_bias(steps, slope)), 10.0, Vec3::ZERO);
            rig.scene.set_transforms([(wall, sloped(x, 0.0)), (decal, sloped(x, -0.1))]).unwrap();
        }
        let image = rig.draw();
        cases.into_iter().for_each(|(x, .., color)| assert_pixel(&image, [(32.0 + x) as u32, 32], color));
    }
}

#[test]
fn a_material_can_read_a_mesh_as_another_topology() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        let corners = [[0.5, 0.5], [10.5, 0.5], [0.5, 10.5], [10.5, 10.5]].map(|[x, y]| Vec3::new(x, y, 0.0));
        let mesh = Mesh::new(corners.into(), vec![0, 1, 2, 3]).with_topology(Topology::Points);
        let (mesh, material) =
            (rig.scene.add_mesh(mesh).unwrap(), rig.scene.add_material(Material::default()).unwrap());
        rig.scene.spawn(mesh, material, Transform::IDENTITY).unwrap();
        // A bias means nothing to lines and points, and must not break them.
        let custom = tinted(&mut rig, Color::RED).with_depth_bias(1, 1.0);
        for (topology, pixels) in [
            (Topology::Points, 4..=4),
            (Topology::Lines, 20..=22),
            (Topology::LineStrip, 29..=31),
            (Topology::Triangles, 45..=55),
            (Topology::TriangleStrip, 100..=100),
        ] {
            rig.scene.set(material, Material::custom(custom.clone().with_topology(topology))).unwrap();
            let drawn = count(&rig.draw(), RED);
            assert!(pixels.contains(&drawn), "{drawn} pixels as {topology:?}");
        }
    }
}

#[test]
fn displaced_vertices_are_drawn_and_picked_where_they_end_up() {
    for culling in [Culling::Cpu, Culling::Gpu] {
        let mut rig = Rig::with(config().with_culling(culling));
        let wgsl = "fn displace(v: Vertex) -> Vertex { var moved = v; moved.position.x -= 50.0; return moved; }\n";
        let custom = shading(&mut rig, &(wgsl.to_owned() + &plain("1, 0, 0"))).with_displacement(50.0);
        // At rest it would be culled.
        let square = rig.square(Material::custom(custom), 10.0, Vec3::X * 50.0);
        assert_pixel(&rig.draw(), MIDDLE, RED);
        assert_eq!(pick(&mut rig, MIDDLE).map(|hit| hit.instance), Some(square));
    }
}

#[test]
fn a_shader_that_calls_the_standard_lighting_matches_the_built_in_material() {
    let picture = |is_custom: bool| {
        let mut rig = Rig::new();
        let custom = shading(&mut rig, "fn shade(s: Surface) -> vec4f { return light(s, standard_material(s)); }");
        let mut material = if is_custom { Material::custom(custom) } else { Material::default() };
        material.base_color = Color::ORANGE;
        let (ball, material) = (rig.scene.add_mesh(Mesh::sphere(25.0)), rig.scene.add_material(material));
        rig.scene.spawn(ball.unwrap(), material.unwrap(), Transform::IDENTITY).unwrap();
        rig.draw()
    };
    let expected = picture(false);
    assert!(count(&expected, BLACK) < 2200);
    assert_same(&picture(true), &expected);
}

#[test]
fn custom_materials_are_instanced_and_culled_and_share_a_pipeline() {
    let counters = |is_custom: bool| {
        let mut rig = Rig::with(config().with_culling(Culling::Cpu));
        let (mesh, custom) = (rig.scene.add_mesh(Mesh::quad(1.0, 1.0)).unwrap(), shading(&mut rig, TINTED));
        for (y, color) in [(0.5, Color::RED), (2.5, Color::GREEN)] {
            let custom = Material::custom(custom.clone().with_parameter("tint", color));
            let material = rig.scene.add_material(if is_custom { custom } else { Material::unlit(color) }).unwrap();
            let row = (0..100).map(|x| (mesh, material, Transform::from_xyz(2.0 * x as f32 + 0.5, y, 0.0)));
            rig.scene.spawn_many(row).unwrap();
        }
        let (image, counters) = (rig.draw(), rig.renderer.counters().unwrap());
        assert_eq!([count(&image, RED), count(&image, GREEN)], [16, 16]);
        (counters.draw_calls, counters.state_changes, counters.visible_instances)
    };
    assert_eq!(counters(true), counters(false));
}

#[test]
fn a_file_reloads_and_a_broken_one_is_reported_once_while_the_last_good_one_draws() {
    let (mut rig, folder) = (Rig::new(), tempfile::tempdir().unwrap());
    let path = folder.path().join("paint.wgsl");
    std::fs::write(&path, plain("1, 0, 0")).unwrap();
    let shader = rig.scene.load_shader(&path).unwrap();
    rig.square(Material::custom(CustomShading::new(shader)), 10.0, Vec3::ZERO);
    assert_pixel(&rig.draw(), MIDDLE, RED);
    assert_eq!(rig.scene.reload_shaders(), Ok(0));
    let save = |rig: &mut Rig, source: &str| {
        std::fs::write(&path, source).unwrap();
        assert_eq!(rig.scene.reload_shaders(), Ok(1));
    };

    for (good, color) in [("0, 1, 0", GREEN), ("0, 0, 1", BLUE)] {
        save(&mut rig, &plain(good));
        assert_pixel(&rig.draw(), MIDDLE, color);
        // The same mistake is news in each new version.
        for broken in [BROKEN.to_owned(), format!("{BROKEN} // Still.")] {
            save(&mut rig, &broken);
            let error = the_error(&mut rig);
            assert_eq!((error.file, error.line), (path.display().to_string(), Some(3)));
            assert!(error.message.contains("nonsense"), "{}", error.message);
            assert_pixel(&rig.draw(), MIDDLE, color);
        }
    }

    std::fs::remove_file(&path).unwrap();
    assert!(matches!(rig.scene.reload_shaders(), Err(SceneError::File { .. })));
    assert_pixel(&rig.draw(), MIDDLE, BLUE);
}

#[test]
fn the_last_good_shader_also_serves_shadows_picks_and_variants_that_come_later() {
    let scene = |is_broken: bool| {
        let mut rig = Rig::new();
        let wgsl = "fn shade(s: Surface) -> vec4f { if s.uv.x > 0.5 { discard; } return vec4f(1, 0, 0, 1); }";
        let custom = shading(&mut rig, wgsl);
        let square = rig.square(Material::custom(custom.clone()), 16.0, Vec3::Z * 16.0);
        rig.draw();
        if is_broken {
            edit_shader(&mut rig, custom.shader, BROKEN);
            the_error(&mut rig);
        }
        rig.square(Material::color(Color::WHITE), 64.0, Vec3::ZERO);
        rig.square(Material::custom(custom.with_cull(Cull::None)), 8.0, [-20.0, 20.0, 1.0]);
        let sun = Light::directional(Vec3::new(0.0, -1.0, -1.0), 3.0).with_shadows(Shadows::within(200.0));
        rig.scene.add_light(sun).unwrap();
        let image = rig.draw();
        assert_eq!(pick(&mut rig, [28, 32]).map(|hit| hit.instance), Some(square));
        assert_ne!(pick(&mut rig, [36, 32]).map(|hit| hit.instance), Some(square));
        image
    };
    let expected = scene(false);
    let [shadow, hole] = [28, 36].map(|x| expected.pixel(x, 48).unwrap()[0]);
    assert!(shadow + 30 < hole, "{}", keep(&expected, ""));
    assert_pixel(&expected, [10, 12], RED);
    assert_same(&scene(true), &expected);
}

#[test]
fn a_good_shader_stands_in_even_if_it_was_never_in_sight() {
    let mut rig = Rig::new();
    let custom = shading(&mut rig, &plain("1, 0, 0"));
    let square = rig.square(Material::custom(custom.clone()), 10.0, Vec3::X * 500.0);
    rig.draw();
    edit_shader(&mut rig, custom.shader, BROKEN);
    rig.scene.set_transform(square, Transform::IDENTITY).unwrap();
    assert_eq!(the_error(&mut rig).line, Some(3));
    assert_pixel(&rig.draw(), MIDDLE, RED);
}

#[test]
fn a_shader_that_never_compiled_costs_only_its_own_instances_until_it_is_mended() {
    let mut rig = Rig::new();
    rig.square(Material::unlit(Color::BLUE), 20.0, Vec3::ZERO);
    let custom = shading(&mut rig, "");
    rig.square(Material::custom(custom.clone()), 10.0, Vec3::Z);
    for (source, line, word) in [
        ("", None, "shade"),
        ("\nfn light() {}\nfn shade(s: Surface) -> vec4f { return vec4f(); }", Some(2), "light"),
        (TINTED, Some(1), "tint"),
    ] {
        edit_shader(&mut rig, custom.shader, source);
        let error = the_error(&mut rig);
        assert!(error.file == "test.wgsl" && error.line == line && error.message.contains(word), "{error}");
        assert_pixel(&rig.draw(), MIDDLE, BLUE);
    }
    edit_shader(&mut rig, custom.shader, &plain("1, 0, 0"));
    assert_pixel(&rig.draw(), MIDDLE, RED);
}

#[test]
fn in_a_window_no_frame_goes_without_the_material_while_its_shader_reloads() {
    let (mut rig, script) = scripted(config());
    let custom = shading(&mut rig, &plain("1, 0, 0"));
    rig.square(Material::custom(custom.clone()), 10.0, Vec3::ZERO);
    let mut errors = Vec::new();
    for source in [plain("1, 0, 0"), BROKEN.to_owned(), plain("0, 1, 0")] {
        edit_shader(&mut rig, custom.shader, &source);
        errors.extend(rig.frame().1);
        while !rig.renderer.is_ready() {
            errors.extend(rig.frame().1);
        }
        errors.extend(rig.frame().1);
    }
    let mut shown = script.lock().shown.clone();
    shown.dedup();
    assert_eq!((shown, errors.len()), (vec![RED, GREEN], 1), "{errors:?}");
}
