//! The GPU memory that a renderer holds.

/// The bytes of a renderer's buffers and textures, by kind.
///
/// It leaves out a driver's padding, a window's images, pipelines, small uniforms, the GUI and what features of your own make.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct GpuMemory {
    /// The scene's textures, its environment, and the sprites' atlases.
    pub textures: u64,
    /// The buffers that meshes are packed into, with their free room.
    pub meshes: u64,
    /// Transforms, poses, morph targets, sprites, lights and what culling writes.
    pub tables: u64,
    /// What is drawn into: the render graph's textures, shadow maps and an offscreen target.
    pub targets: u64,
    /// Memory that uploads and read-backs pass through.
    pub transfers: u64,
}

impl GpuMemory {
    /// Each kind's name and bytes, for reports.
    #[doc(hidden)]
    pub fn by_kind(&self) -> impl Iterator<Item = (&'static str, u64)> + use<> {
        let &Self { textures, meshes, tables, targets, transfers } = self;
        [("textures", textures), ("meshes", meshes), ("tables", tables), ("targets", targets), ("transfers", transfers)]
            .into_iter()
    }

    /// The bytes of all kinds.
    pub fn total(&self) -> u64 {
        self.by_kind().map(|(_, bytes)| bytes).sum()
    }
}
