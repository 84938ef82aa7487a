//! A stereo pair, side by side, from a head that another thread tracks.
//!
//! Both eyes are drawn in one multiview pass where the device can, and otherwise in turn.

use std::{
    sync::atomic::{AtomicBool, Ordering},
    thread,
    time::{Duration, Instant},
};

use framewright::{
    Camera, CameraHandle, Color, LateCamera, Material, Mesh, Scene, SceneError, Transform, glam::Vec3, window::Runner,
};

/// Fills the scene with an avenue of blocks and a ball within reach, and returns the head.
pub fn build(scene: &mut Scene) -> Result<CameraHandle, SceneError> {
    let block = scene.add_mesh(Mesh::cube(0.3))?;
    for row in 0..12 {
        let far = row as f32 / 11.0;
        let paint = scene.add_material(Material::color(Color::linear(0.05, 0.7 - 0.6 * far, 0.3 + 0.7 * far)))?;
        for (x, y) in [(-0.5, -0.5), (0.5, -0.5), (-0.5, 0.5), (0.5, 0.5)] {
            scene.spawn(block, paint, Transform::from_xyz(x, y, -1.4 - 0.8 * row as f32))?;
        }
    }
    let (ball, paint) = (scene.add_mesh(Mesh::sphere(0.05))?, scene.add_material(Material::color(Color::ORANGE))?);
    scene.spawn(ball, paint, Transform::from_xyz(0.0, 0.0, -0.5))?;
    scene.add_camera(Camera::perspective(1.1).with_stereo(0.064))
}

/// Publishes where the head is after `seconds`. Each frame is culled and drawn with the newest
/// pose, even one that came after the frame was submitted.
pub fn track(poses: &LateCamera, head: CameraHandle, seconds: f32) {
    let pose = Transform::from_xyz(0.1 * seconds.sin(), 0.0, 0.0).looking_at(Vec3::NEG_Z * 2.0);
    poses.publish(head, pose).expect("the pose is finite");
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut scene = Scene::new();
    let head = build(&mut scene)?;
    let (start, is_running) = (Instant::now(), &AtomicBool::new(true));
    thread::scope(|scope| {
        let mut tracker = None;
        let outcome = Runner::new("Stereo").run(&mut scene, |frame| {
            tracker.get_or_insert_with(|| {
                let poses = frame.renderer.late_camera();
                scope.spawn(move || {
                    while is_running.load(Ordering::Relaxed) {
                        track(&poses, head, start.elapsed().as_secs_f32());
                        thread::sleep(Duration::from_millis(2));
                    }
                })
            });
            Ok(())
        });
        is_running.store(false, Ordering::Relaxed);
        outcome
    })?;
    Ok(())
}
