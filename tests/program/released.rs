//! The two promises: what was stored with a release still opens, and scripts written against it still work.
//!
//! `tests/released` has a folder for each release, with the jobs that it stored and what it wrote of itself.

use serde_json::Value as Json;

use crate::folder::*;

const FIRST: &str = "0528233";
/// The release that brought measures, enclosures, ISO 9613-2 and the plugin.
const SECOND: &str = "6a015c9";

fn stored(release: &str, name: &str) -> String {
    std::fs::read_to_string(project(&format!("tests/released/{release}/{name}"))).unwrap()
}

fn parsed(text: &str) -> Json {
    serde_json::from_str(text).unwrap()
}

/// A job with its output folder, as a user has kept it.
fn stored_job(release: &str, name: &str) -> Folder {
    let folder = Folder::new();
    folder.copy(&project(&format!("tests/released/{release}/{name}")));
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

/// Whether `new` has every value of `old`, at any depth. It may have more keys, and more items after the old ones.
#[track_caller]
fn assert_keeps_values(old: &Json, new: &Json, path: &str) {
    match old {
        Json::Object(entries) => {
            for (key, value) in entries {
                assert_keeps_values(value, &new[key], &format!("{path}/{key}"));
            }
        }
        Json::Array(items) => {
            for (index, item) in items.iter().enumerate() {
                assert_keeps_values(item, &new[index], &format!("{path}/{index}"));
            }
        }
        _ => assert_eq!(old, new, "{path}"),
    }
}

/// Whether two rows of `receivers.csv` are the same but for a place 0.2 m away. A boundary is sampled that closely, and
/// its loudest sample may have a neighbour with the same level.
fn is_beside(before: &str, after: &str) -> bool {
    let [before, after] = [before, after].map(|row| Vec::from_iter(row.split(',')));
    let moved = |column: usize| after[column].parse().unwrap_or(f64::NAN) - before[column].parse().unwrap_or(f64::NAN);
    before[..2] == after[..2] && after[4..].starts_with(&before[4..]) && moved(2).hypot(moved(3)) < 0.21
}

/// Runs a stored job into its stored folder, and holds the new results to the stored ones.
fn run_again(release: &str, name: &str, commands: &[&str]) -> Folder {
    let (old, new) = (stored_job(release, name), stored_job(release, name));
    for command in commands {
        let ran = new.run(command);
        assert!(!ran.err.contains("kept as"), "{}", ran.err);
    }
    for name in old.files("out").into_keys().map(|name| format!("out/{name}")) {
        assert!(new.path(&name).is_file(), "{name} is gone");
        if name.ends_with(".tif") {
            // The tables below hold the exact engine to its figures. A map is promised only within the method's tolerances.
            assert_within_tolerances(&old.raster(&name), &new.raster(&name), &name);
        } else if name.ends_with(".csv") {
            let (before, after) = (old.read(&name), new.read(&name));
            assert_eq!(before.lines().count(), after.lines().count(), "{name}");
            for (before, after) in before.lines().zip(after.lines()) {
                let is_a_boundary = name.ends_with("receivers.csv") && is_beside(before, after);
                assert!(after.starts_with(before) || is_a_boundary, "{name}: {after}");
            }
        }
    }
    assert_keeps_keys(&old.json("out/run.json"), &new.json("out/run.json"), "run.json");
    new
}

#[test]
fn a_stored_job_keeps_its_files_columns_and_levels() {
    for release in [FIRST, SECOND] {
        let folder = run_again(release, "job", &["run scenario.toml --out out", "plan scenario.toml --out out"]);
        let files = folder.files("out");
        for name in stored(release, "output-names.txt").lines() {
            assert!(files.contains_key(name), "{name} of {release} is gone");
        }
    }
}

#[test]
fn a_site_drawn_in_the_plugin_keeps_its_levels() {
    run_again(SECOND, "site", &["run scenario.toml --out out --outputs receivers,qgis"]);
}

#[test]
fn no_result_of_another_build_counts_as_current() {
    for release in [FIRST, SECOND] {
        let folder = stored_job(release, "job");
        folder.run("run scenario.toml --out out --outputs rasters");
        let manifest = folder.json("out/run.json");
        assert!(manifest["work"]["files_reused"] == 0 && manifest["work"]["fields_computed"] != 0);
    }
}

#[test]
fn results_of_another_build_that_are_not_made_anew_leave_sight_but_are_not_lost() {
    for (release, left_out) in [(FIRST, "夜間/laeq.tif"), (SECOND, "night/laeq.tif")] {
        let folder = stored_job(release, "job");
        let before = folder.files("out");
        let ran = folder.run("run scenario.toml --out out --outputs rasters --stage day");
        assert_says(&ran.err, &["another version", "superseded"]);
        let now = folder.files("out");
        let superseded = folder.files("out/.yamabiko/superseded");
        assert!(!now.contains_key(left_out) && !now.contains_key("plan.csv"));
        for (name, content) in &before {
            assert!(now.contains_key(name) || superseded[name] == *content, "{name}");
        }
    }
}

#[test]
fn every_command_flag_and_json_name_is_still_there() {
    for (release, place, other_stage) in [
        (FIRST, "--receiver 民家A --metric la5", "夜間"),
        (SECOND, "--receiver R1 --stage night --metric laeq", "night"),
    ] {
        let folder = stored_job(release, "job");
        for line in stored(release, "commands.txt").lines() {
            let words: Vec<&str> = line.split(' ').collect();
            assert_says(&folder.run(&format!("{} --help", words[0])).out, &words[1..]);
        }
        let explained = folder.run(&format!("explain scenario.toml --json {place}")).out;
        assert_keeps_keys(&parsed(&stored(release, "explained.json")), &parsed(&explained), "explain");
        let compared = folder.run(&format!("diff out/day/laeq.tif out/{other_stage}/laeq.tif --out gain.tif"));
        assert_says(&compared.out, &["gain.tif"]);
    }
}

#[test]
fn every_event_keeps_its_names() {
    let folder = stored_job(SECOND, "job");
    folder.write("s.toml", [HEAD, MACHINE, HOUSE].join("\n"));
    let mut lines = folder.run("run s.toml --out plain --events").err + &folder.run("check scenario.toml --events").err;
    folder.write("schedule.csv", folder.read("schedule.csv").replace(",40,0,", ",much,0,"));
    lines += &folder.try_run("check scenario.toml --events").err;
    let events = Vec::from_iter(lines.lines().map(parsed));
    for old in stored(SECOND, "events.jsonl").lines().map(parsed) {
        let new = events.iter().find(|new| new["event"] == old["event"] && new["phase"] == old["phase"]);
        let new = new.unwrap_or_else(|| panic!("there is no event like {old}"));
        assert_keeps_keys(&old, new, "event");
        assert_keeps_values(&old["place"], &new["place"], "place");
    }
}

#[test]
fn layers_lists_all_that_it_did() {
    for name in ["job", "site"] {
        let folder = stored_job(SECOND, name);
        let listed = folder.run("layers scenario.toml").out;
        let here = format!("{}/", folder.path("").canonicalize().unwrap().display());
        let (old, new) = (parsed(&stored(SECOND, &format!("{name}-layers.json"))), parsed(&listed.replace(&here, "")));
        assert_keeps_keys(&old, &new, name);
        assert_eq!([&old["code"], &old["name"], &old["method"]], [&new["code"], &new["name"], &new["method"]]);
        let list = |json: &Json| json.as_array().unwrap().clone();
        for machine in list(&old["equipment"]) {
            assert!(list(&new["equipment"]).iter().any(|kept| kept[0] == machine[0]), "{machine}");
        }
        // Titles and styles are for people, and may be improved.
        for layer in list(&old["layers"]) {
            let is_the_same = |kept: &Json| kept["name"] == layer["name"] && kept["file"] == layer["file"];
            let kept = list(&new["layers"]).into_iter().find(is_the_same).unwrap_or_else(|| panic!("{layer} is gone"));
            for key in ["table", "shape", "geometry", "items"] {
                assert_keeps_values(&layer[key], &kept[key], key);
            }
            assert!(list(&layer["columns"]).iter().all(|column| list(&kept["columns"]).contains(column)), "{kept}");
        }
    }
}

#[test]
fn the_same_edits_give_the_same_text() {
    let folder = stored_job(SECOND, "job");
    let edits = std::fs::File::open(project(&format!("tests/released/{SECOND}/edits.json"))).unwrap();
    Ran::of(folder.command(PROGRAM).args(["edit", "scenario.toml"]).stdin(edits)).succeeded();
    assert_eq!(folder.read("scenario.toml"), stored(SECOND, "edited.toml"));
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
    let new = parsed(&Folder::new().run("schema").out);
    for release in [FIRST, SECOND] {
        let old = parsed(&stored(release, "schema.json"));
        for (table, schema) in old["properties"].as_object().unwrap() {
            assert!(takes_as_much(schema, &new["properties"][table]), "{table} of {release}");
        }
        assert!(!takes_as_much(&old["properties"]["unit"], &new["properties"]["traffic"]));
    }
}
