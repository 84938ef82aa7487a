//! The retained scene, and the record of what changed in it.
//!
//! Every call checks its input before it changes anything, so the render side can trust a snapshot:
//! numbers are finite, indices are in range, and whatever a live object names is itself alive.

mod billboards;
pub(crate) mod check;
mod column;
mod dirty;
mod edit;
mod error;
mod group;
mod hidden;
mod marks;
mod moves;
mod names;
mod object;
mod origin;
mod parts;
mod placement;
#[cfg(feature = "capture")]
pub(crate) mod restore;
#[cfg(feature = "capture")]
pub(crate) mod rewind;
mod shader_files;
mod share;
pub mod sync;
mod table;
#[cfg(test)]
mod tests;
mod uses;

use std::{
    any::Any,
    collections::BTreeMap,
    fmt,
    sync::{Arc, OnceLock},
};

use framewright_protocol::{
    BouncedLight, Camera, CameraHandle, EditedTiles, Environment, FeatureData, InstanceData, Light, LightHandle,
    Limits, Line, Material, MaterialHandle, Mesh, MeshHandle, ModelParts, ObjectType, Pose, SceneId, Shader,
    ShaderHandle, Shading, SharedOrigin, SpriteStyle, SpriteStyleHandle, Still, Tables, Texture, TextureHandle, Value,
    for_each_kind,
};
use glam::{Affine3, DVec3, Vec2, Vec3};

use column::Column;
pub use error::SceneError;
pub use group::Group;
pub(crate) use hidden::HiddenBy;
pub(crate) use moves::{CheckedMoves, Moves};
pub use object::SceneObject;
use table::SceneTables;

/// Everything that is drawn.
///
/// A scene is retained: an object stays until it is removed, and a frame costs in proportion to what
/// changed. It belongs to no renderer, so it outlives a lost device or a failed render thread.
///
/// A call that returns an error leaves the scene as it was, bulk calls included.
///
/// ```
/// # use framewright_app::scene::*;
/// # use framewright_protocol::*;
/// let mut scene = Scene::new();
/// let mesh = scene.add_mesh(Mesh::sphere(0.5))?;
/// let paint = scene.add_material(Material::color(Color::RED))?;
/// let ball = scene.spawn(mesh, paint, Transform::IDENTITY)?;
///
/// scene.set_transform(ball, Transform::from_xyz(0.0, 1.0, 0.0))?;
/// scene.update(paint, |paint| paint.roughness = 0.1)?;
/// scene.remove(ball)?;
/// assert!(scene.set_transform(ball, Transform::IDENTITY).is_err());
/// # Ok::<(), SceneError>(())
/// ```
pub struct Scene {
    id: SceneId,
    /// Counts the snapshots taken, so that a renderer can tell whether it has seen them all.
    revision: u64,
    limits: Limits,
    tables: Tables<SceneTables>,
    spare_quads: billboards::SpareQuads,
    uncarried_sets: billboards::UncarriedSets,
    mesh_tiles: EditedTiles<Mesh>,
    texture_tiles: EditedTiles<Texture>,
    /// By texture slot. Only a scene that is rebuilt from snapshots has any.
    stills: BTreeMap<usize, Still>,
    /// In fixed coordinates, which [`origin`] describes along with the remainders.
    transforms: Column<Affine3>,
    remainders: Column<Vec3>,
    origin: Option<DVec3>,
    pub(crate) shared_origin: SharedOrigin,
    exact_positions: origin::ExactPositions,
    instance_data: Column<InstanceData>,
    poses: Column<Pose>,
    sprite_positions: Column<Vec2>,
    /// By mesh slot. Counting them takes a pass over the vertices.
    joint_counts: Vec<usize>,
    feature_data: Column<Option<FeatureData>>,
    environment: Environment,
    shadow_budget: Option<u64>,
    bounced_light: Option<BouncedLight>,
    lines: Vec<Line>,
    hidden: hidden::HiddenObjects,
    pub(crate) grips: crate::model::Grips,
    /// The models that have been added since the last snapshot.
    pub(crate) new_models: Vec<ModelParts>,
    moves: CheckedMoves,
    /// For `update_models`: the moves of each job, kept for their capacity.
    pub(crate) crowd_moves: Vec<CheckedMoves>,
    /// Started when a crowd first needs it. With one core, or no threads to spare, there is none.
    pub(crate) crowd_pool: OnceLock<Option<rayon::ThreadPool>>,
    /// The cache that the scene's typesetters share. Its type is theirs, since text builds on the scene.
    #[cfg(feature = "text")]
    pub(crate) glyphs: Option<Box<dyn Any + Send + Sync>>,
}

impl Scene {
    /// An empty scene, with the limits that every device meets.
    ///
    /// It takes on a renderer's own limits when it is first submitted.
    pub fn new() -> Self {
        Self::with_limits(Limits::default())
    }

    /// An empty scene that can use all of one device's limits from the start.
    pub fn with_limits(limits: Limits) -> Self {
        Self::with_id(SceneId::unique(), limits)
    }

    /// An empty scene that no device draws, and so one without a device's limits.
    pub(crate) fn unlimited() -> Self {
        let mut limits = Limits::default();
        (limits.max_texture_size, limits.max_buffer_bytes, limits.max_storage_bytes) = (u32::MAX, u64::MAX, u64::MAX);
        Self::with_limits(limits)
    }

    fn with_id(id: SceneId, limits: Limits) -> Self {
        let mut tables = Tables::<SceneTables>::default();
        for_each_kind!(|T| T::select_mut(&mut tables).scene = id);
        Self {
            id,
            revision: 0,
            limits,
            tables,
            spare_quads: billboards::SpareQuads::default(),
            uncarried_sets: billboards::UncarriedSets::default(),
            mesh_tiles: EditedTiles::default(),
            texture_tiles: EditedTiles::default(),
            stills: BTreeMap::new(),
            transforms: Column::default(),
            remainders: Column::default(),
            origin: None,
            shared_origin: SharedOrigin::default(),
            exact_positions: origin::ExactPositions::default(),
            instance_data: Column::default(),
            poses: Column::default(),
            sprite_positions: Column::default(),
            joint_counts: Vec::new(),
            feature_data: Column::default(),
            environment: Environment::default(),
            shadow_budget: None,
            bounced_light: None,
            lines: Vec::new(),
            hidden: hidden::HiddenObjects::default(),
            grips: Default::default(),
            new_models: Vec::new(),
            moves: CheckedMoves::default(),
            crowd_moves: Vec::new(),
            crowd_pool: OnceLock::new(),
            #[cfg(feature = "text")]
            glyphs: None,
        }
    }

    /// How large a scene it accepts: the limits of the renderer that drew it last, if any has.
    pub fn limits(&self) -> Limits {
        self.limits
    }

    /// Adds a mesh for instances to use.
    pub fn add_mesh(&mut self, mesh: Mesh) -> Result<MeshHandle, SceneError> {
        self.add(mesh)
    }

    /// Adds a texture for materials, sprites and cameras to use.
    pub fn add_texture(&mut self, texture: Texture) -> Result<TextureHandle, SceneError> {
        self.add(texture)
    }

    /// Adds a shader for custom materials to use. It is compiled on the render side, and a mistake
    /// in it comes back as an event.
    pub fn add_shader(&mut self, shader: Shader) -> Result<ShaderHandle, SceneError> {
        self.add(shader)
    }

    /// Adds a material for instances to use.
    pub fn add_material(&mut self, material: Material) -> Result<MaterialHandle, SceneError> {
        self.add(material)
    }

    /// Changes a parameter of a custom material. Its type stays, so nothing is compiled again.
    pub fn set_parameter(
        &mut self,
        material: MaterialHandle,
        name: &str,
        value: impl Into<Value>,
    ) -> Result<(), SceneError> {
        let (value, mut edited) = (value.into(), self.get(material)?.clone());
        let wgsl_type = value.wgsl_type();
        if let Shading::Custom(custom) = &mut edited.shading
            && let Some((_, old)) =
                custom.parameters.iter_mut().find(|(known, old)| known == name && old.wgsl_type() == wgsl_type)
        {
            *old = value;
            return self.set(material, edited);
        }
        Err(SceneError::NoSuchParameter { name: name.to_owned(), wgsl_type })
    }

    /// Adds a style for sprites to use.
    pub fn add_sprite_style(&mut self, style: SpriteStyle) -> Result<SpriteStyleHandle, SceneError> {
        self.add(style)
    }

    /// Adds a light. While a scene has no light and the default environment, a built-in key light shines on it.
    pub fn add_light(&mut self, light: Light) -> Result<LightHandle, SceneError> {
        self.add(light)
    }

    /// Sets how much GPU memory the shadow maps of point and spot lights share, which is 64 MiB at first. A texel takes 4 bytes.
    ///
    /// It goes to the nearest of those whose light is in sight. The rest shine with no shadows.
    pub fn set_shadow_budget(&mut self, bytes: u64) {
        self.shadow_budget = Some(bytes);
    }

    /// Lets light bounce between surfaces, keeps the sky's out of where it cannot reach, and has shiny things reflect the
    /// place that they are in. `None`, which a scene starts with, turns that off.
    pub fn set_bounced_light(&mut self, setting: impl Into<Option<BouncedLight>>) -> Result<(), SceneError> {
        let setting = setting.into();
        check::bounced_light(setting)?;
        self.bounced_light = setting;
        Ok(())
    }

    /// Whether and how light bounces.
    pub fn bounced_light(&self) -> Option<BouncedLight> {
        self.bounced_light
    }

    /// Adds a camera.
    pub fn add_camera(&mut self, camera: Camera) -> Result<CameraHandle, SceneError> {
        self.add(camera)
    }

    /// The light that comes from all around.
    pub fn environment(&self) -> &Environment {
        &self.environment
    }

    /// Replaces the light that comes from all around.
    pub fn set_environment(&mut self, environment: Environment) -> Result<(), SceneError> {
        check::environment(&environment, &self.environment)?;
        self.environment = environment;
        Ok(())
    }

    /// Hands `value` to the custom features that extract its type. It stays until another of that type replaces it.
    ///
    /// Passing an `Arc` that is kept and reused saves an allocation.
    pub fn set_feature_data<T: Any + Send + Sync>(&mut self, value: impl Into<Arc<T>>) {
        let data = FeatureData { value: value.into() as Arc<T>, type_name: std::any::type_name::<T>() };
        let known = self.feature_data.values();
        let slot = known.iter().flatten().position(|old| old.value_type() == data.value_type()).unwrap_or(known.len());
        *self.feature_data.edit(slot) = Some(data);
    }

    /// The value of this type that was last [set](Self::set_feature_data).
    pub fn feature_data<T: Any>(&self) -> Option<&T> {
        self.feature_data.values().iter().flatten().find_map(|data| data.value.downcast_ref())
    }
}

impl Default for Scene {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Scene {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut counts = f.debug_struct("Scene");
        for_each_kind!(|T| counts.field(T::NOUN, &self.count::<T>()));
        counts.finish_non_exhaustive()
    }
}
