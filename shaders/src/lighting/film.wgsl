// The colours that a thin film reflects, after Belcour and Barla, "A Practical Extension to Microfacet Theory for the
// Modeling of Varying Iridescence" (2017).

// What the eye makes of the fringes between two waves that are `nm` apart, in linear sRGB. Its response to each of X, Y and
// Z is taken as a bell over the wave number, with a small second one for X, and a bell's Fourier transform is another.
fn fw_fringes(nm: f32, shift: vec3f) -> vec3f {
    const AREAS = vec4f(0.8466, 1.0002, 1.0011, 0.1539);
    // In waves a micrometre, and the square of that.
    const PEAKS = vec4f(1.6810, 1.7953, 2.2084, 2.2399);
    const WIDTHS = vec4f(0.0043278, 0.0093046, 0.0066121, 0.0045282);
    const RGB_FROM_XYZ = mat3x3f(3.2404542, -0.969266, 0.0556434, -1.5371385, 1.8760108, -0.2040259, -0.4985314, 0.041556, 1.0572252);

    let phase = 2.0 * PI * nm / 1000.0;
    let bells = AREAS * cos(PEAKS * phase + shift.xyzx) * exp(-WIDTHS * phase * phase);
    return RGB_FROM_XYZ * vec3f(bells.x + bells.w, bells.yz);
}

// Fresnel's term for a surface that reflects `f0` in air, under a film. `cosine` is the eye's.
fn fw_film(f0: vec3f, cosine: f32, ior: f32, nm: f32) -> vec3f {
    let inner_cosine = sqrt(saturate(1.0 - (1.0 - cosine * cosine) / (ior * ior)));
    let root = sqrt(clamp(f0, vec3f(0.0), vec3f(0.9999)));
    let base_ior = (1.0 + root) / (1.0 - root);
    let top_root = (ior - 1.0) / (ior + 1.0);
    let bottom_root = (base_ior - ior) / (base_ior + ior);
    let top = mix(top_root * top_root, 1.0, fw_schlick(cosine));
    let bottom = mix(bottom_root * bottom_root, vec3f(1.0), fw_schlick(inner_cosine));

    // Each further trip down and up is this much longer, and a wave turns over where it meets a denser medium.
    let detour = 2.0 * ior * nm * inner_cosine;
    let shift = select(vec3f(PI), vec3f(0.0), base_ior < vec3f(ior));
    let round_trip = clamp(top * bottom, vec3f(1e-5), vec3f(0.9999));
    let from_below = (1.0 - top) * (1.0 - top) * bottom / (1.0 - round_trip);
    let strength = 2.0 * (from_below - (1.0 - top));
    let fringes = sqrt(round_trip) * fw_fringes(detour, shift) + round_trip * fw_fringes(2.0 * detour, 2.0 * shift);
    return saturate(top + from_below + strength * fringes);
}
