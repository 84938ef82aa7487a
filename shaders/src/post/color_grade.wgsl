// Looks each colour up in a cube, whose slices lie side by side in `lut`.
//
// Such cubes are laid out, and are meant to be blended, in sRGB's encoding.

fn encoded(light: vec3f) -> vec3f {
    return select(1.055 * pow(max(light, vec3f(1e-3)), vec3f(1.0 / 2.4)) - 0.055, 12.92 * light, light <= vec3f(0.0031308));
}

fn decoded(level: vec3f) -> vec3f {
    return select(pow((level + 0.055) / 1.055, vec3f(2.4)), level / 12.92, level <= vec3f(0.04045));
}

fn entry(at: vec3f, side: f32) -> vec3f {
    return encoded(textureLoad(lut, vec2i(vec2f(at.r + at.b * side, at.g)), 0).rgb);
}

@fragment
fn fragment(pixel: Pixel) -> @location(0) vec4f {
    let source = textureSample(color, color_sampler, pixel.uv);
    let size = vec2f(textureDimensions(lut));
    let at = encoded(saturate(source.rgb / max(source.a, 1e-6))) * (size.y - 1.0);
    let low = max(min(floor(at), vec3f(size.y - 2.0)), vec3f(0.0));
    let part = at - low;

    // Four corners of the cell are enough: those on the way across it that takes the longest stride first. Greys stay grey.
    let most = max(part.r, max(part.g, part.b));
    let least = min(part.r, min(part.g, part.b));
    let middle = max(min(part.r, part.g), min(max(part.r, part.g), part.b));
    let graded = entry(low, size.y) * (1.0 - most)
        + entry(low + step(vec3f(most), part), size.y) * (most - middle)
        + entry(low + step(vec3f(middle), part), size.y) * (middle - least)
        + entry(low + 1.0, size.y) * least;

    let is_cube = size.y >= 2.0 && size.x == size.y * size.y;
    let light = mix(source.rgb, decoded(graded) * source.a, select(0.0, params.strength, is_cube));
    return fw_dither(vec4f(max(light, vec3f(0.0)), source.a), pixel.position.xy);
}
