//! The bins in drawing order, flattened into the arrays that both kinds of culling read.
//!
//! The order depends on what is in the scene and not on how it got there, so a scene built edit by
//! edit is drawn exactly like one sent whole.

use std::{
    ops::{Range, RangeInclusive},
    sync::Arc,
};

use framewright_protocol::{Aabb, LayerMask, ObjectKind, Patch};
use framewright_shaders::GpuCluster;
use glam::Vec3A;

use super::{
    bins::{BinKey, Bins},
    materials::Materials,
    variants::{VariantKey, Variants},
};
use crate::{
    features::feature::Prepare,
    scene::GpuMesh,
    view::{View, ViewKind},
};

/// How a bin is culled and sorted. Classes follow one another in the draw list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Class {
    /// Opaque, and bounded by its mesh: the GPU can cull it.
    Rigid,
    /// Opaque, and bounded by each instance's pose.
    Deformed,
    /// Sorted back to front.
    Blended,
}

/// One bin.
pub(super) struct Draw {
    pub run: usize,
    pub indices: Range<u32>,
    /// With room for the material's displacement.
    pub bounds: Aabb,
    /// The material's displacement, for bounds that come from a pose. `None` if the mesh has no rig.
    pub pose_margin: Option<f32>,
    pub first_cluster: u32,
    /// The mesh's.
    pub label: Option<Arc<str>>,
}

impl Draw {
    #[inline]
    pub fn center_and_half_extents(&self) -> (Vec3A, Vec3A) {
        (self.bounds.center().into(), self.bounds.half_extents().into())
    }
}

/// Neighbouring draws that need the same state.
pub(super) struct Run {
    pub class: Class,
    pub draws: Range<u32>,
    pub variant: usize,
    pub material: usize,
    pub vertices: wgpu::Buffer,
    pub indices: wgpu::Buffer,
    pub mask: LayerMask,
    /// The same, or none if it casts no shadow.
    pub shadow_mask: LayerMask,
}

impl Run {
    #[inline]
    pub fn is_seen_by(&self, view: &View) -> bool {
        view.mask().intersects(if view.kind == ViewKind::Shadow { self.shadow_mask } else { self.mask })
    }
}

#[derive(Default)]
pub(super) struct DrawList {
    pub runs: Vec<Run>,
    pub draws: Vec<Draw>,
    pub clusters: Vec<GpuCluster>,
    /// The rigid clusters whose members changed in this frame, unless the list was rebuilt.
    pub patched: Patch<GpuCluster>,
    /// By class.
    cluster_ends: [usize; 3],
    instances: [usize; 3],
    /// By bin. `None` while its mesh or material is not resident.
    draw_of_bin: Vec<Option<u32>>,
    order: Vec<(Class, usize, BinKey, usize)>,
    rows: Vec<u32>,
}

impl DrawList {
    pub fn instances(&self, class: Class) -> usize {
        self.instances[class as usize]
    }

    pub fn runs_of(&self, class: Class) -> &[Run] {
        &self.runs
            [self.runs.partition_point(|run| run.class < class)..self.runs.partition_point(|run| run.class <= class)]
    }

    /// The clusters of some classes, and how many instances they hold.
    pub fn clusters_of(&self, classes: RangeInclusive<Class>) -> (&[GpuCluster], usize) {
        let (first, last) = (*classes.start() as usize, *classes.end() as usize);
        let start = first.checked_sub(1).map_or(0, |previous| self.cluster_ends[previous]);
        (&self.clusters[start..self.cluster_ends[last]], self.instances[first..=last].iter().sum())
    }

    pub fn rebuild(
        &mut self,
        frame: &Prepare<'_>,
        bins: &mut Bins,
        materials: &Materials,
        variants: &mut Variants,
        instance_layout: &wgpu::BindGroupLayout,
    ) {
        bins.sweep();
        let drawable =
            bins.bins.iter().enumerate().filter(|(_, bin)| !bin.clusters.is_empty()).filter_map(|(index, bin)| {
                let (mesh, material) =
                    (frame.assets.meshes.get(bin.key.mesh as usize)?, materials.get(bin.key.material as usize)?);
                let variant = VariantKey::new(&material.look, mesh.attributes, mesh.topology, bin.key.is_mirrored);
                Some((index, bin.key, mesh, material, variant))
            });
        // A variant's index is its rank, which is only known once all of them are.
        variants.sweep(frame.scene);
        for (.., material, variant) in drawable.clone() {
            variants.ensure(frame, &variant, [instance_layout, &material.layout]);
        }
        self.order.clear();
        self.order.extend(drawable.filter_map(|(index, key, mesh, _, variant)| {
            let class = match (variant.is_sorted(), &mesh.rig) {
                (true, _) => Class::Blended,
                (false, Some(_)) => Class::Deformed,
                (false, None) => Class::Rigid,
            };
            Some((class, variants.index_of(&variant)?, key, index))
        }));
        self.order.sort_unstable();

        self.runs.clear();
        self.draws.clear();
        self.clusters.clear();
        self.patched.clear();
        (self.cluster_ends, self.instances) = Default::default();
        self.draw_of_bin.clear();
        self.draw_of_bin.resize(bins.bins.len(), None);
        for position in 0..self.order.len() {
            let (class, variant, key, bin) = self.order[position];
            if let (Some(mesh), Some(material)) =
                (frame.assets.meshes.get(key.mesh as usize), materials.get(key.material as usize))
            {
                let draw = self.push_draw(frame, class, variant, key, mesh, material.look.displacement);
                self.draw_of_bin[bin] = Some(draw);
                for cluster in &bins.bins[bin].clusters {
                    self.clusters.push(GpuCluster { first_slot: cluster.first_slot, members: cluster.members, draw });
                    self.instances[class as usize] += cluster.members.count_ones() as usize;
                }
                self.cluster_ends[class as usize..].fill(self.clusters.len());
            }
        }
    }

    fn push_draw(
        &mut self,
        frame: &Prepare<'_>,
        class: Class,
        variant: usize,
        key: BinKey,
        mesh: &GpuMesh,
        margin: f32,
    ) -> u32 {
        let draw = self.draws.len() as u32;
        let (material, mask) = (key.material as usize, key.mask);
        let shadow_mask = if key.casts_shadow { mask } else { LayerMask::NONE };
        let (vertices, indices) = (&mesh.place.buffers.vertices, &mesh.place.buffers.indices);
        match self.runs.last_mut() {
            Some(run)
                if (run.class, run.variant, run.material, run.mask, run.shadow_mask)
                    == (class, variant, material, mask, shadow_mask)
                    && run.vertices == *vertices =>
            {
                run.draws.end += 1;
            }
            _ => {
                let (vertices, indices) = (vertices.clone(), indices.clone());
                self.runs.push(Run {
                    class,
                    draws: draw..draw + 1,
                    variant,
                    material,
                    vertices,
                    indices,
                    mask,
                    shadow_mask,
                });
            }
        }
        self.draws.push(Draw {
            run: self.runs.len() - 1,
            indices: mesh.place.indices.clone(),
            bounds: Aabb { min: mesh.bounds.min - margin, max: mesh.bounds.max + margin },
            pose_margin: mesh.rig.as_ref().map(|_| margin),
            first_cluster: self.clusters.len() as u32,
            label: frame.scene.label(ObjectKind::Mesh, key.mesh as usize),
        });
        draw
    }

    /// Copies over the members that changed in clusters that stayed in place.
    pub fn patch(&mut self, bins: &mut Bins) {
        self.patched.clear();
        for (bin, position) in bins.touched.drain(..) {
            let Some(draw) = self.draw_of_bin[bin as usize].map(|draw| &self.draws[draw as usize]) else { continue };
            let (row, class) = (draw.first_cluster + position, self.runs[draw.run].class);
            let members = bins.bins[bin as usize].clusters[position as usize].members;
            let old = std::mem::replace(&mut self.clusters[row as usize].members, members);
            let instances = &mut self.instances[class as usize];
            *instances = *instances + members.count_ones() as usize - old.count_ones() as usize;
            if old != members && class == Class::Rigid {
                self.rows.push(row);
            }
        }
        self.rows.sort_unstable();
        for row in self.rows.drain(..) {
            self.patched.push(row, &[self.clusters[row as usize]]);
        }
    }
}
