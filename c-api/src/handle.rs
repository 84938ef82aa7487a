//! Handles

use framewright::{
    Billboards, Camera, Decal, Instance, Light, Lines, Material, Mesh, Outline, Shader, Sprite, SpriteStyle, Texture,
    model::{ModelAssets, ModelInstance},
    text::{FontId, Label},
};

use crate::{boundary::Id, model::ModelState, renderer::RendererState, report::ReportState, scene::SceneState};

/// What is inside a handle of any kind. Calls that take any kind, such as `fw_scene_remove`, take this.
#[repr(C)]
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct fw_id {
    /// Zero for no object. They can be compared and hashed, and mean nothing in another process.
    pub bits: [u64; 2],
}

impl fw_id {
    pub const NONE: Self = Self { bits: [0; 2] };
}

/// Draws scenes, on a thread of its own. Destroy it with `fw_renderer_destroy`.
pub type fw_renderer = Id<RendererState>;
/// Everything that is drawn. Destroy it with `fw_scene_destroy`.
pub type fw_scene = Id<SceneState>;
/// What a run's frames cost, and what limited them. Destroy it with `fw_report_destroy`.
pub type fw_report = Id<ReportState>;
/// A glTF file's contents, which belong to no scene. Destroy it with `fw_model_destroy`.
pub type fw_model = Id<ModelState>;
/// Indexed geometry in a scene.
pub type fw_mesh = Id<Mesh>;
/// A picture in a scene, and how it is sampled.
pub type fw_texture = Id<Texture>;
/// WGSL for a scene's custom materials.
pub type fw_shader = Id<Shader>;
/// How a surface in a scene looks.
pub type fw_material = Id<Material>;
/// A mesh with a material, placed in a scene.
pub type fw_instance = Id<Instance>;
/// A source of light in a scene.
pub type fw_light = Id<Light>;
/// A point of view in a scene.
pub type fw_camera = Id<Camera>;
/// A blended rectangle over the 3D scene.
pub type fw_sprite = Id<Sprite>;
/// Slices, tiles, a clip or a shader that sprites share.
pub type fw_sprite_style = Id<SpriteStyle>;
/// A set of quads that face the camera, for particles.
pub type fw_billboards = Id<Billboards>;
/// Paint on the surfaces in a box.
pub type fw_decal = Id<Decal>;
/// A band around some instances.
pub type fw_outline = Id<Outline>;
/// A set of lines that stays in a scene.
pub type fw_lines = Id<Lines>;
/// A model's meshes, textures and materials in one scene, which its copies there share.
pub type fw_model_assets = Id<ModelAssets>;
/// One copy of a model in a scene, with the animations that it plays.
pub type fw_model_instance = Id<ModelInstance>;
/// A typeface for a scene's labels. It lasts as long as the scene.
pub type fw_font = Id<FontId>;
/// A text in a scene.
pub type fw_label = Id<Label>;

/// Whether two handles name the same object.
#[unsafe(no_mangle)]
pub extern "C" fn fw_id_equals(a: fw_id, b: fw_id) -> bool {
    a == b
}

/// Whether a handle is zeroed, which stands for no object.
#[unsafe(no_mangle)]
pub extern "C" fn fw_id_is_none(id: fw_id) -> bool {
    id == fw_id::NONE
}
