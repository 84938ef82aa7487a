//! The objects of one kind, in slots that are used again.

use std::{borrow::Borrow, num::NonZeroU32};

use framewright_protocol::{Address, DenseTable, Entry, Handle, ObjectType, Patch, Row, SceneId, TableStorage};

use super::{SceneError, column::Column, names::Names};

/// The tables of a scene.
#[derive(Default)]
pub(super) struct SceneTables;

impl TableStorage for SceneTables {
    type Table<T: ObjectType> = Table<T>;
}

/// The objects of one kind, and the handles that name them.
pub struct Table<T: ObjectType> {
    pub(super) scene: SceneId,
    pub(super) rows: Column<Row<T::Stored>>,
    pub(super) names: Names,
    /// Odd while the slot is held. Kept apart from the rows, so that checking a handle reads 4 bytes.
    generations: Vec<u32>,
    /// How many times other objects name each slot. It ends at the last slot ever named.
    uses: Vec<u32>,
    free: Vec<u32>,
}

impl<T: ObjectType> Default for Table<T> {
    fn default() -> Self {
        let (scene, rows, names, generations, uses, free) = Default::default();
        Self { scene, rows, names, generations, uses, free }
    }
}

impl<T: ObjectType> Table<T> {
    /// Lists the rows that changed, or all of them, and forgets the changes.
    pub(super) fn drain_into(&mut self, all: bool, patch: &mut Patch<Row<T::Stored>>) {
        if T::Dense::SHARES_PAGES { self.rows.share_into(all, patch) } else { self.rows.drain_into(all, patch) }
    }

    pub(super) fn len(&self) -> usize {
        self.generations.len() - self.free.len()
    }

    /// The slot that the next object will take. GPU buffers must reach this far.
    pub(super) fn next_slot(&self) -> usize {
        self.free.last().map_or(self.generations.len(), |&slot| slot as usize)
    }

    pub(super) fn reuse_lowest_slots_first(&mut self) {
        self.free.sort_unstable_by(|a, b| b.cmp(a));
    }

    /// The slot of a live handle.
    #[inline]
    pub(super) fn slot(&self, handle: Handle<T>) -> Result<usize, SceneError> {
        let Address { slot, generation, scene } = Address::of(handle);
        if scene != self.scene {
            Err(SceneError::ForeignHandle { kind: T::NOUN })
        } else if self.generations.get(slot as usize) != Some(&generation.get()) {
            Err(SceneError::StaleHandle { kind: T::NOUN })
        } else {
            Ok(slot as usize)
        }
    }

    #[inline]
    pub(super) fn get(&self, handle: Handle<T>) -> Result<&T, SceneError> {
        self.stored(handle).map(|(_, value)| value.borrow())
    }

    /// The slot of a live handle, and what is in it.
    pub(super) fn stored(&self, handle: Handle<T>) -> Result<(usize, &T::Stored), SceneError> {
        let slot = self.slot(handle)?;
        self.rows.values()[slot]
            .as_ref()
            .map(|entry| (slot, &entry.value))
            .ok_or(SceneError::StaleHandle { kind: T::NOUN })
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (Handle<T>, &T)> {
        (0..).zip(self.rows.values().iter()).filter_map(|(slot, row)| {
            let entry = row.as_ref()?;
            Some((Address { slot, generation: entry.generation, scene: self.scene }.handle(), entry.value.borrow()))
        })
    }

    #[inline]
    pub(super) fn insert(&mut self, value: T::Stored) -> Handle<T> {
        let slot = self.free.pop().unwrap_or_else(|| {
            self.generations.push(0);
            self.generations.len() as u32 - 1
        });
        let generation = NonZeroU32::MIN | self.generations[slot as usize];
        self.generations[slot as usize] = generation.get();
        *self.rows.edit(slot as usize) = Some(Entry { generation, value });
        Address { slot, generation, scene: self.scene }.handle()
    }

    /// Swaps the value in a held slot.
    #[inline]
    pub(super) fn replace(&mut self, slot: usize, value: T::Stored) -> Option<T::Stored> {
        self.rows.edit(slot).as_mut().map(|entry| std::mem::replace(&mut entry.value, value))
    }

    /// Changes every object in place, in a way that needs no check and leaves what it names alone.
    pub(super) fn edit_each(&mut self, mut edit: impl FnMut(usize, &mut T::Stored)) {
        for slot in (0..self.generations.len()).filter(|&slot| self.generations[slot] % 2 == 1) {
            self.rows.edit(slot).iter_mut().for_each(|entry| edit(slot, &mut entry.value));
        }
    }

    /// Frees a held slot.
    #[inline]
    pub(super) fn remove(&mut self, slot: usize) -> Option<T::Stored> {
        let entry = self.rows.edit(slot).take()?;
        self.generations[slot] = self.generations[slot].wrapping_add(1);
        self.free.push(slot as u32);
        Some(entry.value)
    }

    #[inline]
    pub(super) fn uses(&self, slot: usize) -> u32 {
        self.uses.get(slot).copied().unwrap_or(0)
    }

    #[inline]
    pub(super) fn count_use(&mut self, handle: Option<Handle<T>>, change: i32) {
        let Some(handle) = handle else { return };
        let slot = Address::of(handle).slot as usize;
        if slot >= self.uses.len() {
            self.uses.resize(slot + 1, 0);
        }
        self.uses[slot] = self.uses[slot].wrapping_add_signed(change);
    }
}

/// For rebuilding a table from its snapshots, which choose the slots and generations themselves.
#[cfg(feature = "capture")]
impl<T: ObjectType> Table<T> {
    /// Puts each row in its slot. New slots must follow on from the last, and generations must be odd.
    pub(super) fn overwrite(&mut self, rows: &Patch<Row<T::Stored>>) {
        if rows.is_empty() {
            return;
        }
        self.free.extend(self.generations.len() as u32..rows.end() as u32);
        self.generations.resize(self.generations.len().max(rows.end()), 0);
        for (slot, row) in rows.rows() {
            match row {
                Some(entry) => {
                    self.generations[slot] = entry.generation.get();
                    self.rows.edit(slot).clone_from(row);
                }
                None => drop(self.remove(slot)),
            }
        }
        self.free.retain(|&slot| self.generations[slot as usize].is_multiple_of(2));
    }

    /// Forgets the slots from `slots` on, which nothing may use.
    pub(super) fn truncate(&mut self, slots: usize) {
        self.rows.truncate(slots);
        self.generations.truncate(slots);
        self.free.retain(|&slot| (slot as usize) < slots);
    }
}
