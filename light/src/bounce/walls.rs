//! The planes that keep a probe's light on its own side of the walls around it.
//!
//! A probe lends its light to points up to one cell away along each axis. Four planes cut away the parts of that cube which
//! it cannot see. Unlike a map of distances, a plane is exact for a flat wall, however thin that is and however it is turned.

use arrayvec::ArrayVec;
use glam::{Vec3A, Vec4};

use super::hit::{Hit, Met};

/// In cells. Walls are looked for a little farther out than a probe reaches, so that rays find one that only cuts a corner.
pub(super) const REACH: f32 = 1.35;
/// How bad it is to cut away space that a probe sees, beside keeping space that it does not. Its neighbours see that too.
const LOSS: f32 = 0.03;
/// How bad it is to cut away a surface that lies just behind the plane, as a wall does behind a cupboard. No other probe is
/// likely to lie between the two.
const STRANDED: f32 = 0.5;
/// A probe's weight rises from nothing at a wall to all at one over this many cells from it.
const STEEPNESS: f32 = 4.0;
const CANDIDATES: usize = 12;

/// One of a probe's rays.
struct Sight {
    /// From the probe to the side of its cube, in cells.
    to_side: Vec3A,
    /// The share of that way which is free, and the share that is not yet cut away.
    free: f32,
    kept: f32,
    /// The plane of the surface that it ends on, or zero.
    met: Vec3A,
}

/// The X, Y and Z of four planes' normals, each divided by the plane's distance in cells. A zero is no plane.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Walls(pub [Vec4; 3]);

impl Walls {
    /// Chooses, one after the other, the planes that do the most good among those that the rays have met.
    pub fn fit(hits: &[Hit], directions: &[Vec3A], spacing: f32) -> Self {
        let mut rays = Vec::with_capacity(hits.len());
        let mut planes = ArrayVec::<(Vec3A, u32), 64>::new();
        for (hit, &direction) in hits.iter().zip(directions) {
            let to_side = direction * (REACH / direction.abs().max_element());
            let is_solid = matches!(hit.met, Met::Front | Met::Back);
            let free = if is_solid { hit.distance / (spacing * to_side.length()) } else { 1.0 };
            let plane = hit.normal() / (hit.normal().dot(to_side) * free).min(-1e-3);
            rays.push(Sight {
                to_side,
                free: free.min(1.0),
                kept: 1.0,
                met: if free < 1.0 { plane } else { Vec3A::ZERO },
            });
            if free < 1.0 {
                let is_alike = |known: &Vec3A| known.distance_squared(plane) < 2.5e-3 * plane.length_squared();
                match planes.iter_mut().find(|(known, _)| is_alike(known)) {
                    Some((_, count)) => *count += 1,
                    None => _ = planes.try_push((plane, 1)),
                }
            }
        }
        planes.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        planes.truncate(CANDIDATES);

        let cut = |plane: Vec3A, to_side: Vec3A| plane.dot(to_side).max(1.0).recip();
        let mut walls = Self::default();
        for lane in 0..4 {
            let gain = |plane: Vec3A| {
                let of_ray = |&Sight { to_side, free, kept, met }: &Sight| {
                    let cut = cut(plane, to_side);
                    let is_parallel = met.dot(plane) > 0.9 * met.length() * plane.length();
                    let is_stranded =
                        is_parallel && cut < 0.95 * free && kept > 0.95 * free && met.length_squared() > 1.0;
                    (kept - free.max(cut)).max(0.0)
                        - LOSS * (free.min(kept) - cut).max(0.0)
                        - STRANDED * f32::from(is_stranded)
                };
                rays.iter().map(of_ray).sum::<f32>()
            };
            let gains = planes.iter().map(|&(plane, _)| gain(plane)).enumerate();
            let Some((best, _)) = gains.filter(|&(_, gain)| gain > 1e-3).max_by(|a, b| a.1.total_cmp(&b.1)) else {
                break;
            };
            let (plane, _) = planes.remove(best);
            rays.iter_mut().for_each(|ray| ray.kept = ray.kept.min(cut(plane, ray.to_side)));
            (0..3).for_each(|axis| walls.0[axis][lane] = plane[axis]);
        }
        walls
    }

    /// From 0, for a point behind a wall, to 1. `offset` leads to it from the probe, in cells.
    #[inline]
    pub fn admit(&self, offset: Vec3A) -> f32 {
        let [x, y, z] = self.0;
        let room = (1.0 - x * offset.x - y * offset.y - z * offset.z) / (x * x + y * y + z * z + 1e-6).sqrt();
        (room.min_element() * STEEPNESS).clamp(0.0, 1.0)
    }
}
