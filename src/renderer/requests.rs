//! Questions for the render side, which travel with the next snapshot, and the events that answer them.

use std::{
    collections::VecDeque,
    sync::{Arc, Weak},
};

use framewright_app::{scene::Scene, timing::Until};
use framewright_protocol::{
    EnvironmentMap, Event, FrameSnapshot, GpuError, Image, MaterialHandle, MeshHandle, Pick, PickId, WindowId,
};

use super::Renderer;
use crate::error::Error;

/// Past this many unread events, further errors are dropped. Answers never are.
const MAX_UNREAD: usize = 1024;

#[derive(Default)]
pub(super) struct Requests {
    /// The windows whose pictures are wanted.
    images: Vec<WindowId>,
    picks: Vec<Pick>,
    picks_made: u64,
    warm_up: Vec<(MeshHandle, MaterialHandle)>,
    /// The last frame that carried a warm-up or an asset.
    last_load: u64,
    environment_map: Weak<EnvironmentMap>,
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
        snapshot.warm_up.append(&mut self.warm_up);
        let changes = &snapshot.changes;
        let map = changes.environment.map.as_ref().map(Arc::downgrade).unwrap_or_default();
        let has_new_map = !std::mem::replace(&mut self.environment_map, map).ptr_eq(&self.environment_map);
        let has_meshes = !changes.meshes.is_empty() || !changes.mesh_tiles.is_empty();
        let has_textures = !changes.textures.is_empty() || !changes.texture_tiles.is_empty();
        if !snapshot.warm_up.is_empty() || has_meshes || has_textures || has_new_map {
            self.last_load = snapshot.frame;
        }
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
        self.warm_up.append(&mut snapshot.warm_up);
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

    /// Draws a frame of `scene`, and waits for its picture.
    pub fn render_image(&mut self, scene: &mut Scene) -> Result<Image, Error> {
        self.window(WindowId::MAIN)?.render_image(scene)
    }

    pub(super) fn render_image_of(&mut self, id: WindowId, scene: &mut Scene) -> Result<Image, Error> {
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

    /// Starts compiling what is needed to draw `mesh` with `material`, with the next frame submitted.
    ///
    /// In a window, an instance is not drawn until that is done. See [`is_ready`](Self::is_ready).
    pub fn warm_up(&mut self, scene: &Scene, mesh: MeshHandle, material: MaterialHandle) -> Result<(), Error> {
        scene.get(mesh)?;
        scene.get(material)?;
        self.requests.warm_up.push((mesh, material));
        Ok(())
    }

    /// Whether every warm-up has been compiled, and every mesh, texture and environment map submitted so far has
    /// been uploaded. It only changes as frames are submitted.
    pub fn is_ready(&self) -> bool {
        self.requests.warm_up.is_empty()
            && self.latest.is_some_and(|(frame, counters)| {
                frame >= self.requests.last_load && counters.pending_pipelines == 0 && counters.pending_uploads == 0
            })
    }

    pub(super) fn keep(&mut self, event: Event) {
        let is_error = matches!(event, Event::GpuError(GpuError::Validation(_)) | Event::ShaderError(_));
        if !is_error || self.events.len() < MAX_UNREAD {
            self.events.push_back(event);
        }
    }
}
