// Covers the viewport with one triangle, at the far plane. Draw three vertices.

struct Pixel {
    @builtin(position) position: vec4f,
    // (0, 0) at the viewport's top left, and (1, 1) at its bottom right.
    @location(0) uv: vec2f,
    @location(1) @interpolate(flat, either) eye: u32,
}

@vertex
fn vertex(builtins: Builtins) -> Pixel {
    let uv = vec2f(f32(builtins.vertex & 2u), f32((builtins.vertex & 1u) * 2u));
    return Pixel(vec4f(uv * vec2f(2.0, -2.0) + vec2f(-1.0, 1.0), 0.0, 1.0), uv, eye_of(builtins));
}
