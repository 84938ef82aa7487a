//! For the tests: a game whose shader is edited as it runs.

use framewright::{glam::Vec3, *};
use wasm_bindgen::prelude::*;
use web_sys::HtmlCanvasElement;

use crate::shell::{next_frame, trouble};

const SIZE: [u32; 2] = [96, 48];
/// A version that has not settled after so many gives no colours.
const MAX_FRAMES: u32 = 3000;

/// Draws a cube with each version of a shader in turn, beside one that gets a new texture each time. It is offscreen if
/// there is no canvas. Gives lines with the errors, and with the colours of both cubes once each version has settled.
#[wasm_bindgen]
pub async fn edit_a_shader(canvas: Option<HtmlCanvasElement>, versions: Vec<String>) -> Result<Vec<String>, JsError> {
    let target = canvas.map_or(Target::offscreen(SIZE), |canvas| Target::canvas(canvas, SIZE));
    let (mut renderer, mut scene) = (Renderer::new_async(target, Config::default()).await?, Scene::new());
    scene.add_camera(Camera::default().looking_at(Vec3::Z * 3.0, Vec3::ZERO).with_background(Color::WHITE))?;
    let (mesh, shader) = (scene.add_mesh(Mesh::cube(2.0))?, scene.add_shader(Shader::new("mine", &versions[0]))?);
    let materials = [Material::unlit(Color::WHITE), Material::custom(CustomShading::new(shader))];
    let [plain, custom] = materials.map(|material| scene.add_material(material));
    let plain = plain?;
    scene.spawn(mesh, plain, Transform::from_xyz(-1.0, 0.0, 0.0))?;
    scene.spawn(mesh, custom?, Transform::from_xyz(1.0, 0.0, 0.0))?;

    let mut lines = Vec::new();
    for (version, red) in versions.iter().zip([10, 20, 30]) {
        let texture = scene.add_texture(Texture::srgb(1, 1, vec![red, 0, 0, 255]))?;
        scene.set(plain, Material::unlit(Color::WHITE).with_texture(texture))?;
        scene.set(shader, Shader::new("mine", version))?;
        let (mut settled_frames, mut picture) = (0, None);
        for _ in 0..MAX_FRAMES {
            if picture.is_some() {
                break;
            }
            next_frame().await;
            if renderer.try_begin_frame()?.is_some() {
                settled_frames += u32::from(renderer.is_ready());
                (settled_frames >= 12).then(|| renderer.request_image());
                renderer.submit(&mut scene)?;
            }
            for event in renderer.events() {
                lines.extend(trouble(&event));
                if let Event::Image { image, .. } = event
                    && settled_frames >= 12
                {
                    picture = Some(image);
                }
            }
        }
        lines.extend(picture.map(|image| format!("{:?}", [38, 58].map(|x| image.pixel(x, 24).unwrap_or_default()))));
    }
    Ok(lines)
}
