//! The device, and the tools that every stage uses to talk to it. Each row uses only those below:
//!
//! | Module | Job |
//! |---|---|
//! | `resident` | Buffers that grow, and the sparse uploads that keep tables up to date |
//! | `params` | The parameters and textures that a user's WGSL reads by name |
//! | `passes` | Recording a frame's commands |
//! | `measure` | The frames on the GPU, and what they report of themselves |
//! | `transfers` | Mapped memory, on the way up and on the way down |
//! | `device` | Choosing and opening a device, and making things on it |
//! | `memory` | Counting buffers and textures, and running out of room for them |
//! | `pipelines` | Shaders, and the pipelines that are compiled from them |
//! | `bindings`, `errors`, `scheduler`, `texture`, `threads` | The vocabulary of the rest |

pub mod bindings;
mod device;
mod errors;
mod measure;
mod memory;
mod params;
mod passes;
mod pipelines;
mod resident;
mod scheduler;
mod texture;
pub(crate) mod threads;
mod transfers;

pub use device::{
    Gpu,
    choice::AdapterChoice,
    info::{Backend, DeviceError, DeviceInfo},
    open::{DeviceOptions, HostDevice},
    quirks::Quirks,
};
pub(crate) use device::{
    choice::Ranking,
    compute::ComputeShader,
    open::{Api, DeviceSource},
};
pub(crate) use errors::{Reports, catch_errors, is_dead, message_of, one_line};
pub(crate) use measure::{
    in_flight::InFlight,
    measurements::{CountedView, Inbox},
};
pub(crate) use memory::{Charge, Memory, MemoryKind, OutOfMemory};
pub(crate) use params::{GroupInterface, LayoutCache, ParamsBuffer};
pub(crate) use passes::{
    attachments::DepthAttachment,
    blit::{Blitter, Weighting},
    quads::QuadIndices,
    recorder::NodeName,
    screen_pass::ScreenPass,
};
pub use passes::{
    attachments::{Attachments, ColorAttachment},
    recorder::Recorder,
    tracked_pass::TrackedPass,
};
pub(crate) use pipelines::cache::Waiting;
pub use pipelines::{
    deferred::Deferred,
    description::{DepthState, PassFormat, PipelineDesc, VertexLayout},
    pipeline::Pipeline,
    shader::ShaderSource,
};
pub(crate) use resident::{GrowingBuffer, ResidentTable, Scatter, join_ranges};
pub use scheduler::Scheduler;
pub(crate) use texture::{COLOR_TEXTURE_FORMAT, TextureShape, slice_view, whole_view};
pub use texture::{DEPTH_FORMAT, ID_FORMAT};
pub(crate) use transfers::{
    download::Download,
    staging::{CHUNK_BYTES, TEXEL_ALIGNMENT, staged},
};
