// What a camera's viewport starts out as, when clearing the whole pass will not do.
// Each of these lies on the far plane.

@group(0) @binding(8) var sky_panorama: texture_2d<f32>;

@fragment
fn fill() -> @location(0) vec4f {
    return view.background;
}

@fragment
fn no_instance() -> @location(0) vec2u {
    return vec2u(0u);
}

@fragment
fn sky(pixel: Pixel) -> @location(0) vec4f {
    let ray = view.sky_center + view.sky_right * (2.0 * pixel.uv.x - 1.0) + view.sky_up * (1.0 - 2.0 * pixel.uv.y);
    let radiance = panorama_radiance(sky_panorama, environment_sampler, environment_direction(normalize(ray)));
    return fw_dither(vec4f(fw_rolled_off(min(radiance * view.environment_scale, vec3f(65000.0))), 1.0), pixel.position.xy);
}
