//! How a material refers to a texture.

use glam::Affine2;

use super::texture::TextureHandle;

/// A texture, and how a mesh's coordinates map onto it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TextureRef {
    /// The texture.
    pub texture: TextureHandle,
    /// Which of the mesh's coordinates to use.
    pub uv_set: UvSet,
    /// Applied to the mesh's coordinates.
    pub transform: Affine2,
}

/// One of a mesh's two sets of texture coordinates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum UvSet {
    /// [`Mesh::uvs`](crate::Mesh::uvs).
    First,
    /// [`Mesh::second_uvs`](crate::Mesh::second_uvs).
    Second,
}

impl From<TextureHandle> for TextureRef {
    fn from(texture: TextureHandle) -> Self {
        Self { texture, uv_set: UvSet::First, transform: Affine2::IDENTITY }
    }
}
