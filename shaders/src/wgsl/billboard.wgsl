// Quads that face the camera. Constants in capitals come from `BillboardShader`.

// One draw. An instance is `per_instance` quads.
struct QuadRun {
    // The set's, as a place.
    origin: vec3f,
    softness: f32,
    frames: vec2f,
    // Among the set's quads, or if they are sorted, in `order`.
    first: u32,
    end: u32,
    per_instance: u32,
    is_sorted: u32,
    is_upright: u32,
    has_texture: u32,
    layers: u32,
}

// Plain numbers, since a vector would be aligned.
struct Quad {
    position: array<f32, 3>,
    size: array<f32, 2>,
    rotation: f32,
    frame: f32,
    color: array<f32, 4>,
}

struct Corner {
    @builtin(position) position: vec4f,
    // Within the frame.
    @location(0) uv: vec2f,
    @location(1) @interpolate(flat, either) color: vec4f,
    // The column and row of its frame and of the next, packed, and how far it has faded into that. Then the eye.
    @location(2) @interpolate(flat, either) frames_and_eye: vec4u,
    @location(3) place: vec3f,
}

@group(1) @binding(0) var<storage> order: array<u32>;
@group(2) @binding(0) var<storage> quads: array<Quad>;
@group(2) @binding(1) var sheet: texture_2d<f32>;
@group(2) @binding(2) var sheet_sampler: sampler;

fn has_texture() -> bool {
    return HAS_TEXTURE && (!IS_GENERAL || immediates.has_texture != 0u);
}

fn cell_of(frame: u32) -> u32 {
    let grid = vec2u(immediates.frames);
    return (frame % grid.x) | ((frame / grid.x % grid.y) << 16u);
}

@vertex
fn vertex(builtins: Builtins) -> Corner {
    var index = immediates.first + builtins.instance * immediates.per_instance + builtins.vertex / 4u;
    if index >= immediates.end {
        return Corner(vec4f(2.0, 2.0, 2.0, 1.0), vec2f(), vec4f(), vec4u(), vec3f());
    }
    if immediates.is_sorted != 0u { index = order[index]; }
    let quad = quads[index];

    let uv = vec2f(f32(builtins.vertex & 1u), f32((builtins.vertex >> 1u) & 1u));
    let offset = (uv - 0.5) * vec2f(quad.size[0], -quad.size[1]);
    let turn = vec2f(cos(quad.rotation), sin(quad.rotation));
    var right = normalize(view.sky_right);
    var up = normalize(view.sky_up);
    if immediates.is_upright != 0u {
        // Seen from straight above, the camera's own right is level.
        let level = cross(view.forward, vec3f(0.0, 1.0, 0.0));
        right = select(right, normalize(level), dot(level, level) > 1e-8);
        up = vec3f(0.0, 1.0, 0.0);
    }
    let center = immediates.origin + vec3f(quad.position[0], quad.position[1], quad.position[2]);
    let place = center + right * dot(offset, turn) + up * dot(offset, vec2f(-turn.y, turn.x));

    let eye = eye_of(builtins);
    var frames = vec3u();
    if HAS_FRAMES {
        let count = immediates.frames.x * immediates.frames.y;
        let frame = max(quad.frame - count * floor(quad.frame / count), 0.0);
        frames = vec3u(cell_of(u32(frame)), cell_of(u32(frame) + 1u), bitcast<u32>(fract(frame)));
    }
    let clip = view.eyes[eye].clip_from_anchor * vec4f(place, 1.0);
    let color = vec4f(quad.color[0], quad.color[1], quad.color[2], quad.color[3]);
    return Corner(clip, uv, color, vec4u(frames, eye), place);
}

// The coarsest mipmap that may be read, at most `level`, and how far from a frame's edge its filter starts to reach the next.
fn level_and_margin(level: f32) -> vec3f {
    let size = vec2f(textureDimensions(sheet)) / immediates.frames;
    // Up to this level, no texel lies across the edge of a frame.
    let aligned = select(0.0, f32(countTrailingZeros(u32(size.x) | u32(size.y))), all(fract(size) == vec2f(0.0)));
    let usable = clamp(level, 0.0, max(aligned, floor(log2(min(size.x, size.y) / 5.0))));
    let texels = select(2.5, 0.5, usable <= aligned) * exp2(ceil(usable));
    return vec3f(usable, min(texels / size, vec2f(0.5)));
}

fn frame_texel(cell: u32, uv: vec2f, level: f32) -> vec4f {
    let within = vec2f(vec2u(cell & 0xffffu, cell >> 16u)) + uv;
    return textureSampleLevel(sheet, sheet_sampler, within / immediates.frames, level);
}

// The filter stays within the frame.
fn texel_at(in: Corner) -> vec4f {
    let size = vec2f(textureDimensions(sheet)) / immediates.frames;
    if !HAS_FRAMES || (IS_GENERAL && all(immediates.frames == vec2f(1.0))) {
        return textureSample(sheet, sheet_sampler, clamp(in.uv, 0.5 / size, 1.0 - 0.5 / size));
    }
    let filtering = level_and_margin(log2(max(max(length(dpdx(in.uv) * size), length(dpdy(in.uv) * size)), 1.0)));
    let uv = clamp(in.uv, filtering.yz, 1.0 - filtering.yz);
    let first = frame_texel(in.frames_and_eye.x, uv, filtering.x);
    let next = frame_texel(in.frames_and_eye.y, uv, filtering.x);
    let share = bitcast<f32>(in.frames_and_eye.z);
    let alpha = mix(first.a, next.a, share);
    return vec4f(mix(first.rgb, next.rgb, select(next.a * share / max(alpha, 1e-6), share, FW_BLEND == FW_PREMULTIPLIED)), alpha);
}

@fragment
fn fragment(in: Corner) -> @location(0) vec4f {
    var texel = vec4f(1.0);
    if has_texture() { texel = texel_at(in); }
    var color = texel * in.color;
    color = lit(color, in.place);
    var presence = 1.0;
    if IS_SOFT && (!IS_GENERAL || immediates.softness > 0.0) {
        let behind = fw_copied_depth(fw_screen_uv(in.place), 0u) - fw_depth_at(in.place);
        presence = saturate(behind / immediates.softness);
    }
    color.a *= presence;
    if FW_BLEND == FW_PREMULTIPLIED { color = vec4f(color.rgb * (in.color.a * presence), color.a); }
    if FW_BLEND == FW_MULTIPLY { color = vec4f(mix(vec3f(1.0), color.rgb, color.a), 1.0); }
    if FW_BLEND == FW_REPLACE {
        if color.a < 0.5 {
            discard;
        }
        color.a = 1.0;
    }
    if view.fog_color.a > 0.0 { color = fw_fogged(color, fw_fog_at(in.place, in.frames_and_eye.w)); }
    return min(color, vec4f(65000.0));
}

// For a pass that has no colour.
@fragment
fn holes(in: Corner) {
    var alpha = in.color.a;
    if has_texture() { alpha *= texel_at(in).a; }
    if alpha < 0.5 {
        discard;
    }
}
