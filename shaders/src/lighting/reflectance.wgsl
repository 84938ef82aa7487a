// How a surface answers one ray of light, by appendix B of glTF 2.0.

const DIELECTRIC_F0 = 0.04;
// Below this, a highlight is narrower than the precision of a normal.
const MIN_ROUGHNESS = 0.045;

// The share of the light from `to_light` that leaves towards `to_eye`, per steradian.
fn reflectance(pbr: Pbr, to_eye: vec3f, to_light: vec3f) -> vec3f {
    let halfway = to_eye + to_light;
    let half_vector = halfway * inverseSqrt(max(dot(halfway, halfway), 1e-12));
    let n_dot_l = saturate(dot(pbr.normal, to_light));
    let n_dot_v = abs(dot(pbr.normal, to_eye));
    let n_dot_h = saturate(dot(pbr.normal, half_vector));
    let roughness = max(pbr.roughness, MIN_ROUGHNESS);
    let alpha_squared = roughness * roughness * roughness * roughness;

    let spread = n_dot_h * n_dot_h * (alpha_squared - 1.0) + 1.0;
    let distribution = alpha_squared / (PI * spread * spread);
    let masking = n_dot_l * sqrt(n_dot_v * n_dot_v * (1.0 - alpha_squared) + alpha_squared)
        + n_dot_v * sqrt(n_dot_l * n_dot_l * (1.0 - alpha_squared) + alpha_squared);
    let specular = distribution * 0.5 / max(masking, 1e-6);

    let glance = 1.0 - saturate(dot(to_eye, half_vector));
    let schlick = glance * glance * glance * glance * glance;
    let dielectric = mix(pbr.base_color.rgb / PI, vec3f(specular), mix(DIELECTRIC_F0, 1.0, schlick));
    let metal = specular * mix(pbr.base_color.rgb, vec3f(1.0), schlick);
    return mix(dielectric, metal, pbr.metallic) * n_dot_l;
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
