// A picture of the whole view. In the opaque phase it holds ambient occlusion, and for glass it holds what has been drawn
// so far, with ever more blurred levels. One binding serves both, since a stage may have no more than 16.

@group(0) @binding(9) var fw_screen: texture_2d<f32>;

// Where a point of the world is in the viewport, from (0, 0) at its top left to (1, 1).
fn fw_viewport_uv(position: vec3f) -> vec2f {
    return fw_screen_uv(fw_point.place + (position - fw_point.position));
}

// The share of the environment's light that reaches a point. Of the four texels around it, those at its own depth count.
fn fw_open_sky(place: vec3f) -> f32 {
    if view.occlusion_strength == 0.0 {
        return 1.0;
    }
    let last = vec2i(textureDimensions(fw_screen)) - 1;
    let at = fw_screen_uv(place) * vec2f(last + 1) - 0.5;
    let first = vec2i(floor(at));
    let texels = transpose(mat4x4f(
        textureLoad(fw_screen, clamp(first, vec2i(0), last), 0),
        textureLoad(fw_screen, clamp(first + vec2i(1, 0), vec2i(0), last), 0),
        textureLoad(fw_screen, clamp(first + vec2i(0, 1), vec2i(0), last), 0),
        textureLoad(fw_screen, clamp(first + 1, vec2i(0), last), 0),
    ));
    let shares = vec4f(1.0 - fract(at), fract(at)) + 0.01;
    let gaps = texels[1] - fw_depth_at(place) / view.occlusion_radius + texels[2];
    let weights = shares.xzxz * shares.yyww / (0.01 + gaps * gaps);
    // A thing too thin to be in any of them is left open.
    let open = (dot(weights, texels[0]) + 0.25) / (dot(weights, vec4f(1.0)) + 0.25);
    return pow(clamp(open, 1e-4, 1.0), view.occlusion_strength);
}
