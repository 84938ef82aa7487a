//! Hiding a copy's instances and lights with their nodes. They stay in the scene, so that their handles hold.

use super::ModelInstance;
use crate::scene::{HiddenBy, Scene, SceneError};

/// Which of a copy's nodes are hidden.
pub(super) struct Visibility {
    /// By node: whether it and all above it are visible.
    nodes: Vec<bool>,
    /// Whether the scene has yet to follow `nodes`.
    has_changed: bool,
    /// What each hidden light gets back. It is empty until something is hidden.
    intensities: Vec<Option<f32>>,
}

impl Visibility {
    pub fn new(nodes: usize) -> Self {
        Self { nodes: vec![true; nodes], has_changed: false, intensities: Vec::new() }
    }

    /// Parents must come before their children.
    #[inline]
    pub fn set(&mut self, node: usize, parent: Option<usize>, visible: bool) {
        let visible = visible && parent.is_none_or(|parent| self.nodes[parent]);
        self.has_changed |= std::mem::replace(&mut self.nodes[node], visible) != visible;
    }

    /// Has the next update look at every object.
    pub fn touch(&mut self) {
        self.has_changed = true;
    }

    /// Until the nodes are next set.
    pub fn show_all(&mut self) {
        self.nodes.fill(true);
        self.touch();
    }
}

impl ModelInstance {
    /// Only changes what is on a changed node, whose handles the copy's moves have already checked.
    pub(super) fn show_and_hide(&mut self, scene: &mut Scene) -> Result<(), SceneError> {
        let (Visibility { nodes, has_changed, intensities }, model) = (&mut self.visibility, &self.model.0);
        if !std::mem::take(has_changed) {
            return Ok(());
        }
        for &(part, instance) in &self.instances {
            scene.set_hidden(instance, HiddenBy::Node, !nodes[model.parts[part].node]);
        }
        self.carried.iter().for_each(|&(node, thing)| thing.set_hidden(scene, !nodes[node]));
        intensities.resize(self.lights.len(), None);
        for (&(light, handle), kept) in self.lights.iter().zip(intensities) {
            if nodes[model.lights[light].0] == kept.is_some() {
                scene.update(handle, |light| match kept.take() {
                    Some(earlier) => light.intensity = earlier,
                    None => *kept = Some(std::mem::take(&mut light.intensity)),
                })?;
            }
        }
        Ok(())
    }
}
