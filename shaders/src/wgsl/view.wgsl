// Bind group 0 of everything that is drawn in a view.
//
// A *place* is a position that counts from the view's anchor, a point near the camera. Far from the origin it keeps the
// precision that a position in the world has lost.

struct Eye {
    clip_from_world: mat4x4f,
    clip_from_anchor: mat4x4f,
    place: vec4f,
    position: vec3f,
}

// The shadow maps of a directional light, for one camera.
struct Fw_Cascades {
    to_light: vec3f,
    count: f32,
    first_layer: f32,
    // In texels. A cascade may fill only a corner of its layer.
    side: f32,
    // How far from the camera all shadows end, and one over the length of that fade.
    end: f32,
    fade: f32,
    // For each cascade: how far from the camera it ends, one over the length of its fade, and the
    // side of its texels, in metres.
    ends: vec4f,
    fades: vec4f,
    texels: vec4f,
}

// How a view's lights, or its decals, are found.
struct Fw_Clusters {
    // From a point's place to its column, row and slice. The length of a slab's summary, and of all of it.
    origin: vec3f,
    summary_words: u32,
    scale: vec3f,
    slab_words: u32,
    // Where this view's part of `lights` and of `light_grid` starts.
    first_row: u32,
    first_slab: u32,
    // Where the layers that each one reaches start in `light_grid`. Zero if they all reach all.
    first_receivers: u32,
    count: u32,
}

// The sun or the moon in the sky.
struct Fw_Disc {
    direction: vec3f,
    radius: f32,
    // Exposed.
    radiance: vec3f,
}

struct View {
    // Index it with `eye_of(builtins)`.
    eyes: array<Eye, 2>,
    // The way that the camera looks.
    forward: vec3f,
    is_orthographic: u32,
    // The direction of the sky at the viewport's centre, and how it changes towards the edges.
    sky_center: vec3f,
    exposure: f32,
    sky_right: vec3f,
    mask: u32,
    sky_up: vec3f,
    environment_top_level: f32,
    // Premultiplied.
    background: vec4f,
    // The columns of a 2x2 matrix, and then an offset.
    clip_from_sprites: vec4f,
    sprite_offset: vec2f,
    viewport_size: vec2f,
    // The first directional light. Its colour, like `environment_scale`, includes the exposure.
    to_sun: vec3f,
    shadow_uv_per_texel: f32,
    sun_color: vec3f,
    // The brightness from which light rolls off towards white.
    shoulder: f32,
    // Cosine and sine.
    environment_rotation: vec2f,
    environment_scale: f32,
    // Zero without ambient occlusion.
    occlusion_strength: f32,
    // The axes of the clusters.
    grid_right: vec3f,
    // Unless it is zero, meshes draw this and their normals in place of ids.
    pick_tag: u32,
    grid_up: vec3f,
    // The mean exposed radiance at `reflection_center`.
    local_brightness: f32,
    lights: Fw_Clusters,
    decals: Fw_Clusters,
    // The sun's shadow maps, and the rows of the projection into each.
    cascades: Fw_Cascades,
    shadow_from_anchor: array<mat3x4f, 4>,
    // In the world.
    anchor: vec3f,
    occlusion_radius: f32,
    // The anchor in the fixed coordinates of instances.
    fixed_anchor: vec3f,
    // How many times a metre of fog halves light, or zero. That holds at a height which counts from the anchor, and is
    // itself halved `fog_thinning` times in each metre above.
    fog_density: f32,
    fog_color: vec4f,
    fog_start: f32,
    fog_height: f32,
    fog_thinning: f32,
    // The layers of what the first directional light shines on.
    sun_receivers: u32,
    // The size of a texel of `specular_albedo`.
    table_texel: vec2f,
    // How much of its light the fog near the camera lacks, since that is indoors.
    fog_shade: f32,
    // Exposes the texels of bounced light. Zero without any.
    bounce_scale: f32,
    // What fog gives off besides its colour, when it is seen towards the first disc. W is 1 under an atmosphere.
    fog_glow: vec4f,
    discs: array<Fw_Disc, 2>,
    // The place of each grid's first probe, and one over its spacing.
    probe_grids: array<vec4f, 5>,
    // How far the box that reflections lie on reaches along its axes, and the other way. The Ws are the cosine and the sine
    // of its turn.
    room: array<vec4f, 2>,
    // The place that reflections were seen from.
    reflection_center: vec3f,
}

@group(0) @binding(0) var<uniform> view: View;
@group(0) @binding(3) var environment_sampler: sampler;

// Metres in front of the camera.
fn view_depth(world_position: vec3f) -> f32 {
    return dot(world_position - view.eyes[0].position, view.forward);
}

fn fw_depth_at(place: vec3f) -> f32 {
    return dot(place - view.eyes[0].place.xyz, view.forward);
}

// Where a place is in the viewport, from (0, 0) at its top left to (1, 1).
fn fw_screen_uv(place: vec3f) -> vec2f {
    let clip = view.eyes[0].clip_from_anchor * vec4f(place, 1.0);
    return clip.xy / max(clip.w, 1e-6) * vec2f(0.5, -0.5) + 0.5;
}

// A direction in the world, as the turned environment sees it.
fn environment_direction(world: vec3f) -> vec3f {
    let turn = view.environment_rotation;
    return vec3f(turn.x * world.x - turn.y * world.z, world.y, turn.y * world.x + turn.x * world.z);
}

fn fw_brightest(color: vec3f) -> f32 {
    return max(max(color.r, color.g), color.b);
}

// Leaves light under the view's shoulder as it is, and fits the rest under white. It keeps its hue, and pales as it grows.
fn fw_rolled_off(light: vec3f) -> vec3f {
    let room = 1.0 - view.shoulder;
    let peak = max(max(max(light.r, light.g), light.b), 1e-6);
    let excess = max(peak - view.shoulder, 0.0);
    let lost = excess * excess / max(excess + room, 1e-6);
    // Subtracting `lost` from a great peak would leave only rounding.
    let fitted = min(peak, view.shoulder) + room * excess / max(excess + room, 1e-6);
    return select(light, mix(vec3f(fitted), light * (fitted / peak), 1.0 / (1.0 + 0.15 * lost)), room > 0.0);
}
