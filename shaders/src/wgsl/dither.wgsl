// Rounds light to one of the two nearest levels of an 8-bit sRGB target, so that their mean follows a gradient.
//
// The pattern depends on the pixel alone. It never reaches the ends of a step, so a colour that is already a level stays
// one, also after the rounding of 16-bit floats.

fn fw_dither(color: vec4f, pixel: vec2f) -> vec4f {
    // The R2 sequence in fixed point, whose values are evenly spread over any small patch.
    let noise = f32(dot(vec2u(pixel), vec2u(3242174889u, 2447445414u)) >> 8u) / 16777216.0;
    let light = saturate(color.rgb);
    let encoded = select(1.055 * pow(max(light, vec3f(1e-3)), vec3f(1.0 / 2.4)) - 0.055, 12.92 * light, light <= vec3f(0.0031308));
    var level = floor(encoded * 255.0 + clamp(noise, 0.1, 0.9)) / 255.0;
    if FW_DECODES_ROUGHLY {
        // Mesa's software drivers read a texel as this, which is up to a third of a step off. That stays its level too.
        let x = round(encoded * 255.0) / 255.0;
        let as_read = select(0.0023 + x * (0.003 + x * (0.6935 + x * 0.3012)), x / 12.6, x < vec3f(15.5 / 255.0));
        level = select(level, x, abs(light - as_read) <= as_read / 1000.0);
    }
    return vec4f(select(pow((level + 0.055) / 1.055, vec3f(2.4)), level / 12.92, level <= vec3f(0.04045)), color.a);
}
