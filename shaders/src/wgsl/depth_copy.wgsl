// Copies a view's part of a depth buffer, stretched over the viewport.

struct DepthPart {
    origin: vec2f,
    size: vec2f,
    // The lower right quarter of the projection, column by column.
    clip_from_depth: vec4f,
}

@group(0) @binding(0) var depth: DepthBuffer;

fn depth_at(pixel: Pixel) -> f32 {
    return textureLoad(depth, vec2u(immediates.origin + pixel.uv * immediates.size), 0).r;
}

// In metres, as the bytes of an `f32`: a binding that can be filtered takes no wider number on every device.
@fragment
fn in_metres(pixel: Pixel) -> @location(0) vec4f {
    let d = depth_at(pixel);
    let m = immediates.clip_from_depth;
    return unpack4x8unorm(bitcast<u32>(min((m.z - d * m.w) / max(m.x - d * m.y, 1e-18), 1e9)));
}

@fragment
fn as_depth(pixel: Pixel) -> @builtin(frag_depth) f32 {
    return depth_at(pixel);
}
