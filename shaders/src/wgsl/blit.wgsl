// Stretches a texture over the viewport.

@group(0) @binding(0) var source: texture_2d<f32>;
@group(0) @binding(1) var source_sampler: sampler;

@fragment
fn fragment(pixel: Pixel) -> @location(0) vec4f {
    return textureSampleLevel(source, source_sampler, pixel.uv, 0.0);
}

// Where a pixel lies in the level below `source`. That level can be drawn at any multiple of its size, with the same result.
fn uv_in_mipmap(pixel: Pixel) -> vec2f {
    let size = max(textureDimensions(source) / 2u, vec2u(1u));
    return (vec2f(vec2u(pixel.position.xy) % size) + 0.5) / vec2f(size);
}

// Draws a mipmap from the level above.
@fragment
fn halve(pixel: Pixel) -> @location(0) vec4f {
    return textureSampleLevel(source, source_sampler, uv_in_mipmap(pixel), 0.0);
}

// Draws a mipmap in which each texel's colour counts for as much as its alpha.
@fragment
fn weigh(pixel: Pixel) -> @location(0) vec4f {
    let uv = uv_in_mipmap(pixel);
    let even = textureSampleLevel(source, source_sampler, uv, 0.0);
    let size = textureDimensions(source);
    let at = max(uv * vec2f(size) - 0.5, vec2f(0.0));
    let low = vec2u(at);
    let high = min(low + 1u, size - 1u);
    let above = mix(premultiplied(low), premultiplied(vec2u(high.x, low.y)), fract(at.x));
    let sum = mix(above, mix(premultiplied(vec2u(low.x, high.y)), premultiplied(high), fract(at.x)), fract(at.y));
    return vec4f(select(even.rgb, sum.rgb / max(sum.a, 1e-6), sum.a > 1e-6 && even.a < 1.0), even.a);
}

fn premultiplied(place: vec2u) -> vec4f {
    let texel = textureLoad(source, place, 0);
    return vec4f(texel.rgb * texel.a, texel.a);
}

// From the premultiplied alpha that drawing leaves to the straight alpha that textures hold.
@fragment
fn straighten(pixel: Pixel) -> @location(0) vec4f {
    let texel = textureLoad(source, vec2u(pixel.position.xy), 0);
    return vec4f(texel.rgb / select(1.0, texel.a, texel.a > 0.0), texel.a);
}
