//! Sets of slots that a slot joins and leaves in constant time, and without allocating.

use crate::scene::grown_to;

/// Marks a link back that names the chain itself, and not a slot.
const HEAD: u32 = 1 << 31;
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct ChainLink {
    back: u32,
    next: u32,
}

impl Default for ChainLink {
    fn default() -> Self {
        Self { back: NONE, next: NONE }
    }
}

/// Numbered, doubly linked lists. A slot is in at most one.
#[derive(Default)]
pub(super) struct Chains {
    heads: Vec<Option<u32>>,
    /// By slot.
    links: Vec<ChainLink>,
}

impl Chains {
    /// The slot must be in no chain.
    #[inline]
    pub fn insert(&mut self, chain: u32, slot: u32) {
        let next = grown_to(&mut self.heads, chain as usize).replace(slot);
        *grown_to(&mut self.links, slot as usize) = ChainLink { back: HEAD | chain, next: next.unwrap_or(NONE) };
        if let Some(next) = next {
            self.links[next as usize].back = slot;
        }
    }

    /// Takes a slot out of its chain, if it is in one. Returns the chain if that leaves it empty.
    #[inline]
    pub fn remove(&mut self, slot: u32) -> Option<u32> {
        let ChainLink { back, next } =
            self.links.get_mut(slot as usize).map(std::mem::take).filter(|l| l.back != NONE)?;
        if next != NONE {
            self.links[next as usize].back = back;
        }
        if back & HEAD == 0 {
            self.links[back as usize].next = next;
            return None;
        }
        self.heads[(back ^ HEAD) as usize] = (next != NONE).then_some(next);
        (next == NONE).then_some(back ^ HEAD)
    }

    pub fn first(&self, chain: u32) -> Option<u32> {
        *self.heads.get(chain as usize)?
    }

    #[inline]
    pub fn after(&self, slot: u32) -> Option<u32> {
        Some(self.links[slot as usize].next).filter(|&next| next != NONE)
    }

    pub fn members(&self, chain: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(self.first(chain), |&slot| self.after(slot))
    }
}
