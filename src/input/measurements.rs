//! A table of measured blasts, for calibration.

use geo::Coord;

use super::Draft;
use super::files::LocalFile;
use super::layer::{self, Feature, Request, Source, columns};
use super::scenario::syntax::check::{choice, metric};
use super::scenario::syntax::key::{Key, Kind};
use super::scenario::vocabulary::{blast, receiver, tunnel};
use super::table::headings;
use super::text::value::Value;
use crate::acoustics::level::Level;
use crate::error::{Result, nearest};
use crate::language::{say, some_of};
use crate::model::items::{Blast, Item, Items, LowFrequencyModel, Measurement};
use crate::model::metric::Metric;
use crate::model::stage::Stage;
use crate::site::Spot;
use crate::site::segment::heading;

const COLUMNS: [&str; 11] = [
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
];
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
    for feature in &layer.features {
        let cells = sources.iter().map(|source| Ok(source.value(feature)?.map(|value| (source.name, value))));
        let row = Row { feature, cells: cells.filter_map(Result::transpose).collect::<Result<_>>()? };
        if wide.is_empty() {
            let metric = choice("metric", &row.needed("metric")?, &Metric::OF_BLASTS, Metric::name)?;
            measurements.push(row.measurement(draft, metric, &row.needed("level_db")?)?);
        }
        for (metric, source) in &wide {
            if let Some(level) = source.value(feature)? {
                measurements.push(row.measurement(draft, *metric, &level)?);
            }
        }
    }
    warn_without_a_stage(&measurements, draft);
    Ok(measurements)
}

/// The metric of a blast that a heading names.
fn measured_in(heading: &str) -> Option<Metric> {
    metric(&headings::bare(heading)).filter(|metric| metric.is_blast())
}

/// Warns if a row names no stage while some stages have other doors or structures than the scenario as written, which
/// is what such a row is taken to have measured.
fn warn_without_a_stage(measurements: &[Measurement], draft: &mut Draft) {
    let set_up = |stage: &Stage| {
        let doors = stage.tunnels.iter().map(|tunnel| tunnel.door.map(|door| [door.loss_db, door.loss_lf_db]));
        (doors.collect::<Vec<_>>(), stage.structures_digest())
    };
    let other = some_of(&Vec::from_iter(
        draft.stages.iter().filter(|stage| set_up(stage) != set_up(&draft.base)).map(|stage| &stage.id),
    ));
    let Some(first) = measurements.iter().find(|measurement| measurement.stage.is_none() && !other.is_empty()) else {
        return;
    };
    let place = &first.place;
    let door = first.tunnel.door.map_or(say!("no-door"), |door| {
        let loss = door.loss_db;
        say!("door-of", loss)
    });

    draft.files.warn_first(say!("measured-without-stage", place, door, other));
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

    fn stage<'a>(&self, draft: &'a Draft) -> Result<(Option<usize>, &'a Stage)> {
        let Some(value) = self.get("stage") else { return Ok((None, &draft.base)) };
        let id = value.text("stage")?;
        let ids = || draft.stages.iter().map(|stage| &*stage.id);
        let number = ids()
            .position(|known| known == id)
            .ok_or_else(|| value.place.error(say!("no-such-stage", id), nearest(&id, ids())))?;
        Ok((Some(number), &draft.stages[number]))
    }

    fn measurement(&self, draft: &Draft, metric: Metric, level: &Value) -> Result<Measurement> {
        let place = &self.feature.place;
        let (number, stage) = self.stage(draft)?;
        let only = stage.blasts.iter().next().filter(|_| stage.blasts.iter().count() == 1);
        let unclear = || place.refuse(say!("which-blast"));
        let blast = self.named("blast", &stage.blasts)?.or(only).ok_or_else(unclear)?;
        let tunnel = stage.tunnels.find(&blast.tunnel).ok_or_else(unclear)?;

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
        // Without a stage to take them from, the charge and the face must be given wherever the model uses them.
        if number.is_none() && (metric != Metric::BlastLf || lf_model == LowFrequencyModel::Funatsu) {
            self.needed("charge_kg")?;
        }
        if number.is_none() && metric != Metric::BlastLf {
            self.needed("face_distance")?;
        }
        let charge_kg = self.number(blast::CHARGE_KG)?.unwrap_or(blast.charge_kg);
        Ok(Measurement {
            place: place.clone(),
            stage: number,
            blast: (blast.id.clone(), Blast { charge_kg, lf_model, ..blast.value.clone() }),
            tunnel: tunnel.at(self.number(tunnel::FACE_DISTANCE)?.unwrap_or(tunnel.face_distance)),
            spot: self.spot(stage, |distance| tunnel.portal + heading(tunnel.azimuth) * distance)?,
            metric,
            level: Level(Kind::Number(0.0, 200.0).check("level_db", level)?.number("level_db")?),
        })
    }

    /// The microphone's spot: from coordinates, or else a receiver's id, or else a distance straight ahead of the
    /// portal.
    fn spot(&self, stage: &Stage, ahead: impl Fn(f64) -> Coord) -> Result<Spot> {
        let usual = |at: Coord| Spot { at, height: USUAL_HEIGHT };
        let coordinates = self.feature.figure.points.first();
        let spot = match (coordinates, self.named("receiver", &stage.receivers), self.get("distance")) {
            (Some(&(at, _)), ..) => usual(at),
            (_, Ok(Some(receiver)), _) => receiver.spot,
            (_, _, Some(distance)) => {
                usual(ahead(Kind::Number(1.0, 1e5).check("distance", &distance)?.number("distance")?))
            }
            (_, Err(unknown), _) => return Err(unknown),
            _ => {
                return Err(self.feature.place.refuse(say!("where-measured")));
            }
        };
        Ok(Spot { height: self.number(receiver::HEIGHT)?.unwrap_or(spot.height), ..spot })
    }
}
