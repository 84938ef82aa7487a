// The environment's light, by the split sum.

@group(0) @binding(4) var environment_cube: texture_cube<f32>;
// By the view's cosine and roughness: the scale and the bias that the specular lobe applies to F0.
@group(0) @binding(5) var specular_albedo: texture_2d<f32>;

// What the specular lobe returns after one bounce between microfacets, and after more.
struct Bounces {
    first: vec3f,
    later: vec3f,
}

// Light lost to a single-bounce model is put back as in Fdez-Aguera, "A Multiple-Scattering
// Microfacet Model for Real-Time Image-Based Lighting" (2019), so a white surface conserves energy.
fn bounces(f0: vec3f, albedo: vec2f) -> Bounces {
    let first = f0 * albedo.x + albedo.y;
    let lost = 1.0 - albedo.x - albedo.y;
    let mean_fresnel = f0 + (1.0 - f0) / 21.0;
    return Bounces(first, first * lost * mean_fresnel / (1.0 - lost * mean_fresnel));
}

fn environment_light(pbr: Pbr, to_eye: vec3f) -> vec3f {
    let top = view.environment_top_level;
    // The rougher the surface, the more its lobe leans from the mirror direction to the normal.
    let lobe = environment_direction(mix(reflect(-to_eye, pbr.normal), pbr.normal, pbr.roughness * pbr.roughness));
    let radiance = textureSampleLevel(environment_cube, environment_sampler, lobe, pbr.roughness * top).rgb;
    let irradiance = textureSampleLevel(environment_cube, environment_sampler, environment_direction(pbr.normal), top).rgb;
    // The table's first and last texels hold the values at 0 and 1.
    let uv = (vec2f(saturate(abs(dot(pbr.normal, to_eye))), pbr.roughness) * 31.0 + 0.5) / 32.0;
    let albedo = textureSampleLevel(specular_albedo, environment_sampler, uv, 0.0).xy;

    let coat = bounces(vec3f(DIELECTRIC_F0), albedo);
    let metal = bounces(pbr.base_color.rgb, albedo);
    let diffuse = pbr.base_color.rgb * (1.0 - coat.first - coat.later);
    return mix(coat.first, metal.first, pbr.metallic) * radiance
        + mix(coat.later + diffuse, metal.later, pbr.metallic) * irradiance;
}
