//! The render graph's built-in stages, on Vulkan and OpenGL.

use framewright::{glam::*, graph::*, *};
use framewright_testbed::{Watchdog, keep};

use crate::support::rig::*;

#[expect(dead_code, reason = "its `main` is not run")]
#[path = "../../../examples/post_process.rs"]
pub mod example;

const MIDDLE: [u32; 2] = [32, 32];
const CLEAR: [u8; 4] = [0; 4];

fn grey(value: u8) -> [u8; 4] {
    [value, value, value, 255]
}

fn draw_with(rig: &mut Rig, effects: Effects) -> Image {
    rig.renderer.set_graph(effects.graph().unwrap()).unwrap();
    rig.draw()
}

fn set_background(rig: &mut Rig, color: Color) {
    rig.scene.set(rig.camera, flat_camera().with_background(color)).unwrap();
}

/// A white half-plane below a line through the middle that rises one pixel in eight.
fn add_slope(rig: &mut Rig) {
    let square = rig.square(Material::unlit(Color::WHITE), 200.0, Vec3::ZERO);
    let turn = Quat::from_rotation_z(0.125_f32.atan());
    rig.scene.set_transform(square, Transform::from_rotation(turn).with_translation(turn * Vec3::Y * -100.0)).unwrap();
}

/// How far the pixels along that line are from its true coverage, on average and in linear light.
fn slope_error(image: &Image) -> f32 {
    let error = |x: u32, y: u32| {
        let covered = (y as f32 + 1.0 - (32.0 - (x as f32 + 0.5 - 32.0) / 8.0)).clamp(0.0, 1.0);
        let [r, g, b, _] = image.pixel(x, y).unwrap();
        (Color::srgb(r, g, b).rgb().x - covered).abs()
    };
    (8..56).map(|x| (24..40).map(|y| error(x, y)).sum::<f32>()).sum::<f32>() / 48.0
}

#[test]
fn sepia_multiplies_linear_light_by_its_rows() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        for (color, x) in [(Color::RED, -20.0), (Color::GREEN, 0.0), (Color::BLUE, 20.0)] {
            rig.square(Material::unlit(color), 10.0, [x, 0.0, 0.0]);
        }
        let image = draw_with(&mut rig, Effects::default().with_sepia());
        // The matrix's columns, encoded as sRGB.
        assert_pixel(&image, [12, 32], [168, 159, 142, 255]);
        assert_pixel(&image, MIDDLE, [227, 216, 193, 255]);
        assert_pixel(&image, [52, 32], [120, 114, 101, 255]);
        assert_pixel(&image, [32, 5], BLACK);
    }
}

#[test]
fn a_colour_matrix_follows_its_attribute_and_offsets_straight_colour() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        set_background(&mut rig, Color::RED.with_alpha(0.5));
        let graph = Graph::chain([Stage::scene(), Stage::color_matrix(Mat4::IDENTITY), Stage::display()]);
        rig.renderer.set_graph(graph.unwrap()).unwrap();
        assert_pixel_near(&rig.draw(), MIDDLE, [255, 0, 0, 128], 2);
        let scale_and_offset = Mat4::from_translation(Vec3::Z * 0.5) * Mat4::from_scale(Vec3::splat(0.25));
        rig.renderer.set_attribute("color_matrix", "matrix", scale_and_offset).unwrap();
        assert_pixel_near(&rig.draw(), MIDDLE, [137, 0, 188, 128], 2);
    }
}

#[test]
fn tone_mappers_follow_their_curves_past_white() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        rig.square(Material::unlit(Color::linear(0.18, 0.18, 0.18)), 10.0, [-20.0, 0.0, 0.0]);
        rig.square(Material::unlit(Color::linear(3.0, 3.0, 3.0)), 10.0, Vec3::ZERO);
        rig.square(Material::unlit(Color::linear(1e9, 1e9, 1e9)), 10.0, [20.0, 0.0, 0.0]);
        // Middle grey and three times white, by each formula.
        for (mapper, middle, bright) in [
            (ToneMapper::Reinhard, 109, 225), // 0.153 and 0.75
            (ToneMapper::Neutral, 105, 252),  // 0.14 and 0.976
            (ToneMapper::Aces, 91, 240),      // 0.106 and 0.873
            (ToneMapper::Agx, 127, 233),      // 0.214 and 0.818
        ] {
            let image = draw_with(&mut rig, Effects::default().with_tone_mapper(mapper));
            assert_pixel(&image, [12, 32], grey(middle));
            assert_pixel(&image, MIDDLE, grey(bright));
            assert_pixel(&image, [52, 32], WHITE);
            assert_pixel(&image, [32, 5], BLACK);
        }
        draw_with(&mut rig, Effects::default().with_tone_mapper(ToneMapper::Reinhard));
        rig.renderer.set_attribute("tonemap", "exposure", 1.0 / 3.0).unwrap();
        assert_pixel(&rig.draw(), MIDDLE, grey(188));
    }
}

#[test]
fn bloom_adds_a_share_of_the_light_above_its_threshold() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        set_background(&mut rig, Color::linear(0.4, 0.2, 0.0));
        let plain = rig.draw();
        assert_alike(&draw_with(&mut rig, Effects::default().with_bloom()), &plain, 1, 0);

        // Half of the light is above 0.2, and half of that is added: 0.5 and 0.25.
        rig.renderer.set_attribute("bloom", "threshold", 0.2).unwrap();
        rig.renderer.set_attribute("bloom", "knee", 0.0).unwrap();
        let image = rig.draw();
        [[0, 0], MIDDLE, [63, 40]].into_iter().for_each(|at| assert_pixel(&image, at, [188, 137, 0, 255]));
    }
}

#[test]
fn a_glow_is_centred_on_its_source_and_fades_with_distance() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        rig.square(Material::unlit(Color::linear(20.0, 0.0, 0.0)), 4.0, Vec3::ZERO);
        let image = draw_with(&mut rig, Effects::default().with_bloom());
        let reds = [36, 40, 46, 54].map(|x| image.pixel(x, 32).unwrap()[0]);
        assert!(reds.is_sorted_by(|a, b| a > b) && reds[3] > 0, "{reds:?}: {}", keep(&image, ""));
        [[23, 32], [32, 23], [32, 40]].into_iter().for_each(|at| assert_pixel(&image, at, [reds[1], 0, 0, 255]));
    }
}

#[test]
fn fxaa_and_msaa_bring_a_slope_nearer_to_its_true_coverage() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        add_slope(&mut rig);
        // A pixel that is all or nothing is wrong by a quarter on average.
        let jagged = slope_error(&rig.draw());
        assert!((jagged - 0.25).abs() < 0.01, "{jagged}");
        for effects in [Effects::default().with_fxaa(), Effects::default().with_msaa(4)] {
            let image = draw_with(&mut rig, effects);
            assert!(slope_error(&image) < jagged / 2.0, "{}: {}", slope_error(&image), keep(&image, ""));
            assert_pixel(&image, [32, 28], BLACK);
            assert_pixel(&image, [32, 36], WHITE);
        }
    }
}

#[test]
fn msaa_shows_a_half_covered_pixel_at_half_its_light() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        rig.square(Material::unlit(Color::GREEN), 20.0, [0.5, 0.0, 0.0]);
        let msaa = Effects::default().with_msaa(4);
        assert_pixel(&draw_with(&mut rig, msaa), [42, 32], [0, 188, 0, 255]);
        // Reinhard takes the covered samples to a half. OpenGL cannot read them, so there it takes their mean to a third.
        let green = if backend == Backend::Gl { 156 } else { 137 };
        assert_pixel(&draw_with(&mut rig, msaa.with_tone_mapper(ToneMapper::Reinhard)), [42, 32], [0, green, 0, 255]);
    }
}

#[test]
fn an_edge_far_brighter_than_white_is_as_smooth_as_any_under_every_tone_mapper() {
    let mut rig = Rig::new();
    rig.square(Material::unlit(Color::linear(5000.0, 5000.0, 5000.0)), 20.0, [0.5, 0.0, 0.0]);
    for &mapper in ToneMapper::ALL {
        let effects = Effects::default().with_msaa(4).with_tone_mapper(mapper);
        let plain = draw_with(&mut rig, effects);
        [(41, WHITE), (42, grey(188)), (43, BLACK)].into_iter().for_each(|(x, it)| assert_pixel(&plain, [x, 32], it));
        draw_with(&mut rig, effects.with_bloom());
        rig.renderer.set_attribute("bloom", "intensity", 0.0).unwrap();
        assert_same(&rig.draw(), &plain);
    }
}

#[test]
fn a_stage_that_keeps_the_samples_keeps_a_bright_edge_smooth() {
    let mut rig = Rig::new();
    rig.square(Material::unlit(Color::linear(5000.0, 5000.0, 5000.0)), 20.0, [0.5, 0.0, 0.0]);
    let wgsl = "@fragment fn fragment(pixel: Pixel, @builtin(sample_index) index: u32) -> @location(0) vec4f {
        return textureLoad(color, vec2u(pixel.position.xy), i32(index)) * vec4f(1.0, 0.0, 0.0, 1.0);
    }";
    let samples = BufferFormat::HDR.with_samples(4);
    let red = Stage::fullscreen("red", Shader::new("red.wgsl", wgsl)).with_input("color", samples);
    let stages =
        [Stage::scene(), red.with_output("color", samples), Stage::tone_map(ToneMapper::Reinhard), Stage::display()];
    rig.renderer.set_graph(Graph::chain(stages).unwrap()).unwrap();
    assert_pixel(&rig.draw(), [42, 32], [188, 0, 0, 255]);
}

#[test]
fn a_bright_edge_is_smooth_within_its_glow_and_no_other_pixel_changes() {
    let mut rig = Rig::new();
    set_background(&mut rig, Color::TRANSPARENT);
    rig.square(Material::unlit(Color::linear(50.0, 50.0, 50.0)), 20.0, [0.5, 0.0, 0.0]);
    let mut draw = |stages| {
        rig.renderer.set_graph(Graph::chain(stages).unwrap()).unwrap();
        rig.renderer.set_attribute("bloom", "intensity", 0.01).unwrap();
        rig.draw()
    };
    let mut stages = Effects::default().with_msaa(4).with_bloom().with_tone_mapper(ToneMapper::Reinhard).stages();
    let by_samples = draw(stages.clone());
    // A stage in between leaves the tone mapper only the mean.
    stages.insert(1, Stage::color_matrix(Mat4::IDENTITY));
    assert_alike(&by_samples, &draw(stages), 0, 2 * 20);

    let [inside, edge, outside] = [41, 42, 43].map(|x| {
        let [red, _, _, alpha] = by_samples.pixel(x, 32).unwrap();
        Color::srgb(red, 0, 0).r * f32::from(alpha) / 255.0
    });
    assert!(outside > 0.05 && (edge - inside.midpoint(outside)).abs() < 0.03, "{inside} {edge} {outside}");
}

#[test]
fn every_sample_count_is_either_drawn_or_refused() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        rig.square(Material::unlit(Color::GREEN), 20.0, Vec3::ZERO);
        for samples in [2, 8, 16] {
            let result = rig.renderer.set_graph(Effects::default().with_msaa(samples).graph().unwrap());
            assert!(matches!(result, Ok(()) | Err(Error::Graph(GraphError::Unsupported { .. }))));
            assert_eq!(count(&rig.draw(), GREEN), 400);
        }
    }
}

#[test]
fn a_transparent_background_survives_every_stage() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        set_background(&mut rig, Color::BLACK.with_alpha(0.0));
        rig.square(Material::unlit(Color::linear(0.0, 0.25, 0.0)), 10.0, [-20.0, 0.0, 0.0]);
        rig.square(Material::unlit(Color::linear(0.0, 0.25, 0.0).with_alpha(0.5)), 10.0, Vec3::ZERO);
        let all = Effects::default().with_msaa(4).with_bloom().with_tone_mapper(ToneMapper::Reinhard).with_fxaa();
        let image = draw_with(&mut rig, all.with_sepia());
        // Both are 0.2 of sepia's second column, whatever their alpha.
        assert_pixel(&image, [12, 32], [109, 104, 92, 255]);
        assert_pixel_near(&image, MIDDLE, [109, 104, 92, 128], 2);
        assert_pixel(&image, [50, 32], CLEAR);

        rig.square(Material::unlit(Color::linear(20.0, 0.0, 0.0)), 4.0, [20.0, 0.0, 0.0]);
        let [red, _, _, alpha] = draw_with(&mut rig, Effects::default().with_bloom()).pixel(52, 40).unwrap();
        assert!(red > 250 && (1..128).contains(&alpha), "{red} {alpha}");
    }
}

#[test]
fn a_graph_can_be_replaced_or_reset_between_any_two_frames() {
    for mode in [Mode::Serial, Mode::Pipelined] {
        let mut rig = Rig::with(config().with_mode(mode));
        set_background(&mut rig, Color::RED);
        let graphs = [Effects::default().with_sepia(), Effects::default().with_tone_mapper(ToneMapper::Reinhard)];
        for frame in 0..9 {
            match graphs.get(frame % 3) {
                Some(effects) => rig.renderer.set_graph(effects.graph().unwrap()).unwrap(),
                None => rig.renderer.reset_graph(),
            }
            rig.renderer.request_image();
            rig.renderer.submit(&mut rig.scene).unwrap();
        }
        rig.renderer.flush().unwrap();
        let events: Vec<_> = rig.renderer.events().collect();
        assert_eq!(events.len(), 9);
        for (event, expected) in events.iter().zip([[168, 159, 142, 255], [188, 0, 0, 255], RED].into_iter().cycle()) {
            let Event::Image { image, .. } = event else { panic!("{event:?}") };
            assert_pixel(image, MIDDLE, expected);
        }
    }
}

#[test]
fn frames_that_are_merged_lose_neither_a_graph_nor_an_attribute() {
    let mut rig = Rig::with(config().with_mode(Mode::Decoupled));
    set_background(&mut rig, Color::RED);
    rig.renderer.set_graph(Effects::default().with_tone_mapper(ToneMapper::Reinhard).graph().unwrap()).unwrap();
    rig.renderer.set_attribute("tonemap", "exposure", 3.0).unwrap();
    for _ in 0..50 {
        rig.renderer.submit(&mut rig.scene).unwrap();
    }
    assert_pixel(&rig.draw(), MIDDLE, [225, 0, 0, 255]);
}

#[test]
fn a_graph_follows_the_target_to_any_size() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        set_background(&mut rig, Color::linear(3.0, 0.0, 0.0));
        let effects = Effects::default().with_msaa(4).with_bloom().with_tone_mapper(ToneMapper::Reinhard).with_fxaa();
        for size in [[1, 1], [131, 3], [37, 90]] {
            rig.renderer.resize(size).unwrap();
            // Bloom takes 3 to 4, and Reinhard that to 0.8.
            assert_pixel(&draw_with(&mut rig, effects), size.map(|side| side - 1), [231, 0, 0, 255]);
        }
    }
}

#[test]
fn a_scene_at_half_scale_fills_the_target_sprites_and_all() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        rig.square(Material::unlit(Color::RED), 20.0, Vec3::ZERO);
        rig.scene.add_sprite(Sprite::solid(Color::BLUE, Vec2::splat(8.0)), Vec2::splat(10.0)).unwrap();
        let full = rig.draw();
        let scene = Stage::scene().with_output("color", BufferFormat::ANY.with_scale(0.5));
        let display = Stage::display().with_input("color", BufferFormat::ANY.with_filter(Filter::Nearest));
        rig.renderer.set_graph(Graph::chain([scene, display]).unwrap()).unwrap();
        assert_same(&rig.draw(), &full);
    }
}

#[test]
fn a_frame_pays_one_draw_for_each_stage_that_it_uses() {
    let mut rig = Rig::new();
    rig.square(Material::unlit(Color::RED), 20.0, Vec3::ZERO);
    let mut draws = |graph| {
        rig.renderer.set_graph(graph).unwrap();
        rig.frame().0.draw_calls
    };
    let plain = draws(Graph::default());
    let mut graph = Effects::default().with_msaa(4).with_fxaa().with_sepia().graph().unwrap();
    graph.add(Stage::bloom()).unwrap();
    graph.connect("scene", "bloom").unwrap();
    assert_eq!(draws(graph), plain + 2);
}

#[test]
fn the_post_process_example_has_fog_a_glow_and_tiles() {
    let _watchdog = Watchdog::start();
    for backend in BACKENDS {
        let (image, _) = example::run(config().with_backend(backend)).unwrap();
        // The fog's tint, less the 0.04 that the neutral curve takes out. A trace of the glow reaches here.
        assert_pixel_near(&image, [200, 0], [89, 108, 137, 255], 8);
        let [lamp, beside, above] = [[320, 180], [320, 150], [320, 60]].map(|[x, y]| image.pixel(x, y).unwrap()[0]);
        assert!(lamp > 250 && beside > above + 50, "{lamp} {beside} {above}: {}", keep(&image, ""));
        let is_tiled = |x: u32| (0..360).all(|y| image.pixel(x, y) == image.pixel(x / 8 * 8, y / 8 * 8));
        assert!((480..640).all(is_tiled) && !(400..480).any(is_tiled), "{}", keep(&image, ""));
    }
}
