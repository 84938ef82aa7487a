//! The render graph as data, and the plan that the render side runs it by.
//!
//! A [`Graph`] is checked as it is built. Compiling it drops the unused stages, settles each
//! buffer's format (`negotiate`) and assigns textures (`plan`). All of that happens on the app side,
//! so a mistake is an error from the call that made it.

mod effects;
mod error;
mod format;
mod negotiate;
mod plan;
mod print;
mod running;
mod samples;
mod stage;
#[cfg(test)]
mod tests;
mod tone_mapper;

pub use effects::*;
pub use error::*;
pub use format::*;
pub use plan::*;
pub use running::*;
pub use stage::*;
pub use tone_mapper::*;

use crate::describe::Value;

/// The stages that make a frame, and the connections between their ports.
///
/// The default draws the scene straight to the display. A graph prints as text with `{}`, and as
/// Graphviz with [`Graph::to_dot`].
///
/// ```
/// # use framewright_protocol::*;
/// let scene = Stage::scene().with_output("color", BufferFormat::ANY.with_samples(4));
/// let mut graph = Graph::chain([scene, Stage::bloom(), Stage::tone_map(ToneMapper::Agx), Stage::display()])?;
/// graph.set_attribute("bloom", "intensity", 0.8)?;
/// println!("{graph}");
/// # Ok::<(), GraphError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Graph {
    stages: Vec<Stage>,
    wires: Vec<Wire>,
}

/// A port, by its stage's place in the graph and its own among the stage's inputs or outputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct PortId {
    stage: usize,
    port: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Wire {
    output: PortId,
    input: PortId,
}

impl Default for Graph {
    fn default() -> Self {
        let wire = Wire { output: PortId { stage: 0, port: 0 }, input: PortId { stage: 1, port: 0 } };
        Self { stages: vec![Stage::scene(), Stage::display()], wires: vec![wire] }
    }
}

impl Graph {
    /// The most stages of a graph.
    pub const MAX_STAGES: usize = 128;

    /// A graph with no stages.
    pub const fn empty() -> Self {
        Self { stages: Vec::new(), wires: Vec::new() }
    }

    /// A graph in which each stage is connected to the next, as by [`Graph::connect`].
    pub fn chain(stages: impl IntoIterator<Item = Stage>) -> Result<Self, GraphError> {
        let mut graph = Self::empty();
        stages.into_iter().try_for_each(|stage| graph.add(stage))?;
        (1..graph.stages.len()).try_for_each(|to| graph.connect_alike(to - 1, to))?;
        Ok(graph)
    }

    /// Adds a stage. Names are unique, and a graph has one scene and one display at most.
    pub fn add(&mut self, stage: Stage) -> Result<(), GraphError> {
        stage.check()?;
        let is_unique = matches!(stage.operation, Operation::Scene | Operation::Display);
        if self.stage(&stage.name).is_some() {
            return Err(stage.refusal("another stage has that name"));
        }
        if let Some(existing) = self.stages.iter().find(|known| is_unique && known.operation == stage.operation) {
            return Err(stage.refusal(format!("a graph has one such stage, and this has `{}`", existing.name)));
        }
        if self.stages.len() == Self::MAX_STAGES {
            return Err(stage.refusal(format!("a graph has {} stages at most", Self::MAX_STAGES)));
        }
        self.stages.push(stage);
        self.check_formats().inspect_err(|_| drop(self.stages.pop()))
    }

    /// Connects each output of `from` to the input of `to` that has the same name.
    pub fn connect(&mut self, from: &str, to: &str) -> Result<(), GraphError> {
        self.connect_alike(self.find(from)?, self.find(to)?)
    }

    /// Connects the output of `from` to the input of `to` that are both named `port`.
    pub fn connect_port(&mut self, from: &str, to: &str, port: &str) -> Result<(), GraphError> {
        self.connect_ports((from, port), (to, port))
    }

    /// Connects an output to an input, each given as the names of a stage and a port.
    pub fn connect_ports(&mut self, (from, output): (&str, &str), (to, input): (&str, &str)) -> Result<(), GraphError> {
        let (writer, reader) = (self.find(from)?, self.find(to)?);
        let output = position(&self.stages[writer].outputs, output)
            .ok_or_else(|| GraphError::UnknownOutput(PortName::new(from, output)))?;
        let input = position(&self.stages[reader].inputs, input)
            .ok_or_else(|| GraphError::UnknownInput(PortName::new(to, input)))?;
        self.add_wires(&[Wire {
            output: PortId { stage: writer, port: output },
            input: PortId { stage: reader, port: input },
        }])
    }

    /// Gives an attribute another value of the same type.
    pub fn set_attribute(&mut self, stage: &str, attribute: &str, value: impl Into<Value>) -> Result<(), GraphError> {
        let stage = self.find(stage)?;
        self.stages[stage].set_attribute(attribute, value.into())
    }

    /// The stage of this name.
    pub fn stage(&self, name: &str) -> Option<&Stage> {
        self.stages.iter().find(|stage| stage.name == name)
    }

    /// The stages, in the order in which they were added.
    pub fn stages(&self) -> &[Stage] {
        &self.stages
    }

    /// Each connection's output and input, as [`Graph::connect_ports`] takes them.
    pub fn connections(&self) -> impl ExactSizeIterator<Item = ((&str, &str), (&str, &str))> {
        self.wires.iter().map(|&Wire { output, input }| {
            (
                (self.stages[output.stage].name(), self.output(output).name.as_str()),
                (self.stages[input.stage].name(), self.input(input).name.as_str()),
            )
        })
    }

    fn differs_only_in_values(&self, other: &Self) -> bool {
        fn outline(stage: &Stage) -> impl PartialEq {
            let types: Vec<_> = stage.attributes.iter().map(|(name, value)| (name, value.wgsl_type())).collect();
            (&stage.name, &stage.operation, &stage.inputs, &stage.outputs, &stage.textures, types)
        }
        self.wires == other.wires && self.stages.iter().map(outline).eq(other.stages.iter().map(outline))
    }

    fn find(&self, name: &str) -> Result<usize, GraphError> {
        self.stages.iter().position(|stage| stage.name == name).ok_or_else(|| GraphError::UnknownStage(name.to_owned()))
    }

    fn connect_alike(&mut self, from: usize, to: usize) -> Result<(), GraphError> {
        let (writer, reader) = (&self.stages[from], &self.stages[to]);
        let wire = |(port, input): (usize, &Port)| {
            let output = PortId { stage: from, port: position(&writer.outputs, &input.name)? };
            Some(Wire { output, input: PortId { stage: to, port } })
        };
        let wires: Vec<_> = reader.inputs.iter().enumerate().filter_map(wire).collect();
        if wires.is_empty() {
            return Err(GraphError::NothingToConnect { from: writer.name.clone(), to: reader.name.clone() });
        }
        self.add_wires(&wires)
    }

    /// Adds all or none of some wires that run between the same two stages.
    fn add_wires(&mut self, wires: &[Wire]) -> Result<(), GraphError> {
        for &Wire { output, input } in wires {
            if self.upstream_of([output.stage]).contains(&input.stage) {
                return Err(GraphError::Cycle { output: self.output_name(output), input: self.input_name(input) });
            }
            if let Some(source) = self.source(input) {
                let (output, input) = (self.output_name(source), self.input_name(input));
                return Err(GraphError::AlreadyConnected { output, input });
            }
        }
        let before = self.wires.len();
        self.wires.extend(wires);
        self.check_formats().inspect_err(|_| self.wires.truncate(before))
    }

    fn check_formats(&self) -> Result<(), GraphError> {
        negotiate::formats(self, &self.upstream_of(0..self.stages.len())).map(drop)
    }

    /// These stages and all that feed them, each after its sources.
    fn upstream_of(&self, stages: impl IntoIterator<Item = usize>) -> Vec<usize> {
        fn visit(graph: &Graph, stage: usize, order: &mut Vec<usize>) {
            if !order.contains(&stage) {
                graph
                    .inputs_of(stage)
                    .filter_map(|input| graph.source(input))
                    .for_each(|output| visit(graph, output.stage, order));
                order.push(stage);
            }
        }
        let mut order = Vec::new();
        stages.into_iter().for_each(|stage| visit(self, stage, &mut order));
        order
    }

    fn source(&self, input: PortId) -> Option<PortId> {
        self.wires.iter().find(|wire| wire.input == input).map(|wire| wire.output)
    }

    /// The inputs of the stages `among` that `output` feeds.
    fn readers(&self, output: PortId, among: &[usize]) -> impl Iterator<Item = PortId> {
        let reads = move |wire: &&Wire| wire.output == output && among.contains(&wire.input.stage);
        self.wires.iter().filter(reads).map(|wire| wire.input)
    }

    fn inputs_of(&self, stage: usize) -> impl Iterator<Item = PortId> + use<> {
        (0..self.stages[stage].inputs.len()).map(move |port| PortId { stage, port })
    }

    fn outputs_of(&self, stage: usize) -> impl Iterator<Item = PortId> + use<> {
        (0..self.stages[stage].outputs.len()).map(move |port| PortId { stage, port })
    }

    fn input(&self, id: PortId) -> &Port {
        &self.stages[id.stage].inputs[id.port]
    }

    fn output(&self, id: PortId) -> &Port {
        &self.stages[id.stage].outputs[id.port]
    }

    fn input_name(&self, id: PortId) -> PortName {
        PortName::new(&self.stages[id.stage].name, &self.input(id).name)
    }

    fn output_name(&self, id: PortId) -> PortName {
        PortName::new(&self.stages[id.stage].name, &self.output(id).name)
    }
}

fn position(ports: &[Port], name: &str) -> Option<usize> {
    ports.iter().position(|port| port.name == name)
}
