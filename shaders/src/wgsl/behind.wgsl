// Copies what a view has drawn so far, for glass to show, and makes its blurred levels.

// The view's pixels in `source`.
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
