//! Which views need the lights in their sight, and what they see of them.

use glam::{Vec3A, Vec4};

use super::{Backdrop, Frustum, View, ViewKind};
use crate::{
    gpu::Gpu,
    lighting::{Lighting, Reach, Sight},
};

/// Clusters the lights for each view that shades meshes.
pub(crate) fn cluster_lights(gpu: &Gpu, views: &mut [View], Lighting { lights, clusters, .. }: &mut Lighting) {
    // The others show what another view has drawn.
    let shades = |view: &&mut View| {
        view.kind == ViewKind::Color
            && !matches!(view.backdrop, Backdrop::SideBySide(_) | Backdrop::Stretched(_) | Backdrop::Enlarged(_))
    };
    for view in views.iter_mut().filter(shades) {
        clusters.add_view(gpu, lights, &view.frustum, &mut view.uniform);
    }
}

impl Sight for Frustum {
    #[inline]
    fn misses_spheres(&self, spheres: &[Vec4; 4]) -> u32 {
        Self::misses_spheres(self, spheres)
    }

    #[inline]
    fn sees(&self, reach: Reach) -> bool {
        self.touches(reach.center.into(), Vec3A::splat(reach.radius))
    }
}
