//! Taking turns with a host that shares its queue and its texture.

use framewright_app::timing::Until;
use framewright_protocol::WindowId;
use framewright_server::{gpu::DeviceError, output::HostTexture};
use glam::UVec2;

use super::{OpenWindow, Renderer};
use crate::error::Error;

impl Renderer {
    /// Waits until every submitted frame is in the GPU's queue. Unlike [`flush`](Self::flush), it
    /// does not wait for the GPU to draw them.
    ///
    /// A [host](crate::host)'s commands then see the last frame, and the renderer leaves the queue alone until the next `submit`.
    pub fn wait_until_queued(&mut self) -> Result<(), Error> {
        self.block("wait_until_queued", Until::Rendered)
    }

    /// Draws later frames into another texture of the same device and format, and takes on its size.
    ///
    /// It first waits until the frames already submitted are [queued](Self::wait_until_queued), so they go to the old one.
    pub fn set_host_texture(&mut self, texture: HostTexture) -> Result<(), Error> {
        self.window(WindowId::MAIN)?.set_host_texture(texture)
    }
}

impl OpenWindow<'_> {
    /// Swaps the host's texture that it draws into, as [`Renderer::set_host_texture`] does the main window's.
    pub fn set_host_texture(&mut self, texture: HostTexture) -> Result<(), Error> {
        let not_hosts = || DeviceError::Target("the target was not made with `Target::host_texture`".to_owned());
        let swapchain = self.state().host_texture.clone().ok_or_else(not_hosts)?;
        self.renderer.wait_until_queued()?;
        let size = UVec2::new(texture.texture().width(), texture.texture().height());
        swapchain.replace(texture)?;
        self.state().size = size;
        Ok(())
    }
}
