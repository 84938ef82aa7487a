// Ripples that bend the floor behind them, which fades into green with its depth.
fn shade(surface: Surface) -> vec4f {
    let at = surface.position.xz;
    let waves = sin(vec3f(dot(at, vec2f(4.1, 2.3)), dot(at, vec2f(-3.3, 6.7)), dot(at, vec2f(11.0, -7.0))) + vec3f(1.3, 1.9, 2.9) * params.seconds);
    let slope = 0.07 * vec2f(waves.x - waves.y + 0.6 * waves.z, 0.5 * waves.x + waves.y - 0.4 * waves.z);

    let uv = fw_viewport_uv(surface.position);
    let deep = max(fw_scene_depth(uv) - view_depth(surface.position), 0.0);
    let bent = fw_viewport_uv(surface.position + vec3f(slope.x, 0.0, slope.y) * min(deep, 1.0));
    // What stands in front of the water must not be seen in it.
    let bed = fw_scene_color(select(uv, bent, fw_scene_depth(bent) > view_depth(surface.position)));
    let clear = exp(-deep * vec3f(0.7, 0.15, 0.12));

    var pbr = standard_material(surface);
    pbr.base_color = vec4f(vec3f(0.01, 0.09, 0.08) * (1.0 - clear.g), 1.0);
    pbr.normal = normalize(vec3f(slope.x, 1.0, slope.y));
    pbr.roughness = 0.2;
    return vec4f(light(surface, pbr).rgb + bed * clear, 1.0);
}
