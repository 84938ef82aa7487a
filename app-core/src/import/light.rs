//! The lights of `KHR_lights_punctual`.

use std::f32::consts::FRAC_PI_2;

use framewright_protocol::{Color, Light, LightKind};
use glam::Vec3;
use gltf::json::extensions::scene::khr_lights_punctual as punctual;

use super::{
    Result,
    document::Document,
    json::{known, pick},
};

/// The light that the node at `place` names, and the light's own place.
pub(super) fn read_light(document: &Document, index: usize, place: &str) -> Result<(Light, String)> {
    let all = document.root.extensions.as_ref().and_then(|extensions| extensions.khr_lights_punctual.as_ref());
    let all = all.map_or(&[][..], |all| &all.lights);
    let source = pick(all, index, format_args!("{place}.extensions.KHR_lights_punctual.light"))?;
    let place = format!("extensions.KHR_lights_punctual.lights[{index}]");

    let [red, green, blue] = source.color.map(|amount| amount.max(0.0));
    let mut light = Light::point(Vec3::ZERO, source.intensity.max(0.0)).with_color(Color::linear(red, green, blue));
    // Exporters write zero for "no range".
    light.range = source.range.filter(|&range| range > 0.0 && range.is_normal());
    light.kind = match known(&source.type_, format_args!("{place}.type"))? {
        punctual::Type::Directional => LightKind::Directional,
        punctual::Type::Point => LightKind::Point,
        punctual::Type::Spot => {
            let (inner, outer) =
                source.spot.as_ref().map_or((0.0, FRAC_PI_2 / 2.0), |it| (it.inner_cone_angle, it.outer_cone_angle));
            let outer_angle = outer.clamp(0.0, FRAC_PI_2);
            LightKind::Spot { inner_angle: inner.clamp(0.0, outer_angle), outer_angle }
        }
    };
    Ok((light, place))
}
