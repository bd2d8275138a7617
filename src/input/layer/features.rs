//! A table of the scenario that names a file, as one record for each feature.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use geo::{Coord, Geometry, Line, Point};

use super::request::{Request, Shapes};
use super::{Feature, Figure, Layer, Source, columns, repair, vertices};
use crate::error::{Place, Result};
use crate::input::crs::Crs;
use crate::input::files::Files;
use crate::input::scenario::syntax::record::{Record, Setting};
use crate::input::scenario::syntax::typed::Typed;
use crate::input::scenario::vocabulary::{barrier, is_about_the_file, item, unit};
use crate::input::table::octaves;
use crate::input::text::fold;
use crate::input::text::value::{Data, Value};
use crate::language::{Phrase, key_name, say, some_of};
use crate::model::items::{Id, Role};
use crate::site::segment::length;

/// The entries of a key that may each have a column.
const BY_PERIOD: [&str; 2] = ["background_db.day", "background_db.night"];

/// One item of a table, before any stage changes it.
#[derive(Clone)]
pub struct Member {
    pub id: Id,
    /// A second name for the item: its table's id and its position in the file, such as `houses-2`.
    pub number: Id,
    pub record: Record,
    /// The number of points of its feature, each of which is a member.
    pub parts: usize,
}

#[derive(Default)]
struct Counts {
    skipped: Vec<Place>,
    repaired: usize,
    /// The number of features whose `top` gave way to a height.
    with_both: usize,
    /// The number of cells that are marked as unknown, by their key.
    unknown: std::collections::BTreeMap<String, usize>,
    without_walls: usize,
    /// The gap between the ends of the first line that fails to close into an outline.
    gap: Option<Line>,
}

pub fn members(table: &Id, role: Role, record: &Record, crs: &Crs, files: &mut Files) -> Result<Vec<Member>> {
    let vocabulary = record.vocabulary;
    let by_period = BY_PERIOD.into_iter().filter(|_| matches!(role, Role::Receiver | Role::Boundary));
    let request = Request::new(
        record,
        vocabulary.keys().map(|key| key.name).filter(|name| !is_about_the_file(name)).chain(by_period).collect(),
        &["BldA", "Building"],
        crs,
    )?;
    let file = files.find(record.written(item::FILE).expect("the table names a file"))?;
    let mut layer = super::read(&file, &request, files)?;
    if layer.features.is_empty() && record.needed(item::MAY_BE_EMPTY)? {
        return Ok(Vec::new());
    }
    if role == Role::Unit {
        octaves::join(&mut layer.columns, layer.features.iter_mut().map(|feature| &mut feature.cells));
    }
    let shapes = request.shapes;
    let mut columns = columns::of_keys(&layer, &request, role)?;
    if shapes.point.is_none() && layer.position_columns.is_some() && !shapes.names().is_empty() {
        let id_column = vertices::id_column(&layer, &request, files)?;
        columns = columns
            .into_iter()
            .filter_map(|(key, column)| Some((key, if key == "id" { id_column? } else { column })))
            .collect();
        vertices::join(&mut layer, id_column, &columns, &request, vocabulary)?;
    }
    columns::warn(&layer, &request, record, &columns, files);
    let sources: Vec<Source> = columns.iter().map(|&(key, column)| layer.source(key, column)).collect();
    let names = names(&layer, sources.iter().find(|source| source.name == "id"), files);

    let mut members = Vec::new();
    let mut counts = Counts::default();
    for (index, (feature, name)) in layer.features.iter().zip(names).enumerate() {
        let mut settings = settings(feature, &sources, record, &request, &mut counts)?;
        with_one_power(&mut settings, files);
        if role == Role::Building
            && has_no_walls(&layer, feature)
            && settings.iter().all(|setting| setting.key != item::ENABLED.name)
        {
            settings.push(vocabulary.setting(item::ENABLED.name, &Data::Flag(false).at(&feature.place))?);
            counts.without_walls += 1;
        }
        let number = format!("{table}-{}", index + 1);
        let id = name.unwrap_or(number.clone());
        let is_placed = |key: &str| [shapes.point, shapes.line, shapes.polygon].contains(&Some(key)) || key == "depth";
        let needs_no_figure = shapes.names().is_empty() || settings.iter().any(|setting| is_placed(setting.key));
        let found = shapes.of_figure(&feature.figure, &mut counts.repaired);
        if found.is_empty() && !needs_no_figure {
            counts.skipped.push(feature.place.clone());
            let ends = feature.figure.lines.first().and_then(|line| line.first().zip(line.last()));
            if counts.gap.is_none() && shapes.polygon.is_some() {
                counts.gap = ends.map(|(start, end)| Line::new(end.0, start.0));
            }
            continue;
        }
        if found.len() > 1 && !matches!(role, Role::Unit | Role::Receiver) {
            return Err(feature.place.refuse(say!("several-points", kind = vocabulary.name, count = found.len())));
        }
        let mut feature_record = record.clone();
        feature_record.place = feature.place.clone();
        feature_record.apply(&settings)?;
        let parts = found.len().max(1);
        for (part, shape) in (1..=parts).zip(found.into_iter().map(Some).chain([None])) {
            let [id, number] =
                [&id, &number].map(|name| if parts > 1 { format!("{name}-{part}") } else { name.clone() });
            let mut record = feature_record.clone();
            let shape = shape.map(|(key, geometry)| (key, Data::Shape(Arc::new(geometry))));
            for (key, data) in shape.into_iter().chain([("id", Data::text(&id))]) {
                record.apply(&[vocabulary.setting(key, &data.at(&feature.place))?])?;
            }
            members.push(Member { id: id.into(), number: number.into(), record, parts });
        }
    }
    report(&layer, record, shapes, counts, members.is_empty(), files)?;
    Ok(members)
}

/// The settings that a feature's cells give.
fn settings(
    feature: &Feature,
    sources: &[Source],
    record: &Record,
    request: &Request,
    counts: &mut Counts,
) -> Result<Vec<Setting>> {
    let mut settings = Vec::new();
    for source in sources.iter().filter(|source| source.name != "id") {
        // Programs without an empty cell write 0 or -1, which is clear where the key cannot be that.
        let is_a_stand_in =
            |value: &Value| value.number(source.name).is_ok_and(|number| number == 0.0 || number == -1.0);
        let setting =
            source.value(feature)?.map(|value| (record.vocabulary.setting(source.name, &value), is_a_stand_in(&value)));
        match setting {
            Some((setting, false)) => settings.push(setting?),
            Some((Ok(setting), true)) if source.name != unit::LWA_DB.name => settings.push(setting),
            _ if feature.cells.get(source.column).is_none_or(Option::is_none) => {}
            _ => *counts.unknown.entry(source.name.into()).or_default() += 1,
        }
    }
    let has = |settings: &[Setting], key: &str| settings.iter().any(|setting| setting.key == key);
    // A `top` among a layer's columns often means something else, so a height comes first unless `fields` asks.
    let has_a_height = record.named(barrier::HEIGHT.name).is_some() || has(&settings, barrier::HEIGHT.name);
    if has_a_height && has(&settings, barrier::TOP.name) {
        let overruled = if request.names(barrier::TOP.name) { barrier::HEIGHT.name } else { barrier::TOP.name };
        counts.with_both += usize::from(overruled == barrier::TOP.name);
        settings.retain(|setting| setting.key != overruled);
    }
    // Beside its own level, a machine's kind is only a description.
    if has(&settings, unit::LWA_DB.name) || has(&settings, unit::SPECTRUM_DB.name) {
        settings.retain(|setting| setting.key != unit::EQUIPMENT.name);
    }
    Ok(settings)
}

/// Keeps one sound power where a row gives both a spectrum and its total: the spectrum if they agree, else the total.
fn with_one_power(settings: &mut Vec<Setting>, files: &mut Files) {
    let find = |key: &str| settings.iter().position(|setting| setting.key == key && setting.value.is_some());
    let (Some(total), Some(bands)) = (find(unit::LWA_DB.name), find(unit::SPECTRUM_DB.name)) else { return };
    let lwa_db = settings[total].value.as_ref().and_then(f64::of);
    if let Some(spectrum) = &mut settings[bands].value
        && let Some(lwa_db) = lwa_db
        && let Some(levels) = octaves::beside(spectrum, lwa_db, files)
    {
        spectrum.data = Data::List(levels.map(|level| Data::Number(level).at(&spectrum.place)).into());
        settings.remove(total);
    } else {
        settings.remove(bands);
    }
}

/// Each feature's name, on one line. Names that repeat get a number each.
fn names(layer: &Layer, source: Option<&Source>, files: &mut Files) -> Vec<Option<String>> {
    let name = |feature: &Feature| {
        let text =
            layer.cell(feature, source?.column)?.data.to_text().filter(|text| !crate::input::text::is_a_dash(text))?;
        Some(text.lines().collect::<Vec<_>>().join(" "))
    };
    let mut names: Vec<Option<String>> = layer.features.iter().map(name).collect();
    let mut taken = HashSet::new();
    let mut repeated = HashMap::new();
    let mut order = Vec::new();
    for name in names.iter().flatten() {
        if !taken.insert(name.clone()) && repeated.insert(name.clone(), 0).is_none() {
            order.push(name.clone());
        }
    }
    for name in names.iter_mut().flatten() {
        let Some(count) = repeated.get_mut(name) else { continue };
        let mut numbered = (*count + 1..).map(|number| (number, format!("{name}-{number}")));
        (*count, *name) = numbered.find(|(_, numbered)| taken.insert(numbered.clone())).expect("some number is free");
    }
    if let Some(first) = order.first() {
        let place = &layer.place;
        let all = some_of(&order);
        files.warn(say!("names-repeat", place, all, first));
    }
    names
}

/// Whether a feature is a roof on posts: 無壁舎 in GSI's data, with the codes of its vector tiles and those of PLATEAU.
fn has_no_walls(layer: &Layer, feature: &Feature) -> bool {
    let says_so = |(heading, cell): (&String, &Option<Data>)| match cell.as_ref().and_then(Data::to_text).as_deref() {
        Some("3003" | "3004") => fold(heading).contains("class"),
        Some("3111" | "3112") => ["ftcode", "vt_code"].contains(&fold(heading).as_str()),
        text => text.is_some_and(|text| text.ends_with("無壁舎")),
    };
    layer.columns.iter().zip(&feature.cells).any(says_so)
}

impl Shapes {
    /// The figure's outline, or else its lines, or else each of its points. An outline serves as a line where only lines
    /// will do, and a closed line as an outline.
    fn of_figure(self, figure: &Figure, repaired: &mut usize) -> Vec<(&'static str, Geometry)> {
        if let Some(key) = self.polygon {
            let closed = figure
                .lines
                .iter()
                .filter(|line| self.line.is_none() && line.first().map(|v| v.0) == line.last().map(|v| v.0));
            let polygons: Vec<_> =
                figure.polygons.iter().cloned().chain(closed.map(|ring| vec![ring.clone()])).collect();
            let (outline, has_changed) = repair::outline(&polygons);
            if !outline.0.is_empty() {
                *repaired += usize::from(has_changed);
                return vec![(key, outline.into())];
            }
        }
        let rings = figure.polygons.iter().flatten().filter(|_| self.polygon.is_none());
        match (self.line, repair::lines(figure.lines.iter().chain(rings)), self.point) {
            (Some(key), lines, _) if !lines.0.is_empty() => vec![(key, lines.into())],
            (_, _, Some(key)) => figure.points.iter().map(|&(at, _)| (key, Point(at).into())).collect(),
            _ => Vec::new(),
        }
    }
}

fn report(
    layer: &Layer,
    record: &Record,
    shapes: Shapes,
    counts: Counts,
    is_empty: bool,
    files: &mut Files,
) -> Result<()> {
    let place = &layer.place;
    let wanted = Phrase::either(shapes.names().into_iter().map(|shape| Phrase::named("shape", shape)));
    let Counts { skipped, repaired, with_both, unknown, without_walls, gap } = counts;
    if is_empty {
        let remedy = match layer.position_columns {
            Some(_) => {
                say!("give-positions")
            }
            None => say!("check-file-and-layer"),
        };
        return Err(place.error(say!("no-such-shapes", wanted), remedy));
    }
    if let Some(first) = skipped.first() {
        let count = skipped.len();
        files.warn(say!("features-skipped", place, count, wanted, first));
    }
    if let Some(gap) = gap {
        let Coord { x, y } = gap.start;
        let size = length(gap.delta());
        files.warn_first(say!(
            "lines-unclosed",
            place,
            x = format!("{x:.2}"),
            y = format!("{y:.2}"),
            size = format!("{size:.2}")
        ));
    }
    for (key, count) in unknown {
        let taken = columns::default(record, &key).map(|value| format!(" ({value})")).unwrap_or_default();
        files.warn_first(say!("marked-unknown", place, key = key_name(&key), count, taken));
    }
    if without_walls > 0 {
        files.warn(say!("without-walls", place, without_walls));
    }
    if with_both > 0 {
        files.warn(say!("top-unused", place, with_both));
    }
    if repaired > 0 {
        files.warn(say!("outlines-repaired", place, repaired));
    }
    if layer.features.iter().flat_map(|feature| feature.figure.vertices()).any(|(_, z)| z.abs() > 0.0) {
        files.warn(say!("z-ignored", place));
    }
    Ok(())
}
