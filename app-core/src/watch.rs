//! Loading textures and models again when their files change.

use std::{
    fmt, fs,
    path::{Path, PathBuf},
    thread::{self, JoinHandle},
    time::{Duration, SystemTime},
};

use framewright_protocol::{Texture, TextureHandle};
use web_time::Instant;

use crate::{
    images::{ColorSpace, ImageError, load_texture},
    scene::{Scene, SceneError},
};
#[cfg(feature = "gltf")]
use crate::{
    import::{ImportError, ImportOptions},
    model::Model,
};

const PERIOD: Duration = Duration::from_millis(200);

/// Loads files, and loads them again in the background whenever they change.
///
/// ```no_run
/// # use framewright_app::{scene::*, watch::*};
/// # let mut scene = Scene::new();
/// let mut watcher = Watcher::new();
/// let bricks = watcher.add_texture(&mut scene, "bricks.png", framewright_app::images::ColorSpace::Srgb)?;
/// // On each frame:
/// for reload in watcher.poll(&mut scene) {
///     if let Reload::Failed { error, .. } = reload {
///         eprintln!("{error}");
///     }
/// }
/// # Ok::<(), ReloadError>(())
/// ```
#[derive(Default)]
pub struct Watcher {
    /// Those that no scan has at present.
    files: Vec<WatchedFile>,
    scan: Option<JoinHandle<Vec<WatchedFile>>>,
    last_scan: Option<Instant>,
}

/// What has become of a file that changed.
#[derive(Debug)]
#[non_exhaustive]
pub enum Reload {
    /// The texture has been replaced, and has kept its sampler.
    Texture {
        /// Its file.
        path: PathBuf,
        /// Its handle.
        texture: TextureHandle,
    },
    /// A new version of a model, for [`Scene::replace_model`].
    #[cfg(feature = "gltf")]
    Model {
        /// Its file, as it was given.
        path: PathBuf,
        /// The new version.
        model: Model,
    },
    /// The file is missing, half saved or broken, so the old version stays. That is not said again until it has loaded.
    Failed {
        /// The file.
        path: PathBuf,
        /// Why.
        error: ReloadError,
    },
}

/// Why a watched file could not be taken in.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReloadError {
    /// It is no picture that can be read.
    #[error(transparent)]
    Image(#[from] ImageError),
    /// It is no model that can be read, or a part of it is newly broken.
    #[cfg(feature = "gltf")]
    #[error(transparent)]
    Model(#[from] ImportError),
    /// The scene refused it.
    #[error(transparent)]
    Scene(#[from] SceneError),
}

/// The length and the time of the last change of a file that is there.
type Stamp = Option<(u64, Option<SystemTime>)>;

struct WatchedFile {
    source: Source,
    /// Its own file and then those that it names, as they were when it was last read.
    stamps: Vec<(PathBuf, Stamp)>,
    /// What a scan has read, and the game has yet to hear of.
    news: Option<Result<Loaded, ReloadError>>,
    has_failed: bool,
}

enum Source {
    Texture(TextureHandle, ColorSpace),
    /// With the warnings of the version that is in use.
    #[cfg(feature = "gltf")]
    Model(ImportOptions, Vec<String>),
}

enum Loaded {
    Texture(TextureHandle, Texture),
    #[cfg(feature = "gltf")]
    Model(Model),
}

fn stamped(path: &Path) -> (PathBuf, Stamp) {
    (path.to_owned(), fs::metadata(path).ok().map(|it| (it.len(), it.modified().ok())))
}

impl Watcher {
    /// With nothing to watch.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the texture in a file to `scene`, and follows the file until the texture is removed.
    pub fn add_texture(
        &mut self,
        scene: &mut Scene,
        path: impl AsRef<Path>,
        space: ColorSpace,
    ) -> Result<TextureHandle, ReloadError> {
        let stamp = stamped(path.as_ref());
        let texture = scene.add_texture(load_texture(path, space)?)?;
        self.watch(Source::Texture(texture, space), vec![stamp]);
        Ok(texture)
    }

    /// Reads a model, and follows its file and those that it names.
    #[cfg(feature = "gltf")]
    pub fn load_model(&mut self, path: impl AsRef<Path>, options: &ImportOptions) -> Result<Model, ImportError> {
        let stamp = stamped(path.as_ref());
        let model = Model::load_with(path, options)?;
        let stamps = [stamp].into_iter().chain(model.files().iter().map(|file| stamped(file))).collect();
        self.watch(Source::Model(options.clone(), model.warnings().to_vec()), stamps);
        Ok(model)
    }

    /// Takes in what has been read since the last call, and never waits. Call it on every frame. Files are looked at five times a second.
    pub fn poll(&mut self, scene: &mut Scene) -> Vec<Reload> {
        if self.scan.as_ref().is_some_and(|scan| !scan.is_finished()) {
            return Vec::new();
        }
        let reloads = self.finish_scan(scene);
        if !self.files.is_empty() && self.last_scan.is_none_or(|last| last.elapsed() >= PERIOD) {
            // The files are only handed over once there is a thread to take them.
            let (give, take) = std::sync::mpsc::channel();
            let scan = move || take.recv().map(scanned).unwrap_or_default();
            self.scan = thread::Builder::new().name("framewright-watcher".to_owned()).spawn(scan).ok();
            self.scan.iter().for_each(|_| _ = give.send(std::mem::take(&mut self.files)));
            self.last_scan = Some(Instant::now());
        }
        reloads
    }

    /// Like [`Self::poll`], but looks at every file now, and waits until those that have changed are read.
    pub fn poll_now(&mut self, scene: &mut Scene) -> Vec<Reload> {
        let mut reloads = self.finish_scan(scene);
        self.files = scanned(std::mem::take(&mut self.files));
        reloads.extend(self.take_news(scene));
        reloads
    }

    fn watch(&mut self, source: Source, stamps: Vec<(PathBuf, Stamp)>) {
        self.files.push(WatchedFile { source, stamps, news: None, has_failed: false });
    }

    fn finish_scan(&mut self, scene: &mut Scene) -> Vec<Reload> {
        let Some(scan) = self.scan.take() else { return Vec::new() };
        self.files.splice(..0, scan.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        self.take_news(scene)
    }

    fn take_news(&mut self, scene: &mut Scene) -> Vec<Reload> {
        self.files
            .retain(|file| !matches!(file.source, Source::Texture(it, _) if scene.is_still_here(it) == Ok(false)));
        self.files.iter_mut().filter_map(|file| file.take_news(scene)).collect()
    }
}

fn scanned(mut files: Vec<WatchedFile>) -> Vec<WatchedFile> {
    files.iter_mut().for_each(WatchedFile::scan);
    files
}

impl WatchedFile {
    fn stamps_now(&self) -> Vec<(PathBuf, Stamp)> {
        self.stamps.iter().map(|(path, _)| stamped(path)).collect()
    }

    fn scan(&mut self) {
        let before = self.stamps_now();
        if before == self.stamps {
            return;
        }
        let mut named = None;
        let news = self.source.read(&before[0].0, &mut named);
        // One that changed meanwhile is still being written, and the next scan reads it again.
        if self.stamps_now() == before {
            let known = |path: &PathBuf| before.iter().find(|(known, _)| known == path).cloned();
            let named =
                named.map(|paths| Vec::from_iter(paths.iter().map(|it| known(it).unwrap_or_else(|| stamped(it)))));
            self.stamps = named.map_or(before.clone(), |named| [&before[..1], &named].concat());
            self.news = Some(news);
        }
    }

    fn take_news(&mut self, scene: &mut Scene) -> Option<Reload> {
        let (news, path) = (self.news.take()?, self.stamps[0].0.clone());
        let outcome = news.and_then(|loaded| match loaded {
            Loaded::Texture(texture, new) => {
                scene.set(texture, new.with_sampler(scene.get(texture)?.sampler))?;
                Ok(Reload::Texture { path: path.clone(), texture })
            }
            #[cfg(feature = "gltf")]
            Loaded::Model(model) => Ok(Reload::Model { path: path.clone(), model }),
        });
        let had_failed = std::mem::replace(&mut self.has_failed, outcome.is_err());
        outcome.map_or_else(|error| (!had_failed).then_some(Reload::Failed { path, error }), Some)
    }
}

impl Source {
    /// `named` gets the other files that it consists of, if those could be found out.
    #[cfg_attr(not(feature = "gltf"), expect(unused_variables, reason = "only a model names other files"))]
    fn read(&mut self, path: &Path, named: &mut Option<Vec<PathBuf>>) -> Result<Loaded, ReloadError> {
        match self {
            Self::Texture(texture, space) => Ok(Loaded::Texture(*texture, load_texture(path, *space)?)),
            #[cfg(feature = "gltf")]
            Self::Model(options, warnings) => {
                let model = Model::load_with(path, options)?;
                *named = Some(model.files().to_vec());
                // The importer leaves out a picture or a buffer that is half saved, and only warns of that.
                if model.warnings().iter().any(|warning| !warnings.contains(warning)) {
                    Model::load_with(path, &options.clone().with_strict(true))?;
                }
                *warnings = model.warnings().to_vec();
                Ok(Loaded::Model(model))
            }
        }
    }
}

impl fmt::Debug for Watcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Watcher").finish_non_exhaustive()
    }
}

#[cfg(all(test, feature = "gltf"))]
mod tests {
    use framewright_protocol::{Image, Sampler};
    use glam::UVec2;

    use super::*;
    use crate::images::save_png;

    /// Each side gives a file of another length, so no test depends on the resolution of its times.
    fn save(path: &Path, side: u32) {
        let pixels = (0..side * side).map(|at| [(at * 97 % 251) as u8, (at * 31 % 241) as u8, 0, 255]).collect();
        save_png(&Image::new(UVec2::splat(side), pixels).unwrap(), path).unwrap();
    }

    fn cut(path: &Path) {
        let bytes = fs::read(path).unwrap();
        fs::write(path, &bytes[..bytes.len() * 2 / 3]).unwrap();
    }

    #[test]
    fn a_half_saved_texture_keeps_the_old_one_and_is_reported_once() {
        let (folder, mut scene, mut watcher) = (tempfile::tempdir().unwrap(), Scene::new(), Watcher::new());
        let path = folder.path().join("bricks.png");
        save(&path, 8);
        let texture = watcher.add_texture(&mut scene, &path, ColorSpace::Srgb).unwrap();
        scene.update(texture, |it| it.sampler = Sampler::PIXELATED).unwrap();
        assert!(watcher.poll_now(&mut scene).is_empty());

        cut(&path);
        assert!(matches!(watcher.poll_now(&mut scene)[..], [Reload::Failed { error: ReloadError::Image(_), .. }]));
        fs::remove_file(&path).unwrap();
        assert!(watcher.poll_now(&mut scene).is_empty() && scene.get(texture).unwrap().size.x == 8);

        save(&path, 16);
        let reloads = [watcher.poll(&mut scene), watcher.poll_now(&mut scene)].into_iter().flatten();
        assert!(matches!(Vec::from_iter(reloads)[..], [Reload::Texture { .. }]));
        assert_eq!(scene.get(texture).map(|it| (it.size.x, it.sampler)), Ok((16, Sampler::PIXELATED)));
    }

    #[test]
    fn a_model_follows_its_pictures_and_waits_until_they_are_whole() {
        let (folder, mut scene, mut watcher) = (tempfile::tempdir().unwrap(), Scene::new(), Watcher::new());
        let [path, picture] = ["hut.gltf", "thatch.png"].map(|name| folder.path().join(name));
        let json = r#"{"asset": {"version": "2.0"}, "images": [{"uri": "thatch.png"}], "textures": [{"source": 0}],
            "materials": [{"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}], "nodes": [{"mesh": 0}],
            "meshes": [{"primitives": [{"attributes": {"POSITION": 0, "TEXCOORD_0": 1}, "material": 0}]}],
            "accessors": [{"componentType": 5126, "count": 3, "type": "VEC3"}, {"componentType": 5126, "count": 3, "type": "VEC2"}]}"#;
        fs::write(&path, json).unwrap();
        save(&picture, 8);
        watcher.load_model(&path, &ImportOptions::default()).unwrap();
        for half_saved in [&picture, &path] {
            cut(half_saved);
            assert!(matches!(watcher.poll_now(&mut scene)[..], [Reload::Failed { error: ReloadError::Model(_), .. }]));
            assert!(watcher.poll_now(&mut scene).is_empty());
            fs::write(&path, json).unwrap();
            save(&picture, 16);
            assert!(matches!(watcher.poll_now(&mut scene)[..], [Reload::Model { .. }]));
        }
    }
}
