//! Runs the workloads of `framewright bench` on Bevy and prints one line of JSON.
//!
//! usage: bevy-peer WORKLOAD [--count N] [--frames N] [--device noop|vulkan] [--serial]
//!        [--gpu-culling] [--bindless] [--threads N] [--png FILE]
//!
//! With `--window` it prints nothing, and takes [--shrink N] [--app-ms MS] [--render-ms MS] [--mailbox]
//! [--frame-latency N] [--starts FILE].

mod args;
mod windowed;

use std::time::Instant;

use bevy::{
    asset::RenderAssetUsages,
    camera::{RenderTarget, visibility::NoCpuCulling},
    core_pipeline::tonemapping::Tonemapping,
    diagnostic::FrameCount,
    log::LogPlugin,
    prelude::*,
    render::{
        RenderPlugin,
        pipelined_rendering::PipelinedRenderingPlugin,
        render_resource::{Extent3d, PollType, TextureDimension, TextureFormat},
        renderer::{RenderAdapter, RenderAdapterInfo, RenderDevice, RenderInstance, RenderQueue, WgpuWrapper},
        settings::RenderCreation,
        view::screenshot::{Screenshot, save_to_disk},
    },
    window::ExitCondition,
    winit::WinitPlugin,
};

use crate::args::{flag, option};

const WARM_UP: usize = 10;

#[derive(Component)]
struct Spins;

#[derive(Component)]
struct Drifts(Vec2);

#[derive(Resource)]
struct Churn {
    entities: Vec<Entity>,
    mesh: Handle<Mesh>,
    material: Handle<StandardMaterial>,
}

fn main() {
    let started = Instant::now();
    let workload = std::env::args().nth(1).expect("name a workload");
    let usual_count = match workload.as_str() {
        "one" => 1,
        "static" | "sparse" | "moving" | "churn" => 160_000,
        "glass" => 50_000,
        "varied" => 20_000,
        "sprites" | "atlas" => 100_000,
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
            render_creation: if device_kind == "noop" { noop_device() } else { default() },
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
    app.add_plugins(plugins).add_systems(Update, (turn_camera, spin, drift, churn));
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

/// wgpu's noop backend, with the features and limits that Bevy's GPU culling needs and, if asked,
/// those of its bindless materials, which a desktop GPU has.
fn noop_device() -> RenderCreation {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
    descriptor.backends = wgpu::Backends::NOOP;
    descriptor.flags = wgpu::InstanceFlags::empty();
    descriptor.backend_options.noop.enable = true;
    let instance = wgpu::Instance::new(descriptor);
    let adapter = pollster::block_on(instance.request_adapter(&default())).expect("noop adapter");
    let bindless = wgpu::Features::TEXTURE_BINDING_ARRAY
        | wgpu::Features::BUFFER_BINDING_ARRAY
        | wgpu::Features::STORAGE_RESOURCE_BINDING_ARRAY
        | wgpu::Features::PARTIALLY_BOUND_BINDING_ARRAY
        | wgpu::Features::SAMPLED_TEXTURE_AND_STORAGE_BUFFER_ARRAY_NON_UNIFORM_INDEXING;
    let (bindless, array_elements) =
        if flag("--bindless") { (bindless, 500_000) } else { (wgpu::Features::empty(), 0) };
    let (device, queue) = pollster::block_on(adapter.request_device(&wgpu::DeviceDescriptor {
        required_features: wgpu::Features::INDIRECT_FIRST_INSTANCE
            | wgpu::Features::IMMEDIATES
            | wgpu::Features::MULTI_DRAW_INDIRECT_COUNT
            | bindless,
        required_limits: wgpu::Limits {
            max_immediate_size: 128,
            max_binding_array_elements_per_shader_stage: array_elements,
            max_binding_array_sampler_elements_per_shader_stage: array_elements,
            max_samplers_per_shader_stage: array_elements.max(16),
            max_storage_textures_per_shader_stage: 16,
            max_storage_buffers_per_shader_stage: 32,
            max_sampled_textures_per_shader_stage: array_elements.max(64),
            max_buffer_size: 1 << 30,
            max_storage_buffer_binding_size: 1 << 30,
            ..default()
        },
        ..default()
    }))
    .expect("noop device");
    RenderCreation::manual(
        RenderDevice::from(device),
        RenderQueue(WgpuWrapper::new(queue).into()),
        RenderAdapterInfo(WgpuWrapper::new(adapter.get_info())),
        RenderAdapter(WgpuWrapper::new(adapter).into()),
        RenderInstance(WgpuWrapper::new(instance).into()),
    )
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
    let camera = (target, Msaa::Off, Tonemapping::None);
    if workload == "sprites" || workload == "atlas" {
        world.spawn((Camera2d, camera));
        spawn_sprites(world, count, if workload == "atlas" { 1 } else { 16 });
    } else {
        world.spawn((Camera3d::default(), camera));
        spawn_cubes(world, workload, count);
    }
}

/// Point `index` of `count` on a Fibonacci sphere of radius 200.
fn on_sphere(index: usize, count: usize) -> Transform {
    let y = 1.0 - 2.0 * (index as f64 + 0.5) / count as f64;
    let (sin, cos) = (index as f64 * 2.399_963_229_728_653).sin_cos();
    let ring = (1.0 - y * y).sqrt();
    Transform::from_translation(Vec3::new((ring * sin) as f32, y as f32, (-ring * cos) as f32) * 200.0)
}

fn spawn_cubes(world: &mut World, workload: &str, count: usize) {
    let kinds = if workload == "varied" { 100 } else { 1 };
    let meshes: Vec<_> = (0..kinds)
        .map(|k| world.resource_mut::<Assets<Mesh>>().add(Cuboid::new(1.0, 1.0 + k as f32 / 100.0, 1.0)))
        .collect();
    let materials: Vec<_> = (0..kinds)
        .map(|k| {
            let glass = workload == "glass";
            let texture = (kinds > 1).then(|| flat_texture(world, k));
            world.resource_mut::<Assets<StandardMaterial>>().add(StandardMaterial {
                base_color: Color::linear_rgba(0.8, 0.7, 0.6, if glass { 0.5 } else { 1.0 }),
                base_color_texture: texture,
                alpha_mode: if glass { AlphaMode::Blend } else { AlphaMode::Opaque },
                ..default()
            })
        })
        .collect();
    let entities = (0..count)
        .map(|i| {
            let mut cube = world.spawn((
                Mesh3d(meshes[i % kinds].clone()),
                MeshMaterial3d(materials[i / kinds % kinds].clone()),
                on_sphere(i, count),
            ));
            if workload == "moving" || (workload == "sparse" && i % 100 == 0) {
                cube.insert(Spins);
            }
            cube.id()
        })
        .collect();
    if workload == "churn" {
        world.insert_resource(Churn { entities, mesh: meshes[0].clone(), material: materials[0].clone() });
    }
    world.spawn((DirectionalLight::default(), Transform::default().looking_to(Vec3::new(-1.0, -2.0, -3.0), Vec3::Y)));
}

fn flat_texture(world: &mut World, k: usize) -> Handle<Image> {
    let texel = [(k * 53 % 256) as u8, (k * 97 % 256) as u8, (255 - k * 29 % 256) as u8, 255];
    world.resource_mut::<Assets<Image>>().add(Image::new_fill(
        Extent3d { width: 32, height: 32, depth_or_array_layers: 1 },
        TextureDimension::D2,
        &texel,
        TextureFormat::Rgba8UnormSrgb,
        RenderAssetUsages::default(),
    ))
}

fn spawn_sprites(world: &mut World, count: usize, kinds: usize) {
    let textures: Vec<_> = (0..kinds).map(|k| flat_texture(world, k)).collect();
    for i in 0..count {
        let unit = |step: f64| (i as f64 * step).fract() as f32;
        let home = Vec2::new(unit(0.754_877_666) * 1280.0 - 640.0, unit(0.569_840_291) * 720.0 - 360.0);
        world.spawn((
            Sprite { image: textures[i % kinds].clone(), custom_size: Some(Vec2::splat(4.0)), ..default() },
            Transform::from_translation(home.extend(unit(0.618_033_989) * 100.0)),
            Drifts(home),
        ));
    }
}

fn turn_camera(frame: Res<FrameCount>, mut cameras: Query<&mut Transform, With<Camera3d>>) {
    for mut camera in &mut cameras {
        camera.rotation = Quat::from_rotation_y(frame.0 as f32 * 0.002);
    }
}

fn spin(frame: Res<FrameCount>, mut cubes: Query<&mut Transform, With<Spins>>) {
    let rotation = Quat::from_rotation_y(frame.0 as f32 * 0.02);
    cubes.iter_mut().for_each(|mut cube| cube.rotation = rotation);
}

fn drift(frame: Res<FrameCount>, mut sprites: Query<(&mut Transform, &Drifts)>) {
    let offset = Vec2::from_angle(frame.0 as f32 * 0.05) * 8.0;
    for (mut sprite, Drifts(home)) in &mut sprites {
        sprite.translation = (*home + offset).extend(sprite.translation.z);
    }
}

fn churn(frame: Res<FrameCount>, state: Option<ResMut<Churn>>, mut commands: Commands) {
    let Some(mut state) = state else { return };
    let count = state.entities.len();
    for i in (frame.0 as usize % 100..count).step_by(100) {
        commands.entity(state.entities[i]).despawn();
        let cube = (Mesh3d(state.mesh.clone()), MeshMaterial3d(state.material.clone()), on_sphere(i, count));
        state.entities[i] = commands.spawn(cube).id();
    }
}
