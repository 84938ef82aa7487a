//! The render side of the GUI: a feature like any user's, which hands its pass to egui-wgpu.

use std::sync::Arc;

use egui_wgpu::{RendererOptions, ScreenDescriptor};

use super::{
    Picture,
    textures::{Change, Textures},
};
use crate::extension::{
    Batch, Feature, Phase, PhaseItem, Prepare, Queue, SortKey, Sorted, TrackedPass, View, ViewKind,
};

#[derive(Default)]
pub(crate) struct Painter {
    picture: Arc<Picture>,
    /// Made for the first picture, so that a program with no GUI pays nothing.
    egui: Option<egui_wgpu::Renderer>,
    uploaded: Arc<Textures>,
    /// Set in the frames that draw something.
    screen: Option<ScreenDescriptor>,
}

impl Painter {
    fn draw(&self, pass: &mut TrackedPass<'_>, _: Batch<'_>) {
        if let (Some(egui), Some(screen)) = (&self.egui, &self.screen) {
            egui.render(pass.raw(), &self.picture.primitives, screen);
        }
    }
}

impl Feature for Painter {
    type Data = Picture;

    const VIEWS: &[ViewKind] = &[ViewKind::Gui];

    fn extract(&mut self, picture: Arc<Picture>) {
        self.picture = picture;
    }

    fn queue(&mut self, view: &View, queue: &mut Queue<'_, Self>) {
        if !self.picture.primitives.is_empty() {
            let pixels_per_point = self.picture.pixels_per_point;
            self.screen = Some(ScreenDescriptor { size_in_pixels: view.size().into(), pixels_per_point });
            queue.add(Phase::Overlay, Self::draw, PhaseItem { sort_key: SortKey::by_layer(0.0, 0), draw_key: 0 });
        }
    }

    /// Uploads wait until here, since only now is it known that the frame is drawn, and at what size.
    fn phase_sort(&mut self, frame: &mut Prepare<'_>, _: Sorted<'_>) {
        let Some(screen) = &self.screen else { return };
        let (device, queue, format) = (frame.gpu.device(), frame.gpu.queue(), frame.target_format());
        let egui =
            self.egui.get_or_insert_with(|| egui_wgpu::Renderer::new(device, format, RendererOptions::default()));
        for change in self.picture.textures.changes_since(&self.uploaded) {
            match change {
                Change::Free(id) => egui.free_texture(&id),
                Change::Upload(id, delta) => egui.update_texture(device, queue, id, delta),
            }
        }
        self.uploaded = Arc::clone(&self.picture.textures);
        let callbacks = egui.update_buffers(device, queue, frame.recorder.encoder(), &self.picture.primitives, screen);
        if !callbacks.is_empty() {
            queue.submit(callbacks);
        }
    }

    fn cleanup(&mut self) {
        self.screen = None;
    }
}
