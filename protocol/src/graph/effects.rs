//! The usual chain of stages, chosen by a few options.

use super::{Graph, error::GraphError, format::BufferFormat, stage::Stage, tone_mapper::ToneMapper};

/// Options for the usual chain: scene, bloom, tone mapping, FXAA, sepia, display. The default has none of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Effects {
    /// The scene's samples per pixel. Every device has 1 and 4.
    pub msaa: u32,
    /// Whether bright light glows.
    pub bloom: bool,
    /// Without one, light brighter than white is clipped.
    pub tone_mapper: Option<ToneMapper>,
    /// Whether edges are smoothed in the finished picture.
    pub fxaa: bool,
    /// Whether the picture is tinted like an old photograph.
    pub sepia: bool,
}

impl Default for Effects {
    fn default() -> Self {
        Self { msaa: 1, bloom: false, tone_mapper: None, fxaa: false, sepia: false }
    }
}

impl Effects {
    /// Sets the number of samples per pixel.
    #[must_use]
    pub const fn with_msaa(self, msaa: u32) -> Self {
        Self { msaa, ..self }
    }

    /// Adds bloom.
    #[must_use]
    pub const fn with_bloom(self) -> Self {
        Self { bloom: true, ..self }
    }

    /// Adds tone mapping.
    #[must_use]
    pub const fn with_tone_mapper(self, mapper: ToneMapper) -> Self {
        Self { tone_mapper: Some(mapper), ..self }
    }

    /// Adds FXAA.
    #[must_use]
    pub const fn with_fxaa(self) -> Self {
        Self { fxaa: true, ..self }
    }

    /// Tints the picture sepia.
    #[must_use]
    pub const fn with_sepia(self) -> Self {
        Self { sepia: true, ..self }
    }

    /// The stages in order, for putting more among them before [`Graph::chain`].
    pub fn stages(&self) -> Vec<Stage> {
        let samples = BufferFormat { samples: (self.msaa != 1).then_some(self.msaa), ..BufferFormat::ANY };
        let stages = [
            Some(Stage::scene().with_output("color", samples)),
            self.bloom.then(Stage::bloom),
            self.tone_mapper.map(Stage::tone_map),
            self.fxaa.then(Stage::fxaa),
            self.sepia.then(Stage::sepia),
            Some(Stage::display()),
        ];
        stages.into_iter().flatten().collect()
    }

    /// The stages, connected. It fails only if `msaa` is no sample count.
    pub fn graph(&self) -> Result<Graph, GraphError> {
        Graph::chain(self.stages())
    }
}
