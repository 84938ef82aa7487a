//! What a material's properties and a mesh's attributes ask of the pipelines of each pass.

use std::sync::Arc;

use framewright_protocol::{Blend, Cull, DepthTest, Shader, ShaderHandle, Topology};
use framewright_shaders::{Layers, MESH, MESH_DEBUG, MeshShader, SceneTraits, Shade};
use wgpu::{CompareFunction, PrimitiveTopology};

use super::properties::{CustomInterface, DrawState, MaterialProperties};
use crate::{
    features::blend::{blend_state, blending},
    gpu::{DepthState, PipelineDesc, ShaderSource, VertexLayout},
    scene::{Attributes, has_rig, vertex_layouts},
};

/// The vertex buffers of every pipeline here. The last is left out where nothing in it is read.
pub(super) const POSITIONS: u32 = 0;
pub(super) const SLOTS: u32 = 1;
pub(super) const OTHER_ATTRIBUTES: u32 = 2;

/// What meshes are drawn for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum MeshPass {
    Color,
    Shadow,
    ObjectId,
    Prepass,
}

/// How meshes are drawn in a debug view.
#[derive(Clone, Copy)]
pub(super) enum DebugPass {
    Faces,
    Edges,
    /// Each fragment adds to the picture, hidden or not.
    Sum,
}

/// Everything that one set of pipelines depends on. The draw list is sorted by it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct VariantKey {
    pub shader: MeshShader,
    pub custom: Option<CustomInterface>,
    pub state: DrawState,
    pub topology: Topology,
    pub is_mirrored: bool,
}

impl VariantKey {
    pub fn new(properties: &MaterialProperties, attributes: Attributes, topology: Topology, is_mirrored: bool) -> Self {
        let topology = properties.topology.unwrap_or(topology);
        let [has_normals, ..] = attributes;
        let shade = if properties.shade == Shade::Lit && !topology.is_surface() && !has_normals {
            Shade::Glowing
        } else {
            properties.shade
        };
        let layers = if shade == Shade::Glowing { Layers::default() } else { properties.layers };
        let is_ordered = matches!(properties.state.blend, Blend::Alpha | Blend::Premultiplied);
        let splits_sides = is_ordered && properties.state.cull == Cull::None && topology.is_surface();
        let MaterialProperties { is_masked, textures, takes_taps, ignores_fog, reads_depth, reads_color, .. } =
            *properties;
        let has_area = topology.is_surface();
        let shader = MeshShader {
            is_masked,
            blending: blending(properties.state.blend),
            shade,
            attributes,
            textures,
            takes_taps,
            layers,
            splits_sides,
            has_area,
            ignores_fog,
            reads_depth,
            reads_color,
            is_general: false,
        };
        Self {
            shader,
            custom: properties.custom.clone(),
            state: properties.state,
            topology,
            is_mirrored: is_mirrored && topology.is_surface(),
        }
    }

    /// Those of a scene's traits that reach its colour pass. What is sorted has left no depth for ambient occlusion,
    /// and may have the copy of the depth where the decals' atlas would be.
    pub fn color_traits(&self, traits: SceneTraits) -> SceneTraits {
        let may_be_opaque = self.shader.is_general || !self.is_sorted();
        SceneTraits {
            ambient_occlusion: traits.ambient_occlusion && may_be_opaque,
            decals: traits.decals && may_be_opaque,
            ..traits
        }
    }

    /// Whether the result depends on what is drawn before or after, so that it has to follow
    /// everything opaque, from back to front.
    pub fn is_sorted(&self) -> bool {
        self.shader.is_blended()
            || self.is_glass()
            || self.shader.reads_depth
            || self.state.depth_test != DepthTest::Nearer
            || !self.state.depth_write
    }

    /// Whether it shows what was drawn before it.
    pub fn is_glass(&self) -> bool {
        self.shader.layers.transmission || self.shader.reads_color
    }

    /// Whether an instance may be drawn twice, first its back faces and then its fronts.
    pub fn splits_sides(&self) -> bool {
        self.shader.splits_sides
    }

    pub fn shader_handle(&self) -> Option<ShaderHandle> {
        self.custom.as_ref().map(|(handle, _)| *handle)
    }

    /// The whole of its WGSL.
    fn source(&self, user_shader: Option<&Shader>, traits: SceneTraits) -> ShaderSource {
        let user =
            user_shader.map_or_else(ShaderSource::default, |shader| ShaderSource::new(&shader.name, &shader.source));
        let declarations = self.custom.as_ref().map_or("", |(_, declarations)| declarations);
        let header = self.shader.header(traits, user_shader.map_or("", |shader| &shader.source));
        user.and_built_in(&[&header, declarations]).and_built_in(&MESH)
    }

    pub fn has_holes(&self, user_shader: Option<&UserShader>) -> bool {
        self.shader.is_masked || user_shader.is_some_and(|shader| shader.discards)
    }

    /// Whether a pre-pass is sure to leave the same depth as the colour pass. A user's `shade` may cut holes by any rule.
    ///
    /// A mesh that can be posed is left out too: it hides little, and would be deformed once more.
    pub fn can_occlude(&self, user_shader: Option<&UserShader>) -> bool {
        let has_own_holes = user_shader.is_some() && self.has_holes(user_shader);
        self.topology.is_surface() && !self.is_sorted() && !has_rig(self.shader.attributes) && !has_own_holes
    }
}

/// A custom material's WGSL, with what parsing it has shown.
#[derive(Clone)]
pub(super) struct UserShader {
    pub shader: Arc<Shader>,
    /// Whether `shade` can reach a `discard`.
    discards: bool,
}

impl UserShader {
    pub fn new(shader: &Arc<Shader>, key: &VariantKey) -> Self {
        // Parsing takes milliseconds, which text without the word is spared.
        let discards =
            shader.source.contains("discard") && key.source(Some(shader), SceneTraits::default()).may_discard("shade");
        Self { shader: Arc::clone(shader), discards }
    }
}

/// By [`MeshPass`]. `layouts` are the view's, the instances' and the material's.
pub(super) fn describe(
    key: &VariantKey,
    layouts: &[wgpu::BindGroupLayout; 3],
    user_shader: Option<&UserShader>,
    traits: SceneTraits,
) -> [PipelineDesc; 4] {
    let source = |traits| key.source(user_shader.map(|user| &*user.shader), traits);
    let slots = VertexLayout {
        stride: 4,
        step_mode: wgpu::VertexStepMode::Instance,
        attributes: wgpu::vertex_attr_array![12 => Uint32].to_vec(),
    };
    let [positions, others] = vertex_layouts(key.shader.attributes);
    let has_soft_holes = key.shader.is_masked && !key.shader.is_blended();
    let color = PipelineDesc {
        fragment_entry: Some("color_pass"),
        coverage_entry: has_soft_holes.then_some("fw_covering_color_pass"),
        bind_groups: layouts.to_vec(),
        vertex_buffers: [positions, slots].into_iter().chain((others.stride > 0).then_some(others)).collect(),
        primitive: primitive_state(key),
        depth: depth_state(key),
        blend: blend_state(key.state.blend),
        ..PipelineDesc::new("mesh", source(traits.colorless()))
    };

    let depth_only = |is_shaded: bool| {
        let mut desc = PipelineDesc {
            fragment_entry: is_shaded.then_some("shadow_pass"),
            coverage_entry: has_soft_holes.then_some("fw_covering_depth_pass"),
            blend: None,
            ..color.clone()
        };
        // All that is rigid and solid shares one shader, which fetches positions alone.
        if !is_shaded && !has_rig(key.shader.attributes) && key.shader.shade != Shade::CustomDisplaced {
            desc.shader = ShaderSource::built_in(&[&MeshShader::bare().header(traits.bare(), "")]).and_built_in(&MESH);
            desc.vertex_entry = "fw_place";
            desc.vertex_buffers.truncate(OTHER_ATTRIBUTES as usize);
            desc.vertex_buffers[POSITIONS as usize].attributes.truncate(1);
        }
        desc
    };
    let shadow = PipelineDesc {
        // Both sides cast, or an open mesh would let light through from behind.
        primitive: wgpu::PrimitiveState { cull_mode: None, ..color.primitive },
        depth: DepthState::OPAQUE,
        ..depth_only(key.shader.is_masked || key.shader.is_custom())
    };
    let prepass = depth_only(key.has_holes(user_shader));
    let ids = PipelineDesc {
        fragment_entry: Some("id_pass"),
        coverage_entry: None,
        depth: DepthState { write: true, ..color.depth },
        blend: None,
        ..color.clone()
    };
    [PipelineDesc { shader: source(key.color_traits(traits)), ..color }, shadow, ids, prepass]
}

/// By [`DebugPass`].
pub(super) fn describe_debug(
    key: &VariantKey,
    layouts: &[wgpu::BindGroupLayout; 3],
    user_shader: Option<&UserShader>,
    traits: SceneTraits,
) -> [PipelineDesc; 3] {
    let [_, _, ids, _] = describe(key, layouts, user_shader, traits);
    let shader = ids.shader.clone().and_built_in(&[MESH_DEBUG]);
    let plain = PipelineDesc { label: "debug view", shader, fragment_entry: Some("fw_debug_pass"), ..ids };
    let plain = plain.with_immediates::<[u32; 2]>("vec2u");
    // Faces lie a pixel behind their edges.
    let bias = wgpu::DepthBiasState { constant: -8, slope_scale: -1.0, clamp: 0.0 };
    let faces =
        DepthState { bias: if key.topology.is_surface() { bias } else { Default::default() }, ..DepthState::OPAQUE };
    let lines = wgpu::PrimitiveState { topology: PrimitiveTopology::LineList, ..Default::default() };
    [
        plain.clone().with_depth(faces),
        PipelineDesc { primitive: lines, ..plain.clone() }.with_depth(DepthState::TRANSPARENT),
        PipelineDesc { blend: blend_state(Blend::Add), ..plain }.with_depth(DepthState::OVERLAY),
    ]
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
