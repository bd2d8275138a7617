//! The vocabulary as a JSON Schema, with which an editor completes and checks a scenario.

use serde_json::{Map, Value as Json, json};

use crate::acoustics::octaves::OCTAVES;
use crate::input::scenario::syntax::key::{Declaration, Kind, Vocabulary};
use crate::input::scenario::vocabulary::{lists, scenario};
use crate::language::{Language, Phrase, say};
use crate::model::metric::Metric;

pub fn schema(language: Language) -> Json {
    let mut schema = table(&scenario::TABLE, language);
    for vocabulary in lists() {
        schema["properties"][vocabulary.name] = json!({ "type": "array", "items": table(vocabulary, language) });
    }
    let of_a_stage = say!("stage-set");
    let of_a_measure = say!("measure-without");
    for (table, key, meaning) in [("stage", "set", of_a_stage), ("measure", "without", of_a_measure)] {
        schema["properties"][table]["items"]["properties"][key] = json!({
            "description": meaning.get(language),
            "type": "object",
            "additionalProperties": { "type": "object" },
        });
    }
    schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    schema["title"] = "yamabiko scenario".into();
    schema["required"] = json!(["crs"]);
    schema
}

fn table(vocabulary: &Vocabulary, language: Language) -> Json {
    let properties: Map<String, Json> =
        vocabulary.keys().map(|key| (key.name.into(), property(key, language))).collect();
    json!({ "type": "object", "properties": properties, "additionalProperties": false })
}

fn property(key: &Declaration, language: Language) -> Json {
    let mut property = of_kind(key.kind, language);
    property["title"] = Phrase::named("key", key.name).get(language).into();
    property["description"] = key.meaning().get(language).into();
    if let Some(unit) = key.unit() {
        property["x-unit"] = unit.into();
    }
    if !key.default.is_empty() {
        property["default"] = serde_json::from_str(key.default).unwrap_or_else(|_| key.default.into());
    }
    property
}

/// What a form shows for a choice.
fn title(word: &str) -> Phrase {
    let mut titles = ["ground", "flow", "metric", "method"].into_iter().map(|family| Phrase::named(family, word));
    titles.find(|title| matches!(title, Phrase::Message(..))).unwrap_or(word.into())
}

fn of_kind(kind: Kind, language: Language) -> Json {
    let numbers =
        |count: usize| json!({ "type": "array", "items": { "type": "number" }, "minItems": count, "maxItems": count });
    let pairs = |least: usize| json!({ "type": "array", "items": numbers(2), "minItems": least });
    match kind {
        Kind::Number(least, most) => json!({ "type": "number", "minimum": least, "maximum": most }),
        Kind::Whole(least, most) => json!({ "type": "integer", "minimum": least, "maximum": most }),
        Kind::Flag => json!({ "type": "boolean" }),
        Kind::Text => json!({ "type": "string" }),
        Kind::Choice(choices) => {
            let titles = Vec::from_iter(choices.iter().map(|word| title(word).get(language)));
            json!({ "enum": choices, "x-titles": titles })
        }
        Kind::Several(kind) => {
            let list = json!({ "type": "array", "items": of_kind(*kind, language), "minItems": 1 });
            json!({ "anyOf": [of_kind(*kind, language), list] })
        }
        Kind::Point => numbers(2),
        Kind::Extent => numbers(4),
        Kind::Octaves => json!({ "anyOf": [numbers(OCTAVES), { "type": "string" }] }),
        Kind::Directivity => pairs(1),
        Kind::Line => pairs(2),
        Kind::Polygon => pairs(3),
        Kind::Depth => json!({ "anyOf": [{ "type": "number", "minimum": 0 }, { "const": "face" }] }),
        Kind::ByMetric(..) => {
            let metrics = Metric::OF_BLASTS.into_iter();
            let properties: Map<String, Json> =
                metrics.map(|metric| (metric.name().into(), json!({ "type": "number" }))).collect();
            json!({ "type": "object", "properties": properties, "additionalProperties": false })
        }
        Kind::ByPeriod => {
            let by_period = json!({ "type": "object", "additionalProperties": { "type": "number" } });
            json!({ "anyOf": [{ "type": "number" }, by_period] })
        }
        Kind::Scales => {
            json!({ "type": "object", "additionalProperties": { "type": "array", "items": { "type": "number" } } })
        }
        Kind::Date => json!({ "type": "string", "format": "date" }),
        Kind::Fields => json!({ "type": "object", "additionalProperties": { "type": "string" } }),
        Kind::Table(vocabulary) => table(vocabulary, language),
    }
}
