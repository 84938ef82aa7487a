//! The views that draw shadow maps.

use framewright_protocol::{GpuError, slot_of};
use framewright_shaders::GpuView;
use glam::{UVec2, Vec4};

use super::{SHADOW_FORMAT, Shot, ViewPlan, ViewSources};
use crate::{
    lighting::Lighting,
    scene::SceneMirror,
    view::{
        Destination, ViewKind,
        cascades::{cascades, fade_out},
        lamps::{LampMaps, StaleMap},
        placement::Placement,
        slab,
    },
};

impl ViewPlan {
    /// Adds a view and a canvas for each of the lamps' maps that is out of date, ahead of all other canvases.
    pub fn add_lamp_maps(&mut self, scene: &SceneMirror, lighting: &Lighting, lamps: &mut LampMaps) {
        let others = self.canvases.len();
        lamps.choose(scene, lighting, &self.views);
        lamps.refresh(|StaleMap { camera, side, layer, corner }| {
            let destination = Destination::LampMap { layer, corner };
            let place = Placement::whole(destination, ViewKind::Shadow, SHADOW_FORMAT, UVec2::splat(side));
            self.add_filled_canvas(&place, &Shot::new(None, camera, scene), [0.0; 2]).fixed_frustum
        });
        self.canvases.rotate_left(others);
    }

    /// Adds a view and a canvas for each cascade, and notes in `receiver` how to look them up.
    pub(super) fn add_shadows(&mut self, sources: &ViewSources<'_>, shot: &Shot, aspect: f32, receiver: &mut GpuView) {
        receiver.shadow_uv_per_texel = 1.0 / self.shadow_side as f32;
        let Some((shadows, to_sun)) = sources.lighting.shadows() else { return };
        if self.shadow_layers + shadows.cascades >= sources.gpu.caps.limits.max_texture_array_layers {
            let why = "a camera has no shadows, since all cascades together would pass `max_texture_array_layers`";
            return sources.gpu.reports.gpu_error(GpuError::Limit(why.to_owned()));
        }
        // They are kept even while the camera sees nothing, or the texture would be made again.
        receiver.first_cascade_layer = self.shadow_layers;
        self.shadow_layers += shadows.cascades;
        receiver.cascade_side = shadows.resolution as f32;
        receiver.cascade_ends = Vec4::MAX;
        (receiver.shadow_end, receiver.shadow_fade) = fade_out(shot.camera.projection, shadows);
        let slab = slab::with_receivers(&shot.camera, shot.anchor, aspect, shadows.distance, sources.receivers);
        for (index, cascade) in cascades(shot.camera, shot.anchor, aspect, slab, shadows, to_sun).enumerate() {
            let (destination, size) =
                (Destination::Shadow(receiver.first_cascade_layer + index as u32), UVec2::splat(shadows.resolution));
            let place = Placement::whole(destination, ViewKind::Shadow, SHADOW_FORMAT, size);
            // Casters that show the camera's own texture are left out, as they are from its picture.
            let place = Placement { texture: shot.camera.target.map(slot_of), ..place };
            let view = self.add_filled_canvas(&place, &Shot { camera: cascade.camera, ..*shot }, [0.0; 2]);
            receiver.shadow_from_anchor[index] = view.uniform.eyes[0].clip_from_anchor;
            (receiver.cascade_ends[index], receiver.cascade_texels[index]) = (cascade.end, cascade.texel);
            receiver.cascade_fades[index] = cascade.fade;
            receiver.cascade_count += 1;
        }
    }
}

pub(super) fn copy_shadows(from: &GpuView, to: &mut GpuView) {
    (to.cascade_count, to.first_cascade_layer) = (from.cascade_count, from.first_cascade_layer);
    (to.cascade_ends, to.cascade_fades) = (from.cascade_ends, from.cascade_fades);
    (to.cascade_texels, to.cascade_side) = (from.cascade_texels, from.cascade_side);
    (to.shadow_from_anchor, to.shadow_uv_per_texel) = (from.shadow_from_anchor, from.shadow_uv_per_texel);
    (to.shadow_end, to.shadow_fade) = (from.shadow_end, from.shadow_fade);
}
