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
#[cfg(target_os = "linux")]
const TOOLS: WindowId = WindowId(1);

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

/// Opens a window of 120x80 beside the main one. It shows the flag's square on green.
#[cfg(target_os = "linux")]
fn open_tools(frame: &mut Frame<'_>) -> Result<(), UpdateError> {
    let (size, position) = (winit::dpi::LogicalSize::new(120, 80), winit::dpi::PhysicalPosition::new(300, 0));
    frame.open_window(
        TOOLS,
        winit::window::Window::default_attributes().with_inner_size(size).with_position(position),
    )?;
    frame.scene.add_camera(flat_camera().with_background(Color::GREEN).with_window(TOOLS))?;
    Ok(())
}
