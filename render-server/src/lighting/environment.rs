//! Image-based light: a panorama for the sky, and a cube map of it blurred for each roughness.

use std::{
    f32::consts::{PI, TAU},
    sync::Arc,
};

use framewright_protocol::{Environment, EnvironmentMap};
use glam::{UVec2, Vec3};
use half::f16;
use wgpu::TextureUsages;

use super::prefilter::{FORMAT, Prefilter, WRAP_COLUMNS};
use crate::gpu::{Gpu, Recorder, TextureShape};

pub(crate) struct EnvironmentLight {
    prefilter: Prefilter,
    map: Option<Arc<EnvironmentMap>>,
    pub panorama: wgpu::TextureView,
    pub cube: wgpu::TextureView,
    /// Multiplies the texels. A sun can be brighter than a 16-bit float holds.
    pub scale: f32,
}

impl EnvironmentLight {
    pub fn new(gpu: &Gpu, recorder: &mut Recorder) -> Self {
        let prefilter = Prefilter::new(gpu);
        let (panorama, scale) = upload(gpu, recorder, &studio());
        Self { cube: prefilter.run(gpu, recorder, &panorama), prefilter, map: None, panorama, scale }
    }

    pub fn sampler(&self) -> &wgpu::Sampler {
        &self.prefilter.sampler
    }

    /// Returns whether the textures were replaced.
    pub fn update(&mut self, gpu: &Gpu, recorder: &mut Recorder, environment: &Environment) -> bool {
        if self.map.as_ref().map(Arc::as_ptr) == environment.map.as_ref().map(Arc::as_ptr) {
            return false;
        }
        self.map.clone_from(&environment.map);
        (self.panorama, self.scale) = match &self.map {
            Some(map) => upload(gpu, recorder, map),
            None => upload(gpu, recorder, &studio()),
        };
        self.cube = self.prefilter.run(gpu, recorder, &self.panorama);
        true
    }
}

/// The built-in environment: a grey room that is brighter overhead, with three soft lights to reflect.
fn studio() -> EnvironmentMap {
    const SIZE: UVec2 = UVec2::new(128, 64);
    let lamps =
        [(Vec3::new(0.5, 0.65, 0.57), 1.6), (Vec3::new(-0.85, 0.3, 0.43), 0.9), (Vec3::new(0.1, 0.45, -0.89), 1.1)];
    let radiance = |texel: u32| {
        let (across, height) = (PI * ((texel / SIZE.x) as f32 + 0.5) / SIZE.y as f32).sin_cos();
        let (sin, cos) = (TAU * ((texel % SIZE.x) as f32 + 0.5) / SIZE.x as f32).sin_cos();
        let direction = Vec3::new(-across * sin, height, across * cos);
        let room = 0.27 + 0.08 * (6.0 * height).tanh() + 0.07 * height;
        let lit = lamps.iter().map(|(from, nits)| nits * ((direction.dot(*from) - 0.93) * 30.0).clamp(0.0, 1.0));
        Vec3::splat(room + lit.sum::<f32>())
    };
    EnvironmentMap::new(SIZE.x, SIZE.y, (0..SIZE.x * SIZE.y).map(radiance).collect())
}

/// Returns the panorama, and what to multiply it by. One too large for the device is shrunk.
fn upload(gpu: &Gpu, recorder: &mut Recorder, map: &EnvironmentMap) -> (wgpu::TextureView, f32) {
    let shrink = map.size.max_element().div_ceil((gpu.limits.max_texture_dimension_2d - WRAP_COLUMNS).min(8192));
    let size = (map.size + shrink - 1) / shrink;
    let brightest = map.texels.iter().copied().fold(Vec3::ZERO, Vec3::max).max_element();
    let scale = if brightest > 0.0 { (brightest / 32768.0).max(f32::MIN_POSITIVE).log2().ceil().exp2() } else { 1.0 };

    let padded = size + UVec2::X * WRAP_COLUMNS;
    let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST;
    let texture = gpu.texture("panorama", TextureShape::new(padded, FORMAT), usage);
    let source = |x: u32, y: u32| {
        map.texels[y.min(map.size.y - 1) as usize * map.size.x as usize + x.min(map.size.x - 1) as usize]
    };
    let texel = |index: u32| {
        let (x, y) = ((index % padded.x + size.x - 1) % size.x * shrink, index / padded.x * shrink);
        let sum: Vec3 = (0..shrink * shrink).map(|part| source(x + part % shrink, y + part / shrink) / scale).sum();
        (sum / (shrink * shrink) as f32).extend(1.0).to_array().map(f16::from_f32)
    };
    let texels: Vec<_> = (0..padded.x * padded.y).map(texel).collect();
    recorder.write_rows(gpu, &texture, 0, bytemuck::cast_slice(&texels));
    (texture.create_view(&Default::default()), scale)
}
