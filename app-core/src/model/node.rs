//! A node's name, and what can change about it.

use framewright_protocol::{SceneId, Transform};

use crate::scene::{SceneError, check};

/// Names a node of one [`Model`](super::Model), in all of that model's copies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId {
    pub(crate) model: SceneId,
    pub(crate) index: usize,
}

/// What can change about a node.
#[derive(Clone, Debug)]
pub(crate) struct NodePose {
    pub transform: Transform,
    /// One for each morph target of the node's meshes.
    pub weights: Vec<f32>,
    /// Off, it hides all below it too.
    pub visible: bool,
}

impl NodePose {
    pub(super) fn set_weights(&mut self, weights: &[f32]) -> Result<(), SceneError> {
        check::length("the node's morph weights", weights.len(), self.weights.len() as u64)?;
        check::finite(weights.iter().all(|weight| weight.is_finite()), "a morph weight")?;
        self.weights.copy_from_slice(weights);
        Ok(())
    }
}

pub(crate) fn of_another_model(what: &'static str) -> SceneError {
    SceneError::OutOfRange { what, expected: "one of this model's" }
}
