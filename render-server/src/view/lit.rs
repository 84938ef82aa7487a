//! Which views need the lights in their sight, and what they see of them.

use glam::{Vec3A, Vec4};

use super::{Frustum, LampMaps, ViewKind, ViewPlan};
use crate::{
    gpu::Gpu,
    lighting::{Lighting, Reach, ViewVolume},
};

/// Clusters the lights for each view that shades meshes.
pub(crate) fn cluster_lights(
    gpu: &Gpu,
    ViewPlan { views, more_suns, .. }: &mut ViewPlan,
    Lighting { lights, clusters, decals, .. }: &mut Lighting,
    lamps: &LampMaps,
) {
    for view in views.iter_mut().filter(|view| view.kind() == ViewKind::Color) {
        clusters.add_view(gpu, (lights, view.switches.lamps), decals, &view.frustum, &mut view.uniform);
        lamps
            .rows_for(view)
            .filter(|_| view.switches.shadows)
            .for_each(|(slot, rows)| clusters.add_maps(lights, &view.uniform, slot, rows));
        for sun in more_suns.iter().filter(|sun| sun.views.contains(&view.index)) {
            clusters.add_maps(lights, &view.uniform, sun.slot, sun.maps.rows().into_iter());
        }
    }
}

impl ViewVolume for Frustum {
    #[inline]
    fn misses_spheres(&self, spheres: &[Vec4; 4]) -> u32 {
        Self::misses_spheres(self, spheres)
    }

    #[inline]
    fn sees(&self, reach: Reach) -> bool {
        self.touches(reach.center.into(), Vec3A::splat(reach.radius))
    }
}
