// Blurs the bright light by halving it again and again, then mixes the levels on the way back up.
// Every step keeps the total, so `intensity` means the same at any size.

@group(1) @binding(0) var level: texture_2d<f32>;
@group(1) @binding(1) var level_sampler: sampler;

const MAX_FLOAT16 = 65504.0;

// Four bilinear taps this many texels out weigh a row of texels 1, 3, 3, 1.
const HALVING_REACH = 0.75;
const DOUBLING_REACH = 0.5;

fn corner(index: u32) -> vec2f {
    return vec2f(f32(index & 1u), f32(index >> 1u)) * 2.0 - 1.0;
}

// The part of `light` above the threshold, with a parabola in place of the sharp bend.
fn bright_part(light: vec3f) -> vec3f {
    let peak = max(max(light.r, light.g), max(light.b, 1e-5));
    let knee = max(min(params.knee, params.threshold), 1e-5);
    let excess = peak - max(params.threshold, 0.0);
    let into_knee = clamp(excess + knee, 0.0, 2.0 * knee);
    return light * (max(excess, into_knee * into_knee / (4.0 * knee)) / peak);
}

fn blurred_level(uv: vec2f, reach: f32) -> vec3f {
    let offset = reach / vec2f(textureDimensions(level));
    var sum = vec3f();
    for (var index = 0u; index < 4u; index++) {
        sum += textureSampleLevel(level, level_sampler, uv + corner(index) * offset, 0.0).rgb;
    }
    return sum / 4.0;
}

@fragment
fn extract(pixel: Pixel) -> @location(0) vec4f {
    let offset = HALVING_REACH / vec2f(textureDimensions(color));
    var sum = vec3f();
    for (var index = 0u; index < 4u; index++) {
        let light = textureSampleLevel(color, color_sampler, pixel.uv + corner(index) * offset, 0.0).rgb;
        // One infinite pixel would otherwise spread over the whole picture.
        sum += bright_part(min(max(light, vec3f()), vec3f(MAX_FLOAT16)));
    }
    return vec4f(sum / 4.0, 1.0);
}

@fragment
fn shrink(pixel: Pixel) -> @location(0) vec4f {
    return vec4f(blurred_level(pixel.uv, HALVING_REACH), 1.0);
}

// Blended over the next larger level.
@fragment
fn grow(pixel: Pixel) -> @location(0) vec4f {
    return vec4f(blurred_level(pixel.uv, DOUBLING_REACH), saturate(params.spread));
}

@fragment
fn combine(pixel: Pixel) -> @location(0) vec4f {
    let source = textureSampleLevel(color, color_sampler, pixel.uv, 0.0);
    let glow = blurred_level(pixel.uv, DOUBLING_REACH) * max(params.intensity, 0.0);
    // Over a transparent background, the glow needs alpha of its own to be seen.
    let cover = saturate(max(max(glow.r, glow.g), glow.b));
    return fw_dither(vec4f(min(source.rgb + glow, vec3f(MAX_FLOAT16)), mix(source.a, 1.0, cover)), pixel.position.xy);
}
