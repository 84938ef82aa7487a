//! The README's program, with the entry point that a page needs.

#![cfg(target_family = "wasm")]

use framewright::{Color, Material, Mesh, Scene, Transform, window::Runner};
use wasm_bindgen::prelude::*;

/// Spins a cube in a new canvas, at the end of the page.
#[wasm_bindgen]
pub async fn run() -> Result<(), JsError> {
    let mut scene = Scene::new();
    let mesh = scene.add_mesh(Mesh::cube(1.0))?;
    let paint = scene.add_material(Material::color(Color::ORANGE))?;
    let cube = scene.spawn(mesh, paint, Transform::IDENTITY)?;

    Runner::new("Cube")
        .run_async(&mut scene, |frame| {
            frame.scene.set_transform(cube, Transform::from_rotation_y(frame.tick.elapsed_secs()))?;
            Ok(())
        })
        .await?;
    Ok(())
}
