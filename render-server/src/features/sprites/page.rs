//! What one draw of sprites binds.

/// A number, so that it can be a phase item's draw key: a [`PageSource`], and whether a style needs the longer shader.
/// For a sprite that needs a pipeline of its own, it stands for a [`BatchKey`](super::batch_keys::BatchKey).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct SpritePage(pub u32);

pub(super) enum PageSource {
    Atlas(usize),
    /// On its own, by its slot.
    Texture(usize),
}

impl SpritePage {
    /// For no sprite at all.
    pub const GAP: Self = Self(0);
    /// For sprites with no texture, which can be drawn with any other page as well.
    pub const BLANK: Self = Self(1);
    /// For sprites that no one page serves.
    pub const MIXED: Self = Self(u32::MAX);

    const STYLED: u32 = 1 << 30;
    const KEYED: u32 = 1 << 31;

    pub fn of_key(index: usize) -> Self {
        Self(Self::KEYED | Self::STYLED | index as u32)
    }

    #[inline]
    pub fn key(self) -> Option<usize> {
        (self.0 >= Self::KEYED).then_some((self.0 % Self::STYLED) as usize)
    }

    pub fn styled(self) -> Self {
        Self(self.0 | Self::STYLED)
    }

    pub fn is_styled(self) -> bool {
        self.0 & Self::STYLED != 0
    }

    pub fn of(source: PageSource) -> Self {
        match source {
            PageSource::Atlas(index) => Self(2 + 2 * index as u32),
            PageSource::Texture(slot) => Self(3 + 2 * slot as u32),
        }
    }

    pub fn source(self) -> Option<PageSource> {
        let index = ((self.0 % Self::STYLED) as usize / 2).checked_sub(1).filter(|_| self.key().is_none())?;
        Some(if self.0.is_multiple_of(2) { PageSource::Atlas(index) } else { PageSource::Texture(index) })
    }

    /// The page that serves the sprites of both.
    #[inline]
    pub fn and(self, other: Self) -> Self {
        let (a, b) = (self.0 & !Self::STYLED, other.0 & !Self::STYLED);
        let (low, high) = (a.min(b), a.max(b));
        let can_share = low == high || low == Self::GAP.0 || (low == Self::BLANK.0 && high < Self::KEYED);
        if can_share { Self(high | (self.0 | other.0) & Self::STYLED) } else { Self::MIXED }
    }
}
