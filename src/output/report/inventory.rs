//! The inputs, as the report lists them.

use std::collections::HashSet;

use geo::{Coord, CoordsIter};
use serde_json::{Value as Json, json};

use super::{MOST_ROWS, Report};
use crate::acoustics::ground::Ground;
use crate::acoustics::reflection::Absorption;
use crate::choice::Choice;
use crate::language::{Language, figure, period_name, some_of};
use crate::model::Study;
use crate::model::items::{Depth, Position};
use crate::model::stage::Stage;
use crate::site::shape::Shape;
use crate::site::structures::{Top, footing};
use crate::study::answers::models::paths;

pub fn of(report: &Report) -> Json {
    let (inputs, study, language) = (report.inputs, &report.inputs.study, report.language());
    let (grid, propagation) = (study.grid, &study.landscape.propagation);
    let extent = grid.sides().map(|side| figure(side, 2));
    let terrain = study
        .landscape
        .natural
        .dem()
        .map_or(language.pick("flat", "平坦").into(), |dem| format!("{} m", figure(dem.grid.cell.x, 2)));
    let files: Vec<String> =
        inputs.files.iter().filter_map(|file| Some(file.path.file_name()?.to_string_lossy().into())).collect();
    let settings = [
        (language.pick("CRS", "座標系"), inputs.crs.label.clone()),
        (language.pick("Extent (west, south, east, north)", "計算範囲 (西, 南, 東, 北)"), extent.join(", ")),
        (language.pick("Grid spacing; height", "格子間隔、予測高さ"), format!("{} m; {} m", grid.cell.x, study.height)),
        (language.pick("Terrain", "地形"), terrain),
        (language.pick("Paths", "伝搬経路"), paths(study, report.stages).get(language).into()),
        (language.pick("Ground", "地表面"), ground(propagation.ground, language).into()),
        (
            language.pick("Air absorption", "空気吸収"),
            propagation.air.as_ref().map_or(language.pick("none", "考慮しない").into(), |air| {
                format!("{} °C, {} %", air.temperature_c, air.humidity_percent)
            }),
        ),
        (
            language.pick("Engine for the maps", "格子の計算"),
            if report.is_exact {
                language.pick("exact", "厳密計算")
            } else {
                language.pick("tuned", "高速計算")
            }
            .into(),
        ),
        (
            language.pick("Files", "入力ファイル"),
            some_of(&files.chunks(6).map(|names| names.join(", ")).collect::<Vec<_>>()),
        ),
        (language.pick("Data", "出典"), inputs.presentation.credits.join(" ")),
    ];

    // Each stage lists only what differs from the scenario as written.
    let written = items(study, &study.base);
    let known: HashSet<&[String; 3]> = written.iter().collect();
    let stage = |stage: &&Stage| {
        let own = items(study, stage);
        let ids: HashSet<&String> = own.iter().map(|item| &item[1]).collect();
        let changed: Vec<String> = own
            .iter()
            .filter(|item| !known.contains(item))
            .map(|[_, id, facts]| format!("{id}: {facts}"))
            .take(20)
            .collect();
        let absent: Vec<&String> = written.iter().map(|item| &item[1]).filter(|id| !ids.contains(id)).collect();
        let period = stage.period.as_deref().map(|period| period_name(Some(period), language));
        json!({ "id": &*stage.id, "label": stage.label, "period": period, "changed": changed, "absent": some_of(&absent) })
    };
    json!({
        "settings": settings.into_iter().filter(|(_, value)| !value.is_empty()).collect::<Vec<_>>(),
        "rows": written.iter().take(MOST_ROWS).collect::<Vec<_>>(),
        "row_count": written.len(),
        "stages": report.stages.iter().map(stage).collect::<Vec<_>>(),
    })
}

fn ground(class: Ground, language: Language) -> &'static str {
    let japanese = match class {
        Ground::Paved => "舗装面",
        Ground::Bare => "裸地",
        Ground::Grass => "草地",
        Ground::Soft => "柔らかい畑地",
    };
    language.pick(class.word(), japanese)
}

/// Each item's kind, id and main figures. Buildings and ground zones are counted by table.
fn items(study: &Study, stage: &Stage) -> Vec<[String; 3]> {
    let (language, terrain) = (study.language, study.landscape.terrain(stage));
    let t = |english: &'static str, japanese: &'static str| language.pick(english, japanese);
    let mut rows = Vec::new();
    let mut add = |kind: &str, id: &str, facts: Vec<Option<String>>| {
        rows.push([kind.into(), id.into(), facts.into_iter().flatten().collect::<Vec<_>>().join(t(", ", "、"))])
    };
    let fact =
        |name: &str, value: f64, unit: &str| Some(format!("{name} {} {unit}", figure(value, 3)).trim().to_string());
    let at = |at: geo::Coord| Some(format!("[{}, {}]", figure(at.x, 1), figure(at.y, 1)));
    let span = |name: &str, values: &mut dyn Iterator<Item = f64>, decimals: usize| {
        let (least, most) =
            values.fold((f64::MAX, f64::MIN), |(least, most), value| (least.min(value), most.max(value)));
        let mut ends = vec![figure(least, decimals), figure(most, decimals)];
        ends.dedup();
        Some(format!("{name} {} m", ends.join(t(" to ", "～"))))
    };
    let on_ground =
        |places: &[Coord]| span(t("ground", "地盤高"), &mut places.iter().map(|&at| terrain.elevation(at)), 1);
    let outside = |shape: &Shape| {
        let middle = shape.middle(&terrain);
        let facts = [at(middle.at), on_ground(&shape.vertices()), fact(t("height", "高さ"), middle.height, "m")];
        Some(facts.into_iter().flatten().collect::<Vec<_>>().join(t(", ", "、")))
    };
    let position = |position: &Position| match position {
        Position::Outside(shape) => outside(shape),
        Position::Inside { depth: Depth::At(depth), .. } => fact(t("inside at", "坑内"), *depth, "m"),
        Position::Inside { depth: Depth::Face, .. } => Some(t("at the face", "切羽").into()),
        Position::Inside { depth: Depth::Throughout, .. } => Some(t("in the tunnel", "坑内").into()),
    };
    for tunnel in stage.tunnels.iter() {
        let door = tunnel.door.map_or(t("no door", "防音扉なし").into(), |door| {
            format!("{} {} / {} dB", t("door", "防音扉"), door.loss_db, door.loss_lf_db)
        });
        let lined = fact(t("lined", "覆工"), tunnel.lined_length, "m").filter(|_| tunnel.lined_length > 0.0);
        let absorption = tunnel.bore.and_then(|bore| fact(t("absorption", "吸音率"), bore.absorption, ""));
        let place = [
            at(tunnel.portal),
            on_ground(&[tunnel.portal]),
            tunnel.elevation.and_then(|z| fact(t("floor", "路面高"), z, "m")),
            fact(t("azimuth", "方位角"), tunnel.azimuth, "°"),
            fact("", tunnel.area, "m²"),
        ];
        add(
            t("Tunnel", "坑口"),
            &tunnel.id,
            [place.into(), vec![absorption, fact(t("face", "切羽"), tunnel.face_distance, "m"), lined, Some(door)]]
                .concat(),
        );
    }
    for blast in stage.blasts.iter() {
        let offsets = blast.offsets_db.iter().map(|(metric, db)| Some(format!("{} {db:+} dB", metric.name())));
        add(
            t("Blast", "トンネル発破"),
            &blast.id,
            [fact(t("charge", "総薬量"), blast.charge_kg, "kg")].into_iter().chain(offsets).collect(),
        );
    }
    for unit in stage.units.iter() {
        let facts = vec![
            position(&unit.position),
            fact("LWA", unit.lwa_db, "dB"),
            unit.equipment.as_ref().map(|(id, source)| format!("{id} ({source})")),
            fact(t("count", "台数"), unit.count, "").filter(|_| unit.count != 1.0),
            fact(t("on time", "稼働率"), unit.on_time, "").filter(|_| unit.on_time != 1.0),
            unit.delta_l_db.and_then(|db| fact("ΔL", db, "dB")),
            fact(t("enclosure", "防音ハウス"), unit.enclosure_loss_db, "dB").filter(|_| unit.enclosure_loss_db > 0.0),
        ];
        add(t("Unit", "建設機械"), &unit.id, facts);
    }
    for road in stage.traffic.iter() {
        let counts = [
            fact(t("heavy", "大型車"), road.heavy_per_hour, t("/h", "台/時")),
            fact(t("light", "小型車"), road.light_per_hour, t("/h", "台/時")),
        ];
        add(
            t("Traffic", "工事用車両"),
            &road.id,
            [vec![position(&road.position)], counts.into(), vec![fact("", road.speed_kmh, "km/h")]].concat(),
        );
    }
    for charge in stage.charges.iter() {
        let facts = vec![
            outside(&Shape::Point(charge.spot)),
            fact("", charge.charge_kg, "kg"),
            fact(t("sand", "砂被覆厚"), charge.cover.thickness(), "m"),
            fact(t("delay", "段"), charge.delay as f64, ""),
        ];
        add(t("Open charge", "明かり発破"), &charge.id, facts);
    }
    for limit in stage.limits.iter() {
        let scope = [limit.metric.title(language), period_name(limit.period.as_deref(), language)]
            .map(|text| Some(text.to_string()));
        add(
            t("Limit", "基準値"),
            &limit.id,
            [vec![fact("", limit.level_db, "dB")], scope.into(), vec![limit.receivers.as_deref().map(some_of)]]
                .concat(),
        );
    }
    let absorption = |given: &mut dyn Iterator<Item = Absorption>| {
        let values: Vec<f64> = given.flat_map(|absorption| absorption.0).collect();
        let [least, most] = [f64::min, f64::max].map(|pick| values.iter().copied().reduce(pick));
        let range =
            if least == most { figure(least?, 2) } else { format!("{} – {}", figure(least?, 2), figure(most?, 2)) };
        Some(format!("{} {range}", t("absorption", "吸音率")))
    };
    for barrier in stage.barriers.iter() {
        let loss = barrier.transmission_loss_db.and_then(|db| fact(t("transmission loss", "透過損失"), db, "dB"));
        let name = if matches!(barrier.top, Top::Heights(_)) { t("height", "高さ") } else { t("top", "天端高") };
        let ground = span(t("ground", "地盤高"), &mut barrier.line.coords_iter().map(|at| footing(&terrain, at)), 1);
        add(
            t("Barrier", "遮音壁"),
            &barrier.id,
            vec![
                span(name, &mut barrier.top.values().iter().copied(), 2),
                ground,
                loss,
                absorption(&mut barrier.absorption.into_iter()),
            ],
        );
    }
    for house in stage.enclosures.iter() {
        let facts = vec![
            span(t("ground", "地盤高"), &mut [house.building.ground(&terrain)].into_iter(), 1),
            fact(t("height", "高さ"), house.height, "m"),
            fact(t("transmission loss", "透過損失"), house.transmission_loss_db, "dB"),
            fact(t("absorption", "吸音率"), house.absorption, ""),
            fact(t("low-frequency loss", "低周波音の低減量"), house.loss_lf_db, "dB"),
        ];
        add(t("Enclosure", "防音ハウス"), &house.id, facts);
    }
    for opening in stage.openings_in_use() {
        let facts = vec![
            Some(opening.enclosure.to_string()),
            span(t("width", "幅"), &mut [geo::Length::length(&geo::Euclidean, &opening.line)].into_iter(), 1),
            fact(t("height", "高さ"), opening.height, "m"),
            fact(t("transmission loss", "透過損失"), opening.transmission_loss_db, "dB"),
        ];
        add(t("Opening", "開口"), &opening.id, facts);
    }
    for pad in stage.pads.iter() {
        let slope = pad.slope.map(|slope| format!("{} 1:{slope}", t("slope", "法勾配")));
        add(t("Pad", "造成面"), &pad.id, vec![fact(t("elevation", "標高"), pad.elevation, "m"), slope]);
    }
    for zones in stage.zones.iter().collect::<Vec<_>>().chunk_by(|a, b| a.table == b.table) {
        let classes = Ground::ALL.into_iter().filter(|class| zones.iter().any(|zone| zone.class == *class));
        add(
            t("Ground", "地表面区分"),
            &zones[0].table,
            classes.map(|class| Some(ground(class, language).into())).collect(),
        );
    }
    for houses in stage.buildings.iter().collect::<Vec<_>>().chunk_by(|a, b| a.table == b.table) {
        let mean = houses.iter().map(|house| house.height(&terrain)).sum::<f64>() / houses.len() as f64;
        add(
            t("Buildings", "建物"),
            &houses[0].table,
            vec![
                fact(t("count", "棟数"), houses.len() as f64, ""),
                fact(t("mean height", "平均高さ"), (mean * 10.0).round() / 10.0, "m"),
                absorption(&mut houses.iter().filter_map(|house| house.absorption)),
            ],
        );
    }
    stage
        .receivers
        .iter()
        .for_each(|spot| add(t("Receiver", "予測地点"), &spot.id, vec![outside(&Shape::Point(spot.value))]));
    for boundary in stage.boundaries.iter() {
        let ground = on_ground(&boundary.line.coords_iter().collect::<Vec<_>>());
        add(t("Boundary", "敷地境界"), &boundary.id, vec![ground, fact(t("height", "高さ"), boundary.height, "m")]);
    }
    rows
}
