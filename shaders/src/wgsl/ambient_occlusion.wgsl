// How much of the sky each pixel has open, from a depth buffer. The result holds that share in red, and the pixel's depth
// in green and blue, for `fw_open_sky` to tell surfaces apart by.
//
// Each pixel cuts a few slices through its line of sight, finds the horizon on either side of each, and adds up the light
// between them. After Jimenez and others, "Practical Real-Time Strategies for Accurate Indirect Occlusion" (2016).

struct Sight {
    // It gives lengths in radii.
    view_from_clip: mat4x4f,
    // The pixels that a radius spans at a depth of one, and how depth counts: 1 in perspective, or else 0.
    pixels_per_radius: f32,
    perspective: f32,
}

@group(0) @binding(0) var source: texture_2d<f32>;

const PI = 3.1415927;
const SLICES = 4u;
const STEPS = 4u;
// What rises less above the surface is the surface itself, or the next facet of a curved one.
const MIN_SINE = 0.1;

fn source_at(texel: vec2i) -> vec4f {
    return textureLoad(source, clamp(texel, vec2i(0), vec2i(textureDimensions(source)) - 1), 0);
}

fn point_at(texel: vec2i, depth: f32) -> vec3f {
    let across = (vec2f(texel) + 0.5) / vec2f(textureDimensions(source)) * 2.0 - 1.0;
    let point = immediates.view_from_clip * vec4f(across.x, -across.y, max(depth, 1e-9), 1.0);
    return point.xyz / point.w;
}

// Along the surface, over one pixel. A plane's depth is linear, which tells on what side the surface carries on.
fn slope_along(texel: vec2i, depth: f32, way: vec2i) -> vec3f {
    let size = vec2i(textureDimensions(source));
    let near = vec2f(source_at(texel - way).r, source_at(texel + way).r);
    let far = vec2f(source_at(texel - 2 * way).r, source_at(texel + 2 * way).r);
    let is_outside = vec2(any(texel - 2 * way < vec2i(0)), any(texel + 2 * way >= size));
    let bend = select(abs(2.0 * near - far - depth), vec2f(9.0), is_outside);
    let change = select(near.y - depth, depth - near.x, bend.x < bend.y);
    return point_at(texel + way, depth + change) - point_at(texel, depth);
}

@fragment
fn search(pixel: Pixel) -> @location(0) vec4f {
    let texel = vec2i(pixel.position.xy);
    let depth = source_at(texel).r;
    let point = point_at(texel, depth);
    let normal = normalize(cross(slope_along(texel, depth, vec2i(0, 1)), slope_along(texel, depth, vec2i(1, 0))));
    let to_eye = select(vec3f(0.0, 0.0, 1.0), -normalize(point), immediates.perspective > 0.0);
    let size = vec2i(textureDimensions(source));
    let reach = min(immediates.pixels_per_radius / mix(1.0, -point.z, immediates.perspective), 0.5 * f32(size.y));

    // Sixteen neighbours share the directions and the distances between them, and `blur` puts those together.
    let cell = vec2u(texel) % 4u;
    let turn = (f32((cell.x + 2u * cell.y) % 4u * 4u + cell.y) + 0.5) / 16.0;
    let stagger = (f32((3u * cell.x + cell.y) % 4u) + 0.5) / 4.0;
    // What arrives, and what would with nothing in the way.
    var light = vec2f(0.0);
    for (var half = 0u; half < 2u * SLICES; half++) {
        let angle = (f32(half) + turn) * (PI / f32(SLICES));
        let way = vec2f(cos(angle), sin(angle));
        let sideways = normalize(cross(to_eye, cross(vec3f(way.x, -way.y, 0.0), to_eye)));
        // The normal within the slice. Angles count from the eye.
        let lean = vec2f(max(dot(normal, to_eye), 1e-4), dot(normal, sideways));
        let tilt = atan2(lean.y, lean.x);
        let level = -sin(tilt);
        var horizon = level;
        for (var step = 0u; step < STEPS; step++) {
            let share = (f32(step) + stagger) / f32(STEPS);
            let there = vec2i(floor(pixel.position.xy + way * (1.0 + share * sqrt(share) * reach)));
            // Past the edge, as in the sky, nothing is known to be.
            let other = source_at(there).r * f32(all(there >= vec2i(0)) && all(there < size));
            let offset = point_at(there, other) - point;
            let distance = max(length(offset), 1e-6);
            let rises = saturate(dot(offset, normal) / distance / MIN_SINE - 1.0);
            horizon = max(horizon, mix(level, dot(offset, to_eye) / distance, rises * saturate(3.0 - 2.0 * distance) * f32(other > 0.0)));
        }
        let ends = acos(clamp(vec2f(horizon, level), vec2f(-1.0), vec2f(1.0)));
        light += length(lean) * (cos(tilt) + 2.0 * ends * sin(tilt) - cos(2.0 * ends - tilt));
    }

    // A 16-bit float holds the leading bits of the depth, and another the rest.
    let distance = select(60000.0, clamp(-point.z, -60000.0, 60000.0), depth > 0.0);
    let leading = bitcast<f32>(bitcast<u32>(distance) & 0xffffe000u);
    return vec4f(select(1.0, saturate(light.x / max(light.y, 1e-6)), depth > 0.0), leading, distance - leading, 1.0);
}

// The mean over one period of that pattern, of the pixels that are at about the same depth.
@fragment
fn blur(pixel: Pixel) -> @location(0) vec4f {
    let center = source_at(vec2i(pixel.position.xy));
    var sum = vec2f(0.0);
    for (var index = 0u; index < 25u; index++) {
        let offset = vec2i(vec2u(index % 5u, index / 5u)) - 2;
        let other = source_at(vec2i(pixel.position.xy) + offset);
        let rim = select(vec2f(1.0), vec2f(0.5), abs(offset) == vec2i(2));
        let gap = (other.g - center.g) + (other.b - center.b);
        sum += vec2f(other.r, 1.0) * (rim.x * rim.y * saturate(1.25 - 2.5 * abs(gap)));
    }
    return vec4f(sum.x / sum.y, center.gba);
}
