//! The parts of a frame, one at a time, on the device that draws nothing.
//!
//! A stage is timed by the renderer's own records, inside whole frames, so its caches are as warm
//! as they are in a game and no warmer.

use std::time::Duration;

use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use framewright::{
    glam::Vec3,
    timing::{FramePart, FrameStage},
    *,
};

struct Bench {
    renderer: Renderer,
    scene: Scene,
    cubes: Vec<InstanceHandle>,
}

impl Bench {
    /// Cubes in a box around the camera, of which about `in_sight` are in front of it.
    fn new(config: Config, count: usize, material: &Material, kinds: usize, in_sight: f32) -> Self {
        let renderer = Renderer::new(Target::offscreen([1280, 720]), config.with_backend(Backend::Noop)).unwrap();
        let mut scene = Scene::with_limits(renderer.limits());
        scene.add_camera(Camera::orthographic(2000.0)).unwrap();
        let mesh = scene.add_mesh(Mesh::cube(1.0)).unwrap();
        let materials = scene.add_many(vec![material.clone(); kinds]).unwrap();
        let mut random = fastrand::Rng::with_seed(1);
        let mut place =
            || Transform::from_translation(Vec3::new(random.f32(), random.f32(), random.f32() - in_sight) * 900.0);
        let cubes = scene.spawn_many((0..count).map(|index| (mesh, materials[index % kinds], place()))).unwrap();
        Self { renderer, scene, cubes }
    }

    /// The time that `parts` take over `frames` frames.
    fn time(
        &mut self,
        frames: u64,
        parts: &[FramePart],
        mut edit: impl FnMut(&mut Scene, &[InstanceHandle]),
    ) -> Duration {
        self.renderer.reset_report();
        for _ in 0..frames {
            self.renderer.begin_frame().unwrap();
            edit(&mut self.scene, &self.cubes);
            self.renderer.submit(&mut self.scene).unwrap();
        }
        self.renderer.flush().unwrap();
        let report = self.renderer.report();
        parts.iter().map(|&part| report.time(part).unwrap().mean.mul_f64(frames as f64)).sum()
    }
}

fn serial() -> Config {
    Config::default().with_mode(Mode::Serial)
}

fn glass() -> Material {
    Material::color(Color::WHITE.with_alpha(0.5))
}

fn snapshot(criterion: &mut Criterion) {
    let mut bench = Bench::new(serial(), 160_000, &Material::default(), 1, 0.1);
    for moved in [0, 1_600, 160_000] {
        let edit = |scene: &mut Scene, cubes: &[InstanceHandle]| {
            let some = cubes.iter().step_by(cubes.len() / moved.max(1)).take(moved);
            some.for_each(|&cube| scene.set_transform(cube, Transform::IDENTITY).unwrap());
        };
        criterion.bench_function(&format!("snapshot/{moved} of 160000 moved"), |timer| {
            timer.iter_custom(|frames| bench.time(frames, &[FramePart::Snapshot], edit));
        });
    }
}

/// A whole frame with nothing in it: what is left is the hand-off, and wgpu's floor.
fn hand_off(criterion: &mut Criterion) {
    for (mode, count) in [(Mode::Serial, 0), (Mode::Pipelined, 0), (Mode::Pipelined, 1_000_000)] {
        let Bench { mut renderer, mut scene, .. } =
            Bench::new(Config::default().with_mode(mode), count, &Material::default(), 1, 0.1);
        criterion.bench_function(&format!("hand-off/{mode}, {count} still"), |timer| {
            timer.iter(|| renderer.submit(&mut scene).unwrap())
        });
    }
}

fn with_workers(criterion: &mut Criterion, name: &str, stage: FrameStage, in_sight: f32) {
    let mut group = criterion.benchmark_group(name);
    for count in [1_000, 50_000, 500_000] {
        for workers in [1, 2] {
            let mut bench = Bench::new(serial().with_workers(workers), count, &glass(), 1, in_sight);
            group.bench_function(BenchmarkId::new(format!("{count} cubes"), format!("{workers} workers")), |timer| {
                timer.iter_custom(|frames| bench.time(frames, &[FramePart::Stage(stage)], |_, _| {}));
            });
        }
    }
}

fn culling(criterion: &mut Criterion) {
    with_workers(criterion, "culling", FrameStage::Queue, 0.1);
}

fn sorting(criterion: &mut Criterion) {
    with_workers(criterion, "sorting", FrameStage::PhaseSort, 1.0);
}

fn bundles(criterion: &mut Criterion) {
    for (culling, bundled) in
        [Culling::Cpu, Culling::Gpu].into_iter().flat_map(|culling| [(culling, false), (culling, true)])
    {
        let mut bench = Bench::new(
            serial().with_culling(culling).with_render_bundles(bundled),
            20_000,
            &Material::default(),
            1_000,
            1.0,
        );
        let name = format!("1000 materials/{culling:?} culling, {}", if bundled { "bundled" } else { "direct" });
        criterion.bench_function(&name, |timer| {
            timer.iter_custom(|frames| bench.time(frames, &[FramePart::Stage(FrameStage::Render)], |_, _| {}));
        });
    }
}

/// Whole frames on the app's thread. What a flight recorder adds to one is the difference within each pair.
#[cfg(feature = "capture")]
fn flight_recorder(criterion: &mut Criterion) {
    let folder = tempfile::tempdir().unwrap();
    for (moved, is_on) in [0, 1_600, 160_000].into_iter().flat_map(|moved| [(moved, false), (moved, true)]) {
        let Bench { mut renderer, mut scene, cubes } = Bench::new(serial(), 160_000, &Material::default(), 1, 0.1);
        if is_on {
            let mut settings = capture::FlightSettings::new(folder.path());
            settings.max_hitches = 0;
            renderer.start_flight_recorder(settings).unwrap();
        }
        let name = format!("flight recorder/{moved} of 160000 moved, {}", if is_on { "on" } else { "off" });
        criterion.bench_function(&name, |timer| {
            timer.iter(|| {
                scene.set_transforms(cubes[..moved].iter().map(|&cube| (cube, Transform::IDENTITY))).unwrap();
                renderer.submit(&mut scene).unwrap()
            });
        });
        assert_eq!(renderer.stop_flight_recorder(), [], "it kept up");
    }
}

#[cfg(not(feature = "capture"))]
fn flight_recorder(_: &mut Criterion) {}

criterion_group! {
    name = stages;
    config = Criterion::default().sample_size(20).warm_up_time(Duration::from_millis(500)).measurement_time(Duration::from_secs(1));
    targets = snapshot, hand_off, culling, sorting, bundles, flight_recorder
}
criterion_main!(stages);
