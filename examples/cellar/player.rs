//! The player's eyes, flashlight and gun.

use framewright::{
    glam::{Affine3, EulerRot, Quat, Vec2, Vec3, vec3},
    *,
};

use super::level;

/// The gun has a layer and a camera of its own. That is drawn last, with fresh depth, so no wall can cut into it.
const IN_HAND: LayerMask = LayerMask(2);
const MURK: Color = Color::linear(0.022, 0.03, 0.04);

pub struct Player {
    pub feet: Vec3,
    /// Yaw and pitch.
    pub angles: Vec2,
    /// From 1, as it fires, to 0.
    pub recoil: f32,
    walked: f32,
    cameras: [CameraHandle; 2],
    flashlight: LightHandle,
    muzzle: LightHandle,
    gun: Vec<(InstanceHandle, Vec3)>,
}

impl Player {
    pub fn new(scene: &mut Scene) -> Result<Self, SceneError> {
        let world = Camera::perspective(1.1).with_mask(LayerMask::DEFAULT).with_background(MURK);
        let world = world.with_fog(Fog::new(MURK, 30.0).with_height(0.0, 2.5));
        let hand = Camera::perspective(0.9).with_mask(IN_HAND).with_background(Background::Keep).with_order(1);

        let steel =
            scene.add_material(Material::color(Color::srgb(120, 126, 138)).with_metallic(0.4).with_roughness(0.4))?;
        let charge = scene.add_material(Material::color(Color::BLACK).with_emissive(Color::linear(0.1, 1.6, 2.4)))?;
        let mut gun = Vec::new();
        for (material, center, size) in [
            (steel, vec3(0.0, 0.0, 0.0), vec3(0.06, 0.07, 0.24)),
            (steel, vec3(0.0, 0.01, -0.18), vec3(0.032, 0.032, 0.16)),
            (steel, vec3(0.0, 0.04, -0.02), vec3(0.012, 0.02, 0.14)),
            (steel, vec3(0.0, -0.08, 0.07), vec3(0.04, 0.14, 0.06)),
            (charge, vec3(0.0, 0.008, -0.03), vec3(0.063, 0.01, 0.12)),
        ] {
            let mut part = Instance::new(scene.add_mesh(Mesh::cuboid(size))?, material);
            (part.mask, part.casts_shadow) = (IN_HAND, false);
            gun.push((scene.add_many([part])?[0], center));
        }

        let mut flashlight = Light::point(Vec3::ZERO, 110.0).with_range(18.0).with_shadows(Shadows::within(5.0));
        flashlight.kind = LightKind::Spot { inner_angle: 0.1, outer_angle: 0.5 };
        Ok(Self {
            feet: level::cells("@").sum(),
            angles: Vec2::ZERO,
            recoil: 0.0,
            walked: 0.0,
            cameras: [scene.add_camera(world)?, scene.add_camera(hand)?],
            flashlight: scene.add_light(flashlight)?,
            muzzle: scene
                .add_light(Light::point(Vec3::ZERO, 0.0).with_color(Color::srgb(170, 225, 255)).with_range(5.0))?,
            gun,
        })
    }

    pub fn eye(&self) -> Affine3 {
        let turn = Quat::from_euler(EulerRot::YXZ, self.angles.x, self.angles.y, 0.0);
        Affine3::from_rotation_translation(turn, self.feet + Vec3::Y * (1.6 + 0.02 * (5.0 * self.walked).sin()))
    }

    /// `walk` is to the right and forwards.
    pub fn step(&mut self, walk: Vec2, dt: f32) {
        let velocity = Quat::from_rotation_y(self.angles.x) * vec3(walk.x, 0.0, -walk.y).clamp_length_max(1.0) * 2.8;
        self.feet = level::walk(self.feet, velocity, dt);
        self.walked += velocity.length() * dt;
        self.recoil = (self.recoil - 5.0 * dt).max(0.0);
    }

    pub fn show(&self, scene: &mut Scene) -> Result<(), SceneError> {
        let eye = self.eye();
        self.cameras.iter().try_for_each(|&camera| scene.set_camera_pose(camera, eye))?;
        // A light at the eye would hide every shadow behind its caster.
        scene.update(self.flashlight, |light| {
            (light.position, light.direction) = (eye.transform_point3(vec3(-0.25, -0.25, 0.0)), -eye.matrix3.z_axis);
        })?;
        scene.update(self.muzzle, |light| {
            (light.position, light.intensity) =
                (eye.transform_point3(vec3(0.0, 0.2, -0.1)), 0.2 + 1.5 * self.recoil.powi(3));
        })?;
        let held = vec3(0.2 + 0.008 * (2.5 * self.walked).sin(), -0.17, -0.48 + 0.06 * self.recoil);
        let hand = eye * Affine3::from_rotation_translation(Quat::from_rotation_x(0.25 * self.recoil), held);
        scene.set_transforms(self.gun.iter().map(|&(part, center)| (part, hand * Affine3::from_translation(center))))
    }
}
