//! The exposure for a model's own lights. Files give those in physical units, and say nothing of it.

use std::f32::consts::PI;

use framewright::{
    Aabb, Camera, Color, Config, Environment, Light, LightKind, Renderer, Scene, Shader, Target,
    glam::{UVec2, Vec2},
    graph::{BufferFormat, Graph, Stage},
};

use super::framing;

/// The longer side of the picture that is metered.
const METERED_PIXELS: f32 = 96.0;
/// Highlights that lie within this are left as they are. Others are brought to `AIM`.
const ACCEPTED: std::ops::RangeInclusive<f32> = 1.0 / 16.0..=4.0;
const AIM: f32 = 0.8;
/// 16-bit floats span this many stops, from `DARKEST_STOP` up.
const STOPS: f32 = 40.0;
const DARKEST_STOP: f32 = -24.0;

const METER: &str = "
    @fragment
    fn fragment(pixel: Pixel) -> @location(0) vec4f {
        let light = textureSample(color, color_sampler, pixel.uv).rgb;
        let stops = log2(max(max(light.r, light.g), max(light.b, 1e-30)));
        return vec4f(saturate((stops - params.darkest) / params.stops), 0.0, 0.0, 1.0);
    }";

/// At most 1. It is guessed from the lights, and then checked against what `camera` sees in a picture of `size`,
/// since a lamp can face away, be out of range, or be one of hundreds.
pub fn choose(scene: &mut Scene, bounds: Aabb, camera: Camera, size: UVec2, config: Config) -> anyhow::Result<f32> {
    if scene.iter::<Light>().all(|(_, light)| light.intensity == 0.0) {
        return Ok(1.0);
    }
    let guess = guess(scene, bounds);
    let size = (size.as_vec2() * METERED_PIXELS / size.max_element().max(1) as f32).ceil().max(Vec2::ONE).as_uvec2();
    // A renderer of its own keeps these frames out of the window, the report and the capture.
    let mut renderer = Renderer::new(Target::offscreen(size), config)?;
    let meter = Stage::fullscreen("meter", Shader::new("meter.wgsl", METER))
        .with_input("color", BufferFormat::HDR)
        .with_attribute("darkest", DARKEST_STOP)
        .with_attribute("stops", STOPS);
    if renderer.set_graph(Graph::chain([Stage::scene(), meter, Stage::display()])?).is_err() {
        // The device cannot draw light past white.
        return Ok(guess);
    }
    Ok(match highlights(&mut renderer, scene, camera, guess)? {
        Some(level) if ACCEPTED.contains(&level) => guess,
        Some(level) => (guess * AIM / level).clamp(f32::MIN_POSITIVE, 1.0),
        None => 1.0,
    })
}

/// A modest light is taken as it is, and one as strong as a real lamp is exposed for.
fn guess(scene: &Scene, bounds: Aabb) -> f32 {
    const WHITE_LUX: f32 = PI;
    const MODEST_LUX: f32 = 4.0 * WHITE_LUX;
    let lux = scene.iter::<Light>().map(|(_, light)| {
        let distance = light.position.distance(bounds.center()).max(framing::radius(bounds));
        let falloff = if light.kind == LightKind::Directional { 1.0 } else { distance.powi(-2) };
        light.intensity * light.color.rgb().max_element() * falloff
    });
    let brightest = lux.fold(0.0, f32::max);
    if brightest > MODEST_LUX { (WHITE_LUX / brightest).max(f32::MIN_POSITIVE) } else { 1.0 }
}

/// What nine tenths of the lit pixels are no brighter than at `exposure`, where white is 1. `None` if none is lit.
fn highlights(
    renderer: &mut Renderer,
    scene: &mut Scene,
    camera: Camera,
    exposure: f32,
) -> anyhow::Result<Option<f32>> {
    // The studio and unlit materials look the same at any exposure, so they must not count.
    let environment = scene.environment().clone();
    if environment.map.is_none() {
        scene.set_environment(Environment::DARK)?;
    }
    let camera = scene.add_camera(camera.with_background(Color::BLACK))?;
    let mut draw = |exposure| {
        scene.update(camera, |camera| camera.exposure = exposure)?;
        anyhow::Ok(renderer.render_image(scene)?)
    };
    let (exposed, unlit) = (draw(exposure)?, draw(f32::MIN_POSITIVE)?);
    scene.remove(camera)?;
    scene.set_environment(environment)?;

    let pixels = exposed.pixels().iter().zip(unlit.pixels());
    let mut lit: Vec<u8> =
        pixels.filter(|(exposed, unlit)| exposed[0] > unlit[0]).map(|(exposed, _)| exposed[0]).collect();
    lit.sort_unstable();
    Ok(lit.get(lit.len() * 9 / 10).map(|&code| (DARKEST_STOP + STOPS * Color::srgb(code, 0, 0).r).exp2()))
}
