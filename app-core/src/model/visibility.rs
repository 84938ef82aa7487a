//! Hiding a copy's instances and lights with their nodes. They stay in the scene, so that their handles hold.

use framewright_protocol::{InstanceHandle, LayerMask, LightHandle};

use crate::scene::{Scene, SceneError};

/// Which of a copy's nodes are hidden, and what the scene is to get back when they show again.
pub(super) struct Visibility {
    /// By node: whether it and all above it are visible.
    nodes: Vec<bool>,
    /// Whether the scene has yet to follow `nodes`.
    has_changed: bool,
    /// What each hidden instance gets back, as `intensities` has for lights. Both are empty until something is hidden.
    masks: Vec<Option<LayerMask>>,
    intensities: Vec<Option<f32>>,
}

impl Visibility {
    pub fn new(nodes: usize) -> Self {
        Self { nodes: vec![true; nodes], has_changed: false, masks: Vec::new(), intensities: Vec::new() }
    }

    /// Parents must come before their children.
    #[inline]
    pub fn set(&mut self, node: usize, parent: Option<usize>, visible: bool) {
        let visible = visible && parent.is_none_or(|parent| self.nodes[parent]);
        self.has_changed |= std::mem::replace(&mut self.nodes[node], visible) != visible;
    }

    /// Takes the copy's instances and lights, each with its node.
    /// Touches only what is on a changed node, whose handles the copy's moves have already checked.
    pub fn show_and_hide(
        &mut self,
        scene: &mut Scene,
        instances: impl ExactSizeIterator<Item = (usize, InstanceHandle)>,
        lights: impl ExactSizeIterator<Item = (usize, LightHandle)>,
    ) -> Result<(), SceneError> {
        let Self { nodes, has_changed, masks, intensities } = self;
        if !std::mem::take(has_changed) {
            return Ok(());
        }
        masks.resize(instances.len(), None);
        for ((node, handle), kept) in instances.zip(masks) {
            if nodes[node] == kept.is_some() {
                scene.update(handle, |instance| toggle(&mut instance.mask, kept, LayerMask::NONE))?;
            }
        }
        intensities.resize(lights.len(), None);
        for ((node, handle), kept) in lights.zip(intensities) {
            if nodes[node] == kept.is_some() {
                scene.update(handle, |light| toggle(&mut light.intensity, kept, 0.0))?;
            }
        }
        Ok(())
    }
}

/// Puts back what was kept, or else keeps `value` and turns it `off`.
fn toggle<T>(value: &mut T, kept: &mut Option<T>, off: T) {
    match kept.take() {
        Some(earlier) => *value = earlier,
        None => *kept = Some(std::mem::replace(value, off)),
    }
}
