//! The shares that a frame's time is split into.

use std::fmt;

use framewright_protocol::{Activity, FrameStage, RenderWait};

/// A share of a frame's time. Work and waiting are always kept apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FramePart {
    /// All work on the app thread, the snapshot included.
    App,
    /// Building the snapshot, inside `submit`.
    Snapshot,
    /// All six stages.
    Render,
    /// One stage, without the waits inside it.
    Stage(FrameStage),
    /// From the start of the GPU's first pass to the end of its last. It needs timestamp queries.
    Gpu,
    /// The app was held back on purpose, by the pacer or the frame-rate cap. In a web page, the browser is the pacer.
    PacerWait,
    /// The app waited for the render side: to have room, or in a call such as `flush` or `render_image`.
    RendererWait,
    /// The render side was idle, waiting for a snapshot.
    SnapshotWait,
    /// The render side waited for the GPU to finish an earlier frame.
    GpuWait,
    /// The render side waited for the target to hand out an image.
    AcquireWait,
    /// The render side waited for the target to take the image.
    PresentWait,
    /// The app waited by its own choice, in a span that it marked as idle.
    Idle,
}

impl FramePart {
    /// Every part, in the order in which reports list them.
    pub const ALL: &[Self] = &[
        Self::App,
        Self::Snapshot,
        Self::Render,
        Self::Stage(FrameStage::Extract),
        Self::Stage(FrameStage::Prepare),
        Self::Stage(FrameStage::Queue),
        Self::Stage(FrameStage::PhaseSort),
        Self::Stage(FrameStage::Render),
        Self::Stage(FrameStage::Cleanup),
        Self::Gpu,
        Self::PacerWait,
        Self::RendererWait,
        Self::SnapshotWait,
        Self::GpuWait,
        Self::AcquireWait,
        Self::PresentWait,
        Self::Idle,
    ];

    /// The name in reports and traces.
    pub const fn name(self) -> &'static str {
        match self {
            Self::App => "App",
            Self::Snapshot => "Snapshot",
            Self::Render => "Render side",
            Self::Stage(stage) => stage.name(),
            Self::Gpu => "GPU",
            Self::PacerWait => "Wait for pacer",
            Self::RendererWait => "Wait for renderer",
            Self::SnapshotWait => "Wait for snapshot",
            Self::GpuWait => "Wait for GPU",
            Self::AcquireWait => "Wait in acquire",
            Self::PresentWait => "Wait in present",
            Self::Idle => "Idle",
        }
    }

    /// The part's place in [`Self::ALL`].
    pub(super) fn index(self) -> usize {
        Self::ALL.iter().position(|&listed| listed == self).expect("every part is listed")
    }

    pub(super) fn of(activity: Activity) -> Self {
        match activity {
            Activity::Work(stage) => Self::Stage(stage),
            Activity::Wait(RenderWait::Gpu) => Self::GpuWait,
            Activity::Wait(RenderWait::Acquire) => Self::AcquireWait,
            Activity::Wait(RenderWait::Present) => Self::PresentWait,
        }
    }
}

impl fmt::Display for FramePart {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
