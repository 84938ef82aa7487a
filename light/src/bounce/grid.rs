//! Nested grids of probes around a camera. Each has twice the spacing of the one before.
//!
//! A grid is a part of an endless lattice, so a probe stays where it is, and keeps its hits, for as long as the camera is near.

use std::f32::consts::PI;

use glam::{DVec3, UVec3, Vec3A};
use rayon::prelude::*;

use super::{
    budget::{Budget, Cancelled},
    directions::{self, FEW, MANY},
    hit::{Hit, Met, Tracing},
    lights::Lights,
    walls::{REACH, Walls},
};
use crate::trace::tracer::{Purpose, Tracer};

/// How many grids a camera has.
pub const GRIDS: usize = 5;
/// How many probes a grid has along each axis.
pub const GRID_SIZE: UVec3 = UVec3::new(22, 16, 22);
pub(super) const PROBES: usize = (GRID_SIZE.x * GRID_SIZE.y * GRID_SIZE.z) as usize;
/// From one probe's index to its neighbour's along each axis.
pub(super) const STRIDES: [usize; 3] = [1, GRID_SIZE.x as usize, (GRID_SIZE.x * GRID_SIZE.y) as usize];

/// Where nodes lie within their cells. Floors and walls are often at whole numbers, and seldom here.
const PHASE: f64 = 0.43;
/// A grid moves by this many cells at a time.
const STEP: f64 = 2.0;
/// A probe that sees insides with more than this share of its rays is in a solid.
const MAX_BACKS: f32 = 0.3;
/// One that sees the sky with less than this share is indoors.
const MIN_SKY: f32 = 0.2;
/// In cells: how far off a surface its light is looked up.
const BIAS: f32 = 0.1;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Role {
    #[default]
    New,
    /// No surface is near, so the next grid is fine enough for it.
    InOpenAir,
    Traced,
    /// It is inside a solid.
    Buried,
}

#[derive(Default)]
pub(super) struct Probe {
    pub role: Role,
    pub hits: Vec<Hit>,
    pub walls: Walls,
}

/// Where a grid is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Lattice {
    /// The whole numbers of its first node.
    pub corner: DVec3,
    pub spacing: f64,
}

impl Lattice {
    pub fn around(center: DVec3, spacing: f64) -> Self {
        let corner = center / spacing - PHASE - (GRID_SIZE - 1).as_dvec3() / 2.0;
        Self { corner: (corner / STEP).round() * STEP, spacing }
    }

    pub fn coordinates(index: usize) -> UVec3 {
        UVec3::from(STRIDES.map(|stride| (index / stride) as u32)) % GRID_SIZE
    }

    pub fn node(&self, index: usize) -> DVec3 {
        self.corner + Self::coordinates(index).as_dvec3()
    }

    pub fn position(&self, index: usize) -> DVec3 {
        (self.node(index) + PHASE) * self.spacing
    }

    /// Which of its probes is at a node, if any.
    pub fn index_of(&self, node: DVec3) -> Option<usize> {
        let at = node - self.corner;
        (at.cmpge(DVec3::ZERO) & at.cmplt(GRID_SIZE.as_dvec3())).all().then(|| index_at(at.as_uvec3()))
    }

    /// Where a point is in cells from the first probe, if it is between the probes. It is first moved off its surface.
    #[inline]
    pub fn cell_of(&self, point: DVec3, normal: Vec3A) -> Option<Vec3A> {
        let at = (point / self.spacing - PHASE - self.corner).as_vec3a() + normal * BIAS;
        (at.cmpge(Vec3A::ZERO) & at.cmplt((GRID_SIZE - 1).as_vec3a())).all().then_some(at)
    }
}

fn index_at(at: UVec3) -> usize {
    (0..3).map(|axis| at[axis] as usize * STRIDES[axis]).sum()
}

/// The index and the weight of each probe around a point. A normal of zero is a point in the air. `walls` is `None` for a
/// buried probe. The shader that looks light up weighs them alike.
#[inline]
pub(super) fn corners(cell: Vec3A, normal: Vec3A, walls: impl Fn(usize) -> Option<Walls>) -> [(usize, f32); 8] {
    let (first, within) = (index_at(cell.as_uvec3()), cell - cell.as_uvec3().as_vec3a());
    std::array::from_fn(|corner| {
        let step = UVec3::new(corner as u32 & 1, corner as u32 >> 1 & 1, corner as u32 >> 2);
        let (index, offset) = (first + index_at(step), within - step.as_vec3a());
        let in_front = (0.6 - 4.0 * normal.dot(offset)).clamp(1e-4, 1.0);
        let weight = |walls: Walls| (1.0 - offset.abs()).element_product() * in_front * walls.admit(offset);
        (index, walls(index).map_or(0.0, weight))
    })
}

#[derive(Default)]
pub(super) struct Grid {
    pub lattice: Lattice,
    pub probes: Vec<Probe>,
}

impl Grid {
    /// Keeps the probes that it still covers. Returns whether it has moved.
    pub fn move_to(&mut self, lattice: Lattice) -> bool {
        let old = std::mem::replace(&mut self.lattice, lattice);
        if old != lattice {
            let known = |index| old.index_of(lattice.node(index)).filter(|_| old.spacing == lattice.spacing);
            let kept = (0..PROBES).map(|index| known(index).map(|known| std::mem::take(&mut self.probes[known])));
            self.probes = kept.map(Option::unwrap_or_default).collect();
        }
        old != lattice
    }

    #[inline]
    pub fn corners(&self, cell: Vec3A, normal: Vec3A) -> [(usize, f32); 8] {
        corners(cell, normal, |index| Some(&self.probes[index]).filter(|it| it.role != Role::Buried).map(|it| it.walls))
    }

    /// Traces and lights what is new or has changed. The last grid has no other to stand in for its probes in open air.
    pub async fn refresh(
        &mut self,
        tracer: &Tracer,
        lights: &Lights,
        is_last: bool,
        budget: &Budget,
    ) -> Result<(), Cancelled> {
        let (lattice, spacing) = (self.lattice, self.lattice.spacing as f32);
        let refresh = |(probe, index): (&mut Probe, usize)| {
            let (origin, directions) = (lattice.position(index), directions::of_node(lattice.node(index)));
            let is_near = || tracer.touches(origin, REACH * spacing);
            let may_differ = probe.role == Role::New || tracer.has_changed_near(origin, REACH * spacing);
            if !is_last && if may_differ { !is_near() } else { probe.role == Role::InOpenAir } {
                *probe = Probe { role: Role::InOpenAir, ..Probe::default() };
                return Ok(());
            }
            let (tracing, known) = (
                Tracing { tracer, lights, origin, purpose: Purpose::Lighting, solid_angle: 4.0 * PI / MANY as f32 },
                probe.hits.len(),
            );
            let mut rays = tracing.refresh(&mut probe.hits, &directions[..FEW], 0);
            let share = |met| probe.hits[..FEW].iter().filter(|hit| hit.met == met).count() as f32 / FEW as f32;
            probe.role = if share(Met::Back) > MAX_BACKS { Role::Buried } else { Role::Traced };
            match probe.role == Role::Traced && share(Met::Sky) < MIN_SKY {
                true => rays += tracing.refresh(&mut probe.hits, directions, FEW),
                false => probe.hits.truncate(FEW),
            }
            if probe.role == Role::Buried {
                probe.walls = Walls::default();
            } else if may_differ || rays > 0 && tracer.has_changed() || probe.hits.len() != known {
                probe.walls = Walls::fit(&probe.hits, directions, spacing);
            }
            budget.spend(rays, if tracer.has_changed() || lights.have_moved() { probe.hits.len() / 8 } else { 0 })
        };
        let stride = budget.stride(16).min(PROBES);
        for (probes, first) in self.probes.chunks_mut(stride).zip((0..).step_by(stride)) {
            probes.par_iter_mut().zip(first..PROBES).with_min_len(64).try_for_each(refresh)?;
            budget.pause().await;
        }
        Ok(())
    }
}
