//! Lights

use bytemuck::{CheckedBitPattern, NoUninit};
use framewright::{Light, LightKind, Shadows, glam::Vec3};

use crate::{
    boundary::{In, Mirror, Out, Raw},
    handle::{fw_light, fw_scene},
    math::{fw_color, fw_vec3},
    status::fw_status,
};

/// How a light spreads.
#[repr(u32)]
#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
pub enum fw_light_kind {
    /// In parallel rays, like the sun's.
    Directional,
    /// Equally in all directions.
    Point,
    /// In a cone.
    Spot,
}

/// A light's shadow maps.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_shadows {
    /// Off by default.
    pub enabled: Raw<bool>,
    /// How far from the camera shadows reach, 50 metres by default.
    pub distance: f32,
    /// How many maps share that distance for a directional light, from 1 to 4.
    pub cascades: u32,
    /// The side of each map, in texels.
    pub resolution: u32,
}

optional!(
    fw_shadows = Shadows [distance, cascades, resolution],
    Shadows::within(50.0)
);

/// A source of light: by default a white sun, straight overhead, that makes a white floor look white.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_light_desc {
    pub struct_size: usize,
    /// How it spreads.
    pub kind: Raw<fw_light_kind>,
    /// Multiplies the intensity.
    pub color: fw_color,
    /// Lux for a directional light, and candela for the others.
    pub intensity: f32,
    /// Where a point or spot light is.
    pub position: fw_vec3,
    /// The way that a directional or spot light's rays travel.
    pub direction: fw_vec3,
    /// The metres at which a point or spot light has faded to nothing. With the default, `FW_UNSET`, it reaches as far
    /// as it can be seen, which costs more.
    pub range: f32,
    /// The radians from its axis at which a spot light starts to fade, 0.4 by default.
    pub inner_angle: f32,
    /// The radians from its axis at which a spot light ends, up to a right angle. 0.5 by default.
    pub outer_angle: f32,
    /// Up to four directional lights have them at once.
    pub shadows: fw_shadows,
    /// The layers of the cameras that see its light.
    pub mask: u32,
    /// The layers of the instances and billboards that it lights.
    pub receivers: u32,
}

mirror!(
    fw_light_desc = Light [color, intensity, position, direction, range, shadows, mask, receivers],
    |light| {
        struct_size: size_of::<Self>(),
        kind: match light.kind {
            LightKind::Point => fw_light_kind::Point,
            LightKind::Spot { .. } => fw_light_kind::Spot,
            _ => fw_light_kind::Directional,
        }
        .into(),
        inner_angle: if let LightKind::Spot { inner_angle, .. } = light.kind { inner_angle } else { 0.4 },
        outer_angle: if let LightKind::Spot { outer_angle, .. } = light.kind { outer_angle } else { 0.5 },
    },
    |desc| {
        let mut light = Light::point(Vec3::ZERO, 0.0);
        light.kind = match field!(desc.kind) {
            fw_light_kind::Directional => LightKind::Directional,
            fw_light_kind::Point => LightKind::Point,
            fw_light_kind::Spot => LightKind::Spot { inner_angle: desc.inner_angle, outer_angle: desc.outer_angle },
        };
        light
    }
);
descriptor!(fw_light_desc = Self::of(&Light::directional(Vec3::NEG_Y, std::f32::consts::PI)));

/// Adds a light. While a scene has no light and the default environment, a built-in key light shines on it.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_add_light(scene: fw_scene, desc: In<fw_light_desc>, light: Out<fw_light>) -> fw_status {
    scene.edit(|scene| light.put_from(|| Ok(scene.add_light(desc.read()?)?)))
}

/// Replaces a light's description.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_light(scene: fw_scene, light: fw_light, desc: In<fw_light_desc>) -> fw_status {
    scene.edit(|scene| Ok(scene.set(light.read()?, desc.read::<Light>()?)?))
}

/// Describes a light.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_get_light(scene: fw_scene, light: fw_light, desc: Out<fw_light_desc>) -> fw_status {
    scene.edit(|scene| desc.fill(|| Ok(Mirror::of(scene.get(light.handle()?)?))))
}

/// Sets how many bytes of GPU memory the shadow maps of point and spot lights share, which is 64 MiB at first.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_shadow_budget(scene: fw_scene, bytes: u64) -> fw_status {
    scene.edit(|scene| {
        scene.set_shadow_budget(bytes);
        Ok(())
    })
}
