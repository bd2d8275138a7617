//! A table of measured levels, of blasts or of works noise. [`stages`] finds the stage of a row that names none.

mod stages;

use geo::Coord;

use super::Draft;
use super::files::LocalFile;
use super::layer::{self, Feature, Request, Source, columns};
use super::scenario::syntax::check::{choice, metric};
use super::scenario::syntax::key::{Key, Kind};
use super::scenario::syntax::{date, period};
use super::scenario::vocabulary::{any_receiver, blast, receiver, tunnel};
use super::table::headings;
use super::text::fold;
use super::text::value::Value;
use crate::acoustics::level::Level;
use crate::error::{Result, nearest};
use crate::language::say;
use crate::model::items::{Blast, Item, Items, LowFrequencyModel, Tunnel};
use crate::model::measurement::{Case, Measurement, Round};
use crate::model::metric::Metric;
use crate::model::period::{DAY, Hours, NIGHT, ROUND_THE_CLOCK};
use crate::model::receivers::NamedReceiver;
use crate::model::stage::Stage;
use crate::site::Spot;
use crate::site::segment::heading;
use stages::{Candidate, Clues};

const COLUMNS: [&str; 15] = [
    "metric",
    "level_db",
    "charge_kg",
    "face_distance",
    "receiver",
    "distance",
    "height",
    "blast",
    "stage",
    "cut_charge_kg",
    "stoping_charge_kg",
    "measured_on",
    "time",
    "period",
    "background_db",
];
const METRICS: [Metric; 6] =
    [Metric::BlastLae, Metric::BlastLamax, Metric::BlastLg, Metric::BlastLf, Metric::Laeq, Metric::La5];
/// Height of a microphone that the table gives none for, m.
const USUAL_HEIGHT: f64 = 1.2;

/// One row of the table.
struct Row<'a> {
    feature: &'a Feature,
    cells: Vec<(&'a str, Value)>,
}

pub fn read(file: &LocalFile, draft: &mut Draft) -> Result<Vec<Measurement>> {
    let request = Request::plain(COLUMNS.into(), &draft.crs);
    let mut layer =
        layer::rows::read(file, None, &request, &|heading| measured_in(heading).is_some(), &mut draft.files)?;
    layer.project(&draft.crs, &mut draft.files)?;
    let mut used = Vec::new();
    for name in COLUMNS {
        used.extend(request.column(&layer.columns, name, &layer.place)?.map(|column| (name, column)));
    }
    let sources: Vec<Source> = used.iter().map(|&(name, column)| layer.source(name, column)).collect();
    // A table may have a column for each metric, in place of `metric` and `level_db`.
    let wide = layer.columns.iter().enumerate().filter(|_| used.iter().all(|(name, _)| *name != "metric"));
    let wide: Vec<(Metric, Source)> =
        wide.filter_map(|(column, heading)| Some((measured_in(heading)?, layer.source("level_db", column)))).collect();
    used.extend(wide.iter().flat_map(|(_, source)| [("metric", source.column), ("level_db", source.column)]));
    let default = |key: &str| (key == "height").then(|| USUAL_HEIGHT.to_string());
    columns::warn_about_unused(&layer, &used, &COLUMNS, &default, &mut draft.files);

    let mut measurements = Vec::new();
    let mut undated = None;
    let mut above: Option<Clues> = None;
    for feature in &layer.features {
        let cells = sources.iter().map(|source| Ok(source.value(feature)?.map(|value| (source.name, value))));
        let row = Row { feature, cells: cells.filter_map(Result::transpose).collect::<Result<_>>()? };
        undated = undated.or(row.unreadable_time());
        let mut clues = row.clues()?;
        // The second place that heard a round often leaves its date and time blank.
        let is_blank = ["measured_on", "time"].iter().all(|name| row.get(name).is_none());
        let is_of_one_round =
            |above: &Clues| above.face_distance.is_some() && above.face_distance == clues.face_distance;
        if let Some(above) = above.take().filter(|above| is_blank && is_of_one_round(above)) {
            clues = Clues { day: above.day, hour: above.hour, ..clues };
        }
        if wide.is_empty() {
            let metric = choice("metric", &row.needed("metric")?, &METRICS, Metric::name)?;
            measurements.push(row.measurement(draft, &clues, metric, &row.needed("level_db")?)?);
        }
        for (metric, source) in &wide {
            if let Some(level) = source.value(feature)? {
                measurements.push(row.measurement(draft, &clues, *metric, &level)?);
            }
        }
        above = Some(clues);
    }
    if let Some(value) = undated.filter(|_| draft.stages.len() > 1) {
        draft.files.warn_first(say!("time-unread", place = value.place));
    }
    Ok(measurements)
}

/// The metric that a heading names.
fn measured_in(heading: &str) -> Option<Metric> {
    metric(&headings::bare(heading)).filter(|metric| METRICS.contains(metric))
}

impl Row<'_> {
    fn get(&self, name: &str) -> Option<Value> {
        self.cells.iter().find(|(known, _)| *known == name).map(|(_, value)| value.clone())
    }

    fn needed(&self, name: &str) -> Result<Value> {
        self.get(name).ok_or_else(|| self.feature.place.refuse(say!("row-lacks", name)))
    }

    /// A number, checked like the scenario's key of the same name.
    fn number(&self, key: Key<f64>) -> Result<Option<f64>> {
        self.get(key.name).map(|value| key.kind.check(key.name, &value)?.number(key.name)).transpose()
    }

    fn named<'a, T>(&self, name: &str, items: &'a Items<T>) -> Result<Option<&'a Item<T>>> {
        let Some(value) = self.get(name) else { return Ok(None) };
        let id = value.text(name)?;
        let unknown =
            || value.place.error(say!("no-such-item", name, id), nearest(&id, items.iter().map(|item| &*item.id)));
        items.find(&id).map(Some).ok_or_else(unknown)
    }

    fn text(&self, name: &str) -> Option<String> {
        self.get(name)?.data.to_text()
    }

    /// The first date or time that is given but cannot be read.
    fn unreadable_time(&self) -> Option<Value> {
        let day = self.get("measured_on").filter(|value| date::day(value).is_none());
        day.or(self.get("time").filter(|_| self.text("time").and_then(|text| period::time_of_day(&text)).is_none()))
    }

    fn clues(&self) -> Result<Clues> {
        let (day, hour) = self.get("measured_on").and_then(|value| date::day_and_hour(&value)).unzip();
        Ok(Clues {
            day,
            hour: self.text("time").and_then(|text| period::time_of_day(&text)).or(hour.flatten()),
            period: self.text("period").and_then(|text| period::of_limit(&text)).map(|(name, _)| name),
            face_distance: self.number(tunnel::FACE_DISTANCE)?,
        })
    }

    /// The indices of the stages in which the row may have been measured; there is at least one.
    fn stages<'s>(&self, stages: &'s [Stage], metric: Metric, clues: &Clues) -> Result<Vec<usize>> {
        if let Some(value) = self.get("stage") {
            let id = value.text("stage")?;
            let ids = || stages.iter().map(|stage| &*stage.id);
            let unknown = || value.place.error(say!("no-such-stage", id), nearest(&id, ids()));
            return Ok(vec![ids().position(|known| known == id).ok_or_else(unknown)?]);
        }
        let tunnel_in = |stage: &'s Stage| match metric.is_blast() {
            true => stage.tunnels.find(&self.blast(stage, stages).ok()?.tunnel),
            false => stage.tunnels.iter().next(),
        };
        let fires = |stage: &Stage| self.own_blast(stage).is_ok();
        let is_of_the_day = |stage: &Stage| clues.day.is_some_and(|day| stage.dates.hold(day));
        // A trial round may be fired on a day for which no blasting is planned.
        let is_a_trial = !stages.iter().any(|stage| is_of_the_day(stage) && fires(stage));
        let is_possible = |stage: &'s Stage| {
            !metric.is_blast() || (tunnel_in(stage).is_some() && (fires(stage) || (is_a_trial && is_of_the_day(stage))))
        };
        let possible = stages.iter().enumerate().filter(|(_, stage)| is_possible(stage));
        let candidates: Vec<Candidate> =
            possible.map(|(index, stage)| (index, tunnel_in(stage).map(|tunnel| tunnel.face_distance))).collect();
        // If no stage fires the row's blast, the first that fires any will say what is wrong with it.
        let first = stages.iter().position(|stage| !stage.blasts.is_empty()).unwrap_or(0);
        Ok(if candidates.is_empty() { vec![first] } else { clues.narrow(stages, candidates) })
    }

    fn measurement(&self, draft: &Draft, clues: &Clues, metric: Metric, level: &Value) -> Result<Measurement> {
        let mut cases = Vec::new();
        for index in self.stages(&draft.stages, metric, clues)? {
            let stage = &draft.stages[index];
            let round = metric.is_blast().then(|| self.round(stage, &draft.stages, metric)).transpose()?;
            let tunnel =
                round.as_ref().map(|round| &round.tunnel).or(stage.tunnels.iter().next().map(|item| &item.value));
            cases.push(Case { stage: index, spot: self.spot(stage, tunnel)?, round });
        }
        let stage = &draft.stages[cases[0].stage];
        let receiver = self.receiver(stage).ok().flatten();
        let is_at_rest = !metric.is_blast() && !clues.may_be_at_work(stage);
        Ok(Measurement {
            place: self.feature.place.clone(),
            when: (clues.day, clues.hour),
            is_off_schedule: self.get("stage").is_none() && (clues.is_outside(&draft.stages) || is_at_rest),
            metric,
            level: Level(Kind::Number(0.0, 200.0).check("level_db", level)?.number("level_db")?),
            background_db: if metric.is_blast() { None } else { self.background(stage, receiver, clues)? },
            receiver: receiver.map(|receiver| receiver.id.clone()),
            cases,
        })
    }

    /// The row's own background, or else its receiver's existing level in the period of the measurement.
    fn background(&self, stage: &Stage, receiver: Option<&Item<NamedReceiver>>, clues: &Clues) -> Result<Option<f64>> {
        let key = any_receiver::BACKGROUND_DB;
        if let Some(value) = self.get(key.name) {
            return Ok(Some(key.kind.check(key.name, &value)?.number(key.name)?));
        }
        let is_in = |hour: f64, period: &str| Hours::usual(period).is_some_and(|hours| hours.hold(hour));
        let by_hour = clues.hour.map(|hour| if is_in(hour, DAY) { DAY } else { NIGHT });
        let of_the_stage =
            stage.period.as_deref().filter(|&period| period != ROUND_THE_CLOCK && clues.may_be_at_work(stage));
        let period = clues.period.as_deref().or(of_the_stage).or(by_hour);
        Ok(receiver.and_then(|receiver| receiver.background.during(period)))
    }

    /// The blast that the row names, or else the stage's only one.
    fn own_blast<'a>(&self, stage: &'a Stage) -> Result<&'a Item<Blast>> {
        let only = stage.blasts.iter().next().filter(|_| stage.blasts.iter().count() == 1);
        self.named("blast", &stage.blasts)?.or(only).ok_or_else(|| self.feature.place.refuse(say!("which-blast")))
    }

    /// The row's blast as the stage has it or, if that fires none, as the first stage that does.
    fn blast<'a>(&self, stage: &'a Stage, all: &'a [Stage]) -> Result<&'a Item<Blast>> {
        let mut others = all.iter().filter(|_| stage.blasts.is_empty());
        self.own_blast(stage).or_else(|error| others.find_map(|other| self.own_blast(other).ok()).ok_or(error))
    }

    /// The receiver that the row names, by its id or by a label that no other has.
    fn receiver<'a>(&self, stage: &'a Stage) -> Result<Option<&'a Item<NamedReceiver>>> {
        let (Some(value), Some(name)) = (self.get("receiver"), self.text("receiver")) else { return Ok(None) };
        self.named("receiver", &stage.receivers).or_else(|unknown| {
            let plain = |text: &str| fold(text).replace(' ', "");
            let has_the_label = |item: &&Item<NamedReceiver>| item.label.as_deref().map(plain) == Some(plain(&name));
            match Vec::from_iter(stage.receivers.iter().filter(has_the_label))[..] {
                [only] => Ok(Some(only)),
                _ if stage.boundaries.find(&name).is_some() => Err(value.place.refuse(say!("where-on-it", name))),
                _ => Err(unknown),
            }
        })
    }

    fn round(&self, stage: &Stage, all: &[Stage], metric: Metric) -> Result<Round> {
        let blast = self.blast(stage, all)?;
        let tunnel = stage.tunnels.find(&blast.tunnel).ok_or_else(|| self.feature.place.refuse(say!("which-blast")))?;
        let lf_model = match blast.lf_model {
            LowFrequencyModel::Koide { cut_kg, stoping_kg } => {
                // A row that gives its own cut and no stoping is a cut fired alone.
                let cut = self.number(blast::CUT_CHARGE_KG)?;
                let stoping = self.number(blast::STOPING_CHARGE_KG)?;
                let stoping_kg = if cut.is_some() { stoping } else { stoping.or(stoping_kg) };
                LowFrequencyModel::Koide {
                    cut_kg: cut.unwrap_or(cut_kg),
                    stoping_kg: stoping_kg.filter(|&kg| kg > 0.0),
                }
            }
            other => other,
        };
        // Unless the row names a stage to take them from, the charge and the face must be given wherever the model uses them.
        if self.get("stage").is_none() && (metric != Metric::BlastLf || lf_model == LowFrequencyModel::Funatsu) {
            self.needed("charge_kg")?;
        }
        if self.get("stage").is_none() && metric != Metric::BlastLf {
            self.needed("face_distance")?;
        }
        let charge_kg = self.number(blast::CHARGE_KG)?.unwrap_or(blast.charge_kg);
        Ok(Round {
            id: blast.id.clone(),
            blast: Blast { charge_kg, lf_model, ..blast.value.clone() },
            tunnel: tunnel.at(self.number(tunnel::FACE_DISTANCE)?.unwrap_or(tunnel.face_distance)),
        })
    }

    /// The microphone's spot: from coordinates, or else a receiver's id, or else a distance straight ahead of the
    /// portal.
    fn spot(&self, stage: &Stage, tunnel: Option<&Tunnel>) -> Result<Spot> {
        let usual = |at: Coord| Spot { at, height: USUAL_HEIGHT };
        let coordinates = self.feature.figure.points.first();
        let spot = match (coordinates, self.receiver(stage), self.get("distance").zip(tunnel)) {
            (Some(&(at, _)), ..) => usual(at),
            (_, Ok(Some(receiver)), _) => receiver.spot,
            (_, _, Some((distance, tunnel))) => {
                let distance = Kind::Number(1.0, 1e5).check("distance", &distance)?.number("distance")?;
                usual(tunnel.portal + heading(tunnel.azimuth) * distance)
            }
            (_, Err(unknown), _) => return Err(unknown),
            _ => {
                return Err(self.feature.place.refuse(say!("where-measured")));
            }
        };
        Ok(Spot { height: self.number(receiver::HEIGHT)?.unwrap_or(spot.height), ..spot })
    }
}
