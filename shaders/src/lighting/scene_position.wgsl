// Metres in front of the camera, at a point of the viewport from (0, 0) to (1, 1).
fn fw_scene_depth(uv: vec2f) -> f32 {
    if !FW_HAS_COPIES { return 1e9; }
    return fw_copied_depth(uv, 0u);
}

// The point of the world that the opaque phase shows at a point of the viewport.
fn fw_scene_position(uv: vec2f) -> vec3f {
    // It is where three planes meet: that of its column, that of its row, and that of its depth.
    let rows = transpose(view.eyes[0].clip_from_anchor);
    let column = rows[0] - rows[3] * (2.0 * uv.x - 1.0);
    let row = rows[1] - rows[3] * (1.0 - 2.0 * uv.y);
    let depth = fw_scene_depth(uv) + dot(view.eyes[0].place.xyz, view.forward);
    let along = cross(column.xyz, row.xyz);
    let place = along * depth - cross(row.xyz, view.forward) * column.w - cross(view.forward, column.xyz) * row.w;
    return place / dot(along, view.forward) + view.anchor;
}
