//! A model set up to be looked at: what `render` and `view` have in common.

mod exposure;
pub mod framing;

use std::time::Duration;

use anyhow::{Context, anyhow, ensure};
use framewright::{
    Aabb, AmbientOcclusion, Background, BouncedLight, Camera, CameraHandle, Config, Environment, Event, GpuError,
    Light, LightHandle, LightKind, Renderer, Scene, SceneError, Shadows, Transform,
    glam::{UVec2, Vec3},
    images::{self, ImageError},
    model::{Animation, AnimationPlayer, ImportError, ImportOptions, Model, ModelInstance},
};

use crate::{
    flags::exhibit::{ExhibitArgs, choose},
    output::claims::Claims,
};

/// How many poses of each animation the framing takes in.
const FRAMED_POSES: u32 = 16;

/// The files that the flags name. They are read before a device or a window is opened, so that mistakes show at once.
pub struct Files {
    model: Model,
    scene: Option<usize>,
    variant: Option<usize>,
    /// The animations that were asked for, or else the first.
    pub animations: Vec<Animation>,
    environment: Environment,
}

impl Files {
    /// Fails if one of them is among the command's `outputs`.
    pub fn load(args: &ExhibitArgs, outputs: Claims) -> anyhow::Result<Self> {
        let name = args.model.display();
        let options = ImportOptions::default().with_strict(args.strict);
        let options = args.allow_folder.iter().fold(options, ImportOptions::with_allowed_folder);
        let model = Model::load_with(&args.model, &options).map_err(|error| match error {
            ImportError::Read { .. } => anyhow!("{error}: give the path of a .gltf or .glb file"),
            ImportError::OutsideFolder { .. } => anyhow!("{name}: {error} with --allow-folder"),
            _ => anyhow!("{name}: {error}"),
        })?;
        let inputs = Claims::default().reads("the model itself", [&args.model]);
        let inputs = inputs.reads("a file of the model", model.files()).reads("the environment map", &args.environment);
        outputs.and(inputs).check()?;
        let scene = args.scene.as_ref().map(|wanted| choose("scene", wanted, model.scenes())).transpose()?;
        let variant = args.variant.as_ref().map(|wanted| choose("variant", wanted, model.variants())).transpose()?;
        let all = model.animations();
        let find = |wanted: &String| Ok(all[choose("animation", wanted, all.iter().map(Animation::name))?].clone());
        let animations = match &args.animation[..] {
            [] => all.iter().take(1).cloned().collect(),
            wanted => wanted.iter().map(find).collect::<anyhow::Result<_>>()?,
        };
        let mut environment = match &args.environment {
            None => Environment::default(),
            Some(path) => Environment::new(images::load_environment(path).map_err(|error| match error {
                ImageError::Read { .. } => anyhow!(error),
                _ => anyhow!("{}: {error}", path.display()),
            })?),
        };
        environment.rotation = args.environment_rotation;
        model.warnings().iter().for_each(|warning| eprintln!("warning: {name}: {warning}"));
        Ok(Self { model, scene, variant, animations, environment })
    }
}

pub struct Exhibit<'a> {
    args: &'a ExhibitArgs,
    pub copy: ModelInstance,
    /// One for each animation that plays.
    pub players: Vec<AnimationPlayer>,
    /// Around every pose of those animations, so that the camera holds still while the model moves.
    bounds: Aabb,
    /// The part of `bounds` which is framed.
    subject: Aabb,
    /// It joins the scene when it is first looked through.
    camera: Option<CameraHandle>,
    exposure: f32,
    /// The lights that cast shadows.
    casting: Vec<LightHandle>,
}

impl<'a> Exhibit<'a> {
    /// Replaces `scene` with one that holds the model, at the start of its animations.
    pub fn new(
        args: &'a ExhibitArgs,
        files: &Files,
        renderer: &mut Renderer,
        scene: &mut Scene,
    ) -> anyhow::Result<Self> {
        args.post.apply(renderer)?;
        *scene = Scene::with_limits(renderer.limits());
        scene.set_environment(files.environment.clone())?;
        let copy = scene.add_model(&files.model).and_then(|assets| {
            let mut copy = match files.scene {
                Some(index) => scene.spawn_model_scene(&assets, index, Transform::IDENTITY)?,
                None => scene.spawn_model(&assets, Transform::IDENTITY)?,
            };
            scene.set_model_variant(&assets, &mut copy, files.variant).map(|()| copy)
        });
        let mut copy = copy.with_context(|| args.model.display().to_string())?;
        let bounds = bounds_in_motion(&mut copy, &files.animations)?.unwrap_or_else(|| {
            eprintln!("warning: {}: the scene has no mesh to show", args.model.display());
            Aabb::default()
        });
        let players = files.animations.iter().map(playing).collect();
        let subject = framing::subject(scene, copy.bounds().unwrap_or_default())?.unwrap_or(bounds);
        Ok(Self { args, copy, players, bounds, subject, camera: None, exposure: 1.0, casting: Vec::new() })
    }

    /// Chooses the exposure, the shadows and the bounced light, for what `camera` sees in a picture of `size`. Call it before `look_through`.
    pub fn light(&mut self, scene: &mut Scene, camera: Camera, size: UVec2, config: Config) -> anyhow::Result<()> {
        self.exposure =
            self.args.exposure.map_or_else(|| exposure::choose(scene, self.bounds, camera, size, config), Ok)?;
        if self.args.shadows {
            let is_sun = |light: &Light| light.kind == LightKind::Directional;
            if !scene.iter::<Light>().any(|(_, light)| is_sun(light) && light.intensity > 0.0) {
                scene.add_light(Light::directional(Vec3::new(0.5, -1.0, -0.6), 2.0 / self.exposure))?;
            }
            let shining = || scene.iter::<Light>().filter(|(_, light)| light.intensity > 0.0);
            let lights =
                shining().find(|(_, it)| is_sun(it)).into_iter().chain(shining().filter(|(_, it)| !is_sun(it)));
            self.casting = lights.map(|(handle, _)| handle).collect();
        }
        // From outside, the finer grids would hold only air, and the model must be within the coarser.
        let (radius, eye) = (framing::radius(self.subject), camera.world_from_view.translation);
        let outside = eye.distance(eye.clamp(self.subject.min, self.subject.max));
        let spacing = (radius / 8.0).min(BouncedLight::default().spacing).max(outside / 16.0).clamp(1e-3, 1e3);
        scene.set_bounced_light(self.args.bounce.map(|asked| BouncedLight::with_spacing(asked.unwrap_or(spacing))))?;
        Ok(())
    }

    /// The eye and the target that the flags ask for, in a picture of this size.
    pub fn first_viewpoint(&self, size: UVec2) -> anyhow::Result<(Vec3, Vec3)> {
        let (target, size) = (self.args.target.unwrap_or(self.subject.center()), size.max(UVec2::ONE).as_vec2());
        let eye = self
            .args
            .eye
            .unwrap_or_else(|| framing::eye_that_sees(self.subject, target, self.args.fov, size.x / size.y));
        ensure!(
            (eye - target).try_normalize().is_some(),
            "the camera is at its own target: give another --eye or --target"
        );
        Ok((eye, target))
    }

    pub fn camera_at(&self, eye: Vec3, target: Vec3) -> Camera {
        framing::camera(self.bounds, eye, target, self.args.fov)
    }

    /// Takes the pose and the lens of `camera`, and the rest from the flags.
    pub fn look_through(&mut self, scene: &mut Scene, mut camera: Camera) -> Result<(), SceneError> {
        let sky = self.args.environment.as_ref().map(|_| Background::Sky);
        camera.background = self.args.background.or(sky).unwrap_or(camera.background);
        camera.exposure = self.exposure;
        let radius = |metres: Option<f32>| metres.unwrap_or(framing::radius(self.subject) / 10.0);
        camera.ambient_occlusion = self.args.ambient_occlusion.map(radius).map(AmbientOcclusion::within);
        let reach = camera.world_from_view.translation.distance(self.subject.center()) + framing::radius(self.subject);
        for &light in &self.casting {
            // A lamp has shadows only while it is itself within their distance.
            let distance = |light: &Light| match light.kind {
                LightKind::Directional => reach,
                _ => 2.0 * reach.max(light.position.distance(camera.world_from_view.translation)),
            };
            // A room's thin walls and roof need finer maps than a model in the open does.
            let resolution = if self.args.bounce.is_some() { 2048 } else { 1024 };
            scene.update(light, |it| {
                it.shadows = Some(Shadows::within(1.25 * distance(it)).with_resolution(resolution))
            })?;
        }
        match self.camera {
            Some(handle) => scene.set(handle, camera),
            None => scene.add_camera(camera).map(|handle| self.camera = Some(handle)),
        }
    }

    /// Moves the animations on by `delta`, and writes the pose into the scene.
    pub fn animate(&mut self, scene: &mut Scene, delta: Duration) -> Result<(), SceneError> {
        for player in &mut self.players {
            player.advance(delta);
            player.apply(&mut self.copy)?;
        }
        scene.update_model(&mut self.copy)
    }
}

/// Fails if the renderer has reported something that leaves the picture wrong, and warns of what was left out of it.
pub fn check_events(renderer: &mut Renderer) -> anyhow::Result<()> {
    renderer.events().try_for_each(|event| match event {
        Event::GpuError(error @ GpuError::Limit(_)) => {
            eprintln!("warning: {error}");
            Ok(())
        }
        Event::GpuError(error) => Err(error.into()),
        Event::ShaderError(error) => Err(error.into()),
        _ => Ok(()),
    })
}

fn playing(animation: &Animation) -> AnimationPlayer {
    let mut player = AnimationPlayer::new();
    player.play(animation);
    player
}

/// Leaves `copy` at rest.
fn bounds_in_motion(copy: &mut ModelInstance, animations: &[Animation]) -> Result<Option<Aabb>, SceneError> {
    if animations.is_empty() {
        return Ok(copy.bounds());
    }
    let (mut players, mut boxes) = (vec![AnimationPlayer::new(); animations.len()], Vec::new());
    for step in 0..=FRAMED_POSES {
        for (player, animation) in players.iter_mut().zip(animations) {
            player.play(animation).set_looping(false).seek(animation.duration() / FRAMED_POSES * step);
            player.apply(copy)?;
        }
        boxes.extend(copy.bounds());
    }
    for player in &mut players {
        player.stop();
        player.apply(copy)?;
    }
    Ok(boxes.into_iter().reduce(Aabb::union))
}
