// Light on a surface, by the metallic-roughness model of glTF 2.0 (appendix B) and KHR_lights_punctual.

// A point of a surface, as the lighting model sees it.
struct Pbr {
    base_color: vec4f,
    emissive: vec3f,
    metallic: f32,
    normal: vec3f,
    roughness: f32,
    occlusion: f32,
}

// In parts that are loaded one at a time, and only when they are needed.
struct PunctualLight {
    // Its position, or for a directional light the direction towards it. W is one over its range squared, or zero.
    place: vec4f,
    // W is its kind.
    color: vec4f,
    // A spot light's fade is `dot(cone, vec4f(to_light, 1.0))`.
    cone: vec4f,
}

const FW_DIRECTIONAL = 0.0;
const FW_SPOT = 2.0;

// A walk through the lights of one cluster.
struct Lights {
    // Where its column, row and slice start in `light_grid`.
    slabs: vec3u,
    // How many words of the summary have been read, and the bits that are left of the last.
    summaries_read: u32,
    summary: u32,
    // Which word of lights was read last, and the bits that are left of it.
    word: u32,
    bits: u32,
    // That of the light that was found last.
    place: vec4f,
}

const FW_NO_LIGHT = 0xffffffffu;
const LIGHT_GRID_SIDE = 128u;
const PI = 3.1415927;
const DIELECTRIC_F0 = 0.04;
// Below this, a highlight is narrower than the precision of a normal.
const MIN_ROUGHNESS = 0.045;
// Within the range of a 16-bit float, so that no infinity reaches a filter.
const MAX_RADIANCE = 65000.0;

// Those in sight of each view.
@group(0) @binding(1) var<storage> lights: array<PunctualLight>;
// Each view's slabs: its columns, rows and slices. A slab has a bit for each light that touches it,
// after a summary with a bit for each word of those that is not zero.
@group(0) @binding(2) var<storage> light_grid: array<u32>;
@group(0) @binding(4) var environment_cube: texture_cube<f32>;
// By the view's cosine and roughness: the scale and the bias that the specular lobe applies to F0.
@group(0) @binding(5) var specular_albedo: texture_2d<f32>;
@group(0) @binding(6) var shadow_maps: texture_depth_2d_array;
@group(0) @binding(7) var shadow_sampler: sampler_comparison;

// The share of the light from `to_light` that leaves towards `to_eye`, per steradian.
fn reflectance(pbr: Pbr, to_eye: vec3f, to_light: vec3f) -> vec3f {
    let halfway = to_eye + to_light;
    let half_vector = halfway * inverseSqrt(max(dot(halfway, halfway), 1e-12));
    let n_dot_l = saturate(dot(pbr.normal, to_light));
    let n_dot_v = abs(dot(pbr.normal, to_eye));
    let n_dot_h = saturate(dot(pbr.normal, half_vector));
    let roughness = max(pbr.roughness, MIN_ROUGHNESS);
    let alpha_squared = roughness * roughness * roughness * roughness;

    let spread = n_dot_h * n_dot_h * (alpha_squared - 1.0) + 1.0;
    let distribution = alpha_squared / (PI * spread * spread);
    let masking = n_dot_l * sqrt(n_dot_v * n_dot_v * (1.0 - alpha_squared) + alpha_squared)
        + n_dot_v * sqrt(n_dot_l * n_dot_l * (1.0 - alpha_squared) + alpha_squared);
    let specular = distribution * 0.5 / max(masking, 1e-6);

    let glance = 1.0 - saturate(dot(to_eye, half_vector));
    let schlick = glance * glance * glance * glance * glance;
    let dielectric = mix(pbr.base_color.rgb / PI, vec3f(specular), mix(DIELECTRIC_F0, 1.0, schlick));
    let metal = specular * mix(pbr.base_color.rgb, vec3f(1.0), schlick);
    return mix(dielectric, metal, pbr.metallic) * n_dot_l;
}

fn punctual_light(pbr: Pbr, position: vec3f, to_eye: vec3f, index: u32, place: vec4f) -> vec3f {
    let color = lights[index].color;
    let offset = select(place.xyz - position, place.xyz, color.w == FW_DIRECTIONAL);
    let distance_squared = max(dot(offset, offset), 1e-8);
    let to_light = offset * inverseSqrt(distance_squared);
    let reach = distance_squared * place.w;
    var falloff = saturate(1.0 - reach * reach) / distance_squared;
    if color.w == FW_SPOT {
        let cone = saturate(dot(lights[index].cone, vec4f(to_light, 1.0)));
        falloff *= cone * cone;
    }
    return reflectance(pbr, to_eye, to_light) * color.rgb * falloff;
}

fn fw_cluster_at(position: vec3f) -> Lights {
    let offset = position - view.eyes[0].position;
    let seen = vec3f(dot(offset, view.grid_right), dot(offset, view.grid_up), dot(offset, view.forward));
    let depth = max(seen.z, 1e-30);
    let place = select(vec3f(seen.xy / depth, log2(depth)), seen, view.is_orthographic != 0u);
    let cell = vec3u(clamp((place - view.grid_origin) * view.grid_scale, vec3f(0.0), vec3f(f32(LIGHT_GRID_SIDE - 1u))));
    return Lights(view.first_slab + (cell + vec3u(0u, 1u, 2u) * LIGHT_GRID_SIDE) * view.slab_words, 0u, 0u, 0u, 0u, vec4f(0.0));
}

fn fw_shared_bits(words: vec3u) -> u32 {
    return light_grid[words.x] & light_grid[words.y] & light_grid[words.z];
}

// The cluster's next light that has `position` in its range.
//
// This is one loop and not three, and it ends with its test, since a software rasteriser runs the whole body of a loop
// even on the turn that leaves.
fn fw_next_light(walk: ptr<function, Lights>, position: vec3f) -> u32 {
    var found = FW_NO_LIGHT;
    loop {
        if (walk.bits | walk.summary) == 0u && walk.summaries_read < view.summary_words {
            walk.summary = fw_shared_bits(walk.slabs + walk.summaries_read);
            walk.summaries_read++;
        }
        if walk.bits == 0u && walk.summary != 0u {
            walk.word = 32u * (walk.summaries_read - 1u) + firstTrailingBit(walk.summary);
            walk.summary &= walk.summary - 1u;
            walk.bits = fw_shared_bits(walk.slabs + view.summary_words + walk.word);
        }
        if walk.bits != 0u {
            let index = view.first_light + 32u * walk.word + firstTrailingBit(walk.bits);
            walk.bits &= walk.bits - 1u;
            walk.place = lights[index].place;
            let offset = walk.place.xyz - position;
            found = select(index, FW_NO_LIGHT, dot(offset, offset) * walk.place.w >= 1.0);
        }
        if found != FW_NO_LIGHT || ((walk.bits | walk.summary) == 0u && walk.summaries_read == view.summary_words) {
            break;
        }
    }
    return found;
}

fn punctual_lights(pbr: Pbr, position: vec3f, to_eye: vec3f) -> vec3f {
    var sum = vec3f(0.0);
    var walk = fw_cluster_at(position);
    var index = fw_next_light(&walk, position);
    if index != FW_NO_LIGHT {
        loop {
            sum += punctual_light(pbr, position, to_eye, index, walk.place);
            index = fw_next_light(&walk, position);
            if index == FW_NO_LIGHT {
                break;
            }
        }
    }
    return sum;
}

// How much of a point one cascade shades, from 0 to 1.
fn shadow_in(cascade: u32, position: vec3f, normal: vec3f) -> f32 {
    // Looking up a point just off the surface keeps it from shadowing itself.
    let lifted = position + (1.8 * normal + 0.5 * view.to_sun) * view.cascade_texels[cascade];
    let place = (view.shadow_from_world[cascade] * vec4f(lifted, 1.0)).xyz;
    let texel = (place.xy * vec2f(0.5, -0.5) + 0.5) / view.shadow_uv_per_texel - 0.5;

    // A cubic B-spline over 4x4 texels, which hides their steps. Along each axis, one bilinear
    // comparison stands for the lower two and one for the upper two.
    let t = fract(texel);
    let s = 1.0 - t;
    let lowest = s * s * s / 6.0;
    let highest = t * t * t / 6.0;
    let lower = lowest + 2.0 / 3.0 - t * t + 3.0 * highest;
    let low = (floor(texel) + 0.5 - lowest / lower) * view.shadow_uv_per_texel;
    let high = (floor(texel) + 1.5 + highest / (1.0 - lower)) * view.shadow_uv_per_texel;
    let layer = view.first_cascade_layer + cascade;
    let lit = vec4f(
        textureSampleCompareLevel(shadow_maps, shadow_sampler, low, layer, place.z),
        textureSampleCompareLevel(shadow_maps, shadow_sampler, vec2f(high.x, low.y), layer, place.z),
        textureSampleCompareLevel(shadow_maps, shadow_sampler, vec2f(low.x, high.y), layer, place.z),
        textureSampleCompareLevel(shadow_maps, shadow_sampler, high, layer, place.z),
    );
    let columns = mix(lit.zw, lit.xy, lower.y);
    return 1.0 - mix(columns.y, columns.x, lower.x);
}

// From 0, in the sun's full shadow, to 1. Towards its end a cascade fades into the next, and the last into light.
fn sunlit(position: vec3f, normal: vec3f) -> f32 {
    let depth = view_depth(position);
    var cascade = dot(vec4u(vec4f(depth) > view.cascade_ends), vec4u(1u));
    if cascade >= view.cascade_count {
        return 1.0;
    }
    var lit = 1.0;
    var rest = 1.0;
    // The test comes last, since a software rasteriser runs the whole body even on the turn that leaves.
    loop {
        let share = rest * saturate((view.cascade_ends[cascade] - depth) * view.cascade_fades[cascade]);
        lit -= share * shadow_in(cascade, position, normal);
        rest -= share;
        cascade++;
        if rest == 0.0 || cascade == view.cascade_count {
            break;
        }
    }
    return lit;
}

// What the specular lobe returns after one bounce between microfacets, and after more.
struct Bounces {
    first: vec3f,
    later: vec3f,
}

// Light lost to a single-bounce model is put back as in Fdez-Aguera, "A Multiple-Scattering
// Microfacet Model for Real-Time Image-Based Lighting" (2019), so a white surface conserves energy.
fn bounces(f0: vec3f, albedo: vec2f) -> Bounces {
    let first = f0 * albedo.x + albedo.y;
    let lost = 1.0 - albedo.x - albedo.y;
    let mean_fresnel = f0 + (1.0 - f0) / 21.0;
    return Bounces(first, first * lost * mean_fresnel / (1.0 - lost * mean_fresnel));
}

fn environment_light(pbr: Pbr, to_eye: vec3f) -> vec3f {
    let top = view.environment_top_level;
    // The rougher the surface, the more its lobe leans from the mirror direction to the normal.
    let lobe = environment_direction(mix(reflect(-to_eye, pbr.normal), pbr.normal, pbr.roughness * pbr.roughness));
    let radiance = textureSampleLevel(environment_cube, environment_sampler, lobe, pbr.roughness * top).rgb;
    let irradiance = textureSampleLevel(environment_cube, environment_sampler, environment_direction(pbr.normal), top).rgb;
    // The table's first and last texels hold the values at 0 and 1.
    let uv = (vec2f(saturate(abs(dot(pbr.normal, to_eye))), pbr.roughness) * 31.0 + 0.5) / 32.0;
    let albedo = textureSampleLevel(specular_albedo, environment_sampler, uv, 0.0).xy;

    let coat = bounces(vec3f(DIELECTRIC_F0), albedo);
    let metal = bounces(pbr.base_color.rgb, albedo);
    let diffuse = pbr.base_color.rgb * (1.0 - coat.first - coat.later);
    return mix(coat.first, metal.first, pbr.metallic) * radiance
        + mix(coat.later + diffuse, metal.later, pbr.metallic) * irradiance;
}

// All the light that leaves a point towards the eye, exposed. `face_normal` is the normal before any normal map.
fn radiance_at(position: vec3f, face_normal: vec3f, to_eye: vec3f, pbr: Pbr) -> vec3f {
    var sum = reflectance(pbr, to_eye, view.to_sun) * view.sun_color;
    if HAS_SHADOWS { sum *= sunlit(position, face_normal); }
    if HAS_PUNCTUAL_LIGHTS { sum += punctual_lights(pbr, position, to_eye) * view.exposure; }
    if HAS_ENVIRONMENT { sum += environment_light(pbr, to_eye) * view.environment_scale * pbr.occlusion; }
    sum += pbr.emissive * view.exposure;
    // Multisampling extrapolates vertex colours past a triangle's edge, where they can be negative.
    return clamp(sum, vec3f(0.0), vec3f(MAX_RADIANCE));
}
