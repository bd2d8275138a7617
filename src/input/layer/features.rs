//! A table of the scenario that names a file, as one record for each feature.

use std::collections::HashSet;
use std::sync::Arc;

use geo::{Geometry, Point};

use super::{Feature, Figure, Layer, Request, repair};
use crate::error::{Place, Result};
use crate::input::crs::Crs;
use crate::input::files::Files;
use crate::input::scenario::key::{Kind, Vocabulary};
use crate::input::scenario::record::Record;
use crate::input::scenario::vocabulary::{barrier, is_about_the_file, item, tunnel};
use crate::input::text::fold;
use crate::input::value::Data;
use crate::language::phrase;
use crate::model::items::{Id, Role};

/// One item of a table, before any stage changes it.
#[derive(Clone)]
pub struct Member {
    pub id: Id,
    pub record: Record,
    /// The number of points of its feature, each of which is a member.
    pub parts: usize,
}

/// The keys under which a kind of item takes each kind of shape.
#[derive(Clone, Copy)]
struct Shapes {
    point: Option<&'static str>,
    line: Option<&'static str>,
    polygon: Option<&'static str>,
}

#[derive(Default)]
struct Counts {
    skipped: Vec<String>,
    repaired: usize,
    /// The features whose `top` gave way to a height.
    with_both: usize,
}

pub fn members(table: &Id, role: Role, record: &Record, crs: &Crs, files: &mut Files) -> Result<Vec<Member>> {
    let vocabulary = record.vocabulary;
    let request = Request::new(
        record,
        vocabulary.keys().map(|key| key.name).filter(|name| !is_about_the_file(name)).collect(),
        &["BldA", "Building"],
        crs,
    )?;
    let file = files.find(record.written(item::FILE).expect("the table names a file"))?;
    let mut layer = super::read(&file, &request, files)?;
    let shapes = Shapes::of(vocabulary);
    let columns = key_columns(&layer, &request, role)?;
    if shapes.point.is_none() && layer.position_columns.is_some() {
        let id_column = request.column(&layer.columns, "id", &layer.place)?;
        join_vertices(&mut layer, id_column, &columns, vocabulary)?;
    }
    warn_about_columns(&layer, &request, record, &columns, files);

    let (mut members, mut counts) = (Vec::new(), Counts::default());
    for (index, feature) in layer.features.iter().enumerate() {
        let mut settings = Vec::new();
        for &(key, column) in &columns {
            settings.extend(layer.value(feature, column).map(|value| vocabulary.setting(key, &value)).transpose()?);
        }
        // A `top` among a layer's columns often means something else, so a height comes first unless `fields` asks.
        let has_a_height = record.named(barrier::HEIGHT.name).is_some()
            || settings.iter().any(|setting| setting.key == barrier::HEIGHT.name);
        let overruled = if request.names(barrier::TOP.name) { barrier::HEIGHT.name } else { barrier::TOP.name };
        if has_a_height && settings.iter().any(|setting| setting.key == barrier::TOP.name) {
            counts.with_both += usize::from(overruled == barrier::TOP.name);
            settings.retain(|setting| setting.key != overruled);
        }
        let own_id =
            settings.iter().find(|setting| setting.key == "id").and_then(|id| id.value.as_ref()?.data.to_text());
        let id = own_id.unwrap_or_else(|| format!("{table}-{}", index + 1));
        let is_placed = |key: &str| [shapes.point, shapes.line, shapes.polygon].contains(&Some(key)) || key == "depth";
        let needs_no_figure = shapes.names().is_empty() || settings.iter().any(|setting| is_placed(setting.key));
        let found = shapes.of_figure(&feature.figure, &mut counts.repaired);
        if found.is_empty() && !needs_no_figure {
            counts.skipped.push(feature.place.to_string());
            continue;
        }
        if found.len() > 1 && !matches!(role, Role::Unit | Role::Receiver) {
            return Err(feature.place.error(
                format!("one {} cannot be {} points", vocabulary.name, found.len()),
                "split the feature into single parts",
            ));
        }
        let mut own = record.clone();
        own.place = feature.place.clone();
        own.apply(&settings)?;
        let parts = found.len().max(1);
        for (part, shape) in (1..=parts).zip(found.into_iter().map(Some).chain([None])) {
            let id = if parts > 1 { format!("{id}-{part}") } else { id.clone() };
            let mut record = own.clone();
            let shape = shape.map(|(key, geometry)| (key, Data::Shape(Arc::new(geometry))));
            for (key, data) in shape.into_iter().chain([("id", Data::text(&id))]) {
                record.apply(&[vocabulary.setting(key, &data.at(&feature.place))?])?;
            }
            members.push(Member { id: id.into(), record, parts });
        }
    }
    report(&layer, shapes, counts, members.is_empty(), files)?;
    Ok(members)
}

/// The keys that columns give. Structures are numbered unless `fields` names an id, as are items whose names repeat.
fn key_columns(layer: &Layer, request: &Request, role: Role) -> Result<Vec<(&'static str, usize)>> {
    let mut columns = Vec::new();
    for &key in &request.keys {
        let Some(column) = request.column(&layer.columns, key, &layer.place)? else { continue };
        if key == "id" && !request.names(key) {
            let mut seen = HashSet::new();
            let mut names = layer.features.iter().filter_map(|feature| feature.cells.get(column)?.as_ref()?.to_text());
            let is_a_structure = matches!(role, Role::Building | Role::Ground)
                || (role == Role::Barrier && layer.position_columns.is_none());
            if is_a_structure || (fold(&layer.columns[column]) != "id" && !names.all(|name| seen.insert(name))) {
                continue;
            }
        }
        // Beside a portal, a column such as Z or 標高 may be that of the hill above it.
        let is_a_floor = role == Role::Tunnel && key == tunnel::ELEVATION.name;
        if !is_a_floor || request.names(key) || fold(&layer.columns[column]).starts_with(key) {
            columns.push((key, column));
        }
    }
    Ok(columns)
}

/// In a table of a kind that has no points, neighbouring rows of one id are the vertices of one line or outline.
fn join_vertices(
    layer: &mut Layer,
    id_column: Option<usize>,
    columns: &[(&str, usize)],
    vocabulary: &Vocabulary,
) -> Result<()> {
    let takes_a_list =
        |key: &str| vocabulary.name == barrier::TABLE.name && [barrier::HEIGHT.name, barrier::TOP.name].contains(&key);
    let (by_vertex, constant): (Vec<_>, Vec<_>) = columns.iter().copied().partition(|(key, _)| takes_a_list(key));
    let mut joined: Vec<Feature> = Vec::new();
    for row in std::mem::take(&mut layer.features) {
        let agrees =
            |last: &Feature, column: usize| row.cells[column].is_none() || row.cells[column] == last.cells[column];
        let continues =
            |last: &&mut Feature| !row.figure.points.is_empty() && id_column.is_none_or(|id| agrees(last, id));
        let Some(last) = joined.last_mut().filter(continues) else {
            joined.push(row);
            continue;
        };
        if let Some((key, _)) = constant.iter().find(|&&(_, column)| !agrees(last, column)) {
            let remedy = "give it in the first row of each id; where it changes, start a new id";
            return Err(row.place.error(format!("`{key}` changes from one vertex to the next"), remedy));
        }
        for &(_, column) in &by_vertex {
            let cell = &mut last.cells[column];
            *cell = one_more(cell.take(), last.figure.points.len(), row.cells[column].clone(), &row.place)?;
        }
        last.figure.points.extend(row.figure.points);
    }
    for figure in joined.iter_mut().map(|feature| &mut feature.figure).filter(|figure| !figure.points.is_empty()) {
        let vertices = std::mem::take(&mut figure.points);
        if Shapes::of(vocabulary).line.is_none() {
            figure.polygons.push(vec![vertices])
        } else {
            figure.lines.push(vertices)
        }
    }
    layer.features = joined;
    Ok(())
}

/// The value of a line of `count` vertices when another is added. It becomes a list where the rows differ, and an empty
/// cell repeats the one above.
fn one_more(so_far: Option<Data>, count: usize, next: Option<Data>, row: &Place) -> Result<Option<Data>> {
    Ok(match (so_far, next) {
        (Some(Data::List(mut values)), next) => {
            values.push(next.map_or_else(|| values[values.len() - 1].clone(), |next| next.at(row)));
            Some(Data::List(values))
        }
        (Some(same), Some(next)) if same != next => {
            Some(Data::List([vec![same.at(row); count], vec![next.at(row)]].concat()))
        }
        (None, Some(_)) => {
            return Err(row.error("the first vertex of this line lacks a value that this one has", "fill it in"));
        }
        (same, _) => same,
    })
}

impl Shapes {
    fn of(vocabulary: &Vocabulary) -> Self {
        Self {
            point: vocabulary.shape_key(|kind| matches!(kind, Kind::Point)),
            line: vocabulary.shape_key(|kind| matches!(kind, Kind::Line)),
            polygon: vocabulary.shape_key(|kind| matches!(kind, Kind::Polygon)),
        }
    }

    fn names(self) -> Vec<&'static str> {
        [self.point.map(|_| "point"), self.line, self.polygon].into_iter().flatten().collect()
    }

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

/// Says which columns were passed over although they may have been meant, and which overrule the scenario unasked.
fn warn_about_columns(layer: &Layer, request: &Request, record: &Record, columns: &[(&str, usize)], files: &mut Files) {
    let place = &layer.place;
    layer.warn_about_unused(&columns.iter().map(|&(_, column)| column).collect::<Vec<_>>(), &request.keys, files);
    for &(key, column) in
        columns.iter().filter(|(key, _)| *key != "id" && !request.names(key) && record.named(key).is_some())
    {
        let column = &layer.columns[column];
        files.warn(phrase!(
            "{place}: `{key}` comes from the column {column}; the scenario's value fills only its gaps",
            "{place}: {key} は列 {column} の値を使用し、空欄にだけシナリオの値を使用します。"
        ));
    }
}

fn report(layer: &Layer, shapes: Shapes, counts: Counts, is_empty: bool, files: &mut Files) -> Result<()> {
    let (place, wanted, Counts { skipped, repaired, with_both }) = (&layer.place, shapes.names().join(" or "), counts);
    if is_empty {
        let remedy = match layer.position_columns {
            Some(_) => {
                "give the columns easting and northing, or latitude and longitude, or wkt; `fields` can name them"
            }
            None => "check `file` and `layer`",
        };
        return Err(place.error(format!("it holds no {wanted}"), remedy));
    }
    if let (count @ 1.., Some(first)) = (skipped.len(), skipped.first()) {
        files.warn(phrase!(
            "{place}: skipped {count} features that are empty or have no {wanted}; the first is {first}",
            "{place}: 図形が空、または種類の違う地物 {count} 件を除きました (最初は {first})。"
        ));
    }
    if with_both > 0 {
        files.warn(phrase!(
            "{place}: {with_both} features have a `height`, so their `top` is not used; to use it, name its column in `fields`",
            "{place}: 地物 {with_both} 件は height があるため、top は使用していません。使用する場合は fields で列を指定してください。"
        ));
    }
    if repaired > 0 {
        files.warn(phrase!(
            "{place}: repaired {repaired} invalid outlines",
            "{place}: 不正なポリゴン {repaired} 件を修復しました。"
        ));
    }
    if layer.features.iter().flat_map(|feature| feature.figure.vertices()).any(|(_, z)| z.abs() > 0.0) {
        files.warn(phrase!(
            "{place}: Z values are ignored; items stand on the terrain, at their `height` above it",
            "{place}: Z値は使用しません。高さは地盤からの height で与えます。"
        ));
    }
    Ok(())
}
