// What a vertex stage is told in a pass that draws both eyes.

struct Builtins {
    @builtin(vertex_index) vertex: u32,
    @builtin(instance_index) instance: u32,
    @builtin(view_index) eye: u32,
}

fn eye_of(builtins: Builtins) -> u32 {
    return builtins.eye;
}
