//! What the timekeeper is told about the loop that it times.

use std::{fmt, time::Duration};

/// How the app and the render side share a frame. All three run the same stages and draw the same picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mode {
    /// The app prepares one frame while the render thread draws the one before.
    #[default]
    Pipelined,
    /// The render side runs inside `submit`, on the caller's thread.
    Serial,
    /// The app never waits for the renderer. Changes that it has not taken are merged into the next snapshot.
    Decoupled,
}

impl Mode {
    /// Every mode.
    pub const ALL: &[Self] = &[Self::Pipelined, Self::Serial, Self::Decoupled];

    /// The name in reports and on the command line.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Pipelined => "pipelined",
            Self::Serial => "serial",
            Self::Decoupled => "decoupled",
        }
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// The part of a renderer's configuration that bears on time. It can change between frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TimingSettings {
    /// How the two sides share a frame.
    pub mode: Mode,
    /// Whether to begin frames as late as is safe. It has no effect in decoupled mode.
    pub pacing: bool,
    /// The frame-rate cap, as the time from one frame's beginning to the next.
    pub min_frame_time: Option<Duration>,
    /// The monitor's nominal time between refreshes. It is a hint: the true period is measured.
    pub refresh_period: Option<Duration>,
    /// Whether to keep the times of presentation from the pacer, to see how it does on a display that tells none.
    pub is_blind: bool,
    /// How many frames the swapchain was asked to let wait.
    pub frame_latency: u32,
    /// How many of the latest frames are kept whole for exports, from 64 to 100,000. It is fixed at the start.
    pub history: usize,
}

impl Default for TimingSettings {
    fn default() -> Self {
        Self {
            mode: Mode::default(),
            pacing: true,
            min_frame_time: None,
            refresh_period: None,
            is_blind: false,
            frame_latency: 2,
            history: 1000,
        }
    }
}
