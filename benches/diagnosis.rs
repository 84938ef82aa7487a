//! Checks `explain`, the flight recorder and `compare` against the real clock: `cargo bench --bench diagnosis`.
//!
//! The tests make the same promises on simulated time. This needs lavapipe, and takes up to two minutes for each.
//! Add `-- explain`, `-- flight` or `-- compare` for one. Their files stay in `target/tmp/diagnosis`.

use std::{
    env, fs,
    path::Path,
    process::{Command, ExitCode},
    time::{Duration, Instant},
};

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use framewright::{
    Backend, Camera, Color, Config, CustomShading, Light, Material, Mesh, Renderer, Scene, Shader, Shadows, Target,
    Transform,
    capture::{FlightSettings, Replay},
    glam::Vec3,
    timing::{Comparison, RunTimes},
};
use framewright_workloads::{SIZE, Workload};
use serde_json::Value;

/// Every material has this shader, so only a measurement tells them apart.
const MARBLE: &str = "
fn shade(surface: Surface) -> vec4f {
    var vein = surface.normal;
    for (var turn = 0u; turn < params.turns; turn++) {
        vein = sin(vein.yzx * 3.0 + surface.to_eye);
    }
    var pbr = standard_material(surface);
    pbr.base_color *= vec4f(0.8 + 0.2 * vein, 1.0);
    return light(surface, pbr);
}";
const CULPRIT: usize = 137;

/// Prints whether a target is met, and passes that on.
fn check(is_met: bool, target: &str, found: &str) -> bool {
    println!("{:6} {target:66} {found}", if is_met { "met" } else { "MISSED" });
    is_met
}

fn framewright(arguments: &str, folder: &Path) -> Result<Value> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_framewright"));
    let output = command.args(arguments.split_whitespace()).arg("--json").current_dir(folder).output()?;
    ensure!(output.status.success(), "{arguments}: {}", String::from_utf8_lossy(&output.stderr));
    Ok(serde_json::from_slice(&output.stdout)?)
}

/// A square that faces the camera, of `2 * cells * cells` triangles.
fn tile(cells: u32) -> Mesh {
    let corners = (0..=cells).flat_map(|y| (0..=cells).map(move |x| Vec3::new(x as f32, y as f32, 0.0)));
    let positions: Vec<_> = corners.map(|corner| corner * 0.9 / cells as f32).collect();
    let firsts = (0..cells).flat_map(|y| (0..cells).map(move |x| y * (cells + 1) + x));
    let indices = firsts.flat_map(|at| [at, at + 1, at + cells + 2, at, at + cells + 2, at + cells + 1]);
    let normals = vec![Vec3::Z; positions.len()];
    Mesh::new(positions, indices.collect()).with_normals(normals)
}

/// A wall of 200 tiles, each with its own mesh and material. The culprit's have this many turns and cells.
fn record(path: &Path, turns: u32, cells: u32) -> Result<()> {
    let (mut renderer, mut scene) = (Renderer::new(Target::offscreen([960, 540]), Config::default())?, Scene::new());
    scene.add_camera(Camera::perspective(0.8).looking_at(Vec3::new(10.0, 5.0, 14.0), Vec3::new(10.0, 5.0, 0.0)))?;
    scene.add_light(Light::directional(Vec3::new(0.3, -0.5, -1.0), 3.0).with_shadows(Shadows::within(30.0)))?;
    let shader = scene.add_shader(Shader::new("marble.wgsl", MARBLE))?;
    for index in 0..200 {
        let (turns, cells) = if index == CULPRIT { (turns, cells) } else { (1, 2) };
        let mut marble = Material::custom(CustomShading::new(shader).with_parameter("turns", turns));
        marble.base_color = Color::srgb(index as u8, 160, 200);
        let (mesh, material) = (scene.add_mesh(tile(cells))?, scene.add_material(marble)?);
        scene.spawn(mesh, material, Transform::from_xyz((index % 20) as f32, (index / 20) as f32, 0.0))?;
    }
    renderer.start_capture(path)?;
    for _ in 0..5 {
        renderer.submit(&mut scene)?;
    }
    renderer.stop_capture()?;
    Ok(())
}

fn explain(folder: &Path) -> Result<bool> {
    let mut is_met = true;
    for (kind, turns, cells) in [("material", 10_000, 2), ("mesh", 1, 350)] {
        record(&folder.join(format!("{kind}.fwcap")), turns, cells)?;
        let found = framewright(&format!("explain {kind}.fwcap --html {kind}.html"), folder)?;
        let (first, number) = (&found["suspects"][0], |value: &Value| value.as_f64().unwrap_or(f64::NAN));
        let [cost, whole, seconds] = [&first["cost_ms"], &found["frame_ms"], &found["seconds"]].map(number);
        is_met &= check(
            first["kind"] == kind && first["index"] == CULPRIT && seconds < 50.0 / 3.0,
            &format!("explain ranks the one dear {kind} of 200 first, in a third of its budget"),
            &format!("{}, {cost:.0} of {whole:.0} ms, in {seconds:.0} s", first["label"]),
        );
    }
    Ok(is_met)
}

/// Each workload at its usual size, under a flight recorder with its defaults, with a stall in each of some frames.
fn flight(folder: &Path) -> Result<bool> {
    const STALLS: [u64; 4] = [40, 60, 130, 195];
    let mut is_met = true;
    for workload in Workload::value_variants() {
        let new = || Renderer::new(Target::offscreen(SIZE), Config::default().with_backend(Backend::Noop));
        let (mut renderer, files) = (new()?, tempfile::tempdir_in(folder)?);
        let mut scene = Scene::with_limits(renderer.limits());
        let mut animation = workload.populate(&mut scene, workload.usual_count(), None)?;
        renderer.set_frame_rate_cap(Some(60.0))?;
        renderer.start_flight_recorder(FlightSettings::new(files.path()))?;
        for frame in 0..200 {
            renderer.begin_frame()?;
            animation.update(&mut scene, frame)?;
            std::thread::sleep(Duration::from_millis(if STALLS.contains(&frame) { 150 } else { 0 }));
            renderer.submit(&mut scene)?;
        }
        let (mut saved, mut errors) = (Vec::new(), Vec::new());
        for news in renderer.stop_flight_recorder() {
            let Ok(file) = news.map_err(|error| errors.push(error.to_string())) else { continue };
            let (mut replay, mut player) = (Replay::open(file.path)?, new()?);
            // The first frame of a file is whole, and no longer tells what changed in it.
            replay.advance(&mut player)?;
            while let Some(frame) = replay.advance(&mut player)? {
                saved.push(frame);
            }
        }
        let found = STALLS.iter().filter(|frame| saved.contains(frame)).count();
        let target = format!("the flight recorder saves every hitch of {}", workload.name());
        is_met &= check(found == STALLS.len(), &target, &format!("{found} of {} {}", STALLS.len(), errors.join("; ")));
    }
    Ok(is_met)
}

/// Runs a load and one that is a quarter greater in turn, for about a minute.
fn runs(name: &str, load: impl Fn(f64) -> String, folder: &Path) -> Result<[Vec<RunTimes>; 2]> {
    let (start, mut runs) = (Instant::now(), [Vec::new(), Vec::new()]);
    while start.elapsed() < Duration::from_secs(55) || runs[0].len() < 10 {
        for (runs, scale) in runs.iter_mut().zip([1.0, 1.25]) {
            let json = framewright(&format!("bench {} --device noop", load(scale)), folder)?.to_string();
            fs::write(folder.join(format!("{name}-{scale}-{}.json", runs.len())), &json)?;
            runs.push(RunTimes::read(json.as_bytes())?);
        }
    }
    Ok(runs)
}

/// The percentage of regressions among these comparisons.
fn alarms(sides: impl Iterator<Item = (Vec<RunTimes>, Vec<RunTimes>)>) -> Result<f64> {
    let (mut alarms, mut pairs) = (0, 0);
    for (before, after) in sides {
        alarms += u32::from(Comparison::new(&before, &after, 10.0)?.is_regression());
        pairs += 1;
    }
    Ok(100.0 * f64::from(alarms) / f64::from(pairs))
}

/// Sides of `count` equal runs that took turns, either way round.
fn in_turn(runs: &[RunTimes], count: usize) -> impl Iterator<Item = (Vec<RunTimes>, Vec<RunTimes>)> {
    let side = |runs: &[RunTimes], first| runs.iter().skip(first).step_by(2).cloned().collect();
    runs.windows(2 * count).flat_map(move |runs| [0, 1].map(|first| (side(runs, first), side(runs, 1 - first))))
}

/// Sides of `count` runs in a row, from times that do not overlap.
fn apart(runs: &[RunTimes], count: usize) -> impl Iterator<Item = (Vec<RunTimes>, Vec<RunTimes>)> {
    let blocks = move || runs.windows(count).enumerate();
    blocks().flat_map(move |(start, before)| {
        let others = blocks().filter(move |(other, _)| other.abs_diff(start) >= count);
        others.map(|(_, after)| (before.to_vec(), after.to_vec()))
    })
}

fn compare(folder: &Path) -> Result<bool> {
    // A timed load ends on time however busy the machine is. Real work does not, so there is as much of that as takes 4 ms.
    let probe = framewright("bench moving --count 20000 --frames 20 --device noop", folder)?;
    let cubes = 20_000.0 * 4.0 / probe["frame_ms_p50"].as_f64().context("the probe has no frame time")?;
    let timed = runs("timed", |scale| format!("one --app-ms {}", 4.0 * scale), folder)?;
    let moving = runs("moving", |scale| format!("moving --count {:.0}", cubes * scale), folder)?;

    let mut is_met = true;
    for (name, [usual, greater]) in [("a timed load", timed), ("moving cubes", moving)] {
        let truth = Comparison::new(&usual, &greater, 10.0)?.changes()[0].percent().unwrap_or(f64::NAN);
        println!("{name}: {} runs of each size, and the greater took {truth:.0}% longer", usual.len());
        for (count, least) in [(1, 80.0), (3, 90.0), (5, 95.0)] {
            let grown = usual.windows(count).zip(greater.windows(count)).map(|(a, b)| (a.to_vec(), b.to_vec()));
            let (wolves, finds) = (alarms(in_turn(&usual, count))?, alarms(grown)?);
            is_met &= check(
                wolves <= 5.0 && finds >= least,
                &format!("{count} a side, in turn: cries wolf 5% of the time at most, and finds {least}% or more"),
                &format!(
                    "{wolves:.1}% and {finds:.1}%; not in turn, it cries wolf {:.1}%",
                    alarms(apart(&usual, count))?
                ),
            );
        }
    }
    Ok(is_met)
}

fn main() -> Result<ExitCode> {
    // `cargo test --all-targets` runs benchmarks too, unoptimised and without this flag.
    if !env::args().any(|argument| argument == "--bench") {
        return Ok(ExitCode::SUCCESS);
    }
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("diagnosis");
    fs::create_dir_all(&folder)?;
    let only = env::args().skip(1).find(|argument| !argument.starts_with('-'));
    let mut is_met = true;
    for (name, run) in [("explain", explain as fn(&Path) -> _), ("flight", flight), ("compare", compare)] {
        if only.as_ref().is_none_or(|only| name.contains(only)) {
            is_met &= run(&folder)?;
        }
    }
    Ok(if is_met { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
