// Stretches the top left part of a texture over the viewport, and pushes the depth back to the far plane.

struct Part {
    end: vec2f,
    // The middle of its last texel, past which the filter must not reach.
    last_texel: vec2f,
}

@group(1) @binding(0) var reduced: texture_2d<f32>;
@group(1) @binding(1) var reduced_sampler: sampler;

@fragment
fn fragment(pixel: Pixel) -> @location(0) vec4f {
    return textureSampleLevel(reduced, reduced_sampler, min(pixel.uv * immediates.end, immediates.last_texel), 0.0);
}
