//! The work that a renderer only has now and then.

use std::{fmt, time::Duration};

/// Something that the renderer does in some frames and not in others, and that can make one slow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Chore {
    /// Sending meshes, textures or instances to the GPU.
    Upload,
    /// Compiling a pipeline, or drawing with one for the first time.
    Pipeline,
    /// Configuring the target again, as for another size.
    Resize,
    /// Copying a picture or a pick back from the GPU.
    ReadBack,
    /// Starting over after the device was lost.
    Recovery,
}

impl Chore {
    #[doc(hidden)]
    pub const ALL: [Self; 5] = [Self::Upload, Self::Pipeline, Self::Resize, Self::ReadBack, Self::Recovery];
}

/// The name in reports, such as `read-back`.
impl fmt::Display for Chore {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Upload => "upload",
            Self::Pipeline => "pipeline",
            Self::Resize => "resize",
            Self::ReadBack => "read-back",
            Self::Recovery => "recovery",
        })
    }
}

/// The chores of one frame. Uploads are not among them, since the frame's counters have their size.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Chores {
    /// By chore, the render side's microseconds on it. One that it had takes at least one.
    micros: [u32; Chore::ALL.len()],
    /// The label of a pipeline that was new.
    pub pipeline: Option<&'static str>,
    /// The game's feature that took longest, and its time in all stages.
    pub feature: Option<(&'static str, Duration)>,
}

impl Chores {
    /// Takes note of a chore, and of how long the render side worked or waited for it.
    pub fn add(&mut self, chore: Chore, time: Duration) {
        let micros = &mut self.micros[chore as usize];
        *micros = micros.saturating_add(u32::try_from(time.as_micros()).unwrap_or(u32::MAX).max(1));
    }

    /// Adds all of another list.
    pub fn merge(&mut self, other: Self) {
        self.micros.iter_mut().zip(other.micros).for_each(|(own, more)| *own = own.saturating_add(more));
        self.pipeline = self.pipeline.or(other.pipeline);
    }

    /// `None` if the frame did not have it.
    pub fn time(&self, chore: Chore) -> Option<Duration> {
        Some(Duration::from_micros(self.micros[chore as usize].into())).filter(|time| !time.is_zero())
    }
}
