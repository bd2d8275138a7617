//! The assessment's table, against hand calculations; measures; and sections.

use crate::folder::*;

/// 60 dB at the house. A casing takes 10 dB, and the machine would be 3 dB louder if it were not a quiet one. By night it
/// runs a quarter of the time.
const JOB: &str = "enclosure_loss_db = 10
[[receiver]]\nid = 'No.1'\nlabel = 'Farm'\npoint = [100, 0]\nbackground_db = { day = 47, '夜間' = 40 }
[[stage]]\nid = 'idle'\nperiod = 'day'\nset.machine.on_time = 0.1
[[stage]]\nid = 'busy'\nperiod = 'day'\nstart = 2027-04-01\nend = '令和9年6月30日'
[[stage]]\nid = 'late'\nperiod = 'night'\nset.machine.on_time = 0.25
[[measure]]\nid = 'casing'\nwithout.machine.enclosure_loss_db = 0
[[measure]]\nid = 'quiet'\nwithout.machine.lwa_db = 111
[[limit]]\nstandard = 'environment-b-day'\nwith_background = true
[[limit]]\nstandard = 'environment-b-night'\nwith_background = true";

fn table(folder: &Folder) -> Vec<String> {
    folder.receivers();
    folder.read("out/assessment.csv").lines().filter(|line| !line.contains("la5")).map(String::from).collect()
}

#[test]
fn the_table_by_hand() {
    // 10 lg(10^5 + 10^4.7) = 51.76, and 10 lg(10^4.398 + 10^4) = 45.44.
    let folder = Folder::with(&[HEAD, MACHINE, JOB]);
    assert_eq!(
        table(&folder),
        [
            "\u{feff}receiver,label,metric,period,stage,background_db,without_db,level_db,reduction_db,total_db,limit_db,verdict,\
             worst_without_db,worst_without_stage,judged_db,margin_db",
            "No.1,Farm,laeq,day,busy,47.00,63.00,50.00,13.00,51.76,55.00,meets,63.00,busy,51.76,3.24",
            "No.1,Farm,laeq,night,late,40.00,56.98,43.98,13.00,45.44,45.00,exceeds,56.98,late,45.44,-0.44",
        ]
    );
    let gains = folder.rows("out/measures.csv");
    assert_eq!(
        [&gains[0], &gains[1]].map(|row| (&*row["measure"], &*row["gain_db"])),
        [("casing", "10.00"), ("quiet", "3.00")]
    );
    assert_eq!(folder.try_run("run s.toml --out out --outputs receivers --fail-on-exceedance").status, 3);
    assert_eq!(folder.json("out/run.json")["stages"][1]["end"], "2027-06-30");

    folder.scenario(&[HEAD, MACHINE, JOB, "rounded = true"]);
    assert!(table(&folder)[2].ends_with("45.44,45.00,meets,56.98,late,45.00,0.00"));
    folder.run("run s.toml --out out --outputs receivers --fail-on-exceedance");
}

#[test]
fn work_round_the_clock_is_judged_by_day_and_by_night() {
    let folder = Folder::with(&[HEAD, MACHINE, &JOB.replace("'busy'\nperiod = 'day'", "'busy'\nperiod = '昼夜'")]);
    let rows = table(&folder);
    assert!(rows[1].ends_with("day,busy,47.00,63.00,50.00,13.00,51.76,55.00,meets,63.00,busy,51.76,3.24"), "{rows:?}");
    assert!(
        rows[2].ends_with("night,busy,40.00,63.00,50.00,13.00,50.41,45.00,exceeds,63.00,busy,50.41,-5.41"),
        "{rows:?}"
    );
}

#[test]
fn existing_levels_and_dates_come_from_tables() {
    let folder = Folder::with(&[
        "schedule = 'when.csv'",
        HEAD,
        MACHINE,
        "[[receiver]]\nid = 'all'\nfile = 'r.csv'\n[[limit]]\nmetric = 'laeq'\nlevel_db = 61\nwith_background = true",
    ]);
    folder.write(
        "r.csv",
        "id,地点名,easting,northing,現況値（昼間）(dB),現況値 夜間\nA,寺,100,0,60,50\nB,,0,100,,\nC,,-100,0,62,\n",
    );
    folder.write("when.csv", "stage,period,開始日,終了日\na,day,2027/4/1,2027年5月\nb,night,4月上旬,\n");
    let rows = table(&folder);
    assert_eq!(
        rows[1..3],
        [
            "A,寺,laeq,day,a,60.00,,60.00,,63.01,61.00,exceeds,,,63.01,-2.01",
            "A,寺,laeq,night,b,50.00,,60.00,,60.41,61.00,meets,,,60.41,0.59"
        ]
    );
    assert_says(
        &folder.warnings(),
        &["no existing level at B, C", "at C the existing level alone", "the dates of the rows 3"],
    );
    assert_eq!(folder.json("out/run.json")["stages"][0]["end"], "2027-05-31");
}

#[test]
fn a_boundary_reports_each_side_whichever_way_it_is_drawn() {
    for corners in ["[[-10, -20], [40, -20], [40, 80], [-10, 80]]", "[[-10, 80], [40, 80], [40, -20], [-10, -20]]"] {
        let folder = Folder::with(&[HEAD, MACHINE, &format!("[[boundary]]\nid = 'fence'\npolygon = {corners}")]);
        folder.receivers();
        let rows = folder.rows("out/assessment.csv");
        for (side, distance) in [("", 10.0), ("/north", 80.0), ("/east", 40.0), ("/south", 20.0), ("/west", 10.0)] {
            let row = rows.iter().find(|row| row["receiver"] == format!("fence{side}")).unwrap();
            assert_near(number(row, "level_db"), 100.0 - 20.0 * f64::log10(distance), 0.006);
        }
        assert_eq!(rows.len(), 10);
    }
}

#[test]
fn the_maps_without_a_measure_are_those_of_a_scenario_that_lacks_it() {
    let wall = barrier("wall", &[[10.0, -30.0], [10.0, 30.0]], "height = 3");
    let measure =
        "[[stage]]\nid = 'base'\nset.wall.enabled = true\n[[measure]]\nid = 'm'\nwithout.wall.enabled = false";
    let folder = Folder::with(&[HEAD, MACHINE, HOUSE, &wall, measure]);
    folder.run("run s.toml --out out");
    let [with, without, reduction] =
        ["", "_without", "_reduction"].map(|suffix| folder.raster(&format!("out/base/laeq{suffix}.tif")));
    assert_eq!(without, Folder::with(&[HEAD, MACHINE]).map("laeq", ""));
    assert!(differences(&(without - with), &reduction).iter().all(|&size| size < 0.0051) && reduction[(20, 39)] > 5.0);
    for name in ["maps/base_laeq_without.pdf", "maps/base_laeq_reduction.png", "base/laeq_reduction.qml"] {
        assert!(folder.path("out").join(name).is_file(), "{name}");
    }
    folder.run("diff out/base/laeq_without.tif out/base/laeq.tif --out gain.tif");
    assert_says(&folder.read("gain.qml"), &["under −20", "3 and over"]);
}

#[test]
fn a_measure_that_changes_only_levels_costs_no_field() {
    let folder = Folder::with(&[HEAD, MACHINE, JOB]);
    folder.run("run s.toml --out out --outputs rasters");
    assert_eq!(folder.json("out/run.json")["work"]["fields_computed"], 1);
}

#[test]
fn unsound_measures_limits_and_dates_are_refused() {
    for (text, parts) in [
        ("[[measure]]\nid = 'm'", &["changes nothing"][..]),
        ("[[measure]]\nid = 'm'\nwithout.machin.count = 2", &["did you mean `machine`"]),
        (
            "[[measure]]\nid = 'm'\nwithout.machine.count = 2\n[[measure]]\nid = 'n'\nwithout.machine.count = 3",
            &["both change machine.count"],
        ),
        ("[[measure]]\nid = 'm'\nwithout.machine.lwa_db = 'none'", &["without the measures m"]),
        ("[[limit]]\nmetric = 'la5'\nlevel_db = 85\nwith_background = true", &["cannot judge a total"]),
        ("[[stage]]\nid = 's'\nstart = 2027-04-02\nend = 2027-04-01", &["before it starts"]),
        ("[[stage]]\nid = 's'\nstart = '4/1'", &["a date such as"]),
        ("[maps]\ncolours_db = { laeq = [50, 40] }", &["rising levels"]),
    ] {
        Folder::with(&[HEAD, MACHINE, text]).refuses("check s.toml", parts);
    }
}

#[test]
fn colours_mean_the_same_levels_in_every_run_unless_they_are_given() {
    let style = |parts: &[&str]| {
        let folder = Folder::with(parts);
        folder.run("run s.toml --out out --outputs qgis");
        folder.read("out/base/laeq.qml")
    };
    assert_eq!(style(&[HEAD, MACHINE]), style(&[HEAD, &MACHINE.replace("108", "83")]));
    assert_says(&style(&[HEAD, MACHINE, "[maps]\ncolours_db = { laeq = [42, 57] }"]), &["42 – 57", "57 and over"]);
}

#[test]
fn a_section_shows_the_level_of_an_upper_floor() {
    let upstairs = "[[receiver]]\nid = 'upstairs'\npoint = [30, 0]\nheight = 41.2\n[[section]]\nid = 'A/1'\nline = [[-20, 0], [60, 0]]\nheight = 50";
    let folder = Folder::with(&[HEAD, MACHINE, upstairs]);
    folder.run("run s.toml --out out --outputs maps");
    let text = Ran::of(folder.command("pdftotext").args(["out/maps/base_laeq_section_A%2F1.pdf", "-"])).out;
    // 50 m from the machine.
    assert_says(&text, &["Section A/1", "upstairs: 66.0", "up to 50 m"]);
}
