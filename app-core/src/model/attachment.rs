//! Things that a node carries: a sword in a hand, a lamp on a cart.

use framewright_protocol::{InstanceHandle, LightHandle};
use glam::{Affine3, Vec3};

use super::{ModelInstance, NodeId, finite};
use crate::scene::{Group, HiddenBy, Moves, Scene, SceneError};

/// What [`Scene::attach`] takes. An instance's or a light's handle, and a reference to a copy of a model, convert into it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Attachment<'a> {
    /// Its transform is replaced.
    Instance(InstanceHandle),
    /// Its position and direction, as they are now, count from the node.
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

/// One object on a node, in that node's space.
#[derive(Clone, Copy)]
pub(super) enum Carried {
    Instance(InstanceHandle, Affine3),
    Light { handle: LightHandle, position: Vec3, direction: Vec3 },
}

impl Carried {
    fn is_in(self, group: &Group) -> bool {
        match self {
            Self::Instance(instance, _) => group.contains(instance),
            Self::Light { handle, .. } => group.contains(handle),
        }
    }

    pub fn add_to(self, group: &mut Group) {
        match self {
            Self::Instance(instance, _) => _ = group.add(instance),
            Self::Light { handle, .. } => _ = group.add(handle),
        }
    }

    pub fn set_hidden(self, scene: &mut Scene, is_hidden: bool) {
        match self {
            Self::Instance(instance, _) => scene.set_hidden(instance, HiddenBy::Holder, is_hidden),
            Self::Light { handle, .. } => scene.set_hidden(handle, HiddenBy::Holder, is_hidden),
        }
    }

    /// Returns `false` if it has been removed from the scene.
    pub fn follow(self, world_from_node: Affine3, moves: &mut Moves<'_>) -> Result<bool, SceneError> {
        match self {
            Self::Instance(instance, offset) if moves.contains(instance) => {
                moves.set_transform(instance, world_from_node * offset).map(|()| true)
            }
            Self::Light { handle, position, direction } if moves.contains(handle) => {
                let direction = world_from_node.transform_vector3(direction).normalize_or(direction);
                moves.place_light(handle, world_from_node.transform_point3(position), direction).map(|()| true)
            }
            _ => Ok(false),
        }
    }
}

impl Scene {
    /// Has a node of `holder` carry a thing at an offset, and [updates](Self::update_model) `holder`. From then on each of its
    /// updates moves the thing, and hides it with the node, until it is detached or removed.
    pub fn attach<'a>(
        &mut self,
        holder: &mut ModelInstance,
        node: NodeId,
        thing: impl Into<Attachment<'a>>,
        node_from_thing: impl Into<Affine3>,
    ) -> Result<(), SceneError> {
        let (node, thing, offset) = (holder.index_of(node)?, thing.into(), finite(node_from_thing.into())?);
        let group = thing.group();
        let node_from_world = match thing {
            Attachment::Model(copy) => finite(offset * copy.transform().inverse())?,
            _ => offset,
        };
        let mut carried = holder.carried.clone();
        carried.retain(|(_, old)| !old.is_in(&group));
        for instance in group.instances() {
            let placed = node_from_world * self.transform(instance)?;
            carried.push((
                node,
                Carried::Instance(instance, if let Attachment::Model(_) = thing { placed } else { offset }),
            ));
        }
        for handle in group.iter() {
            let light: &framewright_protocol::Light = self.get(handle)?;
            let (position, direction) =
                (node_from_world.transform_point3(light.position), node_from_world.transform_vector3(light.direction));
            carried.push((node, Carried::Light { handle, position, direction }));
        }

        let earlier = std::mem::replace(&mut holder.carried, carried);
        holder.moved = true;
        holder.visibility.touch();
        self.update_model(holder).inspect_err(|_| holder.carried = earlier)
    }

    /// Has `holder` let go of a thing, which stays where it is. Nothing happens if it does not carry that.
    pub fn detach<'a>(&mut self, holder: &mut ModelInstance, thing: impl Into<Attachment<'a>>) {
        let group = thing.into().group();
        holder.carried.extract_if(.., |(_, it)| it.is_in(&group)).for_each(|(_, it)| it.set_hidden(self, false));
    }
}
