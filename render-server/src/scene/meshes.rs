//! Meshes on the GPU.

use std::{ops::Range, sync::Arc};

use framewright_protocol::{Aabb, Area, DetailLevel, Mesh, MeshBytes, Tiled, Topology, morph_floats};
use glam::UVec2;

use super::{
    mesh_memory::{MeshMemory, MeshPlace},
    mirror::grown_to,
    rig::{Rig, TileBounds},
    stream::{
        batch::{CopyTarget, Load, UploadBatch},
        upload::{Allocation, Asset},
    },
    version::Version,
    vertices::{self, Attributes, POSITION_BYTES},
};
use crate::gpu::Gpu;

#[derive(Clone)]
pub(crate) struct GpuMesh {
    pub place: Arc<MeshPlace>,
    pub attributes: Attributes,
    pub topology: Topology,
    pub bounds: Aabb,
    /// `None` if it has neither joints nor morph targets.
    pub rig: Option<Rig>,
    /// For each tile of vertices, so that an edit gives exact bounds without reading the others.
    tiles: Vec<TileBounds>,
    levels: Vec<DetailLevel>,
}

impl GpuMesh {
    /// From the finest: each level's indices, and the size on screen below which it is drawn.
    pub fn levels(&self) -> impl Iterator<Item = (Range<u32>, f32)> {
        let Range { start, end } = self.place.indices;
        let coarser = self.levels.iter().map(move |level| (start + level.first_index, level.below));
        let ends = coarser.clone().map(|(first, _)| first).chain([end]);
        [(start, f32::INFINITY)].into_iter().chain(coarser).zip(ends).map(|((first, below), end)| (first..end, below))
    }
}

impl Asset for GpuMesh {
    type Source = Mesh;
    type Plan = ();
    type Memory = Arc<MeshMemory>;

    fn load(Version { base: mesh, .. }: &Version<Mesh>, areas: Option<&[Area]>) -> Load {
        let MeshBytes { vertices, morphs, .. } = MeshBytes::of(mesh);
        let vertex_bytes = (vertices + morphs) / mesh.positions.len().max(1) as u64;
        let (whole, mut load) = ([mesh.area()], Load::default());
        for Area { size, .. } in areas.unwrap_or(&whole) {
            load = load + Load { bytes: u64::from(size.x) * vertex_bytes + u64::from(size.y) * 4, commands: 3 };
        }
        load
    }

    fn changes(new: &Version<Mesh>, old: &Version<Mesh>, may_read: bool) -> Option<Vec<Area>> {
        let layout =
            |mesh: &Mesh| (mesh.extent(), vertices::attributes_of(mesh), mesh.morph_targets.len(), morph_floats(mesh));
        if Arc::ptr_eq(&new.base, &old.base) {
            return Some(new.edits_since(old));
        }
        (may_read && layout(&new.base) == layout(&old.base)).then(|| new.differences(old, vertices::is_same))
    }

    fn allocate(
        memory: &Arc<MeshMemory>,
        Version { base: mesh, .. }: &Version<Mesh>,
        _: Option<&str>,
    ) -> Allocation<(Self, Area)> {
        if mesh.indices.is_empty() {
            return Ok(None);
        }
        let (place, attributes) = (Arc::new(memory.place(mesh)?), vertices::attributes_of(mesh));
        let (topology, (bounds, tiles, levels)) = (mesh.topology, Default::default());
        Ok(Some((Self { place, attributes, topology, bounds, rig: None, tiles, levels }, mesh.area())))
    }

    /// The vertices go first, and then the indices.
    fn pack(&self, version: &Version<Mesh>, area: &mut Area, batch: &mut UploadBatch) -> bool {
        let MeshPlace { buffers, vertices, indices, morphs, .. } = &*self.place;
        let morph_floats = morph_floats(&version.base) as u32;
        let size = match area.size {
            UVec2 { x: 0, y } => UVec2::Y * batch.room_for(y, 4),
            UVec2 { x, .. } => {
                UVec2::X * batch.room_for(x, (POSITION_BYTES + buffers.stride()) as usize + 4 * morph_floats as usize)
            }
        };
        let (first, (mesh, piece)) = (area.origin, version.read(Area { size, ..*area }));
        let [piece_vertices, piece_indices] = piece.ranges();
        if size.x == 0 {
            let to = CopyTarget::Buffer(buffers.indices.clone(), 4 * u64::from(indices.start + first.y));
            let rebased = mesh.indices[piece_indices].iter().map(|index| index + vertices.start);
            batch.write(to, |bytes| bytes.extend(rebased.flat_map(u32::to_ne_bytes)));
        } else {
            let first_morph = morphs.start + first.x * morph_floats;
            let to = |start, stride| {
                CopyTarget::Buffer(buffers.vertices.clone(), start + stride * u64::from(vertices.start + first.x))
            };
            let positions = bytemuck::cast_slice(&mesh.positions[piece_vertices.clone()]);
            batch.write(to(0, POSITION_BYTES), |bytes| bytes.extend_from_slice(positions));
            if let Some(start) = buffers.other_attributes() {
                let others = |bytes: &mut _| vertices::interleave(&mesh, piece_vertices.clone(), first_morph, bytes);
                batch.write(to(start, buffers.stride()), others);
            }
            if morph_floats > 0 {
                let to = CopyTarget::Morphs(4 * u64::from(first_morph)..4 * u64::from(morphs.end));
                batch.write(to, |bytes| vertices::interleave_morphs(&mesh, piece_vertices, bytes));
            }
        }
        *area = Area { origin: first + size, size: area.size - size };
        area.size == UVec2::ZERO
    }

    fn update_derived(&mut self, version: &Version<Mesh>, areas: &[Area]) {
        let mesh = &*version.base;
        for tile in areas.iter().flat_map(|area| mesh.tiles_in(Area { size: area.size.with_y(0), ..*area })) {
            let (part, area) = version.read(mesh.area_of(tile));
            let [vertices, _] = area.ranges();
            *grown_to(&mut self.tiles, tile as usize) = TileBounds::of(&part, vertices);
        }
        self.bounds = self.tiles.iter().map(|tile| tile.rest).reduce(Aabb::union).unwrap_or_default();
        (self.rig, self.topology) = (Rig::of(mesh, self.bounds, &self.tiles), mesh.topology);
        self.levels.clone_from(&mesh.levels);
    }

    fn finish(&mut self, _: &Gpu, _: &Mesh, old: Option<&Self>) -> bool {
        old.is_none_or(|old| {
            !Arc::ptr_eq(&old.place, &self.place)
                || (old.topology, old.bounds, &old.rig, &old.levels)
                    != (self.topology, self.bounds, &self.rig, &self.levels)
        })
    }

    fn retire(self) -> impl wgpu::WasmNotSend + 'static {
        Arc::clone(&self.place.buffers)
    }
}
