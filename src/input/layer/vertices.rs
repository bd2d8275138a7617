//! Rows of a table that are the vertices of lines and outlines.

use super::request::Request;
use super::{Feature, Layer};
use crate::error::{Place, Result};
use crate::input::files::Files;
use crate::input::scenario::syntax::key::Vocabulary;
use crate::input::scenario::vocabulary::barrier;
use crate::input::table::headings;
use crate::input::text::fold;
use crate::input::text::value::Data;
use crate::language::say;

/// The column that tells the shapes apart. A column with a different name in every row names vertices, so another is
/// looked for; if there is none, all the rows are one shape.
pub fn id_column(layer: &Layer, request: &Request, files: &mut Files) -> Result<Option<usize>> {
    let Some(best) = request.column(&layer.columns, "id", &layer.place)? else { return Ok(None) };
    let names_shapes = |&column: &usize| {
        let goes_on =
            |rows: &[Feature]| rows[1].cells[column].is_none() || rows[1].cells[column] == rows[0].cells[column];
        layer.features.windows(2).any(goes_on) || layer.features.iter().all(|row| row.figure.points.is_empty())
    };
    if request.names("id") || fold(&layer.columns[best]) == "id" && names_shapes(&best) {
        return Ok(Some(best));
    }
    let others = (0..layer.columns.len()).filter(|&column| headings::means(&layer.columns[column], "id"));
    let found = [best].into_iter().chain(others).find(names_shapes);
    if found.is_none() {
        let place = &layer.place;
        let column = &layer.columns[best];
        files.warn_first(say!("rows-as-vertices", place, column));
    }
    Ok(found)
}

/// Joins neighbouring rows of one id into one line or outline, for a kind of item that cannot be a point.
pub fn join(
    layer: &mut Layer,
    id_column: Option<usize>,
    columns: &[(&str, usize)],
    request: &Request,
    vocabulary: &Vocabulary,
) -> Result<()> {
    let takes_a_list =
        |key: &str| vocabulary.name == barrier::TABLE.name && [barrier::HEIGHT.name, barrier::TOP.name].contains(&key);
    let columns = columns.iter().copied().filter(|(key, _)| *key != "id");
    let (by_vertex, constant): (Vec<_>, Vec<_>) = columns.partition(|(key, _)| takes_a_list(key));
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
            return Err(row.place.refuse(say!("changes-along", key)));
        }
        for &(_, column) in &by_vertex {
            let cell = &mut last.cells[column];
            *cell = one_more(cell.take(), last.figure.points.len(), row.cells[column].clone(), &row.place)?;
        }
        last.figure.points.extend(row.figure.points);
    }
    for figure in joined.iter_mut().map(|feature| &mut feature.figure).filter(|figure| !figure.points.is_empty()) {
        let vertices = std::mem::take(&mut figure.points);
        if request.shapes.line.is_none() { figure.polygons.push(vec![vertices]) } else { figure.lines.push(vertices) }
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
            return Err(row.refuse(say!("first-vertex-lacks")));
        }
        (same, _) => same,
    })
}
