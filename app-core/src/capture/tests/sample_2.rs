//! What the version 2 fixture holds: that of version 1, and every field and variant that has come since.

use framewright_protocol::{Naming, ObjectKind, SceneId};

use super::sample;
use crate::capture::{RecordedFrame, spans::RecordedSpan};

pub fn frames(first: SceneId, second: SceneId) -> Vec<RecordedFrame> {
    use ObjectKind::*;

    let mut frames = sample::frames(first, second);
    let name = |kind, slot, name: Option<&str>| Naming { kind, slot, name: name.map(Into::into) };
    let kinds = [Mesh, Texture, Shader, Material, Instance, Light, Camera, Sprite];
    frames[0].snapshot.changes.names = kinds.map(|kind| name(kind, 0, Some(&format!("first {kind:?}")))).into();
    frames[1].snapshot.changes.names = vec![name(Mesh, 0, None), name(Instance, 3, Some("Tür <b>"))];

    for (name, thread, is_idle, time_ns) in [
        ("limiter", None, true, -9_000..-2_000),
        ("update", None, false, 1_000..30_000),
        ("load", Some("assets"), false, -70_000..20_000),
    ] {
        frames[1].spans.push(RecordedSpan { name, thread, is_idle, time_ns });
    }
    frames
}
