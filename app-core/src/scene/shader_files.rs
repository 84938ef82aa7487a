//! Shaders that come from files, and follow them as they change.

use std::path::Path;

use encoding_rs::UTF_8;
use framewright_protocol::{Shader, ShaderHandle};

use super::{Scene, SceneError};

impl Scene {
    /// Adds the shader in a file of UTF-8, or of UTF-16 with a byte-order mark. [`Scene::reload_shaders`] picks up later edits.
    pub fn load_shader(&mut self, path: impl AsRef<Path>) -> Result<ShaderHandle, SceneError> {
        self.add(read(path.as_ref())?)
    }

    /// Reads every shader that came from a file again, and returns how many changed.
    ///
    /// A shader that no longer compiles is reported as an event, and its last good version keeps
    /// running. A file that cannot be read, as can happen while an editor saves it, is an error.
    pub fn reload_shaders(&mut self) -> Result<usize, SceneError> {
        let mut changed = Vec::new();
        for (handle, old) in self.shaders.iter() {
            let Some(path) = &old.file else { continue };
            let new = read(path)?;
            if new.source != old.source {
                changed.push((handle, new));
            }
        }
        let count = changed.len();
        self.set_many(changed).map(|()| count)
    }
}

fn read(path: &Path) -> Result<Shader, SceneError> {
    let bytes = std::fs::read(path).map_err(|error| SceneError::File { path: path.into(), cause: error.kind() })?;
    let (text, ..) = UTF_8.decode(&bytes);
    let mut shader = Shader::new(path.display().to_string(), text);
    shader.file = Some(path.into());
    Ok(shader)
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn a_shader_reads_alike_however_an_editor_saved_it() {
        let (file, source) = (tempfile::NamedTempFile::new().unwrap(), "// Größe 🌊\r\nconst π = 3.14;");
        let marked = format!("\u{feff}{source}");
        let utf16 = |bytes: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
        let mut scene = Scene::new();
        for (bytes, expected) in [
            (source.into(), source),
            (marked.clone().into(), source),
            (utf16(u16::to_le_bytes), source),
            (utf16(u16::to_be_bytes), source),
            (b"// 90\xb0\n".into(), "// 90\u{fffd}\n"),
        ] {
            fs::write(&file, bytes).unwrap();
            let shader = scene.load_shader(&file).unwrap();
            assert_eq!(scene.get(shader).unwrap().source, expected);
        }
    }
}
