//! The pipelines for each combination of a material's look and a mesh's attributes.

use std::sync::Arc;

use framewright_protocol::{Blend, Cull, DepthTest, Shader, ShaderHandle, Topology};
use framewright_shaders::{LightKinds, MESH, MeshShader, Shade};
use wgpu::{BlendComponent, BlendFactor, BlendOperation, BlendState, CompareFunction, PrimitiveTopology};

use super::materials::{DrawState, Look};
use crate::{
    features::feature::{Formats, Prepare},
    gpu::{DepthState, Pipeline, PipelineDesc, ShaderSource, VertexLayout},
    scene::{Attributes, SceneMirror, vertex_layout},
    view::{SHADOW_FORMAT, ViewKind},
};

/// Unused variants are kept up to this many, so that one which comes back is still compiled.
const MAX_KEPT: usize = 1024;

/// Everything that one set of pipelines depends on. The draw list is sorted by it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct VariantKey {
    shader: MeshShader,
    custom: Option<(ShaderHandle, Arc<str>)>,
    state: DrawState,
    topology: Topology,
    is_mirrored: bool,
}

impl VariantKey {
    pub fn new(look: &Look, attributes: Attributes, topology: Topology, is_mirrored: bool) -> Self {
        let topology = look.topology.unwrap_or(topology);
        let [has_normals, has_tangents, ..] = attributes;
        let shade = if look.shade == Shade::Lit && !topology.is_surface() && !has_normals {
            Shade::Glowing
        } else {
            look.shade
        };
        // Points and lines have no area from which to work out a normal map's frame.
        let mut textures = look.textures;
        let [_, _, has_normal_map, ..] = &mut textures;
        *has_normal_map &= topology.is_surface() || (has_normals && has_tangents);
        let is_blended = look.state.blend != Blend::Replace;
        let shader = MeshShader { is_masked: look.is_masked, is_blended, shade, attributes, textures };
        Self {
            shader,
            custom: look.custom.clone(),
            state: look.state,
            topology,
            is_mirrored: is_mirrored && topology.is_surface(),
        }
    }

    fn flipped(&self) -> Self {
        Self { is_mirrored: !self.is_mirrored, ..self.clone() }
    }

    /// Whether the result depends on what is drawn before or after, so that it has to follow
    /// everything opaque, from back to front.
    pub fn is_sorted(&self) -> bool {
        self.shader.is_blended || self.state.depth_test != DepthTest::Nearer || !self.state.depth_write
    }

    fn user_shader<'a>(&self, scene: &'a SceneMirror) -> Result<Option<&'a Arc<Shader>>, Removed> {
        self.shader_handle().map(|handle| scene.get(&scene.shaders, handle).ok_or(Removed)).transpose()
    }

    fn shader_handle(&self) -> Option<ShaderHandle> {
        self.custom.as_ref().map(|(handle, _)| *handle)
    }
}

/// A custom variant's shader is no longer in the scene.
struct Removed;

struct Variant {
    key: VariantKey,
    /// The view's, the instances' and the material's.
    layouts: [wgpu::BindGroupLayout; 3],
    user_shader: Option<Arc<Shader>>,
    /// The earlier source that `pipelines` fall back on.
    last_good: Option<Arc<Shader>>,
    /// What the colour pipeline is specialised for.
    lights: LightKinds,
    /// For colour, shadows and object ids.
    pipelines: [Pipeline; 3],
    is_used: bool,
}

#[derive(Default)]
pub(super) struct Variants {
    /// Sorted by key.
    variants: Vec<Variant>,
    warmed_for: Option<Formats>,
}

impl Variants {
    pub fn len(&self) -> usize {
        self.variants.len()
    }

    pub fn index_of(&self, key: &VariantKey) -> Option<usize> {
        self.search(key).ok()
    }

    #[inline]
    pub fn pipeline(&self, variant: usize, kind: ViewKind) -> &Pipeline {
        let [color, shadow, ids] = &self.variants[variant].pipelines;
        match kind {
            ViewKind::Shadow => shadow,
            ViewKind::ObjectId => ids,
            ViewKind::Color | ViewKind::Gui => color,
        }
    }

    /// Forgets which variants are in use, and drops those that will not be again. Indices change.
    pub fn sweep(&mut self, scene: &SceneMirror) {
        let is_crowded = self.variants.len() > MAX_KEPT;
        self.variants.retain_mut(|variant| {
            (std::mem::take(&mut variant.is_used) || !is_crowded) && variant.key.user_shader(scene).is_ok()
        });
    }

    /// Marks a variant as in use, and makes it if need be. Indices change.
    pub fn ensure(&mut self, frame: &Prepare<'_>, key: &VariantKey, layouts: [&wgpu::BindGroupLayout; 2]) {
        self.ensure_one(frame, key, layouts);
        // An instance can turn inside out on any frame, and must not vanish while that compiles.
        if frame.formats.is_live && key.topology.is_surface() {
            self.ensure_one(frame, &key.flipped(), layouts);
        }
    }

    fn ensure_one(&mut self, frame: &Prepare<'_>, key: &VariantKey, layouts: [&wgpu::BindGroupLayout; 2]) {
        match (self.search(key), key.user_shader(frame.scene)) {
            (Ok(index), _) => self.variants[index].is_used = true,
            (Err(index), Ok(user_shader)) => {
                // It starts from what its siblings fall back on, in case the shader is broken just now.
                let mut siblings =
                    self.variants.iter().filter(|known| known.key.shader_handle() == key.shader_handle());
                let last_good = user_shader.and_then(|_| siblings.find_map(|sibling| sibling.last_good.as_ref()));
                let mut variant = Variant::new(frame, key, layouts, last_good.or(user_shader));
                user_shader.into_iter().for_each(|shader| variant.follow(frame, shader));
                self.variants.insert(index, variant);
            }
            (Err(_), Err(Removed)) => {}
        }
    }

    /// Makes a variant and starts compiling it. Indices change.
    pub fn warm_up(&mut self, frame: &Prepare<'_>, key: &VariantKey, layouts: [&wgpu::BindGroupLayout; 2]) {
        self.ensure(frame, key, layouts);
        let both = [key.clone(), key.flipped()];
        both.iter().filter_map(|key| self.index_of(key)).for_each(|index| self.variants[index].compile(frame));
    }

    /// Where frames do not wait for pipelines, starts on those in use before any instance comes into sight.
    pub fn keep_warm(&mut self, frame: &Prepare<'_>, has_changed: bool) {
        let is_new_pass = self.warmed_for.replace(frame.formats) != Some(frame.formats);
        if frame.formats.is_live && (has_changed || is_new_pass) {
            // Mirrored ones go last, since most are only there in case.
            for is_mirrored in [false, true] {
                let used =
                    self.variants.iter().filter(|variant| variant.is_used && variant.key.is_mirrored == is_mirrored);
                used.for_each(|variant| variant.compile(frame));
            }
        }
    }

    /// Follows the shaders whose source changed. Their last good pipelines keep drawing meanwhile.
    pub fn reload_shaders(&mut self, frame: &Prepare<'_>) {
        if frame.changes.shaders.is_empty() {
            return;
        }
        for variant in &mut self.variants {
            if let Ok(Some(shader)) = variant.key.user_shader(frame.scene) {
                variant.follow(frame, shader);
            }
        }
    }

    /// Follows the kinds of light in the scene.
    pub fn relight(&mut self, frame: &Prepare<'_>) {
        if self.warmed_for.is_some_and(|last| last.lights != frame.formats.lights) {
            self.variants.iter_mut().for_each(|variant| variant.relight(frame));
        }
    }

    fn search(&self, key: &VariantKey) -> Result<usize, usize> {
        self.variants.binary_search_by(|variant| variant.key.cmp(key))
    }
}

impl Variant {
    fn new(
        frame: &Prepare<'_>,
        key: &VariantKey,
        layouts: [&wgpu::BindGroupLayout; 2],
        user_shader: Option<&Arc<Shader>>,
    ) -> Self {
        let layouts = [frame.view_layout, layouts[0], layouts[1]].map(Clone::clone);
        let pipelines = describe(key, &layouts, user_shader.map(Arc::as_ref), frame.formats.lights)
            .map(|desc| frame.gpu.pipeline(desc));
        Self {
            key: key.clone(),
            layouts,
            user_shader: user_shader.cloned(),
            last_good: None,
            lights: frame.formats.lights,
            pipelines,
            is_used: true,
        }
    }

    /// Switches to `shader`, if that is not the source that it has.
    fn follow(&mut self, frame: &Prepare<'_>, shader: &Arc<Shader>) {
        let Some(old) = self.user_shader.replace(Arc::clone(shader)).filter(|old| old != shader) else { return };
        // The colour pipeline speaks for all three, since the others may not have been needed yet.
        let is_good = self.pipelines[0].is_worth_keeping();
        for (pipeline, desc) in
            self.pipelines.iter_mut().zip(describe(&self.key, &self.layouts, Some(shader), self.lights))
        {
            pipeline.replace_known(frame.gpu.pipeline(desc), is_good);
        }
        if is_good {
            self.last_good = Some(old);
        }
    }

    /// The pipeline for the old kinds of light draws until the new one is ready, so a window loses no
    /// frame. It also stays compiled, for a light that comes and goes.
    fn relight(&mut self, frame: &Prepare<'_>) {
        self.lights = frame.formats.lights;
        let color = |shader: &Option<Arc<Shader>>| {
            let [color, ..] = describe(&self.key, &self.layouts, shader.as_deref(), self.lights);
            frame.gpu.pipeline(color)
        };
        if !self.pipelines[0].has_failed() {
            self.pipelines[0].replace(color(&self.user_shader));
        } else if self.last_good.is_some() {
            self.pipelines[0].fall_back_on(color(&self.last_good));
        }
    }

    fn compile(&self, frame: &Prepare<'_>) {
        let [color, shadow, _] = &self.pipelines;
        frame.warm_up(color);
        if frame.formats.lights.shadows && !self.key.is_sorted() {
            frame.gpu.pipelines.start(shadow, SHADOW_FORMAT);
        }
    }
}

fn describe(
    key: &VariantKey,
    layouts: &[wgpu::BindGroupLayout; 3],
    user_shader: Option<&Shader>,
    lights: LightKinds,
) -> [PipelineDesc; 3] {
    let source = |lights| {
        let user =
            user_shader.map_or_else(ShaderSource::default, |shader| ShaderSource::new(&shader.name, &shader.source));
        let declarations = key.custom.as_ref().map_or("", |(_, declarations)| declarations);
        user.and_built_in(&[&key.shader.header(lights), declarations]).and_built_in(&MESH)
    };
    let slots = VertexLayout {
        stride: 4,
        step_mode: wgpu::VertexStepMode::Instance,
        attributes: wgpu::vertex_attr_array![9 => Uint32].to_vec(),
    };
    let color = PipelineDesc {
        fragment_entry: Some("color_pass"),
        bind_groups: layouts.to_vec(),
        vertex_buffers: vec![vertex_layout(key.shader.attributes), slots],
        primitive: primitive_state(key),
        depth: depth_state(key),
        blend: blend_state(key.state.blend),
        ..PipelineDesc::new("mesh", source(LightKinds::default()))
    };
    let shadow = PipelineDesc {
        fragment_entry: (key.shader.is_masked || key.shader.is_custom()).then_some("shadow_pass"),
        // Both sides cast, or an open mesh would let light through from behind.
        primitive: wgpu::PrimitiveState { cull_mode: None, ..color.primitive },
        depth: DepthState::OPAQUE,
        blend: None,
        ..color.clone()
    };
    let ids = PipelineDesc {
        fragment_entry: Some("id_pass"),
        depth: DepthState { write: true, ..color.depth },
        blend: None,
        ..color.clone()
    };
    [PipelineDesc { shader: source(lights), ..color }, shadow, ids]
}

fn primitive_state(key: &VariantKey) -> wgpu::PrimitiveState {
    let topology = match key.topology {
        Topology::TriangleStrip => PrimitiveTopology::TriangleStrip,
        Topology::Lines => PrimitiveTopology::LineList,
        Topology::LineStrip => PrimitiveTopology::LineStrip,
        Topology::Points => PrimitiveTopology::PointList,
        _ => PrimitiveTopology::TriangleList,
    };
    wgpu::PrimitiveState {
        topology,
        strip_index_format: topology.is_strip().then_some(wgpu::IndexFormat::Uint32),
        front_face: if key.is_mirrored { wgpu::FrontFace::Cw } else { wgpu::FrontFace::Ccw },
        cull_mode: match key.state.cull {
            Cull::None => None,
            Cull::Front => Some(wgpu::Face::Front),
            Cull::Back => Some(wgpu::Face::Back),
        },
        ..Default::default()
    }
}

fn depth_state(key: &VariantKey) -> DepthState {
    // wgpu refuses a bias on lines and points.
    let (constant, slope) = if key.topology.is_surface() { key.state.depth_bias } else { (0, 0) };
    DepthState {
        compare: match key.state.depth_test {
            DepthTest::Farther => CompareFunction::Less,
            DepthTest::Equal => CompareFunction::Equal,
            DepthTest::Always => CompareFunction::Always,
            _ => CompareFunction::GreaterEqual,
        },
        write: key.state.depth_write,
        bias: wgpu::DepthBiasState { constant, slope_scale: f32::from_bits(slope), clamp: 0.0 },
    }
}

fn blend_state(blend: Blend) -> Option<BlendState> {
    let sum = |src_factor, dst_factor| BlendComponent { src_factor, dst_factor, operation: BlendOperation::Add };
    let keeping_alpha = |color| BlendState { color, alpha: sum(BlendFactor::Zero, BlendFactor::One) };
    match blend {
        Blend::Alpha => Some(BlendState::ALPHA_BLENDING),
        Blend::Premultiplied => Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING),
        Blend::Add => Some(keeping_alpha(sum(BlendFactor::SrcAlpha, BlendFactor::One))),
        Blend::Multiply => Some(keeping_alpha(sum(BlendFactor::Dst, BlendFactor::Zero))),
        _ => None,
    }
}
