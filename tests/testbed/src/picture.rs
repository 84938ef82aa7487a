//! The evidence that a failed test leaves.

use std::{env, fs};

use framewright_app::images::save_png;
use framewright_protocol::Image;

/// Saves a picture for a person to look at, and says where.
pub fn keep(image: &Image, suffix: &str) -> String {
    let test = std::thread::current().name().unwrap_or_default().replace("::", "-");
    // Cargo names `target/tmp` to tests alone, and runs them from `target/debug/deps`.
    let folder = env::current_exe().unwrap().ancestors().nth(3).unwrap().join("tmp");
    let _ = fs::create_dir_all(&folder);
    let path = folder.join(format!("{test}{suffix}.png"));
    save_png(image, &path).map_or_else(|error| error.to_string(), |()| path.display().to_string())
}
