// Light that comes through a surface: what the view has drawn behind it, and lights on its far side.

// How much of the pixel glass leaves uncovered, where the background is transparent.
var<private> fw_clearness: f32;

// Of the light that enters the far side, how much leaves towards the eye.
fn fw_transmittance(pbr: Pbr, to_eye: vec3f) -> vec3f {
    let n_dot_v = saturate(abs(dot(pbr.normal, to_eye)));
    let reflected = fw_dielectric_bounces(fw_albedo(n_dot_v, pbr.roughness));
    let share = fw_layers.transmission * (1.0 - pbr.metallic) * (1.0 - fw_brightest(reflected.first + reflected.later));
    return fw_layers.tint * share;
}

// A light on the far side shows as its mirror image on this side would.
fn fw_scattered_from_behind(pbr: Pbr, to_eye: vec3f, to_light: vec3f) -> vec3f {
    let mirrored = reflect(to_light, pbr.normal);
    let lobe = fw_lobe(pbr.normal, fw_filtered(fw_layers.blur, fw_layers.spread), to_eye, mirrored) * saturate(dot(pbr.normal, mirrored));
    return fw_layers.tint * (lobe * fw_layers.transmission * (1.0 - pbr.metallic) * (1.0 - fw_brightest(fw_layers.f0)));
}

// Whether a sample of the picture so far shows only what is farther than `depth`.
fn fw_is_behind(uv: vec2f, level: f32, depth: f32) -> bool {
    return fw_copied_depth(uv, u32(ceil(level)) + 1u) >= depth;
}

// The picture so far around `center`, blurred over so many halvings of it, without what is nearer than `depth`.
// Its alpha is negative if that leaves nothing.
fn fw_blurred_behind(center: vec2f, halvings: f32, depth: f32) -> vec4f {
    // A square of samples, each from a level that is finer than the blur.
    let size = vec2f(textureDimensions(fw_screen));
    let side = select(select(4u, 2u, halvings < 1.0), 1u, halvings == 0.0);
    let spacing = sqrt(6.7 * (exp2(2.0 * halvings) - 1.0) / max(f32(side * side - 1u), 1.0)) / size;
    let levels = max(halvings - vec2f(1.0, 3.0), vec2f(0.0));
    let margin = min(0.5 * exp2(ceil(levels.x)) / size, vec2f(0.5));
    // Finer samples reach round what is in front. They leave gaps, so each pixel takes them at other places.
    let pixel = vec2u(center * size);
    let noise = vec2u(dot(pixel, vec2u(3242174889u, 2447445414u)), dot(pixel, vec2u(1779033703u, 3144134277u)));
    var sum = vec4f(0.0);
    var count = 0.0;
    var tap = 0u;
    loop {
        let uv = clamp(center + (vec2f(vec2u(tap % side, tap / side)) - 0.5 * f32(side - 1u)) * spacing, margin, 1.0 - margin);
        let jitter = vec2f((noise + tap * vec2u(3242174889u, 2447445414u)) >> vec2u(8u)) / 16777216.0 - 0.5;
        let scattered = clamp(uv + jitter * spacing, margin, 1.0 - margin);
        count += 1.0;
        if fw_is_behind(uv, levels.x, depth) {
            sum += textureSampleLevel(fw_screen, environment_sampler, uv, levels.x);
        } else if fw_is_behind(scattered, levels.y, depth) {
            sum += textureSampleLevel(fw_screen, environment_sampler, scattered, levels.y);
        } else if fw_is_behind(scattered, 0.0, depth) {
            sum += textureSampleLevel(fw_screen, environment_sampler, scattered, 0.0);
        } else {
            count -= 1.0;
        }
        continuing {
            tap++;
            break if tap == side * side;
        }
    }
    return select(vec4f(-1.0), sum / max(count, 1.0), count > 0.0);
}

// What has been drawn where a ray entered the glass.
fn fw_seen_through(place: vec3f) -> vec4f {
    let size = vec2f(textureDimensions(fw_screen));
    // A blur of 1 spreads over the picture's whole height.
    let halvings = fw_layers.blur * log2(size.y);
    if halvings > 0.0 || any(fw_layers.path != vec3f(0.0)) {
        let center = saturate(fw_screen_uv(place + fw_layers.path));
        let near = fw_blurred_behind(center, halvings, fw_depth_at(place));
        if near.a >= 0.0 { return near; }
        // Something in front hides that, so its surroundings stand in for it.
        let around = fw_blurred_behind(center, max(halvings, log2(size.y) - 5.0), fw_depth_at(place));
        if around.a >= 0.0 { return around; }
    }
    return textureLoad(fw_screen, vec2u(clamp(fw_screen_uv(place) * size, vec2f(0.0), size - 1.0)), 0);
}

fn fw_light_from_behind(pbr: Pbr, place: vec3f, to_eye: vec3f) -> vec3f {
    if !FW_HAS_COPIES { return vec3f(0.0); }
    let behind = fw_seen_through(place);
    let passed = fw_transmittance(pbr, to_eye) * fw_through_sheen(saturate(abs(dot(pbr.normal, to_eye)))) * fw_through_clearcoat(to_eye);
    // One alpha cannot tint. Where nothing is behind, the glass keeps the colour that it would have in front of white.
    let clear = min(min(passed.r, passed.g), passed.b);
    fw_clearness = clear * (1.0 - behind.a);
    return passed * fw_unfogged(behind.rgb) + (passed - clear) * (1.0 - behind.a);
}
