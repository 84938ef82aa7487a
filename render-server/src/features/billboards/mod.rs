//! Billboards: quads that a vertex shader turns to the camera.
//!
//! Where their order makes no difference, a set is one phase item and one draw. Otherwise each quad in sight is an item,
//! and is drawn through a list of their numbers.

mod set;

use std::{collections::BTreeMap, ops::Range};

use framewright_protocol::{Aabb, Blend, GpuError, ObjectKind, Quad};
use framewright_shaders::{BillboardShader, Blending, GpuQuadRun};
use glam::Vec3A;
use wgpu::ShaderStages;

use self::set::{Set, reach};
use super::{
    blend::{blend_state, blending},
    feature::{Batch, Feature, FeatureSetup, NoData, Prepare, Queue, Sorted},
    stand_ins::{DrawnIn, StandIns},
};
use crate::{
    gpu::{DepthState, Gpu, GrowingBuffer, Pipeline, PipelineDesc, QuadIndices, ShaderSource, TrackedPass, bindings},
    phase::{Phase, PhaseItem, SortKey},
    scene::{changed_slots, grown_to},
    view::{SHADOW_FORMAT, View},
};

/// Of bind groups 1 and 2.
struct Layouts {
    order: wgpu::BindGroupLayout,
    set: wgpu::BindGroupLayout,
}

/// What is only made once a scene has a set.
struct Shared {
    indices: QuadIndices,
    /// The number within its set of each of the frame's items.
    order: GrowingBuffer,
    order_group: wgpu::BindGroup,
}

impl Shared {
    fn new(frame: &mut Prepare<'_>, layouts: &Layouts) -> Self {
        let order = GrowingBuffer::new(frame.gpu, "quad order", wgpu::BufferUsages::STORAGE);
        let order_group = frame.gpu.bind_group("quad order", &layouts.order, &[order.binding()]);
        Self { indices: QuadIndices::new(frame.gpu, frame.recorder), order, order_group }
    }
}

impl Layouts {
    fn new(gpu: &Gpu) -> Self {
        let quads = (ShaderStages::VERTEX, bindings::STORAGE);
        let [texture, sampler] = [bindings::TEXTURE, bindings::SAMPLER].map(|ty| (ShaderStages::FRAGMENT, ty));
        Self {
            order: gpu.bind_group_layout("quad order", &[quads]),
            set: gpu.bind_group_layout("billboards", &[quads, texture, sampler]),
        }
    }

    /// For passes with colour, and for those with depth alone.
    fn pipelines(&self, setup: &FeatureSetup<'_>, shader: BillboardShader, blend: Blend) -> [Pipeline; 2] {
        let desc = PipelineDesc::new("billboards", ShaderSource::built_in(&[&shader.source()]))
            .with_bind_group(&self.order)
            .with_bind_group(&self.set)
            .with_immediates::<GpuQuadRun>("QuadRun")
            .with_depth(if blend == Blend::Replace { DepthState::OPAQUE } else { DepthState::TRANSPARENT });
        let colorless = PipelineDesc { fragment_entry: Some("holes"), ..desc.clone() };
        [PipelineDesc { blend: blend_state(blend), ..desc }, colorless].map(|desc| setup.pipeline(desc))
    }
}

#[derive(Default)]
pub(super) struct BillboardSets {
    layouts: Option<Layouts>,
    shared: Option<Shared>,
    /// By slot.
    sets: Vec<Option<Set>>,
    pipelines: BTreeMap<BillboardShader, [Pipeline; 2]>,
    /// The slots and bounds of the sets that one view sees.
    seen: Vec<(u32, Aabb)>,
    order: Vec<u32>,
}

impl BillboardSets {
    fn draw(&self, pass: &mut TrackedPass<'_>, view: &View, slot: u32, sorted: Option<Range<u32>>) {
        let (Some(shared), Some(set)) = (&self.shared, &self.sets[slot as usize]) else { return };
        let (Some(group), Some(pipelines)) = (set.bind_group(), self.pipelines.get(&set.shader())) else { return };
        let (source, is_sorted) = (&set.source, sorted.is_some());
        let Range { start: first, end } = sorted.unwrap_or(0..source.quads.len() as u32);
        pass.set_debug_group(set.label.as_deref());
        let stand_in = if source.is_lit { set.earlier } else { Some(BillboardShader::general(set.shader().blending)) };
        let (stand_in, kind) =
            (stand_in.and_then(|it| self.pipelines.get(&it)), usize::from(pass.format().color.is_none()));
        pass.set_either_pipeline(&pipelines[kind], &stand_in.unwrap_or(pipelines)[kind]);
        pass.set_bind_group(1, &shared.order_group, &[]);
        pass.set_bind_group(2, group, &[]);
        shared.indices.draw(pass, end - first, |per_instance| GpuQuadRun {
            origin: source.origin - view.uniform.anchor,
            softness: source.softness,
            frames: source.frames.as_vec2(),
            first,
            end,
            per_instance,
            is_sorted: is_sorted.into(),
            is_upright: source.is_upright.into(),
            has_texture: source.texture.is_some().into(),
            layers: source.mask.0,
            padding: [0; 3],
        });
    }

    /// Each item is a set.
    fn draw_sets(&self, pass: &mut TrackedPass<'_>, batch: Batch<'_>) {
        batch.items.iter().for_each(|item| self.draw(pass, batch.view, item.draw_key, None));
    }

    /// Each item is a quad, whose id is its number in its set.
    fn draw_quads(&self, pass: &mut TrackedPass<'_>, batch: Batch<'_>) {
        let (mut first, uploaded) = (batch.first, self.order.len() as u32);
        for neighbours in batch.items.chunk_by(|a, b| a.draw_key == b.draw_key) {
            let end = first + neighbours.len() as u32;
            self.draw(pass, batch.view, neighbours[0].draw_key, Some(first.min(uploaded)..end.min(uploaded)));
            first = end;
        }
    }
}

impl Feature for BillboardSets {
    type Data = NoData;

    const UPLOADS_ONCE: bool = true;

    fn reads_scene(&self) -> bool {
        self.sets.iter().flatten().any(|set| set.shader().is_soft)
    }

    fn add_stand_ins(&mut self, frame: &Prepare<'_>, stand_ins: &mut StandIns<'_>) {
        if stand_ins.custom.is_some() {
            return;
        }
        let layouts = self.layouts.get_or_insert_with(|| Layouts::new(frame.gpu));
        for blend in [Blend::Alpha, Blend::Add, Blend::Premultiplied, Blend::Multiply, Blend::Replace] {
            let shader = BillboardShader::general(blending(blend));
            let [color, depth] =
                self.pipelines.entry(shader).or_insert_with(|| layouts.pipelines(&frame.setup(), shader, blend));
            stand_ins.add(color, DrawnIn::Cameras);
            if blend == Blend::Replace {
                stand_ins.add(depth, DrawnIn::Only(SHADOW_FORMAT));
            }
        }
    }

    fn prepare(&mut self, frame: &mut Prepare<'_>) {
        let (scene, changes) = (frame.scene, frame.changes);
        if scene.billboards.is_empty() && self.sets.is_empty() {
            return;
        }
        let layouts = self.layouts.get_or_insert_with(|| Layouts::new(frame.gpu));
        self.shared.get_or_insert_with(|| Shared::new(frame, layouts));
        // Sets are few, so any new texture or name has them all looked at.
        let is_renamed = changes.names.iter().any(|naming| naming.kind == ObjectKind::Billboards);
        let others = if is_renamed || !frame.assets.textures.changed().is_empty() { self.sets.len() } else { 0 };
        for slot in changed_slots(changes, &changes.billboards, self.sets.len()).chain(0..others) {
            let known = grown_to(&mut self.sets, slot);
            let Some((_, source)) = scene.row(&scene.billboards, slot) else {
                *known = None;
                continue;
            };
            let set = known.get_or_insert_with(|| Set::new(frame.gpu));
            set.update(frame, slot, source, &layouts.set);
            let new = || layouts.pipelines(&frame.setup(), set.shader(), source.blend);
            let [color, _] = self.pipelines.entry(set.shader()).or_insert_with(new);
            // A set is often empty until the moment when it must be seen.
            frame.warm_up(color);
        }
    }

    fn queue(&mut self, view: &View, queue: &mut Queue<'_, Self>) {
        self.seen.clear();
        self.seen.extend((0..).zip(&self.sets).filter_map(|(slot, set)| Some((slot, set.as_ref()?.bounds_in(view)?))));
        let seen =
            || self.seen.iter().filter_map(|&(slot, bounds)| Some((slot, bounds, self.sets[slot as usize].as_ref()?)));
        // Glass hides what is drawn before it, so even what is only added has to be on the right side of that.
        let has_glass = queue.has_glass();
        let is_sorted = |set: &Set| match set.shader().blending {
            Blending::Replace => false,
            Blending::Alpha | Blending::Premultiplied => true,
            Blending::Add | Blending::Multiply => has_glass,
        };
        let takes_turns = seen().filter(|(.., set)| is_sorted(set)).nth(1).is_some();

        let (panes, eye) = (std::mem::take(&mut queue.phases.panes), view.uniform.eyes[0].position);

        for (slot, bounds, set) in seen() {
            let nearer = set.source.sort_offset;
            if set.shader().is_soft {
                queue.copy_depth();
            }
            if !is_sorted(set) {
                let (phase, sort_key) = match set.source.blend {
                    Blend::Replace => (Phase::Opaque, SortKey::by_state(u32::MAX, slot)),
                    _ => {
                        let key = SortKey::back_to_front(view.depth_of(bounds.center()) - nearer, slot);
                        let center = view.brought_nearer((bounds.center() - eye).into(), nearer);
                        (Phase::Transparent, panes.place(key, center, bounds.half_extents().length()))
                    }
                };
                queue.add(phase, Self::draw_sets, PhaseItem { sort_key, draw_key: slot });
                continue;
            }
            let (all, origin) = (&set.source.quads[..], set.source.origin);
            let emit = |quads: &[Quad], items: &mut Vec<PhaseItem>| {
                let first = (quads.as_ptr().addr() - all.as_ptr().addr()) / size_of::<Quad>();
                for (index, quad) in (first as u32..).zip(quads) {
                    let center = origin + quad.position;
                    if view.frustum.touches(Vec3A::from(center), reach(quad)) {
                        let depth = view.depth_of(center) - nearer;
                        let mut sort_key =
                            SortKey::back_to_front(if takes_turns { in_turn(depth, slot) } else { depth }, index);
                        if !panes.is_empty() {
                            sort_key = panes.place(
                                sort_key,
                                view.brought_nearer((center - eye).into(), nearer),
                                reach(quad).x,
                            );
                        }
                        items.push(PhaseItem { sort_key, draw_key: slot });
                    }
                }
            };
            queue.extend_parallel(Phase::Transparent, Self::draw_quads, all, all.len(), emit);
        }
        queue.phases.panes = panes;
    }

    fn phase_sort(&mut self, frame: &mut Prepare<'_>, sorted: Sorted<'_>) {
        let (Some(shared), Some(layouts)) = (&mut self.shared, &self.layouts) else { return };
        self.order.clear();
        sorted.lists().for_each(|items| self.order.extend(items.iter().map(|item| item.sort_key.id())));
        let most = shared.order.max_bytes() as usize / size_of::<u32>();
        if self.order.len() > most {
            self.order.truncate(most);
            let why = "some quads are not drawn, since those in sight of all views together would pass `Limits::max_storage_bytes`";
            frame.gpu.reports.gpu_error(GpuError::Limit(why.to_owned()));
        }
        if shared.order.fill(frame.gpu, frame.recorder, &self.order) {
            shared.order_group = frame.gpu.bind_group("quad order", &layouts.order, &[shared.order.binding()]);
        }
    }
}

/// Moves a depth by up to a part in 64, so that in each such slice the quads of one set are neighbours, and still in order.
/// Two clouds in one place then take a draw for each slice, and not one for each quad.
#[inline]
fn in_turn(depth: f32, slot: u32) -> f32 {
    const WITHIN_SLICE: u32 = (1 << 17) - 1;
    let bits = depth.to_bits();
    f32::from_bits(bits & !WITHIN_SLICE | (slot & 0xff) << 9 | (bits & WITHIN_SLICE) >> 8)
}
