//! Sources and receivers on roofs, and under them.

use crate::folder::*;

fn hall(keys: &str) -> String {
    format!("[[building]]\nid = 'hall'\npolygon = {}\n{keys}\n", rectangle([-20.0, -20.0, 20.0, 20.0]))
}

#[test]
fn the_edge_of_a_roof_screens_a_fan_on_it() {
    let fan = MACHINE.replace("height = 1.2", "height = 11");
    let below = HOUSE.replace("100", "30");
    for roof in ["height = 10", "top = 10"] {
        // From (0, 11) over (20, 10) to (30, 1.2), δ = 1.786: 20.92 dB. The distance of 31.56 m takes 29.98 dB.
        let folder = Folder::with(&[HEAD, &hall(roof), &fan, &below]);
        assert_near(folder.level("laeq"), 100.0 - 29.98 - 20.92, 0.02);
        assert_eq!(folder.warnings(), "");
        folder.assert_engines_agree(&["laeq"]);
    }
}

#[test]
fn it_screens_a_receiver_on_it_as_much() {
    let machine = MACHINE.replace("[0, 0]", "[30, 0]");
    let above = HOUSE.replace("100", "0") + "height = 11";
    assert_near(Folder::with(&[HEAD, &hall("height = 10"), &machine, &above]).level("laeq"), 49.10, 0.02);
}

#[test]
fn cells_above_a_roof_hold_levels() {
    let machine = MACHINE.replace("[0, 0]", "[50, 0]");
    let empty = |height: f64| {
        let folder = Folder::with(&[HEAD, &format!("height = {height}"), &hall("height = 10"), &machine]);
        folder.assert_engines_agree(&["laeq"]);
        folder.raster("tuned/base/laeq.tif").iter().filter(|level| level.is_nan()).count()
    };
    assert_eq!([9.0, 11.0].map(empty), [64, 0]);
}

#[test]
fn an_upper_floor_looks_out_over_a_lower_neighbour() {
    let tower = format!("[[building]]\nid = 'tower'\npolygon = {}\ntop = 9", rectangle([-30.0, -5.0, -20.0, 5.0]));
    let machine = MACHINE.replace("[0, 0]", "[80, 0]").replace("height = 1.2", "height = 20");
    let folder =
        Folder::with(&[HEAD, &hall("height = 3"), &tower, &machine, "[[facade]]\nid = 'f'\nbuildings = 'tower'"]);
    assert_eq!(number(&folder.receivers()[0], "easting"), -19.0);
}

#[test]
fn a_source_in_a_plain_building_is_pointed_to_the_enclosure() {
    let area = format!("[[unit]]\nid = 'muck'\npolygon = {}\nlwa_db = 100", rectangle([10.0, 0.0, 60.0, 9.0]));
    assert_says(
        &Folder::with(&[HEAD, &hall("height = 10"), MACHINE, BLASTING, &area]).warnings(),
        &["machine lies inside the building hall", "portal lies inside", "muck lies inside", "[[enclosure]]", "10 m"],
    );
}
