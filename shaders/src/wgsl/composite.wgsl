// Puts a view's own picture on its canvas, at the far plane.

// The part of the picture that fills the viewport, in texels. For `stretch` it starts at zero, `size` is a share of the
// picture, and `origin` is the middle of its last texel, past which the filter must not reach.
struct Part {
    origin: vec2f,
    size: vec2f,
}

@group(0) @binding(0) var picture: texture_2d<f32>;
@group(0) @binding(0) var eyes: texture_2d_array<f32>;
@group(0) @binding(1) var picture_sampler: sampler;

@fragment
fn stretch(pixel: Pixel) -> @location(0) vec4f {
    return textureSampleLevel(picture, picture_sampler, min(pixel.uv * immediates.size, immediates.origin), 0.0);
}

// Shows each texel as a block of pixels.
@fragment
fn enlarge(pixel: Pixel) -> @location(0) vec4f {
    return textureLoad(picture, vec2i(immediates.origin + pixel.uv * immediates.size), 0);
}

// Lays the two layers of a multiview pass side by side.
@fragment
fn side_by_side(pixel: Pixel) -> @location(0) vec4f {
    let width = textureDimensions(eyes).x;
    let texel = vec2u(pixel.uv * immediates.size);
    return textureLoad(eyes, vec2u(texel.x % width, texel.y), texel.x / width, 0);
}
