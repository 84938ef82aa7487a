//! One view's order on the GPU: a slot for each place.

use super::order::{SpriteOrder, is_gap};
use crate::{features::feature::Prepare, gpu::ResidentTable};

/// What the shader finds in a gap.
const NO_SPRITE: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct GpuSpriteList {
    /// The index of the view that draws it in this frame.
    pub view: Option<usize>,
    pub idle_frames: u32,
    pub bind_group: Option<wgpu::BindGroup>,
    table: Option<ResidentTable>,
    slots: Vec<u32>,
}

impl GpuSpriteList {
    /// Uploads the stale places, and binds the list after the `shared` tables. Returns whether there were any.
    pub fn upload(
        &mut self,
        frame: &mut Prepare<'_>,
        order: &mut SpriteOrder,
        layout: &wgpu::BindGroupLayout,
        shared: [&ResidentTable; 3],
    ) -> bool {
        let table = self.table.get_or_insert_with(|| ResidentTable::new(frame.gpu, "sprite order"));
        self.slots.clear();
        for places in &order.stale {
            let items = &order.places()[places.start as usize..places.end as usize];
            self.slots.extend(items.iter().map(|item| if is_gap(item) { NO_SPRITE } else { item.sort_key.id() }));
        }
        if table.update(frame.gpu, frame.recorder, frame.scatter, &order.stale, &self.slots) {
            self.bind_group = None;
        }
        order.stale.clear();
        self.bind_group.get_or_insert_with(|| {
            let [sprites, positions, textures] = shared.map(|table| table.rows.binding());
            frame.gpu.bind_group("sprites", layout, &[sprites, positions, textures, table.rows.binding()])
        });
        !self.slots.is_empty()
    }
}
