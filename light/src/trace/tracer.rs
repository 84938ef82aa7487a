//! Finds what rays meet among the instances near a camera, and knows where those have changed.

use framewright_protocol::{Aabb, LayerMask};
use glam::{DVec3, Mat3, Vec3, Vec3A};

use super::{
    bvh::{Bvh, Segment},
    shape::{Crossing, Shape},
    world::{Object, Placed, World},
};

/// Boxes are grown by this share of their distance from the region's centre, which is more than rounding takes.
const SLACK: f32 = 1e-5;
/// A thing that reaches less than this many metres from its centre is not a wall or a floor.
const SMALL: f32 = 1.25;

/// Its direction has a length of 1.
#[derive(Clone, Copy)]
pub(crate) struct Ray {
    pub origin: DVec3,
    pub direction: Vec3,
    pub reach: f32,
}

/// The cube in which instances count, and the layers that they must be on.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Region {
    pub center: DVec3,
    pub half_side: f32,
    pub mask: LayerMask,
}

impl Default for Region {
    fn default() -> Self {
        Self { center: DVec3::ZERO, half_side: 0.0, mask: LayerMask::NONE }
    }
}

impl Region {
    /// Counted from its centre.
    pub fn around(&self, center: DVec3, half: Vec3) -> Aabb {
        let center = (center - self.center).as_vec3();
        let half = half + SLACK * (center.abs() + half).max_element();
        Aabb { min: center - half, max: center + half }
    }

    fn bounds_of(&self, placed: &Placed, shape: &Shape) -> Aabb {
        let center = placed.translation + placed.matrix.as_dmat3() * shape.bounds.center().as_dvec3();
        self.around(center, placed.matrix.abs() * shape.bounds.half_extents())
    }

    pub fn touches(&self, bounds: Aabb) -> bool {
        bounds.min.max(-bounds.max).max_element() <= self.half_side && (bounds.max - bounds.min).is_finite()
    }
}

/// The nearest surface along a ray.
pub(crate) struct Found {
    pub distance: f32,
    /// It faces the ray.
    pub normal: Vec3,
    /// It is the inside of a solid.
    pub is_back: bool,
    pub has_holes: bool,
    pub albedo: Vec3,
    pub emission: Vec3,
    /// The most square metres that its instance covers, from any side.
    pub area: f32,
    pub layers: LayerMask,
}

/// What a ray is traced for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Lighting,
    /// It passes the backs of surfaces, as the camera's sight does, and small mirrors, which would reflect themselves.
    Reflection,
}

#[derive(Default)]
pub(crate) struct Tracer {
    pub region: Region,
    revision: Option<u64>,
    /// Each with the inverse of its matrix.
    objects: Vec<(Object, Mat3)>,
    bvh: Bvh,
    /// Around all that the last update took away or added.
    changed: Bvh,
}

impl Tracer {
    /// Returns whether any object has changed.
    pub fn update(&mut self, world: &World, region: Region) -> bool {
        self.changed = Bvh::default();
        if (self.revision, self.region) == (Some(world.revision), region) {
            return false;
        }
        let objects = Vec::from_iter(world.objects(|placed, shape| {
            placed.instance.mask.intersects(region.mask)
                && region.touches(region.bounds_of(placed, shape))
                && placed.matrix.determinant().is_normal()
        }));
        let is_known = |it: &Object| {
            self.objects.binary_search_by_key(&it.slot, |old| old.0.slot).is_ok_and(|at| self.objects[at].0 == *it)
        };
        let is_kept =
            |it: &Object| objects.binary_search_by_key(&it.slot, |new| new.slot).is_ok_and(|at| objects[at] == *it);
        let bounds = |it: &Object| region.bounds_of(&it.placed, &it.shape);
        let gone = self.objects.iter().map(|old| &old.0).filter(|it| !is_kept(it));
        self.changed = Bvh::of_each(gone.chain(objects.iter().filter(|it| !is_known(it))).map(bounds));
        if self.has_changed() || region != self.region {
            self.bvh = Bvh::of_each(objects.iter().map(bounds));
            self.objects = objects.into_iter().map(|it| (it.clone(), it.placed.matrix.inverse())).collect();
        }
        (self.revision, self.region) = (Some(world.revision), region);
        self.has_changed()
    }

    pub fn has_changed(&self) -> bool {
        !self.changed.is_empty()
    }

    /// Whether the last update may have changed what a ray meets.
    #[inline]
    pub fn has_changed_along(&self, ray: Ray) -> bool {
        self.has_changed() && self.changed.crosses(self.segment(ray))
    }

    /// Whether the last update may have changed what is in a cube.
    pub fn has_changed_near(&self, center: DVec3, half_side: f32) -> bool {
        self.changed.any_in(self.region.around(center, Vec3::splat(half_side)), |_| true)
    }

    /// Whether any surface may reach into a cube.
    pub fn touches(&self, center: DVec3, half_side: f32) -> bool {
        let half = Vec3::splat(half_side);
        self.bvh.any_in(self.region.around(center, half), |index| {
            let (Object { placed, shape, .. }, inverse) = &self.objects[index];
            let (center, half) = (*inverse * (center - placed.translation).as_vec3(), inverse.abs() * half);
            shape.touches(Aabb { min: center - half, max: center + half })
        })
    }

    /// The distance to the nearest surface, if there is one within the ray's reach.
    pub fn distance(&self, ray: Ray) -> Option<f32> {
        self.nearest(ray, Purpose::Lighting).map(|found| found.distance)
    }

    pub fn nearest(&self, ray: Ray, purpose: Purpose) -> Option<Found> {
        let is_small = |it: &Object| (it.placed.matrix.abs() * it.shape.bounds.half_extents()).max_element() < SMALL;
        let mut best: Option<(usize, Crossing, bool)> = None;
        self.along(
            ray,
            |it| purpose == Purpose::Lighting || !it.surface.is_mirror || !is_small(it),
            |index, crossing, is_back, reach| {
                if is_back && purpose == Purpose::Reflection {
                    return reach;
                }
                // Of two surfaces in one place a front wins, and then the lower slot, whichever the search came to first.
                if best.is_none_or(|(other, old, was_back)| {
                    (crossing.distance, is_back, index) < (old.distance, was_back, other)
                }) {
                    best = Some((index, crossing, is_back));
                }
                crossing.distance
            },
        );
        let (index, crossing, is_back) = best?;
        let (Object { placed, shape, surface, .. }, inverse) = &self.objects[index];
        let normal = Vec3A::from(inverse.transpose() * crossing.normal).normalize_or(-Vec3A::from(ray.direction));
        let sides = 2.0 * (placed.matrix.abs() * shape.bounds.half_extents());
        Some(Found {
            distance: crossing.distance,
            normal: (normal * -normal.dot(ray.direction.into()).signum()).into(),
            is_back,
            has_holes: surface.cutoff.is_some(),
            albedo: (surface.color(&shape.mesh, &crossing) * placed.tint).truncate(),
            emission: surface.emission(&shape.mesh, &crossing),
            area: (sides * Vec3::new(sides.y, sides.z, sides.x)).max_element(),
            layers: placed.instance.mask,
        })
    }

    /// Whether anything that casts shadows is in a ray's way. Within `lenience` of its end, only what faces that end is.
    pub fn is_blocked(&self, ray: Ray, lenience: f32) -> bool {
        let casts = |it: &Object| it.placed.instance.casts_shadow;
        let blocks = |crossing: Crossing, is_back| is_back || crossing.distance < ray.reach - lenience;
        self.along(ray, casts, |_, crossing, is_back, reach| if blocks(crossing, is_back) { -1.0 } else { reach }) < 0.0
    }

    #[inline]
    fn segment(&self, Ray { origin, direction, reach }: Ray) -> Segment {
        Segment { origin: (origin - self.region.center).as_vec3(), direction, reach }
    }

    /// Offers `meet` each crossing that is not in a hole, with its object's index and whether it is a solid's inside.
    #[inline]
    fn along(
        &self,
        ray: Ray,
        counts: impl Fn(&Object) -> bool,
        mut meet: impl FnMut(usize, Crossing, bool, f32) -> f32,
    ) -> f32 {
        self.bvh.along(self.segment(ray), |index, reach| {
            let (object @ Object { placed, shape, surface, .. }, inverse) = &self.objects[index];
            if !counts(object) {
                return reach;
            }
            let (origin, direction) =
                (*inverse * (ray.origin - placed.translation).as_vec3(), *inverse * ray.direction);
            shape.along(Segment { origin, direction, reach }, |crossing, reach| {
                let is_hole = |cutoff| surface.color(&shape.mesh, &crossing).w * placed.tint.w < cutoff;
                match surface.cutoff.is_some_and(is_hole) {
                    true => reach,
                    false => {
                        meet(index, crossing, !surface.is_double_sided && crossing.normal.dot(direction) > 0.0, reach)
                    }
                }
            })
        })
    }
}
