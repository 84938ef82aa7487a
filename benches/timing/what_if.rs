//! Whether a report's what-if comes true: each game is run as it is, and again with one side made faster.

use std::{sync::Arc, thread::sleep, time::Duration};

use anyhow::{Context, Result};
use framewright::{
    extension::{Feature, Prepare, Queue, View},
    timing::VirtualDisplay,
    *,
};

use crate::{RUNS, Scoreboard, median};

/// The loads of each frame, which repeat.
#[derive(Clone, Copy)]
struct Game {
    app_ms: &'static [u64],
    render_ms: &'static [u64],
    /// How often a fragment shader loops.
    gpu_loops: &'static [u32],
    has_vsync: bool,
    /// Whether the app waits for each frame's picture.
    reads_back: bool,
}

const LIGHT: Game = Game { app_ms: &[0], render_ms: &[0], gpu_loops: &[0], has_vsync: false, reads_back: false };

pub fn run(board: &mut Scoreboard) -> Result<()> {
    let stepping = Game { app_ms: &[60, 1, 1], has_vsync: true, ..LIGHT };
    let uneven = Game { app_ms: &[30, 5, 5, 5], render_ms: &[8, 8, 40, 8], ..LIGHT };
    let drawn = Game { app_ms: &[8, 12], gpu_loops: &[1000, 200, 200], ..LIGHT };
    for (name, game, side) in [
        ("a 60 ms step in every third frame", stepping, Verdict::AppBound),
        ("a 60 ms step in every third frame", stepping, Verdict::DisplayBound),
        ("spikes on both threads", uneven, Verdict::AppBound),
        ("spikes on both threads", uneven, Verdict::RenderBound),
        ("an uneven GPU load", drawn, Verdict::GpuBound),
        ("a blocking read-back", Game { reads_back: true, ..drawn }, Verdict::GpuBound),
    ] {
        let faster = match side {
            Verdict::AppBound => Game { app_ms: LIGHT.app_ms, ..game },
            Verdict::RenderBound => Game { render_ms: LIGHT.render_ms, ..game },
            Verdict::GpuBound => Game { gpu_loops: LIGHT.gpu_loops, ..game },
            _ => Game { has_vsync: false, ..game },
        };
        let ratio = |_| {
            let promised = play(game)?.diagnosis().and_then(|diagnosis| diagnosis.fps_without(side));
            Ok(promised.context("no what-if")? / play(faster)?.fps().context("no frame rate")?)
        };
        let ratio = median((0..RUNS).map(ratio).collect::<Result<Vec<_>>>()?);
        let target = format!("{name}, no longer {side}: within 15%");
        board.check((ratio - 1.0).abs() <= 0.15, &target, format!("{:+.1}%", 100.0 * (ratio - 1.0)));
    }
    Ok(())
}

struct RenderLoad(Duration);

impl Feature for RenderLoad {
    type Data = Duration;

    fn extract(&mut self, load: Arc<Duration>) {
        self.0 = *load;
    }

    fn prepare(&mut self, _: &mut Prepare<'_>) {
        sleep(self.0);
    }

    fn queue(&mut self, _: &View, _: &mut Queue<'_, Self>) {}
}

const LOOPING: &str = "fn shade(s: Surface) -> vec4f {
    var x = s.uv.x;
    for (var i = 0u; i < params.loops; i++) { x = cos(x + s.uv.y); }
    return vec4f(x);
}";

fn play(game: Game) -> Result<Report> {
    let size = [160, 120];
    let target = if game.has_vsync {
        Target::virtual_display(VirtualDisplay::new(60.0)?, size)
    } else {
        Target::offscreen(size)
    };
    let mut renderer = Renderer::new(target, Config::default().with_feature(|_| RenderLoad(Duration::ZERO)))?;
    let mut scene = Scene::new();
    let shader = scene.add_shader(Shader::new("looping", LOOPING))?;
    let paint = scene.add_material(Material::custom(CustomShading::new(shader).with_parameter("loops", 0u32)))?;
    let cube = scene.add_mesh(Mesh::cube(3.0))?;
    scene.spawn(cube, paint, Transform::IDENTITY)?;

    for frame in 0..60 {
        if frame == 12 {
            renderer.reset_report();
        }
        renderer.begin_frame()?;
        sleep(Duration::from_millis(game.app_ms[frame % game.app_ms.len()]));
        scene.set_feature_data(Duration::from_millis(game.render_ms[frame % game.render_ms.len()]));
        scene.set_parameter(paint, "loops", game.gpu_loops[frame % game.gpu_loops.len()])?;
        if game.reads_back {
            renderer.render_image(&mut scene).map(drop)
        } else {
            renderer.submit(&mut scene).map(drop)
        }?;
    }
    renderer.flush()?;
    Ok(renderer.report())
}
