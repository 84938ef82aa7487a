//! Render pipelines as descriptions, which leave out whatever belongs to the pass.
//!
//! One pipeline serves every pass that it is drawn in, whatever its formats and sample count.

use std::{
    num::NonZeroU32,
    panic::{AssertUnwindSafe, catch_unwind},
};

use framewright_protocol::ShaderError;
use framewright_shaders::{builtins, dither};

use super::{
    immediates::{self, FALLBACK_GROUP, MAX_BYTES},
    shader::{ShaderSource, shader_module},
};
use crate::gpu::errors::{catch_errors, catch_later, message_of, one_line};

/// Why a browser refuses a pipeline that it has made, if it does.
pub(super) type LateVerdict = std::pin::Pin<Box<dyn Future<Output = Option<ShaderError>>>>;

/// What a pipeline must agree with in the pass that it draws in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct PassFormat {
    /// The colour attachment's format.
    pub color: Option<wgpu::TextureFormat>,
    /// The depth attachment's format.
    pub depth: Option<wgpu::TextureFormat>,
    /// Samples per pixel.
    pub samples: u32,
    /// Whether each draw goes to two layers at once, one for each eye.
    pub multiview: bool,
}

impl PassFormat {
    /// One colour attachment with one sample, and no depth.
    pub const fn color(format: wgpu::TextureFormat) -> Self {
        Self { color: Some(format), depth: None, samples: 1, multiview: false }
    }

    pub(in crate::gpu) fn multiview_mask(self) -> Option<NonZeroU32> {
        NonZeroU32::new(if self.multiview { 0b11 } else { 0 })
    }
}

/// A render pipeline, apart from the formats of its pass.
///
/// Its WGSL can use `Builtins`, a vertex input with the members `vertex` and `instance`, and
/// `eye_of(builtins)`, which is 1 for the right eye of a multiview pass and otherwise 0. A fragment that draws
/// a gradient can return `fw_dither(color, position.xy)`, which hides the steps of an 8-bit target.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct PipelineDesc {
    /// What errors and debuggers call it.
    pub label: &'static str,
    /// Both stages.
    pub shader: ShaderSource,
    /// The vertex stage's function.
    pub vertex_entry: &'static str,
    /// The fragment stage's function, if it has one.
    pub fragment_entry: Option<&'static str>,
    /// Replaces `fragment_entry` in passes with several samples. The alpha that it returns is the share of them that it covers.
    pub(crate) coverage_entry: Option<&'static str>,
    /// Whether the device decodes sRGB roughly. The device sets it.
    pub(crate) decodes_srgb_roughly: bool,
    /// The layout of each bind group, from 0.
    pub bind_groups: Vec<wgpu::BindGroupLayout>,
    /// The WGSL type and the size in bytes of per-draw data, which the shader reads as `immediates`.
    /// The size is a multiple of 4, and 128 at most. A device without immediates passes the data
    /// as a uniform in bind group 3, so that group must be left free.
    pub immediates: Option<(&'static str, u32)>,
    /// The layout of each vertex buffer, from 0.
    pub vertex_buffers: Vec<VertexLayout>,
    /// Topology and face culling.
    pub primitive: wgpu::PrimitiveState,
    /// Used in passes that have a depth buffer.
    pub depth: DepthState,
    /// `None` replaces what is there. Colour buffers hold premultiplied alpha.
    pub blend: Option<wgpu::BlendState>,
    /// The channels that are written.
    pub color_writes: wgpu::ColorWrites,
}

/// How one vertex buffer is read.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct VertexLayout {
    /// Bytes from one element to the next.
    pub stride: u64,
    /// Whether an element belongs to a vertex or an instance.
    pub step_mode: wgpu::VertexStepMode,
    /// What is in an element.
    pub attributes: Vec<wgpu::VertexAttribute>,
}

/// How a pipeline uses the depth buffer, in which nearer is greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DepthState {
    /// Which fragments pass.
    pub compare: wgpu::CompareFunction,
    /// Whether they write their depth.
    pub write: bool,
    /// Added to the depth of triangles.
    pub bias: wgpu::DepthBiasState,
}

impl DepthState {
    /// Hidden by what is nearer, and hides what is farther.
    pub const OPAQUE: Self = Self {
        compare: wgpu::CompareFunction::GreaterEqual,
        write: true,
        bias: wgpu::DepthBiasState { constant: 0, slope_scale: 0.0, clamp: 0.0 },
    };
    /// Hidden by what is nearer, and hides nothing.
    pub const TRANSPARENT: Self = Self { write: false, ..Self::OPAQUE };
    /// Neither hidden nor hiding.
    pub const OVERLAY: Self = Self { compare: wgpu::CompareFunction::Always, ..Self::TRANSPARENT };
}

/// The share of samples that a fragment covers must not make an opaque picture transparent.
const COVERING: wgpu::BlendState = wgpu::BlendState {
    color: wgpu::BlendComponent::REPLACE,
    alpha: wgpu::BlendComponent {
        src_factor: wgpu::BlendFactor::One,
        dst_factor: wgpu::BlendFactor::One,
        operation: wgpu::BlendOperation::Max,
    },
};

impl PipelineDesc {
    /// Opaque triangles seen from both sides, drawn by the functions `vertex` and `fragment`.
    pub fn new(label: &'static str, shader: ShaderSource) -> Self {
        Self {
            label,
            shader,
            vertex_entry: "vertex",
            fragment_entry: Some("fragment"),
            coverage_entry: None,
            decodes_srgb_roughly: false,
            bind_groups: Vec::new(),
            immediates: None,
            vertex_buffers: Vec::new(),
            primitive: wgpu::PrimitiveState::default(),
            depth: DepthState::OPAQUE,
            blend: None,
            color_writes: wgpu::ColorWrites::ALL,
        }
    }

    /// Adds a bind group after those that it has.
    #[must_use]
    pub fn with_bind_group(mut self, layout: &wgpu::BindGroupLayout) -> Self {
        self.bind_groups.push(layout.clone());
        self
    }

    /// Adds a vertex buffer after those that it has.
    #[must_use]
    pub fn with_vertex_buffer(mut self, layout: VertexLayout) -> Self {
        self.vertex_buffers.push(layout);
        self
    }

    /// Gives each draw a `T`, which the shader reads as `immediates`, of type `wgsl_type`.
    #[must_use]
    pub fn with_immediates<T: bytemuck::NoUninit>(self, wgsl_type: &'static str) -> Self {
        Self { immediates: Some((wgsl_type, size_of::<T>() as u32)), ..self }
    }

    /// Sets the topology.
    #[must_use]
    pub fn with_topology(mut self, topology: wgpu::PrimitiveTopology) -> Self {
        self.primitive.topology = topology;
        self
    }

    /// Sets how the depth buffer is used.
    #[must_use]
    pub fn with_depth(self, depth: DepthState) -> Self {
        Self { depth, ..self }
    }

    /// Blends with what is already drawn.
    #[must_use]
    pub fn with_blend(self, blend: wgpu::BlendState) -> Self {
        Self { blend: Some(blend), ..self }
    }

    pub(super) fn compile(
        &self,
        device: &wgpu::Device,
        fallback: Option<&wgpu::BindGroupLayout>,
        cache: Option<&wgpu::PipelineCache>,
        format: PassFormat,
    ) -> Result<(wgpu::RenderPipeline, Option<LateVerdict>), ShaderError> {
        let declaration = self.immediates.map_or(String::new(), |(ty, _)| immediates::declare(ty, fallback.is_some()));
        let is_8_bit = format.color.is_some_and(|color| color.is_srgb());
        let dither = dither(is_8_bit, self.decodes_srgb_roughly);
        let source = self.shader.clone().and_built_in(&[builtins(format.multiview), &dither, &declaration]);
        let wgsl = self.with_checked_immediates(source.join()).map_err(|why| source.diagnose(self.label, why))?;
        source.check_for_browser(self.label)?;
        if source.is_doubtful() {
            let (pipeline, refusal) = catch_later(device, || self.create(device, &wgsl, fallback, cache, format));
            let (device, label) = (device.clone(), self.label);
            let verdict = async move {
                let refusal = one_line(&refusal.await?.to_string());
                Some(source.ask_browser_why(&device, (label, &wgsl), refusal).await)
            };
            return Ok((pipeline, Some(Box::pin(verdict))));
        }
        // A compiler can crash on a shader. That must not end the thread that all others are compiled on.
        let create = AssertUnwindSafe(|| catch_errors(device, || self.create(device, &wgsl, fallback, cache, format)));
        let (pipeline, errors) = catch_unwind(create)
            .map_err(|panic| source.diagnose(self.label, format!("the compiler crashed: {}", message_of(&*panic))))?;
        match errors.into_iter().flatten().next() {
            None => Ok((pipeline, None)),
            Some(error) => Err(source.diagnose(self.label, one_line(&error.to_string()))),
        }
    }

    fn create(
        &self,
        device: &wgpu::Device,
        wgsl: &str,
        fallback: Option<&wgpu::BindGroupLayout>,
        cache: Option<&wgpu::PipelineCache>,
        format: PassFormat,
    ) -> wgpu::RenderPipeline {
        let label = Some(self.label);
        let module = &shader_module(device, self.label, wgsl);

        let mut groups: Vec<_> = self.bind_groups.iter().map(Some).collect();
        let mut immediate_size = self.immediates.map_or(0, |(_, size)| size);
        if fallback.is_some() && std::mem::take(&mut immediate_size) > 0 {
            groups.resize(FALLBACK_GROUP as usize, None);
            groups.push(fallback);
        }
        let layout = wgpu::PipelineLayoutDescriptor { label, bind_group_layouts: &groups, immediate_size };
        let buffers: Vec<_> = (self.vertex_buffers.iter())
            .map(|VertexLayout { stride, step_mode, attributes }| {
                Some(wgpu::VertexBufferLayout { array_stride: *stride, step_mode: *step_mode, attributes })
            })
            .collect();
        let can_blend = |color: wgpu::TextureFormat| {
            let features = color.guaranteed_format_features(wgpu::Features::empty());
            features.flags.contains(wgpu::TextureFormatFeatureFlags::BLENDABLE)
        };
        let coverage_entry = self.coverage_entry.filter(|_| format.samples > 1 && format.color.is_none_or(can_blend));
        let covers = coverage_entry.is_some() && format.color.is_some();
        let blend = if covers { Some(COVERING) } else { self.blend };
        let target =
            format.color.map(|format| Some(wgpu::ColorTargetState { format, blend, write_mask: self.color_writes }));

        device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label,
            layout: Some(&device.create_pipeline_layout(&layout)),
            vertex: wgpu::VertexState {
                module,
                entry_point: Some(self.vertex_entry),
                compilation_options: Default::default(),
                buffers: &buffers,
            },
            primitive: self.primitive,
            depth_stencil: format.depth.map(|format| wgpu::DepthStencilState {
                format,
                depth_write_enabled: Some(self.depth.write),
                depth_compare: Some(self.depth.compare),
                stencil: Default::default(),
                bias: self.depth.bias,
            }),
            multisample: wgpu::MultisampleState {
                count: format.samples,
                alpha_to_coverage_enabled: covers,
                ..Default::default()
            },
            fragment: coverage_entry.or(self.fragment_entry).map(|entry| wgpu::FragmentState {
                module,
                entry_point: Some(entry),
                compilation_options: Default::default(),
                targets: target.as_slice(),
            }),
            multiview_mask: format.multiview_mask(),
            cache,
        })
    }

    /// Refuses on every device what would only work on some, or mends it.
    fn with_checked_immediates(&self, wgsl: String) -> Result<String, String> {
        let Some((wgsl_type, size)) = self.immediates else { return Ok(wgsl) };
        if size == 0 || size as usize > MAX_BYTES || !size.is_multiple_of(4) {
            return Err(format!("immediates take a multiple of 4 bytes, from 4 to {MAX_BYTES}, and not {size}"));
        }
        if self.bind_groups.len() > FALLBACK_GROUP as usize {
            return Err(format!("a pipeline with immediates must leave bind group {FALLBACK_GROUP} free for them"));
        }
        immediates::as_struct(wgsl, wgsl_type, size)
    }
}
