// Blurs a panorama into one face of one level of a cube map, by the GGX lobe of that level's roughness.
// At roughness 1 the lobe is a cosine, so the last level is also the diffuse irradiance over pi.

struct Face {
    index: u32,
    roughness: f32,
    samples: u32,
    // The solid angle of a texel of this level.
    texel_angle: f32,
}

@group(0) @binding(0) var panorama: texture_2d<f32>;
@group(0) @binding(1) var panorama_sampler: sampler;

const PI = 3.1415927;

fn face_direction(face: u32, uv: vec2f) -> vec3f {
    let p = 2.0 * uv - 1.0;
    switch face {
        case 0u: { return vec3f(1.0, -p.y, -p.x); }
        case 1u: { return vec3f(-1.0, -p.y, p.x); }
        case 2u: { return vec3f(p.x, 1.0, p.y); }
        case 3u: { return vec3f(p.x, -1.0, -p.y); }
        case 4u: { return vec3f(p.x, -p.y, 1.0); }
        default: { return vec3f(-p.x, -p.y, -1.0); }
    }
}

// Reads the level whose texels cover about `solid_angle`, so that few samples miss no small, bright light.
fn radiance_around(direction: vec3f, solid_angle: f32) -> vec3f {
    let size = vec2f(textureDimensions(panorama));
    let level = 0.5 * log2(solid_angle * size.x * size.y / (2.0 * PI * PI));
    return textureSampleLevel(panorama, panorama_sampler, panorama_uv(direction), max(level, 0.0)).rgb;
}

@fragment
fn fragment(pixel: Pixel) -> @location(0) vec4f {
    let normal = normalize(face_direction(immediates.index, pixel.uv));
    if immediates.roughness == 0.0 {
        return vec4f(radiance_around(normal, immediates.texel_angle), 1.0);
    }
    let tangent = normalize(cross(select(vec3f(0.0, 1.0, 0.0), vec3f(1.0, 0.0, 0.0), abs(normal.y) > 0.99), normal));
    let world_from_tangent = mat3x3f(tangent, cross(normal, tangent), normal);
    let alpha_squared = pow(immediates.roughness, 4.0);
    let samples = f32(immediates.samples);

    var sum = vec4f(0.0);
    for (var i = 0u; i < immediates.samples; i++) {
        // Half vectors by their GGX density, along a golden-angle spiral. The viewer is on the normal.
        let share = (f32(i) + 0.5) / samples;
        let turn = 2.0 * PI * fract(f32(i) * 0.618034);
        let cos_squared = (1.0 - share) / (1.0 + (alpha_squared - 1.0) * share);
        let n_dot_l = 2.0 * cos_squared - 1.0;
        let sideways = sqrt(max(1.0 - n_dot_l * n_dot_l, 0.0));
        let light = world_from_tangent * vec3f(sideways * cos(turn), sideways * sin(turn), n_dot_l);
        let spread = cos_squared * (alpha_squared - 1.0) + 1.0;
        let density = alpha_squared / (4.0 * PI * spread * spread);
        sum += max(n_dot_l, 0.0) * vec4f(radiance_around(light, 2.0 / (samples * density)), 1.0);
    }
    return sum / sum.a;
}
