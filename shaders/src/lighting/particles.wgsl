// The light on a puff of smoke, which has no front: half of what a wall would get that faced each light.

const FW_HAS_BOUNCE = true;
const FW_HAS_LAMP_SHADOWS = true;
const FW_HAS_LIGHT_LAYERS = true;
const FW_HAS_MORE_SUNS = true;

alias Pbr = f32;

fn reflectance(share: Pbr, to_eye: vec3f, to_light: vec3f) -> vec3f {
    return vec3f(share);
}

fn lit(color: vec4f, place: vec3f) -> vec4f {
    let share = 0.5 / 3.1415927;
    let to_eye = -view.forward;
    fw_lit_layers.x = immediates.layers;
    fw_look_around(place, vec3f(0.0), to_eye, vec3f(0.0));
    let light = view.sun_color * (share * fw_receives(view.sun_receivers) * sunlit(view.cascades, 0u, place, vec3f(0.0)))
        + punctual_lights(share, place, to_eye) * view.exposure
        + fw_around.total;
    return vec4f(fw_rolled_off(color.rgb * light), color.a);
}
