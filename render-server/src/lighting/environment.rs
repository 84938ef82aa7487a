//! Image-based light: a panorama for the sky, and a cube map of it blurred for each roughness.

use std::{
    f32::consts::{PI, TAU},
    sync::Arc,
};

use framewright_protocol::{Environment, EnvironmentMap, Sampler, Wrap};
use framewright_shaders::{FULLSCREEN, GpuFace, PANORAMA, PREFILTER};
use glam::{UVec2, Vec3};
use half::f16;
use wgpu::{BindingResource, TextureUsages};

use crate::gpu::{
    Attachments, Gpu, PassFormat, Pipeline, PipelineDesc, Recorder, ShaderSource, TextureShape, bindings, slice_view,
    whole_view,
};

const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba16Float;
/// The side of the last level, which holds the irradiance.
const SMALLEST_FACE: u32 = 8;

pub(crate) struct EnvironmentLight {
    prefilter: Prefilter,
    map: Option<Arc<EnvironmentMap>>,
    pub panorama: wgpu::TextureView,
    pub cube: wgpu::TextureView,
    /// Multiplies the texels. A sun can be brighter than a 16-bit float holds.
    pub scale: f32,
}

impl EnvironmentLight {
    pub fn new(gpu: &Gpu, recorder: &mut Recorder) -> Self {
        let prefilter = Prefilter::new(gpu);
        let (panorama, scale) = upload(gpu, recorder, &studio());
        Self { cube: prefilter.run(gpu, recorder, &panorama), prefilter, map: None, panorama, scale }
    }

    pub fn sampler(&self) -> &wgpu::Sampler {
        &self.prefilter.sampler
    }

    /// Returns whether the textures were replaced.
    pub fn update(&mut self, gpu: &Gpu, recorder: &mut Recorder, environment: &Environment) -> bool {
        if self.map.as_ref().map(Arc::as_ptr) == environment.map.as_ref().map(Arc::as_ptr) {
            return false;
        }
        self.map.clone_from(&environment.map);
        (self.panorama, self.scale) = match &self.map {
            Some(map) => upload(gpu, recorder, map),
            None => upload(gpu, recorder, &studio()),
        };
        self.cube = self.prefilter.run(gpu, recorder, &self.panorama);
        true
    }
}

/// The built-in environment: a grey room that is brighter overhead, with three soft lights to reflect.
fn studio() -> EnvironmentMap {
    const SIZE: UVec2 = UVec2::new(128, 64);
    let lamps =
        [(Vec3::new(0.5, 0.65, 0.57), 1.6), (Vec3::new(-0.85, 0.3, 0.43), 0.9), (Vec3::new(0.1, 0.45, -0.89), 1.1)];
    let radiance = |texel: u32| {
        let (across, height) = (PI * ((texel / SIZE.x) as f32 + 0.5) / SIZE.y as f32).sin_cos();
        let (sin, cos) = (TAU * ((texel % SIZE.x) as f32 + 0.5) / SIZE.x as f32).sin_cos();
        let direction = Vec3::new(-across * sin, height, across * cos);
        let room = 0.27 + 0.08 * (6.0 * height).tanh() + 0.07 * height;
        let lit = lamps.iter().map(|(from, nits)| nits * ((direction.dot(*from) - 0.93) * 30.0).clamp(0.0, 1.0));
        Vec3::splat(room + lit.sum::<f32>())
    };
    EnvironmentMap::new(SIZE.x, SIZE.y, (0..SIZE.x * SIZE.y).map(radiance).collect())
}

/// Returns the panorama with its mipmaps, and what to multiply it by. One too large for the device is shrunk.
fn upload(gpu: &Gpu, recorder: &mut Recorder, map: &EnvironmentMap) -> (wgpu::TextureView, f32) {
    let shrink = map.size.max_element().div_ceil(gpu.limits.max_texture_dimension_2d.min(8192));
    let size = (map.size + shrink - 1) / shrink;
    let brightest = map.texels.iter().copied().fold(Vec3::ZERO, Vec3::max).max_element();
    let scale = if brightest > 0.0 { (brightest / 32768.0).max(f32::MIN_POSITIVE).log2().ceil().exp2() } else { 1.0 };

    let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST | TextureUsages::RENDER_ATTACHMENT;
    let texture = gpu.texture("panorama", TextureShape::new(size, FORMAT).with_mipmaps(), usage);
    let source = |x: u32, y: u32| {
        map.texels[y.min(map.size.y - 1) as usize * map.size.x as usize + x.min(map.size.x - 1) as usize]
    };
    let texel = |index: u32| {
        let (x, y) = (index % size.x * shrink, index / size.x * shrink);
        let sum: Vec3 = (0..shrink * shrink).map(|part| source(x + part % shrink, y + part / shrink) / scale).sum();
        (sum / (shrink * shrink) as f32).extend(1.0).to_array().map(f16::from_f32)
    };
    let texels: Vec<_> = (0..size.x * size.y).map(texel).collect();
    recorder.write_rows(gpu, &texture, 0, bytemuck::cast_slice(&texels));
    recorder.generate_mipmaps(gpu, &texture);
    (texture.create_view(&Default::default()), scale)
}

struct Prefilter {
    layout: wgpu::BindGroupLayout,
    sampler: wgpu::Sampler,
    pipeline: Pipeline,
}

impl Prefilter {
    fn new(gpu: &Gpu) -> Self {
        let layout = gpu.bind_group_layout(
            "prefilter",
            &[bindings::TEXTURE, bindings::SAMPLER].map(|ty| (wgpu::ShaderStages::FRAGMENT, ty)),
        );
        let pipeline = gpu.pipeline(PipelineDesc {
            bind_groups: vec![layout.clone()],
            immediates: Some(("Face", size_of::<GpuFace>() as u32)),
            ..PipelineDesc::new("prefilter", ShaderSource::built_in(&[FULLSCREEN, PANORAMA, PREFILTER]))
        });
        let mut sampler = Sampler::SMOOTH;
        sampler.wrap_v = Wrap::Clamp;
        Self { layout, sampler: gpu.sampler(sampler), pipeline }
    }

    fn run(&self, gpu: &Gpu, recorder: &mut Recorder, panorama: &wgpu::TextureView) -> wgpu::TextureView {
        let side = (panorama.texture().width() / 4).next_power_of_two().clamp(64, 256);
        let mip_levels = (side / SMALLEST_FACE).ilog2() + 1;
        let shape = TextureShape { layers: 6, mip_levels, ..TextureShape::new(UVec2::splat(side), FORMAT) };
        let cube = gpu.texture("environment", shape, TextureUsages::TEXTURE_BINDING | TextureUsages::RENDER_ATTACHMENT);
        let resources = [BindingResource::TextureView(panorama), BindingResource::Sampler(&self.sampler)];
        let group = gpu.bind_group("prefilter", &self.layout, &resources);

        gpu.pipelines.compile_now(&self.pipeline, PassFormat::color(FORMAT));
        for level in 0..mip_levels {
            let face_side = side >> level;
            for index in 0..6 {
                let view = slice_view(&cube, index, level);
                let mut pass = recorder.untimed_pass(gpu, "prefilter", Attachments::cleared(&view));
                pass.set_pipeline(&self.pipeline);
                pass.set_bind_group(0, &group, &[]);
                pass.set_immediates(&GpuFace {
                    index,
                    roughness: level as f32 / (mip_levels - 1) as f32,
                    // A wider lobe needs more samples, and has fewer texels to take them for.
                    samples: 32 << level,
                    texel_angle: 4.0 * PI / (6 * face_side * face_side) as f32,
                });
                pass.draw(0..3, 0..1);
            }
        }
        whole_view(&cube, wgpu::TextureViewDimension::Cube)
    }
}
