// Culling that feeds indirect draws: by frustum, distance, level of detail and occlusion.
//
// Survivors are packed by a prefix sum rather than an atomic counter, so they keep their order,
// and instances at equal depth do not flicker. One thread takes one level of one cluster: up to 32
// instances of one bin, in neighbouring slots. `test` counts them, and `pack` writes them out.
// After a pre-pass, `occlude` comes first. It costs far more for each instance, so it splits a cluster among threads.

// The steps: all that is in the frustum, the occluders among that, or all that their depth does not hide.
const CULL_ALL = 0u;
const CULL_EARLY = 1u;
const CULL_LATE = 2u;

const CASTS_SHADOW = 1u;
const CAN_OCCLUDE = 2u;
const CAN_BE_HIDDEN = 4u;

// Shares of the screen are summed in whole numbers of this fraction.
const COVER_UNIT = 65536.0;

struct Cluster {
    first_slot: u32,
    members: u32,
    // The finest level's.
    draw: u32,
}

struct Draw {
    center: vec3f,
    index_count: u32,
    half_extents: vec3f,
    first_index: u32,
    // Of its indirect arguments.
    position: u32,
    mask: u32,
    flags: u32,
    triangles: u32,
    // The next level's draw, and the size on screen below which that takes over: zero if there is none.
    coarser: u32,
    coarser_below: f32,
    draw_distance: f32,
    // Negative if the mesh cannot be posed.
    pose_margin: f32,
}

struct IndirectArgs {
    index_count: atomic<u32>,
    instance_count: atomic<u32>,
    first_index: atomic<u32>,
    base_vertex: i32,
    first_instance: atomic<u32>,
}

@group(0) @binding(2) var<storage, read_write> visible: array<u32>;
@group(0) @binding(3) var<storage, read_write> args: array<IndirectArgs>;
@group(0) @binding(4) var<storage> clusters: array<Cluster>;
@group(0) @binding(5) var<storage> draws: array<Draw>;
// These are the vertex stage's.
@group(0) @binding(6) var<storage> transforms: array<PackedAffine>;
@group(0) @binding(7) var<storage> details: array<Fw_Details>;
@group(0) @binding(8) var<storage> poses: array<vec4f>;

// One thread's work.
struct Level {
    draw: Draw,
    // The size on screen from which a finer level is drawn, or zero for the finest.
    below: f32,
    members: u32,
}

fn level_of(thread: u32, cluster: Cluster) -> Level {
    var level = Level(draws[cluster.draw], 0.0, cluster.members);
    for (var finer = thread / cull.cluster_count; finer > 0u; finer--) {
        let below = level.draw.coarser_below;
        level = Level(draws[level.draw.coarser], below, select(0u, level.members, below > 0.0));
    }
    return level;
}

// An instance's bounds in the world.
struct Bounds {
    center: vec3f,
    // From the centre to the middles of three faces.
    axes: mat3x3f,
    // Of the box around it that follows the world's axes.
    half_extents: vec3f,
    // At rest, so that a pose does not change its level of detail.
    radius: f32,
}

fn bounds_of(slot: u32, draw: Draw) -> Bounds {
    var center = draw.center;
    var half = draw.half_extents;
    let m = unpack_affine(transforms[slot]);
    let radius = sqrt(dot(vec3f(dot(m[0], m[0]), dot(m[1], m[1]), dot(m[2], m[2])), half * half));
    if draw.pose_margin >= 0.0 {
        let pose = details[slot].pose;
        if pose != 0u {
            center = poses[pose].xyz;
            half = poses[pose + 1u].xyz + draw.pose_margin;
        }
    }
    let axes = mat3x3f(m[0] * half.x, m[1] * half.y, m[2] * half.z);
    return Bounds(m * vec4f(center, 1.0), axes, abs(axes[0]) + abs(axes[1]) + abs(axes[2]), radius);
}

fn reaches(plane: vec4f, bounds: Bounds) -> bool {
    return dot(plane.xyz, bounds.center) + plane.w + dot(abs(plane.xyz), bounds.half_extents) >= 0.0;
}

fn is_in_frustum(bounds: Bounds) -> bool {
    let planes = cull.planes;
    return reaches(planes[0], bounds) & reaches(planes[1], bounds) & reaches(planes[2], bounds)
        & reaches(planes[3], bounds) & reaches(planes[4], bounds) & reaches(planes[5], bounds);
}

fn suits(level: Level, bounds: Bounds) -> bool {
    let metres = distance(bounds.center, cull.viewer);
    let half_height = cull.half_height + cull.half_height_per_metre * metres;
    return (metres <= level.draw.draw_distance) & !(bounds.radius < level.draw.coarser_below * half_height)
        & ((level.below == 0.0) | (bounds.radius < level.below * half_height));
}

// Roughly what share of the screen a box covers.
fn cover_of(bounds: Bounds) -> f32 {
    let half = bounds.half_extents;
    let offset = abs(bounds.center - cull.viewer);
    let gap = max(offset - half, vec3f(0.0));
    let is_orthographic = cull.half_height_per_metre == 0.0;
    let direction = select(offset / max(length(offset), 1e-9), abs(cull.forward), is_orthographic);
    let area = 4.0 * dot(direction, half.yzx * half.zxy);
    return min(cull.screens_per_area * area / select(max(dot(gap, gap), 1e-9), 1.0, is_orthographic), 1.0);
}

// Whether the pre-pass left something nearer at every sample that the box could touch.
fn is_hidden(bounds: Bounds) -> bool {
    let clip = cull.clip_from_world;
    let center = clip * vec4f(bounds.center, 1.0);
    let axes = mat3x4f(clip[0], clip[1], clip[2]) * bounds.axes;
    // The vertex stage rounds in its own way, and by more the farther it is from the origin.
    let error = 1e-6 * (mat3x4f(abs(clip[0]), abs(clip[1]), abs(clip[2])) * (abs(bounds.center) + bounds.half_extents) + abs(clip[3]));
    var low = vec2f(1.0);
    var high = vec2f(-1.0);
    var nearest = 0.0;
    var is_past_near_plane = true;
    for (var index = 0u; index < 8u; index++) {
        let corner = center + axes * (vec3f(vec3u(index, index >> 1u, index >> 2u) & vec3u(1u)) * 2.0 - 1.0);
        let w = corner.w - error.w;
        is_past_near_plane &= corner.z + error.z < w;
        let point = corner.xy / w;
        let blur = (error.xy + 2.0 * abs(point) * error.w) / w;
        low = min(low, point - blur);
        high = max(high, point + blur);
        nearest = max(nearest, (corner.z + error.z) / w);
    }
    if !is_past_near_plane {
        return false;
    }

    // With a pixel to spare, for points and lines.
    let half_size = vec2f(cull.size) / 2.0;
    let last = vec2f(cull.size - 1u);
    var first_texel = vec2u(clamp(vec2f(1.0 + low.x, 1.0 - high.y) * half_size - 1.0, vec2f(0.0), last)) / PYRAMID_TILE;
    var last_texel = vec2u(clamp(vec2f(1.0 + high.x, 1.0 - low.y) * half_size + 1.0, vec2f(0.0), last)) / PYRAMID_TILE;
    var size = first_level_size();
    var start = cull.first_texel;
    while any(last_texel > first_texel + 7u) {
        start += size.x * size.y;
        size = (size + 1u) / 2u;
        first_texel /= 2u;
        last_texel /= 2u;
    }
    // The margin is for the rasteriser's interpolation.
    let limit = farness(nearest * 1.0001);
    for (var y = first_texel.y; y <= last_texel.y; y++) {
        for (var x = first_texel.x; x <= last_texel.x; x++) {
            let farthest = atomicLoad(&tally[start + y * size.x + x]);
            if farthest == 0u || farthest >= limit {
                return false;
            }
        }
    }
    return true;
}

@compute @workgroup_size(64)
fn occlude(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= cull.thread_count {
        return;
    }
    let mask = cull.first_mask + 2u * id.x + 1u;
    let share = insertBits(0u, ~0u, id.y * cull.members_per_thread, cull.members_per_thread);
    for (var rest = atomicLoad(&tally[mask]) & share; rest != 0u; rest &= rest - 1u) {
        let bit = firstTrailingBit(rest);
        let cluster = clusters[id.x % cull.cluster_count];
        if !is_hidden(bounds_of(cluster.first_slot + bit, level_of(id.x, cluster).draw)) {
            atomicAnd(&tally[mask], ~(1u << bit));
        }
    }
}

// The statistics are only a hint, so they may stop counting before they overflow.
fn add_to_stats(word: u32, amount: f32) {
    if atomicLoad(&tally[TOTAL + word]) < 0x40000000u {
        atomicAdd(&tally[TOTAL + word], u32(min(amount + 0.5, 1e7)));
    }
}

@compute @workgroup_size(64)
fn test(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= cull.thread_count {
        return;
    }
    // Every draw starts out empty, gaps too. `pack` fills in those that have survivors.
    for (var position = id.x; position < cull.position_count; position += cull.thread_count) {
        atomicStore(&args[position].index_count, 0u);
        atomicStore(&args[position].instance_count, 0u);
        atomicStore(&args[position].first_index, 0u);
        atomicStore(&args[position].first_instance, cull.last_instance);
    }
    let cluster = clusters[id.x % cull.cluster_count];
    let level = level_of(id.x, cluster);
    let draw = level.draw;
    let is_seen = (draw.mask & cull.mask) != 0u && (cull.is_shadow == 0u || (draw.flags & CASTS_SHADOW) != 0u);

    var in_frustum = 0u;
    var occluders = 0u;
    var cover = vec2f(0.0);
    for (var rest = select(0u, level.members, is_seen); rest != 0u; rest &= rest - 1u) {
        let bit = firstTrailingBit(rest);
        let bounds = bounds_of(cluster.first_slot + bit, draw);
        if is_in_frustum(bounds) & suits(level, bounds) {
            let share = cover_of(bounds);
            let is_occluder = (draw.flags & CAN_OCCLUDE) != 0u && f32(draw.triangles) <= share * cull.triangles_per_screen;
            in_frustum |= 1u << bit;
            occluders |= u32(is_occluder) << bit;
            cover += vec2f(share, select(0.0, share, is_occluder));
        }
    }

    let masks = cull.first_mask + 2u * id.x;
    let hidden = atomicLoad(&tally[masks + 1u]);
    // No `if`, `&&` or `||` may turn on the step alone. Where a uniform's value cuts off half of a shader, lavapipe 22
    // compiles the rest again for every dispatch, and never frees it.
    let is_early = cull.step == CULL_EARLY;
    let survivors = select(in_frustum, occluders, is_early) & ~select(hidden, 0u, cull.step == CULL_ALL);
    atomicStore(&tally[masks], survivors);
    // The early step leaves all that could be hidden, and `occlude` takes away what is not.
    atomicStore(&tally[masks + 1u], select(hidden, select(0u, in_frustum, (draw.flags & CAN_BE_HIDDEN) != 0u), is_early));

    if (in_frustum != 0u) & (cull.screens_per_area > 0.0) & !is_early {
        add_to_stats(3u, cover.x * COVER_UNIT);
        add_to_stats(4u, cover.y * COVER_UNIT);
        add_to_stats(5u, f32(countOneBits(in_frustum)) * f32(draw.triangles));
        add_to_stats(6u, f32(countOneBits(in_frustum)));
    }
    if survivors != 0u {
        atomicAdd(&tally[id.x / 4096u], countOneBits(survivors));
        atomicAdd(&tally[FIRST_BLOCK + id.x / 64u], countOneBits(survivors));
        let triangles = countOneBits(survivors) * draw.triangles;
        if atomicAdd(&tally[TOTAL + 1u], triangles) > ~triangles {
            atomicAdd(&tally[TOTAL + 2u], 1u);
        }
    }
}

fn survivors_before(thread: u32) -> u32 {
    var sum = 0u;
    for (var i = 0u; i < thread / 4096u; i++) {
        sum += atomicLoad(&tally[i]);
    }
    for (var i = thread / 4096u * 64u; i < thread / 64u; i++) {
        sum += atomicLoad(&tally[FIRST_BLOCK + i]);
    }
    for (var i = thread / 64u * 64u; i < thread; i++) {
        sum += countOneBits(atomicLoad(&tally[cull.first_mask + 2u * i]));
    }
    return sum;
}

@compute @workgroup_size(64)
fn pack(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= cull.thread_count {
        return;
    }
    let survivors = atomicLoad(&tally[cull.first_mask + 2u * id.x]);
    let is_last = id.x + 1u == cull.thread_count;
    if survivors == 0u && !is_last {
        return;
    }
    let cluster = clusters[id.x % cull.cluster_count];
    var next = survivors_before(id.x);
    if survivors != 0u {
        let draw = level_of(id.x, cluster).draw;
        atomicStore(&args[draw.position].index_count, draw.index_count);
        atomicStore(&args[draw.position].first_index, draw.first_index);
        atomicAdd(&args[draw.position].instance_count, countOneBits(survivors));
        atomicMin(&args[draw.position].first_instance, next);
    }
    for (var rest = survivors; rest != 0u; rest &= rest - 1u) {
        visible[next] = cluster.first_slot + firstTrailingBit(rest);
        next++;
    }
    if is_last {
        atomicStore(&tally[TOTAL], next + 1u);
    }
}
