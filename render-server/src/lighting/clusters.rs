//! Tells each pixel of a view which lights can reach it. Decals have clusters of their own, of the same kind.
//!
//! A cluster is where a column, a row and a slice of the view's [`ClusterGrid`] meet. Each of those *slabs* has a bit for
//! each light in sight, and a cluster's lights are those that all three have. So the work and the memory for a light
//! are the same however many clusters it fills, and no cluster can overflow.
//!
//! ```text
//! a slab:  | summary: a bit for each word that is not zero | words: a bit for each light |
//! ```
//!
//! Lights that share a word are neighbours in the world, so the summaries let a pixel skip nearly all words.

use framewright_protocol::GpuError;
use framewright_shaders::{GpuClusters, GpuLight, GpuView, LIGHT_GRID_SIDE};
use glam::Vec4;
use wgpu::BufferUsages;

use super::{
    decals::{DecalRows, Decals},
    grid::{ClusterGrid, Extent},
    lights::{LightKey, Lights, Reach, ViewVolume},
};
use crate::gpu::{Gpu, GrowingBuffer, Recorder};

const SIDE: usize = LIGHT_GRID_SIDE as usize;

/// The clusters of all of a frame's views, on the GPU.
pub(crate) struct LightClusters {
    pub lights: GrowingBuffer,
    pub slabs: GrowingBuffer,
    frame: FrameClusters,
}

impl LightClusters {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            lights: GrowingBuffer::new(gpu, "lights in sight", BufferUsages::STORAGE),
            slabs: GrowingBuffer::new(gpu, "light clusters", BufferUsages::STORAGE),
            frame: FrameClusters::default(),
        }
    }

    /// Clusters the lights and the decals that a view sees, and notes in its uniform how to look them up.
    pub fn add_view(
        &mut self,
        gpu: &Gpu,
        (lights, shows_lamps): (&Lights, bool),
        decals: &Decals,
        volume: &impl ViewVolume,
        view: &mut GpuView,
    ) {
        let before = (self.frame.lights.len(), self.frame.slabs.len());
        self.frame.add_lights(lights, shows_lamps, volume, view);
        self.frame.add_decals(decals, volume, view);
        let FrameClusters { lights, slabs, .. } = &mut self.frame;
        if size_of_val(&**lights).max(size_of_val(&**slabs)) as u64 > self.slabs.max_bytes() {
            lights.truncate(before.0);
            slabs.truncate(before.1);
            (view.lights, view.decals) = Default::default();
            let why = "a camera has no light but the sun and no decals, since those in sight of all cameras together would pass `Limits::max_storage_bytes`";
            gpu.reports.gpu_error(GpuError::Limit(why.to_owned()));
        }
    }

    /// Gives the light in a slot the rows of its shadow maps, if the view that was added last has that light.
    pub fn add_maps(
        &mut self,
        lights: &Lights,
        view: &GpuView,
        slot: usize,
        maps: impl ExactSizeIterator<Item = GpuLight>,
    ) {
        let (rows, room) = (&mut self.frame.lights, self.lights.max_bytes() as usize / size_of::<GpuLight>());
        let Ok(index) = self.frame.keys.binary_search(&lights.key(slot)) else { return };
        if view.lights.count > 0 && rows.len() + maps.len() <= room {
            let first = rows.len();
            match &mut rows[view.lights.first_row as usize + index] {
                sun if sun.color.w == GpuLight::DIRECTIONAL => sun.cone.x = first as f32,
                lamp => lamp.color.w = GpuLight::SHADOWED + (2 * first + usize::from(maps.len() > 1)) as f32,
            }
            rows.extend(maps);
        }
    }

    /// Uploads the views that were added since the last call. Returns whether a buffer was replaced.
    pub fn upload(&mut self, gpu: &Gpu, recorder: &mut Recorder) -> bool {
        let FrameClusters { lights, slabs, .. } = &mut self.frame;
        let replaced = self.lights.fill(gpu, recorder, lights) | self.slabs.fill(gpu, recorder, slabs);
        lights.clear();
        slabs.clear();
        replaced
    }
}

#[derive(Default)]
pub(super) struct FrameClusters {
    /// The lights in sight of each view.
    pub lights: Vec<GpuLight>,
    /// Each view's columns, rows and slices, and if any light has layers, the receivers of each.
    pub slabs: Vec<u32>,
    /// These three are of one view, and only kept for their capacity.
    keys: Vec<LightKey>,
    decals: Vec<DecalRows>,
    extents: Vec<Extent>,
}

impl FrameClusters {
    fn add_lights(&mut self, lights: &Lights, shows_lamps: bool, volume: &impl ViewVolume, view: &mut GpuView) {
        let mut keys = std::mem::take(&mut self.keys);
        lights.find(volume, view.mask, &mut keys);
        keys.retain(|&key| shows_lamps || lights.get(key).0.color.w == GpuLight::DIRECTIONAL);
        let anchor = view.anchor.extend(0.0);
        let placed = keys.iter().map(|&key| lights.get(key)).map(|(mut light, reach)| {
            light.place -= if light.color.w == GpuLight::DIRECTIONAL { Vec4::ZERO } else { anchor };
            (light, reach)
        });
        view.lights = self.add_clusters(placed, view);
        if lights.has_layers() && !keys.is_empty() {
            view.lights.first_receivers = self.slabs.len() as u32;
            self.slabs.extend(keys.iter().map(|&key| lights.receivers(key)));
        }
        self.keys = keys;
    }

    fn add_decals(&mut self, decals: &Decals, volume: &impl ViewVolume, view: &mut GpuView) {
        let (mut seen, anchor) = (std::mem::take(&mut self.decals), view.anchor.extend(0.0));
        let is_seen = |decal: &&DecalRows| decal.mask & view.mask != 0 && volume.sees(decal.reach);
        seen.clear();
        seen.extend(decals.rows().iter().filter(is_seen));
        let placed = seen.iter().map(|it| (GpuLight { place: it.rows[0].place - anchor, ..it.rows[0] }, it.reach));
        view.decals = self.add_clusters(placed, view);
        view.decals.first_receivers = self.slabs.len() as u32;
        self.lights.extend(seen.iter().map(|decal| decal.rows[1]));
        self.slabs.extend(seen.iter().map(|decal| decal.receivers));
        self.decals = seen;
    }

    fn add_clusters(
        &mut self,
        rows: impl ExactSizeIterator<Item = (GpuLight, Reach)>,
        view: &mut GpuView,
    ) -> GpuClusters {
        if rows.len() == 0 {
            return GpuClusters::default();
        }
        let words = rows.len().div_ceil(32);
        let summary_words = words.div_ceil(32);
        let stride = summary_words + words;
        let mut clusters = GpuClusters {
            summary_words: summary_words as u32,
            slab_words: stride as u32,
            first_row: self.lights.len() as u32,
            first_slab: self.slabs.len() as u32,
            count: rows.len() as u32,
            ..GpuClusters::default()
        };

        let mut grid = ClusterGrid::new(view);
        self.extents.clear();
        for (row, reach) in rows {
            self.lights.push(row);
            self.extents.push(grid.cover(reach));
        }
        (view.grid_right, view.grid_up) = grid.axes();
        grid.describe(&mut clusters);

        // Each light flips its bit where it starts and after it ends. Carrying the flips along fills in what lies between.
        self.slabs.resize(self.slabs.len() + 3 * SIDE * stride, 0);
        let slabs = &mut self.slabs[clusters.first_slab as usize..];
        for (index, extent) in self.extents.iter().enumerate() {
            let [first, last] = extent.slabs(&clusters);
            for axis in 0..3 {
                for slab in [first[axis] as usize, last[axis] as usize + 1].into_iter().filter(|&slab| slab < SIDE) {
                    slabs[(axis * SIDE + slab) * stride + summary_words + index / 32] ^= 1 << (index % 32);
                }
            }
        }
        for axis in slabs.chunks_exact_mut(SIDE * stride) {
            let mut before: &[u32] = &[];
            for slab in axis.chunks_exact_mut(stride) {
                let (summary, words) = slab.split_at_mut(summary_words);
                words.iter_mut().zip(before).for_each(|(word, before)| *word ^= before);
                for (summary, words) in summary.iter_mut().zip(words.chunks(32)) {
                    *summary = words.iter().rfold(0, |bits, &word| bits << 1 | u32::from(word != 0));
                }
                before = words;
            }
        }
        clusters
    }
}
