// From a panorama to a cube map whose levels are blurred by the GGX lobes of rising roughness.
//
// `project` and `halve` make a sharp cube map with mipmaps, and `blur` reads that. A panorama's own
// mipmaps would not do: their texels are slivers near the poles, and odd sizes drop rows, and with them the sun.

// What is being drawn.
struct Face {
    index: u32,
    roughness: f32,
    // Along each side of a texel for `project`, and in all for `blur`.
    samples: u32,
    // Of the first level of `sharp`, which `project` draws and the others read.
    side: f32,
    // For `blur`: widens the part of the sphere that the face shows.
    stretch: f32,
}

@group(0) @binding(0) var panorama: texture_2d<f32>;
@group(0) @binding(1) var sharp: texture_cube<f32>;
@group(0) @binding(2) var smooth_sampler: sampler;

// A wide lobe is summed over every texel of a small level, which leaves no noise.
const WIDE_ROUGHNESS = 0.5;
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

// The solid angle of a texel in a direction, as a share of that of one in the middle of a face.
fn foreshortening(direction: vec3f) -> f32 {
    let cosine = max(abs(direction.x), max(abs(direction.y), abs(direction.z)));
    return cosine * cosine * cosine;
}

// The mean of the panorama over a texel.
@fragment
fn project(pixel: Pixel) -> @location(0) vec4f {
    let taps = immediates.samples;
    var sum = vec4f(0.0);
    for (var tap = 0u; tap < taps * taps; tap++) {
        let offset = (vec2f(vec2u(tap % taps, tap / taps)) + 0.5) / f32(taps) - 0.5;
        let direction = normalize(face_direction(immediates.index, pixel.uv + offset / immediates.side));
        sum += vec4f(panorama_radiance(panorama, smooth_sampler, direction), 1.0);
    }
    return sum / sum.a;
}

// A tent filter over the level above. Unlike a box, it does not move a small light to the middle of a texel.
@fragment
fn halve(pixel: Pixel) -> @location(0) vec4f {
    var sum = vec4f(0.0);
    for (var tap = 0u; tap < 4u; tap++) {
        let offset = 1.5 * vec2f(vec2u(tap % 2u, tap / 2u)) - 0.75;
        let direction = normalize(face_direction(immediates.index, pixel.uv + offset / immediates.side));
        sum += foreshortening(direction) * vec4f(textureSampleLevel(sharp, smooth_sampler, direction, 0.0).rgb, 1.0);
    }
    return sum / sum.a;
}

// How densely the lobe draws directions at this cosine from its axis, with the viewer on the normal.
fn lobe_density(n_dot_l: f32, alpha_squared: f32) -> f32 {
    let spread = (0.5 + 0.5 * n_dot_l) * (alpha_squared - 1.0) + 1.0;
    return alpha_squared / (4.0 * PI * spread * spread);
}

fn summed_lobe(normal: vec3f, alpha_squared: f32) -> vec4f {
    // A small panorama has no small lights, and can be summed more coarsely.
    let side = select(8u, 16u, immediates.side > 64.0);
    let level = log2(immediates.side / f32(side));
    var sum = vec4f(0.0);
    for (var i = 0u; i < 6u * side * side; i++) {
        let uv = (vec2f(vec2u(i, i / side) % side) + 0.5) / f32(side);
        let light = normalize(face_direction(i / (side * side), uv));
        let n_dot_l = saturate(dot(normal, light));
        let weight = n_dot_l * lobe_density(n_dot_l, alpha_squared) * foreshortening(light);
        sum += weight * vec4f(textureSampleLevel(sharp, smooth_sampler, light, level).rgb, 1.0);
    }
    return sum / sum.a;
}

fn sampled_lobe(normal: vec3f, alpha_squared: f32) -> vec4f {
    let tangent = normalize(cross(select(vec3f(0.0, 1.0, 0.0), vec3f(1.0, 0.0, 0.0), abs(normal.y) > 0.99), normal));
    let world_from_tangent = mat3x3f(tangent, cross(normal, tangent), normal);
    let samples = f32(immediates.samples);
    var sum = vec4f(0.0);
    for (var i = 0u; i < immediates.samples; i++) {
        // Half vectors by their GGX density, along a golden-angle spiral.
        let share = (f32(i) + 0.5) / samples;
        let turn = 2.0 * PI * fract(f32(i) * 0.618034);
        let n_dot_l = 2.0 * (1.0 - share) / (1.0 + (alpha_squared - 1.0) * share) - 1.0;
        let sideways = sqrt(max(1.0 - n_dot_l * n_dot_l, 0.0));
        let light = world_from_tangent * vec3f(sideways * cos(turn), sideways * sin(turn), n_dot_l);
        // Each sample reads texels that reach well into its neighbours', so no small, bright light falls between.
        let texel_angle = 4.0 * foreshortening(light) / (immediates.side * immediates.side);
        let level = 0.5 * log2(3.0 / (samples * lobe_density(n_dot_l, alpha_squared) * texel_angle));
        sum += max(n_dot_l, 0.0) * vec4f(textureSampleLevel(sharp, smooth_sampler, light, level).rgb, 1.0);
    }
    return sum / sum.a;
}

// At roughness 1 the lobe is a cosine, so that level is also the diffuse irradiance over pi.
@fragment
fn blur(pixel: Pixel) -> @location(0) vec4f {
    let normal = normalize(face_direction(immediates.index, (pixel.uv - 0.5) * immediates.stretch + 0.5));
    if immediates.roughness == 0.0 {
        return textureSampleLevel(sharp, smooth_sampler, normal, 0.0);
    }
    let alpha_squared = pow(immediates.roughness, 4.0);
    if immediates.roughness > WIDE_ROUGHNESS {
        return summed_lobe(normal, alpha_squared);
    }
    return sampled_lobe(normal, alpha_squared);
}
