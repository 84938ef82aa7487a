// Fog, which thins exponentially with height.

// The share of a place that it hides.
fn fw_fog_at(place: vec3f, eye: u32) -> f32 {
    let ray = select(place - view.eyes[eye].place.xyz, view.forward * fw_depth_at(place), view.is_orthographic != 0u);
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

// What is blended over a picture that has its fog already must not add that fog again. `FW_BLEND` is its `Blending`.
fn fw_fogged(color: vec4f, hidden: f32) -> vec4f {
    var instead = view.fog_color.rgb;
    if FW_BLEND == FW_PREMULTIPLIED { instead *= color.a; }
    if FW_BLEND == FW_ADD { instead = vec3f(0.0); }
    if FW_BLEND == FW_MULTIPLY { instead = vec3f(1.0); }
    return vec4f(mix(color.rgb, instead, hidden), color.a);
}
