//! What light should do, worked out in `f64` from appendix B of glTF 2.0 and not from the shaders.

use std::f64::consts::PI;

use framewright::{glam::*, *};

use crate::support::rig::*;

/// The middle of a rig's target, to within half a pixel.
pub const MIDDLE: [u32; 2] = [SIZE / 2; 2];

/// The nits that leave towards the eye for each lux that a surface facing the light would get.
pub fn reflected(material: &Material, normal: Vec3, to_eye: Vec3, to_light: Vec3) -> Vec3 {
    let dot = |a: [f64; 3], b: [f64; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
    let unit = |a: [f64; 3]| a.map(|part| part / dot(a, a).sqrt());
    let [n, v, l] = [normal, to_eye, to_light].map(|vector| unit(vector.to_array().map(f64::from)));
    let h = unit([0, 1, 2].map(|axis| l[axis] + v[axis]));
    let (n_l, n_v) = (dot(n, l), dot(n, v).abs());
    if n_l <= 0.0 {
        return Vec3::ZERO;
    }
    let alpha_squared = f64::from(material.roughness).powi(4);
    let distribution = alpha_squared / (PI * (dot(n, h).powi(2) * (alpha_squared - 1.0) + 1.0).powi(2));
    let root = |cosine: f64| (alpha_squared + (1.0 - alpha_squared) * cosine * cosine).sqrt();
    let shadowing = 2.0 * n_l * n_v / (n_v * root(n_l) + n_l * root(n_v));
    let specular = distribution * shadowing / (4.0 * n_l * n_v);

    let mix = |a: f64, b: f64, share: f64| a + (b - a) * share;
    let fresnel = (1.0 - dot(v, h).abs()).powi(5);
    material.base_color.rgb().map(|base| {
        let dielectric = mix(f64::from(base) / PI, specular, mix(0.04, 1.0, fresnel));
        let metal = specular * mix(base.into(), 1.0, fresnel);
        (mix(dielectric, metal, material.metallic.into()) * n_l) as f32
    })
}

/// The pixel that shows exposed light.
pub fn encoded(light: Vec3) -> [u8; 4] {
    Color::from(light.extend(1.0)).to_srgb()
}

/// Every pixel of a rig's target.
pub fn pixels() -> impl Iterator<Item = [u32; 2]> {
    (0..SIZE * SIZE).map(|index| [index % SIZE, index / SIZE])
}

/// The point of the plane Z = 0 that a [`flat_camera`] shows at the centre of a pixel.
pub fn point_at([x, y]: [u32; 2]) -> Vec3 {
    let middle = (SIZE - 1) as f32 / 2.0;
    Vec3::new(x as f32 - middle, middle - y as f32, 0.0)
}

/// A rig with no light but what the test adds.
pub fn dark_rig(backend: Backend) -> Rig {
    let mut rig = Rig::on(backend);
    rig.scene.set_environment(Environment::DARK).unwrap();
    rig
}

/// Adds one instance of a new mesh and a new material.
pub fn place(rig: &mut Rig, mesh: Mesh, material: Material, transform: impl Into<Affine3>) -> InstanceHandle {
    let (mesh, material) = (rig.scene.add_mesh(mesh).unwrap(), rig.scene.add_material(material).unwrap());
    rig.scene.spawn(mesh, material, transform.into()).unwrap()
}

/// Draws a frame with one more instance, which is gone again afterwards.
#[track_caller]
pub fn draw_with(rig: &mut Rig, mesh: Mesh, material: Material, transform: impl Into<Affine3>) -> Image {
    let instance = place(rig, mesh, material, transform);
    let image = rig.draw();
    rig.scene.remove(instance).unwrap();
    image
}

/// A square that fills a [`flat_camera`]'s view.
pub fn wall() -> Mesh {
    Mesh::quad(SIZE as f32, SIZE as f32)
}

/// A rough, coloured dielectric.
pub fn clay() -> Material {
    Material::color(Color::linear(0.8, 0.5, 0.2)).with_roughness(0.7)
}
