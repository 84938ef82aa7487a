//! Telling what was measured from what was inferred.

/// A figure, and whether it can be taken at its word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Figure<T> {
    /// It was observed.
    Measured(T),
    /// It was inferred. A real surface, for one, does not tell when a frame reaches the screen.
    Estimated(T),
}

impl<T> Figure<T> {
    /// The figure, however it was come by.
    pub fn value(self) -> T {
        let (Self::Measured(value) | Self::Estimated(value)) = self;
        value
    }

    /// Whether it was inferred.
    pub fn is_estimated(&self) -> bool {
        matches!(self, Self::Estimated(_))
    }

    /// Another figure, as certain as this one.
    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Figure<U> {
        match self {
            Self::Measured(value) => Figure::Measured(change(value)),
            Self::Estimated(value) => Figure::Estimated(change(value)),
        }
    }
}
