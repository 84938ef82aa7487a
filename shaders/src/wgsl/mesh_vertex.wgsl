// The vertex stage of meshes: morph, skin, displace, place.
//
// Constants in capitals come from `MeshShader`. An attribute that a mesh lacks is bound to
// something arbitrary, and the constants keep it from being read.

struct Attributes {
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) tangent: vec4f,
    @location(3) uv: vec2f,
    @location(4) second_uv: vec2f,
    @location(5) color: vec4f,
    @location(6) values: vec4f,
    @location(7) more_joints: vec4u,
    @location(8) more_joint_weights: vec4f,
    @location(9) joints: vec4u,
    @location(10) joint_weights: vec4f,
    // Where this vertex's offsets start in `morph_offsets`.
    @location(11) morphs: u32,
    // Per instance.
    @location(12) slot: u32,
}

// These hold in both stages. `MeshShader` declares `Interpolated`, with those of them that must cross.
var<private> fw_vertex_values: vec4f;
var<private> fw_instance_values: vec4f;
var<private> fw_tint: vec4f;
var<private> fw_local_position: vec3f;
var<private> fw_world_from_local: mat4x3f;

// An instance that is drawn twice has one of these in its slot each time.
const FW_BACKS_ONLY = 0x40000000u;
const FW_FRONTS_ONLY = 0x80000000u;

@group(1) @binding(0) var<storage> transforms: array<PackedAffine>;
@group(1) @binding(1) var<storage> fw_details: array<Fw_Details>;
@group(1) @binding(2) var<storage> poses: array<vec4f>;
@group(1) @binding(3) var<storage> morph_offsets: array<f32>;

// The two large numbers cancel before anything small is added to them.
fn fw_anchor_from_local(slot: u32) -> mat4x3f {
    var m = unpack_affine(transforms[slot]);
    m[3] -= view.fixed_anchor;
    if FW_IS_SHIFTED { m[3] += fw_details[slot].remainder; }
    return m;
}

@vertex
fn vertex(attributes: Attributes, builtins: Builtins) -> Interpolated {
    return fw_vertex_of(attributes, builtins);
}

fn fw_vertex_of(attributes: Attributes, builtins: Builtins) -> Interpolated {
    let slot = select(attributes.slot, attributes.slot & (FW_BACKS_ONLY - 1u), FW_SPLITS_SIDES);
    var v = Vertex(attributes.position, vec3f(0.0), vec4f(0.0), vec2f(0.0), vec2f(0.0), vec4f(1.0));
    if HAS_NORMALS { v.normal = attributes.normal; }
    if HAS_TANGENTS { v.tangent = attributes.tangent; }
    if HAS_UVS { v.uv = attributes.uv; }
    if HAS_SECOND_UVS { v.second_uv = attributes.second_uv; }
    if HAS_COLORS { v.color = attributes.color; }
    if FW_HAS_VALUES { fw_vertex_values = attributes.values; }
    if FW_HAS_INSTANCE_DATA {
        let absorbed = fw_details[slot].absorbed;
        let alpha = (absorbed & vec3u(0xffu)) << vec3u(24u, 16u, 8u);
        fw_tint = 1.0 - bitcast<vec4f>(vec4u(absorbed & vec3u(0xffffff00u), alpha.x | alpha.y | alpha.z));
        fw_instance_values = fw_details[slot].values;
    }
    if FW_HAS_LIGHT_LAYERS { fw_lit_layers.x = fw_details[slot].layers; }
    if HAS_MORPHS || HAS_JOINTS {
        let pose = fw_details[slot].pose;
        let ready = poses[pose + 2u];
        if ready.z > 0.0 && all(ready.xy == poses[2].xy) {
            let rows = 1u + u32(HAS_NORMALS) + u32(HAS_TANGENTS);
            let row = u32(ready.z) + rows * (builtins.vertex - u32(ready.w));
            v.position = poses[row].xyz;
            if HAS_NORMALS { v.normal = poses[row + 1u].xyz; }
            if HAS_TANGENTS { v.tangent = poses[row + rows - 1u]; }
        } else {
            if HAS_MORPHS { v = morphed(v, attributes.morphs, pose); }
            if HAS_JOINTS {
                let more = Fw_Influences(attributes.more_joints, attributes.more_joint_weights);
                v = skinned(v, Fw_Influences(attributes.joints, attributes.joint_weights), more, pose);
            }
        }
        if HAS_MORPHS && (HAS_UVS || HAS_SECOND_UVS || HAS_COLORS) { v = fw_repainted(v, attributes.morphs, pose); }
    }
    let anchor_from_local = fw_anchor_from_local(slot);
    fw_local_position = attributes.position;
    fw_world_from_local = anchor_from_local;
    fw_world_from_local[3] += view.anchor;
    var scale = 1.0;
    if FW_HAS_TRANSMISSION { scale = length(anchor_from_local * vec4f(unit(select(vec3f(1.0), v.normal, HAS_NORMALS)), 0.0)); }
    v = transformed(displaced(v), anchor_from_local);

    let eye = eye_of(builtins);
    let clip_position = view.eyes[eye].clip_from_anchor * vec4f(v.position, 1.0);
    var out = fw_hand_on();
    out.clip_position = clip_position;
    out.place = v.position;
    out.normal = vec4f(v.normal, scale);
    out.tangent = v.tangent;
    out.uvs = vec4f(v.uv, v.second_uv);
    out.color = v.color;
    out.slot_and_eye = vec2u(attributes.slot, eye);
    return out;
}

// Places a vertex as `vertex` does to the last bit, for a pass that wants only the depth of a rigid mesh.
@vertex
fn fw_place(@location(0) position: vec3f, @location(12) slot: u32, builtins: Builtins) -> @builtin(position) @invariant vec4f {
    let place = fw_anchor_from_local(slot) * vec4f(position, 1.0);
    return view.eyes[eye_of(builtins)].clip_from_anchor * vec4f(place, 1.0);
}
