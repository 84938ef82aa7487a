//! Render's passes over views: a depth pre-pass if there is one, a backdrop, then each batch of phase items by its feature.
//!
//! A canvas is one pass, unless glass needs a copy of what has been drawn so far. The pass then ends, and another carries on.

use std::{cmp::Ordering, ops::Range};

use glam::UVec2;
use wgpu::{LoadOp, StoreOp};

use super::state::{Plan, Resources};
use crate::{
    features::{Batch, Features, Prepass},
    gpu::{
        Attachments, ColorAttachment, DEPTH_FORMAT, DepthAttachment, Gpu, PassFormat, Recorder, Scratch, TextureShape,
        TrackedPass,
    },
    phase::{Phase, SortKey},
    view::{Ambient, Backdrop, Behind, Canvas, Destination, SHADOW_FORMAT, View},
};

/// What a view has scratch textures of its own for.
#[derive(Clone, Copy)]
enum Use {
    Twin,
    /// Its canvas, where that cannot be read as it is.
    Canvas,
    Behind,
    Horizons,
    Ambient,
}

impl Use {
    /// The first two numbers are for whole canvases.
    fn number(self, view: &View) -> usize {
        2 + 8 * view.index + self as usize
    }
}

/// A point in the order of a view's items.
type Cue = (Phase, SortKey);

const fn start_of(phase: Phase) -> Cue {
    (phase, SortKey::by_state(0, 0))
}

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
        views.clone().filter(|view| view.has_ambient_occlusion()).for_each(|view| self.paint_ambient(recorder, view));
        let Some((color, glassy)) =
            attachments.color.zip(views.clone().find(|view| !self.plan.copies(view).is_empty()))
        else {
            let mut pass = recorder.render_pass(self.gpu, name, attachments);
            return views.for_each(|view| self.paint_part(&mut pass, view, 0));
        };
        let texture = color.view.texture();
        let format = attachments.format.color.unwrap_or(texture.format());
        let stand_in = || TextureShape::new(TextureShape::of(texture).size, format);
        if attachments.format.samples > 1 {
            let resolved = self.scratch.resized_view(self.gpu, stand_in(), Use::Canvas.number(glassy));
            self.paint_in_parts(recorder, name, views, attachments, &resolved);
        } else if texture.usage().contains(wgpu::TextureUsages::TEXTURE_BINDING) {
            self.paint_in_parts(recorder, name, views, attachments, color.view);
        } else {
            let drawn = self.scratch.resized_view(self.gpu, stand_in(), Use::Canvas.number(glassy));
            let instead = Attachments { color: Some(ColorAttachment { view: &drawn, ..color }), ..attachments };
            self.paint_in_parts(recorder, name, views, instead, &drawn);
            let format = PassFormat::color(format);
            recorder.blit(self.gpu, &drawn, Attachments { format, depth: None, ..attachments });
        }
    }

    /// Ends the pass for each copy. `readable` is the canvas itself, or what its samples are then resolved to.
    fn paint_in_parts<'v>(
        &mut self,
        recorder: &mut Recorder,
        name: &str,
        views: impl Iterator<Item = &'v View> + Clone,
        mut attachments: Attachments<'_>,
        readable: &wgpu::TextureView,
    ) {
        let plan = self.plan;
        let mut parts = views.flat_map(|view| (0..=plan.copies(view).len()).map(move |part| (view, part))).peekable();
        while let Some((view, part)) = parts.next() {
            if let Some(copy) = part.checked_sub(1).map(|copy| plan.copies(view)[copy]) {
                let behind = self.behind(view);
                self.resources.behind.take(self.gpu, recorder, view, readable, behind.texture(), copy.blur);
            }
            let is_last = parts.clone().all(|(_, part)| part == 0);
            let mut pass =
                recorder.render_pass(self.gpu, name, if is_last { attachments } else { attachments.kept(readable) });
            self.paint_part(&mut pass, view, part);
            while let Some((view, part)) = parts.next_if(|&(_, part)| part == 0) {
                self.paint_part(&mut pass, view, part);
            }
            attachments = attachments.resumed();
        }
    }

    /// As large as the view's owner, whatever a twin's scale.
    fn behind(&mut self, view: &View) -> wgpu::TextureView {
        let owner = self.plan.owner(view);
        self.scratch.resized_view(self.gpu, Behind::shape(owner.size), Use::Behind.number(owner))
    }

    /// The same for ambient occlusion.
    fn ambient_textures(&mut self, view: &View) -> [wgpu::TextureView; 3] {
        let owner = self.plan.owner(view);
        let [depth, horizons, blurred] = Ambient::shapes(owner.size);
        [(depth, Use::Horizons), (horizons, Use::Horizons), (blurred, Use::Ambient)]
            .map(|(shape, purpose)| self.scratch.resized_view(self.gpu, shape, purpose.number(owner)))
    }

    /// Draws the opaque phase once more, with depth alone, and works out its ambient occlusion.
    fn paint_ambient(&mut self, recorder: &mut Recorder, view: &View) {
        let textures = self.ambient_textures(view);
        let depth = Some(DepthAttachment::cleared(&textures[0], StoreOp::Store));
        let mut pass =
            recorder.render_pass(self.gpu, Ambient::NAME, Attachments { format: SHADOW_FORMAT, color: None, depth });
        self.resources.view_bindings.bind(&mut pass, view);
        pass.set_viewport(UVec2::ZERO, TextureShape::of(textures[0].texture()).size);
        self.draw_items(&mut pass, self.plan.owner(view), start_of(Phase::Opaque)..start_of(Phase::Transparent));
        drop(pass);
        self.resources.ambient.run(self.gpu, recorder, view, &textures);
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
                self.draw_items(
                    pass,
                    self.plan.owner(view),
                    start_of(Phase::Prepass)..(Phase::Prepass, SortKey::by_state(!0, !0)),
                );
            });
        }
        drop(pass);
        for view in views {
            let prepass = Prepass { view: self.plan.owner(view), depth, origin: view.origin, size: view.size };
            self.features.installed.iter().for_each(|feature| feature.after_prepass(self.gpu, recorder, prepass));
        }
    }

    fn begin_view(&self, pass: &mut TrackedPass<'_>, view: &View) {
        pass.set_viewport(view.origin, view.size);
        self.resources.view_bindings.bind(pass, view);
    }

    /// Draws what comes between two of a view's copies. The first part starts with its backdrop.
    fn paint_part(&mut self, pass: &mut TrackedPass<'_>, view: &View, part: usize) {
        let (owner, copies) = (self.plan.owner(view), self.plan.copies(view));
        // A twin draws its view's items up to the overlay, and leaves that to the view.
        let first =
            start_of(if matches!(view.backdrop, Backdrop::Stretched(_)) { Phase::Overlay } else { Phase::Opaque });
        let last = start_of(if owner.index == view.index { Phase::Prepass } else { Phase::Overlay });
        let cue = |copy: usize| copies.get(copy).map(|copy| (Phase::Transparent, copy.before));
        pass.in_debug_group(view.label.as_deref(), |pass| {
            self.begin_view(pass, view);
            let screen = match part {
                0 => view.has_ambient_occlusion().then(|| self.ambient_textures(view)).map(|[.., blurred]| blurred),
                _ => Some(self.behind(view)),
            };
            let Resources { view_bindings, lighting, .. } = self.resources;
            screen.iter().for_each(|screen| view_bindings.bind_with(self.gpu, pass, view, lighting, screen));
            if part == 0 {
                self.paint_backdrop(pass, view);
            }
            self.draw_items(pass, owner, part.checked_sub(1).and_then(cue).unwrap_or(first)..cue(part).unwrap_or(last));
        });
    }

    fn paint_backdrop(&mut self, pass: &mut TrackedPass<'_>, view: &View) {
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
    }

    fn draw_items(&self, pass: &mut TrackedPass<'_>, view: &View, cues: Range<Cue>) {
        for run in self.plan.phases.runs(view.index) {
            let list = &self.plan.phases.lists[run.list];
            let items = &list.items()[run.items.clone()];
            let [start, end] = [cues.start, cues.end].map(|(phase, key)| match list.key.phase.cmp(&phase) {
                Ordering::Less => items.len(),
                Ordering::Equal if (phase, key) != start_of(phase) => items.partition_point(|item| item.sort_key < key),
                _ => 0,
            });
            if start < end {
                let batch =
                    Batch { view, items: &items[start..end], first: list.first + (run.items.start + start) as u32 };
                self.features.installed[list.key.feature].draw(list.key.draw_function, pass, batch);
                pass.end_batch();
            }
        }
    }
}
