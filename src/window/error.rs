//! Why a run in a window ended early.

use std::fmt::Display;

/// Any error of the callback's, so that `?` works on all of them. `downcast` gets the original back.
pub type UpdateError = Box<dyn std::error::Error + Send + Sync>;

/// Why a [`Runner`](super::Runner) could not start, or ended early.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WindowError {
    /// There is no window system to connect to. Rendering offscreen needs none.
    #[error("there is no display to open a window on ({0}): set DISPLAY or WAYLAND_DISPLAY, or render offscreen")]
    NoDisplay(String),
    /// This process has already made the one event loop that winit allows.
    #[error("a process can only run one event loop")]
    AlreadyRan,
    /// The window system refused the window, or went away.
    #[error("the window system failed: {0}")]
    System(String),
    /// The renderer could not start, or has failed.
    #[error(transparent)]
    Renderer(#[from] crate::Error),
    /// The callback returned an error.
    #[error(transparent)]
    Update(UpdateError),
}

/// What one of winit's errors says, less the place in winit's source that it starts with.
pub(super) fn reason(error: impl Display) -> String {
    let text = error.to_string();
    let cause = text.strip_prefix("os error at ").and_then(|rest| rest.split_once(": "));
    cause.map_or(&*text, |(_, cause)| cause).trim_end_matches('.').to_owned()
}
