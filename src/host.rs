//! Drawing on the host's own wgpu device, into the host's texture.
//!
//! ```no_run
//! use framewright::{Config, Renderer, Scene, Target, host::{HostDevice, HostTexture}};
//!
//! # fn host(adapter: wgpu::Adapter, device: wgpu::Device, queue: wgpu::Queue, texture: wgpu::Texture) -> Result<(), framewright::Error> {
//! # let mut scene = Scene::new();
//! let host = HostDevice::new(adapter, device, queue);
//! let panel = HostTexture::new(&host, texture)?;
//! let mut renderer = Renderer::new(Target::host_texture(panel.clone()), Config::default())?;
//!
//! renderer.submit(&mut scene)?;
//! renderer.wait_until_queued()?;
//! // What is submitted to `host.queue` now sees that frame in `panel.texture()`.
//! # Ok(())
//! # }
//! ```
//!
//! # When the texture may be used
//!
//! In every mode, from the return of [`wait_until_queued`](crate::Renderer::wait_until_queued) until
//! the next [`submit`](crate::Renderer::submit), the texture and the queue are the host's alone, and
//! commands that it submits see the last frame. In serial mode that call has nothing to wait for.
//!
//! At other times the host may still read the texture. Each frame is drawn by one submission, so
//! the host sees a whole frame, and never an older one than before, but cannot tell which. It must
//! not write or destroy the texture then, nor configure a surface, which wgpu refuses while another
//! thread submits.
//!
//! wgpu 30 can panic if a `poll` times out while another thread uses the queue. Outside serial mode,
//! the host should poll with no timeout, or with no wait.
//!
//! For a ring of images, such as an XR runtime's, implement [`Swapchain`](crate::extension::Swapchain)
//! and pass the device to [`Config::with_host_device`](crate::Config::with_host_device).

pub use framewright_server::{gpu::HostDevice, output::HostTexture};
