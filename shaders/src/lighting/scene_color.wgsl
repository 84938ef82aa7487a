// The light that comes from behind a surface, at a point of the viewport from (0, 0) to (1, 1).
fn fw_scene_color(uv: vec2f) -> vec3f {
    if !FW_HAS_COPIES { return vec3f(0.0); }
    let margin = 0.5 / vec2f(textureDimensions(fw_screen));
    return fw_unfogged(textureSampleLevel(fw_screen, environment_sampler, clamp(uv, margin, 1.0 - margin), 0.0).rgb);
}
