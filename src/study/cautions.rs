//! Warnings about a study that can be computed but may mislead. Each is given once, however many stages it concerns.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use geo::LinesIter;

use super::Study;
use super::emission::{Emission, emissions, metrics};
use super::items::{Id, Item, LowFrequencyModel, NoiseModel, Position, Tunnel};
use super::listeners::foot;
use super::stage::Stage;
use super::unjudged::unjudged;
use crate::acoustics::fujimoto::{DOUBTFUL_ABSORPTION, Model};
use crate::acoustics::range::Range;
use crate::acoustics::unit::ASSUMED_DELTA_L;
use crate::acoustics::utsugi::end_reflection;
use crate::language::{Phrase, figure, phrase, some_of};
use crate::site::Site;
use crate::site::grid::grown;
use crate::site::segment::{heading, length};

pub fn cautions(study: &Study) -> Vec<Phrase> {
    let (mut all, mut ranges, mut reaches) = (Vec::new(), OutOfRange::default(), Reaches::default());
    let (mut assumed, mut sites, mut given) = (BTreeSet::new(), HashSet::new(), Vec::new());
    for stage in &study.stages {
        let emissions = emissions(study, stage);
        emissions.iter().for_each(|emission| ranges.note(emission));
        emissions.iter().for_each(|emission| reaches.note(stage, emission));
        assumed.extend(stage.units.iter().filter(|unit| unit.delta_l_db.is_none()).map(|unit| unit.id.clone()));
        given.push(metrics(&emissions));
        all.extend(models(stage));
        let portals: Vec<_> = stage.tunnels.iter().map(|tunnel| tunnel.mouth()).collect();
        if sites.insert(crate::digest::Digest::of(&(
            stage.structures_digest(),
            portals,
            stage.receivers.digest(),
            stage.boundaries.digest(),
        ))) {
            let site = study.landscape.site(stage);
            all.extend(stage.tunnels.iter().filter_map(|tunnel| faces_the_hill(&site, tunnel)));
            all.extend(on_a_barrier(&site, stage));
            all.extend(indoors(&site, stage));
        }
    }
    if !assumed.is_empty() {
        let units = some_of(&assumed.into_iter().collect::<Vec<_>>());
        all.push(phrase!(
            "ΔL is assumed to be {ASSUMED_DELTA_L} dB for {units}: give delta_l_db, or character and sigma_db",
            "{units} のΔLは {ASSUMED_DELTA_L} dB と仮定しました。delta_l_db、または character と sigma_db を指定してください。",
        ));
    }
    all.extend(ranges.phrases().chain(reaches.phrases(study)).chain(unjudged(study, &given)));
    let mut seen = HashSet::new();
    all.retain(|phrase| seen.insert(phrase.clone()));
    all
}

/// The values that lie outside a measured range, by range.
#[derive(Default)]
pub struct OutOfRange(BTreeMap<(&'static str, &'static str), Strays>);

/// A range, the sources that leave it, and their values.
type Strays = (Range, BTreeSet<Id>, Vec<f64>);

impl OutOfRange {
    pub fn note(&mut self, emission: &Emission) {
        for &(range, value) in emission.inputs.iter().filter(|(range, value)| !range.contains(*value)) {
            let entry = self.0.entry((range.author, range.key)).or_insert((range, BTreeSet::new(), Vec::new()));
            entry.1.insert(emission.source.clone());
            entry.2.push(value);
        }
    }

    /// For the answers of a plan, which are too many to list.
    pub fn spans(self) -> impl Iterator<Item = Phrase> {
        self.0.into_values().map(|(range, sources, values)| {
            let (Range { author, key, .. }, sources) = (range, some_of(&sources.into_iter().collect::<Vec<_>>()));
            let ends = [values.iter().copied().reduce(f64::min), values.iter().copied().reduce(f64::max)];
            let mut ends: Vec<String> = ends.into_iter().flatten().map(|end| figure(end, 3)).collect();
            ends.dedup();
            let ends = ends.join(" - ");
            phrase!(
                "{sources}: the plan's answers with {key} outside {author}'s range of {range} are extrapolations (they span {ends})",
                "{sources}: 発破計画のうち {key} が {author} の適用範囲 {range} を外れる値は外挿です ({ends})。",
            )
        })
    }

    pub fn phrases(self) -> impl Iterator<Item = Phrase> {
        self.0.into_values().map(|(range, sources, mut values)| {
            values.sort_by(f64::total_cmp);
            let mut values: Vec<String> = values.into_iter().map(|value| figure(value, 3)).collect();
            values.dedup();
            let (sources, values) = (some_of(&sources.into_iter().collect::<Vec<_>>()), some_of(&values));
            let Range { author, key, .. } = range;
            phrase!(
                "{sources}: {key} = {values} lies outside {author}'s range of {range}; the result is an extrapolation",
                "{sources}: {key} = {values} は {author} の適用範囲 {range} の外です。結果は外挿値です。",
            )
        })
    }
}

/// For each model with a measured range of distances: its sources' positions, and the receivers outside the range.
#[derive(Default)]
struct Reaches(BTreeMap<&'static str, (Range, Vec<geo::Coord>, BTreeSet<Id>)>);

impl Reaches {
    fn note(&mut self, stage: &Stage, emission: &Emission) {
        let Some(range) = emission.distances else { return };
        let (_, centres, receivers) = self.0.entry(range.author).or_insert((range, Vec::new(), BTreeSet::new()));
        let centre = emission.route.transfer().shape.centre().at;
        centres.extend((!centres.contains(&centre)).then_some(centre));
        receivers
            .extend(stage.receivers.iter().filter(|r| !range.contains(length(r.at - centre))).map(|r| r.id.clone()));
    }

    fn phrases(self, study: &Study) -> impl Iterator<Item = Phrase> {
        const SAMPLES: usize = 200;
        self.0.into_values().filter_map(|(range, centres, receivers)| {
            let place = |index: usize, count: usize| (index as f64 + 0.5) / SAMPLES as f64 * count as f64 - 0.5;
            let samples = (0..SAMPLES * SAMPLES).map(|n| {
                study.grid.position(place(n / SAMPLES, study.grid.rows), place(n % SAMPLES, study.grid.columns))
            });
            let nearest = |at| centres.iter().map(|&centre| length(centre - at)).fold(f64::INFINITY, f64::min);
            let share = (100.0 * samples.filter(|&at| nearest(at) > range.most).count() as f64
                / (SAMPLES * SAMPLES) as f64)
                .round();
            let (author, most, names) = (range.author, range.most, some_of(&receivers.iter().collect::<Vec<_>>()));
            let beyond = phrase!(
                "{share} % of the map lies beyond {most} m, the greatest distance that {author} measured",
                "計算範囲の {share} % は {author} の実測距離の上限 {most} m を超えています。"
            );
            let Phrase { english, japanese } = &beyond;
            match (share > 0.0, receivers.is_empty()) {
                (false, true) => None,
                (true, true) => Some(beyond),
                (true, false) => Some(phrase!(
                    "{english}; outside {range}: {names}",
                    "{japanese}範囲 {range} の外の予測地点: {names}"
                )),
                (false, false) => Some(phrase!(
                    "outside the distances of {range} that {author} measured: {names}",
                    "{author} の実測距離 {range} の外の予測地点: {names}"
                )),
            }
        })
    }
}

/// Doubts about the models that a stage uses.
fn models(stage: &Stage) -> Vec<Phrase> {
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

/// Our test: from 10 to 40 m ahead the ground stands well above the portal, and higher than it does behind.
fn faces_the_hill(site: &Site, tunnel: &Item<Tunnel>) -> Option<Phrase> {
    let mean = |sign: f64| {
        let ahead = |distance: f64| tunnel.portal + heading(tunnel.azimuth) * sign * distance;
        site.terrain.mean_along([geo::Line::new(ahead(10.0), ahead(40.0))].into_iter())
            - site.terrain.elevation(tunnel.portal)
    };
    let (id, ahead, opposite) = (&tunnel.id, mean(1.0), (tunnel.azimuth + 180.0).rem_euclid(360.0));
    (ahead > 2.0 && ahead > mean(-1.0)).then(|| {
        phrase!(
            "{id}: the portal faces into the hill: the ground ahead stands {ahead:.0} m above it. The azimuth is the way that the mouth faces, outwards (is it {opposite}?); or level the cutting with a [[pad]]",
            "{id}: 坑口が山側を向いています (前方の地盤が {ahead:.0} m 高い)。azimuth は坑口が開く向きです ({opposite} ではありませんか)。切土は [[pad]] で指定できます。",
        )
    })
}

/// A receiver on a barrier's own line is on neither side of it.
fn on_a_barrier(site: &Site, stage: &Stage) -> Vec<Phrase> {
    let points = stage.receivers.iter().map(|receiver| (&receiver.id, receiver.at));
    let middles = stage
        .boundaries
        .iter()
        .flat_map(|b| b.line.lines_iter().map(move |line| (&b.id, (line.start + line.end) / 2.0)));
    let warn = |(id, at): (&Id, geo::Coord)| {
        let mut walls = site.obstacles.walls_in(grown(geo::Rect::new(at, at), 0.01));
        let wall = walls.find(|wall| length(wall.line.start + wall.line.delta() * foot(wall.line, at) - at) < 0.01)?;
        let obstacle = &site.obstacles.get(wall.obstacle).id;
        Some(phrase!(
            "{id} lies on the line of {obstacle}, which therefore does not screen it; move it to the side that you mean",
            "{id} は {obstacle} の線上にあるため、その遮蔽効果は見込まれません。評価する側へずらしてください。",
        ))
    };
    points.chain(middles).filter_map(warn).collect()
}

/// An address point often falls inside its house.
fn indoors(site: &Site, stage: &Stage) -> Option<Phrase> {
    let inside = stage.receivers.iter().filter(|receiver| !site.obstacles.enclosing(receiver.at).is_empty());
    let receivers = some_of(&inside.map(|receiver| &receiver.id).collect::<Vec<_>>());
    (!receivers.is_empty()).then(|| {
        phrase!(
            "a building does not screen the receivers inside it, so these get outdoor levels: {receivers}",
            "予測地点 {receivers} は建物の内側にあります。その建物の遮蔽は見込まず、屋外のレベルを示します。",
        )
    })
}
