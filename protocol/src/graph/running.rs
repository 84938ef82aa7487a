//! The graph in use: the app's copy, and what a snapshot says of it.
//!
//! Every snapshot carries the whole of it, as a pointer to the plan and a few values. So one that is
//! merged, replayed or sent to a new device needs nothing from those before it.

use std::sync::Arc;

use super::{
    Graph,
    error::GraphError,
    format::BufferFormat,
    plan::{GraphPlan, GraphSupport},
    stage::Stage,
};
use crate::describe::Value;

/// The graph to draw a frame with.
#[derive(Clone, Debug, Default)]
pub struct GraphState {
    /// The compiled graph, which keeps its `Arc` until the graph is replaced. `None` is the default graph.
    pub plan: Option<Arc<GraphPlan>>,
    /// The value of each attribute of each stage of the plan's graph, in their order there.
    pub values: Vec<Value>,
}

impl GraphState {
    /// The stage, name and value of each attribute.
    pub fn attributes(&self) -> impl Iterator<Item = (&str, &str, Value)> {
        names(&self.plan).zip(&self.values).map(|((stage, name), value)| (stage, name, *value))
    }

    /// Whether both have the very same plan, whatever their values.
    pub fn has_plan_of(&self, other: &Self) -> bool {
        self.plan.as_ref().map(Arc::as_ptr) == other.plan.as_ref().map(Arc::as_ptr)
    }

    /// Copies `other`, and keeps the capacity.
    pub fn set(&mut self, other: &Self) {
        self.plan.clone_from(&other.plan);
        self.values.clone_from(&other.values);
    }

    /// Takes the values of `other` for the attributes that both have, so that a graph which stands in
    /// for a broken one goes on moving.
    pub fn follow(&mut self, other: &Self) {
        if self.has_plan_of(other) {
            return self.values.clone_from(&other.values);
        }
        for (name, value) in names(&self.plan).zip(&mut self.values) {
            let is_same =
                |(stage, known, new): &(_, _, Value)| (*stage, *known) == name && new.wgsl_type() == value.wgsl_type();
            *value = other.attributes().find(is_same).map_or(*value, |(.., new)| new);
        }
    }

    /// Goes back to the default graph, and keeps the capacity.
    pub fn clear(&mut self) {
        self.plan = None;
        self.values.clear();
    }
}

/// The stage and name of each attribute.
fn names(plan: &Option<Arc<GraphPlan>>) -> impl Iterator<Item = (&str, &str)> {
    let stages = plan.iter().flat_map(|plan| plan.graph.stages());
    stages.flat_map(|stage| stage.attributes().iter().map(|(name, _)| (stage.name(), name.as_str())))
}

/// The app side's copy of the graph in use.
#[derive(Clone, Debug)]
pub struct RunningGraph {
    /// What the next graph is compiled for.
    pub support: GraphSupport,
    kinds: Vec<String>,
    /// With the attributes as they are now.
    graph: Graph,
    plan: Option<Arc<GraphPlan>>,
    /// It is the standard graph, which a flat scene does without.
    is_standard: bool,
}

impl RunningGraph {
    /// The default graph, for a device and a renderer that has these `kinds` of custom stage.
    pub fn new(support: GraphSupport, kinds: Vec<String>) -> Self {
        Self { support, kinds, graph: Graph::default(), plan: None, is_standard: false }
    }

    /// The graph, with its attributes as they are now.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// Replaces the graph, unless the new one does not compile.
    pub fn set_graph(&mut self, graph: Graph) -> Result<(), GraphError> {
        // An app that sets the graph on every frame should not have its stages set up again each time.
        if !graph.differs_only_in_values(&self.graph) || (self.plan.is_none() && graph != self.graph) {
            self.plan = Some(Arc::new(GraphPlan::compile(graph.clone(), self.support, &self.kinds)?));
        }
        (self.graph, self.is_standard) = (graph, false);
        Ok(())
    }

    /// Switches to the graph that smooths edges and rolls highlights off, as far as the device can.
    pub fn set_standard(&mut self) {
        let samples = BufferFormat::ANY.with_samples(if self.support.sample_counts & 4 == 0 { 1 } else { 4 });
        let scene = Stage::scene().with_output("color", samples).with_attribute("shoulder", 0.8_f32);
        self.is_standard = Graph::chain([scene, Stage::display()]).and_then(|graph| self.set_graph(graph)).is_ok();
    }

    /// Goes back to the default graph.
    pub fn reset(&mut self) {
        (self.graph, self.plan, self.is_standard) = (Graph::default(), None, false);
    }

    /// Gives an attribute another value of the same type. Nothing is compiled or allocated.
    pub fn set_attribute(&mut self, stage: &str, attribute: &str, value: Value) -> Result<(), GraphError> {
        self.graph.set_attribute(stage, attribute, value)?;
        // A snapshot carries no values for the default graph.
        self.plan.get_or_insert_with(|| Arc::new(GraphPlan::of_default_graph()));
        Ok(())
    }

    /// Whether a scene in two dimensions is to be drawn by the default graph instead.
    pub fn is_standard(&self) -> bool {
        self.is_standard
    }

    /// Fills in a snapshot's part, which is the default graph until then.
    pub fn write(&self, frame: &mut GraphState) {
        frame.plan.clone_from(&self.plan);
        frame.values.clear();
        let stages = self.graph.stages.iter().filter(|_| self.plan.is_some());
        frame.values.extend(stages.flat_map(|stage| &stage.attributes).map(|(_, value)| *value));
    }
}
