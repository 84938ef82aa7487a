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
    @location(6) joints: vec4u,
    @location(7) joint_weights: vec4f,
    // Where this vertex's offsets start in `morph_offsets`.
    @location(8) morphs: u32,
    // Per instance.
    @location(9) slot: u32,
}

// A vertex in its instance's local space.
struct Vertex {
    position: vec3f,
    normal: vec3f,
    tangent: vec4f,
    uv: vec2f,
    second_uv: vec2f,
    color: vec4f,
}

struct Interpolated {
    @builtin(position) @invariant clip_position: vec4f,
    @location(0) world_position: vec3f,
    @location(1) normal: vec3f,
    @location(2) tangent: vec4f,
    @location(3) uvs: vec4f,
    @location(4) color: vec4f,
    @location(5) @interpolate(flat, either) slot_and_eye: vec2u,
}

@group(1) @binding(0) var<storage> transforms: array<PackedAffine>;
// By instance slot: where its pose starts in `poses`.
@group(1) @binding(1) var<storage> pose_starts: array<u32>;
// A pose is the centre of its bounds with its number of joints, their half extents with its number of weights,
// then the joints, then the weights four at a time. The first has neither, and is the rest pose.
@group(1) @binding(2) var<storage> poses: array<vec4f>;
// For each vertex and target: the offsets of its position, normal and tangent.
@group(1) @binding(3) var<storage> morph_offsets: array<f32>;

fn morph_offset(at: u32) -> vec3f {
    return vec3f(morph_offsets[at], morph_offsets[at + 1u], morph_offsets[at + 2u]);
}

fn morphed(rest: Vertex, first_offset: u32, pose: u32) -> Vertex {
    var v = rest;
    let counts = vec2u(vec2f(poses[pose].w, poses[pose + 1u].w));
    for (var shape = 0u; shape < counts.y; shape++) {
        let weight = poses[pose + 2u + 3u * counts.x + shape / 4u][shape % 4u];
        // Of a face's dozens of targets, few are in use at once.
        if weight != 0.0 {
            let at = first_offset + 9u * shape;
            v.position += weight * morph_offset(at);
            if HAS_NORMALS { v.normal += weight * morph_offset(at + 3u); }
            if HAS_TANGENTS { v.tangent += vec4f(weight * morph_offset(at + 6u), 0.0); }
        }
    }
    return v;
}

fn weighted_joint(pose: u32, joint: u32, weight: f32) -> mat4x3f {
    let at = pose + 2u + 3u * joint;
    return unpack_affine(PackedAffine(poses[at] * weight, poses[at + 1u] * weight, poses[at + 2u] * weight));
}

fn skinned(rest: Vertex, joints: vec4u, weights: vec4f, pose: u32) -> Vertex {
    let total = dot(weights, vec4f(1.0));
    if poses[pose].w == 0.0 || total == 0.0 {
        return rest;
    }
    let share = weights / total;
    let blended = weighted_joint(pose, joints.x, share.x) + weighted_joint(pose, joints.y, share.y)
        + weighted_joint(pose, joints.z, share.z) + weighted_joint(pose, joints.w, share.w);
    return transformed(rest, blended);
}

// The cofactors turn normals as the inverse transpose does, but need no division. A mirror flips
// them, and the bitangent too, so both are flipped back.
fn transformed(source: Vertex, m: mat4x3f) -> Vertex {
    var v = source;
    let cofactors = mat3x3f(cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1]));
    let handedness = select(1.0, -1.0, dot(m[0], cofactors[0]) < 0.0);
    v.position = m * vec4f(v.position, 1.0);
    v.normal = unit(cofactors * v.normal) * handedness;
    v.tangent = vec4f(unit(m * vec4f(v.tangent.xyz, 0.0)), v.tangent.w * handedness);
    return v;
}

// Like `normalize`, but safe for zero, and for vectors whose squares would underflow.
fn unit(vector: vec3f) -> vec3f {
    let scaled = vector / max(max(abs(vector.x), abs(vector.y)), max(abs(vector.z), 1e-30));
    return scaled * inverseSqrt(max(dot(scaled, scaled), 1e-30));
}

@vertex
fn vertex(attributes: Attributes, builtins: Builtins) -> Interpolated {
    var v = Vertex(attributes.position, vec3f(0.0), vec4f(0.0), vec2f(0.0), vec2f(0.0), vec4f(1.0));
    if HAS_NORMALS { v.normal = attributes.normal; }
    if HAS_TANGENTS { v.tangent = attributes.tangent; }
    if HAS_UVS { v.uv = attributes.uv; }
    if HAS_SECOND_UVS { v.second_uv = attributes.second_uv; }
    if HAS_COLORS { v.color = attributes.color; }
    if HAS_MORPHS || HAS_JOINTS {
        let pose = pose_starts[attributes.slot];
        if HAS_MORPHS { v = morphed(v, attributes.morphs, pose); }
        if HAS_JOINTS { v = skinned(v, attributes.joints, attributes.joint_weights, pose); }
    }
    v = transformed(displaced(v), unpack_affine(transforms[attributes.slot]));

    let eye = eye_of(builtins);
    let clip_position = view.eyes[eye].clip_from_world * vec4f(v.position, 1.0);
    return Interpolated(clip_position, v.position, v.normal, v.tangent, vec4f(v.uv, v.second_uv), v.color, vec2u(attributes.slot, eye));
}

// The same place to the last bit, for a pass that wants only the depth of a rigid mesh.
@vertex
fn fw_place(@location(0) position: vec3f, @location(9) slot: u32, builtins: Builtins) -> @builtin(position) @invariant vec4f {
    let world_position = unpack_affine(transforms[slot]) * vec4f(position, 1.0);
    return view.eyes[eye_of(builtins)].clip_from_world * vec4f(world_position, 1.0);
}
