//! Events, picks and pictures

use std::{collections::VecDeque, ffi::CString};

use bytemuck::{CheckedBitPattern, NoUninit};
use framewright::{
    Event, Image, PickId, WindowId,
    capture::{CaptureError, SavedFlight},
    glam::{UVec2, Vec3},
    images::save_png,
};

use crate::{
    boundary::{Array, Error, Id, In, Mirror, Out, Raw, Str, c_string},
    handle::{fw_camera, fw_instance, fw_renderer, fw_scene, fw_sprite},
    math::fw_vec3,
    renderer::RendererState,
    status::{call, fw_status},
};

/// The news that C has yet to poll, and what the pointers that it was last given point to.
#[derive(Default)]
pub struct Inbox {
    events: VecDeque<Event>,
    pub flights: VecDeque<Result<SavedFlight, CaptureError>>,
    text: CString,
    event_image: Option<Image>,
    rendered_image: Option<Image>,
}

/// A finished frame.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_image {
    /// In pixels.
    pub width: u32,
    /// In pixels.
    pub height: u32,
    /// Red, green, blue and straight alpha of each pixel in 8-bit sRGB, top row first, with no gaps. Null if it has none.
    pub pixels: Array<u8>,
}

impl fw_image {
    fn of(image: &Image) -> Self {
        Self { width: image.size().x, height: image.size().y, pixels: Array::of(image.pixels().as_flattened()) }
    }
}

/// What an event tells of, and so which of its fields count. Pass over the kinds that you do not know.
#[repr(u32)]
#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
pub enum fw_event_kind {
    /// There are no more events for now.
    None,
    /// The `image` of a `window` that was asked for in a `frame`.
    Image,
    /// The answer to a `pick`: the `instance`, with its `depth`, `position`, `normal` and `camera`.
    Picked,
    /// The answer to a `pick`: the `sprite`.
    SpritePicked,
    /// A shader did not compile, and `message` has its name, the line and the cause. Its last good version runs on.
    ShaderError,
    /// The GPU refused what `message` says. Each distinct error is reported once.
    GpuError,
    /// The device was lost, as `message` says, and has been replaced. Handles stay valid.
    DeviceLost,
    /// The flight recorder has saved a capture of a `frame`, and `message` is its path.
    FlightSaved,
    /// The flight recorder could not save a capture, and `message` says why.
    FlightError,
}

/// An answer or a piece of news from the render side. Its pointers last until the renderer is next polled.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_event {
    pub struct_size: usize,
    /// Which of the other fields count. The rest are zero.
    pub kind: Raw<fw_event_kind>,
    /// A window's number.
    pub window: u32,
    /// A frame's number.
    pub frame: u64,
    /// It is never null.
    pub message: Str,
    /// It is empty if the window is.
    pub image: fw_image,
    /// What `fw_renderer_pick` or `fw_renderer_pick_sprite` returned.
    pub pick: u64,
    /// The nearest at the pixel, or zeroed if there is none. It may have been removed since.
    pub instance: fw_instance,
    /// The topmost at the pixel, or zeroed if there is none. It may have been removed since.
    pub sprite: fw_sprite,
    /// The camera that showed the instance, or zeroed for the default one.
    pub camera: fw_camera,
    /// Metres in front of the camera, along its view direction.
    pub depth: f32,
    /// The point of the world at the pixel's middle.
    pub position: fw_vec3,
    /// The surface's normal there, on the side that is seen.
    pub normal: fw_vec3,
}

descriptor!(
    fw_event = Self {
        struct_size: size_of::<Self>(),
        kind: fw_event_kind::None.into(),
        window: 0,
        frame: 0,
        message: Str::of(c""),
        image: fw_image { width: 0, height: 0, pixels: Array::NULL },
        pick: 0,
        instance: Id::NONE,
        sprite: Id::NONE,
        camera: Id::NONE,
        depth: 0.0,
        position: Vec3::ZERO.into(),
        normal: Vec3::ZERO.into(),
    }
);

impl Inbox {
    fn next(&mut self) -> fw_event {
        self.event_image = None;
        while let Some(event) = self.events.pop_front() {
            if let Some(event) = self.convert(event) {
                return event;
            }
        }
        match self.flights.pop_front() {
            Some(Ok(saved)) => {
                fw_event { frame: saved.frame, ..self.told(fw_event_kind::FlightSaved, saved.path.display()) }
            }
            Some(Err(error)) => self.told(fw_event_kind::FlightError, error),
            None => fw_event::default(),
        }
    }

    fn convert(&mut self, event: Event) -> Option<fw_event> {
        let answer = |kind: fw_event_kind, PickId(pick)| fw_event { kind: kind.into(), pick, ..fw_event::default() };
        Some(match event {
            Event::Image { frame, image } => self.picture(WindowId::MAIN, frame, image),
            Event::WindowImage { window, frame, image } => self.picture(window, frame, image),
            Event::Picked { id, hit: None } => answer(fw_event_kind::Picked, id),
            Event::Picked { id, hit: Some(hit) } => fw_event {
                instance: Mirror::of(&hit.instance),
                camera: Mirror::of(&hit.camera),
                depth: hit.depth,
                position: hit.position.into(),
                normal: hit.normal.into(),
                ..answer(fw_event_kind::Picked, id)
            },
            Event::SpritePicked { id, sprite } => {
                fw_event { sprite: Mirror::of(&sprite), ..answer(fw_event_kind::SpritePicked, id) }
            }
            Event::ShaderError(error) => self.told(fw_event_kind::ShaderError, error),
            Event::GpuError(error) => self.told(fw_event_kind::GpuError, error),
            Event::DeviceLost { reason } => self.told(fw_event_kind::DeviceLost, reason),
            _ => return None,
        })
    }

    fn picture(&mut self, WindowId(window): WindowId, frame: u64, image: Image) -> fw_event {
        let image = fw_image::of(self.event_image.insert(image));
        fw_event { kind: fw_event_kind::Image.into(), window, frame, image, ..fw_event::default() }
    }

    fn told(&mut self, kind: fw_event_kind, message: impl std::fmt::Display) -> fw_event {
        self.text = c_string(message);
        fw_event { kind: kind.into(), message: Str::of(&self.text), ..fw_event::default() }
    }
}

/// Takes the oldest event, or gives `FW_EVENT_KIND_NONE`. It does not wait. Call it in every frame until that comes.
#[unsafe(no_mangle)]
pub extern "C" fn fw_renderer_poll_event(renderer: fw_renderer, event: Out<fw_event>) -> fw_status {
    renderer.call(|RendererState { renderer, inbox, .. }| {
        event.fill(|| {
            inbox.events.extend(renderer.events());
            inbox.flights.extend(renderer.saved_flights());
            Ok(inbox.next())
        })
    })
}

/// Asks which instance is at a pixel of the next frame submitted, counted from the window's top left. The answer is
/// an event with the same `pick`.
#[unsafe(no_mangle)]
pub extern "C" fn fw_renderer_pick(renderer: fw_renderer, window: u32, x: u32, y: u32, pick: Out<u64>) -> fw_status {
    renderer.call(|state| pick.put(|| Ok(state.window(window)?.pick([x, y]).0)))
}

/// Asks which sprite is at a pixel of the next frame submitted. The answer is an event with the same `pick`.
#[unsafe(no_mangle)]
pub extern "C" fn fw_renderer_pick_sprite(
    renderer: fw_renderer,
    window: u32,
    x: u32,
    y: u32,
    pick: Out<u64>,
) -> fw_status {
    renderer.call(|state| pick.put(|| Ok(state.window(window)?.pick_sprite([x, y]).0)))
}

/// Asks for a window's picture in the next frame submitted. It arrives as an event, and stalls nothing.
#[unsafe(no_mangle)]
pub extern "C" fn fw_renderer_request_image(renderer: fw_renderer, window: u32) -> fw_status {
    renderer.call(|state| state.window(window).map(|mut window| window.request_image()))
}

/// Draws a frame of `scene`, and waits for a window's picture. Its pixels last until this is next called on the
/// renderer, or that is destroyed.
#[unsafe(no_mangle)]
pub extern "C" fn fw_renderer_render_image(
    renderer: fw_renderer,
    window: u32,
    scene: fw_scene,
    image: Out<fw_image>,
) -> fw_status {
    renderer.call(|state| {
        image.put(|| {
            let image = scene.with(|scene| Ok(state.window(window)?.render_image(&mut scene.scene)?))?;
            Ok(fw_image::of(state.inbox.rendered_image.insert(image)))
        })
    })
}

/// Writes a picture as a PNG file. If that fails, a file that was at `path` is as it was.
#[unsafe(no_mangle)]
pub extern "C" fn fw_image_save_png(image: In<fw_image>, path: Str) -> fw_status {
    call(|| {
        let (fw_image { width, height, pixels }, path) = (image.fixed()?, path.read("path")?);
        let pixels = pixels.cast().collect("pixels", (width as usize).saturating_mul(height as usize), Ok)?;
        let image = Image::new(UVec2::new(width, height), pixels).ok_or_else(|| Error::invalid("the image's size"))?;
        Ok(save_png(&image, path)?)
    })
}
