//! The tuned engine against the exact one.

use crate::folder::*;

const WORKS: &str = "
[propagation]
ground = 'grass'
air = { temperature_c = 10, humidity_percent = 70 }
[[pad]]
id = 'yard'
polygon = [[-60, -40], [60, -40], [60, 40], [-60, 40]]
elevation = ELEVATION
[[ground]]
id = 'surface'
polygon = [[-60, -40], [60, -40], [60, 40], [-60, 40]]
class = 'bare'
[[ground]]
id = 'field'
polygon = [[30, -150], [200, -90], [120, 20]]
class = 'soft'
[[barrier]]
id = 'hoarding'
line = [[-60, 30], [-60, -40], [10, -40]]
height = 3
transmission_loss_db = 20
[[barrier]]
id = 'past_the_gate'
line = [[16, -40], [60, -40]]
height = 4
[[building]]
id = 'office'
polygon = [[-10, -35], [15, -35], [15, -25], [-10, -25]]
height = 6
[[tunnel]]
id = 'portal'
portal = [0, 34]
azimuth = 170
area = 75
face_distance = 150
absorption = 0.1
directivity = [[0, 0], [45, -2], [90, -7], [180, -12]]
";

const SOURCES: [(&str, &str); 6] = [
    ("laeq", "[[unit]]\nid = 'point'\npoint = [40, -20]\nlwa_db = 104"),
    ("laeq", "[[unit]]\nid = 'area'\npolygon = [[-50, -25], [-15, -25], [-15, 5], [-50, 5]]\nlwa_db = 110"),
    ("laeq", "[[traffic]]\nid = 'road'\nline = [[13, -10], [13, -60], [90, -80]]\nheavy_per_hour = 20\nspeed_kmh = 20"),
    ("laeq", "[[unit]]\nid = 'drill'\ntunnel = 'portal'\ndepth = 100\nlwa_db = 122"),
    ("blast_lae blast_lg", "[[blast]]\nid = 'round'\ntunnel = 'portal'\ncharge_kg = 60"),
    (
        "charge_lp",
        "[[charge]]\nid = 'a'\npoint = [5, 5]\ncharge_kg = 0.4\nsand_volume = 0.1\n[[charge]]\nid = 'b'\npoint = [-9, 0]\ncharge_kg = 0.2\nsand_volume = 0.1",
    ),
];

/// Moves every position of a scenario.
fn moved(text: &str, (east, north): (f64, f64)) -> String {
    let shift = |piece: &str| {
        let (x, rest) = piece.split_once(", ")?;
        let (y, rest) = rest.split_once(']')?;
        Some(format!("{}, {}]{rest}", x.parse::<f64>().ok()? + east, y.parse::<f64>().ok()? + north))
    };
    let line =
        |line: &str| line.split('[').map(|piece| shift(piece).unwrap_or(piece.into())).collect::<Vec<_>>().join("[");
    text.lines()
        .map(|text| if text.starts_with("directivity") { text.into() } else { line(text) })
        .collect::<Vec<_>>()
        .join("\n")
}

/// Compares each source on a grid of 2 m, at every `stride`th cell, within `reach` of `middle`.
fn compare(folder: &Folder, terrain: &str, (middle, elevation): ((f64, f64), f64), reach: f64, stride: usize) {
    let extent = [middle.0 - reach, middle.1 - reach, middle.0 + reach, middle.1 + reach];
    for (metrics, source) in SOURCES {
        let site = moved(&format!("{}{source}", WORKS.replace("ELEVATION", &elevation.to_string())), middle);
        for (name, spacing, options) in [("tuned", 2, ""), ("exact", 2 * stride, "--exact")] {
            folder.scenario(&[
                &format!("crs = 'EPSG:6674'\n[grid]\nextent = {extent:?}\nspacing = {spacing}"),
                terrain,
                &site,
            ]);
            folder.run(&format!("run s.toml --out {name} --outputs rasters {options}"));
        }
        for metric in metrics.split(' ') {
            let [tuned, exact] = ["tuned", "exact"].map(|name| folder.raster(&format!("{name}/base/{metric}.tif")));
            assert_within_tolerances(
                &tuned.slice(ndarray::s![stride / 2..;stride, stride / 2..;stride]).to_owned(),
                &exact,
                source,
            );
        }
    }
}

#[test]
fn on_flat_ground_with_a_raised_yard() {
    compare(&Folder::new(), "", ((0.0, 0.0), 1.0), 126.0, 3);
}

#[test]
fn on_synthetic_hills() {
    let folder = Folder::new();
    compare(&folder, folder.terrain(hills), ((0.0, 0.0), 108.0), 280.0, 5);
}

#[test]
#[ignore = "needs real geodata"]
fn on_real_terrain() {
    let geodata = geodata();
    compare(
        &Folder::new(),
        &format!("[terrain]\nfile = '{geodata}/terrain/hase_6674.tif'"),
        ((-7190.0, -162880.0), 210.0),
        550.0,
        11,
    );
}

#[test]
fn neither_threads_nor_the_instruction_set_change_a_bit() {
    let folder = Folder::new();
    let sources = SOURCES.map(|(_, source)| source).join("\n");
    folder.scenario(&[
        "crs = 'EPSG:6674'\n[grid]\nextent = [-250, -250, 250, 250]\nspacing = 3",
        folder.terrain(hills),
        &WORKS.replace("ELEVATION", "108"),
        &sources,
        HOUSE,
    ]);
    let results = |name: &str, threads: &str, instructions: &str| {
        let arguments =
            ["run", "s.toml", "--outputs", "rasters,contours,receivers", "--out", name, "--threads", threads];
        Ran::of(folder.command(PROGRAM).args(arguments).env("YAMABIKO_SIMD", instructions)).succeeded();
        folder.files(name).into_iter().filter(|(name, _)| name != "run.json").collect::<Vec<_>>()
    };
    let reference = results("one", "1", "");
    assert!(
        reference.len() > 10
            && reference == results("five", "5", "")
            && reference == results("narrow", "2", "baseline")
    );
}

/// 1,100 columns make two tiles. A seam would show as an error in the columns where they meet.
#[test]
fn tiles_leave_no_seam() {
    let folder = Folder::new();
    let scenario = |extent: &str| {
        folder.scenario(&[
            &format!("crs = 'EPSG:6674'\n[grid]\nextent = {extent}\nspacing = 0.5"),
            folder.terrain(hills),
            &WORKS.replace("ELEVATION", "108"),
            SOURCES[0].1,
        ])
    };
    scenario("[-275, -200, 275, -150]");
    let tiled = folder.map("laeq", "").slice(ndarray::s![.., 540..560]).to_owned();
    scenario("[-5, -200, 5, -150]");
    assert_within_tolerances(&tiled, &folder.map("laeq", "--exact"), "the seam");
}

#[test]
fn coarse_terrain_keeps_the_tolerances() {
    let folder = Folder::new();
    let head = HEAD.replace("100", "400").replace("spacing = 5", "spacing = 10");
    for (cell, scale) in [(50.0, 2.0), (75.0, 4.0)] {
        folder.dem_in("dem.tif", 6674, (0.0, 0.0), (cell, 40), |x, y| scale * hills(x / scale, y / scale));
        folder.scenario(&[&head, "[terrain]\nfile = 'dem.tif'", MACHINE]);
        folder.assert_engines_agree(&["laeq"]);
    }
}

#[test]
fn a_run_records_its_spot_check() {
    let folder = Folder::with(&[HEAD, MACHINE]);
    assert!(!folder.run("run s.toml --out out --outputs rasters").err.contains("exact engine"));
    let manifest = folder.json("out/run.json");
    let check = &manifest["spot_check"];
    assert!(check["agrees"] == true && check["cells"].as_u64() > Some(0), "{check}");
    let [x, y, map_db, exact_db] =
        ["easting", "northing", "map_db", "exact_db"].map(|key| check["worst"][key].as_f64().unwrap());
    assert_near(exact_db, 100.0 - 20.0 * x.hypot(y).log10(), 0.006);
    assert_near(map_db, exact_db, ROUNDING_DB);

    folder.run("run s.toml --out exact --outputs rasters --exact");
    assert!(folder.json("exact/run.json")["spot_check"].is_null());
}
