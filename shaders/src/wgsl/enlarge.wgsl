// Shows each texel of a picture as a block of pixels, and pushes the depth back to the far plane.

// The part of the picture that fills the viewport, in texels.
struct Shown {
    origin: vec2f,
    size: vec2f,
}

@group(1) @binding(0) var coarse: texture_2d<f32>;

@fragment
fn fragment(pixel: Pixel) -> @location(0) vec4f {
    return textureLoad(coarse, vec2i(immediates.origin + pixel.uv * immediates.size), 0);
}
