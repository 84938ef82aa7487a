// Reads the copy of the opaque phase's depth. It has the binding of the sky's panorama and of the decals' atlas, which are done
// with by then.

@group(0) @binding(8) var fw_scene_depths: texture_2d<f32>;

// Metres in front of the camera, at a point of the viewport from (0, 0) to (1, 1). A level past the first holds the
// nearest of all that a sample of the colour's level above can touch.
fn fw_copied_depth(uv: vec2f, level: u32) -> f32 {
    let size = vec2f(max(textureDimensions(fw_scene_depths) >> vec2u(level), vec2u(1u)));
    return bitcast<f32>(pack4x8unorm(textureLoad(fw_scene_depths, vec2u(clamp(uv * size, vec2f(0.0), size - 1.0)), i32(level))));
}

// The farthest of four depths that lie `step` around a point. So what lies on a slanted surface is not behind that.
fn fw_farthest_depth(uv: vec2f, step: vec2f) -> f32 {
    let other = vec2f(step.x, -step.y);
    let one = max(fw_copied_depth(uv + step, 0u), fw_copied_depth(uv - step, 0u));
    let depth = max(one, max(fw_copied_depth(uv + other, 0u), fw_copied_depth(uv - other, 0u)));
    return depth + 1e-4 * abs(depth) + 1e-5;
}
