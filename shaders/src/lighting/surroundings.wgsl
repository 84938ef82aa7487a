// The light that arrives from all around: the environment's, and with bounced light what walls make of it.
//
// The solver's `atlas` module describes the rows of the texture that follow the table.

@group(0) @binding(4) var environment_cube: texture_cube<f32>;
// In its corner, by the view's cosine and roughness: the scale and the bias that the specular lobe applies to F0.
// Bounced light lies under that, since a stage has no binding to spare.
@group(0) @binding(5) var specular_albedo: texture_2d<f32>;

const FW_GRID_SIZE = vec3i(22, 16, 22);
const FW_TABLE_ROWS = 32;
const FW_BLOCK_ROWS = 110;
const FW_BURIED = 60000.0;
const FW_REFLECTION_SIDE = 193.0;

// What `fw_look_around` has found.
struct Fw_Around {
    place: vec3f,
    // Exposed, and without the sky's own.
    light: vec3f,
    // The share of the sky's light that arrives.
    sky: f32,
    // Both together, for the normal.
    total: vec3f,
    // How far the reflection map holds here.
    trust: f32,
}

var<private> fw_around: Fw_Around;

fn fw_sky_light(direction: vec3f, roughness: f32) -> vec3f {
    let level = roughness * view.environment_top_level;
    return textureSampleLevel(environment_cube, environment_sampler, environment_direction(direction), level).rgb;
}

// With bounced light it is exposed. Without, it is still to be multiplied by `view.environment_scale`.
fn fw_blurred_environment(direction: vec3f, roughness: f32) -> vec3f {
    let sky = fw_sky_light(direction, roughness);
    if FW_HAS_BOUNCE { return sky * (view.environment_scale * fw_around.sky) + fw_around.light; }
    return sky;
}

// Where a place is among a grid's probes, with the grid's number in W, if it is there. Otherwise `coarser`.
fn fw_cell_in(grid: u32, place: vec3f, bias: vec3f, coarser: vec4f) -> vec4f {
    let cell = (place - view.probe_grids[grid].xyz) * view.probe_grids[grid].w + bias;
    return select(coarser, vec4f(cell, f32(grid)), all(cell >= vec3f(0.0)) && all(cell < vec3f(FW_GRID_SIZE - 1)));
}

fn fw_probe_texel(probe: vec2i, block: i32) -> vec4f {
    return textureLoad(specular_albedo, probe + vec2i(0, block * FW_BLOCK_ROWS), 0);
}

// Blends the eight probes around a place, as far as they see it. `face_normal` is zero in the air.
fn fw_look_around(place: vec3f, face_normal: vec3f, normal: vec3f, to_eye: vec3f) {
    let open = fw_sky_light(normal, 1.0) * view.environment_scale;
    fw_around = Fw_Around(place, vec3f(0.0), 1.0, open, 0.0);
    // A step towards the eye passes through no wall, and leaves a corner. Multisampling may have overshot that by a pixel.
    let pixel = distance(place, view.eyes[0].place.xyz) / view.viewport_size.y;
    let overshoot = 1.5 * pixel / clamp(dot(face_normal, to_eye), 0.1, 0.5);
    let stepped = place + to_eye * min(overshoot, 1.0 / view.probe_grids[0].w);
    let bias = 0.1 * face_normal + 0.02 * to_eye;
    var cell = fw_cell_in(3u, stepped, bias, fw_cell_in(4u, stepped, bias, vec4f(-1.0)));
    cell = fw_cell_in(0u, stepped, bias, fw_cell_in(1u, stepped, bias, fw_cell_in(2u, stepped, bias, cell)));
    if view.bounce_scale == 0.0 || cell.w < 0.0 {
        return;
    }
    let faces = vec3i(3, 5, 7) + vec3i(normal < vec3f(0.0));
    let shares = normal * normal;
    var sum = vec4f(0.0);
    var total = 0.0;
    var seen = 0.0;
    var corner = 0;
    // A software device would run the body of a `for` once more.
    loop {
        let node = vec3i(cell.xyz) + ((vec3i(corner) >> vec3u(0u, 1u, 2u)) & vec3i(1));
        let probe = vec2i(node.x + node.y * FW_GRID_SIZE.x, FW_TABLE_ROWS + node.z + i32(cell.w) * FW_GRID_SIZE.z);
        let offset = cell.xyz - vec3f(node);
        let x = fw_probe_texel(probe, 0);
        let y = fw_probe_texel(probe, 1);
        let z = fw_probe_texel(probe, 2);
        let rooms = (1.0 - x * offset.x - y * offset.y - z * offset.z) * inverseSqrt(x * x + y * y + z * z + 1e-6);
        let room = select(min(min(rooms.x, rooms.y), min(rooms.z, rooms.w)), -3.0, x.x == FW_BURIED);
        let near = max(1.0 - abs(offset), vec3f(1e-4));
        let nearness = near.x * near.y * near.z * clamp(0.6 - 4.0 * dot(face_normal, offset), 1e-4, 1.0);
        // Where none sees the place, those that it is least hidden from stand in.
        let weight = nearness * (saturate(4.0 * room) + exp2(8.0 * min(room, 0.0) - 36.0));
        sum += weight * (shares.x * fw_probe_texel(probe, faces.x) + shares.y * fw_probe_texel(probe, faces.y)
            + shares.z * fw_probe_texel(probe, faces.z));
        total += weight;
        seen = max(seen, room);
        continuing {
            corner++;
            break if corner == 8;
        }
    }
    let light = sum.rgb / total * view.bounce_scale;
    let sky = sum.a / total;
    let brightness = dot(light + open * sky, vec3f(1.0 / 3.0));
    let ratio = (brightness + 1e-12) / (view.local_brightness + 1e-12);
    // Those may be outside the building, so they give no more light than there is near the camera.
    let kept = mix(min(3.0 / ratio, 1.0), 1.0, saturate(100.0 * seen));
    // A place that is far off, well outside their box, or far brighter or darker, is not the one that reflections show.
    let start = fw_in_room(place - view.reflection_center) * view.probe_grids[0].w;
    let outside = fw_brightest(max(start - view.room[0].xyz * view.probe_grids[0].w, -start - view.room[1].xyz * view.probe_grids[0].w));
    let trust = saturate(min(min(2.0 - length(start) / 40.0, 1.5 - outside / 4.0), 2.5 - 0.5 * abs(log2(ratio * kept))));
    fw_around = Fw_Around(place, light * kept, sky * kept, (light + open * sky) * kept, trust);
}

// Samples one level of the reflections at a point of the octahedral map, from (0, 0) to (1, 1).
fn fw_reflection_level(at: vec2f, level: f32) -> vec4f {
    let gaps = (FW_REFLECTION_SIDE - 1.0) * exp2(-level);
    let corner = select(vec2f(FW_REFLECTION_SIDE, FW_REFLECTION_SIDE - 2.0 - 2.0 * gaps + level), vec2f(0.0), level == 0.0);
    let texel = corner + vec2f(0.5, 0.5 + f32(FW_TABLE_ROWS + 9 * FW_BLOCK_ROWS)) + at * gaps;
    return textureSampleLevel(specular_albedo, environment_sampler, texel * view.table_texel, 0.0);
}

// Along the axes of the room's box.
fn fw_in_room(vector: vec3f) -> vec3f {
    let turn = vec2f(view.room[0].w, view.room[1].w);
    return vec3f(dot(vector.xz, turn), vector.y, vector.z * turn.x - vector.x * turn.y);
}

// What arrives from a direction, exposed.
fn fw_reflected_place(direction: vec3f, roughness: f32) -> vec3f {
    let sky = fw_sky_light(direction, roughness) * view.environment_scale;
    let blurred = sky * fw_around.sky + fw_around.light;
    let trust = fw_around.trust * saturate((0.6 - roughness) / 0.25);
    if trust == 0.0 {
        return blurred;
    }
    let start = fw_around.place - view.reflection_center;
    let ray = fw_in_room(direction);
    let ahead = select(view.room[1].xyz + fw_in_room(start), view.room[0].xyz - fw_in_room(start), ray > vec3f(0.0));
    let lengths = ahead / max(abs(ray), vec3f(1e-9));
    let met = start + direction * max(min(min(lengths.x, lengths.y), lengths.z), 0.0);
    let on = met / max(dot(abs(met), vec3f(1.0)), 1e-9);
    let at = 0.5 + 0.5 * (on.xz - select(vec2f(-1.0), vec2f(1.0), on.xz >= vec2f(0.0)) * min(on.y, 0.0));
    let level = clamp(log2(max(100.0 * roughness * roughness, 1e-3)), 0.0, 3.999);
    let seen = mix(fw_reflection_level(at, floor(level)), fw_reflection_level(at, floor(level) + 1.0), fract(level));
    return mix(blurred, seen.rgb * view.bounce_scale + sky * seen.a, trust);
}
