//! Enclosures and their openings, and the surfaces that the two make together.

use geo::orient::{Direction, Orient};
use geo::{Area, Line, LinesIter, MultiLineString, Rect, Simplify};

use super::items::{Id, Item};
use crate::acoustics::enclosure::Partition;
use crate::error::Result;
use crate::language::{Phrase, figure, say};
use crate::site::segment::{cross, dot, left_of, length};
use crate::site::structures::Building;

/// An opening this near to a wall lies on it, m.
const ON_THE_WALL: f64 = 0.5;
/// A length below this counts as none, m.
const SLIVER: f64 = 0.01;

/// A soundproof house.
#[derive(Clone, Debug)]
pub struct Enclosure {
    /// The enclosure as an obstacle to sound.
    pub building: Building,
    pub height: f64,
    pub transmission_loss_db: f64,
    pub absorption: f64,
    pub loss_lf_db: f64,
}

/// A doorway or a shutter, from the ground up.
#[derive(Clone, Debug)]
pub struct Opening {
    pub enclosure: Id,
    pub line: MultiLineString,
    pub height: f64,
    pub transmission_loss_db: f64,
}

/// One part of an enclosure that radiates: the roof, a wall or an opening.
pub struct Surface {
    pub part: Part,
    pub partition: Partition,
    /// The wall in plan, and the surface's rectangles on it as in [`crate::site::shape::Panel`]; None for the roof.
    pub upright: Option<(Line, Vec<Rect>)>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Part {
    Roof,
    /// A wall's number, from 1, and the azimuth that it faces.
    Wall(usize, f64),
    Opening(Id),
}

impl Part {
    pub fn phrase(&self) -> Phrase {
        match self {
            Part::Roof => say!("roof"),
            Part::Wall(number, azimuth) => {
                say!("wall", number, azimuth = format!("{azimuth:.0}"))
            }
            Part::Opening(id) => say!("opening", id),
        }
    }
}

/// An opening on one wall, between two distances from its start.
struct Gap<'a> {
    opening: &'a Item<Opening>,
    from: f64,
    to: f64,
}

/// The surfaces of an enclosure: the roof, each straight wall, and each of `openings` that belongs to it.
pub fn surfaces<'a>(
    enclosure: &Item<Enclosure>,
    openings: impl Iterator<Item = &'a Item<Opening>>,
) -> Result<Vec<Surface>> {
    let outline = &enclosure.building.outline;
    let walls = walls(&enclosure.building);
    let mut gaps: Vec<Vec<Gap>> = walls.iter().map(|_| Vec::new()).collect();
    for opening in openings.filter(|opening| opening.enclosure == enclosure.id) {
        for (wall, gap) in place(opening, enclosure, &walls)? {
            gaps[wall].push(gap);
        }
    }
    let roof = Partition { area: outline.unsigned_area(), transmission_loss_db: enclosure.transmission_loss_db };
    let mut all = vec![Surface { part: Part::Roof, partition: roof, upright: None }];
    for (index, (wall, gaps)) in walls.into_iter().zip(gaps).enumerate() {
        all.extend(of_wall(enclosure, index + 1, wall, gaps)?);
    }
    Ok(all)
}

/// The straight walls of a building, each with the building on its left. A vertex along a wall does not split it.
fn walls(building: &Building) -> Vec<Line> {
    let outline = building.outline.orient(Direction::Default).simplify(SLIVER);
    outline.lines_iter().filter(|wall| length(wall.delta()) > SLIVER).collect()
}

/// The gaps that an opening makes, each with the index of its wall. Fails if it is too high or lies off the walls.
fn place<'a>(opening: &'a Item<Opening>, enclosure: &Item<Enclosure>, walls: &[Line]) -> Result<Vec<(usize, Gap<'a>)>> {
    let id = &opening.id;
    let house = &enclosure.id;
    if opening.height > enclosure.height {
        return Err(opening.place.refuse(say!(
            "opening-too-high",
            height = opening.height,
            most = enclosure.height,
            id,
            house
        )));
    }
    let mut gaps = Vec::new();
    for segment in opening.line.lines_iter().filter(|segment| segment.start != segment.end) {
        let on = |(index, wall): (usize, &Line)| Some((index, stretch_along(*wall, segment)?));
        let found: Vec<(usize, [f64; 2])> = walls.iter().enumerate().filter_map(on).collect();
        let covered: f64 = found.iter().map(|(_, [from, to])| to - from).sum();
        if found.is_empty() || covered < length(segment.delta()) - ON_THE_WALL {
            let [start, end] =
                [segment.start, segment.end].map(|at| format!("[{}, {}]", figure(at.x, 2), figure(at.y, 2)));
            return Err(opening.place.refuse(say!(
                "opening-off-wall",
                id,
                house,
                start,
                end,
                on_the_wall = ON_THE_WALL
            )));
        }
        gaps.extend(found.into_iter().map(|(wall, [from, to])| (wall, Gap { opening, from, to })));
    }
    Ok(gaps)
}

/// The distances from the start of `wall` between which `segment` runs along it; None if it does not.
fn stretch_along(wall: Line, segment: Line) -> Option<[f64; 2]> {
    let size = length(wall.delta());
    let direction = wall.delta() / length(wall.delta());
    let [(x0, y0), (x1, y1)] =
        [segment.start, segment.end].map(|at| (dot(direction, at - wall.start), cross(direction, at - wall.start)));
    let ends = [x0.min(x1).max(0.0), x0.max(x1).min(size)];
    let is_near = |x: &f64| (y0 + (y1 - y0) * (x - x0) / (x1 - x0)).abs() <= ON_THE_WALL;
    (ends[1] - ends[0] > SLIVER && (y1 - y0).abs() < (x1 - x0).abs() / 2.0 && ends.iter().all(is_near)).then_some(ends)
}

/// The surfaces of one wall: its solid part, then its openings. Fails if two openings overlap.
fn of_wall(enclosure: &Enclosure, number: usize, wall: Line, mut gaps: Vec<Gap>) -> Result<Vec<Surface>> {
    let surface = |part: Part, transmission_loss_db: f64, mut parts: Vec<Rect>| {
        parts.retain(|part| part.width() > SLIVER && part.height() * enclosure.height > SLIVER);
        let area = parts.iter().map(|part| part.width() * part.height() * enclosure.height).sum();
        (area > 0.0).then_some(Surface {
            part,
            partition: Partition { area, transmission_loss_db },
            upright: Some((wall, parts)),
        })
    };
    gaps.sort_by(|a, b| a.from.total_cmp(&b.from));
    if let Some([first, second]) = gaps.windows(2).find(|pair| pair[1].from < pair[0].to - SLIVER) {
        return Err(second.opening.place.refuse(say!(
            "openings-overlap",
            first = first.opening.id,
            second = second.opening.id
        )));
    }
    let mut solid = Vec::new();
    let mut openings = Vec::new();
    let mut passed = 0.0;
    for Gap { opening, from, to } in gaps {
        let lintel = opening.height / enclosure.height;
        solid.extend([Rect::new((passed, 0.0), (from, 1.0)), Rect::new((from, lintel), (to, 1.0))]);
        let part = Part::Opening(opening.id.clone());
        openings.extend(surface(part, opening.transmission_loss_db, vec![Rect::new((from, 0.0), (to, lintel))]));
        passed = to;
    }
    solid.push(Rect::new((passed, 0.0), (length(wall.delta()), 1.0)));
    let outwards = -left_of(wall.delta());
    let part = Part::Wall(number, outwards.x.atan2(outwards.y).to_degrees().rem_euclid(360.0));
    Ok(surface(part, enclosure.transmission_loss_db, solid).into_iter().chain(openings).collect())
}
