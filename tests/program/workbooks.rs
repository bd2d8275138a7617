//! Tables as offices write them. The workbooks are openpyxl's.

use crate::folder::*;

const NIGHT_LIMIT: &str = "[[limit]]\nid = 'night'\nmetric = 'blast_lamax'\nlevel_db = 70\nperiod = '夜間'\n";

#[test]
fn a_table_of_machines_is_what_its_author_sees() {
    let read = "[[unit]]\nid = 'u'\nfile = 'machines.xlsx'\nfields = { northing = 'X', easting = 'Y' }\nheight = 2";
    let written = "[[unit]]\nid = 'a'\npoint = [10, 0]\nlwa_db = 105\ncount = 2\non_time = 0.5\nheight = 1.5\n\
                   [[unit]]\nid = 'b'\npoint = [0, 5]\nlwa_db = 105\ncount = 2\non_time = 0.8\nheight = 2";
    let wall = barrier("wall", &[[14.0, -90.0], [14.0, 90.0]], "height = 3");
    let warnings = Folder::office().assert_reads_as(&[HEAD, HOUSE, &wall], read, written);
    assert_says(
        &warnings,
        &["rows 8, 9 are hidden or struck", "H (delta_l_db) are hidden", "バックホウ-1, バックホウ-2"],
    );
}

#[test]
fn a_schedule_with_dates_dittos_dashes_and_a_footnote() {
    let stages = "[[stage]]\nid = 'a'\nset.portal.face_distance = 100\nset.round.charge_kg = 40\n\
                  [[stage]]\nid = 'b'\nset.portal.face_distance = 1200\nset.round.charge_kg = 40\nset.portal.door_loss_db = 15\nset.portal.door_loss_lf_db = 8\n\
                  [[stage]]\nid = 'c'\nset.round.enabled = false\n[[stage]]\nid = 'd'\nset.round.enabled = false";
    let folder = Folder::office();
    let site = [HEAD, BLASTING, MACHINE, HOUSE, NIGHT_LIMIT].join("\n");
    folder.assert_reads_as(&[], &format!("schedule = 'schedule.xlsx'\n{site}"), &format!("{site}{stages}"));
    let rows = folder.receivers().into_iter().filter(|row| row["metric"] == "blast_lamax");
    let judged: Vec<_> = rows.map(|row| (row["stage"].clone(), number(&row, "limit_db"))).collect();
    assert_eq!(judged, [("掘削1".into(), 70.0), ("掘削2".into(), 70.0)]);
}

#[test]
fn a_plain_heading_is_refused_where_two_items_can_be_meant_and_its_remedy_works() {
    let second = BLASTING.replace("'portal'", "'west'").replace("'round'", "'other'").replace("[0, 0]", "[0, 50]");
    let folder = Folder::with(&["schedule = 's.csv'", HEAD, BLASTING, &second, HOUSE]);
    folder.write("s.csv", "工程,切羽距離(m)\na,100\n");
    folder.refuses("check s.toml", &["portal, west", "such as portal.face_distance"]);
    folder.write("s.csv", "工程,portal.face_distance\na,100\n");
    folder.run("check s.toml");
}

#[test]
fn a_period_that_no_limit_knows_never_ends_in_success() {
    let folder = Folder::with(&["schedule = 's.csv'", HEAD, BLASTING, HOUSE, NIGHT_LIMIT]);
    for (period, status) in
        [("夜間 (22:00-6:00)", 3), ("昼夜", 3), ("昼間（8時～23時）", 3), ("22時～6時", 3), ("薄暮", 3), ("昼間", 0)]
    {
        folder.write("s.csv", format!("stage,時間帯\na,{period}\n"));
        let ran = folder.try_run("run s.toml --out out --outputs receivers --fail-on-exceedance");
        assert_eq!((ran.status, ran.err.contains("could not be judged")), (status, period == "薄暮"), "{period}");
    }
}

#[test]
fn a_column_that_looks_like_a_key_is_named_first_with_what_takes_its_place() {
    let unit = MACHINE.replace("delta_l_db = 5", "");
    let folder = Folder::with(&[HEAD, &unit, "[[receiver]]\nid = 'r'\nfile = 'r.csv'"]);
    folder.write("r.csv", "名称,easting,northing,2階の高さ(m)\na,100,0,4.2\n");
    let warnings = folder.warnings();
    let remedy = "fields = { height = \"2階の高さ(m)\" }";
    assert_says(warnings.lines().next().unwrap(), &["2階の高さ(m) is not used", "`height` is 1.2", remedy]);
    folder.write("s.toml", folder.read("s.toml") + "\n" + remedy);
    assert_eq!(number(&folder.receivers()[0], "height"), 4.2);
}

#[test]
fn a_formula_without_a_result_is_named() {
    let folder = Folder::office();
    folder.scenario(&[HEAD, MACHINE, "[[receiver]]\nid = 'r'\nfile = 'formula.xlsx'"]);
    folder.refuses("check s.toml", &["row 2, column B", "no stored result"]);
}

#[test]
fn vertices_that_each_have_a_name_are_one_barrier() {
    let folder = Folder::new();
    folder.write("b.csv", "点名,東距,北距,高さ(mm)\nP1,20,-50,4000\nP2,20,0,〃\nP3,20,50,H=4.0m\n");
    let wall = barrier("wall", &[[20.0, -50.0], [20.0, 50.0]], "height = 4");
    folder.assert_reads_as(&[HEAD, MACHINE, HOUSE], "[[barrier]]\nid = 'wall'\nfile = 'b.csv'", &wall);
}

#[test]
fn test_blasts_may_have_a_column_for_each_metric_under_its_japanese_name() {
    let door = "[[stage]]\nid = 'shut'\nset.portal.door_loss_db = 20\nset.portal.door_loss_lf_db = 10";
    let folder = Folder::with(&[HEAD, BLASTING, HOUSE, door]);
    folder.write("wide.csv", "測定地点,薬量(kg),切羽距離,発破騒音(dB),低周波音(dB)\nhouse,60,100,95,120\n〃,40,200,91,－\n〃,40,300,－,115\n");
    folder.write(
        "long.csv",
        "receiver,charge_kg,face_distance,metric,level_db\nhouse,60,100,blast_lamax,95\nhouse,60,100,blast_lf,120\n\
         house,40,200,blast_lamax,91\nhouse,40,300,blast_lf,115\n",
    );
    let [wide, long] = ["wide", "long"].map(|name| folder.run(&format!("calibrate s.toml {name}.csv")));
    assert_eq!(wide.out, long.out);
    assert_says(&wide.out, &["offset_db = { blast_lamax"]);
}

#[test]
fn a_heading_may_be_divided_into_columns_that_mean_nothing_to_us() {
    let folder = Folder::new();
    folder.write("u.csv", "名称,東座標,北座標,台数,,仕様,\n,,,昼間,夜間,メーカー,型式\na,0,0,4,2,某社,20t\n");
    let read = "[[unit]]\nid = 'u'\nfile = 'u.csv'\nlwa_db = 100";
    let written = |count| format!("[[unit]]\nid = 'u'\npoint = [0, 0]\nlwa_db = 100\ncount = {count}");
    let warnings = folder.assert_reads_as(&[HEAD, HOUSE], read, &written(1));
    assert_says(&warnings, &["台数 昼間 is not used, and `count` is 1"]);
    folder.assert_reads_as(&[HEAD, HOUSE], &format!("{read}\nfields = {{ count = '夜間' }}"), &written(2));
}

#[test]
fn one_stage_name_over_a_day_and_a_night_is_two_stages() {
    let folder = Folder::with(&["schedule = 's.csv'", HEAD, BLASTING, HOUSE, NIGHT_LIMIT]);
    folder.write("s.csv", "工程,時間帯,発破時刻,薬量(kg)\n,,,(kg)\n掘削,昼,23:00,60\n〃,夜,2:00,20\n");
    let ran = folder.run("check s.toml");
    assert_says(&ran.out, &["掘削-1, 掘削-2"]);
    assert_says(&ran.err, &["the rows 3 have a time at night"]);
}
