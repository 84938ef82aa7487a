//! Why a call to a renderer failed.

use std::time::Duration;

use framewright_app::scene::SceneError;
use framewright_protocol::{Failure, GraphError, WindowId};
use framewright_server::gpu::DeviceError;

/// Why a call to a [`Renderer`](crate::Renderer) failed. The scene is never harmed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No device could be opened for the target.
    #[error(transparent)]
    Device(#[from] DeviceError),
    /// The scene refused something, or holds more than the device can draw.
    #[error(transparent)]
    Scene(#[from] SceneError),
    /// A render graph is not valid. The running one stays.
    #[error(transparent)]
    Graph(#[from] GraphError),
    /// A capture could not be recorded or replayed.
    #[cfg(feature = "capture")]
    #[error(transparent)]
    Capture(#[from] crate::capture::CaptureError),
    /// A font or a text was refused.
    #[cfg(feature = "text")]
    #[error(transparent)]
    Text(#[from] crate::text::TextError),
    /// The render side has stopped for good. A new renderer can draw the same scene.
    #[error(transparent)]
    Failed(#[from] Failure),
    /// The render side did not answer in time. Nothing is lost, and the call can be made again.
    #[error("the renderer did not answer within {0:?}")]
    Timeout(Duration),
    /// The target would be larger than the device's largest texture.
    #[error("a target of {width}x{height} pixels is past `Limits::max_texture_size`, which is {max}")]
    TargetTooLarge {
        /// The width asked for.
        width: u32,
        /// The height asked for.
        height: u32,
        /// The longest side that the device allows.
        max: u32,
    },
    /// The renderer has no window of this id.
    #[error("{0} is not open")]
    NoSuchWindow(WindowId),
    /// The renderer has a window of this id already.
    #[error("{0} is open already")]
    WindowIsOpen(WindowId),
    /// A setting has a value that means nothing.
    #[error("{setting} must be {expected}")]
    InvalidSetting {
        /// Which setting.
        setting: &'static str,
        /// What it may be.
        expected: &'static str,
    },
    /// The folder that the environment variable `FRAMEWRIGHT_REPORTS` names could not be made, or written in.
    #[error("cannot save reports in {}, which FRAMEWRIGHT_REPORTS names: {kind}", path.display())]
    #[non_exhaustive]
    ReportFolder {
        /// The variable's value.
        path: std::path::PathBuf,
        /// What the system said.
        kind: std::io::ErrorKind,
    },
    /// The call would have to wait, which a web page cannot.
    #[error("a web page cannot wait in `{call}`: {instead}")]
    #[non_exhaustive]
    WouldBlock {
        /// Which call.
        call: &'static str,
        /// What to do in its place.
        instead: &'static str,
    },
    /// The system would not start the render thread. [`Mode::Serial`](crate::Mode::Serial) needs none.
    #[error("cannot start the render thread: {0}")]
    Thread(std::io::ErrorKind),
}
