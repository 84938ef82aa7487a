// The shadows of directional lights.
//
// The sun's cascades are in `view`. Those of any other take rows of `lights`: two for its `Fw_Cascades`, and one for the
// projection into each.

@group(0) @binding(6) var shadow_maps: texture_depth_2d_array;
@group(0) @binding(7) var shadow_sampler: sampler_comparison;

fn fw_cascades_at(row: u32) -> Fw_Cascades {
    let first = lights[row];
    let second = lights[row + 1u];
    let numbers = first.color;
    return Fw_Cascades(first.place.xyz, first.place.w, numbers.x, numbers.y, numbers.z, numbers.w, first.cone, second.place, second.color);
}

// How much of a point one cascade shades, from 0 to 1. `row` is zero for the sun.
fn shadow_in(cascades: Fw_Cascades, row: u32, cascade: u32, place: vec3f, normal: vec3f) -> f32 {
    var shadow_from_anchor: mat3x4f;
    if row == 0u {
        shadow_from_anchor = view.shadow_from_anchor[cascade];
    } else {
        let rows = lights[row + 2u + cascade];
        shadow_from_anchor = mat3x4f(rows.place, rows.color, rows.cone);
    }
    // Looking up a point just off the surface keeps it from shadowing itself.
    let texel_side = cascades.texels[cascade];
    let seen = vec4f(place + (1.8 * normal + 0.5 * cascades.to_light) * texel_side, 1.0) * shadow_from_anchor;
    let texel = (seen.xy * vec2f(0.5, -0.5) + 0.5) * cascades.side - 0.5;

    // The filter reaches farther than that, so where the surface rises towards the sun, what is compared rises with it.
    let lean = (vec4f(normal, 0.0) * shadow_from_anchor).xy * vec2f(-0.5, 0.5) * texel_side * cascades.side;
    let depth_per_texel = dot(cascades.to_light * texel_side, shadow_from_anchor[2].xyz);
    let facing = dot(normal, cascades.to_light);
    let rise = lean * select(0.0, depth_per_texel / max(facing, 0.005), facing > 0.0);

    // A tent over 6x6 texels, which hides their steps. Along each axis, one bilinear comparison stands for two of them.
    let t = fract(texel);
    let weights = array(3.0 - 2.0 * t, vec2f(5.0), 1.0 + 2.0 * t);
    let offsets = array((2.0 - t) / weights[0] - 2.0, (2.0 + t) / 5.0, t / weights[2] + 2.0);
    let across = vec3f(offsets[0].x, offsets[1].x, offsets[2].x) - t.x;
    let down = vec3f(offsets[0].y, offsets[1].y, offsets[2].y) - t.y;
    let center = vec3f(texel + 0.5, seen.z);
    let layer = u32(cascades.first_layer) + cascade;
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

// From 0, in the light's full shadow, to 1. Towards its end a cascade fades into the next, and they all fade into light.
fn sunlit(cascades: Fw_Cascades, row: u32, place: vec3f, normal: vec3f) -> f32 {
    let depth = fw_depth_at(place);
    var rest = saturate((cascades.end - depth) * cascades.fade);
    if rest == 0.0 || cascades.count == 0.0 {
        return 1.0;
    }
    var cascade = dot(vec4u(vec4f(depth) > cascades.ends), vec4u(1u));
    var lit = 1.0;
    // The test comes last, since a software rasteriser runs the whole body even on the turn that leaves.
    loop {
        let share = rest * saturate((cascades.ends[cascade] - depth) * cascades.fades[cascade]);
        lit -= share * shadow_in(cascades, row, cascade, place, normal);
        rest -= share;
        cascade++;
        if rest == 0.0 || cascade >= u32(cascades.count) {
            break;
        }
    }
    return lit;
}
