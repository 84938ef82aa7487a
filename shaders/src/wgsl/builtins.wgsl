// What a vertex stage is told in a pass that draws one eye.

struct Builtins {
    @builtin(vertex_index) vertex: u32,
    @builtin(instance_index) instance: u32,
}

fn eye_of(builtins: Builtins) -> u32 {
    return 0u;
}
