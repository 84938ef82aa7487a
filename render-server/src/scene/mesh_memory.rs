//! The shared buffers that meshes are packed into, so that one multi-draw can cover many. Any thread can allocate.

use std::{ops::Range, sync::Arc};

use framewright_protocol::{Mesh, MeshBytes};
use parking_lot::Mutex;
use range_alloc::RangeAllocator;
use wgpu::BufferUsages;

use super::{
    stream::upload::NoRoom,
    vertices::{Attributes, POSITION_BYTES, attributes_of, has_rig, vertex_layouts},
};
use crate::gpu::{Charge, Gpu, Memory, MemoryKind, OutOfMemory, VertexLayout};

/// The first page for a set of attributes holds this many vertices, and each further one four times as many.
const FIRST_PAGE_VERTICES: u64 = 1 << 14;
const MAX_PAGE_VERTICES: u64 = 1 << 20;
/// A closed mesh has two triangles to a vertex.
const INDICES_PER_VERTEX: u64 = 6;

/// A vertex buffer and an index buffer, shared by meshes with the same attributes.
pub(crate) struct MeshBuffers {
    /// All the positions, and then all the other attributes.
    pub vertices: wgpu::Buffer,
    pub indices: wgpu::Buffer,
    /// Seldom that of any other page, for sorting draws by.
    pub number: u8,
    capacity: u64,
    others: VertexLayout,
    _charge: Charge,
}

impl MeshBuffers {
    /// Where they start in `vertices`, if there are any.
    #[inline]
    pub fn other_attributes(&self) -> Option<u64> {
        (self.stride() > 0).then_some(self.capacity * POSITION_BYTES)
    }

    /// Of the other attributes, in bytes.
    #[inline]
    pub fn stride(&self) -> u64 {
        self.others.stride
    }

    /// Where in `vertices` the first vertex has the attribute with this location, counted in words.
    pub fn word_of(&self, location: u32) -> Option<u32> {
        let attribute = self.others.attributes.iter().find(|attribute| attribute.shader_location == location)?;
        Some(((self.other_attributes()? + attribute.offset) / 4) as u32)
    }
}

struct MeshPage {
    attributes: Attributes,
    buffers: Arc<MeshBuffers>,
    free_vertices: RangeAllocator<u32>,
    free_indices: RangeAllocator<u32>,
}

impl MeshPage {
    fn allocate(&mut self, mesh: &Mesh) -> Option<(Arc<MeshBuffers>, [Range<u32>; 2])> {
        let vertices = self.free_vertices.allocate_range(mesh.positions.len() as u32).ok()?;
        let indices = self.free_indices.allocate_range(mesh.indices.len() as u32);
        let indices = indices.map_err(|_| self.free_vertices.free_range(vertices.clone())).ok()?;
        Some((Arc::clone(&self.buffers), [vertices, indices]))
    }
}

/// Neither lock is held while the device is called.
pub(crate) struct MeshMemory {
    memory: Memory,
    max_buffer_bytes: u64,
    pages: Mutex<Vec<MeshPage>>,
    free_morphs: Mutex<RangeAllocator<u32>>,
}

/// Where one mesh is, until this is dropped.
pub(crate) struct MeshPlace {
    memory: Arc<MeshMemory>,
    pub buffers: Arc<MeshBuffers>,
    pub vertices: Range<u32>,
    /// They count from the start of the page, so draws need no base vertex, which some devices lack.
    pub indices: Range<u32>,
    /// In floats.
    pub(super) morphs: Range<u32>,
}

impl MeshMemory {
    pub(super) fn new(gpu: &Gpu, max_morph_bytes: u64) -> Self {
        Self {
            memory: gpu.memory.clone(),
            max_buffer_bytes: gpu.scene_limits().max_buffer_bytes,
            pages: Mutex::default(),
            free_morphs: Mutex::new(RangeAllocator::new(0..(max_morph_bytes / 4) as u32)),
        }
    }

    /// Whether any mesh has joints or morph targets.
    pub fn has_rigs(&self) -> bool {
        self.pages.lock().iter().any(|page| has_rig(page.attributes))
    }

    /// Finds room for a mesh that has indices.
    pub(super) fn place(self: &Arc<Self>, mesh: &Mesh) -> Result<MeshPlace, NoRoom> {
        let morphs = match (MeshBytes::of(mesh).morphs / 4) as u32 {
            0 => 0..0,
            floats => self.free_morphs.lock().allocate_range(floats).map_err(|_| {
                let why =
                    "a mesh is not drawn, since all morph targets together would pass `Limits::max_storage_bytes`";
                NoRoom::Limit(why)
            })?,
        };
        let (attributes, mut full_pages) = (attributes_of(mesh), 0);
        let known = (self.pages.lock().iter_mut().filter(|page| page.attributes == attributes)).find_map(|page| {
            full_pages += 1;
            page.allocate(mesh)
        });
        let in_new_page = || {
            let usual = MAX_PAGE_VERTICES.min(FIRST_PAGE_VERTICES << (2 * full_pages).min(16));
            // There may be room for this mesh, if not for others beside it.
            let mut page = self.new_page(mesh, usual).or_else(|_| self.new_page(mesh, 0))?;
            let place = page.allocate(mesh).expect("a new page is made large enough");
            self.pages.lock().push(page);
            Ok(place)
        };
        let (buffers, [vertices, indices]) = known.map_or_else(in_new_page, Ok).map_err(|bytes| {
            self.free_morphs(&morphs);
            NoRoom::Memory(bytes)
        })?;
        Ok(MeshPlace { memory: Arc::clone(self), buffers, vertices, indices, morphs })
    }

    fn free_morphs(&self, floats: &Range<u32>) {
        if !floats.is_empty() {
            self.free_morphs.lock().free_range(floats.clone());
        }
    }

    /// With room for `usual` vertices, or for the mesh if that is more.
    fn new_page(&self, mesh: &Mesh, usual: u64) -> Result<MeshPage, OutOfMemory> {
        let attributes = attributes_of(mesh);
        let ([_, others], max_bytes) = (vertex_layouts(attributes), self.max_buffer_bytes);
        // Skinning and the general pipelines read them as storage.
        let (stride, usage) = (POSITION_BYTES + others.stride, BufferUsages::VERTEX | BufferUsages::STORAGE);
        let vertex_count = usual.min(max_bytes / stride).max(mesh.positions.len() as u64);
        let index_count = (usual * INDICES_PER_VERTEX).min(max_bytes / 4).max(mesh.indices.len() as u64);
        let buffers = [("vertices", vertex_count * stride, usage), ("indices", index_count * 4, BufferUsages::INDEX)];
        let make = |device: &wgpu::Device| {
            buffers.map(|(label, size, usage)| {
                let (label, usage) = (Some(label), usage | BufferUsages::COPY_DST);
                device.create_buffer(&wgpu::BufferDescriptor { label, size, usage, mapped_at_creation: false })
            })
        };
        let ([vertices, indices], _charge) =
            self.memory.optional(MemoryKind::Meshes, buffers[0].1 + buffers[1].1, make)?;
        let number = self.pages.lock().last().map_or(0, |page| page.buffers.number.wrapping_add(1));
        Ok(MeshPage {
            attributes,
            buffers: Arc::new(MeshBuffers { vertices, indices, number, others, capacity: vertex_count, _charge }),
            free_vertices: RangeAllocator::new(0..vertex_count as u32),
            free_indices: RangeAllocator::new(0..index_count as u32),
        })
    }
}

impl Drop for MeshPlace {
    fn drop(&mut self) {
        self.memory.free_morphs(&self.morphs);
        self.memory.pages.lock().retain_mut(|page| {
            if Arc::ptr_eq(&page.buffers, &self.buffers) {
                page.free_vertices.free_range(self.vertices.clone());
                page.free_indices.free_range(self.indices.clone());
            }
            !page.free_vertices.is_empty()
        });
    }
}
