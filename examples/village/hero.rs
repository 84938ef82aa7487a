//! The figure that the player steers. Its walk moves it, and says when a foot lands.

use std::{f32::consts::TAU, time::Duration};

use framewright::{
    glam::{Affine3, Quat, Vec3, vec3},
    model::*,
    *,
};

use super::{FIGURES, level::Level};

pub struct Hero {
    pub feet: Vec3,
    /// About +Y, from facing -Z.
    pub heading: f32,
    copy: ModelInstance,
    pub player: AnimationPlayer,
    /// Standing, walking and cutting.
    animations: [Animation; 3],
    is_cutting: bool,
}

impl Hero {
    pub fn new(scene: &mut Scene) -> Result<Self, SceneError> {
        let (model, [hips, arm]) = figure()?;
        let assets = scene.add_model(&model)?;
        let mut copy = scene.spawn_model(&assets, Transform::IDENTITY)?;
        let steel = scene.add_material(Material::color(Color::WHITE).with_metallic(0.3).with_roughness(0.25))?;
        let outwards = Quat::from_rotation_y(-0.8) * Quat::from_rotation_x(-0.75);
        let grip = Affine3::from_rotation_translation(outwards, Vec3::Y * -0.56);
        for (size, reach) in [(vec3(0.015, 0.06, 0.95), 0.38), (vec3(0.04, 0.22, 0.03), 0.09)] {
            let mesh = scene.add_mesh(Mesh::cuboid(size))?;
            let part = scene.spawn(mesh, steel, Transform::IDENTITY)?;
            scene.attach(&mut copy, arm, part, grip * Affine3::from_translation(Vec3::Z * -reach))?;
        }
        // So that the figure is no black cut-out at night.
        let fill = scene.add_light(Light::point(Vec3::ZERO, 1.5).with_range(4.0).with_receivers(FIGURES))?;
        scene.set_group_mask(&copy.group(), FIGURES)?;
        scene.attach(&mut copy, hips, fill, Transform::from_xyz(0.6, 1.2, 1.5))?;

        let at = Duration::from_millis;
        let [stand, walk, cut] = [0, 1, 2].map(|index| &model.animations()[index]);
        let animations = [
            stand.clone(),
            walk.with_markers([("left", at(200)), ("right", at(600))])?,
            cut.with_markers([("cut", at(250))])?,
        ];
        let mut player = AnimationPlayer::new();
        player.set_root(hips);
        Ok(Self { feet: Vec3::ZERO, heading: 0.0, copy, player, animations, is_cutting: false })
    }

    /// Walks along `way`, or stands if that is zero, and starts a cut if asked.
    pub fn update(
        &mut self,
        scene: &mut Scene,
        level: &Level,
        way: Vec3,
        cuts: bool,
        delta: Duration,
    ) -> Result<(), SceneError> {
        let [stand, walk, cut] = &self.animations;
        self.player.cross_fade(if way == Vec3::ZERO { stand } else { walk }, Duration::from_millis(150));
        self.is_cutting |= cuts;
        let swing = self.player.add(cut, f32::from(self.is_cutting), Additive::FromStart)?.set_looping(false);
        if cuts {
            swing.seek(Duration::ZERO);
        }
        self.player.advance(delta);
        self.player.apply(&mut self.copy)?;

        if way != Vec3::ZERO {
            let turn = ((-way.x).atan2(-way.z) - self.heading + TAU / 2.0).rem_euclid(TAU) - TAU / 2.0;
            self.heading += turn * (12.0 * delta.as_secs_f32()).min(1.0);
        }
        let facing = Quat::from_rotation_y(self.heading);
        for step in [Vec3::X, Vec3::Z].map(|axis| facing * self.player.root_motion() * axis) {
            if !level.is_solid(self.feet + step + Vec3::Y * 0.8, 0.35) {
                self.feet += step;
            }
        }
        self.copy.set_transform(Transform::from_translation(self.feet).with_rotation(facing))?;
        scene.update_model(&mut self.copy)
    }
}

/// With its hips and its sword arm.
fn figure() -> Result<(Model, [NodeId; 2]), SceneError> {
    let mut model = ModelBuilder::new();
    let [tunic, leather, skin, cloak] = [(40, 80, 140), (70, 45, 30), (225, 170, 135), (165, 30, 30)]
        .map(|(r, g, b)| model.add_material(Material::color(Color::srgb(r, g, b)).with_roughness(0.7)));
    let (tunic, leather, skin, cloak) = (tunic?, leather?, skin?, cloak?);
    // A joint, with egg shapes of these half sizes around these middles.
    let mut limb = |name: &str, parent, at: Vec3, shapes: &[(MaterialHandle, Vec3, Vec3)]| {
        let node = model.add_node(name, parent, Transform::from_translation(at))?;
        for &(material, middle, half) in shapes {
            let mut egg = Mesh::sphere(1.0);
            egg.positions.iter_mut().for_each(|position| *position = *position * half + middle);
            egg.normals.iter_mut().for_each(|normal| *normal = (*normal / half).normalize());
            let mesh = model.add_mesh(egg)?;
            model.attach_mesh(node, mesh, material)?;
        }
        Ok::<_, SceneError>(node)
    };
    let body = [
        (tunic, Vec3::Y * 0.24, vec3(0.22, 0.38, 0.15)),
        (leather, Vec3::Y * 0.08, vec3(0.21, 0.05, 0.15)),
        (skin, vec3(0.0, 0.72, -0.02), Vec3::splat(0.125)),
        (cloak, vec3(0.0, 0.74, 0.03), vec3(0.145, 0.16, 0.145)),
        (cloak, vec3(0.0, 0.52, 0.02), vec3(0.27, 0.11, 0.17)),
        (cloak, vec3(0.0, 0.16, 0.13), vec3(0.23, 0.46, 0.06)),
    ];
    let hips = limb("hips", None, Vec3::Y * 0.9, &body)?;
    let leg = [
        (leather, Vec3::Y * -0.42, vec3(0.085, 0.48, 0.09)),
        (leather, vec3(0.0, -0.85, -0.05), vec3(0.065, 0.06, 0.14)),
    ];
    let arm = [(tunic, Vec3::Y * -0.25, vec3(0.065, 0.3, 0.07)), (skin, Vec3::Y * -0.56, Vec3::splat(0.055))];
    let limbs = [
        limb("left leg", Some(hips), Vec3::X * -0.1, &leg)?,
        limb("right leg", Some(hips), Vec3::X * 0.1, &leg)?,
        limb("right arm", Some(hips), vec3(0.27, 0.5, 0.0), &arm)?,
        limb("left arm", Some(hips), vec3(-0.27, 0.5, 0.0), &arm)?,
    ];

    let swing = |node, times: &[f32], angles: &[f32]| {
        Channel::new(
            node,
            Interpolation::Linear,
            times,
            Keys::Rotation(angles.iter().map(|&it| Quat::from_rotation_x(it)).collect()),
        )
    };
    let beats = [0.0, 0.2, 0.4, 0.6, 0.8];
    let stride = [0.9, 0.83, 0.9, 0.83, 0.9].iter().zip(beats).map(|(&height, time)| vec3(0.0, height, -2.6 * time));
    let limbs_swing =
        limbs.iter().zip([0.6, -0.6, 0.3, -0.5]).map(|(&node, far)| swing(node, &beats, &[0.0, far, 0.0, -far, 0.0]));
    model.add_animation("stand", [swing(limbs[2], &[0.0, 1.5, 3.0], &[0.3, 0.36, 0.3])])?;
    model.add_animation(
        "walk",
        limbs_swing.chain([Channel::new(hips, Interpolation::Linear, beats, Keys::Translation(stride.collect()))]),
    )?;
    model.add_animation("cut", [swing(limbs[2], &[0.0, 0.15, 0.3, 0.5], &[0.0, 2.4, 0.2, 0.0])])?;
    Ok((model.build(), [hips, limbs[2]]))
}
