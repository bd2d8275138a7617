//! What spares a user waiting changes no answer, and a wait shows how far it is.

use serde_json::Value as Json;

use crate::folder::*;

const WALL: &str = "[[barrier]]\nid = 'wall'\nline = [[10, -30], [10, 30]]\nheight = 3";
const LIMIT: &str = "[[limit]]\nmetric = 'laeq'\nlevel_db = 46";
const PUMP: &str = "[[unit]]\nid = 'pump'\npoint = [-30, 0]\nheight = 1.2\nlwa_db = 90\ndelta_l_db = 0";

fn stage(id: &str, machine_db: u32, pump_db: u32) -> String {
    format!("[[stage]]\nid = '{id}'\nset.machine.lwa_db = {machine_db}\nset.pump.lwa_db = {pump_db}\n")
}

/// The lowest height of the wall for some stages.
fn lowest(stages: &str) -> f64 {
    let out = Folder::with(&[HEAD, MACHINE, PUMP, HOUSE, WALL, LIMIT, stages])
        .run("plan s.toml --out out --barrier wall")
        .out;
    let (_, rest) = out.split_once("within its limits is ").unwrap_or_else(|| panic!("{out}"));
    rest.split(' ').next().unwrap().parse().unwrap()
}

#[test]
fn a_search_over_stages_needs_the_height_of_the_most_demanding_one() {
    // The first is the loudest without a wall, and covers the second. But the pump is farther from the wall.
    let stages = [stage("a", 110, 90), stage("b", 109, 90), stage("c", 100, 111)];
    let alone = stages.each_ref().map(|stage| lowest(stage));
    assert!(alone[1] < alone[0] && alone[0] < alone[2], "{alone:?}");
    assert_eq!(lowest(&stages.concat()), alone[2]);
    assert_eq!(lowest(&[&*stages[1], &stages[0]].concat()), alone[0]);
}

#[test]
fn searches_and_checks_show_their_progress() {
    let folder = Folder::with(&[HEAD, MACHINE, HOUSE, WALL, LIMIT]);
    let phases = |command: &str| {
        let events = folder.run(&format!("{command} --events --threads 1")).err;
        let events = events.lines().map(|line| serde_json::from_str::<Json>(line).unwrap());
        let advanced = events.filter(|event| event["done"].as_u64() > Some(0));
        String::from_iter(advanced.map(|event| format!("{} ", event["phase"].as_str().unwrap())))
    };
    assert_says(&phases("plan s.toml --out out --barrier wall"), &["height", "stretches"]);
    assert_says(&phases("check s.toml"), &["side_paths"]);
}

#[test]
fn a_change_that_does_not_show_on_a_sheet_leaves_its_files_alone() {
    let folder = Folder::new();
    let run = |quiet_db: u32, out: &str| {
        let maps = "[maps]\nstages = ['loud']";
        folder.scenario(&[HEAD, maps, MACHINE, PUMP, HOUSE, &stage("loud", 108, 90), &stage("quiet", quiet_db, 90)]);
        folder.run(&format!("run s.toml --out {out} --outputs maps,receivers"));
        folder.path(&format!("{out}/maps/envelope_laeq.png")).metadata().unwrap().modified().unwrap()
    };
    let first = run(95, "out");
    assert_eq!(run(96, "out"), first);
    assert_ne!(run(112, "out"), first);
    run(112, "fresh");
    assert_eq!(folder.files("out/maps"), folder.files("fresh/maps"));
    assert_eq!(folder.read("out/receivers.csv"), folder.read("fresh/receivers.csv"));
}
