// Frustum culling that feeds indirect draws.
//
// Survivors are packed by a prefix sum rather than an atomic counter, so they keep their order,
// and instances at equal depth do not flicker. One thread takes one cluster: up to 32 instances
// of one draw, in neighbouring slots. `test` counts them, and `pack` writes them out.

struct Cull {
    planes: array<vec4f, 6>,
    cluster_count: u32,
    mask: u32,
    is_shadow: u32,
    // Where the clusters' survivor masks start in `tally`.
    first_mask: u32,
}

struct Cluster {
    first_slot: u32,
    members: u32,
    draw: u32,
}

struct Draw {
    center: vec3f,
    index_count: u32,
    half_extents: vec3f,
    first_index: u32,
    first_cluster: u32,
    mask: u32,
    shadow_mask: u32,
    triangles: u32,
}

struct IndirectArgs {
    index_count: u32,
    instance_count: u32,
    first_index: u32,
    base_vertex: i32,
    first_instance: u32,
}

// `tally` holds the survivors of each 4096 clusters, then totals, then the survivors of each 64, then the masks.
// The totals are for reports: the survivors, plus one so that zero means that nothing was counted, and then
// their triangles in two words.
const TOTAL = 1021u;
const FIRST_BLOCK = 1024u;

@group(0) @binding(0) var<uniform> cull: Cull;
@group(0) @binding(1) var<storage> transforms: array<PackedAffine>;
@group(0) @binding(2) var<storage> clusters: array<Cluster>;
@group(0) @binding(3) var<storage> draws: array<Draw>;
@group(0) @binding(4) var<storage, read_write> tally: array<atomic<u32>>;
@group(0) @binding(5) var<storage, read_write> visible: array<u32>;
@group(0) @binding(6) var<storage, read_write> args: array<IndirectArgs>;

fn reaches(plane: vec4f, center: vec3f, half_extents: vec3f) -> bool {
    return dot(plane.xyz, center) + plane.w + dot(abs(plane.xyz), half_extents) >= 0.0;
}

@compute @workgroup_size(64)
fn test(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= cull.cluster_count {
        return;
    }
    let cluster = clusters[id.x];
    let draw = draws[cluster.draw];
    let planes = cull.planes;
    let is_seen = (select(draw.mask, draw.shadow_mask, cull.is_shadow != 0u) & cull.mask) != 0u;

    var survivors = 0u;
    for (var rest = select(0u, cluster.members, is_seen); rest != 0u; rest &= rest - 1u) {
        let bit = firstTrailingBit(rest);
        let m = unpack_affine(transforms[cluster.first_slot + bit]);
        let center = m * vec4f(draw.center, 1.0);
        let half = mat3x3f(abs(m[0]), abs(m[1]), abs(m[2])) * draw.half_extents;
        let inside = reaches(planes[0], center, half) & reaches(planes[1], center, half) & reaches(planes[2], center, half)
            & reaches(planes[3], center, half) & reaches(planes[4], center, half) & reaches(planes[5], center, half);
        survivors |= u32(inside) << bit;
    }
    atomicStore(&tally[cull.first_mask + id.x], survivors);
    if survivors != 0u {
        atomicAdd(&tally[id.x / 4096u], countOneBits(survivors));
        atomicAdd(&tally[FIRST_BLOCK + id.x / 64u], countOneBits(survivors));
        let triangles = countOneBits(survivors) * draw.triangles;
        if atomicAdd(&tally[TOTAL + 1u], triangles) > ~triangles {
            atomicAdd(&tally[TOTAL + 2u], 1u);
        }
    }
}

fn survivors_before(cluster: u32) -> u32 {
    var sum = 0u;
    for (var i = 0u; i < cluster / 4096u; i++) {
        sum += atomicLoad(&tally[i]);
    }
    for (var i = cluster / 4096u * 64u; i < cluster / 64u; i++) {
        sum += atomicLoad(&tally[FIRST_BLOCK + i]);
    }
    for (var i = cluster / 64u * 64u; i < cluster; i++) {
        sum += countOneBits(atomicLoad(&tally[cull.first_mask + i]));
    }
    return sum;
}

@compute @workgroup_size(64)
fn pack(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= cull.cluster_count {
        return;
    }
    let cluster = clusters[id.x];
    let survivors = atomicLoad(&tally[cull.first_mask + id.x]);
    let is_last = id.x + 1u == cull.cluster_count;
    let ends_draw = is_last || clusters[id.x + 1u].draw != cluster.draw;
    if survivors == 0u && !ends_draw {
        return;
    }
    var next = survivors_before(id.x);
    for (var rest = survivors; rest != 0u; rest &= rest - 1u) {
        visible[next] = cluster.first_slot + firstTrailingBit(rest);
        next++;
    }
    if ends_draw {
        let draw = draws[cluster.draw];
        let first = survivors_before(draw.first_cluster);
        args[cluster.draw] = IndirectArgs(draw.index_count, next - first, draw.first_index, 0, first);
    }
    if is_last {
        atomicStore(&tally[TOTAL], next + 1u);
    }
}
