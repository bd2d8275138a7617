//! The site's symbols, on the map and in the legend alike. Their sizes are in millimetres.

use std::collections::{BTreeSet, HashSet};

use geo::{Coord, Geometry, Intersects};

use super::frame::Frame;
use super::labels::Labels;
use crate::digest::Digest;
use crate::language::{Language, Phrase, period_name, say};
use crate::model::items::Role;
use crate::model::metric::Metric;
use crate::model::stage::{Footprint, Stage};
use crate::output::drawing::palette::EXCEEDED;
use crate::output::drawing::svg::{INK, Svg};
use crate::site::Spot;
use crate::site::grid::{Grid, grown};
use crate::site::segment::{heading, left_of, length, rings};
use crate::study::answers::verdict::Standing;
use crate::study::levels::judgement::Judgement;
use crate::study::levels::reading::Reading;

pub const GROUND: &str = "#7a5a2a";
const SOURCE: &str = "#00d0e0";
/// With more receivers than this, their symbols are small and only the worst are named.
const MANY: usize = 30;

/// The kinds of symbol, in the order in which they are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mark {
    Relief,
    Grid,
    Pad,
    Building,
    Enclosure,
    Opening,
    Boundary,
    Section,
    Area,
    Line,
    Barrier,
    Point,
    Portal,
    Receiver,
    Exceeded,
}

impl Mark {
    fn of(item: &Footprint) -> Option<Self> {
        Some(match (item.role, &item.geometry) {
            (Role::Ground | Role::Receiver, _) => return None,
            (Role::Pad, _) => Mark::Pad,
            (Role::Building, _) => Mark::Building,
            (Role::Enclosure, _) => Mark::Enclosure,
            (Role::Opening, _) => Mark::Opening,
            (Role::Boundary, _) => Mark::Boundary,
            (Role::Section, _) => Mark::Section,
            (Role::Barrier, _) => Mark::Barrier,
            (Role::Tunnel, _) => Mark::Portal,
            (_, Geometry::Point(_)) => Mark::Point,
            (_, Geometry::MultiLineString(_)) => Mark::Line,
            _ => Mark::Area,
        })
    }

    pub fn title(self) -> Phrase {
        Phrase::named("mark", &format!("{self:?}").to_lowercase())
    }

    /// Draws a mark that is lines or outlines.
    pub fn trace(self, svg: &mut Svg, lines: &[Vec<Coord>]) {
        let mut path = |style: &str| svg.path(lines.iter().map(|line| line.iter().copied()), style);
        let stroke = |colour: &str, width: f64| format!(r#"fill="none" stroke="{colour}" stroke-width="{width}""#);
        match self {
            Mark::Relief => path(&stroke(GROUND, 0.16)),
            Mark::Grid => path(&(stroke("#666", 0.2) + r#" stroke-dasharray="1.5 1""#)),
            Mark::Section => {
                path(&stroke("white", 0.6));
                path(&stroke("#7e22ce", 0.3));
            }
            Mark::Pad => path(&(stroke("#444", 0.15) + r#" stroke-dasharray="0.4 0.5""#)),
            Mark::Building => path(r##"fill="#8d9096" fill-rule="evenodd" stroke="#333" stroke-width="0.1""##),
            Mark::Enclosure => path(r##"fill="#3f6fb5" fill-rule="evenodd" stroke="#10264a" stroke-width="0.25""##),
            Mark::Opening => {
                path(&stroke("#10264a", 0.9));
                path(&stroke("white", 0.5));
            }
            Mark::Boundary => path(&(stroke(INK, 0.25) + r#" stroke-dasharray="2 0.6 0.4 0.6""#)),
            Mark::Area => path(&format!(
                r#"fill="{SOURCE}" fill-opacity="0.55" fill-rule="evenodd" stroke="{INK}" stroke-width="0.2""#
            )),
            Mark::Line => {
                path(&stroke(INK, 0.8));
                path(&stroke(SOURCE, 0.45));
            }
            _ => {
                path(&stroke("white", 0.9));
                path(&stroke("#00702e", 0.55));
            }
        }
    }

    /// Draws a mark that is a point, at `size` times its usual size. A portal faces in `direction` on the paper.
    fn stamp(self, svg: &mut Svg, at: Coord, direction: Coord, size: f64) {
        let outline = |fill: &str, rim: &str| format!(r#"fill="{fill}" stroke="{rim}" stroke-width="{}""#, 0.25 * size);
        let mut shape = |corners: &[(f64, f64)], style: &str| {
            svg.path(
                [corners
                    .iter()
                    .chain(&corners[..1])
                    .map(|&(ahead, aside)| at + (direction * ahead + left_of(direction) * aside) * size)],
                style,
            );
        };
        match self {
            Mark::Portal => shape(
                &[
                    (0.0, -0.8),
                    (1.0, -1.8),
                    (0.4, -2.2),
                    (-0.7, -1.1),
                    (-2.6, -1.1),
                    (-2.6, 1.1),
                    (-0.7, 1.1),
                    (0.4, 2.2),
                    (1.0, 1.8),
                    (0.0, 0.8),
                ],
                &outline(INK, "white"),
            ),
            Mark::Exceeded => shape(&[(1.8, 0.0), (-1.1, 1.65), (-1.1, -1.65)], &outline(EXCEEDED, "white")),
            Mark::Point => svg.circle(at, 0.75 * size, &outline(SOURCE, INK)),
            _ => svg.circle(at, size, &outline("white", INK)),
        }
    }

    /// Draws the mark for a legend, 6 mm wide.
    pub fn sample(self, svg: &mut Svg, at: Coord) {
        let from = |corners: &[(f64, f64)]| vec![corners.iter().map(|&corner| at + corner.into()).collect()];
        match self {
            Mark::Pad | Mark::Building | Mark::Enclosure | Mark::Area => {
                self.trace(svg, &from(&[(-2.2, -1.2), (2.2, -1.2), (2.2, 1.2), (-2.2, 1.2), (-2.2, -1.2)]))
            }
            Mark::Relief | Mark::Grid | Mark::Section | Mark::Opening | Mark::Boundary | Mark::Line | Mark::Barrier => {
                self.trace(svg, &from(&[(-2.8, 0.0), (2.8, 0.0)]))
            }
            Mark::Portal => self.stamp(svg, at + (0.0, 0.6).into(), -UP, 0.8),
            _ => self.stamp(svg, at, UP, 1.0),
        }
    }
}

const UP: Coord = Coord { x: 0.0, y: -1.0 };

/// What stands within the frame in any of the stages, each thing once.
fn visible<'a>(frame: &Frame, stages: &[&'a Stage], of: fn(&'a Stage) -> Vec<Footprint<'a>>) -> Vec<Footprint<'a>> {
    let mut seen = HashSet::new();
    let mut footprints = Vec::new();
    for item in stages.iter().flat_map(|stage| of(stage)).filter(|item| item.meets(frame.ground)) {
        let is_new = stages.len() == 1 || seen.insert(Digest::of(&(item.role, &item.geometry)));
        if is_new {
            footprints.push(item);
        }
    }
    footprints
}

/// Draws the pads, buildings, enclosures and barriers, and gives the marks that it used.
pub fn structures(svg: &mut Svg, frame: &Frame, stages: &[&Stage]) -> BTreeSet<Mark> {
    let mut seen = HashSet::new();
    let mut differing: Vec<&Stage> = Vec::new();
    for &stage in stages {
        if seen.insert(stage.structures_digest()) {
            differing.push(stage);
        }
    }
    draw(svg, frame, stages, &visible(frame, &differing, Stage::structures))
}

/// The portals, and the sources that give `metric`; all sources if `metric` is None.
pub fn sources_of<'a>(frame: &Frame, stages: &[&'a Stage], metric: Option<Metric>) -> Vec<Footprint<'a>> {
    let gives = |source: &Footprint, metric: Metric| match source.role {
        Role::Unit => metric.is_works_noise(),
        Role::Traffic => metric == Metric::Laeq,
        Role::Charge => metric.adds_pressures(),
        _ => true,
    };
    let mut sources = visible(frame, stages, Stage::working_sources);
    sources.retain(|source| metric.is_none_or(|metric| gives(source, metric)));
    sources
}

/// Draws the boundaries and some sources, and gives the marks that it used.
pub fn sources(svg: &mut Svg, frame: &Frame, stages: &[&Stage], sources: &[Footprint]) -> BTreeSet<Mark> {
    let boundaries = draw(svg, frame, stages, &visible(frame, stages, Stage::receiver_footprints));
    &boundaries | &draw(svg, frame, stages, sources)
}

fn draw<'a>(
    svg: &mut Svg,
    frame: &Frame,
    stages: &[&Stage],
    items: impl IntoIterator<Item = &'a Footprint<'a>>,
) -> BTreeSet<Mark> {
    let mut marked: Vec<(Mark, &Footprint)> =
        items.into_iter().filter_map(|item| Some((Mark::of(item)?, item))).collect();
    marked.sort_by_key(|(mark, _)| *mark);
    let placed = |line: &geo::LineString| line.coords().map(|&at| frame.on_paper(at)).collect::<Vec<_>>();
    for &(mark, item) in &marked {
        match &item.geometry {
            Geometry::MultiLineString(lines) => mark.trace(svg, &lines.iter().map(placed).collect::<Vec<_>>()),
            Geometry::MultiPolygon(parts) => {
                mark.trace(svg, &parts.iter().flat_map(rings).map(placed).collect::<Vec<_>>());
            }
            _ => {
                let faces =
                    stages.iter().find_map(|stage| stage.tunnels.find(item.id)).map(|tunnel| heading(tunnel.azimuth));
                let direction = faces.map_or(UP, |heading| Coord { x: heading.x, y: -heading.y });
                for at in item.vertices() {
                    mark.stamp(svg, frame.on_paper(at), direction, 1.0);
                }
            }
        }
    }
    marked.into_iter().map(|(mark, _)| mark).collect()
}

/// Draws the portals among some sources once more, so that nothing hides them.
pub fn portals(svg: &mut Svg, frame: &Frame, stages: &[&Stage], sources: &[Footprint]) {
    draw(svg, frame, stages, sources.iter().filter(|source| source.role == Role::Tunnel));
}

/// Outlines the grid if the frame reaches beyond it, so that the blank is not taken for quiet. Gives the mark if drawn.
pub fn edge_of_the_grid(svg: &mut Svg, frame: &Frame, grid: Grid) -> Option<Mark> {
    let is_seen = !geo::Contains::contains(&grown(grid.extent(), grid.cell.x), &frame.ground);
    if !is_seen {
        return None;
    }
    let corners = grid.extent().to_polygon().exterior().coords().map(|&at| frame.on_paper(at)).collect();
    Mark::Grid.trace(svg, &[corners]);
    Some(Mark::Grid)
}

/// Keeps labels off the sources.
pub fn reserve_sources(frame: &Frame, sources: &[Footprint], labels: &mut Labels) {
    for source in sources.iter().filter(|source| matches!(source.geometry, Geometry::Point(_))) {
        let radius = if source.role == Role::Tunnel { 2.0 } else { 0.8 };
        for at in source.vertices() {
            labels.reserve(frame.on_paper(at), radius);
        }
    }
}

/// Names the portals; the other sources if they are few and stand apart; and the sections, at their starts.
pub fn name_sources(frame: &Frame, stages: &[&Stage], sources: &[Footprint], labels: &mut Labels) {
    const APART: f64 = 3.0;
    let place =
        |source: &Footprint| geo::InteriorPoint::interior_point(&source.geometry).map(|at| frame.on_paper(at.0));
    let places: Vec<Coord> = sources.iter().filter_map(place).collect();
    let is_crowded =
        places.len() > MANY / 2 || places.iter().any(|&a| places.iter().any(|&b| a != b && length(a - b) < APART));
    let mut named = HashSet::new();
    for (source, at) in sources.iter().zip(places) {
        let is_wanted = source.role == Role::Tunnel || !is_crowded;
        if !is_wanted || !named.insert(source.id) {
            continue;
        }
        let nearest =
            if source.role != Role::Tunnel && matches!(source.geometry, Geometry::Point(_)) { 1.2 } else { 2.4 };
        labels.beside(at, source.id, 2.1, None, &[nearest, 4.5, 8.0]);
    }
    for section in stages[0].sections.iter() {
        labels.beside(frame.on_paper(section.line[0]), &section.id, 2.1, None, &[1.2, 4.5]);
    }
}

/// A receiver on the map, with the text of its label.
#[derive(Clone, Debug)]
pub struct Pin {
    pub spot: Spot,
    pub text: String,
    pub exceeds: bool,
    /// The level that ranks the pins: where there are many, only the loudest are labelled.
    pub level_db: f64,
}

impl Pin {
    /// A pin that shows a reading's level, and also the judged figure if that is another: the total with the background,
    /// or the level of some sources.
    pub fn of(reading: &Reading, language: Language) -> Self {
        let other = reading.judgement().filter(|judgement| judgement.is_of_the_total || judgement.is_of_some_sources);
        let total = other.map(|judgement| {
            let name = if judgement.is_of_some_sources { say!("judged") } else { say!("total") };
            format!(" ({} {})", name.get(language), judgement.shown())
        });
        Self {
            spot: reading.spot,
            text: format!("{}: {}{}", reading.receiver, reading.shown(), total.unwrap_or_default()),
            exceeds: reading.exceeds(),
            level_db: reading.level.0,
        }
    }

    /// A pin that shows a receiver's highest level, and its least margin.
    pub fn of_standing(Standing { loudest, worst }: &Standing, language: Language) -> Self {
        // The margin may be of another period than the level, and would then suggest a wrong limit.
        let period = worst.period().filter(|&period| Some(period) != loudest.period());
        let period = period.map_or(String::new(), |period| period_name(Some(period)).get(language) + " ");
        let name = say!("margin").get(language);
        let margin = |judgement: Judgement| format!(" ({period}{name} {})", judgement.shown_margin());
        let level = worst.precision().text(loudest.level.0);
        Self {
            spot: loudest.spot,
            text: format!("{}: {level}{}", loudest.receiver, worst.judgement().map(margin).unwrap_or_default()),
            exceeds: worst.exceeds(),
            level_db: loudest.level.0,
        }
    }

    /// A pin that shows the reduction from `bare`, the reading without the measures, to `reading`.
    pub fn of_reduction(bare: &Reading, reading: &Reading) -> Self {
        let precision = reading.precision();
        let text =
            format!("{}: {}", reading.receiver, precision.text(precision.difference(bare.level.0, reading.level.0)));
        Self { spot: reading.spot, text, exceeds: false, level_db: reading.level.0 }
    }
}

/// Draws the receivers with their labels, and gives the marks that it used.
pub fn receivers(svg: &mut Svg, frame: &Frame, pins: &[Pin], labels: &mut Labels) -> BTreeSet<Mark> {
    let mut shown: Vec<&Pin> = pins.iter().filter(|pin| frame.ground.intersects(&pin.spot.at)).collect();
    shown.sort_by(|a, b| b.exceeds.cmp(&a.exceeds).then(b.level_db.total_cmp(&a.level_db)));
    let (size, named) = if shown.len() > MANY { (0.45, MANY / 3) } else { (1.0, MANY) };
    let mark = |pin: &Pin| if pin.exceeds { Mark::Exceeded } else { Mark::Receiver };
    for pin in shown.iter().rev() {
        mark(pin).stamp(svg, frame.on_paper(pin.spot.at), UP, size);
    }
    for pin in shown.iter().take(4 * MANY) {
        labels.reserve(frame.on_paper(pin.spot.at), 1.1 * size);
    }
    for pin in shown.iter().take(named) {
        let colour = if pin.exceeds { EXCEEDED } else { INK };
        labels.beside(frame.on_paper(pin.spot.at), &pin.text, 2.6, Some(colour), &[1.5, 4.0, 8.0, 13.0, 20.0]);
    }
    shown.into_iter().map(mark).collect()
}
