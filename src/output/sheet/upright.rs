//! The sheet of a section: its levels, the ground, and what stands on it.

use std::collections::BTreeSet;

use geo::{Contains, Coord, LineString, Rect};

use super::bands::Contours;
use super::frame::Frame;
use super::labels::Labels;
use super::layers::Layers;
use super::marks::{self, GROUND, Mark, Pin};
use super::{Sheet, panel};
use crate::language::{Language, figure, position_name, say};
use crate::model::receivers::Section;
use crate::output::drawing::svg::{INK, Svg, round_step, ticks};
use crate::site::grid::Grid;
use crate::site::segment::{cut, distance, foot, length};
use crate::site::{Site, Spot};
use crate::study::answers::cut::{Cut, along, legs};

/// The vertical exaggerations to choose from: by how much heights may be drawn larger than lengths.
const STRETCHES: [f64; 4] = [5.0, 3.0, 2.0, 1.0];
/// Receivers this near to the line are shown on it, m.
const NEAR: f64 = 5.0;
const GROUND_SAMPLES: u32 = 1500;

impl Sheet<'_> {
    pub fn draw_upright(&self, Section { line, height }: &Section, site: &Site, Cut { grid, levels }: Cut) -> Layers {
        let room = Frame::room(self.inputs.presentation.paper);
        let extent = grid.extent();
        let fits = |stretch: &f64| 1.15 * stretch * extent.height() / extent.width() <= room.height() / room.width();
        let stretch = STRETCHES.into_iter().find(fits).unwrap_or(1.0);
        // Elevations are stretched from here on, so that the frame has one scale.
        let grid = Grid { north: grid.north * stretch, cell: Coord { y: grid.cell.y * stretch, ..grid.cell }, ..grid };
        let foot = grid.extent().min() - Coord { x: 0.0, y: 0.08 * grid.extent().height() };
        let frame = Frame::centred(Rect::new(foot, grid.extent().max()), room);
        let at = |distance: f64, elevation: f64| frame.on_paper(Coord { x: distance, y: elevation * stretch });

        let mut svg = Svg::default();
        let mut labels = Labels::new(frame.paper);
        let contours = Contours::trace(self, &frame, levels, grid);
        contours.draw(&mut svg);
        let mut drawn = obstacles(&mut svg, line, site, &at);
        let above = |height: f64, step: u32| {
            let distance = extent.min().x + extent.width() * f64::from(step) / f64::from(GROUND_SAMPLES);
            at(distance, site.terrain.elevation(along(line, distance)) + height)
        };
        // The levels end in steps a little above the section's height, so all above that height is painted white.
        let sky = [Coord { x: frame.paper.max().x, y: frame.paper.min().y }, frame.paper.min()];
        svg.path([(0..=GROUND_SAMPLES).map(|step| above(*height, step)).chain(sky)], r#"fill="white""#);
        let corners = [frame.paper.max(), Coord { x: frame.paper.min().x, y: frame.paper.max().y }];
        svg.path(
            [(0..=GROUND_SAMPLES).map(|step| above(0.0, step)).chain(corners)],
            &format!(r##"fill="#e4dcc8" stroke="{GROUND}" stroke-width="0.3""##),
        );
        let pins: Vec<Pin> = self.pins.iter().filter_map(|pin| on_the_line(pin, line, site, stretch)).collect();
        drawn.extend(marks::receivers(&mut svg, &frame, &pins, &mut labels));
        contours.label(&mut labels);
        svg.append(&labels.text);
        let mut surround = Svg::default();
        axes(&mut surround, &frame, line, stretch, self.inputs.study.language);
        panel::draw(&mut surround, self, &frame, &drawn, contours.has_limit());
        Layers { paper: self.inputs.presentation.paper, frame: frame.paper, map: svg, surround }
    }
}

fn on_the_line(pin: &Pin, line: &LineString, site: &Site, stretch: f64) -> Option<Pin> {
    let (start, leg) = legs(line).find(|(_, leg)| distance(*leg, pin.spot.at) <= NEAR)?;
    let at = Coord {
        x: start + foot(leg, pin.spot.at) * length(leg.delta()),
        y: pin.spot.elevation(&site.terrain) * stretch,
    };
    Some(Pin { spot: Spot { at, ..pin.spot }, ..pin.clone() })
}

/// Draws the barriers and buildings that the line cuts, down into the ground, and gives the marks that it used.
fn obstacles(svg: &mut Svg, line: &LineString, site: &Site, at: &dyn Fn(f64, f64) -> Coord) -> BTreeSet<Mark> {
    let mut drawn = BTreeSet::new();
    for (start, leg) in legs(line) {
        let place = |t: f64| leg.start + leg.delta() * t;
        let size = length(leg.delta());
        let corner = |t: f64, top: f64| {
            [at(start + t * size, site.terrain.elevation(place(t)) - 2.0), at(start + t * size, top)]
        };
        let cuts = site
            .obstacles
            .walls_along(leg)
            .filter(|wall| !wall.is_a_bridge)
            .filter_map(|wall| Some((cut(leg, wall.line)?.t, wall)));
        let mut ends = vec![0.0, 1.0];
        for (t, wall) in cuts.filter(|(t, _)| (0.0..=1.0).contains(t)) {
            if site.obstacles.get(wall.obstacle).body.is_some() {
                ends.push(t);
            } else {
                Mark::Barrier.trace(svg, &[corner(t, wall.elevation(&site.terrain, place(t))).into()]);
                drawn.insert(Mark::Barrier);
            }
        }
        ends.sort_by(f64::total_cmp);
        for (near, far) in ends.windows(2).map(|pair| (pair[0], pair[1])) {
            let middle = place(near.midpoint(far));
            for (_, body) in
                site.obstacles.bodies_in(Rect::new(middle, middle)).filter(|(_, body)| body.outline.contains(&middle))
            {
                let [[a, b], [d, c]] = [near, far].map(|t| corner(t, body.roof));
                Mark::Building.trace(svg, &[vec![a, b, c, d, a]]);
                drawn.insert(Mark::Building);
            }
        }
    }
    drawn
}

fn axes(svg: &mut Svg, frame: &Frame, line: &LineString, stretch: f64, language: Language) {
    let stroke = format!(r#"fill="none" stroke="{INK}" stroke-width="0.25""#);
    let least = frame.paper.min();
    let most = frame.paper.max();
    let (low, high) = (frame.ground.min(), frame.ground.max());
    svg.rectangle(least.x_y(), (frame.paper.width(), frame.paper.height()), &stroke);
    for distance in ticks(low.x, high.x, round_step(15.0 * frame.scale / 1000.0)) {
        let x = frame.on_paper(Coord { x: distance, y: 0.0 }).x;
        svg.line((x, most.y), (x, most.y + 1.0), &stroke);
        svg.text((x, most.y + 3.4), 2.2, &figure(distance, 1), r#"text-anchor="middle""#);
    }
    for elevation in ticks(low.y / stretch, high.y / stretch, round_step(7.0 * frame.scale / 1000.0 / stretch)) {
        let y = frame.on_paper(Coord { x: 0.0, y: elevation * stretch }).y;
        svg.line((least.x, y), (least.x - 1.0, y), &stroke);
        svg.text((least.x - 1.6, y + 0.8), 2.2, &figure(elevation, 1), r#"text-anchor="end""#);
    }
    let [from, to] = [line[0], line[line.0.len() - 1]].map(position_name);
    let caption = say!("upright-axes", from, to, stretch);
    svg.text((least.x, least.y - 1.5), 2.4, &caption.get(language), "");
}
