//! A compiled graph as a Mermaid flowchart.

use std::fmt::Write;

use super::{Contents, FrameGraph, Node, TextureId, compile::share_a_pass};

impl FrameGraph<'_> {
    /// A box is a render pass, with the nodes that share it, or a node that records its own commands. An arrow is a texture,
    /// from where it was last written. `earlier` are the nodes that were recorded as they came, such as uploads.
    pub(super) fn to_mermaid<'a>(&self, earlier: impl Iterator<Item = &'a str>) -> String {
        let mut text = format!("flowchart TD\n    start([\"{}\"])", lines(earlier.map(str::to_owned)));
        let mut writers = vec![None; self.textures.len()];
        for (index, nodes) in self.nodes.chunk_by(share_a_pass).enumerate() {
            let _ = write!(text, "\n    p{index}[\"{}\"]", lines(nodes.iter().map(|node| node.name.parts().collect())));
            let Node { targets, loads, .. } = &nodes[0];
            let loaded =
                [targets.color, targets.depth].into_iter().zip(loads).filter_map(|(id, loads)| id.filter(|_| *loads));
            let reads = nodes.iter().flat_map(|node| node.reads.iter().copied()).chain(loaded);
            let mut arrows =
                Vec::from_iter(reads.filter_map(|id| Some((writers[id.index]?, self.textures[id.index].label))));
            arrows.sort_unstable();
            arrows.dedup();
            if arrows.is_empty() {
                let _ = write!(text, "\n    start -.-> p{index}");
            }
            for (writer, label) in arrows {
                let _ = write!(text, "\n    p{writer} -- {} --> p{index}", lines([label.to_owned()].into_iter()));
            }
            let written = nodes.iter().flat_map(|node| node.targets.textures().chain(node.writes.iter().copied()));
            written.for_each(|TextureId { index: texture, .. }| writers[texture] = Some(index));
        }
        for (index, (texture, writer)) in self.textures.iter().zip(writers).enumerate() {
            if let Some(writer) = writer.filter(|_| texture.contents == Contents::Output) {
                let _ = write!(text, "\n    p{writer} --> t{index}([{}])", texture.label);
            }
        }
        text
    }
}

/// Each different name on a line of its own. They are users' text, so all but letters and digits is escaped.
fn lines(names: impl Iterator<Item = String>) -> String {
    let escape =
        |c: char| if c.is_alphanumeric() || " :-".contains(c) { c.into() } else { format!("#{};", u32::from(c)) };
    let mut lines = Vec::new();
    for name in names.map(|name| name.chars().map(escape).collect::<String>()) {
        lines.extend((!lines.contains(&name)).then_some(name));
    }
    lines.join("<br>")
}
