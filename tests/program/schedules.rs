//! Plans that a site can follow: by the schedule, per delay, and stretch by stretch.

use crate::folder::*;

/// Funatsu's 141 + 7 lg W - 40 at the house, which may have 102 dB by night and 130 by day.
const LIMITS: &str = "[[limit]]\nmetric = 'blast_lf'\nlevel_db = 102\nperiod = 'night'\n[[limit]]\nmetric = 'blast_lf'\nlevel_db = 130\nperiod = 'day'";
const DOOR_LATER: &str = "[[stage]]\nid = 'open'\nperiod = 'day'\nset.portal.face_distance = 50
[[stage]]\nid = 'shut'\nperiod = 'night'\nset.portal.face_distance = 200\nset.portal.door_loss_db = 20\nset.portal.door_loss_lf_db = 13";

fn at<'a>(rows: &'a [Row], period: &str, face: &str) -> &'a Row {
    rows.iter().find(|row| row["period"] == period && row["face_distance"] == face).unwrap()
}

#[test]
fn each_face_distance_has_the_door_of_its_stage() {
    let folder = Folder::with(&[HEAD, BLASTING, HOUSE, LIMITS, DOOR_LATER]);
    let summary = folder.run("plan s.toml --out out").out;
    let [scheduled, fixed] = ["plan_by_stage", "plan"].map(|name| folder.rows(&format!("out/{name}.csv")));
    // 10^(1/7) kg without the door, and 10^(14/7) with it.
    for (rows, face, stage, door, charge) in [
        (&scheduled, "190", "open", "", 1.39),
        (&scheduled, "200", "shut", "13", 100.0),
        (&fixed, "200", "base", "", 1.39),
    ] {
        let row = at(rows, "night", face);
        assert_eq!([&*row["set_up"], &row["door_loss_lf_db"]], [stage, door]);
        assert_near(number(row, "max_charge_kg") / charge, 1.0, 0.02);
    }
    // By day the formula allows 10^(29/7) kg.
    assert_near(number(at(&fixed, "day", "100"), "max_charge_kg") / 13_895.0, 1.0, 0.02);
    assert_eq!(["max_charge_kg", "basis"].map(|name| &*at(&scheduled, "day", "100")[name]), ["127", "beyond_range"]);
    folder.run("run s.toml --out out --outputs report");
    for text in [summary, folder.read("out/report.html")] {
        assert_says(&text, &["over 127 kg, beyond the measured range", "as in stage shut, with a door of 20 dB"]);
    }
    assert!(folder.read("out/report.html").contains("60 kg: allowed"));
}

#[test]
fn with_koide_the_charges_per_delay_are_planned() {
    // 128 + 11.5 lg(4 × 2) - 21 = 117.39 dB. Halving both takes 23 lg 2 = 6.92 dB.
    let limit = "[[limit]]\nmetric = 'blast_lf'\nlevel_db = 110.5";
    let folder =
        Folder::with(&[HEAD, BLASTING, "lf_model = 'koide'\ncut_charge_kg = 4\nstoping_charge_kg = 2", HOUSE, limit]);
    assert_says(&folder.run("plan s.toml --out out").out, &["per delay are: cut 2"]);
    let row = &folder.rows("out/plan.csv")[0];
    assert_eq!(row["max_charge_kg"], "0");
    assert_near(number(row, "max_cut_charge_kg"), 2.0, 0.02);
    assert_near(number(row, "max_stoping_charge_kg"), 1.0, 0.01);
}

#[test]
fn the_stepped_barrier_meets_the_limits_and_no_smaller_one_does() {
    let site = [HEAD, SIDE_PATHS, MACHINE, HOUSE, "[[limit]]\nmetric = 'laeq'\nlevel_db = 50"].join("\n");
    let folder = Folder::with(&[
        &site,
        &barrier("wall", &[[10.0, -18.0], [10.0, 18.0]], "height = 1\ntransmission_loss_db = 25"),
    ]);
    let summary = folder.run("plan s.toml --out out --barrier wall --stretch 12 --panel 1").out;
    let pasted = &summary[summary.find("[[barrier]]").unwrap()..];
    folder.scenario(&[&site, pasted]);
    assert!(folder.level("laeq") <= 50.0 && pasted.contains("transmission_loss_db = 25"));
    let area: f64 = summary.split("each stretch takes ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();

    let designs = (0..216)
        .map(|n| [n % 6, n / 6 % 6, n / 36])
        .filter(|heights| 12.0 * f64::from(heights.iter().sum::<i32>()) < area);
    let stage = |(number, [a, b, c]): (usize, [i32; 3])| {
        format!("[[stage]]\nid = 's{number}'\nset.wall.height = {:?}\n", [a, a, b, b, c, c])
    };
    let line = [-18.0, -6.0, -6.0, 6.0, 6.0, 18.0].map(|y| [10.0, y]);
    folder.scenario(&[
        &site,
        &barrier("wall", &line, "height = 1\ntransmission_loss_db = 25"),
        &String::from_iter(designs.enumerate().map(stage)),
    ]);
    let levels = folder.levels("laeq");
    assert!(levels.len() > 5 && levels.iter().all(|&level| level > 50.0), "{summary}");
}

#[test]
fn the_stepped_barrier_keeps_the_limits_on_blasts_that_it_kept() {
    // The machine is heard round the wall's south end alone, and the blast over its north end.
    let machine = MACHINE.replace("[0, 0]", "[0, -80]");
    let places = "[[receiver]]\nid = 'south'\npoint = [100, -80]\n[[limit]]\nmetric = 'laeq'\nlevel_db = 55\nreceivers = 'south'";
    let site = [HEAD, &machine, BLASTING, HOUSE, places].join("\n");
    let wall = barrier("wall", &[[10.0, -100.0], [10.0, 20.0]], "height = 6");
    let folder = Folder::with(&[&site, &wall]);
    let most = folder.level("blast_lamax") + 0.5;
    let site = format!("{site}\n[[limit]]\nmetric = 'blast_lamax'\nlevel_db = {most}\nreceivers = 'house'");
    folder.scenario(&[&site, &wall]);
    let summary = folder.run("plan s.toml --out out --barrier wall --stretch 40 --panel 1").out;
    assert_says(&summary, &["blast_lamax would exceed its limit at house"]);
    let pasted = &summary[summary.find("[[barrier]]").unwrap()..summary.rfind("]\n").unwrap() + 1];
    folder.scenario(&[&site, pasted]);
    folder.run("run s.toml --out again --outputs receivers --fail-on-exceedance");
}

#[test]
fn calibration_writes_each_residual_and_a_plot() {
    let folder = Folder::with(&[HEAD, BLASTING, "offset_db = { blast_lf = 1 }", HOUSE]);
    folder.write(
        "m.csv",
        "receiver,metric,level_db,charge_kg,face_distance\nhouse,blast_lf,110,10,50\nhouse,blast_lf,119,100,90\n",
    );
    folder.run("calibrate s.toml m.csv --out out");
    folder.receivers();
    // The formula gives 108 and 115 dB, so the fitted offset is 3 dB.
    for (row, (residual, fitted)) in folder.rows("out/calibration.csv").iter().zip([(1.0, -1.0), (3.0, 1.0)]) {
        assert_near(number(row, "residual_db"), residual, 0.03);
        assert_near(number(row, "fitted_residual_db"), fitted, 0.01);
    }
    assert!(folder.path("out/calibration_1_blast_lf.png").is_file());
}
