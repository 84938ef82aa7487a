//! A feature of your own: orbs with no mesh, which sort among the scene's glass and hide behind its pillar.

use std::{f32::consts::TAU, sync::Arc};

use framewright::{
    Camera, Color, Config, Material, Mesh, Scene, SceneError, Transform,
    extension::{
        Batch, DepthState, Feature, FeatureSetup, Phase, PhaseItem, Pipeline, PipelineDesc, Queue, ShaderSource,
        SortKey, TrackedPass, View,
    },
    glam::{Vec3, Vec4},
    wgpu,
    window::Runner,
};

// The renderer declares `view`, `immediates`, `Builtins` and `eye_of`.
const WGSL: &str = "
struct Orb { center: vec3f, radius: f32, color: vec4f }
struct Corner { @builtin(position) clip: vec4f, @location(0) offset: vec2f }

@vertex
fn vertex(builtins: Builtins) -> Corner {
    let offset = 2.0 * vec2f(vec2u(builtins.vertex % 2u, builtins.vertex / 2u)) - 1.0;
    let right = normalize(cross(view.forward, vec3f(0.0, 1.0, 0.0)));
    let world = immediates.center + immediates.radius * (offset.x * right + offset.y * cross(right, view.forward));
    return Corner(view.eyes[eye_of(builtins)].clip_from_world * vec4f(world, 1.0), offset);
}

@fragment
fn fragment(corner: Corner) -> @location(0) vec4f {
    return vec4f(immediates.color.rgb, 1.0 - smoothstep(0.4, 1.0, length(corner.offset)));
}";

#[derive(Clone, Copy, bytemuck::NoUninit)]
#[repr(C)]
struct Orb {
    center: Vec3,
    radius: f32,
    color: [f32; 4],
}

/// It lives on the render thread. The app only sends it data.
struct Orbs {
    pipeline: Pipeline,
    orbs: Arc<Vec<Orb>>,
}

impl Orbs {
    fn new(setup: &FeatureSetup<'_>) -> Self {
        let desc = PipelineDesc::new("orbs", ShaderSource::new("orbs.wgsl", WGSL))
            .with_immediates::<Orb>("Orb")
            .with_topology(wgpu::PrimitiveTopology::TriangleStrip)
            .with_depth(DepthState::TRANSPARENT)
            .with_blend(wgpu::BlendState::ALPHA_BLENDING);
        Self { pipeline: setup.pipeline(desc), orbs: Arc::default() }
    }

    /// Called for each run of orbs that has nothing else between them in depth.
    fn draw(&self, pass: &mut TrackedPass<'_>, batch: Batch<'_>) {
        pass.set_pipeline(&self.pipeline);
        for item in batch.items {
            pass.set_immediates(&self.orbs[item.draw_key as usize]);
            pass.draw(0..4, 0..1);
        }
    }
}

impl Feature for Orbs {
    type Data = Vec<Orb>;

    fn extract(&mut self, orbs: Arc<Vec<Orb>>) {
        self.orbs = orbs;
    }

    fn queue(&mut self, view: &View, queue: &mut Queue<'_, Self>) {
        for (index, orb) in (0..).zip(self.orbs.iter()) {
            let sort_key = SortKey::back_to_front(view.depth_of(orb.center), index);
            queue.add(Phase::Transparent, Self::draw, PhaseItem { sort_key, draw_key: index });
        }
    }
}

/// Teaches a renderer to draw orbs.
pub fn with_orbs(config: Config) -> Config {
    config.with_feature(Orbs::new)
}

/// A pane of glass on a floor, with a pillar at one side.
pub fn build(scene: &mut Scene) -> Result<(), SceneError> {
    scene.add_camera(Camera::perspective(0.6).looking_at(Vec3::new(0.0, 2.0, 7.0), Vec3::ZERO))?;
    for (mesh, material, place) in [
        (Mesh::plane(100.0), Material::color(Color::srgb(40, 44, 54)), Transform::from_xyz(0.0, -1.2, 0.0)),
        (Mesh::cuboid(Vec3::new(0.4, 2.4, 0.4)), Material::color(Color::GRAY), Transform::from_xyz(1.4, 0.0, 0.0)),
        (Mesh::quad(2.4, 2.4), Material::unlit(Color::linear(0.0, 0.1, 0.4).with_alpha(0.8)), Transform::IDENTITY),
    ] {
        let (mesh, material) = (scene.add_mesh(mesh)?, scene.add_material(material)?);
        scene.spawn(mesh, material, place)?;
    }
    Ok(())
}

/// Sends the feature a ring of orbs, as it stands after `seconds`.
pub fn animate(scene: &mut Scene, seconds: f32) {
    let orb = |index: u16| {
        let turn = f32::from(index) / 24.0 * TAU;
        let (sin, cos) = (turn + 0.4 * seconds).sin_cos();
        let color = Vec4::new(1.0, 0.35 - 0.3 * turn.cos(), 0.02, 1.0).to_array();
        Orb { center: 2.2 * Vec3::new(sin, 0.0, cos), radius: 0.22, color }
    };
    scene.set_feature_data::<Vec<Orb>>((0..24).map(orb).collect::<Vec<_>>());
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut scene = Scene::new();
    build(&mut scene)?;
    Runner::new("Custom draw").with_config(with_orbs(Config::default())).run(&mut scene, |frame| {
        animate(frame.scene, frame.tick.elapsed_secs());
        Ok(())
    })?;
    Ok(())
}
