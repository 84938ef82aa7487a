//! The environment, as a ray that meets nothing sees it.

use std::{
    f32::consts::{PI, TAU},
    sync::Arc,
};

use framewright_protocol::EnvironmentMap;
use glam::{Quat, Vec3, Vec3A, Vec4};

use super::{
    ambient_cube::{AmbientCube, gather},
    directions::spiral,
};

const COLUMNS: usize = 32;
const ROWS: usize = 16;
/// The power of the cosine that it is blurred by. That is about as wide as a probe's rays are apart.
const SHARPNESS: i32 = 48;
/// The side of the blurred cube map's faces.
const SIDE: usize = 8;

/// A scene's environment.
#[derive(Clone, Debug)]
pub struct Surroundings {
    /// Before it is scaled and turned.
    pub map: Arc<EnvironmentMap>,
    /// Takes its texels to nits.
    pub intensity: f32,
    /// About the vertical axis, in radians.
    pub rotation: f32,
}

impl PartialEq for Surroundings {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.map, &other.map) && (self.intensity, self.rotation) == (other.intensity, other.rotation)
    }
}

/// The environment with no detail that rays could miss.
pub(super) struct BlurredSky {
    pub source: Surroundings,
    /// The direction of each part of the map, and its radiance times its solid angle. W is that angle.
    parts: Vec<(Vec3, Vec4)>,
    texels: Vec<Vec4>,
    /// What a point receives that nothing hides it from.
    pub open: AmbientCube,
}

impl BlurredSky {
    pub fn new(source: Surroundings, earlier: Option<Self>) -> Self {
        let earlier = earlier.filter(|it| Arc::ptr_eq(&it.source.map, &source.map));
        let parts = earlier.map_or_else(|| parts_of(&source.map), |it| it.parts);
        let turn = Quat::from_rotation_y(-source.rotation);
        let texel = |index: usize| {
            let (face, place) = (index / (SIDE * SIDE), |at: usize| (2 * (at % SIDE) + 1) as f32 / SIDE as f32 - 1.0);
            let mut direction = [if face % 2 == 0 { 1.0 } else { -1.0 }, place(index), place(index / SIDE)];
            direction.rotate_right(face / 2);
            let direction = turn * Vec3::from(direction).normalize();
            let weighted = |&(from, light): &(Vec3, Vec4)| light * from.dot(direction).max(0.3).powi(SHARPNESS);
            let sum: Vec4 = parts.iter().map(weighted).sum();
            (sum / sum.w * source.intensity).with_w(0.0).min(Vec4::splat(1e30))
        };
        let texels = (0..6 * SIDE * SIDE).map(texel).collect();
        let mut sky = Self { source, parts, texels, open: AmbientCube::default() };
        sky.open = gather(spiral(1024, 0.5, 0.0).map(|direction| (direction, sky.radiance(direction))));
        sky
    }

    /// W is zero.
    #[inline]
    pub fn radiance(&self, direction: Vec3A) -> Vec4 {
        let axis = direction.abs().max_position();
        let place = |next: usize| {
            let tangent = direction[(axis + next) % 3] / direction[axis].abs();
            (((tangent + 1.0) * (SIDE / 2) as f32) as usize).min(SIDE - 1)
        };
        self.texels[((2 * axis + usize::from(direction[axis] < 0.0)) * SIDE + place(2)) * SIDE + place(1)]
    }
}

fn parts_of(map: &EnvironmentMap) -> Vec<(Vec3, Vec4)> {
    let [width, height] = map.size.to_array().map(|side| side as usize);
    let span = |part: usize, parts: usize, texels: usize| {
        part * texels / parts..((part + 1) * texels / parts).max(part * texels / parts + 1)
    };
    let part = |index: usize| {
        let (column, row) = (index % COLUMNS, index / COLUMNS);
        let (across, up) = (PI * (row as f32 + 0.5) / ROWS as f32).sin_cos();
        let (sin, cos) = (TAU * (column as f32 + 0.5) / COLUMNS as f32).sin_cos();
        let texels = span(row, ROWS, height).flat_map(|y| &map.texels[y * width..][span(column, COLUMNS, width)]);
        let sum: Vec4 = texels.map(|texel| texel.min(Vec3::splat(1e30)).extend(1.0)).sum();
        (Vec3::new(-across * sin, up, across * cos), sum / sum.w * across)
    };
    (0..COLUMNS * ROWS).map(part).collect()
}
