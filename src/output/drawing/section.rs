//! A drawing of the vertical plane through a source and a receiver: the terrain, the obstacles and the path.

use geo::{Contains, Line};

use super::plot::Plot;
use super::svg::{INK, Svg};
use crate::engine::diffraction::side_paths::SidePath;
use crate::engine::exact::edges::NearMiss;
use crate::language::{Language, Phrase, figure, say};
use crate::model::stage::stage_name;
use crate::site::Site;
use crate::study::answers::explain::Account;
use crate::study::levels::reading::Reading;

/// The size of one section.
pub const WIDTH: f64 = 900.0;
pub const HEIGHT: f64 = 300.0;
const SAMPLES: u16 = 300;
pub const PATH: &str = "#c2410c";
pub const REFLECTED: &str = "#7e22ce";
pub const BUILDING: &str = r##"fill="#9aa0a6" stroke="#555""##;
pub const BARRIER: &str = r##"stroke="#0b5394" stroke-width="3""##;

/// Draws one section with its top at `top`. A reflected path is drawn unfolded.
pub fn draw(svg: &mut Svg, top: f64, site: &Site, reading: &Reading, account: &Account, language: Language) {
    let plan = Line::new(account.start.at, reading.spot.at);
    let sight = account.path.sight;
    let legs = account.path.legs();
    let ground = |t: f64| {
        let (leg, from, to) = if t < legs[0].2 { legs[0] } else { legs[legs.len() - 1] };
        site.terrain.elevation(leg.start + leg.delta() * ((t - from) / (to - from)))
    };
    // Each crease is sampled too, so that a step is drawn upright.
    let even = (0..=SAMPLES).map(|step| f64::from(step) / f64::from(SAMPLES));
    let creases = |&(leg, from, to): &(Line, f64, f64)| {
        site.terrain.creases().crossings(leg).map(move |t| from + t * (to - from))
    };
    let mut profile: Vec<(f64, f64)> = even.chain(legs.iter().flat_map(creases)).map(|t| (t, ground(t))).collect();
    profile.sort_by(|a, b| a.0.total_cmp(&b.0));
    let walls = walls(site, account, plan);

    let elevations = profile
        .iter()
        .map(|point| point.1)
        .chain(walls.iter().map(|wall| wall.2))
        .chain([sight.start, sight.end])
        .chain(account.path.reflection.as_ref().map(|reflection| reflection.edge.elevation));
    let (low, high) = elevations.fold((f64::MAX, f64::MIN), |(low, high), z| (low.min(z), high.max(z)));
    let run = sight.run.max(1.0);
    let room = (high - low).max(4.0);
    let plot = Plot {
        corner: (64.0, top + 52.0),
        size: (WIDTH - 84.0, HEIGHT - 100.0),
        x: (-0.02 * run, 1.02 * run),
        y: (low - 0.1 * room, low + 1.2 * room),
        is_logarithmic: false,
    };
    let at = |t: f64, elevation: f64| plot.at(t * sight.run, elevation);
    let stretch = figure(plot.size.1 / (plot.y.1 - plot.y.0) / (plot.size.0 / (plot.x.1 - plot.x.0)), 1);
    let x_title = say!("from-the-source", stretch).get(language);
    plot.axes(svg, &x_title, &say!("elevation-m").get(language));

    for of_obstacle in walls.chunk_by(|a, b| a.0 == b.0) {
        let is_a_building = site.obstacles.get(of_obstacle[0].0).body.is_some();
        for pair in of_obstacle.chunks(if is_a_building { 2 } else { 1 }) {
            let (_, near, roof) = pair[0];
            let (_, far, _) = pair[pair.len() - 1];
            let style = if is_a_building { BUILDING } else { BARRIER };
            let foot = plot.y.0 + 0.05 * room;
            svg.path([[at(near, foot), at(near, roof), at(far, roof), at(far, foot)]], style);
        }
    }
    if let Some(reflection) = &account.path.reflection {
        let line = [plot.y.0 + 0.05 * room, reflection.edge.elevation].map(|elevation| at(reflection.t, elevation));
        svg.path([line], &format!(r#"stroke="{REFLECTED}" stroke-width="3""#));
    }
    let surface = || profile.iter().map(|&(t, elevation)| at(t, elevation));
    svg.path([surface().chain([at(1.0, plot.y.0), at(0.0, plot.y.0)])], r##"fill="#e4dcc8""##);
    svg.path([surface()], r##"fill="none" stroke="#7a6a45" stroke-width="1.5""##);
    svg.path([[at(0.0, ground(0.0)), at(1.0, ground(1.0))]], r##"stroke="#7a6a45" stroke-dasharray="2 4""##);
    let source = at(0.0, sight.start);
    let receiver = at(1.0, sight.end);
    svg.path([[source, receiver]], &format!(r#"stroke="{INK}" stroke-dasharray="7 4""#));
    let edges = || account.attenuation.edges().iter().map(|edge| at(edge.t, edge.elevation));
    if edges().next().is_some() {
        let over = [source].into_iter().chain(edges()).chain([receiver]);
        svg.path([over], &format!(r#"fill="none" stroke="{PATH}" stroke-width="2""#));
    }
    for edge in edges().take(1).chain(edges().next_back()) {
        svg.circle(edge, 3.5, &format!(r#"fill="white" stroke="{PATH}" stroke-width="2""#));
    }
    svg.circle(source, 5.0, &format!(r#"fill="{PATH}""#));
    svg.circle(receiver, 5.0, "");

    let title = format!(
        "{} → {}: {}, {} dB ({})",
        account.title().get(language),
        reading.receiver,
        reading.metric.title().get(language),
        reading.precision().text(account.level.0),
        stage_name(&reading.stage).get(language)
    );
    svg.text((plot.corner.0, top + 22.0), 15.0, &title, r#"font-weight="bold""#);
    svg.text((plot.corner.0, top + 42.0), 12.0, &caption(account, language), "");
}

/// The walls that a path crosses: each one's obstacle, its fraction of the path, and its top's elevation. They are
/// sorted by obstacle, and then along the path.
fn walls(site: &Site, account: &Account, plan: Line) -> Vec<(usize, f64, f64)> {
    let crossed = account
        .path
        .edges
        .iter()
        .filter(|edge| edge.miss.is_none())
        .filter_map(|edge| Some((edge.obstacle?, edge.t, edge.elevation)));
    let mut walls: Vec<_> = crossed.collect();
    // If the source or the receiver stands on a roof, the building is drawn from there.
    for (t, end) in [(0.0, plan.start), (1.0, plan.end)] {
        let under = site.obstacles.bodies_in(geo::Rect::new(end, end)).filter(|(_, body)| body.outline.contains(&end));
        walls.extend(under.map(|(index, body)| (index, t, body.roof)));
    }
    walls.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    walls
}

fn caption(account: &Account, language: Language) -> String {
    let screening = account.attenuation.edge().map_or(say!("unscreened").get(language), |edge| {
        let obstacle = account.obstacle.as_deref().map_or(say!("the-terrain"), Phrase::from);
        let delta = edge.path_difference;
        let loss = account.attenuation.losses().screening;
        let is_endless = edge.side_paths.iter().all(|side_path| matches!(side_path, SidePath::Closed));
        match edge.miss {
            Some(NearMiss { path_difference, .. }) => say!(
                "past-a-corner",
                obstacle,
                path_difference = format!("{path_difference:.3}"),
                loss = format!("{loss:.1}")
            )
            .get(language),
            None if is_endless => {
                say!("over-an-edge", obstacle, delta = format!("{delta:.3}"), loss = format!("{loss:.1}")).get(language)
            }
            None => say!("over-and-round", obstacle, delta = format!("{delta:.3}"), loss = format!("{loss:.1}"))
                .get(language),
        }
    });
    let pieces = match account.pieces {
        1 => String::new(),
        count => say!("loudest-piece", count).get(language),
    };
    format!("{screening}{pieces}{}", say!("section-lines").get(language))
}
