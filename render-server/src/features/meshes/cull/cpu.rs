//! Culling on the CPU, which emits one phase item for each instance in the frustum.

use framewright_protocol::Paged;
use framewright_shaders::GpuCluster;
use glam::{Affine3, Vec3A};

use super::{
    bounds::{radius_in_world, to_world},
    resting::RestingBounds,
};
use crate::{
    features::meshes::{
        list::{Draw, DrawList, MIXED, bits},
        poses::Poses,
    },
    phase::{PhaseItem, SortKey},
    view::View,
};

pub(in crate::features::meshes) struct CpuCuller<'a> {
    pub view: &'a View,
    pub list: &'a DrawList,
    pub transforms: &'a Paged<Affine3>,
    pub poses: &'a Poses,
    pub(super) resting: &'a RestingBounds,
}

impl CpuCuller<'_> {
    /// `sort_key` is given an instance's draw, its slot, and the centre and half extents of its bounds in the world.
    #[inline]
    pub fn cull(
        &self,
        clusters: &[GpuCluster],
        items: &mut Vec<PhaseItem>,
        mut sort_key: impl FnMut(&Draw, u32, (Vec3A, Vec3A)) -> SortKey,
    ) {
        for cluster in clusters {
            let candidates = self.resting.candidates(cluster, &self.view.fixed_frustum);
            if cluster.draw == MIXED {
                for bit in bits(candidates) {
                    let Some(draw) = self.list.id_of((cluster.first_slot + bit) as usize) else { continue };
                    self.test(GpuCluster { members: 1 << bit, draw, ..*cluster }, items, &mut sort_key);
                }
            } else if candidates != 0 {
                self.test(GpuCluster { members: candidates, ..*cluster }, items, &mut sort_key);
            }
        }
    }

    /// Tests the boxes of members of one bin.
    #[inline(always)]
    fn test(
        &self,
        cluster: GpuCluster,
        items: &mut Vec<PhaseItem>,
        sort_key: &mut impl FnMut(&Draw, u32, (Vec3A, Vec3A)) -> SortKey,
    ) {
        let Some(finest) = self.list.draw(cluster.draw).filter(|draw| draw.is_seen_by(self.view)) else { return };
        let transforms = self.transforms.from(cluster.first_slot as usize);
        let at_rest = finest.center_and_half_extents();
        let depends_on_distance = finest.coarser.is_some() || finest.draw_distance().is_finite();
        for slot in bits(cluster.members).map(|bit| cluster.first_slot + bit) {
            let posed = finest.pose_margin.and_then(|margin| {
                let bounds = self.poses.bounds(slot as usize)?;
                Some((bounds.center().into(), (bounds.half_extents() + margin).into()))
            });
            let world_from_local = &transforms[(slot - cluster.first_slot) as usize];
            let (center, half_extents) = to_world(world_from_local, posed.unwrap_or(at_rest));
            if !self.view.fixed_frustum.touches(center, half_extents) {
                continue;
            }
            let chosen = match depends_on_distance {
                true => self.level(cluster.draw, center, radius_in_world(world_from_local, at_rest.1)),
                false => Some((cluster.draw, finest)),
            };
            if let Some((draw_key, draw)) = chosen {
                items.push(PhaseItem { sort_key: sort_key(draw, slot, (center, half_extents)), draw_key });
            }
        }
    }

    /// The draw of a bin that suits a sphere, with its id. `None` if that is too far away.
    fn level(&self, mut id: u32, center: Vec3A, radius: f32) -> Option<(u32, &Draw)> {
        let viewer = self.view.viewer;
        let distance = center.distance(viewer.position.into());
        let mut draw = self.list.draw(id).filter(|draw| distance <= draw.draw_distance())?;
        let half_height = viewer.half_height + viewer.half_height_per_metre * distance;
        while let Some((coarser, _)) = draw.coarser.filter(|&(_, below)| radius < below * half_height) {
            (id, draw) = (coarser, self.list.draw(coarser)?);
        }
        Some((id, draw))
    }
}
