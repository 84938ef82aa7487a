//! On the backend that validates every shader and command, and draws nothing.

use framewright_protocol::{BufferFormat, Effects, Event, Graph, RunningGraph, Shader, Stage, ToneMapper};
use wgpu::TextureFormat::{Bgra8UnormSrgb, Rgba8UnormSrgb, Rgba16Float};

use super::*;
use crate::{
    frame_graph::{self, Contents, draw_nothing},
    gpu::{DeviceSource, NodeName, Reports, TextureShape, slice_view},
};

struct Bench {
    gpu: Gpu,
    recorder: Recorder,
    app: RunningGraph,
    graph: RenderGraph,
    pool: TexturePool,
    size: UVec2,
    target_format: wgpu::TextureFormat,
}

fn open() -> Gpu {
    DeviceSource::noop().open_best(&Reports::default()).unwrap()
}

impl Bench {
    fn new() -> Self {
        let gpu = open();
        let (recorder, app) = (Recorder::new(&gpu), RunningGraph::new(support(&gpu), Vec::new()));
        let graph = RenderGraph::new(&[]);
        Self {
            gpu,
            recorder,
            app,
            graph,
            pool: TexturePool::default(),
            size: UVec2::new(64, 48),
            target_format: Rgba8UnormSrgb,
        }
    }

    fn frame(&mut self) -> SceneSetup {
        let Self { gpu, recorder, graph, pool, .. } = self;
        let mut snapshot = FrameSnapshot::default();
        self.app.write(&mut snapshot.graph);
        graph.apply(&snapshot);
        recorder.counters = Default::default();
        let setup = graph.prepare(gpu, recorder, pool, [self.size].into_iter(), self.target_format, |_, _| true);
        let shape = TextureShape::new(self.size, self.target_format);
        let target = slice_view(&gpu.texture("target", shape, wgpu::TextureUsages::RENDER_ATTACHMENT), 0, 0);
        let (arena, blitter) = (bumpalo::Bump::new(), recorder.blitter());
        let mut nodes = frame_graph::FrameGraph::new(gpu, &arena);
        let target = nodes.import("target", &target, Contents::Output);
        graph.per_window().next().unwrap().declare(&blitter, &mut nodes, None, target, |nodes, color, ids| {
            let drawn = color.and_then(|targets| targets.color).map(|color| nodes.shape(color).format);
            assert!((drawn.is_none() || drawn == setup.format.color) && ids.is_some() == setup.ids);
            color.into_iter().chain(ids).for_each(|it| nodes.draw(NodeName::unowned("scene"), [], it, draw_nothing));
        });
        nodes.run(recorder, pool);
        pool.end_frame();
        recorder.finish(gpu);
        recorder.submit(gpu, None, &mut Default::default());
        setup
    }

    fn clean_frame(&mut self) -> SceneSetup {
        let setup = self.frame();
        assert_eq!(self.gpu.reports.take(), [], "{}", self.app.graph());
        setup
    }
}

fn with_shader(source: &str, inputs: &[(&str, BufferFormat)]) -> Graph {
    let stage = Stage::fullscreen("mine", Shader::new("mine.wgsl", source));
    let stage = inputs.iter().fold(stage, |stage, (name, format)| stage.with_input(name, *format));
    Graph::chain([Stage::scene(), stage, Stage::display()]).unwrap()
}

const BLACK: &str = "@fragment fn fragment() -> @location(0) vec4f { return vec4f(); }";

#[test]
fn every_built_in_stage_is_valid_at_any_size_and_for_both_targets() {
    let mut bench = Bench::new();
    let all = Effects::default().with_msaa(4).with_bloom().with_fxaa().with_sepia();
    let effects = ToneMapper::ALL.iter().map(|&mapper| all.with_tone_mapper(mapper));
    let (smooth, mapped) = (Effects::default().with_msaa(4), Effects::default().with_tone_mapper(ToneMapper::Aces));
    let mut graphs: Vec<_> = effects.chain([smooth, mapped, mapped.with_msaa(4)]).map(|e| e.graph().unwrap()).collect();
    let halved = Stage::scene().with_output("color", BufferFormat::ANY.with_scale(0.5).with_mipmaps());
    graphs.push(Graph::chain([halved, Stage::display()]).unwrap());
    let any = BufferFormat::ANY;
    graphs.push(with_shader(BLACK, &[("color", any.with_samples(4)), ("depth", any), ("id", any)]));
    graphs.push(with_shader(BLACK, &[("id", any)]));
    for graph in graphs {
        bench.app.set_graph(graph).unwrap();
        for (size, format) in [((1, 1), Rgba8UnormSrgb), ((301, 2), Rgba8UnormSrgb), ((90, 70), Bgra8UnormSrgb)] {
            if std::mem::replace(&mut bench.target_format, format) != format {
                bench.graph.rebuild();
            }
            bench.size = size.into();
            bench.clean_frame();
            assert!(bench.graph.good.has_plan_of(&bench.graph.wanted));
        }
    }
}

#[test]
fn the_default_graph_draws_and_uploads_nothing_of_its_own() {
    let mut bench = Bench::new();
    assert_eq!(bench.clean_frame().format.color, Some(Rgba8UnormSrgb));
    let mut nothing = framewright_protocol::Counters::default();
    (nothing.triangles, nothing.render_passes, nothing.submissions) = (Some(0), 1, 1);
    assert_eq!(bench.recorder.counters, nothing);
}

#[test]
fn attributes_are_uploaded_only_when_they_change() {
    let mut bench = Bench::new();
    bench.app.set_graph(Effects::default().with_bloom().with_tone_mapper(ToneMapper::Aces).graph().unwrap()).unwrap();
    bench.clean_frame();
    bench.clean_frame();
    assert_eq!(bench.recorder.counters.upload_bytes, 0);
    bench.app.set_attribute("tonemap", "exposure", 2.0_f32.into()).unwrap();
    bench.clean_frame();
    assert_eq!(bench.recorder.counters.upload_bytes, 16);
}

#[test]
fn the_last_good_graph_outlives_a_broken_one_and_the_device() {
    let mut bench = Bench::new();
    bench.app.set_graph(Effects::default().with_bloom().graph().unwrap()).unwrap();
    bench.clean_frame();
    bench.app.set_graph(with_shader("\nnonsense", &[("color", BufferFormat::ANY)])).unwrap();
    assert_eq!(bench.frame().format.color, Some(Rgba16Float));
    assert!(matches!(&bench.gpu.reports.take()[..], [Event::ShaderError(error)] if error.line == Some(2)));

    bench.gpu = open();
    (bench.recorder, bench.pool) = (Recorder::new(&bench.gpu), TexturePool::default());
    bench.graph.rebuild();
    assert_eq!(bench.clean_frame().format.color, Some(Rgba16Float));
}

#[test]
fn tone_mapping_under_msaa_outlives_a_move_to_a_device_that_cannot_read_samples() {
    let mut bench = Bench::new();
    bench.app.set_graph(Effects::default().with_msaa(4).with_tone_mapper(ToneMapper::Aces).graph().unwrap()).unwrap();
    bench.gpu.caps.quirks.cannot_read_samples = true;
    assert_eq!(bench.clean_frame().format.samples, 4);
    assert_eq!(bench.graph.on_device.running[0].plan.steps[1].samples, None);
}

#[test]
fn no_frame_lacks_a_stage_while_pipelines_compile_in_the_background() {
    let mut bench = Bench::new();
    bench.gpu.pipelines.set_waiting(crate::gpu::Waiting::Never);
    bench.app.set_graph(Effects::default().with_sepia().graph().unwrap()).unwrap();
    bench.clean_frame();
    assert_eq!(bench.recorder.counters.draw_calls, 1);

    bench.app.set_graph(Effects::default().with_tone_mapper(ToneMapper::Agx).with_fxaa().graph().unwrap()).unwrap();
    while bench.clean_frame().format.color != Some(Rgba16Float) {
        assert_eq!(bench.recorder.counters.draw_calls, 1);
        std::thread::yield_now();
    }
    assert_eq!(bench.recorder.counters.draw_calls, 2);
}

#[test]
fn a_new_graph_takes_over_the_textures_that_suit_it() {
    let mut bench = Bench::new();
    let mut scene_color = |effects: Effects| {
        bench.app.set_graph(effects.graph().unwrap()).unwrap();
        bench.clean_frame();
        bench.graph.on_device.running[0].textures.get(0).whole.clone()
    };
    assert_eq!(scene_color(Effects::default().with_sepia()), scene_color(Effects::default().with_fxaa()));
}

#[test]
fn a_scaled_texture_keeps_its_shape_within_the_devices_limit() {
    assert_eq!(textures::scaled(UVec2::new(4000, 1000), 4.0, 8192), UVec2::new(8192, 2048));
    assert_eq!(textures::scaled(UVec2::new(5, 1), 0.25, 8192), UVec2::ONE);
}
