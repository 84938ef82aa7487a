//! Users' features, and one that draws whatever a test scripts.

mod bundles;
mod drawing;
mod lamps;
mod life;
mod mistakes;

use std::sync::Arc;

use framewright::{extension::*, glam::*, *};
use parking_lot::Mutex;
use wgpu::{BufferUsages, ShaderStages, util::DeviceExt};

use crate::support::rig::*;

const MIDDLE: [u32; 2] = [32, 32];

/// A square whose colour is the product of its immediates, its bind group and its vertex buffer.
const WGSL: &str = "
struct Square { center: vec3f, side: f32, color: vec4f }
struct Corner { @builtin(position) clip: vec4f, @location(0) color: vec4f }
@group(1) @binding(0) var<uniform> tint: vec4f;

@vertex
fn vertex(@location(0) color: vec4f, builtins: Builtins) -> Corner {
    let offset = vec2f(vec2u(builtins.vertex % 2u, builtins.vertex / 2u)) - 0.5;
    let world = immediates.center + vec3f(offset * immediates.side, 0.0);
    return Corner(view.eyes[eye_of(builtins)].clip_from_world * vec4f(world, 1.0), color);
}

@fragment
fn fragment(corner: Corner) -> @location(0) vec4f { return corner.color * tint * immediates.color; }

@fragment
fn inverse(corner: Corner) -> @location(0) vec4f { return vec4f(1.0 - (corner.color * tint * immediates.color).rgb, 1.0); }

@fragment
fn no_instance() -> @location(0) vec2u { return vec2u(0u); }
";

type Square = [Vec4; 2];

fn square(center: impl Into<Vec3>, side: f32, color: Color) -> Square {
    [center.into().extend(side), color.into()]
}

/// What a script draws with. Of each pair, the first is white and the second takes one channel away.
struct Kit {
    pipeline: Pipeline,
    inverse: Pipeline,
    no_instance: Pipeline,
    /// The second has no red.
    groups: [wgpu::BindGroup; 2],
    /// The second has no green.
    buffers: [wgpu::Buffer; 2],
    /// Of a layout that no pipeline takes.
    foreign_group: wgpu::BindGroup,
}

fn describe(gpu: &Gpu) -> PipelineDesc {
    let attributes = wgpu::vertex_attr_array![0 => Float32x4].into();
    PipelineDesc::new("squares", ShaderSource::new("squares.wgsl", WGSL))
        .with_bind_group(&gpu.bind_group_layout("tint", &[(ShaderStages::FRAGMENT, bindings::UNIFORM)]))
        .with_vertex_buffer(VertexLayout { stride: 16, step_mode: wgpu::VertexStepMode::Instance, attributes })
        .with_immediates::<Square>("Square")
        .with_topology(wgpu::PrimitiveTopology::TriangleStrip)
}

impl Kit {
    fn new(setup: &FeatureSetup<'_>, desc: PipelineDesc) -> Self {
        let gpu = setup.gpu();
        let buffer = |color: [f32; 4]| {
            let (contents, usage) = (bytemuck::bytes_of(&color), BufferUsages::UNIFORM | BufferUsages::VERTEX);
            gpu.device().create_buffer_init(&wgpu::util::BufferInitDescriptor { label: None, contents, usage })
        };
        let entry = |name| {
            let mut desc = desc.clone();
            desc.fragment_entry = Some(name);
            desc
        };
        let group = |layout, color| gpu.bind_group("tint", layout, &[buffer(color).as_entire_binding()]);
        let foreign = gpu.bind_group_layout("foreign", &[(ShaderStages::VERTEX, bindings::UNIFORM)]);
        Self {
            pipeline: setup.pipeline(entry("fragment").with_blend(wgpu::BlendState::ALPHA_BLENDING)),
            inverse: setup.pipeline(entry("inverse")),
            no_instance: setup.pipeline(entry("no_instance")),
            groups: [[1.0; 4], [0.0, 1.0, 1.0, 1.0]].map(|color| group(&desc.bind_groups[0], color)),
            buffers: [[1.0; 4], [1.0, 0.0, 1.0, 1.0]].map(buffer),
            foreign_group: group(&foreign, [1.0; 4]),
        }
    }

    fn bind(&self, pass: &mut TrackedPass<'_>) {
        let is_pick = pass.format().color == Some(wgpu::TextureFormat::Rg32Uint);
        pass.set_pipeline(if is_pick { &self.no_instance } else { &self.pipeline });
        pass.set_bind_group(1, &self.groups[0], &[]);
        pass.set_vertex_buffer(0, &self.buffers[0], 0);
    }

    fn draw(&self, pass: &mut TrackedPass<'_>, square: Square) {
        self.bind(pass);
        place(pass, square);
    }
}

fn place(pass: &mut TrackedPass<'_>, square: Square) {
    pass.set_immediates(&square);
    pass.draw(0..4, 0..1);
}

type Script = Box<dyn Fn(&Kit, &mut TrackedPass<'_>) + Send + Sync>;

/// Each script is an item, with its phase and key.
#[derive(Default)]
struct Scripts(Vec<(Phase, SortKey, Script)>);

impl Scripts {
    fn and(
        mut self,
        phase: Phase,
        key: SortKey,
        script: impl Fn(&Kit, &mut TrackedPass<'_>) + Send + Sync + 'static,
    ) -> Self {
        self.0.push((phase, key, Box::new(script)));
        self
    }
}

struct Scripted {
    kit: Kit,
    scripts: Arc<Scripts>,
}

impl Scripted {
    fn draw(&self, pass: &mut TrackedPass<'_>, batch: Batch<'_>) {
        batch.items.iter().for_each(|item| self.scripts.0[item.draw_key as usize].2(&self.kit, pass));
    }
}

impl Feature for Scripted {
    type Data = Scripts;

    const VIEWS: &[ViewKind] = &[ViewKind::Color, ViewKind::Shadow, ViewKind::ObjectId];

    fn extract(&mut self, scripts: Arc<Scripts>) {
        self.scripts = scripts;
    }

    fn queue(&mut self, _: &View, queue: &mut Queue<'_, Self>) {
        for (draw_key, &(phase, sort_key, _)) in (0..).zip(&self.scripts.0) {
            queue.add(phase, Self::draw, PhaseItem { sort_key, draw_key });
        }
    }
}

fn scripted_with(config: Config, edit: fn(PipelineDesc) -> PipelineDesc) -> Rig {
    Rig::with(config.with_feature(move |setup| Scripted {
        kit: Kit::new(setup, edit(describe(setup.gpu()))),
        scripts: Arc::default(),
    }))
}

fn scripted(config: Config) -> Rig {
    scripted_with(config, |desc| desc)
}

/// Makes `script` the feature's only item, in the opaque phase.
fn run(rig: &mut Rig, script: impl Fn(&Kit, &mut TrackedPass<'_>) + Send + Sync + 'static) {
    rig.scene.set_feature_data::<Scripts>(Scripts::default().and(Phase::Opaque, SortKey::by_state(0, 0), script));
}

/// With immediates and without.
fn devices() -> [Config; 4] {
    let (native, lesser) = (config(), config_with(|device| device.without_features = wgpu::Features::IMMEDIATES));
    [native.clone(), lesser.clone(), native.with_backend(Backend::Gl), lesser.with_backend(Backend::Gl)]
}
