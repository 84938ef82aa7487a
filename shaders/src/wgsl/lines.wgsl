// Debug lines.

struct LineEnd {
    @builtin(position) clip_position: vec4f,
    @location(0) color: vec4f,
}

@vertex
fn vertex(@location(0) position: vec3f, @location(1) color: vec4f, builtins: Builtins) -> LineEnd {
    return LineEnd(view.eyes[eye_of(builtins)].clip_from_anchor * vec4f(position - view.anchor, 1.0), color);
}

@fragment
fn fragment(in: LineEnd) -> @location(0) vec4f {
    return in.color;
}
