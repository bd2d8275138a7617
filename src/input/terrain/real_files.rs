//! The GSI reader against real downloads. Their terms keep them out of the project, so without them these tests are skipped.

use std::path::PathBuf;

use super::*;

/// Every tile of a file, with its cells.
fn tiles(name: &str) -> Vec<(Lattice, Array2<f32>)> {
    let folder = std::env::var_os("YAMABIKO_GEODATA").map_or("../shared/geodata".into(), PathBuf::from);
    let file = LocalFile::given(&folder.join(name)).unwrap();
    let read = |piece: Piece| {
        let whole = Window { rows: 0..piece.lattice.rows, columns: 0..piece.lattice.columns };
        let cells = match &piece.store {
            Store::Gsi(file, number) => gsi::load(&[(file, *number, &whole)]).unwrap().remove(0),
            _ => raster::load(&file, &whole, None, &mut Files::default()).unwrap(),
        };
        (piece.lattice, cells)
    };
    let mut found = Found::default();
    let crs = Crs::parse("EPSG:6674", &file.place).unwrap();
    found.search(&file, &Request::plain(Vec::new(), &crs), &mut Files::default()).unwrap();
    found.pieces.into_iter().map(read).collect()
}

fn elevations(tiles: &[(Lattice, Array2<f32>)]) -> Vec<f32> {
    let mut all: Vec<f32> = tiles.iter().flat_map(|(_, cells)| cells).copied().filter(|z| !z.is_nan()).collect();
    all.sort_by(f32::total_cmp);
    all
}

#[test]
#[ignore = "needs real geodata"]
fn the_reader_equals_a_geotiff_of_the_same_tiles_cell_for_cell() {
    let [tiles, whole] = ["terrain/FG-GML-513567-DEM5A-20250620_part.zip", "terrain/hase_6668.tif"].map(tiles);
    let (lattice, reference) = &whole[0];
    assert_eq!(tiles.iter().map(|(_, cells)| cells.len()).sum::<usize>(), reference.len());
    for (tile, cells) in &tiles {
        let (left, top) = lattice.offset_of(tile).expect("the tile continues the raster's cells");
        for ((row, column), z) in cells.indexed_iter() {
            let expected = reference[[top as usize + row, left as usize + column]];
            assert!(*z == expected || (z.is_nan() && expected.is_nan()), "{z} and {expected}");
        }
    }
}

#[test]
#[ignore = "needs real geodata"]
fn start_points_short_lists_and_a_missing_tile() {
    let [coast, islet] = ["gsi-xml/FG-GML-3624-30-DEM5B.zip", "gsi-xml/FG-GML-3926-76-DEM10B.zip"].map(tiles);
    let ends = |all: &[f32]| [all[0], all[all.len() - 1]].map(|z| (z * 10.0).round() / 10.0);
    assert_eq!(ends(&elevations(&coast)), [-0.1, 20.2]);
    // Its tiles lie in a block of three by three.
    let without_data = 100.0 * (1.0 - elevations(&coast).len() as f64 / (9.0 * 225.0 * 150.0));
    assert!((without_data - 55.68).abs() < 0.005, "{without_data}");
    assert_eq!((elevations(&islet).len(), ends(&elevations(&islet))), (297, [0.0, 16.6]));
    assert!(islet[0].1.iter().position(|z| !z.is_nan()).unwrap() >= 639 * 1125 + 743);
}

#[test]
#[ignore = "needs real geodata"]
fn holes_and_encodings() {
    let holes = |name: &str| 225 * 150 - elevations(&tiles(&format!("gsi-xml/{name}.xml"))).len();
    let laser = holes("FG-GML-5135-66-47-DEM5A-20250620");
    assert_eq!((laser, holes("FG-GML-5135-66-47-DEM5B-20250609")), (1969, 0));
    let [utf8, shift_jis] = ["FG-GML-5238-74-00-DEM5A-20161001", "DEM5A_5238-74-00_reencoded_sjis"]
        .map(|name| tiles(&format!("gsi-xml/{name}.xml")));
    assert_eq!((utf8[0].0, elevations(&utf8)), (shift_jis[0].0, elevations(&shift_jis)));
}
