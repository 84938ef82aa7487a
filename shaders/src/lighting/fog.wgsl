// Fog, which thins exponentially with height.

// Its colour on the way to a place, and in alpha the share of that place which it hides.
fn fw_fog_at(place: vec3f, eye: u32) -> vec4f {
    let ray = select(place - view.eyes[eye].place.xyz, view.forward * fw_depth_at(place), view.is_orthographic != 0u);
    let whole = max(length(ray), 1e-6);
    return vec4f(fw_fog_color(ray / whole, whole), fw_fog_along(ray, place));
}

// The share that it hides of the place where a ray ends.
fn fw_fog_along(ray: vec3f, place: vec3f) -> f32 {
    let whole = max(length(ray), 1e-6);
    let foggy = max(whole - view.fog_start, 0.0);
    // The mean density along the foggy part, as a share of that at its lower end.
    let rise = ray.y * (foggy / whole);
    let halvings = max(abs(rise) * view.fog_thinning, 1e-6);
    let mean = select((1.0 - exp2(-halvings)) / (0.6931472 * halvings), 1.0 - 0.3465736 * halvings, halvings < 0.02);
    let lowest = place.y - max(rise, 0.0) - view.fog_height;
    let density = min(view.fog_density * exp2(min(-lowest * view.fog_thinning, 40.0)), 1e12);
    return view.fog_color.a * (1.0 - exp2(-density * mean * foggy));
}

// Under an atmosphere it glows towards the sun, and is dark in the room that the camera is in.
fn fw_fog_color(direction: vec3f, metres: f32) -> vec3f {
    let facing = saturate(dot(direction, view.discs[0].direction));
    let cubed = facing * facing * facing;
    let lit = (view.fog_color.rgb + view.fog_glow.rgb * cubed * cubed) * (1.0 - view.fog_shade * saturate(1.5 - metres / 30.0));
    return select(view.fog_color.rgb, fw_rolled_off(lit), view.fog_glow.w > 0.0);
}
