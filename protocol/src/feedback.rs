//! What the render side sends back.

use std::{fmt, ops::Deref, sync::Arc, time::Duration};

use arrayvec::ArrayVec;
use web_time::Instant;

use crate::{chores::Chores, event::Event, memory::GpuMemory, presentation::Presentation, snapshot::FrameSnapshot};

/// One message from the render side. That a frame has finished comes before the news
/// of its GPU work, unless the device is lost in between.
#[derive(Debug)]
#[expect(clippy::large_enum_variant, reason = "every frame sends the large one, and a steady frame allocates nothing")]
pub enum Feedback {
    /// The render side has finished with a frame.
    Frame(RenderTiming, Box<FrameSnapshot>),
    /// The GPU has finished a frame. Sent once for every frame that was submitted, after the answers to its requests.
    Gpu(GpuTiming),
    /// The passes of a frame whose [`Feedback::Gpu`] had none, on a device that can only tell afterwards.
    Passes(u64, PassTimes),
    /// The display has told what became of a frame. It can come before or after the news of its GPU work.
    Presented(Presentation),
    /// The GPU memory in use has changed.
    Memory(GpuMemory),
    /// Things for the app to know. However many they are, they take one place in the channel.
    Events(Vec<Event>),
    /// The render side has stopped for good.
    Failed(Failure),
}

/// Why the render side stopped for good. The scene is unharmed, and a new renderer can draw it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// Code on the render side panicked.
    #[error("the renderer panicked in {stage}: {message}")]
    #[non_exhaustive]
    Panicked {
        /// The stage that was running.
        stage: FrameStage,
        /// The panic's message.
        message: String,
    },
    /// The device was lost and could not be replaced, or was lost again and again.
    #[error("the GPU device was lost for good: {reason}")]
    #[non_exhaustive]
    DeviceLost {
        /// What the driver said, and why recovery was given up.
        reason: String,
    },
    /// The window's surface could not be made or configured, many times in a row.
    #[error("the window can no longer be drawn to: {reason}")]
    #[non_exhaustive]
    Surface {
        /// What the driver said the last time.
        reason: String,
    },
}

impl Failure {
    #[doc(hidden)]
    pub fn panicked(stage: FrameStage, message: String) -> Self {
        Self::Panicked { stage, message }
    }

    #[doc(hidden)]
    pub fn device_lost(reason: String) -> Self {
        Self::DeviceLost { reason }
    }

    #[doc(hidden)]
    pub fn surface(reason: String) -> Self {
        Self::Surface { reason }
    }
}

/// The six stages of a frame on the render side.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum FrameStage {
    /// Takes the snapshot.
    Extract,
    /// Applies and uploads changes, acquires the target and reads the late camera pose.
    Prepare,
    /// Culls, and emits phase items.
    Queue,
    /// Sorts and batches phase items.
    PhaseSort,
    /// Runs the render graph, submits and presents.
    Render,
    /// Clears per-frame data and sends feedback.
    Cleanup,
}

impl FrameStage {
    /// All stages, in the order in which they run.
    pub const ALL: &[Self] = &[Self::Extract, Self::Prepare, Self::Queue, Self::PhaseSort, Self::Render, Self::Cleanup];

    /// The name in reports, traces and `tracing` spans.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Extract => "Extract",
            Self::Prepare => "Prepare",
            Self::Queue => "Queue",
            Self::PhaseSort => "PhaseSort",
            Self::Render => "Render",
            Self::Cleanup => "Cleanup",
        }
    }
}

impl fmt::Display for FrameStage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// What the render side can wait for in the middle of a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RenderWait {
    /// The GPU, to finish an earlier frame.
    Gpu,
    /// The target, to hand out an image.
    Acquire,
    /// The target, to take the image.
    Present,
}

/// What the render side was doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Activity {
    /// Working.
    Work(FrameStage),
    /// Waiting.
    Wait(RenderWait),
}

/// A stretch of one activity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RenderSpan {
    /// What was going on.
    pub activity: Activity,
    /// When it began.
    pub start: Instant,
    /// When it ended.
    pub end: Instant,
}

/// The six stages, and four waits that each split one of them.
pub const MAX_RENDER_SPANS: usize = 14;

/// How the render side spent one frame.
#[derive(Clone, Debug, PartialEq)]
pub struct RenderTiming {
    /// The frame's number.
    pub frame: u64,
    /// Back to back, from Extract to Cleanup. A wait splits its stage in two. The time between
    /// one frame's last span and the next frame's first is the wait for a snapshot.
    pub spans: ArrayVec<RenderSpan, MAX_RENDER_SPANS>,
    /// When the frame's commands went to the GPU. `None` if it was not drawn.
    pub submitted: Option<Instant>,
    /// When present returned. `None` if the frame was not drawn: the target was hidden, empty or not ready.
    pub presented: Option<Instant>,
    /// Whether the target waits for its display's refresh, as far as it knows.
    pub vsync: bool,
    /// What the frame did.
    pub counters: Counters,
    /// What it had to do that most frames do not.
    pub chores: Chores,
}

/// What one frame did. These do not depend on the clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counters {
    /// Draw commands recorded. A multi-draw is one.
    pub draw_calls: u32,
    /// Render passes recorded.
    pub render_passes: u32,
    /// How many times commands went to the GPU. A frame is split after every 1,024 passes.
    pub submissions: u32,
    /// Pipelines, bind groups and buffers set, leaving out the redundant ones that were skipped.
    pub state_changes: u32,
    /// Instances inside a camera's frustum, summed over cameras. If the GPU culled, it is `None` until the GPU
    /// has finished the frame, and for good on the device that draws nothing.
    pub visible_instances: Option<u32>,
    /// Triangles drawn in all passes, for each eye, before any is clipped. A feature's own indirect draws are left out.
    /// If the GPU culled, it is `None` for as long as `visible_instances` is, and counts all that the GPU found in sight.
    pub triangles: Option<u64>,
    /// Bytes sent to the GPU.
    pub upload_bytes: u64,
    /// Meshes, textures and environment maps still waiting for their share of the upload budget. Bounced light
    /// counts as one until it first shows.
    pub pending_uploads: u32,
    /// Pipelines still being compiled.
    pub pending_pipelines: u32,
    /// Pipelines that the frame waited for. In a window that is none, once the renderer has first been ready.
    pub awaited_pipelines: u32,
    /// Rays that have been traced for bounced light since the frame before, in the background.
    pub traced_rays: u64,
    /// Whether bounced light has yet to catch up with the scene, or a new camera to find its automatic exposure.
    pub is_light_settling: bool,
    /// Render bundles recorded.
    pub bundles_recorded: u32,
    /// Render bundles replayed.
    pub bundles_replayed: u32,
    /// The share of the width and height that the 3D scene was drawn with. `None` if it was all drawn at full size.
    /// A dynamic resolution chooses it from the GPU's time.
    pub scale_percent: Option<u32>,
}

/// How the GPU spent one frame.
#[derive(Clone, Debug, PartialEq)]
pub struct GpuTiming {
    /// The frame's number.
    pub frame: u64,
    /// When the render side saw that the GPU had finished: close to the truth if it was idle or
    /// waiting at that moment, and otherwise late.
    pub finished: Instant,
    /// When the render side last saw that it had not, if it looked in time.
    pub seen_busy: Option<Instant>,
    /// What the render side did for the frame once the GPU had finished it.
    pub chores: Chores,
    /// In the order in which they were recorded. Empty if the device has no timestamps, or gave unsound ones.
    pub passes: PassTimes,
    /// The frame's [`Counters::visible_instances`], if the GPU had a share in counting them.
    pub visible_instances: Option<u32>,
    /// The frame's [`Counters::triangles`], if the GPU had a share in counting them.
    pub triangles: Option<u64>,
}

impl GpuTiming {
    /// A frame of which nothing is known but its end.
    pub fn new(frame: u64, finished: Instant) -> Self {
        let (passes, chores) = Default::default();
        Self { frame, finished, seen_busy: None, chores, passes, visible_instances: None, triangles: None }
    }

    /// Fills in what the frame's counters left to the GPU.
    pub fn complete(&self, counters: &mut Counters) {
        counters.visible_instances = counters.visible_instances.or(self.visible_instances);
        counters.triangles = counters.triangles.or(self.triangles);
    }
}

/// A frame's [`PassTime`]s. The render side keeps a clone, and fills it again once the app has let go of it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PassTimes(Option<Arc<Vec<PassTime>>>);

impl PassTimes {
    /// Replaces the contents. That allocates nothing if they are no longer shared, and no more than they have been.
    pub fn refill(&mut self, times: impl IntoIterator<Item = PassTime>) {
        let list = Arc::make_mut(self.0.get_or_insert_default());
        list.clear();
        list.extend(times);
    }
}

impl Deref for PassTimes {
    type Target = [PassTime];

    fn deref(&self) -> &[PassTime] {
        self.0.as_deref().map_or(&[], Vec::as_slice)
    }
}

impl FromIterator<PassTime> for PassTimes {
    fn from_iter<I: IntoIterator<Item = PassTime>>(times: I) -> Self {
        Self(Some(Arc::new(Vec::from_iter(times))))
    }
}

/// One node of the frame's graph, timed on the GPU. Each starts where the one before ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PassTime {
    /// What it does, after the name of its owner if that has one: `minimap: shadows`. It can be a user's text.
    pub name: Arc<str>,
    /// From the start of the frame's first node to the start of this one.
    pub offset: Duration,
    /// How long it took.
    pub duration: Duration,
}
