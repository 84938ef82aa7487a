//! The passes that turn a panorama into a cube map with one level for each of a few roughnesses.

use std::f32::consts::PI;

use framewright_protocol::{Sampler, Wrap};
use framewright_shaders::{FULLSCREEN, GpuFace, PANORAMA, PREFILTER};
use glam::UVec2;
use wgpu::{BindingResource, TextureUsages, TextureViewDimension};

use crate::{
    gpu::{
        Attachments, Gpu, PassFormat, Pipeline, PipelineDesc, Recorder, ShaderSource, TextureShape, bindings,
        slice_view, whole_view,
    },
    scene::{PANORAMA_FORMAT as FORMAT, WRAP_COLUMNS},
};

/// The side of the last level, which holds the irradiance.
const SMALLEST_FACE: u32 = 8;

/// The cube maps of one panorama.
pub(super) struct Cubes {
    sharp: wgpu::Texture,
    pub blurred: wgpu::Texture,
}

impl Cubes {
    /// As fine as a panorama needs.
    pub fn for_panorama(gpu: &Gpu, panorama: &wgpu::TextureView) -> Self {
        Self::new(gpu, (texels_around(panorama) / 4).next_power_of_two().clamp(64, 256))
    }

    pub fn new(gpu: &Gpu, side: u32) -> Self {
        let cube = |label, mip_levels| {
            let shape = TextureShape { layers: 6, mip_levels, ..TextureShape::new(UVec2::splat(side), FORMAT) };
            gpu.texture(label, shape, TextureUsages::TEXTURE_BINDING | TextureUsages::RENDER_ATTACHMENT)
        };
        let levels = (side / SMALLEST_FACE).ilog2() + 1;
        Self { sharp: cube("sharp environment", side.ilog2()), blurred: cube("environment", levels) }
    }
}

pub(super) struct Prefilter {
    pub sampler: wgpu::Sampler,
    layout: wgpu::BindGroupLayout,
    project: Pipeline,
    halve: Pipeline,
    blur: Pipeline,
}

impl Prefilter {
    pub fn new(gpu: &Gpu) -> Self {
        let entries = [bindings::TEXTURE, bindings::texture(TextureViewDimension::Cube), bindings::SAMPLER];
        let layout = gpu.bind_group_layout("prefilter", &entries.map(|ty| (wgpu::ShaderStages::FRAGMENT, ty)));
        let [project, halve, blur] = ["project", "halve", "blur"].map(|entry| {
            gpu.pipeline(PipelineDesc {
                fragment_entry: Some(entry),
                bind_groups: vec![layout.clone()],
                immediates: Some(("Face", size_of::<GpuFace>() as u32)),
                ..PipelineDesc::new("prefilter", ShaderSource::built_in(&[FULLSCREEN, PANORAMA, PREFILTER]))
            })
        });
        [&project, &halve, &blur]
            .into_iter()
            .for_each(|pipeline| gpu.pipelines.start(pipeline, PassFormat::color(FORMAT)));
        Self { sampler: gpu.sampler(Sampler::SMOOTH.with_wrap(Wrap::Clamp)), layout, project, halve, blur }
    }

    pub fn run(
        &self,
        gpu: &Gpu,
        recorder: &mut Recorder,
        panorama: &wgpu::TextureView,
        Cubes { sharp, blurred }: &Cubes,
    ) {
        let (side, last_level) = (blurred.width(), blurred.mip_level_count() - 1);
        let mut draw = |pipeline, source: &wgpu::TextureView, (target, level), face| {
            let [panorama, source] = [panorama, source].map(BindingResource::TextureView);
            let resources = [panorama, source, BindingResource::Sampler(&self.sampler)];
            let group = gpu.bind_group("prefilter", &self.layout, &resources);
            gpu.pipelines.compile_now(pipeline, PassFormat::color(FORMAT));
            for index in 0..6 {
                let view = slice_view(target, index, level);
                let mut pass = recorder.render_pass(gpu, "environment: filtering", Attachments::cleared(&view));
                pass.set_pipeline(pipeline);
                pass.set_bind_group(0, &group, &[]);
                pass.set_immediates(&GpuFace { index, ..face });
                pass.draw(0..3, 0..1);
            }
        };

        let face = GpuFace { side: side as f32, ..GpuFace::default() };
        // No farther apart than the panorama's texels. This pass reads no cube map, but one must be bound.
        let samples = (texels_around(panorama) as f32 / (PI * side as f32)).ceil().max(2.0) as u32;
        draw(&self.project, &level_view(blurred, last_level), (sharp, 0), GpuFace { samples, ..face });
        for above in 0..sharp.mip_level_count() - 1 {
            let face = GpuFace { side: (side >> above) as f32, ..face };
            draw(&self.halve, &level_view(sharp, above), (sharp, above + 1), face);
        }
        let all_sharp = whole_view(sharp, TextureViewDimension::Cube);
        for level in 0..=last_level {
            // Where faces are not filtered across, the outer texels are put on the very edges, at which they agree.
            let texels = (side >> level) as f32;
            let stretch = if gpu.caps.quirks.has_cube_seams { texels / (texels - 1.0) } else { 1.0 };
            // A wider lobe needs more samples, and has fewer texels to take them for.
            let face = GpuFace { roughness: level as f32 / last_level as f32, samples: 32 << level, stretch, ..face };
            draw(&self.blur, &all_sharp, (blurred, level), face);
        }
    }
}

fn texels_around(panorama: &wgpu::TextureView) -> u32 {
    (panorama.texture().width() - WRAP_COLUMNS).max(2 * panorama.texture().height())
}

fn level_view(cube: &wgpu::Texture, level: u32) -> wgpu::TextureView {
    cube.create_view(&wgpu::TextureViewDescriptor {
        dimension: Some(TextureViewDimension::Cube),
        base_mip_level: level,
        mip_level_count: Some(1),
        ..Default::default()
    })
}
