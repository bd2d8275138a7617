//! The data of the report's map. `templates/report.js` describes its form, and draws it.
//!
//! Levels travel as pictures, which a browser unpacks only when they are shown. Stages that differ by one number of
//! decibels everywhere, as most blasts do, share a picture.

use std::collections::{BTreeMap, HashMap, HashSet};

use ndarray::Array2;
use rayon::prelude::*;
use serde_json::{Value as Json, json};

use crate::digest::Digest;
use crate::error::Result;
use crate::language::{Language, rounded};
use crate::model::inputs::Inputs;
use crate::model::metric::Metric;
use crate::model::receivers::MapLimit;
use crate::model::stage::Stage;
use crate::output::chapter::evaluation::stage_and_period;
use crate::output::drawing::palette::{self, Scale};
use crate::output::drawing::picture::{data_uri, resample};
use crate::output::drawing::svg::Svg;
use crate::output::sheet::frame::Frame;
use crate::output::sheet::{backdrop, marks};
use crate::site::grid::Grid;
use crate::study::answers::verdict::{Standing, severity};
use crate::study::emission::emissions;
use crate::study::levels::batch::map_digest;
use crate::study::levels::judgement::Judgement;

/// The most pixels in all the pictures together, and along the longer side of one.
const MOST_PIXELS: usize = 12_000_000;
const LONGEST_SIDE: usize = 1000;
/// The longer side of the site's drawing, in the millimetres of its symbols.
const DRAWING: f64 = 190.0;
const MOST_RECEIVERS: usize = 20;

/// One map to show.
pub struct View<'a> {
    /// The stage that is shown, or those of an envelope.
    pub stages: Vec<&'a Stage>,
    pub is_an_envelope: bool,
    pub title: String,
    pub metric: Metric,
    pub limit: Option<MapLimit>,
    pub standings: Vec<Standing>,
}

/// The map's data as JSON. `levels` reads the raster of the view of a given number; at most `at_once` are read
/// together.
pub fn data(
    inputs: &Inputs,
    views: &[View],
    scales: &BTreeMap<Metric, Scale>,
    at_once: usize,
    levels: &(dyn Fn(usize) -> Result<Array2<f32>> + Sync),
) -> Result<Json> {
    let study = &inputs.study;
    let language = inputs.study.language;
    let Some(first) = views.first() else { return Ok(Json::Null) };
    let frame = Frame::filling(study.grid.extent(), DRAWING);
    let mut pictured = Vec::new();
    let mut known = HashMap::new();
    let mut stages = Vec::new();
    let mut sites = Sites::default();
    let mut start = 0;
    for of_a_stage in views.chunk_by(|a, b| a.title == b.title) {
        let mut maps = serde_json::Map::new();
        for (number, view) in (start..).zip(of_a_stage) {
            let (shape, level) = shape_and_level(inputs, view);
            let (picture, pictured_level) = *known.entry(shape).or_insert_with(|| {
                pictured.push(number);
                (pictured.len() - 1, level)
            });
            let map = json!({
                "picture": picture,
                "offset": level - pictured_level,
                "limit": view.limit.map(|limit| limit.db),
                "limitTitle": view.limit.map(|limit| limit.caption().get(language)),
                "receivers": receivers(view, &frame, language),
            });
            maps.insert(view.metric.name().into(), map);
        }
        start += of_a_stage.len();
        let id = (!of_a_stage[0].is_an_envelope).then(|| &*of_a_stage[0].stages[0].id);
        let site = sites.numbers(&frame, &of_a_stage[0].stages);
        stages.push(json!({
            "id": id,
            "number": stages.len(),
            "title": of_a_stage[0].title,
            "site": site,
            "maps": maps,
        }));
    }

    let side = ((MOST_PIXELS / pictured.len()) as f64).sqrt().min(LONGEST_SIDE as f64);
    let grid =
        if study.grid.rows.max(study.grid.columns) as f64 <= side { study.grid } else { frame.cells(DRAWING / side) };
    let picture = |&number: &usize| Ok(encoded(&levels(number)?, study.grid, grid));
    let pictures: Vec<String> = pictured
        .chunks(at_once)
        .flat_map(|numbers| numbers.par_iter().map(picture).collect::<Vec<_>>())
        .collect::<Result<_>>()?;
    let metric = |(metric, scale): (&Metric, &Scale)| {
        json!({
            "name": metric.name(),
            "title": study.landscape.propagation.title(*metric).get(language),
            "classes": scale.classes(language),
        })
    };

    Ok(json!({
        "extent": study.grid.sides(),
        "size": [frame.paper.width(), frame.paper.height()],
        "cell": grid.cell.x,
        "opacity": palette::OPACITY,
        "limitColour": palette::LIMIT,
        "backdrop": backdrop(inputs, first.stages[0], |fineness| frame.cells(0.25 / fineness))?,
        "metrics": scales.iter().map(metric).collect::<Vec<_>>(),
        "stages": stages,
        "sites": sites.drawings,
        "pictures": pictures,
    }))
}

/// A fingerprint of a map's pattern, whatever its overall level; and that level.
fn shape_and_level(inputs: &Inputs, view: &View) -> (Digest, f64) {
    let [stage] = view.stages[..] else { return (Digest::of(&(view.metric, &view.title)), 0.0) };
    let mut of_metric = emissions(&inputs.study, stage);
    of_metric.retain(|emission| emission.metric == view.metric);
    let level = of_metric[0].level();
    for emission in &mut of_metric {
        emission.terms[0].db = ((emission.level() - level) * 1000.0).round() / 1000.0;
        emission.terms.truncate(1);
    }
    (map_digest(&inputs.study, stage, &of_metric, view.metric), level.0)
}

/// Encodes levels as a picture: tenths of a decibel above -100 dB, in the red and green bytes; 0 for no data.
fn encoded(levels: &Array2<f32>, from: Grid, to: Grid) -> String {
    let bytes = |&level: &f32| {
        let [high, low] = (((level + 100.0) * 10.0).round() as u16).to_be_bytes();
        [high, low, 0]
    };
    data_uri(&if from == to { levels.map(bytes) } else { resample(levels, from, to).map(bytes) })
}

/// The most exposed receivers of a view, in the order of its readings.
fn receivers(view: &View, frame: &Frame, language: Language) -> Vec<Json> {
    let mut ranked: Vec<(usize, &Standing)> = view.standings.iter().enumerate().collect();
    ranked.sort_by(|a, b| severity(&b.1.worst).total_cmp(&severity(&a.1.worst)));
    ranked.truncate(MOST_RECEIVERS);
    ranked.sort_by_key(|(order, _)| *order);
    let receiver = |(_, Standing { loudest, worst }): (usize, &Standing)| {
        let at = frame.on_paper(loudest.spot.at);
        let precision = worst.precision();
        let sources = worst.contributions.iter().take(3);
        let sources = Vec::from_iter(sources.map(|(source, level)| format!("{source} {}", precision.text(level.0))));
        let [x, y] = [at.x, at.y].map(|number| rounded(number, 2));
        let judgement = worst.judgement();
        json!({
            "id": &*worst.receiver,
            "x": x,
            "y": y,
            "level": precision.text(loudest.level.0),
            "judged": judgement.map(Judgement::shown),
            "limit": worst.limit_db(),
            "margin": judgement.map(Judgement::shown_margin),
            "when": stage_and_period(worst).get(language),
            "isOver": worst.exceeds(),
            "sources": sources.join(", "),
        })
    };
    ranked.into_iter().map(receiver).collect()
}

/// The distinct drawings of structures and of sources.
#[derive(Default)]
struct Sites {
    drawings: Vec<String>,
    known: HashMap<Digest, usize>,
}

impl Sites {
    /// The numbers of the drawings that make up some stages' site.
    fn numbers(&mut self, frame: &Frame, stages: &[&Stage]) -> [usize; 2] {
        let mut seen = HashSet::new();
        let mut structures: Vec<Digest> = stages.iter().map(|stage| stage.structures_digest()).collect();
        structures.retain(|digest| seen.insert(*digest));
        let mut sources = Svg::default();
        marks::sources(&mut sources, frame, stages, &marks::sources_of(frame, stages, None));
        let draw_structures = || {
            let mut svg = Svg::default();
            marks::structures(&mut svg, frame, stages);
            svg
        };
        [self.number(Digest::of(&structures), draw_structures), self.number(Digest::of(&sources), || sources)]
    }

    fn number(&mut self, digest: Digest, draw: impl FnOnce() -> Svg) -> usize {
        *self.known.entry(digest).or_insert_with(|| {
            self.drawings.push(draw().into_markup());
            self.drawings.len() - 1
        })
    }
}
