// Copies what a view has drawn so far, for glass to show, and makes its blurred levels.

// The pixels of `source` that are read: the view's, or for `nearest` those around each pixel of the target.
struct Part {
    origin: vec2f,
    size: vec2f,
}

@group(0) @binding(0) var source: texture_2d<f32>;
@group(0) @binding(1) var source_sampler: sampler;

// Not every format that a view draws into can be filtered.
@fragment
fn copy(pixel: Pixel) -> @location(0) vec4f {
    return min(textureLoad(source, vec2u(immediates.origin + pixel.uv * immediates.size), 0), vec4f(65000.0));
}

// A tent over the level above.
@fragment
fn halve(pixel: Pixel) -> @location(0) vec4f {
    let reach = 0.75 / immediates.size;
    return 0.25 * (textureSampleLevel(source, source_sampler, pixel.uv + reach, 0.0)
        + textureSampleLevel(source, source_sampler, pixel.uv + vec2f(-reach.x, reach.y), 0.0)
        + textureSampleLevel(source, source_sampler, pixel.uv + vec2f(reach.x, -reach.y), 0.0)
        + textureSampleLevel(source, source_sampler, pixel.uv - reach, 0.0));
}

// Of a copy of the depth, whose texels are the bytes of an `f32`.
@fragment
fn nearest(pixel: Pixel) -> @location(0) vec4f {
    let size = vec2f(textureDimensions(source));
    let first = pixel.uv * size + immediates.origin;
    let side = u32(immediates.size.x);
    var least = 1e9;
    for (var tap = 0u; tap < side * side; tap++) {
        let at = clamp(first + vec2f(vec2u(tap % side, tap / side)), vec2f(0.0), size - 1.0);
        least = min(least, bitcast<f32>(pack4x8unorm(textureLoad(source, vec2u(at), 0))));
    }
    return unpack4x8unorm(bitcast<u32>(least));
}
