//! Made-up work for each thread, to see how a frame behaves under load.

use std::{sync::Arc, time::Duration};

use framewright::extension::{Feature, Prepare, Queue, Sorted, View};
use web_time::Instant;

/// Keeps the thread busy until a wall-clock deadline. A sleep would free the core, and hide the fight for it.
pub fn busy_for(time: Duration) {
    if !time.is_zero() {
        let start = Instant::now();
        while start.elapsed() < time {
            std::hint::spin_loop();
        }
    }
}

/// A feature that draws nothing and takes its time about it, once a frame.
///
/// Add it with `config.with_feature(|_| RenderLoad::default())`, and change it with `scene.set_feature_data(RenderLoad(time))`.
#[derive(Clone, Copy, Debug, Default)]
pub struct RenderLoad(pub Duration);

impl Feature for RenderLoad {
    type Data = Self;

    fn extract(&mut self, load: Arc<Self>) {
        *self = *load;
    }

    fn queue(&mut self, _: &View, _: &mut Queue<'_, Self>) {}

    fn phase_sort(&mut self, _: &mut Prepare<'_>, _: Sorted<'_>) {
        busy_for(self.0);
    }
}
