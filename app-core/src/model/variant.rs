//! Variants: sets of materials that a copy can switch between.

use std::sync::Arc;

use framewright_protocol::{MaterialHandle, MeshHandle};

use super::{ModelAssets, ModelInstance, of_another_model};
use crate::scene::{Scene, SceneError, check};

/// What a part shows in each variant that changes it. The mesh differs too where the material needs other texture
/// coordinates or tangents.
pub(crate) type VariantMappings = Arc<[(usize, MeshHandle, MaterialHandle)]>;

impl Scene {
    /// Gives a copy the materials of the one of [`Model::variants`](super::Model::variants) at `index`, or with `None`
    /// those that it was spawned with, and [updates](Self::update_model) it. Parts that no variant changes are left alone.
    pub fn set_model_variant(
        &mut self,
        assets: &ModelAssets,
        copy: &mut ModelInstance,
        index: Option<usize>,
    ) -> Result<(), SceneError> {
        let model = &*assets.model().0;
        if assets.model().id() != copy.model.id() {
            return Err(of_another_model("the copy"));
        }
        let exists = index.is_none_or(|index| index < model.variants.len());
        check::that(exists, "the index", "that of one of the model's variants")?;
        let mut dressed = Vec::new();
        for &(part, handle) in &copy.instances {
            let part = &model.parts[part];
            if part.mappings.is_none() {
                continue;
            }
            let mut instance = *self.get(handle)?;
            (instance.mesh, instance.material) = assets.shown_by(part, index);
            self.check(&instance)?;
            dressed.push((part.node, handle, instance));
        }

        // All that can fail is behind once this has passed.
        self.update_model(copy)?;
        copy.variant = index;
        for (node, handle, instance) in dressed {
            self.set(handle, instance)?;
            // Another mesh resets the pose.
            copy.edit(node);
        }
        self.update_model(copy)
    }
}
