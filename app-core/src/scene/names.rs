//! Names for objects. They are kept apart from the rows, so an object without one pays nothing.

use std::{collections::BTreeMap, sync::Arc};

use framewright_protocol::{Handle, Naming, ObjectKind};

use super::{Scene, SceneError, SceneObject, dirty::DirtySet};

impl Scene {
    /// Names an object, for reports, captures and graphics debuggers. An empty name removes it.
    ///
    /// Names need not be unique, and change no pixel. One stays when its object is replaced, and goes when it is removed.
    pub fn set_name<T: SceneObject>(&mut self, handle: Handle<T>, name: &str) -> Result<(), SceneError> {
        self.share_name(handle, (!name.is_empty()).then(|| name.into()).as_ref())
    }

    /// An object's name. `None` if it has none, or if `handle` names no live object of this scene.
    pub fn name<T: SceneObject>(&self, handle: Handle<T>) -> Option<&str> {
        self.shared_name(handle).map(|name| &**name)
    }

    pub(crate) fn share_name<T: SceneObject>(
        &mut self,
        handle: Handle<T>,
        name: Option<&Arc<str>>,
    ) -> Result<(), SceneError> {
        let slot = T::table(self).slot(handle)?;
        T::table_mut(self).names.set(slot, name);
        Ok(())
    }

    pub(crate) fn shared_name<T: SceneObject>(&self, handle: Handle<T>) -> Option<&Arc<str>> {
        T::table(self).names.get(T::table(self).slot(handle).ok()?)
    }
}

/// The names in one table, and which have changed.
#[derive(Default)]
pub(super) struct Names {
    by_slot: BTreeMap<usize, Arc<str>>,
    pub dirty: DirtySet,
}

impl Names {
    pub fn get(&self, slot: usize) -> Option<&Arc<str>> {
        self.by_slot.get(&slot)
    }

    #[inline]
    pub fn set(&mut self, slot: usize, name: Option<&Arc<str>>) {
        let name = name.filter(|name| !name.is_empty());
        let old = match name {
            Some(name) => self.by_slot.insert(slot, Arc::clone(name)),
            None if self.by_slot.is_empty() => return,
            None => self.by_slot.remove(&slot),
        };
        if old.as_ref() != name {
            self.dirty.insert(slot);
        }
    }

    /// Lists the names that changed, or all of them, by slot, and forgets the changes.
    pub fn drain_into(&mut self, all: bool, kind: ObjectKind, namings: &mut Vec<Naming>) {
        let naming = |slot: usize| Naming { kind, slot: slot as u32, name: self.by_slot.get(&slot).cloned() };
        if all {
            self.dirty.drain(|_| {});
            namings.extend(self.by_slot.keys().copied().map(naming));
        } else {
            self.dirty.drain(|slots| namings.extend(slots.map(naming)));
        }
    }
}
