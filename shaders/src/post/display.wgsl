// Stretches the picture over the target.

@fragment
fn fragment(pixel: Pixel) -> @location(0) vec4f {
    return fw_dither(textureSample(color, color_sampler, pixel.uv), pixel.position.xy);
}
