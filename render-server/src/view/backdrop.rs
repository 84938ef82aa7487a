//! What a viewport starts out as. Drawing it lets several cameras share one pass.

use framewright_protocol::Background;
use framewright_shaders::{BACKDROP, FULLSCREEN, PANORAMA};
use glam::UVec2;

use super::{
    View, ViewKind,
    coarse::{Enlarge, Enlargement},
    in_views,
    reduced::Stretch,
};
use crate::gpu::{DepthState, Gpu, Pipeline, PipelineDesc, ShaderSource, TrackedPass, bindings};

/// All but `None` also push the viewport's depth back to the far plane, if an earlier view has drawn there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Backdrop {
    None,
    DepthOnly,
    Fill,
    NoInstance,
    Sky,
    /// The two eyes of the frame's nth multiview pass. Nothing is drawn over them.
    SideBySide(usize),
    /// The 3D scene, which a twin has drawn at this size. Only the overlay is drawn over it.
    Stretched(UVec2),
    /// All of its camera's picture, which another view has drawn with larger pixels.
    Enlarged(Enlargement),
}

impl Backdrop {
    pub(super) fn new(kind: ViewKind, background: Background) -> Self {
        match (kind, background) {
            (ViewKind::Shadow | ViewKind::Gui | ViewKind::Hud, _) => Self::None,
            (_, Background::Keep) => Self::DepthOnly,
            (ViewKind::ObjectId | ViewKind::SpriteId, _) => Self::NoInstance,
            (ViewKind::Color, Background::Sky) => Self::Sky,
            (ViewKind::Color, _) => Self::Fill,
        }
    }
}

pub(crate) struct Backdrops {
    pub eyes_layout: wgpu::BindGroupLayout,
    pub stretch: Stretch,
    pub enlarge: Enlarge,
    keep_color: Pipeline,
    keep_ids: Pipeline,
    /// These two are for depth that an earlier view has left, and for depth that is clear but for a pre-pass.
    fill: [Pipeline; 2],
    sky: [Pipeline; 2],
    no_instance: Pipeline,
    side_by_side: Pipeline,
}

impl Backdrops {
    pub fn new(gpu: &Gpu, view_layout: &wgpu::BindGroupLayout) -> Self {
        let pipeline = |desc| gpu.pipeline(in_views(desc, view_layout));
        let array = bindings::texture(wgpu::TextureViewDimension::D2Array);
        let eyes_layout = gpu.bind_group_layout("stereo pair", &[(wgpu::ShaderStages::FRAGMENT, array)]);
        let desc = |entry| PipelineDesc {
            fragment_entry: Some(entry),
            depth: DepthState { write: true, ..DepthState::OVERLAY },
            ..PipelineDesc::new("backdrop", ShaderSource::built_in(&[FULLSCREEN, PANORAMA, BACKDROP]))
        };
        let keep = |entry| pipeline(PipelineDesc { color_writes: wgpu::ColorWrites::empty(), ..desc(entry) });
        let both = |entry| [desc(entry), desc(entry).with_depth(DepthState::TRANSPARENT)].map(pipeline);
        Self {
            keep_color: keep("fill"),
            keep_ids: keep("no_instance"),
            fill: both("fill"),
            no_instance: pipeline(desc("no_instance")),
            sky: both("sky"),
            side_by_side: pipeline(PipelineDesc { bind_groups: vec![eyes_layout.clone()], ..desc("side_by_side") }),
            eyes_layout,
            stretch: Stretch::new(gpu, view_layout),
            enlarge: Enlarge::new(gpu, view_layout),
        }
    }

    fn pipeline(&self, view: &View) -> Option<&Pipeline> {
        Some(match view.backdrop {
            Backdrop::None | Backdrop::Stretched(_) | Backdrop::Enlarged(_) => return None,
            Backdrop::DepthOnly if view.is_first_here => return None,
            Backdrop::DepthOnly if view.kind != ViewKind::Color => &self.keep_ids,
            Backdrop::DepthOnly => &self.keep_color,
            Backdrop::Fill => &self.fill[usize::from(view.is_first_here)],
            Backdrop::NoInstance => &self.no_instance,
            Backdrop::Sky => &self.sky[usize::from(view.is_first_here)],
            Backdrop::SideBySide(_) => &self.side_by_side,
        })
    }

    pub fn draw(&self, pass: &mut TrackedPass<'_>, view: &View) {
        if let Some(pipeline) = self.pipeline(view) {
            pass.set_pipeline(pipeline);
            pass.draw(0..3, 0..1);
        }
    }
}
