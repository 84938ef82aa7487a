//! Putting a model and its copies into a scene, and taking them out again.

use std::sync::Arc;

use framewright_protocol::{
    Handle, Material, MaterialHandle, Mesh, MeshHandle, ModelParts, PinnedTransform, Texture, TextureHandle,
    material_textures_mut, slot_of, textures_of,
};
use glam::{Affine3, Affine3A};

use super::{Model, ModelInstance, finite, visibility::Visibility};
use crate::scene::{Scene, SceneError, SceneObject};

/// A model's meshes, textures and materials in one scene, which all of its copies there share.
#[derive(Clone, Debug)]
pub struct ModelAssets {
    model: Model,
    /// By the slot that each has in the model, like `textures` and `materials`.
    pub(super) meshes: Vec<MeshHandle>,
    textures: Vec<TextureHandle>,
    pub(super) materials: Vec<MaterialHandle>,
    /// Each mesh with each material that a part gives it.
    pairs: Arc<[(MeshHandle, MaterialHandle)]>,
}

impl ModelAssets {
    /// The model that they came from.
    pub fn model(&self) -> &Model {
        &self.model
    }
}

impl Scene {
    /// Adds a model's meshes, textures and materials, without copying vertices or texels. Nothing shows until
    /// it is spawned, but the next frame starts uploading it and compiling its pipelines.
    pub fn add_model(&mut self, model: &Model) -> Result<ModelAssets, SceneError> {
        let mut assets = ModelAssets {
            model: model.clone(),
            pairs: Arc::default(),
            meshes: Vec::new(),
            textures: Vec::new(),
            materials: Vec::new(),
        };
        if let Err(error) = self.add_assets(&model.0.assets, &mut assets) {
            return self.remove_model(&assets).and(Err(error));
        }
        let parts = model.0.parts.iter();
        let mut parts =
            Vec::from_iter(parts.map(|it| (assets.meshes[slot_of(it.mesh)], assets.materials[slot_of(it.material)])));
        parts.sort_unstable();
        parts.dedup();
        assets.pairs = parts.into();
        self.new_models.push(ModelParts { pairs: Arc::clone(&assets.pairs), lights: Vec::new() });
        Ok(assets)
    }

    /// Removes what [`Self::add_model`] added, unless a copy or anything else still uses some of it.
    pub fn remove_model(&mut self, assets: &ModelAssets) -> Result<(), SceneError> {
        let mut own_uses = Vec::new();
        for &material in &assets.materials {
            self.check_uses(material, 0)?;
            own_uses.extend(textures_of(self.get(material)?));
        }
        own_uses.sort_unstable();
        for texture in &assets.textures {
            let uses =
                own_uses.partition_point(|used| used <= texture) - own_uses.partition_point(|used| used < texture);
            self.check_uses(*texture, uses as u32)?;
        }
        self.remove_many(&assets.meshes)?;
        self.remove_many(&assets.materials)?;
        self.new_models.retain(|parts| !Arc::ptr_eq(&parts.pairs, &assets.pairs));
        self.remove_many(&assets.textures)
    }

    /// Places a copy of a model's default scene in the world, at rest, with its lights. Each instance and light
    /// is [named](Self::name) after its node.
    pub fn spawn_model(
        &mut self,
        assets: &ModelAssets,
        world_from_model: impl Into<Affine3>,
    ) -> Result<ModelInstance, SceneError> {
        self.spawn_model_scene(assets, assets.model.0.default_scene, world_from_model)
    }

    /// Like [`Self::spawn_model`], for the one of [`Model::scenes`] at `index`.
    pub fn spawn_model_scene(
        &mut self,
        assets: &ModelAssets,
        index: usize,
        world_from_model: impl Into<Affine3>,
    ) -> Result<ModelInstance, SceneError> {
        let model = &*assets.model.0;
        let no_such_scene = SceneError::OutOfRange { what: "the index", expected: "that of one of the model's scenes" };
        let mut copy = ModelInstance {
            model: assets.model.clone(),
            world_from_model: PinnedTransform { transform: finite(world_from_model.into())?, origin: self.origin() },
            scene_origin: self.shared_origin.clone(),
            poses: model.rest.clone(),
            shown: model.shown_in(model.scenes.get(index).ok_or(no_such_scene)?),
            changed: vec![true; model.nodes.len()],
            model_from_node: vec![Affine3A::IDENTITY; model.nodes.len()],
            visibility: Visibility::new(model.nodes.len()),
            moved: true,
            posed: true,
            instances: Vec::new(),
            lights: Vec::new(),
            palette: Vec::new(),
        };
        match self.add_copy(assets, &mut copy) {
            Ok(()) => Ok(copy),
            Err(error) => self.despawn_model(&copy).and(Err(error)),
        }
    }

    /// Removes a copy's instances and lights. Some of them may have been removed by hand, but not all.
    pub fn despawn_model(&mut self, copy: &ModelInstance) -> Result<(), SceneError> {
        let (instances, lights) = (self.still_live(&copy.instances)?, self.still_live(&copy.lights)?);
        if instances.len() + lights.len() == 0 && copy.instances.len() + copy.lights.len() > 0 {
            return Err(SceneError::StaleHandle { kind: "copy of a model" });
        }
        self.new_models.retain(|parts| parts.lights.first().is_none_or(|light| !lights.contains(light)));
        self.remove_many(&instances)?;
        self.remove_many(&lights)
    }

    fn add_assets(&mut self, owner: &Self, assets: &mut ModelAssets) -> Result<(), SceneError> {
        for (mesh, _) in owner.iter::<Mesh>() {
            assets.meshes.push(self.share_mesh(owner, mesh)?);
        }
        for (_, texture) in owner.iter::<Texture>() {
            assets.textures.push(self.add_texture(texture.clone())?);
        }
        for (_, material) in owner.iter::<Material>() {
            let mut material = material.clone();
            material_textures_mut(&mut material)
                .flatten()
                .for_each(|used| used.texture = assets.textures[slot_of(used.texture)]);
            assets.materials.push(self.add_material(material)?);
        }
        self.share_names(owner, &assets.meshes)?;
        self.share_names(owner, &assets.textures)?;
        self.share_names(owner, &assets.materials)
    }

    fn share_names<T: SceneObject>(&mut self, owner: &Self, copies: &[Handle<T>]) -> Result<(), SceneError> {
        owner.iter::<T>().zip(copies).try_for_each(|((own, _), &copy)| self.share_name(copy, owner.shared_name(own)))
    }

    fn add_copy(&mut self, assets: &ModelAssets, copy: &mut ModelInstance) -> Result<(), SceneError> {
        let model = &*assets.model.0;
        for (index, part) in model.parts.iter().enumerate().filter(|(_, part)| copy.shown[part.node]) {
            let (mesh, material) = (assets.meshes[slot_of(part.mesh)], assets.materials[slot_of(part.material)]);
            let instance = self.spawn(mesh, material, Affine3::IDENTITY)?;
            copy.instances.push((index, instance));
            self.share_name(instance, Some(&model.nodes[part.node].name))?;
        }
        for (index, (node, light)) in model.lights.iter().enumerate().filter(|(_, (node, _))| copy.shown[*node]) {
            let light = self.add_light(*light)?;
            copy.lights.push((index, light));
            self.share_name(light, Some(&model.nodes[*node].name))?;
        }
        if !copy.lights.is_empty() {
            let lights = copy.lights.iter().map(|&(_, light)| light).collect();
            self.new_models.push(ModelParts { pairs: Arc::clone(&assets.pairs), lights });
        }
        self.update_model(copy)
    }

    /// In reverse, so that after a failed spawn later objects get the slots that they would have had.
    fn still_live<T: SceneObject>(&self, handles: &[(usize, Handle<T>)]) -> Result<Vec<Handle<T>>, SceneError> {
        let live = |&(_, handle): &(usize, Handle<T>)| match self.get(handle) {
            Err(SceneError::StaleHandle { .. }) => None,
            found => Some(found.map(|_| handle)),
        };
        handles.iter().rev().filter_map(live).collect()
    }
}
