//! A street of houses that can be entered, with a gate at its end.

use std::f32::consts::FRAC_PI_2;

use framewright::{
    glam::{Affine3, Vec3, vec2, vec3},
    model::ModelBuilder,
    *,
};

use super::kit::{Kit, Stuff, scatter};

pub const GATE: Vec3 = vec3(0.0, 0.0, -31.0);
const TIMBER: (Stuff, Color) = (Stuff::Plain, Color::linear(0.07, 0.04, 0.022));
const STONE: (Stuff, Color) = (Stuff::Stone, Color::linear(0.55, 0.52, 0.47));
const PLANKS: (Stuff, Color) = (Stuff::Planks, Color::linear(0.42, 0.24, 0.11));
const PLASTERS: [[f32; 3]; 4] = [[0.8, 0.72, 0.56], [0.8, 0.52, 0.2], [0.78, 0.78, 0.74], [0.72, 0.38, 0.28]];
const SHUTTERS: [[f32; 3]; 3] = [[0.05, 0.22, 0.3], [0.1, 0.26, 0.08], [0.4, 0.05, 0.03]];

pub struct Level {
    /// All of it that is in the scene.
    pub group: Group,
    solids: Vec<Aabb>,
}

impl Level {
    /// Each `number` gives another village.
    pub fn new(scene: &mut Scene, number: u32) -> Result<Self, SceneError> {
        let (mut kit, mut lamps, chance) =
            (Kit::default(), Vec::new(), |at: Vec3| scatter(vec2(at.x + number as f32, at.z)));
        // In pieces, since some drivers get the depth of a vast triangle wrong by more than the street's height.
        let edges = [-900.0, -70.0, -40.0, -12.0, 12.0, 70.0, 900.0];
        for (x, z) in edges.windows(2).flat_map(|x| edges.windows(2).map(move |z| (x, z))) {
            kit.block((Stuff::Plain, Color::linear(0.1, 0.16, 0.035)), [x[0], -1.0, z[0]], [x[1], -0.03, z[1]]);
        }
        kit.block((Stuff::Cobbles, Color::linear(0.4, 0.38, 0.36)), [-4.6, -1.0, -60.0], [4.6, 0.0, 20.0]);
        for (side, row) in [-1.0, 1.0].into_iter().flat_map(|side| (0..4).map(move |row| (side, row as f32))) {
            let at = vec3(side * (4.0 + row % 2.0 * 0.5), 0.0, -7.8 * row - side);
            kit.place = Affine3::from_translation(at) * Affine3::from_rotation_y(-side * FRAC_PI_2);
            house(&mut kit, chance(at), (row + side + 1.0) as usize + number as usize);
            lamps.push(kit.place.transform_point3(vec3(0.0, 2.2, -3.0)));
            if (row % 2.0 == 0.0) == (side > 0.0) {
                kit.block(TIMBER, [1.0, 2.75, 0.0], [1.06, 2.81, 1.0]);
                kit.block(TIMBER, [0.88, 2.66, 0.7], [1.18, 2.75, 1.0]);
                kit.block((Stuff::Glow, Color::WHITE), [0.93, 2.4, 0.75], [1.13, 2.66, 0.95]);
                lamps.push(kit.place.transform_point3(vec3(1.03, 2.25, 0.85)));
            }
        }
        kit.place = Affine3::from_translation(GATE);
        [-2.0_f32, 2.0].into_iter().for_each(|x| kit.block(STONE, [x, 0.0, -1.0], [6.0 * x, 4.2, 0.0]));
        kit.block(STONE, [-3.0, 3.4, -1.2], [3.0, 5.4, 0.2]);
        for at in (0..36).map(|turn| GATE + vec3(turn as f32 * 1.9 - 34.0, 0.0, -6.0)) {
            let at = at - Vec3::Z * 22.0 * chance(at);
            [at, vec3(at.x, 0.0, -24.0 - at.z * 1.2)]
                .into_iter()
                .filter(|it| it.x.abs() > 5.0)
                .for_each(|at| tree(&mut kit, at));
        }

        let mut model = ModelBuilder::new();
        kit.finish(&mut model)?;
        let node = model.add_node("lamps", None, Transform::IDENTITY)?;
        for at in lamps {
            let lamp = Light::point(at, 12.0).with_color(Color::linear(1.0, 0.55, 0.22)).with_range(9.0);
            model.attach_light(node, lamp.with_shadows(Shadows::within(40.0).with_resolution(256)))?;
        }
        let assets = scene.add_model(&model.build())?;
        let mut group = scene.spawn_model(&assets, Transform::IDENTITY)?.group();
        group.add_group(&assets.group());
        Ok(Self { group, solids: kit.solids })
    }

    /// Whether a ball touches anything.
    pub fn is_solid(&self, center: Vec3, radius: f32) -> bool {
        self.solids.iter().any(|solid| center.distance(center.clamp(solid.min, solid.max)) < radius)
    }
}

fn tree(kit: &mut Kit, at: Vec3) {
    kit.place = Affine3::from_translation(at);
    kit.block(TIMBER, [-0.25, 0.0, -0.25], [0.25, 5.0, 0.25]);
    for bough in 0..7 {
        let chance = |seed: f32| scatter(vec2(at.x + seed, bough as f32));
        let middle = vec3(chance(1.0) - 0.5, 1.3 + 1.2 * chance(2.0), chance(3.0) - 0.5) * 3.6;
        let leaves = Color::linear(0.05 + 0.12 * chance(4.0), 0.13 + 0.08 * chance(4.0), 0.02);
        kit.part(
            (Stuff::Plain, leaves),
            &facets(1.4 + chance(5.0)),
            Affine3::from_translation(middle) * Affine3::from_rotation_x(9.0 * chance(6.0)),
        );
    }
}

/// A ball of few, flat faces.
fn facets(radius: f32) -> Mesh {
    let corner = |ring: u32, turn: u32| {
        let (across, up) = (ring as f32 * std::f32::consts::FRAC_PI_4).sin_cos();
        let around = glam::Vec2::from_angle((turn as f32 + ring as f32 / 2.0) * std::f32::consts::TAU / 7.0) * across;
        vec3(around.x, up, around.y) * radius
    };
    let quads = (0..4).flat_map(|ring| {
        (0..7)
            .map(move |turn| [(0, 0), (0, 1), (1, 0), (0, 1), (1, 1), (1, 0)].map(|(r, t)| corner(ring + r, turn + t)))
    });
    let positions = Vec::from_iter(quads.flatten());
    let normals =
        positions.chunks(3).flat_map(|it| [(it[1] - it[0]).cross(it[2] - it[0]).normalize_or(Vec3::Y); 3]).collect();
    Mesh::new(positions, (0..168).collect()).with_normals(normals)
}

/// Six metres square, with its door in the middle of its front at Z = 0.
fn house(kit: &mut Kit, chance: f32, style: usize) {
    let rgb = |[r, g, b]: [f32; 3]| (Stuff::Plain, Color::linear(r, g, b));
    let (plaster, shutter, eaves) = (rgb(PLASTERS[style % 4]), rgb(SHUTTERS[style % 3]), 4.9 + chance);
    kit.block(PLANKS, [-3.0, -0.5, -6.0], [3.0, 0.02, 0.0]);
    [[-3.0, -6.0, -2.75, 0.0], [2.75, -6.0, 3.0, 0.0], [-2.75, -6.0, 2.75, -5.75]]
        .into_iter()
        .for_each(|[left, back, right, front]| kit.block(plaster, [left, 0.0, back], [right, 3.0, front]));
    kit.block(plaster, [-3.1, 3.0, -6.0], [3.1, eaves, 0.35]);
    kit.block(plaster, [-2.75, 2.25, -0.25], [2.75, 3.0, 0.0]);
    kit.block(PLANKS, [-2.2, 0.72, -4.8], [-0.4, 0.8, -3.6]);
    kit.block(TIMBER, [-1.45, 0.0, -4.35], [-1.15, 0.72, -4.05]);
    kit.block(STONE, [1.7, 0.0, -5.7], [2.7, eaves + 3.2, -4.7]);

    for side in [-1.0, 1.0] {
        // The front has a window on each side of the door.
        kit.block(STONE, [0.65 * side, 0.0, -0.26], [3.04 * side, 0.95, 0.05]);
        [(0.65, 1.35), (2.35, 2.75)]
            .into_iter()
            .for_each(|(a, b)| kit.block(plaster, [a * side, 0.95, -0.25], [b * side, 2.25, 0.0]));
        kit.block(TIMBER, [1.82 * side, 0.95, -0.1], [1.88 * side, 2.25, -0.05]);
        kit.block(TIMBER, [1.35 * side, 1.7, -0.1], [2.35 * side, 1.75, -0.06]);
        [(0.92, 1.35), (2.35, 2.78)]
            .into_iter()
            .for_each(|(a, b)| kit.block(shutter, [a * side, 1.0, 0.0], [b * side, 2.2, 0.05]));
        [(0.58, 0.74), (2.86, 3.06)]
            .into_iter()
            .for_each(|(a, b)| kit.block(TIMBER, [a * side, 0.0, -0.28], [b * side, 3.0, 0.08]));
        kit.block(PLANKS, [1.35 * side, 0.8, 0.05], [2.35 * side, 1.0, 0.3]);
        for flower in 0..14 {
            let at = vec3(
                side * (1.4 + 0.07 * flower as f32),
                1.02 + 0.12 * scatter(vec2(chance, flower as f32)),
                0.14 + 0.05 * (flower % 3) as f32,
            );
            let petals = if flower % 2 == 0 { [0.06, 0.2, 0.03] } else { [0.8, 0.04 + 0.5 * (style % 2) as f32, 0.05] };
            kit.part(rgb(petals), &facets(0.085), Affine3::from_translation(at));
        }

        let (foot, ridge) = (vec3(3.55 * side, eaves - 0.35, -2.75), vec3(0.0, eaves + 2.85, -2.75));
        let [left, right] = if side < 0.0 { [foot, ridge] } else { [ridge, foot] };
        kit.beam((Stuff::Tiles, Color::linear(0.5, 0.13 + 0.08 * chance, 0.06)), left, right, [0.2, 7.2]);
        kit.beam(TIMBER, left.with_z(0.8) - Vec3::Y * 0.12, right.with_z(0.8) - Vec3::Y * 0.12, [0.3, 0.14]);
        kit.beam(TIMBER, vec3(3.0 * side, 3.1, 0.36), vec3(1.9 * side, eaves, 0.36), [0.14, 0.06]);
        [0.6, 1.8, 3.06]
            .into_iter()
            .for_each(|x| kit.block(TIMBER, [(x - 0.08) * side, 3.0, 0.2], [(x + 0.08) * side, eaves, 0.4]));
        kit.block(shutter, [0.75 * side, 3.7, 0.35], [1.65 * side, eaves - 0.35, 0.38]);
    }
    [2.92, eaves - 0.17].into_iter().for_each(|y| kit.block(TIMBER, [-3.16, y + 0.09, -6.04], [3.16, y + 0.28, 0.42]));
    kit.block(TIMBER, [-0.08, eaves, 0.2], [0.08, eaves + 2.6, 0.4]);
    kit.block(TIMBER, [-0.74, 2.2, -0.28], [0.74, 2.36, 0.09]);
    let mut gable = Mesh::cuboid(vec3(6.2, 2.75, 6.35));
    gable.positions.iter_mut().filter(|corner| corner.y > 0.0).for_each(|corner| corner.x = 0.0);
    kit.part(plaster, &gable, Affine3::from_translation(vec3(0.0, eaves + 1.375, -2.825)));
}
