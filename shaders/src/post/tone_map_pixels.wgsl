// Maps a picture that has one sample a pixel.

@fragment
fn fragment(pixel: Pixel) -> @location(0) vec4f {
    return fw_dither(tone_mapped(textureSample(color, color_sampler, pixel.uv)), pixel.position.xy);
}
