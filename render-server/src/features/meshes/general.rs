//! The general pipelines, which draw a mesh while those that are specialised for it compile.
//!
//! One serves every vertex layout, either winding, any culling and any scene. For the standard material it also serves any
//! textures, so a few are enough for all: opaque, masked and blended, each with and without the layers that core glTF lacks.

use std::{cell::RefCell, sync::Arc};

use framewright_protocol::{AlphaMode, Blend, Cull, Material, Topology};
use framewright_shaders::{
    Blending, CORE_TEXTURES, GpuGeneralDraw, Layers, MeshShader, SceneTraits, Shade, TEXTURE_NAMES,
};
use rustc_hash::FxHashMap;
use wgpu::{ShaderStages, util::DeviceExt};

use super::{
    materials::MeshMaterial,
    pipelines::{OTHER_ATTRIBUTES, POSITIONS, UserShader, VariantKey, describe},
    properties::{DrawState, MaterialProperties, TextureSet},
};
use crate::{
    features::feature::Prepare,
    gpu::{Gpu, Pipeline, PipelineDesc, TrackedPass, bindings},
    scene::{GpuTexture, MeshBuffers},
    view::ViewBindings,
};

const ALL_LAYERS: Layers = Layers {
    specular: true,
    glossiness: true,
    transmission: true,
    clearcoat: true,
    sheen: true,
    iridescence: true,
    anisotropy: true,
};

pub(super) struct General {
    /// How many textures a standard material can have here.
    room: usize,
    blank: GpuTexture,
    material_layout: wgpu::BindGroupLayout,
    draw_layout: wgpu::BindGroupLayout,
    /// This frame's, by the variant's id and the vertices.
    draw_groups: RefCell<FxHashMap<(usize, wgpu::Buffer), wgpu::BindGroup>>,
}

impl General {
    /// `None` on a device that has too few storage buffers.
    pub fn new(frame: &Prepare<'_>) -> Option<Self> {
        let gpu = Some(frame.gpu).filter(|gpu| gpu.caps.can_pull_vertices())?;
        let room = ViewBindings::spare_textures(gpu).clamp(CORE_TEXTURES, TEXTURE_NAMES.len());
        let pairs = std::iter::repeat_n([bindings::TEXTURE, bindings::SAMPLER], room).flatten();
        let material =
            Vec::from_iter([bindings::UNIFORM].into_iter().chain(pairs).map(|ty| (ShaderStages::FRAGMENT, ty)));
        let draw = [(ShaderStages::VERTEX, bindings::STORAGE); 2];
        Some(Self {
            room,
            blank: frame.assets.blank.clone(),
            material_layout: gpu.bind_group_layout("general material", &material),
            draw_layout: gpu.bind_group_layout("general draw", &draw),
            draw_groups: RefCell::default(),
        })
    }

    /// A variant for each of the standard material's general pipelines.
    pub fn standard_keys(topology: Topology) -> impl Iterator<Item = VariantKey> {
        [AlphaMode::Opaque, AlphaMode::Mask(0.5), AlphaMode::Blend].into_iter().flat_map(move |alpha_mode| {
            let mut material = Material::default();
            material.alpha_mode = alpha_mode;
            let properties = MaterialProperties::of(&material, &TextureSet::of(&material, 0));
            [Layers::default(), Layers { sheen: true, ..Layers::default() }].map(|layers| {
                VariantKey::new(&MaterialProperties { layers, ..properties.clone() }, [true; _], topology, false)
            })
        })
    }

    /// Those that stand in for a variant's, by pass. `layouts` are the variant's own.
    pub fn pipelines(
        &self,
        gpu: &Gpu,
        key: &VariantKey,
        [view, instances, material]: &[wgpu::BindGroupLayout; 3],
        user_shader: Option<&UserShader>,
    ) -> [Pipeline; 4] {
        let layouts = [view, instances, if key.shader.is_custom() { material } else { &self.material_layout }];
        let [colored, colorless] =
            self.keys(gpu, key).map(|key| describe(&key, &layouts.map(Clone::clone), user_shader, SceneTraits::ALL));
        let ([color, ..], [_, shadow, ids, depth]) = (colored, colorless);
        let depth = PipelineDesc { fragment_entry: Some("fw_culling_depth_pass"), coverage_entry: None, ..depth };
        [color, shadow, ids, depth].map(|mut desc| {
            (desc.label, desc.vertex_entry) = ("general mesh", "fw_pulling_vertex");
            desc.vertex_buffers.truncate(OTHER_ATTRIBUTES as usize);
            desc.vertex_buffers[POSITIONS as usize].attributes.truncate(1);
            gpu.pipeline(desc.with_bind_group(&self.draw_layout)).standing_in()
        })
    }

    /// The most that a variant like this can have, for passes with colour and for those without.
    fn keys(&self, gpu: &Gpu, key: &VariantKey) -> [VariantKey; 2] {
        let splits_sides = matches!(key.state.blend, Blend::Alpha | Blend::Premultiplied);
        let shader = MeshShader { attributes: [true; _], splits_sides, is_general: true, ..key.shader };
        let any = VariantKey {
            shader,
            state: DrawState { cull: Cull::None, ..key.state },
            is_mirrored: false,
            ..key.clone()
        };
        if shader.is_custom() {
            return [any.clone(), any];
        }
        let first = |roles| std::array::from_fn(|role| (role < roles).then_some(role.min(self.room - 1) as u8));
        let is_core =
            shader.layers == Layers::default() && shader.textures[CORE_TEXTURES..].iter().all(Option::is_none);
        let (layers, roles) =
            if is_core { (Layers::default(), CORE_TEXTURES) } else { (ALL_LAYERS, TEXTURE_NAMES.len()) };
        let takes_taps = !gpu.caps.has_anisotropy();
        let colored =
            MeshShader { shade: Shade::Lit, textures: first(roles), takes_taps, layers, ignores_fog: false, ..shader };
        let colorless = MeshShader {
            is_masked: true,
            blending: Blending::Alpha,
            shade: Shade::Unlit,
            textures: first(1),
            layers: Layers::default(),
            splits_sides: false,
            ..colored
        };
        let solid = DrawState { blend: Blend::Replace, depth_write: true, ..any.state };
        [VariantKey { shader: colored, ..any.clone() }, VariantKey { shader: colorless, state: solid, ..any }]
    }

    /// Whether a general pipeline can read these vertices.
    pub fn can_bind(gpu: &Gpu, buffers: &MeshBuffers) -> bool {
        buffers.vertices.size() <= gpu.caps.limits.max_storage_buffer_binding_size
    }

    /// Sets bind groups 2 and 3, so that a general pipeline draws as the variant with this id and key would.
    pub fn bind(
        &self,
        pass: &mut TrackedPass<'_>,
        (id, key, traits): (usize, &VariantKey, SceneTraits),
        material: &MeshMaterial,
        buffers: &Arc<MeshBuffers>,
    ) {
        let gpu = pass.gpu;
        let material_group = match key.shader.is_custom() {
            true => &material.bind_group,
            false => material.general_group(gpu, &self.material_layout, std::iter::repeat_n(&self.blank, self.room)),
        };
        pass.set_bind_group(2, material_group, &[]);

        let mut groups = self.draw_groups.borrow_mut();
        let group = groups.entry((id, buffers.vertices.clone())).or_insert_with(|| {
            let culls = [Cull::Back, Cull::Front].map(|side| key.state.cull == side && key.topology.is_surface());
            let mut draw = GpuGeneralDraw::like(&key.shader, key.color_traits(traits), culls, key.is_mirrored);
            draw.stride = buffers.stride() as u32 / 4;
            draw.starts = std::array::from_fn(|location| buffers.word_of(location as u32).unwrap_or(0));
            let (label, contents, usage) =
                (Some("general draw"), bytemuck::bytes_of(&draw), wgpu::BufferUsages::STORAGE);
            let draw = gpu.device.create_buffer_init(&wgpu::util::BufferInitDescriptor { label, contents, usage });
            gpu.bind_group(
                "general draw",
                &self.draw_layout,
                &[&draw, &buffers.vertices].map(|it| it.as_entire_binding()),
            )
        });
        pass.set_bind_group(3, group, &[]);
    }

    pub fn end_frame(&mut self) {
        self.draw_groups.get_mut().clear();
    }
}
