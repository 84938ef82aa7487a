//! The curves that a tone-mapping stage can use.

use std::fmt;

/// A curve that fits light of any brightness into a display's range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ToneMapper {
    /// Khronos PBR Neutral: keeps a material's colours, and compresses only the highlights.
    Neutral,
    /// Stephen Hill's fit of the ACES film curve: strong contrast.
    Aces,
    /// AgX: soft contrast, and bright colours fade to white.
    Agx,
    /// `c / (1 + c)` in each channel.
    Reinhard,
}

impl ToneMapper {
    /// Every tone mapper.
    pub const ALL: &[Self] = &[Self::Neutral, Self::Aces, Self::Agx, Self::Reinhard];

    /// Its name in lower case.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Neutral => "neutral",
            Self::Aces => "aces",
            Self::Agx => "agx",
            Self::Reinhard => "reinhard",
        }
    }
}

impl fmt::Display for ToneMapper {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
