//! Names for objects. They are kept apart from the tables, so an object without one pays nothing.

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
        self.names.set(T::TABLE, slot, name);
        Ok(())
    }

    pub(crate) fn shared_name<T: SceneObject>(&self, handle: Handle<T>) -> Option<&Arc<str>> {
        self.names.0[T::TABLE as usize].by_slot.get(&T::table(self).slot(handle).ok()?)
    }
}

/// The names in each table, and which have changed.
#[derive(Default)]
pub(super) struct Names([TableNames; ObjectKind::ALL.len()]);

#[derive(Default)]
struct TableNames {
    by_slot: BTreeMap<usize, Arc<str>>,
    dirty: DirtySet,
}

impl Names {
    #[inline]
    pub fn set(&mut self, kind: ObjectKind, slot: usize, name: Option<&Arc<str>>) {
        let TableNames { by_slot, dirty } = &mut self.0[kind as usize];
        let name = name.filter(|name| !name.is_empty());
        let old = match name {
            Some(name) => by_slot.insert(slot, Arc::clone(name)),
            None if by_slot.is_empty() => return,
            None => by_slot.remove(&slot),
        };
        if old.as_ref() != name {
            dirty.insert(slot);
        }
    }

    /// Lists the names that changed, or all of them, by table and then by slot, and forgets the changes.
    pub fn drain_into(&mut self, all: bool, namings: &mut Vec<Naming>) {
        for (kind, TableNames { by_slot, dirty }) in ObjectKind::ALL.into_iter().zip(&mut self.0) {
            let naming = |slot: usize| Naming { kind, slot: slot as u32, name: by_slot.get(&slot).cloned() };
            if all {
                dirty.drain(|_| {});
                namings.extend(by_slot.keys().copied().map(naming));
            } else {
                dirty.drain(|slots| namings.extend(slots.map(naming)));
            }
        }
    }

    pub fn put_back(&mut self, namings: &[Naming]) {
        namings.iter().for_each(|naming| self.0[naming.kind as usize].dirty.insert(naming.slot as usize));
    }
}
