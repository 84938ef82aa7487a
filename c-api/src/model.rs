//! glTF models

use std::ffi::CString;

use framewright::{
    Scene,
    glam::Vec3,
    model::{AnimationPlayer, Attachment, ImportOptions, Model, ModelAssets, ModelInstance, NodeId},
};

use crate::{
    boundary::{Array, ArrayOut, Error, Id, In, Kind, Mirror, Out, Raw, Registered, Registry, Result, Str, c_string},
    handle::{fw_id, fw_instance, fw_model, fw_model_assets, fw_model_instance, fw_scene},
    input::{Source, fw_file},
    math::{fw_mat4, fw_vec3},
    scene::{SceneState, Table},
    status::{call, fw_status},
};

/// A model, with the lists that its `fw_model_info` points to.
pub struct ModelState {
    pub model: Model,
    lists: [Strings; 4],
    durations: Vec<f64>,
}

impl Registered for ModelState {
    fn registry() -> &'static Registry<Self> {
        static ALL: Registry<ModelState> = Registry::new();
        &ALL
    }
}

/// A `const char *const *`, with what it points to.
#[derive(Default)]
pub struct Strings {
    pub pointers: Vec<Str>,
    _texts: Vec<CString>,
}

// SAFETY: The pointers are to the texts beside them, which never change.
unsafe impl Send for Strings {}

impl<S: std::fmt::Display> FromIterator<S> for Strings {
    fn from_iter<I: IntoIterator<Item = S>>(texts: I) -> Self {
        let texts: Vec<_> = texts.into_iter().map(c_string).collect();
        Self { pointers: texts.iter().map(|text| Str::of(text)).collect(), _texts: texts }
    }
}

/// The models in one scene.
#[derive(Default)]
pub struct Models {
    assets: Table<ModelAssets>,
    /// Each copy's place in `copies`.
    places: Table<ModelInstance, usize>,
    /// In one list, so that threads can share their animation.
    pub copies: Vec<(ModelInstance, CopyState)>,
}

/// What is kept beside a model's copy.
pub struct CopyState {
    handle: fw_model_instance,
    assets: fw_model_assets,
    pub player: AnimationPlayer,
    pub is_animated: bool,
    /// The animations of other models that are known to move it.
    pub borrowed: Vec<framewright::model::Animation>,
}

impl Models {
    pub fn copy(&mut self, copy: fw_model_instance) -> Result<&mut (ModelInstance, CopyState)> {
        Ok(&mut self.copies[*self.places.get(copy)?])
    }

    pub fn contains(&mut self, object: fw_id) -> bool {
        self.assets.get(object.into()).is_ok() || self.places.get(object.into()).is_ok()
    }

    pub fn remove_assets(&mut self, scene: &mut Scene, assets: fw_model_assets) -> Result {
        if self.copies.iter().any(|(_, copy)| copy.assets.id == assets.id) {
            return Err(Error::new(fw_status::InUse, "the model still has a copy in the scene: remove that first"));
        }
        scene.remove_model(self.assets.get(assets)?)?;
        self.assets.remove(assets);
        Ok(())
    }

    pub fn despawn(&mut self, scene: &mut Scene, copy: fw_model_instance) -> Result {
        let place = *self.places.get(copy)?;
        // Its parts may all have been removed by hand, and it must still be possible to be rid of it.
        let parts = &self.copies[place].0;
        if parts.instances().any(|(_, it)| scene.contains(it)) || parts.lights().any(|(_, it)| scene.contains(it)) {
            scene.despawn_model(parts)?;
        }
        self.places.remove(copy);
        self.copies.swap_remove(place);
        if let Some((_, moved)) = self.copies.get(place) {
            *self.places.get(moved.handle)? = place;
        }
        Ok(())
    }

    /// Calls `work` with a copy, and with what `thing` names.
    fn with_attachment(
        &mut self,
        holder: fw_model_instance,
        thing: fw_id,
        work: impl FnOnce(&mut ModelInstance, Attachment<'_>) -> Result,
    ) -> Result {
        let thing = match Kind::of(thing)? {
            Kind::Light => Attachment::Light(Id::from(thing).handle()?),
            Kind::ModelInstance => {
                let places = [*self.places.get(holder)?, *self.places.get(thing.into())?];
                let pair =
                    self.copies.get_disjoint_mut(places).map_err(|_| Error::invalid("a copy cannot carry itself"));
                return pair.and_then(|[holder, thing]| work(&mut holder.0, Attachment::Model(&thing.0)));
            }
            _ => Attachment::Instance(Id::from(thing).handle()?),
        };
        work(&mut self.copy(holder)?.0, thing)
    }
}

/// A node by its place in `fw_model_info`'s `node_names`.
pub fn node_at(copy: &ModelInstance, node: u32) -> Result<NodeId> {
    let found = copy.model().nodes().nth(node as usize).map(|(id, _)| id);
    let count = copy.model().nodes().len();
    found.ok_or_else(|| Error::invalid(format_args!("there is no node {node}: the model has {count}")))
}

/// A glTF file, and what its import may reach and spend. The default limits lie well above real assets.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_model_desc {
    pub struct_size: usize,
    /// A `.gltf` or `.glb` file.
    pub file: fw_file,
    /// Where relative URIs start. Null is the file's own folder, or for bytes none.
    pub folder: Str,
    /// More folders that URIs may reach into. The network is never reached.
    pub allowed_folders: Array<Str>,
    /// How many of those there are.
    pub allowed_folder_count: usize,
    /// The most bytes that are read, plus all that they are decoded into.
    pub max_bytes: u64,
    /// The most nodes.
    pub max_nodes: u32,
    /// The longest chain of parents and children.
    pub max_depth: u32,
    /// The most meshes placed.
    pub max_instances: u32,
    /// The longest side of a picture.
    pub max_image_size: u32,
    /// Whether a broken part refuses the whole model. By default the part is left out or mended, with a warning.
    pub strict: Raw<bool>,
}

mirror!(
    fw_model_desc = ImportOptions [max_bytes, max_nodes, max_depth, max_instances, max_image_size, strict],
    |_| {
        struct_size: size_of::<Self>(),
        file: fw_file::NONE,
        folder: Str::NULL,
        allowed_folders: Array::NULL,
        allowed_folder_count: 0,
    },
    |desc| {
        let mut options = ImportOptions::default();
        options.folder = desc.folder.optional("folder")?.map(Into::into);
        let path = |folder: Str| folder.read("the folder").map(Into::into);
        options.allowed_folders = desc.allowed_folders.collect("allowed_folders", desc.allowed_folder_count, path)?;
        options
    }
);
descriptor!(fw_model_desc = Self::of(&ImportOptions::default()));

/// What a model holds. Its pointers last as long as the model, and a name can be empty.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_model_info {
    pub struct_size: usize,
    /// The lowest corner of the box around it at rest. Both corners are zero if it shows nothing.
    pub bounds_min: fw_vec3,
    /// The highest corner of that box.
    pub bounds_max: fw_vec3,
    /// Calls take a node by its place here. Parents come before their children.
    pub node_names: Array<Str>,
    /// How many nodes there are.
    pub node_count: usize,
    /// In the file's order.
    pub animation_names: Array<Str>,
    /// Each animation's length, in seconds.
    pub animation_durations: Array<f64>,
    /// How many animations there are.
    pub animation_count: usize,
    /// The file's sets of materials.
    pub variant_names: Array<Str>,
    /// How many variants there are.
    pub variant_count: usize,
    /// What the importer left out or mended, one line each.
    pub warnings: Array<Str>,
    /// How many warnings there are.
    pub warning_count: usize,
}

descriptor!(fw_model_info = Self::of([Vec3::ZERO; 2], &Default::default(), &[]));

impl fw_model_info {
    fn of([min, max]: [Vec3; 2], lists: &[Strings; 4], durations: &[f64]) -> Self {
        let [
            (node_names, node_count),
            (animation_names, animation_count),
            (variant_names, variant_count),
            (warnings, warning_count),
        ] = lists.each_ref().map(|list| (Array::of(&list.pointers), list.pointers.len()));
        Self {
            struct_size: size_of::<Self>(),
            bounds_min: min.into(),
            bounds_max: max.into(),
            node_names,
            node_count,
            animation_names,
            animation_durations: Array::of(durations),
            animation_count,
            variant_names,
            variant_count,
            warnings,
            warning_count,
        }
    }
}

/// Reads a glTF file. It needs no scene, so another thread can do it while frames go on.
#[unsafe(no_mangle)]
pub extern "C" fn fw_model_load(desc: In<fw_model_desc>, model: Out<fw_model>) -> fw_status {
    call(|| {
        model.put(|| {
            let desc = desc.get()?;
            let model = match desc.file.source()? {
                Source::Path(path) => Model::load_with(path, &desc.read()?)?,
                Source::Bytes(bytes) => Model::from_gltf(bytes, &desc.read()?)?,
            };
            let lists = [
                model.nodes().map(|(_, name)| name).collect(),
                model.animations().iter().map(|animation| animation.name()).collect(),
                model.variants().collect(),
                model.warnings().iter().collect(),
            ];
            let durations = model.animations().iter().map(|animation| animation.duration().as_secs_f64()).collect();
            Ok(ModelState { model, lists, durations }.register())
        })
    })
}

/// Frees a model. The scenes that it was added to keep what they need of it.
#[unsafe(no_mangle)]
pub extern "C" fn fw_model_destroy(model: fw_model) -> fw_status {
    call(|| model.destroy())
}

/// Lists what a model holds.
#[unsafe(no_mangle)]
pub extern "C" fn fw_model_get_info(model: fw_model, info: Out<fw_model_info>) -> fw_status {
    model.call(|state| {
        let bounds = state.model.bounds().map_or([Vec3::ZERO; 2], |bounds| [bounds.min, bounds.max]);
        info.fill(|| Ok(fw_model_info::of(bounds, &state.lists, &state.durations)))
    })
}

/// Adds a model's meshes, textures and materials. Nothing shows until it is spawned, but the next frame starts
/// uploading it and compiling its pipelines.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_add_model(scene: fw_scene, model: fw_model, assets: Out<fw_model_assets>) -> fw_status {
    scene.call(|SceneState { scene, models, .. }| {
        assets.put(|| model.with(|state| Ok(models.assets.insert(scene.add_model(&state.model)?))))
    })
}

/// Places a copy of a model in the world, at rest, with its lights.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_spawn_model(
    scene: fw_scene,
    assets: fw_model_assets,
    transform: fw_mat4,
    copy: Out<fw_model_instance>,
) -> fw_status {
    scene.call(|SceneState { scene, models, .. }| {
        copy.put(|| {
            let copy = scene.spawn_model(models.assets.get(assets)?, transform.affine()?)?;
            let handle = models.places.insert(models.copies.len());
            let state =
                CopyState { handle, assets, player: AnimationPlayer::new(), is_animated: false, borrowed: Vec::new() };
            models.copies.push((copy, state));
            Ok(handle)
        })
    })
}

/// Moves a model's copy.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_model_transform(
    scene: fw_scene,
    copy: fw_model_instance,
    transform: fw_mat4,
) -> fw_status {
    scene.call(|SceneState { scene, models, .. }| {
        let (copy, _) = models.copy(copy)?;
        let before = copy.transform();
        copy.set_transform(transform.affine()?)?;
        Ok(scene.update_model(copy).or_else(|error| copy.set_transform(before).and(Err(error)))?)
    })
}

/// Gives a copy the materials of the variant that has this name, or with null those that it was spawned with.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_model_variant(scene: fw_scene, copy: fw_model_instance, name: Str) -> fw_status {
    scene.call(|SceneState { scene, models, .. }| {
        let (copy, state) = &mut models.copies[*models.places.get(copy)?];
        let find = |name| {
            let index = copy.model().variants().position(|variant| variant == name);
            index.ok_or_else(|| Error::invalid(format_args!("the model has no variant {name:?}")))
        };
        let index = name.optional("name")?.map(find).transpose()?;
        Ok(scene.set_model_variant(models.assets.get(state.assets)?, copy, index)?)
    })
}

/// Gives the `total` of a copy's instances, and the first `capacity` of them: to outline it, repaint a part, or know
/// it in a pick.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_get_model_parts(
    scene: fw_scene,
    copy: fw_model_instance,
    capacity: usize,
    instances: ArrayOut<fw_instance>,
    total: Out<usize>,
) -> fw_status {
    scene.call(|state| {
        total.put(|| {
            let (copy, _) = state.models.copy(copy)?;
            instances
                .put("instances", capacity, 0, || Ok(copy.instances().map(|(_, instance)| Mirror::of(&instance))))?;
            Ok(copy.instances().len())
        })
    })
}

/// Gives the number of a copy's first node that has this name.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_find_node(scene: fw_scene, copy: fw_model_instance, name: Str, node: Out<u32>) -> fw_status {
    scene.call(|state| {
        node.put(|| {
            let name = name.read("name")?;
            let index = state.models.copy(copy)?.0.model().nodes().position(|node| node.1 == name);
            index
                .map(|index| index as u32)
                .ok_or_else(|| Error::invalid(format_args!("the model has no node {name:?}")))
        })
    })
}

/// Says where a copy's node is in the world, such as to shoot from a muzzle.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_get_world_from_node(
    scene: fw_scene,
    copy: fw_model_instance,
    node: u32,
    world_from_node: Out<fw_mat4>,
) -> fw_status {
    scene.call(|state| {
        let (copy, _) = state.models.copy(copy)?;
        world_from_node.put_from(|| Ok(copy.world_from_node(node_at(copy, node)?)?))
    })
}

/// Shows or hides the meshes and lights of a copy's node, and of all below it.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_node_visible(
    scene: fw_scene,
    copy: fw_model_instance,
    node: u32,
    visible: bool,
) -> fw_status {
    scene.call(|SceneState { scene, models, .. }| {
        let (copy, _) = models.copy(copy)?;
        let node = node_at(copy, node)?;
        let before = copy.is_visible(node)?;
        copy.set_visible(node, visible)?;
        Ok(scene.update_model(copy).or_else(|error| copy.set_visible(node, before).and(Err(error)))?)
    })
}

/// Has a node of `holder` carry an instance, a light or another copy at an offset, until that is detached or removed.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_attach(
    scene: fw_scene,
    holder: fw_model_instance,
    node: u32,
    thing: fw_id,
    node_from_thing: fw_mat4,
) -> fw_status {
    scene.call(|SceneState { scene, models, .. }| {
        models.with_attachment(holder, thing, |holder, thing| {
            Ok(scene.attach(holder, node_at(holder, node)?, thing, node_from_thing.affine()?)?)
        })
    })
}

/// Has `holder` let go of a thing, which stays where it is.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_detach(scene: fw_scene, holder: fw_model_instance, thing: fw_id) -> fw_status {
    scene.call(|SceneState { scene, models, .. }| {
        models.with_attachment(holder, thing, |holder, thing| {
            scene.detach(holder, thing);
            Ok(())
        })
    })
}
