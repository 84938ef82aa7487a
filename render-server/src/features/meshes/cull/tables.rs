//! The draw list as the cull shader reads it.

use framewright_protocol::Patch;
use framewright_shaders::{CAN_BE_HIDDEN, CAN_OCCLUDE, CASTS_SHADOW, GpuCluster, GpuDraw};

use crate::{
    features::{
        feature::Prepare,
        meshes::list::{Class, Draw, DrawList},
    },
    gpu::{Gpu, ResidentTable},
};

pub(super) struct Tables {
    pub clusters: ResidentTable,
    pub draws: ResidentTable,
    /// Whether they held the list at the end of the last frame.
    pub are_current: bool,
    new_clusters: Patch<GpuCluster>,
    new_draws: Patch<GpuDraw>,
}

impl Tables {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            clusters: ResidentTable::new(gpu, "clusters"),
            draws: ResidentTable::new(gpu, "draws"),
            are_current: false,
            new_clusters: Patch::default(),
            new_draws: Patch::default(),
        }
    }

    pub fn can_hold(&self, list: &DrawList) -> bool {
        let bytes = size_of_val(list.clusters(Class::Opaque).rows()).max(list.ids() as usize * size_of::<GpuDraw>());
        bytes as u64 <= self.draws.rows.max_bytes()
    }

    /// Uploads what changed in this frame, or all if they have fallen behind.
    pub fn update(&mut self, Prepare { gpu, recorder, scatter, .. }: &mut Prepare<'_>, list: &DrawList) {
        let clusters = list.clusters(Class::Opaque);
        self.new_draws.clear();
        let mut add = |id: u32| self.new_draws.push(id, &[list.draw(id).map(packed).unwrap_or_default()]);
        if std::mem::replace(&mut self.are_current, true) {
            list.changed().iter().copied().for_each(&mut add);
            clusters.write_patch(&mut self.new_clusters);
            self.clusters.apply(gpu, recorder, scatter, &self.new_clusters);
        } else {
            (0..list.ids()).for_each(&mut add);
            let all = 0..clusters.rows().len() as u32;
            self.clusters.update(gpu, recorder, scatter, &[all], clusters.rows());
        }
        self.draws.apply(gpu, recorder, scatter, &self.new_draws);
    }
}

fn packed(draw: &Draw) -> GpuDraw {
    let flags =
        [(CASTS_SHADOW, draw.casts_shadow()), (CAN_OCCLUDE, draw.can_occlude), (CAN_BE_HIDDEN, draw.can_be_hidden)];
    let (coarser, coarser_below) = draw.coarser.unwrap_or_default();
    GpuDraw {
        center: draw.bounds.center(),
        index_count: draw.indices.len() as u32,
        half_extents: draw.bounds.half_extents(),
        first_index: draw.indices.start,
        position: draw.position,
        mask: draw.mask().0,
        flags: flags.into_iter().filter_map(|(flag, is_set)| is_set.then_some(flag)).sum(),
        triangles: draw.triangles,
        coarser,
        coarser_below,
        draw_distance: draw.draw_distance().min(f32::MAX),
        pose_margin: draw.pose_margin.unwrap_or(-1.0),
    }
}
