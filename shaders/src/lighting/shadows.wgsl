// The sun's shadows.

@group(0) @binding(6) var shadow_maps: texture_depth_2d_array;
@group(0) @binding(7) var shadow_sampler: sampler_comparison;

// How much of a point one cascade shades, from 0 to 1.
fn shadow_in(cascade: u32, place: vec3f, normal: vec3f) -> f32 {
    // Looking up a point just off the surface keeps it from shadowing itself.
    let texel_side = view.cascade_texels[cascade];
    let shadow_from_anchor = view.shadow_from_anchor[cascade];
    let seen = (shadow_from_anchor * vec4f(place + (1.8 * normal + 0.5 * view.to_sun) * texel_side, 1.0)).xyz;
    let texel = (seen.xy * vec2f(0.5, -0.5) + 0.5) * view.cascade_side - 0.5;

    // The filter reaches farther than that, so where the surface rises towards the sun, what is compared rises with it.
    let lean = (shadow_from_anchor * vec4f(normal, 0.0)).xy * vec2f(-0.5, 0.5) * texel_side * view.cascade_side;
    let depth_per_texel = (shadow_from_anchor * vec4f(view.to_sun * texel_side, 0.0)).z;
    let facing = dot(normal, view.to_sun);
    let rise = lean * select(0.0, depth_per_texel / max(facing, 0.005), facing > 0.0);

    // A tent over 6x6 texels, which hides their steps. Along each axis, one bilinear comparison stands for two of them.
    let t = fract(texel);
    let weights = array(3.0 - 2.0 * t, vec2f(5.0), 1.0 + 2.0 * t);
    let offsets = array((2.0 - t) / weights[0] - 2.0, (2.0 + t) / 5.0, t / weights[2] + 2.0);
    let across = vec3f(offsets[0].x, offsets[1].x, offsets[2].x) - t.x;
    let down = vec3f(offsets[0].y, offsets[1].y, offsets[2].y) - t.y;
    let center = vec3f(texel + 0.5, seen.z);
    let layer = view.first_cascade_layer + cascade;
    let lit = mat3x3f(
        fw_lit_along(center, rise, across, down.x, layer),
        fw_lit_along(center, rise, across, down.y, layer),
        fw_lit_along(center, rise, across, down.z, layer),
    );
    let columns = lit * vec3f(weights[0].y, 5.0, weights[2].y);
    return saturate(1.0 - dot(columns, vec3f(weights[0].x, 5.0, weights[2].x)) / 81.0);
}

fn fw_lit_along(center: vec3f, rise: vec2f, across: vec3f, down: f32, layer: u32) -> vec3f {
    let u = (center.x + across) * view.shadow_uv_per_texel;
    let v = (center.y + down) * view.shadow_uv_per_texel;
    let depth = center.z + max(across * rise.x + down * rise.y, vec3f(0.0));
    return vec3f(
        textureSampleCompareLevel(shadow_maps, shadow_sampler, vec2f(u.x, v), layer, depth.x),
        textureSampleCompareLevel(shadow_maps, shadow_sampler, vec2f(u.y, v), layer, depth.y),
        textureSampleCompareLevel(shadow_maps, shadow_sampler, vec2f(u.z, v), layer, depth.z),
    );
}

// From 0, in the sun's full shadow, to 1. Towards its end a cascade fades into the next, and they all fade into light.
fn sunlit(place: vec3f, normal: vec3f) -> f32 {
    let depth = fw_depth_at(place);
    var rest = saturate((view.shadow_end - depth) * view.shadow_fade);
    if rest == 0.0 || view.cascade_count == 0u {
        return 1.0;
    }
    var cascade = dot(vec4u(vec4f(depth) > view.cascade_ends), vec4u(1u));
    var lit = 1.0;
    // The test comes last, since a software rasteriser runs the whole body even on the turn that leaves.
    loop {
        let share = rest * saturate((view.cascade_ends[cascade] - depth) * view.cascade_fades[cascade]);
        lit -= share * shadow_in(cascade, place, normal);
        rest -= share;
        cascade++;
        if rest == 0.0 || cascade >= view.cascade_count {
            break;
        }
    }
    return lit;
}
