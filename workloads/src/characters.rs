//! The `characters` workload: a crowd of skinned figures, each with its own animation player.

use std::{f32::consts::TAU, time::Duration};

use framewright_app::{
    animation::AnimationPlayer,
    model::ModelInstance,
    scene::{Scene, SceneError},
};
use framewright_protocol::{CameraHandle, Color, Light, Material, Mesh, Transform};
use glam::{Affine3, Vec3};

use crate::{animation::Animation, figure::Figure};

/// Every frame stands for this long, so that a frame's number decides its picture.
pub const STEP: Duration = Duration::from_nanos(1_000_000_000 / 60);
/// Each figure changes its gait this often, and an eighth of them are fading at any time.
const FRAMES_PER_GAIT: u64 = 240;
/// How long a change of gait takes.
pub const FADE: Duration = Duration::from_millis(500);
const SPACING: f32 = 1.5;

#[derive(Default)]
pub(crate) struct Crowd(Vec<(ModelInstance, AnimationPlayer)>);

impl Crowd {
    /// Puts `count` figures on a square of ground, and moves `camera` to see them all.
    pub fn new(scene: &mut Scene, camera: CameraHandle, count: usize) -> Result<Self, SceneError> {
        let columns = (count as f32).sqrt().ceil().max(1.0);
        let side = columns * SPACING;
        let eye = Vec3::new(0.0, 0.4 * side + 1.0, 1.05 * side + 2.0);
        scene.set_camera_pose(camera, Transform::from_translation(eye).looking_at(Vec3::new(0.0, 0.5, 0.1 * side)))?;
        scene.add_light(Light::directional(Vec3::new(-1.0, -2.0, -3.0), 3000.0))?;
        let ground = scene.add_mesh(Mesh::plane(side))?;
        let slate = scene.add_material(Material::color(Color::srgb(70, 80, 96)).with_roughness(1.0))?;
        scene.spawn(ground, slate, Transform::IDENTITY)?;

        let place = |index: usize| {
            let cell = Vec3::new(index as f32 % columns, 0.0, (index as f32 / columns).floor());
            let place = (cell + Vec3::new(0.5 - columns / 2.0, 0.0, 0.5 - columns / 2.0)) * SPACING;
            Transform::from_rotation_y(1.0 + scatter(index) * TAU).with_translation(place).into()
        };
        Self::spawn(scene, (0..count).map(place))
    }

    /// Puts a figure in each of `places`.
    pub fn spawn(scene: &mut Scene, places: impl Iterator<Item = Affine3>) -> Result<Self, SceneError> {
        let assets = scene.add_model(&Figure::default().into_model()?)?;
        let spawn = |(index, place): (usize, Affine3)| {
            let copy = scene.spawn_model(&assets, place)?;
            let (mut player, (gait, time)) = (AnimationPlayer::new(), start(index));
            player.play(&assets.model().animations()[gait]).seek(time);
            Ok((copy, player))
        };
        places.enumerate().map(spawn).collect::<Result<_, _>>().map(Self)
    }

    /// Moves a figure, as of the next update.
    pub fn place(&mut self, index: usize, world_from_model: Affine3) -> Result<(), SceneError> {
        self.0[index].0.set_transform(world_from_model)
    }
}

/// The gait that a figure starts with, and how far into it.
pub fn start(index: usize) -> (usize, Duration) {
    (index % 2, Duration::from_secs_f32(scatter(index)))
}

/// Whether a figure takes up its other gait in this frame.
pub fn changes_gait(index: usize, frame: u64) -> bool {
    // The factor spreads the changes evenly over time, in a small crowd too.
    (frame + 13 * (index as u64 + 1)).is_multiple_of(FRAMES_PER_GAIT)
}

/// From 0 to 1, and far from that of the figures before.
fn scatter(index: usize) -> f32 {
    (index as f64 * 0.618_033_989).fract() as f32
}

impl Animation for Crowd {
    fn update(&mut self, scene: &mut Scene, frame: u64) -> Result<(), SceneError> {
        for (index, (copy, player)) in self.0.iter_mut().enumerate() {
            if changes_gait(index, frame) {
                let playing = player.playback().map(|playback| playback.animation());
                if let Some(other) = copy.model().animations().iter().find(|&gait| Some(gait) != playing) {
                    player.cross_fade(other, FADE);
                }
            }
        }
        scene.update_models(&mut self.0, |copy, player| {
            player.advance(STEP);
            player.apply(copy)
        })
    }
}
