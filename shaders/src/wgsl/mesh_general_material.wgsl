// The standard material in a general pipeline, whose draw says which bound texture has which role.
// `MeshShader` declares the textures, `fw_sample_bound`, and the constants.

// By role. A loop fills it, so that the shader has one sample for each bound texture and not one for each pairing.
var<private> fw_texels: array<vec4f, FW_ROLES>;

fn fw_has_texture(role: u32) -> bool {
    return ((fw_choices.w >> role) & 1u) != 0u;
}

// Only the roles that have a texture have a map.
fn fw_map_of(role: u32) -> UvMap {
    return material.uv_maps[countOneBits(fw_choices.w & ((1u << role) - 1u))];
}

fn fw_role_uv(surface: Surface, role: u32) -> vec2f {
    return select(surface.uv, mapped_uv(surface, fw_map_of(role)), fw_has_texture(role));
}

// The base colour is read at several points of a pixel. It always has the first texture and the first map.
fn fw_base_color_texel(surface: Surface) -> vec4f {
    if !fw_has_texture(0u) { return vec4f(1.0); }
    let map = material.uv_maps[0];
    let uv = mapped_uv(surface, map);
    if FW_TAKES_TAPS { return fw_with_grey(fw_tapped(fw_texture_0, fw_sampler_0, uv, map), map); }
    return fw_with_grey(textureSample(fw_texture_0, fw_sampler_0, uv), map);
}

fn fw_sample_other_roles(surface: Surface) {
    let uvs = vec4f(surface.uv, surface.second_uv);
    let across = dpdx(uvs);
    let down = dpdy(uvs);
    for (var role = 1u; role < FW_ROLES; role++) {
        var texel = vec4f(1.0);
        if fw_has_texture(role) {
            let map = fw_map_of(role);
            let place = (fw_places[role / 6u] >> (role % 6u * 5u)) & 31u;
            let steps = select(vec4f(across.xy, down.xy), vec4f(across.zw, down.zw), map.u.w > 0.0);
            let linear = mat2x2f(map.u.xy, map.v.xy);
            texel = fw_sample_bound(place, mapped_uv(surface, map), steps.xy * linear, steps.zw * linear);
            texel = select(fw_with_grey(texel, map), fw_with_z(texel, map), ((FW_NORMAL_ROLES >> role) & 1u) != 0u);
        }
        fw_texels[role] = texel;
    }
}

fn fw_general_shade(surface: Surface) -> vec4f {
    fw_sample_other_roles(surface);
    let pbr = fw_painted(surface, standard_material(surface));
    if FW_IS_LIT { return fw_lit(surface, pbr); }
    return select(pbr.base_color, base_color_plus_emission(pbr), FW_GLOWS);
}
