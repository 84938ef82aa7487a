// What lets one pipeline draw any mesh: it reads from buffers what a specialised one has as constants, as a vertex
// layout and as state. `MeshShader` declares `fw_read_switches`.

struct Fw_GeneralDraw {
    // A bit for each switch in X and Y, the winding and the culling in Z, and a bit for each role with a texture in W.
    choices: vec4u,
    // Which bound texture each role has, in five bits, and six roles to a word.
    places: vec4u,
    // In words: by location where the first vertex has each attribute, and the size of a vertex.
    starts: array<u32, 12>,
    stride: u32,
}

const FW_CULLS_BACKS = 1u;
const FW_CULLS_FRONTS = 2u;
const FW_IS_MIRRORED = 4u;

@group(3) @binding(0) var<storage> fw_draw: Fw_GeneralDraw;
@group(3) @binding(1) var<storage> fw_vertices: array<u32>;

// The vertex stage hands these on. Mesa's software drivers read no storage for the pixels that only serve derivatives,
// and compile a shader again for each value of a uniform that it branches on.
var<private> fw_choices: vec4u;
var<private> fw_places: vec4u;

var<private> fw_first_word: u32;

fn fw_word(location: u32, offset: u32) -> u32 {
    return fw_vertices[fw_draw.starts[location] + fw_first_word + offset];
}

fn fw_pair(location: u32, offset: u32) -> vec2f {
    return bitcast<vec2f>(vec2u(fw_word(location, offset), fw_word(location, offset + 1u)));
}

fn fw_four(location: u32) -> vec4f {
    return vec4f(fw_pair(location, 0u), fw_pair(location, 2u));
}

fn fw_four_shorts(location: u32) -> vec4u {
    return (vec2u(fw_word(location, 0u), fw_word(location, 1u)).xxyy >> vec4u(0u, 16u, 0u, 16u)) & vec4u(0xffffu);
}

@vertex
fn fw_pulling_vertex(@location(0) position: vec3f, @location(12) slot: u32, builtins: Builtins) -> Interpolated {
    fw_choices = fw_draw.choices;
    fw_places = fw_draw.places;
    fw_read_switches();
    fw_first_word = builtins.vertex * fw_draw.stride;
    var pulled: Attributes;
    pulled.position = position;
    pulled.slot = slot;
    if HAS_NORMALS { pulled.normal = vec3f(fw_pair(1u, 0u), bitcast<f32>(fw_word(1u, 2u))); }
    if HAS_TANGENTS { pulled.tangent = fw_four(2u); }
    if HAS_UVS { pulled.uv = fw_pair(3u, 0u); }
    if HAS_SECOND_UVS { pulled.second_uv = fw_pair(4u, 0u); }
    if HAS_COLORS { pulled.color = fw_four(5u); }
    if FW_HAS_VALUES { pulled.values = fw_four(6u); }
    if FW_HAS_MORE_JOINTS {
        pulled.more_joints = fw_four_shorts(7u);
        pulled.more_joint_weights = fw_four(8u);
    }
    if HAS_JOINTS {
        pulled.joints = fw_four_shorts(9u);
        pulled.joint_weights = fw_four(10u);
    }
    if HAS_MORPHS { pulled.morphs = fw_word(11u, 0u); }
    return fw_vertex_of(pulled, builtins);
}

fn fw_side(in: Interpolated, winds_forward: bool) -> bool {
    fw_take_over(in);
    fw_read_switches();
    return winds_forward != ((fw_choices.z & FW_IS_MIRRORED) != 0u);
}

fn fw_unculled_side(in: Interpolated, winds_forward: bool) -> bool {
    let is_front = fw_side(in, winds_forward);
    if (fw_choices.z & select(FW_CULLS_BACKS, FW_CULLS_FRONTS, is_front)) != 0u {
        discard;
    }
    return is_front;
}

@fragment
fn fw_culling_depth_pass(in: Interpolated, @builtin(front_facing) winds_forward: bool) {
    fw_cut_holes(in, fw_unculled_side(in, winds_forward));
}
