//! A camera that draws into a texture, which a monitor in the scene and a sprite both show.

use framewright::{
    Camera, Color, InstanceHandle, Material, Mesh, Scene, SceneError, Sprite, Texture, Transform,
    glam::{Vec2, Vec3},
    window::Runner,
};

const CUBE_AT: Vec3 = Vec3::new(-1.6, 0.5, 0.5);

/// Fills the scene, and returns the cube that is being watched.
pub fn build(scene: &mut Scene) -> Result<InstanceHandle, SceneError> {
    // Cameras with a texture as their target draw first, so the picture is never a frame late.
    let feed = scene.add_texture(Texture::render_target(480, 270))?;
    let close_up = Camera::perspective(0.7).looking_at(CUBE_AT + Vec3::new(-2.0, 0.8, 2.0), CUBE_AT);
    scene.add_camera(close_up.with_target(feed).with_background(Color::srgb(20, 110, 130)))?;
    scene.add_camera(Camera::perspective(0.7).looking_at(Vec3::new(0.0, 2.0, 6.0), Vec3::Y))?;

    let mut place = |mesh, material, at| {
        let (mesh, material) = (scene.add_mesh(mesh)?, scene.add_material(material)?);
        scene.spawn(mesh, material, Transform::from_translation(at))
    };
    place(Mesh::plane(7.0), Material::color(Color::srgb(90, 94, 104)), Vec3::ZERO)?;
    let cube = place(Mesh::cube(1.0), Material::color(Color::ORANGE), CUBE_AT)?;
    // The close-up camera leaves out whatever shows its own texture: the screen and the sprite.
    place(Mesh::quad(3.2, 1.8), Material::unlit(Color::WHITE).with_texture(feed), Vec3::new(1.3, 1.1, 0.06))?;
    place(Mesh::cuboid(Vec3::new(3.4, 2.0, 0.1)), Material::color(Color::BLACK), Vec3::new(1.3, 1.1, 0.0))?;

    let inset = Sprite::new(feed).with_size(Vec2::new(160.0, 90.0)).with_anchor(Vec2::ZERO);
    scene.add_sprite(inset, Vec2::splat(10.0))?;
    Ok(cube)
}

/// Turns the cube.
pub fn animate(scene: &mut Scene, cube: InstanceHandle, seconds: f32) -> Result<(), SceneError> {
    scene.set_transform(cube, Transform::from_rotation_y(seconds).with_translation(CUBE_AT))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut scene = Scene::new();
    let cube = build(&mut scene)?;
    Runner::new("Render to texture")
        .run(&mut scene, |frame| Ok(animate(frame.scene, cube, frame.tick.elapsed_secs())?))?;
    Ok(())
}
