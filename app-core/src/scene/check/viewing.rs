//! Lights, the environment and cameras.

use std::{f32::consts, sync::Arc};

use framewright_protocol::{
    Background, BouncedLight, Camera, Environment, Light, LightKind, Limits, Projection, Shadows, Viewport,
    is_valid_camera_pose,
};

use super::numbers::{Checked, all_finite, color, finite, length, limit, non_negative, positive, rect, that};

pub(crate) fn light(light: &Light, limits: &Limits) -> Checked {
    color(light.color, "the light's colour")?;
    non_negative(light.intensity, "the light's intensity")?;
    finite(light.position.is_finite(), "the light's position")?;
    finite(light.direction.is_finite(), "the light's direction")?;
    that(light.direction.try_normalize().is_some(), "the light's direction", "longer than zero")?;
    light.range.map_or(Ok(()), |range| positive(range, "the light's range"))?;
    if let LightKind::Spot { inner_angle, outer_angle } = light.kind {
        let ordered = 0.0 <= inner_angle && inner_angle <= outer_angle && outer_angle <= consts::FRAC_PI_2;
        that(ordered, "the spot light's angles", "in radians, with 0 <= inner <= outer <= π/2")?;
    }
    let Some(shadows) = light.shadows else { return Ok(()) };
    positive(shadows.distance, "the shadows' distance")?;
    that((1..=Shadows::MAX_CASCADES).contains(&shadows.cascades), "the number of cascades", "from 1 to 4")?;
    that(shadows.resolution >= 16, "the shadows' resolution", "at least 16")?;
    limit("the shadows' resolution", shadows.resolution.into(), "`Limits::max_texture_size`", limits.max_texture_size)
}

pub(crate) fn bounced_light(setting: Option<BouncedLight>) -> Checked {
    let is_sound = setting.is_none_or(|it| (1e-3..=1e3).contains(&it.spacing));
    that(is_sound, "the spacing of bounced light", "from a millimetre to a kilometre")
}

/// A map that `current` already holds is not read again, so turning the sky costs nothing.
pub(crate) fn environment(environment: &Environment, current: &Environment) -> Checked {
    non_negative(environment.intensity, "the environment's intensity")?;
    finite(environment.rotation.is_finite(), "the environment's rotation")?;
    if let Some(atmosphere) = environment.atmosphere {
        that(environment.map.is_none(), "an environment with an atmosphere", "without a panorama")?;
        that((0.0..=1000.0).contains(&atmosphere.haze), "the atmosphere's haze", "from 0 to 1,000")?;
        let reflects = atmosphere.ground.rgb().to_array().iter().all(|channel| (0.0..=1.0).contains(channel));
        that(reflects, "the colour of the atmosphere's ground", "from 0 to 1 in each channel")?;
        that((0.0..=1.0).contains(&atmosphere.disc_radius), "the radius of the sun's disc", "in radians, from 0 to 1")?;
    }
    let Some(map) = &environment.map else { return Ok(()) };
    if current.map.as_ref().is_some_and(|known| Arc::ptr_eq(known, map)) {
        return Ok(());
    }
    that(map.size.min_element() > 0, "the environment's width and height", "at least 1")?;
    length("the environment's texels", map.texels.len(), u64::from(map.size.x) * u64::from(map.size.y))?;
    finite(all_finite(bytemuck::cast_slice(&map.texels)), "a texel of the environment")?;
    that(map.texels.iter().all(|texel| texel.min_element() >= 0.0), "the environment's texels", "zero or more")
}

pub(crate) fn camera(camera: &Camera) -> Checked {
    finite(camera.world_from_view.is_finite(), "the camera's pose")?;
    that(is_valid_camera_pose(&camera.world_from_view), "the camera's pose", "invertible, with no scale of zero")?;
    let (near, far) = match camera.projection {
        Projection::Perspective { fov_y, near, far } => {
            that(fov_y > 1e-6 && fov_y < consts::PI, "the field of view", "in radians, between 0 and π")?;
            positive(near, "the near plane's distance")?;
            (near, far)
        }
        Projection::Orthographic { height, near, far } => {
            positive(height, "the camera's height")?;
            finite((far - near).is_finite(), "an orthographic camera's depth range")?;
            (near, far)
        }
        _ => (0.0, 1.0),
    };
    that(far > near, "the far plane", "beyond the near plane")?;
    if let Background::Color(background) = camera.background {
        color(background, "the background colour")?;
    }
    if let Viewport::Fraction(viewport) | Viewport::Pixels(viewport) = camera.viewport {
        rect(viewport, "the viewport")?;
    }
    if let Some(occlusion) = camera.ambient_occlusion {
        positive(occlusion.radius, "the ambient occlusion's radius")?;
        non_negative(occlusion.strength, "the ambient occlusion's strength")?;
    }
    if let Some(fog) = camera.fog {
        color(fog.color, "the fog's colour")?;
        positive(fog.visibility, "the fog's visibility")?;
        non_negative(fog.start, "the fog's start")?;
        finite(fog.height.is_finite(), "the fog's height")?;
        that(fog.half_height >= 1e-6, "the fog's half height", "at least a millionth of a metre")?;
    }
    if let Some(auto) = camera.auto_exposure {
        let is_ordered = -64.0 <= auto.min_ev100 && auto.min_ev100 <= auto.max_ev100 && auto.max_ev100 <= 64.0;
        that(is_ordered, "the automatic exposure's range", "exposure values, with -64 <= min <= max <= 64")?;
        that(auto.compensation.abs() <= 64.0, "the automatic exposure's compensation", "in stops, from -64 to 64")?;
        non_negative(auto.half_life, "the automatic exposure's half-life")?;
    }
    positive(camera.exposure, "the exposure")?;
    finite(camera.eye_separation.is_none_or(f32::is_finite), "the eye separation")?;
    that((1..=256).contains(&camera.pixel_size), "the camera's pixel size", "from 1 to 256")?;
    that(camera.pixel_size == 1 || camera.eye_separation.is_none(), "a stereo camera's pixel size", "1")?;
    finite(camera.viewport_from_hud.is_finite(), "the camera's HUD transform")?;
    finite(camera.viewport_from_sprites.is_finite(), "the camera's sprite transform")
}
