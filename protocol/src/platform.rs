//! How a web page differs from a native program.

use std::time::Duration;

use parking_lot::{Mutex, MutexGuard};

/// A page or its worker must never wait: adapters, errors and finished work reach it between its tasks.
pub const CAN_BLOCK: bool = !cfg!(target_family = "wasm");

/// Sleeps, except in a page, which goes on at once.
pub fn sleep(time: Duration) {
    if CAN_BLOCK {
        std::thread::sleep(time);
    }
}

/// Takes a lock that is only ever held for a moment. A page must not wait for a worker that has it, and spins.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    if CAN_BLOCK {
        return mutex.lock();
    }
    loop {
        if let Some(guard) = mutex.try_lock() {
            return guard;
        }
    }
}
