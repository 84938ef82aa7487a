//! Meshes on the GPU, packed into shared buffers so that one multi-draw can cover many.

use std::ops::Range;

use framewright_protocol::{Aabb, GpuError, Mesh, MeshBytes, ObjectKind, Topology};
use range_alloc::RangeAllocator;
use wgpu::BufferUsages;

use super::{
    mirror::grown_to,
    rig::Rig,
    store::{Asset, NoRoom},
    vertices::{self, Attributes, MORPH_FLOATS},
};
use crate::gpu::{Gpu, GrowingBuffer, Recorder};

/// The first page for a set of attributes holds this many vertices, and each further one four times as many.
const FIRST_PAGE_VERTICES: u64 = 1 << 14;
const MAX_PAGE_VERTICES: u64 = 1 << 20;
/// A closed mesh has two triangles to a vertex.
const INDICES_PER_VERTEX: u64 = 6;

pub(crate) struct GpuMesh {
    page: usize,
    vertices: Range<u32>,
    /// They count from the start of the page, so draws need no base vertex, which some devices lack.
    pub indices: Range<u32>,
    morphs: Option<Range<u32>>,
    pub attributes: Attributes,
    pub topology: Topology,
    pub bounds: Aabb,
    /// `None` if it has neither joints nor morph targets.
    pub rig: Option<Rig>,
}

/// A vertex buffer and an index buffer, shared by meshes with the same attributes.
struct MeshPage {
    attributes: Attributes,
    stride: u64,
    vertices: wgpu::Buffer,
    indices: wgpu::Buffer,
    free_vertices: RangeAllocator<u32>,
    free_indices: RangeAllocator<u32>,
}

impl MeshPage {
    fn allocate(&mut self, mesh: &Mesh) -> Option<[Range<u32>; 2]> {
        let vertices = self.free_vertices.allocate_range(mesh.positions.len() as u32).ok()?;
        let indices = self.free_indices.allocate_range(mesh.indices.len() as u32);
        indices.map_err(|_| self.free_vertices.free_range(vertices.clone())).ok().map(|indices| [vertices, indices])
    }
}

pub(crate) struct MeshMemory {
    pages: Vec<Option<MeshPage>>,
    pub morphs: GrowingBuffer,
    free_morphs: RangeAllocator<u32>,
    words: Vec<u32>,
}

impl MeshMemory {
    pub fn new(gpu: &Gpu) -> Self {
        let morphs = GrowingBuffer::new(gpu, "morph targets", BufferUsages::STORAGE);
        let free_morphs = RangeAllocator::new(0..(morphs.max_bytes() / 4) as u32);
        Self { pages: Vec::new(), morphs, free_morphs, words: Vec::new() }
    }

    /// The vertex and index buffers that hold a mesh.
    pub fn buffers(&self, mesh: &GpuMesh) -> (&wgpu::Buffer, &wgpu::Buffer) {
        let page = self.pages[mesh.page].as_ref().expect("a page lasts as long as a mesh is in it");
        (&page.vertices, &page.indices)
    }

    /// Whether any mesh has joints or morph targets.
    pub fn has_rigs(&self) -> bool {
        self.pages.iter().flatten().any(|page| matches!(page.attributes, [.., true, _] | [.., true]))
    }

    fn place(&mut self, gpu: &Gpu, mesh: &Mesh, attributes: Attributes) -> Option<(usize, [Range<u32>; 2])> {
        let mut full_pages = 0;
        for (index, page) in self.pages.iter_mut().enumerate() {
            let Some(page) = page.as_mut().filter(|page| page.attributes == attributes) else { continue };
            match page.allocate(mesh) {
                Some(ranges) => return Some((index, ranges)),
                None => full_pages += 1,
            }
        }
        let (stride, max_bytes) = (vertices::vertex_layout(attributes).stride, gpu.scene_limits().max_buffer_bytes);
        let usual = MAX_PAGE_VERTICES.min(FIRST_PAGE_VERTICES << (2 * full_pages).min(16));
        let vertices = usual.min(max_bytes / stride).max(mesh.positions.len() as u64);
        let indices = (usual * INDICES_PER_VERTEX).min(max_bytes / 4).max(mesh.indices.len() as u64);
        let page = MeshPage {
            attributes,
            stride,
            vertices: gpu.buffer("vertices", vertices * stride, BufferUsages::VERTEX | BufferUsages::COPY_DST),
            indices: gpu.buffer("indices", indices * 4, BufferUsages::INDEX | BufferUsages::COPY_DST),
            free_vertices: RangeAllocator::new(0..vertices as u32),
            free_indices: RangeAllocator::new(0..indices as u32),
        };
        let index = self.pages.iter().position(Option::is_none).unwrap_or(self.pages.len());
        Some((index, grown_to(&mut self.pages, index).insert(page).allocate(mesh)?))
    }

    fn place_morphs(&mut self, gpu: &Gpu, recorder: &mut Recorder, bytes: u64) -> Result<Range<u32>, NoRoom> {
        let Ok(floats) = self.free_morphs.allocate_range((bytes / 4) as u32) else {
            let why = "a mesh is not drawn, since all morph targets together would pass `Limits::max_storage_bytes`";
            return Err(NoRoom(Some(GpuError::Limit(why.to_owned()))));
        };
        self.morphs.extend_to(gpu, recorder, 4 * u64::from(floats.end));
        Ok(floats)
    }
}

impl Asset for GpuMesh {
    type Source = Mesh;
    type Memory = MeshMemory;
    const KIND: ObjectKind = ObjectKind::Mesh;

    fn allocate(
        gpu: &Gpu,
        recorder: &mut Recorder,
        memory: &mut MeshMemory,
        mesh: &Mesh,
        // Meshes share their buffers, so a name goes on the draws.
        _label: Option<&str>,
    ) -> Result<Option<Self>, NoRoom> {
        if mesh.indices.is_empty() {
            return Ok(None);
        }
        let morphs = match MeshBytes::of(mesh).morphs {
            0 => None,
            bytes => Some(memory.place_morphs(gpu, recorder, bytes)?),
        };
        let attributes = vertices::attributes_of(mesh);
        let (page, [vertices, indices]) = memory.place(gpu, mesh, attributes).ok_or(NoRoom(None))?;
        Ok(Some(Self {
            page,
            vertices,
            indices,
            morphs,
            attributes,
            topology: mesh.topology,
            bounds: mesh.bounds(),
            rig: Rig::of(mesh),
        }))
    }

    /// `done` counts the vertices, and then the indices.
    fn upload_piece(
        &self,
        gpu: &Gpu,
        recorder: &mut Recorder,
        memory: &mut MeshMemory,
        mesh: &Mesh,
        done: &mut usize,
        bytes: usize,
    ) -> bool {
        let MeshMemory { pages, morphs, words, .. } = memory;
        let Some(page) = &pages[self.page] else { return true };
        let vertex_count = mesh.positions.len();
        words.clear();
        if let Some(first) = done.checked_sub(vertex_count) {
            let piece = &mesh.indices[first..mesh.indices.len().min(first + (bytes / 4).max(1))];
            words.extend(piece.iter().map(|index| index + self.vertices.start));
            recorder.write_buffer(gpu, &page.indices, 4 * (u64::from(self.indices.start) + first as u64), words);
            *done += piece.len();
        } else {
            let (first_morph, morph_floats) =
                (self.morphs.as_ref().map_or(0, |floats| floats.start), MORPH_FLOATS * mesh.morph_targets.len());
            let piece = *done..vertex_count.min(*done + (bytes / (page.stride as usize + 4 * morph_floats)).max(1));
            vertices::interleave(mesh, piece.clone(), first_morph, words);
            recorder.write_buffer(
                gpu,
                &page.vertices,
                page.stride * (u64::from(self.vertices.start) + *done as u64),
                words,
            );
            words.clear();
            vertices::interleave_morphs(mesh, piece.clone(), words);
            recorder.write_buffer(
                gpu,
                &morphs.buffer,
                4 * (u64::from(first_morph) + (*done * morph_floats) as u64),
                words,
            );
            *done = piece.end;
        }
        *done == vertex_count + mesh.indices.len()
    }

    fn free(self, memory: &mut MeshMemory) {
        self.morphs.into_iter().for_each(|floats| memory.free_morphs.free_range(floats));
        memory.pages[self.page].take_if(|page| {
            page.free_vertices.free_range(self.vertices);
            page.free_indices.free_range(self.indices);
            page.free_vertices.is_empty()
        });
    }
}
