//! The driver's compiled pipelines, kept in a file from one run to the next.
//!
//! wgpu checks that the data is from this driver, but not that it is whole. So the file starts with a checksum of the rest.

use std::{
    fs::{self, File},
    io::{self, Read, Write},
    path::{Path, PathBuf},
};

use framewright_files::write_file;
use parking_lot::Mutex;

use crate::gpu::errors::catch_errors;

/// A driver keeps every pipeline that it has ever compiled, and cannot be asked to drop one. So past this it starts afresh.
const MAX_FILE_BYTES: usize = 128 << 20;

pub(in crate::gpu) struct StoredCache {
    pub cache: wgpu::PipelineCache,
    file: Mutex<CacheFile>,
}

impl StoredCache {
    /// `None` if the device has no such cache. A file that cannot be used is as good as none.
    #[expect(unsafe_code, reason = "the driver trusts the data")]
    pub fn open(device: &wgpu::Device, adapter: &wgpu::AdapterInfo, folder: &Path) -> Option<Self> {
        let name = wgpu::util::pipeline_cache_key(adapter);
        let path = folder.join(name.filter(|_| device.features().contains(wgpu::Features::PIPELINE_CACHE))?);
        let mut file = CacheFile { path, max_bytes: MAX_FILE_BYTES, checksum: None };
        let data = file.read();
        let descriptor = wgpu::PipelineCacheDescriptor { label: None, data: data.as_deref(), fallback: true };
        // SAFETY: The checksum shows that the data is what `save` had from `get_data`.
        let (cache, errors) = catch_errors(device, || unsafe { device.create_pipeline_cache(&descriptor) });
        errors.iter().all(Option::is_none).then(|| Self { cache, file: Mutex::new(file) })
    }

    /// Writes the file, if there is anything new. A game runs as well without, so a failure is only logged.
    pub fn save(&self) {
        let mut file = self.file.lock();
        if let Some(Err(error)) = self.cache.get_data().map(|data| file.write(&data)) {
            tracing::warn!(path = %file.path.display(), %error, "the pipeline cache is not saved");
        }
    }
}

struct CacheFile {
    path: PathBuf,
    max_bytes: usize,
    /// Of the data that was last read or written.
    checksum: Option<[u8; 4]>,
}

impl CacheFile {
    /// The driver's data, if the file is whole. One past the limit is not, since only so much of it is read.
    fn read(&mut self) -> Option<Vec<u8>> {
        let (mut file, mut checksum, mut data) =
            (self.path.is_file().then(|| File::open(&self.path))?.ok()?, [0; 4], Vec::new());
        file.read_exact(&mut checksum).ok()?;
        file.take((self.max_bytes - checksum.len()) as u64).read_to_end(&mut data).ok()?;
        self.checksum = (checksum == crc32fast::hash(&data).to_le_bytes()).then_some(checksum);
        self.checksum.and(Some(data))
    }

    fn write(&mut self, data: &[u8]) -> io::Result<()> {
        let checksum = crc32fast::hash(data).to_le_bytes();
        if self.checksum.replace(checksum) == Some(checksum) {
            Ok(())
        } else if checksum.len() + data.len() > self.max_bytes {
            if self.path.exists() { fs::remove_file(&self.path) } else { Ok(()) }
        } else {
            self.path.parent().map(fs::create_dir_all).transpose()?;
            write_file(&self.path, |file| file.write_all(&checksum).and_then(|()| file.write_all(data)))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cache_that_grows_with_every_run_starts_afresh_at_its_limit() {
        let folder = tempfile::tempdir().unwrap();
        let file = |max_bytes| CacheFile { path: folder.path().join("cache"), max_bytes, checksum: None };
        let run = |_| {
            let mut file = file(304);
            let data = [file.read().unwrap_or_default(), vec![7; 100]].concat();
            file.write(&data).unwrap();
            folder.path().read_dir().unwrap().map(|entry| entry.unwrap().metadata().unwrap().len()).sum::<u64>()
        };
        assert_eq!([(); 7].map(run), [104, 204, 304, 0, 104, 204, 304]);
        assert_eq!((file(304).read(), file(303).read()), (Some(vec![7; 300]), None));
    }
}
