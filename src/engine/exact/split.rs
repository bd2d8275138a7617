//! Splitting lines, areas, mouths and walls into point sources, anew for each receiver (Yoshinaga et al., eq. 4).
//!
//! The level jumps where a wall's shadow begins and where a wall passes through the source. Those places are found
//! geometrically and made the ends of intervals, so that no gap is missed however narrow it is.

use std::f64::consts::PI;

use geo::{Area, Coord, Line, LinesIter, MultiLineString, MultiPolygon, Rect};

use super::attenuation::Attenuation;
use super::path::Tracer;
use super::quadrature::{Piece, integrate};
use crate::engine::transfer::{PathContext, Transfer};
use crate::site::grid::bounds;
use crate::site::reflector::{Leg, Reflector};
use crate::site::segment::{cross, cut, dot, left_of, length};
use crate::site::shape::{Mouth, Panel, Shape};
use crate::site::{Altitude, Site, Spot};

/// The pieces of a source, each with its path to `receiver`, by way of a reflector or direct. Their energies add up to the
/// transfer, and those that send none are left out.
pub fn pieces(site: &Site, transfer: &Transfer, reflector: Option<&Reflector>, receiver: Spot) -> Vec<Piece> {
    let context = transfer.context(site, reflector);
    let view = View { site, context, tracer: Tracer::new(site, context, receiver), eye: context.origin(receiver.at) };
    match &transfer.shape {
        Shape::Point(spot) => view.piece(*spot, 1.0),
        Shape::Line { line, height } => view.line(line, *height),
        Shape::Area { outline, altitude } => view.area(outline, *altitude, &transfer.shape.vertices()),
        Shape::Mouth(mouth) => view.mouth(mouth),
        Shape::Panel(panel) => view.panel(panel),
    }
}

/// A source as one receiver sees it, directly or in one reflector.
struct View<'a> {
    site: &'a Site,
    context: PathContext<'a>,
    tracer: Tracer<'a>,
    /// Where the paths head for as they leave the source: the receiver, or its image.
    eye: Coord,
}

impl<'a> View<'a> {
    /// The piece at `spot`, with its `share` of the power; empty if none of its sound arrives.
    fn piece(&self, spot: Spot, share: f64) -> Vec<Piece> {
        let Some(path) = self.tracer.trace(spot) else { return Vec::new() };
        let losses = Attenuation::of(self.site, self.context, &path).losses();
        let is_heard = (losses.reflection + losses.beyond_cap).is_finite();
        if is_heard { vec![Piece { spot, share, losses }] } else { Vec::new() }
    }

    /// The longest interval: with three pieces in it, about one stands on each cell of the terrain.
    fn longest(&self) -> f64 {
        self.site.terrain.dem().map_or(f64::INFINITY, |dem| (3.0 * dem.grid.cell.x).clamp(8.0, 30.0))
    }

    /// The corners that may cast the edge of a shadow on a source with these vertices.
    fn shadow_edges(&self, vertices: &[Coord]) -> impl Iterator<Item = Coord> {
        let extent = bounds(vertices.iter().copied().chain([self.eye]));
        // The source sees the second leg in the reflector, as the receiver sees the first.
        let of_leg = move |(leg, extent): (Leg<'a>, Rect)| {
            let walls = self.site.obstacles.walls_in(leg.unfold_extent(extent));
            let edges = walls.flat_map(move |wall| wall.shadow_edges(leg.unfold(self.eye)));
            edges.filter(move |&edge| leg.holds(edge)).map(move |edge| leg.unfold(edge))
        };
        let ends = self.context.reflector.into_iter().flat_map(|reflector| [reflector.start, reflector.line().end]);
        Leg::all(self.context.reflector).filter_map(move |leg| Some((leg, extent?))).flat_map(of_leg).chain(ends)
    }

    /// The fractions of `segment` at which walls, the edges of pads and the reflector's plane pass through it, with 0 and 1.
    fn wall_breaks(&self, segment: Line) -> Vec<f64> {
        let cuts = self.site.obstacles.walls_along(segment).filter_map(|wall| cut(segment, wall.line));
        let mut breaks: Vec<f64> = cuts.map(|cut| cut.t.clamp(0.0, 1.0)).collect();
        if let Some(reflector) = self.context.reflector {
            let [first, last] = [segment.start, segment.end].map(|end| reflector.before(end));
            if first * last < 0.0 {
                breaks.push(first / (first - last));
            }
        }
        breaks.extend(self.site.terrain.creases().crossings(segment));
        breaks.extend([0.0, 1.0]);
        breaks
    }

    /// The fractions of `segment` at which the level jumps or peaks, with 0 and 1.
    fn breaks(&self, segment: Line) -> Vec<f64> {
        let start = segment.start - self.eye;
        let direction = segment.delta();
        let shadow = |corner: Coord| {
            let sight = corner - self.eye;
            let fraction = cross(start, sight) / cross(sight, direction);
            let is_behind_the_corner = dot(start + direction * fraction, sight) >= dot(sight, sight);
            is_behind_the_corner.then_some(fraction)
        };
        let nearest = -dot(start, direction) / dot(direction, direction);
        let ends = [segment.start, segment.end];
        let inner = self.shadow_edges(&ends).filter_map(shadow).chain([nearest]);
        inner.filter(|fraction| (0.0..1.0).contains(fraction)).chain(self.wall_breaks(segment)).collect()
    }

    /// The pieces of a line source, segment by segment.
    fn line(&self, line: &MultiLineString, height: f64) -> Vec<Piece> {
        let total: f64 = line.lines_iter().map(|segment| length(segment.delta())).sum();
        let along = |segment: Line| {
            let size = length(segment.delta());
            integrate(self.breaks(segment), self.longest().min(total / 2.0) / size, |fraction| {
                self.piece(Spot { at: segment.start + segment.delta() * fraction, height }, size / total)
            })
        };
        line.lines_iter().filter(|segment| segment.start != segment.end).flat_map(along).collect()
    }

    /// The pieces of a tunnel's mouth, in upright strips that are placed by the angle round its arc. There are at least
    /// 18 pieces; Utsugi asks for about 10.
    fn mouth(&self, mouth: &Mouth) -> Vec<Piece> {
        let angles = self.breaks(mouth.foot()).into_iter().map(|fraction| (2.0 * fraction - 1.0).asin());
        integrate(angles.collect(), PI / 2.0, |angle| {
            let (aside, tall) = angle.sin_cos();
            integrate(vec![0.0, 1.0], 1.0, |up| {
                let spot = mouth.spot(&self.site.terrain, aside * mouth.radius, up * tall * mouth.radius);
                self.piece(spot, tall * tall * 2.0 / PI)
            })
        })
    }

    /// The pieces of an enclosure's wall, in upright strips.
    fn panel(&self, panel: &Panel) -> Vec<Piece> {
        let of_part = |part: &geo::Rect| {
            let foot = Line::new(panel.before(part.min().x), panel.before(part.max().x));
            let share = part.width() * part.height() / panel.measure();
            integrate(self.breaks(foot), self.longest() / part.width(), |along| {
                integrate(vec![0.0, 1.0], 1.0, |up| {
                    let at = part.min() + Coord { x: along * part.width(), y: up * part.height() };
                    self.piece(panel.spot(&self.site.terrain, at), share)
                })
            })
        };
        panel.parts.iter().flat_map(of_part).collect()
    }

    /// The pieces of an area source, in polar coordinates about the receiver or its image. The edge of a shadow is then
    /// a line of one angle.
    fn area(&self, outline: &MultiPolygon, altitude: Altitude, vertices: &[Coord]) -> Vec<Piece> {
        let eye = self.eye;
        let farthest = vertices.iter().map(|&vertex| vertex - eye).max_by(|a, b| dot(*a, *a).total_cmp(&dot(*b, *b)));
        let Some(farthest) = farthest else { return Vec::new() };
        let reach = length(farthest);
        let area = outline.unsigned_area();
        let ahead = farthest / reach;
        let angle_of = |at: Coord| cross(ahead, at - eye).atan2(dot(ahead, at - eye));

        let mut angles: Vec<f64> = vertices.iter().map(|&vertex| angle_of(vertex)).collect();
        let (least, most) = angles.iter().fold((0f64, 0f64), |(least, most), &a| (least.min(a), most.max(a)));
        let (least, most) = if most - least < PI - 1e-6 { (least, most) } else { (-PI, PI) };
        angles.extend(self.shadow_edges(vertices).map(angle_of).filter(|angle| (least..most).contains(angle)));
        angles.extend([least, most]);

        integrate(angles, (self.longest() / reach).min((most - least) / 2.0).min(0.8), |angle| {
            let direction = ahead * angle.cos() + left_of(ahead) * angle.sin();
            let ray = Line::new(eye, eye + direction * reach);
            let mut ranges: Vec<f64> = outline.lines_iter().filter_map(|edge| cut(ray, edge)).map(|c| c.t).collect();
            ranges.sort_by(f64::total_cmp);
            let chord = |ends: &[f64]| {
                let near = ends[0].max(0.0) * reach;
                let size = (ends[1] - ends[0].max(0.0)) * reach;
                let breaks = self.wall_breaks(Line::new(eye + direction * near, eye + direction * (near + size)));
                integrate(breaks, self.longest() / size, |fraction| {
                    let range = near + size * fraction;
                    self.piece(altitude.over(&self.site.terrain, eye + direction * range), range * size / area)
                })
            };
            ranges.chunks_exact(2).filter(|ends| ends[1] > ends[0].max(0.0)).flat_map(chord).collect()
        })
    }
}
