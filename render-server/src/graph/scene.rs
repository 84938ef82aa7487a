//! The scene stage. The graph only says where it is drawn: the Render stage does the drawing.

use framewright_protocol::{GraphPlan, Operation, Place, PlannedOutput, PlannedStep, Value};
use glam::UVec2;

use super::textures::{PassPlaces, Places, TexturePool};
use crate::gpu::{Attachments, DEPTH_FORMAT, DepthAttachment, PassFormat, Recorder};

/// What the scene will be drawn into.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SceneSetup {
    pub size: UVec2,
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

/// The passes that the graph needs of the scene, each with its depth buffer. They may share one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SceneTargets<'a> {
    pub color: Option<Attachments<'a>>,
    pub ids: Option<Attachments<'a>>,
}

/// Draws the scene. It is not called if the graph has no use for the scene.
pub(crate) type DrawScene<'a> = &'a mut dyn FnMut(&mut Recorder, SceneTargets<'_>);

/// Where a stage's attributes start among the values of all the graph's.
pub(super) fn first_value(plan: &GraphPlan, step: &PlannedStep) -> usize {
    plan.graph.stages()[..step.stage].iter().map(|stage| stage.attributes().len()).sum()
}

/// Colour, depth and id.
fn outputs(step: &PlannedStep) -> [Option<PlannedOutput>; 3] {
    std::array::from_fn(|port| step.outputs[port])
}

pub(super) fn setup(plan: &GraphPlan, pool: &TexturePool, values: &[Value]) -> SceneSetup {
    let step = plan.steps.iter().find(|step| *plan.graph.stages()[step.stage].operation() == Operation::Scene);
    let [color, depth, id] = step.map(outputs).unwrap_or_default();
    let format = match step.zip(color) {
        Some((step, color)) => PassPlaces::of_output(step, &color).format(plan, pool.target_format),
        None => PassFormat { depth: Some(DEPTH_FORMAT), ..PassFormat::color(pool.target_format) },
    };
    SceneSetup {
        size: pool.size(color.or(id).map_or(Place::Target, |output| output.drawn)),
        format,
        has_color: color.is_some(),
        keeps_depth: depth.is_some_and(|depth| depth.is_kept),
        ids: id.is_some(),
        shoulder: match step.and_then(|step| values.get(first_value(plan, step))) {
            Some(Value::F32(shoulder)) => shoulder.clamp(0.0, 1.0),
            _ => 1.0,
        },
    }
}

pub(super) fn targets<'a>(plan: &GraphPlan, step: &PlannedStep, places: Places<'a>) -> SceneTargets<'a> {
    // Samples that are not stored need never leave a tiled GPU's chip.
    let store = |is_kept| if is_kept { wgpu::StoreOp::Store } else { wgpu::StoreOp::Discard };
    let pass = |output: PlannedOutput, depth: Place, keeps_depth: bool| {
        let pass = PassPlaces { color: Some(output.drawn), depth: Some(depth), samples: output.format.samples };
        let mut attachments = places.attachments(plan, pass);
        if let Some(color) = &mut attachments.color {
            color.resolve = output.resolved.map(|place| places.view(place));
            color.ops.store = store(output.is_kept);
        }
        attachments.depth = Some(DepthAttachment::cleared(places.view(depth), store(keeps_depth)));
        attachments
    };
    let [color, depth, id] = outputs(step);
    SceneTargets {
        color: color.zip(depth).map(|(color, depth)| pass(color, depth.drawn, depth.is_kept)),
        ids: id.zip(step.id_depth).map(|(id, depth)| pass(id, Place::Texture(depth), false)),
    }
}
