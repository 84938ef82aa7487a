//! A lit, spinning cube in a window.

use framewright::{Color, Material, Mesh, Scene, Transform, window::Runner};

/// A scene with no camera and no light gets one of each.
pub fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut scene = Scene::new();
    let mesh = scene.add_mesh(Mesh::cube(1.0))?;
    let paint = scene.add_material(Material::color(Color::ORANGE))?;
    let cube = scene.spawn(mesh, paint, Transform::IDENTITY)?;

    let report = Runner::new("Cube").run(&mut scene, |frame| {
        frame.scene.set_transform(cube, Transform::from_rotation_y(frame.tick.elapsed_secs()))?;
        Ok(())
    })?;
    println!("{report}");
    Ok(())
}
