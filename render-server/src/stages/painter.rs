//! Render's passes over views: a depth pre-pass if there is one, a backdrop, then each batch of phase items by its feature.

use wgpu::{LoadOp, StoreOp};

use super::state::{Plan, Resources};
use crate::{
    features::{Batch, Features, Prepass},
    gpu::{
        Attachments, ColorAttachment, DEPTH_FORMAT, DepthAttachment, Gpu, PassFormat, Recorder, Scratch, TextureShape,
        TrackedPass,
    },
    phase::Phase,
    view::{Backdrop, Canvas, Destination, View},
};

/// Scratch textures are numbered from here for the views that have a twin.
const FIRST_TWIN: usize = 2;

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
            depth: Some(DepthAttachment::cleared(&depth, StoreOp::Discard)),
            ..Attachments::cleared(view)
        };
        self.paint(recorder, name, canvas.destination, attachments);
    }

    /// As large as `view` itself, whatever its twin's scale.
    fn twin_texture(&mut self, view: &View, format: Option<wgpu::TextureFormat>, samples: u32) -> wgpu::TextureView {
        let shape = TextureShape { samples, ..TextureShape::new(view.size, format.unwrap_or(DEPTH_FORMAT)) };
        self.scratch.resized_view(self.gpu, shape, FIRST_TWIN + view.index)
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

    /// Paints the picture that `view` starts from.
    pub fn paint_reduced(&mut self, recorder: &mut Recorder, view: &View) {
        let (format, [picture, drawn, depth]) = (view.format, self.twin_textures(view));
        let mut attachments = Attachments {
            format,
            depth: Some(DepthAttachment::cleared(&depth, StoreOp::Discard)),
            ..Attachments::cleared(&drawn)
        };
        if let Some(color) = attachments.color.as_mut().filter(|_| format.samples > 1) {
            (color.resolve, color.ops.store) = (Some(&picture), StoreOp::Discard);
        }
        self.paint(recorder, "scaled scene", Destination::Reduced(view.index), attachments);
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
        let mut pass = recorder.render_pass(self.gpu, name, attachments);
        for view in views {
            pass.in_debug_group(view.label.as_deref(), |pass| self.paint_view(pass, view));
        }
    }

    /// The view that features have queued for: a twin draws that of another.
    fn owner<'v>(&'v self, view: &'v View) -> &'v View {
        match view.destination {
            Destination::Reduced(of) => &self.plan.views.views[of],
            _ => view,
        }
    }

    fn has_prepass(&self, view: &View) -> bool {
        let (owner, phases) = (self.owner(view), &self.plan.phases);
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
                self.draw_items(pass, self.owner(view), |phase| phase == Phase::Prepass);
            });
        }
        drop(pass);
        for view in views {
            let prepass = Prepass { view: self.owner(view), depth, origin: view.origin, size: view.size };
            self.features.installed.iter().for_each(|feature| feature.after_prepass(self.gpu, recorder, prepass));
        }
    }

    fn begin_view(&self, pass: &mut TrackedPass<'_>, view: &View) {
        pass.set_viewport(view.origin, view.size);
        self.resources.view_bindings.bind(pass, view);
    }

    fn paint_view(&mut self, pass: &mut TrackedPass<'_>, view: &View) {
        self.begin_view(pass, view);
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
        if let Backdrop::Stretched(drawn) = view.backdrop {
            let picture = self.twin_texture(view, view.format.color, 1);
            self.resources.backdrops.stretch.draw(self.gpu, pass, view, &picture, drawn);
        }
        self.resources.backdrops.draw(pass, view);
        pass.end_batch();

        // A twin draws its view's items up to the overlay, and leaves that to the view.
        let (is_twin, has_twin) =
            (self.owner(view).index != view.index, matches!(view.backdrop, Backdrop::Stretched(_)));
        self.draw_items(pass, self.owner(view), |phase| match phase {
            Phase::Prepass => false,
            Phase::Opaque | Phase::Transparent => !has_twin,
            Phase::Overlay => !is_twin,
        });
    }

    fn draw_items(&self, pass: &mut TrackedPass<'_>, view: &View, is_wanted: impl Fn(Phase) -> bool) {
        for run in self.plan.phases.runs(view.index) {
            let list = &self.plan.phases.lists[run.list];
            if !is_wanted(list.key.phase) {
                continue;
            }
            let batch =
                Batch { view, items: &list.items()[run.items.clone()], first: list.first + run.items.start as u32 };
            self.features.installed[list.key.feature].draw(list.key.draw_function, pass, batch);
            pass.end_batch();
        }
    }
}
