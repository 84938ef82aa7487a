//! The shader of a tone-mapping stage, for its curve and for what it reads.

use framewright_protocol::{GraphPlan, PlannedStep, ToneMapper};
use framewright_shaders::post::{TONE_MAP, TONE_MAP_PIXELS, TONE_MAP_SAMPLES};

use crate::gpu::ShaderSource;

pub(super) fn shader(mapper: ToneMapper, plan: &GraphPlan, step: &PlannedStep) -> ShaderSource {
    let curve = format!("fn curve(exposed: vec3f) -> vec3f {{ return {mapper}(exposed); }}");
    let Some(samples) = step.samples else { return ShaderSource::built_in(&[TONE_MAP, &curve, TONE_MAP_PIXELS]) };
    let count = plan.textures[samples].format.samples;
    let merged = if samples == step.inputs[0].texture { "mean" } else { "textureLoad(color, at, 0)" };
    let header = format!("const SAMPLES = {count};\nfn merged(at: vec2u, mean: vec4f) -> vec4f {{ return {merged}; }}");
    ShaderSource::built_in(&[TONE_MAP, &curve, &header, TONE_MAP_SAMPLES])
}
