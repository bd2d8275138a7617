//! A drawing of one source's paths from above, turned so that the sound goes from left to right.

use geo::{Coord, Rect};

use super::section::{BARRIER, BUILDING, HEIGHT, PATH, REFLECTED, WIDTH};
use super::svg::{INK, Svg, round_step};
use crate::engine::diffraction::side_paths::SidePath;
use crate::language::{Language, figure, say};
use crate::site::Site;
use crate::site::grid::{bounds, grown};
use crate::site::segment::{cross, dot, length, rings};
use crate::study::answers::explain::Share;
use crate::study::answers::path_contributions::PathContribution;
use crate::study::levels::reading::Reading;

/// The most paths that are drawn, and the least share of one.
const MOST_PATHS: usize = 8;
const LEAST_SHARE: f64 = 0.001;
/// The colour of a side path.
const SIDE_PATH: &str = "#15803d";
/// The left and top of the map within the figure, and its width and height.
const CORNER: (f64, f64) = (64.0, 34.0);
const SIZE: (f64, f64) = (WIDTH - 330.0, HEIGHT - 50.0);

/// Draws the plan view with its top at `top`. `paths` are one source's, loudest first.
pub fn draw(svg: &mut Svg, top: f64, site: &Site, reading: &Reading, paths: &[Share], language: Language) {
    let shown = paths.iter().take(MOST_PATHS).filter(|path| path.share >= LEAST_SHARE);
    let lines: Vec<(&Share, Vec<Coord>)> = shown.map(|path| (path, course(path, reading.spot.at))).collect();
    let Some(source) = paths.first().map(|path| path.account.start.at) else { return };
    let to_receiver = reading.spot.at - source;
    let ahead = if length(to_receiver) > 0.01 { to_receiver / length(to_receiver) } else { Coord { x: 1.0, y: 0.0 } };
    let turned = |at: Coord| Coord { x: dot(ahead, at - source), y: -cross(ahead, at - source) };
    let places = lines.iter().flat_map(|(_, line)| line).map(|&at| turned(at));
    let extent = grown(bounds(places).unwrap_or(Rect::new(Coord::zero(), Coord::zero())), 3.0);
    let scale = 0.88 * (SIZE.0 / extent.width()).min(SIZE.1 / extent.height());
    let corner = (CORNER.0, top + CORNER.1);
    let middle = Coord { x: CORNER.0 + SIZE.0 / 2.0, y: top + CORNER.1 + SIZE.1 / 2.0 };
    let place = |at: Coord| middle + (turned(at) - extent.center()) * scale;

    svg.raw(format_args!(r#"<clipPath id="plan-{top}">"#));
    svg.rectangle(corner, SIZE, "");
    svg.raw(format_args!(r#"</clipPath><g clip-path="url(#plan-{top})">"#));
    let around = grown(Rect::new(source, source), length(extent.center()) + SIZE.0.hypot(SIZE.1) / 2.0 / scale);
    obstacles(svg, site, around, &place);
    for (path, line) in lines.iter().rev() {
        svg.path([line.iter().map(|&at| place(at))], &style(path));
        svg.circle(place(line[0]), 4.0, &format!(r#"fill="{PATH}""#));
    }
    svg.circle(place(reading.spot.at), 5.0, "");
    svg.raw("</g>");
    svg.rectangle(corner, SIZE, r##"fill="none" stroke="#999""##);

    let metres = round_step(50.0 / scale);
    let foot = corner.1 + SIZE.1 - 10.0;
    svg.line(
        (corner.0 + 10.0, foot),
        (corner.0 + 10.0 + metres * scale, foot),
        &format!(r#"stroke="{INK}" stroke-width="2""#),
    );
    svg.text((corner.0 + 10.0, foot - 6.0), 11.0, &format!("{} m", figure(metres, 1)), "");
    let rose = Coord { x: corner.0 + SIZE.0 - 26.0, y: corner.1 + 26.0 };
    let north = turned(source + Coord { x: 0.0, y: 1.0 });
    svg.path([[rose - north * 12.0, rose + north * 8.0]], &format!(r#"stroke="{INK}""#));
    svg.text((rose.x + north.x * 16.0, rose.y + north.y * 16.0 + 4.0), 11.0, "N", r#"text-anchor="middle""#);

    let source = &paths[0].account.source;
    let metric = reading.metric.title().get(language);
    let title = say!("paths-in-plan", source, metric).get(language);
    svg.text((corner.0, top + 22.0), 15.0, &title, r#"font-weight="bold""#);
    for (row, (path, _)) in lines.iter().enumerate() {
        let left = corner.0 + SIZE.0 + 12.0;
        let y = corner.1 + 8.0 + 31.0 * row as f64;
        svg.line((left, y), (left + 22.0, y), &style(path));
        svg.text(
            (left + 28.0, y + 3.0),
            11.0,
            &format!("{:.1} %, {} dB", 100.0 * path.share, reading.precision().text(path.level.0)),
            "",
        );
        svg.text((left + 28.0, y + 16.0), 10.0, &path.title().get(language), r##"fill="#555""##);
    }
}

/// The vertices of a path in plan, taken from the source's loudest piece. A reflection is drawn without its side path.
fn course(path: &Share, receiver: Coord) -> Vec<Coord> {
    let account = path.account;
    let edge = path.account.attenuation.edge();
    let side = [PathContribution::Left, PathContribution::Right]
        .iter()
        .position(|&contribution| contribution == path.contribution);
    let side_path =
        edge.zip(side).map(|(edge, side)| edge.steps[side].as_ref().map_or(&edge.side_paths[side], |step| &step.0));
    let between = match (&account.path.reflection, side_path) {
        (Some(reflection), _) => vec![reflection.at],
        (None, Some(SidePath::Round { corners, .. })) => corners.clone(),
        (None, _) => Vec::new(),
    };
    [vec![account.start.at], between, vec![receiver]].concat()
}

fn style(path: &Share) -> String {
    let colour = match path.contribution {
        _ if path.account.reflector.is_some() => REFLECTED,
        PathContribution::Left | PathContribution::Right => SIDE_PATH,
        _ => PATH,
    };
    let dashes = if matches!(path.contribution, PathContribution::Through | PathContribution::Right) {
        r#" stroke-dasharray="6 3""#
    } else {
        ""
    };
    format!(r#"fill="none" stroke="{colour}" stroke-width="{:.1}"{dashes}"#, 0.8 + 2.4 * path.share.sqrt())
}

fn obstacles(svg: &mut Svg, site: &Site, extent: Rect, place: &dyn Fn(Coord) -> Coord) {
    for part in site.obstacles.bodies_in(extent).flat_map(|(_, body)| &body.outline) {
        let rings = rings(part);
        svg.path(rings.map(|ring| ring.coords().map(|&at| place(at))), &format!(r#"{BUILDING} fill-rule="evenodd""#));
    }
    let barriers = site.obstacles.walls_in(extent).filter(|wall| site.obstacles.get(wall.obstacle).body.is_none());
    svg.path(barriers.map(|wall| [wall.line.start, wall.line.end].map(place)), BARRIER);
}
