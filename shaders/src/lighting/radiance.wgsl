// Light on a surface, by the material model of glTF 2.0.

// A point of a surface, as the lighting model sees it.
struct Pbr {
    base_color: vec4f,
    emissive: vec3f,
    metallic: f32,
    normal: vec3f,
    roughness: f32,
    occlusion: f32,
}

const PI = 3.1415927;
// Within the range of a 16-bit float, so that no infinity reaches a filter.
const MAX_RADIANCE = 65000.0;

// All the light that leaves a point towards the eye, exposed. `face_normal` is the normal before any normal map.
fn radiance_at(place: vec3f, face_normal: vec3f, to_eye: vec3f, pbr: Pbr) -> vec3f {
    var sum = reflectance(pbr, to_eye, view.to_sun) * view.sun_color;
    if HAS_SHADOWS { sum *= sunlit(place, face_normal); }
    if HAS_PUNCTUAL_LIGHTS { sum += punctual_lights(pbr, place, to_eye) * view.exposure; }
    if HAS_ENVIRONMENT { sum += environment_light(pbr, to_eye) * view.environment_scale * pbr.occlusion; }
    sum += pbr.emissive * view.exposure;
    // Multisampling extrapolates vertex colours past a triangle's edge, where they can be negative.
    return clamp(sum, vec3f(0.0), vec3f(MAX_RADIANCE));
}
