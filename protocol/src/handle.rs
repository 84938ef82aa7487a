//! Typed, generational names for the things in a scene.

use std::{
    cmp::Ordering,
    fmt,
    hash::{Hash, Hasher},
    marker::PhantomData,
    num::NonZeroU32,
    sync::atomic::{self, AtomicU32},
};

/// Names one `T` in one scene.
///
/// A handle is usable as soon as it is returned. Once its object is removed it is stale for good,
/// and using it, or using it on another scene, is an error.
pub struct Handle<T> {
    address: Address,
    kind: PhantomData<fn() -> T>,
}

impl<T> Handle<T> {
    /// The handle as plain numbers, for a script or another language to hold. They mean nothing in another process.
    #[inline]
    pub const fn to_bits(self) -> [u32; 3] {
        [self.address.slot, self.address.generation.get(), self.address.scene.0]
    }

    /// The handle that [`to_bits`](Self::to_bits) gave these numbers for. `None` if no handle has such numbers.
    #[inline]
    pub const fn from_bits([slot, generation, scene]: [u32; 3]) -> Option<Self> {
        // A slot's generation is even while it is empty.
        let (Some(generation), 1) = (NonZeroU32::new(generation), generation % 2) else { return None };
        Some(Self { address: Address { slot, generation, scene: SceneId(scene) }, kind: PhantomData })
    }
}

/// What a [`Handle`] is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Address {
    /// The row in its table. Both threads, and the GPU, use the same row.
    pub slot: u32,
    /// Tells apart the objects that have held the slot.
    pub generation: NonZeroU32,
    /// The scene that made the handle.
    pub scene: SceneId,
}

impl Address {
    /// The parts of `handle`.
    #[inline]
    pub fn of<T>(handle: Handle<T>) -> Self {
        handle.address
    }

    /// The handle with these parts.
    #[inline]
    pub fn handle<T>(self) -> Handle<T> {
        Handle { address: self, kind: PhantomData }
    }
}

/// The row that `handle` names in its table.
#[inline]
pub fn slot_of<T>(handle: Handle<T>) -> usize {
    handle.address.slot as usize
}

/// Tells apart the scenes of one process.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SceneId(u32);

impl SceneId {
    /// An id that no other scene has, and that is not the default.
    pub fn unique() -> Self {
        static NEXT: AtomicU32 = AtomicU32::new(1);
        Self(NEXT.fetch_add(1, atomic::Ordering::Relaxed))
    }
}

// Deriving these would demand the same traits of `T`.

impl<T> Clone for Handle<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Handle<T> {}

impl<T> PartialEq for Handle<T> {
    fn eq(&self, other: &Self) -> bool {
        self.address == other.address
    }
}

impl<T> Eq for Handle<T> {}

impl<T> PartialOrd for Handle<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> Ord for Handle<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.address.cmp(&other.address)
    }
}

impl<T> Hash for Handle<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.address.hash(state);
    }
}

impl<T> fmt::Debug for Handle<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = std::any::type_name::<T>().rsplit("::").next().unwrap_or_default();
        write!(f, "{kind}({}v{})", self.address.slot, self.address.generation)
    }
}
