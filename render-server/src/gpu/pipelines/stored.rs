//! The driver's compiled pipelines, kept in a file from one run to the next.
//!
//! wgpu checks that the data is from this driver, but not that it is whole. So the file starts with a hash of the rest.

use std::{
    fs,
    hash::BuildHasher,
    io::{self, Write},
    path::{Path, PathBuf},
};

use framewright_files::write_file;
use parking_lot::Mutex;
use rustc_hash::FxBuildHasher;

use crate::gpu::errors::catch_errors;

pub(in crate::gpu) struct Stored {
    pub cache: wgpu::PipelineCache,
    path: PathBuf,
    /// Of what the file holds.
    hash: Mutex<Option<Hash>>,
}

type Hash = [u8; 8];

fn hash_of(data: &[u8]) -> Hash {
    FxBuildHasher.hash_one(data).to_le_bytes()
}

impl Stored {
    /// `None` if the device has no such cache. A file that cannot be used is as good as none.
    #[expect(unsafe_code, reason = "the driver trusts the data")]
    pub fn open(device: &wgpu::Device, adapter: &wgpu::AdapterInfo, folder: &Path) -> Option<Self> {
        let name = wgpu::util::pipeline_cache_key(adapter);
        let path = folder.join(name.filter(|_| device.features().contains(wgpu::Features::PIPELINE_CACHE))?);
        let file = if path.is_file() { fs::read(&path).unwrap_or_default() } else { Vec::new() };
        let (hash, data) = file.split_first_chunk().filter(|(hash, data)| **hash == hash_of(data)).unzip();
        let descriptor = wgpu::PipelineCacheDescriptor { label: None, data, fallback: true };
        // SAFETY: The hash shows that the data is what `save` had from `get_data`.
        let (cache, errors) = catch_errors(device, || unsafe { device.create_pipeline_cache(&descriptor) });
        errors.iter().all(Option::is_none).then(|| Self { cache, path, hash: Mutex::new(hash.copied()) })
    }

    /// Writes the file, if there is anything new. A game runs as well without, so a failure is only logged.
    pub fn save(&self) {
        let mut saved = self.hash.lock();
        let Some(data) = self.cache.get_data() else { return };
        let hash = hash_of(&data);
        if saved.replace(hash) != Some(hash)
            && let Err(error) = self.write(&[&hash[..], &data].concat())
        {
            tracing::warn!(path = %self.path.display(), %error, "the pipeline cache is not saved");
        }
    }

    /// Another run may be reading the file, so it is replaced whole.
    fn write(&self, bytes: &[u8]) -> io::Result<()> {
        self.path.parent().map(fs::create_dir_all).transpose()?;
        write_file(&self.path, |file| file.write_all(bytes))
    }
}
