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

fn sky_ray(pixel: Pixel) -> vec3f {
    return normalize(view.sky_center + view.sky_right * (2.0 * pixel.uv.x - 1.0) + view.sky_up * (1.0 - 2.0 * pixel.uv.y));
}

fn sky_radiance(ray: vec3f) -> vec3f {
    return panorama_radiance(sky_panorama, environment_sampler, environment_direction(ray)) * view.environment_scale;
}

@fragment
fn sky(pixel: Pixel) -> @location(0) vec4f {
    return fw_dither(vec4f(fw_rolled_off(min(sky_radiance(sky_ray(pixel)), vec3f(65000.0))), 1.0), pixel.position.xy);
}

// Its edge is a pixel wide, and the horizon hides what has set.
fn disc_radiance(disc: Fw_Disc, ray: vec3f, pixel_angle: f32) -> vec3f {
    let inside = saturate(0.5 + (disc.radius - distance(ray, disc.direction)) / pixel_angle);
    return disc.radiance * (inside * inside * inside * saturate(0.5 + ray.y / pixel_angle));
}

@fragment
fn atmosphere(pixel: Pixel) -> @location(0) vec4f {
    let ray = sky_ray(pixel);
    let pixel_angle = max(length(dpdy(ray)), 1e-9);
    let discs = disc_radiance(view.discs[0], ray, pixel_angle) + disc_radiance(view.discs[1], ray, pixel_angle);
    let color = fw_rolled_off(min(sky_radiance(ray) + discs, vec3f(65000.0)));
    // Fog that does not thin with height would hide the whole sky, so it ends where it has hidden a fifth overhead.
    let depth = select(1e5, 0.3 / max(view.fog_density, 1e-9), view.fog_thinning == 0.0);
    let far = view.eyes[0].place.xyz + ray * min(view.fog_start + depth / max(ray.y, 1e-5), 1e6);
    let fog = fw_fog_along(far - view.eyes[0].place.xyz, far);
    return fw_dither(vec4f(mix(color, fw_fog_color(ray, 1e6), fog), 1.0), pixel.position.xy);
}
