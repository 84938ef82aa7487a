// What culling knows of one view, and where it keeps its sums.

struct Cull {
    planes: array<vec4f, 6>,
    clip_from_world: mat4x4f,
    // The camera that levels of detail are chosen for, and half the height of what it sees.
    viewer: vec3f,
    half_height: f32,
    forward: vec3f,
    half_height_per_metre: f32,
    // The pixels of the depth buffer that the pre-pass drew in.
    origin: vec2u,
    size: vec2u,
    cluster_count: u32,
    thread_count: u32,
    position_count: u32,
    last_instance: u32,
    mask: u32,
    is_shadow: u32,
    step: u32,
    // Where two parts of `tally` start.
    first_mask: u32,
    first_texel: u32,
    // As in `StatsEstimator`.
    screens_per_area: f32,
    triangles_per_screen: f32,
    // How many of a cluster's 32 places one thread of `occlude` takes.
    members_per_thread: u32,
}

// `tally` holds, in turn:
// - the survivors of each 4096 threads,
// - the totals, laid out as `GpuTotals`,
// - the survivors of each 64 threads,
// - two masks for each thread: its survivors, and those that were hidden when it last looked,
// - the levels of the depth pyramid.
const TOTAL = 1016u;
const FIRST_BLOCK = 1024u;

// A texel of the pyramid's first level covers this many pixels each way, and each level has half as many texels.
const PYRAMID_TILE = 4u;

@group(0) @binding(0) var<uniform> cull: Cull;
@group(0) @binding(1) var<storage, read_write> tally: array<atomic<u32>>;

// Depth as the pyramid holds it. Farther is greater, and no depth is zero, which is left for "unknown".
fn farness(depth: f32) -> u32 {
    return ~bitcast<u32>(abs(depth));
}

fn first_level_size() -> vec2u {
    return (cull.size + PYRAMID_TILE - 1u) / PYRAMID_TILE;
}
