//! The rooms of `docs/architecture.md`: layers run one way, and no files import each other.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use crate::folder::project;

/// A folder of `src` may use only those of the layers before its own, and the files beside `lib.rs`.
const LAYERS: [&[&str]; 8] = [
    &["acoustics"],
    &["site"],
    &["model", "engine"],
    &["study", "input"],
    &["output"],
    &["job"],
    &["cli", "library"],
    &["fuzz"],
];

/// Each source file's module, with the modules that its code names.
fn imports() -> BTreeMap<Vec<String>, BTreeSet<Vec<String>>> {
    let root = PathBuf::from(project("src"));
    let mut all = BTreeMap::new();
    let mut pending = vec![root.clone()];
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let module = module(path.strip_prefix(&root).unwrap());
            all.insert(module.clone(), named(&std::fs::read_to_string(&path).unwrap(), &module));
        }
    }
    all
}

fn module(file: &Path) -> Vec<String> {
    file.with_extension("").iter().map(|part| part.display().to_string()).filter(|part| part != "mod").collect()
}

fn named(text: &str, module: &[String]) -> BTreeSet<Vec<String>> {
    let code = text.split("#[cfg(test)]\nmod tests").next().unwrap().lines();
    let code: String = code.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join(" ");
    let mut found = BTreeSet::new();
    for (start, from) in [("crate::", &[][..]), ("super::", &module[..module.len() - 1])] {
        for rest in code.split(start).skip(1) {
            let (path, rest) = rest.split_at(rest.find(|c: char| !c.is_alphanumeric() && !"_:".contains(c)).unwrap());
            let group = rest.strip_prefix('{').map_or("", |rest| rest.split('}').next().unwrap());
            for member in group.split(',') {
                let path = format!("{path}{}", member.trim());
                found.insert(from.iter().cloned().chain(path.split("::").map(String::from)).collect());
            }
        }
    }
    found
}

#[test]
fn layers_run_one_way() {
    let layer = |module: &[String]| LAYERS.iter().position(|layer| layer.contains(&module[0].as_str()));
    for (module, named) in imports().iter().filter(|(module, _)| module[0] != "lib") {
        for other in named.iter().filter(|other| other[0] != module[0]) {
            let is_below = layer(other).is_none() || layer(other) < layer(module);
            assert!(is_below && !(module[0] == "output" && other[0] == "input"), "{module:?} uses {other:?}");
        }
    }
}

#[test]
fn no_files_import_each_other_even_by_a_detour() {
    let all = imports();
    let are_kin = |a: &[String], b: &[String]| a.starts_with(b) || b.starts_with(a);
    let file_of = |path: &Vec<String>| (1..=path.len()).rev().find_map(|n| Some(all.get_key_value(&path[..n])?.0));
    let mut uses: BTreeMap<_, BTreeSet<_>> = (all.iter())
        .map(|(module, named)| (module, named.iter().filter_map(file_of).filter(|to| !are_kin(module, to)).collect()))
        .collect();
    assert!(uses.values().map(BTreeSet::len).sum::<usize>() > 500);
    while let Some(&leaf) = uses.iter().find(|(_, used)| used.is_empty()).map(|(module, _)| module) {
        uses.remove(leaf);
        uses.values_mut().for_each(|used| _ = used.remove(leaf));
    }
    assert!(uses.is_empty(), "there is a ring among {:?}", uses.keys());
}
