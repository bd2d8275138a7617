//! The data that a package bundles beside the program: `share/gdal`, `share/proj` and `share/fonts`.

use std::path::PathBuf;

/// The bundled folder `share/NAME`. None for a program that was built against the system's GDAL, and uses its files.
pub fn folder(name: &str) -> Option<PathBuf> {
    let folder = std::env::current_exe().ok()?.parent()?.join("share").join(name);
    folder.is_dir().then_some(folder)
}
