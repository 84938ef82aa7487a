//! The robots that guard the cellar.

use std::time::Duration;

use framewright::{
    glam::{Quat, Vec3, vec3},
    model::*,
    *,
};

use super::level;

/// A robot of boxes, with the animations "walk" and "grab".
fn model() -> Result<Model, SceneError> {
    let mut model = ModelBuilder::new();
    let paint = model.add_material(Material::color(Color::srgb(92, 104, 84)).with_roughness(0.55))?;
    let steel = model.add_material(Material::color(Color::srgb(70, 74, 82)).with_metallic(0.5))?;
    let eye = model.add_material(Material::color(Color::BLACK).with_emissive(Color::linear(9.0, 0.3, 0.1)))?;
    // A joint, and the boxes that turn with it.
    let mut joint = |name, parent, at, boxes: &[(MaterialHandle, Vec3, Vec3)]| {
        let joint = model.add_node(name, parent, Transform::from_translation(at))?;
        for &(material, center, size) in boxes {
            let (node, mesh) = (
                model.add_node("", Some(joint), Transform::from_translation(center))?,
                model.add_mesh(Mesh::cuboid(size))?,
            );
            model.attach_mesh(node, mesh, material)?;
        }
        Ok::<_, SceneError>(joint)
    };
    let chest = joint(
        "chest",
        None,
        Vec3::Y * 0.9,
        &[
            (steel, Vec3::Y * 0.35, vec3(0.26, 0.8, 0.2)),
            (paint, Vec3::Y * 0.42, vec3(0.56, 0.46, 0.34)),
            (paint, Vec3::Y * 0.85, vec3(0.3, 0.26, 0.3)),
            (eye, vec3(0.0, 0.87, -0.15), vec3(0.22, 0.05, 0.02)),
        ],
    )?;
    let leg =
        [(steel, Vec3::Y * -0.25, vec3(0.13, 0.5, 0.15)), (paint, vec3(0.0, -0.66, -0.02), vec3(0.19, 0.46, 0.25))];
    let arm = [(steel, Vec3::Y * -0.2, vec3(0.1, 0.5, 0.1)), (paint, Vec3::Y * -0.55, vec3(0.15, 0.34, 0.16))];
    let legs = [joint("leg", None, vec3(-0.14, 0.9, 0.0), &leg)?, joint("leg", None, vec3(0.14, 0.9, 0.0), &leg)?];
    let arms = [
        joint("arm", Some(chest), vec3(0.35, 0.58, 0.0), &arm)?,
        joint("arm", Some(chest), vec3(-0.35, 0.58, 0.0), &arm)?,
    ];

    let swing = |node, from: f32, to: f32| {
        Channel::new(
            node,
            Interpolation::Linear,
            [0.0, 0.55, 1.1],
            Keys::Rotation([from, to, from].map(Quat::from_rotation_x).into()),
        )
    };
    model.add_animation(
        "walk",
        [legs, arms].into_iter().flat_map(|[a, b]| [swing(a, -0.45, 0.45), swing(b, 0.45, -0.45)]),
    )?;
    model.add_animation("grab", [swing(arms[0], 1.3, 1.7), swing(arms[1], 1.7, 1.3), swing(chest, -0.1, -0.2)])?;
    Ok(model.build())
}

pub struct Sentry {
    pub position: Vec3,
    pub health: u32,
    facing: Vec3,
    /// How far its arms are raised, how red it is, and how far it has fallen. Each goes from 0 to 1.
    reach: f32,
    flash: f32,
    fallen: f32,
    body: ModelInstance,
    player: AnimationPlayer,
}

impl Sentry {
    pub fn spawn_all(scene: &mut Scene) -> Result<Vec<Self>, SceneError> {
        let model = model()?;
        let assets = scene.add_model(&model)?;
        let spawn = |position| {
            let (body, mut player) = (scene.spawn_model(&assets, Transform::IDENTITY)?, AnimationPlayer::new());
            player.play(&model.animations()[0]);
            Ok(Self { position, health: 3, facing: Vec3::Z, reach: 0.0, flash: 0.0, fallen: 0.0, body, player })
        };
        level::cells("S").map(spawn).collect()
    }

    pub fn is_at(&self, point: Vec3) -> bool {
        self.health > 0 && point.y < self.position.y + 1.9 && (point - self.position).with_y(0.0).length() < 0.4
    }

    pub fn hit(&mut self) {
        (self.health, self.flash) = (self.health - 1, 1.0);
    }

    /// Closes in on a player who is near. Returns whether it has hold of them.
    pub fn step(&mut self, prey: Vec3, dt: f32) -> bool {
        self.flash = (self.flash - 3.0 * dt).max(0.0);
        let (way, metres) = (prey - self.position).with_y(0.0).normalize_and_length();
        if self.health == 0 {
            self.fallen = (self.fallen + 2.0 * dt).min(1.0);
        } else if metres < 9.0 {
            self.facing = self.facing.rotate_towards(way, 3.0 * dt);
            self.reach = (2.0 - metres / 2.5).clamp(0.0, 1.0);
            self.position = level::walk(self.position, way * f32::from(metres > 1.1) * 0.6, dt);
            self.player.advance(Duration::from_secs_f32(dt));
        }
        self.health > 0 && metres < 1.3
    }

    pub fn show(&mut self, scene: &mut Scene) -> Result<(), SceneError> {
        let mut place = Transform::from_translation(self.position).looking_at(self.position + self.facing);
        place.rotation *= Quat::from_rotation_x(1.45 * self.fallen * self.fallen);
        self.body.set_transform(place)?;
        self.player.blend(&self.body.model().animations()[1], self.reach)?;
        self.player.apply(&mut self.body)?;
        scene.update_model(&mut self.body)?;
        let tint = InstanceData::tinted(Color::linear(1.0 + 5.0 * self.flash, 1.0 - self.flash, 1.0 - self.flash));
        self.body.instances().try_for_each(|(_, part)| scene.set_instance_data(part, tint))
    }
}
