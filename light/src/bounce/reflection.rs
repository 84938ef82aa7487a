//! What can be seen in every direction from near the camera, for shiny surfaces to reflect.
//!
//! It is an octahedral map with +Y in its middle. Its outer texels lie on the very edges, so filtering needs no border.

use std::{f32::consts::PI, sync::LazyLock};

use glam::{DVec3, IVec2, Vec2, Vec3, Vec3A, Vec4};
use rayon::prelude::*;

use super::{
    ambient_cube::{brightness, facing},
    budget::Cancelled,
    hit::{Hit, Met, Tracing},
    transport::{Field, Transport, light_at},
};
use crate::trace::tracer::Purpose;

/// The side of the sharpest level, in texels. Each further one has half as many gaps between its texels.
pub const REFLECTION_SIDE: usize = 193;
/// How many levels there are.
const REFLECTION_LEVELS: usize = 5;
/// In the spacings of the finest grid: how far away the sky is taken to be.
const FAR: f32 = 400.0;

static DIRECTIONS: LazyLock<Vec<Vec3A>> = LazyLock::new(|| {
    let direction = |index: usize| {
        let at = Vec2::new((index % REFLECTION_SIDE) as f32, (index / REFLECTION_SIDE) as f32);
        let at = at * (2.0 / (REFLECTION_SIDE - 1) as f32) - 1.0;
        let y = 1.0 - at.abs().element_sum();
        let around = at + at.signum() * y.min(0.0);
        Vec3A::new(around.x, y, around.y).normalize()
    };
    (0..REFLECTION_SIDE * REFLECTION_SIDE).map(direction).collect()
});

/// A square of texels.
#[derive(Clone)]
pub(super) struct Octahedral {
    pub side: usize,
    pub texels: Vec<Vec4>,
}

impl Octahedral {
    /// Past an edge lies that edge's other half.
    fn at(&self, mut place: IVec2) -> Vec4 {
        let last = self.side as i32 - 1;
        for axis in 0..2 {
            if !(0..=last).contains(&place[axis]) {
                (place[axis], place[1 - axis]) = (last - (last - place[axis].abs()).abs(), last - place[1 - axis]);
            }
        }
        self.texels[place.y as usize * self.side + place.x as usize]
    }

    /// The next level, by a tent over five texels each way.
    fn blurred(&self) -> Self {
        let side = self.side / 2 + 1;
        let texel = |index: usize| {
            let center = 2 * IVec2::new((index % side) as i32, (index / side) as i32);
            let offsets = (-2..=2).flat_map(|y| (-2..=2).map(move |x| IVec2::new(x, y)));
            offsets.map(|offset| self.at(center + offset) * ((3 - offset.abs()).element_product() as f32 / 81.0)).sum()
        };
        Self { side, texels: (0..side * side).map(texel).collect() }
    }
}

/// The box that a place is taken to be, so that reflections line up from wherever in it they are seen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Room {
    /// Where the reflections were seen from, in fixed coordinates.
    pub center: DVec3,
    /// From the world's X towards its Z, to the box's own X. It is within an eighth of a turn.
    pub turn: f32,
    /// From the centre to the walls, along its own +X, +Y and +Z, and then the other way.
    pub reach: [Vec3; 2],
    /// The mean radiance at the centre, in nits.
    pub brightness: f32,
    /// The share of all directions in which the sky is seen from there.
    pub openness: f32,
}

impl Room {
    /// This share of the way to another.
    #[must_use]
    pub fn towards(self, other: Self, share: f32) -> Self {
        // An open side is as good as infinitely far, so it is nearness that changes evenly.
        let reach = [0, 1].map(|side| self.reach[side].recip().lerp(other.reach[side].recip(), share).recip());
        let numbers = |it: Self| Vec3::new(it.turn, it.brightness, it.openness);
        let [turn, brightness, openness] = numbers(self).lerp(numbers(other), share).into();
        Self { center: self.center.lerp(other.center, share.into()), turn, reach, brightness, openness }
    }
}

/// Turns the box as most walls are, and puts each side behind most of what faces it. Returns its turn and its reach.
fn fit_box<'a>(hits: impl Iterator<Item = (&'a Hit, Vec3A)> + Clone, far: f32) -> (f32, [Vec3; 2]) {
    // Four times its angle is the same for all four walls.
    let fourfold = |normal: Vec3A| [0; 2].iter().fold(Vec2::new(normal.x, normal.z), |it, _| it.rotate(it));
    let turn = hits.clone().map(|(hit, _)| fourfold(hit.normal())).sum::<Vec2>().to_angle() / 4.0;
    let (sin, cos) = turn.sin_cos();
    let side = |out: Vec3A| {
        let offsets = hits.clone().filter_map(|(hit, direction)| match hit.met {
            Met::Sky => (direction.dot(out) > 0.8).then_some(far),
            _ => (hit.normal().dot(out) < -0.8).then(|| hit.distance * direction.dot(out)),
        });
        let mut offsets = Vec::from_iter(offsets);
        offsets.sort_unstable_by(f32::total_cmp);
        offsets.get(offsets.len() * 2 / 3).map_or(far, |offset| offset.clamp(1e-4 * far, far))
    };
    let axes = [Vec3A::new(cos, 0.0, sin), Vec3A::Y, Vec3A::new(-sin, 0.0, cos)];
    (turn, [1.0, -1.0].map(|sign| axes.map(|axis| side(axis * sign)).into()))
}

#[derive(Clone)]
pub(super) struct Reflections {
    /// Ever more blurred. W is the share of the sky, which shaders fill in.
    pub levels: Vec<Octahedral>,
    pub room: Room,
}

#[derive(Default)]
pub(super) struct ReflectionProbe {
    center: DVec3,
    rows: Vec<Vec<Hit>>,
}

impl ReflectionProbe {
    /// Returns whether it has moved.
    pub fn move_to(&mut self, center: DVec3) -> bool {
        let has_moved = center != self.center || self.rows.is_empty();
        if has_moved {
            *self = Self { center, rows: vec![Vec::new(); REFLECTION_SIDE] };
        }
        has_moved
    }

    pub async fn capture(&mut self, transport: &Transport<'_>, field: &Field) -> Result<Reflections, Cancelled> {
        let Transport { grids, tracer, lights, sky, budget } = *transport;
        let (origin, spacing) = (self.center, grids[0].lattice.spacing as f32);
        let tracing = Tracing {
            tracer,
            lights,
            origin,
            purpose: Purpose::Reflection,
            solid_angle: 4.0 * PI / DIRECTIONS.len() as f32,
        };
        let shaded = |(hit, &direction): (&Hit, &Vec3A)| {
            let around =
                hit.receiver(origin, direction).and_then(|at| light_at(grids, field, 0, at.position, hit.normal()));
            let around = around.map_or(Vec4::ZERO, |cube| facing(&cube, hit.normal()));
            let around = Vec3A::from_vec4(around + facing(&sky.open, hit.normal()) * around.w);
            (hit.direct(lights) + hit.albedo() * around).extend(f32::from(hit.met == Met::Sky))
        };
        let row = |(hits, directions): (&mut Vec<Hit>, &[Vec3A])| {
            budget.spend(tracing.refresh(hits, directions, 0), directions.len())?;
            Ok(Vec::from_iter(hits.iter().zip(directions).map(shaded)))
        };
        let (stride, mut texels) = (budget.stride(8).min(REFLECTION_SIDE), Vec::new());
        for (rows, directions) in self.rows.chunks_mut(stride).zip(DIRECTIONS.chunks(stride * REFLECTION_SIDE)) {
            let rows = rows.par_iter_mut().zip(directions.par_chunks(REFLECTION_SIDE)).map(row);
            texels.extend(rows.collect::<Result<Vec<_>, _>>()?.concat());
            budget.pause().await;
        }
        let sharp = Octahedral { side: REFLECTION_SIDE, texels };

        let mean = |of: &dyn Fn((&Vec4, &Vec3A)) -> f32| {
            sharp.texels.iter().zip(&*DIRECTIONS).map(of).sum::<f32>() / DIRECTIONS.len() as f32
        };
        let brightness =
            mean(&|(texel, &direction)| brightness((texel + sky.radiance(direction) * texel.w).truncate()));
        let openness = mean(&|(texel, _)| texel.w);
        let some = self.rows.iter().flatten().zip(DIRECTIONS.iter().copied()).step_by(7);
        let (turn, reach) = fit_box(some, FAR * spacing);
        let levels =
            std::iter::successors(Some(sharp), |level| Some(level.blurred())).take(REFLECTION_LEVELS).collect();
        Ok(Reflections { levels, room: Room { center: origin, turn, reach, brightness, openness } })
    }
}
