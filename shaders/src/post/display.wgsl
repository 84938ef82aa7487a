// Stretches the picture over the target.

@fragment
fn fragment(pixel: Pixel) -> @location(0) vec4f {
    return textureSample(color, color_sampler, pixel.uv);
}
