//! A camera's debug views: its meshes once more, in false colours. Nothing here is made before a camera asks for one.

use framewright_protocol::{Background, DebugView, Mesh, Topology};
use framewright_shaders::{FULLSCREEN, OPAQUE};
use rustc_hash::FxHashMap;

use super::{
    Meshes,
    list::{Class, Draw},
    pipelines::{DebugPass, SLOTS},
};
use crate::{
    features::feature::{Batch, Prepare, Queue},
    gpu::{DepthState, GrowingBuffer, Pipeline, PipelineDesc, ShaderSource, TrackedPass},
    phase::{Phase, PhaseItem, SortKey},
    view::View,
};

/// What `mesh_debug.wgsl` draws white.
const EDGES: u32 = DebugView::ALL.len() as u32;
/// The state of the first items that are edges. They follow all faces.
const FIRST_EDGE_STATE: u32 = 1 << 31;

#[derive(Default)]
pub(super) struct DebugViews {
    blackout: Option<Pipeline>,
    /// The ends of the triangles' edges and how many they are, by a mesh's slot and a level of detail.
    edges: FxHashMap<(usize, usize), (GrowingBuffer, u32)>,
    /// The ids of the draws whose edges are in this frame.
    wired: Vec<u32>,
    items: Vec<PhaseItem>,
}

impl DebugViews {
    pub fn prepare(&mut self, frame: &Prepare<'_>) {
        let views = || frame.scene.cameras.iter().flatten().filter_map(|camera| camera.value.debug_view);
        if self.blackout.is_none() && views().next().is_some() {
            let desc = PipelineDesc::new("debug view", ShaderSource::built_in(&[FULLSCREEN, OPAQUE]));
            self.blackout = Some(frame.setup().pipeline(desc.with_depth(DepthState::OVERLAY)));
        }
        if !self.edges.is_empty() {
            let (is_wanted, meshes) = (views().any(|view| view == DebugView::Wireframe), &frame.assets.meshes);
            self.edges.retain(|(mesh, _), _| {
                is_wanted && !meshes.changed().contains(mesh) && !meshes.rewritten().contains(mesh)
            });
        }
    }
}

impl Meshes {
    pub(super) fn queue_debug_view(&mut self, view: &View, shown: DebugView, queue: &mut Queue<'_, Self>) {
        if view.background != Background::Keep {
            queue.add(Phase::Debug, Self::black_out, PhaseItem { sort_key: SortKey::FIRST, draw_key: 0 });
        }
        let (cpu, items) = (self.culler.on_cpu(view, queue.scene, &self.list, &self.poses), &mut self.debug.items);
        for clusters in [Class::Opaque, Class::Blended].map(|class| self.list.clusters(class).fewest_rows()) {
            cpu.cull(clusters, items, |draw, slot, _| SortKey::by_state(1 + draw.position, slot));
        }
        queue.extend(Phase::Debug, |meshes, pass, batch| meshes.draw_debug(pass, batch, false), items.iter().copied());
        if shown == DebugView::Wireframe {
            self.debug.wired.extend(items.iter().map(|item| item.draw_key));
            let edges = items.iter().map(|&PhaseItem { sort_key, draw_key }| PhaseItem {
                sort_key: SortKey::by_state(FIRST_EDGE_STATE + draw_key, sort_key.id()),
                draw_key,
            });
            queue.extend(Phase::Debug, |meshes, pass, batch| meshes.draw_debug(pass, batch, true), edges);
        }
        items.clear();
    }

    /// Uploads the edges that this frame draws for the first time.
    pub(super) fn upload_edges(&mut self, frame: &mut Prepare<'_>) {
        for draw in self.debug.wired.drain(..).filter_map(|id| self.list.draw(id)) {
            let (slot, key) = (draw.mesh(), (draw.mesh(), draw.level));
            let resident = frame.assets.meshes.get(slot).filter(|_| !frame.assets.meshes.is_behind(slot));
            let resident = resident.filter(|it| it.topology.is_surface() && !self.debug.edges.contains_key(&key));
            let Some((resident, mesh)) = resident.and_then(|it| Some((it, frame.scene.whole_mesh(slot)?()))) else {
                continue;
            };
            let mut ends = edges_of(&mesh, draw, resident.place.indices.start);
            ends.iter_mut().for_each(|end| *end += resident.place.vertices.start);
            let mut buffer = GrowingBuffer::new(frame.gpu, "edges", wgpu::BufferUsages::INDEX);
            ends.truncate((buffer.max_bytes() as usize / size_of::<u32>()) & !1);
            buffer.fill(frame.gpu, frame.recorder, &ends);
            self.debug.edges.insert(key, (buffer, ends.len() as u32));
        }
    }

    fn black_out(&self, pass: &mut TrackedPass<'_>, _: Batch<'_>) {
        self.debug.blackout.iter().for_each(|pipeline| pass.set_pipeline(pipeline));
        pass.draw(0..3, 0..1);
    }

    fn draw_debug(&self, pass: &mut TrackedPass<'_>, batch: Batch<'_>, are_edges: bool) {
        let Some(shown) = batch.view.switches.debug_view else { return };
        for (draw, instances) in self.instanced(batch) {
            let Some(material) = self.material_in(batch.view, draw) else { continue };
            let is_surface = self.variants.key(draw.variant).topology.is_surface();
            let edges = self.debug.edges.get(&(draw.mesh(), draw.level)).filter(|_| are_edges && is_surface);
            let (kind, colors) = match shown {
                _ if edges.is_some() => (DebugPass::Edges, EDGES),
                _ if are_edges => continue,
                DebugView::Wireframe if !is_surface => (DebugPass::Faces, EDGES),
                DebugView::Overdraw => (DebugPass::Sum, shown as u32),
                _ => (DebugPass::Faces, shown as u32),
            };
            pass.set_pipeline(self.variants.debug_pipeline(pass.gpu, draw.variant, kind));
            pass.set_bind_group(2, &material.bind_group, &[]);
            self.set_geometry(pass, draw);
            pass.set_vertex_buffer(SLOTS, &self.visible.buffer, 0);
            pass.set_immediates(&[colors, draw.level as u32]);
            edges.into_iter().for_each(|(ends, _)| pass.set_index_buffer(&ends.buffer, wgpu::IndexFormat::Uint32));
            pass.draw_indexed(edges.map_or(draw.indices.clone(), |&(_, count)| 0..count), 0, instances);
        }
    }
}

/// The two ends of each edge of a draw's triangles, once each. The mesh's indices start at `first_index` on the GPU.
fn edges_of(mesh: &Mesh, draw: &Draw, first_index: u32) -> Vec<u32> {
    let [start, end] = [draw.indices.start, draw.indices.end].map(|index| (index - first_index) as usize);
    let step = if mesh.topology == Topology::TriangleStrip { 1 } else { 3 };
    let triangles = mesh.indices.get(start..end).unwrap_or_default().windows(3).step_by(step);
    let of_triangle = |corners: &[u32]| [0, 1, 2].map(|at| [corners[at], corners[(at + 1) % 3]]);
    let mut edges = Vec::from_iter(triangles.flat_map(of_triangle).map(|[a, b]| [a.min(b), a.max(b)]));
    edges.sort_unstable();
    edges.dedup();
    edges.into_flattened()
}
