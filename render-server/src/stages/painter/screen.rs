//! The passes that give shading a picture of the screen: ambient occlusion before the opaque phase, and copies for glass.

use glam::UVec2;
use wgpu::StoreOp;

use super::{Painter, Use, items::start_of};
use crate::{
    gpu::{Attachments, ColorAttachment, DepthAttachment, PassFormat, Recorder, TextureShape},
    phase::Phase,
    view::{Ambient, Behind, SHADOW_FORMAT, View},
};

impl Painter<'_> {
    /// What the items of one of a view's parts read, if anything.
    pub(super) fn screen(&mut self, view: &View, part: usize) -> Option<wgpu::TextureView> {
        match part {
            0 => view.has_ambient_occlusion().then(|| self.ambient_textures(view)).map(|[.., blurred]| blurred),
            _ => Some(self.behind(view)),
        }
    }

    /// Paints a canvas in which `glassy` is the first view that needs a copy.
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
    pub(super) fn paint_ambient(&mut self, recorder: &mut Recorder, view: &View) {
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
}
