//! Several cameras in one frame: two players side by side, and a map over them that shows markers
//! which the players cannot see.

use framewright::{
    Camera, CameraHandle, Color, Instance, InstanceHandle, LayerMask, Material, Mesh, Rect, Scene, SceneError,
    Transform, Viewport, glam::Vec3, window::Runner,
};

const MARKERS: LayerMask = LayerMask(1 << 1);

/// A ball, its marker on the map, and the camera that follows it.
pub struct Player {
    ball: InstanceHandle,
    marker: InstanceHandle,
    camera: CameraHandle,
}

/// Fills the scene with a ring of pillars and two players.
pub fn build(scene: &mut Scene) -> Result<[Player; 2], SceneError> {
    let (ground, pillar) =
        (scene.add_mesh(Mesh::plane(24.0))?, scene.add_mesh(Mesh::cuboid(Vec3::new(1.0, 3.0, 1.0)))?);
    let grass = scene.add_material(Material::color(Color::srgb(96, 128, 88)).with_roughness(1.0))?;
    let stone = scene.add_material(Material::color(Color::srgb(220, 212, 196)))?;
    scene.spawn(ground, grass, Transform::IDENTITY)?;
    scene.spawn_many((0..12).map(|index| {
        let (sin, cos) = (index as f32 * 30.0).to_radians().sin_cos();
        (pillar, stone, Transform::from_xyz(10.0 * sin, 1.5, 10.0 * cos))
    }))?;

    // A higher order draws later. Fractions follow the window's size, and pixels do not.
    let map = Camera::orthographic(26.0)
        .looking_at(Vec3::new(0.0, 30.0, 0.01), Vec3::ZERO)
        .with_viewport(Viewport::Pixels(Rect::new(10.0, 10.0, 130.0, 130.0)))
        .with_background(Color::BLACK)
        .with_order(1);
    scene.add_camera(map)?;
    // What the gap between the players shows. It sees no layer.
    scene.add_camera(Camera::default().with_mask(LayerMask::NONE).with_background(Color::BLACK).with_order(-1))?;
    Ok([add_player(scene, Color::RED, 0.0)?, add_player(scene, Color::BLUE, 0.503)?])
}

fn add_player(scene: &mut Scene, color: Color, left: f32) -> Result<Player, SceneError> {
    let (ball, paint) = (scene.add_mesh(Mesh::sphere(0.5))?, scene.add_material(Material::color(color))?);
    let (disc, ink) = (scene.add_mesh(Mesh::sphere(1.5))?, scene.add_material(Material::unlit(color))?);
    let marker = scene.spawn(disc, ink, Transform::IDENTITY)?;
    scene.update(marker, |marker: &mut Instance| marker.mask = MARKERS)?;
    let camera = Camera::perspective(1.0)
        .with_viewport(Viewport::Fraction(Rect::new(left, 0.0, 0.497, 1.0)))
        .with_background(Color::srgb(150, 190, 230))
        .with_mask(LayerMask::DEFAULT);
    Ok(Player { ball: scene.spawn(ball, paint, Transform::IDENTITY)?, marker, camera: scene.add_camera(camera)? })
}

/// The players circle each other.
pub fn animate(scene: &mut Scene, players: &[Player; 2], seconds: f32) -> Result<(), SceneError> {
    for (player, angle) in players.iter().zip([0.5 * seconds, 2.5 + 0.3 * seconds]) {
        let outwards = Vec3::new(angle.sin(), 0.0, angle.cos());
        let at = 4.0 * outwards + 0.5 * Vec3::Y;
        scene.set_transforms([player.ball, player.marker].map(|part| (part, Transform::from_translation(at))))?;
        let behind = Transform::from_translation(at + 4.0 * outwards + 1.5 * Vec3::Y);
        scene.set_camera_pose(player.camera, behind.looking_at(at))?;
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut scene = Scene::new();
    let players = build(&mut scene)?;
    Runner::new("Split screen")
        .run(&mut scene, |frame| Ok(animate(frame.scene, &players, frame.tick.elapsed_secs())?))?;
    Ok(())
}
