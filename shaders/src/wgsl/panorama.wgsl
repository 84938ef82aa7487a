// Equirectangular pictures: +Y is the top row, -Z the middle, and +X is right of that.
//
// The texture has one more column at each side, copied from the other. So it needs no sampler that
// repeats, and can share one with cube maps, which OpenGL would wrap within each face.

fn panorama_radiance(panorama: texture_2d<f32>, clamping: sampler, direction: vec3f) -> vec3f {
    // At a pole any longitude will do, but atan2(0, 0) is undefined.
    let turns = atan2(direction.x, -direction.z + 1e-9) / 6.2831853;
    let u = 0.5 + turns * (1.0 - 2.0 / f32(textureDimensions(panorama).x));
    let v = acos(clamp(direction.y, -1.0, 1.0)) / 3.1415927;
    return textureSampleLevel(panorama, clamping, vec2f(u, v), 0.0).rgb;
}
