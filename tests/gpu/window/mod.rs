//! Real windows, on each window system.

#[cfg(target_os = "linux")]
mod wayland;
#[cfg(windows)]
mod win32;
#[cfg(target_os = "linux")]
mod x11;

use framewright::{
    window::{Frame, Runner, UpdateError, WindowError},
    *,
};

use crate::support::rig::*;

const FIRST_SIZE: [u32; 2] = [200, 100];

/// A red square half as high as the target, on blue.
fn flag() -> (Scene, MaterialHandle) {
    let mut scene = Scene::new();
    scene.add_camera(flat_camera().with_background(Color::BLUE)).unwrap();
    let square = scene.add_mesh(Mesh::quad(SIZE as f32 / 2.0, SIZE as f32 / 2.0)).unwrap();
    let paint = scene.add_material(Material::unlit(Color::RED)).unwrap();
    scene.spawn(square, paint, Transform::IDENTITY).unwrap();
    (scene, paint)
}

fn run_flag(
    config: Config,
    mut update: impl FnMut(&mut Frame<'_>, MaterialHandle) -> Result<(), UpdateError>,
) -> Result<Report, WindowError> {
    let (mut scene, paint) = flag();
    Runner::new("Test").with_size(FIRST_SIZE).with_config(config).run(&mut scene, |frame| update(frame, paint))
}
