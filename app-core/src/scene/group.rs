//! Doing one thing to many objects: a model, a level, a squad.

use std::collections::BTreeSet;

use framewright_protocol::{
    Address, Color, Handle, InstanceData, InstanceHandle, LayerMask, ObjectKind, ObjectType, for_each_kind, slot_of,
};

use super::{HiddenBy, Scene, SceneError, SceneObject, check, object::Object};

/// A set of a scene's objects, of any kinds. It is a list of handles, which the scene knows nothing of, so an object can be in
/// any number of groups. Calls pass over the members that have been removed.
///
/// ```
/// # use framewright_app::scene::*;
/// # use framewright_protocol::*;
/// # let mut scene = Scene::new();
/// let mut level = Group::new();
/// let mesh = level.add(scene.add_mesh(Mesh::cube(1.0))?);
/// let paint = level.add(scene.add_material(Material::default())?);
/// level.add(scene.spawn(mesh, paint, Transform::IDENTITY)?);
///
/// scene.set_group_visible(&level, false)?;
/// scene.remove_group(&level)?;
/// # Ok::<(), SceneError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Group(BTreeSet<(ObjectKind, Address)>);

impl Group {
    /// With no members.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an object, and returns its handle again.
    pub fn add<T: SceneObject>(&mut self, handle: Handle<T>) -> Handle<T> {
        self.0.insert((T::KIND, Address::of(handle)));
        handle
    }

    /// Adds all of another group's members.
    pub fn add_group(&mut self, other: &Self) {
        self.0.extend(&other.0);
    }

    /// Takes an object out of the group, and leaves it in the scene.
    pub fn remove<T: SceneObject>(&mut self, handle: Handle<T>) {
        self.0.remove(&(T::KIND, Address::of(handle)));
    }

    /// Whether an object is a member, such as the instance that a pick found.
    pub fn contains<T: SceneObject>(&self, handle: Handle<T>) -> bool {
        self.0.contains(&(T::KIND, Address::of(handle)))
    }

    /// Its members of one kind.
    pub fn iter<T: SceneObject>(&self) -> impl Iterator<Item = Handle<T>> {
        self.0.iter().filter(|(kind, _)| *kind == T::KIND).map(|(_, address)| address.handle())
    }

    /// Its instances, as for an outline.
    pub fn instances(&self) -> impl Iterator<Item = InstanceHandle> {
        self.iter()
    }
}

impl<T: SceneObject> Extend<Handle<T>> for Group {
    fn extend<I: IntoIterator<Item = Handle<T>>>(&mut self, handles: I) {
        handles.into_iter().for_each(|handle| _ = self.add(handle));
    }
}

impl<T: SceneObject> FromIterator<Handle<T>> for Group {
    fn from_iter<I: IntoIterator<Item = Handle<T>>>(handles: I) -> Self {
        let mut group = Self::new();
        group.extend(handles);
        group
    }
}

impl Scene {
    /// Hides or shows a group's instances, lights, sprites, billboards, decals, outlines and lines. While one is hidden its mask
    /// is empty, and afterwards it gets back what it had.
    pub fn set_group_visible(&mut self, group: &Group, visible: bool) -> Result<(), SceneError> {
        self.check_group(group)?;
        for_each_kind!(|T| group.iter::<T>().for_each(|it| self.set_hidden(it, HiddenBy::Group, !visible)));
        Ok(())
    }

    /// Sets which cameras see those. One that is hidden stays so, and has this mask once it shows.
    pub fn set_group_mask(&mut self, group: &Group, mask: LayerMask) -> Result<(), SceneError> {
        self.check_group(group)?;
        for_each_kind!(|T| group.iter::<T>().for_each(|it| self.set_shown_mask(it, mask)));
        Ok(())
    }

    /// Sets the [tint](InstanceData::tint) of a group's instances. White is none.
    pub fn set_group_tint(&mut self, group: &Group, tint: Color) -> Result<(), SceneError> {
        self.check_group(group)?;
        check::instance_data(&InstanceData::tinted(tint))?;
        for instance in group.instances() {
            if let Ok(data) = self.instance_data(instance) {
                self.set_instance_data(instance, InstanceData::tinted(tint).with_values(data.values))?;
            }
        }
        Ok(())
    }

    /// Removes all of a group's members, or none if something outside it still uses one.
    pub fn remove_group(&mut self, group: &Group) -> Result<(), SceneError> {
        self.check_group(group)?;
        self.count_uses_by(group, -1);
        let is_leaving = |kind, address| group.0.contains(&(kind, address));
        let check = || {
            for_each_kind!(|T| for member in group.iter::<T>().filter(|&it| self.contains(it)) {
                self.check_unused::<T>(slot_of(member), is_leaving)?;
            });
            Ok(())
        };
        let outcome = check();
        self.count_uses_by(group, 1);
        outcome?;
        // From the highest slot down, so that later objects get the lowest.
        for_each_kind!(|T| for &(_, address) in group.0.iter().rev().filter(|(kind, _)| *kind == T::KIND) {
            if self.contains::<T>(address.handle()) {
                self.take_out::<T>(address.slot as usize);
            }
        });
        let Self { new_models, tables, .. } = self;
        new_models.retain(|parts| {
            parts.pairs.iter().any(|&(mesh, _)| tables.meshes.slot(mesh).is_ok())
                || parts.lights.iter().any(|&light| tables.lights.slot(light).is_ok())
        });
        Ok(())
    }

    fn check_group(&self, group: &Group) -> Result<(), SceneError> {
        for_each_kind!(|T| group.iter::<T>().try_for_each(|member| self.is_still_here(member).map(drop))?);
        Ok(())
    }

    fn count_uses_by(&mut self, group: &Group, change: i32) {
        for_each_kind!(|T| for member in group.iter::<T>() {
            if let Ok((_, stored)) = T::table(self).stored(member) {
                std::borrow::Borrow::<T>::borrow(&stored.clone()).count_uses(self, change);
            }
        });
    }
}
