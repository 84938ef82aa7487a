//! Shaders that come from files, and follow them as they change.

use std::path::Path;

use framewright_protocol::{Shader, ShaderHandle};

use super::{Scene, SceneError};

impl Scene {
    /// Adds the shader in a UTF-8 file. [`Scene::reload_shaders`] picks up later edits.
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
    let text =
        std::fs::read_to_string(path).map_err(|error| SceneError::File { path: path.into(), cause: error.kind() })?;
    let mut shader = Shader::new(path.display().to_string(), text.trim_start_matches('\u{feff}'));
    shader.file = Some(path.into());
    Ok(shader)
}
