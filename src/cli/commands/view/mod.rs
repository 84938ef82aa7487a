//! `framewright view`: a model in a window, with an orbit camera.

mod orbit;

use std::time::Duration;

use clap::Args;
use framewright::{
    DebugView, Scene,
    window::{Frame, Runner},
    winit::{event::MouseButton, keyboard::KeyCode},
};
use orbit::Orbit;

use crate::{
    exhibit::{self, Exhibit, Files},
    flags::{capture::CaptureArgs, device::DeviceArgs, exhibit::ExhibitArgs, limits, parse, report::ReportArgs},
    output::text::print,
};

const CONTROLS: &str = "Drag to orbit, right-drag to pan, scroll to zoom. F resets the camera, Space pauses, N plays the next animation, Esc quits.
1 to 5 show the wireframe, normals, overdraw, lights and levels of detail, and 0 the materials again.";
const DIGITS: [KeyCode; 6] =
    [KeyCode::Digit0, KeyCode::Digit1, KeyCode::Digit2, KeyCode::Digit3, KeyCode::Digit4, KeyCode::Digit5];
const FADE: Duration = Duration::from_millis(300);

#[derive(Args, Debug)]
#[command(after_help = CONTROLS)]
pub struct View {
    /// The window's width and height.
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = parse::size)]
    size: [u32; 2],
    /// Closes the window after this many frames.
    #[arg(long, value_name = "N", value_parser = limits::frames())]
    frames: Option<u64>,
    #[command(flatten)]
    exhibit: ExhibitArgs,
    #[command(flatten)]
    device: DeviceArgs,
    #[command(flatten)]
    report: ReportArgs,
    #[command(flatten)]
    capture: CaptureArgs,
}

impl View {
    pub fn run(&self) -> anyhow::Result<()> {
        limits::check_target(self.size, self.exhibit.post.msaa)?;
        let outputs = self.device.claims().and(self.report.claims()).and(self.capture.claims());
        let files = Files::load(&self.exhibit, outputs)?;
        let name = self.exhibit.model.file_name().unwrap_or_default().display();
        let config = self.report.configure(self.device.config(), self.frames);
        let runner = Runner::new(format!("{name} - Framewright")).with_size(self.size).with_config(config);
        // The scene takes its limits from the device, which is only opened with the window.
        let mut viewer = None;
        let report = runner.run(&mut Scene::new(), |frame| {
            let viewer = match &mut viewer {
                Some(viewer) => viewer,
                None => viewer.insert(ModelViewer::new(self, &files, frame)?),
            };
            viewer.update(frame)?;
            Ok(self.capture.follow(frame)?)
        })?;
        self.report.publish(&report, serde_json::json!({}))
    }
}

struct ModelViewer<'a> {
    args: &'a View,
    exhibit: Exhibit<'a>,
    orbit: Orbit,
    is_paused: bool,
    debug_view: Option<DebugView>,
}

impl<'a> ModelViewer<'a> {
    fn new(args: &'a View, files: &Files, frame: &mut Frame<'_>) -> anyhow::Result<Self> {
        let mut exhibit = Exhibit::new(&args.exhibit, files, frame.renderer, frame.scene)?;
        let (eye, target) = exhibit.first_viewpoint(frame.renderer.size())?;
        exhibit.light(frame.scene, exhibit.camera_at(eye, target), frame.renderer.size(), args.device.config())?;
        if !args.report.json {
            print(CONTROLS)?;
        }
        Ok(Self { args, exhibit, orbit: Orbit::new(eye, target), is_paused: false, debug_view: None })
    }

    fn update(&mut self, frame: &mut Frame<'_>) -> anyhow::Result<()> {
        exhibit::check_events(frame.renderer)?;
        let input = frame.input;
        if input.key_pressed(KeyCode::Escape) || self.args.frames.is_some_and(|last| frame.tick.frame() + 1 >= last) {
            frame.exit();
        }

        let drag = input.cursor_delta() / frame.renderer.size().y.max(1) as f32;
        if input.button_held(MouseButton::Left) {
            self.orbit.turn(drag);
        } else if input.button_held(MouseButton::Right) || input.button_held(MouseButton::Middle) {
            self.orbit.pan(drag, self.args.exhibit.fov);
        }
        self.orbit.zoom(input.scroll().y);
        if input.key_pressed(KeyCode::KeyF) {
            let (eye, target) = self.exhibit.first_viewpoint(frame.renderer.size())?;
            self.orbit = Orbit::new(eye, target);
        }
        if let Some(digit) = DIGITS.iter().position(|&key| input.key_pressed(key)) {
            self.debug_view = digit.checked_sub(1).map(|index| DebugView::ALL[index]);
        }
        let camera = self.exhibit.camera_at(self.orbit.eye(), self.orbit.target);
        self.exhibit.look_through(frame.scene, camera.with_debug_view(self.debug_view))?;

        self.is_paused ^= input.key_pressed(KeyCode::Space);
        if input.key_pressed(KeyCode::KeyN) {
            self.play_next();
        }
        if !self.is_paused {
            self.exhibit.animate(frame.scene, frame.tick.delta())?;
        }
        Ok(())
    }

    /// Fades to the animation after the first of those playing, and stops the others.
    fn play_next(&mut self) {
        let Some((first, others)) = self.exhibit.players.split_first_mut() else { return };
        let all = self.exhibit.copy.model().animations();
        let playing = all.iter().position(|it| first.playback().is_some_and(|playback| playback.animation() == it));
        let next = playing.map_or(0, |index| (index + 1) % all.len());
        println!("animation {next} {:?}", all[next].name());
        first.cross_fade(&all[next], FADE);
        others.iter_mut().for_each(|player| player.stop());
        self.is_paused = false;
    }
}
