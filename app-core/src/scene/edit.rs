//! Reading, replacing and removing objects of any kind, singly or in bulk.

use std::borrow::Borrow;

use framewright_protocol::{Handle, slot_of};

use super::{Scene, SceneError, SceneObject};

impl Scene {
    /// The object that `handle` names.
    ///
    /// The first time that a mesh or a texture is read after a part of it was set, the scene makes a whole copy of it.
    pub fn get<T: SceneObject>(&self, handle: Handle<T>) -> Result<&T, SceneError> {
        T::table(self).get(handle).map(|value| T::edited(self, slot_of(handle)).unwrap_or(value))
    }

    /// Whether `handle` names a live object of this scene.
    pub fn contains<T: SceneObject>(&self, handle: Handle<T>) -> bool {
        T::table(self).slot(handle).is_ok()
    }

    /// Like [`Self::contains`], but a handle of another scene is an error.
    pub(crate) fn is_still_here<T: SceneObject>(&self, handle: Handle<T>) -> Result<bool, SceneError> {
        match T::table(self).slot(handle) {
            Err(SceneError::StaleHandle { .. }) => Ok(false),
            found => found.map(|_| true),
        }
    }

    /// How many objects of one kind there are.
    pub fn count<T: SceneObject>(&self) -> usize {
        T::table(self).len()
    }

    /// Every object of one kind, with its handle.
    pub fn iter<T: SceneObject>(&self) -> impl Iterator<Item = (Handle<T>, &T)> {
        T::table(self).iter().map(|(handle, value)| (handle, T::edited(self, slot_of(handle)).unwrap_or(value)))
    }

    /// Replaces an object. Its handle stays valid, and whatever uses it follows.
    #[inline]
    pub fn set<T: SceneObject>(&mut self, handle: Handle<T>, value: T) -> Result<(), SceneError> {
        self.check_replacement(handle, &value)?;
        self.replace(slot_of(handle), value);
        Ok(())
    }

    /// Replaces an object with an edited copy of it.
    #[inline]
    pub fn update<T: SceneObject>(&mut self, handle: Handle<T>, edit: impl FnOnce(&mut T)) -> Result<(), SceneError> {
        let mut value = self.get(handle)?.clone();
        edit(&mut value);
        self.set(handle, value)
    }

    /// Removes an object, unless another still uses it.
    #[inline]
    pub fn remove<T: SceneObject>(&mut self, handle: Handle<T>) -> Result<(), SceneError> {
        self.remove_many(&[handle])
    }

    /// Adds all of `values`, or none. Instances and sprites start at the origin.
    pub fn add_many<T: SceneObject>(
        &mut self,
        values: impl IntoIterator<Item = T>,
    ) -> Result<Vec<Handle<T>>, SceneError> {
        self.add_each(values, Self::add)
    }

    /// Replaces all of the objects, or none.
    pub fn set_many<T: SceneObject>(
        &mut self,
        values: impl IntoIterator<Item = (Handle<T>, T)>,
    ) -> Result<(), SceneError> {
        // Objects never name others of their own kind, so each can be checked on its own.
        let values: Vec<_> = values.into_iter().collect();
        values.iter().try_for_each(|(handle, value)| self.check_replacement(*handle, value))?;
        values.into_iter().for_each(|(handle, value)| self.replace(slot_of(handle), value));
        Ok(())
    }

    /// Removes all of the objects, or none. A handle may be listed twice.
    #[inline]
    pub fn remove_many<T: SceneObject>(&mut self, handles: &[Handle<T>]) -> Result<(), SceneError> {
        for &handle in handles {
            self.check_unused::<T>(T::table(self).slot(handle)?, |_, _| false)?;
        }
        handles.iter().for_each(|&handle| self.take_out::<T>(slot_of(handle)));
        Ok(())
    }

    /// Empties a slot that nothing will go on using.
    #[inline]
    pub(super) fn take_out<T: SceneObject>(&mut self, slot: usize) {
        if let Some(old) = T::table_mut(self).remove(slot) {
            old.borrow().count_uses(self, -1);
            T::forget_edits(self, slot);
            T::table_mut(self).names.set(slot, None);
        }
    }

    #[inline]
    pub(super) fn add<T: SceneObject>(&mut self, value: T) -> Result<Handle<T>, SceneError> {
        let slot = T::table(self).next_slot();
        T::check_slots(slot + 1, &self.limits)?;
        value.check(self, None)?;
        value.count_uses(self, 1);
        value.settle(self, slot, None);
        Ok(T::table_mut(self).insert(value.into()))
    }

    /// Runs `add` on each item, and takes the objects out again if one fails.
    pub(super) fn add_each<I, T: SceneObject>(
        &mut self,
        items: impl IntoIterator<Item = I>,
        mut add: impl FnMut(&mut Self, I) -> Result<Handle<T>, SceneError>,
    ) -> Result<Vec<Handle<T>>, SceneError> {
        let mut added = Vec::new();
        for item in items {
            match add(self, item) {
                Ok(handle) => added.push(handle),
                Err(error) => {
                    // In reverse, so that later objects get the slots that they would have had.
                    added.reverse();
                    self.remove_many(&added)?;
                    return Err(error);
                }
            }
        }
        Ok(added)
    }

    #[inline]
    fn check_replacement<T: SceneObject>(&self, handle: Handle<T>, value: &T) -> Result<(), SceneError> {
        T::table(self).slot(handle)?;
        value.check(self, Some(handle))
    }

    #[inline]
    pub(super) fn replace<T: SceneObject>(&mut self, slot: usize, value: T) {
        let new = T::Stored::from(value.into_row(self, slot));
        self.replace_stored::<T>(slot, new);
    }

    #[inline]
    pub(super) fn replace_stored<T: SceneObject>(&mut self, slot: usize, new: T::Stored) {
        T::forget_edits(self, slot);
        if let Some(old) = T::table_mut(self).replace(slot, new.clone()) {
            old.borrow().count_uses(self, -1);
            new.borrow().count_uses(self, 1);
            new.borrow().settle(self, slot, Some(old.borrow()));
        }
    }
}
