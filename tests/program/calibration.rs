//! Calibration from a log that names no stage, the site's own scatter, and monitored works noise.

use crate::folder::*;

/// No door until May. Then one of 10 dB at low frequencies, and at night a second one, which makes 20 dB.
const SCHEDULE: &str = "stage,period,start,end,portal.face_distance,portal.door_loss_db,portal.door_loss_lf_db,machine.lwa_db\n\
                        april,day,2027-04-01,2027-04-30,50,-,-,\n\
                        may,day,2027-05-01,2027-05-31,150,20,10,\n\
                        june,day,2027-06-01,2027-06-30,250,20,10,\n\
                        june-night,night,2027-06-01,2027-06-30,250,20,20,98\n";

fn site() -> Folder {
    let existing = "background_db = { day = 57, night = 40 }";
    let folder = Folder::with(&["schedule = 'schedule.csv'", HEAD, BLASTING, MACHINE, HOUSE, existing]);
    folder.write("schedule.csv", SCHEDULE);
    folder
}

/// Funatsu's 141 + 7 lg 10 - 20 lg 100, less the door.
fn low_frequency(door_db: f64, error_db: f64) -> f64 {
    108.0 - door_db + error_db
}

/// The figure of `blast_lf` in a line such as `offset_db = { blast_lf = 5 }`; None if there is none.
fn printed(text: &str, key: &str) -> Option<f64> {
    let line = text.lines().find(|line| line.starts_with(key))?;
    line.parse::<toml::Table>().unwrap()[key].get("blast_lf").map(|db| db.to_string().parse().unwrap())
}

/// The mouth's middle lies 1.7 m above the house's microphone and is 14 m wide, which the hand calculation leaves out.
const MOUTH_DB: f64 = 0.03;

#[test]
fn the_stage_comes_from_the_date_and_time() {
    let folder = site();
    let rows = [
        ("2027-04-20", "14:30", 160, 0.0, 3.0),
        ("2027/6/3", "9時", 260, 10.0, 5.0),
        ("令和9年6月4日", "23:10", 270, 20.0, 7.0),
    ];
    let row = |(day, time, face, door, error)| format!("{day},{time},house,{face},10,{}\n", low_frequency(door, error));
    folder.write(
        "log.csv",
        "測定日,時刻,測定地点,切羽距離(m),総薬量(kg),低周波音(dB)\n".to_string() + &rows.map(row).concat(),
    );
    let text = folder.run("calibrate s.toml log.csv --out out").out;
    assert_eq!(
        Vec::from_iter(folder.rows("out/calibration.csv").iter().map(|row| row["stage"].clone())),
        ["april", "june", "june-night"]
    );
    assert_near(printed(&text, "offset_db").unwrap(), 5.0, MOUTH_DB);
    // Three rounds that scatter by 2 dB: t = 2.920 for two degrees of freedom.
    assert_near(printed(&text, "sigma_db").unwrap(), 2.920 * 2.0 * (4f64 / 3.0).sqrt() / 1.645, ROUNDING_DB);
}

#[test]
fn else_from_the_face_distance_and_where_that_cannot_tell_there_is_no_offset() {
    let folder = site();
    let head = "receiver,face_distance,charge_kg,blast_lf,blast_lamax\n";
    let known =
        format!("{head}house,40,10,{},80\nhouse,249,10,{},60\n", low_frequency(0.0, 4.0), low_frequency(10.0, 4.0));
    folder.write("log.csv", &known);
    assert_near(printed(&folder.run("calibrate s.toml log.csv").out, "offset_db").unwrap(), 4.0, MOUTH_DB);

    // At 260 m it may have been day or night. That makes no difference to the audible sound.
    folder.write("log.csv", known + "house,260,10,100,60\n");
    let ran = folder.run("calibrate s.toml log.csv");
    assert!(printed(&ran.out, "offset_db").is_none() && ran.out.contains("offset_db = { blast_lamax"), "{}", ran.out);
    assert_says(&ran.err, &["june, june-night", "blast_lf gets no offset", "`time`"]);
    folder.write("log.csv", "receiver,charge_kg,blast_lf\nhouse,10,100\n");
    folder.refuses("calibrate s.toml log.csv", &["log.csv", "no offset", "`stage`"]);
}

#[test]
fn the_plan_keeps_the_sites_own_scatter_in_reserve_at_the_scenarios_confidence() {
    let limit = "[[limit]]\nmetric = 'blast_lf'\nlevel_db = 115";
    let folder =
        Folder::with(&[HEAD, "[plan]\nconfidence = 0.95", BLASTING, "sigma_db = { blast_lf = 2 }", HOUSE, limit]);
    let level_of_the_plan = |options: &str| {
        let text = folder.run(&format!("plan s.toml --out out {options}")).out;
        (text, 101.0 + 7.0 * number(&folder.rows("out/plan.csv")[0], "max_charge_kg").log10())
    };
    let (text, level) = level_of_the_plan("");
    assert_near(level, 115.0 - 1.645 * 2.0, MOUTH_DB);
    assert_says(&text, &["95 % confidence"]);
    assert_near(level_of_the_plan("--confidence 0.5").1, 115.0, MOUTH_DB);
    folder.run("run s.toml --out out --outputs report");
    assert_says(&folder.read("out/report.html"), &["keep every limit (95 % confidence)", "1-80 Hz: 2 dB"]);
}

#[test]
fn monitored_works_noise_is_set_beside_the_prediction_less_the_background() {
    let folder = site();
    let log = "date,time,receiver,laeq,la5,background_db\n2027-06-03,10:00,house,63,,\n2027-06-03,23:00,house,53,56,50\n\
               2027-06-04,10:00,house,58,,\n";
    folder.write("log.csv", log);
    let ran = folder.run("calibrate s.toml log.csv --out out");
    let rows = folder.rows("out/calibration.csv");
    let columns = ["stage", "metric", "background_db", "works_db", "predicted_db", "residual_db"];
    assert_eq!(
        Vec::from_iter(rows.iter().map(|row| columns.map(|key| &*row[key]))),
        [
            ["june", "laeq", "57.00", "61.74", "60.00", "1.74"],
            ["june-night", "laeq", "50.00", "49.98", "50.00", "-0.02"],
            ["june-night", "la5", "50.00", "54.74", "55.00", "-0.26"],
            ["june", "laeq", "57.00", "", "60.00", ""],
        ]
    );
    assert_says(&ran.err, &["the measurements 3 lie less than 3 dB above"]);
    assert!(!ran.out.contains("offset_db"));
}

#[test]
fn rows_off_the_schedule_are_not_given_a_stage_in_silence() {
    let stages = "[[stage]]\nid = 'yard'\nperiod = 'day'\nstart = 2027-04-01\nend = 2027-04-30\nset.round.enabled = false\n\
                  [[stage]]\nid = 'dig'\nperiod = 'day'\nstart = 2027-05-01\nend = 2027-05-31\n\
                  set.portal.door_loss_db = 20\nset.portal.door_loss_lf_db = 10";
    let folder = Folder::with(&[HEAD, BLASTING, MACHINE, HOUSE, "label = '民家 A'", stages]);
    let rows = [
        "date,time,receiver,face_distance,charge_kg,blast_lf,laeq",
        "2027-04-20,14:00,民家A,10,10,111,",
        ",,house,10,10,111,",
        "2027-05-20,14:00,house,50,10,101,",
        "2028-05-20,14:00,house,60,10,121,",
        "2027-05-21,23:00,house,,,,50",
    ];
    folder.write("log.csv", rows.join("\n"));
    let ran = folder.run("calibrate s.toml log.csv --out out");
    let stages = Vec::from_iter(folder.rows("out/calibration.csv").iter().map(|row| row["stage"].clone()));
    assert_eq!(stages, ["yard", "yard", "dig", "dig", ""]);
    assert_says(&ran.out, &["dig (2), yard (2)"]);
    assert_says(&ran.err, &["measurements 4 lie in no stage", "measurements 4 lie over 10 dB", "measurements 5, so"]);
}
