//! The shadow maps of point and spot lights: which have any, and which of those must be drawn again.
//!
//! Who has maps follows from the scene alone. Where in the atlas they lie does not, and changes no texel.

mod atlas;
mod beam;
mod budget;

use std::{cmp::Reverse, ops::Range};

use arrayvec::ArrayVec;
use framewright_protocol::{Aabb, Camera, LayerMask, Light, WindowId};
use framewright_shaders::GpuLight;
use glam::{DVec3, UVec2, Vec3, Vec3A, Vec4};

pub(crate) use self::atlas::Atlas;
use self::{
    atlas::MAX_LAMPS,
    beam::Beam,
    budget::{Grant, Request},
};
use super::{Frustum, View, ViewKind};
use crate::{gpu::Gpu, lighting::Lighting, scene::SceneMirror};

/// The share of their distance over which a lamp's shadows fade out.
const FADE: f32 = 0.2;

/// A lamp that has room in the atlas. It keeps that while it is out of sight, unless another needs it.
struct Lamp {
    slot: usize,
    beam: Beam,
    first_texel: u64,
    /// For each map that is up to date, what it sees, in fixed coordinates.
    drawn: ArrayVec<Option<Frustum>, 6>,
    /// Whether any was drawn in the last frame.
    is_recent: bool,
    /// `None` if it has no shadows in this frame.
    grant: Option<Grant>,
}

impl Lamp {
    fn texels(&self) -> Range<u64> {
        self.first_texel..self.first_texel + self.beam.texels()
    }

    fn locate(&self, atlas: Atlas, map: usize) -> (u32, UVec2) {
        atlas.locate(self.first_texel + map as u64 * self.beam.map_texels())
    }
}

/// A map to draw.
pub(super) struct StaleMap {
    /// The lamp's.
    pub slot: usize,
    pub face: usize,
    pub camera: Camera,
    pub side: u32,
    pub layer: u32,
    pub corner: UVec2,
}

#[derive(Default)]
pub(crate) struct LampMaps {
    pub atlas: Atlas,
    /// By their first texel.
    lamps: Vec<Lamp>,
    wanted: Vec<Request>,
    /// What the maps were drawn with: the layers of all cameras, and the world's origin.
    setting: Option<(LayerMask, DVec3)>,
    setbacks: u32,
}

/// Takes the places where what a feature casts shadows with has changed. Lamps elsewhere keep their shadow maps.
pub struct ChangedCasters<'a> {
    pub(crate) maps: &'a mut LampMaps,
    /// The world's, in fixed coordinates.
    pub(crate) origin: DVec3,
}

impl ChangedCasters<'_> {
    /// Says that something has changed within a box in world space. For a thing that moved, add where it was and where it is.
    pub fn add(&mut self, bounds: Aabb) {
        let center = (self.origin + bounds.center().as_dvec3()).as_vec3a();
        match center.is_finite() && bounds.half_extents().is_finite() {
            true => self.maps.disturb(&[(center, bounds.half_extents().abs().into())]),
            false => self.everywhere(),
        }
    }

    /// Has every lamp's maps drawn again.
    pub fn everywhere(&mut self) {
        self.maps.forget();
    }
}

impl LampMaps {
    /// Lays out the atlas for the scene's lights.
    pub fn prepare(&mut self, gpu: &Gpu, scene: &SceneMirror, lighting: &Lighting) {
        let cascade_side = lighting.suns(scene).map(|(_, shadows, _)| shadows.resolution).max().unwrap_or(1);
        let beams = shadowed(scene, lighting).filter_map(|(_, light)| Beam::of(light));
        let atlas = Atlas::new(cascade_side, beams, scene.shadow_budget, gpu.caps.limits.max_texture_array_layers / 2);
        let old = std::mem::replace(&mut self.atlas, atlas);
        self.lamps.retain(|lamp| old.side == atlas.side && lamp.texels().end <= atlas.room);
    }

    /// Has every map drawn again.
    pub fn forget(&mut self) {
        self.lamps.clear();
    }

    /// Has those drawn again that see any of these boxes, each a centre and half extents in fixed coordinates.
    pub fn disturb(&mut self, boxes: &[(Vec3A, Vec3A)]) {
        let origin = self.setting.map_or(DVec3::ZERO, |(_, origin)| origin);
        for Lamp { beam, drawn, .. } in self.lamps.iter_mut().take_while(|_| !boxes.is_empty()) {
            let position = Vec3A::from((origin + beam.position.as_dvec3()).as_vec3());
            // The filter and the receiver's offset reach a few texels past the light's range, and rounding a little more.
            let reach = beam.range * (1.0 + 8.0 / beam.texels_per_tangent()) + 1e-6 * position.length();
            let is_near = |&&(center, half): &&(Vec3A, Vec3A)| {
                ((center - position).abs() - half).max(Vec3A::ZERO).length() <= reach
            };
            for &(center, half) in boxes.iter().filter(is_near) {
                drawn.iter_mut().for_each(|map| _ = map.take_if(|frustum| frustum.touches(center, half)));
                if drawn.iter().all(Option::is_none) {
                    break;
                }
            }
        }
    }

    /// Takes note of a count of the draws and passes that were left out. If it has risen, the newest maps may lack some.
    pub fn note_setbacks(&mut self, count: u32) {
        let has_risen = std::mem::replace(&mut self.setbacks, count) != count;
        for lamp in &mut self.lamps {
            if std::mem::take(&mut lamp.is_recent) && has_risen {
                lamp.drawn.fill(None);
            }
        }
    }

    /// Gives maps to the lamps whose light `views` see.
    pub(super) fn choose(&mut self, scene: &SceneMirror, lighting: &Lighting, views: &[View]) {
        self.wanted.clear();
        self.wanted.extend(shadowed(scene, lighting).filter_map(|(slot, light)| {
            let mut seeing = views
                .iter()
                .filter(|view| view.kind() == ViewKind::Color && view.switches.shadows && view.switches.lamps)
                .filter(|view| lighting.lights.reaches(slot, &view.frustum))
                .peekable();
            let beam = seeing.peek().and_then(|_| Beam::of(light)?.within(self.atlas.room))?;
            let (grant, reach) =
                (Grant { distance: light.shadows?.distance, strength: 1.0 }, lighting.lights.reach(slot));
            let importance = seeing.map(|view| grant.importance_in(view, beam, reach)).fold(0.0, f32::max);
            (importance > 0.0).then_some(Request { slot, beam, full_side: beam.side, importance, grant })
        }));
        budget::share(&mut self.wanted, self.atlas);
        self.wanted.sort_unstable_by_key(|wanted| (Reverse(wanted.beam.side), wanted.slot));

        let cameras = scene.cameras.iter().flatten().map(|entry| &entry.value);
        let has_default = cameras.clone().all(|camera| camera.shown_in() != Some(WindowId::MAIN));
        let mask = cameras.fold(if has_default { !0 } else { 0 }, |all, camera| all | camera.mask.0);
        let setting = Some((LayerMask(mask), scene.origin.unwrap_or_default()));
        if std::mem::replace(&mut self.setting, setting) != setting {
            self.forget();
        }
        self.lamps.retain_mut(|lamp| {
            let wanted = self.wanted.iter().find(|wanted| wanted.slot == lamp.slot);
            lamp.grant = wanted.map(|wanted| wanted.grant);
            wanted.is_none_or(|wanted| wanted.beam == lamp.beam) && lighting.lights.shadowed.contains(&lamp.slot)
        });
        if self.lamps.len() > 2 * MAX_LAMPS || !self.place() {
            self.lamps.retain(|lamp| lamp.grant.is_some());
        }
        if !self.place() {
            self.forget();
            self.place();
        }
    }

    /// Finds room for each wanted lamp that has none. Returns whether all did, as they do in an empty atlas.
    fn place(&mut self) -> bool {
        self.wanted.iter().all(|&Request { slot, beam, grant, .. }| {
            if self.lamps.iter().any(|lamp| lamp.slot == slot) {
                return true;
            }
            let Some(first_texel) = self.atlas.find_room(beam, self.lamps.iter().map(Lamp::texels)) else {
                return false;
            };
            let drawn = std::iter::repeat_n(None, beam.maps()).collect();
            let lamp = Lamp { slot, beam, first_texel, drawn, is_recent: false, grant: Some(grant) };
            self.lamps.insert(self.lamps.partition_point(|lamp| lamp.first_texel < first_texel), lamp);
            true
        })
    }

    /// Gives `draw` each map of the chosen lamps that is out of date, and takes back what it will see.
    pub(super) fn refresh(&mut self, mut draw: impl FnMut(StaleMap) -> Frustum) {
        let Some((mask, _)) = self.setting else { return };
        for lamp in self.lamps.iter_mut().filter(|lamp| lamp.grant.is_some()) {
            for map in 0..lamp.drawn.len() {
                if lamp.drawn[map].is_none() {
                    let (layer, corner) = lamp.locate(self.atlas, map);
                    let (camera, side) = (lamp.beam.camera(map, mask), lamp.beam.side);
                    let stale = StaleMap { slot: lamp.slot, face: map, camera, side, layer, corner };
                    (lamp.drawn[map], lamp.is_recent) = (Some(draw(stale)), true);
                }
            }
        }
    }

    /// The slot of each lamp that has shadows for a view, and a row for each map, as `lamp_shadows.wgsl` describes.
    pub(super) fn rows_for<'a>(
        &'a self,
        view: &'a View,
    ) -> impl Iterator<Item = (usize, impl ExactSizeIterator<Item = GpuLight>)> {
        self.lamps.iter().filter_map(move |lamp| {
            let (beam, strength) = (lamp.beam, lamp.grant?.strength_in(view, lamp.beam));
            let row = move |map| {
                let ((layer, corner), axes) =
                    (lamp.locate(self.atlas, map), beam.camera(map, LayerMask::ALL).world_from_view.matrix3);
                let (center, readable) = ((corner + beam.side / 2).as_vec2(), (beam.side / 2 - 2) as f32);
                let cone = Vec4::new(layer as f32, beam.texels_per_tangent(), readable, strength);
                GpuLight { place: axes.x_axis.extend(center.x), color: axes.y_axis.extend(center.y), cone }
            };
            (strength > 0.0).then(|| (lamp.slot, (0..beam.maps()).map(row)))
        })
    }
}

fn shadowed<'a>(scene: &'a SceneMirror, lighting: &'a Lighting) -> impl Iterator<Item = (usize, &'a Light)> {
    lighting.lights.shadowed.iter().filter_map(|&slot| Some((slot, scene.row(&scene.lights, slot)?.1)))
}

fn metres_to(view: &View, point: Vec3) -> f32 {
    view.uniform.eyes[0].position.distance(point)
}
