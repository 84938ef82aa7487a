//! A graph as text and as Graphviz, with what compiling makes of it.

use std::fmt::{self, Write};

use super::{
    Graph, PortId,
    error::GraphError,
    format::ResolvedFormat,
    negotiate,
    plan::{GraphPlan, Place, PlannedOutput},
    stage::{Operation, Stage},
};
use crate::describe::Value;

/// A graph that is not complete has no plan, but its formats are known.
struct Outline<'a> {
    graph: &'a Graph,
    plan: Result<GraphPlan, GraphError>,
    order: Vec<usize>,
    formats: Vec<Vec<ResolvedFormat>>,
}

impl<'a> Outline<'a> {
    fn new(graph: &'a Graph) -> Self {
        let order = graph.upstream_of(0..graph.stages.len());
        let formats = negotiate::formats(graph, &order).expect("a graph is checked as it is built");
        Self { graph, plan: GraphPlan::for_any_device(graph.clone()), order, formats }
    }

    fn is_dropped(&self, stage: usize) -> bool {
        self.graph.stages[stage].operation != Operation::Display
            && self.plan.as_ref().is_ok_and(|plan| plan.steps.iter().all(|step| step.stage != stage))
    }

    fn planned(&self, output: PortId) -> Option<PlannedOutput> {
        self.plan.as_ref().ok()?.steps.iter().find(|step| step.stage == output.stage)?.outputs[output.port]
    }

    fn format(&self, output: PortId) -> ResolvedFormat {
        self.planned(output).map_or(self.formats[output.stage][output.port], |planned| planned.format)
    }
}

impl fmt::Display for Graph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let outline = Outline::new(self);
        for &index in &outline.order {
            let stage = &self.stages[index];
            writeln!(f, "{}{}", title(stage), if outline.is_dropped(index) { ": unused" } else { "" })?;
            for input in self.inputs_of(index) {
                let source = self.source(input).map_or("nothing".to_owned(), |id| self.output_name(id).to_string());
                writeln!(f, "  in  {} <- {source}", self.input(input).name)?;
            }
            stage.textures.iter().try_for_each(|(name, texture)| writeln!(f, "  in  {name} <- {texture:?}"))?;
            for output in self.outputs_of(index) {
                write!(f, "  out {}: {}", self.output(output).name, outline.format(output))?;
                if let Some(PlannedOutput { drawn, resolved, .. }) = outline.planned(output) {
                    [drawn].into_iter().chain(resolved).try_for_each(|place| match place {
                        Place::Target => f.write_str(" -> target"),
                        Place::Texture(index) => write!(f, " -> texture {index}"),
                    })?;
                }
                writeln!(f)?;
            }
            stage.attributes.iter().try_for_each(|(name, value)| writeln!(f, "  {name} = {}", text_of(value)))?;
        }
        outline.plan.err().map_or(Ok(()), |error| writeln!(f, "incomplete: {error}"))
    }
}

impl Graph {
    /// The graph in Graphviz's DOT language. Unused stages are dashed.
    pub fn to_dot(&self) -> String {
        let outline = Outline::new(self);
        let mut dot = "digraph frame {\n  rankdir=LR;\n  node [shape=record];\n".to_owned();
        for (index, stage) in self.stages.iter().enumerate() {
            let column = |side: char, ports: &[super::Port]| {
                let fields = ports.iter().enumerate().map(|(index, port)| format!("<{side}{index}> {}", port.name));
                (!ports.is_empty()).then(|| format!("{{{}}}", fields.collect::<Vec<_>>().join("|")))
            };
            let attributes = stage.attributes.iter().map(|(name, value)| format!("{name} = {}", text_of(value)));
            let lines: Vec<_> = [title(stage)].into_iter().chain(attributes).map(|line| escaped(&line)).collect();
            let columns = [column('i', &stage.inputs), Some(lines.join("\\n")), column('o', &stage.outputs)];
            let label = columns.into_iter().flatten().collect::<Vec<_>>().join("|");
            let style = if outline.is_dropped(index) { ", style=dashed" } else { "" };
            let _ = writeln!(dot, "  s{index} [label=\"{{{label}}}\"{style}];");
        }
        for wire in &self.wires {
            let (from, to, format) = (wire.output, wire.input, outline.format(wire.output));
            let _ =
                writeln!(dot, "  s{}:o{} -> s{}:i{} [label=\"{format}\"];", from.stage, from.port, to.stage, to.port);
        }
        dot + "}\n"
    }
}

/// The stage's name, and what it does if the name does not say.
fn title(stage: &Stage) -> String {
    let kind = match &stage.operation {
        Operation::Scene => "scene",
        Operation::ToneMap(mapper) => mapper.name(),
        Operation::Fxaa => "fxaa",
        Operation::Bloom => "bloom",
        Operation::ColorMatrix => "color_matrix",
        Operation::Display => "display",
        Operation::Fullscreen(shader) => &shader.name,
        Operation::Custom(kind) => kind,
        Operation::ColorGrade => "color_grade",
    };
    if kind == stage.name {
        stage.name.clone()
    } else {
        format!("{} ({})", stage.name, kind.replace(char::is_control, " "))
    }
}

fn text_of(value: &Value) -> String {
    match value {
        Value::F32(value) => value.to_string(),
        Value::U32(value) => value.to_string(),
        Value::I32(value) => value.to_string(),
        Value::Vec2(value) => value.to_string(),
        Value::Vec3(value) => value.to_string(),
        Value::Vec4(value) => value.to_string(),
        Value::Mat4(value) => value.to_string(),
    }
}

/// Keeps a user's text from ending the label, or being read as a record's structure or an entity.
fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    for c in text.chars() {
        match c {
            '&' => escaped.push_str("&amp;"),
            '"' | '\\' | '{' | '}' | '|' | '<' | '>' => escaped.extend(['\\', c]),
            _ => escaped.push(c),
        }
    }
    escaped
}
