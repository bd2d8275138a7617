//! `yamabiko layers`, `edit` and `fingerprint`: a scenario's items for a GIS to draw, and the GIS's changes to them.
//!
//! `layers` and `edit` only parse the text, so a scenario with a fault in it can still be opened and mended.

use std::path::{Path, PathBuf};

use serde_json::{Value as Json, json};

use super::layout::Terminal;
use crate::choice::Choice;
use crate::error::Result;
use crate::input::catalogue::{Catalogue, Machine, name_of};
use crate::input::crs::Crs;
use crate::input::files::capacity::SCENARIO_BYTES;
use crate::input::files::{Files, LocalFile, unreadable};
use crate::input::scenario::gis::drawn::{DRAWN, Drawn};
use crate::input::scenario::gis::editing;
use crate::input::scenario::syntax::document;
use crate::input::text::value::{Data, Value};
use crate::language::Language;
use crate::output::folder::write_whole;
use crate::output::gis::qgis::style_for_drawing;

/// The files that a GIS can edit in place.
const EDITABLE: [&str; 4] = ["gpkg", "shp", "geojson", "fgb"];

#[derive(clap::Args)]
pub struct Arguments {
    scenario: PathBuf,
}

fn read(path: &Path) -> Result<(LocalFile, Files, String)> {
    let file = LocalFile::given(path)?;
    let mut files = Files::in_folder(path.parent().unwrap_or(Path::new("")));
    let text = files.decode(&file.bytes(SCENARIO_BYTES)?, None, &file.place)?;
    Ok((file, files, text))
}

fn get<'a>(table: &'a Value, key: &str) -> Option<&'a Value> {
    table.entries().iter().find(|(name, _)| name == key).map(|(_, value)| value)
}

fn text(table: &Value, key: &str) -> Option<String> {
    get(table, key)?.data.to_text()
}

pub fn list(arguments: &Arguments, terminal: Terminal) -> Result<String> {
    Ok(format!("{:#}\n", listing(&arguments.scenario, terminal.language)?))
}

pub fn listing(scenario: &Path, language: Language) -> Result<Json> {
    let (file, mut files, source) = read(scenario)?;
    let document = document::parse(&source, &file.place)?;
    let crs = Crs::parse_plane(&text(&document, "crs").unwrap_or_default(), &file.place)?;
    let catalogue_files = get(&document, "catalogue")
        .map_or(&[][..], Value::items)
        .iter()
        .map(|name| files.find(name))
        .collect::<Result<Vec<_>>>()?;
    let catalogue = Catalogue::read(&catalogue_files, &mut files)?;
    let machine = |Machine { id, names, lwa_db, .. }: &Machine| {
        [id.clone(), format!("{}, {lwa_db} dB", name_of(id, names).get(language))]
    };
    let mut layers = Vec::new();
    for drawn in &DRAWN {
        let tables = get(&document, drawn.role.word()).map_or(&[][..], Value::items);
        let described = |title: Option<String>| {
            let scenario_language =
                text(&document, "language").and_then(|word| Language::named(&word)).unwrap_or(Language::English);
            let columns =
                drawn.columns().map(|(name, is_a_number)| json!({ "name": name, "is_a_number": is_a_number }));
            json!({
                "name": drawn.name,
                "title": title.unwrap_or(drawn.title().get(language)),
                "one": drawn.one().get(scenario_language),
                "table": drawn.role.word(),
                "shape": drawn.shape,
                "geometry": drawn.geometry(),
                "columns": Vec::from_iter(columns),
                "style": style_for_drawing(drawn.style, language),
            })
        };
        let mut has_file_layer = false;
        for (table, name) in
            tables.iter().filter(|table| is_for(drawn, table)).filter_map(|table| Some((table, get(table, "file")?)))
        {
            let Some(file) = files.find(name).ok().filter(|file| EDITABLE.contains(&&*file.extension())) else {
                continue;
            };
            let mut layer = described(text(table, "id"));
            layer["file"] = json!({
                "path": file.path.to_string_lossy(),
                "layer": text(table, "layer"),
                "crs": text(table, "crs"),
            });
            has_file_layer |= text(table, "layer").as_deref() == Some(drawn.name);
            layers.push(layer);
        }
        let items = Vec::from_iter(tables.iter().filter_map(|table| item(drawn, table)));
        if !items.is_empty() || !has_file_layer {
            let mut layer = described(None);
            layer["items"] = items.into();
            layers.push(layer);
        }
    }
    Ok(json!({
        "crs": crs.wkt(),
        "code": crs.code(),
        "name": text(&document, "name"),
        "method": get(&document, "propagation").and_then(|table| text(table, "method")),
        "ground": get(&document, "propagation").and_then(|table| text(table, "ground")),
        "layers": layers,
        "equipment": Vec::from_iter(catalogue.machines.iter().map(machine)),
    }))
}

/// Whether a table that names a file belongs to the kind `drawn`. It belongs to the kind that its layer is named after,
/// or else to the first kind of its role.
fn is_for(drawn: &Drawn, table: &Value) -> bool {
    let mut kinds = DRAWN.iter().filter(|other| other.role == drawn.role);
    let named = kinds.clone().find(|other| text(table, "layer").as_deref() == Some(other.name));
    named.or(kinds.next()).is_some_and(|kind| kind.name == drawn.name)
}

fn item(drawn: &Drawn, table: &Value) -> Option<Json> {
    let value = |(column, is_a_number): (&str, bool)| {
        let (key, entry) = column.split_once('.').unwrap_or((column, ""));
        let whole = get(table, key)?;
        let value = get(whole, entry).unwrap_or(whole);
        Some((
            column.to_string(),
            if is_a_number {
                value.number(key).ok()?.into()
            } else {
                value.items().iter().map(|item| item.data.to_text()).collect::<Option<Vec<_>>>()?.join(" ").into()
            },
        ))
    };
    let lines =
        table.entries().iter().map(|(_, value)| value).chain([table]).filter_map(|value| value.place.line_number());
    Some(json!({
        "coordinates": numbers(get(table, drawn.shape)?)?,
        "values": serde_json::Map::from_iter(drawn.columns().filter_map(value)),
        "lines": [lines.clone().min(), lines.max()],
    }))
}

fn numbers(value: &Value) -> Option<Json> {
    match &value.data {
        Data::List(items) => items.iter().map(numbers).collect(),
        _ => value.number("").ok().map(Json::from),
    }
}

/// The scenario's fingerprint. Results are current if their `run.json` has the same one.
pub fn fingerprint(arguments: &Arguments) -> Result<String> {
    Ok(format!("{}\n", crate::job::scenario_digest(&crate::input::Draft::read(&arguments.scenario)?.finish(&[])?)))
}

pub fn edit(arguments: &Arguments) -> Result<String> {
    let place = LocalFile::given(&arguments.scenario)?.place;
    let json = std::io::read_to_string(std::io::stdin()).map_err(|cause| unreadable(&place, cause))?;
    apply(&arguments.scenario, &json).map(|()| String::new())
}

/// Makes all of some edits, which are given as JSON, or none.
pub fn apply(scenario: &Path, json: &str) -> Result<()> {
    let (file, _, text) = read(scenario)?;
    let mut edited = editing::edited(&text, &editing::parse(json)?, &file.place)?;
    if file.head()?.contains(&b'\r') {
        edited = edited.replace('\n', "\r\n");
    }
    write_whole(&file.path, edited.as_bytes())
}
