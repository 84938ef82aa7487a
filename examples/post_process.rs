//! Adds two stages to the usual chain of effects: fog from a WGSL fragment, and a mosaic from a
//! compute shader. Prints the graph, and saves `post_process.png`.

use framewright::{
    Camera, Color, Config, Image, Light, Material, Mesh, Renderer, Scene, Shader, Target, Transform,
    extension::{ShaderSource, StageFrame, StageKind, StageRunner},
    glam::Vec3,
    graph::{BufferFormat, Effects, Graph, GraphError, Stage, ToneMapper},
    images, wgpu,
};

/// `color`, `depth` and `params` are declared from the stage's description.
const FOG: &str = "
@fragment
fn fragment(pixel: Pixel) -> @location(0) vec4f {
    // With an infinite far plane, depth is the near plane's distance over the surface's.
    let metres = 0.1 / max(textureSample(depth, depth_sampler, pixel.uv).r, 1e-6);
    let clearness = exp(-pow(params.density * metres, 2.0));
    return mix(params.tint, textureSample(color, color_sampler, pixel.uv), clearness);
}";

/// Left of `params.edge` the picture is copied, and right of it each tile takes one colour.
const MOSAIC: &str = "
@compute @workgroup_size(8, 8)
fn mosaic(@builtin(global_invocation_id) id: vec3u) {
    let size = textureDimensions(color_out);
    if all(id.xy < size) {
        let is_tiled = f32(id.x) >= params.edge * f32(size.x);
        let source = select(id.xy, id.xy / params.tile * params.tile, is_tiled);
        textureStore(color_out, id.xy, textureLoad(color, source, 0));
    }
}";

struct Mosaic(wgpu::ComputePipeline);

impl StageRunner for Mosaic {
    fn run(&mut self, frame: &mut StageFrame<'_>) {
        let groups = (frame.size() + 7) / 8;
        let mut pass = frame.compute_pass();
        pass.set_pipeline(&self.0);
        pass.dispatch_workgroups(groups.x, groups.y, 1);
    }
}

fn graph() -> Result<Graph, GraphError> {
    let fog = Stage::fullscreen("fog", Shader::new("fog.wgsl", FOG))
        .with_input("color", BufferFormat::COLOR)
        .with_input("depth", BufferFormat::DEPTH)
        .with_attribute("tint", Color::linear(0.14, 0.19, 0.29))
        .with_attribute("density", 0.07);
    let mosaic = Stage::custom("tiles", "mosaic")
        .with_input("color", BufferFormat::COLOR)
        .with_output("color", BufferFormat::COLOR.with_storage())
        .with_attribute("tile", 8_u32)
        .with_attribute("edge", 1.0);

    let mut stages = Effects::default().with_bloom().with_tone_mapper(ToneMapper::Neutral).with_fxaa().stages();
    stages.insert(1, fog);
    stages.insert(stages.len() - 1, mosaic);
    Graph::chain(stages)
}

/// An avenue of pillars, with a lamp in the middle that is far brighter than white.
fn scene() -> Result<Scene, framewright::SceneError> {
    let mut scene = Scene::new();
    scene.add_camera(Camera::perspective(0.8).looking_at(Vec3::new(0.0, 1.5, 6.0), Vec3::Y * 1.5))?;
    scene.add_light(Light::point(Vec3::Y * 1.5, 25.0).with_color(Color::linear(1.0, 0.6, 0.3)))?;

    let (ground, pillar) =
        (scene.add_mesh(Mesh::plane(200.0))?, scene.add_mesh(Mesh::cuboid(Vec3::new(0.6, 3.0, 0.6)))?);
    let stone = scene.add_material(Material::color(Color::linear(0.4, 0.4, 0.4)))?;
    scene.spawn(ground, stone, Transform::IDENTITY)?;
    let row = |x| (0..12).map(move |index| Transform::from_xyz(x, 1.5, 1.0 - 3.0 * index as f32));
    scene.spawn_many(row(-2.5).chain(row(2.5)).map(|place| (pillar, stone, place)))?;

    let (ball, glow) =
        (scene.add_mesh(Mesh::sphere(0.3))?, scene.add_material(Material::unlit(Color::linear(24.0, 10.0, 3.0)))?);
    scene.spawn(ball, glow, Transform::from_xyz(0.0, 1.5, 0.0))?;
    Ok(scene)
}

/// Returns the picture, and the graph that made it.
pub fn run(config: Config) -> Result<(Image, Graph), Box<dyn std::error::Error>> {
    let mosaic = StageKind::new("mosaic", |setup| {
        Ok(Mosaic(setup.compute_pipeline(ShaderSource::new("mosaic.wgsl", MOSAIC), &[])?))
    });
    let mut renderer = Renderer::new(Target::offscreen([640, 360]), config.with_stage(mosaic))?;
    renderer.set_graph(graph()?)?;
    // An attribute can change on any frame, at the cost of a few bytes.
    renderer.set_attribute("tiles", "edge", 0.75)?;
    let image = renderer.render_image(&mut scene()?)?;
    // A shader that does not compile is reported here, and the graph before it goes on running.
    match renderer.events().next() {
        Some(event) => Err(format!("{event:?}").into()),
        None => Ok((image, renderer.graph().clone())),
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (image, graph) = run(Config::default())?;
    print!("{graph}");
    Ok(images::save_png(&image, "post_process.png")?)
}
