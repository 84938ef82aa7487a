// Lines of any width, over the finished picture. Each is a quad around a capsule, whose edge fades over one pixel.

struct LineView {
    // The part of the view that the viewport shows: its corner and size, from 0 to 1.
    crop: vec4f,
    // Of the viewport, in pixels.
    size: vec2f,
    // One pixel of the depth that was drawn.
    depth_step: vec2f,
}

struct Line {
    @location(0) start: vec3f,
    // In pixels. Below zero, it shows through meshes.
    @location(1) width: f32,
    @location(2) end: vec3f,
    @location(3) mask: u32,
    @location(4) color: vec4f,
}

struct Capsule {
    @builtin(position) clip_position: vec4f,
    // In pixels: along the line from its start, and across it.
    @location(0) offset: vec2f,
    // Both ends, in the viewport's pixels.
    @location(1) @interpolate(flat, either) ends: vec4f,
    // Each end's depth over its W, and one over each W.
    @location(2) @interpolate(flat, either) depths: vec4f,
    @location(3) @interpolate(flat, either) color: vec4f,
    @location(4) @interpolate(flat, either) width: f32,
}

// Narrows a range of a line to where a quantity, which it has these two of at its ends, is not negative.
fn kept_part(part: vec2f, at_start: f32, at_end: f32) -> vec2f {
    if at_start < 0.0 && at_end < 0.0 { return vec2f(1.0, 0.0); }
    let crossing = at_start / (at_start - at_end);
    return vec2f(select(part.x, max(part.x, crossing), at_start < 0.0), select(part.y, min(part.y, crossing), at_end < 0.0));
}

fn pixel_of(clip: vec4f) -> vec2f {
    return (clip.xy / clip.w * vec2f(0.5, -0.5) + 0.5 - immediates.crop.xy) / immediates.crop.zw * immediates.size;
}

@vertex
fn vertex(line: Line, builtins: Builtins) -> Capsule {
    let places = array(line.start - view.anchor, line.end - view.anchor);
    let a = view.eyes[0].clip_from_anchor * vec4f(places[0], 1.0);
    let b = view.eyes[0].clip_from_anchor * vec4f(places[1], 1.0);
    let radius = 0.5 * max(abs(line.width), 1.0) + 1.0;
    // Cut to the near and far planes, and to just outside the viewport, so that pixels stay small numbers.
    let side = 1.0 + 4.0 * radius / immediates.size;
    var part = kept_part(kept_part(vec2f(0.0, 1.0), a.w - a.z, b.w - b.z), a.z, b.z);
    part = kept_part(kept_part(part, side.x * a.w - a.x, side.x * b.w - b.x), side.x * a.w + a.x, side.x * b.w + b.x);
    part = kept_part(kept_part(part, side.y * a.w - a.y, side.y * b.w - b.y), side.y * a.w + a.y, side.y * b.w + b.y);
    var out: Capsule;
    if !(part.x <= part.y) || (line.mask & view.mask) == 0u { return out; }

    let first = mix(a, b, part.x);
    let last = mix(a, b, part.y);
    out.ends = vec4f(pixel_of(first), pixel_of(last));
    let depths = mix(vec2f(fw_depth_at(places[0])), vec2f(fw_depth_at(places[1])), part);
    out.depths = vec4f(depths, 1.0, 1.0) / vec4f(first.w, last.w, first.w, last.w);
    out.color = vec4f(saturate(line.color.rgb), 1.0) * (line.color.a * min(abs(line.width), 1.0));
    out.width = line.width;

    let pixels = distance(out.ends.xy, out.ends.zw);
    let along = select(vec2f(1.0, 0.0), (out.ends.zw - out.ends.xy) / pixels, pixels > 1e-4);
    out.offset = select(vec2f(-radius), vec2f(pixels + radius, radius), (vec2u(builtins.vertex) & vec2u(1u, 2u)) != vec2u(0u));
    let corner = out.ends.xy + along * out.offset.x + vec2f(-along.y, along.x) * out.offset.y;
    out.clip_position = vec4f(corner / immediates.size * vec2f(2.0, -2.0) + vec2f(-1.0, 1.0), 0.0, 1.0);
    return out;
}

@fragment
fn fragment(in: Capsule) -> @location(0) vec4f {
    let pixels = distance(in.ends.xy, in.ends.zw);
    let along = clamp(in.offset.x, 0.0, pixels);
    let inside = 0.5 * max(abs(in.width), 1.0) + 0.5 - length(in.offset - vec2f(along, 0.0));
    // Its middle is what is hidden or not, so a wide line on the ground is not cut in half.
    let share = along / max(pixels, 1e-4);
    let depth = mix(in.depths.x, in.depths.y, share) / mix(in.depths.z, in.depths.w, share);
    let middle = immediates.crop.xy + mix(in.ends.xy, in.ends.zw, share) / immediates.size * immediates.crop.zw;
    let is_shown = in.width < 0.0 || depth <= fw_farthest_depth(middle, immediates.depth_step);
    return in.color * select(0.0, saturate(1.02 * inside - 0.01), is_shown);
}
