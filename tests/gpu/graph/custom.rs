//! Users' own stages in the render graph: full-screen, compute and raster.

use std::sync::{
    Arc,
    atomic::{AtomicU32, Ordering},
};

use framewright::{extension::*, glam::*, graph::*, *};
use parking_lot::Mutex;

use crate::support::rig::*;

const MIDDLE: [u32; 2] = [32, 32];
const ANY: BufferFormat = BufferFormat::ANY;
const SOURCE: &str = "textureSample(color, color_sampler, pixel.uv)";

/// A full-screen stage that returns `result`, which starts on line 3.
fn returning(name: &str, result: &str) -> Stage {
    let wgsl = format!("@fragment\nfn fragment(pixel: Pixel) -> @location(0) vec4f {{\nreturn {result};\n}}");
    Stage::fullscreen(name, Shader::new(format!("{name}.wgsl"), wgsl))
}

fn filter(name: &str, result: &str) -> Stage {
    returning(name, result).with_input("color", ANY)
}

fn between(stages: impl IntoIterator<Item = Stage>) -> Graph {
    Graph::chain([Stage::scene()].into_iter().chain(stages).chain([Stage::display()])).unwrap()
}

fn draw_with(rig: &mut Rig, graph: Graph) -> Image {
    rig.renderer.set_graph(graph).unwrap();
    rig.draw()
}

#[test]
fn a_fullscreen_stage_sees_the_picture_upright_and_its_attributes_at_once() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        rig.square(Material::unlit(Color::WHITE), 32.0, [-16.0, 16.0, 0.0]);
        let stage = filter("tint", &format!("{SOURCE} * params.tint + vec4f(0, 0, step(params.below, pixel.uv.y), 0)"));
        let image =
            draw_with(&mut rig, between([stage.with_attribute("below", 0.75).with_attribute("tint", Color::RED)]));
        [([5, 5], RED), ([60, 5], BLACK), ([5, 47], BLACK), ([5, 48], BLUE)]
            .into_iter()
            .for_each(|(at, expected)| assert_pixel(&image, at, expected));
        rig.renderer.set_attribute("tint", "tint", Color::GREEN).unwrap();
        assert_pixel(&rig.draw(), [5, 5], GREEN);
    }
}

#[test]
fn attributes_of_every_type_reach_the_shader_side_by_side() {
    for backend in BACKENDS {
        let same = "params.a == 1 && params.b == 2 && params.c == -3 && params.d.y == 4 && params.e == 5 \
            && params.f.z == 6 && params.g == 7 && params.h[3].x == 8 && params.i.w == 9";
        let stage = filter("check", &format!("vec4f(0, f32({same}), 0, 1)"))
            .with_attribute("a", 1.0)
            .with_attribute("b", 2_u32)
            .with_attribute("c", -3_i32)
            .with_attribute("d", Vec2::Y * 4.0)
            .with_attribute("e", 5.0)
            .with_attribute("f", Vec3::Z * 6.0)
            .with_attribute("g", 7.0)
            .with_attribute("h", Mat4::from_translation(Vec3::X * 8.0))
            .with_attribute("i", Vec4::W * 9.0);
        assert_pixel(&draw_with(&mut Rig::on(backend), between([stage])), MIDDLE, GREEN);
    }
}

#[test]
fn light_past_white_survives_once_a_reader_has_widened_the_buffer() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        rig.square(Material::unlit(Color::linear(2.0, 0.0, 0.0)), 20.0, Vec3::ZERO);
        let quarter = || filter("quarter", &format!("{SOURCE} * vec4f(0.25, 1, 1, 1)"));
        assert_pixel(&draw_with(&mut rig, between([quarter()])), MIDDLE, [137, 0, 0, 255]);
        let wide = between([filter("copy", SOURCE), quarter().with_input("color", BufferFormat::HDR)]);
        assert_pixel(&draw_with(&mut rig, wide), MIDDLE, [188, 0, 0, 255]);
    }
}

#[test]
fn a_texture_is_reused_only_after_its_last_reader() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        rig.square(Material::unlit(Color::RED), 20.0, Vec3::ZERO);
        // Five turns take red to blue, and the scene's red has to wait for them.
        let turns = (0..5).map(|turn| filter(&format!("turn{turn}"), &format!("{SOURCE}.brga")));
        let sum = filter("sum", &format!("max({SOURCE}, textureSample(first, first_sampler, pixel.uv))"));
        let mut graph = between(turns.chain([sum.with_input("first", ANY)]));
        graph.connect_ports(("scene", "color"), ("sum", "first")).unwrap();
        let text = graph.to_string();
        assert!(text.contains("texture 3") && !text.contains("texture 4"), "{text}");
        assert_eq!(count(&draw_with(&mut rig, graph), [255, 0, 255, 255]), 400);
    }
}

fn show_depth() -> Stage {
    returning("show", "vec4f(textureSample(depth, depth_sampler, pixel.uv).r, 0, 0, 1)").with_input("depth", ANY)
}

#[test]
fn a_stage_reads_depth_and_ids() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        rig.square(Material::unlit(Color::RED), 10.0, [-20.0, 0.0, 0.0]);
        // 500 units of the camera's 1000 away.
        let far = rig.square(Material::unlit(Color::RED), 10.0, [0.0, 0.0, -400.0]);
        let image = draw_with(&mut rig, between([show_depth()]));
        assert_pixel(&image, MIDDLE, [188, 0, 0, 255]);
        assert_pixel(&image, [60, 32], BLACK);

        let id = "textureLoad(id, vec2u(pixel.position.xy), 0)";
        let show = format!("vec4f(f32({id}.x == params.chosen), bitcast<f32>({id}.y) / 1000, f32({id}.x == 0u), 1)");
        let show = returning("show", &show).with_input("id", BufferFormat::ID).with_attribute("chosen", object_id(far));
        let image = draw_with(&mut rig, between([show]));
        assert_pixel(&image, MIDDLE, [255, 188, 0, 255]);
        assert_pixel(&image, [12, 32], [0, 89, 0, 255]);
        assert_pixel(&image, [60, 32], BLUE);
    }
}

#[test]
fn with_msaa_a_stage_reads_the_nearest_depth_or_single_samples() {
    let scene = || Stage::scene().with_output("color", ANY.with_samples(4));
    let depth = || Graph::chain([scene(), show_depth(), Stage::display()]).unwrap();
    let mut rig = Rig::new();
    rig.square(Material::unlit(Color::GREEN), 20.0, [0.5, 0.0, -400.0]);
    assert_eq!(count(&draw_with(&mut rig, depth()), BLACK), 4096 - 21 * 20);

    let sample = |index| format!("textureLoad(color, vec2u(pixel.position.xy), {index})");
    let brightest = format!("max(max({}, {}), max({}, {}))", sample(0), sample(1), sample(2), sample(3));
    let brightest = returning("brightest", &brightest).with_input("color", ANY.with_samples(4));
    assert_eq!(count(&draw_with(&mut rig, between([brightest])), GREEN), 21 * 20);

    let refusal = Rig::on(Backend::Gl).renderer.set_graph(depth()).unwrap_err().to_string();
    assert!(refusal.contains("`scene.depth`: its shaders cannot read multisampled textures"), "{refusal}");
}

#[test]
fn inputs_have_the_mipmaps_and_the_wrap_that_they_ask_for() {
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        rig.square(Material::unlit(Color::WHITE), 32.0, [-16.0, 16.0, 0.0]);
        let mean = returning("mean", "textureSampleLevel(color, color_sampler, pixel.uv, 6)");
        let image = draw_with(&mut rig, between([mean.with_input("color", ANY.with_mipmaps())]));
        assert_pixel(&image, [60, 60], [137, 137, 137, 255]);

        for (wrap, whites) in [(Wrap::Clamp, 0), (Wrap::Repeat, 32 * 32)] {
            let shift = returning("shift", "textureSample(color, color_sampler, pixel.uv + 0.5)");
            assert_eq!(
                count(&draw_with(&mut rig, between([shift.with_input("color", ANY.with_wrap(wrap))])), WHITE),
                whites
            );
        }
    }
}

#[test]
fn a_graph_needs_no_scene_and_can_pass_any_type_between_stages() {
    use {Channels::*, TexelType::*};
    for backend in BACKENDS {
        let mut rig = Rig::on(backend);
        rig.square(Material::unlit(Color::WHITE), 32.0, Vec3::ZERO);
        for (channels, texel) in [(R, Unorm8), (Rg, Unorm8), (R, Float16), (Rg, Float16), (R, Float32), (Rgba, Float32)]
        {
            let write = returning("write", "vec4f(0.25)").with_output("value", BufferFormat::new(channels, texel));
            let read = returning("read", "vec4f(textureSample(value, value_sampler, pixel.uv).r, 0, 0, 1)");
            let graph = Graph::chain([write, read.with_input("value", ANY), Stage::display()]).unwrap();
            match rig.renderer.set_graph(graph) {
                Ok(()) => assert_pixel(&rig.draw(), MIDDLE, [137, 0, 0, 255]),
                // OpenGL has these only by an extension.
                Err(Error::Graph(GraphError::Unsupported { .. })) => {
                    assert_eq!((backend, texel), (Backend::Gl, Float32))
                }
                Err(error) => panic!("{error}"),
            }
        }
    }
}

#[test]
fn a_broken_shader_is_reported_once_and_the_last_good_graph_runs_on() {
    let mut rig = Rig::new();
    let paint = |result| between([filter("paint", result).with_attribute("tint", Color::RED)]);
    assert_pixel(&draw_with(&mut rig, paint("params.tint")), MIDDLE, RED);

    // The second time shows that a mistake made again is reported again.
    for _ in 0..2 {
        rig.renderer.set_graph(paint("params.tint +\n params.missing")).unwrap();
        let events = rig.frame().1;
        let [Event::ShaderError(error)] = &events[..] else { panic!("{events:?}") };
        assert_eq!((error.file.as_str(), error.line), ("paint.wgsl", Some(4)), "{error}");
        rig.renderer.set_attribute("paint", "tint", Color::GREEN).unwrap();
        assert_pixel(&rig.draw(), MIDDLE, GREEN);
        assert_pixel(&draw_with(&mut rig, paint("params.tint")), MIDDLE, RED);
    }
}

#[test]
fn a_refused_graph_leaves_the_picture_as_it_was() {
    let mut rig = Rig::new();
    draw_with(&mut rig, between([filter("paint", "vec4f(0, 0, 1, 1)")]));
    let unknown = Stage::custom("mine", "nobody's").with_input("color", ANY).with_output("color", ANY);
    assert!(matches!(rig.renderer.set_graph(between([unknown])), Err(Error::Graph(GraphError::UnknownKind { .. }))));
    assert_pixel(&rig.draw(), MIDDLE, BLUE);
}

struct Dispatch(wgpu::ComputePipeline);

impl StageRunner for Dispatch {
    fn run(&mut self, frame: &mut StageFrame<'_>) {
        let size = frame.size();
        let mut pass = frame.compute_pass();
        pass.set_pipeline(&self.0);
        pass.dispatch_workgroups(size.x, size.y, 1);
    }
}

/// A kind of compute stage whose `body` starts on line 2.
fn compute(name: &str, body: &str) -> StageKind {
    let wgsl = format!("@compute @workgroup_size(1) fn main(@builtin(global_invocation_id) id: vec3u) {{\n{body}\n}}");
    StageKind::new(name, move |setup| {
        Ok(Dispatch(setup.compute_pipeline(ShaderSource::new("compute.wgsl", &wgsl), &[])?))
    })
}

fn computed(kind: &str) -> Stage {
    Stage::custom("mine", kind).with_input("color", ANY).with_output("color", ANY.with_storage())
}

const INVERT: &str = "textureStore(color_out, id.xy, vec4f(1 - textureLoad(color, id.xy, 0).rgb, 1));";

#[test]
fn a_compute_stage_writes_a_storage_texture() {
    for backend in BACKENDS {
        let kinds = config().with_stage(compute("invert", INVERT)).with_stage(compute("broken", "nonsense();"));
        let mut rig = Rig::with(kinds.with_backend(backend));
        rig.square(Material::unlit(Color::linear(1.0, 0.75, 0.0)), 32.0, [-16.0, 16.0, 0.0]);
        let image = draw_with(&mut rig, between([computed("invert")]));
        assert_pixel(&image, [5, 5], [0, 137, 255, 255]);
        assert_eq!(count(&image, WHITE), 3 * 32 * 32);

        rig.renderer.set_graph(between([computed("broken")])).unwrap();
        assert!(matches!(&rig.frame().1[..], [Event::ShaderError(error)] if error.line == Some(2)));
        assert_same(&rig.draw(), &image);
    }
}

/// Draws a near green triangle, and then a far red one, over a part of the picture that ends halfway across a pixel.
struct Overlap(Pipeline);

const OVERLAP: &str = "
struct Corner { @builtin(position) position: vec4f, @location(0) color: vec4f }
@vertex fn vertex(builtins: Builtins) -> Corner {
    let corner = array(vec2f(0, -9), vec2f(0, 9), vec2f(-9, 0))[builtins.vertex] + vec2f(1.0 / 64, 0);
    let far = f32(builtins.instance);
    return Corner(vec4f(corner, 0.75 - far / 2, 1), vec4f(far, 1 - far, 0, 1));
}
@fragment fn fragment(corner: Corner) -> @location(0) vec4f { return corner.color; }";

impl StageRunner for Overlap {
    fn run(&mut self, frame: &mut StageFrame<'_>) {
        let mut pass = frame.render_pass();
        pass.set_pipeline(&self.0);
        pass.draw(0..3, 0..2);
    }
}

#[test]
fn a_raster_stage_can_have_a_depth_buffer_and_msaa() {
    let kind = StageKind::new("overlap", |setup| {
        Ok(Overlap(setup.render_pipeline(PipelineDesc::new("overlap", ShaderSource::new("overlap.wgsl", OVERLAP)))))
    });
    for backend in BACKENDS {
        let mut rig = Rig::with(config().with_backend(backend).with_stage(kind.clone()));
        let mut draw = |stage: Stage| draw_with(&mut rig, Graph::chain([stage, Stage::display()]).unwrap());
        let flat = Stage::custom("mine", "overlap").with_output("color", ANY);
        assert_pixel(&draw(flat.clone()), [10, 10], RED);

        let image = draw(flat.with_output("color", ANY.with_samples(4)).with_output("depth", BufferFormat::DEPTH));
        assert_pixel(&image, [10, 10], GREEN);
        assert_pixel_near(&image, MIDDLE, [0, 255, 0, 128], 2);
        assert_pixel(&image, [40, 10], [0; 4]);
    }
}

/// Has no outputs, and notes what it is shown.
struct Watcher(Arc<Mutex<Vec<String>>>);

impl StageRunner for Watcher {
    fn resize(&mut self, frame: &StageFrame<'_>) {
        self.0.lock().push(format!("resize {}", frame.input("color").unwrap().texture().width()));
    }

    fn run(&mut self, frame: &mut StageFrame<'_>) {
        self.0.lock().push(format!("run {:?}", frame.attribute("count").unwrap()));
    }
}

#[test]
fn a_stage_is_told_of_new_textures_and_not_of_new_attributes() {
    let log = Arc::new(Mutex::new(Vec::new()));
    let shared = Arc::clone(&log);
    let mut rig = Rig::with(config().with_stage(StageKind::new("watch", move |_| Ok(Watcher(Arc::clone(&shared))))));
    let mut graph = Graph::default();
    graph.add(Stage::custom("watch", "watch").with_input("color", ANY).with_attribute("count", 0_u32)).unwrap();
    graph.connect("scene", "watch").unwrap();
    draw_with(&mut rig, graph);
    rig.renderer.set_attribute("watch", "count", 1_u32).unwrap();
    rig.draw();
    rig.renderer.resize([20, 20]).unwrap();
    assert_eq!(count(&rig.draw(), BLACK), 400);
    assert_eq!(*log.lock(), ["resize 64", "run U32(0)", "run U32(1)", "resize 20", "run U32(1)"]);
}

#[test]
fn stages_are_set_up_again_after_the_device_is_lost() {
    let (device, set_ups) = (Arc::new(Mutex::new(None)), Arc::new(AtomicU32::new(0)));
    let shared = (Arc::clone(&device), Arc::clone(&set_ups));
    let kind = StageKind::new("overlap", move |setup| {
        *shared.0.lock() = Some(setup.gpu().device().clone());
        shared.1.fetch_add(1, Ordering::Relaxed);
        Ok(Overlap(setup.render_pipeline(PipelineDesc::new("overlap", ShaderSource::new("overlap.wgsl", OVERLAP)))))
    });
    let mut rig = Rig::with(config().with_stage(kind));
    let stages = [Stage::custom("mine", "overlap").with_output("color", ANY), Stage::tone_map(ToneMapper::Reinhard)];
    rig.renderer.set_graph(Graph::chain(stages.into_iter().chain([Stage::display()])).unwrap()).unwrap();
    rig.renderer.set_attribute("tonemap", "exposure", 3.0).unwrap();
    assert_pixel(&rig.draw(), [10, 10], [225, 0, 0, 255]);

    device.lock().take().unwrap().destroy();
    assert!((0..3).flat_map(|_| rig.frame().1).any(|event| matches!(event, Event::DeviceLost { .. })));
    assert_pixel(&rig.draw(), [10, 10], [225, 0, 0, 255]);
    assert_eq!(set_ups.load(Ordering::Relaxed), 2);
}
