//! Hiding an object by emptying its mask, and giving that back once nothing hides it any more.

use std::num::NonZeroU32;

use framewright_protocol::{Address, Handle, LayerMask, ObjectKind, slot_of};
use rustc_hash::FxHashMap;

use super::{Scene, SceneObject};

/// Each hides and shows without regard to the others.
#[derive(Clone, Copy)]
pub(crate) enum HiddenBy {
    Group,
    /// The node of its own model that it is on.
    Node,
    /// The node that it is attached to.
    Holder,
}

#[derive(Clone, Copy)]
struct Hidden {
    generation: NonZeroU32,
    mask: LayerMask,
    /// Indexed by [`HiddenBy`].
    causes: [bool; 3],
}

/// By kind and slot. The entry of a removed object stays until its slot is hidden again.
#[derive(Default)]
pub(super) struct HiddenObjects(FxHashMap<(ObjectKind, usize), Hidden>);

impl HiddenObjects {
    fn get<T: SceneObject>(&mut self, handle: Handle<T>) -> Option<&mut Hidden> {
        self.0.get_mut(&(T::KIND, slot_of(handle))).filter(|it| it.generation == Address::of(handle).generation)
    }
}

impl Scene {
    /// Does nothing to an object that has been removed, or has no mask.
    pub(crate) fn set_hidden<T: SceneObject>(&mut self, handle: Handle<T>, cause: HiddenBy, is_hidden: bool) {
        let known = self.hidden.get(handle).copied();
        if known.is_some_and(|known| known.causes[cause as usize]) == is_hidden {
            return;
        }
        let Some(own) = self.swap_mask(handle, LayerMask::NONE) else { return };
        let generation = Address::of(handle).generation;
        let mut hidden = known.unwrap_or(Hidden { generation, mask: own, causes: [false; 3] });
        hidden.causes[cause as usize] = is_hidden;
        // The game may have given it another mask meanwhile.
        hidden.mask = if own == LayerMask::NONE { hidden.mask } else { own };
        if hidden.causes.contains(&true) {
            self.hidden.0.insert((T::KIND, slot_of(handle)), hidden);
        } else {
            self.hidden.0.remove(&(T::KIND, slot_of(handle)));
            self.swap_mask(handle, hidden.mask);
        }
    }

    /// Sets the mask that an object has whenever it is not hidden.
    pub(crate) fn set_shown_mask<T: SceneObject>(&mut self, handle: Handle<T>, mask: LayerMask) {
        match self.hidden.get(handle) {
            Some(hidden) => hidden.mask = mask,
            None => _ = self.swap_mask(handle, mask),
        }
    }

    /// The mask that an object has whenever it is not hidden, and whether its group is.
    pub(crate) fn shown_mask<T: SceneObject>(&mut self, handle: Handle<T>) -> Option<(LayerMask, bool)> {
        let hidden = self.hidden.get(handle).map(|it| (it.mask, it.causes[HiddenBy::Group as usize]));
        hidden.or_else(|| Some((*T::MASK?(&mut self.get(handle).ok()?.clone()), false)))
    }

    fn swap_mask<T: SceneObject>(&mut self, handle: Handle<T>, mask: LayerMask) -> Option<LayerMask> {
        let mut object = T::MASK.and_then(|_| self.get(handle).ok())?.clone();
        let old = std::mem::replace(T::MASK?(&mut object), mask);
        if old != mask {
            self.replace(slot_of(handle), object);
        }
        Some(old)
    }
}
