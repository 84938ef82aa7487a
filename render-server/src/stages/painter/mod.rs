//! Render's passes over views.
//!
//! A canvas is one pass, after a depth pre-pass if it has one. Where something needs a copy of what has been drawn so far, the
//! pass ends, and another carries on.

mod items;
mod screen;

use glam::UVec2;
use wgpu::{LoadOp, StoreOp};

use super::state::{Plan, Resources};
use crate::{
    features::{Features, Prepass},
    gpu::{
        Attachments, ColorAttachment, DEPTH_FORMAT, DepthAttachment, Gpu, PassFormat, Recorder, Scratch, TextureShape,
    },
    phase::{Copied, Phase},
    view::{Backdrop, Canvas, Destination, View},
};

/// What a view has scratch textures of its own for.
#[derive(Clone, Copy)]
enum Use {
    Twin,
    /// Its canvas, where that cannot be read as it is.
    Canvas,
    Behind,
    Depth,
    Horizons,
    Ambient,
}

impl Use {
    /// The first two numbers are for whole canvases.
    fn number(self, view: &View) -> usize {
        2 + 8 * view.index + self as usize
    }
}

/// Draws the views of one canvas at a time.
pub(crate) struct Painter<'a> {
    pub gpu: &'a Gpu,
    pub plan: &'a Plan,
    pub resources: &'a Resources,
    pub features: &'a Features,
    pub scratch: &'a mut Scratch,
}

impl Painter<'_> {
    fn canvas(&self, destination: Destination) -> Option<&Canvas> {
        self.plan.views.canvases.iter().find(|canvas| canvas.destination == destination)
    }

    fn scratch_view(&mut self, canvas: &Canvas, format: wgpu::TextureFormat, number: usize) -> wgpu::TextureView {
        let layers = if canvas.format.multiview { 2 } else { 1 };
        self.scratch.view(self.gpu, TextureShape { layers, ..TextureShape::new(canvas.size, format) }, number)
    }

    pub fn scratch_color(&mut self, canvas: &Canvas, number: usize) -> wgpu::TextureView {
        self.scratch_view(canvas, canvas.format.color.unwrap_or(DEPTH_FORMAT), number)
    }

    /// Paints with a depth buffer that is thrown away.
    pub fn paint_onto(&mut self, recorder: &mut Recorder, name: &str, canvas: &Canvas, view: &wgpu::TextureView) {
        let depth = self.scratch_view(canvas, DEPTH_FORMAT, 0);
        let attachments = Attachments {
            format: canvas.format,
            depth: Some(DepthAttachment::cleared(&depth, StoreOp::Discard)),
            ..Attachments::cleared(view)
        };
        self.paint(recorder, name, canvas.destination, attachments);
    }

    /// Paints a canvas that has depth alone.
    pub fn paint_depth(&mut self, recorder: &mut Recorder, name: &str, canvas: &Canvas, depth: &wgpu::TextureView) {
        let depth = Some(DepthAttachment::cleared(depth, StoreOp::Store));
        self.paint(recorder, name, canvas.destination, Attachments { format: canvas.format, color: None, depth });
    }

    /// Paints a square of `page`, and keeps the rest.
    pub fn paint_lamp_map(
        &mut self,
        recorder: &mut Recorder,
        canvas: &Canvas,
        page: &wgpu::TextureView,
        corner: UVec2,
    ) {
        let alone = (canvas.size.x < page.texture().width()).then(|| self.scratch_view(canvas, DEPTH_FORMAT, 0));
        self.paint_depth(recorder, "lamp shadows", canvas, alone.as_ref().unwrap_or(page));
        alone.iter().for_each(|map| self.resources.depth_copier.paste(self.gpu, recorder, map, page, corner));
    }

    /// As large as `view` itself, whatever its twin's scale.
    fn twin_texture(&mut self, view: &View, format: Option<wgpu::TextureFormat>, samples: u32) -> wgpu::TextureView {
        let shape = TextureShape { samples, ..TextureShape::new(view.size, format.unwrap_or(DEPTH_FORMAT)) };
        self.scratch.resized_view(self.gpu, shape, Use::Twin.number(view))
    }

    /// The picture of a view's twin, what that is resolved from, and its depth.
    fn twin_textures(&mut self, view: &View) -> [wgpu::TextureView; 3] {
        let PassFormat { color, depth, samples, .. } = view.format;
        [(color, 1), (color, samples), (depth, samples)]
            .map(|(format, samples)| self.twin_texture(view, format, samples))
    }

    /// Keeps all that a twin of `view` would need, since a step down comes when there is least time to make it.
    pub fn stand_by(&mut self, view: &View) {
        self.twin_textures(view);
        self.resources.backdrops.stretch.warm_up(self.gpu, view);
    }

    /// Paints a picture with fewer pixels, into textures that belong to `view`.
    pub fn paint_reduced(&mut self, recorder: &mut Recorder, name: &str, destination: Destination, view: &View) {
        let (format, [picture, drawn, depth]) = (view.format, self.twin_textures(view));
        let mut attachments = Attachments {
            format,
            depth: Some(DepthAttachment::cleared(&depth, StoreOp::Discard)),
            ..Attachments::cleared(&drawn)
        };
        if let Some(color) = attachments.color.as_mut().filter(|_| format.samples > 1) {
            (color.resolve, color.ops.store) = (Some(&picture), StoreOp::Discard);
        }
        self.paint(recorder, name, destination, attachments);
    }

    pub fn paint(
        &mut self,
        recorder: &mut Recorder,
        name: &str,
        destination: Destination,
        mut attachments: Attachments<'_>,
    ) {
        if let Some(ColorAttachment { ops: wgpu::Operations { load: LoadOp::Clear(clear), .. }, .. }) =
            &mut attachments.color
        {
            let [r, g, b, a] =
                self.canvas(destination).map_or([0.0; 4], |canvas| canvas.clear.to_array().map(f64::from));
            *clear = wgpu::Color { r, g, b, a };
        }
        let views = self.plan.views.views.iter().filter(|view| view.destination == destination);
        let with_prepass = views.clone().filter(|view| self.has_prepass(view));
        if let Some(depth) = attachments.depth.as_mut().filter(|_| with_prepass.clone().next().is_some()) {
            self.paint_prepass(recorder, attachments.format, depth.view, with_prepass);
            depth.ops.load = LoadOp::Load;
        }
        views.clone().filter(|view| view.has_ambient_occlusion()).for_each(|view| self.paint_ambient(recorder, view));
        match views
            .clone()
            .find(|view| self.plan.copies(view).iter().any(|copy| matches!(copy.of, Copied::Color { .. })))
        {
            Some(glassy) => self.paint_with_glass(recorder, name, views, attachments, glassy),
            None if views.clone().next().is_none() => drop(recorder.render_pass(self.gpu, name, attachments)),
            None => self.paint_in_parts(recorder, name, views, attachments, None),
        }
    }

    fn has_prepass(&self, view: &View) -> bool {
        let (owner, phases) = (self.plan.owner(view), &self.plan.phases);
        owner.allows_prepass()
            && !matches!(view.backdrop, Backdrop::Stretched(_))
            && phases.runs(owner.index).last().is_some_and(|run| phases.lists[run.list].key.phase == Phase::Prepass)
    }

    fn paint_prepass<'v>(
        &self,
        recorder: &mut Recorder,
        format: PassFormat,
        depth: &wgpu::TextureView,
        views: impl Iterator<Item = &'v View> + Clone,
    ) {
        let (format, cleared) = (PassFormat { color: None, ..format }, DepthAttachment::cleared(depth, StoreOp::Store));
        let mut pass =
            recorder.render_pass(self.gpu, "pre-pass", Attachments { format, color: None, depth: Some(cleared) });
        for view in views.clone() {
            pass.in_debug_group(view.label.as_deref(), |pass| {
                self.begin_view(pass, view);
                self.draw_items(pass, self.plan.owner(view), items::PREPASS);
            });
        }
        drop(pass);
        for view in views {
            let prepass = Prepass { view: self.plan.owner(view), depth, origin: view.origin, size: view.size };
            self.features.installed.iter().for_each(|feature| feature.after_prepass(self.gpu, recorder, prepass));
        }
    }
}
