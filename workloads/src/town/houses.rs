//! The town's own art: two kinds of street, eight houses and two groves, and what moves among them.

use std::f32::consts::SQRT_2;

use framewright_app::scene::{Scene, SceneError};
use framewright_protocol::{Color, Material, MaterialHandle, Mesh};
use glam::{Affine3, Vec3, vec3};

use super::{
    grid::TILE,
    kit::{Part, Pieces},
    shapes::{Paint, Shapes, palette},
};

const KERB: f32 = 0.15;
const STOREY: f32 = 3.0;
const COMPASS: [Vec3; 4] = [Vec3::Z, Vec3::X, Vec3::NEG_Z, Vec3::NEG_X];

pub fn add_material(scene: &mut Scene) -> Result<MaterialHandle, SceneError> {
    let palette = scene.add_texture(palette())?;
    scene.add_material(Material::color(Color::WHITE).with_roughness(0.8).with_texture(palette))
}

pub fn add_to(scene: &mut Scene) -> Result<Pieces, SceneError> {
    let material = add_material(scene)?;
    let mut add = |mesh| Ok(vec![Part { mesh: scene.add_mesh(mesh)?, material, tile_from_mesh: Affine3::IDENTITY }]);
    let lots = [
        house(Paint::Cream, 1, 1.85),
        house(Paint::Brick, 2, 2.5),
        house(Paint::Ochre, 2, 0.0),
        house(Paint::Blue, 3, 0.0),
        house(Paint::Cream, 3, 2.5),
        house(Paint::Ochre, 4, 3.0),
        house(Paint::Brick, 5, 0.0),
        house(Paint::Blue, 5, 1.85),
        grove(6, 6.0),
        grove(8, 7.5),
    ];
    let lots = lots.into_iter().map(&mut add).collect::<Result<_, SceneError>>()?;
    Ok(Pieces { street: add(street())?, crossing: add(crossing())?, lots })
}

fn ground(paint: Paint, height: f32) -> Shapes {
    let mut shapes = Shapes::default();
    shapes.block(paint, Vec3::Y * (height - 0.5), vec3(TILE, 0.5, TILE));
    shapes
}

fn street() -> Mesh {
    let mut shapes = ground(Paint::Asphalt, 0.0);
    for side in [-1.0, 1.0] {
        shapes.block(Paint::Paving, Vec3::X * 4.0 * side, vec3(2.0, KERB, TILE));
        shapes.block(Paint::White, Vec3::Z * 2.5 * side, vec3(0.2, 0.02, 2.5));
    }
    shapes.0
}

fn crossing() -> Mesh {
    let mut shapes = ground(Paint::Asphalt, 0.0);
    for out in COMPASS {
        let right = Vec3::Y.cross(out);
        shapes.block(Paint::Paving, (out + right) * 4.0, vec3(2.0, KERB, 2.0));
        for stripe in [-2.0, -1.0, 0.0, 1.0, 2.0] {
            shapes.panel(Paint::White, out * 4.0 + right * stripe + Vec3::Y * 0.02, right * 0.25, out * -0.8);
        }
    }
    shapes.0
}

/// With three windows to each wall of a storey. Its roof is flat if that has no `pitch`, in metres.
fn house(walls: Paint, storeys: u32, pitch: f32) -> Mesh {
    const WIDTH: f32 = 9.0;
    let (mut shapes, eaves) = (ground(Paint::Paving, KERB), KERB + storeys as f32 * STOREY);
    shapes.block(walls, Vec3::Y * KERB, vec3(WIDTH, eaves - KERB, WIDTH));
    for storey in 0..storeys {
        let floor = Vec3::Y * (KERB + storey as f32 * STOREY);
        shapes.block(Paint::White, floor, vec3(WIDTH + 0.2, 0.2, WIDTH + 0.2));
        for (out, across) in COMPASS.into_iter().flat_map(|out| [-2.8, 0.0, 2.8].map(|across| (out, across))) {
            let is_door = storey == 0 && out == Vec3::Z && across == 0.0;
            let (pane, middle, half_height) = if is_door { (Paint::Wood, 1.3, 1.1) } else { (Paint::Glass, 1.7, 0.8) };
            let right = Vec3::Y.cross(out);
            let center = floor + out * WIDTH / 2.0 + right * across + Vec3::Y * middle;
            shapes.boss(Paint::White, center, right * 0.7, Vec3::Y * half_height, out * 0.15);
            shapes.panel(pane, center + out * 0.18, right * 0.58, Vec3::Y * (half_height - 0.12));
        }
    }
    if pitch > 0.0 {
        shapes.spire(Paint::Tiles, Vec3::Y * eaves, (WIDTH / 2.0 + 0.4) * SQRT_2, pitch, 4);
    } else {
        shapes.block(Paint::Slate, Vec3::Y * eaves, vec3(WIDTH, 0.4, WIDTH));
    }
    shapes.block(Paint::Brick, vec3(2.5, eaves, -2.0), vec3(0.8, 1.6, 0.8));
    shapes.0
}

/// Fir trees on a lawn, the tallest of them `height` metres.
fn grove(trees: u32, height: f32) -> Mesh {
    let mut shapes = ground(Paint::Grass, KERB);
    for tree in 0..trees {
        let share = (tree as f32 + 0.5) / trees as f32;
        let (sin, cos) = (tree as f32 * 2.4).sin_cos();
        let (foot, height) = (vec3(sin, 0.0, cos) * 3.7 * share.sqrt(), height * (1.0 - 0.35 * share));
        shapes.block(Paint::Wood, foot, vec3(0.35, 0.25 * height, 0.35));
        for (from, radius) in [(0.2, 0.24), (0.4, 0.19), (0.6, 0.14)] {
            shapes.spire(Paint::Leaves, foot + Vec3::Y * from * height, radius * height, 0.4 * height, 8);
        }
    }
    shapes.0
}

/// It drives along its own Z.
pub fn car() -> Mesh {
    let mut shapes = Shapes::default();
    shapes.block(Paint::Tiles, Vec3::Y * 0.3, vec3(1.5, 0.6, 3.6));
    shapes.block(Paint::Glass, vec3(0.0, 0.9, -0.2), vec3(1.3, 0.5, 1.8));
    for (x, z) in [(-0.7, -1.1), (-0.7, 1.1), (0.7, -1.1), (0.7, 1.1)] {
        shapes.block(Paint::Asphalt, vec3(x, 0.0, z), vec3(0.25, 0.55, 0.55));
    }
    shapes.0
}

pub fn parcel() -> Mesh {
    let mut shapes = Shapes::default();
    shapes.block(Paint::Wood, Vec3::Y * KERB, Vec3::splat(0.4));
    shapes.0
}

/// A cloth to hang across a street, as the wind has it at `seconds`. It faces south.
pub fn banner(seconds: f32) -> Mesh {
    const STRIPS: u32 = 16;
    let mut shapes = Shapes::default();
    let edge = |strip: u32| {
        let x = (strip as f32 / STRIPS as f32 - 0.5) * 9.0;
        [vec3(x, 6.0, 0.3 * (1.5 * x + 4.0 * seconds).sin()), vec3(x, 7.0, 0.0)]
    };
    for strip in 0..STRIPS {
        let ([a, d], [b, c]) = (edge(strip), edge(strip + 1));
        shapes.face(if strip.is_multiple_of(2) { Paint::Tiles } else { Paint::White }, &[a, b, c, d]);
    }
    shapes.0
}
