//! A graph's stages as nodes of the frame's graph.

use bumpalo::collections::Vec;
use framewright_protocol::{Operation, Place, PlannedOutput, Value};
use glam::UVec2;

use super::{
    frame::StageFrame,
    program::{Program, Work},
    scene,
    textures::{Places, is_depth},
};
use crate::{
    frame_graph::{FrameGraph, Targets, TextureId},
    gpu::{Blitter, NodeName},
};

/// The graph that was prepared, for one window.
pub(crate) struct WindowStages<'a> {
    pub(super) program: &'a mut Program,
    pub(super) values: &'a [Value],
}

impl<'a> WindowStages<'a> {
    /// The size that the scene stage draws with.
    pub fn scene_size(&self) -> UVec2 {
        let (_, [color, _, id]) = scene::outputs(&self.program.plan);
        self.program.textures.size(color.or(id).map_or(Place::Target, |output| output.drawn))
    }

    /// Declares the nodes that fill `target`. `draw_scene` gets the targets of the colour and of the ids, where they are read.
    pub fn declare(
        self,
        blitter: &'a Blitter,
        graph: &mut FrameGraph<'a>,
        owner: Option<&'a str>,
        target: TextureId,
        mut draw_scene: impl FnMut(&mut FrameGraph<'a>, Option<Targets>, Option<Targets>),
    ) {
        let (Program { plan, steps, textures, .. }, values) = (self.program, self.values);
        let (gpu, plan, textures) = (graph.gpu, &**plan, &*textures);
        // One of the plan's textures holds one output after another, and to the frame's graph each is a texture of its own.
        let mut latest = Vec::from_iter_in(plan.textures.iter().map(|_| target), graph.arena);
        for (work, step) in steps.iter_mut().zip(&plan.steps) {
            let stage = &plan.graph.stages()[step.stage];
            let name = NodeName { owner, what: stage.name() };
            let read = step.inputs.iter().map(|input| input.texture).chain(step.samples);
            let reads = Vec::from_iter_in(read.map(|texture| latest[texture]), graph.arena);
            let mut outputs = Vec::new_in(graph.arena);
            let mut write = |place, label| match place {
                Place::Target => target,
                Place::Texture(index) => {
                    latest[index] = textures.declare(graph, label, index);
                    latest[index]
                }
            };
            outputs.extend(step.outputs.iter().zip(stage.outputs()).map(|(output, port)| {
                let planned = output.as_ref()?;
                let (drawn, resolved) =
                    (write(planned.drawn, &port.name), planned.resolved.map(|it| write(it, &port.name)));
                Some(Output { planned, drawn, resolved })
            }));
            let drawn = outputs.iter().map(|output| output.map(|output| output.drawn));
            match work {
                None => {
                    let [color, depth, id] = [0, 1, 2].map(|port| drawn.clone().nth(port).flatten());
                    let id_depth = step.id_depth.map(|texture| textures.declare(graph, "depth", texture));
                    let targets = |color, depth| Targets { depth, ..Targets::color(color) };
                    draw_scene(graph, color.map(|it| targets(it, depth)), id.map(|it| targets(it, id_depth)));
                }
                Some(Work { runner, bound, is_resized, values: own, .. }) => {
                    let writes = drawn.flatten().chain((*stage.operation() == Operation::Display).then_some(target));
                    let (Some(group), values) = (&*bound, &values[own.clone()]) else { return };
                    graph.record(name, reads, writes, move |recorder, in_frame| {
                        let places = Places { textures, target: in_frame.level(target) };
                        let mut frame = StageFrame { gpu, recorder, plan, step, places, group, values };
                        if std::mem::take(is_resized) {
                            runner.resize(&frame);
                        }
                        runner.run(&mut frame);
                    });
                }
            }
            outputs.into_iter().flatten().for_each(|output| output.finish(graph, name, blitter));
        }
    }
}

#[derive(Clone, Copy)]
struct Output<'a> {
    planned: &'a PlannedOutput,
    drawn: TextureId,
    resolved: Option<TextureId>,
}

impl Output<'_> {
    /// Merges its samples and makes its mipmaps, once its stage has written it.
    fn finish<'a>(self, graph: &mut FrameGraph<'a>, name: NodeName<'a>, blitter: &'a Blitter) {
        let Self { planned, drawn, resolved } = self;
        match resolved {
            Some(to) if is_depth(planned) => graph.copy(name, &blitter.resolve_depth, drawn, Targets::depth(to)),
            Some(to) => graph.resolve(name, drawn, to),
            None => {}
        }
        let picture = resolved.unwrap_or(drawn);
        for level in 1..graph.shape(picture).mip_levels {
            graph.copy(name, &blitter.stretch, picture.level(level - 1), Targets::color(picture.level(level)));
        }
    }
}
