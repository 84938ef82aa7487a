//! From a graph's declarations to its render passes.

use wgpu::{LoadOp, StoreOp};

use super::{FrameGraph, Memory, Node, TextureId, TexturePool, Textures, Work, pool};
use crate::gpu::{Attachments, ColorAttachment, DepthAttachment, NodeName, PassFormat, Recorder};

impl FrameGraph<'_> {
    /// Records every node that is needed.
    pub fn run(mut self, recorder: &mut Recorder, pool: &mut TexturePool) {
        let gpu = self.gpu;
        self.cull();
        self.allocate(pool);
        tracing::trace!(target: "framewright::frame_graph", mermaid = %self.to_mermaid(recorder.node_names()));

        let textures = Textures { textures: &self.textures, pool };
        let times_draws = gpu.caps.features.contains(wgpu::Features::TIMESTAMP_QUERY_INSIDE_PASSES);
        for nodes in self.nodes.chunk_by_mut(share_a_pass) {
            let (first, last) = (&nodes[0], &nodes[nodes.len() - 1]);
            let is_owned = times_draws || nodes.iter().all(|node| node.name.owner == first.name.owner);
            recorder.begin_node(if is_owned { first.name } else { NodeName::unowned(first.name.what) });
            let attachments = attachments(first, last, textures);
            if let Work::Record(record) = &mut nodes[0].work {
                record(recorder, textures);
                continue;
            }
            let mut pass = recorder.pass(gpu, attachments);
            for Node { name, work, .. } in nodes {
                let Work::Draw(draw) = work else { continue };
                if times_draws {
                    pass.begin_node(*name);
                }
                draw(&mut pass, textures);
                pass.end_batch();
            }
        }
    }

    /// Goes backwards to find what each node must store, and drops those that leave nothing that is needed.
    pub(super) fn cull(&mut self) {
        let textures = &mut self.textures;
        self.nodes.reverse();
        self.nodes.retain_mut(|node| {
            let mut is_needed = |id: TextureId| textures[id.index].needed >> id.level & 1 == 1;
            let targets = [node.targets.color, node.targets.depth];
            node.stores = targets.map(|target| target.is_some_and(&mut is_needed));
            let writes_what_is_needed = node.stores.contains(&true) || node.writes.iter().any(|&id| is_needed(id));
            if matches!(node.work, Work::Draw(_)) && !writes_what_is_needed {
                return false;
            }
            let loads = targets.into_iter().zip(node.loads).filter_map(|(target, loads)| Some((target?, loads)));
            for (id, loads) in loads.chain(node.writes.iter().map(|&id| (id, false))) {
                let needed = &mut textures[id.index].needed;
                *needed = *needed & !(1 << id.level) | u32::from(loads) << id.level;
            }
            node.reads.iter().for_each(|id| textures[id.index].needed = u32::MAX);
            true
        });
        self.nodes.reverse();
    }

    /// Gives each transient texture memory that no other has from its first node to its last.
    fn allocate(&mut self, pool: &mut TexturePool) {
        let by_node = self.nodes.iter().enumerate().flat_map(|(at, node)| node.textures().map(move |id| (at, id)));
        let uses = by_node.chain(self.reserved.iter().map(|&id| (self.nodes.len(), id)));
        uses.clone().for_each(|(at, id)| self.textures[id.index].last_use = Some(at));
        for (at, id) in uses {
            let texture = &mut self.textures[id.index];
            if let (Memory::Pool(label, entry @ None), Some(last)) = (&mut texture.memory, texture.last_use) {
                let is_on_chip = self.gpu.caps.quirks.is_tiled
                    && (texture.shape.layers, texture.shape.mip_levels) == (1, 1)
                    && self.nodes.get(at..=last).is_some_and(|nodes| stays_in_one_pass(id, nodes));
                let usage = if is_on_chip { pool::ON_CHIP } else { pool::usage_of(self.gpu, texture.shape) };
                *entry = Some(pool.claim(self.gpu, label, texture.shape, usage, at..=last));
            }
        }
    }
}

/// Whether `nodes`, which are all that use a texture, share a render pass and only draw into it.
fn stays_in_one_pass(texture: TextureId, nodes: &[Node<'_>]) -> bool {
    nodes.array_windows().all(|[a, b]| share_a_pass(a, b))
        && nodes.iter().flat_map(|node| node.reads.iter().chain(&node.writes)).all(|id| id.index != texture.index)
}

impl Node<'_> {
    fn textures(&self) -> impl Iterator<Item = TextureId> + Clone {
        let targets = [self.targets.color, self.targets.depth].into_iter().flatten();
        self.reads.iter().chain(&self.writes).copied().chain(targets)
    }
}

pub(super) fn share_a_pass(a: &Node<'_>, b: &Node<'_>) -> bool {
    matches!((&a.work, &b.work), (Work::Draw(_), Work::Draw(_)))
        && (a.targets.color, a.targets.depth) == (b.targets.color, b.targets.depth)
        && a.writes.is_empty()
}

/// Those of the pass that runs from the node `first` to `last`.
fn attachments<'a>(first: &Node<'_>, last: &Node<'_>, textures: Textures<'a>) -> Attachments<'a> {
    fn operations<T>(clear: T, loads: bool, stores: bool) -> wgpu::Operations<T> {
        // Samples that are not stored need never leave a tile-based GPU's chip.
        let store = if stores { StoreOp::Store } else { StoreOp::Discard };
        wgpu::Operations { load: if loads { LoadOp::Load } else { LoadOp::Clear(clear) }, store }
    }
    let [r, g, b, a] = first.targets.clear.to_array().map(f64::from);
    let [color, depth] = [first.targets.color, first.targets.depth].map(|id| Some(textures.textures[id?.index].shape));
    let (samples, layers) = color.or(depth).map_or((1, 1), |shape| (shape.samples, shape.layers));
    let [color, depth] = [color, depth].map(|shape| Some(shape?.format));
    Attachments {
        format: PassFormat { color, depth, samples, multiview: layers > 1 },
        color: first.targets.color.map(|id| ColorAttachment {
            view: textures.level(id),
            resolve: last.writes.first().map(|&id| textures.level(id)),
            ops: operations(wgpu::Color { r, g, b, a }, first.loads[0], last.stores[0]),
        }),
        depth: (first.targets.depth).map(|id| DepthAttachment {
            view: textures.level(id),
            ops: operations(0.0, first.loads[1], last.stores[1]),
        }),
    }
}
