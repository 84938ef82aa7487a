//! The sides of the pipeline, and the words for which of them is the limit.

use std::fmt;

/// What limits the frame rate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// The app's own work.
    AppBound,
    /// The render side's stages.
    RenderBound,
    /// The GPU.
    GpuBound,
    /// The display's refresh rate, the frame-rate cap, or the game's own idle time. Everything else has time to spare.
    DisplayBound,
    /// Two or more of the app, the render side and the GPU, about equally.
    Balanced,
}

impl Verdict {
    /// The name in reports, such as `app-bound`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::AppBound => "app-bound",
            Self::RenderBound => "render-bound",
            Self::GpuBound => "gpu-bound",
            Self::DisplayBound => "display-bound",
            Self::Balanced => "balanced",
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A set of the four things that can limit a frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Sides(pub u8);

impl Sides {
    /// Each side's verdict and name. The first three do work, and the last stands for all that holds a frame on purpose.
    pub const ALL: [(Verdict, &str); 4] = [
        (Verdict::AppBound, "the app"),
        (Verdict::RenderBound, "the render side"),
        (Verdict::GpuBound, "the GPU"),
        (Verdict::DisplayBound, "the display"),
    ];
    pub const GPU: Self = Self(1 << 2);
    pub const DISPLAY: Self = Self(1 << 3);

    /// The working sides whose weight is at least `level` times the greatest.
    pub fn heaviest(weights: [f64; 3], level: f64) -> Self {
        let most = weights.into_iter().fold(0.0, f64::max);
        Self((0..3).filter(|&side| weights[side] >= level * most).map(|side| 1 << side).sum())
    }

    /// The place in [`Self::ALL`] of the one side that a verdict names.
    pub fn index_of(verdict: Verdict) -> Option<usize> {
        Self::ALL.iter().position(|&(own, _)| own == verdict)
    }

    pub fn has(self, side: usize) -> bool {
        self.0 & 1 << side != 0
    }

    pub fn indices(self) -> impl Iterator<Item = usize> {
        (0..4).filter(move |&side| self.has(side))
    }

    pub fn verdict(self) -> Verdict {
        if self.0.is_power_of_two() { Self::ALL[self.0.ilog2() as usize].0 } else { Verdict::Balanced }
    }
}
