//! What the process has cost the system so far.

use std::time::Duration;

#[derive(Clone, Copy, Debug)]
pub struct Usage {
    /// Summed over all threads.
    pub cpu: Duration,
    pub peak_resident_mib: f64,
}

impl Usage {
    #[cfg(unix)]
    #[expect(unsafe_code, reason = "the standard library has no call for this")]
    pub fn now() -> Option<Self> {
        let mut usage = std::mem::MaybeUninit::<libc::rusage>::zeroed();
        // SAFETY: The pointer is to a whole `rusage`, which is only integers, so zeros are a valid one.
        let usage =
            unsafe { (libc::getrusage(libc::RUSAGE_SELF, usage.as_mut_ptr()) == 0).then(|| usage.assume_init()) }?;
        let duration = |time: libc::timeval| Duration::new(time.tv_sec as u64, time.tv_usec as u32 * 1000);
        // Apple counts bytes, and the rest KiB.
        let per_mib = if cfg!(target_vendor = "apple") { 1 << 20 } else { 1 << 10 };
        Some(Self {
            cpu: duration(usage.ru_utime) + duration(usage.ru_stime),
            peak_resident_mib: usage.ru_maxrss as f64 / f64::from(per_mib),
        })
    }

    #[cfg(not(unix))]
    pub fn now() -> Option<Self> {
        None
    }
}
