//! The vocabulary as a JSON Schema, with which an editor completes and checks a scenario.

use serde_json::{Map, Value as Json, json};

use super::key::{Declaration, Kind, Vocabulary};
use super::vocabulary::{lists, scenario};
use crate::model::metric::Metric;

pub fn schema() -> Json {
    let mut schema = table(&scenario::TABLE);
    for vocabulary in lists() {
        schema["properties"][vocabulary.name] = json!({ "type": "array", "items": table(vocabulary) });
    }
    schema["properties"]["stage"]["items"]["properties"]["set"] = json!({
        "description": "What differs in this stage: set.ITEM.KEY = value",
        "type": "object",
        "additionalProperties": { "type": "object" },
    });
    schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    schema["title"] = "yamabiko scenario".into();
    schema["required"] = json!(["crs"]);
    schema
}

fn table(vocabulary: &Vocabulary) -> Json {
    let properties: Map<String, Json> = vocabulary.keys().map(|key| (key.name.into(), property(key))).collect();
    json!({ "type": "object", "properties": properties, "additionalProperties": false })
}

fn property(key: &Declaration) -> Json {
    let mut property = of_kind(key.kind);
    property["description"] = key.meaning.into();
    if !key.default.is_empty() {
        property["default"] = serde_json::from_str(key.default).unwrap_or_else(|_| key.default.into());
    }
    property
}

fn of_kind(kind: Kind) -> Json {
    let numbers =
        |count: usize| json!({ "type": "array", "items": { "type": "number" }, "minItems": count, "maxItems": count });
    let pairs = |least: usize| json!({ "type": "array", "items": numbers(2), "minItems": least });
    match kind {
        Kind::Number(least, most) => json!({ "type": "number", "minimum": least, "maximum": most }),
        Kind::Whole(least, most) => json!({ "type": "integer", "minimum": least, "maximum": most }),
        Kind::Flag => json!({ "type": "boolean" }),
        Kind::Text => json!({ "type": "string" }),
        Kind::Choice(choices) => json!({ "enum": choices }),
        Kind::Several(kind) => {
            json!({ "anyOf": [of_kind(*kind), { "type": "array", "items": of_kind(*kind), "minItems": 1 }] })
        }
        Kind::Point => numbers(2),
        Kind::Extent => numbers(4),
        Kind::Directivity => pairs(1),
        Kind::Line => pairs(2),
        Kind::Polygon => pairs(3),
        Kind::Depth => json!({ "anyOf": [{ "type": "number", "minimum": 0 }, { "const": "face" }] }),
        Kind::Offsets => {
            let metrics = Metric::OF_BLASTS.into_iter();
            let properties: Map<String, Json> =
                metrics.map(|metric| (metric.name().into(), json!({ "type": "number" }))).collect();
            json!({ "type": "object", "properties": properties, "additionalProperties": false })
        }
        Kind::Fields => json!({ "type": "object", "additionalProperties": { "type": "string" } }),
        Kind::Table(vocabulary) => table(vocabulary),
    }
}
