//! Bind group 0: the view's uniform, and the light that it sees by.

use framewright_shaders::GpuView;
use glam::UVec2;
use wgpu::{BindingResource, BindingType, ShaderStages, TextureUsages, TextureViewDimension};

use super::{Intermediate, View, ViewKind, plan::ViewPlan};
use crate::{
    gpu::{
        Charge, DEPTH_FORMAT, Gpu, GrowingBuffer, Recorder, TextureShape, TrackedPass, bindings, slice_view, whole_view,
    },
    lighting::Lighting,
};

/// No device asks for a coarser alignment of uniform offsets than 256 bytes.
const STRIDE: usize = size_of::<GpuView>().next_multiple_of(256);

/// The pictures of the screen that a view's shaders read.
#[derive(Clone, Copy)]
pub(crate) struct Screen<T> {
    /// Ambient occlusion, or what has been drawn so far.
    pub color: Option<T>,
    pub depth: Option<T>,
}

impl<T> Default for Screen<T> {
    fn default() -> Self {
        Self { color: None, depth: None }
    }
}

pub(crate) struct ViewBindings {
    pub layout: wgpu::BindGroupLayout,
    uniforms: GrowingBuffer,
    bytes: Vec<u8>,
    /// How many the frame has. After their uniforms come those of the scaled ones, for their 3D scenes.
    views: usize,
    shadow_maps: ShadowMaps,
    /// Bound while the real maps are being drawn into.
    no_shadow_maps: ShadowMaps,
    shadow_sampler: wgpu::Sampler,
    /// For shadow views, and then for all others with each of the lighting's tables.
    groups: Vec<wgpu::BindGroup>,
    /// For the sky, while the decals' atlas has the binding of its panorama in those.
    sky_group: Option<wgpu::BindGroup>,
}

impl ViewBindings {
    pub fn layout(gpu: &Gpu) -> wgpu::BindGroupLayout {
        let depth_array = BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Depth,
            view_dimension: TextureViewDimension::D2Array,
            multisampled: false,
        };
        let fragment = |ty| (ShaderStages::FRAGMENT, ty);
        let entries = [
            (ShaderStages::VERTEX_FRAGMENT, bindings::DYNAMIC_UNIFORM),
            fragment(bindings::STORAGE),
            fragment(bindings::STORAGE),
            fragment(bindings::SAMPLER),
            fragment(bindings::texture(TextureViewDimension::Cube)),
            fragment(bindings::TEXTURE),
            fragment(depth_array),
            fragment(BindingType::Sampler(wgpu::SamplerBindingType::Comparison)),
            fragment(bindings::TEXTURE),
            fragment(bindings::TEXTURE),
        ];
        gpu.bind_group_layout("view", &entries)
    }

    /// How many textures, each with a sampler, a fragment stage can have besides those of that layout.
    pub fn spare_textures(gpu: &Gpu) -> usize {
        let limits = &gpu.caps.limits;
        let textures = limits.max_sampled_textures_per_shader_stage.saturating_sub(5);
        textures.min(limits.max_samplers_per_shader_stage.saturating_sub(2)) as usize
    }

    pub fn new(gpu: &Gpu) -> Self {
        Self {
            layout: Self::layout(gpu),
            uniforms: GrowingBuffer::new(gpu, "views", wgpu::BufferUsages::UNIFORM),
            bytes: Vec::new(),
            views: 0,
            shadow_maps: ShadowMaps::new(gpu, ShadowMaps::shape(1, 0)),
            no_shadow_maps: ShadowMaps::new(gpu, ShadowMaps::shape(1, 0)),
            shadow_sampler: gpu.device.create_sampler(&wgpu::SamplerDescriptor {
                mag_filter: wgpu::FilterMode::Linear,
                min_filter: wgpu::FilterMode::Linear,
                compare: Some(wgpu::CompareFunction::GreaterEqual),
                ..Default::default()
            }),
            groups: Vec::new(),
            sky_group: None,
        }
    }

    /// Call when one of the lighting's buffers or textures has been replaced.
    pub fn invalidate(&mut self) {
        self.groups.clear();
    }

    /// Returns whether the shadow maps are new ones.
    pub fn fit_shadow_maps(&mut self, gpu: &Gpu, plan: &ViewPlan) -> bool {
        let shape = ShadowMaps::shape(plan.shadow_side, plan.shadow_layers);
        let is_new = shape != TextureShape::of(self.shadow_maps.array.texture());
        if is_new {
            self.shadow_maps = ShadowMaps::new(gpu, shape);
            self.invalidate();
        }
        is_new
    }

    pub fn prepare(&mut self, gpu: &Gpu, recorder: &mut Recorder, plan: &ViewPlan, lighting: &Lighting) {
        self.bytes.clear();
        self.views = plan.views.len();
        let mut put = |slot: usize, uniform: &GpuView| {
            self.bytes.resize(slot * STRIDE, 0);
            self.bytes.extend_from_slice(bytemuck::bytes_of(uniform));
        };
        plan.views.iter().for_each(|view| put(view.index, &view.uniform));
        for view in &plan.views {
            if let Some(Intermediate::Scaled(size)) = view.intermediate {
                put(self.views + view.index, &GpuView { viewport_size: size.as_vec2(), ..view.uniform });
            }
        }
        if self.uniforms.fill(gpu, recorder, &self.bytes) {
            self.invalidate();
        }
        if self.groups.is_empty() {
            let lit = (0..lighting.tables().count()).map(|table| (&self.shadow_maps, table));
            let group = |(maps, table)| self.bind_group(gpu, lighting, maps, table, Screen::default());
            self.groups = [(&self.no_shadow_maps, 0)].into_iter().chain(lit).map(group).collect();
            let sky = Screen { color: None, depth: Some(&lighting.environment.panorama) };
            self.sky_group =
                lighting.decals.atlas.view().map(|_| self.bind_group(gpu, lighting, &self.shadow_maps, 0, sky));
        }
    }

    fn bind_group(
        &self,
        gpu: &Gpu,
        lighting: &Lighting,
        shadow_maps: &ShadowMaps,
        table: usize,
        screen: Screen<&wgpu::TextureView>,
    ) -> wgpu::BindGroup {
        let resources = [
            bindings::window(&self.uniforms.buffer, size_of::<GpuView>()),
            lighting.clusters.lights.binding(),
            lighting.clusters.slabs.binding(),
            BindingResource::Sampler(lighting.environment.sampler()),
            BindingResource::TextureView(&lighting.environment.cube),
            BindingResource::TextureView(lighting.tables().nth(table).unwrap_or(&lighting.specular_albedo)),
            BindingResource::TextureView(&shadow_maps.array),
            BindingResource::Sampler(&self.shadow_sampler),
            BindingResource::TextureView(
                screen.depth.or(lighting.decals.atlas.view()).unwrap_or(&lighting.environment.panorama),
            ),
            // Any texture will do for a picture that nothing reads.
            BindingResource::TextureView(screen.color.unwrap_or(&lighting.specular_albedo)),
        ];
        gpu.bind_group("view", &self.layout, &resources)
    }

    /// Readies a pass for a view's sky, until its batch ends.
    pub fn bind_sky(&self, pass: &mut TrackedPass<'_>, view: &View) {
        self.sky_group.iter().for_each(|group| pass.set_bind_group(0, group, &[(view.index * STRIDE) as u32]));
    }

    pub fn bind(
        &self,
        gpu: &Gpu,
        pass: &mut TrackedPass<'_>,
        view: &View,
        is_scaled: bool,
        lighting: &Lighting,
        screen: Screen<&wgpu::TextureView>,
    ) {
        let offset = ((view.index + usize::from(is_scaled) * self.views) * STRIDE) as u32;
        let standing = self.groups.get(if view.kind() == ViewKind::Shadow { 0 } else { 1 + view.table });
        match standing.filter(|_| screen.color.or(screen.depth).is_none()) {
            Some(group) => pass.set_standing_group(group, offset),
            None => {
                pass.set_standing_group(&self.bind_group(gpu, lighting, &self.shadow_maps, view.table, screen), offset)
            }
        }
    }

    pub fn shadow_map(&self, layer: u32) -> &wgpu::TextureView {
        &self.shadow_maps.layers[layer as usize]
    }
}

struct ShadowMaps {
    array: wgpu::TextureView,
    layers: Vec<wgpu::TextureView>,
    _charge: Charge,
}

impl ShadowMaps {
    fn shape(resolution: u32, layers: u32) -> TextureShape {
        TextureShape::new(UVec2::splat(resolution), DEPTH_FORMAT).with_array_of(layers)
    }

    fn new(gpu: &Gpu, shape: TextureShape) -> Self {
        let (texture, _charge) =
            gpu.target("shadow maps", shape, TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING);
        let layers = (0..shape.layers).map(|layer| slice_view(&texture, layer, 0)).collect();
        Self { array: whole_view(&texture, TextureViewDimension::D2Array), layers, _charge }
    }
}
