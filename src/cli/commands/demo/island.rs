//! The demo's scene: a golden knot over an island of basalt at sunset, circled by crystals and lamps.
//!
//! Where everything is depends on the time alone, so the same time always gives the same picture.

use std::f32::consts::TAU;

use framewright::{glam::*, *};

use super::{
    shapes,
    sky::{self, ease, hash},
    sprites::{DemoSprites, Lens},
};

/// Every motion repeats after this many seconds, so an `f32` is enough however long the demo runs.
const LOOP: f32 = 240.0;
const FOV_Y: f32 = 0.66;
const HEART: Vec3 = vec3(0.0, 3.7, 0.0);
const COLUMN_RADIUS: f32 = 0.42;
const SEA_SIZE: f32 = 4000.0;
const LAMPS: [Color; 3] =
    [Color::linear(0.05, 0.7, 1.0), Color::linear(1.0, 0.1, 0.45), Color::linear(1.0, 0.45, 0.05)];
const GLASS: [Color; 3] =
    [Color::linear(0.02, 0.65, 0.8), Color::linear(0.85, 0.04, 0.25), Color::linear(0.35, 0.15, 1.0)];

pub struct Island {
    camera: CameraHandle,
    water: MaterialHandle,
    /// Each with where its top is at rest.
    columns: Vec<(InstanceHandle, Vec3)>,
    knot: InstanceHandle,
    rings: Vec<InstanceHandle>,
    crystals: Vec<InstanceHandle>,
    lamps: Vec<(InstanceHandle, LightHandle)>,
    sprites: DemoSprites,
}

fn metal(color: Color, roughness: f32) -> Material {
    Material::color(color).with_metallic(1.0).with_roughness(roughness)
}

fn glowing(color: Color, nits: f32) -> Material {
    Material::color(Color::BLACK).with_emissive(scaled(color, nits))
}

fn scaled(color: Color, factor: f32) -> Color {
    (color.rgb() * factor).extend(color.a).into()
}

fn place(scene: &mut Scene, mesh: MeshHandle, material: Material) -> Result<InstanceHandle, SceneError> {
    let material = scene.add_material(material)?;
    scene.spawn(mesh, material, Transform::IDENTITY)
}

fn place_one(scene: &mut Scene, mesh: Mesh, material: Material) -> Result<InstanceHandle, SceneError> {
    let mesh = scene.add_mesh(mesh)?;
    place(scene, mesh, material)
}

impl Island {
    pub fn new(scene: &mut Scene) -> Result<Self, SceneError> {
        scene.set_environment(Environment::new(sky::panorama()))?;
        let mut shadows = Shadows::within(26.0);
        (shadows.cascades, shadows.resolution) = (1, 2048);
        let sun = Light::directional(-sky::SUN, 22.0).with_color(Color::linear(1.0, 0.6, 0.32));
        scene.add_light(sun.with_shadows(shadows))?;

        let (crystal, bulb) = (scene.add_mesh(shapes::crystal())?, scene.add_mesh(Mesh::sphere(0.12))?);
        let glass = |&color: &Color| {
            let material = Material::color(color.with_alpha(0.55)).with_roughness(0.06).with_metallic(0.5);
            place(scene, crystal, material.with_emissive(scaled(color, 0.25)).with_double_sided(true))
        };
        let crystals = GLASS.iter().cycle().take(9).map(glass).collect::<Result<_, _>>()?;
        let lamp = |color| {
            let light = scene.add_light(Light::point(HEART, 24.0).with_color(color).with_range(5.0))?;
            Ok((place(scene, bulb, glowing(color, 20.0))?, light))
        };
        let lamps = LAMPS.into_iter().map(lamp).collect::<Result<_, SceneError>>()?;

        Ok(Self {
            camera: scene.add_camera(Camera::perspective(FOV_Y).with_background(Background::Sky))?,
            water: sea(scene)?,
            columns: columns(scene)?,
            knot: place_one(scene, shapes::knot(), metal(Color::linear(1.0, 0.66, 0.2), 0.26))?,
            rings: vec![
                place_one(scene, shapes::ring(2.1, 0.05), metal(Color::linear(0.95, 0.95, 0.97), 0.15))?,
                place_one(scene, shapes::ring(2.35, 0.02), glowing(LAMPS[0], 3.5))?,
            ],
            crystals,
            lamps,
            sprites: DemoSprites::new(scene, &LAMPS)?,
        })
    }

    /// Poses everything as it is `seconds` from the start, for a target of `size` pixels.
    pub fn animate(&self, scene: &mut Scene, seconds: f64, size: UVec2) -> Result<(), SceneError> {
        let time = (seconds % f64::from(LOOP)) as f32;
        // The angle of something that goes around once in `period` seconds, which divides the loop.
        let turn = |period: f32| TAU * time / period;
        let around = |angle: f32, reach: f32, height: f32| Quat::from_rotation_y(angle) * vec3(0.0, height, reach);

        let eye = Transform::from_translation(around(turn(120.0), 13.5, 3.6)).looking_at(Vec3::Y * 2.75);
        scene.set_camera_pose(self.camera, eye)?;
        scene.update(self.water, |water| {
            water.normal_texture.iter_mut().for_each(|ripples| ripples.transform.translation.x = time / 60.0);
        })?;
        for &(column, top) in &self.columns {
            let swell = 0.12 * (top.xz().length() * 1.1 - turn(5.0)).sin();
            scene.set_transform(column, Transform::from_translation(top + Vec3::Y * swell))?;
        }
        let heart = Transform::from_translation(HEART + Vec3::Y * 0.12 * turn(6.0).sin());
        scene.set_transform(self.knot, heart.with_rotation(Quat::from_rotation_y(turn(20.0) - 0.35)))?;
        for (&ring, (period, tilt)) in self.rings.iter().zip([(12.0, 1.0), (-15.0, -1.15)]) {
            let rotation = Quat::from_rotation_y(turn(period) + 0.7) * Quat::from_rotation_z(tilt);
            scene.set_transform(ring, heart.with_rotation(rotation))?;
        }
        for (index, &crystal) in self.crystals.iter().enumerate() {
            let bearing = TAU * (index as f32 + 0.5) / self.crystals.len() as f32;
            let center = around(bearing - turn(60.0), 4.7, 2.5 + 0.35 * (turn(8.0) + 2.0 * bearing).sin());
            let rotation = Quat::from_rotation_y(turn(10.0) + 2.0 * bearing) * Quat::from_rotation_z(0.22);
            scene.set_transform(crystal, Transform::from_translation(center).with_rotation(rotation))?;
        }
        // Low over the rock, where the knot never hides them from their halos.
        let places = [-0.75, 1.1, 3.9].map(|bearing: f32| around(bearing + turn(24.0), 3.6, 1.9));
        for (&(bulb, light), position) in self.lamps.iter().zip(places) {
            scene.set_transform(bulb, Transform::from_translation(position))?;
            scene.update(light, |light| light.position = position)?;
        }
        let lens = Lens { view_from_world: Affine3::from(eye).inverse(), fov_y: FOV_Y, size: size.as_vec2() };
        self.sprites.animate(scene, time, &lens, &places)
    }
}

fn sea(scene: &mut Scene) -> Result<MaterialHandle, SceneError> {
    let mut ripples = TextureRef::from(scene.add_texture(sky::ripples())?);
    ripples.transform = Affine2::from_scale(SEA_SIZE / vec2(14.0, 8.0));
    let mut water = metal(Color::linear(0.10, 0.19, 0.27), 0.12);
    (water.normal_texture, water.normal_scale) = (Some(ripples), 0.25);
    let (plane, water) = (scene.add_mesh(shapes::sea(SEA_SIZE))?, scene.add_material(water)?);
    let sea = scene.spawn(plane, water, Transform::IDENTITY)?;
    scene.update(sea, |sea| sea.casts_shadow = false)?;
    Ok(water)
}

/// A mound of columns on a hexagonal grid, which frays into the sea.
fn columns(scene: &mut Scene) -> Result<Vec<(InstanceHandle, Vec3)>, SceneError> {
    let mesh = scene.add_mesh(shapes::column(COLUMN_RADIUS - 0.015))?;
    let stone = |shade| Material::color(scaled(Color::linear(0.9, 0.92, 1.0), shade)).with_roughness(0.75);
    let stones = scene.add_many([0.07, 0.1, 0.14, 0.19].map(stone))?;
    let mut columns = Vec::new();
    for (row, column) in (-16..=16).flat_map(|row| (-20..=20).map(move |column| (row, column))) {
        let at = vec2(3_f32.sqrt() * (column as f32 + 0.5 * row as f32), 1.5 * row as f32) * COLUMN_RADIUS;
        let shore = 8.0 + 1.2 * (3.0 * at.to_angle() + 1.0).sin();
        let height = 1.9 * ease(shore + 1.5, 0.0, at.length()) + 0.55 * hash(row, column).powi(2) - 0.55;
        if height > -0.1 {
            let stone = stones[(hash(column, row) * stones.len() as f32) as usize];
            columns.push((scene.spawn(mesh, stone, Transform::IDENTITY)?, vec3(at.x, height, at.y)));
        }
    }
    Ok(columns)
}
