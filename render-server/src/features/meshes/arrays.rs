//! Custom materials' texture arrays, put together on the GPU from textures that are already there.
//!
//! So a layer can come from any file, is edited like any texture, and is captured with no more ado.

use std::sync::{Arc, Weak};

use framewright_protocol::{GpuError, TextureHandle, slot_of};
use rustc_hash::FxHashMap;
use wgpu::{TextureFormat, TextureUsages};

use crate::{
    features::feature::Prepare,
    gpu::{Attachments, Charge, Gpu, MemoryKind, TextureShape, slice_view, whole_view},
    scene::GpuTexture,
};

pub(super) struct TextureArray {
    /// Each layer's slot, and what was in it when the array was made.
    layers: Vec<(usize, GpuTexture)>,
    view: wgpu::TextureView,
    _charge: Charge,
}

/// Materials with the same layers share an array.
#[derive(Default)]
pub(super) struct TextureArrays(FxHashMap<Vec<TextureHandle>, Weak<TextureArray>>);

impl TextureArrays {
    /// `handles` are resident.
    pub fn get(&mut self, frame: &mut Prepare<'_>, handles: &[TextureHandle]) -> Arc<TextureArray> {
        let assets = frame.assets;
        let resident = |slot| (slot, assets.textures.get(slot).unwrap_or(&assets.blank));
        let layers = || handles.iter().map(|&handle| resident(slot_of(handle)));
        let is_current =
            |array: &Arc<TextureArray>| array.layers.iter().zip(layers()).all(|((_, was), (_, is))| was == is);
        self.0.get(handles).and_then(Weak::upgrade).filter(is_current).unwrap_or_else(|| {
            let array = Arc::new(TextureArray::new(frame, layers().map(|(slot, it)| (slot, it.clone())).collect()));
            if self.0.len() == self.0.capacity() {
                // With room for as many again, sweeping costs each array a constant.
                self.0.retain(|_, known| known.strong_count() > 0);
                self.0.reserve(self.0.len());
            }
            self.0.insert(handles.to_vec(), Arc::downgrade(&array));
            array
        })
    }

    /// Copies the layers again whose texels have been edited.
    pub fn follow_edits(&self, frame: &mut Prepare<'_>) {
        let edited = frame.assets.textures.rewritten();
        for array in self.0.values().take_while(|_| !edited.is_empty()).filter_map(Weak::upgrade) {
            array.fill(frame, |slot| edited.contains(&slot));
        }
    }
}

impl TextureArray {
    fn new(frame: &mut Prepare<'_>, layers: Vec<(usize, GpuTexture)>) -> Self {
        let gpu = frame.gpu;
        let shape = shape_for(gpu, layers.iter().map(|(_, layer)| layer.shape()));
        let mut usage = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST;
        usage.set(TextureUsages::RENDER_ATTACHMENT, layers.iter().any(|(_, layer)| !fits(layer.shape(), shape)));
        let make = |device: &wgpu::Device| device.create_texture(&shape.descriptor("texture array", usage));
        let (texture, _charge) = gpu.memory.optional(MemoryKind::Textures, shape.bytes(), make).unwrap_or_else(|_| {
            let why =
                format!("a texture array of {} bytes is left blank, since the GPU has no room for it", shape.bytes());
            gpu.reports.gpu_error(GpuError::Limit(why));
            gpu.target("blank array", frame.assets.blank.shape().with_array_of(1), TextureUsages::TEXTURE_BINDING)
        });
        let array = Self { layers, view: whole_view(&texture, wgpu::TextureViewDimension::D2Array), _charge };
        array.fill(frame, |_| true);
        array
    }

    fn fill(&self, frame: &mut Prepare<'_>, is_stale: impl Fn(usize) -> bool) {
        let array = self.view.texture();
        let layers = (0..).zip(&self.layers).filter(|_| array.usage().contains(TextureUsages::COPY_DST));
        // What a camera draws has nothing in it yet at this point of a frame.
        for (index, (_, layer)) in layers.filter(|(_, (slot, layer))| is_stale(*slot) && layer.attachment.is_none()) {
            if fits(layer.shape(), TextureShape::of(array)) {
                frame.recorder.copy_into_layer(layer.texture(), array, index);
                continue;
            }
            for level in 0..array.mip_level_count() {
                let size = (TextureShape::of(array).size >> level).max_element().max(1);
                let nearest =
                    (layer.shape().size.max_element() / size).max(1).ilog2().min(layer.shape().mip_levels - 1);
                let (from, to) = (slice_view(layer.texture(), 0, nearest), slice_view(array, index, level));
                frame
                    .recorder
                    .blitter()
                    .stretch
                    .draw(&mut frame.recorder.pass(frame.gpu, Attachments::cleared(&to)), &from);
            }
        }
    }

    pub fn bindings(&self) -> [wgpu::BindingResource<'_>; 2] {
        [wgpu::BindingResource::TextureView(&self.view), wgpu::BindingResource::Sampler(&self.layers[0].1.sampler)]
    }

    pub fn slots(&self) -> impl Iterator<Item = usize> {
        self.layers.iter().map(|(slot, _)| *slot)
    }
}

fn fits(layer: TextureShape, array: TextureShape) -> bool {
    layer == TextureShape { layers: 1, ..array }
}

/// The shape of the first layer, in a format that can be drawn into if any has to be.
fn shape_for(gpu: &Gpu, layers: impl ExactSizeIterator<Item = TextureShape> + Clone) -> TextureShape {
    let first = layers.clone().next().expect("a scene refuses an empty array").with_array_of(layers.len() as u32);
    let has_one_format = layers.clone().all(|layer| layer.format == first.format);
    let can_copy = !gpu.caps.quirks.cannot_copy_blocks && layers.clone().all(|layer| fits(layer, first));
    let format = match first.format {
        format if has_one_format && (can_copy || !format.is_compressed()) => format,
        _ if layers.clone().all(|layer| layer.format.is_srgb()) => TextureFormat::Rgba8UnormSrgb,
        _ => TextureFormat::Rgba16Float,
    };
    TextureShape { format, ..first }
}
