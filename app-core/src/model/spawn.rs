//! Putting a model and its copies into a scene, and taking them out again.

use std::sync::Arc;

use framewright_protocol::{
    Handle, Material, MaterialHandle, Mesh, MeshHandle, ModelParts, PinnedTransform, Texture, TextureHandle,
    material_textures_mut, slot_of,
};
use glam::{Affine3, Affine3A};

use super::{Model, ModelInstance, Part, finite, visibility::Visibility};
use crate::scene::{Group, Scene, SceneError, SceneObject, check};

/// A model's meshes, textures and materials in one scene, which all of its copies there share.
#[derive(Clone, Debug)]
pub struct ModelAssets {
    pub(super) model: Model,
    /// By the slot that each has in the model, like `textures` and `materials`.
    pub(super) meshes: Vec<MeshHandle>,
    pub(super) textures: Vec<TextureHandle>,
    pub(super) materials: Vec<MaterialHandle>,
    /// Each mesh with each material that a part gives it.
    pairs: Arc<[(MeshHandle, MaterialHandle)]>,
    /// Those of the model's earlier versions that the game still used when they were replaced.
    pub(super) outdated: Group,
}

impl ModelAssets {
    /// The model that they came from.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// Its meshes, textures and materials, to be removed with the rest of a level.
    pub fn group(&self) -> Group {
        let mut group = self.outdated.clone();
        group.extend(self.meshes.iter().copied());
        group.extend(self.textures.iter().copied());
        group.extend(self.materials.iter().copied());
        group
    }

    pub(super) fn none_of(model: &Model) -> Self {
        let (meshes, textures, materials, pairs, outdated) = Default::default();
        Self { model: model.clone(), meshes, textures, materials, pairs, outdated }
    }

    pub(super) fn shown_by(&self, part: &Part, variant: Option<usize>) -> (MeshHandle, MaterialHandle) {
        let mapping = part.mappings.iter().flat_map(|it| &**it).find(|(own, ..)| Some(*own) == variant);
        let (mesh, material) = mapping.map_or((part.mesh, part.material), |&(_, mesh, material)| (mesh, material));
        (self.meshes[slot_of(mesh)], self.materials[slot_of(material)])
    }

    /// One of the model's own materials, with the scene's textures in it.
    pub(super) fn adapted(&self, material: &Material) -> Material {
        let mut material = material.clone();
        material_textures_mut(&mut material).flatten().for_each(|it| it.texture = self.textures[slot_of(it.texture)]);
        material
    }
}

impl Scene {
    /// Adds a model's meshes, textures and materials, without copying vertices or texels. Nothing shows until
    /// it is spawned, but the next frame starts uploading it and compiling its pipelines.
    pub fn add_model(&mut self, model: &Model) -> Result<ModelAssets, SceneError> {
        let mut assets = ModelAssets::none_of(model);
        match self.add_assets(&model.0.assets, &mut assets) {
            Ok(()) => self.announce(&mut assets).map(|()| assets),
            Err(error) => self.remove_model(&assets).and(Err(error)),
        }
    }

    /// Removes what [`Self::add_model`] added, unless a copy or anything else still uses some of it.
    pub fn remove_model(&mut self, assets: &ModelAssets) -> Result<(), SceneError> {
        self.check_assets(assets)?;
        self.remove_group(&assets.group())
    }

    pub(super) fn check_assets(&self, assets: &ModelAssets) -> Result<(), SceneError> {
        assets.materials.iter().try_for_each(|&it| self.check_handle(it))?;
        assets.textures.iter().try_for_each(|&it| self.check_handle(it))?;
        assets.meshes.iter().try_for_each(|&it| self.check_handle(it))
    }

    /// Names the assets, and has the next frame prepare them.
    pub(super) fn announce(&mut self, assets: &mut ModelAssets) -> Result<(), SceneError> {
        let model = &assets.model.0;
        self.share_names(&model.assets, &assets.meshes)?;
        self.share_names(&model.assets, &assets.textures)?;
        self.share_names(&model.assets, &assets.materials)?;
        let mut pairs = Vec::from_iter(model.parts.iter().map(|part| assets.shown_by(part, None)));
        pairs.sort_unstable();
        pairs.dedup();
        assets.pairs = pairs.into();
        self.new_models.push(ModelParts { pairs: Arc::clone(&assets.pairs), lights: Vec::new() });
        Ok(())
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
        let exists = index < assets.model.0.scenes.len();
        check::that(exists, "the index", "that of one of the model's scenes")?;
        let mut copy = self.empty_copy(&assets.model, index, finite(world_from_model.into())?);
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

    /// At rest, and with nothing in the scene yet.
    pub(super) fn empty_copy(&self, model: &Model, scene: usize, transform: Affine3) -> ModelInstance {
        let nodes = model.0.nodes.len();
        ModelInstance {
            model: model.clone(),
            world_from_model: PinnedTransform { transform, origin: self.origin() },
            scene_origin: self.shared_origin.clone(),
            poses: model.0.rest.clone(),
            shown: model.0.shown_in(&model.0.scenes[scene]),
            changed: vec![true; nodes],
            model_from_node: vec![Affine3A::IDENTITY; nodes],
            visibility: Visibility::new(nodes),
            moved: true,
            posed: true,
            instances: Vec::new(),
            lights: Vec::new(),
            carried: Vec::new(),
            scene,
            variant: None,
            former: Vec::new(),
            palette: Vec::new(),
        }
    }

    fn add_assets(&mut self, owner: &Self, assets: &mut ModelAssets) -> Result<(), SceneError> {
        for (mesh, _) in owner.iter::<Mesh>() {
            assets.meshes.push(self.share_mesh(owner, mesh, None)?);
        }
        for (_, texture) in owner.iter::<Texture>() {
            assets.textures.push(self.add_texture(texture.clone())?);
        }
        for (_, material) in owner.iter::<Material>() {
            assets.materials.push(self.add_material(assets.adapted(material))?);
        }
        Ok(())
    }

    fn share_names<T: SceneObject>(&mut self, owner: &Self, copies: &[Handle<T>]) -> Result<(), SceneError> {
        owner.iter::<T>().zip(copies).try_for_each(|((own, _), &copy)| self.share_name(copy, owner.shared_name(own)))
    }

    fn add_copy(&mut self, assets: &ModelAssets, copy: &mut ModelInstance) -> Result<(), SceneError> {
        let model = &*assets.model.0;
        for (index, part) in model.parts.iter().enumerate().filter(|(_, part)| copy.shown[part.node]) {
            let (mesh, material) = assets.shown_by(part, None);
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
        let live = |&(_, handle): &(usize, Handle<T>)| self.is_still_here(handle).map(|is| is.then_some(handle));
        handles.iter().rev().filter_map(|it| live(it).transpose()).collect()
    }
}
