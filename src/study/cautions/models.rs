//! Warnings about the models that a stage uses.

use crate::acoustics::fujimoto::{DOUBTFUL_ABSORPTION, Model};
use crate::acoustics::utsugi::end_reflection;
use crate::language::{Phrase, say};
use crate::model::items::{LowFrequencyModel, NoiseModel, Position};
use crate::model::stage::Stage;

pub fn warnings(stage: &Stage) -> Vec<Phrase> {
    let mut all = Vec::new();
    for blast in stage.blasts.iter() {
        let id = &blast.id;
        if blast.noise_model == NoiseModel::Funatsu {
            all.push(say!("funatsu-low", id));
        }
        if let LowFrequencyModel::Koide { cut_kg, stoping_kg } = blast.lf_model
            && cut_kg.max(stoping_kg.unwrap_or(0.0)) > blast.charge_kg
        {
            all.push(say!("delay-above-round", id));
        }
        let Some(tunnel) = stage.tunnels.find(&blast.tunnel) else { continue };
        let removed = if blast.simple_g { 7.0 } else { end_reflection(tunnel.area, blast.dominant_hz, tunnel.baffled) };
        if let Some(loss) = tunnel.door.map(|door| door.loss_lf_db).filter(|&loss| loss < removed) {
            let id = &tunnel.id;
            all.push(say!("door-louder", id, loss, removed = format!("{removed:.1}")));
        }
    }
    let positions =
        stage.units.iter().map(|unit| &unit.position).chain(stage.traffic.iter().map(|road| &road.position));
    for position in positions {
        let Position::Inside { tunnel: id, .. } = position else { continue };
        let Some(bore) = stage.tunnels.find(id).and_then(|tunnel| tunnel.bore) else { continue };
        if bore.absorption > DOUBTFUL_ABSORPTION {
            all.push(say!("not-diffuse", id, doubtful_absorption = DOUBTFUL_ABSORPTION));
        }
        if bore.floor_absorption > 0.0 && matches!(bore.model, Model::Images | Model::Asj) {
            all.push(say!("floor-reflects", id));
        }
    }
    all
}
