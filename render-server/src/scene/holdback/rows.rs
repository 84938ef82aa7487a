//! The rows of one table that are held back, each with the version that is shown in its place.

use framewright_protocol::{Address, DenseTable, Handle, Patch, Row};

/// What features see of a row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Shown {
    Newest,
    Old,
    Nothing,
}

struct Candidate<T> {
    slot: u32,
    /// What features last saw.
    old: Row<T>,
    shown: Shown,
    was_shown: Shown,
}

/// The rows of one table that are held, or may have to be in this frame.
pub(super) struct HeldRows<T> {
    /// By slot.
    rows: Vec<Candidate<T>>,
    /// The app's version of those that are held.
    pub newest: Patch<Row<T>>,
    /// The snapshot's own patch, while another is in its place.
    pub sent: Option<Patch<Row<T>>>,
}

impl<T> Default for HeldRows<T> {
    fn default() -> Self {
        Self { rows: Vec::new(), newest: Patch::default(), sent: None }
    }
}

/// An old look cannot be kept, since the slot of something that it needs has gone to another, or its shader has changed.
pub(crate) struct OldLookIsGone;

impl<T: Clone> HeldRows<T> {
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    pub fn find(&self, slot: usize) -> Option<usize> {
        self.rows.binary_search_by_key(&slot, |row| row.slot as usize).ok()
    }

    pub fn shown(&self, slot: usize) -> Shown {
        self.find(slot).map_or(Shown::Newest, |index| self.rows[index].shown)
    }

    pub fn old_rows(&self) -> impl Iterator<Item = (usize, &T)> + Clone {
        let held = self.rows.iter().filter(|row| row.shown == Shown::Old);
        held.filter_map(|row| Some((row.slot as usize, &row.old.as_ref()?.value)))
    }

    /// Adds the rows of `table` that `patch` replaces with something that `matters`.
    pub fn note(
        &mut self,
        table: &impl DenseTable<Row<T>>,
        patch: &Patch<Row<T>>,
        matters: impl Fn(&Row<T>, &Row<T>) -> bool,
    ) {
        self.add(patch.rows().filter_map(|(slot, new)| Some((slot, table.row(slot).filter(|old| matters(old, new))?))));
    }

    /// Adds those of some slots, each with its old row, that are not known yet.
    pub fn add<'a>(&mut self, rows: impl Iterator<Item = (usize, &'a Row<T>)>)
    where
        T: 'a,
    {
        let known = self.rows.len();
        for (slot, old) in rows {
            if self.rows[..known].binary_search_by_key(&slot, |row| row.slot as usize).is_err() {
                self.rows.push(Candidate {
                    slot: slot as u32,
                    old: old.clone(),
                    shown: Shown::Newest,
                    was_shown: Shown::Newest,
                });
            }
        }
        self.rows.sort_unstable_by_key(|row| row.slot);
    }

    /// Shows nothing of some new objects.
    pub fn leave_out(&mut self, slots: impl Iterator<Item = usize> + Clone) {
        self.add(slots.clone().map(|slot| (slot, &None)));
        for slot in slots {
            self.find(slot).into_iter().for_each(|index| self.rows[index].shown = Shown::Nothing);
        }
    }

    /// `choice` gets the slot and the newest version of each object, and whether features know an older one.
    pub fn choose(&mut self, table: &impl DenseTable<Row<T>>, choice: impl Fn(usize, bool, &T) -> Shown) {
        for Candidate { slot, old, shown, .. } in &mut self.rows {
            *shown = table.row(*slot as usize).and_then(Option::as_ref).map_or(Shown::Newest, |new| {
                choice(*slot as usize, old.as_ref().is_some_and(|old| old.generation == new.generation), &new.value)
            });
        }
    }

    /// Keeps showing those of some objects that the app has removed.
    pub fn keep<K>(
        &mut self,
        table: &[Row<T>],
        handles: impl IntoIterator<Item = Handle<K>>,
    ) -> Result<(), OldLookIsGone> {
        for Address { slot, generation, .. } in handles.into_iter().map(Address::of) {
            let is_named = |row: &Row<T>| row.as_ref().is_some_and(|entry| entry.generation == generation);
            let Some(index) = self.find(slot as usize).filter(|&index| is_named(&self.rows[index].old)) else {
                continue;
            };
            match table.get(slot as usize).unwrap_or(&None) {
                None => self.rows[index].shown = Shown::Old,
                newest if is_named(newest) => {}
                Some(_) => return Err(OldLookIsGone),
            }
        }
        Ok(())
    }

    pub fn release(&mut self) {
        self.rows.iter_mut().for_each(|row| row.shown = Shown::Newest);
    }

    pub fn hold(&mut self, table: &mut impl DenseTable<Row<T>>, changes: &mut Patch<Row<T>>) {
        self.rows.retain(|row| (row.shown, row.was_shown) != (Shown::Newest, Shown::Newest));
        if self.rows.is_empty() {
            return;
        }
        let row_of = |table: &_, slot| DenseTable::row(table, slot as usize).cloned().flatten();
        let (mut shown, mut changed) = (Patch::default(), Vec::from_iter(changes.ranges().iter().cloned().flatten()));
        for row in &mut self.rows {
            changed.extend((std::mem::replace(&mut row.was_shown, row.shown) != row.shown).then_some(row.slot));
            row.old.take_if(|_| row.shown == Shown::Nothing);
            if row.shown != Shown::Newest {
                self.newest.push(row.slot, &[row_of(&*table, row.slot)]);
                shown.push(row.slot, std::slice::from_ref(&row.old));
            }
        }
        self.rows.retain(|row| row.shown != Shown::Newest);
        shown.apply(table);

        changed.sort_unstable();
        changed.dedup();
        self.sent = Some(std::mem::take(changes));
        changed.into_iter().for_each(|slot| changes.push(slot, &[row_of(&*table, slot)]));
    }
}
