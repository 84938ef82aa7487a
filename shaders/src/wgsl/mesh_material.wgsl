// A material's factors and textures at a point. `MeshShader` declares the textures, and `fw_ROLE_texel` for each.

// The rows of an affine map from texture coordinates. `u.w` is positive to map the second set, and its size is the most
// taps to take. `v.w` is how many channels the texture has.
struct UvMap {
    u: vec4f,
    v: vec4f,
}

struct Fw_LayerFactors {
    // What a dielectric reflects head on, and how much of its reflection is kept.
    f0: vec3f,
    specular: f32,
    sheen_color: vec3f,
    sheen_roughness: f32,
    // How many times light is halved in a metre.
    absorption: vec3f,
    transmission: f32,
    thickness: f32,
    inverse_ior: f32,
    // How much of the roughness blurs what is seen through.
    blur: f32,
    glossiness: f32,
    clearcoat: f32,
    clearcoat_roughness: f32,
    clearcoat_normal_scale: f32,
    iridescence: f32,
    // The least and the greatest thickness.
    film_nm: vec2f,
    film_ior: f32,
    anisotropy: f32,
    // The cosine and the sine of its rotation.
    grain: vec2f,
    lightmap: f32,
}

struct Material {
    base_color: vec4f,
    emissive: vec3f,
    alpha_cutoff: f32,
    metallic: f32,
    roughness: f32,
    normal_scale: f32,
    occlusion_strength: f32,
    layers: Fw_LayerFactors,
    // One for each role that has a texture.
    uv_maps: Fw_UvMaps,
}

@group(2) @binding(0) var<uniform> material: Material;

fn mapped_uv(surface: Surface, map: UvMap) -> vec2f {
    let uv = vec3f(select(surface.uv, surface.second_uv, map.u.w > 0.0), 1.0);
    return vec2f(dot(map.u.xyz, uv), dot(map.v.xyz, uv));
}

// The mean of a row of samples along the longer side of a pixel's footprint, from the mipmap that suits its width.
fn fw_tapped(picture: texture_2d<f32>, filtering: sampler, uv: vec2f, map: UvMap) -> vec4f {
    let size = vec2f(textureDimensions(picture));
    let dx = dpdx(uv);
    let dy = dpdy(uv);
    let sides = vec2f(length(dx * size), length(dy * size));
    let longer = max(sides.x, sides.y);
    let shorter = min(sides.x, sides.y);
    let taps = clamp(u32(min(longer / max(shorter, 1.0), 16.0) + 0.5), 1u, u32(abs(map.u.w)));
    let stride = select(dy, dx, sides.x > sides.y) / f32(taps);
    let level = log2(max(max(longer / f32(taps), shorter), 1.0));
    var sum = vec4f(0.0);
    var tap = 0u;
    // A software device would run the body of a `for` once more.
    loop {
        sum += textureSampleLevel(picture, filtering, uv + stride * (f32(tap) - 0.5 * f32(taps - 1u)), level);
        continuing {
            tap++;
            break if tap == taps;
        }
    }
    return sum / f32(taps);
}

// A texture with one channel is grey.
fn fw_with_grey(texel: vec4f, map: UvMap) -> vec4f {
    return select(texel, texel.rrra, map.v.w == 1.0);
}

// A normal map with two leaves out Z.
fn fw_with_z(texel: vec4f, map: UvMap) -> vec4f {
    let slope = 2.0 * texel.xy - 1.0;
    return vec4f(texel.xy, select(texel.z, 0.5 + 0.5 * sqrt(saturate(1.0 - dot(slope, slope))), map.v.w == 2.0), 1.0);
}

// What core glTF has.
fn standard_material(surface: Surface) -> Pbr {
    let base_color = material.base_color * surface.color * fw_base_color_texel(surface);
    let emissive = material.emissive * fw_emissive_texel(surface).rgb;
    let metal_and_roughness = vec2f(material.metallic, material.roughness) * fw_metallic_roughness_texel(surface).bg;
    let occlusion = 1.0 + (fw_occlusion_texel(surface).r - 1.0) * material.occlusion_strength;
    var pbr = Pbr(base_color, emissive, metal_and_roughness.x, surface.normal, metal_and_roughness.y, occlusion);
    if FW_HAS_GLOSSINESS {
        pbr.metallic = 0.0;
        pbr.roughness = 1.0 - material.layers.glossiness * fw_specular_glossiness_texel(surface).a;
    }
    if HAS_NORMAL_TEXTURE {
        pbr.normal = fw_bumped(surface, fw_normal_uv(surface), fw_normal_texel(surface), material.normal_scale);
        fw_point.spread = fw_spread_of(pbr.normal);
    }
    return pbr;
}

// All the rest, which lies over or in `pbr`.
fn fw_layers_at(surface: Surface, pbr: Pbr) -> Fw_Layers {
    let factors = material.layers;
    var it: Fw_Layers;
    it.spread = fw_point.spread;
    it.f0 = vec3f(DIELECTRIC_F0);
    it.specular = 1.0;
    if FW_HAS_LIGHTMAP { it.baked = max(factors.lightmap * fw_lightmap_texel(surface).rgb, vec3f(0.0)); }
    if FW_HAS_SPECULAR {
        it.f0 = saturate(factors.f0 * fw_specular_color_texel(surface).rgb * fw_specular_glossiness_texel(surface).rgb);
        it.specular = factors.specular * fw_specular_texel(surface).a;
    }
    if FW_HAS_TRANSMISSION {
        it.transmission = factors.transmission * fw_transmission_texel(surface).r;
        let metres = factors.thickness * fw_thickness_texel(surface).g * fw_point.metres_per_unit;
        it.path = refract(-surface.to_eye, pbr.normal, factors.inverse_ior) * metres;
        // A solid has a far side, which turns some light away too.
        let admitted = 1.0 - select(0.0, it.specular * fw_brightest(it.f0), factors.thickness > 0.0);
        it.tint = pbr.base_color.rgb * exp2(-factors.absorption * metres) * admitted;
        it.blur = factors.blur * saturate(pbr.roughness);
    }
    if FW_HAS_CLEARCOAT {
        it.clearcoat = factors.clearcoat * fw_clearcoat_texel(surface).r;
        it.clearcoat_normal = surface.normal;
        it.clearcoat_spread = fw_point.face_spread;
        if FW_HAS_CLEARCOAT_NORMAL_TEXTURE {
            let texel = fw_clearcoat_normal_texel(surface);
            it.clearcoat_normal = fw_bumped(surface, fw_clearcoat_normal_uv(surface), texel, factors.clearcoat_normal_scale);
            it.clearcoat_spread = fw_spread_of(it.clearcoat_normal);
        }
        it.clearcoat_roughness = factors.clearcoat_roughness * fw_clearcoat_roughness_texel(surface).g;
    }
    if FW_HAS_SHEEN {
        it.sheen_color = saturate(factors.sheen_color * fw_sheen_color_texel(surface).rgb);
        it.sheen_roughness = max(factors.sheen_roughness * fw_sheen_roughness_texel(surface).a, FW_MIN_SHEEN_ROUGHNESS);
    }
    if FW_HAS_IRIDESCENCE {
        let nm = mix(factors.film_nm.x, factors.film_nm.y, fw_iridescence_thickness_texel(surface).g);
        let cosine = saturate(abs(dot(pbr.normal, surface.to_eye)));
        // A film that thins to nothing is no film.
        it.iridescence = factors.iridescence * fw_iridescence_texel(surface).r * saturate(nm);
        it.film_on_dielectric = fw_film(it.f0, cosine, factors.film_ior, nm);
        it.film_on_metal = fw_film(pbr.base_color.rgb, cosine, factors.film_ior, nm);
    }
    if FW_HAS_ANISOTROPY {
        let texel = fw_anisotropy_texel(surface);
        let way = select(vec2f(1.0, 0.0), 2.0 * texel.xy - 1.0, FW_HAS_ANISOTROPY_TEXTURE);
        let turn = factors.grain;
        let frame = fw_frame(surface, select(fw_anisotropy_uv(surface), fw_normal_uv(surface), HAS_NORMAL_TEXTURE));
        let grain = frame * vec3f(turn.x * way.x - turn.y * way.y, turn.y * way.x + turn.x * way.y, 0.0);
        it.grain = unit(grain - pbr.normal * dot(grain, pbr.normal));
        // Where there is no way, it is not drawn out.
        it.anisotropy = factors.anisotropy * texel.b * dot(it.grain, it.grain);
    }
    return it;
}

// The colour of a point under the scene's lights and environment, with the base colour's alpha.
fn light(surface: Surface, pbr: Pbr) -> vec4f {
    return fw_lit(surface, fw_painted(surface, pbr));
}

fn fw_lit(surface: Surface, pbr: Pbr) -> vec4f {
    fw_layers = fw_layers_at(surface, pbr);
    return vec4f(radiance_at(fw_place_of(surface), surface.normal, surface.to_eye, pbr), pbr.base_color.a);
}
