//! What can be seen in every direction from near the camera, for shiny surfaces to reflect.
//!
//! It is an octahedral map with +Y in its middle. Its outer texels lie on the very edges, so filtering needs no border.

use std::{f32::consts::PI, sync::LazyLock};

use glam::{DVec3, IVec2, Vec2, Vec3A, Vec4};
use rayon::prelude::*;

use super::{
    ambient_cube::{brightness, facing},
    budget::Cancelled,
    hit::{Hit, Met, Tracing},
    transport::{Field, Transport, light_at},
};

/// The side of the sharpest level, in texels. Each further one has half as many gaps between its texels.
pub const REFLECTION_SIDE: usize = 193;
/// How many levels there are.
pub(super) const REFLECTION_LEVELS: usize = 5;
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

    /// Has `combine` make each texel of the next level from those up to `radius` around it, and their weights in a tent.
    fn halved(&self, radius: i32, combine: impl Fn(Vec4, Vec4, f32) -> Vec4) -> Self {
        let side = self.side / 2 + 1;
        let texel = |index: usize| {
            let center = 2 * IVec2::new((index % side) as i32, (index / side) as i32);
            let offsets = (-radius..=radius).flat_map(|y| (-radius..=radius).map(move |x| IVec2::new(x, y)));
            let weight =
                |offset: IVec2| (radius + 1 - offset.abs()).element_product() as f32 / (radius + 1).pow(4) as f32;
            offsets.fold(Vec4::ZERO, |so_far, offset| combine(so_far, self.at(center + offset), weight(offset)))
        };
        Self { side, texels: (0..side * side).map(texel).collect() }
    }

    fn blurred(&self) -> Self {
        self.halved(2, |sum, texel, weight| sum + texel * weight)
    }
}

#[derive(Clone)]
pub(super) struct Reflections {
    /// Ever more blurred. W is the share of the sky, which shaders fill in.
    pub levels: Vec<Octahedral>,
    /// W is the logarithm of the distance to the place's walls, with small things before them left out.
    pub distances: Octahedral,
    /// The mean radiance, the sky's too.
    pub brightness: f32,
    /// The mean share of the sky.
    pub openness: f32,
}

#[derive(Default)]
pub(super) struct ReflectionProbe {
    pub center: DVec3,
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

    pub fn capture(&mut self, transport: &Transport<'_>, field: &Field) -> Result<Reflections, Cancelled> {
        let Transport { grids, tracer, lights, sky, budget } = *transport;
        let (origin, spacing) = (self.center, grids[0].lattice.spacing as f32);
        let tracing = Tracing { tracer, lights, origin, solid_angle: 4.0 * PI / DIRECTIONS.len() as f32 };
        let shaded = |(hit, &direction): (&Hit, &Vec3A)| {
            let around =
                hit.receiver(origin, direction).and_then(|at| light_at(grids, field, 0, at.position, hit.normal()));
            let around = around.map_or(Vec4::ZERO, |cube| facing(&cube, hit.normal()));
            let around = Vec3A::from_vec4(around + facing(&sky.open, hit.normal()) * around.w);
            (hit.direct(lights) + hit.albedo() * around).extend(f32::from(hit.met == Met::Sky))
        };
        let rows = self.rows.par_iter_mut().zip(DIRECTIONS.par_chunks(REFLECTION_SIDE)).map(|(hits, directions)| {
            budget.spend(tracing.refresh(hits, directions, 0), directions.len())?;
            Ok(Vec::from_iter(hits.iter().zip(directions).map(shaded)))
        });
        let sharp = Octahedral { side: REFLECTION_SIDE, texels: rows.collect::<Result<Vec<_>, _>>()?.concat() };

        let mean = |of: &dyn Fn((&Vec4, &Vec3A)) -> f32| {
            sharp.texels.iter().zip(&*DIRECTIONS).map(of).sum::<f32>() / DIRECTIONS.len() as f32
        };
        let brightness =
            mean(&|(texel, &direction)| brightness((texel + sky.radiance(direction) * texel.w).truncate()));
        let openness = mean(&|(texel, _)| texel.w);
        let nearness = |hit: &Hit| Vec4::W * (hit.distance / spacing).clamp(1.0, FAR).log2();
        let distances =
            Octahedral { side: REFLECTION_SIDE, texels: self.rows.iter().flatten().map(nearness).collect() };
        let distances = distances.halved(3, |farthest, texel, _| farthest.max(texel)).blurred();
        let levels =
            std::iter::successors(Some(sharp), |level| Some(level.blurred())).take(REFLECTION_LEVELS).collect();
        Ok(Reflections { levels, distances, brightness, openness })
    }
}
