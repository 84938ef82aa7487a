//! Every shader on every backend, as far as that can be told without the backend.
//!
//! The device that draws nothing is given a backend's limits, and checks each layout against them. The WGSL that
//! reaches it then goes through naga's writers.

use std::{
    collections::BTreeMap,
    fs,
    path::{Path, PathBuf},
};

use framewright::{extension::*, glam::*, graph::*, *};
use framewright_testbed::{Editor, Program, as_process, passes, translate};
use parking_lot::Mutex;
use tracing::field::{Field, Visit};
use tracing_subscriber::{Layer, layer::SubscriberExt};

use crate::{
    examples::cellar,
    examples::drawing::{custom_draw, custom_material},
    features::{meshes::layers::fullest, sprites::styles::one_of_each},
    graph::{built_in::example as post_process, textures::graded},
    support::rig::*,
    whole::Live,
};

/// The label of each text that was compiled.
static SHADERS: Mutex<BTreeMap<String, String>> = Mutex::new(BTreeMap::new());

#[derive(Default)]
struct Listener {
    label: String,
}

impl<S: tracing::Subscriber> Layer<S> for Listener {
    fn on_event(&self, event: &tracing::Event<'_>, _: tracing_subscriber::layer::Context<'_, S>) {
        if event.metadata().target() == "framewright::shader" {
            event.record(&mut Self::default());
        }
    }
}

impl Visit for Listener {
    fn record_str(&mut self, field: &Field, value: &str) {
        match field.name() {
            "wgsl" => drop(SHADERS.lock().insert(value.to_owned(), self.label.clone())),
            _ => value.clone_into(&mut self.label),
        }
    }

    fn record_debug(&mut self, _: &Field, _: &dyn std::fmt::Debug) {}
}

/// The least that each backend offers. WebGPU's defaults are within what wgpu reports on Metal, and on Direct3D 12
/// from feature level 11.1: 16 samplers a stage, 8 storage buffers, and 128 bytes of immediates.
fn least_devices() -> [Config; 2] {
    let native = wgpu::Limits { max_immediate_size: 128, max_multiview_view_count: 2, ..wgpu::Limits::default() };
    let opengl = wgpu::Limits::downlevel_defaults();
    [native, opengl].map(|limits| config_with(|device| device.limits = Some(limits)).with_backend(Backend::Noop))
}

/// Edits of every kind, seen in every kind of pass.
fn draw_everything(config: Config) {
    let (mut rig, mut editor) = (Rig::with(config.with_culling(Culling::Occlusion)), Editor::new(2));
    rig.scene.add_camera(Camera::perspective(1.0).with_stereo(0.06).with_order(5)).unwrap();
    // Once an edit has brought glass, the eyes take two passes.
    rig.square(Material::default(), 1.0, Vec3::NEG_Z);
    rig.draw();
    let effects = Effects::default().with_bloom().with_fxaa().with_sepia().with_tone_mapper(ToneMapper::Aces);
    for (effects, percent) in [(Effects::default(), 100), (effects, 50), (effects.with_msaa(4), 100)] {
        rig.renderer.set_graph(effects.graph().unwrap()).unwrap();
        rig.renderer.set_resolution(Resolution::Percent(percent)).unwrap();
        for _ in 0..6 {
            (0..60).for_each(|_| editor.edit(&mut rig.scene));
            rig.scene.draw_line(Vec3::ZERO, Vec3::X, Color::RED).unwrap();
            pick(&mut rig, [32, 32]);
        }
    }
    let wgsl = "@fragment fn fragment(pixel: Pixel) -> @location(0) vec4f { return textureSample(depth, depth_sampler, pixel.uv); }";
    let mut stages = Effects::default().with_msaa(4).stages();
    stages.insert(
        1,
        Stage::fullscreen("depth", Shader::new("depth", wgsl))
            .with_input("color", BufferFormat::COLOR)
            .with_input("depth", BufferFormat::DEPTH),
    );
    rig.renderer.set_graph(Graph::chain(stages).unwrap()).unwrap();
    rig.draw();
}

/// A material with every texture that one can have.
fn draw_the_fullest_material(config: Config) {
    let mut rig = Rig::with(config);
    let texture = rig.scene.add_texture(Texture::srgb(1, 1, vec![255; 4])).unwrap();
    let names = (0..CustomShading::MAX_TEXTURES).map(|index| format!("layer{index}"));
    let layers: String = names.clone().map(|it| format!(" * textureSample({it}, {it}_sampler, s.uv)")).collect();
    let wgsl = format!("fn shade(s: Surface) -> vec4f {{ return light(s, standard_material(s)){layers}; }}");
    let shading = CustomShading::new(rig.scene.add_shader(Shader::new("layers", wgsl)).unwrap());
    let mut material = Material::custom(names.fold(shading, |shading, name| shading.with_texture(name, texture)));
    let Material { base_color_texture: a, metallic_roughness_texture: b, normal_texture: c, .. } = &mut material;
    [*a, *b, *c] = [Some(texture.into()); 3];
    [material.occlusion_texture, material.emissive_texture] = [Some(texture.into()); 2];
    rig.square(material, 10.0, Vec3::ZERO);
    let mut layered = fullest(&mut rig).with_specular_glossiness(SpecularGlossiness::new(Color::WHITE, 0.5));
    framewright_protocol::material_textures_mut(&mut layered).for_each(|role| *role = Some(texture.into()));
    rig.square(layered, 10.0, Vec3::ZERO);
    let reader = "fn shade(s: Surface) -> vec4f {
        let behind = fw_scene_color(s.uv) + fw_scene_position(fw_viewport_uv(s.position));
        let world = fw_world_from_local * vec4f(fw_local_position, 1.0);
        return textureSample(kinds, kinds_sampler, behind.xy + world.xy, u32(fw_vertex_values.x)) + fw_instance_values;
    }";
    let reader = CustomShading::new(rig.scene.add_shader(Shader::new("reader", reader)).unwrap());
    let reader = Material::custom(reader.with_scene_color().with_scene_depth().with_texture_array("kinds", [texture]));
    let reader = rig.square(reader, 10.0, Vec3::ZERO);
    rig.scene.set_instance_data(reader, InstanceData::default()).unwrap();
    let smoke = Billboards::new(Blend::Alpha).with_texture(texture, [2, 2]).with_softness(1.0);
    rig.scene.add_billboards(smoke.with_lighting(true)).unwrap();
    rig.scene.add_light(Light::directional(-Vec3::Z, 1.0).with_shadows(Shadows::within(120.0))).unwrap();
    rig.scene.add_light(Light::point(Vec3::Z, 100.0).with_shadows(Shadows::within(120.0))).unwrap();
    rig.scene
        .set(
            rig.camera,
            flat_camera().with_fog(Fog::new(Color::GRAY, 9.0)).with_ambient_occlusion(AmbientOcclusion::within(1.0)),
        )
        .unwrap();
    rig.scene.add_decal(Decal::on_surface(texture, Vec3::ZERO, Vec3::Z, 4.0)).unwrap();
    rig.scene.add_outline(Outline::around([reader], Color::RED, 2.0)).unwrap();
    rig.scene.update(rig.camera, |camera| camera.debug_view = Some(DebugView::Wireframe)).unwrap();
    rig.scene.shift_origin(Vec3::X).unwrap();
    pick(&mut rig, [32, 32]);
}

fn draw_in_2d(config: Config) {
    let mut rig = Rig::with(config);
    one_of_each(&mut rig);
    let sign = text::Text::new("Exit", 9.0);
    text::Typesetter::new(text::Font::default()).spawn(&mut rig.scene, sign, Transform::IDENTITY).unwrap();
    graded(&mut rig, |color| color);
    rig.scene.set(rig.camera, flat_camera().with_pixel_size(2)).unwrap();
    rig.draw();
    rig.renderer.pick_sprite([8, 8]);
    rig.frame();
}

fn draw_the_examples(config: Config) {
    post_process::run(config.clone()).unwrap();
    cellar::draw_the_first_frame(config.clone());
    let mut rig = Rig::with(custom_draw::with_orbs(config));
    custom_material::build(&mut rig.scene).unwrap();
    custom_draw::build(&mut rig.scene).unwrap();
    custom_draw::animate(&mut rig.scene, 0.0);
    rig.draw();
}

fn wgsl_files(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| wgsl_files(&entry.unwrap().path())).collect(),
        Err(_) => path.extension().filter(|&it| it == "wgsl").map(|_| path.to_owned()).into_iter().collect(),
    }
}

#[test]
fn every_shader_keeps_within_each_backends_limits_and_can_be_written_in_its_language() {
    let program = || {
        tracing::subscriber::set_global_default(tracing_subscriber::registry().with(Listener::default())).unwrap();
        for config in least_devices() {
            [draw_everything, draw_the_fullest_material, draw_in_2d, draw_the_examples]
                .iter()
                .for_each(|draw| draw(config.clone()));
        }
        draw_with_bare_immediates(config().with_backend(Backend::Noop));
        // A live target compiles its general pipelines.
        least_devices().into_iter().for_each(|config| drop(Live::new(config).settle()));

        let (shaders, root) = (SHADERS.lock(), Path::new(env!("CARGO_MANIFEST_DIR")));
        let mut unseen = [wgsl_files(&root.join("shaders")), wgsl_files(&root.join("examples"))].concat();
        unseen.retain(|file| fs::read_to_string(file).is_ok_and(|text| !shaders.keys().any(|it| it.contains(&text))));
        assert_eq!(unseen, [] as [PathBuf; 0], "nothing here draws with these");
        shaders.iter().for_each(|(wgsl, label)| assert_eq!(translate(wgsl), Ok(()), "in {label}"));
    };
    as_process(program).into_iter().for_each(|mut command| passes(Program::start(&mut command)));
}

/// Fills the view with a colour that comes as a plain vector.
struct Wash(Pipeline);

impl Feature for Wash {
    type Data = ();

    fn queue(&mut self, _: &View, queue: &mut Queue<'_, Self>) {
        let draw: DrawFunction<Self> = |wash, pass, _| {
            pass.set_pipeline(&wash.0);
            pass.set_immediates(&Vec3::new(1.0, 0.0, 1.0));
            pass.draw(0..3, 0..1);
        };
        queue.add(Phase::Overlay, draw, PhaseItem { sort_key: SortKey::by_state(0, 0), draw_key: 0 });
    }
}

fn draw_with_bare_immediates(config: Config) -> Image {
    const WGSL: &str = "
        struct Tint { immediates: f32 }
        @vertex fn vertex(at: Builtins) -> @builtin(position) vec4f {
            return vec4f(f32(at.vertex & 1u) * 4.0 - 1.0, f32(at.vertex & 2u) * 2.0 - 1.0, 0.5, immediates.x);
        }
        @fragment fn fragment() -> @location(0) vec4f {
            let tint = Tint((immediates)[2]);
            let immediates = immediates * tint.immediates;
            return vec4f(immediates, 1.0);
        }";
    let desc = || PipelineDesc::new("wash", ShaderSource::new("wash.wgsl", WGSL)).with_immediates::<Vec3>("vec3f");
    Rig::with(config.with_feature(move |setup| Wash(setup.pipeline(desc())))).draw()
}

#[test]
fn immediates_need_not_be_a_struct_although_direct3d_takes_no_others() {
    let bare = "var<immediate> tint: vec4f; @fragment fn fragment() -> @location(0) vec4f { return tint; }";
    assert!(translate(bare).is_err_and(|error| error.contains("HLSL") && error.contains("non-struct")));

    let without = config_with(|device| device.without_features = wgpu::Features::IMMEDIATES);
    for config in [config(), config().with_backend(Backend::Gl), without] {
        assert_pixel(&draw_with_bare_immediates(config), [32, 32], [255, 0, 255, 255]);
    }
}
