//! What drawn entities stand for, which depends on the kind of item that is wanted. Each thing counts once.

use std::collections::HashSet;

use geo::{Contains, Coord, InteriorPoint, Intersects, Line, Polygon, Rect};

use super::loops::{GAP, enclosed};
use super::placing::Placed;
use crate::input::layer::request::Shapes;
use crate::input::layer::{Figure, Vertex};
use crate::site::grid::{bounds, grown};
use crate::site::index::LineIndex;
use crate::site::segment::length;

/// An entity with its figure, in metres.
pub struct Thing<'a> {
    pub placed: &'a Placed<'a>,
    pub figure: Figure,
    /// Where its block's base point lies.
    pub anchor: Option<Coord>,
}

impl Thing<'_> {
    fn is_a_fill(&self) -> bool {
        ["HATCH", "SOLID", "TRACE"].contains(&self.placed.entity.kind()) && self.figure.points.is_empty()
    }

    fn extent(&self) -> Option<Rect> {
        bounds(self.figure.vertices().map(|vertex| vertex.0))
    }

    /// The centre of a point or a circle; None for any other entity.
    fn centre(&self) -> Option<Coord> {
        self.extent().filter(|_| ["POINT", "CIRCLE"].contains(&self.placed.entity.kind())).map(Rect::center)
    }

    fn outline(&self) -> Option<Polygon> {
        Some(Polygon::new(self.figure.polygons.first()?.first()?.iter().map(|vertex| vertex.0).collect(), Vec::new()))
    }
}

/// Reduces drawn things to the items that they stand for, in the `shapes` that are wanted and without duplicates.
pub fn meant(mut things: Vec<Thing>, shapes: Shapes) -> Vec<Thing> {
    if shapes.point.is_some() {
        things = without_marks(symbols(things, shapes.are_points_only()));
    }
    let mut fills: Vec<Thing> = things.extract_if(.., |thing| thing.is_a_fill()).collect();
    for thing in &mut things {
        if shapes.are_points_only()
            && let Some(centre) = thing.centre()
        {
            thing.figure = point(centre);
        }
        let is_closed = |line: &mut Vec<Vertex>| line.len() > 3 && length(line[0].0 - line[line.len() - 1].0) <= GAP;
        let Figure { lines, polygons, .. } = &mut thing.figure;
        polygons.extend(lines.extract_if(.., is_closed).map(|ring| vec![ring]));
    }
    let mut seen = HashSet::new();
    things.retain(|thing| seen.insert((fingerprint(&thing.figure), Vec::from_iter(thing.placed.attributes()))));
    if shapes.polygon.is_some() {
        close_loops(&mut things);
        // Hatching mostly fills an outline that is drawn too. It is a source or a boundary only if nothing else is.
        if shapes.line.is_none() || things.is_empty() {
            let diagonals = things
                .iter()
                .enumerate()
                .filter_map(|(index, thing)| thing.extent().map(|e| (Line::new(e.min(), e.max()), index)));
            let index = LineIndex::new(diagonals);
            let is_filled = |at: geo::Point| {
                index
                    .within(Rect::new(at.0, at.0))
                    .any(|&other| things[other].outline().is_some_and(|outline| outline.contains(&at)))
            };
            fills.retain(|fill| {
                !fill.outline().and_then(|outline| outline.interior_point()).is_some_and(is_filled)
                    && seen.insert((fingerprint(&fill.figure), Vec::new()))
            });
            things.extend(fills);
        }
    }
    things
}

fn point(at: Coord) -> Figure {
    Figure { points: vec![(at, f64::NAN)], ..Figure::default() }
}

/// A figure's sorted vertices in whole millimetres, which are equal for figures that differ only in their order.
fn fingerprint(figure: &Figure) -> Vec<[i64; 3]> {
    let mut vertices: Vec<_> =
        figure.vertices().map(|(at, z)| [at.x, at.y, *z].map(|x| (x * 1000.0).round() as i64)).collect();
    vertices.sort_unstable();
    vertices.dedup();
    vertices
}

/// Makes one thing of each block that marks one place: its base point, or else all that it draws.
fn symbols(things: Vec<Thing>, as_points: bool) -> Vec<Thing> {
    let mut all = Vec::new();
    let mut things = things.into_iter().peekable();
    while let Some(first) = things.next() {
        let copy = |thing: &Thing| thing.placed.insert.map(|insert| insert.number);
        let mut parts = vec![first];
        while let Some(next) = things.next_if(|next| copy(next).is_some() && copy(next) == copy(&parts[0])) {
            parts.push(next);
        }
        let centres: Vec<Coord> = parts.iter().filter_map(Thing::centre).collect();
        let extent = bounds(parts.iter().flat_map(|part| part.figure.vertices()).map(|vertex| vertex.0));
        let is_round = |at: &Coord| {
            extent.is_some_and(|extent| grown(extent, extent.width().max(extent.height()) + GAP).intersects(at))
        };
        let is_one = centres.iter().all(|&centre| length(centre - centres[0]) <= GAP);
        let Some(anchor) = parts[0].anchor.filter(|at| is_one && is_round(at)) else {
            all.extend(parts);
            continue;
        };
        let mut figure = point(centres.first().copied().unwrap_or(anchor));
        for part in parts.iter().filter(|part| !as_points && !part.is_a_fill()) {
            figure.lines.extend(part.figure.lines.iter().cloned());
            figure.polygons.extend(part.figure.polygons.iter().cloned());
        }
        all.push(Thing { placed: parts[0].placed, figure, anchor: None });
    }
    all
}

/// Reduces each symbol that is drawn without a block to one thing. Of a circle and the strokes, circles and points that
/// share its centre, only the point or the smallest circle is kept.
fn without_marks(mut things: Vec<Thing>) -> Vec<Thing> {
    let size = |extent: Rect| extent.width().max(extent.height());
    let loose = things.iter().enumerate().filter(|(_, thing)| thing.placed.insert.is_none() && !thing.is_a_fill());
    let loose: Vec<(usize, Rect)> = loose.filter_map(|(index, thing)| Some((index, thing.extent()?))).collect();
    let centres = LineIndex::new(loose.iter().map(|&entry| (Line::new(entry.1.center(), entry.1.center()), entry)));
    let mut marks = HashSet::new();
    for &(circle_index, circle) in loose.iter().filter(|(index, _)| things[*index].placed.entity.kind() == "CIRCLE") {
        let is_a_part = |&(index, extent): &(usize, Rect)| {
            let is_a_stroke = things[index].placed.entity.kind() == "LINE" && size(extent) < 2.0 * size(circle);
            length(extent.center() - circle.center()) <= GAP && (is_a_stroke || things[index].centre().is_some())
        };
        let near = centres.within(grown(Rect::new(circle.center(), circle.center()), GAP));
        let parts: Vec<(usize, Rect)> = near.copied().filter(is_a_part).collect();
        let round = parts.iter().filter(|(index, _)| things[*index].centre().is_some());
        let kept = round
            .min_by(|a, b| size(a.1).total_cmp(&size(b.1)).then(a.0.cmp(&b.0)))
            .map_or(circle_index, |part| part.0);
        marks.extend(parts.iter().map(|part| part.0).filter(|&index| index != kept));
    }
    remove(&mut things, &marks);
    things
}

fn remove(things: &mut Vec<Thing>, indices: &HashSet<usize>) {
    let mut index = 0;
    things.retain(|_| {
        let is_kept = !indices.contains(&index);
        index += 1;
        is_kept
    });
}

/// Puts outlines in the place of the loose lines that enclose them.
fn close_loops(things: &mut Vec<Thing>) {
    let mut segments = Vec::new();
    let mut owners = Vec::new();
    for (index, Thing { figure, .. }) in things.iter().enumerate().filter(|(_, thing)| thing.figure.points.is_empty()) {
        segments
            .extend(figure.lines.iter().flat_map(|line| line.windows(2)).map(|pair| Line::new(pair[0].0, pair[1].0)));
        owners.resize(segments.len(), index);
    }
    let mut used = HashSet::new();
    let mut outlines = Vec::new();
    for found in enclosed(&segments) {
        let first = &things[owners[*found.segments.first().expect("a loop has segments")]];
        let figure =
            Figure { polygons: vec![vec![found.ring.iter().map(|&at| (at, f64::NAN)).collect()]], ..Figure::default() };
        outlines.push(Thing { placed: first.placed, figure, anchor: None });
        used.extend(found.segments.iter().map(|&segment| owners[segment]));
    }
    remove(things, &used);
    let mut seen: HashSet<_> = things.iter().map(|thing| fingerprint(&thing.figure)).collect();
    things.extend(outlines.into_iter().filter(|outline| seen.insert(fingerprint(&outline.figure))));
}
