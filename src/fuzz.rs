//! The parsers as the fuzzer in `fuzz/` calls them. Each may refuse its bytes, but must not panic, hang or exhaust memory.

use crate::error::{Place, Result};
use crate::input::Draft;
use crate::input::files::Files;
use crate::input::table::parse_text;
use crate::input::terrain::gsi;
use crate::study::emission::emissions;

const SITE: &str = "crs = 'EPSG:6675'\n[[tunnel]]\nid = 'portal'\nportal = [0, 0]\nazimuth = 180\narea = 75\n\
                    face_distance = 100\n[[blast]]\nid = 'round'\ntunnel = 'portal'\ncharge_kg = 60\n";

/// A scenario, in a folder that holds no other file.
pub fn scenario(bytes: &[u8]) {
    match in_folder(bytes, &[]).and_then(|draft| crate::job::reading::finish(draft, &[])) {
        Ok(inputs) => {
            for stage in &inputs.study.stages {
                drop(emissions(&inputs.study, stage));
            }
        }
        Err(error) => drop(error.to_string()),
    }
}

/// A table's encoding, header and numbers.
pub fn table(bytes: &[u8]) {
    let place = Place::file("table.csv");
    let text = Files::default().decode(bytes, None, &place);
    let Ok(sheet) = text.and_then(|text| parse_text(&text, &place, &|heading| heading.len() == 2)) else { return };
    for row in &sheet.rows {
        for cell in (0..sheet.headings.len()).filter_map(|column| sheet.value(row, column)) {
            drop(cell.number("it"));
        }
    }
}

/// A table's rows, as a schedule, a catalogue, receivers or buildings. The number of bytes chooses which.
pub fn rows(bytes: &[u8]) {
    let roles = [
        format!("schedule = 'table.csv'\n{SITE}"),
        format!("catalogue = 'table.csv'\n{SITE}"),
        format!("{SITE}[[receiver]]\nid = 'all'\nfile = 'table.csv'"),
        format!("{SITE}[[building]]\nid = 'all'\nfile = 'table.csv'\nheight = 6"),
    ];
    drop(
        in_folder(roles[bytes.len() % roles.len()].as_bytes(), &[("table.csv", bytes)])
            .map_err(|error| error.to_string()),
    );
}

/// One tile of GSI's DEM XML.
pub fn gsi(bytes: &[u8]) {
    drop(gsi::parse(bytes, &Place::file("tile.xml")).map_err(|error| error.to_string()));
}

/// A drawing, a KML file or a workbook, as receivers, buildings or units. The number of bytes chooses which.
pub fn layer(name: &str, bytes: &[u8]) {
    let (role, keys) = [("receiver", ""), ("building", "height = 6"), ("unit", "lwa_db = 90")][bytes.len() % 3];
    let scenario = format!("{SITE}[[{role}]]\nid = 'all'\nfile = '{name}'\n{keys}");
    drop(in_folder(scenario.as_bytes(), &[(name, bytes)]).map_err(|error| error.to_string()));
}

/// A file of terrain. A LEM grid and its header come as one, with a line `--` between them.
pub fn terrain(name: &str, bytes: &[u8]) {
    let (header, rest) = bytes.split_at(bytes.windows(3).position(|part| part == b"--\n").unwrap_or(0));
    let scenario = format!("{SITE}[grid]\nextent = [-9, -9, 9, 9]\n[terrain]\nfile = '{name}'");
    let files = [("ground.csv", header), (name, rest.strip_prefix(b"--\n").unwrap_or(rest))];
    let read = with_folder(&files, |files| Draft::parse(&scenario, &Place::file("scenario.toml"), files)?.finish(&[]));
    drop(read.map_err(|error| error.to_string()));
}

fn with_folder<T>(contents: &[(&str, &[u8])], read: impl FnOnce(Files) -> T) -> T {
    let folder = tempfile::tempdir().expect("a temporary folder");
    for (name, bytes) in contents {
        std::fs::write(folder.path().join(name), bytes).expect("a temporary file");
    }
    read(Files::in_folder(folder.path()))
}

fn in_folder(scenario: &[u8], contents: &[(&str, &[u8])]) -> Result<Draft> {
    let place = Place::file("scenario.toml");
    with_folder(contents, |mut files| Draft::parse(&files.decode(scenario, None, &place)?, &place, files))
}
