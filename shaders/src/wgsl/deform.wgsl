// Morphing and skinning, for the vertex stage and for the compute shader that can do it beforehand.
//
// A pose in `poses` is these rows. The first pose has no joints or weights, and is the rest pose.
// - The centre of its bounds, and its number of joints.
// - Their half extents, and its number of weights.
// - The frame for which its vertices have been deformed beforehand, in two parts; their first row; and the mesh's
//   first vertex. The rest pose has the current frame here.
// - The joints, and then the weights four at a time.
//
// `morph_offsets` has, for each vertex and target, the offsets of its position, normal and tangent. If the mesh's
// targets paint, a vertex's are followed by those of its two sets of coordinates and its colour, again for each target.

// Set in a vertex's first offset if its mesh's targets paint.
const FW_MORPHS_PAINT = 0x80000000u;

// A vertex in its instance's local space.
struct Vertex {
    position: vec3f,
    normal: vec3f,
    tangent: vec4f,
    uv: vec2f,
    second_uv: vec2f,
    color: vec4f,
}

fn morph_offset(at: u32) -> vec3f {
    return vec3f(morph_offsets[at], morph_offsets[at + 1u], morph_offsets[at + 2u]);
}

fn fw_morph_weight(pose: u32, joints: u32, shape: u32) -> f32 {
    return poses[pose + 3u + 3u * joints + shape / 4u][shape % 4u];
}

fn morphed(rest: Vertex, first_offset: u32, pose: u32) -> Vertex {
    var v = rest;
    let counts = vec2u(vec2f(poses[pose].w, poses[pose + 1u].w));
    for (var shape = 0u; shape < counts.y; shape++) {
        let weight = fw_morph_weight(pose, counts.x, shape);
        // Of a face's dozens of targets, few are in use at once.
        if weight != 0.0 {
            let at = (first_offset & ~FW_MORPHS_PAINT) + 9u * shape;
            v.position += weight * morph_offset(at);
            if HAS_NORMALS { v.normal += weight * morph_offset(at + 3u); }
            if HAS_TANGENTS { v.tangent += vec4f(weight * morph_offset(at + 6u), 0.0); }
        }
    }
    return v;
}

// Morphs the coordinates and the colour. That is never done beforehand, since few meshes have any to do.
fn fw_repainted(rest: Vertex, first_offset: u32, pose: u32) -> Vertex {
    var v = rest;
    let counts = vec2u(vec2f(poses[pose].w, poses[pose + 1u].w));
    let targets = select(0u, counts.y, first_offset >= FW_MORPHS_PAINT);
    for (var shape = 0u; shape < targets; shape++) {
        let weight = fw_morph_weight(pose, counts.x, shape);
        if weight != 0.0 {
            let at = (first_offset & ~FW_MORPHS_PAINT) + 9u * targets + 8u * shape;
            if HAS_UVS { v.uv += weight * morph_offset(at).xy; }
            if HAS_SECOND_UVS { v.second_uv += weight * morph_offset(at + 2u).xy; }
            if HAS_COLORS { v.color += weight * vec4f(morph_offset(at + 4u), morph_offsets[at + 7u]); }
        }
    }
    v.color = clamp(v.color, min(rest.color, vec4f(0.0)), max(rest.color, vec4f(1.0)));
    return v;
}

fn weighted_joint(pose: u32, joint: u32, weight: f32) -> mat4x3f {
    let at = pose + 3u + 3u * joint;
    return unpack_affine(PackedAffine(poses[at] * weight, poses[at + 1u] * weight, poses[at + 2u] * weight));
}

struct Fw_Influences {
    joints: vec4u,
    weights: vec4f,
}

fn fw_weighted_joints(pose: u32, joints: vec4u, share: vec4f) -> mat4x3f {
    return weighted_joint(pose, joints.x, share.x) + weighted_joint(pose, joints.y, share.y)
        + weighted_joint(pose, joints.z, share.z) + weighted_joint(pose, joints.w, share.w);
}

fn skinned(rest: Vertex, first: Fw_Influences, more: Fw_Influences, pose: u32) -> Vertex {
    let of_more = select(0.0, dot(more.weights, vec4f(1.0)), FW_HAS_MORE_JOINTS);
    let total = dot(first.weights, vec4f(1.0)) + of_more;
    if poses[pose].w == 0.0 || total == 0.0 {
        return rest;
    }
    var blended = fw_weighted_joints(pose, first.joints, first.weights / total);
    if of_more > 0.0 { blended += fw_weighted_joints(pose, more.joints, more.weights / total); }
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
