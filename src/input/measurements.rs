//! A table of measured blasts, for calibration.

use geo::Coord;

use super::Draft;
use super::files::LocalFile;
use super::layer::{self, Feature, Layer, Request};
use super::scenario::check::choice;
use super::scenario::key::{Key, Kind};
use super::scenario::vocabulary::{blast, receiver, tunnel};
use super::value::Value;
use crate::acoustics::level::Level;
use crate::error::{Result, nearest};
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
    layer: &'a Layer,
    feature: &'a Feature,
    columns: &'a [Option<usize>],
}

pub fn read(file: &LocalFile, draft: &mut Draft) -> Result<Vec<Measurement>> {
    let request = Request::plain(COLUMNS.into(), &draft.crs);
    let mut layer = layer::rows::read(file, &request, &mut draft.files)?;
    layer.project(&draft.crs)?;
    let columns: Vec<Option<usize>> =
        COLUMNS.iter().map(|name| request.column(&layer.columns, name, &layer.place)).collect::<Result<_>>()?;
    let used: Vec<usize> = columns.iter().flatten().copied().collect();
    layer.warn_about_unused(&used, &COLUMNS, &mut draft.files);
    layer.features.iter().map(|feature| Row { layer: &layer, feature, columns: &columns }.measurement(draft)).collect()
}

impl Row<'_> {
    fn get(&self, name: &str) -> Option<Value> {
        self.layer.value(self.feature, self.columns[COLUMNS.iter().position(|column| *column == name)?]?)
    }

    fn needed(&self, name: &str) -> Result<Value> {
        self.get(name).ok_or_else(|| {
            self.feature.place.error(format!("the row has no `{name}`"), format!("give it in a column headed `{name}`"))
        })
    }

    /// A number, checked like the scenario's key of the same name.
    fn number(&self, key: Key<f64>) -> Result<Option<f64>> {
        self.get(key.name).map(|value| key.kind.check(key.name, &value)?.number(key.name)).transpose()
    }

    fn named<'a, T>(&self, name: &str, items: &'a Items<T>) -> Result<Option<&'a Item<T>>> {
        let Some(value) = self.get(name) else { return Ok(None) };
        let id = value.text(name)?;
        let unknown = || {
            value.place.error(format!("there is no {name} `{id}`"), nearest(&id, items.iter().map(|item| &*item.id)))
        };
        items.find(&id).map(Some).ok_or_else(unknown)
    }

    fn stage<'a>(&self, draft: &'a Draft) -> Result<(Option<usize>, &'a Stage)> {
        let Some(value) = self.get("stage") else { return Ok((None, &draft.base)) };
        let (id, ids) = (value.text("stage")?, || draft.stages.iter().map(|stage| &*stage.id));
        let number = ids()
            .position(|known| known == id)
            .ok_or_else(|| value.place.error(format!("there is no stage `{id}`"), nearest(&id, ids())))?;
        Ok((Some(number), &draft.stages[number]))
    }

    fn measurement(&self, draft: &Draft) -> Result<Measurement> {
        let (place, (number, stage)) = (&self.feature.place, self.stage(draft)?);
        let only = stage.blasts.iter().next().filter(|_| stage.blasts.iter().count() == 1);
        let unclear = || {
            place.error(
                "it is not clear which blast was measured",
                "add a column `blast` with its id, or `stage` with one in which it is enabled",
            )
        };
        let blast = self.named("blast", &stage.blasts)?.or(only).ok_or_else(unclear)?;
        let tunnel = stage.tunnels.find(&blast.tunnel).ok_or_else(unclear)?;
        let metric = choice("metric", &self.needed("metric")?, &Metric::OF_BLASTS, Metric::name)?;

        let lf_model = match blast.lf_model {
            LowFrequencyModel::Koide { cut_kg, stoping_kg } => {
                // A row that gives its own cut and no stoping is a cut fired alone.
                let (cut, stoping) = (self.number(blast::CUT_CHARGE_KG)?, self.number(blast::STOPING_CHARGE_KG)?);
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
            level: Level(Kind::Number(0.0, 200.0).check("level_db", &self.needed("level_db")?)?.number("level_db")?),
        })
    }

    /// From coordinates; or else a receiver's id; or else a distance straight ahead of the portal.
    fn spot(&self, stage: &Stage, ahead: impl Fn(f64) -> Coord) -> Result<Spot> {
        let usual = |at: Coord| Spot { at, height: USUAL_HEIGHT };
        let spot = match (
            self.feature.figure.points.first(),
            self.named("receiver", &stage.receivers),
            self.get("distance"),
        ) {
            (Some(&(at, _)), ..) => usual(at),
            (_, Ok(Some(receiver)), _) => receiver.value,
            (_, _, Some(distance)) => {
                usual(ahead(Kind::Number(1.0, 1e5).check("distance", &distance)?.number("distance")?))
            }
            (_, Err(unknown), _) => return Err(unknown),
            _ => {
                let remedy = "give easting and northing, or latitude and longitude, or a `receiver` of the scenario, or the `distance` ahead of the portal";
                return Err(self.feature.place.error("the row does not say where it was measured", remedy));
            }
        };
        Ok(Spot { height: self.number(receiver::HEIGHT)?.unwrap_or(spot.height), ..spot })
    }
}
