//! Each node of a frame as a GPU zone in the Tracy profiler.

use std::time::Duration;

use framewright_protocol::PassTime;
use tracy_client::{Client, GpuContext, GpuContextType};
use web_time::Instant;

/// A GPU track. Its clock is the CPU's, since only the lengths of zones are measured.
#[derive(Default)]
pub(super) struct GpuZones {
    /// Made once a client runs, with the instant at which its clock read zero. Tracy has room for 255.
    track: Option<(Option<GpuContext>, Instant)>,
    /// When the last zone ended.
    end: Duration,
}

impl GpuZones {
    /// Sends the nodes of a frame that went to the GPU at `submitted`.
    pub fn add(&mut self, device: &str, submitted: Instant, passes: &[PassTime]) {
        let Some(client) = Client::running() else { return };
        let start = || (client.new_gpu_context(Some(device), GpuContextType::Invalid, 0, 1.0).ok(), Instant::now());
        let (Some(track), epoch) = self.track.get_or_insert_with(start) else { return };
        let first = self.end.max(submitted - *epoch);
        for PassTime { name, offset, duration } in passes {
            let Ok(mut zone) = track.span_alloc(name, "", "", 0) else { return };
            self.end = first + *offset + *duration;
            zone.end_zone();
            zone.upload_timestamp_start((first + *offset).as_nanos() as i64);
            zone.upload_timestamp_end(self.end.as_nanos() as i64);
        }
    }
}
