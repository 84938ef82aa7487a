//! How many triangles a draw makes.

use wgpu::PrimitiveTopology;

use super::bundle::Command;
use crate::gpu::pipelines::{description::PassFormat, pipeline::Pipeline};

fn triangles(topology: PrimitiveTopology, vertices: usize) -> u32 {
    match topology {
        PrimitiveTopology::TriangleList => vertices as u32 / 3,
        PrimitiveTopology::TriangleStrip => (vertices as u32).saturating_sub(2),
        PrimitiveTopology::PointList | PrimitiveTopology::LineList | PrimitiveTopology::LineStrip => 0,
    }
}

impl Pipeline {
    /// The triangles in one instance of so many vertices or indices.
    pub(crate) fn triangles(&self, vertices: usize) -> u32 {
        triangles(self.family.desc.primitive.topology, vertices)
    }
}

impl PassFormat {
    /// How many times each draw is made.
    pub(crate) fn eyes(self) -> u64 {
        if self.multiview { 2 } else { 1 }
    }
}

impl Command {
    /// None for an indirect draw, of which only the GPU knows.
    #[inline]
    pub fn triangles(&self, topology: PrimitiveTopology) -> u64 {
        match self {
            Self::Draw(vertices, instances) | Self::DrawIndexed(vertices, _, instances) => {
                u64::from(triangles(topology, vertices.len())) * instances.len() as u64
            }
            _ => 0,
        }
    }
}
