//! Runs into a folder that has results: after a change, an interruption, or from several shards.

use std::collections::BTreeMap;
use std::process::Stdio;
use std::time::{Duration, Instant};

use crate::folder::*;

const RUN: &str = "run s.toml --outputs rasters,contours,receivers --out";

fn job(charges: &[u32]) -> String {
    let stages: String = charges
        .iter()
        .enumerate()
        .map(|(n, kg)| format!("[[stage]]\nid = 's{n}'\nset.round.charge_kg = {kg}\n"))
        .collect();
    [HEAD, MACHINE, BLASTING, HOUSE, "[[limit]]\nmetric = 'blast_lamax'\nlevel_db = 100\n", &stages].concat()
}

/// A folder's results, without the manifest, which holds times.
fn results(folder: &Folder, name: &str) -> BTreeMap<String, Vec<u8>> {
    let mut files = folder.files(name);
    files.remove("run.json");
    files
}

#[track_caller]
fn assert_equals_a_fresh_run(folder: &Folder, name: &str) {
    folder.run(&format!("{RUN} fresh --force"));
    let found = results(folder, name);
    let fresh = results(folder, "fresh");
    assert_eq!(found.keys().collect::<Vec<_>>(), fresh.keys().collect::<Vec<_>>());
    found.iter().for_each(|(name, content)| assert!(*content == fresh[name], "{name} differs"));
}

#[test]
fn only_what_changed_is_redone_and_nothing_stale_stays() {
    let folder = Folder::with(&[&job(&[20, 40, 60])]);
    folder.run(&format!("{RUN} out"));
    let modified = |name: &str| folder.path(name).metadata().unwrap().modified().unwrap();
    let before = ["out/s0/blast_lae.tif", "out/s1/laeq.tif", "out/s1/blast_lae.tif"].map(modified);

    folder.scenario(&["# Only a comment is new.", &job(&[20, 40, 60])]);
    folder.run(&format!("{RUN} out"));
    assert_eq!(folder.json("out/run.json")["work"]["files_written"], 0);

    folder.scenario(&[&job(&[20, 45])]);
    folder.run(&format!("{RUN} out"));
    let after = ["out/s0/blast_lae.tif", "out/s1/laeq.tif", "out/s1/blast_lae.tif"].map(modified);
    assert_eq!([0, 1, 2].map(|file| before[file] == after[file]), [true, true, false]);
    assert!(!folder.path("out/s2").exists());
    assert_equals_a_fresh_run(&folder, "out");
}

#[test]
fn changed_terrain_and_a_damaged_raster_are_noticed_by_their_content() {
    let folder = Folder::new();
    folder.scenario(&[HEAD, folder.terrain(hills), MACHINE]);
    folder.run(&format!("{RUN} out"));
    folder.terrain(|x, y| hills(y, x));
    folder.run(&format!("{RUN} out"));
    folder.write("out/base/la5.tif", "cut short");
    folder.run(&format!("{RUN} out"));
    assert_equals_a_fresh_run(&folder, "out");
}

#[test]
fn one_stage_keeps_the_others_only_while_they_are_current() {
    let folder = Folder::with(&[&job(&[20, 40, 60])]);
    folder.run(&format!("{RUN} out"));
    folder.scenario(&[&job(&[25, 40, 65])]);
    folder.run(&format!("{RUN} out --stage s0"));
    let mut stages: Vec<String> = folder.rows("out/receivers.csv").iter().map(|row| row["stage"].clone()).collect();
    stages.dedup();
    assert_eq!(stages, ["s0", "s1"]);
    assert!(!folder.path("out/s2/blast_lae.tif").exists());
}

#[test]
fn the_users_own_files_are_never_lost() {
    let folder = Folder::with(&[&job(&[20, 40])]);
    folder.write("out/receivers.csv", "mine");
    folder.run(&format!("{RUN} out"));
    folder.write("out/s1/notes.txt", "mine");
    folder.write("out/s1/laeq.tif", "mine");
    folder.write("out/contributions.csv", "mine");
    folder.scenario(&[&job(&[25])]);
    folder.run(&format!("{RUN} out"));
    assert_eq!(folder.files("out").values().filter(|content| *content == b"mine").count(), 4);
    assert!(!folder.path("out/s1/laeq.tif").exists());

    folder.write("receivers.csv", "id,easting,northing\nR,9,9\n");
    folder.scenario(&[HEAD, MACHINE, "[[receiver]]\nid = 'all'\nfile = 'receivers.csv'"]);
    folder.refuses("run s.toml --out .", &["would replace the input", "--out another folder"]);
}

#[test]
fn bad_input_leaves_earlier_results_whole() {
    let folder = Folder::with(&[&job(&[20])]);
    folder.run(&format!("{RUN} out"));
    let before = folder.files("out");
    folder.scenario(&[&job(&[0])]);
    folder.refuses(&format!("{RUN} out"), &["charge_kg"]);
    assert!(folder.files("out") == before);
}

/// Every file that an interrupted run leaves is one that a finished run, of the old or the new scenario, also has.
#[test]
fn a_run_killed_at_random_moments_and_resumed_equals_an_unbroken_one() {
    let folder = Folder::with(&[&job(&[20, 30, 40, 50, 60, 70])]);
    folder.run(&format!("{RUN} out"));
    let old = results(&folder, "out");
    folder.scenario(&[&job(&[25, 35, 45, 55, 65]).replace("lwa_db = 108", "lwa_db = 99")]);
    let start = Instant::now();
    folder.run(&format!("{RUN} fresh"));
    let whole = start.elapsed();
    let new = results(&folder, "fresh");
    let mut state = 2026u32;
    for _ in 0..12 {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        let mut child = folder
            .command(PROGRAM)
            .args(format!("{RUN} out").split(' '))
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        std::thread::sleep(Duration::from_secs_f64(whole.as_secs_f64() * f64::from(state >> 16) / 80_000.0));
        child.kill().and_then(|()| child.wait()).unwrap();
        let left = results(&folder, "out");
        assert!(left == old || left == new || left.contains_key("INCOMPLETE.txt"));
        for (name, content) in left.iter().filter(|(name, _)| *name != "INCOMPLETE.txt") {
            assert!(old.get(name) == Some(content) || new.get(name) == Some(content), "{name} is not whole");
        }
    }
    folder.run(&format!("{RUN} out"));
    assert_equals_a_fresh_run(&folder, "out");
}

/// A limit on the size of files makes writes fail as a full disk does: first the rasters, then only the GeoPackage.
#[cfg(unix)]
#[test]
fn a_full_disk_leaves_whole_files_and_the_next_run_finishes() {
    let folder = Folder::with(&[&job(&[20, 40])]);
    folder.run(&format!("{RUN} fresh"));
    for blocks in [2, 100, 400] {
        let ran = Ran::of(folder.command("sh").args([
            "-c",
            &format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" {RUN} out"),
            PROGRAM,
        ]));
        assert_eq!(ran.status, 1, "{}", ran.err);
        assert_says(&ran.err, &["cannot write", "disk has room"]);
        let fresh = folder.files("fresh");
        assert!(folder.files("out").iter().all(|(name, content)| name == "INCOMPLETE.txt" || fresh[name] == *content));
    }
    folder.run(&format!("{RUN} out"));
    assert_equals_a_fresh_run(&folder, "out");
}

#[cfg(unix)]
#[test]
fn shards_under_gnu_parallel_and_a_last_run_equal_one_run() {
    let folder = Folder::with(&[&job(&[20, 30, 40, 50, 60])]);
    let shard = format!("{PROGRAM} {RUN} out --shard {{}}/3");
    Ran::of(
        folder
            .command("parallel")
            .args(["--halt", "now,fail=1", "--jobs", "3", &shard, ":::", "1", "2", "3"])
            .env("PARALLEL_HOME", folder.path("")),
    )
    .succeeded();
    assert!(!folder.path("out/receivers.csv").exists());
    folder.run(&format!("{RUN} out"));
    assert_eq!(folder.json("out/run.json")["work"]["fields_computed"], 0);
    assert_equals_a_fresh_run(&folder, "out");
    assert_eq!(folder.try_run(&format!("{RUN} out --shard 0/3")).status, 2);
}

#[test]
fn what_a_gis_left_beside_an_old_file_does_not_stay_beside_the_new_one() {
    let folder = Folder::with(&[HEAD, MACHINE]);
    folder.run("run s.toml --out out --outputs rasters,contours");
    let left = ["out/contours.gpkg-wal", "out/contours.gpkg-shm", "out/base/laeq.tif.aux.xml"];
    left.iter().for_each(|name| folder.write(name, "of the old file"));
    folder.scenario(&[HEAD, &MACHINE.replace("108", "100")]);
    folder.run("run s.toml --out out --outputs rasters,contours");
    assert_eq!(left.map(|name| folder.path(name).exists()), [false; 3]);
}

/// A link makes the two names one folder, as a disk that ignores case does.
#[test]
#[cfg(unix)]
fn a_stage_whose_name_changes_only_in_case_keeps_its_rasters() {
    let folder = Folder::with(&[HEAD, MACHINE, "[[stage]]\nid = 'Day'"]);
    folder.run("run s.toml --out out --outputs rasters");
    if !folder.path("out/day").exists() {
        std::os::unix::fs::symlink("Day", folder.path("out/day")).unwrap();
    }
    folder.scenario(&[HEAD, MACHINE, "[[stage]]\nid = 'day'"]);
    folder.run("run s.toml --out out --outputs rasters");
    assert!(folder.path("out/day/laeq.tif").exists());
}
