//! The passes that give shading a picture of the screen: ambient occlusion before the opaque phase, and copies after it.

use glam::UVec2;
use wgpu::StoreOp;

use super::{Painter, Use, items::start_of};
use crate::{
    gpu::{Attachments, ColorAttachment, DEPTH_FORMAT, DepthAttachment, PassFormat, Recorder, TextureShape},
    phase::{Copied, Phase},
    view::{Ambient, Behind, DepthCopier, SHADOW_FORMAT, Screen, View},
};

impl Painter<'_> {
    /// What the items of one of a view's parts read.
    pub(super) fn screen(&mut self, view: &View, part: usize) -> Screen {
        let mut screen = Screen::default();
        if part == 0 && view.has_ambient_occlusion() {
            let [.., blurred] = self.ambient_textures(view);
            screen.color = Some(blurred);
        }
        for copy in &self.plan.copies(view)[..part] {
            match copy.of {
                Copied::Depth { .. } => screen.depth = Some(self.depth_copy(view)),
                Copied::Color { .. } => screen.color = Some(self.behind(view)),
            }
        }
        screen
    }

    /// Paints a canvas in which `glassy` is the first view that needs a copy of its colour.
    pub(super) fn paint_with_glass<'v>(
        &mut self,
        recorder: &mut Recorder,
        name: &str,
        views: impl Iterator<Item = &'v View> + Clone,
        attachments: Attachments<'_>,
        glassy: &View,
    ) {
        let Some(color) = attachments.color else { return };
        let texture = color.view.texture();
        let format = attachments.format.color.unwrap_or(texture.format());
        let stand_in = || TextureShape::new(TextureShape::of(texture).size, format);
        if attachments.format.samples > 1 {
            let resolved = self.scratch.resized_view(self.gpu, stand_in(), Use::Canvas.number(glassy));
            self.paint_in_parts(recorder, name, views, attachments, Some(&resolved));
        } else if texture.usage().contains(wgpu::TextureUsages::TEXTURE_BINDING) {
            self.paint_in_parts(recorder, name, views, attachments, Some(color.view));
        } else {
            let drawn = self.scratch.resized_view(self.gpu, stand_in(), Use::Canvas.number(glassy));
            let instead = Attachments { color: Some(ColorAttachment { view: &drawn, ..color }), ..attachments };
            self.paint_in_parts(recorder, name, views, instead, Some(&drawn));
            let format = PassFormat::color(format);
            recorder.blit(self.gpu, &drawn, Attachments { format, depth: None, ..attachments });
        }
    }

    /// Ends the pass for each copy. `readable` is the canvas itself, or what its samples are then resolved to,
    /// if any copy is of colour.
    pub(super) fn paint_in_parts<'v>(
        &mut self,
        recorder: &mut Recorder,
        name: &str,
        views: impl Iterator<Item = &'v View> + Clone,
        mut attachments: Attachments<'_>,
        readable: Option<&wgpu::TextureView>,
    ) {
        let plan = self.plan;
        let mut parts = views.flat_map(|view| (0..=plan.copies(view).len()).map(move |part| (view, part))).peekable();
        while let Some((view, part)) = parts.next() {
            match (part.checked_sub(1).map(|copy| plan.copies(view)[copy].of), readable, attachments.depth) {
                (Some(Copied::Color { blur, changed }), Some(readable), _) => {
                    let behind = self.behind(view);
                    self.resources.behind.take(
                        self.gpu,
                        recorder,
                        view,
                        (readable, changed.corners()),
                        behind.texture(),
                        blur,
                    );
                }
                (Some(Copied::Depth { blur }), _, Some(depth)) => {
                    self.copy_depth(recorder, view, depth.view);
                    if let Some(blur) = blur {
                        let copy = self.depth_copy(view);
                        self.resources.behind.add_nearest_depths(self.gpu, recorder, view, copy.texture(), blur);
                    }
                }
                _ => {}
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

    /// The same for its depth.
    fn depth_copy(&mut self, view: &View) -> wgpu::TextureView {
        let owner = self.plan.owner(view);
        self.scratch.resized_view(self.gpu, DepthCopier::shape(owner.size), Use::Depth.number(owner))
    }

    fn copy_depth(&mut self, recorder: &mut Recorder, view: &View, depth: &wgpu::TextureView) {
        let (copy, copier, owner) = (self.depth_copy(view), &self.resources.depth_copier, self.plan.owner(view));
        if depth.texture().usage().contains(wgpu::TextureUsages::TEXTURE_BINDING) {
            return copier.take(self.gpu, recorder, view, (depth, view.origin), &copy);
        }
        // OpenGL cannot read a depth buffer that has several samples.
        let shape = TextureShape::new(owner.size, DEPTH_FORMAT);
        let redrawn = self.scratch.resized_view(self.gpu, shape, Use::Depth.number(owner));
        self.paint_opaque_depth(recorder, "depth copy", view, &redrawn, view.size);
        copier.take(self.gpu, recorder, view, (&redrawn, UVec2::ZERO), &copy);
    }

    /// The same for ambient occlusion.
    fn ambient_textures(&mut self, view: &View) -> [wgpu::TextureView; 3] {
        let owner = self.plan.owner(view);
        let [depth, horizons, blurred] = Ambient::shapes(owner.size);
        [(depth, Use::Horizons), (horizons, Use::Horizons), (blurred, Use::Ambient)]
            .map(|(shape, purpose)| self.scratch.resized_view(self.gpu, shape, purpose.number(owner)))
    }

    pub(super) fn paint_ambient(&mut self, recorder: &mut Recorder, view: &View) {
        let textures = self.ambient_textures(view);
        self.paint_opaque_depth(
            recorder,
            Ambient::NAME,
            view,
            &textures[0],
            TextureShape::of(textures[0].texture()).size,
        );
        self.resources.ambient.run(self.gpu, recorder, view, &textures);
    }

    /// Draws the opaque phase once more, with depth alone, into a corner of this `size`.
    fn paint_opaque_depth(
        &self,
        recorder: &mut Recorder,
        name: &str,
        view: &View,
        depth: &wgpu::TextureView,
        size: UVec2,
    ) {
        let depth = Some(DepthAttachment::cleared(depth, StoreOp::Store));
        let mut pass = recorder.render_pass(self.gpu, name, Attachments { format: SHADOW_FORMAT, color: None, depth });
        self.resources.view_bindings.bind(&mut pass, view);
        pass.set_viewport(UVec2::ZERO, size);
        self.draw_items(&mut pass, self.plan.owner(view), start_of(Phase::Opaque)..start_of(Phase::Transparent));
    }
}
