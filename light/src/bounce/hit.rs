//! What one ray of a probe or of the reflection map meets. It is kept, and only traced or lit again where something changes.

use framewright_protocol::LayerMask;
use glam::{DVec3, Vec3, Vec3A};
use half::bf16;

use super::lights::{Lights, Receiver};
use crate::trace::tracer::{Found, Purpose, Ray, Tracer};

/// No real surface reflects more, and light between two that did would never die away.
const MAX_ALBEDO: f32 = 0.95;
/// A glowing thing is dimmed once it fills less than this share of a ray's cone. The few rays that met it would make blotches.
const MIN_GLOWING_SHARE: f32 = 0.1;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Met {
    #[default]
    Sky,
    Front,
    /// A surface with holes, such as leaves.
    Lace,
    /// The inside of a solid.
    Back,
}

/// Packed, since there are millions.
#[derive(Clone, Copy, Default)]
pub(super) struct Hit {
    pub met: Met,
    pub distance: f32,
    normal: [i16; 3],
    /// Its square root.
    albedo: [u8; 3],
    layers: u32,
    /// A bit for each sun that shines on it.
    suns: u8,
    /// What it gives off by itself, and what a white surface would under the lamps.
    emission: [bf16; 3],
    lamplight: [bf16; 3],
}

/// What a set of rays is traced with.
#[derive(Clone, Copy)]
pub(super) struct Tracing<'a> {
    pub tracer: &'a Tracer,
    pub lights: &'a Lights,
    pub origin: DVec3,
    pub purpose: Purpose,
    /// That each ray stands for.
    pub solid_angle: f32,
}

impl Tracing<'_> {
    /// Brings the hits of the directions after the first `from` up to date, and adds any that are missing. Returns how many rays that took.
    pub fn refresh(self, hits: &mut Vec<Hit>, directions: &[Vec3A], from: usize) -> usize {
        let (tracer, mut rays) = (self.tracer, 0);
        let from = if tracer.has_changed() || self.lights.have_moved() { from } else { hits.len() };
        hits.reserve_exact(directions.len().saturating_sub(hits.len()));
        for (index, &direction) in directions.iter().enumerate().skip(from) {
            let ray = Ray { origin: self.origin, direction: direction.into(), reach: f32::MAX };
            let is_new = hits.get(index).is_none_or(|hit| tracer.has_changed_along(Ray { reach: hit.distance, ..ray }));
            if is_new {
                let hit = tracer
                    .nearest(ray, self.purpose)
                    .map_or(Hit { distance: f32::MAX, ..Hit::default() }, |it| self.packed(it));
                if index < hits.len() {
                    hits[index] = hit
                } else {
                    hits.push(hit)
                }
                rays += 1;
            }
            let hit = &mut hits[index];
            if let Some(at) = hit.receiver(self.origin, direction) {
                hit.suns = self.lights.suns_seen(tracer, at, (!is_new).then_some(hit.suns), &mut rays);
                if is_new || self.lights.have_lamps_changed(tracer, at) {
                    hit.lamplight = narrow(self.lights.of_lamps(tracer, at, self.area_at(hit.distance), &mut rays));
                }
            }
        }
        rays
    }

    fn area_at(self, distance: f32) -> f32 {
        self.solid_angle * distance * distance
    }

    fn packed(self, Found { distance, normal, is_back, has_holes, albedo, emission, area, layers }: Found) -> Hit {
        Hit {
            met: [[Met::Front, Met::Back], [Met::Lace; 2]][usize::from(has_holes)][usize::from(is_back)],
            distance,
            normal: normal.to_array().map(|axis| (axis * f32::from(i16::MAX)).round() as i16),
            albedo: albedo.to_array().map(|channel| (channel.clamp(0.0, MAX_ALBEDO).sqrt() * 255.0).round() as u8),
            layers: layers.0,
            emission: narrow(emission * (area / (MIN_GLOWING_SHARE * self.area_at(distance))).min(1.0)),
            ..Hit::default()
        }
    }
}

impl Hit {
    #[inline]
    pub fn normal(&self) -> Vec3A {
        Vec3A::from(self.normal.map(f32::from)) / f32::from(i16::MAX)
    }

    #[inline]
    pub fn albedo(&self) -> Vec3A {
        let root = Vec3A::from(self.albedo.map(f32::from)) / 255.0;
        root * root
    }

    /// Where light falls on it, unless it is the sky or an inside.
    #[inline]
    pub fn receiver(&self, origin: DVec3, direction: Vec3A) -> Option<Receiver> {
        // Stepping back along the ray keeps it on this side of a wall that it lies in a corner with.
        let offset = direction * (0.999 * self.distance) + self.normal() * (1e-3 + 1e-4 * self.distance);
        let (position, normal) = (origin + offset.as_dvec3(), self.normal().into());
        matches!(self.met, Met::Front | Met::Lace).then_some(Receiver {
            position,
            normal,
            layers: LayerMask(self.layers),
        })
    }

    /// What it sends back of its own light and that of the suns and lamps.
    #[inline]
    pub fn direct(&self, lights: &Lights) -> Vec3A {
        let [emission, lamplight] = [self.emission, self.lamplight].map(|color| Vec3A::from(color.map(bf16::to_f32)));
        let sunlight = Vec3A::from(lights.of_suns(self.normal().into(), self.suns));
        if self.met == Met::Back { Vec3A::ZERO } else { emission + self.albedo() * (lamplight + sunlight) }
    }
}

fn narrow(color: Vec3) -> [bf16; 3] {
    color.min(Vec3::splat(1e30)).to_array().map(bf16::from_f32)
}
