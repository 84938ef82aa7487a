//! Instances of meshes.
//!
//! ```text
//! instances --> list ------------> cull ---------------------------------> draws
//!               retained, and      GPU: opaque; frustum and occlusion      one multi-draw for each material
//!               patched in place   CPU: blended, or all; frustum           one instanced draw for each run
//! ```

mod arrays;
mod casters;
mod cull;
mod cut_outs;
mod debug;
mod details;
mod factors;
mod general;
mod list;
mod materials;
mod pipelines;
mod poses;
mod properties;
mod receivers;
mod silhouettes;
mod skinning;
mod variants;

use std::{cell::RefCell, ops::Range};

use framewright_protocol::{GpuError, Material, Mesh};
use framewright_shaders::SceneTraits;

pub use self::cull::Culling;
pub(super) use self::materials::have_same_pipelines;
use self::{
    casters::Casters,
    cull::{Culler, DrawFunctions, run_of},
    cut_outs::CutOutEdges,
    debug::DebugViews,
    details::Details,
    general::General,
    list::{Draw, DrawList},
    materials::{MeshMaterial, MeshMaterials},
    pipelines::{MeshPass, OTHER_ATTRIBUTES, POSITIONS, SLOTS, UserShader, VariantKey},
    poses::Poses,
    receivers::{Instances, Receivers},
    skinning::Skinning,
    variants::Variants,
};
use super::{
    feature::{self, Batch, Feature, FeatureSetup, NoData, Prepare, Prepass, Queue, Sorted},
    stand_ins::{DrawnIn, StandIns},
};
use crate::{
    gpu::{
        COLOR_TEXTURE_FORMAT, DEPTH_FORMAT, Gpu, GrowingBuffer, PassFormat, Pipeline, Recorder, ResidentTable,
        TrackedPass, bindings,
    },
    phase::{Phase, PhaseItem},
    scene::attributes_of,
    view::{ChangedCasters, IDS, SHADOW_FORMAT, View, ViewKind},
};

/// With fewer runs than this, a bundle saves too little.
const MIN_RUNS_FOR_BUNDLE: usize = 16;
/// A bundle has the runs that start within so many positions. An edit moves few, so the other bundles stay.
const BUNDLE_POSITIONS: u32 = 256;

pub(super) struct Meshes {
    use_bundles: Option<bool>,
    transforms: ResidentTable,
    poses: Poses,
    details: Details,
    skinning: Skinning,
    materials: MeshMaterials,
    variants: Variants,
    list: DrawList,
    culler: Culler,
    receivers: RefCell<Receivers>,
    casters: Casters,
    cut_out_edges: CutOutEdges,
    debug: DebugViews,
    /// Only kept for its capacity.
    outlined: Vec<PhaseItem>,
    has_outlines: bool,
    instance_layout: wgpu::BindGroupLayout,
    /// With the buffers that it was made from.
    instance_group: Option<(wgpu::BindGroup, [wgpu::Buffer; 4])>,
    /// The slots of the instances that were culled on the CPU, in drawing order.
    visible: GrowingBuffer,
    visible_slots: Vec<u32>,
}

fn instance_layout(gpu: &Gpu) -> wgpu::BindGroupLayout {
    gpu.bind_group_layout("instances", &[(wgpu::ShaderStages::VERTEX, bindings::STORAGE); 4])
}

/// The pipeline of a plain lit mesh, to try a driver with.
pub(crate) fn probe_pipeline(&FeatureSetup { gpu, view_layout }: &FeatureSetup<'_>) -> (Pipeline, PassFormat) {
    let (material, mesh) = (Material::default(), Mesh::cube(1.0));
    let (properties, layout) = MeshMaterials::default().needs(gpu, &Default::default(), &material);
    let key = VariantKey::new(&properties, attributes_of(&mesh), mesh.topology, false);
    let layouts = [view_layout.clone(), instance_layout(gpu), layout];
    let [color, ..] =
        pipelines::describe(&key, &layouts, None, SceneTraits { environment: true, ..Default::default() });
    (gpu.pipeline(color), PassFormat { depth: Some(DEPTH_FORMAT), ..PassFormat::color(COLOR_TEXTURE_FORMAT) })
}

impl Meshes {
    pub fn new(setup: &FeatureSetup<'_>, culling: Culling, use_bundles: Option<bool>) -> Self {
        let gpu = setup.gpu();
        let instance_layout = instance_layout(gpu);
        Self {
            use_bundles,
            transforms: ResidentTable::new(gpu, "transforms"),
            poses: Poses::new(gpu),
            details: Details::new(gpu),
            skinning: Skinning::default(),
            materials: MeshMaterials::default(),
            variants: Variants::new(&instance_layout),
            list: DrawList::default(),
            culler: Culler::new(gpu, culling),
            receivers: RefCell::default(),
            casters: Casters::default(),
            cut_out_edges: CutOutEdges::new(setup),
            debug: DebugViews::default(),
            outlined: Vec::new(),
            has_outlines: false,
            instance_layout,
            instance_group: None,
            visible: GrowingBuffer::new(gpu, "visible instances", wgpu::BufferUsages::VERTEX),
            visible_slots: Vec::new(),
        }
    }

    fn bind_instances(&mut self, frame: &Prepare<'_>) {
        let tables = [&self.transforms.rows, &self.details.table.rows, &self.poses.table.rows, &frame.assets.morphs];
        if self.instance_group.as_ref().is_none_or(|(_, known)| !known.iter().eq(tables.map(|table| &table.buffer))) {
            let group = frame.gpu.bind_group("instances", &self.instance_layout, &tables.map(GrowingBuffer::binding));
            self.instance_group = Some((group, tables.map(|table| table.buffer.clone())));
        }
    }

    /// `None` if the view must not make the draw.
    fn material_in(&self, view: &View, draw: &Draw) -> Option<&MeshMaterial> {
        self.materials.get(draw.material()).filter(|it| !view.target_texture.is_some_and(|target| it.shows(target)))
    }

    /// Sets everything that a draw needs but its instances. Returns `false` if the view must not make it.
    fn set_state(&self, pass: &mut TrackedPass<'_>, view: &View, purpose: MeshPass, draw: &Draw) -> bool {
        let Some(material) = self.material_in(view, draw) else { return false };
        pass.set_debug_group(material.label.as_deref());
        let (id, specialised) = (draw.variant, self.variants.pipeline(draw.variant, purpose));
        if pass.try_pipeline(specialised) {
            pass.set_bind_group(2, &material.bind_group, &[]);
        } else if let Some((general, pipeline)) = self.variants.general_pipeline(id, purpose)
            && General::can_bind(pass.gpu, &draw.buffers)
            && pass.try_pipeline(pipeline)
        {
            general.bind(pass, (id, self.variants.key(id), self.variants.traits(id)), material, &draw.buffers);
        } else {
            pass.require_pipeline(specialised);
            pass.set_bind_group(2, &material.bind_group, &[]);
        }
        self.set_geometry(pass, draw);
        true
    }

    fn set_geometry(&self, pass: &mut TrackedPass<'_>, draw: &Draw) {
        self.instance_group.iter().for_each(|(instances, _)| pass.set_bind_group(1, instances, &[]));
        pass.set_vertex_buffer(POSITIONS, &draw.buffers.vertices, 0);
        if let Some(offset) = draw.buffers.other_attributes() {
            pass.set_vertex_buffer(OTHER_ATTRIBUTES, &draw.buffers.vertices, offset);
        }
        pass.set_index_buffer(&draw.buffers.indices, wgpu::IndexFormat::Uint32);
    }

    /// Whether a pre-pass would leave just the depth that the colour pass will. Any other would be a hole in the picture.
    fn can_occlude_now(&self, pass: &TrackedPass<'_>, view: &View, draw: &Draw) -> bool {
        let pipeline = |purpose| self.variants.pipeline(draw.variant, purpose);
        draw.can_occlude
            && pass.is_current(pipeline(MeshPass::Color), view.format)
            && pass.is_current(pipeline(MeshPass::Prepass), pass.format())
    }

    fn bundled(&self, pass: &mut TrackedPass<'_>, is_faster: bool, draw: impl FnOnce(&mut TrackedPass<'_>)) {
        if self.use_bundles.unwrap_or(is_faster) { pass.bundle(draw) } else { draw(pass) }
    }

    /// Each item is a run, whose instances the GPU has culled.
    fn draw_runs(&self, pass: &mut TrackedPass<'_>, batch: Batch<'_>, are_occluders: bool) {
        let Some(culled) = self.culler.output(batch.view) else { return };
        let purpose = purpose_of(batch.view, pass);
        // A bundle saves wgpu's checks of each change of state, but has no multi-draw.
        let draws = || batch.items.iter().map(|item| run_of(item).len()).sum::<usize>();
        let is_faster = batch.items.len() >= MIN_RUNS_FOR_BUNDLE && draws() <= 2 * batch.items.len();
        let bundle_of = |item: &PhaseItem| run_of(item).start / BUNDLE_POSITIONS;
        for items in batch.items.chunk_by(|a, b| bundle_of(a) == bundle_of(b)) {
            self.bundled(pass, is_faster, |pass| {
                for run in items.iter().map(run_of) {
                    if let Some(first) = self.list.draw_at(run.start)
                        && (!are_occluders || self.can_occlude_now(pass, batch.view, first))
                        && self.set_state(pass, batch.view, purpose, first)
                    {
                        pass.set_vertex_buffer(SLOTS, culled.slots(), 0);
                        culled.draw(pass, run);
                    }
                }
            });
        }
    }

    /// Each run of neighbouring items that have one draw, as a range of `visible`.
    fn instanced<'a>(&'a self, batch: Batch<'a>) -> impl Iterator<Item = (&'a Draw, Range<u32>)> {
        let (mut end, uploaded) = (batch.first, self.visible_slots.len() as u32);
        batch.items.chunk_by(|a, b| a.draw_key == b.draw_key).filter_map(move |neighbours| {
            let first = end;
            end += neighbours.len() as u32;
            Some((self.list.draw(neighbours[0].draw_key)?, first.min(uploaded)..end.min(uploaded)))
        })
    }

    /// Each item is an instance. Neighbours with one draw become one instanced draw.
    fn draw_instances(&self, pass: &mut TrackedPass<'_>, batch: Batch<'_>, are_occluders: bool) {
        let (view, purpose) = (batch.view, purpose_of(batch.view, pass));
        let joins_materials = matches!(purpose, MeshPass::Shadow | MeshPass::Prepass) && view.ignores_solid_materials();
        let mut current = None;
        for (draw, instances) in self.instanced(batch) {
            let is_set = |it| draw.shares_state_with(it) || (joins_materials && draw.shares_depth_state_with(it));
            let is_drawn = |pass: &_| !are_occluders || self.can_occlude_now(pass, view, draw);
            if current.is_some_and(is_set) || (is_drawn(pass) && self.set_state(pass, view, purpose, draw)) {
                current = Some(draw);
                pass.set_vertex_buffer(SLOTS, &self.visible.buffer, 0);
                pass.mark(draw.label.as_deref());
                pass.draw_indexed(draw.indices.clone(), 0, instances);
            }
        }
    }
}

fn purpose_of(view: &View, pass: &TrackedPass<'_>) -> MeshPass {
    match view.kind() {
        ViewKind::Shadow => MeshPass::Shadow,
        _ if pass.format() == IDS => MeshPass::ObjectId,
        ViewKind::Color if pass.format().color.is_none() => MeshPass::Prepass,
        _ => MeshPass::Color,
    }
}

impl Feature for Meshes {
    type Data = NoData;

    const VIEWS: &[ViewKind] = &[ViewKind::Color, ViewKind::Shadow, ViewKind::ObjectId];
    const UPLOADS_ONCE: bool = true;

    fn look_ahead(&mut self, frame: &Prepare<'_>) {
        let scene = frame.scene;
        self.variants.look_ahead(frame);
        for &pair in frame.snapshot.warm_up.iter().flat_map(|parts| &*parts.pairs) {
            if let Some((mesh, material)) = scene.get(&scene.meshes, pair.0).zip(scene.get(&scene.materials, pair.1)) {
                let (properties, layout) = self.materials.needs(frame.gpu, scene, material);
                let key = VariantKey::new(&properties, attributes_of(mesh), mesh.topology, false);
                self.variants.ensure(frame, &key, &layout).into_iter().for_each(|id| self.variants.warm_up(pair, id));
            }
        }
    }

    fn add_stand_ins(&mut self, frame: &Prepare<'_>, stand_ins: &mut StandIns<'_>) {
        let Some(general) = &self.variants.general else { return };
        let (material, shader) = match stand_ins.custom {
            Some((material, shader)) if shader.source.contains("Surface") => (material, Some(shader)),
            Some(_) => return,
            None => (&Material::default(), None),
        };
        let (properties, layout) = self.materials.needs(frame.gpu, frame.scene, material);
        let (layouts, mut keys) = ([frame.view_layout, &self.instance_layout, &layout].map(Clone::clone), Vec::new());
        for &topology in stand_ins.topologies {
            match shader {
                Some(_) => keys.push(VariantKey::new(&properties, [true; _], topology, false)),
                None => keys.extend(General::standard_keys(topology)),
            }
        }
        for key in keys {
            let user_shader = shader.map(|shader| UserShader::new(shader, &key));
            let [color, shadow, ids, depth] = general.pipelines(frame.gpu, &key, &layouts, user_shader.as_ref());
            stand_ins.add(&color, DrawnIn::Cameras);
            stand_ins.add(&ids, DrawnIn::Only(IDS));
            if !key.is_sorted() {
                [shadow, depth].iter().for_each(|pipeline| stand_ins.add(pipeline, DrawnIn::Only(SHADOW_FORMAT)));
            }
        }
        if shader.is_none() {
            stand_ins.add(&self.cut_out_edges.0, DrawnIn::Cameras);
        }
    }

    fn prepare(&mut self, frame: &mut Prepare<'_>) {
        let note = |first, transforms: &[_]| self.list.note_transforms(first, transforms);
        self.transforms.apply_and(frame.gpu, frame.recorder, frame.scatter, &frame.changes.transforms, note);
        self.materials.prepare(frame);
        self.variants.begin_frame(frame);
        self.list.update(frame, &self.materials, &mut self.variants);
        self.variants.end_frame(frame);
        self.poses.prepare(frame, &self.list);
        self.details.prepare(frame, &self.poses);
        self.culler.prepare(frame, &self.list);
        self.receivers.get_mut().note(frame.changes, &self.list, frame.formats.traits.shadows);
        self.casters.note(frame, &self.list, &self.materials, &self.poses);
        self.debug.prepare(frame);
        self.has_outlines = frame.scene.outlines.iter().any(Option::is_some);
        silhouettes::check(frame);
    }

    fn changed_casters(&self, changed: &mut ChangedCasters<'_>) {
        changed.maps.disturb(&self.casters.moved);
    }

    fn add_receivers(&self, feature::Receivers { scene, assets, outlook, depths }: &mut feature::Receivers<'_>) {
        let instances = Instances { scene, assets, materials: &self.materials, poses: &self.poses };
        *depths = depths.union(self.receivers.borrow_mut().depths(instances, outlook));
    }

    fn reads_scene(&self) -> bool {
        self.list.reads_scene() || self.has_outlines
    }

    fn queue(&mut self, view: &View, queue: &mut Queue<'_, Self>) {
        let draw = DrawFunctions::<Self> {
            prepass_runs: |meshes, pass, batch| meshes.draw_runs(pass, batch, true),
            runs: |meshes, pass, batch| meshes.draw_runs(pass, batch, false),
            // These commands change whenever something comes into sight or leaves it.
            opaque: |meshes, pass, batch| meshes.bundled(pass, false, |pass| meshes.draw_instances(pass, batch, false)),
            prepass: |meshes, pass, batch| meshes.draw_instances(pass, batch, true),
            blended: |meshes, pass, batch| meshes.draw_instances(pass, batch, false),
        };
        self.culler.queue(view, &self.list, &self.poses, queue, draw);
        if CutOutEdges::matter_in(view) && self.list.opaque_runs().any(|(_, first)| first.is_shaped_by_material) {
            queue.add(Phase::Opaque, |meshes, pass, _| meshes.cut_out_edges.draw(pass), CutOutEdges::ITEM);
        }
        self.culler.queue_copies(view, &self.list, &self.poses, &self.materials, queue);
        if view.kind() == ViewKind::Color {
            let cpu = self.culler.on_cpu(view, queue.scene, &self.list, &self.poses);
            let draw =
                |meshes: &Self, pass: &mut TrackedPass<'_>, batch: Batch<'_>| meshes.draw_instances(pass, batch, false);
            silhouettes::queue(&cpu, queue, draw, &mut self.outlined);
            view.switches.debug_view.into_iter().for_each(|shown| self.queue_debug_view(view, shown, queue));
        }
    }

    fn phase_sort(&mut self, frame: &mut Prepare<'_>, sorted: Sorted<'_>) {
        self.visible_slots.clear();
        sorted.lists().for_each(|items| self.visible_slots.extend(items.iter().map(|item| item.sort_key.id())));
        let max_slots = self.visible.max_bytes() as usize / size_of::<u32>();
        if self.visible_slots.len() > max_slots {
            self.visible_slots.truncate(max_slots);
            let why = "some instances are not drawn, since those in sight of all views together would pass `Limits::max_buffer_bytes`";
            frame.gpu.reports.gpu_error(GpuError::Limit(why.to_owned()));
        }
        self.visible.fill(frame.gpu, frame.recorder, &self.visible_slots);
        self.upload_edges(frame);

        let (meshes, seen) =
            (&frame.assets.meshes, self.culler.seen_twice(sorted.views, frame.scene, &self.list, &self.poses));
        self.skinning.run(
            frame,
            &mut self.poses,
            seen.filter_map(|(slot, draw)| Some((slot, meshes.get(draw.mesh())?))),
        );
        self.bind_instances(frame);
        let instances = [&self.transforms.rows, &self.details.table.rows, &self.poses.table.rows];
        self.culler.dispatch(frame, sorted.views, instances);
    }

    fn before_lamp_map(&self, gpu: &Gpu, recorder: &mut Recorder, view: &View) {
        self.culler.before_lamp_map(gpu, recorder, view);
    }

    fn after_prepass(&self, gpu: &Gpu, recorder: &mut Recorder, prepass: Prepass<'_>) {
        self.culler.after_prepass(gpu, recorder, prepass);
    }

    fn cleanup(&mut self) {
        self.variants.general.iter_mut().for_each(General::end_frame);
    }
}
