//! Stages, schedules, envelopes and limits.

use crate::folder::*;

const WALL: &str = "[[barrier]]\nid = 'wall'\nline = [[20, -30], [20, 30]]\nheight = 3\n";
const YARD: &str = "[[unit]]\nid = 'yard'\npolygon = [[-40, 20], [-10, 20], [-10, 45]]\nlwa_db = 105\ndelta_l_db = 3\n";

#[test]
fn a_stage_in_a_batch_equals_the_same_site_alone() {
    let folder = Folder::new();
    let site = [HEAD, folder.terrain(hills), MACHINE, YARD, BLASTING, WALL, HOUSE].concat();
    let changes = [
        ("round.charge_kg = 90", "charge_kg = 60", "charge_kg = 90"),
        ("machine.point = [-30, -30]", "point = [0, 0]", "point = [-30, -30]"),
        ("wall.height = 5", "height = 3", "height = 5"),
        ("wall.enabled = false", WALL, ""),
        ("machine.line = [[0, 0], [9, 9]]", "point = [0, 0]", "line = [[0, 0], [9, 9]]"),
        ("round.offset_db.blast_lg = -3", "charge_kg = 60", "charge_kg = 60\noffset_db = { blast_lg = -3 }"),
    ];
    let stages: String =
        changes.iter().enumerate().map(|(n, (set, ..))| format!("[[stage]]\nid = 's{n}'\nset.{set}\n")).collect();
    folder.scenario(&[&site, &stages]);
    folder.run("run s.toml --out batch --outputs rasters,receivers");
    for (n, (_, old, new)) in changes.into_iter().enumerate() {
        folder.scenario(&[&site.replace(old, new), &format!("[[stage]]\nid = 's{n}'")]);
        folder.run(&format!("run s.toml --out alone{n} --outputs rasters,receivers"));
        assert!(folder.files(&format!("batch/s{n}")) == folder.files(&format!("alone{n}/s{n}")), "stage {n}");
        let in_the_batch = folder.rows("batch/receivers.csv").into_iter().filter(|row| row["stage"] == format!("s{n}"));
        assert_eq!(in_the_batch.collect::<Vec<_>>(), folder.rows(&format!("alone{n}/receivers.csv")));
    }
}

#[test]
fn a_field_is_computed_once_and_a_moved_machine_recomputes_only_itself() {
    let stages = "[[stage]]\nid = 'a'\n[[stage]]\nid = 'b'\nset.machine.point = [5, 5]\n[[stage]]\nid = 'c'\nset.yard.count = 3\nset.portal.face_distance = 900";
    let folder = Folder::with(&[HEAD, MACHINE, YARD, BLASTING, stages]);
    folder.run("run s.toml --out out --outputs rasters");
    // The machine in two places, the yard, and the mouth for audible and for low-frequency sound.
    assert_eq!(folder.json("out/run.json")["work"]["fields_computed"], 5);
}

#[test]
fn the_envelope_holds_each_cells_worst_level_and_its_stage() {
    let stages = "[[stage]]\nid = '西'\nset.machine.point = [-50, 0]\n[[stage]]\nid = 'idle'\nset.machine.count = 0\n[[stage]]\nid = '東'\nset.machine.point = [50, 0]";
    let folder = Folder::with(&[HEAD, MACHINE, stages]);
    folder.run("run s.toml --out out --outputs rasters");
    let [west, east, highest, stage] = ["西/laeq", "東/laeq", "envelope/laeq", "envelope/laeq_stage"]
        .map(|name| folder.raster(&format!("out/{name}.tif")));
    for (cell, &level) in highest.indexed_iter() {
        assert_eq!((level, stage[cell]), if cell.1 < 20 { (west[cell], 1.0) } else { (east[cell], 3.0) });
    }
}

#[test]
fn schedules_in_any_form_give_the_same_levels() {
    let site = [
        HEAD,
        &MACHINE.replace("'machine'", "'掘削機'"),
        HOUSE,
        "[[limit]]\nmetric = 'laeq'\nlevel_db = 55\nperiod = 'night'\n",
    ]
    .concat();
    let stages = "[[stage]]\nid = '第1'\nperiod = 'day'\n[[stage]]\nid = '2'\nperiod = 'night'\nset.掘削機.lwa_db = 100.5\nset.掘削機.point = [-20, 0]";
    let expected = Folder::with(&[&site, stages]).receivers();
    assert_eq!(number(&expected[2], "margin_db"), 4.08);

    let folder = Folder::new();
    folder.write("plain.csv", "stage,period,掘削機.lwa_db,掘削機.point\n第1,day,,\n2,night,100.5,\"[-20, 0]\"\n");
    let typed = "工程表\r\n\r\nステージ;時間帯;掘削機．LWA_DB;掘削機.point;備考\r\n第1;昼間;;;\r\n;;;;\r\n2;夜間;１００,５;［－２０，０］;①\r\n";
    folder.write("typed.csv", encoding_rs::SHIFT_JIS.encode(typed).0);
    let mut book = rust_xlsxwriter::Workbook::new();
    let sheet = book.add_worksheet();
    sheet
        .write(0, 0, "Schedule")
        .unwrap()
        .write_row(2, 1, ["Stage", "Period", "掘削機.lwa_db", "掘削機.point"])
        .unwrap();
    sheet
        .write_row(3, 1, ["第1", "day"])
        .unwrap()
        .write(4, 1, 2)
        .unwrap()
        .write(4, 2, "Night")
        .unwrap()
        .write(4, 3, 100.5)
        .unwrap()
        .write(4, 4, "[-20, 0]")
        .unwrap();
    book.save(folder.path("book.xlsx")).unwrap();
    for name in ["plain.csv", "typed.csv", "book.xlsx"] {
        folder.scenario(&[&format!("schedule = '{name}'"), &site]);
        assert_eq!(folder.receivers(), expected, "{name}");
    }
}

#[test]
fn a_bad_schedule_is_refused_by_row_and_column_before_any_work() {
    let folder = Folder::with(&["schedule = 'plan.csv'", HEAD, MACHINE, BLASTING]);
    let faults: [(&str, &[&str]); 14] = [
        ("stage,machine.count\na,1\nb,2\n合計,3", &["row 4", "sum up"]),
        ("stage,mashine.count\na,1", &["row 1, column B", "did you mean `machine`"]),
        ("stage,machine.cuont\na,1", &["row 1, column B", "did you mean `count`"]),
        ("stage,colour\na,1", &["row 1, column B", "ITEM.KEY"]),
        ("stage,machine.count,machine.count\na,1,2", &["row 1, column C", "two columns"]),
        ("label,machine.count\na,1", &["no column `stage`"]),
        ("stage,machine.count\na,1\nA,2", &["row 3, column A", "duplicate"]),
        ("stage,machine.count\na,1\n,2", &["row 3, column A", "no stage id"]),
        ("stage,machine.count\na,two", &["row 2, column B", "a number"]),
        ("stage,portal.face_distance\na,\"1,200\"", &["row 2, column B", "ambiguous"]),
        ("stage,portal.door_loss_db\na,20", &["row 2, column B", "both or neither"]),
        ("stage\n../up", &["row 2, column A", "cannot name a folder"]),
        ("stage\nEnvelope", &["row 2, column A", "reserved"]),
        ("stage\nnul.1", &["row 2, column A", "reserved"]),
    ];
    for (schedule, parts) in faults {
        folder.write("plan.csv", schedule);
        folder.refuses("run s.toml --out out", &[parts, &["plan.csv"]].concat());
        assert!(!folder.path("out").exists());
    }
}

#[test]
fn limits_hold_by_metric_receiver_and_period() {
    let limits = "[[receiver]]\nid = 'barn'\npoint = [0, 100]\n[[building]]\nid = 'near'\npolygon = [[-30, 0], [-35, 0], [-35, 5]]\nheight = 0.1\n\
                  [[building]]\nid = 'far'\npolygon = [[-90, 0], [-95, 0], [-95, 5]]\nheight = 0.1\n[[limit]]\nid = 'always'\nmetric = 'laeq'\nlevel_db = 66\n\
                  [[limit]]\nid = 'sleep'\nmetric = 'laeq'\nlevel_db = 58\nperiod = 'night'\nreceivers = ['house']\n\
                  [[stage]]\nid = 'noon'\nperiod = 'day'\n[[stage]]\nid = 'midnight'\nperiod = 'night'";
    let folder = Folder::with(&[&HEAD.replace("spacing = 5", "spacing = 1"), MACHINE, HOUSE, limits]);
    let summary = folder.run("run s.toml --out out --outputs rasters,receivers").out;
    assert!(summary.find("LIMITS EXCEEDED").unwrap() < summary.find("Highest levels").unwrap());
    let margins: Vec<String> = folder.rows("out/receivers.csv").iter().map(|row| row["margin_db"].clone()).collect();
    assert_eq!(margins, ["6.00", "", "6.00", "", "-2.00", "", "6.00", ""]);
    // 66 dB is reached at 50.12 m; the nearer building covers 12.5 m².
    let exposure = &folder.rows("out/exceedances.csv")[0];
    assert_near(number(exposure, "area_m2"), std::f64::consts::PI * 50.12 * 50.12 - 12.5, 30.0);
    assert_eq!(exposure["buildings"], "1");
    assert_eq!(folder.try_run("run s.toml --out out --outputs receivers --fail-on-exceedance").status, 3);
    folder.run("run s.toml --out other --outputs receivers --fail-on-exceedance --stage noon");
}

#[test]
fn a_limit_one_sigma_above_a_blast_is_exceeded_by_sixteen_in_a_hundred() {
    let house = HOUSE.replace("[100, 0]", "[97.5, 2.5]");
    let limit = format!(
        "[[limit]]\nmetric = 'blast_lg'\nlevel_db = {}",
        Folder::with(&[HEAD, BLASTING, &house]).level("blast_lg") + 5.302
    );
    let folder = Folder::with(&[HEAD, BLASTING, &house, &limit]);
    folder.run("run s.toml --out out --outputs rasters,receivers");
    assert_near(number(&folder.rows("out/probabilities.csv")[0], "probability"), 0.1587, 0.001);
    assert_near(folder.raster("out/base/blast_lg_probability.tif")[[19, 39]].into(), 0.1587, 0.002);
}

#[test]
fn only_the_stages_asked_for_can_fail_a_run() {
    // 108 - 8 - 20 lg 100 = 60 dB, and 70 dB in the loud stage.
    let stages = "[[limit]]\nmetric = 'laeq'\nlevel_db = 65\n[[stage]]\nid = 'quiet'\n[[stage]]\nid = 'loud'\nset.machine.lwa_db = 118";
    let folder = Folder::with(&[HEAD, MACHINE, HOUSE, stages]);
    let run = "run s.toml --out out --outputs rasters";
    let status = |stage: &str| folder.try_run(&format!("{run} {stage} --fail-on-exceedance")).status;
    assert_eq!(["", "--stage quiet", "--stage loud"].map(status), [3, 0, 3]);
}
