//! Lets light bounce between the probes' hits until it has died away. That traces next to nothing, and starts from darkness
//! each time, so the result has no history.

use glam::{DVec3, Vec3, Vec3A, Vec4};
use rayon::prelude::*;

use super::{
    ambient_cube::{AmbientCube, facing, gather, weighted_mean},
    budget::{Budget, Cancelled},
    directions,
    grid::{GRID_SIZE, GRIDS, Grid, Lattice, PROBES, Probe, Role, STRIDES},
    hit::{Hit, Met},
    lights::Lights,
    surroundings::BlurredSky,
};
use crate::trace::tracer::{Ray, Tracer};

/// Each pass carries light over about two bounces.
const MAX_PASSES: usize = 24;
/// A probe is calm once a pass adds less than this share to it. Light has died away when all but a few are.
const CALM: f32 = 0.003;
const FEW_PROBES: usize = 8;
/// Calm probes are only visited in one pass of this many.
const CALM_PERIOD: usize = 3;
/// Towards its sides, a grid's light passes into that of the next over this many cells.
const BLEND_CELLS: f32 = 3.0;
/// The light where nothing is in the sky's way, and nothing bounces.
const PLAIN_SKY: AmbientCube = [Vec4::W; 6];

/// The light of every probe of every grid. A face holds the share of the sky's light that reaches it in W, and all other light in
/// the rest. So shaders follow a change of the sky at once, and with all its detail.
pub(super) type Field = Vec<AmbientCube>;

pub(super) struct Transport<'a> {
    pub grids: &'a [Grid; GRIDS],
    pub tracer: &'a Tracer,
    pub lights: &'a Lights,
    pub sky: &'a BlurredSky,
    pub budget: &'a Budget,
}

impl Transport<'_> {
    pub async fn solve(&self) -> Result<Field, Cancelled> {
        let traced = Vec::from_iter((0..GRIDS * PROBES).filter(|&number| self.probe(number).role == Role::Traced));
        let first_pass = |&number: &usize| {
            let found = (self.direct(number), self.links(number));
            self.budget.spend(0, self.probe(number).hits.len() / 2).map(|()| found)
        };
        let (mut direct, mut links) = (Vec::new(), Vec::new());
        for some in traced.chunks(self.budget.stride(32)) {
            let found: (Vec<_>, Vec<_>) = some.par_iter().map(first_pass).collect::<Result<_, _>>()?;
            direct.extend(found.0);
            links.extend(found.1);
            self.budget.pause().await;
        }

        let (mut field, mut is_calm) = (vec![AmbientCube::default(); GRIDS * PROBES], vec![false; traced.len()]);
        traced.iter().zip(&direct).for_each(|(&number, &direct)| field[number] = direct);
        for pass in 0..MAX_PASSES {
            let is_whole = pass % CALM_PERIOD == 0;
            // Going to and fro carries light both ways equally fast.
            for turn in (0..traced.len()).map(|turn| if pass % 2 == 0 { traced.len() - 1 - turn } else { turn }) {
                if is_whole || !is_calm[turn] {
                    let (number, bounced) = (traced[turn], self.bounced(traced[turn], &links[turn], &field));
                    let new = std::array::from_fn(|face| direct[turn][face] + bounced[face]);
                    let [before, after] =
                        [std::mem::replace(&mut field[number], new), new].map(|it| it.iter().sum::<Vec4>());
                    is_calm[turn] = (after - before).max_element() <= CALM * after.truncate().max_element();
                    self.budget.spend(0, links[turn].len() / 32)?;
                    self.budget.pause().await;
                }
            }
            if is_whole && is_calm.iter().filter(|&&is_calm| !is_calm).count() <= FEW_PROBES {
                break;
            }
        }
        for &number in &traced {
            for (face, open) in field[number].iter_mut().zip(self.sky.open) {
                *face = (*face - open * face.w).max(Vec4::ZERO);
            }
        }
        self.smooth(&traced, &mut field)?;
        (0..GRIDS).rev().for_each(|level| self.blend_into_next(level, &mut field));
        Ok(field)
    }

    fn probe(&self, number: usize) -> &Probe {
        &self.grids[number / PROBES].probes[number % PROBES]
    }

    fn position(&self, number: usize) -> DVec3 {
        self.grids[number / PROBES].lattice.position(number % PROBES)
    }

    fn directions(&self, number: usize) -> &'static [Vec3A] {
        directions::of_node(self.grids[number / PROBES].lattice.node(number % PROBES))
    }

    /// The sky's light, and that of the first bounce. W is the share of the sky's in the colour that has the least of it.
    fn direct(&self, number: usize) -> AmbientCube {
        let hits = || self.directions(number).iter().copied().zip(&self.probe(number).hits);
        // Under a black sky, it is the share of the directions.
        let sky = |direction| self.sky.radiance(direction) + 1e-20;
        let all = gather(hits().map(|(direction, _)| (direction, sky(direction))));
        let seen = gather(hits().map(|(way, hit)| (way, if hit.met == Met::Sky { sky(way) } else { Vec4::ZERO })));
        let lit = gather(hits().map(|(direction, hit)| (direction, hit.direct(self.lights).extend(0.0))));
        std::array::from_fn(|face| {
            // The same rays measure both, so under an open sky their noise cancels.
            let share = seen[face] / all[face];
            (lit[face] + self.sky.open[face] * share).with_w(share.truncate().min_element())
        })
    }

    /// What a probe's hits send back to it of the light that the field gives them.
    fn bounced(&self, number: usize, links: &[u32], field: &Field) -> AmbientCube {
        let hits = self.probe(number).hits.iter().zip(self.directions(number)).zip(links);
        gather(hits.map(|((hit, &direction), &link)| {
            let reflected = |cube| facing(cube, hit.normal()) * hit.albedo().extend(0.0);
            (direction, field.get(link as usize).map_or(Vec4::ZERO, reflected))
        }))
    }

    /// For each of a probe's hits, one of the traced probes around it, chosen by their weights. Past the field's end is none.
    fn links(&self, number: usize) -> Vec<u32> {
        let (origin, hits) = (self.position(number), self.probe(number).hits.iter().zip(self.directions(number)));
        let link = |((hit, &direction), index): ((&Hit, &Vec3A), u32)| {
            let at = hit.receiver(origin, direction)?;
            let chance = (index as f32 * 0.754_877_7 + direction.y.abs() * 64.0).fract();
            self.grids.iter().enumerate().find_map(|(level, grid)| {
                let corners = grid.corners(grid.lattice.cell_of(at.position, hit.normal())?, hit.normal());
                let mut left = chance * corners.iter().map(|(_, weight)| weight).sum::<f32>();
                let chosen = corners.iter().find(|(_, weight)| {
                    left -= weight;
                    left < 0.0
                });
                // A coarser grid would see less of a place than this one does.
                Some(chosen.map(|(index, _)| (level * PROBES + index) as u32))
            })?
        };
        hits.zip(0..).map(|hit| link(hit).unwrap_or(u32::MAX)).collect()
    }

    /// Blends each probe with the neighbours that it can see, along one axis after the other.
    fn smooth(&self, traced: &[usize], field: &mut Field) -> Result<(), Cancelled> {
        for (axis, stride) in STRIDES.into_iter().enumerate() {
            let mut sees_next = vec![false; field.len()];
            for &number in traced {
                let has_next = Lattice::coordinates(number % PROBES)[axis] + 1 < GRID_SIZE[axis];
                if has_next && self.probe(number + stride).role == Role::Traced {
                    let reach = self.grids[number / PROBES].lattice.spacing as f32;
                    let ray = Ray { origin: self.position(number), direction: Vec3::AXES[axis], reach };
                    sees_next[number] = self.tracer.distance(ray).is_none();
                }
            }
            self.budget.spend(traced.len(), 0)?;
            let sharp = field.clone();
            for &number in traced {
                let before = number.checked_sub(stride).filter(|&before| sees_next[before]);
                let after = sees_next[number].then_some(number + stride);
                // One neighbour alone would move the probe's light away from its wall.
                let weight = if before.and(after).is_some() { 0.75 } else { 0.15 };
                let neighbours = before.into_iter().chain(after).map(|other| (sharp[other], weight));
                field[number] = weighted_mean(neighbours.chain([(sharp[number], 1.0)]));
            }
        }
        Ok(())
    }

    /// Gives the next grid's light to the probes that trace none, and by degrees to those near the sides. So shaders need
    /// only read one grid, and show no seam.
    fn blend_into_next(&self, level: usize, field: &mut Field) {
        for number in level * PROBES..(level + 1) * PROBES {
            let at = Lattice::coordinates(number % PROBES);
            let own = (at.min(GRID_SIZE - 1 - at).min_element() as f32 / BLEND_CELLS).min(1.0);
            let own = if self.probe(number).role == Role::Traced { own } else { 0.0 };
            let is_buried = self.probe(number).role == Role::Buried;
            let next = match self.grids.get(level + 1) {
                _ if own == 1.0 => continue,
                None => (!is_buried).then_some(PLAIN_SKY),
                Some(_) => light_at(self.grids, field, level + 1, self.position(number), Vec3A::ZERO),
            };
            // One that sees both backs and the sky is only behind surfaces that have one side.
            let hits = &self.probe(number).hits;
            let count = |met| hits.iter().filter(|hit| hit.met == met).count() as f32;
            let behind = || PLAIN_SKY.map(|it| it * count(Met::Sky) / (hits.len() as f32 - count(Met::Back)).max(1.0));
            let next = next.or_else(|| is_buried.then(behind));
            if let Some(next) = next {
                field[number] = weighted_mean([(field[number], own), (next, 1.0 - own)]);
            }
        }
    }
}

/// The light at a point by the finest grid from `level` on that holds it, if any of its probes sees that.
pub(super) fn light_at(
    grids: &[Grid],
    field: &Field,
    level: usize,
    point: DVec3,
    normal: Vec3A,
) -> Option<AmbientCube> {
    let mut holding = grids.iter().enumerate().skip(level);
    let Some((level, grid, cell)) =
        holding.find_map(|(level, grid)| Some((level, grid, grid.lattice.cell_of(point, normal)?)))
    else {
        return Some(PLAIN_SKY);
    };
    let corners = grid.corners(cell, normal).into_iter().filter(|&(_, weight)| weight > 0.0);
    corners
        .clone()
        .next()
        .map(|_| weighted_mean(corners.map(|(index, weight)| (field[level * PROBES + index], weight))))
}
