//! What the latest frames cost, as a panel.

use std::time::Duration;

use egui::{Align2, Color32, FontId, Rect, RichText, Sense, Stroke, Ui, pos2, vec2};
use framewright_app::timing::{FramePart, FrameRecord, Report, Verdict};
use framewright_protocol::FrameStage;
use web_time::Instant;

use crate::Renderer;

pub(super) const WIDTH: f32 = 270.0;
const SHOWN_FRAMES: usize = 135;
/// Unpacking a report's frames is too much work for every frame.
const REFRESH: Duration = Duration::from_millis(100);

const APP: Color32 = Color32::from_rgb(90, 170, 255);
const RENDER: Color32 = Color32::from_rgb(255, 170, 70);
const GPU: Color32 = Color32::from_rgb(210, 130, 255);
const DISPLAY: Color32 = Color32::from_rgb(110, 215, 140);
const WAIT: Color32 = Color32::from_gray(130);

/// The contents of the [timing overlay](Renderer::show_timing_overlay), for a dark panel of your own GUI.
#[derive(Debug, Default)]
pub struct TimingPanel {
    report: Option<(Instant, Report)>,
}

impl TimingPanel {
    /// Shows what limits the renderer's latest frames, their times, and each part's median.
    pub fn show(&mut self, ui: &mut Ui, renderer: &Renderer) {
        self.report.take_if(|(taken, _)| taken.elapsed() >= REFRESH);
        let (_, report) = self.report.get_or_insert_with(|| (Instant::now(), renderer.report()));
        let frames = report.recent_frames();
        let frames = &frames[frames.len().saturating_sub(SHOWN_FRAMES)..];
        let times: Vec<_> = frames.iter().filter_map(FrameRecord::frame_time).collect();
        let verdict = report.stretches().last().map(|stretch| stretch.verdict());
        let color = match verdict {
            Some(Verdict::AppBound) => APP,
            Some(Verdict::RenderBound) => RENDER,
            Some(Verdict::GpuBound) => GPU,
            Some(Verdict::DisplayBound) => DISPLAY,
            _ => Color32::LIGHT_GRAY,
        };
        ui.visuals_mut().override_text_color = Some(Color32::LIGHT_GRAY);
        ui.set_width(WIDTH);
        ui.horizontal(|ui| {
            ui.heading(RichText::new(verdict.map_or("measuring", Verdict::name)).color(color));
            let fps = times.len() as f32 / times.iter().sum::<Duration>().as_secs_f32();
            fps.is_finite().then(|| ui.heading(format!("{fps:.1} fps")))
        });
        let latency = median(frames, |frame| Some(frame.latency()?.value()));
        let note = if report.latency().is_some_and(|latency| latency.is_estimated()) { " (estimated)" } else { "" };
        ui.label(
            latency.map_or("latency is not known yet".into(), |time| format!("latency {:.1} ms{note}", millis(time))),
        );
        plot(ui, &times, report.refresh_hz(), color);
        bars(ui, frames);
        let Some(latest) = frames.iter().rfind(|frame| frame.time(FramePart::Gpu).is_some()).or(frames.last()) else {
            return;
        };
        if let Some(percent) = latest.counters().and_then(|counters| counters.scale_percent) {
            ui.label(format!("3D scene drawn at {percent}%"));
        }
        let longest = |(_, time): &(&str, Duration)| *time;
        for (kind, found) in
            [("span", latest.spans().max_by_key(longest)), ("pass", latest.passes().max_by_key(longest))]
        {
            found.map(|(name, time)| ui.label(format!("longest {kind}: {name}, {:.2} ms", millis(time))));
        }
    }
}

fn millis(time: Duration) -> f32 {
    time.as_secs_f32() * 1e3
}

fn median(frames: &[FrameRecord], time: impl Fn(&FrameRecord) -> Option<Duration>) -> Option<Duration> {
    let mut times: Vec<_> = frames.iter().filter_map(time).collect();
    times.sort_unstable();
    times.get(times.len() / 2).copied()
}

/// A bar for each frame time, and a line at one refresh.
fn plot(ui: &mut Ui, times: &[Duration], refresh_hz: Option<f64>, color: Color32) {
    let (response, painter) = ui.allocate_painter(vec2(WIDTH, 64.0), Sense::hover());
    let (refresh, longest) = (refresh_hz.map(|hertz| 1e3 / hertz as f32), times.iter().max().copied().map(millis));
    let (area, top) = (response.rect, 1.35 * longest.into_iter().chain(refresh).fold(0.001, f32::max));
    let (y_of, step) = (|time: f32| area.bottom() - area.height() * time / top, WIDTH / SHOWN_FRAMES as f32);
    painter.rect_filled(area, 2.0, Color32::from_gray(28));
    for (age, &time) in times.iter().rev().enumerate() {
        let x = area.right() - (age as f32 + 0.5) * step;
        painter.vline(x, y_of(millis(time))..=area.bottom(), Stroke::new(step, color));
    }
    refresh.map(|refresh| painter.hline(area.x_range(), y_of(refresh), Stroke::new(1.0, Color32::WHITE)));
    let caption = longest.map_or("frame time".to_owned(), |time| format!("frame time, up to {time:.1} ms"));
    let font = FontId::proportional(11.0);
    painter.text(area.min + vec2(4.0, 2.0), Align2::LEFT_TOP, caption, font, Color32::LIGHT_GRAY);
}

/// The median of each part of a frame, as a share of the median frame.
fn bars(ui: &mut Ui, frames: &[FrameRecord]) {
    let stages = FrameStage::ALL.iter().map(|&stage| (FramePart::Stage(stage), RENDER));
    let waits = [FramePart::PacerWait, FramePart::GpuWait, FramePart::AcquireWait, FramePart::PresentWait];
    let work = [(FramePart::App, APP)].into_iter().chain(stages).chain([(FramePart::Gpu, GPU)]);
    let whole = median(frames, FrameRecord::frame_time).filter(|time| !time.is_zero());
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        for (part, color) in work.chain(waits.map(|wait| (wait, WAIT))) {
            let (response, painter) = ui.allocate_painter(vec2(WIDTH, 14.0), Sense::hover());
            let (row, time) = (response.rect, median(frames, |frame| frame.time(part)));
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
