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

// What else the material has there. Only the members of its own layers are set.
struct Fw_Layers {
    // How far the normal strays within the pixel: see `fw_filtered`.
    spread: f32,
    // What a dielectric reflects head on, and how much of its reflection is kept.
    f0: vec3f,
    specular: f32,
    transmission: f32,
    // From where light is seen to where it entered, what it keeps on the way, and how far it is scattered.
    path: vec3f,
    tint: vec3f,
    blur: f32,
    clearcoat: f32,
    clearcoat_normal: vec3f,
    clearcoat_roughness: f32,
    clearcoat_spread: f32,
    sheen_color: vec3f,
    sheen_roughness: f32,
    iridescence: f32,
    // What is reflected towards the eye through the film.
    film_on_dielectric: vec3f,
    film_on_metal: vec3f,
    anisotropy: f32,
    // The way that highlights are drawn out.
    grain: vec3f,
    // What a white, matt surface would give off by the lightmap.
    baked: vec3f,
}

var<private> fw_layers: Fw_Layers;

const PI = 3.1415927;
// Within the range of a 16-bit float, so that no infinity reaches a filter.
const MAX_RADIANCE = 65000.0;

// All the light that leaves a point towards the eye, exposed. `face_normal` is the normal before any normal map.
fn radiance_at(place: vec3f, face_normal: vec3f, to_eye: vec3f, pbr: Pbr) -> vec3f {
    var sum = reflectance(pbr, to_eye, view.to_sun) * view.sun_color;
    if FW_HAS_LIGHT_LAYERS { sum *= fw_receives(view.sun_receivers); }
    // What faces away needs no shadow.
    if HAS_SHADOWS && fw_brightest(sum) > 0.0 { sum *= sunlit(view.cascades, 0u, place, face_normal); }
    fw_face_normal = face_normal;
    if HAS_PUNCTUAL_LIGHTS { sum += punctual_lights(pbr, place, to_eye) * view.exposure; }
    var occlusion = pbr.occlusion;
    // Both tell of the same surfaces, so the darker is the truer.
    if FW_HAS_AMBIENT_OCCLUSION { occlusion = min(occlusion, fw_open_sky(place)); }
    if FW_HAS_BOUNCE { fw_look_around(place, face_normal, pbr.normal, to_eye); }
    if HAS_ENVIRONMENT { sum += environment_light(pbr, to_eye) * select(view.environment_scale, 1.0, FW_HAS_BOUNCE) * occlusion; }
    if FW_HAS_LIGHTMAP {
        let matt = (1.0 - pbr.metallic) * (1.0 - fw_layers.transmission);
        sum += pbr.base_color.rgb * fw_layers.baked * (matt * occlusion * view.exposure) * fw_through_clearcoat(to_eye);
    }
    sum += pbr.emissive * view.exposure * fw_through_clearcoat(to_eye);
    // Multisampling extrapolates vertex colours past a triangle's edge, where they can be negative.
    sum = clamp(sum, vec3f(0.0), vec3f(MAX_RADIANCE));
    if !FW_HAS_TRANSMISSION {
        if FW_ROLLS_OFF { return fw_rolled_off(sum); }
        return sum;
    }
    let behind = fw_light_from_behind(pbr, place, to_eye);
    if FW_ROLLS_OFF {
        // What is behind has been rolled off already, and the surface's own light gets the room that it leaves.
        let room = max(1.0 - behind, vec3f(1e-3));
        sum = room * fw_rolled_off(sum / room);
    }
    return clamp(sum + behind, vec3f(0.0), vec3f(MAX_RADIANCE));
}
