//! Adds and removes every kind of resource for 100,000 frames, and fails if memory grows after the warm-up or passes a limit.
//!
//! usage: cargo bench --bench soak [-- [FRAMES] [noop]]

mod sets;

use std::{process::ExitCode, sync::Arc};

use framewright::{extension::*, glam::Vec3, graph::Effects, *};
use framewright_protocol::slot_of;
use framewright_testbed::Editor;
use parking_lot::Mutex;
use sets::Sets;

/// The run is cut into this many parts.
const PARTS: u64 = 10;
const WARM_UP_PARTS: usize = 2;
const MAX_RESIDENT_KIB: u64 = 1 << 20;
/// The edits are random, so a later part can reach a little higher than the warm-up did.
const ALLOWED_GROWTH: f64 = 1.15;
const MEASURES: [&str; 6] =
    ["resident KiB", "GPU buffers", "GPU buffer KiB", "GPU texture KiB", "pipelines", "table slots"];

/// Only here to be set up, which gives it the device.
struct Bystander;

impl Feature for Bystander {
    type Data = ();

    fn queue(&mut self, _: &View, _: &mut Queue<'_, Self>) {}
}

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

fn main() -> Outcome<ExitCode> {
    // `cargo test --all-targets` runs benchmarks too, unoptimised and without this flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return Ok(ExitCode::SUCCESS);
    }
    // The lighter load is first, or it could grow into the heap that the other has freed.
    let mut sets = Sets::new();
    let sets_are_flat = soak("sets", |frame, renderer, scene| sets.step(frame, renderer, scene))?;
    let mut editor = Editor::new(1);
    let edits_are_flat = soak("edits", |frame, renderer, scene| {
        (0..3).for_each(|_| editor.edit(scene));
        Ok(now_and_then(frame, renderer, scene)?)
    })?;
    Ok(if sets_are_flat && edits_are_flat { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Runs one load on a renderer of its own, prints the peaks, and says whether they held.
fn soak(name: &str, mut step: impl FnMut(u64, &mut Renderer, &mut Scene) -> Outcome) -> Outcome<bool> {
    let frames: u64 = std::env::args().find_map(|argument| argument.parse().ok()).unwrap_or(100_000);
    let backend = if std::env::args().any(|argument| argument == "noop") { Backend::Noop } else { Backend::Auto };
    let device = Arc::new(Mutex::new(None));
    let seen = Arc::clone(&device);
    let config = Config::default().with_backend(backend).with_culling(Culling::Gpu).with_feature(move |setup| {
        *seen.lock() = Some(setup.gpu().device().clone());
        Bystander
    });
    let mut renderer = Renderer::new(Target::offscreen([16, 16]), config)?;
    let device = device.lock().take().ok_or("the feature was not set up")?;
    let mut scene = Scene::new();

    println!("{name}, on {}", renderer.device().name);
    println!("{:>8}{}", "frames", MEASURES.map(|name| format!("{name:>17}")).concat());
    let mut peaks = Vec::new();
    for part in 0..PARTS {
        let mut peak = [0; MEASURES.len()];
        for frame in part * frames / PARTS..(part + 1) * frames / PARTS {
            step(frame, &mut renderer, &mut scene)?;
            renderer.submit(&mut scene)?;
            if let Some(trouble) = renderer
                .events()
                .find(|event| !matches!(event, Event::Picked { .. } | Event::SpritePicked { .. } | Event::Image { .. }))
            {
                return Err(format!("frame {frame}: {trouble:?}").into());
            }
            if frame % 10 == 0 {
                // What frames in flight still hold depends on the scheduler.
                renderer.flush()?;
                peak.iter_mut().zip(measure(&device, &scene)?).for_each(|(peak, now)| *peak = now.max(*peak));
            }
        }
        println!("{:>8}{}", (part + 1) * frames / PARTS, peak.map(|value| format!("{value:>17}")).concat());
        peaks.push(peak);
    }

    let (warm_up, rest) = peaks.split_at(WARM_UP_PARTS);
    let highest = |parts: &[[u64; MEASURES.len()]], measure: usize| {
        parts.iter().map(|peak| peak[measure]).max().unwrap_or(0).max(1) as f64
    };
    let growth: [f64; MEASURES.len()] =
        std::array::from_fn(|measure| highest(rest, measure) / highest(warm_up, measure));
    println!("{:>8}{}", "growth", growth.map(|ratio| format!("{ratio:>17.3}")).concat());
    Ok(growth.iter().all(|&ratio| ratio <= ALLOWED_GROWTH) && peaks.iter().all(|peak| peak[0] < MAX_RESIDENT_KIB))
}

/// What the editor leaves out: all that is not a row of one of the scene's tables.
fn now_and_then(frame: u64, renderer: &mut Renderer, scene: &mut Scene) -> Result<(), Error> {
    scene.draw_line(Vec3::ZERO, Vec3::ONE, Color::RED)?;
    match frame % 500 {
        0 => renderer.set_graph(Effects::default().with_bloom().with_fxaa().graph()?)?,
        20 => renderer.reset_graph(),
        100 => scene.set_environment(Environment::new(EnvironmentMap::new(2, 1, vec![Vec3::ONE; 2])))?,
        200 => renderer.resize([16 + (frame / 500 % 5) as u32, 16])?,
        300 => renderer.request_image(),
        400 => drop(renderer.pick([8, 8])),
        450 => drop(renderer.pick_sprite([8, 8])),
        _ => {}
    }
    Ok(())
}

fn measure(device: &wgpu::Device, scene: &Scene) -> Outcome<[u64; MEASURES.len()]> {
    fn slots<T: SceneObject>(scene: &Scene) -> usize {
        scene.iter::<T>().last().map_or(0, |(handle, _)| slot_of(handle) + 1)
    }
    let tables = [
        slots::<Mesh>,
        slots::<Texture>,
        slots::<Shader>,
        slots::<Material>,
        slots::<Instance>,
        slots::<Light>,
        slots::<Camera>,
        slots::<Sprite>,
        slots::<SpriteStyle>,
        slots::<Billboards>,
    ];
    let status = std::fs::read_to_string("/proc/self/status")
        .map_err(|error| format!("the soak needs Linux's /proc: {error}"))?;
    let resident = status.lines().find_map(|line| line.strip_prefix("VmRSS:")?.split_whitespace().next()?.parse().ok());
    let gpu = device.get_internal_counters().hal;
    let [buffers, buffer_bytes, texture_bytes, pipelines] =
        [gpu.buffers, gpu.buffer_memory, gpu.texture_memory, gpu.render_pipelines]
            .map(|counter| counter.read().max(0) as u64);
    let slots = tables.iter().map(|slots| slots(scene) as u64).sum();
    Ok([
        resident.ok_or("no VmRSS in /proc/self/status")?,
        buffers,
        buffer_bytes >> 10,
        texture_bytes >> 10,
        pipelines,
        slots,
    ])
}
