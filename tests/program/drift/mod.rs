//! The default grid against `--exact`, on scenarios drawn from every key that changes a path.
//!
//! `YAMABIKO_SEEDS=200..2000 cargo test drift` tries other scenarios, and `YAMABIKO_SEEDS=17..18` one alone.

mod known;
mod scenarios;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use ndarray::s;
use serde_json::Value as Json;

use crate::folder::*;
use scenarios::{Scenario, scenario};

const SEEDS: Range<u64> = 0..120;

/// The keys that change no path, and so need not be drawn: `KEY` in any table, `TABLE.KEY`, or all of `TABLE.*`.
const CHANGE_NO_PATH: [(&str, &str); 5] = [
    ("They say how a file is read", "file layer units crs encoding fields may_be_empty"),
    ("They choose among items whose own keys are drawn", "enabled schedule catalogue stage.* measure.*"),
    ("They only present levels", "format name language contours.* maps.* plan.* limit.*"),
    ("They are not on the grid", "receiver.* boundary.* facade.* section.*"),
    (
        "They change the level at the source by the same in every direction",
        "tunnel.lined_length tunnel.baffled blast.noise_model blast.g_model blast.detonator blast.stoping_charge_kg \
         blast.offset_db blast.sigma_db blast.rounds unit.equipment unit.count unit.on_time unit.character unit.sigma_db unit.enclosure_loss_db \
         traffic.light_per_hour traffic.flow charge.sand_volume charge.response charge.response_db enclosure.loss_lf_db \
         opening.transmission_loss_db",
    ),
];

fn seeds() -> Range<u64> {
    let Ok(range) = std::env::var("YAMABIKO_SEEDS") else { return SEEDS };
    let (first, end) = range.split_once("..").expect("YAMABIKO_SEEDS is FIRST..END");
    first.parse().unwrap()..end.parse().unwrap()
}

/// Adds each key of a schema as `TABLE.KEY`, and each of its choices as `TABLE.KEY=CHOICE`.
fn add_declared(schema: &Json, table: &str, keys: &mut BTreeSet<String>) {
    let schema = schema.get("items").unwrap_or(schema);
    for (key, kind) in schema["properties"].as_object().into_iter().flatten() {
        let name = format!("{table}.{key}");
        keys.extend(kind["enum"].as_array().into_iter().flatten().map(|choice| format!("{name}={choice}")));
        let is_a_table = table.is_empty() && kind.get("items").unwrap_or(kind).get("properties").is_some();
        if is_a_table || key == "air" {
            add_declared(kind, key, keys);
        } else {
            keys.insert(name);
        }
    }
}

/// Adds what a scenario sets, in the same form.
fn add_drawn(value: &toml::Value, name: &str, keys: &mut BTreeSet<String>) {
    keys.insert(name.into());
    match value {
        toml::Value::String(choice) => _ = keys.insert(format!("{name}={choice:?}")),
        toml::Value::Array(items) => items.iter().for_each(|item| add_drawn(item, name, keys)),
        toml::Value::Table(entries) => {
            let table = name.rsplit('.').next().unwrap();
            entries.iter().for_each(|(key, value)| add_drawn(value, &format!("{table}.{key}"), keys));
        }
        _ => {}
    }
}

#[test]
fn every_key_and_choice_is_drawn_or_known_to_change_no_path() {
    let mut declared = BTreeSet::new();
    add_declared(&serde_json::from_str(&Folder::new().run("schema").out).unwrap(), "", &mut declared);
    assert!(declared.contains("ground.ground_factor") && declared.contains("ground.class=\"soft\""));
    let mut drawn = BTreeSet::new();
    for seed in SEEDS {
        add_drawn(&scenario(seed).tables.into(), "", &mut drawn);
    }
    let harmless = Vec::from_iter(CHANGE_NO_PATH.iter().flat_map(|(_, keys)| keys.split_whitespace()));
    let changes_no_path = |name: &str| {
        let name = name.split('=').next().unwrap();
        let (table, key) = name.split_once('.').unwrap();
        [name, key, &format!("{table}.*")].iter().any(|entry| harmless.contains(entry))
    };
    let missing = Vec::from_iter(declared.difference(&drawn).filter(|name| !changes_no_path(name)));
    assert!(missing.is_empty(), "draw these in scenarios.rs, or list them in CHANGE_NO_PATH: {missing:?}");
}

/// The sizes of the errors on each map of a scenario, rising.
fn errors(Scenario { mut tables, hills, stride }: Scenario) -> BTreeMap<String, Vec<f64>> {
    let folder = Folder::new();
    if let Some(hills) = hills {
        let cells = (420.0 / hills.cell) as usize;
        folder.dem_in("dem.tif", 6674, (0.0, 0.0), (hills.cell, cells), |x, y| hills.elevation(x, y));
    }
    folder.write("s.toml", tables.to_string());
    tables["grid"]["spacing"] = (tables["grid"]["spacing"].as_float().unwrap() * stride as f64).into();
    folder.write("coarse.toml", tables.to_string());
    folder.run("run s.toml --out tuned --outputs rasters");
    folder.run("run coarse.toml --out exact --outputs rasters --exact");
    let of_map = |name: String| {
        let [tuned, exact] = ["tuned", "exact"].map(|engine| folder.raster(&format!("{engine}/base/{name}")));
        (name, differences(&tuned.slice(s![stride / 2..;stride, stride / 2..;stride]).to_owned(), &exact))
    };
    folder.files("exact/base").into_keys().filter(|name| name.ends_with(".tif")).map(of_map).collect()
}

/// Whether some cells' errors may be a sample of a map that keeps the tolerances. One per cent of a few cells is a part of
/// a cell, and is rounded up.
fn may_keep_the_tolerances(errors: &[f64]) -> bool {
    let count = errors.len();
    let beyond = |db: f64| errors.iter().filter(|&&error| error > db).count();
    errors.iter().sum::<f64>() <= 0.1 * count as f64
        && beyond(0.5) <= count.div_ceil(100)
        && beyond(1.5) <= count.div_ceil(1000)
}

#[test]
fn the_default_grid_keeps_the_tolerances_on_every_scenario() {
    let mut faults = Vec::new();
    let mut all = Vec::new();
    for seed in seeds() {
        for (name, errors) in errors(scenario(seed)) {
            if !may_keep_the_tolerances(&errors) {
                faults.push(format!("seed {seed}, {name}: {}\n{}", summary(&errors), scenario(seed).tables));
            }
            all.extend(errors);
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    all.sort_by(f64::total_cmp);
    assert!(keep_the_tolerances(&all), "all cells together: {}", summary(&all));
}
