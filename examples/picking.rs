//! Picking and debug lines: the block under the cursor is outlined, and a click removes it.

use framewright::{
    Aabb, Camera, Color, Event, Hit, Lines, Material, Mesh, Renderer, Scene, SceneError, Transform,
    glam::{UVec2, Vec3},
    window::Runner,
    winit::event::MouseButton,
};

/// Fills the scene with a field of blocks.
pub fn build(scene: &mut Scene) -> Result<(), SceneError> {
    scene.add_camera(Camera::perspective(0.6).looking_at(Vec3::new(7.0, 8.0, 11.0), Vec3::ZERO))?;
    let block = scene.add_mesh(Mesh::cube(1.0))?;
    for x in -3..=3 {
        let paint = scene.add_material(Material::color(Color::linear(0.25 + 0.07 * x as f32, 0.15, 0.5)))?;
        let place = |z: i32| Transform::from_xyz(1.3 * x as f32, -0.04 * (x * x + z * z) as f32, 1.3 * z as f32);
        scene.spawn_many((-3..=3).map(|z| (block, paint, place(z))))?;
    }
    Ok(())
}

/// Reads the answers to earlier picks into `hovered`, asks again, and outlines what was found.
pub fn hover(
    renderer: &mut Renderer,
    scene: &mut Scene,
    cursor: UVec2,
    hovered: &mut Option<Hit>,
) -> Result<(), SceneError> {
    // Nothing waits for the GPU: an answer comes a frame or two after its question.
    for event in renderer.events() {
        if let Event::Picked { hit, .. } = event {
            *hovered = hit;
        }
    }
    renderer.pick(cursor);

    // By then the instance may be gone, which its handle knows.
    hovered.take_if(|hit| !scene.contains(hit.instance));
    let Some(hit) = hovered else { return Ok(()) };
    let around = Aabb { min: Vec3::splat(-0.53), max: Vec3::splat(0.53) };
    scene.draw_lines(&Lines::new(2.0).cuboid(around, Color::YELLOW).with_transform(scene.transform(hit.instance)?))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut scene = Scene::new();
    build(&mut scene)?;
    let mut hovered = None;
    Runner::new("Picking").run(&mut scene, |frame| {
        let Some(cursor) = frame.input.cursor() else { return Ok(()) };
        hover(frame.renderer, frame.scene, cursor.as_uvec2(), &mut hovered)?;
        if let Some(hit) = hovered.filter(|_| frame.input.button_pressed(MouseButton::Left)) {
            println!("removed a block {:.1} m away", hit.depth);
            frame.scene.remove(hit.instance)?;
        }
        Ok(())
    })?;
    Ok(())
}
