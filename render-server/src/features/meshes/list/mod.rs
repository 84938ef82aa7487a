//! What there is to draw, kept up edit by edit, as the arrays that both kinds of culling read.
//!
//! ```text
//! instances --> bins --+--> clusters    the members of each bin, 32 slots to a row
//!                      +--> draws       one for each bin and level of detail --> order --> runs
//! ```
//!
//! Nothing here is ever rebuilt. Clusters and the order are sorted arrays with gaps, so an edit moves a few rows.

mod bins;
mod clusters;
mod draw;
mod order;

use std::{collections::BTreeSet, ops::Range, sync::Arc};

use framewright_protocol::{Aabb, Mesh, ObjectKind};
use framewright_shaders::GpuCluster;
use glam::Affine3;

use self::{
    bins::{BinKey, Bins},
    order::DrawOrder,
};
pub(super) use self::{
    clusters::{Clusters, MIXED, bits},
    draw::{Class, Draw},
};
use super::{
    materials::MeshMaterials,
    pipelines::{MeshPass, VariantKey},
    variants::Variants,
};
use crate::{features::feature::Prepare, scene::grown_to, view::View};

#[derive(Default)]
pub(super) struct DrawList {
    bins: Bins,
    /// By id. A bin has none while its mesh or material is not resident.
    draws: Vec<Option<Draw>>,
    /// By a bin's id: which list its clusters are in.
    class_of: Vec<Class>,
    /// By class.
    clusters: [Clusters; 2],
    flips: [Vec<GpuCluster>; 2],
    order: DrawOrder,
    /// How many opaque draws there are at each level of detail.
    at_level: [u32; 1 + Mesh::MAX_LEVELS],
    /// How many draws read a copy of the scene, and how many split their sides.
    readers: u32,
    splitting: u32,
    /// The bins whose meshes can be posed.
    rigged: BTreeSet<u32>,
    /// The bins that were looked at again in this frame.
    revised: Vec<u32>,
    changed: Vec<u32>,
}

impl DrawList {
    #[inline]
    pub fn draw(&self, id: u32) -> Option<&Draw> {
        self.draws[id as usize].as_ref()
    }

    /// One more than the highest id.
    pub fn ids(&self) -> u32 {
        self.draws.len() as u32
    }

    /// The ids whose draws came, went, moved or changed in this frame, in order.
    pub fn changed(&self) -> &[u32] {
        &self.changed
    }

    /// One more than the highest position.
    pub fn positions(&self) -> usize {
        self.order.len()
    }

    #[inline]
    pub fn draw_at(&self, position: u32) -> Option<&Draw> {
        self.draw(self.order.id_at(position)?)
    }

    /// The positions of each run of opaque draws that need the same state, and the first of those draws.
    pub fn opaque_runs(&self) -> impl Iterator<Item = (Range<u32>, &Draw)> {
        let runs = self.order.runs().filter_map(|run| Some((run.clone(), self.draw_at(run.start)?)));
        runs.take_while(|(_, draw)| draw.class == Class::Opaque)
    }

    /// How many runs there are, blended ones included.
    pub fn runs(&self) -> u32 {
        self.order.run_count()
    }

    /// How many opaque runs are left once a pass of depth alone has joined all that it can.
    pub fn depth_run_count(&self) -> u32 {
        let pairs = self.opaque_runs().zip(self.opaque_runs().skip(1));
        1 + pairs.filter(|((_, a), (_, b))| !a.shares_depth_state_with(b)).count() as u32
    }

    /// The positions of the opaque runs that are `wanted`, with neighbours joined where a view's pass of depth alone can.
    pub fn depth_runs(&self, view: &View, wanted: impl Fn(&Draw) -> bool) -> impl Iterator<Item = Range<u32>> {
        let mut runs = self.opaque_runs().peekable();
        std::iter::from_fn(move || {
            let (mut run, first) = runs.find(|(_, first)| wanted(first))?;
            while let Some((next, _)) = runs.next_if(|(_, next)| {
                view.ignores_solid_materials() && next.shares_depth_state_with(first) && wanted(next)
            }) {
                run.end = next.end;
            }
            Some(run)
        })
    }

    /// The most levels of detail that an opaque bin has.
    pub fn levels(&self) -> u32 {
        self.at_level.iter().take_while(|&&draws| draws > 0).count() as u32
    }

    pub fn reads_scene(&self) -> bool {
        self.readers > 0
    }

    pub fn splits_sides(&self) -> bool {
        self.splitting > 0
    }

    pub fn clusters(&self, class: Class) -> &Clusters {
        &self.clusters[class as usize]
    }

    /// The clusters whose bounds may have changed in this frame, though their instances did not.
    pub fn revised(&self) -> impl Iterator<Item = &GpuCluster> {
        self.revised.iter().flat_map(|&bin| self.clusters_of(bin))
    }

    /// The clusters of each bin whose mesh can be posed.
    pub fn rigged(&self) -> impl Iterator<Item = &[GpuCluster]> {
        self.rigged.iter().map(|&bin| self.clusters_of(bin))
    }

    /// The slots of a mesh's instances.
    pub fn instances_of(&self, mesh: usize) -> impl Iterator<Item = usize> {
        self.members(self.bins.of_mesh(mesh))
    }

    /// The slots of a material's instances, if it has a say in their shape.
    pub fn shaped_by(&self, material: usize) -> impl Iterator<Item = usize> {
        let is_shaped = |&bin: &u32| self.draw(bin).is_some_and(|draw| draw.is_shaped_by_material);
        self.members(self.bins.of_material(material).filter(is_shaped))
    }

    /// The id of the finest draw of the instance in a slot.
    #[inline]
    pub fn id_of(&self, slot: usize) -> Option<u32> {
        self.bins.of_slot(slot)
    }

    /// The finest draw of the instance in a slot.
    #[inline]
    pub fn draw_of(&self, slot: usize) -> Option<&Draw> {
        self.draw(self.id_of(slot)?)
    }

    fn members(&self, bins: impl Iterator<Item = u32>) -> impl Iterator<Item = usize> {
        let clusters = bins.flat_map(|bin| self.clusters_of(bin));
        clusters.flat_map(|cluster| bits(cluster.members).map(|bit| (cluster.first_slot + bit) as usize))
    }

    fn clusters_of(&self, bin: u32) -> &[GpuCluster] {
        self.clusters(self.class_of[bin as usize]).of(bin)
    }

    /// Takes note of new transforms, from slot `first` on. Call it before [`Self::update`].
    #[inline]
    pub fn note_transforms(&mut self, first: usize, transforms: &[Affine3]) {
        self.bins.note_transforms(first, transforms);
    }

    pub fn update(&mut self, frame: &Prepare<'_>, materials: &MeshMaterials, variants: &mut Variants) {
        let renamed = frame.changes.names.iter().filter(|naming| naming.kind == ObjectKind::Mesh);
        let meshes = frame.assets.meshes.changed().iter().copied().chain(renamed.map(|naming| naming.slot as usize));
        self.bins.note_changes(frame.scene, frame.changes);
        self.bins.note_assets(meshes, materials.changed().iter().copied());

        let mut stale = std::mem::take(&mut self.revised);
        stale.clear();
        stale.append(&mut self.bins.stale);
        stale.sort_unstable();
        stale.dedup();
        self.changed.clear();
        stale.iter().for_each(|&bin| self.revise(bin, frame, materials, variants));
        self.order.settle(&mut self.draws, variants, &mut self.changed);
        self.changed.sort_unstable();
        self.changed.dedup();

        self.bins.flips.drain(..).for_each(|flip| self.flips[self.class_of[flip.draw as usize] as usize].push(flip));
        self.clusters.iter_mut().zip(&mut self.flips).for_each(|(clusters, flips)| clusters.flip(flips));
        for &bin in &stale {
            if self.bins.key(bin).is_none() {
                self.bins.release(bin);
            }
        }
        self.revised = stale;
    }

    /// Gives a bin the draws that its mesh and material now call for.
    fn revise(&mut self, bin: u32, frame: &Prepare<'_>, materials: &MeshMaterials, variants: &mut Variants) {
        grown_to(&mut self.draws, bin as usize);
        let old_class = *grown_to(&mut self.class_of, bin as usize);
        let wanted = self.bins.key(bin).and_then(|key| finest_draw(key, frame, materials, variants));
        match wanted.as_ref().is_some_and(|(draw, _)| draw.pose_margin.is_some()) {
            true => self.rigged.insert(bin),
            false => self.rigged.remove(&bin),
        };
        let Some((finest, levels)) = wanted else { return self.remove_from(Some(bin), bin, variants) };
        if finest.class != old_class {
            let members = self.clusters[old_class as usize].of(bin).iter().filter(|cluster| cluster.members != 0);
            self.flips.iter_mut().for_each(|flips| flips.extend(members.clone()));
            self.class_of[bin as usize] = finest.class;
        }

        let (mut id, mut levels) = (bin, levels.enumerate().peekable());
        while let Some((level, (indices, _))) = levels.next() {
            let old_coarser = grown_to(&mut self.draws, id as usize).as_ref().and_then(|old| Some(old.coarser?.0));
            let coarser =
                levels.peek().map(|(_, (_, below))| (old_coarser.unwrap_or_else(|| self.bins.new_id()), *below));
            let triangles = variants.pipeline(finest.variant, MeshPass::Color).triangles(indices.len());
            let (buffers, label) = (Arc::clone(&finest.buffers), finest.label.clone());
            self.put(id, Some(Draw { level, indices, coarser, triangles, buffers, label, ..finest }), variants);
            match coarser {
                Some((next, _)) => id = next,
                None => self.remove_from(old_coarser, bin, variants),
            }
        }
    }

    /// Removes a draw, and those of the coarser levels.
    fn remove_from(&mut self, mut next: Option<u32>, bin: u32, variants: &mut Variants) {
        while let Some(id) = next {
            next = self.draw(id).and_then(|draw| Some(draw.coarser?.0));
            self.put(id, None, variants);
            if id != bin {
                self.bins.release(id);
            }
        }
    }

    fn put(&mut self, id: u32, mut new: Option<Draw>, variants: &mut Variants) {
        match (self.draw(id), &mut new) {
            (Some(old), Some(new)) if old.variant == new.variant => {
                new.position = old.position;
                self.order.restate(id);
            }
            (old, new) => {
                if old.is_some() {
                    self.order.remove(id, &self.draws, variants);
                }
                new.iter().for_each(|_| self.order.add(id));
            }
        }
        let old = std::mem::replace(&mut self.draws[id as usize], new);
        for (draw, change) in [(&self.draws[id as usize], 1), (&old, -1)] {
            let Some(draw) = draw else { continue };
            variants.count_use(draw.variant, change);
            self.readers = self.readers.wrapping_add_signed(change * i32::from(draw.is_glass || draw.reads_depth));
            self.splitting = self.splitting.wrapping_add_signed(change * i32::from(draw.splits_sides));
            if draw.class == Class::Opaque {
                self.at_level[draw.level] = self.at_level[draw.level].wrapping_add_signed(change);
            }
        }
        self.changed.push(id);
    }
}

/// What all of a bin's draws have in common, and each level's indices with the size below which it is drawn.
fn finest_draw<'a>(
    key: BinKey,
    frame: &Prepare<'a>,
    materials: &MeshMaterials,
    variants: &mut Variants,
) -> Option<(Draw, impl Iterator<Item = (Range<u32>, f32)> + use<'a>)> {
    let (mesh, material) = (frame.assets.meshes.get(key.mesh as usize)?, materials.get(key.material as usize)?);
    let variant_key = VariantKey::new(&material.properties, mesh.attributes, mesh.topology, key.is_mirrored);
    let (variant, margin) = (variants.ensure(frame, &variant_key, &material.layout)?, material.properties.displacement);
    // A flat mesh shows one side at a time.
    let is_flat = mesh.bounds.half_extents().min_element() + margin == 0.0 && mesh.rig.is_none();
    let draw = Draw {
        key,
        level: 0,
        class: if variant_key.is_sorted() { Class::Blended } else { Class::Opaque },
        position: 0,
        variant,
        buffers: Arc::clone(&mesh.place.buffers),
        indices: 0..0,
        coarser: None,
        bounds: Aabb { min: mesh.bounds.min - margin, max: mesh.bounds.max + margin },
        pose_margin: mesh.rig.as_ref().map(|_| margin),
        triangles: 0,
        can_occlude: variants.can_occlude(variant),
        is_shaped_by_material: margin > 0.0 || variants.has_holes(variant),
        can_be_hidden: material.properties.state.depth_bias == (0, 0),
        is_glass: variant_key.is_glass(),
        reads_depth: material.properties.reads_depth,
        splits_sides: variant_key.splits_sides() && !is_flat,
        label: frame.scene.label(ObjectKind::Mesh, key.mesh as usize),
    };
    Some((draw, mesh.levels()))
}
