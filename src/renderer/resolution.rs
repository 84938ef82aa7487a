//! The resolution of the 3D scene, and the times that a dynamic one follows.

use framewright_app::resolution::{Resolution, Scaler};
use framewright_protocol::{Activity, PassTime, RenderTiming};

use super::{Renderer, settings::require};
use crate::error::Error;

impl Renderer {
    /// Sets how many pixels the 3D scene is drawn with. [`Counters::scale_percent`] says what a frame got.
    ///
    /// [`Counters::scale_percent`]: crate::timing::Counters::scale_percent
    pub fn set_resolution(&mut self, resolution: Resolution) -> Result<(), Error> {
        if let Resolution::Percent(percent) | Resolution::Dynamic { min_percent: percent, .. } = resolution {
            require((10..=100).contains(&percent), "the resolution", "from 10 to 100 percent")?;
        }
        if let Resolution::Dynamic { frame_time, .. } = resolution {
            require(!frame_time.is_zero(), "the frame time of a dynamic resolution", "more than zero")?;
        }
        if resolution != self.scaler.resolution() {
            self.scaler = Scaler::new(resolution);
        }
        Ok(())
    }

    pub(super) fn scale_by_render_side(&mut self, timing: &RenderTiming) {
        let work = timing.spans.iter().filter(|span| matches!(span.activity, Activity::Work(_)));
        let work = work.map(|span| span.end - span.start).sum();
        self.scaler.rendered(timing.frame, timing.counters.scale_percent, work);
    }

    pub(super) fn scale_by_gpu(&mut self, frame: u64, passes: &[PassTime]) {
        let end = passes.iter().map(|pass| pass.offset + pass.duration).max();
        self.scaler.gpu_finished(frame, end.unwrap_or_default());
    }
}
