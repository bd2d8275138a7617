//! DXF drawings, written by ezdxf.

use crate::folder::*;

/// Behind, just within and just beyond the ends of what is drawn.
fn listeners() -> String {
    let fan = [0.0, 17.0, 19.0, 70.0, 95.0, 105.0, -70.0, -95.0, -105.0].map(|y| (40.0, y));
    receivers_at(fan.into_iter().chain([(100.0, 0.0), (-60.0, 0.0), (0.0, 60.0)]))
}

fn drawn_wall(keys: &str) -> String {
    format!("[[barrier]]\nid = 'wall'\nheight = 4\n{keys}")
}

#[track_caller]
fn assert_is_the_wall(folder: &Folder, keys: &str) -> String {
    let wall = barrier("wall", &[[20.0, -50.0], [20.0, 50.0]], "height = 4");
    let warnings = folder.assert_reads_as(&[HEAD, MACHINE, &listeners()], &drawn_wall(keys), &wall);
    assert_says(&folder.run("check s.toml").out, &[" 1 barrier"]);
    warnings
}

#[test]
fn only_what_the_drafter_sees_screens_and_only_once() {
    let folder = Folder::office();
    for file in ["escapes", "cp932", "binary"] {
        assert_is_the_wall(&folder, &format!("file = '{file}.dxf'"));
        assert_is_the_wall(&folder, &format!("file = '{file}.dxf'\nlayer = '仮囲い'"));
    }
    folder.scenario(&[HEAD, MACHINE, &drawn_wall("file = 'cp932.dxf'\nlayer = 'draft'")]);
    assert_says(&folder.warnings(), &["the layer draft is hidden"]);
}

#[test]
fn blocks_are_turned_scaled_and_mirrored_within_blocks() {
    assert_is_the_wall(&Folder::office(), "file = 'blocks.dxf'\nlayer = 'wall'");
}

#[test]
fn millimetres_are_believed_only_where_they_fit_and_can_be_stated() {
    let folder = Folder::office();
    assert_says(&assert_is_the_wall(&folder, "file = 'mm.dxf'"), &["read in millimetres"]);
    assert!(!assert_is_the_wall(&folder, "file = 'claims-mm.dxf'").contains("millimetres"));
    folder.scenario(&[HEAD, MACHINE, &drawn_wall("file = 'unitless-mm.dxf'")]);
    assert_says(&folder.try_run("check s.toml").err, &["units = \"mm\""]);
    assert_is_the_wall(&folder, "file = 'unitless-mm.dxf'\nunits = \"mm\"");
}

#[test]
fn houses_from_a_hatched_block_loose_lines_and_two_layers() {
    let folder = Folder::office();
    let drawn = "[[building]]\nid = 'all'\nheight = 6\nfile = 'houses.dxf'";
    folder.scenario(&[HEAD, MACHINE, drawn]);
    folder.refuses("check s.toml", &["houses, ponds, sheds", "several in a list"]);
    let sides =
        [[20.0, -9.0, 30.0, 9.0], [20.0, 40.0, 30.0, 60.0], [20.0, -60.0, 30.0, -40.0], [-30.0, -9.0, -20.0, 9.0]];
    let house = |(n, sides)| format!("[[building]]\nid = 'h{n}'\nheight = 6\npolygon = {}\n", rectangle(sides));
    let written: String = sides.into_iter().enumerate().map(house).collect();
    folder.assert_reads_as(&[HEAD, MACHINE, &listeners()], &format!("{drawn}\nlayer = ['houses', 'sheds']"), &written);
    assert_says(&folder.run("check s.toml").out, &[" 4 buildings"]);
}

#[test]
fn receivers_are_the_centres_of_symbols_and_circles() {
    let folder = Folder::office();
    folder.scenario(&[HEAD, MACHINE, "[[receiver]]\nid = 'r'\nfile = 'symbols.dxf'"]);
    let rows = folder.receivers().into_iter().filter(|row| row["metric"] == "laeq");
    let place = |row: Row| (row["receiver"].clone(), ["easting", "northing", "height"].map(|key| number(&row, key)));
    let expected = [("民家A", [100.0, 0.0, 4.2]), ("民家B", [0.0, 50.0, 1.2]), ("r-3", [-10.0, 0.0, 1.2])];
    assert_eq!(Vec::from_iter(rows.map(place)), expected.map(|(name, place)| (name.to_string(), place)));
}

#[test]
fn a_block_may_be_large_but_not_endless() {
    let drawing = |content: &str| {
        format!(
            "0\nSECTION\n2\nBLOCKS\n0\nBLOCK\n2\nb\n{content}0\nENDBLK\n0\nENDSEC\n\
             0\nSECTION\n2\nENTITIES\n0\nINSERT\n2\nb\n0\nENDSEC\n0\nEOF\n"
        )
    };
    let line = |n: u32| format!("0\nLINE\n10\n{x}\n20\n{y}\n11\n{x}.5\n21\n{y}\n", x = 5 + n % 100, y = n / 100);
    let folder = Folder::with(&[HEAD, MACHINE, &drawn_wall("file = 'plan.dxf'")]);
    folder.write("plan.dxf", drawing(&(0..10_100).map(line).collect::<String>()));
    assert_says(&folder.run("check s.toml").out, &["10,100 barriers"]);
    folder.write("plan.dxf", drawing("0\nINSERT\n2\nb\n"));
    folder.refuses("check s.toml", &["plan.dxf", "blocks within blocks"]);
    folder.write("plan.dxf", &drawing(&line(0))[..70]);
    folder.refuses("check s.toml", &["plan.dxf", "cut short"]);
}

#[test]
fn a_machines_symbol_is_one_machine_with_its_blocks_constants() {
    let written = "[[unit]]\nid = 'a'\npoint = [0, 0]\nlwa_db = 115\n[[unit]]\nid = 'b'\npoint = [0, 30]\nlwa_db = 112";
    Folder::office().assert_reads_as(
        &[HEAD, HOUSE],
        "[[unit]]\nid = 'u'\nfile = 'machines.dxf'\nlwa_db = 112",
        written,
    );
}

#[test]
fn a_spline_that_has_only_fit_points_runs_through_them() {
    assert_is_the_wall(&Folder::office(), "file = 'spline.dxf'");
}
