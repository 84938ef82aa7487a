//! Image-based light: a panorama for the sky, and a cube map of it blurred for each roughness.

use std::{
    f32::consts::{PI, TAU},
    sync::{Arc, LazyLock},
};

use framewright_light::atmosphere::{self, Star};
use framewright_protocol::{Atmosphere, Environment, EnvironmentMap};
use glam::{UVec2, Vec3};

use super::prefilter::{Cubes, Prefilter};
use crate::{
    gpu::{Charge, Gpu, MemoryKind, Recorder, whole_view},
    scene::{Assets, GpuPanorama},
};

/// An atmosphere has no small lights, and may be filtered in every frame.
const ATMOSPHERE_CUBE_SIDE: u32 = 32;
/// The sky is made again once a star has moved by one over this many radians, which is a tenth of the sun's width.
const STAR_STEPS: f32 = 1024.0;

static STUDIO: LazyLock<Arc<EnvironmentMap>> = LazyLock::new(|| Arc::new(studio()));

pub(crate) struct EnvironmentLight {
    prefilter: Prefilter,
    /// What is shown, which is an older environment while a new map is on its way. Its map is never `None`.
    pub shown: Environment,
    /// While an atmosphere is shown: what it was made from, and the cubes that the next is filtered in.
    sky: Option<((Atmosphere, [Star; 2]), Cubes)>,
    pub panorama: wgpu::TextureView,
    pub cube: wgpu::TextureView,
    charge: Charge,
    /// Multiplies the texels. A sun can be brighter than a 16-bit float holds.
    pub scale: f32,
}

impl EnvironmentLight {
    pub fn new(gpu: &Gpu, recorder: &mut Recorder) -> Self {
        let prefilter = Prefilter::new(gpu);
        let GpuPanorama { view: panorama, scale, .. } = GpuPanorama::of(gpu, recorder, &STUDIO);
        let (cubes, mut shown) = (Cubes::for_panorama(gpu, &panorama), Environment::default());
        prefilter.run(gpu, recorder, &panorama, &cubes);
        shown.map = Some(Arc::clone(&STUDIO));
        let (cube, charge) = kept(gpu, &cubes);
        Self { prefilter, shown, sky: None, panorama, cube, charge, scale }
    }

    pub fn sampler(&self) -> &wgpu::Sampler {
        &self.prefilter.sampler
    }

    pub fn map(&self) -> &Arc<EnvironmentMap> {
        self.shown.map.as_ref().unwrap_or(&STUDIO)
    }

    pub fn is_built_in(&self) -> bool {
        Arc::ptr_eq(self.map(), &STUDIO)
    }

    /// Returns whether the textures were replaced.
    pub fn update(
        &mut self,
        gpu: &Gpu,
        recorder: &mut Recorder,
        wanted: &Environment,
        stars: [Star; 2],
        assets: &Assets,
    ) -> bool {
        if let Some(atmosphere) = wanted.atmosphere {
            (self.shown.atmosphere, self.shown.intensity, self.shown.rotation) =
                (Some(atmosphere), wanted.intensity, 0.0);
            return self.update_sky(gpu, recorder, atmosphere, stars);
        }
        let new = match assets.panorama.get(0) {
            Some(resident) => (resident.view != self.panorama).then(|| resident.clone()),
            None if wanted.map.is_none() && !self.is_built_in() => Some(GpuPanorama::of(gpu, recorder, &STUDIO)),
            None => None,
        };
        if new.is_some() || assets.panorama.pending() == 0 {
            (self.shown.intensity, self.shown.rotation) = (wanted.intensity, wanted.rotation);
        }
        let Some(GpuPanorama { view, scale, .. }) = new else { return false };
        let cubes = Cubes::for_panorama(gpu, &view);
        self.prefilter.run(gpu, recorder, &view, &cubes);
        (self.cube, self.charge) = kept(gpu, &cubes);
        (self.panorama, self.scale, self.sky) = (view, scale, None);
        (self.shown.map, self.shown.atmosphere) = (Some(Arc::clone(wanted.map.as_ref().unwrap_or(&STUDIO))), None);
        true
    }

    fn update_sky(&mut self, gpu: &Gpu, recorder: &mut Recorder, atmosphere: Atmosphere, stars: [Star; 2]) -> bool {
        let rounded =
            |star: Star| Star { direction: (star.direction * STAR_STEPS).round().normalize_or_zero(), ..star };
        let source = (atmosphere, stars.map(rounded));
        if self.sky.as_ref().is_some_and(|(known, _)| *known == source) {
            return false;
        }
        let (map, is_new) = (atmosphere::panorama(&atmosphere, &source.1), self.sky.is_none());
        let (_, cubes) = self.sky.take().unwrap_or_else(|| (source, Cubes::new(gpu, ATMOSPHERE_CUBE_SIDE)));
        if is_new {
            let GpuPanorama { view, scale, .. } = GpuPanorama::of(gpu, recorder, &map);
            (self.panorama, self.scale) = (view, scale);
            (self.cube, self.charge) = kept(gpu, &cubes);
        } else {
            self.scale = GpuPanorama::rewritten(gpu, recorder, self.panorama.texture(), &map).scale;
        }
        self.prefilter.run(gpu, recorder, &self.panorama, &cubes);
        (self.shown.map, self.sky) = (Some(Arc::new(map)), Some((source, cubes)));
        is_new
    }
}

fn kept(gpu: &Gpu, Cubes { blurred, .. }: &Cubes) -> (wgpu::TextureView, Charge) {
    (whole_view(blurred, wgpu::TextureViewDimension::Cube), gpu.memory.charge_for(MemoryKind::Textures, blurred))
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
