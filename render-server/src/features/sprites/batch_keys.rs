//! Numbers for the draws that a page alone does not describe.

use framewright_protocol::Blend;
use rustc_hash::FxHashMap;

use super::page::SpritePage;
use crate::scene::grown_to;

/// What a [`Blend`] asks of a pipeline. The shader sees to the rest.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum SpriteBlend {
    Over,
    Multiply,
    Replace,
}

impl SpriteBlend {
    pub const ALL: [Self; 3] = [Self::Over, Self::Multiply, Self::Replace];

    #[inline]
    pub fn of(blend: Blend) -> Self {
        match blend {
            Blend::Multiply => Self::Multiply,
            Blend::Replace => Self::Replace,
            _ => Self::Over,
        }
    }

    pub fn state(self) -> Option<wgpu::BlendState> {
        use wgpu::BlendFactor::{Dst, One, OneMinusSrcAlpha, Zero};
        let sum = |src_factor, dst_factor| wgpu::BlendComponent { src_factor, dst_factor, ..Default::default() };
        match self {
            Self::Over => Some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING),
            // So that a transparent texel leaves what is under it as it is.
            Self::Multiply => Some(wgpu::BlendState { color: sum(Dst, OneMinusSrcAlpha), alpha: sum(Zero, One) }),
            Self::Replace => None,
        }
    }
}

/// Sprites share a draw if they agree on all of this.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct BatchKey {
    /// Where the picture is.
    pub page: SpritePage,
    pub blend: SpriteBlend,
    /// By its slot.
    pub material: Option<usize>,
}

/// The batch keys that sprites have now.
#[derive(Default)]
pub(super) struct BatchKeys {
    /// Each with how many sprites have it.
    counted: Vec<Option<(BatchKey, u32)>>,
    index_of: FxHashMap<BatchKey, usize>,
    unused: Vec<usize>,
    /// One has come or gone, until whoever cares resets this.
    pub have_changed: bool,
}

impl BatchKeys {
    /// Counts one more sprite for `key`.
    pub fn hold(&mut self, key: BatchKey) -> SpritePage {
        let index = *self.index_of.entry(key).or_insert_with(|| self.unused.pop().unwrap_or(self.counted.len()));
        let (_, sprites) = grown_to(&mut self.counted, index).get_or_insert((key, 0));
        self.have_changed |= *sprites == 0;
        *sprites += 1;
        SpritePage::of_key(index)
    }

    /// Counts one less, if `page` stands for a batch key.
    #[inline]
    pub fn release(&mut self, page: SpritePage) {
        let Some(index) = page.key() else { return };
        let was_last = |(_, sprites): &mut (_, u32)| {
            *sprites -= 1;
            *sprites == 0
        };
        if let Some((key, _)) = self.counted[index].take_if(was_last) {
            self.index_of.remove(&key);
            self.unused.push(index);
            self.have_changed = true;
        }
    }

    /// What any page means.
    pub fn of(&self, page: SpritePage) -> BatchKey {
        let known = page.key().and_then(|index| self.counted[index]);
        known.map_or(BatchKey { page, blend: SpriteBlend::Over, material: None }, |(key, _)| key)
    }

    /// By their numbers.
    pub fn all(&self) -> impl Iterator<Item = Option<BatchKey>> {
        self.counted.iter().map(|counted| counted.map(|(key, _)| key))
    }
}
