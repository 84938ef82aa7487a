//! The six stages of a frame. Every mode runs these, and only the thread differs.
//!
//! ```text
//! | Extract | Prepare              | Queue | PhaseSort | Render           | Cleanup |
//!             ^ waits for the GPU                               ^ waits in present
//!                       ^ waits in acquire
//! ```

mod cleanup;
mod extract;
mod phase_sort;
mod prepare;
mod queue;
mod render;

use framewright_protocol::{Failure, FrameSnapshot, FrameStage};
use tracing::info_span;

use crate::{Server, stopwatch::Stopwatch};

pub(crate) fn run(server: &mut Server, snapshot: &mut FrameSnapshot, stopwatch: &mut Stopwatch) -> Result<(), Failure> {
    macro_rules! stage {
        ($stage:ident, $work:expr) => {{
            stopwatch.enter(FrameStage::$stage);
            let _span = info_span!(stringify!($stage), frame = snapshot.frame).entered();
            $work
        }};
    }

    stage!(Extract, extract::run(server, snapshot));
    let target = stage!(Prepare, prepare::run(server, snapshot, stopwatch))?;
    stage!(Queue, queue::run(server));
    stage!(PhaseSort, phase_sort::run(server, snapshot));
    stage!(Render, render::run(server, target, stopwatch));
    stage!(Cleanup, cleanup::run(server, stopwatch));
    Ok(())
}
