// A camera's debug views. `immediates` are what is drawn, and the draw's level of detail.

const FW_FACES = 0u;
const FW_NORMALS = 1u;
const FW_OVERDRAW = 2u;
const FW_LIGHT_COUNT = 3u;
const FW_LEVEL = 4u;

// Grey, blue, cyan, green, yellow, red and white.
fn fw_false_color(step: u32) -> vec3f {
    let bits = (0x7132640u >> (4u * min(step, 6u))) & 7u;
    return select(vec3f((vec3u(bits) >> vec3u(0u, 1u, 2u)) & vec3u(1u)), vec3f(0.2), step == 0u);
}

fn fw_light_count(place: vec3f) -> u32 {
    var walk = fw_cluster_at(view.lights, place);
    var count = 0u;
    while fw_next_light(&walk, place) != FW_NO_LIGHT {
        count++;
    }
    return count;
}

@fragment
fn fw_debug_pass(in: Interpolated, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let surface = surface_at(in, is_front);
    let normal = 0.5 + 0.5 * standard_material(surface).normal;
    if IS_MASKED && shade(surface).a < material.alpha_cutoff && immediates.x != FW_OVERDRAW {
        discard;
    }
    // Enough shading to tell shapes apart.
    let relief = 0.5 + 0.5 * abs(dot(surface.normal, surface.to_eye));
    var color = vec3f(1.0);
    switch immediates.x {
        case FW_FACES: { color = vec3f(0.05 * relief); }
        // The target encodes it as sRGB again.
        case FW_NORMALS: { color = select(pow((normal + 0.055) / 1.055, vec3f(2.4)), normal / 12.92, normal <= vec3f(0.04045)); }
        case FW_OVERDRAW: { color = vec3f(0.125, 0.03125, 0.015625); }
        case FW_LIGHT_COUNT: {
            let count = fw_light_count(in.place);
            color = fw_false_color(select(firstLeadingBit(count) + 2u, count, count < 4u)) * relief;
        }
        case FW_LEVEL: { color = fw_false_color(immediates.y) * relief; }
        default: {}
    }
    return vec4f(color, 1.0);
}
