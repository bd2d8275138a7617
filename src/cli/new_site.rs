//! The files of `init --layers`: a GeoPackage to draw in, and a schedule and limits to fill in.

use std::path::Path;

use geo::Coord;
use serde_json::{Value as Json, json};

use crate::choice::Choice;
use crate::error::{Error, Result};
use crate::input::scenario::gis::drawn::{DRAWN, Drawn};
use crate::language::{Language, Phrase, say};
use crate::model::items::Role;
use crate::output::folder::write_whole;
use crate::output::gis::geopackage::{self, Blank};
use crate::output::gis::qgis::style_for_drawing;
use crate::output::tables::{Cell, workbook};

const PACKAGE: &str = "site.gpkg";
const SCHEDULE: &str = "schedule.xlsx";
const LIMITS: &str = "limits.xlsx";
/// An example's cross-section and face distance.
const AREA: f64 = 75.0;
const FACE_DISTANCE: f64 = 100.0;

fn first_of(role: Role) -> &'static Drawn {
    DRAWN.iter().find(|drawn| drawn.role == role).expect("the role is drawn")
}

fn portal(language: Language) -> String {
    first_of(Role::Tunnel).one().get(language) + "1"
}

/// The names of the new site's files and layers, for the scenario's template.
pub fn tables(language: Language) -> Json {
    let table =
        |drawn: &Drawn| json!({ "table": drawn.role.word(), "id": drawn.title().get(language), "layer": drawn.name });
    json!({
        "package": PACKAGE,
        "schedule": SCHEDULE,
        "limits": LIMITS,
        "portal": portal(language),
        "tables": Vec::from_iter(DRAWN.iter().map(table)),
    })
}

pub fn write(folder: &Path, wkt: &str, portal_at: Coord, azimuth: f64, language: Language) -> Result<()> {
    if let Some(path) = [PACKAGE, SCHEDULE, LIMITS].map(|name| folder.join(name)).iter().find(|path| path.exists()) {
        return Err(Error::refusal(say!("exists-already", path = path.display())));
    }
    let blank = |drawn: &Drawn| {
        let figures = [azimuth.rem_euclid(360.0), AREA, FACE_DISTANCE].map(Cell::exact);
        let first = (drawn.role == Role::Tunnel)
            .then(|| (portal_at, [Cell::Text(portal(language))].into_iter().chain(figures).collect()));
        let columns = |are_numbers: bool| {
            drawn.columns().filter(|column| column.1 == are_numbers).map(|column| column.0).collect()
        };
        Blank {
            name: drawn.name,
            geometry: drawn.geometry(),
            texts: columns(false),
            numbers: columns(true),
            style: style_for_drawing(drawn.style, language),
            first,
        }
    };
    geopackage::write_blank(&folder.join(PACKAGE), wkt, &Vec::from_iter(DRAWN.iter().map(blank)))?;
    let portal = portal(language);
    let round = say!("new-id-round");
    let schedule = [say!("new-schedule-columns", portal, round), say!("new-stage")];
    let [receivers, boundary] = [Role::Receiver, Role::Boundary].map(|role| first_of(role).title());
    let limits = [
        say!("new-limits"),
        say!("new-limit-boundary", boundary),
        say!("new-limit-day", receivers),
        say!("new-limit-night", receivers),
        say!("new-limit-blast", receivers),
    ];
    let book = |rows: &[Phrase]| {
        let cell = |text: &str| text.trim().parse().map_or(text.trim().into(), Cell::exact);
        workbook::to_fill_in(&Vec::from_iter(rows.iter().map(|row| row.get(language).split('|').map(cell).collect())))
    };
    write_whole(&folder.join(SCHEDULE), &book(&schedule)?)?;
    write_whole(&folder.join(LIMITS), &book(&limits)?)
}
