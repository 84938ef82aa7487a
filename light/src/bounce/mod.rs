//! Bounced light: irradiance probes in nested grids around each camera, and a map of what is seen from there.
//!
//! ```text
//! move the grids --> trace new and stale rays --> fit walls --> bounce --> reflections --> pack the atlas
//!                    and their shadows
//! ```
//!
//! What rays meet is kept, so the tracing follows what has changed. The result depends on the last request alone.

mod ambient_cube;
pub mod atlas;
mod budget;
mod directions;
mod grid;
mod hit;
mod lights;
mod reflection;
pub(crate) mod surroundings;
#[cfg(test)]
mod tests;
mod transport;
mod walls;

use arrayvec::ArrayVec;
use framewright_protocol::{LayerMask, Light};
use glam::{DVec3, Vec3};

use self::{
    atlas::{Solution, Solved},
    budget::Cancelled,
    grid::{GRID_SIZE, GRIDS, Grid, Lattice},
    lights::Lights,
    reflection::ReflectionProbe,
    surroundings::{BlurredSky, Surroundings},
    transport::Transport,
};
pub use self::{
    budget::Budget,
    lights::{MAX_SUNS, Sunlight},
};
use crate::trace::{
    tracer::{Ray, Region, Tracer},
    world::{Edits, World},
};

/// Reflections are seen from a point on a lattice with this many of the finest grid's cells between its nodes.
const REFLECTION_STEP: f64 = 2.0;

/// A camera that has light worked out around it.
#[derive(Clone, Debug, PartialEq)]
pub struct Viewer {
    /// In fixed coordinates.
    pub position: DVec3,
    /// The way that it looks, if it is orthographic. Its light is then centred on what it looks at.
    pub parallel_to: Option<Vec3>,
    /// The layers that it sees.
    pub mask: LayerMask,
    /// The directional lights that it sees by.
    pub suns: ArrayVec<Sunlight, MAX_SUNS>,
    /// The environment that it sees by.
    pub surroundings: Surroundings,
}

/// The scene as it is now.
pub struct Request {
    /// What has changed since the last request.
    pub edits: Edits,
    /// Of the finest grid, in metres.
    pub spacing: f32,
    /// The point and spot lights with their slots, in that order.
    pub lamps: Vec<(usize, Light)>,
    /// The world's origin in fixed coordinates, which lamps count from.
    pub origin: DVec3,
    /// Each takes over what was traced for the one that had its place in the list.
    pub viewers: Vec<Viewer>,
}

/// Works out bounced light, on the threads of the rayon pool that it is called in.
#[derive(Default)]
pub struct Solver {
    world: World,
    volumes: Vec<Volume>,
}

impl Solver {
    /// Returns a solution for each viewer, unless its light is as it was. `None` if the budget was cancelled, after which
    /// the solver is of no more use.
    pub async fn solve(&mut self, mut request: Request, budget: &Budget) -> Option<Vec<Option<Solution>>> {
        self.world.apply(std::mem::take(&mut request.edits));
        self.volumes.resize_with(request.viewers.len(), Volume::default);
        let mut solutions = Vec::new();
        for (volume, viewer) in self.volumes.iter_mut().zip(&request.viewers) {
            solutions.push(volume.solve(&self.world, &request, viewer, budget).await.ok()?);
        }
        Some(solutions)
    }
}

/// All that is kept for one viewer.
#[derive(Default)]
struct Volume {
    tracer: Tracer,
    /// For an orthographic viewer, what lies around the camera itself.
    finder: Tracer,
    lights: Lights,
    sky: Option<BlurredSky>,
    grids: [Grid; GRIDS],
    reflection: ReflectionProbe,
    last: Option<Solved>,
}

impl Volume {
    async fn solve(
        &mut self,
        world: &World,
        request: &Request,
        viewer: &Viewer,
        budget: &Budget,
    ) -> Result<Option<Solution>, Cancelled> {
        let spacing = f64::from(request.spacing);
        let center = viewer
            .parallel_to
            .map_or(viewer.position, |forward| self.looked_at(world, viewer, forward, request.spacing));
        let region = region_around(center, viewer, request.spacing);
        let mut has_changed = self.tracer.update(world, region);
        has_changed |= self.lights.update(&region, &viewer.suns, &request.lamps, request.origin);
        has_changed |= self.reflection.move_to(self.seen_from(center, REFLECTION_STEP * spacing));
        for (level, grid) in self.grids.iter_mut().enumerate() {
            has_changed |= grid.move_to(Lattice::around(center, spacing * f64::from(1 << level)));
        }
        if self.sky.as_ref().is_none_or(|sky| sky.source != viewer.surroundings) {
            (self.sky, has_changed) = (Some(BlurredSky::new(viewer.surroundings.clone(), self.sky.take())), true);
        }
        let Self { tracer, lights, sky: Some(sky), grids, reflection, last, .. } = self else { return Ok(None) };
        if !has_changed {
            return Ok(None);
        }
        for (level, grid) in grids.iter_mut().enumerate() {
            grid.refresh(tracer, lights, level + 1 == GRIDS, budget).await?;
        }
        let transport = Transport { grids, tracer, lights, sky, budget };
        let field = transport.solve().await?;
        let reflections = reflection.capture(&transport, &field).await?;
        let solved = Solved::new(grids, field, reflections);
        let solution = solved.pack(last.as_ref());
        *last = Some(solved);
        Ok(Some(solution))
    }

    /// Just before what is in the middle of an orthographic camera's picture, or else where that meets the plane of Y = 0.
    fn looked_at(&mut self, world: &World, viewer: &Viewer, forward: Vec3, spacing: f32) -> DVec3 {
        let region = region_around(viewer.position, viewer, spacing);
        self.finder.update(world, Region { half_side: 8.0 * region.half_side, ..region });
        let found = self.finder.distance(Ray { origin: viewer.position, direction: forward, reach: f32::MAX });
        let to_ground = (-viewer.position.y as f32 / forward.y).clamp(0.0, 8.0 * region.half_side);
        let distance = found.unwrap_or(to_ground) - 2.0 * spacing;
        viewer.position + (forward * distance.max(0.0)).as_dvec3()
    }

    /// The nearest node of a lattice that is in plain sight of `center`, with room around it.
    fn seen_from(&self, center: DVec3, step: f64) -> DVec3 {
        let first = (center / step - 0.5).floor() + 0.5;
        let mut nodes = [0, 1, 2, 3, 4, 5, 6, 7]
            .map(|at| (first + DVec3::from([at & 1, at >> 1 & 1, at >> 2].map(f64::from))) * step);
        nodes.sort_by(|a, b| a.distance_squared(center).total_cmp(&b.distance_squared(center)));
        let is_in_sight = |node: &DVec3| {
            let (direction, reach) = (node - center).as_vec3().normalize_and_length();
            !self.tracer.touches(*node, 0.25 * step as f32)
                && self.tracer.distance(Ray { origin: center, direction, reach }).is_none()
        };
        nodes.into_iter().find(is_in_sight).unwrap_or(center)
    }
}

/// Half as wide again as the largest grid, and moving in steps of a quarter of that one's width.
fn region_around(center: DVec3, viewer: &Viewer, spacing: f32) -> Region {
    let width = spacing * (GRID_SIZE.x << (GRIDS - 1)) as f32;
    let step = f64::from(width) / 4.0;
    Region { center: (center / step).round() * step, half_side: 0.75 * width, mask: viewer.mask }
}
