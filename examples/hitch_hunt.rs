//! A game with a hitch to find: `cargo run --release --example hitch_hunt -- before`, and `-- after` for the mended one.
//!
//! It draws offscreen for ten seconds, and writes a report and the captures of its hitches to a folder of that name.
//! docs/frame-timing.md follows the hunt.

use std::{env, path::PathBuf, time::Duration};

use framewright::{capture::FlightSettings, glam::Vec3, timing::VirtualDisplay, *};

const FIRE: &str = "fn shade(surface: Surface) -> vec4f {
    var heat = 0.0;
    for (var octave = 1u; octave <= params.octaves; octave++) {
        let wave = sin(surface.uv * 9.0 * f32(octave) + heat);
        heat += abs(wave.x * wave.y) / f32(octave * octave);
    }
    return vec4f(1.0, heat, 0.1 * heat, 1.0);
}";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = PathBuf::from(env::args().nth(1).unwrap_or("before".to_owned()));
    let octaves: u32 = if folder.ends_with("after") { 4 } else { 400 };
    let display = VirtualDisplay::new(60.0)?;
    let mut renderer = Renderer::new(Target::virtual_display(display, [320, 180]), Config::default())?;
    renderer.start_flight_recorder(FlightSettings::new(&folder))?;

    let mut scene = Scene::new();
    let (cube, ball) = (scene.add_mesh(Mesh::cube(0.5))?, scene.add_mesh(Mesh::sphere(1.6))?);
    let wood = scene.add_material(Material::color(Color::ORANGE))?;
    let shader = scene.add_shader(Shader::new("fire", FIRE))?;
    let fire = scene.add_material(Material::custom(CustomShading::new(shader).with_parameter("octaves", octaves)))?;
    scene.set_name(wood, "wood")?;
    scene.set_name(fire, "muzzle flash")?;
    let crates: Vec<_> = (0..12).map(|_| scene.spawn(cube, wood, Transform::IDENTITY)).collect::<Result<_, _>>()?;
    let flash = scene.spawn(ball, fire, Transform::IDENTITY)?;

    let profiler = renderer.profiler();
    for frame in 0..630 {
        if frame == 30 {
            renderer.reset_report();
        }
        let tick = renderer.begin_frame()?;
        let update = profiler.span("update");
        for (index, &instance) in crates.iter().enumerate() {
            let _think = profiler.span("think");
            let (sin, cos) = (tick.elapsed_secs() + index as f32).sin_cos();
            scene.set_transform(instance, Transform::from_translation(2.0 * Vec3::new(sin, 0.0, cos)))?;
            std::thread::sleep(Duration::from_micros(100));
        }
        scene.update(flash, |flash| flash.mask = if frame % 90 == 0 { LayerMask::DEFAULT } else { LayerMask::NONE })?;
        drop(update);
        renderer.submit(&mut scene)?;
    }

    renderer.flush()?;
    let report = renderer.report();
    println!("{report}");
    for saved in renderer.stop_flight_recorder() {
        println!("saved {}", saved?.path.display());
    }
    framewright::write_file(folder.join("report.html"), |file| report.write_html(file))?;
    framewright::write_file(folder.join("trace.json"), |file| report.write_trace(file))?;
    framewright::write_file(folder.join("report.json"), |file| report.write_json(file))?;
    Ok(())
}
