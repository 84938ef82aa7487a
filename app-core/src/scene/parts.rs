//! Editing a rectangle of a texture, or a range of a mesh.

use framewright_protocol::{Area, Mesh, MeshHandle, Texture, TextureHandle};
use glam::UVec2;

use super::{Scene, SceneError, check};

impl Scene {
    /// Overwrites a rectangle of a texture, from its top left texel at `origin`. `texels` are in the texture's format, which by
    /// default is four bytes a texel, top row first.
    ///
    /// It costs in proportion to the rectangle, however large the texture is, and the mipmaps follow. A texture that is
    /// compressed, or has mipmaps of its own, can only be [`set`](Self::set) as a whole.
    pub fn set_texels(
        &mut self,
        texture: TextureHandle,
        origin: impl Into<[u32; 2]>,
        size: impl Into<[u32; 2]>,
        texels: &[u8],
    ) -> Result<(), SceneError> {
        let (slot, base) = self.tables.textures.stored(texture)?;
        let part = base.with_bytes(size.into().into(), texels);
        self.texture_tiles.write(slot, base, texture_area(base, origin.into().into(), &part)?, &part);
        Ok(())
    }

    /// Overwrites some of a mesh's vertices from `first_vertex` on, and some of its indices from `first_index` on.
    ///
    /// `part` has the new values. A list that it leaves empty stays as it is, and so does the topology. Its indices
    /// count from the start of the whole mesh. To add vertices or attributes, or to name other joints, use [`set`](Self::set).
    ///
    /// It costs in proportion to `part`, however large the mesh is, and the bounds follow.
    pub fn set_mesh_range(
        &mut self,
        mesh: MeshHandle,
        first_vertex: u32,
        first_index: u32,
        part: &Mesh,
    ) -> Result<(), SceneError> {
        let (slot, base) = self.tables.meshes.stored(mesh)?;
        self.mesh_tiles.write(slot, base, mesh_area(base, UVec2::new(first_vertex, first_index), part)?, part);
        Ok(())
    }
}

/// The area of a texture that `part` would overwrite, if it may.
pub(super) fn texture_area(texture: &Texture, origin: UVec2, part: &Texture) -> Result<Area, SceneError> {
    let size = part.size;
    check::that(texture.texels.bytes().is_some(), "a texture whose texels are set", "one that no camera draws")?;
    let plain = "one that is not compressed, and has no mipmaps of its own";
    check::that(texture.is_plain(), "a texture whose texels are set", plain)?;
    let is_alike = (part.format, part.levels) == (texture.format, 1);
    check::that(is_alike, "the rectangle", "one level in the texture's format")?;
    let (right, bottom) = (end(origin.x, size.x as usize), end(origin.y, size.y as usize));
    check::limit("the rectangle's right edge", right, "the texture's width", texture.size.x)?;
    check::limit("the rectangle's bottom edge", bottom, "the texture's height", texture.size.y)?;
    check::texels(part, ["the rectangle's RGBA bytes", "the rectangle's bytes"])?;
    Ok(Area { origin, size })
}

/// The ranges of a mesh that `part` would overwrite, if it may.
pub(super) fn mesh_area(mesh: &Mesh, origin: UVec2, part: &Mesh) -> Result<Area, SceneError> {
    let vertices = check::lists(part)
        .map(|(_, list)| list.vertices)
        .fold(part.joints.len().max(part.more_joints.len()), usize::max);
    let (all_vertices, all_indices) = (mesh.positions.len() as u64, mesh.indices.len() as u64);
    check::limit("the end of the vertices", end(origin.x, vertices), "the mesh's number of vertices", all_vertices)?;
    let index_end = end(origin.y, part.indices.len());
    check::limit("the end of the indices", index_end, "the mesh's number of indices", all_indices)?;
    let (targets, all_targets) = (part.morph_targets.len() as u64, mesh.morph_targets.len() as u64);
    check::limit("the number of morph targets", targets, "the mesh's number", all_targets)?;
    for ((what, new), (_, old)) in check::lists(part).zip(check::lists(mesh)) {
        check::that(new.vertices == 0 || old.vertices > 0, what, "empty, since the mesh has none")?;
    }
    // The joints that a mesh names decide the size of its poses.
    for (old, new) in [(&mesh.joints, &part.joints), (&mesh.more_joints, &part.more_joints)] {
        let old = old.get(origin.x as usize..).unwrap_or_default();
        check::that(old.starts_with(new), "the mesh's joint list", "empty, or as it was")?;
    }
    check::attributes(part, vertices)?;
    check::indices(&part.indices, mesh.positions.len())?;
    Ok(Area { origin, size: UVec2::new(vertices as u32, part.indices.len() as u32) })
}

fn end(first: u32, count: usize) -> u64 {
    u64::from(first) + count as u64
}
