//! Frustum culling on the CPU, which emits one phase item for each instance in sight.

use framewright_shaders::GpuCluster;
use glam::{Affine3, Vec3A};

use super::{bounds::to_world, draw_list::DrawList, poses::Poses, resting::RestingBounds};
use crate::{
    phase::{PhaseItem, SortKey},
    view::View,
};

pub(super) struct CpuCuller<'a> {
    pub view: &'a View,
    pub list: &'a DrawList,
    pub transforms: &'a [Affine3],
    pub poses: &'a Poses,
    pub resting: &'a RestingBounds,
}

impl CpuCuller<'_> {
    /// `sort_key` is given an instance's draw, its slot, and the centre of its bounds in the world.
    #[inline]
    pub fn cull(
        &self,
        clusters: &[GpuCluster],
        items: &mut Vec<PhaseItem>,
        sort_key: impl Fn(u32, u32, Vec3A) -> SortKey,
    ) {
        for cluster in clusters {
            let mut rest = self.resting.candidates(cluster, &self.view.frustum);
            let draw = &self.list.draws[cluster.draw as usize];
            if rest == 0 || !self.list.runs[draw.run].is_seen_by(self.view) {
                continue;
            }
            let at_rest = draw.center_and_half_extents();
            while rest != 0 {
                let slot = cluster.first_slot + rest.trailing_zeros();
                rest &= rest - 1;
                let posed = draw.pose_margin.and_then(|margin| {
                    let bounds = self.poses.bounds(slot as usize)?;
                    Some((bounds.center().into(), (bounds.half_extents() + margin).into()))
                });
                let (center, half_extents) = to_world(&self.transforms[slot as usize], posed.unwrap_or(at_rest));
                if self.view.frustum.touches(center, half_extents) {
                    items.push(PhaseItem { sort_key: sort_key(cluster.draw, slot, center), draw_key: cluster.draw });
                }
            }
        }
    }
}
