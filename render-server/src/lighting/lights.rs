//! Punctual lights, and a grid that tells each pixel which of them can reach it.
//!
//! The grid is in world space, so all views share it and it is only rebuilt when a light changes.

use framewright_protocol::{Aabb, Light, LightKind};
use framewright_shaders::{GpuLight, GpuLightsHeader, LIGHT_GRID_SIDE};
use glam::{UVec3, Vec3, Vec4};
use wgpu::BufferUsages;

use crate::{
    gpu::{Gpu, GrowingBuffer, Recorder},
    scene::SceneMirror,
};

/// Up to this many lights with a range are cheaper to try than to look up.
const MAX_WITHOUT_GRID: usize = 4;
/// The least span of cosines over which a spot light fades. A beam narrower than this, a quarter of a degree, is dimmed.
const MIN_CONE_FADE: f32 = 1e-5;

pub(crate) struct Lights {
    /// The directional light with shadows, or else the first. It travels in the view's uniform.
    pub sun: Option<Light>,
    pub is_empty: bool,
    pub list: GrowingBuffer,
    pub grid: GrowingBuffer,
    packed: Vec<GpuLight>,
    cells: Vec<u32>,
}

impl Lights {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            sun: None,
            is_empty: true,
            list: GrowingBuffer::new(gpu, "lights", BufferUsages::STORAGE),
            grid: GrowingBuffer::new(gpu, "light grid", BufferUsages::STORAGE),
            packed: Vec::new(),
            cells: Vec::new(),
        }
    }

    /// Whether there are lights besides the sun.
    pub fn has_others(&self) -> bool {
        !self.packed.is_empty()
    }

    /// Returns whether a buffer was replaced.
    pub fn update(&mut self, gpu: &Gpu, recorder: &mut Recorder, scene: &SceneMirror) -> bool {
        let all = scene.lights.iter().flatten().map(|entry| &entry.value);
        let sun = all
            .clone()
            .filter(|light| light.kind == LightKind::Directional)
            .min_by_key(|light| light.shadows.is_none());
        (self.sun, self.is_empty) = (sun.copied(), all.clone().next().is_none());

        let others = all.filter(|&light| sun.is_none_or(|sun| !std::ptr::eq(sun, light)));
        let ranged = others.clone().filter_map(|light| Some((light, range(light)?)));
        self.packed.clear();
        self.packed.extend(others.filter(|light| range(light).is_none()).map(pack));
        let mut header = GpuLightsHeader { everywhere: self.packed.len() as u32, ..Default::default() };
        self.packed.extend(ranged.clone().map(|(light, _)| pack(light)));
        if !fill_grid(ranged.map(|(light, range)| lit_sphere(light, range)), &mut header, &mut self.cells) {
            header.everywhere = self.packed.len() as u32;
        }

        let replaced = self.list.reserve(gpu, (size_of_val(&header) + size_of_val(&*self.packed)) as u64).is_some();
        recorder.write_buffer(gpu, &self.list.buffer, 0, &[header]);
        recorder.write_buffer(gpu, &self.list.buffer, size_of_val(&header) as u64, &self.packed);
        replaced | self.grid.fill(gpu, recorder, &self.cells)
    }
}

fn range(light: &Light) -> Option<f32> {
    light.range.filter(|_| light.kind != LightKind::Directional)
}

/// The centre and the radius of the smallest sphere around all that a light reaches.
fn lit_sphere(light: &Light, range: f32) -> (Vec3, f32) {
    let LightKind::Spot { outer_angle, .. } = light.kind else { return (light.position, range) };
    let (sin, cos) = outer_angle.sin_cos();
    // Around the rim of a wide cone, and through the rim and the tip of a narrow one.
    let (ahead, radius) = if sin > cos { (cos, sin) } else { (0.5 / cos, 0.5 / cos) };
    (light.position + light.direction.normalize() * (ahead * range), radius * range)
}

fn pack(light: &Light) -> GpuLight {
    let to_light = -light.direction.normalize();
    let is_positioned = light.kind != LightKind::Directional;
    GpuLight {
        position: if is_positioned { light.position } else { to_light },
        is_positioned: f32::from(is_positioned),
        color: light.color.rgb() * light.intensity,
        inverse_range_squared: range(light).map_or(0.0, |range| range.powi(-2).min(f32::MAX)),
        cone: match light.kind {
            LightKind::Spot { inner_angle, outer_angle } => {
                to_light.extend(-outer_angle.cos()) / (inner_angle.cos() - outer_angle.cos()).max(MIN_CONE_FADE)
            }
            _ => Vec4::W,
        },
    }
}

/// Sets a bit in each cell for each sphere that touches it. Returns `false` if a grid is of no use.
fn fill_grid(
    spheres: impl Iterator<Item = (Vec3, f32)> + Clone,
    header: &mut GpuLightsHeader,
    cells: &mut Vec<u32>,
) -> bool {
    cells.clear();
    let count = spheres.clone().count();
    // One distant light makes every place in the grid less exact, so all are grown by what rounding can take away.
    let farthest = spheres.clone().map(|(center, radius)| center.abs().max_element() + radius).fold(0.0, f32::max);
    let spheres = spheres.map(|(center, radius)| (center, radius + 8.0 * f32::EPSILON * farthest));
    let corners = spheres.clone().flat_map(|(center, radius)| [center - radius, center + radius]);
    let Some(bounds) = Aabb::around(corners).filter(|_| count > MAX_WITHOUT_GRID) else { return false };
    let cell_size = (bounds.max - bounds.min) / LIGHT_GRID_SIDE as f32;
    if !(cell_size.is_finite() && cell_size.recip().is_finite()) {
        return false;
    }
    let words = count.div_ceil(32);
    (header.grid_origin, header.cells_per_metre, header.words_per_cell) = (bounds.min, cell_size.recip(), words as u32);
    cells.resize(LIGHT_GRID_SIDE.pow(3) as usize * words, 0);

    let cell_at = |point: Vec3| ((point - bounds.min) / cell_size).as_uvec3().min(UVec3::splat(LIGHT_GRID_SIDE - 1));
    for (index, (center, radius)) in spheres.enumerate() {
        let (first, last) = (cell_at(center - radius), cell_at(center + radius));
        for z in first.z..=last.z {
            for y in first.y..=last.y {
                for x in first.x..=last.x {
                    let corner = bounds.min + UVec3::new(x, y, z).as_vec3() * cell_size;
                    if center.clamp(corner, corner + cell_size).distance_squared(center) <= radius * radius {
                        let cell = (x + LIGHT_GRID_SIDE * (y + LIGHT_GRID_SIDE * z)) as usize;
                        cells[cell * words + index / 32] |= 1 << (index % 32);
                    }
                }
            }
        }
    }
    true
}
