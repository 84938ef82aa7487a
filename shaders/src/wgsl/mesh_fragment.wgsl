// The fragment stages of meshes, for colour, object ids and shadows.

// The rows of an affine map from texture coordinates. `u.w` is 1 to map the second set.
struct UvMap {
    u: vec4f,
    v: vec4f,
}

struct Material {
    base_color: vec4f,
    emissive: vec3f,
    alpha_cutoff: f32,
    metallic: f32,
    roughness: f32,
    normal_scale: f32,
    occlusion_strength: f32,
    // In the order of the textures below.
    uv_maps: array<UvMap, 5>,
}

@group(2) @binding(0) var<uniform> material: Material;
@group(2) @binding(1) var base_color_texture: texture_2d<f32>;
@group(2) @binding(2) var base_color_sampler: sampler;
@group(2) @binding(3) var metallic_roughness_texture: texture_2d<f32>;
@group(2) @binding(4) var metallic_roughness_sampler: sampler;
@group(2) @binding(5) var normal_texture: texture_2d<f32>;
@group(2) @binding(6) var normal_sampler: sampler;
@group(2) @binding(7) var occlusion_texture: texture_2d<f32>;
@group(2) @binding(8) var occlusion_sampler: sampler;
@group(2) @binding(9) var emissive_texture: texture_2d<f32>;
@group(2) @binding(10) var emissive_sampler: sampler;

// A point of a mesh, in world space, before its material is applied.
struct Surface {
    position: vec3f,
    // Of unit length, and on the side that is seen.
    normal: vec3f,
    tangent: vec4f,
    to_eye: vec3f,
    uv: vec2f,
    second_uv: vec2f,
    color: vec4f,
    // In pixels from the target's top left.
    pixel: vec2f,
    is_front: bool,
}

// What the lighting needs of a point besides its `Surface`, which users' code passes on.
struct FwPoint {
    place: vec3f,
    // As `surface_at` gave it.
    position: vec3f,
    // How far the normal strays within the pixel: see `fw_filtered`.
    spread: f32,
}

var<private> fw_point: FwPoint;

// A user may have moved it.
fn fw_place_of(surface: Surface) -> vec3f {
    return select(fw_point.place, fw_point.place + (surface.position - fw_point.position), IS_CUSTOM);
}

fn surface_at(in: Interpolated, is_front: bool) -> Surface {
    fw_point = FwPoint(in.place, in.place + view.anchor, 0.0);
    let to_eye = select(normalize(view.eyes[in.slot_and_eye.y].place.xyz - in.place), -view.forward, view.is_orthographic != 0u);
    var normal: vec3f;
    if HAS_NORMALS {
        normal = in.normal * (inverseSqrt(max(dot(in.normal, in.normal), 1e-12)) * select(-1.0, 1.0, is_front));
        fw_point.spread = fw_spread_of(normal);
    } else {
        let flat = unit(cross(unit(dpdx(in.place)), unit(dpdy(in.place))));
        normal = faceForward(flat, -to_eye, flat);
    }
    var color = vec4f(1.0);
    if HAS_COLORS { color = in.color; }
    return Surface(fw_point.position, normal, in.tangent, to_eye, in.uvs.xy, in.uvs.zw, color, in.clip_position.xy, is_front);
}

fn mapped_uv(surface: Surface, map: UvMap) -> vec2f {
    let uv = vec3f(select(surface.uv, surface.second_uv, map.u.w > 0.0), 1.0);
    return vec2f(dot(map.u.xyz, uv), dot(map.v.xyz, uv));
}

fn mapped_normal(surface: Surface) -> vec3f {
    let uv = mapped_uv(surface, material.uv_maps[2]);
    let bump = (2.0 * textureSample(normal_texture, normal_sampler, uv).xyz - 1.0) * vec3f(vec2f(material.normal_scale), 1.0);
    // The frame is built for the front, and turned over as a whole for the back.
    let side = select(-1.0, 1.0, surface.is_front);
    let normal = surface.normal * side;
    var tangent = surface.tangent;
    if !HAS_TANGENTS || !HAS_NORMALS {
        // The directions in which U and V rise, up to a common factor. A normal map's +Y is towards falling V.
        let dx = dpdx(uv);
        let dy = dpdy(uv);
        let winding = sign(dx.x * dy.y - dy.x * dx.y);
        let along_u = (dpdx(fw_place_of(surface)) * dy.y - dpdy(fw_place_of(surface)) * dx.y) * winding;
        let along_v = (dpdy(fw_place_of(surface)) * dx.x - dpdx(fw_place_of(surface)) * dy.x) * winding;
        tangent = vec4f(along_u, -dot(cross(normal, unit(along_u)), along_v));
    }
    let across = unit(tangent.xyz - normal * dot(normal, tangent.xyz));
    let up = cross(normal, across) * select(1.0, -1.0, tangent.w < 0.0);
    return unit(mat3x3f(across, up, normal) * bump) * side;
}

// The material's standard factors and textures at a point.
fn standard_material(surface: Surface) -> Pbr {
    var pbr = Pbr(material.base_color * surface.color, material.emissive, material.metallic, surface.normal, material.roughness, 1.0);
    if HAS_BASE_COLOR_TEXTURE {
        pbr.base_color *= textureSample(base_color_texture, base_color_sampler, mapped_uv(surface, material.uv_maps[0]));
    }
    if HAS_METALLIC_ROUGHNESS_TEXTURE {
        let texel = textureSample(metallic_roughness_texture, metallic_roughness_sampler, mapped_uv(surface, material.uv_maps[1]));
        pbr.roughness *= texel.g;
        pbr.metallic *= texel.b;
    }
    if HAS_NORMAL_TEXTURE {
        pbr.normal = mapped_normal(surface);
        fw_point.spread = fw_spread_of(pbr.normal);
    }
    if HAS_OCCLUSION_TEXTURE {
        let texel = textureSample(occlusion_texture, occlusion_sampler, mapped_uv(surface, material.uv_maps[3]));
        pbr.occlusion = mix(1.0, texel.r, material.occlusion_strength);
    }
    if HAS_EMISSIVE_TEXTURE {
        pbr.emissive *= textureSample(emissive_texture, emissive_sampler, mapped_uv(surface, material.uv_maps[4])).rgb;
    }
    return pbr;
}

// The colour of a point under the scene's lights and environment, with the base colour's alpha.
fn light(surface: Surface, pbr: Pbr) -> vec4f {
    var filtered = pbr;
    filtered.roughness = fw_filtered(pbr.roughness, fw_point.spread);
    return vec4f(radiance_at(fw_place_of(surface), surface.normal, surface.to_eye, filtered), pbr.base_color.a);
}

// What glTF recommends for points and lines that have no normal to be lit by.
fn base_color_plus_emission(pbr: Pbr) -> vec4f {
    return vec4f(min(pbr.base_color.rgb + pbr.emissive * view.exposure, vec3f(MAX_RADIANCE)), pbr.base_color.a);
}

// A blended fragment is not yet what the target will round.
fn fw_finished(color: vec4f, pixel: vec2f) -> vec4f {
    if IS_BLENDED { return color; }
    if FW_IS_ONE_COLOR { return vec4f(color.rgb, 1.0); }
    return fw_dither(vec4f(color.rgb, 1.0), pixel);
}

@fragment
fn color_pass(in: Interpolated, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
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
