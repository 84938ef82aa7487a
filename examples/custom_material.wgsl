// Edit this while the example runs. `params` holds the material's parameters, by name.

fn swell(direction: vec3f) -> f32 {
    let wave = sin(direction * params.ripples + params.time * vec3f(1.0, 1.3, 1.7));
    return wave.x * wave.y * wave.z;
}

// Moves a vertex, in the mesh's own space. Shadows and picks follow.
fn displace(v: Vertex) -> Vertex {
    var moved = v;
    let height = swell(v.normal);
    moved.position += 0.12 * height * v.normal;
    // The swell's slope tilts the normal, and its height reaches `shade` in the second UV set.
    let slope = (vec3f(swell(v.normal + vec3f(0.01, 0.0, 0.0)), swell(v.normal + vec3f(0.0, 0.01, 0.0)),
        swell(v.normal + vec3f(0.0, 0.0, 0.01))) - height) / 0.01;
    moved.normal -= 0.15 * (slope - v.normal * dot(slope, v.normal));
    moved.second_uv.x = height;
    return moved;
}

// Edits the standard material, and leaves the lighting to the renderer.
fn shade(surface: Surface) -> vec4f {
    var pbr = standard_material(surface);
    pbr.base_color = mix(params.tint, vec4f(0.9), smoothstep(0.2, 0.6, surface.second_uv.x));
    return light(surface, pbr);
}
