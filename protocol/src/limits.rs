//! How large a scene a device can draw.

/// How large a scene a device can draw.
///
/// The default is what WebGPU guarantees. A renderer reports its own device's, which are usually higher.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The longest side of a texture or of the target, in texels.
    pub max_texture_size: u32,
    /// The largest buffer, which bounds one mesh's vertices and its indices.
    pub max_buffer_bytes: u64,
    /// The largest storage binding, which bounds the number of instances and sprites, and all of a
    /// scene's poses and morph targets.
    pub max_storage_bytes: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { max_texture_size: 8192, max_buffer_bytes: 256 << 20, max_storage_bytes: 128 << 20 }
    }
}

impl Limits {
    /// The most lights in a scene, on any device.
    pub const MAX_LIGHTS: u32 = 16_384;
    /// The most cameras in a scene, on any device.
    pub const MAX_CAMERAS: u32 = 64;

    /// The most instances in a scene: each takes 48 bytes of one storage binding.
    pub fn max_instances(&self) -> u32 {
        self.rows_of(48)
    }

    /// The most sprites in a scene: each takes 64 bytes of one storage binding.
    pub fn max_sprites(&self) -> u32 {
        self.rows_of(64)
    }

    fn rows_of(&self, bytes: u64) -> u32 {
        // Shaders index rows by the word, in 32 bits.
        (self.max_storage_bytes.min(self.max_buffer_bytes).min(u32::MAX.into()) / bytes) as u32
    }
}
