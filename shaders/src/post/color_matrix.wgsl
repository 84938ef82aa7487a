// Mixes the channels.

@fragment
fn fragment(pixel: Pixel) -> @location(0) vec4f {
    let source = textureSample(color, color_sampler, pixel.uv);
    // With alpha as the fourth component, the matrix's offset comes out premultiplied too.
    return fw_dither(vec4f(max((params.matrix * source).rgb, vec3f()), source.a), pixel.position.xy);
}
