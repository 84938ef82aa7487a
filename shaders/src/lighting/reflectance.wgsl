// How a surface answers one ray of light, by appendix B of glTF 2.0 and its materials' extensions.

const DIELECTRIC_F0 = 0.04;
// Below this, a highlight is narrower than the precision of a normal.
const MIN_ROUGHNESS = 0.045;

const FW_MIN_SHEEN_ROUGHNESS = 0.1;

fn fw_halfway(a: vec3f, b: vec3f) -> vec3f {
    let sum = a + b;
    return sum * inverseSqrt(max(dot(sum, sum), 1e-12));
}

// How far Fresnel's term has gone from what is reflected head on to all.
fn fw_schlick(cosine: f32) -> f32 {
    let glance = 1.0 - saturate(cosine);
    return glance * glance * glance * glance * glance;
}

// GGX with height-correlated Smith masking, before Fresnel's term.
fn fw_lobe(normal: vec3f, roughness: f32, to_eye: vec3f, to_light: vec3f) -> f32 {
    let n_dot_l = saturate(dot(normal, to_light));
    let n_dot_v = abs(dot(normal, to_eye));
    let n_dot_h = saturate(dot(normal, fw_halfway(to_eye, to_light)));
    let least = max(roughness, MIN_ROUGHNESS);
    let alpha_squared = least * least * least * least;

    let spread = n_dot_h * n_dot_h * (alpha_squared - 1.0) + 1.0;
    let distribution = alpha_squared / (PI * spread * spread);
    let masking = n_dot_l * sqrt(n_dot_v * n_dot_v * (1.0 - alpha_squared) + alpha_squared)
        + n_dot_v * sqrt(n_dot_l * n_dot_l * (1.0 - alpha_squared) + alpha_squared);
    return distribution * 0.5 / max(masking, 1e-6);
}

// A specular lobe that is rougher along the grain than across it.
fn fw_stretched_lobe(normal: vec3f, roughness: f32, to_eye: vec3f, to_light: vec3f) -> f32 {
    let least = max(roughness, MIN_ROUGHNESS);
    let alpha = least * least;
    let along_alpha = mix(alpha, 1.0, fw_layers.anisotropy * fw_layers.anisotropy);
    // Each vector as its part along the grain, the rest of it on the surface, and its height.
    let vectors = mat3x3f(fw_halfway(to_eye, to_light), to_eye, to_light);
    let along = fw_layers.grain * vectors;
    let up = abs(normal * vectors);
    let across_squared = saturate(1.0 - along * along - up * up);

    let spread = along.x * along.x / (along_alpha * along_alpha) + across_squared.x / (alpha * alpha) + up.x * up.x;
    let distribution = 1.0 / (PI * along_alpha * alpha * spread * spread);
    let lengths = sqrt(along * along * along_alpha * along_alpha + across_squared * alpha * alpha + up * up);
    return distribution * 0.5 / max(up.z * lengths.y + up.y * lengths.z, 1e-6);
}

// Estevez and Kulla's fibres, with Neubelt and Pettineo's masking.
fn fw_sheen_lobe(n_dot_l: f32, n_dot_v: f32, n_dot_h: f32) -> f32 {
    let power = 1.0 / (fw_layers.sheen_roughness * fw_layers.sheen_roughness);
    let distribution = (2.0 + power) * pow(max(1.0 - n_dot_h * n_dot_h, 1e-6), 0.5 * power) / (2.0 * PI);
    return distribution / max(4.0 * (n_dot_l + n_dot_v - n_dot_l * n_dot_v), 1e-3);
}

// How much of an even environment that lobe returns. This is a fit to its integral, with an RMS error of 0.02.
fn fw_sheen_albedo(n_dot_v: f32) -> f32 {
    let r = fw_layers.sheen_roughness;
    let root = sqrt(n_dot_v);
    return saturate(exp(0.196 - 0.818 * r + (1.177 * r - 1.412 - 1.163 / r) * n_dot_v + (0.305 / r - 0.219) * root));
}

// What the layer leaves for those under it.
fn fw_through_sheen(n_dot_v: f32) -> f32 {
    if !FW_HAS_SHEEN { return 1.0; }
    return 1.0 - fw_brightest(fw_layers.sheen_color) * fw_sheen_albedo(n_dot_v);
}

fn fw_through_clearcoat(to_eye: vec3f) -> f32 {
    if !FW_HAS_CLEARCOAT { return 1.0; }
    return 1.0 - fw_layers.clearcoat * mix(DIELECTRIC_F0, 1.0, fw_schlick(abs(dot(fw_layers.clearcoat_normal, to_eye))));
}

// The share of the light from `to_light` that leaves towards `to_eye`, per steradian.
fn reflectance(pbr: Pbr, to_eye: vec3f, to_light: vec3f) -> vec3f {
    let halfway = fw_halfway(to_eye, to_light);
    let n_dot_l = dot(pbr.normal, to_light);
    let n_dot_v = saturate(abs(dot(pbr.normal, to_eye)));
    let roughness = fw_filtered(pbr.roughness, fw_layers.spread);
    var lobe: f32;
    if FW_HAS_ANISOTROPY {
        lobe = fw_stretched_lobe(pbr.normal, roughness, to_eye, to_light);
    } else {
        lobe = fw_lobe(pbr.normal, roughness, to_eye, to_light);
    }

    let schlick = fw_schlick(dot(to_eye, halfway));
    var off_dielectric = fw_layers.specular * mix(fw_layers.f0, vec3f(1.0), schlick);
    var off_metal = mix(pbr.base_color.rgb, vec3f(1.0), schlick);
    if FW_HAS_IRIDESCENCE {
        off_dielectric = mix(off_dielectric, fw_layers.film_on_dielectric, fw_layers.iridescence);
        off_metal = mix(off_metal, fw_layers.film_on_metal, fw_layers.iridescence);
    }
    let diffuse = pbr.base_color.rgb * ((1.0 - fw_brightest(off_dielectric)) * (1.0 - fw_layers.transmission) / PI);
    var sum = mix(diffuse + lobe * off_dielectric, lobe * off_metal, pbr.metallic) * saturate(n_dot_l);

    if FW_HAS_TRANSMISSION { sum += fw_scattered_from_behind(pbr, to_eye, to_light); }
    if FW_HAS_SHEEN {
        let fibres = fw_sheen_lobe(saturate(n_dot_l), n_dot_v, dot(pbr.normal, halfway));
        sum = sum * fw_through_sheen(n_dot_v) + fw_layers.sheen_color * (fibres * saturate(n_dot_l));
    }
    if FW_HAS_CLEARCOAT {
        let normal = fw_layers.clearcoat_normal;
        let coat_roughness = fw_filtered(fw_layers.clearcoat_roughness, fw_layers.clearcoat_spread);
        let varnish = fw_lobe(normal, coat_roughness, to_eye, to_light) * saturate(dot(normal, to_light));
        sum = mix(vec3f(varnish), sum, fw_through_clearcoat(to_eye));
    }
    return sum;
}

// A pixel shows a patch of surface and not a point. So the spread of normals across it widens the lobe, and a highlight
// smaller than a pixel neither flashes nor vanishes. After Tokuyoshi and Kaplanyan, "Improved Geometric Specular
// Antialiasing" (2019).
fn fw_spread_of(normal: vec3f) -> f32 {
    let across = dpdx(normal);
    let down = dpdy(normal);
    return min((dot(across, across) + dot(down, down)) / PI, 0.18);
}

fn fw_filtered(roughness: f32, spread: f32) -> f32 {
    let alpha = roughness * roughness;
    return sqrt(sqrt(saturate(alpha * alpha + spread)));
}
