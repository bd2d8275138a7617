//! Shortcuts that must not show: fields that are kept when an obstacle changes, the lattice of a fine grid, and the search
//! along a boundary.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::folder::*;

const FINE: &str = "crs = 'EPSG:6674'\n[grid]\nextent = [-90, -90, 90, 90]\nspacing = 2\n";
const METHODS: [&str; 3] = ["[propagation]", SIDE_PATHS, "[propagation]\nmethod = 'iso9613-2'"];

/// A point, an area and a line, with a hoarding that has a gate.
fn works() -> String {
    let unit = |id: &str, shape: String| format!("[[unit]]\nid = '{id}'\n{shape}\nlwa_db = 106\ndelta_l_db = 5\n");
    [
        MACHINE.into(),
        unit("yard", format!("polygon = {}", rectangle([-31.0, -17.0, -9.0, -3.0]))),
        unit("track", "line = [[5, 21], [40, 33], [70, 29]]".into()),
        barrier("west", &[[-45.0, 10.0], [-45.0, -27.0], [-21.0, -27.0]], "height = 3"),
        barrier("east", &[[-18.0, -27.0], [30.0, -27.0]], "height = 3"),
    ]
    .concat()
}

fn screen((x, y, turn): (f64, f64, f64)) -> [[f64; 2]; 2] {
    [[x, y], [x + 15.0 * turn.cos(), y + 15.0 * turn.sin()]]
}

fn shed((x, y, _): (f64, f64, f64)) -> String {
    format!(
        "[[building]]\nid = 'shed'\npolygon = {}\nheight = 5\n",
        rectangle([y, 40.0 + x / 4.0, y + 12.0, 50.0 + x / 4.0])
    )
}

fn bits(folder: &Folder, name: &str) -> Vec<u32> {
    folder.raster(name).iter().map(|level| level.to_bits()).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 6, rng_seed: RngSeed::Fixed(15), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_moved_obstacle_gives_the_bits_of_a_fresh_run(places in [(-20.0..60.0, -50.0..30.0, 0.0..3.0), (-20.0..60.0, -50.0..30.0, 0.0..3.0)]) {
        for method in METHODS {
            let folder = Folder::new();
            let common = [FINE, folder.terrain(|x, y| hills(x, y) / 3.0), method, &works()].join("\n");
            let with = |place| barrier("screen", &screen(place), "height = 4");
            let stages = format!("[[stage]]\nid = 'a'\n[[stage]]\nid = 'b'\nset.screen.line = {:?}", screen(places[1]));
            for (out, more) in [
                ("staged", with(places[0]) + &shed(places[1]) + &stages),
                ("again", with(places[0]) + &shed(places[0])),
                ("again", with(places[1]) + &shed(places[1])),
                ("fresh", with(places[1]) + &shed(places[1])),
            ] {
                folder.scenario(&[&common, &more]);
                folder.run(&format!("run s.toml --out {out} --outputs rasters"));
            }
            let fresh = bits(&folder, "fresh/base/laeq.tif");
            prop_assert!(bits(&folder, "staged/b/laeq.tif") == fresh && bits(&folder, "again/base/laeq.tif") == fresh, "{method}");
        }
    }
}

#[test]
fn so_does_a_building_that_goes_and_a_wall_in_the_corner_beside_a_source() {
    let hall = format!("[[building]]\nid = 'hall'\npolygon = {}\nheight = 8\n", rectangle([-80.0, -80.0, 80.0, 80.0]));
    let far = barrier("far", &[[300.0, 0.0], [300.0, 9.0]], "height = 3");
    let yard = "[[unit]]\nid = 'yard'\npolygon = [[-30, -20], [30, -20], [-30, 20]]\nlwa_db = 106\ndelta_l_db = 5\n";
    let corner = barrier("corner", &[[18.0, 12.0], [24.0, 8.0]], "height = 3");
    for (source, obstacle) in [(&MACHINE.replace("1.2", "9")[..], hall), (yard, corner)] {
        for method in METHODS {
            let folder = Folder::with(&[FINE, method, source, &far, &obstacle]);
            folder.run("run s.toml --out again --outputs rasters");
            folder.scenario(&[FINE, method, source, &far]);
            ["again", "fresh"]
                .iter()
                .for_each(|out| drop(folder.run(&format!("run s.toml --out {out} --outputs rasters"))));
            assert!(
                bits(&folder, "again/base/laeq.tif") == bits(&folder, "fresh/base/laeq.tif"),
                "{method}\n{obstacle}"
            );
        }
    }
}

#[test]
fn a_damaged_field_is_computed_anew() {
    let folder = Folder::with(&[FINE, &works()]);
    let fresh = folder.map("laeq", "");
    let fields =
        Vec::from_iter(folder.path("out/.yamabiko/fields").read_dir().unwrap().map(|file| file.unwrap().path()));
    assert_eq!(fields.len(), 3);
    for (number, path) in fields.iter().enumerate() {
        let mut bytes = std::fs::read(path).unwrap();
        let middle = bytes.len() / 2;
        bytes[middle..][..64].fill(0x3f);
        std::fs::write(path, &bytes[..bytes.len() >> (12 * number)]).unwrap();
    }
    std::fs::remove_file(folder.path("out/base/laeq.tif")).unwrap();
    folder.run("run s.toml --out out --outputs rasters");
    assert_eq!(folder.raster("out/base/laeq.tif"), fresh);
}

#[test]
fn a_fine_grid_keeps_the_tolerances() {
    let folder = Folder::new();
    for (terrain, method) in [("", METHODS[0]), (folder.terrain(hills), METHODS[0]), ("", SIDE_PATHS)] {
        let fine = FINE.replace("[-90, -90, 90, 90]", "[-60, -70, 50, 40]");
        folder.scenario(&[&fine, terrain, method, &works().replace(MACHINE, "")]);
        folder.assert_engines_agree(&["laeq"]);
    }
}

#[test]
fn the_search_finds_the_loudest_place_of_each_side_of_a_boundary() {
    let outline = [[-52.0, -35.0], [75.0, -35.0], [75.0, 45.0], [-52.0, 45.0], [-52.0, -35.0]];
    let folder = Folder::new();
    let boundary = format!("[[boundary]]\nid = 'site'\nline = {outline:?}");
    for method in METHODS {
        folder.scenario(&[
            HEAD,
            folder.terrain(|x, y| hills(x, y) / 3.0),
            method,
            &works(),
            &shed((0.0, -20.0, 0.0)),
            &boundary,
        ]);
        let [searched, walked] = ["", "--exact"].map(|engine| {
            folder.run(&format!("run s.toml --out out --outputs receivers {engine}"));
            folder.rows("out/assessment.csv")
        });
        let names = |rows: &[Row]| String::from_iter(rows.iter().map(|row| row["receiver"].clone()));
        assert_says(&names(&searched), &["north", "east", "south", "west"]);
        assert_eq!(names(&searched), names(&walked));
        for (searched, walked) in searched.iter().zip(&walked) {
            assert_near(number(searched, "level_db"), number(walked, "level_db"), ROUNDING_DB);
        }
    }
}
