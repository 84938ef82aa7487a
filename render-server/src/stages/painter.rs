//! Render's passes over views: a backdrop, then each batch of phase items by its feature.

use wgpu::{LoadOp, StoreOp};

use super::state::{Plan, Resources};
use crate::{
    features::{Batch, Features},
    gpu::{Attachments, ColorAttachment, DEPTH_FORMAT, Gpu, Recorder, Scratch, TextureShape, TrackedPass},
    view::{Backdrop, Canvas, Destination, View},
};

/// Draws the views of one canvas in one pass.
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
            depth: Some((&depth, StoreOp::Discard)),
            ..Attachments::cleared(view)
        };
        self.paint(recorder, name, canvas.destination, attachments);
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
        let mut pass = recorder.render_pass(self.gpu, name, attachments);
        for view in self.plan.views.views.iter().filter(|view| view.destination == destination) {
            pass.in_debug_group(view.label.as_deref(), |pass| self.paint_view(pass, view));
        }
    }

    fn paint_view(&mut self, pass: &mut TrackedPass<'_>, view: &View) {
        pass.set_viewport(view.origin, view.size);
        self.resources.view_bindings.bind(pass, view);
        if let Backdrop::SideBySide(pair) = view.backdrop
            && let Some(&canvas) = self.canvas(Destination::Eyes(pair))
        {
            let eyes = self.scratch_color(&canvas, pair);
            let resources = [wgpu::BindingResource::TextureView(&eyes)];
            pass.set_bind_group(
                1,
                &self.gpu.bind_group("stereo pair", &self.resources.backdrops.eyes_layout, &resources),
                &[],
            );
        }
        self.resources.backdrops.draw(pass, view.kind, view.backdrop);
        pass.end_batch();

        for run in self.plan.phases.runs(view.index) {
            let list = &self.plan.phases.lists[run.list];
            let batch =
                Batch { view, items: &list.items()[run.items.clone()], first: list.first + run.items.start as u32 };
            self.features.installed[list.key.feature].draw(list.key.draw_function, pass, batch);
            pass.end_batch();
        }
    }
}
