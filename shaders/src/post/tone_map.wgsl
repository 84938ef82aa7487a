// Curves that fit any brightness into 0 to 1. Each takes and gives linear light with sRGB's primaries.
// `curve` is the one that the stage uses.

const MAX_FLOAT16 = 65504.0;

// A curve applies to a surface's own colour, not to that times its coverage.
fn tone_mapped(source: vec4f) -> vec4f {
    let alpha = saturate(source.a);
    // Added light, such as a flame's, has colour and no alpha. It is mapped as it is.
    let coverage = select(1.0, alpha, alpha > 0.0);
    let light = min(source.rgb, vec3f(MAX_FLOAT16)) / coverage * params.exposure;
    return vec4f(saturate(curve(clamp(light, vec3f(), vec3f(MAX_FLOAT16)))) * coverage, alpha);
}

fn reinhard(exposed: vec3f) -> vec3f {
    return exposed / (1.0 + exposed);
}

// Khronos PBR Neutral.
fn neutral(exposed: vec3f) -> vec3f {
    // What a dielectric reflects head-on is taken out, so that its base colour shows as authored.
    const FRESNEL = 0.04;
    const SHOULDER = 0.8 - FRESNEL;
    const DESATURATION = 0.15;

    let lowest = min(min(min(exposed.r, exposed.g), exposed.b), 2.0 * FRESNEL);
    var light = exposed - (lowest - lowest * lowest / (4.0 * FRESNEL));
    let peak = max(max(light.r, light.g), light.b);
    if peak > SHOULDER {
        let room = 1.0 - SHOULDER;
        let fitted = 1.0 - room * room / (peak - SHOULDER + room);
        light = mix(vec3f(fitted), light * (fitted / peak), 1.0 / (1.0 + DESATURATION * (peak - fitted)));
    }
    return light;
}

// Stephen Hill's fit of the ACES reference and sRGB output transforms. The matrices are written by rows.
fn aces(exposed: vec3f) -> vec3f {
    const INTO = mat3x3f(0.59719, 0.35458, 0.04823, 0.07600, 0.90834, 0.01566, 0.02840, 0.13383, 0.83777);
    const BACK = mat3x3f(1.60475, -0.53108, -0.07367, -0.10208, 1.10813, -0.00605, -0.00327, -0.07276, 1.07602);

    let x = exposed * INTO;
    let curved = (x * (x + 0.0245786) - 0.000090537) / (x * (0.983729 * x + 0.432951) + 0.238081);
    return curved * BACK;
}

// Troy Sobotka's AgX, with Benjamin Wrensch's polynomial for its curve. The matrices are written by rows.
fn agx(exposed: vec3f) -> vec3f {
    const INSET = mat3x3f(0.842479, 0.078434, 0.079224, 0.042328, 0.878469, 0.079166, 0.042376, 0.078434, 0.879143);
    const OUTSET = mat3x3f(1.196879, -0.098021, -0.099030, -0.052897, 1.151903, -0.098961, -0.052972, -0.098043, 1.151074);
    // The curve spans from 10 stops below middle grey to 6.5 above.
    const DARKEST = -12.47393;
    const STOPS = 16.5;

    let x = saturate((log2(max(exposed * INSET, vec3f(1e-10))) - DARKEST) / STOPS);
    let curved = (((((15.5 * x - 40.14) * x + 31.96) * x - 6.868) * x + 0.4298) * x + 0.1191) * x - 0.00232;
    return pow(max(curved * OUTSET, vec3f(1e-10)), vec3f(2.2));
}
