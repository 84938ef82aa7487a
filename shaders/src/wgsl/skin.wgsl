// Deforms vertices ahead of the passes that draw them, and leaves them in the table of poses.

const HAS_NORMALS = true;
const HAS_TANGENTS = true;
const HAS_UVS = false;
const HAS_SECOND_UVS = false;
const HAS_COLORS = false;
const FW_HAS_MORE_JOINTS = true;

struct SkinJob {
    // The vertices of this workgroup.
    start: u32,
    end: u32,
    pose: u32,
    // The mesh's, and where that goes.
    first_vertex: u32,
    first_row: u32,
    rows_per_vertex: u32,
    // In words: from one vertex's attributes to the next, and where vertex 0 has each. Zero if it has none.
    stride: u32,
    normal: u32,
    tangent: u32,
    // The weights of each follow it.
    joints: u32,
    more_joints: u32,
    morphs: u32,
}

@group(0) @binding(0) var<storage> jobs: array<SkinJob>;
@group(0) @binding(1) var<storage, read_write> poses: array<vec4f>;
@group(0) @binding(2) var<storage> morph_offsets: array<f32>;
@group(0) @binding(3) var<storage> words: array<u32>;

fn three_floats(at: u32) -> vec3f {
    return bitcast<vec3f>(vec3u(words[at], words[at + 1u], words[at + 2u]));
}

fn four_floats(at: u32) -> vec4f {
    return vec4f(three_floats(at), bitcast<f32>(words[at + 3u]));
}

fn influences_at(at: u32) -> Fw_Influences {
    let pairs = vec2u(words[at], words[at + 1u]);
    return Fw_Influences((pairs.xxyy >> vec4u(0u, 16u, 0u, 16u)) & vec4u(0xffffu), four_floats(at + 2u));
}

@compute @workgroup_size(64)
fn skin(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let job = jobs[group.x];
    for (var index = job.start + lane; index < job.end; index += 64u) {
        let at = index * job.stride;
        var v = Vertex(three_floats(3u * index), vec3f(0.0), vec4f(0.0), vec2f(0.0), vec2f(0.0), vec4f(1.0));
        if job.normal != 0u { v.normal = three_floats(at + job.normal); }
        if job.tangent != 0u { v.tangent = four_floats(at + job.tangent); }
        if job.morphs != 0u { v = morphed(v, words[at + job.morphs], job.pose); }
        if job.joints != 0u {
            var more = Fw_Influences();
            if job.more_joints != 0u { more = influences_at(at + job.more_joints); }
            v = skinned(v, influences_at(at + job.joints), more, job.pose);
        }

        let row = job.first_row + (index - job.first_vertex) * job.rows_per_vertex;
        poses[row] = vec4f(v.position, 1.0);
        if job.normal != 0u { poses[row + 1u] = vec4f(v.normal, 0.0); }
        if job.tangent != 0u { poses[row + job.rows_per_vertex - 1u] = v.tangent; }
        if index == job.first_vertex {
            poses[job.pose + 2u] = vec4f(poses[2].xy, f32(job.first_row), f32(job.first_vertex));
        }
    }
}
