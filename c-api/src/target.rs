//! Windows

use std::{ffi::c_void, num::NonZero, ptr::NonNull};

use bytemuck::{CheckedBitPattern, NoUninit};
use framewright::{
    Target, WindowId,
    timing::VirtualDisplay,
    wgpu::rwh::{self, RawDisplayHandle, RawWindowHandle},
};

use crate::{
    boundary::{Error, In, Raw, Result},
    handle::fw_renderer,
    status::fw_status,
};

/// The number of the window that a renderer is created with. You choose the numbers of any others.
pub const FW_MAIN_WINDOW: u32 = 0;

const _: () = assert!(FW_MAIN_WINDOW == WindowId::MAIN.0);

/// What frames are drawn to.
#[repr(u32)]
#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
pub enum fw_target_kind {
    /// A texture that nobody watches. Every frame is complete, and none waits for a display.
    Offscreen,
    /// A texture behind a simulated display, which holds frames back as vsync does.
    VirtualDisplay,
    /// X11 through Xlib: `display` is the `Display *`, and `x11_window` the `Window`.
    Xlib,
    /// X11 through XCB: `display` is the `xcb_connection_t *`, and `x11_window` the `xcb_window_t`.
    Xcb,
    /// `display` is the `wl_display *`, and `window` the `wl_surface *`.
    Wayland,
    /// `display` is the `HINSTANCE`, and `window` the `HWND`.
    Win32,
    /// `window` is the `NSView *`.
    Appkit,
}

/// Where frames go. A window and its display stay yours, and must outlive the renderer, or
/// `fw_renderer_close_window`. Framewright cannot check that they are real.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_target_desc {
    pub struct_size: usize,
    /// Offscreen by default.
    pub kind: Raw<fw_target_kind>,
    /// In physical pixels, 640 by default.
    pub width: u32,
    /// In physical pixels, 360 by default.
    pub height: u32,
    /// The connection or the module that `kind` names.
    pub display: *mut c_void,
    /// The window that `kind` names.
    pub window: *mut c_void,
    /// The window's number, on X11.
    pub x11_window: u64,
    /// A virtual display's rate, 60 by default.
    pub refresh_hz: f64,
}

descriptor!(
    fw_target_desc = Self {
        struct_size: size_of::<Self>(),
        kind: fw_target_kind::Offscreen.into(),
        width: 640,
        height: 360,
        display: std::ptr::null_mut(),
        window: std::ptr::null_mut(),
        x11_window: 0,
        refresh_hz: 60.0,
    }
);

/// The handles of a window that C keeps alive.
struct Borrowed(RawWindowHandle, RawDisplayHandle);

impl rwh::HasWindowHandle for Borrowed {
    fn window_handle(&self) -> std::result::Result<rwh::WindowHandle<'_>, rwh::HandleError> {
        // SAFETY: The header has C promise a real window.
        Ok(unsafe { rwh::WindowHandle::borrow_raw(self.0) })
    }
}

impl rwh::HasDisplayHandle for Borrowed {
    fn display_handle(&self) -> std::result::Result<rwh::DisplayHandle<'_>, rwh::HandleError> {
        // SAFETY: The header has C promise a real display.
        Ok(unsafe { rwh::DisplayHandle::borrow_raw(self.1) })
    }
}

impl fw_target_desc {
    pub fn target(&self) -> Result<Target> {
        let size = [self.width, self.height];
        let display = || NonNull::new(self.display).ok_or_else(|| Error::null("the target's display"));
        let window = || NonNull::new(self.window).ok_or_else(|| Error::null("the target's window"));
        let x11_window = || {
            let number = u32::try_from(self.x11_window).ok().and_then(NonZero::new);
            number.ok_or_else(|| Error::invalid(format_args!("{} is no X11 window", self.x11_window)))
        };
        let only_where = |is_here: bool| {
            is_here.then_some(()).ok_or_else(|| Error::invalid("this system has no windows of the target's kind"))
        };
        let has_x11_and_wayland = cfg!(all(unix, not(target_vendor = "apple")));
        let handles = match field!(self.kind) {
            fw_target_kind::Offscreen => return Ok(Target::offscreen(size)),
            fw_target_kind::VirtualDisplay => {
                return Ok(Target::virtual_display(VirtualDisplay::new(self.refresh_hz)?, size));
            }
            fw_target_kind::Xlib => {
                only_where(has_x11_and_wayland)?;
                let window = rwh::XlibWindowHandle::new(x11_window()?.get().into());
                Borrowed(window.into(), rwh::XlibDisplayHandle::new(Some(display()?), 0).into())
            }
            fw_target_kind::Xcb => {
                only_where(has_x11_and_wayland)?;
                let window = rwh::XcbWindowHandle::new(x11_window()?);
                Borrowed(window.into(), rwh::XcbDisplayHandle::new(Some(display()?), 0).into())
            }
            fw_target_kind::Wayland => {
                only_where(has_x11_and_wayland)?;
                Borrowed(
                    rwh::WaylandWindowHandle::new(window()?).into(),
                    rwh::WaylandDisplayHandle::new(display()?).into(),
                )
            }
            fw_target_kind::Win32 => {
                only_where(cfg!(windows))?;
                let mut window = rwh::Win32WindowHandle::new(window()?.expose_provenance().cast_signed());
                window.hinstance = Some(display()?.expose_provenance().cast_signed());
                Borrowed(window.into(), rwh::WindowsDisplayHandle::new().into())
            }
            fw_target_kind::Appkit => {
                only_where(cfg!(target_os = "macos"))?;
                Borrowed(rwh::AppKitWindowHandle::new(window()?).into(), rwh::AppKitDisplayHandle::new().into())
            }
        };
        // SAFETY: The header has C promise that the window and its display outlive their use.
        Ok(unsafe { Target::borrowed_window(&handles, size) }?)
    }
}

/// Draws the scene in another window too, through the cameras that name its number. It waits for the frames in flight.
#[unsafe(no_mangle)]
pub extern "C" fn fw_renderer_open_window(renderer: fw_renderer, window: u32, target: In<fw_target_desc>) -> fw_status {
    renderer.call(|state| Ok(state.renderer.open_window(WindowId(window), target.get()?.target()?)?))
}

/// Stops drawing in a window. It waits for the frames in flight, and then the window may be destroyed.
#[unsafe(no_mangle)]
pub extern "C" fn fw_renderer_close_window(renderer: fw_renderer, window: u32) -> fw_status {
    renderer.call(|state| Ok(state.renderer.close_window(WindowId(window))?))
}

/// Tells the renderer a window's new size, in physical pixels. Nothing is drawn while a side is zero.
#[unsafe(no_mangle)]
pub extern "C" fn fw_renderer_resize(renderer: fw_renderer, window: u32, width: u32, height: u32) -> fw_status {
    renderer.call(|state| Ok(state.window(window)?.resize([width, height])?))
}

/// Says whether nobody can see a window. Its cameras then cost nothing.
#[unsafe(no_mangle)]
pub extern "C" fn fw_renderer_set_hidden(renderer: fw_renderer, window: u32, hidden: bool) -> fw_status {
    renderer.call(|state| state.window(window).map(|mut window| window.set_hidden(hidden)))
}

/// Makes a window's display the one that frames are paced to, and that reports tell of.
#[unsafe(no_mangle)]
pub extern "C" fn fw_renderer_set_pacing_window(renderer: fw_renderer, window: u32) -> fw_status {
    renderer.call(|state| state.window(window).map(|mut window| window.set_the_pace()))
}
