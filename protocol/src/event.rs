//! Answers and news that reach the app some frames after their cause.

use std::fmt;

use glam::{UVec2, Vec3};

use crate::{
    describe::{CameraHandle, InstanceHandle, SpriteHandle},
    window::WindowId,
};

/// An answer or a piece of news from the render side.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// The picture of the main window that was asked for.
    Image {
        /// The frame that asked for it. If the device was lost meanwhile, it shows a later one.
        frame: u64,
        /// The picture, which is empty if the target is.
        image: Image,
    },
    /// The answer to a pick.
    Picked {
        /// What the request returned.
        id: PickId,
        /// `None` if no instance covers the pixel.
        hit: Option<Hit>,
    },
    /// A shader did not compile. Whatever used it keeps the last version that did.
    ShaderError(ShaderError),
    /// The GPU or wgpu refused something. Each distinct error is reported once.
    GpuError(GpuError),
    /// The device was lost and has been replaced. The scene is uploaded again, and handles stay valid.
    DeviceLost {
        /// What the driver said.
        reason: String,
    },
    /// The answer to a pick of a sprite.
    SpritePicked {
        /// What the request returned.
        id: PickId,
        /// The topmost that covers the pixel. It may have been removed since.
        sprite: Option<SpriteHandle>,
    },
    /// The picture that was asked for, of a window other than the main one.
    WindowImage {
        /// Which window.
        window: WindowId,
        /// The frame that asked for it. If the device was lost meanwhile, it shows a later one.
        frame: u64,
        /// The picture, which is empty if the window is, or has been closed.
        image: Image,
    },
}

impl Event {
    #[doc(hidden)]
    pub fn image(window: WindowId, frame: u64, image: Image) -> Self {
        if window == WindowId::MAIN { Self::Image { frame, image } } else { Self::WindowImage { window, frame, image } }
    }
}

/// A request for what is at a pixel of a window: an instance or a sprite, as the id says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pick {
    /// What the answer will carry.
    pub id: PickId,
    /// Which window.
    pub window: WindowId,
    /// From its top left.
    pub pixel: UVec2,
}

/// Matches a pick with its answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PickId(#[doc(hidden)] pub u64);

impl PickId {
    const SPRITE: u64 = 1 << 63;

    /// Makes it ask for a sprite and not an instance.
    #[doc(hidden)]
    pub const fn for_sprite(self) -> Self {
        Self(self.0 | Self::SPRITE)
    }

    #[doc(hidden)]
    pub const fn is_for_sprite(self) -> bool {
        self.0 & Self::SPRITE != 0
    }
}

/// The nearest instance at a pixel.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// The instance, which may have been removed since.
    pub instance: InstanceHandle,
    /// Metres in front of the camera, along its view direction.
    pub depth: f32,
    /// The point of the world at the pixel's middle.
    pub position: Vec3,
    /// The surface's there, before any normal map. It is of unit length, and on the side that is seen.
    pub normal: Vec3,
    /// The camera that showed it. `None` is the default one.
    pub camera: Option<CameraHandle>,
}

impl Hit {
    #[doc(hidden)]
    pub fn new(
        instance: InstanceHandle,
        depth: f32,
        [position, normal]: [Vec3; 2],
        camera: Option<CameraHandle>,
    ) -> Self {
        Self { instance, depth, position, normal, camera }
    }
}

/// Why a shader did not compile.
#[derive(Clone, Debug, Default, PartialEq, Eq, thiserror::Error)]
#[error("{file}{}: {message}", line.map(|line| format!(":{line}")).unwrap_or_default())]
#[non_exhaustive]
pub struct ShaderError {
    /// The shader's file or name.
    pub file: String,
    /// The line in that file, from 1, if the compiler gave one there.
    pub line: Option<u32>,
    /// What the compiler said.
    pub message: String,
}

/// Something that the GPU or wgpu refused.
#[derive(Clone, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum GpuError {
    /// A command broke one of wgpu's rules.
    #[error("invalid GPU command: {0}")]
    Validation(String),
    /// An allocation failed. The message names the asset that is left out meanwhile, or what else it was for.
    #[error("out of GPU memory: {0}")]
    OutOfMemory(String),
    /// Something was left out of the frame, because it would pass the limit that the message names.
    #[error("over the device's limit: {0}")]
    Limit(String),
    /// The window's surface could not be made again.
    #[error("the surface is unusable: {0}")]
    Surface(String),
    /// The driver failed for a reason of its own.
    #[error("GPU driver error: {0}")]
    Internal(String),
}

/// A finished frame: 8-bit sRGB with straight alpha, top row first.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Image {
    size: UVec2,
    pixels: Vec<[u8; 4]>,
}

impl Image {
    /// `None` unless there is one pixel for each place.
    pub fn new(size: UVec2, pixels: Vec<[u8; 4]>) -> Option<Self> {
        (pixels.len() as u64 == u64::from(size.x) * u64::from(size.y)).then_some(Self { size, pixels })
    }

    /// Width and height, in pixels.
    pub fn size(&self) -> UVec2 {
        self.size
    }

    /// Red, green, blue and alpha of every pixel, row by row.
    pub fn pixels(&self) -> &[[u8; 4]] {
        &self.pixels
    }

    /// The pixel in column `x` of row `y`, or `None` outside the picture.
    pub fn pixel(&self, x: u32, y: u32) -> Option<[u8; 4]> {
        (x < self.size.x && y < self.size.y).then(|| self.pixels[y as usize * self.size.x as usize + x as usize])
    }
}

impl fmt::Debug for Image {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Image({}x{})", self.size.x, self.size.y)
    }
}
