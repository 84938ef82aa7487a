//! Running in a window under a made-up load, as `framewright bench --window` does, for the `latency` script.

use std::{
    fs,
    time::{Duration, Instant, SystemTime},
};

use bevy::{
    prelude::*,
    render::{Render, RenderApp, RenderSystems},
    window::{PresentMode, WindowResolution},
    winit::WinitSettings,
};

use crate::args::{flag, option};

/// Ample time for the render thread to present the frame that it has.
const LAST_FRAME: Duration = Duration::from_millis(500);

/// Bevy's default window, but for its size and what the flags ask.
pub fn window() -> Window {
    let shrink: u32 = option("--shrink").map_or(1, |n| n.parse().expect("--shrink"));
    Window {
        resolution: WindowResolution::new(1280 / shrink, 720 / shrink),
        present_mode: if flag("--mailbox") { PresentMode::Mailbox } else { PresentMode::default() },
        desired_maximum_frame_latency: option("--frame-latency").map(|n| n.parse().expect("--frame-latency")),
        ..default()
    }
}

/// Runs this many updates, and ends the process once the last has been presented.
pub fn run(mut app: App, updates: usize) {
    let (app_load, render_load) = (load("--app-ms"), load("--render-ms"));
    let mut starts: Vec<Duration> = Vec::with_capacity(updates);
    // Taking the world puts it on the main thread, with nothing beside it.
    let begin_update = move |_: &mut World| {
        if starts.len() == updates {
            finish(&starts);
        }
        starts.push(SystemTime::UNIX_EPOCH.elapsed().expect("the time"));
    };
    // A headless compositor gives no window the focus, and Bevy holds back a game that lacks it.
    app.insert_resource(WinitSettings::continuous());
    app.add_systems(First, begin_update).add_systems(Update, move || busy_for(app_load));
    app.sub_app_mut(RenderApp).add_systems(Render, (move || busy_for(render_load)).in_set(RenderSystems::PhaseSort));
    app.run();
}

fn finish(starts: &[Duration]) {
    std::thread::sleep(LAST_FRAME);
    if let Some(path) = option("--starts") {
        let lines: String = starts.iter().map(|start| format!("{}\n", start.as_nanos())).collect();
        fs::write(path, lines).expect("--starts");
    }
    std::process::exit(0);
}

fn load(name: &str) -> Duration {
    option(name).map_or(Duration::ZERO, |ms| Duration::from_secs_f64(ms.parse::<f64>().expect(name) / 1e3))
}

fn busy_for(time: Duration) {
    let start = Instant::now();
    while start.elapsed() < time {
        std::hint::spin_loop();
    }
}
