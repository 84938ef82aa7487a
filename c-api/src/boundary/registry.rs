//! The objects that C creates and destroys.
//!
//! C gets a handle and never a pointer, so that using an object after it is destroyed, or from two threads at once,
//! is harmless. Finding one takes no lock but its own.

use std::sync::OnceLock;

use parking_lot::{Mutex, MutexGuard};

use super::{Id, Object, Result, guard, next_serial};
use crate::status::fw_status;

/// An object with its serial number.
type Held<T> = Option<(u64, Box<T>)>;
type Slot<T> = Mutex<Held<T>>;

pub struct Registry<T> {
    /// Chunk `n` has the `2^n` slots from `2^n` on, so that no slot ever moves.
    chunks: [OnceLock<Box<[Slot<T>]>>; 32],
    /// The slots to use again, and the highest so far.
    free: Mutex<(Vec<u32>, u32)>,
}

impl<T> Registry<T> {
    pub const fn new() -> Self {
        Self { chunks: [const { OnceLock::new() }; 32], free: Mutex::new((Vec::new(), 0)) }
    }
}

/// A kind of object that has a [`Registry`].
pub trait Registered: Object + Sized + 'static {
    fn registry() -> &'static Registry<Self>;

    fn register(self) -> Id<Self> {
        let Registry { chunks, free } = Self::registry();
        let slot = {
            let (free, highest) = &mut *free.lock();
            free.pop().unwrap_or_else(|| {
                *highest += 1;
                *highest
            })
        };
        let (length, serial) = (1 << slot.ilog2(), next_serial());
        let chunk = chunks[slot.ilog2() as usize].get_or_init(|| (0..length).map(|_| Mutex::new(None)).collect());
        *chunk[slot as usize - length].lock() = Some((serial, Box::new(self)));
        Id::new(slot, serial)
    }
}

impl<T: Registered> Id<T> {
    /// Its slot, if that still holds it.
    #[inline]
    fn lock(self) -> Result<MutexGuard<'static, Held<T>>> {
        let (slot, serial) = self.parts()?;
        let chunk = slot.checked_ilog2().and_then(|chunk| T::registry().chunks[chunk as usize].get());
        let held = chunk.map(|chunk| chunk[slot as usize - chunk.len()].lock());
        held.filter(|held| held.as_ref().is_some_and(|held| held.0 == serial)).ok_or_else(Self::stale)
    }

    /// Has the object to itself during `work`. A renderer is taken before a scene, and a scene before a model.
    #[inline]
    pub fn with<R>(self, work: impl FnOnce(&mut T) -> Result<R>) -> Result<R> {
        work(&mut self.lock()?.as_mut().ok_or_else(Self::stale)?.1)
    }

    /// Runs the body of an exported function on the object.
    #[inline]
    pub fn call<F: FnOnce(&mut T) -> Result>(self, work: F) -> fw_status {
        guard::<F>(|| self.with(work))
    }

    pub fn destroy(self) -> Result {
        if !self.is_none() {
            let _object = self.lock()?.take();
            T::registry().free.lock().0.push(self.parts()?.0);
        }
        Ok(())
    }
}
