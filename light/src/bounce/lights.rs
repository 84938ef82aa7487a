//! The lights that shine on what rays meet, and which of them have changed.

use std::f32::consts::PI;

use framewright_protocol::{Aabb, LayerMask, Light, LightKind};
use glam::{DVec3, Vec3};

use crate::trace::{
    bvh::Bvh,
    tracer::{Ray, Region, Tracer},
};

/// The most directional lights whose light bounces: one for each bit of a byte.
pub const MAX_SUNS: usize = 8;
/// A sun's direction is rounded to this many steps along each axis, so a slow one seldom has its shadows traced again.
const SUN_STEPS: f32 = 128.0;
/// A lamp that has no shadows of its own shines out of a bulb or a shade whose radius is up to this many metres.
const BULB_RADIUS: f32 = 0.5;

/// A directional light, as it reaches the ground.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sunlight {
    /// Of unit length.
    pub to_sun: Vec3,
    /// In colour.
    pub lux: Vec3,
    /// The layers of the instances that it lights.
    pub receivers: LayerMask,
}

#[derive(Clone, Copy, PartialEq)]
struct Lamp {
    slot: usize,
    position: DVec3,
    light: Light,
}

impl Lamp {
    fn bounds(&self, region: &Region) -> Aabb {
        region.around(self.position, Vec3::splat(self.light.range.unwrap_or(f32::MAX).min(1e9)))
    }
}

/// A point of a surface, just off it.
#[derive(Clone, Copy)]
pub(super) struct Receiver {
    pub position: DVec3,
    pub normal: Vec3,
    pub layers: LayerMask,
}

#[derive(Default)]
pub(super) struct Lights {
    suns: Vec<Sunlight>,
    /// A bit for each sun that the last update turned.
    turned: u8,
    lamps: Vec<Lamp>,
    reaches: Bvh,
    /// Around all that the lamps reach, or reached, which the last update changed.
    changed: Bvh,
}

impl Lights {
    /// Returns whether any light has changed. The lamps are in the order of their slots, and count from `origin`.
    pub fn update(&mut self, region: &Region, suns: &[Sunlight], lamps: &[(usize, Light)], origin: DVec3) -> bool {
        let rounded = |sun: &Sunlight| Sunlight {
            to_sun: (sun.to_sun * SUN_STEPS).round().normalize(),
            lux: sun.lux.min(Vec3::splat(1e30)),
            ..*sun
        };
        let suns = Vec::from_iter(suns.iter().map(rounded));
        let aim = |suns: &[Sunlight], index: usize| suns.get(index).map(|sun| (sun.to_sun, sun.receivers));
        self.turned = (0..MAX_SUNS).map(|index| u8::from(aim(&suns, index) != aim(&self.suns, index)) << index).sum();

        let placed =
            lamps.iter().map(|&(slot, light)| Lamp { slot, position: origin + light.position.as_dvec3(), light });
        let is_seen = |lamp: &Lamp| lamp.light.mask.intersects(region.mask) && region.touches(lamp.bounds(region));
        let lamps = Vec::from_iter(placed.filter(is_seen));
        let is_in = |lamp: &Lamp, all: &[Lamp]| {
            all.binary_search_by_key(&lamp.slot, |it| it.slot).is_ok_and(|at| all[at] == *lamp)
        };
        let changed =
            self.lamps.iter().filter(|it| !is_in(it, &lamps)).chain(lamps.iter().filter(|it| !is_in(it, &self.lamps)));
        self.changed = Bvh::of_each(changed.map(|lamp| lamp.bounds(region)));
        self.reaches = Bvh::of_each(lamps.iter().map(|lamp| lamp.bounds(region)));
        let has_changed = suns != self.suns || !self.changed.is_empty();
        (self.suns, self.lamps) = (suns, lamps);
        has_changed
    }

    /// Whether the last update may have changed which lights reach a point.
    pub fn have_moved(&self) -> bool {
        self.turned != 0 || !self.changed.is_empty()
    }

    /// A bit for each sun that shines on a point. `known` is what that was before the last updates.
    pub fn suns_seen(&self, tracer: &Tracer, at: Receiver, known: Option<u8>, rays: &mut usize) -> u8 {
        let mut is_seen = |index: usize, sun: &Sunlight| {
            let ray = Ray { origin: at.position, direction: sun.to_sun, reach: f32::MAX };
            let faces_it = at.normal.dot(sun.to_sun) > 0.0 && sun.receivers.intersects(at.layers);
            faces_it
                && match known.filter(|_| self.turned >> index & 1 == 0 && !tracer.has_changed_along(ray)) {
                    Some(known) => known >> index & 1 != 0,
                    None => {
                        *rays += 1;
                        !tracer.is_blocked(ray, 0.0)
                    }
                }
        };
        self.suns.iter().enumerate().map(|(index, sun)| u8::from(is_seen(index, sun)) << index).sum()
    }

    /// The radiance of a white, matt surface under the suns that it sees.
    #[inline]
    pub fn of_suns(&self, normal: Vec3, seen: u8) -> Vec3 {
        let suns = self.suns.iter().enumerate().filter(|(index, _)| seen >> index & 1 != 0);
        suns.map(|(_, sun)| sun.lux * (normal.dot(sun.to_sun) / PI)).sum()
    }

    /// Whether the last updates may have changed what lamps give a point.
    pub fn have_lamps_changed(&self, tracer: &Tracer, at: Receiver) -> bool {
        let point = tracer.region.around(at.position, Vec3::ZERO);
        let is_crossed = |index| self.unshadowed(index, at, 0.0).is_some_and(|(ray, _)| tracer.has_changed_along(ray));
        self.changed.any_in(point, |_| true) || (tracer.has_changed() && self.reaches.any_in(point, is_crossed))
    }

    /// The radiance of a white, matt surface under the lamps. The point stands for a patch of this `area`, so it gets no more
    /// than that could.
    pub fn of_lamps(&self, tracer: &Tracer, at: Receiver, area: f32, rays: &mut usize) -> Vec3 {
        // With twice the precision, the order in which the search finds them does not show.
        let mut sum = DVec3::ZERO;
        self.reaches.any_in(tracer.region.around(at.position, Vec3::ZERO), |index| {
            if let Some((ray, light)) = self.unshadowed(index, at, area) {
                *rays += 1;
                let lenience = if self.lamps[index].light.shadows.is_some() { 0.0 } else { BULB_RADIUS };
                sum += if tracer.is_blocked(ray, lenience) { DVec3::ZERO } else { light.as_dvec3() };
            }
            false
        });
        sum.as_vec3()
    }

    /// As `KHR_lights_punctual` has it.
    #[inline]
    fn unshadowed(&self, lamp: usize, at: Receiver, area: f32) -> Option<(Ray, Vec3)> {
        let Lamp { position, light, .. } = &self.lamps[lamp];
        let (direction, distance) = (position - at.position).as_vec3().normalize_and_length();
        let window = light.range.map_or(1.0, |range| (1.0 - (distance / range).powi(4)).max(0.0));
        let cone = match light.kind {
            LightKind::Spot { inner_angle, outer_angle } => {
                let past_rim = -direction.dot(light.direction.normalize()) - outer_angle.cos();
                (past_rim / (inner_angle.cos() - outer_angle.cos()).max(1e-5)).clamp(0.0, 1.0).powi(2)
            }
            _ => 1.0,
        };
        let share = window * cone * at.normal.dot(direction) / (PI * (distance * distance).max(area / (2.0 * PI)));
        let ray = Ray { origin: at.position, direction, reach: distance };
        (share > 0.0 && light.receivers.intersects(at.layers))
            .then(|| (ray, light.color.rgb() * (light.intensity * share)))
    }
}
