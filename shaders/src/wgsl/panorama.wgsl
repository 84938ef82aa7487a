// Equirectangular pictures: +Y is the top row, -Z the middle, and +X is right of that.

fn panorama_uv(direction: vec3f) -> vec2f {
    // At a pole any longitude will do, but atan2(0, 0) is undefined.
    let longitude = atan2(direction.x, -direction.z + 1e-9);
    return vec2f(0.5 + longitude / 6.2831853, acos(clamp(direction.y, -1.0, 1.0)) / 3.1415927);
}
