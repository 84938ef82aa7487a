//! What a texture holds once its cameras have gone.

use std::{
    fmt,
    sync::{Arc, OnceLock},
};

use glam::UVec2;

/// The last picture that cameras drew into a texture. Only the GPU had it, so the render side reads it back.
#[derive(Clone)]
pub struct Still {
    /// The texture's slot.
    pub slot: u32,
    /// The texture's size.
    pub size: UVec2,
    /// The first level, top row first. It is set a frame or two after the last camera has gone.
    pub texels: Arc<OnceLock<Vec<[u8; 4]>>>,
}

impl fmt::Debug for Still {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Still").field("slot", &self.slot).field("size", &self.size).finish_non_exhaustive()
    }
}
