//! The manual's sweep in Python, as it is printed. Its sweep in Rust is a documentation test.

use std::path::Path;

use crate::folder::*;

#[test]
fn the_sweep_in_python_gives_what_the_manual_says() {
    let page = std::fs::read_to_string(project("docs/scripting.md")).unwrap();
    let block = |language: &str| page.split(&format!("```{language}\n")).nth(1).unwrap().split("```").next().unwrap();
    let folder = Folder::new();
    folder.write("sweep.py", block("python"));
    folder.write("site.toml", block("toml"));
    let path = format!("{}:{}", Path::new(PROGRAM).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let ran = Ran::of(folder.command("python3").arg("sweep.py").env("PATH", path)).succeeded();
    assert_eq!(ran.out, block("text"));
    assert_eq!(folder.read("site.toml"), block("toml"));
}
