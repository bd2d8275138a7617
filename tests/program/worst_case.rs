//! The worst case over a schedule, by hand: periods, envelopes, the levels before the measures, rounds and sources.

use crate::folder::*;

const COARSE: &str = "crs = 'EPSG:6674'\n[grid]\nextent = [-100, -100, 100, 100]\nspacing = 20\n";

fn stage(id: &str, period: &str, settings: &str) -> String {
    format!("[[stage]]\nid = '{id}'\nperiod = '{period}'\n{settings}")
}

fn limit(level_db: f64, period: &str, keys: &str) -> String {
    format!("[[limit]]\nmetric = 'laeq'\nlevel_db = {level_db}\nperiod = '{period}'\n{keys}")
}

fn laeq(rows: Vec<Row>) -> Vec<Row> {
    rows.into_iter().filter(|row| row["metric"] == "laeq").collect()
}

/// The machine gives 60 dB by day and 54 dB at night.
fn day_and_night() -> Folder {
    let stages = [
        stage("d", "day", ""),
        stage("n", "night", "set.machine.lwa_db = 102"),
        stage("q", "night", "set.machine.lwa_db = 90"),
    ];
    Folder::with(&[COARSE, MACHINE, HOUSE, &limit(59.0, "day", ""), &limit(45.0, "night", ""), &stages.join("\n")])
}

#[test]
fn each_period_has_an_envelope_with_its_own_limit() {
    let folder = day_and_night();
    let summary = folder.run("run s.toml --out out").out;
    for (period, stage) in [("day", "d"), ("night", "n")] {
        assert_eq!(
            folder.raster(&format!("out/envelope/{period}/laeq.tif")),
            folder.raster(&format!("out/{stage}/laeq.tif"))
        );
        assert!(folder.path(&format!("out/maps/envelope_{period}_laeq.pdf")).is_file());
    }
    let of = |layer: &str, map: &str| laeq(folder.features(layer)).into_iter().find(|row| row["stage"] == map);
    assert_eq!(of("limits", "envelope/day").unwrap()["level_db"], "59");
    assert!(of("limits", "envelope").is_none());
    for (map, expected) in [
        ("envelope", ["60", "54", "45", "-9", "n", "night"]),
        ("envelope/day", ["60", "60", "59", "-1", "d", "day"]),
        ("envelope/night", ["54", "54", "45", "-9", "n", "night"]),
    ] {
        let house = of("receivers", map).unwrap();
        assert_eq!(
            ["level_db", "judged_db", "limit_db", "margin_db", "worst_stage", "period"].map(|key| &*house[key]),
            expected
        );
    }
    let sheet =
        Ran::of(folder.command("pdftotext").args(["-layout", "out/maps/envelope_laeq.pdf", "-"])).succeeded().out;
    assert_says(&sheet, &["house: 60.0 (night Margin -9.0)"]);
    for text in [sheet, summary.replace("laeq", "")] {
        let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
        assert_says(&words, &["house n night 54.0 45 -9.0"]);
    }
}

#[test]
fn a_run_of_some_stages_says_that_it_leaves_out_the_others() {
    assert_says(
        &day_and_night().run("run s.toml --out out --outputs receivers --stage q").out,
        &["Only 1 of the scenario's 3"],
    );
}

#[test]
fn the_level_before_the_measures_is_the_worst_before() {
    // With its casing the first stage gives 50 dB, and without it 70. The casing does nothing for the second, at 55 dB.
    let pump = MACHINE.replace("machine", "pump").replace("108", "118") + "enclosure_loss_db = 20";
    let stages =
        [stage("a", "day", "set.machine.count = 0"), stage("b", "day", "set.pump.count = 0\nset.machine.lwa_db = 103")];
    let measure = "[[measure]]\nid = 'casing'\nwithout.pump.enclosure_loss_db = 0";
    let folder = Folder::with(&[COARSE, MACHINE, &pump, HOUSE, measure, &stages.join("\n")]);
    folder.run("run s.toml --out out --outputs receivers,report,contours");
    let row = &laeq(folder.rows("out/assessment.csv"))[0];
    let columns = ["stage", "without_db", "level_db", "worst_without_db", "worst_without_stage"];
    assert_eq!(columns.map(|key| &*row[key]), ["b", "55.00", "55.00", "70.00", "a"]);
    let cells =
        folder.read("out/report.html").replace("<td class=\"number\">", "|").replace("<td class=\"whole\">", "|");
    assert_says(&cells.replace("</td>", ""), &["|house|70.0|a|55.0|b|15.0"]);

    let drawn_in = |id: &str| folder.features("source_points").into_iter().find(|row| row["id"] == id).unwrap();
    assert_eq!([&drawn_in("machine")["stages"], &drawn_in("pump")["stages"]], ["/b/", "/a/"]);
}

#[test]
fn a_stage_is_held_to_the_limits_of_its_word_and_of_its_hours() {
    let limit_in = |period: &str, limits: &[(f64, &str)]| {
        let limits = String::from_iter(limits.iter().map(|&(db, period)| limit(db, period, "\n")));
        let rows = laeq(Folder::with(&[COARSE, MACHINE, HOUSE, &limits, &stage("s", period, "")]).receivers());
        number(&rows[0], "limit_db")
    };
    let statutory = [(65.0, "昼間"), (55.0, "朝・夕"), (50.0, "夜間")];
    let with_evening = [(65.0, "day"), (55.0, "evening"), (50.0, "night")];
    let without = [(65.0, "day"), (50.0, "night")];
    for (period, limits, expected) in [
        ("evening (19:00-22:00)", &with_evening[..], 55.0),
        ("夕（18時～23時）", &with_evening, 55.0),
        ("夕", &statutory, 55.0),
        ("朝", &statutory, 55.0),
        ("昼間", &statutory, 65.0),
        ("昼間（8時～19時）", &statutory, 65.0),
        ("昼間（8時～21時）", &statutory, 55.0),
        ("17:00-20:00", &with_evening, 55.0),
        ("evening (19:00-22:00)", &without, 65.0),
        ("evening (19:00-23:00)", &without, 50.0),
        ("昼間（7時～21時）", &[(55.0, "昼間（8時～19時）"), (45.0, "夜間（19時～8時）")], 45.0),
        ("昼間", &[(55.0, "昼間（8時～19時）"), (45.0, "夜間（19時～8時）")], 55.0),
        ("夕（18時～24時）", &[(55.0, "夕（18時～22時）"), (45.0, "夜間")], 45.0),
        ("夕", &[(55.0, "夕（18時～23時）"), (45.0, "夜間")], 55.0),
        ("昼間（6時～17時）", &[(50.0, "朝（6時～8時）・夕（18時～22時）")], 50.0),
        ("昼間（8時～18時半）", &[(65.0, "昼間"), (55.0, "夕（18時～22時）")], 55.0),
        ("early (5:00-7:00)", &[(65.0, "day"), (52.0, "early")], 52.0),
    ] {
        assert_eq!(limit_in(period, limits), expected, "{period}");
    }
}

#[test]
fn one_existing_level_still_holds_at_night_when_a_stage_sets_the_days() {
    let stage = stage("s", "night", "set.house.background_db.day = 40");
    let limit = limit(70.0, "night", "with_background = true");
    let rows = Folder::with(&[COARSE, MACHINE, HOUSE, "background_db = 60", &limit, &stage]).receivers();
    assert_eq!(laeq(rows)[0]["judged_db"], "63.01");
}

#[test]
fn rounds_count_in_laeq_over_sixteen_hours_by_day_and_eight_by_night() {
    let stages =
        [stage("d", "day", "set.round.rounds = 2"), stage("n", "night", "set.round.rounds = 3"), stage("x", "day", "")];
    let folder = Folder::with(&[COARSE, BLASTING, MACHINE, HOUSE, &limit(55.0, "day", ""), &stages.join("\n")]);
    let exposure = folder.levels("blast_lae")[0];
    let with = |rounds: f64, hours: f64| 10.0 * (1e6 + 10f64.powf(exposure / 10.0) * rounds / (hours * 3600.0)).log10();
    for (found, expected) in folder.levels("laeq").into_iter().zip([with(2.0, 16.0), with(3.0, 8.0), 60.0]) {
        assert_near(found, expected, ROUNDING_DB);
    }
    assert_says(&folder.warnings(), &["LAeq leaves out these blasts", "not given: round", "`rounds`"]);
    folder.scenario(&[COARSE, BLASTING, "rounds = 0", MACHINE, HOUSE, &limit(55.0, "all", "")]);
    assert!(!folder.warnings().contains("leaves out"));
    folder.scenario(&[COARSE, BLASTING, "rounds = 2\nnoise_model = 'funatsu'"]);
    folder.refuses("check s.toml", &["rounds", "noise_model"]);
}

#[test]
fn a_limit_on_some_sources_judges_them_where_they_are_loudest() {
    // The pump gives 50 dB at 10 m from the east end of the fence. The machine gives 80 dB at its west end.
    let pump = "[[unit]]\nid = 'pump'\npoint = [90, 0]\nheight = 1.2\nlwa_db = 78\ndelta_l_db = 0";
    let fence = "[[boundary]]\nid = 'fence'\nline = [[0, 10], [90, 10]]";
    let limited = |sources: &str| {
        Folder::with(&[COARSE, MACHINE, pump, fence, &limit(45.0, "all", &format!("sources = {sources}"))])
    };
    for (sources, judged) in [("['pump']", 50.0), ("'unit'", 80.0)] {
        let row = &laeq(limited(sources).receivers())[0];
        assert_near(number(row, "level_db"), 80.0, ROUNDING_DB);
        assert_near(number(row, "judged_db"), judged, ROUNDING_DB);
        assert_near(number(row, "margin_db"), 45.0 - judged, ROUNDING_DB);
    }
    limited("['pmup']").refuses("check s.toml", &["pmup", "pump"]);
}

#[test]
fn a_day_that_lasts_into_the_evening_counts_in_both_with_each_ones_existing_level() {
    let limits = limit(65.0, "day", "with_background = true\n") + &limit(62.0, "朝・夕", "with_background = true");
    let existing = "background_db = { day = 50, morning = 40, evening = 60 }";
    let folder = Folder::with(&[COARSE, MACHINE, HOUSE, existing, &limits, &stage("s", "昼間（8時～21時）", "")]);
    folder.receivers();
    let columns = ["period", "background_db", "total_db", "judged_db", "verdict"];
    assert_eq!(
        Vec::from_iter(
            laeq(folder.rows("out/assessment.csv")).iter().map(|row| columns.map(|key| &*row[key]).join(","))
        ),
        ["day,50.00,60.41,60.41,meets", "morning and evening,60.00,63.01,63.01,exceeds"]
    );
}

#[test]
fn each_set_of_sources_is_reported_against_its_own_limit() {
    let pump = MACHINE.replace("machine", "pump").replace("108", "98");
    let limits = limit(55.0, "all", "sources = 'machine'\n") + &limit(49.0, "all", "sources = 'pump'");
    let folder = Folder::with(&[COARSE, MACHINE, &pump, HOUSE, &limits]);
    let summary = folder.run("run s.toml --out out --outputs receivers,report").out;
    assert_says(&summary, &["laeq (machine)", "laeq (pump)"]);
    assert_eq!(
        Vec::from_iter(folder.read("out/by_sources.csv").lines().skip(1)),
        [
            "house,laeq,all,machine,base,60.00,60.00,55.00,-5.00,exceeds",
            "house,laeq,all,pump,base,50.00,50.00,49.00,-1.00,exceeds"
        ]
    );
    assert_says(&folder.read("out/report.html"), &["each set of sources against its own limit"]);
}

#[test]
fn rounds_take_the_offset_of_the_maximum_if_the_exposure_has_none() {
    let level = |offset: &str| Folder::with(&[COARSE, BLASTING, "rounds = 2", offset, HOUSE]).levels("laeq")[0];
    let plain = level("");
    assert_near(level("offset_db = { blast_lamax = 6 }") - plain, 6.0, ROUNDING_DB);
    assert_near(level("offset_db = { blast_lamax = 6, blast_lae = 2 }") - plain, 2.0, ROUNDING_DB);
}

#[test]
fn a_verdict_says_how_likely_a_single_blast_is_to_exceed() {
    // The prediction of 141 + 7 lg 60 - 20 lg 100 = 113.45 dB lies one standard deviation below the limit.
    let limit = "[[limit]]\nmetric = 'blast_lf'\nlevel_db = 115.45";
    let folder = Folder::with(&[COARSE, BLASTING, "sigma_db = { blast_lf = 2 }", HOUSE, limit]);
    let summary = folder.run("run s.toml --out out --outputs report").out;
    for text in [summary, folder.read("out/report.html")] {
        assert_says(&text.split_whitespace().collect::<Vec<_>>().join(" "), &["a chance of up to 16 %"]);
    }
}

#[test]
fn of_stages_with_one_face_distance_the_plan_takes_the_strictest_up_to_there() {
    let limit = "[[limit]]\nmetric = 'blast_lf'\nlevel_db = 108";
    let door = "set.portal.door_loss_db = 20\nset.portal.door_loss_lf_db = 7\n";
    let stages = [
        stage("open", "day", "set.portal.face_distance = 20"),
        stage("shut", "day", &format!("{door}set.portal.face_distance = 20")),
        stage("late", "day", &format!("{door}set.portal.face_distance = 40")),
    ];
    let folder = Folder::with(&[COARSE, BLASTING, HOUSE, limit, &stages.join("\n")]);
    folder.run("plan s.toml --out out");
    let set_ups = Vec::from_iter(folder.rows("out/plan_by_stage.csv").into_iter().map(|row| row["set_up"].clone()));
    assert_eq!(set_ups[..4], ["open", "open", "shut", "late"]);
}

#[test]
fn a_plan_says_when_the_other_sources_leave_no_room() {
    let folder = Folder::with(&[COARSE, BLASTING, "rounds = 2", MACHINE, HOUSE, &limit(55.0, "all", "")]);
    assert_says(&folder.run("plan s.toml --out out").err, &["already reached at house without it"]);
}
