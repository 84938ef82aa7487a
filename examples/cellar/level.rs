//! The building: its walls, its pool and its lamps.

use framewright::{
    glam::{Vec3, vec2, vec3},
    *,
};

use super::art;

/// Walls, pillars, crates, water, lamps, a broken lamp, sentries, and where the player starts.
const MAP: [&str; 12] = [
    "###########",
    "#S.#..L..S#",
    "#.L...#.c.#",
    "#..#S.....#",
    "##.###.####",
    "#c..~~~..L#",
    "#.I.~~~I..#",
    "#L..~!~.S.#",
    "#.I.S~~I.c#",
    "#c........#",
    "#...@..c..#",
    "###########",
];
const CELL: f32 = 2.0;
const HEIGHT: f32 = 3.4;
const POOL_DEPTH: f32 = 0.5;

/// The middle of the floor of each cell that has one of these marks.
pub fn cells(marks: &str) -> impl Iterator<Item = Vec3> {
    let all = (0..).zip(MAP).flat_map(|(z, row)| (0..).zip(row.chars()).map(move |(x, mark)| (mark, x, z)));
    all.filter(|(mark, ..)| marks.contains(*mark)).map(|(_, x, z)| vec3(x as f32, 0.0, z as f32) * CELL)
}

fn is_within(at: Vec3, marks: &str, half_side: f32) -> bool {
    cells(marks).any(|cell| (at - cell).with_y(0.0).abs().max_element() <= half_side)
}

/// Whether a ball would touch the building.
pub fn is_solid(at: Vec3, radius: f32) -> bool {
    let touches = |marks, half: f32| is_within(at, marks, half + radius);
    !(-0.15..HEIGHT).contains(&at.y)
        || touches("#", CELL / 2.0)
        || touches("I", 0.35)
        || (at.y < 1.1 && touches("c", 0.6))
}

/// Where feet are after `dt` seconds of walking. They slide along walls, and sink into the pool.
pub fn walk(feet: Vec3, velocity: Vec3, dt: f32) -> Vec3 {
    let along = |at: Vec3, step: Vec3| if is_solid((at + step).with_y(0.5), 0.35) { at } else { at + step };
    let feet = along(along(feet, velocity * Vec3::X * dt), velocity * Vec3::Z * dt);
    let floor = if is_within(feet, "~!", CELL / 2.0) { -POOL_DEPTH } else { 0.0 };
    feet.with_y(floor + (feet.y - floor) * (-8.0 * dt).exp())
}

/// Where the broken lamp hangs.
pub fn broken_lamp() -> Vec3 {
    cells("!").sum::<Vec3>() + Vec3::Y * 2.7
}

pub struct Level {
    water: MaterialHandle,
    flickering: LightHandle,
}

impl Level {
    pub fn new(scene: &mut Scene) -> Result<Self, SceneError> {
        scene.set_environment(Environment::default().with_intensity(0.16))?;
        let bricks = art::masonry(scene, vec2(5.0, 22.0), vec3(0.42, 0.2, 0.13), 0.85)?;
        let flags = art::masonry(scene, vec2(3.0, 4.0), vec3(0.27, 0.27, 0.26), 0.45)?;
        let planks = art::masonry(scene, vec2(1.0, 6.0), vec3(0.42, 0.27, 0.11), 0.7)?;
        let bulb = scene.add_material(Material::color(Color::BLACK).with_emissive(Color::linear(14.0, 8.0, 3.0)))?;
        let iron = scene.add_material(Material::color(Color::srgb(45, 45, 48)))?;
        let shader = scene.add_shader(Shader::new("water.wgsl", include_str!("water.wgsl")))?;
        let water = CustomShading::new(shader).with_parameter("seconds", 0.0).with_scene_color().with_scene_depth();
        let water = scene.add_material(Material::custom(water))?;

        let slab = Mesh::cuboid(vec3(CELL, 1.0, CELL));
        for (marks, mesh, material, y) in [
            ("#", Mesh::cuboid(vec3(CELL, HEIGHT, CELL)), bricks, HEIGHT / 2.0),
            ("I", Mesh::cuboid(vec3(0.7, HEIGHT, 0.7)), flags, HEIGHT / 2.0),
            ("c", Mesh::cuboid(vec3(1.2, 1.1, 1.2)), planks, 0.55),
            (".IcLS@", slab.clone(), flags, -0.5),
            ("~!", slab, flags, -0.5 - POOL_DEPTH),
            (".IcLS@~!", Mesh::cuboid(vec3(CELL, 0.1, CELL)), planks, HEIGHT + 0.05),
            ("~!", Mesh::plane(CELL), water, -0.15),
            ("L!", Mesh::cuboid(vec3(0.02, 0.6, 0.02)), iron, HEIGHT - 0.3),
            ("L", Mesh::sphere(0.07), bulb, 2.75),
        ] {
            let mesh = scene.add_mesh(mesh)?;
            for (number, cell) in (0..).zip(cells(marks)) {
                let piece = scene.spawn(mesh, material, Transform::from_translation(cell + Vec3::Y * y))?;
                let grime = 0.75 + 0.25 * art::random(number);
                scene.set_instance_data(piece, InstanceData::tinted(Color::linear(grime, grime, grime)))?;
                scene.update(piece, |piece| piece.casts_shadow = material != bulb && material != iron)?;
            }
        }

        let lamp = |at, color| {
            Light::point(at, 26.0)
                .with_color(color)
                .with_range(8.0)
                .with_shadows(Shadows::within(25.0).with_resolution(512))
        };
        scene.add_many(cells("L").map(|cell| lamp(cell + Vec3::Y * 2.75, Color::srgb(255, 190, 120))))?;
        Ok(Self { water, flickering: scene.add_light(lamp(broken_lamp(), Color::srgb(150, 205, 255)))? })
    }

    pub fn show(&self, scene: &mut Scene, seconds: f32) -> Result<(), SceneError> {
        scene.set_parameter(self.water, "seconds", seconds)?;
        scene
            .update(self.flickering, |lamp| lamp.intensity = 10.0 + 16.0 * art::random((14.0 * seconds) as u32).powi(2))
    }
}
