//! What a viewport starts out as. Drawing that, and not clearing, lets several cameras share one pass.

use framewright_protocol::Background;
use framewright_shaders::{BACKGROUND, FULLSCREEN, PANORAMA};
use glam::{UVec2, Vec4};

use super::canvas::PlacedView;
use crate::{
    features::{DrawnIn, StandIns},
    gpu::{DepthState, Gpu, Pipeline, PipelineDesc, ShaderSource, TrackedPass},
    view::{IDS, View, ViewBindings, ViewKind, in_views},
};

/// The colour to clear a texture of this size to, if that is all the background that its `first` view needs.
pub(super) fn as_clear(first: &PlacedView<'_>, size: UVec2) -> Option<Vec4> {
    let fills = first.picture.is_none() && (first.is_scaled() || first.viewport.size == size);
    let is_plain = first.view.kind() == ViewKind::Color && matches!(first.view.background, Background::Color(_));
    (fills && is_plain).then_some(first.view.uniform.background)
}

/// Where an earlier view has drawn, these also push the depth back to the far plane.
pub(super) struct Backgrounds {
    keep_color: Pipeline,
    keep_ids: Pipeline,
    no_instance: Pipeline,
    /// For depth that an earlier view has left, and for depth that is clear but for a pre-pass.
    fill: [Pipeline; 2],
    sky: [Pipeline; 2],
    atmosphere: [Pipeline; 2],
}

impl Backgrounds {
    pub fn new(gpu: &Gpu, view_layout: &wgpu::BindGroupLayout) -> Self {
        let pipeline = |desc| gpu.pipeline(in_views(desc, view_layout));
        let desc = |entry| PipelineDesc {
            fragment_entry: Some(entry),
            depth: DepthState { write: true, ..DepthState::OVERLAY },
            ..PipelineDesc::new("background", ShaderSource::built_in(&[FULLSCREEN, PANORAMA, BACKGROUND]))
        };
        let keep = |entry| pipeline(PipelineDesc { color_writes: wgpu::ColorWrites::empty(), ..desc(entry) });
        let both = |entry| [desc(entry), desc(entry).with_depth(DepthState::TRANSPARENT)].map(pipeline);
        Self {
            keep_color: keep("fill"),
            keep_ids: keep("no_instance"),
            no_instance: pipeline(desc("no_instance")),
            fill: both("fill"),
            sky: both("sky"),
            atmosphere: both("atmosphere"),
        }
    }

    pub fn add_stand_ins(&self, stand_ins: &mut StandIns<'_>) {
        let colored = self.fill.iter().chain(&self.sky).chain(&self.atmosphere).chain([&self.keep_color]);
        colored.for_each(|pipeline| stand_ins.add(pipeline, DrawnIn::Cameras));
        [&self.keep_ids, &self.no_instance]
            .into_iter()
            .for_each(|pipeline| stand_ins.add(pipeline, DrawnIn::Only(IDS)));
    }

    pub fn draw(&self, pass: &mut TrackedPass<'_>, view: &View, bindings: &ViewBindings) {
        let is_clear = view.starts_clear();
        if (view.kind(), view.background) == (ViewKind::Color, Background::Sky) {
            bindings.bind_sky(pass, view);
        }
        pass.require_pipeline(match (view.kind(), view.background) {
            (ViewKind::Shadow | ViewKind::Gui | ViewKind::Hud, _) => return,
            (ViewKind::ObjectId | ViewKind::SpriteId, _) | (_, Background::Keep) if is_clear => return,
            (ViewKind::Color, Background::Keep) => &self.keep_color,
            (ViewKind::Color, Background::Sky) if view.uniform.fog_glow.w > 0.0 => {
                &self.atmosphere[usize::from(is_clear)]
            }
            (ViewKind::Color, Background::Sky) => &self.sky[usize::from(is_clear)],
            (ViewKind::Color, _) => &self.fill[usize::from(is_clear)],
            (_, Background::Keep) => &self.keep_ids,
            _ => &self.no_instance,
        });
        pass.draw(0..3, 0..1);
        pass.end_batch();
    }
}
