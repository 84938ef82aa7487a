//! The light in the scene: the sun, punctual lights and the environment.

mod albedo;
mod clusters;
mod environment;
mod grid;
mod lights;
mod prefilter;

use framewright_protocol::{SceneChanges, Shadows};
use framewright_shaders::{GpuView, SceneTraits};
use glam::{Vec2, Vec3};

pub(crate) use self::lights::{Reach, ViewVolume};
use crate::{
    gpu::{Gpu, Recorder},
    scene::{Assets, SceneMirror},
};

/// Shines on a scene that has no light of its own. Like the built-in environment, it ignores exposure.
const KEY_LIGHT_FROM: Vec3 = Vec3::new(0.4, 0.75, 0.526_783);
const KEY_LIGHT_LUX: f32 = 1.7;
/// In metres. Fitting cascades to a greater one would overflow.
const MAX_SHADOW_DISTANCE: f32 = 1e9;

pub(crate) struct Lighting {
    pub lights: lights::Lights,
    pub clusters: clusters::LightClusters,
    pub environment: environment::EnvironmentLight,
    pub specular_albedo: wgpu::TextureView,
}

impl Lighting {
    pub fn new(gpu: &Gpu, recorder: &mut Recorder) -> Self {
        Self {
            lights: lights::Lights::default(),
            clusters: clusters::LightClusters::new(gpu),
            environment: environment::EnvironmentLight::new(gpu, recorder),
            specular_albedo: albedo::texture(gpu, recorder),
        }
    }

    /// Returns whether a texture was replaced.
    pub fn prepare(
        &mut self,
        gpu: &Gpu,
        recorder: &mut Recorder,
        scene: &SceneMirror,
        changes: &SceneChanges,
        assets: &Assets,
    ) -> bool {
        self.lights.update(scene, changes);
        self.environment.update(gpu, recorder, &scene.environment, assets)
    }

    /// The slot and the shadows of each directional light that asks for any, and the direction towards it.
    pub fn suns<'a>(&'a self, scene: &'a SceneMirror) -> impl Iterator<Item = (usize, Shadows, Vec3)> {
        self.lights.suns().filter_map(|slot| {
            let (_, light) = scene.row(&scene.lights, slot)?;
            let mut shadows = light.shadows?;
            shadows.distance = shadows.distance.min(MAX_SHADOW_DISTANCE);
            Some((slot, shadows, -light.direction.normalize()))
        })
    }

    pub fn traits(&self, scene: &SceneMirror) -> SceneTraits {
        let environment = self.environment.settings(&scene.environment).intensity > 0.0;
        let cameras = || scene.cameras.iter().flatten().map(|entry| &entry.value);
        SceneTraits {
            is_shifted: scene.origin.is_some(),
            instance_data: !scene.instance_data.is_empty(),
            shadows: self.lights.suns().next().is_some(),
            more_suns: self.lights.suns().nth(1).is_some(),
            lamp_shadows: !self.lights.shadowed.is_empty(),
            punctual: self.lights.has_others(),
            environment,
            ambient_occlusion: environment && cameras().any(|camera| camera.ambient_occlusion.is_some()),
            fog: cameras().any(|camera| camera.fog.is_some()),
            ..SceneTraits::default()
        }
    }

    /// Fills in the light of a view whose exposure is set.
    pub fn illuminate(&self, scene: &SceneMirror, view: &mut GpuView) {
        let (environment, is_built_in) = (self.environment.settings(&scene.environment), self.environment.is_built_in);
        (view.to_sun, view.sun_color) = match self.lights.sun {
            Some(sun) => (-sun.direction.normalize(), sun.color.rgb() * sun.intensity * view.exposure),
            None if self.lights.is_empty() && is_built_in => {
                (KEY_LIGHT_FROM, Vec3::splat(KEY_LIGHT_LUX * environment.intensity))
            }
            None => (Vec3::Y, Vec3::ZERO),
        };
        if environment.intensity == 0.0 {
            view.occlusion_strength = 0.0;
        }
        view.environment_rotation = Vec2::from_angle(environment.rotation);
        view.environment_scale =
            environment.intensity * self.environment.scale * if is_built_in { 1.0 } else { view.exposure };
        view.environment_top_level = (self.environment.cube.texture().mip_level_count() - 1) as f32;
    }
}
