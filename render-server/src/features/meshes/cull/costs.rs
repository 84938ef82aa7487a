//! What one view would cost the render side with either kind of culling.
//!
//! When the GPU culls, a view must set the state of every run, in sight or not. When the CPU does, it must test every
//! instance, and draws only what it finds. The figures are nanoseconds on the noop device, and only their ratios matter.

use super::cpu::CpuCuller;
use crate::{
    features::meshes::list::{Class, DrawList},
    gpu::Quirks,
    phase::{PhaseItem, SortKey},
    view::ViewKind,
};

/// To set a run's state and draw it, and to merge it into the run before.
const RUN: f32 = 700.0;
const MERGED_RUN: f32 = 15.0;
/// What is left of the GPU's path once it is in bundles, which do not change with what is in sight.
const BUNDLED: f32 = 0.6;
/// For each draw of a multi-draw: the GPU's time to find it empty, or where wgpu loops over them, the call.
const INDIRECT_DRAW: f32 = 30.0;
const LOOPED_DRAW: f32 = 300.0;
/// To test a cluster, an instance at rest and one that has moved, and to sort and upload one that is in sight.
const CLUSTER: f32 = 8.0;
const RESTING_INSTANCE: f32 = 2.0;
const MOVED_INSTANCE: f32 = 8.0;
const VISIBLE_INSTANCE: f32 = 25.0;

/// A smaller saving is not worth finding out what is in sight.
const LEAST_SAVING: f32 = 50_000.0;
/// Occlusion culling saves the GPU's time, for which a view may take this much more than twice as long here.
const PRICE_OF_OCCLUSION: f32 = 250_000.0;
/// What is in sight is judged by so many clusters.
const SAMPLES: usize = 64;

#[derive(Clone, Copy, Default)]
pub(super) struct CullingCosts {
    /// With the GPU culling, for a view of colour and for one of shadows.
    color: f32,
    shadows: f32,
    /// With the CPU culling, if nothing is in sight.
    search: f32,
}

impl CullingCosts {
    /// `depth_runs` is the list's [`DrawList::depth_run_count`].
    pub fn of(list: &DrawList, depth_runs: u32, moved: usize, quirks: Quirks) -> Self {
        let (clusters, runs) = (list.clusters(Class::Opaque), list.runs() as f32);
        let draws = list.positions() as f32 * if quirks.loops_over_draws { LOOPED_DRAW } else { INDIRECT_DRAW };
        let (instances, moved) = (clusters.instances() as f32, moved.min(clusters.instances()) as f32);
        Self {
            color: draws + runs * RUN,
            shadows: draws + runs * MERGED_RUN + depth_runs as f32 * RUN,
            search: clusters.fewest_rows().len() as f32 * CLUSTER
                + instances * RESTING_INSTANCE
                + moved * MOVED_INSTANCE,
        }
    }

    /// Whether any view could gain by the CPU's culling.
    pub fn may_favour_cpu(self) -> bool {
        self.color > self.search + LEAST_SAVING
    }

    /// Whether the GPU's culling is the cheaper for this view, and whether it is cheap enough if occlusion comes with it.
    pub fn favour_gpu(self, cpu: &CpuCuller<'_>, scratch: &mut Vec<PhaseItem>) -> [bool; 2] {
        let on_gpu = if cpu.view.kind() == ViewKind::Shadow { self.shadows } else { self.color };
        if on_gpu <= self.search + LEAST_SAVING {
            return [true; 2];
        }
        let rows = cpu.list.clusters(Class::Opaque).fewest_rows();
        // It is odd, since the gaps in each page of rows are in the same places.
        let (stride, mut draws) = (rows.len().div_ceil(SAMPLES) | 1, 0);
        scratch.clear();
        for cluster in rows.chunks(stride).map(|rows| &rows[..1]) {
            let before = scratch.len();
            cpu.cull(cluster, scratch, |_, slot, _| SortKey::by_state(0, slot));
            draws += stride * scratch[before..].chunk_by(|a, b| a.draw_key == b.draw_key).count();
        }
        let in_sight =
            (scratch.len() * stride) as f32 * VISIBLE_INSTANCE + draws.min(cpu.list.positions()) as f32 * RUN;
        let on_cpu = self.search + in_sight;
        [on_gpu * BUNDLED <= on_cpu, on_gpu <= 2.0 * on_cpu + PRICE_OF_OCCLUSION]
    }
}
