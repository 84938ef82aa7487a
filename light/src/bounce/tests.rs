//! What is kept from one request to the next saves rays, and changes no result.

use std::{
    pin::pin,
    task::{Context, Poll, Waker},
};

use std::{num::NonZeroU32, sync::Arc};

use framewright_protocol::*;
use glam::*;

use super::*;
use crate::{Placed, Source};

fn handle<T>(slot: u32) -> Handle<T> {
    Address { slot, generation: NonZeroU32::MIN, scene: SceneId::default() }.handle()
}

/// A yard with a roof over half of it, a crate and a lamp.
#[derive(Clone)]
struct Yard {
    eye: DVec3,
    crate_at: DVec3,
    lamp_at: Vec3,
    sun: Sunlight,
    sky: Surroundings,
}

impl Yard {
    fn new() -> Self {
        let map = Arc::new(EnvironmentMap::new(1, 1, vec![Vec3::ONE]));
        Self {
            eye: dvec3(0.3, 1.6, 0.2),
            crate_at: dvec3(1.0, 0.25, -1.0),
            lamp_at: vec3(-2.0, 2.0, -2.0),
            sun: Sunlight { to_sun: vec3(0.6, 0.8, 0.0), lux: Vec3::ONE, receivers: LayerMask::ALL },
            sky: Surroundings { map, intensity: 1.0, rotation: 0.0 },
        }
    }

    /// Returns the texels, unless nothing has changed, and how many rays they took.
    fn solve(&self, solver: &mut Solver) -> (Option<Vec<[half::f16; 4]>>, u64) {
        self.solve_within(solver, &Budget::default(), i64::MAX, || ())
    }

    /// Grants `work` at the start and after each pause.
    fn solve_within(
        &self,
        solver: &mut Solver,
        budget: &Budget,
        work: i64,
        mut paused: impl FnMut(),
    ) -> (Option<Vec<[half::f16; 4]>>, u64) {
        let slabs = [
            (dvec3(0.0, -0.1, 0.0), vec3(8.0, 0.2, 8.0)),
            (dvec3(-2.0, 3.0, 0.0), vec3(4.0, 0.2, 8.0)),
            (dvec3(-4.0, 1.5, 0.0), vec3(0.2, 3.0, 8.0)),
            (self.crate_at, Vec3::splat(0.5)),
        ];
        let placed = |(translation, size)| {
            let instance = Instance::new(handle(0), handle(0));
            Some(Placed { instance, matrix: Mat3::from_diagonal(size), translation, tint: Vec4::splat(0.7) })
        };
        let mut edits = Edits { instances: slabs.map(placed).into_iter().enumerate().collect(), ..Edits::default() };
        if solver.volumes.is_empty() {
            edits.meshes.push((0, Some(Box::new(|| Arc::new(Mesh::cube(1.0))) as Source<Mesh>)));
            edits.materials.push((0, Some(Arc::default())));
        }
        let (suns, surroundings) = ([self.sun].into_iter().collect(), self.sky.clone());
        let viewers = vec![Viewer { position: self.eye, parallel_to: None, mask: LayerMask::ALL, suns, surroundings }];
        let lamps = vec![(0, Light::point(self.lamp_at, 3.0).with_range(2.5))];
        let mut solving =
            pin!(solver.solve(Request { edits, spacing: 0.5, lamps, origin: DVec3::ZERO, viewers }, budget));
        let solution = loop {
            budget.grant(work);
            match solving.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
                Poll::Ready(solutions) => break solutions.unwrap().remove(0),
                Poll::Pending => paused(),
            }
        };
        (solution.map(|it| [it.walls, it.light.texels].concat()), budget.take_rays())
    }
}

#[test]
fn an_edit_traces_only_what_it_touches_and_gives_what_a_fresh_start_does() {
    type Edit = fn(&mut Yard);
    let edits: [(Edit, f32); 6] = [
        (|yard| yard.crate_at.x += 0.7, 0.15),
        (|yard| yard.lamp_at.z += 0.5, 0.15),
        (|yard| yard.sky.intensity = 3.0, 0.06),
        (|yard| yard.sun.lux.x = 5.0, 0.06),
        (|yard| yard.sun.to_sun = vec3(0.0, 0.8, 0.6), 0.3),
        (|yard| yard.eye.x -= 1.0, 0.2),
    ];
    let (mut yard, mut solver) = (Yard::new(), Solver::default());
    yard.solve(&mut solver);
    for (number, (edit, most)) in edits.into_iter().enumerate() {
        edit(&mut yard);
        let ((kept, rays), (fresh, all_rays)) = (yard.solve(&mut solver), yard.solve(&mut Solver::default()));
        assert!(kept.is_some() && kept == fresh, "edit {number}");
        assert!(rays as f32 <= most * all_rays as f32, "edit {number} took {rays} rays of {all_rays}");
    }
    yard.eye.x += 0.01;
    assert!(matches!(yard.solve(&mut solver), (None, 0)));
}

#[test]
fn a_polled_solver_keeps_near_its_budget_and_gives_what_one_with_threads_does() {
    let (yard, budget, mut rays) = (Yard::new(), Budget::polled(), Vec::new());
    let (polled, _) = yard.solve_within(&mut Solver::default(), &budget, 10_000, || rays.push(budget.take_rays()));
    assert!(polled.is_some() && polled == yard.solve(&mut Solver::default()).0);
    assert!(rays.len() > 20 && rays.iter().all(|&rays| rays < 40_000), "{rays:?}");
}
