//! The renderer's windows: opening and closing them, and what each is told and asked.

use framewright_app::{scene::Scene, timing::Until};
use framewright_protocol::{FrameSnapshot, Image, MAX_WINDOWS, PickId, WindowId, WindowState, platform::CAN_BLOCK};
use framewright_server::{
    gpu::DeviceError,
    output::{HostSwapchain, SurfaceSupply},
    server::Server,
};
use glam::UVec2;

use super::{Renderer, link::Link, settings::require};
use crate::{error::Error, target::Target};

/// The app's side of an open window.
pub(super) struct AppWindow {
    pub id: WindowId,
    pub size: UVec2,
    pub hidden: bool,
    pub host_texture: Option<HostSwapchain>,
    /// The renderer does not keep it alive, so the render thread must never be left behind.
    pub is_borrowed: bool,
    pub surfaces: Option<SurfaceSupply>,
}

impl AppWindow {
    pub fn new(id: WindowId, &Target { size, ref host_texture, is_borrowed, .. }: &Target) -> Self {
        Self { id, size, hidden: false, host_texture: host_texture.clone(), is_borrowed, surfaces: None }
    }

    /// The size that its target asked for, which past `max` is cut down or refused.
    pub fn first_size(&self, may_shrink: bool, max: u32) -> Result<UVec2, Error> {
        let size = if may_shrink { self.size.min(UVec2::splat(max)) } else { self.size };
        check_size(size, max).map(|()| size)
    }

    fn resize(&mut self, [width, height]: [u32; 2], max: u32) -> Result<(), Error> {
        let is_free = self.host_texture.is_none() || self.size.to_array() == [width, height];
        require(is_free, "the size of a host's texture", "changed with `set_host_texture`")?;
        check_size(UVec2::new(width, height), max)?;
        let step = self.surfaces.as_ref().map_or(1, SurfaceSupply::size_step);
        self.size = UVec2::new(width, height).map(|side| side.next_multiple_of(step).min(max - max % step));
        Ok(())
    }
}

fn check_size(size: UVec2, max: u32) -> Result<(), Error> {
    if size.max_element() > max { Err(Error::TargetTooLarge { width: size.x, height: size.y, max }) } else { Ok(()) }
}

/// One of a renderer's windows, from [`Renderer::window`]. The renderer's own methods of these names are for the main one.
#[derive(Debug)]
pub struct OpenWindow<'a> {
    pub(super) renderer: &'a mut Renderer,
    index: usize,
}

impl Renderer {
    /// Draws the scene in another window too, through the cameras that [name it](crate::Camera::with_window).
    ///
    /// It may be any kind of target. It waits for the frames in flight, and may be called at any point of a frame.
    pub fn open_window(&mut self, id: WindowId, target: Target) -> Result<(), Error> {
        if self.find_window(id).is_some() {
            return Err(Error::WindowIsOpen(id));
        }
        let others = self.windows.iter().filter(|window| window.id != WindowId::MAIN).count();
        require(id == WindowId::MAIN || others + 1 < MAX_WINDOWS, "the number of windows", "64 at most")?;
        if target.host_texture.as_ref().is_some_and(|texture| Some(texture.device().device) != self.host_device) {
            return Err(DeviceError::Target("the texture is not on the renderer's device".to_owned()).into());
        }
        let window = AppWindow::new(id, &target);
        let size = window.first_size(target.may_shrink, self.limits.max_texture_size)?;
        let surfaces = self.with_server("open_window", |server| server.open_window(id, target.kind))??;
        self.add_window(AppWindow { size, surfaces, ..window })
    }

    /// Stops drawing in a window, and frees all that was kept for it. The main one may be closed like any other.
    ///
    /// It waits for the frames in flight. Then the renderer has let go of the window, which may be destroyed.
    pub fn close_window(&mut self, id: WindowId) -> Result<(), Error> {
        let index = self.window(id)?.index;
        self.with_server("close_window", |server| server.close_window(id))?;
        self.windows.remove(index);
        Ok(())
    }

    /// An open window, to resize, hide or ask something of.
    pub fn window(&mut self, id: WindowId) -> Result<OpenWindow<'_>, Error> {
        let index = self.windows.iter().position(|window| window.id == id).ok_or(Error::NoSuchWindow(id))?;
        Ok(OpenWindow { renderer: self, index })
    }

    /// The open windows, oldest first.
    pub fn windows(&self) -> impl Iterator<Item = WindowId> {
        self.windows.iter().map(|window| window.id)
    }

    /// The window that was chosen to [set the pace](OpenWindow::set_the_pace).
    #[cfg(feature = "winit")]
    pub(crate) fn pacing_window(&self) -> WindowId {
        self.pacing_window
    }

    /// The main window's width and height, in pixels. They are zero while it is closed.
    pub fn size(&self) -> UVec2 {
        self.find_window(WindowId::MAIN).map_or(UVec2::ZERO, |window| window.size)
    }

    /// Changes the main window's size. Of many calls between two frames only the last counts, and
    /// nothing is drawn while a side is zero. A host's texture is not resized, but [replaced](Self::set_host_texture).
    ///
    /// In a Wayland window, [`size`](Self::size) is rounded up to a multiple of the monitors' scales.
    pub fn resize(&mut self, size: impl Into<[u32; 2]>) -> Result<(), Error> {
        self.window(WindowId::MAIN)?.resize(size)
    }

    /// Says whether nobody can see the main window. While no window is seen, frames only carry their changes over,
    /// 50 times a second at most.
    pub fn set_hidden(&mut self, hidden: bool) {
        self.window(WindowId::MAIN).into_iter().for_each(|mut window| window.set_hidden(hidden));
    }

    pub(super) fn find_window(&self, id: WindowId) -> Option<&AppWindow> {
        self.windows.iter().find(|window| window.id == id)
    }

    /// Takes on a window that the server has opened.
    pub(super) fn add_window(&mut self, window: AppWindow) -> Result<(), Error> {
        let window = self.windows.push_mut(window);
        window.resize(window.size.into(), self.limits.max_texture_size)
    }

    pub(super) fn write_windows(&self, snapshot: &mut FrameSnapshot) {
        snapshot.pacing_window = self.pacing_window;
        for &AppWindow { id, size, hidden, .. } in &self.windows {
            match id {
                WindowId::MAIN => (snapshot.output.size, snapshot.output.hidden) = (size, hidden),
                _ => snapshot.other_windows.push(WindowState { id, size, hidden, read_back: false }),
            }
        }
    }

    /// Runs `edit` on this thread between two frames, since only the event loop's thread may make or drop a surface.
    fn with_server<T>(&mut self, call: &'static str, edit: impl FnOnce(&mut Server) -> T) -> Result<T, Error> {
        let is_reachable = !matches!(self.link, Link::Worker(..));
        require(is_reachable, "the mode of a web page that opens or closes windows", "`Mode::Serial`")?;
        // A browser keeps what the GPU is still drawing to.
        self.block(call, if CAN_BLOCK { Until::Drawn } else { Until::Rendered })?;
        self.recall_server()?;
        let Link::Inline(server) = &mut self.link else { return Err(super::frame_loop::thread_vanished().into()) };
        // The next frame starts the render thread again.
        Ok(edit(server))
    }
}

impl OpenWindow<'_> {
    pub(super) fn state(&mut self) -> &mut AppWindow {
        &mut self.renderer.windows[self.index]
    }

    /// Its width and height, in pixels.
    pub fn size(&self) -> UVec2 {
        self.renderer.windows[self.index].size
    }

    /// Changes its size, as [`Renderer::resize`] does the main window's.
    pub fn resize(&mut self, size: impl Into<[u32; 2]>) -> Result<(), Error> {
        let max = self.renderer.limits.max_texture_size;
        self.state().resize(size.into(), max)
    }

    /// Says whether nobody can see it. Its cameras then cost nothing.
    pub fn set_hidden(&mut self, hidden: bool) {
        self.state().hidden = hidden;
    }

    /// Makes its display the one that frames are paced to, and that reports tell of. At first that is the main window's.
    ///
    /// Other windows wait for no display. One of them stands in while this one is hidden, stalled or closed.
    pub fn set_the_pace(&mut self) {
        self.renderer.pacing_window = self.state().id;
    }

    /// Asks which instance is at one of its pixels, as [`Renderer::pick`] does.
    pub fn pick(&mut self, pixel: impl Into<[u32; 2]>) -> PickId {
        let id = self.state().id;
        self.renderer.requests.pick(id, pixel.into(), false)
    }

    /// Asks which sprite is at one of its pixels, as [`Renderer::pick_sprite`] does.
    pub fn pick_sprite(&mut self, pixel: impl Into<[u32; 2]>) -> PickId {
        let id = self.state().id;
        self.renderer.requests.pick(id, pixel.into(), true)
    }

    /// Asks for its picture in the next frame submitted. That arrives as an [`Event::WindowImage`](crate::Event::WindowImage),
    /// or for the main window as an [`Event::Image`](crate::Event::Image).
    pub fn request_image(&mut self) {
        let id = self.state().id;
        self.renderer.requests.image(id);
    }

    /// Draws a frame of `scene` in every window, and waits for this one's picture.
    pub fn render_image(&mut self, scene: &mut Scene) -> Result<Image, Error> {
        let id = self.state().id;
        self.renderer.render_image_of(id, scene)
    }
}
