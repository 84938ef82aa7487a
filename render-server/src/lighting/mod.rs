//! The light in the scene: the sun, punctual lights, the environment, bounced light, and the exposure for them. Decals are
//! here too, since pixels find them as they find lights.

mod albedo;
mod bounce;
mod clusters;
mod decal_atlas;
mod decals;
mod environment;
mod exposure;
mod grid;
mod lights;
mod prefilter;

use std::f32::consts::PI;

use framewright_light::{Sunlight, Surroundings, atmosphere};
use framewright_protocol::{Camera, FrameSnapshot, LayerMask, Shadows, exposure_at};
use framewright_shaders::{GpuDisc, GpuView, SceneTraits};
use glam::{Vec2, Vec3, Vec4};

use self::bounce::Bounce;
pub(crate) use self::{
    exposure::METER_SHAPE,
    lights::{Reach, ViewVolume},
};
use crate::{
    gpu::{Gpu, Recorder},
    scene::{Assets, SceneMirror},
};

/// Shines on a scene that has no light of its own. Like the built-in environment, it ignores exposure.
const KEY_LIGHT_FROM: Vec3 = Vec3::new(0.4, 0.75, 0.526_783);
const KEY_LIGHT_LUX: f32 = 1.7;
/// In metres. Fitting cascades to a greater one would overflow.
const MAX_SHADOW_DISTANCE: f32 = 1e9;
/// In times white. The sun's true brightness would flood any bloom.
const MAX_DISC_RADIANCE: f32 = 60.0;

pub(crate) struct Lighting {
    pub lights: lights::Lights,
    pub clusters: clusters::LightClusters,
    pub decals: decals::Decals,
    pub environment: environment::EnvironmentLight,
    pub specular_albedo: wgpu::TextureView,
    pub bounce: Option<Box<Bounce>>,
    pub fader: bounce::Fader,
    pub exposures: exposure::Exposures,
}

impl Lighting {
    pub fn new(gpu: &Gpu, recorder: &mut Recorder) -> Self {
        Self {
            lights: lights::Lights::default(),
            clusters: clusters::LightClusters::new(gpu),
            decals: decals::Decals::new(gpu),
            environment: environment::EnvironmentLight::new(gpu, recorder),
            specular_albedo: albedo::texture(gpu, recorder),
            bounce: None,
            fader: bounce::Fader::new(gpu),
            exposures: exposure::Exposures::default(),
        }
    }

    /// Returns whether a texture was replaced. A frame that `must_settle` waits for its bounced light.
    pub fn prepare(
        &mut self,
        gpu: &Gpu,
        recorder: &mut Recorder,
        scene: &SceneMirror,
        snapshot: &FrameSnapshot,
        assets: &Assets,
        must_settle: bool,
    ) -> bool {
        self.lights.update(scene, &snapshot.changes);
        let stars = scene.environment.atmosphere.map(|_| self.lights.stars(scene)).unwrap_or_default();
        let is_replaced = self.environment.update(gpu, recorder, &scene.environment, stars, assets)
            | self.decals.update(gpu, recorder, scene, &snapshot.changes, assets);

        let volumes = |bounce: &Option<Box<Bounce>>| bounce.as_ref().map_or(0, |bounce| bounce.revision);
        let before = volumes(&self.bounce);
        let mut bounce = self.bounce.take().filter(|bounce| scene.bounced_light.is_some() && bounce.scene == scene.id);
        if let Some(setting) = scene.bounced_light {
            let viewers = bounce::viewers(scene, snapshot, setting, |camera| self.seen_by(scene, camera));
            let bounce = bounce.get_or_insert_with(|| Box::new(Bounce::new(gpu, scene, before)));
            bounce.prepare(gpu, recorder, &self.fader, scene, &snapshot.changes, (setting, viewers), must_settle);
        }
        self.bounce = bounce;
        is_replaced || volumes(&self.bounce) != before
    }

    /// The directional lights and the environment, in lux and nits.
    fn seen_by<'a>(
        &'a self,
        scene: &'a SceneMirror,
        camera: &Camera,
    ) -> (impl Iterator<Item = Sunlight> + use<'a>, Surroundings) {
        let (shown, mask) = (&self.environment.shown, camera.mask.0);
        let intensity =
            if self.environment.is_built_in() { shown.intensity / camera.exposure } else { shown.intensity };
        let key_light =
            Sunlight { to_sun: KEY_LIGHT_FROM, lux: Vec3::splat(KEY_LIGHT_LUX * intensity), receivers: LayerMask::ALL };
        let seen = self.lights.directional(scene).filter(move |&(slot, _)| self.lights.is_seen_by(slot, mask));
        let suns = seen.map(|(_, sun)| Sunlight {
            to_sun: -sun.direction.normalize(),
            lux: sun.color.rgb() * sun.intensity,
            receivers: sun.receivers,
        });
        let suns = suns.chain(self.has_key_light().then_some(key_light)).filter(|sun| sun.lux != Vec3::ZERO);
        (suns, Surroundings { map: self.environment.map().clone(), intensity, rotation: shown.rotation })
    }

    fn has_key_light(&self) -> bool {
        self.lights.is_empty() && self.environment.is_built_in()
    }

    /// Moves each automatic exposure on, and adds it to the frame's late poses.
    pub fn expose(&mut self, gpu: &Gpu, scene: &SceneMirror, snapshot: &mut FrameSnapshot, shoulder: f32) {
        let mut exposures = std::mem::take(&mut self.exposures);
        exposures.adapt(gpu, scene, snapshot, shoulder, |camera| {
            // What a light meter in the open would make of a grey ground.
            let (suns, Surroundings { map, intensity, .. }) = self.seen_by(scene, camera);
            let samples = map.texels.iter().step_by((map.texels.len() / 61).max(1));
            let sky = samples.clone().sum::<Vec3>() * (intensity / samples.count() as f32);
            0.25 * (suns.map(|sun| sun.lux * (sun.to_sun.y.max(0.0) / PI)).sum::<Vec3>() + sky).max_element()
        });
        self.exposures = exposures;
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
        let environment = self.environment.shown.intensity > 0.0 || self.bounce.is_some();
        let cameras = || scene.cameras.iter().flatten().map(|entry| &entry.value);
        SceneTraits {
            is_shifted: scene.origin.is_some(),
            instance_data: !scene.instance_data.is_empty(),
            shadows: self.lights.suns().next().is_some(),
            more_suns: self.lights.suns().nth(1).is_some(),
            lamp_shadows: !self.lights.shadowed.is_empty(),
            punctual: self.lights.has_others(),
            light_layers: self.lights.has_layers() || self.decals.has_layers,
            decals: !scene.decals.is_empty(),
            bounce: self.bounce.is_some(),
            environment,
            ambient_occlusion: environment && cameras().any(|camera| camera.ambient_occlusion.is_some()),
            fog: cameras().any(|camera| camera.fog.is_some()),
            ..SceneTraits::default()
        }
    }

    /// Fills in the light of a view, given its automatic exposure if it has one. Returns which of [`Self::tables`] it reads.
    pub fn illuminate(&self, scene: &SceneMirror, view: &mut GpuView, ev100: Option<f32>, bounces: bool) -> usize {
        // What ignores the camera's own exposure still follows an automatic one, which could otherwise never dim it.
        let adaptation = ev100.map_or(1.0, |ev100| exposure_at(ev100) / view.exposure);
        view.exposure = ev100.map_or(view.exposure, exposure_at);
        let environment = &self.environment.shown;
        let is_seen = |mask: LayerMask| mask == LayerMask::ALL || mask.0 & view.mask != 0;
        (view.to_sun, view.sun_color) = match self.lights.sun.filter(|sun| is_seen(sun.mask)) {
            Some(sun) => (-sun.direction.normalize(), sun.color.rgb() * sun.intensity * view.exposure),
            None if self.has_key_light() => {
                (KEY_LIGHT_FROM, Vec3::splat(KEY_LIGHT_LUX * environment.intensity * adaptation))
            }
            None => (Vec3::Y, Vec3::ZERO),
        };
        view.sun_receivers = self.lights.sun.map_or(LayerMask::ALL, |sun| sun.receivers).0;
        if environment.intensity == 0.0 && self.bounce.is_none() {
            view.occlusion_strength = 0.0;
        }
        let exposure = if self.environment.is_built_in() { adaptation } else { view.exposure };
        view.environment_rotation = Vec2::from_angle(environment.rotation);
        view.environment_scale = environment.intensity * self.environment.scale * exposure;
        view.environment_top_level = (self.environment.cube.texture().mip_level_count() - 1) as f32;
        view.table_texel = Vec2::splat(1.0 / albedo::SIDE as f32);
        self.show_atmosphere(scene, view);
        self.bounce
            .as_ref()
            .filter(|_| bounces)
            .and_then(|bounce| bounce.illuminate(view))
            .map_or(0, |volume| volume + 1)
    }

    /// Fills in the discs, and gives fog the colour of the horizon.
    fn show_atmosphere(&self, scene: &SceneMirror, view: &mut GpuView) {
        let Some(air) = &self.environment.shown.atmosphere else { return };
        let mut stars = self.lights.stars(scene).map(|star| {
            // A disc that has half set is still seen, through the air at the horizon.
            (star.direction, star.lux * atmosphere::transmittance(air, star.direction.y.max(0.0)))
        });
        // Fog glows towards the one that lights the sky most, which is the sun until well after it has set.
        let glow = |(direction, lux): &(Vec3, Vec3)| lux.max_element() * (80.0 * direction.y.min(0.0)).exp();
        stars.sort_by(|a, b| glow(b).total_cmp(&glow(a)));
        view.discs = stars.map(|(direction, lux)| {
            let radiance = lux * (view.exposure / (PI * air.disc_radius * air.disc_radius));
            let radiance = radiance.try_normalize().map(|hue| hue * radiance.length().min(MAX_DISC_RADIANCE));
            GpuDisc { direction, radius: air.disc_radius, radiance: radiance.unwrap_or_default(), padding: [0] }
        });
        let tint = view.fog_color.truncate() * (self.environment.shown.intensity * view.exposure);
        let [color, glow] =
            atmosphere::horizon(self.environment.map(), stars[0].0).map(|it| (it * tint).min(Vec3::splat(1e9)));
        (view.fog_color, view.fog_glow) = (color.extend(view.fog_color.w), Vec4::from((glow, 1.0)));
    }

    /// The textures that views read the specular albedo from: the plain one, and one with each camera's bounced light in it.
    pub fn tables(&self) -> impl Iterator<Item = &wgpu::TextureView> {
        [&self.specular_albedo].into_iter().chain(self.bounce.iter().flat_map(|bounce| bounce.textures()))
    }
}
