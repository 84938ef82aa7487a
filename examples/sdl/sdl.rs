//! SDL owns the window and the loop. Space changes the cube's colour, and Escape quits.
//!
//! `cargo run -p framewright-sdl-example --features sdl --example sdl`, with SDL 2 installed (Debian: libsdl2-dev).

use framewright::{Color, Config, Material, Mesh, Renderer, Scene, Target, Transform};
use sdl2::{
    event::{Event, WindowEvent},
    keyboard::Keycode,
};

/// Runs until the window is closed.
pub fn main() -> Result<(), Box<dyn std::error::Error>> {
    let sdl = sdl2::init()?;
    let video = sdl.video()?;
    let window = video.window("Framewright in SDL", 640, 360).resizable().allow_highdpi().metal_view().build()?;
    let mut events = sdl.event_pump()?;

    #[expect(unsafe_code, reason = "SDL's window cannot be shared with the render thread")]
    // SAFETY: `renderer` is declared after `window` and `sdl`, so it is dropped before them.
    let target = unsafe { Target::borrowed_window(&window, window.drawable_size())? };
    let mut renderer = Renderer::new(target, Config::default())?;
    renderer.set_standard_graph();
    let hertz = video.current_display_mode(window.display_index()?)?.refresh_rate;
    renderer.set_refresh_rate((hertz > 0).then_some(hertz.into()))?;

    let mut scene = Scene::new();
    let mut colors = [Color::RED, Color::GREEN, Color::BLUE];
    let (mesh, paint) = (scene.add_mesh(Mesh::cube(1.0))?, scene.add_material(Material::color(colors[0]))?);
    let cube = scene.spawn(mesh, paint, Transform::IDENTITY)?;

    loop {
        let tick = renderer.begin_frame()?;
        for event in events.poll_iter() {
            match event {
                Event::Quit { .. } | Event::KeyDown { keycode: Some(Keycode::ESCAPE), .. } => {
                    println!("{}", renderer.report());
                    return Ok(());
                }
                Event::KeyDown { keycode: Some(Keycode::SPACE), repeat: false, .. } => {
                    colors.rotate_left(1);
                    scene.set(paint, Material::color(colors[0]))?;
                }
                Event::Window { win_event, .. } => match win_event {
                    WindowEvent::SizeChanged(..) => renderer.resize(window.drawable_size())?,
                    WindowEvent::Minimized | WindowEvent::Hidden => renderer.set_hidden(true),
                    WindowEvent::Restored | WindowEvent::Maximized | WindowEvent::Shown => renderer.set_hidden(false),
                    _ => {}
                },
                _ => {}
            }
        }
        scene.set_transform(cube, Transform::from_rotation_y(tick.elapsed_secs()))?;
        renderer.submit(&mut scene)?;
    }
}
