// The environment's light, by the split sum.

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

// The table's first and last texels hold the values at 0 and 1.
fn fw_albedo(n_dot_v: f32, roughness: f32) -> vec2f {
    return textureSampleLevel(specular_albedo, environment_sampler, (vec2f(n_dot_v, roughness) * 31.0 + 0.5) * view.table_texel, 0.0).xy;
}

fn fw_under_film(bare: Bounces, film: vec3f, albedo: vec2f) -> Bounces {
    if !FW_HAS_IRIDESCENCE { return bare; }
    let filmed = bounces(film, vec2f(albedo.x + albedo.y, 0.0));
    return Bounces(mix(bare.first, filmed.first, fw_layers.iridescence), mix(bare.later, filmed.later, fw_layers.iridescence));
}

fn fw_dielectric_bounces(albedo: vec2f) -> Bounces {
    let full = bounces(fw_layers.f0, albedo);
    return fw_under_film(Bounces(full.first * fw_layers.specular, full.later * fw_layers.specular), fw_layers.film_on_dielectric, albedo);
}

// The rougher the surface, the more its lobe leans from the mirror direction to the normal.
fn fw_reflected_environment(normal: vec3f, to_eye: vec3f, roughness: f32, spread: f32) -> vec3f {
    // The cube's texels are a filter already, and a lobe's long tails would dull a small mirror.
    let filtered = fw_filtered(roughness, spread / 8.0);
    let direction = mix(reflect(-to_eye, normal), normal, roughness * roughness);
    if FW_HAS_BOUNCE { return fw_reflected_place(direction, filtered); }
    return fw_blurred_environment(direction, filtered);
}

fn environment_light(pbr: Pbr, to_eye: vec3f) -> vec3f {
    var normal = pbr.normal;
    if FW_HAS_ANISOTROPY {
        // Brushed metal reflects as fine rods would that lie across the grain, each with its normal turned to the eye.
        let rod = cross(normal, fw_layers.grain);
        let kept = 1.0 - fw_layers.anisotropy * (1.0 - pbr.roughness);
        normal = unit(mix(to_eye - rod * dot(rod, to_eye), normal, kept * kept * kept * kept));
    }
    let radiance = fw_reflected_environment(normal, to_eye, pbr.roughness, fw_layers.spread);
    var irradiance = fw_around.total;
    if !FW_HAS_BOUNCE { irradiance = fw_sky_light(pbr.normal, 1.0); }
    let n_dot_v = saturate(abs(dot(pbr.normal, to_eye)));
    let albedo = fw_albedo(n_dot_v, pbr.roughness);

    let coat = fw_dielectric_bounces(albedo);
    let metal = fw_under_film(bounces(pbr.base_color.rgb, albedo), fw_layers.film_on_metal, albedo);
    // A lightmap has the sky in it, and the walls that keep the sky out.
    let matt = select(1.0 - fw_layers.transmission, 0.0, FW_HAS_LIGHTMAP);
    let diffuse = pbr.base_color.rgb * ((1.0 - fw_brightest(coat.first + coat.later)) * matt);
    var sum = mix(coat.first, metal.first, pbr.metallic) * radiance
        + mix(coat.later + diffuse, metal.later, pbr.metallic) * irradiance;

    if FW_HAS_SHEEN {
        let fibres = fw_blurred_environment(reflect(-to_eye, pbr.normal), mix(0.5, 1.0, fw_layers.sheen_roughness));
        sum = sum * fw_through_sheen(n_dot_v) + fibres * fw_layers.sheen_color * fw_sheen_albedo(n_dot_v);
    }
    if FW_HAS_CLEARCOAT {
        let varnish = fw_reflected_environment(fw_layers.clearcoat_normal, to_eye, fw_layers.clearcoat_roughness, fw_layers.clearcoat_spread);
        sum = mix(varnish, sum, fw_through_clearcoat(to_eye));
    }
    return sum;
}
