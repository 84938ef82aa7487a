//! Frustum culling on the CPU, which emits one phase item for each instance in sight.

use framewright_shaders::GpuCluster;
use glam::{Affine3, Vec3A, Vec4, Vec4Swizzles};

use super::{draw_list::DrawList, poses::Poses, resting::RestingBounds};
use crate::{PhaseItem, SortKey, View};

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

/// The box in the world around a transformed box, each as its centre and half extents.
#[inline]
pub(super) fn to_world(world_from_local: &Affine3, (center, half): (Vec3A, Vec3A)) -> (Vec3A, Vec3A) {
    // Four overlapping loads, each with one lane to spare.
    let floats: &[f32; 12] = bytemuck::cast_ref(world_from_local);
    let load = |first: usize| Vec4::from_slice(&floats[first..]);
    let [x, y, z, translation] = [load(0), load(3), load(6), load(8).yzww()].map(Vec3A::from_vec4);
    (x * center.x + y * center.y + z * center.z + translation, x.abs() * half.x + y.abs() * half.y + z.abs() * half.z)
}
