// Curves that fit any brightness into 0 to 1. Each takes and gives linear light with sRGB's primaries.

const MAX_FLOAT16 = 65504.0;

// A curve applies to a surface's own colour, not to that times its coverage.
struct Exposed {
    light: vec3f,
    alpha: f32,
}

// Added light, such as a flame's, has colour and no alpha. It is mapped as it is.
fn coverage(alpha: f32) -> f32 {
    return select(1.0, alpha, alpha > 0.0);
}

fn expose(pixel: Pixel) -> Exposed {
    let source = textureSample(color, color_sampler, pixel.uv);
    let alpha = saturate(source.a);
    let light = min(source.rgb, vec3f(MAX_FLOAT16)) / coverage(alpha) * params.exposure;
    return Exposed(clamp(light, vec3f(), vec3f(MAX_FLOAT16)), alpha);
}

fn premultiplied(mapped: vec3f, alpha: f32) -> vec4f {
    return vec4f(saturate(mapped) * coverage(alpha), alpha);
}

@fragment
fn reinhard(pixel: Pixel) -> @location(0) vec4f {
    let exposed = expose(pixel);
    return premultiplied(exposed.light / (1.0 + exposed.light), exposed.alpha);
}

// Khronos PBR Neutral.
@fragment
fn neutral(pixel: Pixel) -> @location(0) vec4f {
    // What a dielectric reflects head-on is taken out, so that its base colour shows as authored.
    const FRESNEL = 0.04;
    const SHOULDER = 0.8 - FRESNEL;
    const DESATURATION = 0.15;

    let exposed = expose(pixel);
    let lowest = min(min(min(exposed.light.r, exposed.light.g), exposed.light.b), 2.0 * FRESNEL);
    var light = exposed.light - (lowest - lowest * lowest / (4.0 * FRESNEL));
    let peak = max(max(light.r, light.g), light.b);
    if peak > SHOULDER {
        let room = 1.0 - SHOULDER;
        let fitted = 1.0 - room * room / (peak - SHOULDER + room);
        light = mix(vec3f(fitted), light * (fitted / peak), 1.0 / (1.0 + DESATURATION * (peak - fitted)));
    }
    return premultiplied(light, exposed.alpha);
}

// Stephen Hill's fit of the ACES reference and sRGB output transforms. The matrices are written by rows.
@fragment
fn aces(pixel: Pixel) -> @location(0) vec4f {
    const INTO = mat3x3f(0.59719, 0.35458, 0.04823, 0.07600, 0.90834, 0.01566, 0.02840, 0.13383, 0.83777);
    const BACK = mat3x3f(1.60475, -0.53108, -0.07367, -0.10208, 1.10813, -0.00605, -0.00327, -0.07276, 1.07602);

    let exposed = expose(pixel);
    let x = exposed.light * INTO;
    let curved = (x * (x + 0.0245786) - 0.000090537) / (x * (0.983729 * x + 0.432951) + 0.238081);
    return premultiplied(curved * BACK, exposed.alpha);
}

// Troy Sobotka's AgX, with Benjamin Wrensch's polynomial for its curve. The matrices are written by rows.
@fragment
fn agx(pixel: Pixel) -> @location(0) vec4f {
    const INSET = mat3x3f(0.842479, 0.078434, 0.079224, 0.042328, 0.878469, 0.079166, 0.042376, 0.078434, 0.879143);
    const OUTSET = mat3x3f(1.196879, -0.098021, -0.099030, -0.052897, 1.151903, -0.098961, -0.052972, -0.098043, 1.151074);
    // The curve spans from 10 stops below middle grey to 6.5 above.
    const DARKEST = -12.47393;
    const STOPS = 16.5;

    let exposed = expose(pixel);
    let x = saturate((log2(max(exposed.light * INSET, vec3f(1e-10))) - DARKEST) / STOPS);
    let curved = (((((15.5 * x - 40.14) * x + 31.96) * x - 6.868) * x + 0.4298) * x + 0.1191) * x - 0.00232;
    return premultiplied(pow(max(curved * OUTSET, vec3f(1e-10)), vec3f(2.2)), exposed.alpha);
}
