use glam::Vec2;

use super::*;
use crate::{Filter, Shader, Wrap};
use BufferFormat as Format;

fn filter(name: &str) -> Stage {
    Stage::fullscreen(name, Shader::new("filter.wgsl", "")).with_input("color", Format::ANY)
}

fn between(stages: impl IntoIterator<Item = Stage>) -> Graph {
    Graph::chain([Stage::scene()].into_iter().chain(stages).chain([Stage::display()])).unwrap()
}

fn compile(graph: &Graph) -> Result<GraphPlan, GraphError> {
    GraphPlan::compile(graph.clone(), GraphSupport::default(), &["known".to_owned()])
}

fn step<'a>(plan: &'a GraphPlan, name: &str) -> &'a PlannedStep {
    plan.steps.iter().find(|step| plan.graph.stages[step.stage].name == name).unwrap()
}

fn first_output(graph: &Graph, name: &str) -> PlannedOutput {
    step(&compile(graph).unwrap(), name).outputs[0].unwrap()
}

fn names(plan: &GraphPlan) -> Vec<&str> {
    plan.steps.iter().map(|step| plan.graph.stages[step.stage].name()).collect()
}

/// What connecting an output of one format to an input of another gives.
fn negotiated(output: Format, input: Format) -> Result<String, String> {
    let writer = Stage::custom("a", "known").with_output("x", output);
    let reader = Stage::custom("b", "known").with_input("x", input).with_output("color", Format::COLOR);
    let graph = Graph::chain([writer, reader, Stage::display()]).map_err(|error| error.to_string())?;
    Ok(first_output(&graph, "a").format.to_string())
}

#[test]
fn the_default_graph_draws_the_scene_straight_into_the_target() {
    assert_eq!(Effects::default().graph().unwrap(), Graph::default());
    let plan = GraphPlan::of_default_graph();
    assert_eq!(names(&plan), ["scene"]);
    let [Some(color), Some(depth), None] = plan.steps[0].outputs[..] else { panic!("{plan:?}") };
    assert_eq!((color.drawn, color.format.texel, color.format.samples), (Place::Target, TexelType::Srgb8, 1));
    assert!(!depth.is_kept);
    assert_eq!(plan.textures.len(), 1);
}

#[test]
fn ports_connect_all_by_name_one_by_name_or_across_names() {
    let mut graph = Graph::empty();
    graph.add(Stage::scene()).unwrap();
    for name in ["all", "one", "across"] {
        graph.add(filter(name).with_input("depth", Format::ANY)).unwrap();
    }
    graph.connect("scene", "all").unwrap();
    graph.connect_port("scene", "one", "depth").unwrap();
    graph.connect_ports(("scene", "id"), ("across", "color")).unwrap();
    let expected = [
        (("scene", "color"), ("all", "color")),
        (("scene", "depth"), ("all", "depth")),
        (("scene", "depth"), ("one", "depth")),
        (("scene", "id"), ("across", "color")),
    ];
    assert_eq!(graph.connections().collect::<Vec<_>>(), expected);
}

#[test]
fn connecting_widens_and_fills_in() {
    use {Channels::*, TexelType::*};
    for (output, input, expected) in [
        (Format::ANY, Format::ANY, "rgba srgb8"),
        (Format::new(Rgba, Srgb8), Format::HDR, "rgba float16"),
        (Format::HDR, Format::new(Rgba, Srgb8), "rgba float16"),
        (Format::new(Rg, Unorm8), Format::new(R, Float16), "rg float16"),
        (Format::ANY, Format::new(R, Uint32).with_scale(0.5), "r uint32, scale 0.5"),
        (Format::ANY, Format::ANY.with_samples(4), "rgba srgb8, 4 samples"),
        (Format::ANY, Format::ANY.with_mipmaps(), "rgba srgb8, mipmaps"),
        (Format::ANY.with_storage(), Format::ANY, "rgba float16, storage"),
        (Format::new(R, Unorm8).with_storage(), Format::ANY, "rgba unorm8, storage"),
    ] {
        assert_eq!(negotiated(output, input).as_deref(), Ok(expected));
    }
}

#[test]
fn a_mismatch_names_both_ports_and_the_difference() {
    use {Channels::*, TexelType::*};
    for (output, input, expected) in [
        (Format::DEPTH, Format::HDR, "the buffer is depth32, and the input is float16"),
        (Format::HDR, Format::new(Rgba, Float32), "the buffer is float16, and the input is float32"),
        (Format::new(R, Float16), Format::HDR, "the buffer has the channels r, and the input needs rgba"),
        (
            Format::ANY.with_scale(0.5),
            Format::ANY.with_scale(1.0),
            "the buffer has a scale of 0.5, and the input needs 1",
        ),
        (
            Format::ANY.with_samples(1),
            Format::ANY.with_samples(4),
            "the buffer's sample count is 1, and the input needs 4",
        ),
        (Format::ID, Format::ANY.with_filter(Filter::Linear), "32-bit texels cannot be filtered"),
        (Format::DEPTH, Format::ANY.with_mipmaps(), "32-bit texels cannot have mipmaps"),
    ] {
        assert_eq!(negotiated(output, input), Err(format!("`a.x` cannot feed `b.x`: {expected}")));
    }
}

#[test]
fn built_in_stages_read_and_write_only_colours() {
    let integers = Format::new(Channels::Rgba, TexelType::Uint32);
    let into = Graph::chain([filter("a").with_output("color", integers), Stage::display()]);
    let out_of = Graph::chain([Stage::scene(), filter("a").with_input("color", integers)]);
    assert!(matches!((&into, &out_of), (Err(GraphError::Mismatch { .. }), Err(GraphError::Mismatch { .. }))));
}

#[test]
fn a_refused_change_leaves_the_graph_as_it_was() {
    let mut graph = between([filter("a"), filter("b").with_input("extra", Format::HDR)]);
    graph.add(filter("picky").with_input("depth", Format::HDR)).unwrap();
    let before = graph.clone();
    for (result, expected) in [
        (
            graph.connect("scene", "picky"),
            "`scene.depth` cannot feed `picky.depth`: the buffer is depth32, and the input is float16",
        ),
        (graph.connect("b", "a"), "connecting `b.color` to `a.color` would make a cycle"),
        (graph.connect_ports(("b", "color"), ("b", "extra")), "connecting `b.color` to `b.extra` would make a cycle"),
        (graph.connect("scene", "b"), "`b.color` is already fed by `a.color`"),
        (graph.connect("display", "picky"), "no output of `display` has the name of an input of `picky`"),
        (graph.connect("scene", "nope"), "the graph has no stage named `nope`"),
        (graph.connect_port("scene", "b", "id"), "the stage `b` has no input named `id`"),
        (graph.connect_port("scene", "b", "extra"), "the stage `scene` has no output named `extra`"),
        (graph.add(filter("a")), "cannot add the stage `a`: another stage has that name"),
        (
            graph.add(Stage::scene().with_name("x")),
            "cannot add the stage `x`: a graph has one such stage, and this has `scene`",
        ),
    ] {
        assert_eq!(result.unwrap_err().to_string(), expected);
    }
    assert_eq!(graph, before);
}

#[test]
fn a_stage_that_cannot_work_is_refused_when_it_is_added() {
    let scene = |port, format| Stage::scene().with_output(port, format);
    for (stage, expected) in [
        (filter(""), "one line of text"),
        (filter("a").with_input("no good", Format::ANY), "`a.no good`: its name must be a letter"),
        (filter("a").with_attribute("x;", 1_u32), "`x;` of the stage `a`: its name must be a letter"),
        (filter("a").with_attribute("x", f32::NAN), "not finite"),
        (filter("a").with_output("color", Format::ANY.with_storage()), "only a custom stage"),
        ((0..8).fold(filter("a"), |stage, n| stage.with_input(&format!("i{n}"), Format::ANY)), "9 inputs"),
        (scene("color", Format::ANY.with_samples(3)), "`scene.color`: the sample count must be"),
        (scene("color", Format::ANY.with_samples(0)), "the sample count must be"),
        (scene("color", Format::ANY.with_scale(f32::NAN)), "the scale must be"),
        (scene("color", Format::ID), "keeps its channels"),
        (scene("id", Format::ANY.with_samples(4)), "cannot be multisampled"),
        (scene("normal", Format::ANY), "cannot be given more ports"),
        (scene("color", Format::ANY.with_scale(0.5)).with_output("id", Format::ANY.with_scale(1.0)), "one scale"),
        (Stage::bloom().with_attribute("radius", 1.0_f32), "no attribute named `radius`"),
        (Stage::bloom().with_attribute("knee", 1_u32), "its type is f32, not u32"),
    ] {
        let mut graph = Graph::empty();
        let error = graph.add(stage).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
        assert_eq!(graph, Graph::empty());
    }
}

#[test]
fn a_graph_that_does_not_compile_leaves_the_running_one() {
    let mut running =
        RunningGraph::new(GraphSupport { compute: false, ..Default::default() }, vec!["known".to_owned()]);
    let good = between([Stage::fxaa()]);
    running.set_graph(good.clone()).unwrap();
    let custom =
        |kind, output| Stage::custom("mine", kind).with_input("color", Format::ANY).with_output("color", output);
    for (graph, expected) in [
        (Graph::empty(), "the graph has no display stage"),
        (between([filter("fog").with_input("mask", Format::ANY)]), "nothing is connected to the input `fog.mask`"),
        (
            between([custom("blur", Format::ANY)]),
            "the stage `mine` is of the kind `blur`, which is not registered with the renderer",
        ),
        (
            between([custom("known", Format::ANY.with_storage())]),
            "this device cannot make `mine.color`: it has no compute shaders",
        ),
        (
            Effects::default().with_msaa(8).graph().unwrap(),
            "this device cannot make `scene.color`: it has no 8x MSAA (its sample counts are 1, 4)",
        ),
    ] {
        assert_eq!(running.set_graph(graph).unwrap_err().to_string(), expected);
        assert_eq!(*running.graph(), good);
    }
}

#[test]
fn range_reaches_tone_mapping_through_stages_that_leave_their_type_open() {
    let graph = between([filter("a"), Stage::tone_map(ToneMapper::Aces), filter("b"), filter("c")]);
    let texels = ["scene", "a", "tonemap", "b"].map(|name| first_output(&graph, name).format.texel);
    assert_eq!(texels, [TexelType::Float16, TexelType::Float16, TexelType::Srgb8, TexelType::Srgb8]);
}

#[test]
fn an_open_scale_follows_the_input_and_the_scenes_outputs_share_theirs() {
    let graph = between([filter("a").with_input("depth", Format::ANY.with_scale(0.5))]);
    let plan = compile(&graph).unwrap();
    assert!(plan.textures.iter().all(|texture| texture.format.scale == 0.5));
    assert_eq!(names(&plan), ["scene", "a", "display"]);
}

#[test]
fn unused_stages_are_dropped_and_widen_nothing() {
    let mut graph = Graph::default();
    graph.add(Stage::bloom()).unwrap();
    graph.add(filter("unconnected")).unwrap();
    graph.connect("scene", "bloom").unwrap();
    let plan = compile(&graph).unwrap();
    assert_eq!(plan.steps, GraphPlan::of_default_graph().steps);
}

#[test]
fn a_stage_without_outputs_is_kept() {
    let mut graph = Graph::default();
    graph.add(Stage::custom("meter", "known").with_input("color", Format::ANY)).unwrap();
    graph.connect("scene", "meter").unwrap();
    assert_eq!(names(&compile(&graph).unwrap()), ["scene", "meter", "display"]);
}

#[test]
fn a_chain_of_any_length_takes_turns_on_two_textures() {
    let graph = between((0..9).map(|index| filter(&format!("f{index}"))));
    let plan = compile(&graph).unwrap();
    assert_eq!(plan.textures.iter().filter(|texture| texture.format.texel == TexelType::Srgb8).count(), 2);
    assert_eq!(first_output(&graph, "f8").drawn, Place::Target);
}

#[test]
fn multisampled_outputs_are_resolved_only_for_readers_of_one_sample() {
    let plain = compile(&Effects::default().with_msaa(4).graph().unwrap()).unwrap();
    let [Some(color), Some(depth), None] = plain.steps[0].outputs[..] else { panic!("{plain:?}") };
    assert_eq!(
        (color.resolved, color.is_kept, depth.format.samples, depth.resolved),
        (Some(Place::Target), false, 4, None)
    );

    let reader = filter("a").with_input("color", Format::ANY.with_samples(4)).with_input("depth", Format::ANY);
    let plan = compile(&between([reader])).unwrap();
    let samples = step(&plan, "a").inputs.iter().map(|input| plan.textures[input.texture].format.samples);
    assert_eq!(samples.collect::<Vec<_>>(), [4, 1]);
    assert_eq!(plan.steps[0].outputs[0].unwrap().resolved, None);
}

#[test]
fn a_tone_mapper_takes_the_samples_unless_a_stage_or_the_device_is_in_the_way() {
    // Whether the scene's samples are merged, and whether they are kept for the tone mapper.
    let uses = |stages: Vec<Stage>, reads_samples| {
        let support = GraphSupport { reads_samples, ..GraphSupport::default() };
        let plan = GraphPlan::for_device(Graph::chain(stages).unwrap(), support).unwrap();
        let color = plan.steps[0].outputs[0].unwrap();
        assert!(step(&plan, "tonemap").samples.is_none_or(|texture| Place::Texture(texture) == color.drawn));
        (color.resolved.is_some(), color.is_kept)
    };
    let mapped = Effects::default().with_msaa(4).with_tone_mapper(ToneMapper::Aces);
    assert_eq!(uses(mapped.stages(), true), (false, true));
    assert_eq!(uses(mapped.with_bloom().stages(), true), (true, true));
    assert_eq!(uses(mapped.stages(), false), (true, false));
    for in_the_way in [filter("blur"), Stage::bloom().with_output("color", Format::ANY.with_scale(0.5))] {
        let mut stages = mapped.stages();
        stages.insert(1, in_the_way);
        assert_eq!(uses(stages, true), (true, false));
    }
}

#[test]
fn an_input_is_sampled_as_it_asks_or_else_as_its_source_does() {
    let source = filter("a").with_output("color", Format::ANY.with_filter(Filter::Nearest).with_wrap(Wrap::Mirror));
    let plan =
        compile(&between([source, filter("b").with_input("color", Format::ANY.with_wrap(Wrap::Repeat))])).unwrap();
    let samplers = ["a", "b"].map(|name| step(&plan, name).inputs[0].sampler).map(|s| (s.minify, s.wrap_u));
    assert_eq!(samplers, [(Filter::Linear, Wrap::Clamp), (Filter::Nearest, Wrap::Repeat)]);
}

fn random_graph(random: &mut fastrand::Rng) -> Graph {
    let formats = [
        Format::ANY,
        Format::ANY,
        Format::COLOR,
        Format::HDR,
        Format::DEPTH,
        Format::ID,
        Format::new(Channels::R, TexelType::Unorm8),
        Format::ANY.with_samples(4),
        Format::ANY.with_scale(0.5),
        Format::ANY.with_mipmaps(),
        Format::ANY.with_storage(),
    ];
    let mut graph = Graph::empty();
    graph.add(Stage::scene()).unwrap();
    for index in 0..8 {
        let mut stage = Stage::custom(format!("s{index}"), "known");
        for name in &["color", "more"][..random.usize(1..=2)] {
            stage = stage.with_input(name, formats[random.usize(..formats.len() - 1)]);
            stage = stage.with_output(name, formats[random.usize(..formats.len())]);
        }
        let _ = graph.add(stage);
    }
    graph.add(Stage::display()).unwrap();
    for _ in 0..120 {
        let to = random.usize(1..graph.stages.len());
        let (from, to) = (graph.stages[random.usize(..to)].clone(), graph.stages[to].clone());
        let (output, input) = (random.choice(&from.outputs).unwrap(), random.choice(&to.inputs).unwrap());
        let _ = graph.connect_ports((&from.name, &output.name), (&to.name, &input.name));
    }
    graph
}

#[test]
fn no_texture_is_overwritten_before_its_last_reader() {
    let (mut random, mut compiled) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..300 {
        let graph = random_graph(&mut random);
        let plan = match compile(&graph) {
            Err(GraphError::MissingInput(_)) => continue,
            result => result.unwrap(),
        };
        compiled += 1;
        let mut holds = vec![None; plan.textures.len()];
        for step in &plan.steps {
            for (id, output) in graph.outputs_of(step.stage).zip(&step.outputs) {
                for place in output.iter().flat_map(|output| [output.drawn].into_iter().chain(output.resolved)) {
                    let Place::Texture(texture) = place else { continue };
                    assert!(holds[texture].is_none_or(|held: PortId| held.stage != id.stage), "{graph}");
                    holds[texture] = Some(id);
                }
            }
            for (id, input) in graph.inputs_of(step.stage).zip(&step.inputs) {
                assert_eq!(holds[input.texture], graph.source(id), "{graph}");
                assert!(plan.textures[input.texture].is_read);
            }
        }
    }
    assert!(compiled > 100, "{compiled}");
}

#[test]
fn a_graph_can_be_rebuilt_from_what_it_shows() {
    let mut random = fastrand::Rng::with_seed(2);
    let usual = Effects::default().with_msaa(4).with_bloom().with_tone_mapper(ToneMapper::Agx).with_sepia();
    let renamed = Graph::chain([filter("a").with_output("mask", Format::HDR)]);
    for graph in (0..50).map(|_| random_graph(&mut random)).chain([usual.graph().unwrap(), renamed.unwrap()]) {
        let mut copy = Graph::empty();
        for stage in graph.stages() {
            let new = Stage::new(stage.name(), stage.operation().clone());
            let new = stage.inputs().iter().fold(new, |new, port| new.with_input(&port.name, port.format));
            let new = stage.outputs().iter().fold(new, |new, port| new.with_output(&port.name, port.format));
            copy.add(stage.attributes().iter().fold(new, |new, (name, value)| new.with_attribute(name, *value)))
                .unwrap();
        }
        graph.connections().for_each(|(output, input)| copy.connect_ports(output, input).unwrap());
        assert_eq!(copy, graph);
    }
}

#[test]
fn every_snapshot_has_the_plan_and_the_newest_attributes() {
    let mut running = RunningGraph::new(GraphSupport::default(), Vec::new());
    running.set_graph(between([filter("a").with_attribute("shift", Vec2::ZERO)])).unwrap();
    let (mut first, mut second) = (GraphState::default(), GraphState::default());
    running.write(&mut first);
    running.set_attribute("a", "shift", Vec2::ONE.into()).unwrap();
    for refused in [Value::F32(1.0), Vec2::INFINITY.into()] {
        assert!(matches!(running.set_attribute("a", "shift", refused), Err(GraphError::BadAttribute { .. })));
    }
    running.write(&mut second);
    assert!(second.has_plan_of(&first));
    assert_eq!(second.attributes().skip(1).collect::<Vec<_>>(), [("a", "shift", Vec2::ONE.into())]);

    let memory = second.values.as_ptr();
    second.clear();
    running.set_graph(between([filter("a").with_attribute("shift", Vec2::X)])).unwrap();
    running.write(&mut second);
    assert!(second.has_plan_of(&first));
    assert_eq!(second.values.as_ptr(), memory);
    assert_eq!(second.values[1..], [Vec2::X.into()]);

    running.reset();
    running.write(&mut second);
    assert!(second.plan.is_none() && second.values.is_empty());
}

#[test]
fn a_graph_prints_as_text() {
    let mut graph = Effects::default().with_msaa(4).with_tone_mapper(ToneMapper::Aces).graph().unwrap();
    graph.add(filter("spare")).unwrap();
    let expected = "\
scene
  out color: rgba float16, 4 samples -> texture 0
  out depth: r depth32, 4 samples -> texture 1
  out id: rg uint32
  shoulder = 1
tonemap (aces)
  in  color <- scene.color
  out color: rgba srgb8 -> target
  exposure = 1
display
  in  color <- tonemap.color
spare (filter.wgsl): unused
  in  color <- nothing
  out color: rgba srgb8
";
    assert_eq!(graph.to_string(), expected);
    assert_eq!(Graph::empty().to_string(), "incomplete: the graph has no display stage\n");
}

#[test]
fn a_graph_prints_as_graphviz_in_which_names_stay_text() {
    let graph = Graph::chain([Stage::scene(), Stage::display().with_name(r#"a"];{<b>|\&"#)]).unwrap();
    let expected = r#"digraph frame {
  rankdir=LR;
  node [shape=record];
  s0 [label="{scene\nshoulder = 1|{<o0> color|<o1> depth|<o2> id}}"];
  s1 [label="{{<i0> color}|a\"];\{\<b\>\|\\&amp; (display)}"];
  s0:o0 -> s1:i0 [label="rgba srgb8"];
}
"#;
    assert_eq!(graph.to_dot(), expected);
}
