//! The render side of the GUI: a feature like any user's, which hands its pass to egui-wgpu.

use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex},
};

use egui_wgpu::{RendererOptions, ScreenDescriptor};
use framewright_protocol::WindowId;
use framewright_server::gpu::Deferred;

use super::{
    GuiPicture, GuiPictures, Layer,
    textures::{Change, Textures},
};
use crate::extension::{
    Batch, Feature, Phase, PhaseItem, Prepare, Queue, SortKey, Sorted, TrackedPass, View, ViewKind,
};

#[derive(Default)]
pub(crate) struct GuiFeature {
    pictures: Arc<GuiPictures>,
    /// Compiled ahead in a live target, for the next window that gets its first picture.
    spare: Option<Deferred<Mutex<Option<egui_wgpu::Renderer>>>>,
    uploaded: BTreeMap<(WindowId, Layer), (egui_wgpu::Renderer, Arc<Textures>)>,
    /// What this frame draws. An item's draw key is a place in this list.
    queued: Vec<((WindowId, Layer), Arc<GuiPicture>, ScreenDescriptor)>,
}

impl GuiFeature {
    fn draw(&self, pass: &mut TrackedPass<'_>, batch: Batch<'_>) {
        for item in batch.items {
            let (key, picture, screen) = &self.queued[item.draw_key as usize];
            self.uploaded[key].0.render(pass.raw(), &picture.primitives, screen);
        }
    }
}

fn new_renderer(device: &wgpu::Device, format: wgpu::TextureFormat) -> egui_wgpu::Renderer {
    egui_wgpu::Renderer::new(device, format, RendererOptions::default())
}

impl Feature for GuiFeature {
    type Data = GuiPictures;

    const VIEWS: &[ViewKind] = &[ViewKind::Gui];

    fn extract(&mut self, pictures: Arc<GuiPictures>) {
        self.pictures = pictures;
    }

    fn prepare(&mut self, frame: &mut Prepare<'_>) {
        self.uploaded.retain(|(window, _), _| frame.is_open(*window));
        if frame.is_live() && self.spare.is_none() {
            let format = frame.target_format();
            self.spare
                .insert(Deferred::new(move |device, _| Mutex::new(Some(new_renderer(device, format)))))
                .start(frame.gpu);
        }
    }

    fn draws_in(&self, kind: ViewKind) -> bool {
        kind == ViewKind::Gui && self.pictures.0.values().any(|picture| !picture.primitives.is_empty())
    }

    fn queue(&mut self, view: &View, queue: &mut Queue<'_, Self>) {
        let shown = self.pictures.0.iter().filter(|(_, picture)| !picture.primitives.is_empty());
        for (&key, picture) in shown.filter(|((window, _), _)| Some(*window) == view.window()) {
            let sort_key = SortKey::by_layer(f32::from(key.1 as u8), 0);
            let item = PhaseItem { sort_key, draw_key: self.queued.len() as u32 };
            let screen =
                ScreenDescriptor { size_in_pixels: view.size().into(), pixels_per_point: picture.pixels_per_point };
            self.queued.push((key, Arc::clone(picture), screen));
            queue.add(Phase::Overlay, Self::draw, item);
        }
    }

    /// Uploads wait until here, since only now is it known that a window is drawn, and at what size.
    fn phase_sort(&mut self, frame: &mut Prepare<'_>, _: Sorted<'_>) {
        let (device, queue, format) = (frame.gpu.device(), frame.gpu.queue(), frame.target_format());
        for (key, picture, screen) in &self.queued {
            let fresh = || {
                let spare = self.spare.take().and_then(|spare| spare.wait(frame.gpu).lock().ok()?.take());
                (spare.unwrap_or_else(|| new_renderer(device, format)), Arc::default())
            };
            let (egui, textures) = self.uploaded.entry(*key).or_insert_with(fresh);
            for change in picture.textures.changes_since(textures) {
                match change {
                    Change::Free(id) => egui.free_texture(&id),
                    Change::Upload(id, delta) => egui.update_texture(device, queue, id, delta),
                }
            }
            *textures = Arc::clone(&picture.textures);
            let callbacks = egui.update_buffers(device, queue, frame.recorder.encoder(), &picture.primitives, screen);
            if !callbacks.is_empty() {
                queue.submit(callbacks);
            }
        }
    }

    fn cleanup(&mut self) {
        self.queued.clear();
    }
}
