//! Makes the edges of masked materials opaque in front of a transparent background.
//!
//! Under MSAA such an edge covers as many samples as its alpha says, and leaves that alpha in them too. So once the opaque
//! meshes are drawn, every sample that has a depth is given an alpha of 1.

use framewright_shaders::{FULLSCREEN, OPAQUE};

use crate::{
    features::feature::FeatureSetup,
    gpu::{DepthState, Pipeline, PipelineDesc, ShaderSource, TrackedPass},
    phase::{PhaseItem, SortKey},
    view::{View, ViewKind},
};

pub(super) struct CutOutEdges(pub Pipeline);

impl CutOutEdges {
    /// It follows every mesh of the opaque phase.
    pub const ITEM: PhaseItem = PhaseItem { sort_key: SortKey::by_state(u32::MAX, 0), draw_key: 0 };

    pub fn new(setup: &FeatureSetup<'_>) -> Self {
        Self(setup.pipeline(PipelineDesc {
            depth: DepthState { compare: wgpu::CompareFunction::Less, ..DepthState::TRANSPARENT },
            color_writes: wgpu::ColorWrites::ALPHA,
            ..PipelineDesc::new("cut-out edges", ShaderSource::built_in(&[FULLSCREEN, OPAQUE]))
        }))
    }

    pub fn matter_in(view: &View) -> bool {
        view.kind() == ViewKind::Color && view.format.samples > 1 && view.uniform.background.w < 1.0
    }

    pub fn draw(&self, pass: &mut TrackedPass<'_>) {
        if pass.format().color.is_some() {
            pass.require_pipeline(&self.0);
            pass.draw(0..3, 0..1);
        }
    }
}
