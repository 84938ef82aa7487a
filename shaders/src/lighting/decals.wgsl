// Paints a point with the decals whose boxes it is in. They are found as lights are, and each has two rows of `lights`:
//
//     its sphere                          | its premultiplied colour | where its picture starts in the atlas, and its size
//     `count` rows on: from an offset to its X, Y and Z. The first W is its coarsest level, or below zero with no picture.
//     The second is 1 if its texels are hard-edged.
//
// The atlas has the binding of the copy of the depth, which only sorted items read.

// `across` and `down` lead to the next pixels.
fn fw_paint_of(index: u32, offset: vec3f, normal: vec3f, across: vec3f, down: vec3f) -> vec4f {
    let rows = lights[index + view.decals.count];
    let box = mat3x3f(rows.place.xyz, rows.color.xyz, rows.cone.xyz);
    let at = offset * box;
    let steps = vec4f((across * box).xy, (down * box).xy);
    let inside = saturate(0.5 + (0.5 - abs(at.xy)) / max(abs(steps.xy) + abs(steps.zw), vec2f(1e-9)));
    let facing = smoothstep(0.1, 0.35, dot(normal, unit(box[2])));
    var paint = lights[index].color * (inside.x * inside.y * saturate(4.0 - 8.0 * abs(at.z)) * facing);
    if FW_HAS_LIGHT_LAYERS { paint *= fw_receives(light_grid[view.decals.first_receivers + index - view.decals.first_row]); }

    let picture = lights[index].cone;
    let atlas = vec2f(textureDimensions(fw_scene_depths));
    let sides = vec2f(length(steps.xy * picture.zw * atlas), length(steps.zw * picture.zw * atlas));
    let texels = max(min(sides.x, sides.y), 0.5 * max(sides.x, sides.y));
    let level = min(log2(max(texels, 1.0)), max(rows.place.w, 0.0));
    let margin = min(0.5 * exp2(ceil(level)) / atlas, 0.5 * picture.zw);
    let exact = picture.xy + clamp((at.xy * vec2f(1.0, -1.0) + 0.5) * picture.zw, margin, picture.zw - margin);
    let uv = select(exact, (floor(exact * atlas) + 0.5) / atlas, rows.color.w > 0.0 && level == 0.0);
    return paint * select(textureSampleLevel(fw_scene_depths, environment_sampler, uv, level), vec4f(1.0), rows.place.w < 0.0);
}

fn fw_painted(surface: Surface, bare: Pbr) -> Pbr {
    if !FW_HAS_DECALS { return bare; }
    let place = fw_place_of(surface);
    let across = dpdx(place);
    let down = dpdy(place);
    var paint = vec4f(0.0);
    var walk = fw_cluster_at(view.decals, place);
    var index = fw_next_light(&walk, place);
    while index != FW_NO_LIGHT {
        let more = fw_paint_of(index, place - walk.place.xyz, surface.normal, across, down);
        paint = paint * (1.0 - more.a) + more;
        index = fw_next_light(&walk, place);
    }
    var pbr = bare;
    pbr.base_color = vec4f(bare.base_color.rgb * (1.0 - paint.a) + paint.rgb, bare.base_color.a);
    pbr.metallic *= 1.0 - paint.a;
    pbr.emissive *= 1.0 - paint.a;
    return pbr;
}
