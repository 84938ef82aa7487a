//! One spawned copy of a model, and the nodes that it can move.

use std::{fmt, iter};

use framewright_protocol::{
    Aabb, Camera, InstanceHandle, LightHandle, PinnedTransform, Projection, SceneId, SharedOrigin, Transform,
};
use glam::{Affine3, Affine3A, Mat3, Vec3};

use super::{
    Model, ModelCamera, NodeId, NodePose,
    attachment::{Carried, Load},
    bounds, check_transform, finite,
    visibility::Visibility,
};
use crate::scene::{Group, SceneError};

/// One copy of a [`Model`] in a scene, from [`Scene::spawn_model`](crate::scene::Scene::spawn_model).
///
/// Changes to it reach the scene at the next [`Scene::update_model`](crate::scene::Scene::update_model).
/// Dropping it leaves the copy in the scene, as it stands.
pub struct ModelInstance {
    pub(super) model: Model,
    pub(super) world_from_model: PinnedTransform,
    pub(super) scene_origin: SharedOrigin,
    /// By node, like the three lists that follow.
    pub(super) poses: Vec<NodePose>,
    pub(super) shown: Vec<bool>,
    pub(super) changed: Vec<bool>,
    /// As of the last update.
    pub(super) model_from_node: Vec<Affine3A>,
    pub(super) visibility: Visibility,
    /// Whether `world_from_model` has changed since the last update.
    pub(super) moved: bool,
    /// Whether any of `changed` is set.
    pub(super) posed: bool,
    /// Each with the index of its part in the model.
    pub(super) instances: Vec<(usize, InstanceHandle)>,
    /// Each with the index of its light in the model.
    pub(super) lights: Vec<(usize, LightHandle)>,
    /// What is attached to it, each with its node.
    pub(super) carried: Vec<(usize, Carried)>,
    /// Which of the model's scenes and variants it shows.
    pub(super) scene: usize,
    pub(super) variant: Option<usize>,
    /// The models that it has been a copy of before, each with what its nodes have become.
    pub(super) former: Vec<(SceneId, Vec<Option<usize>>)>,
    /// Room for one skin's joint transforms.
    pub(super) palette: Vec<Affine3>,
}

impl ModelInstance {
    /// What it is a copy of.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The first node of that name.
    pub fn node(&self, name: &str) -> Option<NodeId> {
        self.model.node(name)
    }

    /// Where the whole copy is. It follows a [shift](crate::scene::Scene::shift_origin) at once.
    pub fn transform(&self) -> Affine3 {
        self.world_from_model.counted_from(self.scene_origin.get())
    }

    /// Moves the whole copy.
    pub fn set_transform(&mut self, world_from_model: impl Into<Affine3>) -> Result<(), SceneError> {
        let transform = finite(world_from_model.into())?;
        self.world_from_model = PinnedTransform { transform, origin: self.scene_origin.get() };
        self.moved = true;
        Ok(())
    }

    /// Where a node is, relative to its parent.
    pub fn node_transform(&self, node: NodeId) -> Result<Transform, SceneError> {
        Ok(self.poses[self.index_of(node)?].transform)
    }

    /// Moves a node relative to its parent, and all below it with it.
    pub fn set_node_transform(&mut self, node: NodeId, parent_from_node: Transform) -> Result<(), SceneError> {
        let (node, transform) = (self.index_of(node)?, check_transform(parent_from_node)?);
        self.edit(node).0.transform = transform;
        Ok(())
    }

    /// Where a node is in the world, such as to shoot from a muzzle. It needs no update first.
    pub fn world_from_node(&self, node: NodeId) -> Result<Affine3, SceneError> {
        Ok(self.world_from(self.index_of(node)?))
    }

    /// A node's weights: one for each morph target of its mesh.
    pub fn morph_weights(&self, node: NodeId) -> Result<&[f32], SceneError> {
        Ok(&self.poses[self.index_of(node)?].weights)
    }

    /// Replaces all of a node's weights.
    pub fn set_morph_weights(&mut self, node: NodeId, weights: &[f32]) -> Result<(), SceneError> {
        let node = self.index_of(node)?;
        self.edit(node).0.set_weights(weights)
    }

    /// Whether a node is visible by itself. One above it can still hide it.
    pub fn is_visible(&self, node: NodeId) -> Result<bool, SceneError> {
        Ok(self.poses[self.index_of(node)?].visible)
    }

    /// Shows or hides the meshes and lights of a node and of all below it. While they are hidden, instances have
    /// an empty mask and lights no intensity, and afterwards they get back what they had.
    pub fn set_visible(&mut self, node: NodeId, visible: bool) -> Result<(), SceneError> {
        let node = self.index_of(node)?;
        self.edit(node).0.visible = visible;
        Ok(())
    }

    /// Its instances in the scene, each with its node. Through them a part can be hidden or repainted.
    pub fn instances(&self) -> impl ExactSizeIterator<Item = (NodeId, InstanceHandle)> {
        self.instances.iter().map(|&(part, handle)| (self.id_of(self.model.0.parts[part].node), handle))
    }

    /// The node that an instance is on, such as the one that a pick found. For an attached thing, that is the node which carries it.
    pub fn node_of(&self, instance: InstanceHandle) -> Option<NodeId> {
        let holder = self.carried.iter().find(|(_, it)| matches!(it.load, Load::Instance(own, _) if own == instance));
        let own = self.instances().find_map(|(node, own)| (own == instance).then_some(node));
        own.or(holder.map(|&(node, _)| self.id_of(node)))
    }

    /// Its instances and lights and what is attached to it, to hide, tint or outline as one.
    pub fn group(&self) -> Group {
        let mut group = self.own_group();
        self.carried.iter().for_each(|(_, thing)| thing.add_to(&mut group));
        group
    }

    pub(super) fn own_group(&self) -> Group {
        let mut group = Group::from_iter(self.instances.iter().map(|&(_, instance)| instance));
        group.extend(self.lights.iter().map(|&(_, light)| light));
        group
    }

    /// Its lights in the scene, each with its node. An update only moves them, and hides them with it.
    pub fn lights(&self) -> impl ExactSizeIterator<Item = (NodeId, LightHandle)> {
        self.lights.iter().map(|&(light, handle)| (self.id_of(self.model.0.lights[light].0), handle))
    }

    /// Its cameras as they stand in the world now, each with its node. None is in the scene until it is added.
    pub fn cameras(&self) -> impl Iterator<Item = (NodeId, Camera)> {
        self.cameras_for_aspect(f32::INFINITY)
    }

    /// Its cameras for a viewport whose width is `aspect` times its height. A camera that was made for a wider picture
    /// sees more from top to bottom, so that its sides are not cut off.
    pub fn cameras_for_aspect(&self, aspect: f32) -> impl Iterator<Item = (NodeId, Camera)> {
        let shown = self.model.0.cameras.iter().filter(|it| self.shown[it.node]);
        shown.map(move |&ModelCamera { node, mut camera, aspect: own_aspect }| {
            camera.world_from_view = without_scale(self.world_from(node) * camera.world_from_view);
            if let Some(factor) = own_aspect.map(|own| own / aspect).filter(|&it| it > 1.0 && it.is_finite()) {
                heighten(&mut camera.projection, factor);
            }
            (self.id_of(node), camera)
        })
    }

    /// The box around it in the world as it is posed now, or `None` if no mesh of it is visible.
    ///
    /// This visits every vertex that is skinned or morphed, so it suits framing a shot, and not every frame.
    pub fn bounds(&self) -> Option<Aabb> {
        bounds::posed(&self.model.0, &self.poses, &self.shown, &self.transform())
    }

    /// Marks a node as changed, and returns its pose and its pose at rest.
    #[inline]
    pub(crate) fn edit(&mut self, node: usize) -> (&mut NodePose, &NodePose) {
        (self.changed[node], self.posed) = (true, true);
        (&mut self.poses[node], &self.model.0.rest[node])
    }

    /// It also takes the nodes of the models that this has been a copy of before.
    pub(crate) fn index_of(&self, node: NodeId) -> Result<usize, SceneError> {
        match self.former_nodes(node.model) {
            Some(nodes) => nodes[node.index].ok_or(SceneError::StaleHandle { kind: "node" }),
            None => self.model.0.index_of(node),
        }
    }

    /// What each node of a model has become, if this was a copy of that before.
    pub(crate) fn former_nodes(&self, model: SceneId) -> Option<&[Option<usize>]> {
        self.former.iter().find(|(former, _)| *former == model).map(|(_, nodes)| &**nodes)
    }

    /// The transform from the space of a node's parent to the model's.
    pub(crate) fn model_from_parent(&self, node: usize) -> Affine3A {
        self.model.0.nodes[node].parent.map_or(Affine3A::IDENTITY, |parent| self.model_from(parent))
    }

    fn id_of(&self, index: usize) -> NodeId {
        NodeId { model: self.model.id(), index }
    }

    fn world_from(&self, node: usize) -> Affine3 {
        self.transform() * Affine3::from(self.model_from(node))
    }

    fn model_from(&self, node: usize) -> Affine3A {
        let model = &self.model.0;
        let ancestry = iter::successors(Some(node), |&node| model.nodes[node].parent);
        ancestry.fold(Affine3A::IDENTITY, |below, node| model.parent_from_node(node, &self.poses) * below)
    }
}

fn heighten(projection: &mut Projection, factor: f32) {
    match projection {
        Projection::Perspective { fov_y, .. } => {
            *fov_y = (2.0 * ((*fov_y / 2.0).tan() * factor).atan()).min(179_f32.to_radians()).max(*fov_y);
        }
        Projection::Orthographic { height, .. } => *height = (*height * factor).min(f32::MAX),
        _ => {}
    }
}

/// A node's scale must not stretch the view through it.
fn without_scale(pose: Affine3) -> Affine3 {
    let back = pose.matrix3.z_axis.normalize_or(Vec3::Z);
    let right = pose.matrix3.y_axis.cross(back).try_normalize().unwrap_or_else(|| back.any_orthonormal_vector());
    Affine3::from_mat3_translation(Mat3::from_cols(right, back.cross(right), back), pose.translation)
}

impl fmt::Debug for ModelInstance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ModelInstance")
            .field("world_from_model", &self.transform())
            .field("instances", &self.instances.len())
            .field("lights", &self.lights.len())
            .finish_non_exhaustive()
    }
}
