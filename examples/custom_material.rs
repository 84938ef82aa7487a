//! Materials in your own WGSL: three rippling blobs from one shader, and a glowing shield.
//!
//! Edit `custom_material.wgsl` while it runs. A mistake is printed, and the last good version stays.

use framewright::{
    Blend, Camera, Color, Cull, CustomShading, Event, Light, Material, MaterialHandle, Mesh, Scene, SceneError, Shader,
    Shadows, Transform, glam::Vec3, window::Runner,
};

const SHIELD: &str = "
fn shade(surface: Surface) -> vec4f {
    let rim = 1.0 - abs(dot(surface.normal, surface.to_eye));
    return vec4f(params.glow.rgb, rim * rim * rim);
}";

/// Fills the scene, and returns the blobs' materials.
pub fn build(scene: &mut Scene) -> Result<Vec<MaterialHandle>, SceneError> {
    scene.add_camera(Camera::perspective(0.6).looking_at(Vec3::new(0.0, 3.0, 7.0), Vec3::Y * 0.8))?;
    scene.add_light(Light::directional(Vec3::new(-0.6, -1.0, -0.5), 2.5).with_shadows(Shadows::within(20.0)))?;
    let (ground, ball) = (scene.add_mesh(Mesh::plane(100.0))?, scene.add_mesh(Mesh::sphere(0.7))?);
    let slate = scene.add_material(Material::color(Color::srgb(70, 76, 90)).with_roughness(0.9))?;
    scene.spawn(ground, slate, Transform::IDENTITY)?;

    // Materials that differ only in their values share one pipeline.
    let shader = scene.load_shader(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/custom_material.wgsl"))?;
    let mut blobs = Vec::new();
    for (x, tint, ripples) in [(-2.2, Color::RED, 3.0_f32), (0.0, Color::GREEN, 4.5), (2.2, Color::BLUE, 6.0)] {
        let shading = CustomShading::new(shader)
            .with_parameter("tint", tint)
            .with_parameter("ripples", ripples)
            .with_parameter("time", 0.0_f32)
            .with_displacement(0.12); // How far a vertex can move, so that culling leaves room.
        let blob = scene.add_material(Material::custom(shading).with_roughness(0.3))?;
        scene.spawn(ball, blob, Transform::from_xyz(x, 1.0, 0.0))?;
        blobs.push(blob);
    }

    let shield = CustomShading::new(scene.add_shader(Shader::new("shield", SHIELD))?)
        .with_parameter("glow", Color::linear(0.2, 0.9, 1.5))
        .with_blend(Blend::Add)
        .with_cull(Cull::None);
    let shield = scene.add_material(Material::custom(shield))?;
    scene.spawn(ball, shield, Transform::from_xyz(0.0, 1.0, 0.0).with_scale(Vec3::splat(1.5)))?;
    Ok(blobs)
}

/// Changing a parameter uploads a few bytes, and compiles nothing.
pub fn animate(scene: &mut Scene, blobs: &[MaterialHandle], seconds: f32) -> Result<(), SceneError> {
    blobs.iter().try_for_each(|&blob| scene.set_parameter(blob, "time", seconds))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut scene = Scene::new();
    let blobs = build(&mut scene)?;
    Runner::new("Custom material").run(&mut scene, |frame| {
        animate(frame.scene, &blobs, frame.tick.elapsed_secs())?;
        // Some editors take the file away for a moment as they save it.
        if frame.tick.frame() % 30 == 0
            && let Err(error) = frame.scene.reload_shaders()
        {
            eprintln!("{error}");
        }
        for event in frame.renderer.events() {
            if let Event::ShaderError(error) = event {
                eprintln!("{error}");
            }
        }
        Ok(())
    })?;
    Ok(())
}
