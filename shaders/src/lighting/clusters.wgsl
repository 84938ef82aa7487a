// The lights of KHR_lights_punctual, found through their clusters. Every point here is a place.

// In parts that are loaded one at a time, and only when they are needed.
struct PunctualLight {
    // Its position, or for a directional light the direction towards it. W is one over its range squared, or zero.
    place: vec4f,
    // W is its kind.
    color: vec4f,
    // A spot light's fade is `dot(cone, vec4f(to_light, 1.0))`. A directional light has the row of its cascades in X, or zero.
    cone: vec4f,
}

const FW_DIRECTIONAL = 0.0;
const FW_SPOT = 2.0;

// A walk through the lights of one cluster.
struct Lights {
    // Where its column, row and slice start in `light_grid`.
    slabs: vec3u,
    summary_words: u32,
    first_row: u32,
    // How many words of the summary have been read, and the bits that are left of the last.
    summaries_read: u32,
    summary: u32,
    // Which word of lights was read last, and the bits that are left of it.
    word: u32,
    bits: u32,
    // The `place` of the light that was found last.
    place: vec4f,
}

const FW_NO_LIGHT = 0xffffffffu;
const LIGHT_GRID_SIDE = 128u;

// The lights and the decals in sight of each view.
@group(0) @binding(1) var<storage> lights: array<PunctualLight>;
// Each view's slabs: its columns, rows and slices. A slab has a bit for each light that touches it,
// after a summary with a bit for each word of those that is not zero.
@group(0) @binding(2) var<storage> light_grid: array<u32>;

// X is the layers of what is being lit.
var<private> fw_lit_layers: vec4u;

// 1 if a light with these receivers shines on it, and otherwise 0.
fn fw_receives(receivers: u32) -> f32 {
    return f32(receivers == 0xffffffffu || (receivers & fw_lit_layers.x) != 0u);
}

fn punctual_light(pbr: Pbr, point: vec3f, to_eye: vec3f, index: u32, place: vec4f) -> vec3f {
    let color = lights[index].color;
    let offset = select(place.xyz - point, place.xyz, color.w == FW_DIRECTIONAL);
    let distance_squared = max(dot(offset, offset), 1e-8);
    let to_light = offset * inverseSqrt(distance_squared);
    let reach = distance_squared * place.w;
    var falloff = saturate(1.0 - reach * reach) / distance_squared;
    if FW_HAS_LIGHT_LAYERS && view.lights.first_receivers != 0u {
        falloff *= fw_receives(light_grid[view.lights.first_receivers + index - view.lights.first_row]);
    }
    if color.w >= FW_SPOT {
        let cone = saturate(dot(lights[index].cone, vec4f(to_light, 1.0)));
        falloff *= cone * cone;
        if FW_HAS_LAMP_SHADOWS && color.w >= FW_SHADOWED && falloff > 0.0 { falloff *= fw_lamp_lit(color.w, offset, place.w); }
    }
    if FW_HAS_MORE_SUNS && color.w == FW_DIRECTIONAL {
        let row = u32(lights[index].cone.x);
        if row != 0u { falloff *= sunlit(fw_cascades_at(row), row, point, fw_face_normal); }
    }
    return reflectance(pbr, to_eye, to_light) * color.rgb * falloff;
}

fn fw_cluster_at(clusters: Fw_Clusters, point: vec3f) -> Lights {
    let offset = point - view.eyes[0].place.xyz;
    let seen = vec3f(dot(offset, view.grid_right), dot(offset, view.grid_up), dot(offset, view.forward));
    let depth = max(seen.z, 1e-30);
    let place = select(vec3f(seen.xy / depth, log2(depth)), seen, view.is_orthographic != 0u);
    let cell = vec3u(clamp((place - clusters.origin) * clusters.scale, vec3f(0.0), vec3f(f32(LIGHT_GRID_SIDE - 1u))));
    let slabs = clusters.first_slab + (cell + vec3u(0u, 1u, 2u) * LIGHT_GRID_SIDE) * clusters.slab_words;
    return Lights(slabs, clusters.summary_words, clusters.first_row, 0u, 0u, 0u, 0u, vec4f(0.0));
}

fn fw_shared_bits(words: vec3u) -> u32 {
    return light_grid[words.x] & light_grid[words.y] & light_grid[words.z];
}

// The cluster's next light that has `point` in its range.
//
// This is one loop and not three, and it ends with its test, since a software rasteriser runs the whole body of a loop
// even on the turn that leaves.
fn fw_next_light(walk: ptr<function, Lights>, point: vec3f) -> u32 {
    var found = FW_NO_LIGHT;
    loop {
        if (walk.bits | walk.summary) == 0u && walk.summaries_read < walk.summary_words {
            walk.summary = fw_shared_bits(walk.slabs + walk.summaries_read);
            walk.summaries_read++;
        }
        if walk.bits == 0u && walk.summary != 0u {
            walk.word = 32u * (walk.summaries_read - 1u) + firstTrailingBit(walk.summary);
            walk.summary &= walk.summary - 1u;
            walk.bits = fw_shared_bits(walk.slabs + walk.summary_words + walk.word);
        }
        if walk.bits != 0u {
            let index = walk.first_row + 32u * walk.word + firstTrailingBit(walk.bits);
            walk.bits &= walk.bits - 1u;
            walk.place = lights[index].place;
            let offset = walk.place.xyz - point;
            found = select(index, FW_NO_LIGHT, dot(offset, offset) * walk.place.w >= 1.0);
        }
        if found != FW_NO_LIGHT || ((walk.bits | walk.summary) == 0u && walk.summaries_read == walk.summary_words) {
            break;
        }
    }
    return found;
}

fn punctual_lights(pbr: Pbr, point: vec3f, to_eye: vec3f) -> vec3f {
    var sum = vec3f(0.0);
    var walk = fw_cluster_at(view.lights, point);
    var index = fw_next_light(&walk, point);
    if index != FW_NO_LIGHT {
        loop {
            sum += punctual_light(pbr, point, to_eye, index, walk.place);
            index = fw_next_light(&walk, point);
            if index == FW_NO_LIGHT {
                break;
            }
        }
    }
    return sum;
}
