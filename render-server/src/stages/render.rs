//! Render: draw what the graph needs first, run the graph, submit and present.

use std::time::Instant;

use framewright_protocol::RenderWait;
use glam::UVec2;
use wgpu::{LoadOp, StoreOp};

use crate::{
    Batch, Server,
    feature::AnyFeature,
    gpu::{Attachments, ColorAttachment, DEPTH_FORMAT, Gpu, Recorder, TextureShape},
    phase::Phases,
    scratch::Scratch,
    session::Session,
    stopwatch::Stopwatch,
    view::{Backdrop, Backdrops, Canvas, Destination, ViewBindings, ViewPlan},
};

/// Where the frame's picture goes.
pub(super) struct Target {
    /// What the graph draws into.
    view: wgpu::TextureView,
    /// The swapchain's image, if the graph cannot draw into it and it gets a copy.
    copy_to: Option<wgpu::TextureView>,
    is_presented: bool,
}

impl Target {
    /// The picture goes through a texture of our own if there is no image, or it must be read and cannot.
    pub fn new(
        gpu: &Gpu,
        scratch: &mut Scratch,
        image: Option<wgpu::Texture>,
        size: UVec2,
        format: wgpu::TextureFormat,
        is_read: bool,
    ) -> Self {
        let is_presented = image.is_some();
        let is_usable = |view: &mut wgpu::TextureView| {
            view.texture().format() == format
                && (!is_read || view.texture().usage().contains(wgpu::TextureUsages::COPY_SRC))
        };
        let mut copy_to = image.map(|image| {
            let usage = Some(wgpu::TextureUsages::RENDER_ATTACHMENT);
            image.create_view(&wgpu::TextureViewDescriptor { format: Some(format), usage, ..Default::default() })
        });
        let view = copy_to.take_if(is_usable).unwrap_or_else(|| scratch.view(gpu, TextureShape::new(size, format), 0));
        Self { view, copy_to, is_presented }
    }
}

pub(super) fn run(server: &mut Server, target: Option<Target>, stopwatch: &mut Stopwatch) {
    let frame = stopwatch.timing.frame;
    if let Some(target) = &target {
        record(server, target);
    }
    server.session.recorder.finish(&server.gpu);
    if server.gpu.submit_waits {
        stopwatch.wait(RenderWait::Gpu, || server.wait_for_fewer_frames_than(1));
    }
    let Server { gpu, presenter, session: Session { recorder, in_flight, answers, .. }, .. } = server;
    recorder.submit(gpu, target.is_some().then_some(frame), in_flight);
    stopwatch.timing.submitted = target.is_some().then(Instant::now);
    answers.after_submit();
    if target.is_some_and(|target| target.is_presented) {
        stopwatch.wait(RenderWait::Present, || presenter.swapchain.present(gpu, frame));
        stopwatch.timing.presented = stopwatch.last_switch();
    }
}

fn record(server: &mut Server, target: &Target) {
    let Server { gpu, views, phases, graph, requests, session, .. } = server;
    let Session { features, assets, view_bindings, backdrops, scratch, answers, recorder, .. } = session;
    let mut painter = Painter { gpu, plan: views, phases, features, bindings: view_bindings, backdrops, scratch };

    for canvas in &views.canvases {
        match canvas.destination {
            Destination::Shadow(layer) => {
                let depth = Some((view_bindings.shadow_map(layer), StoreOp::Store));
                painter.paint(
                    recorder,
                    "shadows",
                    canvas.destination,
                    Attachments { format: canvas.format, color: None, depth },
                );
            }
            Destination::Eyes(pair) => {
                let eyes = painter.scratch_color(canvas, pair);
                painter.paint_onto(recorder, "stereo", canvas, &eyes);
            }
            Destination::Texture(slot) => {
                let Some(view) = assets.textures.get(slot).and_then(|texture| texture.attachment.as_ref()) else {
                    continue;
                };
                if canvas.clear.w == 1.0 {
                    painter.paint_onto(recorder, "render to texture", canvas, view);
                } else {
                    // The number sets it apart from a target of the same shape that is drawn through scratch.
                    let drawn = painter.scratch_color(canvas, 1);
                    painter.paint_onto(recorder, "render to texture", canvas, &drawn);
                    recorder.straighten(gpu, &drawn, Attachments::cleared(view));
                }
                recorder.generate_mipmaps(gpu, view.texture());
            }
            Destination::Pick(id) => {
                let pixel = painter.scratch_color(canvas, 0);
                painter.paint_onto(recorder, "pick", canvas, &pixel);
                let picks = requests.picks.extract_if(.., |pick| pick.0 == id);
                picks.for_each(|pick| answers.copy_pick(gpu, recorder, pick, pixel.texture()));
            }
            Destination::SceneColor | Destination::SceneIds | Destination::Gui => {}
        }
    }

    graph.run(gpu, recorder, &target.view, &mut |recorder, targets| {
        targets.color.into_iter().for_each(|color| painter.paint(recorder, "scene", Destination::SceneColor, color));
        targets.ids.into_iter().for_each(|ids| painter.paint(recorder, "object ids", Destination::SceneIds, ids));
    });
    if views.views.iter().any(|view| view.destination == Destination::Gui && !phases.runs(view.index).is_empty()) {
        painter.paint(recorder, "gui", Destination::Gui, Attachments::color(&target.view, LoadOp::Load));
    }

    requests.images.drain(..).for_each(|frame| answers.copy_image(gpu, recorder, frame, target.view.texture()));
    if let Some(image) = &target.copy_to {
        // The view is sRGB even where its texture is not.
        let format = Attachments::cleared(&target.view).format;
        recorder.blit(gpu, &target.view, Attachments { format, ..Attachments::cleared(image) });
    }
}

/// Draws the views of one canvas in one pass.
struct Painter<'a> {
    gpu: &'a Gpu,
    plan: &'a ViewPlan,
    phases: &'a Phases,
    features: &'a [Box<dyn AnyFeature>],
    bindings: &'a ViewBindings,
    backdrops: &'a Backdrops,
    scratch: &'a mut Scratch,
}

impl Painter<'_> {
    fn canvas(&self, destination: Destination) -> Option<&Canvas> {
        self.plan.canvases.iter().find(|canvas| canvas.destination == destination)
    }

    fn scratch_view(&mut self, canvas: &Canvas, format: wgpu::TextureFormat, number: usize) -> wgpu::TextureView {
        let layers = if canvas.format.multiview { 2 } else { 1 };
        self.scratch.view(self.gpu, TextureShape { layers, ..TextureShape::new(canvas.size, format) }, number)
    }

    fn scratch_color(&mut self, canvas: &Canvas, number: usize) -> wgpu::TextureView {
        self.scratch_view(canvas, canvas.format.color.unwrap_or(DEPTH_FORMAT), number)
    }

    /// Paints with a depth buffer that is thrown away.
    fn paint_onto(&mut self, recorder: &mut Recorder, name: &str, canvas: &Canvas, view: &wgpu::TextureView) {
        let depth = self.scratch_view(canvas, DEPTH_FORMAT, 0);
        let attachments = Attachments {
            format: canvas.format,
            depth: Some((&depth, StoreOp::Discard)),
            ..Attachments::cleared(view)
        };
        self.paint(recorder, name, canvas.destination, attachments);
    }

    fn paint(
        &mut self,
        recorder: &mut Recorder,
        name: &str,
        destination: Destination,
        mut attachments: Attachments<'_>,
    ) {
        if let Some(ColorAttachment { ops: wgpu::Operations { load: LoadOp::Clear(clear), .. }, .. }) =
            &mut attachments.color
        {
            let [r, g, b, a] =
                self.canvas(destination).map_or([0.0; 4], |canvas| canvas.clear.to_array().map(f64::from));
            *clear = wgpu::Color { r, g, b, a };
        }
        let mut pass = recorder.render_pass(self.gpu, name, attachments);
        for view in self.plan.views.iter().filter(|view| view.destination == destination) {
            pass.set_viewport(view.origin, view.size);
            self.bindings.bind(&mut pass, view);
            if let Backdrop::SideBySide(pair) = view.backdrop
                && let Some(&canvas) = self.canvas(Destination::Eyes(pair))
            {
                let eyes = self.scratch_color(&canvas, pair);
                let resources = [wgpu::BindingResource::TextureView(&eyes)];
                pass.set_bind_group(
                    1,
                    &self.gpu.bind_group("stereo pair", &self.backdrops.eyes_layout, &resources),
                    &[],
                );
            }
            self.backdrops.draw(&mut pass, view.kind, view.backdrop);
            pass.end_batch();

            for run in self.phases.runs(view.index) {
                let list = &self.phases.lists[run.list];
                let batch =
                    Batch { view, items: &list.items()[run.items.clone()], first: list.first + run.items.start as u32 };
                self.features[list.key.feature].draw(list.key.draw_function, &mut pass, batch);
                pass.end_batch();
            }
        }
    }
}
