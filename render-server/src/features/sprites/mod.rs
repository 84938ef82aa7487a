//! Sprites: resident on the GPU, and drawn by an index buffer that is their sorted order.
//!
//! Moving a sprite uploads 8 bytes. The order is only sorted again when a sprite comes, goes, or
//! changes its layer or texture.

mod pages;

use std::sync::Arc;

use framewright_protocol::{Row, Sprite, slot_of};
use framewright_shaders::{GpuSprite, SPRITE, SPRITE_ARRAY, SPRITE_SINGLE};
use glam::{Vec2, Vec4};
use pages::{PageId, Pages};

use super::feature::{Batch, Feature, FeatureSetup, NoData, Prepare, Queue};
use crate::{
    gpu::{DepthState, GrowingBuffer, Pipeline, PipelineDesc, ResidentTable, ShaderSource, TrackedPass, bindings},
    phase::{Phase, PhaseItem, SortKey, sort_items},
    scene::{changed_slots, grown_to},
    view::View,
};

const QUAD: [u32; 6] = [0, 2, 1, 1, 2, 3];

/// Neighbours in the order that can be drawn together.
struct Span {
    end: u32,
    /// `None` while their texture waits for its upload.
    page: Option<PageId>,
}

pub(super) struct Sprites {
    layout: wgpu::BindGroupLayout,
    bind_group: Option<wgpu::BindGroup>,
    /// For one texture, and for an array of them.
    pipelines: [Pipeline; 2],
    records: ResidentTable,
    positions: ResidentTable,
    pages: Pages,
    /// By slot. An item's id is its slot, and its draw key is its texture's row in [`Pages`].
    items: Vec<Option<PhaseItem>>,
    order: Arc<Vec<PhaseItem>>,
    indices: GrowingBuffer,
    spans: Vec<Span>,
    packed: Vec<GpuSprite>,
    quads: Vec<[u32; 6]>,
    sort_scratch: Vec<PhaseItem>,
}

impl Sprites {
    pub fn new(setup: &FeatureSetup<'_>) -> Self {
        let gpu = setup.gpu();
        let layout = gpu.bind_group_layout("sprites", &[(wgpu::ShaderStages::VERTEX, bindings::STORAGE); 3]);
        let pages = Pages::new(gpu);
        let pipeline = |(page_wgsl, page_layout): (&str, &wgpu::BindGroupLayout)| {
            setup.pipeline(PipelineDesc {
                bind_groups: vec![layout.clone(), page_layout.clone()],
                depth: DepthState::OVERLAY,
                blend: Some(wgpu::BlendState::ALPHA_BLENDING),
                ..PipelineDesc::new("sprites", ShaderSource::built_in(&[SPRITE, page_wgsl]))
            })
        };
        Self {
            pipelines: [(SPRITE_SINGLE, &pages.layouts[0]), (SPRITE_ARRAY, &pages.layouts[1])].map(pipeline),
            layout,
            bind_group: None,
            records: ResidentTable::new(gpu, "sprites"),
            positions: ResidentTable::new(gpu, "sprite positions"),
            pages,
            items: Vec::new(),
            order: Arc::default(),
            indices: GrowingBuffer::new(gpu, "sprite order", wgpu::BufferUsages::INDEX),
            spans: Vec::new(),
            packed: Vec::new(),
            quads: Vec::new(),
            sort_scratch: Vec::new(),
        }
    }

    /// Returns whether the order must be sorted again.
    fn note_changes(&mut self, frame: &Prepare<'_>) -> bool {
        let mut reordered = false;
        for slot in changed_slots(frame.changes, &frame.changes.sprites, self.items.len()) {
            let item = frame.scene.row(&frame.scene.sprites, slot).map(|(_, sprite)| {
                self.pages.want(texture_row(sprite));
                PhaseItem { sort_key: SortKey::by_layer(sprite.layer, slot as u32), draw_key: texture_row(sprite) }
            });
            reordered |= std::mem::replace(grown_to(&mut self.items, slot), item) != item;
        }
        reordered
    }

    fn sort(&mut self, frame: &mut Prepare<'_>) {
        let order = Arc::make_mut(&mut self.order);
        order.clear();
        order.extend(self.items.iter().flatten());
        sort_items(order, &mut self.sort_scratch, frame.workers);
        self.quads.clear();
        self.quads.extend(order.iter().map(|item| QUAD.map(|corner| 4 * item.sort_key.id() + corner)));
        self.indices.fill(frame.gpu, frame.recorder, &self.quads);
    }

    fn find_spans(&mut self) {
        self.spans.clear();
        for (end, item) in (1..).zip(self.order.iter()) {
            let page = self.pages.page_of(item.draw_key);
            match self.spans.last_mut() {
                Some(span)
                    if span.page == page || (page == Some(PageId::BLANK) && self.pages.is_always_seen(span.page)) =>
                {
                    span.end = end
                }
                Some(span) if span.page == Some(PageId::BLANK) && self.pages.is_always_seen(page) => {
                    *span = Span { end, page }
                }
                _ => self.spans.push(Span { end, page }),
            }
        }
    }

    fn draw(&self, pass: &mut TrackedPass<'_>, batch: Batch<'_>) {
        let Some(bind_group) = &self.bind_group else { return };
        let (mut start, end) = (batch.first, batch.first + batch.items.len() as u32);
        for span in &self.spans[self.spans.partition_point(|span| span.end <= start)..] {
            let sprites = start..span.end.min(end);
            if let Some((page, is_array)) = span.page.and_then(|page| self.pages.binding(page, batch.view)) {
                pass.set_pipeline(&self.pipelines[usize::from(is_array)]);
                pass.set_bind_group(1, bind_group, &[]);
                pass.set_bind_group(2, page, &[]);
                pass.set_index_buffer(&self.indices.buffer, wgpu::IndexFormat::Uint32);
                pass.draw_indexed(6 * sprites.start..6 * sprites.end, 0, 0..1);
            }
            start = sprites.end;
            if start == end {
                break;
            }
        }
    }
}

impl Feature for Sprites {
    type Data = NoData;

    fn prepare(&mut self, frame: &mut Prepare<'_>) {
        let reordered = self.note_changes(frame);
        let repaged = self.pages.prepare(frame);
        if reordered {
            self.sort(frame);
        }
        if reordered || repaged {
            self.find_spans();
        }
        if frame.formats.is_live && !self.order.is_empty() {
            // A second texture turns a page into an array, which must not leave its sprites undrawn.
            self.pipelines.iter().for_each(|pipeline| frame.warm_up(pipeline));
        }

        let (gpu, changes) = (frame.gpu, frame.changes);
        self.packed.clear();
        self.packed.extend(changes.sprites.values().map(pack));
        let positions = &changes.sprite_positions;
        let replaced = self.records.update(gpu, frame.recorder, frame.scatter, changes.sprites.ranges(), &self.packed)
            | self.positions.apply(gpu, frame.recorder, frame.scatter, positions);
        if replaced || repaged {
            let tables = [&self.records.rows, &self.positions.rows, &self.pages.table].map(GrowingBuffer::binding);
            self.bind_group = Some(gpu.bind_group("sprites", &self.layout, &tables));
        }
    }

    fn queue(&mut self, _: &View, queue: &mut Queue<'_, Self>) {
        if !self.order.is_empty() {
            queue.add_retained(Phase::Overlay, Self::draw, &self.order);
        }
    }
}

/// Row 0 stands for no texture.
fn texture_row(sprite: &Sprite) -> u32 {
    sprite.texture.map_or(0, |texture| slot_of(texture) as u32 + 1)
}

fn pack(row: &Row<Sprite>) -> GpuSprite {
    let Some(sprite) = row.as_ref().map(|entry| &entry.value) else { return GpuSprite::default() };
    GpuSprite {
        region: sprite
            .region
            .map_or(Vec4::new(0.0, 0.0, -1.0, -1.0), |region| Vec4::from((region.origin, region.size))),
        tint: sprite.tint.into(),
        size: sprite.size.unwrap_or(Vec2::NEG_ONE),
        anchor: sprite.anchor,
        rotation: Vec2::from_angle(sprite.rotation),
        mask: sprite.mask.0,
        texture_and_flips: texture_row(sprite) << 2 | u32::from(sprite.flip_y) << 1 | u32::from(sprite.flip_x),
    }
}
