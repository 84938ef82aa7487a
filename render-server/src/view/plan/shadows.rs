//! The views that draw shadow maps.

use std::ops::Range;

use framewright_protocol::{GpuError, ObjectKind, Shadows, slot_of};
use framewright_shaders::{GpuCascades, GpuLight};
use glam::{UVec2, Vec3, Vec4};

use super::{SHADOW_FORMAT, ViewPlan, ViewSources, cameras::PosedCamera};
use crate::{
    lighting::Lighting,
    scene::SceneMirror,
    view::{
        ViewKind,
        cascades::{cascades, fade_out},
        lamps::{LampMaps, StaleMap},
        placement::Canvas,
        slab,
    },
};

/// Each costs every camera its cascades.
const MAX_SUNS: usize = 4;

/// How one camera looks up the shadows of one directional light.
#[derive(Clone, Copy, Default)]
pub(crate) struct SunMaps {
    pub cascades: GpuCascades,
    pub shadow_from_anchor: [[Vec4; 3]; Shadows::MAX_CASCADES as usize],
}

impl SunMaps {
    /// As rows of the table of lights, which `shadows.wgsl` describes.
    pub fn rows(&self) -> [GpuLight; 6] {
        let [a, b, c, d, e] = bytemuck::cast::<_, [Vec4; 5]>(self.cascades);
        let [first, second, third, fourth] = self.shadow_from_anchor;
        bytemuck::cast([[a, b, c], [d, e, Vec4::ZERO], first, second, third, fourth])
    }
}

/// The shadows of a directional light besides the sun, and the views that show them.
pub(crate) struct OtherSun {
    pub slot: usize,
    pub maps: SunMaps,
    pub views: Range<usize>,
}

impl ViewPlan {
    /// Adds a view for each of the lamps' maps that is out of date. Call it once all other views are there.
    pub fn add_lamp_maps(&mut self, scene: &SceneMirror, lighting: &Lighting, lamps: &mut LampMaps) {
        let first = self.views.len();
        lamps.choose(scene, lighting, &self.views);
        lamps.refresh(|StaleMap { slot, face, camera, side, layer, corner }| {
            let canvas = Canvas::whole(ViewKind::Shadow, None, SHADOW_FORMAT, UVec2::splat(side));
            let view = self.add_filling(&canvas.for_part(Some(slot), face), &PosedCamera::new(None, camera, scene));
            (view.layer, view.area.origin, view.label) = (layer, corner, scene.label(ObjectKind::Light, slot));
            view.is_lamp_map = true;
            view.fixed_frustum
        });
        self.lamp_maps = first..self.views.len();
    }

    /// Adds the cascades of every directional light for one camera. Returns the sun's, and lists the others.
    pub(super) fn add_shadows(&mut self, sources: &ViewSources<'_>, posed: &PosedCamera, aspect: f32) -> SunMaps {
        let (mut of_sun, mut shining) = (SunMaps::default(), 0);
        let refuse = |why: &str| sources.gpu.reports.gpu_error(GpuError::Limit(why.to_owned()));
        for (index, (slot, shadows, to_light)) in sources.lighting.suns(sources.scene).enumerate() {
            let lights = &sources.lighting.lights;
            let shines = lights.shines(slot) && lights.is_seen_by(slot, posed.camera.mask.0);
            shining += usize::from(shines);
            if shining > MAX_SUNS {
                refuse("a directional light has no shadows, since four others that shine have them");
                break;
            }
            if self.shadow_layers + shadows.cascades >= sources.gpu.caps.limits.max_texture_array_layers {
                refuse("a camera has no shadows, since all cascades together would pass `max_texture_array_layers`");
                break;
            }
            // A light that is dark for a while keeps its layers, or the texture would be made again.
            let first_layer = self.shadow_layers;
            self.shadow_layers += if shines || index < MAX_SUNS { shadows.cascades } else { 0 };
            match shines.then(|| self.add_cascades(sources, posed, aspect, (slot, shadows, to_light), first_layer)) {
                Some(maps) if index == 0 => of_sun = maps,
                Some(maps) => self.more_suns.push(OtherSun { slot, maps, views: 0..0 }),
                None => {}
            }
        }
        of_sun
    }

    /// Adds a view for each of one light's cascades.
    fn add_cascades(
        &mut self,
        sources: &ViewSources<'_>,
        posed: &PosedCamera,
        aspect: f32,
        (slot, shadows, to_light): (usize, Shadows, Vec3),
        first_layer: u32,
    ) -> SunMaps {
        let ((end, fade), side) = (fade_out(posed.camera.projection, shadows), shadows.resolution as f32);
        let mut all = GpuCascades { to_light, side, end, fade, ends: Vec4::MAX, ..GpuCascades::default() };
        all.first_layer = first_layer as f32;
        let mut shadow_from_anchor = [[Vec4::ZERO; 3]; _];
        let slab = slab::with_receivers(&posed.camera, posed.anchor, aspect, shadows.distance, sources.receivers);
        for (index, cascade) in cascades(posed.camera, posed.anchor, aspect, slab, shadows, to_light).enumerate() {
            let canvas = Canvas::whole(ViewKind::Shadow, None, SHADOW_FORMAT, UVec2::splat(shadows.resolution));
            // Casters that show the camera's own texture are left out, as they are from its picture.
            let canvas = Canvas { texture: posed.camera.target.map(slot_of), ..canvas.for_part(Some(slot), index) };
            let view = self.add_filling(&canvas, &posed.through(cascade.camera));
            view.layer = first_layer + index as u32;
            shadow_from_anchor[index] = [0, 1, 2].map(|row| view.uniform.eyes[0].clip_from_anchor.row(row));
            (all.ends[index], all.fades[index], all.texels[index]) = (cascade.end, cascade.fade, cascade.texel);
            all.count += 1.0;
        }
        SunMaps { cascades: all, shadow_from_anchor }
    }
}
