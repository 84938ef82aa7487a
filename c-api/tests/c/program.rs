//! Compiles C programs against the shared library that was built for these tests.

use std::{
    env,
    path::{Path, PathBuf},
    process::Command,
};

use framewright::{
    Image,
    images::{ColorSpace, load_texture},
};
use tempfile::TempDir;

pub const HERE: &str = env!("CARGO_MANIFEST_DIR");
pub const WINDMILL: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/windmill.gltf");
pub const STRICT: [&str; 4] = ["-Wall", "-Wextra", "-Werror", "-pedantic-errors"];

/// Runs a command to its end, and returns what it printed.
#[track_caller]
pub fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    let [out, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert!(output.status.success(), "{command:?}: {}\n{out}{errors}", output.status);
    out
}

/// A compiled program, in a folder of its own.
pub struct Compiled {
    pub folder: TempDir,
    pub path: PathBuf,
}

impl Compiled {
    /// `source` counts from this crate's folder. `needs` are pkg-config's packages, or flags.
    pub fn new(source: &str, needs: &[&str]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let (path, library) = (folder.path().join("program"), env::current_exe().unwrap().with_file_name(""));
        let (compiler, standard) = if source.ends_with(".cpp") { ("c++", "-std=c++17") } else { ("cc", "-std=c99") };
        let (flags, packages): (Vec<&str>, Vec<_>) = needs.iter().partition(|need| need.starts_with('-'));
        let found = packages.iter().map(|name| succeed(Command::new("pkg-config").args(["--cflags", "--libs", name])));
        succeed(
            Command::new(compiler)
                .current_dir(HERE)
                .args([standard, "-g", "-O2", "-pthread", "-Iinclude", "-Iexamples", source])
                .args(STRICT)
                .args([Path::new("-o"), &path, Path::new("-L"), &library])
                .args([&format!("-Wl,-rpath,{}", library.display()), "-lframewright_c", "-lm"])
                .args(flags)
                .args(found.collect::<String>().split_whitespace()),
        );
        Self { folder, path }
    }

    /// A PNG file that it has saved.
    pub fn picture(&self, name: &str) -> Image {
        let texture = load_texture(self.folder.path().join(name), ColorSpace::Srgb).unwrap();
        Image::new(texture.size, texture.texels.bytes().unwrap().as_chunks().0.into()).unwrap()
    }

    /// It runs in the program's folder.
    pub fn command(&self) -> Command {
        let mut command = Command::new(&self.path);
        command.current_dir(&self.folder);
        command
    }
}
