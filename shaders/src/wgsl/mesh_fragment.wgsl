// The fragment stages of meshes, for colour, object ids and shadows.

// What glTF recommends for points and lines that have no normal to be lit by.
fn base_color_plus_emission(pbr: Pbr) -> vec4f {
    return vec4f(min(pbr.base_color.rgb + pbr.emissive * view.exposure, vec3f(MAX_RADIANCE)), pbr.base_color.a);
}

// A blended fragment is not yet what the target will round.
fn fw_finished(shaded: vec4f, pixel: vec2f) -> vec4f {
    var color = shaded;
    if FW_HAS_FOG { color = fw_fogged(color, fw_point.fog); }
    if IS_BLENDED { return color; }
    if FW_IS_ONE_COLOR && fw_point.fog.a == 0.0 { return vec4f(color.rgb, 1.0); }
    // Glass in front of nothing needs alpha for what it reflects to be seen.
    let alpha = select(1.0, saturate(max(1.0 - fw_clearness, fw_brightest(color.rgb))), FW_HAS_TRANSMISSION);
    return fw_dither(vec4f(color.rgb, alpha), pixel);
}

@fragment
fn color_pass(in: Interpolated, @builtin(front_facing) winds_forward: bool) -> @location(0) vec4f {
    let is_front = fw_unculled_side(in, winds_forward);
    if FW_SPLITS_SIDES && (in.slot_and_eye.x & select(FW_FRONTS_ONLY, FW_BACKS_ONLY, is_front)) != 0u {
        discard;
    }
    let color = shade(surface_at(in, is_front));
    if IS_MASKED && color.a < material.alpha_cutoff {
        discard;
    }
    return fw_finished(color, in.clip_position.xy);
}

// The alpha of the point that lies `offset` pixels from `surface`.
fn fw_alpha_beside(surface: Surface, offset: vec2f) -> f32 {
    var beside = surface;
    beside.position += dpdx(fw_point.place) * offset.x + dpdy(fw_point.place) * offset.y;
    beside.uv += dpdx(surface.uv) * offset.x + dpdy(surface.uv) * offset.y;
    beside.second_uv += dpdx(surface.second_uv) * offset.x + dpdy(surface.second_uv) * offset.y;
    beside.color += dpdx(surface.color) * offset.x + dpdy(surface.color) * offset.y;
    if IS_CUSTOM { return shade(beside).a; }
    return standard_material(beside).base_color.a;
}

// The share of a pixel's samples that a masked surface covers: its edge passes from none to all over one pixel.
// A steep alpha that stays on one side of the cutoff within the pixel is no edge.
fn fw_coverage(surface: Surface, alpha: f32) -> f32 {
    let slope = vec2f(dpdx(alpha), dpdy(alpha));
    let change = max(length(slope), 1e-5);
    let uphill = 0.5 * slope / change;
    let alphas = vec3f(alpha, fw_alpha_beside(surface, uphill), fw_alpha_beside(surface, -uphill));
    // Vertex colours are extrapolated past a triangle's edge.
    let passes = select(saturate(alphas), alphas, IS_CUSTOM) >= vec3f(material.alpha_cutoff);
    return select(f32(passes.x), saturate(0.5 + (alpha - material.alpha_cutoff) / change), any(passes) && !all(passes));
}

@fragment
fn fw_covering_color_pass(in: Interpolated, @builtin(front_facing) winds_forward: bool) -> @location(0) vec4f {
    let surface = surface_at(in, fw_unculled_side(in, winds_forward));
    let color = shade(surface);
    let finished = fw_finished(color, in.clip_position.xy);
    let coverage = fw_coverage(surface, color.a);
    if coverage == 0.0 {
        discard;
    }
    return vec4f(finished.rgb, coverage);
}

// A pre-pass leaves out the edges, since it cannot cover some of a pixel's samples.
@fragment
fn fw_covering_depth_pass(in: Interpolated, @builtin(front_facing) is_front: bool) {
    let surface = surface_at(in, is_front);
    if fw_coverage(surface, shade(surface).a) < 1.0 {
        discard;
    }
}

@fragment
fn id_pass(in: Interpolated, @builtin(front_facing) winds_forward: bool) -> @location(0) vec2u {
    let surface = surface_at(in, fw_unculled_side(in, winds_forward));
    if IS_MASKED || IS_BLENDED || IS_CUSTOM {
        let alpha = shade(surface).a;
        if (IS_MASKED && alpha < material.alpha_cutoff) || (IS_BLENDED && alpha <= 0.0) {
            discard;
        }
    }
    // A pick asks a second time, for the view and for ten bits of each of the normal's axes.
    let normal = vec3u(round(511.0 * surface.normal) + 511.0) << vec3u(0u, 10u, 20u);
    if view.pick_tag != 0u { return vec2u(view.pick_tag, normal.x | normal.y | normal.z); }
    return vec2u(in.slot_and_eye.x + 1u, bitcast<u32>(fw_depth_at(in.place)));
}

fn fw_cut_holes(in: Interpolated, is_front: bool) {
    let alpha = shade(surface_at(in, is_front)).a;
    if IS_MASKED && alpha < material.alpha_cutoff {
        discard;
    }
}

// Only materials that can have holes need a fragment stage to cast a shadow.
@fragment
fn shadow_pass(in: Interpolated, @builtin(front_facing) winds_forward: bool) {
    fw_cut_holes(in, fw_side(in, winds_forward));
}
