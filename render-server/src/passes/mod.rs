//! Declares the nodes of a frame's graph, in this order:
//!
//! ```text
//! lamps' maps --> textures that cameras draw --> picks --> for each window: the render graph, lines, HUD, GUI and read-back
//! ```
//!
//! Each of these draws a canvas, which `canvas.rs` takes from cascades to overlay. A function here says what a node reads,
//! what it draws into and whose it is, and the frame graph does the rest.

mod ambient;
mod background;
mod canvas;
mod composite;
mod depth_copy;
mod finished;
mod glass;
mod items;
mod meter;
mod outlines;
mod outputs;
mod shadows;

use bumpalo::collections::Vec;

use self::{
    ambient::AmbientPasses, background::Backgrounds, composite::Composites, depth_copy::DepthCopies,
    glass::GlassPasses, outlines::OutlinePasses,
};
use crate::{
    features::{DrawnIn, Features, StandIns},
    frame_graph::{FrameGraph, TextureId},
    gpu::{Blitter, COLOR_TEXTURE_FORMAT, Gpu, PassFormat, Weighting},
    graph::RenderGraph,
    lighting::Lighting,
    output::{ReadBacks, Windows},
    phase::Phases,
    scene::Assets,
    view::{ViewBindings, ViewPlan},
};

/// The pipelines that the passes draw with. Offscreen, none is compiled until a scene needs it.
pub(crate) struct PassPipelines {
    ambient: AmbientPasses,
    backgrounds: Backgrounds,
    composites: Composites,
    depth_copies: DepthCopies,
    glass: GlassPasses,
    outlines: OutlinePasses,
}

impl PassPipelines {
    pub fn new(gpu: &Gpu, view_layout: &wgpu::BindGroupLayout) -> Self {
        Self {
            ambient: AmbientPasses::new(gpu),
            backgrounds: Backgrounds::new(gpu, view_layout),
            composites: Composites::new(gpu),
            depth_copies: DepthCopies::new(gpu),
            glass: GlassPasses::new(gpu),
            outlines: OutlinePasses::new(gpu, view_layout),
        }
    }

    /// Lists all that an edit of the scene may call for.
    pub fn add_stand_ins(&self, gpu: &Gpu, blitter: &Blitter, lighting: &Lighting, stand_ins: &mut StandIns<'_>) {
        use wgpu::TextureFormat::{R8Unorm, R16Float, Rg8Unorm, Rg16Float, Rgba8Unorm, Rgba16Float};
        self.backgrounds.add_stand_ins(stand_ins);
        self.ambient.add_stand_ins(stand_ins);
        self.composites.add_stand_ins(stand_ins);
        self.depth_copies.add_stand_ins(gpu, stand_ins);
        self.glass.add_stand_ins(stand_ins);
        self.outlines.add_stand_ins(stand_ins);
        for (pipeline, format) in [lighting.fader.pipeline(), lighting.decals.atlas.pipeline()] {
            stand_ins.add(pipeline, DrawnIn::Only(format));
        }
        let only = |format| DrawnIn::Only(PassFormat::color(format));
        stand_ins.add(&blitter.straighten.pipeline, only(COLOR_TEXTURE_FORMAT));
        stand_ins.add(&blitter.stretch.pipeline, DrawnIn::Hud);
        // For mipmaps, and for the layers of texture arrays.
        for format in [COLOR_TEXTURE_FORMAT, Rgba8Unorm, Rgba16Float, R8Unorm, Rg8Unorm, R16Float, Rg16Float] {
            let passes = [&blitter.stretch, blitter.halve(Weighting::Even), blitter.halve(Weighting::ByAlpha)];
            passes.into_iter().for_each(|pass| stand_ins.add(&pass.pipeline, only(format)));
        }
    }
}

/// All that the nodes of one frame read.
pub(crate) struct FrameInputs<'a> {
    pub gpu: &'a Gpu,
    pub plan: &'a ViewPlan,
    pub phases: &'a Phases,
    pub features: &'a Features,
    pub assets: &'a Assets,
    pub lighting: &'a Lighting,
    pub bindings: &'a ViewBindings,
    pub pipelines: &'a PassPipelines,
    pub blitter: &'a Blitter,
    pub windows: &'a Windows,
    pub read_backs: &'a ReadBacks,
}

/// A frame whose nodes are being declared.
struct Passes<'g, 'a> {
    frame: &'a FrameInputs<'a>,
    graph: &'g mut FrameGraph<'a>,
    /// What earlier nodes have drawn that any lit view may sample: shadow maps, and cameras' textures.
    sampled: &'g mut Vec<'a, TextureId>,
    /// The copy of each view's depth that has been made, with the view's index.
    depth_copies: &'g mut Vec<'a, (usize, TextureId)>,
    /// The owner of the nodes that have none of their own.
    window: Option<&'a str>,
}

pub(crate) fn declare<'a>(frame: &'a FrameInputs<'a>, render_graph: &'a mut RenderGraph, graph: &mut FrameGraph<'a>) {
    let (plan, sampled) = (frame.plan, &mut Vec::new_in(graph.arena));
    let mut passes = Passes { frame, sampled, depth_copies: &mut Vec::new_in(graph.arena), graph, window: None };
    passes.lamp_maps(&plan.views[plan.lamp_maps.clone()]);
    plan.textures.iter().for_each(|(slot, views)| passes.camera_texture(*slot, &plan.views[views.clone()]));
    plan.standing_by.iter().for_each(|&view| passes.stand_by(&plan.views[view]));
    for (window, stages) in frame.windows.iter().zip(render_graph.per_window()) {
        passes.window = window.name.as_deref();
        plan.picks.iter().filter(|pick| pick.window == window.id).for_each(|pick| passes.pick(pick));
        if let Some(views) = plan.windows.iter().find(|views| views.window == window.id) {
            passes.picture(window, views, stages);
        }
    }
}
