//! A compiled graph: the stages that are used, in order, and the textures that they share.

use super::{
    Graph, PortId,
    error::GraphError,
    format::{Channels, ResolvedFormat, TexelType},
    negotiate, samples,
    stage::Operation,
};
use crate::describe::{Filter, Sampler, Wrap};

/// What a graph can ask of a device. The default is what WebGPU guarantees.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GraphSupport {
    /// The sum of the sample counts that it has. Each is a power of two, so this is a set of bits.
    pub sample_counts: u32,
    /// Whether shaders can read multisampled textures.
    pub reads_samples: bool,
    /// Whether it has compute shaders and storage textures.
    pub compute: bool,
    /// Whether a render pass can draw into 16-bit floats.
    pub draws_float16: bool,
    /// Whether a render pass can draw into 32-bit floats.
    pub draws_float32: bool,
}

impl Default for GraphSupport {
    fn default() -> Self {
        Self { sample_counts: 1 | 4, reads_samples: true, compute: true, draws_float16: true, draws_float32: true }
    }
}

/// What the render side runs.
#[derive(Clone, Debug, PartialEq)]
pub struct GraphPlan {
    /// What it was compiled from, with the attributes' values at that time.
    pub graph: Graph,
    /// In the order in which they run. The display is left out if another step draws into the target.
    pub steps: Vec<PlannedStep>,
    /// The textures between the steps.
    pub textures: Vec<PlannedTexture>,
}

/// A stage that is used.
#[derive(Clone, Debug, PartialEq)]
pub struct PlannedStep {
    /// Its place among the graph's stages.
    pub stage: usize,
    /// One for each of its inputs.
    pub inputs: Vec<PlannedInput>,
    /// One for each of its outputs: `None` for those of the scene that it need not draw.
    pub outputs: Vec<Option<PlannedOutput>>,
    /// The depth buffer that the scene draws its ids with.
    pub id_depth: Option<usize>,
    /// The multisampled texture whose samples a tone mapper maps one by one. It is the stage's input, or what that was
    /// before bloom.
    pub samples: Option<usize>,
}

/// Where an input is read from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PlannedInput {
    /// Its place among the plan's textures.
    pub texture: usize,
    /// How it is read.
    pub sampler: Sampler,
}

/// Where an output is written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PlannedOutput {
    /// What the ports agreed on.
    pub format: ResolvedFormat,
    /// What the stage draws into.
    pub drawn: Place,
    /// Where its samples are merged, for the readers that want one.
    pub resolved: Option<Place>,
    /// Whether `drawn` is needed once the stage has ended.
    pub is_kept: bool,
}

/// Something to draw into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// The frame's target.
    Target,
    /// One of the plan's textures.
    Texture(usize),
}

/// A texture, which holds one output after another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PlannedTexture {
    /// Its format.
    pub format: ResolvedFormat,
    /// It is resolved into the target, and so must have that order of channels.
    pub matches_target: bool,
    /// Whether a shader reads it.
    pub is_read: bool,
}

impl GraphPlan {
    /// Compiles `graph` for a device, and for a renderer that has these `kinds` of custom stage.
    pub fn compile(graph: Graph, support: GraphSupport, kinds: &[String]) -> Result<Self, GraphError> {
        for stage in &graph.stages {
            if let Operation::Custom(kind) = &stage.operation
                && !kinds.contains(kind)
            {
                return Err(GraphError::UnknownKind { stage: stage.name.clone(), kind: kind.clone() });
            }
        }
        Self::for_device(graph, support)
    }

    /// Compiles a graph whose kinds of stage are known to exist.
    pub fn for_device(graph: Graph, support: GraphSupport) -> Result<Self, GraphError> {
        let plan = Self::new(graph, support.reads_samples)?;
        plan.check_support(support)?;
        Ok(plan)
    }

    /// The plan of the default graph, which every device can run.
    pub fn of_default_graph() -> Self {
        Self::for_any_device(Graph::default()).expect("the default graph is complete")
    }

    pub(super) fn for_any_device(graph: Graph) -> Result<Self, GraphError> {
        Self::new(graph, true)
    }

    fn new(graph: Graph, reads_samples: bool) -> Result<Self, GraphError> {
        let display = graph.stages.iter().position(|stage| stage.operation == Operation::Display);
        let display = display.ok_or(GraphError::NoDisplay)?;
        // A stage with no outputs can only be there for what else it does, such as measuring the picture.
        let others =
            (0..graph.stages.len()).filter(|&stage| stage != display && graph.stages[stage].outputs.is_empty());
        let order = graph.upstream_of(others.chain([display]));
        let formats = negotiate::formats(&graph, &order)?;
        let sampled = order.iter().filter(|_| reads_samples);
        let sampled =
            sampled.filter_map(|&stage| Some((stage, samples::mapped_by(&graph, &formats, stage)?))).collect();

        let mut planner =
            Planner { graph: &graph, order: &order, formats, sampled, steps: Vec::new(), textures: Vec::new() };
        for &stage in &order {
            planner.add_step(stage)?;
        }
        let (steps, textures) = (planner.steps, planner.textures.into_iter().map(|(texture, _)| texture).collect());
        Ok(Self { graph, steps, textures })
    }

    /// Whether a device can make every texture.
    pub fn check_support(&self, support: GraphSupport) -> Result<(), GraphError> {
        for step in &self.steps {
            for (id, output) in self.graph.outputs_of(step.stage).zip(&step.outputs) {
                if let Some(reason) = output.as_ref().and_then(|output| support.lack(output)) {
                    return Err(GraphError::Unsupported { port: self.graph.output_name(id), reason });
                }
            }
        }
        Ok(())
    }
}

impl GraphSupport {
    fn lack(self, PlannedOutput { format, is_kept, .. }: &PlannedOutput) -> Option<String> {
        let can_draw = match format.texel {
            TexelType::Float16 => self.draws_float16,
            TexelType::Float32 => self.draws_float32,
            _ => true,
        };
        if format.is_drawn() && !can_draw {
            Some(format!("it cannot draw into {} textures", format.texel))
        } else if self.sample_counts & format.samples == 0 {
            let counts = (0..5).map(|bit| 1 << bit).filter(|count| self.sample_counts & count != 0);
            let counts: Vec<_> = counts.map(|count: u32| count.to_string()).collect();
            Some(format!("it has no {}x MSAA (its sample counts are {})", format.samples, counts.join(", ")))
        } else if format.samples > 1 && *is_kept && !self.reads_samples {
            Some("its shaders cannot read multisampled textures".to_owned())
        } else {
            (format.storage && !self.compute).then(|| "it has no compute shaders".to_owned())
        }
    }
}

struct Planner<'a> {
    graph: &'a Graph,
    order: &'a [usize],
    formats: Vec<Vec<ResolvedFormat>>,
    /// Each tone mapper that maps samples one by one, and the output that has them.
    sampled: Vec<(usize, PortId)>,
    steps: Vec<PlannedStep>,
    /// Each with the last place in `order` at which its present contents are needed.
    textures: Vec<(PlannedTexture, usize)>,
}

impl Planner<'_> {
    fn add_step(&mut self, stage: usize) -> Result<(), GraphError> {
        let mut inputs = Vec::new();
        for input in self.graph.inputs_of(stage) {
            match self.read(input)? {
                Some(input) => inputs.push(input),
                // Only the display is fed through the target, and then it has nothing left to do.
                None => return Ok(()),
            }
        }
        let sampled = self.sampled.iter().find(|(mapper, _)| *mapper == stage);
        let samples = sampled.and_then(|&(_, output)| match self.written(output)?.drawn {
            Place::Texture(texture) => Some(texture),
            Place::Target => None,
        });
        let mut step = PlannedStep { stage, inputs, outputs: Vec::new(), id_depth: None, samples };
        if self.graph.stages[stage].operation == Operation::Scene {
            self.write_scene(&mut step);
        } else {
            step.outputs = self.graph.outputs_of(stage).map(|output| Some(self.write(output))).collect();
        }
        self.steps.push(step);
        Ok(())
    }

    fn written(&self, output: PortId) -> Option<PlannedOutput> {
        self.steps.iter().find(|step| step.stage == output.stage)?.outputs[output.port]
    }

    /// Whether `input` reads its `source` before the samples are merged.
    fn takes_samples(&self, input: PortId, source: PortId) -> bool {
        self.graph.input(input).format.is_multisampled() || self.sampled.contains(&(input.stage, source))
    }

    /// `None` if the input's source is drawn into the target.
    fn read(&self, input: PortId) -> Result<Option<PlannedInput>, GraphError> {
        let missing = || GraphError::MissingInput(self.graph.input_name(input));
        let source = self.graph.source(input).ok_or_else(missing)?;
        let output = self.written(source).ok_or_else(missing)?;

        let wanted = self.graph.input(input).format;
        let place = output.resolved.filter(|_| !self.takes_samples(input, source)).unwrap_or(output.drawn);
        let Place::Texture(texture) = place else { return Ok(None) };
        let wanted = wanted.or(self.graph.output(source).format);
        let can_filter = output.format.texel.is_filterable();
        let filter = if can_filter { wanted.filter.unwrap_or(Filter::Linear) } else { Filter::Nearest };
        let wrap = wanted.wrap.unwrap_or(Wrap::Clamp);
        let mipmaps = output.format.mipmaps.then_some(filter);
        Ok(Some(PlannedInput {
            texture,
            sampler: Sampler {
                magnify: filter,
                minify: filter,
                mipmaps,
                wrap_u: wrap,
                wrap_v: wrap,
                ..Sampler::SMOOTH.with_anisotropy(1)
            },
        }))
    }

    /// Colour and depth are drawn by one pass, and ids by another. Each runs only if it is read.
    fn write_scene(&mut self, step: &mut PlannedStep) {
        let [color, depth, id] = [0, 1, 2].map(|port| PortId { stage: step.stage, port });
        let is_read = |output| self.graph.readers(output, self.order).next().is_some();
        let (draws_color, draws_ids) = (is_read(color) || is_read(depth), is_read(id));
        step.outputs = [(color, draws_color), (depth, draws_color), (id, draws_ids)]
            .map(|(output, is_drawn)| is_drawn.then(|| self.write(output)))
            .into();
        if draws_ids {
            let format = ResolvedFormat { samples: 1, ..self.formats[depth.stage][depth.port] };
            let now = self.time_of(step.stage);
            step.id_depth = Some(match step.outputs[depth.port] {
                Some(PlannedOutput { drawn: Place::Texture(spare), is_kept: false, format: has, .. })
                    if has == format =>
                {
                    spare
                }
                _ => self.claim(PlannedTexture { format, matches_target: false, is_read: false }, now, now),
            });
        }
    }

    fn write(&mut self, output: PortId) -> PlannedOutput {
        let (format, now) = (self.formats[output.stage][output.port], self.time_of(output.stage));
        let last_read = |of_samples: bool| {
            let readers = self.graph.readers(output, self.order);
            let readers = readers.filter(|&input| self.takes_samples(input, output) == of_samples);
            readers.map(|input| self.time_of(input.stage)).max()
        };
        let mappers = self.sampled.iter().filter(|(_, sampled)| *sampled == output);
        let last_of_samples = mappers.map(|&(mapper, _)| self.time_of(mapper)).max().max(last_read(true));
        let last_of_pixels = last_read(false);
        let to_target = self.can_draw_to_target(output, format);

        let pixels = (format.samples == 1 || last_of_pixels.is_some()).then(|| {
            // A custom stage can use an output that nothing else reads as scratch space.
            let is_read = last_of_pixels.is_some() || !self.graph.stages[output.stage].operation.is_built_in();
            let texture =
                PlannedTexture { format: ResolvedFormat { samples: 1, ..format }, matches_target: false, is_read };
            if to_target {
                Place::Target
            } else {
                Place::Texture(self.claim(texture, now, last_of_pixels.unwrap_or(now)))
            }
        });
        if let Some(drawn) = pixels.filter(|_| format.samples == 1) {
            return PlannedOutput { format, drawn, resolved: None, is_kept: last_of_pixels.is_some() };
        }
        // Colour is resolved by the pass that draws it, but depth by a shader that reads it.
        let is_read = last_of_samples.is_some() || (pixels.is_some() && format.texel == TexelType::Depth32);
        let texture =
            PlannedTexture { format: ResolvedFormat { mipmaps: false, ..format }, matches_target: to_target, is_read };
        let drawn = Place::Texture(self.claim(texture, now, last_of_samples.unwrap_or(now)));
        PlannedOutput { format, drawn, resolved: pixels, is_kept: is_read }
    }

    /// Whether the display is the only reader, and would do no more than copy.
    fn can_draw_to_target(&self, output: PortId, format: ResolvedFormat) -> bool {
        let mut readers = self.graph.readers(output, self.order);
        let is_display = |input: PortId| self.graph.stages[input.stage].operation == Operation::Display;
        // These may blend, or resolve, and then the width of the texels shows in the result.
        let needs_its_type = format.samples > 1
            || matches!(self.graph.stages[output.stage].operation, Operation::Scene | Operation::Custom(_));
        readers.next().is_some_and(is_display)
            && readers.next().is_none()
            && (format.channels, format.scale, format.storage) == (Channels::Rgba, 1.0, false)
            && (format.texel == TexelType::Srgb8 || !needs_its_type)
    }

    /// A texture that is free from the place `now` in the order, and is then held up to `until`.
    fn claim(&mut self, wanted: PlannedTexture, now: usize, until: usize) -> usize {
        let suits = |(texture, held_until): &(PlannedTexture, usize)| {
            *held_until < now && texture.format == wanted.format && texture.matches_target == wanted.matches_target
        };
        let index = self.textures.iter().position(suits).unwrap_or_else(|| {
            self.textures.push((wanted, until));
            self.textures.len() - 1
        });
        let (texture, held_until) = &mut self.textures[index];
        texture.is_read |= wanted.is_read;
        *held_until = until;
        index
    }

    fn time_of(&self, stage: usize) -> usize {
        self.order.iter().take_while(|&&earlier| earlier != stage).count()
    }
}
