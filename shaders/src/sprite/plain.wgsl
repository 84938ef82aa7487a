// The entry points of sprites that have no style.

const FW_IS_STYLED = false;

@vertex
fn fw_vertex(builtins: Builtins) -> Fw_SpriteCorner {
    return fw_place_corner(builtins).corner;
}

@fragment
fn fw_fragment(in: Fw_SpriteCorner) -> @location(0) vec4f {
    return in.tint * fw_sampled(in.uvs, in.source);
}
