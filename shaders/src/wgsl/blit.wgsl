// Stretches a texture over the viewport.

@group(0) @binding(0) var source: texture_2d<f32>;
@group(0) @binding(1) var source_sampler: sampler;

@fragment
fn fragment(pixel: Pixel) -> @location(0) vec4f {
    return textureSampleLevel(source, source_sampler, pixel.uv, 0.0);
}

// From the premultiplied alpha that drawing leaves to the straight alpha that textures hold.
@fragment
fn straighten(pixel: Pixel) -> @location(0) vec4f {
    let texel = textureLoad(source, vec2u(pixel.position.xy), 0);
    return vec4f(texel.rgb / select(1.0, texel.a, texel.a > 0.0), texel.a);
}
