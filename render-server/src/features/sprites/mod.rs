//! Sprites: resident on the GPU, and drawn through a list of slots that each view keeps sorted and patches in place.
//!
//! ```text
//! edits --> records, on the GPU
//!      \--> catalog and grid --> each view's visible sprites --> their order --> one draw for each run on a page
//! ```

mod atlas;
mod batch_keys;
mod catalog;
mod chains;
mod grid;
mod index;
mod list;
mod materials;
mod order;
mod page;
mod pages;
mod pipelines;
mod records;
mod rect;
mod sampling;
#[cfg(test)]
mod tests;
mod visible;
mod work;

use batch_keys::SpriteBlend;
use catalog::Catalog;
use framewright_protocol::{custom_shading, slot_of};
use framewright_shaders::{GpuSpriteRun, sprite};
use list::GpuSpriteList;
use materials::SpriteMaterials;
use page::{PageSource, SpritePage};
use pages::SpritePages;
use pipelines::{Filtered, Styled};
use records::{Records, SharedRows};
use rect::PlaneRect;
use sampling::Filtering;
use visible::{SpriteFilter, VisibleSprites};

use super::{
    feature::{Batch, Feature, FeatureSetup, NoData, Prepare, Queue, Sorted},
    stand_ins::StandIns,
};
use crate::{
    gpu::{Pipeline, QuadIndices, ShaderSource, TrackedPass, bindings},
    phase::Phase,
    view::{View, ViewKind},
};

/// A list is kept up to date for this many snapshots after its view was last drawn.
const IDLE_FRAMES: u32 = 60;
/// A texture that takes this many of a view's draws is worth a copy in an atlas, however large it is.
const MANY_DRAWS: usize = 4;

pub(super) struct Sprites {
    layout: wgpu::BindGroupLayout,
    plain: Filtered,
    /// Made when something first needs them.
    styled: Option<Styled>,
    materials: SpriteMaterials,
    /// It is made for the first sprite.
    quads: Option<QuadIndices>,
    records: Records,
    rows: SharedRows,
    pages: SpritePages,
    catalog: Catalog,
    per_view: Vec<VisibleSprites>,
    /// One for each of `per_view`.
    lists: Vec<GpuSpriteList>,
    lone_textures: Vec<usize>,
}

impl Sprites {
    pub fn new(setup: &FeatureSetup<'_>) -> Self {
        let gpu = setup.gpu();
        let layout = gpu.bind_group_layout("sprites", &[(wgpu::ShaderStages::VERTEX, bindings::STORAGE); 4]);
        let pages = SpritePages::new(gpu);
        Self {
            plain: Filtered::new(
                setup,
                &ShaderSource::built_in(&[sprite::PLAIN]),
                [&layout, &pages.layout],
                SpriteBlend::Over,
            ),
            styled: None,
            materials: SpriteMaterials::default(),
            rows: SharedRows::new(gpu),
            layout,
            quads: None,
            records: Records::new(gpu),
            pages,
            catalog: Catalog::default(),
            per_view: Vec::new(),
            lists: Vec::new(),
            lone_textures: Vec::new(),
        }
    }

    fn has_hud(&self) -> bool {
        self.catalog.in_hud > 0
    }

    /// One that no other view has in this frame, and if possible one that is already in the right place.
    fn list_for(&mut self, filter: SpriteFilter, seen: PlaneRect) -> usize {
        let is_free = |&index: &usize| self.per_view[index].filter == filter && self.lists[index].view.is_none();
        let best = (0..self.per_view.len()).filter(is_free).min_by_key(|&index| !self.per_view[index].rect.suits(seen));
        best.unwrap_or_else(|| {
            self.per_view.push(VisibleSprites::new(filter, self.catalog.index.entries.len()));
            self.lists.push(GpuSpriteList::default());
            self.lists.len() - 1
        })
    }

    fn drop_idle_lists(&mut self) {
        for index in (0..self.lists.len()).rev() {
            self.lists[index].idle_frames += 1;
            if self.lists[index].idle_frames > IDLE_FRAMES {
                self.lists.remove(index);
                self.per_view.remove(index);
            }
        }
    }

    /// Returns whether there was anything to upload.
    fn upload_lists(&mut self, frame: &mut Prepare<'_>) -> bool {
        let tables = [&self.records.sprites, &self.records.positions, &self.rows.table];
        let lists = self.lists.iter_mut().zip(&mut self.per_view);
        lists.fold(false, |any, (list, visible)| list.upload(frame, &mut visible.order, &self.layout, tables) | any)
    }

    fn share_what_splits_draws(&mut self, visible: usize) {
        let order = &self.per_view[visible].order;
        order.runs(0..order.places().len() as u32, |_, page| {
            if let Some(PageSource::Texture(slot)) = self.catalog.batch_keys.of(page).page.source() {
                self.lone_textures.push(slot);
            }
        });
        self.lone_textures.sort_unstable();
        let often = self.lone_textures.chunk_by(usize::eq).filter(|draws| draws.len() >= MANY_DRAWS);
        often.for_each(|draws| self.pages.share(draws[0]));
        self.lone_textures.clear();
    }

    fn ensure_styled(&mut self, frame: &Prepare<'_>) -> &Styled {
        let layouts = [&self.layout, &self.pages.layout];
        self.styled
            .get_or_insert_with(|| Styled::new(&frame.setup(), &ShaderSource::built_in(&[sprite::STYLED]), layouts))
    }

    fn shaded_by(&self, material: Option<usize>) -> Option<&Styled> {
        material.map_or(self.styled.as_ref(), |slot| Some(&self.materials.get(slot)?.pipelines))
    }

    /// The specialised pipeline, the general one and bind group 2 for a run of sprites, unless it is to be left out.
    fn state_for(&self, view: &View, page: SpritePage) -> Option<([&Pipeline; 2], &wgpu::BindGroup)> {
        let key = self.catalog.batch_keys.of(page);
        let (mut group, filtering) = self.pages.binding(key.page)?;
        if let Some(slot) = key.material {
            let textures = &self.materials.get(slot)?.textures;
            let can_show = view.target_texture.is_none_or(|target| !textures.contains(&target));
            group = self.materials.bind_group(page.key()?).filter(|_| can_show)?;
        }
        if view.kind() == ViewKind::SpriteId {
            return (key.blend != SpriteBlend::Multiply).then_some(([&self.shaded_by(key.material)?.ids; 2], group));
        }
        let styled = self.shaded_by(key.material).map(|styled| styled.get(key.blend));
        let specialised = if page.is_styled() { styled? } else { &self.plain }.get(filtering);
        Some(([specialised, styled.map_or(specialised, |styled| styled.get(Filtering::Any))], group))
    }

    fn draw(&self, pass: &mut TrackedPass<'_>, batch: Batch<'_>) {
        let Some(index) = self.lists.iter().position(|list| list.view == Some(batch.view.index)) else { return };
        let (Some(quads), Some(bind_group)) = (&self.quads, &self.lists[index].bind_group) else { return };
        pass.set_bind_group(1, bind_group, &[]);
        self.per_view[index].order.runs(batch.first..batch.first + batch.items.len() as u32, |places, page| {
            let Some(([specialised, general], texture)) = self.state_for(batch.view, page) else { return };
            pass.set_either_pipeline(specialised, general);
            pass.set_bind_group(2, texture, &[]);
            quads.draw(pass, places.len() as u32, |per_instance| GpuSpriteRun {
                first: places.start,
                end: places.end,
                per_instance,
            });
        });
    }
}

impl Feature for Sprites {
    type Data = NoData;

    const VIEWS: &[ViewKind] = &[ViewKind::Color, ViewKind::Hud, ViewKind::SpriteId];
    const UPLOADS_ONCE: bool = true;

    fn draws_in(&self, kind: ViewKind) -> bool {
        Self::VIEWS.contains(&kind) && (kind != ViewKind::Hud || self.has_hud())
    }

    fn add_stand_ins(&mut self, frame: &Prepare<'_>, stand_ins: &mut StandIns<'_>) {
        match stand_ins.custom.and_then(|(material, shader)| Some((custom_shading(material)?, shader))) {
            None => self.ensure_styled(frame).add_general(stand_ins),
            Some((custom, shader)) if shader.source.contains("SpritePixel") => {
                self.materials.describe(frame, custom, shader, &self.layout).2.add_general(stand_ins);
            }
            Some(_) => {}
        }
    }

    fn prepare(&mut self, frame: &mut Prepare<'_>) {
        let (scene, changes) = (frame.scene, frame.changes);
        if changes.is_full {
            self.catalog.clear();
            self.per_view.clear();
            self.lists.clear();
        }
        if scene.sprites.is_empty() && scene.sprite_styles.is_empty() && self.quads.is_none() {
            return;
        }
        self.quads.get_or_insert_with(|| QuadIndices::new(frame.gpu, frame.recorder));
        let shown = changes.sprites.values().filter_map(|row| row.as_ref()?.value.texture);
        shown.for_each(|texture| self.pages.want(slot_of(texture)));
        let have_moved = self.pages.prepare(frame, &mut self.rows, |slot, home| self.catalog.set_texture(slot, home));
        self.rows.follow_styles(frame);
        if self.records.prepare(frame) | std::mem::take(&mut self.rows.is_replaced) {
            self.lists.iter_mut().for_each(|list| list.bind_group = None);
        }
        self.drop_idle_lists();
        self.catalog.apply(scene, changes, &mut self.per_view);
        self.per_view.iter_mut().for_each(|visible| visible.settle(frame.workers));
        self.upload_lists(frame);

        self.materials.prepare(frame, &mut self.catalog, (&self.pages, have_moved), &self.layout);
        if self.catalog.has_styled {
            self.ensure_styled(frame);
        }
    }

    fn queue(&mut self, view: &View, queue: &mut Queue<'_, Self>) {
        if queue.scene.sprites.is_empty() {
            return;
        }
        let seen = PlaneRect::seen_by(view);
        let index = self.list_for(SpriteFilter::of(view), seen);
        let (visible, list) = (&mut self.per_view[index], &mut self.lists[index]);
        (list.view, list.idle_frames) = (Some(view.index), 0);
        visible.look_at(seen, &self.catalog.index, &queue.scene.sprite_positions, queue.workers);
        if visible.order.len() > 0 {
            queue.add_retained(Phase::Overlay, Self::draw, visible.order.places());
            self.share_what_splits_draws(index);
        }
    }

    fn phase_sort(&mut self, frame: &mut Prepare<'_>, sorted: Sorted<'_>) {
        if self.quads.is_some() && sorted.views.iter().any(|view| view.kind() == ViewKind::SpriteId) {
            self.ensure_styled(frame);
        }
        // These are uploaded once, so a pass that is refused must not take them with it.
        if self.upload_lists(frame) {
            frame.recorder.has_lost_uploads |= !frame.recorder.seal(frame.gpu);
        }
    }

    fn cleanup(&mut self) {
        self.lists.iter_mut().for_each(|list| list.view = None);
    }
}
