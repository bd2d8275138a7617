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
    assert_says(&sheet, &["house: 60.0 (Margin -9.0)"]);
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
