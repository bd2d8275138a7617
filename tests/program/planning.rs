//! `plan` and `calibrate`.

use crate::folder::*;

const LIMITS: &str = "[[receiver]]\nid = 'farm'\npoint = [200, 150]\n[[limit]]\nmetric = 'blast_lamax'\nlevel_db = 100\nperiod = 'day'\n\
                      [[limit]]\nmetric = 'blast_lamax'\nlevel_db = 80\nperiod = 'night'\nreceivers = 'farm'\n\
                      [[limit]]\nmetric = 'blast_lf'\nlevel_db = 114\n";

/// The least margin when the round is fired with these settings.
fn least_margin(tunnel: &str, period: &str, settings: &str) -> Row {
    let stage = format!("[[stage]]\nid = 'trial'\nperiod = '{period}'\n{settings}");
    let rows = Folder::with(&[HEAD, tunnel, HOUSE, LIMITS, &stage])
        .receivers()
        .into_iter()
        .filter(|row| !row["margin_db"].is_empty());
    rows.min_by(|a, b| number(a, "margin_db").total_cmp(&number(b, "margin_db"))).unwrap()
}

/// The number that follows the last `words` in a text.
fn after(text: &str, words: &str) -> f64 {
    text.rsplit_once(words).unwrap().1.split_whitespace().next().unwrap().trim_end_matches('.').parse().unwrap()
}

#[test]
fn a_planned_charge_run_forward_lands_on_its_limit() {
    let folder = Folder::with(&[
        HEAD,
        BLASTING,
        HOUSE,
        LIMITS,
        "[[stage]]\nid = 'last'\nperiod = 'day'\nset.portal.face_distance = 805",
    ]);
    folder.run("plan s.toml --out out");
    let rows = folder.rows("out/plan.csv");
    assert_eq!((rows.len(), number(&rows[0], "face_distance"), number(&rows[80], "face_distance")), (162, 10.0, 805.0));
    assert_eq!([&rows[0]["metric"], &rows[80]["metric"], &rows[81]["receiver"]], ["blast_lamax", "blast_lf", "farm"]);
    for row in rows.iter().step_by(20) {
        let settings = format!(
            "set.portal.face_distance = {}\nset.round.charge_kg = {}",
            row["face_distance"], row["max_charge_kg"]
        );
        let tightest = least_margin(BLASTING, &row["period"], &settings);
        assert!((0.0..0.09).contains(&number(&tightest, "margin_db")), "{row:?} and {tightest:?}");
        assert_eq!([&tightest["metric"], &tightest["receiver"]], [&row["metric"], &row["receiver"]]);
    }
}

#[test]
fn the_first_night_blast_and_the_door_that_allows_it_sooner() {
    let summary = Folder::with(&[HEAD, BLASTING, HOUSE, LIMITS]).run("plan s.toml --out out").out;
    let margin = |settings: String| number(&least_margin(BLASTING, "night", &settings), "margin_db");
    let face = after(&summary, "allowed from a face distance of");
    assert!(
        margin(format!("set.portal.face_distance = {face}")) >= 0.0
            && margin(format!("set.portal.face_distance = {}", face - 2.0)) < 0.0
    );
    let door = after(&summary, "door_loss_db =");
    let low = after(&summary, "door_loss_lf_db =");
    assert!(
        (0.0..0.11).contains(&margin(format!("set.portal.door_loss_db = {door}\nset.portal.door_loss_lf_db = {low}")))
    );
}

#[test]
fn confidence_keeps_the_models_scatter_in_reserve() {
    let folder = Folder::with(&[HEAD, BLASTING, HOUSE, "[[limit]]\nmetric = 'blast_lamax'\nlevel_db = 110"]);
    let last_charge = || number(folder.rows("out/plan.csv").last().unwrap(), "max_charge_kg");
    folder.run("plan s.toml --out out");
    let median = last_charge();
    let ran = folder.run("plan s.toml --out out --confidence 0.95");
    assert_near(19.7 * (median / last_charge()).log10(), 1.645 * 6.648, 0.03);
    assert_says(&(ran.out + &ran.err), &["scatter normally", "(extrapolated)", "11-127 kg"]);
    folder.scenario(&[HEAD, BLASTING, "lf_model = 'nawaoka'", HOUSE, "[[limit]]\nmetric = 'blast_lf'\nlevel_db = 110"]);
    folder.refuses("plan s.toml --out out --confidence 0.95", &["no published scatter"]);
    assert_says(&folder.run("plan s.toml --out out").out, &["not allowed at any face distance"]);
}

#[test]
fn the_lowest_barrier_meets_the_limit_and_a_lower_one_does_not() {
    let site = |height: f64, limit: f64| {
        let items = format!(
            "[[barrier]]\nid = 'sheet'\nline = [[9, -50], [9, 50]]\nheight = {height}\ntransmission_loss_db = 15\n[[limit]]\nmetric = 'laeq'\nlevel_db = {limit}"
        );
        Folder::with(&[HEAD, MACHINE, HOUSE, &items])
    };
    let height = after(&site(1.0, 49.0).run("plan s.toml --out out --barrier sheet").out, "within its limits is");
    assert!(site(height, 49.0).level("laeq") <= 49.0 && site(height - 0.1, 49.0).level("laeq") > 49.0);
    assert_says(
        &site(1.0, 44.0).run("plan s.toml --out out --barrier sheet").out,
        &["No height of `sheet`", "laeq at house"],
    );
    site(1.0, 44.0).refuses("plan s.toml --out out --barrier shet", &["did you mean `sheet`"]);
}

/// The residuals of Koide's eq. 1 on its own table have a mean of -0.44 dB and an rms of 2.03 dB, by hand.
#[test]
fn koides_measurements_need_no_offset() {
    let folder = Folder::with(&[HEAD, BLASTING, "lf_model = 'koide'\ncut_charge_kg = 1\nstoping_charge_kg = 3"]);
    folder.write("table.csv", std::fs::read(project("data/published/koide_table_1.csv")).unwrap());
    let result = folder.run("calibrate s.toml table.csv").out;
    assert_says(&result, &["24", "-1.29 to +0.42", "2.03"]);
    assert_near(after(&result, "offset_db = { blast_lf ="), -0.44, ROUNDING_DB);
}

#[test]
fn the_pasted_offset_removes_the_bias() {
    let predicted = Folder::with(&[HEAD, BLASTING, HOUSE]).level("blast_lamax");
    let folder = Folder::with(&[HEAD, BLASTING, "offset_db = { blast_lamax = 1, blast_lg = 2 }", HOUSE]);
    folder.write(
        "m.csv",
        format!(
            "地点,薬量,切羽距離,評価量,測定値\nhouse,60,300,blast_lamax,{}\nhouse,6,300,blast_lamax,{}\n",
            predicted - 3.0,
            predicted - 19.7 - 5.0
        ),
    );
    let result = folder.run("calibrate s.toml m.csv").out;
    let line = result.lines().last().unwrap();
    assert_says(line, &["blast_lg = 2"]);
    assert_near(Folder::with(&[HEAD, BLASTING, line, HOUSE]).level("blast_lamax"), predicted - 4.0, ROUNDING_DB);
    folder.write("m.csv", "receiver,face_distance,metric,level_db\nhouse,300,blast_lamax,90\n");
    folder.refuses("calibrate s.toml m.csv", &["m.csv, row 2", "charge_kg"]);
}

#[test]
fn a_plan_says_when_a_model_ignores_the_rounds_charge() {
    let nawaoka = "lf_model = 'nawaoka'\n[[limit]]\nmetric = 'blast_lf'\nlevel_db = 130";
    let ran = Folder::with(&[HEAD, HOUSE, BLASTING, nawaoka]).run("plan s.toml --out out");
    assert_says(&ran.err, &["does not depend on the round's charge"]);
}

#[test]
fn a_sole_stage_named_base_is_planned_with_its_door() {
    let limit = "[[limit]]\nmetric = 'blast_lf'\nlevel_db = 100";
    let stage = "[[stage]]\nid = 'base'\nset.portal.door_loss_db = 20\nset.portal.door_loss_lf_db = 12";
    let folder = Folder::with(&[HEAD, BLASTING, HOUSE, limit, stage]);
    assert_says(&folder.run("plan s.toml --out out").out, &["as in stage base, with a door of 20 dB"]);
    assert!(folder.rows("out/plan_by_stage.csv").iter().all(|row| row["door_loss_lf_db"] == "12"));
}

#[test]
fn with_rounds_the_plan_leaves_room_for_the_machines_in_laeq() {
    let scenario = |limit_db: f64, charge_kg: &str| {
        let limit = format!("[[limit]]\nmetric = 'laeq'\nlevel_db = {limit_db}");
        Folder::with(&[
            HEAD,
            &BLASTING.replace("= 60", &format!("= {charge_kg}")),
            "rounds = 2",
            MACHINE,
            HOUSE,
            &limit,
        ])
    };
    let planned = |limit_db: f64| {
        let folder = scenario(limit_db, "60");
        folder.run("plan s.toml --out out");
        folder.rows("out/plan.csv").pop().unwrap()["max_charge_kg"].clone()
    };
    // A charge is rounded down by up to 1 %, which is 0.09 dB of the blast's half of the energy.
    let level = scenario(63.0, &planned(63.0)).level("laeq");
    assert!((62.95..=63.0).contains(&level), "{level}");
    assert_eq!(planned(59.0), "0");
}

#[test]
fn a_stretch_is_absent_or_has_a_real_height() {
    let wall = barrier("wall", &[[10.0, -60.0], [10.0, 60.0]], "height = 3");
    let folder =
        Folder::with(&[HEAD, SIDE_PATHS, MACHINE, HOUSE, &wall, "[[limit]]\nmetric = 'laeq'\nlevel_db = 59.5"]);
    let heights = |options: &str| {
        let text = folder.run(&format!("plan s.toml --out out --barrier wall {options}")).out;
        let pasted: toml::Table = text[text.find("[[barrier]]").unwrap()..].parse().unwrap();
        let all = pasted["barrier"][0]["height"].as_array().unwrap().iter().map(|height| height.as_float().unwrap());
        Vec::from_iter(all.chain([after(&text, "limits is ")]))
    };
    for (options, least) in [("", 2.0), ("--least-height 3", 3.0)] {
        let heights = heights(options);
        assert!(
            heights.contains(&0.0) && heights.iter().all(|&height| height == 0.0 || height == least),
            "{heights:?}"
        );
    }
    assert!(heights("--least-height 0").iter().all(|&height| height < 2.0));
}

#[test]
fn a_new_site_starts_on_the_loud_side_and_says_so() {
    for (options, ground) in [("", "paved"), ("--layers", "paved"), ("--ground grass", "grass")] {
        let folder = Folder::new();
        assert_says(&folder.run(&format!("init site {options}")).out, &[&format!("taken as {ground}")]);
        let scenario: toml::Table = folder.read("site/scenario.toml").parse().unwrap();
        assert_eq!(scenario["propagation"]["ground"].as_str(), Some(ground));
        assert_eq!(scenario["plan"]["confidence"].as_float(), Some(0.95));
    }
}
