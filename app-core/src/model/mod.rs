//! Models: meshes, lights and cameras on a tree of nodes, with skins and animations.
//!
//! ```text
//! Model --Scene::add_model--> ModelAssets --Scene::spawn_model--> ModelInstance --Scene::update_model-->
//! plain data, any thread      once a scene                        once a copy                   each frame
//! ```
//!
//! A scene knows nothing of hierarchies. Each copy keeps its own nodes, and writes flat transforms and
//! poses into the scene.

mod attachment;
mod bounds;
mod builder;
mod clip;
mod crowd;
#[cfg(test)]
mod gameplay_tests;
mod instance;
mod node;
mod replace;
mod sample;
mod spawn;
#[cfg(test)]
mod tests;
mod update;
mod variant;
mod visibility;

use std::{
    collections::{BTreeMap, VecDeque},
    fmt,
    path::PathBuf,
    sync::Arc,
};

use framewright_protocol::{Aabb, Camera, Light, MaterialHandle, MeshHandle, SceneId, Transform};
use glam::{Affine3, Affine3A};

pub use attachment::Attachment;
pub(crate) use attachment::Grips;
pub use builder::{ModelBuilder, SkinId};
#[cfg(feature = "gltf")]
pub(crate) use clip::unit_rotation;
pub use clip::{Animation, Channel, Interpolation, Keys};
pub(crate) use clip::{Clip, duration};
pub use instance::ModelInstance;
pub use node::NodeId;
pub(crate) use node::{NodePose, of_another_model};
pub(crate) use sample::Segment;
pub use spawn::ModelAssets;
pub(crate) use variant::VariantMappings;

use crate::scene::{Scene, SceneError};

/// A model, loaded from a file or made with a [`ModelBuilder`].
///
/// It is plain data that belongs to no scene, so it can be made on any thread. Clones share it.
///
/// ```
/// # use framewright_app::{model::*, scene::*};
/// # use framewright_protocol::*;
/// # fn show(scene: &mut Scene, model: &Model) -> Result<(), SceneError> {
/// let assets = scene.add_model(model)?;
/// let mut guard = scene.spawn_model(&assets, Transform::from_xyz(2.0, 0.0, 0.0))?;
/// if let Some(head) = model.node("head") {
///     guard.set_node_transform(head, Transform::from_rotation_y(0.5))?;
/// }
/// scene.update_model(&mut guard)?;
/// # Ok(()) }
/// ```
#[derive(Clone)]
pub struct Model(Arc<Contents>);

struct Contents {
    /// Holds the meshes, textures and materials, which gets them checked and gives them handles.
    assets: Scene,
    /// By mesh slot.
    mesh_bounds: Vec<Aabb>,
    /// Parents come before their children.
    nodes: Vec<Node>,
    /// By node.
    rest: Vec<NodePose>,
    skins: Vec<Vec<Joint>>,
    parts: Vec<Part>,
    /// Each with its node, and in that node's space.
    lights: Vec<(usize, Light)>,
    cameras: Vec<ModelCamera>,
    animations: Vec<Animation>,
    /// Never empty.
    scenes: Vec<ModelScene>,
    default_scene: usize,
    variants: Vec<String>,
    warnings: Vec<String>,
    files: Vec<PathBuf>,
}

struct Node {
    /// Its instances and lights share it.
    name: Arc<str>,
    parent: Option<usize>,
    /// Stands in for the rest transform, which cannot express a shear or recover a flattened axis.
    rest_matrix: Option<Affine3>,
}

struct Joint {
    node: usize,
    joint_from_mesh: Affine3A,
}

/// A mesh on a node. It becomes one instance in a scene.
struct Part {
    node: usize,
    mesh: MeshHandle,
    material: MaterialHandle,
    /// What variants show instead, if any of them does.
    mappings: Option<VariantMappings>,
    morph_targets: usize,
    mount: Mount,
}

struct ModelCamera {
    node: usize,
    /// In that node's space.
    camera: Camera,
    /// The width over the height of the picture that it was made for, if the file says.
    aspect: Option<f32>,
}

#[derive(Clone, Copy)]
pub(crate) enum Mount {
    Rigid { node_from_mesh: Affine3 },
    Skinned(SkinId),
}

/// The trees that one spawn shows.
struct ModelScene {
    name: String,
    roots: Vec<usize>,
}

impl Model {
    /// The first node of that name.
    pub fn node(&self, name: &str) -> Option<NodeId> {
        self.nodes().find_map(|(node, own)| (own == name).then_some(node))
    }

    /// Every node with its name, which can be empty. Parents come before their children.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = (NodeId, &str)> {
        let model = self.id();
        self.0.nodes.iter().enumerate().map(move |(index, node)| (NodeId { model, index }, &*node.name))
    }

    /// The first animation of that name.
    pub fn animation(&self, name: &str) -> Option<&Animation> {
        self.0.animations.iter().find(|animation| animation.name() == name)
    }

    /// Every animation, in the file's order.
    pub fn animations(&self) -> &[Animation] {
        &self.0.animations
    }

    /// The name of each of the file's scenes, which can be empty. There is always at least one.
    pub fn scenes(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.scenes.iter().map(|scene| scene.name.as_str())
    }

    /// The name of each of the file's sets of materials, for [`Scene::set_model_variant`].
    pub fn variants(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.variants.iter().map(String::as_str)
    }

    /// The box around the default scene at rest, or `None` if no mesh of it is visible.
    pub fn bounds(&self) -> Option<Aabb> {
        let shown = self.0.shown_in(&self.0.scenes[self.0.default_scene]);
        bounds::posed(&self.0, &self.0.rest, &shown, &Affine3::IDENTITY)
    }

    /// What the importer left out or mended, one line each.
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }

    /// The other files that its glTF file names as buffers and pictures, also those that are unused or missing.
    pub fn files(&self) -> &[PathBuf] {
        &self.0.files
    }

    pub(crate) fn id(&self) -> SceneId {
        self.0.assets.id()
    }

    /// By node. Parents come before their children.
    pub(crate) fn parents(&self) -> impl Iterator<Item = Option<usize>> {
        self.0.nodes.iter().map(|node| node.parent)
    }

    /// By node.
    pub(crate) fn node_names(&self) -> impl Iterator<Item = &str> + Clone {
        self.0.nodes.iter().map(|node| &*node.name)
    }

    pub(crate) fn rest(&self) -> &[NodePose] {
        &self.0.rest
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model")
            .field("nodes", &self.0.nodes.len())
            .field("assets", &self.0.assets)
            .field("animations", &self.0.animations)
            .finish_non_exhaustive()
    }
}

impl Contents {
    fn index_of(&self, node: NodeId) -> Result<usize, SceneError> {
        if node.model == self.assets.id() { Ok(node.index) } else { Err(of_another_model("the node")) }
    }

    #[inline(always)]
    fn parent_from_node(&self, node: usize, poses: &[NodePose]) -> Affine3A {
        let pose @ Transform { scale, rotation, translation, .. } = poses[node].transform;
        match self.nodes[node].rest_matrix {
            Some(matrix) if pose == self.rest[node].transform => matrix.into(),
            _ => Affine3A::from_scale_rotation_translation(scale, rotation, translation),
        }
    }

    /// By node, whether `scene` includes it.
    fn shown_in(&self, scene: &ModelScene) -> Vec<bool> {
        let mut shown = vec![false; self.nodes.len()];
        scene.roots.iter().for_each(|&root| shown[root] = true);
        for (index, node) in self.nodes.iter().enumerate() {
            shown[index] |= node.parent.is_some_and(|parent| shown[parent]);
        }
        shown
    }
}

/// For each of `from`, the place in `to` of the one that has its name, and as many of that name before it.
pub(crate) fn namesakes<K: Ord>(from: impl Iterator<Item = K>, to: impl Iterator<Item = K>) -> Vec<Option<usize>> {
    let mut places = BTreeMap::<K, VecDeque<usize>>::new();
    to.enumerate().for_each(|(place, name)| places.entry(name).or_default().push_back(place));
    from.map(|name| places.get_mut(&name)?.pop_front()).collect()
}

fn check_transform(transform: Transform) -> Result<Transform, SceneError> {
    finite(Affine3::from(transform)).map(|_| transform)
}

fn finite(transform: Affine3) -> Result<Affine3, SceneError> {
    if transform.is_finite() { Ok(transform) } else { Err(SceneError::NotFinite { what: "the transform" }) }
}
