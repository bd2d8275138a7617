//! Gives the program a fingerprint of all that it is built from, as `YAMABIKO_BUILD`.
//!
//! A result counts as current only for the build that wrote it. A version number would do only if nobody ever forgot to
//! raise it with a corrected formula.
//!
//! It also sets `cfg(development)` outside the release profile. That stands for `debug_assertions`, which are off.

use std::path::{Path, PathBuf};
use std::{fs, io};

const INGREDIENTS: [&str; 4] = ["src", "data", "Cargo.toml", "Cargo.lock"];

fn main() -> io::Result<()> {
    let mut hasher = blake3::Hasher::new();
    for ingredient in INGREDIENTS.map(Path::new).into_iter().filter(|path| path.exists()) {
        println!("cargo::rerun-if-changed={}", ingredient.display());
        add(ingredient, &mut hasher)?;
    }
    println!("cargo::rustc-env=YAMABIKO_BUILD={:.16}", hasher.finalize().to_string());
    println!("cargo::rustc-check-cfg=cfg(development)");
    if std::env::var("PROFILE").is_ok_and(|profile| profile != "release") {
        println!("cargo::rustc-cfg=development");
    }
    Ok(())
}

fn add(path: &Path, hasher: &mut blake3::Hasher) -> io::Result<()> {
    if path.is_dir() {
        let mut members: Vec<PathBuf> = path.read_dir()?.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>()?;
        members.sort();
        return members.iter().try_for_each(|member| add(member, hasher));
    }
    hasher.update(blake3::hash(&fs::read(path)?).as_bytes());
    Ok(())
}
