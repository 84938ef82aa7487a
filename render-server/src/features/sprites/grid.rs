//! Finds the sprites near a rectangle.
//!
//! A sprite at rest is filed in one cell of a sparse grid, which has a level for each size of sprite. One that moves
//! *roams* instead: it is in a plain list that every search goes through, so moving it again costs a byte. Once it has
//! kept still for a while it is filed again.

use std::{collections::BTreeMap, iter::successors, ops::Range};

use glam::{IVec2, Vec2};

use super::{chains::Chains, rect::PlaneRect, work};
use crate::scene::grown_to;

/// The reach of a sprite that is not there, or that nobody can see. It touches no rectangle.
pub(super) const NOWHERE: f32 = f32::NEG_INFINITY;
/// The side of a cell, in the greatest reach of its level.
const CELL_REACHES: f32 = 8.0;
/// About how many frames it takes to look at every roaming sprite once.
const SWEEP_FRAMES: usize = 32;

#[derive(Clone, Copy, Default, PartialEq)]
enum GridState {
    #[default]
    Absent,
    Filed,
    /// Roaming, and has moved since the sweep last came by.
    Moving,
    /// Roaming, and will be filed unless it moves before the sweep comes again.
    Still,
}

/// Holds the sprites whose reach rounds up to a power of two with this exponent, as an `f32` has it.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct GridLevel(u32);

impl GridLevel {
    fn of(reach: f32) -> Self {
        Self(reach.to_bits().div_ceil(1 << 23))
    }

    fn reach(self) -> f32 {
        f32::from_bits(self.0 << 23)
    }

    /// Far cells saturate, which keeps them in order.
    fn cell_at(self, point: Vec2) -> Cell {
        let IVec2 { x: column, y: row } = (point / (CELL_REACHES * self.reach())).floor().as_ivec2();
        Cell { row, column }
    }
}

/// Cells are kept in reading order, so that a search skips the empty ones. Tiny sprites have a great many.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Cell {
    row: i32,
    column: i32,
}

#[derive(Default)]
pub(super) struct SpriteGrid {
    /// By slot: how far the sprite goes from its position along either axis.
    reaches: Vec<f32>,
    states: Vec<GridState>,
    roaming: Vec<u32>,
    /// Where in `roaming` the sweep goes on.
    hand: usize,
    /// The chain of each cell that holds a sprite.
    levels: BTreeMap<GridLevel, BTreeMap<Cell, u32>>,
    chains: Chains,
    /// By chain.
    cells: Vec<(GridLevel, Cell)>,
    spare_chains: Vec<u32>,
}

impl SpriteGrid {
    pub fn reaches(&self) -> &[f32] {
        &self.reaches
    }

    /// Adds, resizes or removes a sprite. Returns whether that is a change.
    #[inline]
    pub fn set_reach(&mut self, slot: u32, reach: f32, position: Vec2) -> bool {
        let index = slot as usize;
        if index >= self.states.len() {
            self.states.resize(index + 1, GridState::Absent);
            self.reaches.resize(index + 1, NOWHERE);
        }
        if std::mem::replace(&mut self.reaches[index], reach) == reach {
            return false;
        }
        match self.states[index] {
            GridState::Absent => self.file(slot, position),
            GridState::Filed if reach == NOWHERE => self.unfile(slot),
            _ => self.roam(slot),
        }
        true
    }

    /// Takes note that these sprites have new positions.
    #[inline]
    pub fn note_moves(&mut self, slots: Range<u32>) {
        let known = self.states.len() as u32;
        let slots = slots.start.min(known)..slots.end.min(known);
        let mut any_filed = false;
        for state in &mut self.states[slots.start as usize..slots.end as usize] {
            any_filed |= *state == GridState::Filed;
            *state = if *state == GridState::Still { GridState::Moving } else { *state };
        }
        if any_filed {
            slots.for_each(|slot| self.roam(slot));
        }
    }

    /// Files some of the sprites that have come to rest.
    pub fn sweep(&mut self, positions: &[Vec2]) {
        let steps = self.roaming.len().min(SWEEP_FRAMES + self.roaming.len() / SWEEP_FRAMES);
        work::add(steps);
        for _ in 0..steps {
            if self.hand >= self.roaming.len() {
                self.hand = 0;
            }
            let slot = self.roaming[self.hand];
            if std::mem::replace(&mut self.states[slot as usize], GridState::Still) == GridState::Moving {
                self.hand += 1;
            } else {
                self.roaming.swap_remove(self.hand);
                self.file(slot, positions[slot as usize]);
            }
        }
    }

    /// Visits each sprite that touches `rect`, and some more.
    pub fn search(&self, rect: PlaneRect, mut visit: impl FnMut(u32)) {
        self.roaming.iter().for_each(|&slot| visit(slot));
        for (level, cells) in &self.levels {
            let first = level.cell_at(rect.min - level.reach());
            let last = level.cell_at(rect.max + level.reach());
            let from = |row| cells.range(Cell { row, ..first }..);
            let filled_row = |row| from(row).next().map(|(cell, _)| cell.row).filter(|&row| row <= last.row);
            for row in successors(filled_row(first.row), |row| filled_row(row.checked_add(1)?)) {
                work::add(1);
                let inside = from(row).take_while(|(cell, _)| **cell <= Cell { row, ..last });
                inside.for_each(|(_, &chain)| self.chains.members(chain).for_each(&mut visit));
            }
        }
    }

    fn roam(&mut self, slot: u32) {
        match self.states[slot as usize] {
            GridState::Absent => return,
            GridState::Filed => {
                self.unfile(slot);
                self.roaming.push(slot);
            }
            GridState::Moving | GridState::Still => {}
        }
        self.states[slot as usize] = GridState::Moving;
    }

    fn file(&mut self, slot: u32, position: Vec2) {
        let reach = self.reaches[slot as usize];
        if reach == NOWHERE {
            self.states[slot as usize] = GridState::Absent;
            return;
        }
        let level = GridLevel::of(reach);
        let place = level.cell_at(position);
        let chain = *self.levels.entry(level).or_default().entry(place).or_insert_with(|| {
            let chain = self.spare_chains.pop().unwrap_or(self.cells.len() as u32);
            *grown_to(&mut self.cells, chain as usize) = (level, place);
            chain
        });
        self.chains.insert(chain, slot);
        self.states[slot as usize] = GridState::Filed;
    }

    fn unfile(&mut self, slot: u32) {
        if let Some(emptied) = self.chains.remove(slot) {
            let (level, place) = self.cells[emptied as usize];
            self.spare_chains.extend(self.levels.get_mut(&level).and_then(|cells| cells.remove(&place)));
        }
        self.states[slot as usize] = GridState::Absent;
    }
}
