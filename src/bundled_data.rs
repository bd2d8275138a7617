//! What a package carries beside the program: `share/gdal`, `share/proj` and `share/fonts`.

use std::path::PathBuf;

/// None for a program that was built against the system's GDAL, and uses the system's files.
pub fn folder(name: &str) -> Option<PathBuf> {
    Some(std::env::current_exe().ok()?.parent()?.join("share").join(name)).filter(|folder| folder.is_dir())
}
