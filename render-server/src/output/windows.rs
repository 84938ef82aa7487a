//! The open windows: which of them sets the pace, and getting an image from each that can be seen.

use framewright_protocol::{Failure, Feedback, FrameSnapshot, PresentMode, WindowId};
use glam::UVec2;

use super::{
    presenter::Presenter,
    swapchain::{Swapchain, SwapchainSettings, idle},
};
use crate::gpu::Gpu;

pub(crate) struct Window {
    pub id: WindowId,
    /// What reports put before the names of its nodes. The main window has none.
    pub name: Option<String>,
    pub presenter: Presenter,
    pub size: UVec2,
    /// An sRGB view of the swapchain's image, from acquire to present.
    pub image: Option<wgpu::TextureView>,
    is_hidden: bool,
    /// Whether it gave an image in the last frame.
    was_shown: bool,
}

pub(crate) struct Windows {
    list: Vec<Window>,
    /// What all are drawn in, so that they share pipelines. One with another format gets a copy.
    pub format: wgpu::TextureFormat,
    /// The one that the app chose to set the pace.
    chosen: WindowId,
    /// The one that does, which is another while that one is not shown.
    pacing: WindowId,
}

impl Windows {
    pub fn new(main: Box<dyn Swapchain>, is_surface: bool) -> Self {
        let mut windows =
            Self { list: Vec::new(), format: main.format(), chosen: WindowId::MAIN, pacing: WindowId::MAIN };
        windows.open(WindowId::MAIN, main, is_surface);
        windows
    }

    pub fn open(&mut self, id: WindowId, swapchain: Box<dyn Swapchain>, is_surface: bool) {
        let (name, presenter) =
            ((id != WindowId::MAIN).then(|| id.to_string()), Presenter::new(id, swapchain, is_surface));
        self.list.push(Window {
            id,
            name,
            presenter,
            size: UVec2::ZERO,
            image: None,
            is_hidden: false,
            was_shown: true,
        });
    }

    /// Returns the place that it had among them.
    pub fn close(&mut self, id: WindowId) -> Option<usize> {
        self.list.iter().position(|window| window.id == id).inspect(|&index| drop(self.list.remove(index)))
    }

    /// In the order in which they were opened.
    pub fn iter(&self) -> std::slice::Iter<'_, Window> {
        self.list.iter()
    }

    pub fn presenters(&mut self) -> impl Iterator<Item = &mut Presenter> {
        self.list.iter_mut().map(|window| &mut window.presenter)
    }

    /// The presenter of the window that sets the pace, unless none is open.
    pub fn pacing(&self) -> Option<&Presenter> {
        self.list.iter().find(|window| window.id == self.pacing).map(|window| &window.presenter)
    }

    /// Whether frames go out on time, and do not wait for all that is being compiled or uploaded.
    pub fn is_live(&self) -> bool {
        self.pacing().is_none_or(|presenter| presenter.swapchain.is_live())
    }

    /// Takes the sizes that a frame asks for, and settles which window sets its pace.
    pub fn apply(&mut self, snapshot: &FrameSnapshot) {
        for window in &mut self.list {
            let state = snapshot.windows().find(|state| state.id == window.id).unwrap_or_default();
            if (state.size, state.hidden) != (window.size, window.is_hidden) {
                (window.size, window.is_hidden, window.was_shown) = (state.size, state.hidden, true);
                window.presenter.forgive_stalls();
            }
        }
        self.chosen = snapshot.pacing_window;
        let rank = |window: &&Window| (!(window.was_shown && window.can_be_seen()), window.id != self.chosen);
        self.pacing = self.list.iter().min_by_key(rank).map_or(self.chosen, |window| window.id);
    }

    /// Fails once no window will plainly ever show anything.
    pub fn check(&self) -> Result<(), Failure> {
        self.list.iter().map(|window| window.presenter.check()).reduce(Result::or).unwrap_or(Ok(()))
    }

    /// Asks each window that can be seen for an image. Returns whether any gave one.
    pub fn acquire(&mut self, gpu: &Gpu, snapshot: &FrameSnapshot) -> bool {
        let (chosen, pacing, output) = (self.chosen, self.pacing, snapshot.output);
        self.pacing_first(|window| {
            // Two displays that both held frames back would halve the rate of each.
            let paces = [chosen, pacing].contains(&window.id) || output.present_mode == PresentMode::Immediate;
            let present_mode = if paces { output.present_mode } else { PresentMode::Mailbox };
            let settings = SwapchainSettings { size: window.size, present_mode, frame_latency: output.frame_latency };
            let is_asked = window.can_be_seen() && (window.id == pacing || !window.presenter.sits_out());
            window.image =
                is_asked.then(|| window.presenter.acquire(gpu, settings, window.id == pacing)).flatten().map(|image| {
                    let (format, usage) =
                        (Some(image.format().add_srgb_suffix()), Some(wgpu::TextureUsages::RENDER_ATTACHMENT));
                    image.create_view(&wgpu::TextureViewDescriptor { format, usage, ..Default::default() })
                });
            window.was_shown = window.image.is_some();
        });
        self.has_images()
    }

    pub fn has_images(&self) -> bool {
        self.list.iter().any(|window| window.image.is_some())
    }

    pub fn present(&mut self, gpu: &Gpu, frame: u64) {
        let pacing = self.pacing;
        self.pacing_first(|window| {
            if window.image.take().is_some() {
                window.presenter.present(gpu, frame, window.id == pacing);
            }
        });
    }

    /// Stands in for the display's wait, in a frame that is not drawn.
    pub fn idle(&mut self) {
        let pacing = self.list.iter_mut().find(|window| window.id == self.pacing);
        pacing.map_or_else(idle, |window| window.presenter.swapchain.idle());
    }

    /// Sends the news of the display that sets the pace. `is_drawing` says whether the GPU has frames to finish.
    pub fn poll(&mut self, is_drawing: bool, mut send: impl FnMut(Feedback)) {
        for Window { id, presenter, .. } in &mut self.list {
            presenter.poll(is_drawing, &mut |news| {
                if *id == self.pacing {
                    send(news);
                }
            });
        }
    }

    /// Lets go of the images of a frame that will not be finished, and stops waiting for news of earlier ones.
    pub fn forget_frames(&mut self) {
        for window in &mut self.list {
            window.image = None;
            window.presenter.give_up_on_news();
        }
    }

    /// The window that sets the pace goes first and takes any wait for the GPU, so a long wait for another is a stall.
    fn pacing_first(&mut self, mut each: impl FnMut(&mut Window)) {
        for paces in [true, false] {
            self.list.iter_mut().filter(|window| (window.id == self.pacing) == paces).for_each(&mut each);
        }
    }
}

impl Window {
    fn can_be_seen(&self) -> bool {
        !self.is_hidden && self.size.min_element() > 0
    }
}
