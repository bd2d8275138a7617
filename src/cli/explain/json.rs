//! An explanation for scripts.

use serde_json::{Value as Json, json};

use crate::choice::Choice;
use crate::model::enclosure::Surface;
use crate::model::landscape::Propagation;
use crate::study::answers::explain::{Account, Explanation, Share};
use crate::study::emission::Term;
use crate::study::emission::housing::House;

pub fn of(
    propagation: &Propagation,
    stage: &str,
    receiver: &str,
    houses: &[&House],
    explanations: &[Explanation],
) -> String {
    let metrics: Vec<Json> = explanations.iter().map(|explanation| of_level(explanation, propagation)).collect();
    let enclosures: Vec<Json> = houses.iter().copied().map(of_balance).collect();
    format!("{:#}\n", json!({ "stage": stage, "receiver": receiver, "metrics": metrics, "enclosures": enclosures }))
}

fn of_balance(house: &House) -> Json {
    let surface = |Surface { part, partition, .. }: &Surface| {
        json!({
            "surface": part.phrase().english(),
            "area_m2": partition.area,
            "transmission_loss_db": partition.transmission_loss_db,
            "share": partition.share(house.absorption_area),
        })
    };
    json!({
        "id": &*house.enclosure.id,
        "absorption": house.enclosure.absorption,
        "absorption_area_m2": house.absorption_area,
        "roof_elevation": house.body.roof,
        "surfaces": house.surfaces.iter().map(surface).collect::<Vec<_>>(),
    })
}

fn of_level(explanation: &Explanation, propagation: &Propagation) -> Json {
    let Explanation { reading, accounts } = explanation;
    let path = |path: &Share| {
        json!({
            "source": &*path.account.source,
            "path": path.title().english(),
            "reflected_by": path.account.reflector.as_deref(),
            "level_db": path.level.0,
            "share": path.share,
        })
    };
    let paths = reading.contributions.iter().flat_map(|(source, _)| explanation.paths(source));
    let term = |term: &Term| {
        json!({
            "name": term.name.english(),
            "db": term.db,
            "formula": term.working.english(),
            "reference": term.reference.phrase().english(),
        })
    };
    let source = |account: &Account| {
        let obstacle = account.attenuation.edge().map(|edge| {
            json!({
                "id": account.obstacle.as_deref().unwrap_or("terrain"),
                "distance_from_source": edge.t * account.path.sight.run,
                "elevation": edge.elevation,
                "path_difference": edge.path_difference,
                "levelled_path_difference": edge.levelled,
            })
        });
        json!({
            "source": &*account.source,
            "virtual_point_source": account.is_beam,
            "enclosure": account.outlet.as_ref().map(|outlet| &*outlet.house),
            "surface": account.outlet.as_ref().map(|outlet| outlet.part.phrase().english()),
            "reflected_by": account.reflector.as_deref(),
            "delay": account.delay,
            "level_db": account.level.0,
            "pieces": account.pieces,
            "terms": account.terms.iter().map(term).collect::<Vec<_>>(),
            "bands": serde_json::Map::from_iter(account.bands.iter().map(|row| (row.symbol.into(), json!(row.db)))),
            "obstacle": obstacle,
            "peak_overpressure_pa": account.peak_pa,
        })
    };
    json!({
        "metric": reading.metric.name(),
        "method": propagation.method(reading.metric).word(),
        "level_db": reading.level.0,
        "limit_db": reading.limit_db(),
        "easting": reading.spot.at.x,
        "northing": reading.spot.at.y,
        "height": reading.spot.height,
        "sources": accounts.iter().map(source).collect::<Vec<_>>(),
        "paths": paths.map(|share| path(&share)).collect::<Vec<_>>(),
    })
}
