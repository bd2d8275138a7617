//! What must hold on any site. The sites are drawn at random from a fixed seed.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::folder::*;

type Point = (f64, f64);

fn point() -> impl Strategy<Value = Point> {
    (-80.0..80.0, -80.0..80.0)
}

/// A site with one of everything, placed by `place` and turned by `turn` degrees.
fn site(points: &[Point], place: impl Fn(Point) -> Point, turn: f64) -> String {
    let at = |index: usize, offset: Point| {
        format!("{:?}", <[f64; 2]>::from(place((points[index].0 + offset.0, points[index].1 + offset.1))))
    };
    let ring = |index: usize, size: f64| {
        [(0.0, 0.0), (size, 3.0), (size, size), (-2.0, size)].map(|corner| at(index, corner)).join(", ")
    };
    format!(
        "[propagation]\nground = 'grass'\n[[unit]]\nid = 'a'\npoint = {}\nlwa_db = 100\nazimuth = {turn}\ndirectivity = [[0, 0], [180, -9]]\n\
         [[unit]]\nid = 'b'\npolygon = [{}]\nlwa_db = 103\n[[building]]\nid = 'c'\npolygon = [{}]\nheight = 6\n\
         [[ground]]\nid = 'd'\npolygon = [{}]\nclass = 'soft'\n[[barrier]]\nid = 'e'\nline = [{}, {}]\nheight = 3\n\
         [[receiver]]\nid = 'f'\npoint = {}\n",
        at(0, (0.0, 0.0)),
        ring(1, 15.0),
        ring(2, 12.0),
        ring(3, 60.0),
        at(4, (0.0, 0.0)),
        at(4, (40.0, 25.0)),
        at(5, (0.0, 0.0)),
    )
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 6, rng_seed: RngSeed::Fixed(2026), max_shrink_iters: 0, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_plane_screens_nothing((x, y) in point(), (east, north) in (-0.6..0.6, -0.6..0.6), height in 0.0..6.0, is_flat: bool) {
        let (east, north): Point = if is_flat { (0.0, 0.0) } else { (east, north) };
        let folder = Folder::new();
        let unit = format!("[[unit]]\nid = 'u'\npoint = [{x}, {y}]\nheight = {height}\nlwa_db = 108");
        folder.scenario(&[HEAD, folder.terrain(|x, y| 900.0 + east * x + north * y), &unit]);
        for engine in ["", "--exact"] {
            for ((row, column), &level) in folder.map("laeq", engine).indexed_iter() {
                let (dx, dy) = (-97.5 + 5.0 * column as f64 - x, 97.5 - 5.0 * row as f64 - y);
                let distance = dx.hypot(dy).hypot(east * dx + north * dy + 1.2 - height).max(1.0);
                prop_assert!((f64::from(level) - (100.0 - 20.0 * distance.log10())).abs() < 0.01, "{engine} at {row}, {column}");
            }
        }
    }

    #[test]
    fn moving_the_site_moves_the_map(points in prop::collection::vec(point(), 6), (east, north) in (-90_000..90_000, -160_000..160_000)) {
        let folder = Folder::new();
let east = f64::from(east);
let north = f64::from(north);
        folder.scenario(&[HEAD, folder.terrain(hills), &site(&points, |at| at, 0.0)]);
        let here = folder.map("laeq", "");
let level = folder.level("laeq");
        folder.dem_in("dem.tif", 6674, (east, north), (5.0, 120), |x, y| hills(x - east, y - north));
        let head = HEAD.replace("[-100, -100, 100, 100]", &format!("{:?}", [east - 100.0, north - 100.0, east + 100.0, north + 100.0]));
        folder.scenario(&[&head, "[terrain]\nfile = 'dem.tif'", &site(&points, |(x, y)| (x + east, y + north), 0.0)]);
        assert_within_tolerances(&here, &folder.map("laeq", ""), "moved");
        assert_near(folder.level("laeq"), level, ROUNDING_DB);
    }

    #[test]
    fn turning_the_site_turns_the_map(points in prop::collection::vec(point(), 6), turn in 0.0..360.0f64) {
        let folder = Folder::new();
        folder.scenario(&[HEAD, folder.terrain(hills), &site(&points, |at| at, 0.0)]);
        let upright = folder.map("laeq", "");
        folder.scenario(&[HEAD, folder.terrain(|x, y| hills(-y, x)), &site(&points, |(x, y)| (y, -x), 90.0)]);
        assert_within_tolerances(&upright, &folder.map("laeq", "").t().slice(ndarray::s![..;-1, ..]).to_owned(), "a quarter turn");

        // A raster turns only by quarters, so other angles are tried on flat ground.
        let (sine, cosine) = turn.to_radians().sin_cos();
        let turned = Folder::with(&[HEAD, &site(&points, |(x, y)| (x * cosine + y * sine, y * cosine - x * sine), turn)]);
        assert_near(turned.level("laeq"), Folder::with(&[HEAD, &site(&points, |at| at, 0.0)]).level("laeq"), ROUNDING_DB);
    }

    /// On hard ground, where a taller barrier cannot lessen the ground effect.
    #[test]
    fn a_higher_barrier_never_screens_less(points in prop::collection::vec(point(), 3), height in 0.0..6.0, more in 0.01..3.0, leak in 5..40) {
        let folder = Folder::new();
        let maps = [height, height + more].map(|height: f64| {
            let [source, from, to] = [0, 1, 2].map(|index| <[f64; 2]>::from(points[index]));
            let items = format!("[[unit]]\nid = 'u'\npoint = {source:?}\nlwa_db = 100\n[[barrier]]\nid = 'b'\nline = [{from:?}, {to:?}]\nheight = {height}\ntransmission_loss_db = {leak}");
            folder.scenario(&[HEAD, folder.terrain(|x, y| hills(x, y) / 5.0), &items]);
            [folder.map("laeq", ""), folder.map("laeq", "--exact")]
        });
        for (low, high) in maps[0].iter().zip(&maps[1]) {
            prop_assert!(low.iter().zip(high).all(|(low, high)| high <= low));
        }
    }

    #[test]
    fn contributions_and_explained_terms_add_up(points in prop::collection::vec(point(), 6)) {
        let folder = Folder::new();
        let inside = "[[unit]]\nid = 'drill'\ntunnel = 'portal'\ndepth = 40\nlwa_db = 115\n[[charge]]\nid = 'cut'\npoint = [9, 9]\ncharge_kg = 0.3\nsand_volume = 0.1";
        folder.scenario(&[HEAD, folder.terrain(hills), &site(&points, |at| at, 0.0), BLASTING, inside]);
        let totals = folder.receivers();
let parts = folder.rows("out/contributions.csv");
        let explained: serde_json::Value = serde_json::from_str(&folder.run("explain s.toml --receiver f --json").out).unwrap();
        let sum = |levels: Vec<f64>| 10.0 * levels.iter().map(|level| 10f64.powf(level / 10.0)).sum::<f64>().log10();
        prop_assert_eq!(totals.len(), 8);
        for (total, explained) in totals.iter().zip(explained["metrics"].as_array().unwrap()) {
            let of_metric = parts.iter().filter(|part| part["metric"] == total["metric"]);
            assert_near(sum(of_metric.map(|part| number(part, "level_db")).collect()), number(total, "level_db"), ROUNDING_DB);
            let of_terms = |source: &serde_json::Value| source["terms"].as_array().unwrap().iter().map(|term| term["db"].as_f64().unwrap()).sum();
            assert_near(sum(explained["sources"].as_array().unwrap().iter().map(of_terms).collect()), number(total, "level_db"), 0.0051);
        }
    }
}
