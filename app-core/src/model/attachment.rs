//! Things that a node carries: a sword in a hand, a lamp on a cart.

use framewright_protocol::{InstanceHandle, Light, LightHandle, ObjectKind, slot_of};
use glam::{Affine3, Vec3};
use rustc_hash::FxHashMap;

use super::{ModelInstance, NodeId, finite};
use crate::scene::{Group, HiddenBy, Moves, Scene, SceneError, check};

/// What [`Scene::attach`] takes. An instance's or a light's handle, and a reference to a copy of a model, convert into it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Attachment<'a> {
    /// Its transform is replaced.
    Instance(InstanceHandle),
    /// Its position and direction are replaced. It shines along the offset's -Z.
    Light(LightHandle),
    /// Its instances and lights, as its last update posed them. They stay in that pose.
    Model(&'a ModelInstance),
}

impl From<InstanceHandle> for Attachment<'_> {
    fn from(instance: InstanceHandle) -> Self {
        Self::Instance(instance)
    }
}

impl From<LightHandle> for Attachment<'_> {
    fn from(light: LightHandle) -> Self {
        Self::Light(light)
    }
}

impl<'a> From<&'a ModelInstance> for Attachment<'a> {
    fn from(copy: &'a ModelInstance) -> Self {
        Self::Model(copy)
    }
}

impl Attachment<'_> {
    fn group(self) -> Group {
        match self {
            Self::Instance(instance) => Group::from_iter([instance]),
            Self::Light(light) => Group::from_iter([light]),
            Self::Model(copy) => copy.own_group(),
        }
    }
}

/// One object on a node.
#[derive(Clone, Copy)]
pub(super) struct Carried {
    pub load: Load,
    /// Which call attached it. Once a later one has, it is another holder's.
    grip: u64,
}

/// An object, with its place in the space of the node that carries it.
#[derive(Clone, Copy)]
pub(super) enum Load {
    Instance(InstanceHandle, Affine3),
    Light { handle: LightHandle, position: Vec3, direction: Vec3 },
}

/// The latest call that attached the object in each slot.
#[derive(Default)]
pub(crate) struct Grips {
    latest: FxHashMap<(ObjectKind, usize), u64>,
    calls: u64,
}

impl Load {
    fn light(handle: LightHandle, position: Vec3, direction: Vec3, node_from_light: Affine3) -> Self {
        let position = node_from_light.transform_point3(position);
        Self::Light { handle, position, direction: node_from_light.transform_vector3(direction) }
    }

    fn key(self) -> (ObjectKind, usize) {
        match self {
            Self::Instance(instance, _) => (ObjectKind::Instance, slot_of(instance)),
            Self::Light { handle, .. } => (ObjectKind::Light, slot_of(handle)),
        }
    }
}

impl Carried {
    fn is_in(self, group: &Group) -> bool {
        match self.load {
            Load::Instance(instance, _) => group.contains(instance),
            Load::Light { handle, .. } => group.contains(handle),
        }
    }

    pub fn add_to(self, group: &mut Group) {
        match self.load {
            Load::Instance(instance, _) => _ = group.add(instance),
            Load::Light { handle, .. } => _ = group.add(handle),
        }
    }

    /// Whether it is still in the scene, and no other holder has taken it.
    pub fn is_held(self, scene: &Scene) -> bool {
        let is_there = match self.load {
            Load::Instance(instance, _) => scene.contains(instance),
            Load::Light { handle, .. } => scene.contains(handle),
        };
        is_there && scene.grips.latest.get(&self.load.key()).is_none_or(|&latest| latest <= self.grip)
    }

    pub fn set_hidden(self, scene: &mut Scene, is_hidden: bool) {
        match self.load {
            _ if !self.is_held(scene) => {}
            Load::Instance(instance, _) => scene.set_hidden(instance, HiddenBy::Holder, is_hidden),
            Load::Light { handle, .. } => scene.set_hidden(handle, HiddenBy::Holder, is_hidden),
        }
    }

    pub fn follow(self, world_from_node: Affine3, moves: &mut Moves<'_>) -> Result<(), SceneError> {
        match self.load {
            Load::Instance(instance, offset) => moves.set_transform(instance, world_from_node * offset),
            Load::Light { handle, position, direction } => {
                let direction = world_from_node.transform_vector3(direction).normalize_or(direction);
                moves.place_light(handle, world_from_node.transform_point3(position), direction)
            }
        }
    }
}

impl ModelInstance {
    /// Its instances and lights as its last update posed them, wherever they are in the world now.
    fn loads(&self, node_from_model: Affine3) -> impl Iterator<Item = Load> {
        let instances = self.instances.iter().map(move |&(part, instance)| {
            Load::Instance(instance, node_from_model * self.model_from_part(&self.model.0.parts[part]))
        });
        instances.chain(self.lights.iter().map(move |&(light, handle)| {
            let (node, light) = &self.model.0.lights[light];
            Load::light(
                handle,
                light.position,
                light.direction,
                node_from_model * Affine3::from(self.model_from_node[*node]),
            )
        }))
    }
}

impl Scene {
    /// Has a node of `holder` carry a thing at an offset, and [updates](Self::update_model) `holder`. From then on each of its
    /// updates moves the thing, and hides it with the node, until it is detached, removed or attached elsewhere.
    pub fn attach<'a>(
        &mut self,
        holder: &mut ModelInstance,
        node: NodeId,
        thing: impl Into<Attachment<'a>>,
        node_from_thing: impl Into<Affine3>,
    ) -> Result<(), SceneError> {
        let (node, thing, offset) = (holder.index_of(node)?, thing.into(), finite(node_from_thing.into())?);
        let group = thing.group();
        let loads = match thing {
            Attachment::Instance(instance) => vec![Load::Instance(instance, offset)],
            Attachment::Light(light) => vec![Load::light(light, Vec3::ZERO, Vec3::NEG_Z, offset)],
            Attachment::Model(copy) => copy.loads(offset).collect(),
        };
        group.instances().try_for_each(|instance| self.get(instance).map(drop))?;
        group.iter::<Light>().try_for_each(|light| self.get(light).map(drop))?;
        let (grip, own) = (self.grips.calls + 1, holder.own_group());
        let taken = || loads.iter().map(|&load| Carried { load, grip });
        check::that(!taken().any(|it| it.is_in(&own)), "what is attached", "no part of its holder")?;

        let kept = holder.carried.iter().copied().filter(|(_, old)| !old.is_in(&group));
        let carried = kept.chain(taken().map(|it| (node, it))).collect();
        let earlier = std::mem::replace(&mut holder.carried, carried);
        holder.moved = true;
        holder.visibility.touch();
        self.update_model(holder).inspect_err(|_| holder.carried = earlier)?;
        self.grips.calls = grip;
        self.grips.latest.extend(loads.iter().map(|load| (load.key(), grip)));
        Ok(())
    }

    /// Has `holder` let go of a thing, which stays where it is. Nothing happens if it does not carry that.
    pub fn detach<'a>(&mut self, holder: &mut ModelInstance, thing: impl Into<Attachment<'a>>) {
        let group = thing.into().group();
        holder.carried.extract_if(.., |(_, it)| it.is_in(&group)).for_each(|(_, it)| it.set_hidden(self, false));
    }
}
