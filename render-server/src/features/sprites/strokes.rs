//! Numbers for the draws that a page alone does not describe.

use framewright_protocol::Blend;
use rustc_hash::FxHashMap;

use super::page::Page;
use crate::scene::grown_to;

/// What a [`Blend`] asks of a pipeline. The shader sees to the rest.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Mixing {
    Over,
    Multiply,
    Replace,
}

impl Mixing {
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
pub(super) struct Stroke {
    /// Where the picture is.
    pub page: Page,
    pub mixing: Mixing,
    /// By its slot.
    pub material: Option<usize>,
}

/// The strokes that sprites have now.
#[derive(Default)]
pub(super) struct Strokes {
    /// Each with how many sprites have it.
    counted: Vec<Option<(Stroke, u32)>>,
    index_of: FxHashMap<Stroke, usize>,
    unused: Vec<usize>,
    /// One has come or gone, until whoever cares resets this.
    pub have_changed: bool,
}

impl Strokes {
    /// Counts one more sprite for `stroke`.
    pub fn hold(&mut self, stroke: Stroke) -> Page {
        let index = *self.index_of.entry(stroke).or_insert_with(|| self.unused.pop().unwrap_or(self.counted.len()));
        let (_, sprites) = grown_to(&mut self.counted, index).get_or_insert((stroke, 0));
        self.have_changed |= *sprites == 0;
        *sprites += 1;
        Page::of_stroke(index)
    }

    /// Counts one less, if `page` stands for a stroke.
    #[inline]
    pub fn release(&mut self, page: Page) {
        let Some(index) = page.stroke() else { return };
        let was_last = |(_, sprites): &mut (_, u32)| {
            *sprites -= 1;
            *sprites == 0
        };
        if let Some((stroke, _)) = self.counted[index].take_if(was_last) {
            self.index_of.remove(&stroke);
            self.unused.push(index);
            self.have_changed = true;
        }
    }

    /// What any page means.
    pub fn of(&self, page: Page) -> Stroke {
        let known = page.stroke().and_then(|index| self.counted[index]);
        known.map_or(Stroke { page, mixing: Mixing::Over, material: None }, |(stroke, _)| stroke)
    }

    /// By their numbers.
    pub fn all(&self) -> impl Iterator<Item = Option<Stroke>> {
        self.counted.iter().map(|counted| counted.map(|(stroke, _)| stroke))
    }
}
