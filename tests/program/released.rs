//! The two promises: what was stored with a release still opens, and scripts written against it still work.
//!
//! `tests/released/0528233` holds a job, and what that commit wrote of it and of itself.

use serde_json::Value as Json;

use crate::folder::*;

const RELEASE: &str = "tests/released/0528233";

fn stored(name: &str) -> String {
    std::fs::read_to_string(project(&format!("{RELEASE}/{name}"))).unwrap()
}

/// The job with its output folder, as a user has kept it.
fn stored_job() -> Folder {
    let folder = Folder::new();
    folder.copy(&project(&format!("{RELEASE}/job")));
    folder
}

/// Whether `new` has every key of `old`, at any depth.
#[track_caller]
fn assert_keeps_keys(old: &Json, new: &Json, path: &str) {
    match old {
        Json::Object(entries) => entries.iter().for_each(|(key, value)| {
            let kept = new.get(key).unwrap_or_else(|| panic!("{path}/{key} is gone"));
            assert_keeps_keys(value, kept, &format!("{path}/{key}"));
        }),
        Json::Array(items) => items.iter().take(1).for_each(|item| assert_keeps_keys(item, &new[0], path)),
        _ => {}
    }
}

#[test]
fn a_stored_job_keeps_its_files_columns_and_levels() {
    let (old, new) = (stored_job(), stored_job());
    let ran = new.run("run scenario.toml --out out");
    assert!(!ran.err.contains("kept as"), "{}", ran.err);
    new.run("plan scenario.toml --out out");
    let files = new.files("out");
    stored("output-names.txt").lines().for_each(|name| assert!(files.contains_key(name), "{name} is gone"));
    for name in old.files("out").into_keys().map(|name| format!("out/{name}")) {
        if name.ends_with(".tif") {
            assert!(differences(&old.raster(&name), &new.raster(&name)).iter().all(|&size| size < 0.01), "{name}");
        } else if name.ends_with(".csv") {
            let (before, after) = (old.read(&name), new.read(&name));
            assert_eq!(before.lines().count(), after.lines().count(), "{name}");
            before.lines().zip(after.lines()).for_each(|(before, after)| assert!(after.starts_with(before), "{after}"));
        }
    }
    assert_keeps_keys(&old.json("out/run.json"), &new.json("out/run.json"), "run.json");
}

#[test]
fn no_result_of_another_build_counts_as_current() {
    let folder = stored_job();
    folder.run("run scenario.toml --out out --outputs rasters");
    let manifest = folder.json("out/run.json");
    assert!(manifest["work"]["files_reused"] == 0 && manifest["work"]["fields_computed"] != 0);
}

#[test]
fn results_of_another_build_that_are_not_made_anew_leave_sight_but_are_not_lost() {
    let folder = stored_job();
    let before = folder.files("out");
    let ran = folder.run("run scenario.toml --out out --outputs rasters --stage day");
    assert_says(&ran.err, &["another version", "superseded"]);
    let now = folder.files("out");
    let superseded = folder.files("out/.yamabiko/superseded");
    assert!(!now.contains_key("夜間/laeq.tif") && !now.contains_key("plan.csv"));
    before.iter().for_each(|(name, content)| assert!(now.contains_key(name) || superseded[name] == *content, "{name}"));
}

#[test]
fn every_command_flag_and_json_name_is_still_there() {
    let folder = stored_job();
    for line in stored("commands.txt").lines() {
        let words: Vec<&str> = line.split(' ').collect();
        assert_says(&folder.run(&format!("{} --help", words[0])).out, &words[1..]);
    }
    let explained = folder.run("explain scenario.toml --receiver 民家A --json --metric la5").out;
    let [old, new] = [stored("explained.json"), explained].map(|text| serde_json::from_str(&text).unwrap());
    assert_keeps_keys(&old, &new, "explain");
    assert_says(&folder.run("diff out/day/laeq.tif out/夜間/laeq.tif --out gain.tif").out, &["gain.tif"]);
}

/// Whether the schema `new` takes all that `old` takes, with the same defaults.
fn takes_as_much(old: &Json, new: &Json) -> bool {
    if old.get("default") != new.get("default") {
        return false;
    }
    let forms = |schema: &Json| schema["anyOf"].as_array().cloned().unwrap_or(vec![schema.clone()]);
    let is_within = |old: &Json, new: &Json| {
        let keys = || old["properties"].as_object().into_iter().flatten();
        let choices = || old["enum"].as_array().into_iter().flatten();
        old["type"] == new["type"]
            && new["minimum"].as_f64() <= old["minimum"].as_f64()
            && new["maximum"].as_f64() >= old["maximum"].as_f64()
            && choices().all(|word| new["enum"].as_array().is_some_and(|words| words.contains(word)))
            && keys().all(|(key, schema)| takes_as_much(schema, &new["properties"][key]))
            && old.get("items").is_none_or(|items| takes_as_much(items, &new["items"]))
    };
    forms(old).iter().all(|old| forms(new).iter().any(|new| is_within(old, new)))
}

#[test]
fn every_key_keeps_its_range_choices_and_default() {
    let [old, new]: [Json; 2] =
        [stored("schema.json"), Folder::new().run("schema").out].map(|text| serde_json::from_str(&text).unwrap());
    for (table, schema) in old["properties"].as_object().unwrap() {
        assert!(takes_as_much(schema, &new["properties"][table]), "{table}");
    }
    assert!(!takes_as_much(&old["properties"]["unit"], &new["properties"]["traffic"]));
}
