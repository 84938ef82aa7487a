//! What one draw of sprites binds.

/// A [`Source`] as a number, so that it can be a phase item's draw key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Page(pub u32);

pub(super) enum Source {
    Atlas(usize),
    /// On its own, by its slot.
    Texture(usize),
}

impl Page {
    /// For no sprite at all.
    pub const GAP: Self = Self(0);
    /// For sprites with no texture, which can be drawn with any other page as well.
    pub const BLANK: Self = Self(1);
    /// For sprites that no one page serves.
    pub const MIXED: Self = Self(u32::MAX);

    pub fn of(source: Source) -> Self {
        match source {
            Source::Atlas(index) => Self(2 + 2 * index as u32),
            Source::Texture(slot) => Self(3 + 2 * slot as u32),
        }
    }

    pub fn source(self) -> Option<Source> {
        let index = (self.0 as usize / 2).checked_sub(1).filter(|_| self != Self::MIXED)?;
        Some(if self.0.is_multiple_of(2) { Source::Atlas(index) } else { Source::Texture(index) })
    }

    /// The page that serves the sprites of both.
    #[inline]
    pub fn and(self, other: Self) -> Self {
        if self == other || self.min(other) <= Self::BLANK { self.max(other) } else { Self::MIXED }
    }
}
