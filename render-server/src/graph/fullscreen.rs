//! Stages that are one fragment shader: the user's, and all the built-in ones but the scene and bloom.

use framewright_shaders::FULLSCREEN;

use super::{
    frame::{StageFrame, StageRunner},
    setup::StageSetup,
};
use crate::gpu::{Pipeline, PipelineDesc, ShaderSource};

pub(super) struct Fullscreen(Pipeline);

impl Fullscreen {
    pub fn new(setup: &mut StageSetup<'_>, shader: ShaderSource) -> Self {
        Self(setup.render_pipeline(describe(shader, "fragment")))
    }
}

impl StageRunner for Fullscreen {
    fn run(&mut self, frame: &mut StageFrame<'_>) {
        let mut pass = frame.render_pass();
        pass.set_pipeline(&self.0);
        pass.draw(0..3, 0..1);
    }
}

/// Runs the fragment function `entry` for every pixel, when three vertices are drawn.
pub(super) fn describe(shader: ShaderSource, entry: &'static str) -> PipelineDesc {
    let desc = PipelineDesc::new("full-screen stage", shader.and_built_in(&[FULLSCREEN]));
    PipelineDesc { fragment_entry: Some(entry), ..desc }
}
