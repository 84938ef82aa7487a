//! The demo's live overlay: what frames cost, and controls that move the bottleneck.

use std::time::Duration;

use framewright::{
    Mode, PresentMode,
    egui::{self, Color32, Ui},
    gui::{TimingPanel, WindowGui},
    window::Frame,
};

use crate::measure::load::{RenderLoad, busy_for};

const WIDTH: f32 = 270.0;

#[derive(Default)]
pub struct Overlay {
    gui: WindowGui,
    timing: TimingPanel,
    /// In milliseconds, for the app and for the render side.
    loads: [f64; 2],
    /// Whether the report has been cleared of the frames that the start-up slowed.
    is_warm: bool,
}

/// All that the controls can change.
#[derive(Clone, Copy, PartialEq)]
struct Controls {
    mode: Mode,
    pacing: bool,
    vsync: bool,
    loads: [f64; 2],
}

impl Overlay {
    /// Shows the overlay, does what its controls say, and does the app's made-up work.
    pub fn run(&mut self, frame: &mut Frame<'_>) -> anyhow::Result<()> {
        let (mode, pacing) = (frame.renderer.mode(), frame.renderer.pacing());
        let vsync = frame.renderer.present_mode() == PresentMode::Vsync;
        let before = Controls { mode, pacing, vsync, loads: self.loads };
        let mut controls = before;
        // The panel is black, whatever the system prefers.
        self.gui.context().set_theme(egui::Theme::Dark);
        self.gui.run(frame, |ui, frame| {
            let panel = egui::Frame::window(ui.style()).fill(Color32::from_black_alpha(248));
            let window = egui::Window::new("Frame timing").frame(panel).default_pos([12.0, 12.0]).resizable(false);
            window.default_width(WIDTH).show(ui.ctx(), |ui| {
                ui.visuals_mut().override_text_color = Some(Color32::LIGHT_GRAY);
                ui.set_width(WIDTH);
                // First, so that they stay put while the text below changes.
                controls.show(ui);
                ui.separator();
                self.timing.show(ui, frame.renderer);
            });
        })?;

        let [app_load, render_load] = controls.loads.map(|load| Duration::from_secs_f64(load / 1e3));
        if controls != before {
            if std::mem::replace(&mut self.loads, controls.loads)[1] != controls.loads[1] {
                frame.scene.set_feature_data(RenderLoad(render_load));
            }
            frame.renderer.set_mode(controls.mode)?;
            frame.renderer.set_pacing(controls.pacing);
            frame.renderer.set_present_mode(if controls.vsync { PresentMode::Vsync } else { PresentMode::Immediate });
        }
        let has_warmed_up = !self.is_warm && frame.renderer.is_ready() && !frame.is_last();
        self.is_warm |= has_warmed_up;
        if controls != before || has_warmed_up {
            // A verdict is about one way of running.
            frame.renderer.reset_report();
        }
        busy_for(app_load);
        Ok(())
    }
}

impl Controls {
    fn show(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            for &mode in Mode::ALL {
                ui.radio_value(&mut self.mode, mode, mode.name());
            }
        });
        ui.horizontal(|ui| {
            ui.checkbox(&mut self.vsync, "vsync");
            ui.checkbox(&mut self.pacing, "pacing");
        });
        for (load, name) in self.loads.iter_mut().zip(["app load", "render load"]) {
            // On a software driver, it takes a great deal to move the bottleneck off the GPU.
            let slider = egui::Slider::new(load, 0.0..=1000.0).logarithmic(true).smallest_positive(1.0);
            ui.add(slider.max_decimals(1).suffix(" ms").text(name));
        }
    }
}
