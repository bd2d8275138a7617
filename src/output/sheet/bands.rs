//! The coloured bands and the contours of a sheet, and where their labels go.

use geo::{Coord, LineString, Simplify};
use ndarray::Array2;

use super::Sheet;
use super::frame::Frame;
use super::labels::Labels;
use crate::language::figure;
use crate::model::presentation::ContourLevels;
use crate::output::contour;
use crate::output::drawing::palette::{LIMIT, OPACITY, Scale};
use crate::output::drawing::picture::{resample, spread};
use crate::output::drawing::svg::{Svg, width};
use crate::site::grid::Grid;
use crate::site::segment::{left_of, length, rings};

/// Contours are traced on cells this wide on the paper, so that a fine grid gives no more detail than print can hold,
/// mm.
const CELL: f64 = 0.35;
/// How far a drawn line may stray from the traced one, and the shortest contour that gets a line, mm.
const TOLERANCE: f64 = 0.03;
const SHORTEST_LINE: f64 = 3.0;
/// The least distance between two labels of one level, mm.
const LABEL_SPACING: f64 = 42.0;
/// No more contours than this are drawn between the edges of the classes.
const MOST_LEVELS: usize = 30;

/// The bands and contours of a sheet, in paper coordinates.
pub struct Contours<'a> {
    frame: &'a Frame,
    grid: Grid,
    levels: Array2<f32>,
    /// Each class's colour and rings.
    bands: Vec<(String, Vec<LineString>)>,
    /// Each contour's level, whether it is the edge of a class, and its lines.
    lines: Vec<(f64, bool, Vec<LineString>)>,
    limit: Option<(f64, Vec<LineString>)>,
    scale: &'a Scale,
}

impl<'a> Contours<'a> {
    pub fn trace(sheet: &'a Sheet, frame: &'a Frame, mut levels: Array2<f32>, of_levels: Grid) -> Self {
        let grid = frame.cells(CELL);
        let study = &sheet.inputs.study;
        for _ in 0..2 {
            spread(&mut levels);
        }
        let levels = resample(&levels, of_levels, grid);
        let placed = |line: &LineString| {
            smoothed(line.coords().map(|&at| frame.on_paper(at)).collect(), frame).simplify(TOLERANCE)
        };
        let long = |lines: &geo::MultiLineString| {
            lines.iter().map(placed).filter(|line| span(line) > SHORTEST_LINE).collect::<Vec<_>>()
        };

        let classes = sheet.scale.classes(study.language);
        let edges = &sheet.scale.edges;
        let mut bands = Vec::new();
        let mut lines = Vec::new();
        for (class, band) in
            classes.into_iter().zip(contour::bands(&levels, grid, &[&edges[..], &[f64::INFINITY]].concat()))
        {
            let rings = band.area.iter().flat_map(rings);
            bands.push((class.colour, rings.map(placed).collect()));
            lines.push((band.min_db, true, long(&band.line)));
        }
        let mut between = match &sheet.inputs.presentation.levels {
            ContourLevels::At(levels) => levels.clone(),
            every => contour::edges(&levels, every),
        };
        between.retain(|level| (edges[0]..edges[edges.len() - 1]).contains(level) && !edges.contains(level));
        if between.len() <= MOST_LEVELS && !sheet.scale.is_of_changes() {
            lines.extend(between.into_iter().map(|level| (level, false, long(&contour::line(&levels, grid, level)))));
        }
        let limit = sheet.limit.map(|limit| (limit.db, long(&contour::line(&levels, grid, limit.db))));
        Self { frame, grid, levels, bands, lines, limit, scale: &sheet.scale }
    }

    pub fn has_limit(&self) -> bool {
        self.limit.as_ref().is_some_and(|(_, lines)| !lines.is_empty())
    }

    pub fn draw(&self, svg: &mut Svg) {
        fn points(lines: &[LineString]) -> impl Iterator<Item = impl Iterator<Item = Coord>> {
            lines.iter().map(|line| line.coords().copied())
        }
        // The lines hide the bands' edges, so these need no costly anti-aliasing.
        for (colour, rings) in self.bands.iter().filter(|(colour, _)| colour != "#ffffff") {
            svg.path(
                points(rings),
                &format!(
                    r#"fill="{colour}" fill-opacity="{OPACITY}" fill-rule="evenodd" shape-rendering="crispEdges""#
                ),
            );
        }
        for (_, is_an_edge, lines) in &self.lines {
            let width = if *is_an_edge { 0.1 } else { 0.05 };
            svg.path(
                points(lines),
                &format!(r##"fill="none" stroke="#3a2a3a" stroke-opacity="0.6" stroke-width="{width}""##),
            );
        }
        if let Some((_, lines)) = &self.limit {
            svg.path(points(lines), r#"fill="none" stroke="white" stroke-width="0.85" stroke-opacity="0.85""#);
            svg.path(points(lines), &format!(r#"fill="none" stroke="{LIMIT}" stroke-width="0.45""#));
        }
    }

    /// Labels the limit first, and then each edge of a class, on their straightest and least crowded stretches.
    pub fn label(&self, labels: &mut Labels) {
        let limit = self
            .limit
            .iter()
            .map(|(level, lines)| (*level, lines, format!("{} dB", figure(*level, 2)), 2.6, Some(LIMIT)));
        let is_wanted = |line: &&(f64, bool, Vec<LineString>)| {
            line.1 && self.limit.as_ref().is_none_or(|(limit, _)| *limit != line.0)
        };
        let others = self
            .lines
            .iter()
            .rev()
            .filter(is_wanted)
            .map(|(level, _, lines)| (*level, lines, self.scale.name(*level), 2.2, None));
        for (level, lines, text, size, colour) in limit.chain(others) {
            let mut places: Vec<_> =
                lines.iter().flat_map(|line| self.places(line, level, width(&text) * size + 2.0)).collect();
            places.sort_by(|a, b| a.0.total_cmp(&b.0));
            let mut taken: Vec<Coord> = Vec::new();
            // Where neighbouring contours would run through it, only a level's first label is worth having.
            for (crowding, at, direction) in places {
                let is_needed = if taken.is_empty() { crowding < 8.0 || colour.is_some() } else { crowding < 3.6 };
                if is_needed
                    && taken.iter().all(|&other| length(other - at) > LABEL_SPACING)
                    && labels.along(at, direction, &text, size, colour)
                {
                    taken.push(at);
                }
            }
        }
    }

    /// The nearly straight stretches of a line that are `room` mm long. Gives each one's crowding, middle and
    /// direction. The crowding is how far the level strays beside the stretch in dB, plus a penalty for bending.
    fn places(&self, line: &LineString, level: f64, room: f64) -> Vec<(f64, Coord, Coord)> {
        const STEP: f64 = 1.0;
        let mut points = Vec::new();
        let mut ahead = 0.0;
        for segment in line.lines() {
            let size = length(segment.delta());
            while ahead < size {
                points.push(segment.start + segment.delta() * (ahead / size));
                ahead += STEP;
            }
            ahead -= size;
        }
        let steps = (room / STEP).ceil() as usize;
        let place = |stretch: &[Coord]| {
            let middle = stretch[steps / 2];
            let chord = stretch[steps] - stretch[0];
            let direction = chord / length(chord);
            let straightness = length(chord) / (steps as f64 * STEP);
            let beside = [-1.0, 0.0, 1.0]
                .into_iter()
                .flat_map(|along| [-1.3, 1.3].map(|aside| middle + chord * (along / 3.0) + left_of(direction) * aside));
            let crowding = beside.map(|at| (self.level_at(at) - level).abs()).fold(0.0, f64::max);
            (straightness > 0.9).then_some((crowding + 20.0 * (1.0 - straightness), middle, direction))
        };
        if points.len() < 3 * steps { Vec::new() } else { points.windows(steps + 1).filter_map(place).collect() }
    }

    fn level_at(&self, on_paper: Coord) -> f64 {
        let from_the_corner = on_paper - self.frame.paper.min();
        let paper = self.frame.paper;
        let cell = (
            from_the_corner.y / paper.height() * self.grid.rows as f64,
            from_the_corner.x / paper.width() * self.grid.columns as f64,
        );
        self.levels.get((cell.0 as usize, cell.1 as usize)).map_or(f64::NAN, |&level| level.into())
    }
}

fn span(line: &LineString) -> f64 {
    line.lines().map(|segment| length(segment.delta())).sum()
}

/// Smooths a line with a 1-2-1 (binomial) filter, which moves each vertex by less than a cell. The ends, and vertices
/// on the frame, stay.
fn smoothed(points: Vec<Coord>, frame: &Frame) -> LineString {
    let inside = crate::site::grid::grown(frame.paper, -CELL);
    let mut smooth = points.clone();
    for (index, three) in
        points.windows(3).enumerate().filter(|(_, three)| geo::Intersects::intersects(&inside, &three[1]))
    {
        smooth[index + 1] = (three[0] + three[1] * 2.0 + three[2]) / 4.0;
    }
    smooth.into()
}
