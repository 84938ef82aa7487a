// Light that comes through a surface: what the view has drawn behind it, and lights on its far side.

// How much of the pixel glass leaves uncovered, where the background is transparent.
var<private> fw_clearness: f32;

// Of the light that enters the far side, how much leaves towards the eye.
fn fw_transmittance(pbr: Pbr, to_eye: vec3f) -> vec3f {
    let n_dot_v = saturate(abs(dot(pbr.normal, to_eye)));
    let reflected = fw_dielectric_bounces(fw_albedo(n_dot_v, pbr.roughness));
    let share = fw_layers.transmission * (1.0 - pbr.metallic) * (1.0 - fw_brightest(reflected.first + reflected.later));
    return fw_layers.tint * share;
}

// A light on the far side shows as its mirror image on this side would.
fn fw_scattered_from_behind(pbr: Pbr, to_eye: vec3f, to_light: vec3f) -> vec3f {
    let mirrored = reflect(to_light, pbr.normal);
    let lobe = fw_lobe(pbr.normal, fw_filtered(fw_layers.blur, fw_layers.spread), to_eye, mirrored) * saturate(dot(pbr.normal, mirrored));
    return fw_layers.tint * (lobe * fw_layers.transmission * (1.0 - pbr.metallic) * (1.0 - fw_brightest(fw_layers.f0)));
}

fn fw_light_from_behind(pbr: Pbr, place: vec3f, to_eye: vec3f) -> vec3f {
    // A blur of 1 spreads over the picture's whole height. Four samples hide the texels of a coarse level.
    let size = vec2f(textureDimensions(fw_screen));
    let level = fw_layers.blur * log2(size.y);
    let reach = 0.5 * (exp2(level) - 1.0) / size;
    let margin = min(0.5 * exp2(ceil(level)) / size, vec2f(0.5));
    let uv = fw_screen_uv(place + fw_layers.path);
    let low = clamp(uv - reach, margin, 1.0 - margin);
    let high = clamp(uv + reach, margin, 1.0 - margin);
    let behind = 0.25 * (textureSampleLevel(fw_screen, environment_sampler, low, level)
        + textureSampleLevel(fw_screen, environment_sampler, vec2f(low.x, high.y), level)
        + textureSampleLevel(fw_screen, environment_sampler, vec2f(high.x, low.y), level)
        + textureSampleLevel(fw_screen, environment_sampler, high, level));

    let passed = fw_transmittance(pbr, to_eye) * fw_through_sheen(saturate(abs(dot(pbr.normal, to_eye)))) * fw_through_clearcoat(to_eye);
    fw_clearness = dot(passed, vec3f(1.0 / 3.0)) * (1.0 - behind.a);
    return passed * fw_unfogged(behind.rgb);
}
