//! Runs the workloads of `framewright bench` on Bevy and prints one line of JSON.
//!
//! usage: bevy-peer WORKLOAD [--count N] [--frames N] [--device noop|vulkan] [--serial]
//!        [--gpu-culling] [--occlusion] [--bindless] [--threads N] [--png FILE]
//!
//! With `--window` it prints nothing, and takes [--shrink N] [--app-ms MS] [--render-ms MS] [--mailbox]
//! [--frame-latency N] [--starts FILE].

mod args;
mod copy;
mod crowd;
mod noop;
mod scripted;
mod synthetic;
mod tiles;
mod windowed;

use std::time::Instant;

use bevy::{
    camera::{RenderTarget, visibility::NoCpuCulling},
    core_pipeline::{prepass::DepthPrepass, tonemapping::Tonemapping},
    log::LogPlugin,
    prelude::*,
    render::{
        RenderPlugin,
        occlusion_culling::OcclusionCulling,
        pipelined_rendering::PipelinedRenderingPlugin,
        render_resource::{PollType, TextureFormat},
        renderer::RenderDevice,
        view::screenshot::{Screenshot, save_to_disk},
    },
    window::ExitCondition,
    winit::WinitPlugin,
};

use crate::args::{flag, option};

const WARM_UP: usize = 10;

fn main() {
    let started = Instant::now();
    let workload = std::env::args().nth(1).expect("name a workload");
    let usual_count = match workload.as_str() {
        "one" => 1,
        "static" | "sparse" | "moving" | "churn" => 160_000,
        "glass" => 50_000,
        "varied" => 20_000,
        "sprites" | "atlas" => 100_000,
        "tiles" => 1_000_000,
        "characters" => 1000,
        "town" => 4096,
        "busy" => 40_000,
        "level" => 4000,
        other => panic!("unknown workload {other}"),
    };
    let count = option("--count").map_or(usual_count, |n| n.parse().expect("--count"));
    let frames: usize = option("--frames").map_or(200, |n| n.parse().expect("--frames"));
    let device_kind = option("--device").unwrap_or_else(|| "noop".into());
    let is_windowed = flag("--window");
    let primary_window = is_windowed.then(windowed::window);

    // Left alone, Bevy gives a two-core machine a single compute thread.
    let mut pools = TaskPoolOptions::default();
    if let Some(threads) = option("--threads") {
        pools.compute.min_threads = threads.parse().expect("--threads");
    }
    let mut plugins = DefaultPlugins
        .set(TaskPoolPlugin { task_pool_options: pools })
        .set(LogPlugin { level: bevy::log::Level::ERROR, filter: String::new(), ..default() })
        .set(WindowPlugin { primary_window, exit_condition: ExitCondition::DontExit, ..default() })
        .set(RenderPlugin {
            render_creation: if device_kind == "noop" { noop::device() } else { default() },
            synchronous_pipeline_compilation: true,
            ..default()
        });
    if flag("--serial") {
        plugins = plugins.disable::<PipelinedRenderingPlugin>();
    }
    if !is_windowed {
        plugins = plugins.disable::<WinitPlugin>();
    }
    let mut app = App::new();
    app.add_plugins(plugins);
    match workload.as_str() {
        "town" | "busy" | "level" => app.add_plugins((scripted::plugin, crowd::plugin)),
        "characters" => app.add_plugins(crowd::plugin),
        "tiles" => app.add_plugins(tiles::plugin),
        _ => app.add_plugins(synthetic::plugin),
    };
    if flag("--occlusion") {
        app.register_required_components::<Camera3d, DepthPrepass>();
        app.register_required_components::<Camera3d, OcclusionCulling>();
    }
    if flag("--gpu-culling") {
        app.register_required_components::<Mesh3d, NoCpuCulling>();
        app.register_required_components::<Camera3d, NoCpuCulling>();
    }
    if is_windowed {
        app.add_systems(Startup, move |world: &mut World| populate(world, &workload, count, RenderTarget::default()));
        return windowed::run(app, WARM_UP + frames);
    }
    app.finish();
    app.cleanup();

    let target = Image::new_target_texture(1280, 720, TextureFormat::Rgba8UnormSrgb, None);
    let target = app.world_mut().resource_mut::<Assets<Image>>().add(target);
    populate(app.world_mut(), &workload, count, RenderTarget::Image(target.clone().into()));

    // Each step waits for the GPU work submitted so far, so frames cannot pile up unmeasured.
    let device = app.world().resource::<RenderDevice>().clone();
    let step = |app: &mut App| {
        app.update();
        if device_kind != "noop" {
            device.poll(PollType::wait_indefinitely()).expect("poll");
        }
    };
    (0..WARM_UP).for_each(|_| step(&mut app));
    let warm_ms = started.elapsed().as_secs_f64() * 1e3;

    let cpu_before = usage().0;
    let mut frame_ms: Vec<f64> = (0..frames)
        .map(|_| {
            let begun = Instant::now();
            step(&mut app);
            begun.elapsed().as_secs_f64() * 1e3
        })
        .collect();
    let (cpu_after, peak_mib) = usage();
    let mean = frame_ms.iter().sum::<f64>() / frames as f64;
    frame_ms.sort_by(f64::total_cmp);
    println!(
        r#"{{"workload":"{workload}","count":{count},"device":"{device_kind}","frames":{frames},"frame_ms_mean":{mean:.4},"frame_ms_p50":{:.4},"frame_ms_p99":{:.4},"cpu_ms_per_frame":{:.4},"warm_ms":{warm_ms:.0},"peak_rss_mib":{peak_mib:.0}}}"#,
        frame_ms[frames / 2],
        frame_ms[frames * 99 / 100],
        (cpu_after - cpu_before) / frames as f64,
    );

    if let Some(path) = option("--png") {
        app.world_mut().spawn(Screenshot::image(target)).observe(save_to_disk(path));
        (0..6).for_each(|_| step(&mut app));
    }
}

/// The process's CPU time in milliseconds and its peak resident memory in MiB.
fn usage() -> (f64, f64) {
    // SAFETY: `rusage` is plain data, and `getrusage` only writes to it.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_SELF, &mut usage);
        usage
    };
    let ms = |time: libc::timeval| time.tv_sec as f64 * 1e3 + time.tv_usec as f64 / 1e3;
    (ms(usage.ru_utime) + ms(usage.ru_stime), usage.ru_maxrss as f64 / 1024.0)
}

fn populate(world: &mut World, workload: &str, count: usize, target: RenderTarget) {
    let is_scripted = matches!(workload, "town" | "busy" | "level");
    let camera = (target, if is_scripted { Msaa::Sample4 } else { Msaa::Off }, Tonemapping::None);
    match workload {
        _ if is_scripted => scripted::populate(world, workload, count, camera),
        "characters" => crowd::populate(world, count, camera),
        "tiles" => tiles::populate(world, count, camera),
        _ => synthetic::populate(world, workload, count, camera),
    }
}
