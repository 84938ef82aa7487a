//! The windows that one renderer draws a scene in.

use std::fmt;

use glam::UVec2;

/// Names one of a renderer's windows. The game chooses the numbers, so a scene can name a window before it is open.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct WindowId(pub u32);

impl WindowId {
    /// The target that the renderer was made with.
    pub const MAIN: Self = Self(0);
}

impl fmt::Display for WindowId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "window {}", self.0)
    }
}

/// The most windows that one renderer has open.
pub const MAX_WINDOWS: usize = 64;

/// What the app wants of one window in one frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct WindowState {
    /// Which window.
    pub id: WindowId,
    /// In pixels. Nothing is drawn while a side is zero.
    pub size: UVec2,
    /// The app knows that nobody can see it.
    pub hidden: bool,
    /// Whether to send the finished picture back.
    pub read_back: bool,
}
