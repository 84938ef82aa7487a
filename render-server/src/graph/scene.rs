//! The scene stage. The graph only says where it is drawn, and `passes` declares the nodes that draw it.

use framewright_protocol::{GraphPlan, Operation, PlannedOutput, PlannedStep, Value};

use super::textures::PassPlaces;
use crate::gpu::{DEPTH_FORMAT, PassFormat};

/// What the scene will be drawn into, in every window.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SceneSetup {
    /// That of the colour pass.
    pub format: PassFormat,
    /// Whether that pass is drawn at all.
    pub has_color: bool,
    /// Whether a later stage reads the depth buffer.
    pub keeps_depth: bool,
    /// Whether a later stage reads object ids.
    pub ids: bool,
    /// The brightness from which light rolls off towards white. At 1 none does.
    pub shoulder: f32,
}

/// Where a stage's attributes start among the values of all the graph's.
pub(super) fn first_value(plan: &GraphPlan, step: &PlannedStep) -> usize {
    plan.graph.stages()[..step.stage].iter().map(|stage| stage.attributes().len()).sum()
}

/// The scene's step if the graph has a use for it, and its colour, depth and id.
pub(super) fn outputs(plan: &GraphPlan) -> (Option<&PlannedStep>, [Option<PlannedOutput>; 3]) {
    let step = plan.steps.iter().find(|step| *plan.graph.stages()[step.stage].operation() == Operation::Scene);
    (step, std::array::from_fn(|port| step?.outputs[port]))
}

pub(super) fn setup(plan: &GraphPlan, target_format: wgpu::TextureFormat, values: &[Value]) -> SceneSetup {
    let (step, [color, depth, id]) = outputs(plan);
    SceneSetup {
        format: match step.zip(color) {
            Some((step, color)) => PassPlaces::of_output(step, &color).format(plan, target_format),
            None => PassFormat { depth: Some(DEPTH_FORMAT), ..PassFormat::color(target_format) },
        },
        has_color: color.is_some(),
        keeps_depth: depth.is_some_and(|depth| depth.is_kept),
        ids: id.is_some(),
        shoulder: match step.and_then(|step| values.get(first_value(plan, step))) {
            Some(Value::F32(shoulder)) => shoulder.clamp(0.0, 1.0),
            _ => 1.0,
        },
    }
}
