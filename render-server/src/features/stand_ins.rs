//! The list in which features and passes name the pipelines that must always be ready.

use std::sync::Arc;

use framewright_protocol::{Material, Shader, Topology};

use crate::gpu::{PassFormat, Pipeline};

/// Where a pipeline may be drawn with.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum DrawnIn {
    /// Those that cameras draw colour in: the scene's, a texture's and both eyes'.
    Cameras,
    /// Those that draw straight into a window.
    Hud,
    Only(PassFormat),
}

pub(super) type StandInList = Vec<(Pipeline, DrawnIn)>;

/// Takes the general pipelines for one custom material, or for all that is built in.
pub struct StandIns<'a> {
    /// Nothing says whether it is for meshes or sprites but the type that its `shade` takes.
    pub(super) custom: Option<(&'a Material, &'a Arc<Shader>)>,
    /// Those that the scene's meshes have had.
    pub(super) topologies: &'a [Topology],
    pub(super) list: StandInList,
}

impl StandIns<'_> {
    pub(crate) fn add(&mut self, pipeline: &Pipeline, passes: DrawnIn) {
        self.list.push((pipeline.clone().standing_in(), passes));
    }
}
