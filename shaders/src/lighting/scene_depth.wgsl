// Reads the copy of the opaque phase's depth. It has the binding of the sky's panorama and of the decals' atlas, which are done
// with by then.

@group(0) @binding(8) var fw_scene_depths: texture_2d<f32>;

// Metres in front of the camera, at a point of the viewport from (0, 0) to (1, 1). A level past the first holds the
// nearest of all that a sample of the colour's level above can touch.
fn fw_copied_depth(uv: vec2f, level: u32) -> f32 {
    let size = vec2f(max(textureDimensions(fw_scene_depths) >> vec2u(level), vec2u(1u)));
    return bitcast<f32>(pack4x8unorm(textureLoad(fw_scene_depths, vec2u(clamp(uv * size, vec2f(0.0), size - 1.0)), i32(level))));
}

// The farthest that the surface at a point gets within `step` of it, so that what lies on a slanted one is not behind that.
// Along each axis, a side that is far steeper than the other lies past a silhouette.
fn fw_farthest_depth(uv: vec2f, step: vec2f) -> f32 {
    // At the viewport's edge, a slope is taken a little way in.
    let at = clamp(uv, 1.5 * step, 1.0 - 1.5 * step);
    let middle = min(fw_copied_depth(at, 0u), 1e30);
    let across = vec2f(step.x, 0.0);
    let down = vec2f(0.0, step.y);
    let before = abs(vec2f(fw_copied_depth(at - across, 0u), fw_copied_depth(at - down, 0u)) - middle);
    let after = abs(vec2f(fw_copied_depth(at + across, 0u), fw_copied_depth(at + down, 0u)) - middle);
    let depth = middle + dot(min(max(before, after), 4.0 * min(before, after)), 1.0 + abs(uv - at) / step);
    return depth + 1e-4 * abs(depth) + 1e-5;
}
