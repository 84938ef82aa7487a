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
    /// running. So does one whose file cannot be read, as can happen while an editor saves it. The
    /// first such file is returned as an error, once all the others have been reloaded.
    pub fn reload_shaders(&mut self) -> Result<usize, SceneError> {
        let (mut changed, mut unreadable) = (Vec::new(), None);
        for (handle, old) in self.tables.shaders.iter() {
            match old.file.as_deref().map(read) {
                Some(Ok(new)) if new.source != old.source => changed.push((handle, new)),
                Some(Err(error)) => unreadable = unreadable.or(Some(error)),
                _ => {}
            }
        }
        let count = changed.len();
        self.set_many(changed)?;
        unreadable.map_or(Ok(count), Err)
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

    #[test]
    fn files_that_cannot_be_read_keep_no_other_from_reloading() {
        let (folder, mut scene) = (tempfile::tempdir().unwrap(), Scene::new());
        let paths = ["a", "gone", "b", "folder", "c"].map(|name| folder.path().join(name));
        let save_all = |text| paths.iter().for_each(|path| fs::write(path, text).unwrap());
        save_all("old");
        let shaders = paths.each_ref().map(|path| scene.load_shader(path).unwrap());
        save_all("new");
        fs::remove_file(&paths[1]).and(fs::remove_file(&paths[3])).and(fs::create_dir(&paths[3])).unwrap();

        let gone = SceneError::File { path: paths[1].clone(), cause: std::io::ErrorKind::NotFound };
        assert_eq!(scene.reload_shaders(), Err(gone));
        assert_eq!(shaders.map(|it| scene.get(it).unwrap().source.clone()), ["new", "old", "new", "old", "new"]);

        fs::remove_dir(&paths[3]).unwrap();
        save_all("new");
        assert_eq!(scene.reload_shaders(), Ok(2));
    }
}
