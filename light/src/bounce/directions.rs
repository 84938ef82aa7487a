//! Which ways probes look. Neighbours look between each other's rays, so that blending them averages their noise away.

use std::{f32::consts::TAU, sync::LazyLock};

use glam::{DVec3, Vec2, Vec3A};

/// Every probe that traces has this many rays.
pub(super) const FEW: usize = 64;
/// One that sees little of the sky has this many, since all its light may come through one small opening.
pub(super) const MANY: usize = 256;

/// The sets repeat after this many probes along each axis.
const PERIOD: usize = 3;

static SETS: LazyLock<Vec<Vec<Vec3A>>> = LazyLock::new(|| {
    let set = |number: usize| {
        let [height, turn] = [0.754_877_7, 0.569_840_3].map(|step: f32| (0.5 + number as f32 * step).fract());
        spiral(FEW, height, turn).chain(spiral(MANY - FEW, turn, height)).collect()
    };
    (0..PERIOD.pow(3)).map(set).collect()
});

/// For the probe at a node of its lattice. The first [`FEW`] are evenly spread by themselves.
pub(super) fn of_node(node: DVec3) -> &'static [Vec3A] {
    &SETS[node.to_array().iter().fold(0, |number, at| number * PERIOD + at.rem_euclid(PERIOD as f64) as usize % PERIOD)]
}

/// Fibonacci's, moved along its axis by a share of a step and turned by a share of a turn.
pub(super) fn spiral(count: usize, height: f32, turn: f32) -> impl Iterator<Item = Vec3A> {
    (0..count).map(move |index| {
        let y = 1.0 - 2.0 * (index as f32 + height) / count as f32;
        let around = Vec2::from_angle(TAU * (turn + index as f32 * 0.618_034).fract()) * (1.0 - y * y).sqrt();
        Vec3A::new(around.x, y, around.y)
    })
}
