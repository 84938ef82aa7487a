// The fragment stages of meshes, for colour, object ids and shadows.

// What glTF recommends for points and lines that have no normal to be lit by.
fn base_color_plus_emission(pbr: Pbr) -> vec4f {
    return vec4f(min(pbr.base_color.rgb + pbr.emissive * view.exposure, vec3f(MAX_RADIANCE)), pbr.base_color.a);
}

// A blended fragment is not yet what the target will round.
fn fw_finished(shaded: vec4f, pixel: vec2f) -> vec4f {
    var color = shaded;
    if FW_HAS_FOG { color = fw_fogged(color, fw_point.hidden); }
    if IS_BLENDED { return color; }
    if FW_IS_ONE_COLOR && fw_point.hidden == 0.0 { return vec4f(color.rgb, 1.0); }
    // Glass in front of nothing needs alpha for what it reflects to be seen.
    let alpha = select(1.0, saturate(max(1.0 - fw_clearness, fw_brightest(color.rgb))), FW_HAS_TRANSMISSION);
    return fw_dither(vec4f(color.rgb, alpha), pixel);
}

@fragment
fn color_pass(in: Interpolated, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    if FW_SPLITS_SIDES && (in.slot_and_eye.x & select(FW_FRONTS_ONLY, FW_BACKS_ONLY, is_front)) != 0u {
        discard;
    }
    let color = shade(surface_at(in, is_front));
    if IS_MASKED && color.a < material.alpha_cutoff {
        discard;
    }
    return fw_finished(color, in.clip_position.xy);
}

// The share of a pixel's samples that a masked surface covers: its edge passes from none to all over one pixel.
fn fw_coverage(alpha: f32) -> f32 {
    let excess = alpha - material.alpha_cutoff;
    let change = length(vec2f(dpdx(alpha), dpdy(alpha)));
    let has_edge = change > 1e-5 && material.alpha_cutoff > 0.0;
    return select(f32(excess >= 0.0), saturate(0.5 + excess / max(change, 1e-5)), has_edge);
}

@fragment
fn fw_covering_color_pass(in: Interpolated, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let color = shade(surface_at(in, is_front));
    let coverage = fw_coverage(color.a);
    if coverage == 0.0 {
        discard;
    }
    return vec4f(fw_finished(color, in.clip_position.xy).rgb, coverage);
}

// A pre-pass leaves out the edges, since it cannot cover some of a pixel's samples.
@fragment
fn fw_covering_depth_pass(in: Interpolated, @builtin(front_facing) is_front: bool) {
    if fw_coverage(shade(surface_at(in, is_front)).a) < 1.0 {
        discard;
    }
}

@fragment
fn id_pass(in: Interpolated, @builtin(front_facing) is_front: bool) -> @location(0) vec2u {
    if IS_MASKED || IS_BLENDED || IS_CUSTOM {
        let alpha = shade(surface_at(in, is_front)).a;
        if (IS_MASKED && alpha < material.alpha_cutoff) || (IS_BLENDED && alpha <= 0.0) {
            discard;
        }
    }
    return vec2u(in.slot_and_eye.x + 1u, bitcast<u32>(fw_depth_at(in.place)));
}

// Only materials that can have holes need a fragment stage to cast a shadow.
@fragment
fn shadow_pass(in: Interpolated, @builtin(front_facing) is_front: bool) {
    let alpha = shade(surface_at(in, is_front)).a;
    if IS_MASKED && alpha < material.alpha_cutoff {
        discard;
    }
}
