//! The kinds of site on which the engines drift apart most easily, each held to the tolerances on every cell.

use crate::folder::*;

const GRID: &str = "crs = 'EPSG:6674'\n[grid]\nextent = [-130, -130, 130, 130]\nspacing = 20\n";
const TERRAIN: &str = "[terrain]\nfile = 'dem.tif'";
const BY_ISO: &str = "[propagation]\nmethod = 'iso9613-2'";
const ON_SOFT_GROUND: &str = "[propagation]\nground = 'soft'\nside_paths = true";
const REFLECTING: &str =
    "[[building]]\nid = 'b'\npolygon = [[-11, 0], [11, 0], [11, 9], [-11, 9]]\nheight = 7\nabsorption = 0.1";

fn machine(height: f64, geometry: &str) -> String {
    format!("[[unit]]\nid = 'u'\nlwa_db = 100\ndelta_l_db = 5\nheight = {height}\n{geometry}")
}

/// A folder with a terrain that rises towards the building's south wall and its east wall.
fn on_a_slope(parts: &[&str]) -> Folder {
    let folder = Folder::with(&[&[GRID, TERRAIN], parts].concat());
    folder.dem_in("dem.tif", 6674, (0.0, 0.0), (30.0, 14), |x, y| 0.2 * y - 0.15 * x);
    folder
}

#[test]
fn a_zone_of_the_default_class_with_a_ground_factor() {
    let zone = "[[ground]]\nid = 'g'\npolygon = [[-90, -90], [90, -90], [90, 90], [-90, 90]]\nclass = 'grass'\n\
                ground_factor = 0.5";
    let parts = [GRID, "[propagation]\nground = 'grass'", &machine(0.5, "point = [3, 4]"), zone];
    let with_the_zone = Folder::with(&parts).map("laeq", "");
    assert_within_tolerances(&with_the_zone, &Folder::with(&parts[..3]).map("laeq", "--exact"), "grass on grass");
}

#[test]
fn a_low_source_beside_a_reflecting_building() {
    let yard = machine(0.5, "polygon = [[-12, -5], [-2, -5], [-2, -7], [-12, -7]]");
    on_a_slope(&[BY_ISO, REFLECTING, &yard]).assert_engines_agree(&["laeq"]);
    on_a_slope(&[ON_SOFT_GROUND, REFLECTING, &machine(0.3, "point = [15, -1]")]).assert_engines_agree(&["laeq"]);
    Folder::with(&[GRID, BY_ISO, REFLECTING, &machine(0.0, "point = [9, -1]")]).assert_engines_agree(&["laeq"]);
}

#[test]
fn a_line_that_starts_ten_centimetres_from_a_wall() {
    let line = machine(0.3, "line = [[-5.5, -0.1], [-3, -20]]");
    Folder::with(&[GRID, ON_SOFT_GROUND, REFLECTING, &line]).assert_engines_agree(&["laeq"]);
}

/// The step under the hoarding is a part of the reflector, so the level is that before a wall which reaches the ground.
#[test]
fn a_reflecting_hoarding_on_the_edge_of_a_pad() {
    let wall = "[[barrier]]\nid = 'w'\nline = [[-40, 10], [40, 10]]\ntop = 7\nabsorption = 0.1";
    let pad = "[[pad]]\nid = 'p'\npolygon = [[-40, 10], [40, 10], [40, 50], [-40, 50]]\nelevation = 2";
    let house = "[[receiver]]\nid = 'house'\npoint = [10, -40]";
    let parts = [GRID, &machine(0.2, "point = [0, 2]"), wall, house, pad];
    let level = |parts: &[&str]| {
        let folder = Folder::with(parts);
        folder.assert_engines_agree(&["laeq"]);
        folder.run("run s.toml --out out --outputs receivers");
        number(&folder.rows("out/receivers.csv")[0], "level_db")
    };
    assert_near(level(&parts), level(&parts[..4]), ROUNDING_DB);
}

#[test]
fn a_mouth_on_soft_ground_and_one_that_a_hoarding_passes_through() {
    let works = "[[tunnel]]\nid = 't'\nportal = [22, -27]\nazimuth = 7\narea = 60\nface_distance = 80\nabsorption = 0.14\n\
                 door_loss_db = 20\ndoor_loss_lf_db = 12\n\
                 [[traffic]]\nid = 'trucks'\ntunnel = 't'\nheavy_per_hour = 20\nspeed_kmh = 20";
    let hoarding = "[[barrier]]\nid = 'w'\nline = [[18, -60], [26, 10]]\nheight = 8";
    Folder::with(&[GRID, ON_SOFT_GROUND, works]).assert_engines_agree(&["laeq"]);
    Folder::with(&[GRID, works, hoarding]).assert_engines_agree(&["laeq"]);
}
