//! The sprites in and around one view, kept in order from frame to frame.

use std::sync::Arc;

use glam::Vec2;

use super::{
    index::SpriteIndex,
    order::{SpriteOrder, is_gap},
    rect::PlaneRect,
    work,
};
use crate::{
    phase::{PhaseItem, SortKey, Workers, sort_items},
    view::View,
};

/// Moved sprites are first checked this many at a time.
const GROUP: usize = 64;

/// Which sprites a view shows, wherever it looks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct SpriteFilter {
    pub mask: u32,
    pub is_hud: bool,
    /// The row of the texture that it draws into, and so cannot show.
    pub target: Option<u32>,
}

impl SpriteFilter {
    pub fn of(view: &View) -> Self {
        Self { mask: view.mask().0, is_hud: view.id.is_hud, target: view.target_texture.map(|slot| slot as u32 + 1) }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum ListState {
    Out,
    Listed,
    Arriving,
}

pub(super) struct VisibleSprites {
    pub filter: SpriteFilter,
    /// The list has all that touches it.
    pub rect: PlaneRect,
    pub order: SpriteOrder,
    /// By slot.
    states: Vec<ListState>,
    leaving: Vec<SortKey>,
    arriving: Vec<PhaseItem>,
    sort_scratch: Vec<PhaseItem>,
}

impl VisibleSprites {
    pub fn new(filter: SpriteFilter, slots: usize) -> Self {
        Self {
            filter,
            rect: PlaneRect::EMPTY,
            order: SpriteOrder::default(),
            states: vec![ListState::Out; slots],
            leaving: Vec::new(),
            arriving: Vec::new(),
            sort_scratch: Vec::new(),
        }
    }

    pub fn make_room(&mut self, slots: usize) {
        self.states.resize(slots, ListState::Out);
    }

    /// Takes a sprite out of the list, if it is there. The `key` is the one that it was listed by.
    #[inline]
    pub fn take_out(&mut self, key: SortKey) {
        let state = &mut self.states[key.id() as usize];
        if *state == ListState::Listed {
            *state = ListState::Out;
            self.leaving.push(key);
        }
    }

    /// Lists a sprite or takes it out, as it now deserves.
    #[inline]
    pub fn review(&mut self, slot: u32, all: &SpriteIndex, positions: &[Vec2]) {
        work::add(1);
        let (index, entry) = (slot as usize, all.entries[slot as usize]);
        let is_near = |position: &Vec2| self.rect.touches(*position, all.grid.reaches()[index]);
        let is_wanted = positions.get(index).is_some_and(is_near)
            & (entry.mask & self.filter.mask != 0)
            & (entry.is_hud() == self.filter.is_hud);
        if is_wanted == (self.states[index] != ListState::Out) {
            return;
        }
        if !is_wanted {
            self.take_out(entry.key(slot));
        } else if let Some(item) = entry.item(slot).filter(|_| Some(entry.texture_row()) != self.filter.target) {
            self.states[index] = ListState::Arriving;
            self.arriving.push(item);
        }
    }

    /// Reviews the sprites from `first` on, which have `moved`.
    #[inline]
    pub fn follow(&mut self, first: usize, moved: &[Vec2], all: &SpriteIndex, positions: &[Vec2]) {
        let moved = &moved[..moved.len().min(self.states.len().saturating_sub(first))];
        for (first, group) in (first..).step_by(GROUP).zip(moved.chunks(GROUP)) {
            let slots = first..first + group.len();
            // Most moves are within sight. Neither loop stops early, so that both vectorise.
            let are_listed = self.states[slots.clone()].iter().fold(true, |all, &it| all & (it != ListState::Out));
            if !(are_listed && group.iter().fold(true, |all, &position| all & self.rect.holds(position))) {
                slots.for_each(|slot| self.review(slot as u32, all, positions));
            }
        }
    }

    /// Moves the rectangle if it no longer suits what is `seen`.
    pub fn look_at(&mut self, seen: PlaneRect, all: &SpriteIndex, positions: &[Vec2], workers: &Workers) {
        if self.rect.suits(seen) {
            return;
        }
        let is_new = std::mem::replace(&mut self.rect, seen.with_margin()) == PlaneRect::EMPTY;
        for item in Arc::clone(self.order.places()).iter().filter(|item| !is_gap(item)) {
            self.review(item.sort_key.id(), all, positions);
        }
        all.grid.search(self.rect, |slot| self.review(slot, all, positions));
        self.settle(workers);
        if is_new {
            // Everything arrived at once, which may never happen again.
            (self.arriving, self.sort_scratch) = Default::default();
        }
    }

    /// Brings the list up to date with the reviews so far.
    pub fn settle(&mut self, workers: &Workers) {
        if self.leaving.is_empty() && self.arriving.is_empty() {
            return;
        }
        sort_items(&mut self.arriving, &mut self.sort_scratch, workers);
        self.order.update(&self.leaving, &self.arriving, |slot| self.states[slot as usize] == ListState::Listed);
        self.leaving.clear();
        self.arriving.drain(..).for_each(|item| self.states[item.sort_key.id() as usize] = ListState::Listed);
    }
}
