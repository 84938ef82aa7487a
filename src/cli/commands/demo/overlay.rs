//! The demo's live overlay: what frames cost, and controls that move the bottleneck.

use std::{
    collections::VecDeque,
    time::{Duration, Instant},
};

use framewright::{
    Mode, PresentMode, Renderer, Report, Verdict,
    egui::{self, Align2, Color32, FontId, Rect, RichText, Sense, Stroke, Ui, pos2, vec2},
    gui::WindowGui,
    timing::{FramePart, FrameStage},
    window::Frame,
};

use crate::{
    measure::load::{RenderLoad, busy_for},
    output::text::millis,
};

const WIDTH: f32 = 270.0;
const PLOTTED_FRAMES: usize = 135;
/// A report copies the history, which is too much work for every frame.
const REFRESH: Duration = Duration::from_millis(100);

const APP: Color32 = Color32::from_rgb(90, 170, 255);
const RENDER: Color32 = Color32::from_rgb(255, 170, 70);
const GPU: Color32 = Color32::from_rgb(210, 130, 255);
const DISPLAY: Color32 = Color32::from_rgb(110, 215, 140);
const WAIT: Color32 = Color32::from_gray(130);

#[derive(Default)]
pub struct Overlay {
    gui: WindowGui,
    readout: Readout,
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

#[derive(Default)]
struct Readout {
    report: Option<(Instant, Report)>,
    /// Frame numbers and their milliseconds. They outlast a report, so that the plot shows what a change did.
    plotted: VecDeque<(u64, f32)>,
}

impl Overlay {
    /// Shows the overlay, does what its controls say, and does the app's made-up work.
    pub fn run(&mut self, frame: &mut Frame<'_>) -> anyhow::Result<()> {
        self.readout.refresh(frame.renderer);
        let (mode, pacing) = (frame.renderer.mode(), frame.renderer.pacing());
        let vsync = frame.renderer.present_mode() == PresentMode::Vsync;
        let before = Controls { mode, pacing, vsync, loads: self.loads };
        let mut controls = before;
        // The panel is black, whatever the system prefers.
        self.gui.context().set_theme(egui::Theme::Dark);
        self.gui.run(frame, |ui, _| {
            let panel = egui::Frame::window(ui.style()).fill(Color32::from_black_alpha(248));
            let window = egui::Window::new("Frame timing").frame(panel).default_pos([12.0, 12.0]).resizable(false);
            window.default_width(WIDTH).show(ui.ctx(), |ui| {
                ui.visuals_mut().override_text_color = Some(Color32::LIGHT_GRAY);
                ui.set_width(WIDTH);
                // First, so that they stay put while the text below changes.
                controls.show(ui);
                ui.separator();
                self.readout.show(ui);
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

impl Readout {
    fn refresh(&mut self, renderer: &Renderer) {
        if self.report.as_ref().is_some_and(|(taken, _)| taken.elapsed() < REFRESH) {
            return;
        }
        let (_, report) = self.report.insert((Instant::now(), renderer.report()));
        let newest = self.plotted.back().map(|&(frame, _)| frame);
        let unseen = report.recent_frames().iter().filter(|record| Some(record.frame()) > newest);
        self.plotted.extend(unseen.filter_map(|record| Some((record.frame(), millis(record.frame_time()?) as f32))));
        self.plotted.drain(..self.plotted.len().saturating_sub(PLOTTED_FRAMES));
    }

    fn show(&self, ui: &mut Ui) {
        let Some((_, report)) = &self.report else { return };
        let color = match report.verdict() {
            Some(Verdict::AppBound) => APP,
            Some(Verdict::RenderBound) => RENDER,
            Some(Verdict::GpuBound) => GPU,
            Some(Verdict::DisplayBound) => DISPLAY,
            _ => Color32::LIGHT_GRAY,
        };
        ui.horizontal(|ui| {
            ui.heading(RichText::new(report.verdict().map_or("measuring", Verdict::name)).color(color));
            report.fps().map(|fps| ui.heading(format!("{fps:.1} fps")))
        });
        ui.label(report.latency().map_or("latency is not known yet".to_owned(), |latency| {
            let note = if latency.is_estimated() { " (estimated)" } else { "" };
            format!("latency {:.1} ms{note}", millis(latency.value().p50))
        }));
        self.plot(ui, report, color);
        bars(ui, report);
        let latest = report.recent_frames().iter().rev().find_map(|record| record.counters());
        if let Some(percent) = latest.and_then(|counters| counters.scale_percent) {
            ui.label(format!("3D scene drawn at {percent}%"));
        }
        if let Some(diagnosis) = report.diagnosis() {
            ui.label(diagnosis.evidence());
        }
    }

    /// A bar for each of the latest frames, and a line at one refresh.
    fn plot(&self, ui: &mut Ui, report: &Report, color: Color32) {
        let (response, painter) = ui.allocate_painter(vec2(WIDTH, 64.0), Sense::hover());
        let refresh = report.refresh_hz().map(|hertz| 1e3 / hertz as f32);
        let longest = self.plotted.iter().map(|&(_, time)| time).reduce(f32::max);
        let (area, top) = (response.rect, 1.35 * longest.into_iter().chain(refresh).fold(0.001, f32::max));
        let (y_of, step) = (|time: f32| area.bottom() - area.height() * time / top, WIDTH / PLOTTED_FRAMES as f32);
        painter.rect_filled(area, 2.0, Color32::from_gray(28));
        for (age, &(_, time)) in self.plotted.iter().rev().enumerate() {
            let x = area.right() - (age as f32 + 0.5) * step;
            painter.vline(x, y_of(time)..=area.bottom(), Stroke::new(step, color));
        }
        refresh.map(|refresh| painter.hline(area.x_range(), y_of(refresh), Stroke::new(1.0, Color32::WHITE)));
        let caption = longest.map_or("frame time".to_owned(), |time| format!("frame time, up to {time:.1} ms"));
        painter.text(
            area.min + vec2(4.0, 2.0),
            Align2::LEFT_TOP,
            caption,
            FontId::proportional(11.0),
            Color32::LIGHT_GRAY,
        );
    }
}

/// The median of each part of a frame, as a share of the median frame.
fn bars(ui: &mut Ui, report: &Report) {
    let stages = FrameStage::ALL.iter().map(|&stage| (FramePart::Stage(stage), RENDER));
    let waits = [FramePart::PacerWait, FramePart::GpuWait, FramePart::AcquireWait, FramePart::PresentWait];
    let work = [(FramePart::App, APP)].into_iter().chain(stages).chain([(FramePart::Gpu, GPU)]);
    let whole = report.frame_time().map(|time| time.value().p50).filter(|time| !time.is_zero());
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        for (part, color) in work.chain(waits.map(|wait| (wait, WAIT))) {
            let (response, painter) = ui.allocate_painter(vec2(WIDTH, 14.0), Sense::hover());
            let (row, time) = (response.rect, report.time(part).map(|time| time.p50));
            let share = time.zip(whole).map_or(0.0, |(time, whole)| time.div_duration_f32(whole).min(1.0));
            let bar = Rect::from_min_size(pos2(row.left() + 100.0, row.top() + 3.0), vec2(105.0 * share + 1.0, 8.0));
            let figure = time.map_or("unknown".to_owned(), |time| format!("{:.2} ms", millis(time)));
            let font = FontId::proportional(12.0);
            painter.rect_filled(bar, 1.0, color);
            painter.text(row.left_center(), Align2::LEFT_CENTER, part.name(), font.clone(), Color32::LIGHT_GRAY);
            painter.text(row.right_center(), Align2::RIGHT_CENTER, figure, font, Color32::LIGHT_GRAY);
        }
    });
}
