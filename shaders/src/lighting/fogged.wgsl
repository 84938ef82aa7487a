// What is blended over a picture that has its fog already must not add that fog again. `FW_BLEND` is its `Blending`.
fn fw_fogged(color: vec4f, fog: vec4f) -> vec4f {
    var instead = fog.rgb;
    if FW_BLEND == FW_PREMULTIPLIED { instead *= color.a; }
    if FW_BLEND == FW_ADD { instead = vec3f(0.0); }
    if FW_BLEND == FW_MULTIPLY { instead = vec3f(1.0); }
    return vec4f(mix(color.rgb, instead, fog.a), color.a);
}
