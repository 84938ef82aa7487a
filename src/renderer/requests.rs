//! Questions for the render side, which travel with the next snapshot, and the events that answer them.

use std::collections::VecDeque;

use framewright_app::{
    scene::{Scene, sync},
    timing::Until,
};
use framewright_protocol::{Event, FrameSnapshot, GpuError, Image, Pick, PickId, WindowId};

use super::Renderer;
use crate::error::Error;

/// Past this many unread events, further errors are dropped. Answers never are.
const MAX_UNREAD: usize = 1024;
/// A picture waits for an exposure for no more frames than this.
const MAX_METERED_FRAMES: usize = 12;

#[derive(Default)]
pub(super) struct Requests {
    /// The windows whose pictures are wanted.
    images: Vec<WindowId>,
    picks: Vec<Pick>,
    picks_made: u64,
}

impl Requests {
    pub fn write(&mut self, snapshot: &mut FrameSnapshot, events: &mut VecDeque<Event>) {
        for id in self.images.drain(..) {
            match snapshot.other_windows.iter_mut().find(|window| window.id == id) {
                _ if id == WindowId::MAIN => snapshot.read_back = true,
                Some(window) => window.read_back = true,
                // It has been closed since, and is still owed an answer.
                None => events.push_back(Event::image(id, snapshot.frame, Image::default())),
            }
        }
        snapshot.picks.append(&mut self.picks);
    }

    pub fn pick(&mut self, window: WindowId, pixel: [u32; 2], of_sprite: bool) -> PickId {
        self.picks_made += 1;
        let id = if of_sprite { PickId(self.picks_made).for_sprite() } else { PickId(self.picks_made) };
        self.picks.push(Pick { id, window, pixel: pixel.into() });
        id
    }

    /// Returns whether that picture had been asked for already.
    pub fn image(&mut self, window: WindowId) -> bool {
        let is_known = self.images.contains(&window);
        self.images.extend((!is_known).then_some(window));
        is_known
    }

    pub fn put_back(&mut self, snapshot: &mut FrameSnapshot) {
        snapshot.windows().filter(|window| window.read_back).for_each(|window| _ = self.image(window.id));
        self.picks.splice(..0, snapshot.picks.drain(..));
    }
}

impl Renderer {
    /// Takes the events that have arrived, oldest first. It does not wait.
    pub fn events(&mut self) -> impl Iterator<Item = Event> + use<> {
        // A failure is kept, and is the error of the next call that has one.
        let _ = self.catch_up();
        std::mem::take(&mut self.events).into_iter()
    }

    /// Asks for the picture of the next frame submitted. It arrives as an [`Event::Image`], and stalls nothing.
    ///
    /// Frames that decoupled mode merges share one picture, which has the number of the last.
    pub fn request_image(&mut self) {
        self.requests.image(WindowId::MAIN);
    }

    /// Draws a frame of `scene`, and waits for its picture. A new camera with automatic exposure takes a few frames, to find its level.
    pub fn render_image(&mut self, scene: &mut Scene) -> Result<Image, Error> {
        self.window(WindowId::MAIN)?.render_image(scene)
    }

    pub(super) fn render_image_of(&mut self, id: WindowId, scene: &mut Scene) -> Result<Image, Error> {
        super::refuse_in_a_page("render_image", "call `request_image`, and take the picture from `events`")?;
        let lines = sync::lines(scene).clone();
        for _ in 0..MAX_METERED_FRAMES {
            let image = self.render_one_image_of(id, scene)?;
            if !self.counters().is_some_and(|counters| counters.is_light_settling) {
                return Ok(image);
            }
            sync::lines(scene).clone_from(&lines);
        }
        self.render_one_image_of(id, scene)
    }

    fn render_one_image_of(&mut self, id: WindowId, scene: &mut Scene) -> Result<Image, Error> {
        // Or an earlier request could be merged into this one, and lose its answer to it.
        self.block("render_image", Until::Rendered)?;
        let is_also_requested = self.requests.image(id);
        let wanted =
            self.submit(scene).inspect_err(|_| self.requests.images.retain(|it| *it != id || is_also_requested))?;
        loop {
            self.block("render_image", Until::Drawn)?;
            let position = self.events.iter().position(|event| match *event {
                Event::Image { frame, .. } => (WindowId::MAIN, frame) == (id, wanted),
                Event::WindowImage { window, frame, .. } => (window, frame) == (id, wanted),
                _ => false,
            });
            let event = position
                .and_then(|at| if is_also_requested { self.events.get(at).cloned() } else { self.events.remove(at) });
            if let Some(Event::Image { image, .. } | Event::WindowImage { image, .. }) = event {
                return Ok(image);
            }
            // The device was lost. The next frame replaces it and answers, or fails for good.
            self.submit(scene)?;
        }
    }

    /// Asks which instance is at a pixel of the next frame submitted, counted from the main window's top
    /// left. The answer arrives as an [`Event::Picked`] with the id returned here.
    pub fn pick(&mut self, pixel: impl Into<[u32; 2]>) -> PickId {
        self.requests.pick(WindowId::MAIN, pixel.into(), false)
    }

    /// Asks for the topmost sprite that covers a pixel of the next frame submitted. It arrives as an [`Event::SpritePicked`].
    ///
    /// A sprite covers nothing where it is transparent or clipped, or if it adds or multiplies.
    pub fn pick_sprite(&mut self, pixel: impl Into<[u32; 2]>) -> PickId {
        self.requests.pick(WindowId::MAIN, pixel.into(), true)
    }

    pub(super) fn keep(&mut self, event: Event) {
        let is_error = matches!(event, Event::GpuError(GpuError::Validation(_)) | Event::ShaderError(_));
        if !is_error || self.events.len() < MAX_UNREAD {
            self.events.push_back(event);
        }
    }
}
