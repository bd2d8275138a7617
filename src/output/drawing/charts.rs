//! Charts against the face distance: levels, the blasting plan, and the residuals of a calibration.

use std::collections::BTreeSet;

use super::plot::Plot;
use super::svg::Svg;
use crate::acoustics::utsugi::CHARGES;
use crate::language::{Language, Phrase, period_name, say};
use crate::model::items::{Position, Tunnel};
use crate::model::metric::Metric;
use crate::model::stage::Stage;
use crate::study::answers::calibration::fit::Fit;
use crate::study::answers::plan::Schedule;
use crate::study::answers::plan::planner::Step;
use crate::study::answers::verdict;
use crate::study::emission::blast;
use crate::study::levels::reading::Reading;

const SIZE: (f64, f64) = (900.0, 330.0);
/// Okabe and Ito's colours, which colour-blind people tell apart; each with its own dashes, for print in grey.
const PENS: [(&str, &str); 6] = [
    ("#0072b2", "none"),
    ("#d55e00", "8 3"),
    ("#009e73", "2 3"),
    ("#cc79a7", "10 3 2 3"),
    ("#e69f00", "5 5"),
    ("#000000", "14 4"),
];

struct Series {
    name: String,
    points: Vec<(f64, f64)>,
    has_markers: bool,
    has_line: bool,
}

struct Chart {
    title: Phrase,
    x_title: Phrase,
    y_title: Phrase,
    series: Vec<Series>,
    /// Horizontal lines, each with its y and its label.
    rules: Vec<(f64, String)>,
    /// A shaded span of y, with its label.
    shaded: Option<(f64, f64, Phrase)>,
    is_logarithmic: bool,
}

/// The tunnel of a reading's loudest source, or else the stage's first.
fn tunnel<'a>(stage: &'a Stage, reading: &Reading) -> Option<&'a Tunnel> {
    let source = &reading.contributions.first()?.0;
    let inside = stage.units.find(source).and_then(|unit| match &unit.position {
        Position::Inside { tunnel, .. } => Some(tunnel),
        Position::Outside(_) => None,
    });
    let named = stage.blasts.find(source).map(|blast| &blast.tunnel).or(inside).and_then(|id| stage.tunnels.find(id));
    named.or(stage.tunnels.iter().next()).map(|tunnel| &tunnel.value)
}

/// Charts one metric at the most exposed receivers: stage by stage if the face moves, and else as the model predicts it
/// for the one round at other face distances. None if there is nothing to draw.
pub fn levels(stages: &[&Stage], readings: &[Reading], metric: Metric, language: Language) -> Option<String> {
    let stage_of = |reading: &Reading| stages.iter().copied().find(|stage| stage.id == reading.stage);
    let mut chosen: Vec<&Reading> =
        verdict::worst(readings).into_iter().filter(|reading| reading.metric == metric).collect();
    chosen.sort_by(|a, b| verdict::severity(b).total_cmp(&verdict::severity(a)));
    let are_limited = chosen.first()?.limit_db().is_some();
    chosen.retain(|reading| reading.limit_db().is_some() == are_limited);
    let periods: BTreeSet<Option<&str>> = stages.iter().map(|stage| stage.period.as_deref()).collect();
    chosen.truncate((PENS.len() / periods.len()).max(1));
    let at_receiver = |worst: &Reading| {
        readings.iter().filter(|r| r.metric == metric && r.receiver == worst.receiver).collect::<Vec<_>>()
    };
    // A limit's line is crossed by the figure that it judges, which may be a total.
    let figure = |reading: &Reading| reading.judgement().map_or(reading.level.0, |judgement| judgement.judged_db);
    let point = |reading: &Reading| Some((tunnel(stage_of(reading)?, reading)?.face_distance, figure(reading)));
    let faces: BTreeSet<u64> =
        at_receiver(chosen[0]).into_iter().filter_map(point).map(|(face, _)| face.to_bits()).collect();

    let predicted = |reading: &Reading| {
        let stage = stage_of(reading)?;
        let round = stage.blasts.find(&reading.contributions.first()?.0)?;
        let tunnel = tunnel(stage, reading)?;
        let level = |face: f64| {
            Some(blast::emissions(&round.id, round, &tunnel.at(face), 0).iter().find(|e| e.metric == metric)?.level())
        };
        let faces = (0..=60).map(|step| 10.0 + f64::from(step) / 60.0 * (2.0 * tunnel.face_distance).max(200.0));
        faces
            .map(|face| Some((face, reading.level.0 + (level(face)? - level(tunnel.face_distance)?))))
            .collect::<Option<Vec<_>>>()
    };
    let predicted = |worst: &&Reading| {
        Some(Series { name: worst.receiver.to_string(), points: predicted(worst)?, has_markers: false, has_line: true })
    };
    let by_stage = |worst: &Reading, period: Option<&str>| {
        let in_the_period = at_receiver(worst)
            .into_iter()
            .filter(|r| stage_of(r).is_some_and(|stage| stage.period.as_deref() == period));
        let name = period.map_or(worst.receiver.to_string(), |_| {
            format!("{} ({})", worst.receiver, period_name(period).get(language))
        });
        let points: Vec<_> = in_the_period.filter_map(point).collect();
        if points.is_empty() { None } else { Some(Series { name, points, has_markers: true, has_line: true }) }
    };
    let series = match faces.len() {
        0 | 1 => chosen.iter().map(predicted).collect::<Option<_>>()?,
        _ => chosen.iter().flat_map(|worst| periods.iter().filter_map(|period| by_stage(worst, *period))).collect(),
    };
    let mut rules = Vec::new();
    for reading in chosen.iter().flat_map(|worst| at_receiver(worst)) {
        let Some(limit_db) = reading.limit_db().filter(|limit_db| rules.iter().all(|(known, _)| known != limit_db))
        else {
            continue;
        };
        let limit = reading.judge.limits.iter().find(|limit| limit.level_db == limit_db)?;
        let text = limit.on_a_map().title();
        let mut remarks = vec![period_name(limit.period.as_deref())];
        if limit.with_background {
            remarks.push(say!("on-the-total"));
        }
        let remark = Phrase::from_iter(remarks);
        rules.push((limit_db, say!("remarked", text, remark).get(language)));
    }
    let title = format!(
        "{}: {}",
        metric.title().get(language),
        if faces.len() > 1 { say!("by-stage").get(language) } else { say!("at-other-faces").get(language) }
    );

    Chart {
        title: title.into(),
        x_title: say!("face-distance-m"),
        y_title: if are_limited { say!("judged-db") } else { say!("level-db") },
        series,
        rules,
        shaded: None,
        is_logarithmic: false,
    }
    .draw(language)
}

/// Charts the plans of one blast, one line for each period.
pub fn plan(schedules: &[Schedule], confidence: Phrase, language: Language) -> Option<String> {
    let point =
        |step: &Step| Some((step.face_distance, step.allowance.as_ref().filter(|a| a.charge_kg > 0.0)?.supported_kg));
    let series = |of_period: &[Schedule]| {
        let points: Vec<_> = of_period.iter().flat_map(|schedule| &schedule.steps).filter_map(point).collect();
        Series {
            name: period_name(of_period[0].period.as_deref()).get(language),
            has_markers: points.len() < 4,
            has_line: true,
            points,
        }
    };
    let chart = Chart {
        title: say!("remarked", text = say!("plan-chart", blast = schedules.first()?.blast), remark = confidence),
        x_title: say!("face-distance-m"),
        y_title: say!("charge-kg"),
        series: schedules
            .chunk_by(|a, b| a.period == b.period)
            .map(series)
            .filter(|series| !series.points.is_empty())
            .collect(),
        rules: Vec::new(),
        shaded: Some((CHARGES.least, CHARGES.most, say!("measured-range"))),
        is_logarithmic: true,
    };
    chart.draw(language)
}

/// Charts the residuals (measured less predicted) against the face distance, with the fitted offset.
pub fn residuals(fit: &Fit, language: Language) -> Option<String> {
    let points = fit.shots.iter().map(|shot| (shot.face_distance, shot.residual_with(0.0))).collect();
    let offset = say!("fitted-offset", db = format!("{:+.2}", fit.offset));
    let chart = Chart {
        title: say!("named", name = fit.blast, text = fit.metric.title()),
        x_title: say!("face-distance-m"),
        y_title: say!("residual-db"),
        series: vec![Series {
            name: say!("shots", count = fit.shots.len()).get(language),
            points,
            has_markers: true,
            has_line: false,
        }],
        rules: vec![(0.0, String::new()), (fit.offset, offset.get(language))],
        shaded: fit.half_interval.map(|half| (fit.offset - half, fit.offset + half, say!("interval"))),
        is_logarithmic: false,
    };
    chart.draw(language)
}

impl Chart {
    fn draw(&self, language: Language) -> Option<String> {
        let points = || self.series.iter().flat_map(|series| &series.points);
        let farthest = points().map(|point| point.0).reduce(f64::max)?;
        let heights = points()
            .map(|point| point.1)
            .chain(self.rules.iter().map(|rule| rule.0))
            .chain(self.shaded.iter().flat_map(|span| [span.0, span.1]));
        let (low, high) = heights.fold((f64::MAX, f64::MIN), |(low, high), y| (low.min(y), high.max(y)));
        let y = if self.is_logarithmic { (low / 1.5, high * 1.5) } else { (low - 3.0, high + 4.0) };
        let plot = Plot {
            corner: (64.0, 34.0),
            size: (SIZE.0 - 230.0, SIZE.1 - 80.0),
            x: (0.0, farthest * 1.03),
            y,
            is_logarithmic: self.is_logarithmic,
        };
        let mut svg = Svg::default();
        let right = plot.corner.0 + plot.size.0;
        svg.text((plot.corner.0, 20.0), 15.0, &self.title.get(language), r#"font-weight="bold""#);
        let key = |svg: &mut Svg, row: usize, name: &str| {
            svg.text((right + 50.0, 48.0 + 22.0 * row as f64), 12.0, &name.chars().take(16).collect::<String>(), "")
        };
        if let Some(&(least, most, ref name)) = self.shaded.as_ref() {
            let top = plot.at(0.0, most);
            let bottom = plot.at(0.0, least);
            let fill = r##"fill="#eef3e6""##;
            svg.rectangle(top.x_y(), (plot.size.0, bottom.y - top.y), fill);
            svg.rectangle((right + 14.0, 37.0 + 22.0 * self.series.len() as f64), (30.0, 14.0), fill);
            key(&mut svg, self.series.len(), &name.get(language));
        }
        plot.axes(&mut svg, &self.x_title.get(language), &self.y_title.get(language));
        for (y, label) in &self.rules {
            let start = plot.at(0.0, *y);
            let pen = if label.is_empty() {
                r##"stroke="#999" stroke-dasharray="2 3""##
            } else {
                r##"stroke="#444" stroke-width="1.5""##
            };
            svg.line(start.x_y(), (right, start.y), pen);
            // The label goes on the side away from zero.
            svg.text(
                (right - 6.0, start.y + if *y < 0.0 { 15.0 } else { -5.0 }),
                12.0,
                label,
                r#"text-anchor="end" font-weight="bold""#,
            );
        }
        for (row, (series, (colour, dashes))) in self.series.iter().zip(PENS.into_iter().cycle()).enumerate() {
            let pen = format!(r#"fill="none" stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}""#);
            let points = || series.points.iter().map(|&(x, y)| plot.at(x, y));
            if series.has_line {
                svg.path([points()], &pen);
            }
            if series.has_markers {
                for at in points() {
                    svg.circle(at, 3.0, &format!(r#"fill="{colour}""#));
                }
            }
            let y = 44.0 + 22.0 * row as f64;
            if series.has_line {
                svg.line((right + 14.0, y), (right + 44.0, y), &pen);
            } else {
                svg.circle((right + 29.0, y).into(), 3.0, &format!(r#"fill="{colour}""#));
            }
            key(&mut svg, row, &series.name);
        }
        Some(svg.finish(SIZE, ""))
    }
}
