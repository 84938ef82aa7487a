//! Making a model in code. The importer goes through here too, so all models pass the same checks.

use std::{fmt, sync::Arc};

use framewright_protocol::{
    Camera, Light, Material, MaterialHandle, Mesh, MeshHandle, SceneId, Texture, TextureHandle, Transform, joint_count,
    slot_of,
};
use glam::Affine3;

use super::{
    Animation, Channel, Contents, Joint, Model, ModelCamera, ModelScene, Mount, Node, NodeId, NodePose, Part,
    VariantMappings, check_transform, finite, of_another_model,
};
use crate::scene::{Scene, SceneError, check};

/// Makes a [`Model`] in code.
///
/// The handles that it returns mean something only to it. A call that fails changes nothing.
pub struct ModelBuilder {
    contents: Contents,
    /// By mesh slot.
    joint_counts: Vec<usize>,
}

/// Names a skin of one [`ModelBuilder`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SkinId {
    model: SceneId,
    pub(super) index: usize,
}

impl ModelBuilder {
    /// An empty model.
    pub fn new() -> Self {
        let contents = Contents {
            // A device's limits apply later, when the model joins a scene.
            assets: Scene::unlimited(),
            mesh_bounds: Vec::new(),
            nodes: Vec::new(),
            rest: Vec::new(),
            skins: Vec::new(),
            parts: Vec::new(),
            lights: Vec::new(),
            cameras: Vec::new(),
            animations: Vec::new(),
            scenes: Vec::new(),
            default_scene: 0,
            variants: Vec::new(),
            warnings: Vec::new(),
            files: Vec::new(),
        };
        Self { contents, joint_counts: Vec::new() }
    }

    /// Adds a mesh for nodes to show.
    pub fn add_mesh(&mut self, mesh: Mesh) -> Result<MeshHandle, SceneError> {
        let (bounds, joints) = (mesh.bounds(), joint_count(&mesh));
        let handle = self.contents.assets.add_mesh(mesh)?;
        self.contents.mesh_bounds.push(bounds);
        self.joint_counts.push(joints);
        Ok(handle)
    }

    /// Adds a texture for the model's materials to use.
    pub fn add_texture(&mut self, texture: Texture) -> Result<TextureHandle, SceneError> {
        self.contents.assets.add_texture(texture)
    }

    /// Adds a lit or unlit material.
    pub fn add_material(&mut self, material: Material) -> Result<MaterialHandle, SceneError> {
        self.contents.assets.add_material(material)
    }

    /// Adds a node, with its transform at rest relative to `parent`, or to the model if it has none.
    pub fn add_node(
        &mut self,
        name: impl Into<String>,
        parent: Option<NodeId>,
        rest: Transform,
    ) -> Result<NodeId, SceneError> {
        let parent = parent.map(|parent| self.contents.index_of(parent)).transpose()?;
        self.contents.rest.push(NodePose { transform: check_transform(rest)?, weights: Vec::new(), visible: true });
        self.contents.nodes.push(Node { name: name.into().into(), parent, rest_matrix: None });
        Ok(NodeId { model: self.contents.assets.id(), index: self.contents.nodes.len() - 1 })
    }

    /// Adds a skin. A mesh's joint indices count through `joints`: each is a node, and its inverse bind
    /// matrix, which goes from the mesh's space to the node's.
    pub fn add_skin(&mut self, joints: impl IntoIterator<Item = (NodeId, Affine3)>) -> Result<SkinId, SceneError> {
        let joint =
            |(node, matrix)| Ok(Joint { node: self.contents.index_of(node)?, joint_from_mesh: finite(matrix)?.into() });
        let joints = joints.into_iter().map(joint).collect::<Result<_, SceneError>>()?;
        self.contents.skins.push(joints);
        Ok(SkinId { model: self.contents.assets.id(), index: self.contents.skins.len() - 1 })
    }

    /// Shows a mesh that moves with `node`.
    pub fn attach_mesh(&mut self, node: NodeId, mesh: MeshHandle, material: MaterialHandle) -> Result<(), SceneError> {
        self.attach(node, mesh, material, None, Mount::Rigid { node_from_mesh: Affine3::IDENTITY })
    }

    /// Shows a mesh that moves with the joints of `skin`. `node` gives it only its morph weights.
    pub fn attach_skinned_mesh(
        &mut self,
        node: NodeId,
        mesh: MeshHandle,
        material: MaterialHandle,
        skin: SkinId,
    ) -> Result<(), SceneError> {
        self.attach(node, mesh, material, None, Mount::Skinned(skin))
    }

    /// Adds a light, whose position and direction are relative to `node`.
    pub fn attach_light(&mut self, node: NodeId, light: Light) -> Result<(), SceneError> {
        self.contents.assets.check(&light)?;
        self.contents.lights.push((self.contents.index_of(node)?, light));
        Ok(())
    }

    /// Adds a camera, whose pose is relative to `node`. It cannot draw into a texture.
    pub fn attach_camera(&mut self, node: NodeId, camera: Camera) -> Result<(), SceneError> {
        self.attach_shaped_camera(node, camera, None)
    }

    pub(crate) fn attach_shaped_camera(
        &mut self,
        node: NodeId,
        camera: Camera,
        aspect: Option<f32>,
    ) -> Result<(), SceneError> {
        check::that(camera.target.is_none(), "the target of a model's camera", "`None`")?;
        self.contents.assets.check(&camera)?;
        self.contents.cameras.push(ModelCamera { node: self.contents.index_of(node)?, camera, aspect });
        Ok(())
    }

    /// Sets a node's weights at rest: one for each morph target of the meshes attached to it so far.
    pub fn set_morph_weights(&mut self, node: NodeId, weights: &[f32]) -> Result<(), SceneError> {
        let node = self.contents.index_of(node)?;
        self.contents.rest[node].set_weights(weights)
    }

    /// Adds an animation. Attach meshes before animating their morph weights.
    pub fn add_animation(
        &mut self,
        name: impl Into<String>,
        channels: impl IntoIterator<Item = Channel>,
    ) -> Result<(), SceneError> {
        let channels = channels.into_iter().map(|channel| self.check_channel(channel)).collect::<Result<_, _>>()?;
        self.add_checked_animation(name.into(), channels);
        Ok(())
    }

    /// The finished model.
    pub fn build(mut self) -> Model {
        if self.contents.scenes.is_empty() {
            let roots = self.contents.nodes.iter().enumerate().filter(|(_, node)| node.parent.is_none());
            let roots = roots.map(|(index, _)| index).collect();
            self.contents.scenes.push(ModelScene { name: String::new(), roots });
        }
        let names = Arc::from_iter(self.contents.nodes.iter().map(|node| Arc::clone(&node.name)));
        self.contents.animations.iter_mut().for_each(|it| Arc::make_mut(&mut it.0).node_names = Arc::clone(&names));
        Model(Arc::new(self.contents))
    }

    pub(crate) fn check_channel(&self, channel: Channel) -> Result<Channel, SceneError> {
        let morph_targets = self.contents.rest[self.contents.index_of(channel.node)?].weights.len();
        channel.checked(morph_targets)
    }

    pub(crate) fn add_checked_animation(&mut self, name: String, channels: Vec<Channel>) {
        self.contents.animations.push(Animation::new(self.contents.assets.id(), name, channels));
    }

    pub(crate) fn attach(
        &mut self,
        node: NodeId,
        mesh: MeshHandle,
        material: MaterialHandle,
        mappings: Option<VariantMappings>,
        mount: Mount,
    ) -> Result<(), SceneError> {
        let contents = &mut self.contents;
        let node = contents.index_of(node)?;
        let morph_targets = contents.assets.get(mesh)?.morph_targets.len();
        contents.assets.get(material)?;
        let mount = match mount {
            Mount::Rigid { node_from_mesh } => Mount::Rigid { node_from_mesh: finite(node_from_mesh)? },
            Mount::Skinned(skin) if skin.model != contents.assets.id() => return Err(of_another_model("the skin")),
            Mount::Skinned(skin) => match (self.joint_counts[slot_of(mesh)] as u64, contents.skins[skin.index].len()) {
                (0, _) => Mount::Rigid { node_from_mesh: Affine3::IDENTITY },
                (expected, found) if expected > found as u64 => {
                    return Err(SceneError::WrongLength { what: "the skin's joints", expected, found: found as u64 });
                }
                _ => mount,
            },
        };
        let weights = &mut contents.rest[node].weights;
        weights.resize(weights.len().max(morph_targets), 0.0);
        contents.parts.push(Part { node, mesh, material, mappings, morph_targets, mount });
        Ok(())
    }
}

/// What only files need.
#[cfg(feature = "gltf")]
impl ModelBuilder {
    /// Adds a node whose matrix can shear or flatten. The matrix holds for as long as the node is at rest.
    pub(crate) fn add_matrix_node(
        &mut self,
        name: &str,
        parent: Option<NodeId>,
        matrix: Affine3,
    ) -> Result<NodeId, SceneError> {
        let mut rest = Transform::from_translation(finite(matrix)?.translation);
        if matrix.matrix3.determinant().is_normal() {
            let (scale, rotation, _) = matrix.to_scale_rotation_translation();
            rest = check_transform(rest.with_scale(scale).with_rotation(rotation.normalize())).unwrap_or(rest);
        }
        let node = self.add_node(name, parent, rest)?;
        self.contents.nodes[node.index].rest_matrix = Some(matrix);
        Ok(node)
    }

    pub(crate) fn set_name<T: crate::scene::SceneObject>(
        &mut self,
        asset: framewright_protocol::Handle<T>,
        name: Option<&str>,
    ) -> Result<(), SceneError> {
        self.contents.assets.set_name(asset, name.unwrap_or_default())
    }

    pub(crate) fn morph_target_count(&self, node: NodeId) -> usize {
        self.contents.rest[node.index].weights.len()
    }

    pub(crate) fn add_scene(&mut self, name: &str, roots: &[NodeId], is_default: bool) {
        if is_default {
            self.contents.default_scene = self.contents.scenes.len();
        }
        self.contents.scenes.push(ModelScene { name: name.into(), roots: roots.iter().map(|id| id.index).collect() });
    }

    pub(crate) fn hide(&mut self, node: NodeId) {
        self.contents.rest[node.index].visible = false;
    }

    pub(crate) fn set_variants(&mut self, names: Vec<String>) {
        self.contents.variants = names;
    }

    pub(crate) fn set_warnings(&mut self, warnings: Vec<String>) {
        self.contents.warnings = warnings;
    }

    pub(crate) fn set_files(&mut self, files: Vec<std::path::PathBuf>) {
        self.contents.files = files;
    }
}

impl Default for ModelBuilder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for ModelBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ModelBuilder").field("nodes", &self.contents.nodes.len()).finish_non_exhaustive()
    }
}
