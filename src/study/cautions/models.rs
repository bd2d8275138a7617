//! Doubts about the models that a stage uses.

use crate::acoustics::fujimoto::{DOUBTFUL_ABSORPTION, Model};
use crate::acoustics::utsugi::end_reflection;
use crate::language::{Phrase, phrase};
use crate::model::items::{LowFrequencyModel, NoiseModel, Position};
use crate::model::stage::Stage;

pub fn doubts(stage: &Stage) -> Vec<Phrase> {
    let mut all = Vec::new();
    for blast in stage.blasts.iter() {
        let id = &blast.id;
        if blast.noise_model == NoiseModel::Funatsu {
            all.push(phrase!(
                "{id}: Funatsu's noise formula reads about 20 dB lower than today's blasts measure (Utsugi, section 2.3)",
                "{id}: 船津の式 (騒音) は近年の実測より約 20 dB 低い値になります (宇津木ら 2.3節)。",
            ));
        }
        if let LowFrequencyModel::Koide { cut_kg, stoping_kg } = blast.lf_model
            && cut_kg.max(stoping_kg.unwrap_or(0.0)) > blast.charge_kg
        {
            all.push(phrase!(
                "{id}: a charge per delay is greater than charge_kg, that of the whole round",
                "{id}: 1 段当たりの薬量が総薬量 charge_kg を超えています。",
            ));
        }
        let Some(tunnel) = stage.tunnels.find(&blast.tunnel) else { continue };
        let removed = if blast.simple_g { 7.0 } else { end_reflection(tunnel.area, blast.dominant_hz, tunnel.baffled) };
        if let Some(loss) = tunnel.door.map(|door| door.loss_lf_db).filter(|&loss| loss < removed) {
            let id = &tunnel.id;
            all.push(phrase!(
                "{id}: the door makes blast_lg louder than an open mouth: it takes {loss} dB, but removes an end reflection of {removed:.1} dB",
                "{id}: 防音扉の低周波音の遮音量 {loss} dB が開口端反射による減音量 {removed:.1} dB より小さいため、blast_lg は扉なしより大きくなります。",
            ));
        }
    }
    let positions =
        stage.units.iter().map(|unit| &unit.position).chain(stage.traffic.iter().map(|road| &road.position));
    for position in positions {
        let Position::Inside { tunnel: id, .. } = position else { continue };
        let Some(bore) = stage.tunnels.find(id).and_then(|tunnel| tunnel.bore) else { continue };
        if bore.absorption > DOUBTFUL_ABSORPTION {
            all.push(phrase!(
                "{id}: absorption lies outside the range 0-{DOUBTFUL_ABSORPTION} in which the field is diffuse (Fujimoto, section 4.4)",
                "{id}: 平均吸音率が拡散音場とみなせる範囲 0-{DOUBTFUL_ABSORPTION} を超えています (藤本 4.4節)。",
            ));
        }
        if bore.floor_absorption > 0.0 && matches!(bore.model, Model::Images | Model::Asj) {
            all.push(phrase!(
                "{id}: the image and ASJ models know only a reflecting floor, so they put all the absorption on walls and roof",
                "{id}: 鏡像法とASJモデルは路面を反射性として扱うため、吸音はすべて側壁と天井に配分しました。",
            ));
        }
    }
    all
}
