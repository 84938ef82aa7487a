//! Image-based light: a panorama for the sky, and a cube map of it blurred for each roughness.

use std::f32::consts::{PI, TAU};

use framewright_protocol::{Environment, EnvironmentMap};
use glam::{UVec2, Vec3};

use super::prefilter::Prefilter;
use crate::{
    gpu::{Charge, Gpu, MemoryKind, Recorder},
    scene::{Assets, GpuPanorama},
};

pub(crate) struct EnvironmentLight {
    prefilter: Prefilter,
    /// The settings that the panorama was last drawn with, without their map.
    last_settings: Environment,
    /// Another map is on its way.
    is_waiting: bool,
    pub is_built_in: bool,
    pub panorama: wgpu::TextureView,
    pub cube: wgpu::TextureView,
    charge: Charge,
    /// Multiplies the texels. A sun can be brighter than a 16-bit float holds.
    pub scale: f32,
}

impl EnvironmentLight {
    pub fn new(gpu: &Gpu, recorder: &mut Recorder) -> Self {
        let prefilter = Prefilter::new(gpu);
        let GpuPanorama { view: panorama, scale, .. } = GpuPanorama::of(gpu, recorder, &studio());
        let (cube, last_settings) = (prefilter.run(gpu, recorder, &panorama), Environment::default());
        let charge = gpu.memory.charge_for(MemoryKind::Textures, cube.texture());
        Self { prefilter, charge, last_settings, is_waiting: false, is_built_in: true, panorama, cube, scale }
    }

    pub fn sampler(&self) -> &wgpu::Sampler {
        &self.prefilter.sampler
    }

    /// The scene's, unless they were chosen for a map that has not arrived.
    pub fn settings<'a>(&'a self, wanted: &'a Environment) -> &'a Environment {
        if self.is_waiting { &self.last_settings } else { wanted }
    }

    /// Returns whether the textures were replaced.
    pub fn update(&mut self, gpu: &Gpu, recorder: &mut Recorder, environment: &Environment, assets: &Assets) -> bool {
        let new = match assets.panorama.get(0) {
            Some(resident) => (resident.view != self.panorama).then(|| resident.clone()),
            None if environment.map.is_none() && !self.is_built_in => Some(GpuPanorama::of(gpu, recorder, &studio())),
            None => None,
        };
        self.is_waiting = new.is_none() && assets.panorama.pending() > 0;
        if !self.is_waiting {
            self.last_settings.clone_from(environment);
            self.last_settings.map = None;
        }
        let Some(GpuPanorama { view, scale, .. }) = new else { return false };
        self.cube = self.prefilter.run(gpu, recorder, &view);
        self.charge = gpu.memory.charge_for(MemoryKind::Textures, self.cube.texture());
        (self.panorama, self.scale, self.is_built_in) = (view, scale, environment.map.is_none());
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
