//! Pads to their edge, and what stands on them.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::folder::*;

fn pad(sides: [f64; 4], elevation: f64) -> String {
    format!("[[pad]]\nid = 'yard'\npolygon = {}\nelevation = {elevation}\n", rectangle(sides))
}

fn ring(radius: f64) -> impl Iterator<Item = (f64, f64)> {
    (0..24).map(move |n| (f64::from(n) * 0.2618 + 0.1).sin_cos()).map(move |(x, y)| (radius * x, radius * y))
}

/// The edge that governs at the house, and its elevation.
fn governing(folder: &Folder) -> (String, f64) {
    let edge = &folder.explained("--receiver house")["metrics"][0]["sources"][0]["obstacle"];
    (edge["id"].as_str().unwrap().into(), edge["elevation"].as_f64().unwrap())
}

#[test]
fn the_upper_edge_of_a_cut_screens_by_hand() {
    // From (0, -2.8) over (10, 0) to (100, 1.2), δ = 0.3126: 13.82 dB. The base line's δ of -0.0288 has 1.60 dB.
    let folder = Folder::with(&[HEAD, &pad([-10.0, -50.0, 10.0, 50.0], -4.0), MACHINE, HOUSE]);
    assert_near(folder.level("laeq"), 59.99 - 13.82 + 1.60, 0.03);
}

#[test]
fn a_hoarding_on_the_edge_of_a_fill_keeps_its_height() {
    for x in [20.0, 20.05] {
        let folder = Folder::new();
        let hoarding = format!("[[barrier]]\nid = 'hoarding'\nline = [[{x}, -30], [{x}, 30]]\nheight = 3");
        let yard = pad([-20.0, -30.0, 20.0, 30.0], 104.0);
        folder.scenario(&[HEAD, folder.terrain(|_, _| 100.0), &yard, MACHINE, HOUSE, &hoarding]);
        assert_eq!(governing(&folder), ("hoarding".into(), 107.0));
        assert_eq!(folder.warnings(), "");
        folder.assert_engines_agree(&["laeq"]);
    }
}

/// The hill stands 8 m above the pad. In the open, a mouth gives the same level on any level floor.
#[test]
fn a_portal_stands_on_its_pad_even_on_the_edge_and_askew() {
    let open = Folder::with(&[HEAD, BLASTING, HOUSE]).level("blast_lae");
    for (west, azimuth) in [(-2.0, 90), (0.0, 90), (0.0, 80)] {
        let folder = Folder::new();
        let blasting = BLASTING.replace("azimuth = 90", &format!("azimuth = {azimuth}"));
        folder.scenario(&[
            HEAD,
            folder.terrain(|_, _| 108.0),
            &pad([west, -40.0, 120.0, 40.0], 100.0),
            &blasting,
            HOUSE,
        ]);
        assert_near(folder.level("blast_lae"), open, 0.05);
        // Behind the cutting, no part of the mouth may sound from the top of the hill.
        let behind = folder.explained("--at -100,0 --metric blast_lae")["metrics"][0]["level_db"].as_f64().unwrap();
        assert!(behind < open - 15.0, "{behind}");
    }
}

#[test]
fn a_portals_own_elevation_lifts_its_mouth() {
    // The mouth's centre is 2.93 m above its floor, so 71.7 m above the house: 20 lg √(1 + 0.717²) = 1.80 dB.
    let raised = Folder::with(&[HEAD, &BLASTING.replace("area", "elevation = 70\narea"), HOUSE]);
    assert_near(raised.level("blast_lae"), Folder::with(&[HEAD, BLASTING, HOUSE]).level("blast_lae") - 1.80, 0.02);
    assert_says(&raised.warnings(), &["70 m above the ground"]);
}

#[test]
fn a_buried_mouth_is_not_silenced() {
    let buried = Folder::with(&[HEAD, &BLASTING.replace("area", "elevation = -20\narea"), HOUSE]);
    assert_near(buried.level("blast_lae"), Folder::with(&[HEAD, BLASTING, HOUSE]).level("blast_lae"), 0.02);
    assert_says(&buried.warnings(), &["20 m under the ground", "[[pad]]"]);
}

#[test]
fn a_barrier_takes_a_height_or_a_top_for_each_vertex() {
    let with = |keys: &str| {
        let folder = Folder::new();
        folder.write("wall.csv", "id,easting,northing,height\nwall,10,-10,2\nwall,10,30,6\nwall,10,50,\n");
        let terrain = folder.terrain(|_, y| 100.0 + 0.1 * y);
        folder.scenario(&[HEAD, terrain, MACHINE, HOUSE, "[[barrier]]\nid = 'wall'", keys]);
        folder
    };
    let line = "line = [[10, -10], [10, 30]]\n";
    for (keys, top) in [
        (format!("{line}height = [2, 6]"), 103.0),
        (format!("{line}top = [103, 107]"), 104.0),
        (format!("{line}top = 105"), 105.0),
        ("line = [[10, -30], [10, -5], [10, -5], [10, 30]]\nheight = [2, 2, 5, 5]".into(), 105.0),
        ("file = 'wall.csv'".into(), 103.0),
    ] {
        assert_near(governing(&with(&keys)).1, top, 1e-4);
        with(&keys).assert_engines_agree(&["laeq"]);
    }
    with(&format!("{line}height = [2, 3, 4]")).refuses("check s.toml", &["3 values", "2 vertices"]);
    with(&format!("{line}height = 2\ntop = 103")).refuses("check s.toml", &["exclude each other"]);
    assert_says(&with(&format!("{line}top = 3")).warnings(), &["under the ground"]);
}

/// Layers that were stored before there was a `top` must read as they did.
#[test]
fn a_column_top_gives_way_to_a_height_unless_it_is_named() {
    let with = |keys: &str| {
        let folder = Folder::with(&[HEAD, MACHINE, HOUSE, "[[barrier]]\nid = 'wall'\nfile = 'wall.csv'", keys]);
        folder.write("wall.csv", "wkt,top\n\"LINESTRING (10 -9, 10 9)\",7\n");
        folder
    };
    assert_eq!(
        ["", "height = 3", "height = 3\nfields = { top = 'top' }"].map(|keys| governing(&with(keys)).1),
        [7.0, 3.0, 7.0]
    );
    assert_says(&with("height = 3").warnings(), &["`top` is not used"]);
}

#[test]
fn a_bund_screens_like_a_barrier_of_its_height() {
    let bund = pad([19.99, -90.0, 20.01, 90.0], 4.0) + "slope = 1.5";
    // From (0, 1.2) over (20, 4) to (100, 1.2), δ = 0.2440: 13.03 dB, less 1.60 dB.
    assert_near(Folder::with(&[HEAD, &bund, MACHINE, HOUSE]).level("laeq"), 60.0 - 13.03 + 1.60, 0.03);
}

#[test]
fn what_just_misses_a_pad_or_is_hidden_gets_a_warning() {
    let hoarding = "[[barrier]]\nid = 'hoarding'\nline = [[20.5, -20], [20.5, 20]]\nheight = 3";
    let hidden = pad([5.0, 5.0, 9.0, 9.0], 6.0).replace("yard", "bund");
    let folder = Folder::with(&[HEAD, &hidden, &pad([0.4, -30.0, 20.0, 30.0], 3.0), MACHINE, hoarding]);
    assert_says(
        &folder.warnings(),
        &["machine stands just outside", "hoarding stands just outside", "bund changes nothing"],
    );
}

#[test]
fn a_hoarding_at_the_foot_of_a_taller_fill_gets_a_warning() {
    let hoarding = "[[barrier]]\nid = 'hoarding'\nline = [[22, -20], [22, 20]]\nheight = 3";
    let warnings = |level| Folder::with(&[HEAD, &pad([-20.0, -30.0, 20.0, 30.0], level), MACHINE, hoarding]).warnings();
    assert_says(&warnings(8.0), &["hoarding stands just outside"]);
    assert_eq!(warnings(1.0), "");
}

#[test]
fn the_report_gives_the_ground_under_each_portal_source_and_receiver() {
    let folder = Folder::new();
    let machine = MACHINE.replace("[0, 0]", "[-50, 0]");
    let terrain = folder.terrain(|x, _| 100.0 + 0.1 * x);
    folder.scenario(&[HEAD, terrain, &pad([-1.0, -20.0, 30.0, 20.0], 97.5), BLASTING, &machine, HOUSE]);
    folder.run("run s.toml --out out --outputs report");
    assert_says(
        &folder.read("out/report.html"),
        &["E 0 N 0, Ground 97.5 m", "E -50 N 0, Ground 95 m", "E 100 N 0, Ground 110 m"],
    );
}

/// The edges pass over the centres of the terrain's cells, which once moved the ground by a whole cell.
#[test]
fn moving_an_edge_moves_no_distant_level_by_a_jump() {
    let folder = Folder::new();
    let terrain = folder.terrain(|x, y| 100.0 + 0.06 * x + 0.03 * y);
    let receivers = receivers_at(ring(250.0));
    let levels = |step: u8| {
        let reach = 21.5 + 0.25 * f64::from(step);
        folder.scenario(&[HEAD, terrain, &pad([-reach, -reach, reach, reach], 99.0), MACHINE, &receivers]);
        folder.levels("laeq")
    };
    for pair in (0..=8).map(levels).collect::<Vec<_>>().windows(2) {
        pair[0].iter().zip(&pair[1]).for_each(|(a, b)| assert_near(*a, *b, 0.2));
    }
}

const WORKS: &str = "[propagation]\nground = 'grass'\n[[unit]]\nid = 'point'\npoint = [13, -4]\nlwa_db = 100\ndelta_l_db = 5\n\
                     [[barrier]]\nid = 'hoarding'\nline = [[-14, -9.8], [14.8, -9.8], [14.8, 0]]\nheight = 2\n\
                     [[tunnel]]\nid = 'portal'\nportal = [-13, 0]\nazimuth = 90\narea = 50\nface_distance = 100\n\
                     [[blast]]\nid = 'round'\ntunnel = 'portal'\ncharge_kg = 60\n";

proptest! {
    #![proptest_config(ProptestConfig { cases: 5, rng_seed: RngSeed::Fixed(10), max_shrink_iters: 0, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_pad_equals_a_fine_raster_of_the_same_ground(level in 96.0..104.0f64, tilt in -0.2..0.2f64, slope in prop::option::of(1.0..2.0f64)) {
        let natural = |x: f64, y: f64| 100.0 + tilt * x + 0.05 * y;
        let worked = |x: f64, y: f64| {
            let outside = (x.abs() - 15.0).max(0.0).hypot((y.abs() - 10.0).max(0.0));
            // The cells on an upright step hold its upper edge, so that both have their crest in one place.
            if slope.is_none() && (x.abs() - 15.0).max(y.abs() - 10.0).abs() < 0.01 {
                return natural(x, y).max(level);
            }
            let reach = slope.map_or(if outside > 0.0 { 1e3 } else { 0.0 }, |slope| outside / slope);
            natural(x, y).clamp(level - reach, level + reach)
        };
        let folder = Folder::new();
let receivers = receivers_at(ring(21.0).chain(ring(55.0)));
        let head = HEAD.replace("100", "50");
        let yard = pad([-15.0, -10.0, 15.0, 10.0], level) + &slope.map_or(String::new(), |slope| format!("slope = {slope}"));
        folder.scenario(&[&head, folder.terrain(natural), &yard, WORKS, &receivers]);
        let on_the_pad = ["laeq", "blast_lae"].map(|metric| folder.levels(metric)).concat();
        folder.dem_in("dem.tif", 6674, (0.0, 0.0), (0.1, 1201), worked);
        folder.scenario(&[&head, "[terrain]\nfile = 'dem.tif'", WORKS, &receivers]);
        let on_the_raster = ["laeq", "blast_lae"].map(|metric| folder.levels(metric)).concat();
        on_the_pad.iter().zip(on_the_raster).for_each(|(a, b)| assert_near(*a, b, 0.5));
    }

    #[test]
    fn default_grids_keep_their_tolerances(level in -4.0..4.0, slope in prop::option::of(0.5..2.0f64), skew in 0.0..9.0) {
        let folder = Folder::new();
let ground = |x, y| hills(x, y) / 3.0;
        let corners = [[-15.0, -10.0], [15.0, -10.0], [15.0 + skew, 12.0], [2.0, 12.0], [0.0, 25.0], [-15.0, 25.0 - skew]];
        let yard = format!("[[pad]]\nid = 'yard'\npolygon = {corners:?}\nelevation = {}\nslope = {}", ground(0.0, 0.0) + level, slope.unwrap_or(0.0));
        let bund = pad([-50.0, -40.0, 30.0, -39.0], ground(0.0, -40.0) + 4.0).replace("yard", "bund") + "slope = 1.5";
        folder.scenario(&[&HEAD.replace("100", "125"), folder.terrain(ground), &yard, &bund, WORKS]);
        folder.assert_engines_agree(&["laeq", "blast_lae"]);
    }
}
