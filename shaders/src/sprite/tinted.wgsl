// What a styled sprite shows if it has no material.

fn fw_shaded(in: Fw_StyledCorner) -> vec4f {
    return in.tint * fw_picture_at(in, vec2f(0.0));
}
