//! Framewright's render side: the frame's stages, the render graph and GPU resources.
//!
//! Start reading at `server/frame.rs`, which calls the six stages in order. Each module uses only those below it:
//!
//! | Module | Job |
//! |---|---|
//! | [`server`] | Starting, the thread and recovery. It owns all state |
//! | `stages` | Extract, Prepare, Queue, PhaseSort, Render and Cleanup |
//! | `passes` | The nodes that draw a frame: shadows, views, copies, picks and windows |
//! | [`features`] | What draws: the trait, and the built-in meshes, sprites and lines |
//! | [`phase`] | Phase items, and sorting them |
//! | [`view`] | Cameras and cascades as points of view |
//! | [`output`] | Windows and their swapchains, and what is read back |
//! | [`graph`] | The user's render graph |
//! | `frame_graph` | Turning nodes into render passes, and the pool of textures |
//! | `lighting` | Lights and the environment |
//! | [`scene`] | The copy of the scene, and its assets on the GPU |
//! | [`gpu`] | The device, pipelines, transfers and passes |
//!
//! This crate is a part of `framewright` and has no stable interface of its own.

pub mod features;
mod frame_graph;
pub mod gpu;
pub mod graph;
mod lighting;
pub mod output;
mod passes;
pub mod phase;
pub mod scene;
pub mod server;
mod stages;
pub mod view;

#[cfg(test)]
mod tests {
    use std::{fs, path::Path};

    /// The modules of the table above, in its order.
    fn layers() -> Vec<&'static str> {
        let rows = include_str!("lib.rs").lines().filter(|line| line.starts_with("//! | "));
        rows.filter_map(|row| row.split('`').nth(1)).collect()
    }

    fn assert_uses_none_of(above: &[&str], path: &Path) {
        if path.is_dir() {
            return fs::read_dir(path).unwrap().for_each(|entry| assert_uses_none_of(above, &entry.unwrap().path()));
        }
        let source = fs::read_to_string(path).unwrap();
        for import in source.split("use crate::").skip(1).filter_map(|rest| rest.split(';').next()) {
            let mut words = import.split(|c: char| !c.is_alphanumeric() && c != '_' && c != ':');
            let wrong = words.find(|word| word.split_once("::").is_some_and(|(module, _)| above.contains(&module)));
            assert_eq!(wrong, None, "{} imports from a module above it", path.display());
        }
    }

    #[test]
    fn each_module_uses_only_those_below_it() {
        let (root, layers) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), layers());
        assert_eq!(fs::read_dir(&root).unwrap().count(), layers.len() + 1, "the table lists every module");
        (0..layers.len()).for_each(|index| assert_uses_none_of(&layers[..index], &root.join(layers[index])));
    }
}
