// Maps each of a pixel's `SAMPLES` and then averages them, so that a bright one does not outweigh the rest.
//
// `merged` gives the pixel as the stage's input has it: the mean of `samples`, plus whatever glow bloom has added.

// How far 16-bit floats can round the mean up. That is no glow.
const ROUNDING = 1.0 + 1.0 / 1024.0;

fn sample_at(at: vec2u, index: i32) -> vec4f {
    return min(textureLoad(samples, at, index), vec4f(MAX_FLOAT16));
}

@fragment
fn fragment(pixel: Pixel) -> @location(0) vec4f {
    let at = vec2u(pixel.position.xy);
    let first = sample_at(at, 0);
    var sum = first;
    var is_edge = false;
    for (var index = 1; index < SAMPLES; index++) {
        let other = sample_at(at, index);
        sum += other;
        is_edge |= any(other != first);
    }
    let mean = sum / f32(SAMPLES);
    let whole = merged(at, mean);
    let glow = max(whole.rgb - mean.rgb * ROUNDING, vec3f());
    let cover = saturate((whole.a - mean.a) / max(1.0 - mean.a, 1e-4));

    // Most pixels are all one colour, and are mapped once. A loop ends early even where branches are not skipped.
    let count = select(1, SAMPLES, is_edge);
    var next = first;
    var mapped = vec4f();
    for (var index = 1; ; index++) {
        mapped += tone_mapped(select(whole, vec4f(next.rgb + glow, mix(next.a, 1.0, cover)), is_edge));
        if index == count { break; }
        next = sample_at(at, index);
    }
    return fw_dither(mapped / f32(count), pixel.position.xy);
}
