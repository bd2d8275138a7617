//! How a written value is checked against its kind, and put in its one form.

use std::sync::Arc;

use geo::{Area, Coord, Geometry, MultiLineString, MultiPolygon, Point, Polygon, Validation};

use super::date;
use super::document::parse_cell;
use super::key::Kind;
use crate::acoustics::octaves::OCTAVES;
use crate::error::{Result, nearest};
use crate::input::text::fold;
use crate::input::text::value::{Data, Value};
use crate::language::{Language, Phrase, say};
use crate::model::metric::Metric;
use crate::model::presentation::MOST_COLOURS;
use crate::site::segment::{length, snapped};

/// No coordinate on Earth is larger, m.
pub const FARTHEST: f64 = 1e8;

/// The range of a background level, dB. It excludes 0, which a GIS writes for none.
const EXISTING: Kind = Kind::Number(1.0, 140.0);

/// Japanese words for choices.
#[rustfmt::skip]
const TRANSLATIONS: [(&str, &str); 12] = [
    ("舗装", "paved"), ("裸地", "bare"), ("草地", "grass"), ("畑地", "soft"), ("定常", "steady"), ("非定常", "unsteady"),
    ("変動", "fluctuating"), ("衝撃", "impulsive"), ("間欠", "impulsive"), ("切羽", "face"), ("なし", "none"), ("無し", "none"),
];

/// The word that a value stands for, if it is text.
pub fn word(value: &Value) -> Option<String> {
    let Data::Text(text, _) = &value.data else { return None };
    let word = fold(text);
    let english = TRANSLATIONS.iter().find(|(japanese, _)| *japanese == word).map(|(_, english)| *english);
    Some(english.map_or(word, String::from))
}

/// Other names for the metrics, folded and without spaces.
const METRICS: [(Metric, &str); 6] = [
    (Metric::Laeq, "leq 等価騒音レベル"),
    (Metric::La5, "l5 5%時間率騒音レベル 時間率騒音レベル 90%レンジの上端値 90%レンジ上端値"),
    (Metric::BlastLae, "lae 単発騒音暴露レベル 騒音暴露レベル"),
    (
        Metric::BlastLamax,
        "lamax lafmax la,fmax 発破騒音 発破騒音レベル 最大騒音レベル 騒音レベル最大値 騒音レベルの最大値",
    ),
    (Metric::BlastLg, "lg lgmax g特性 g特性音圧レベル"),
    (Metric::BlastLf, "低周波音 低周波音レベル 低周波音圧レベル 発破低周波音"),
];

/// The metric that a text names: by its key, by its title on the sheets, or by a usual name.
pub fn metric(text: &str) -> Option<Metric> {
    let squashed = |text: &str| fold(text).replace([' ', '\n', '_'], "");
    let named = |text: &str| {
        let titles =
            |metric: Metric| [metric.name().into(), metric.title().english(), metric.title().get(Language::Japanese)];
        let usual =
            METRICS.iter().find(|(_, names)| names.split(' ').any(|name| name == text)).map(|(metric, _)| *metric);
        Metric::ALL.into_iter().find(|&metric| titles(metric).iter().any(|title| squashed(title) == text)).or(usual)
    };
    // Of a name and a symbol, such as 低周波音 (LG), the symbol says more.
    let text = squashed(text);
    named(&text).or_else(|| named(text.strip_suffix(')')?.rsplit_once('(')?.1))
}

impl Kind {
    /// Checks a value of the key `name` against this kind, and returns it in its one form.
    pub fn check(self, name: &str, value: &Value) -> Result<Value> {
        let in_a_cell = match &value.data {
            Data::Text(text, _) if self.is_compound() && fold(text).starts_with(['[', '{']) => {
                parse_cell(text, &value.place)
            }
            _ => None,
        };
        let value = in_a_cell.as_ref().unwrap_or(value);
        let data = match (self, &value.data) {
            (Kind::Number(least, most), _) => Data::Number(within(name, value, least, most)?),
            (Kind::Whole(least, most), _) => match within(name, value, least, most)? {
                number if number.fract() == 0.0 => Data::Number(number),
                _ => return Err(value.is_not(name, say!("a-whole-number"))),
            },
            (Kind::Flag, _) => Data::Flag(flag(name, value)?),
            (Kind::Text, _) => Data::text(value.text(name)?),
            (Kind::Choice(choices), _) => Data::text(choice(name, value, choices, |word| word)?),
            (Kind::Several(kind), _) if !value.items().is_empty() => {
                Data::List(value.items().iter().map(|item| kind.check(name, item)).collect::<Result<_>>()?)
            }
            (Kind::Point | Kind::Line | Kind::Polygon, Data::Shape(_)) => value.data.clone(),
            (Kind::Point, _) => shape(Point(position(name, value)?)),
            (Kind::Line, Data::List(_)) => shape(line(name, value)?),
            (Kind::Polygon, Data::List(_)) => shape(polygon(name, value)?),
            (Kind::Extent, Data::List(sides)) if sides.len() == 4 => extent(name, value)?,
            (Kind::Directivity, Data::List(pairs)) if !pairs.is_empty() => directivity(name, pairs)?,
            (Kind::Octaves, _) => octaves(name, value)?,
            (Kind::Depth, _) if word(value).as_deref() == Some("face") => Data::text("face"),
            (Kind::Depth, _) if value.number(name).is_ok() => Data::Number(within(name, value, 0.0, 1e5)?),
            (Kind::ByMetric(least, most), Data::Table(entries)) => {
                let entry = |(metric, db): &(String, Value)| {
                    let metric = choice(name, &Data::text(metric).at(&db.place), &Metric::OF_BLASTS, Metric::name)?;
                    Ok((metric.name().into(), Kind::Number(least, most).check(name, db)?))
                };
                Data::Table(entries.iter().map(entry).collect::<Result<_>>()?)
            }
            (Kind::ByPeriod, Data::Table(entries)) => {
                let level = |(period, db): &(String, Value)| Ok((period.clone(), EXISTING.check(name, db)?));
                Data::Table(entries.iter().map(level).collect::<Result<_>>()?)
            }
            (Kind::ByPeriod, Data::Number(_) | Data::Text(..)) => EXISTING.check(name, value)?.data,
            (Kind::Scales, Data::Table(entries)) => {
                Data::Table(entries.iter().map(|(metric, edges)| scale(name, metric, edges)).collect::<Result<_>>()?)
            }
            (Kind::Date, _) => {
                Data::text(date::day(value).ok_or_else(|| value.is_not(name, self.example(name)))?.to_string())
            }
            (Kind::Fields, Data::Table(entries)) => Data::Table(
                entries
                    .iter()
                    .map(|(key, column)| Ok((key.clone(), Kind::Text.check(key, column)?)))
                    .collect::<Result<_>>()?,
            ),
            // The keys of a subtable are checked when it is read as a record.
            (Kind::Table(_), Data::Table(_)) => value.data.clone(),
            _ => return Err(value.is_not(name, self.example(name))),
        };
        Ok(data.at(&value.place))
    }

    fn is_compound(self) -> bool {
        !matches!(
            self,
            Kind::Number(..) | Kind::Whole(..) | Kind::Flag | Kind::Text | Kind::Choice(_) | Kind::Depth | Kind::Date
        )
    }

    /// A description of the values of this kind, for a message.
    pub fn example(self, name: &str) -> Phrase {
        match self {
            Kind::Number(least, most) | Kind::Whole(least, most) => say!("a-number-within", least, most),
            Kind::Flag => say!("a-flag"),
            Kind::Text => say!("some-text"),
            Kind::Choice(choices) => say!("one-of", choices = choices.join(", ")),
            Kind::Several(kind) => say!("one-or-a-list", one = kind.example(name)),
            Kind::Point => say!("a-point"),
            Kind::Line => say!("a-line"),
            Kind::Polygon => say!("a-polygon"),
            Kind::Extent => say!("an-extent"),
            Kind::Directivity => say!("a-directivity"),
            Kind::Octaves => say!("some-octaves"),
            Kind::Depth => say!("a-depth"),
            Kind::ByMetric(..) => say!("some-offsets"),
            Kind::Fields => say!("some-fields"),
            Kind::ByPeriod => say!("levels-by-period"),
            Kind::Scales => say!("some-scales", most_colours = MOST_COLOURS),
            Kind::Date => say!("a-date"),
            Kind::Table(_) => say!("a-table", name),
        }
    }
}

fn shape(geometry: impl Into<Geometry>) -> Data {
    Data::Shape(Arc::new(geometry.into()))
}

fn within(name: &str, value: &Value, least: f64, most: f64) -> Result<f64> {
    let number = value.number(name)?;
    if !(least..=most).contains(&number) {
        return Err(value.is_not(name, Kind::Number(least, most).example(name)));
    }
    Ok(number)
}

fn flag(name: &str, value: &Value) -> Result<bool> {
    match fold(&value.data.to_text().unwrap_or_default()).as_str() {
        "true" | "1" | "yes" | "on" | "○" | "〇" | "◯" | "●" | "✓" | "有" | "あり" | "有り" | "はい" => {
            Ok(true)
        }
        "false" | "0" | "no" | "off" | "×" | "✕" | "無" | "なし" | "無し" | "いいえ" => Ok(false),
        _ => Err(value.is_not(name, say!("a-flag"))),
    }
}

/// The option that a value names, by the word that `word_of` gives it.
pub fn choice<T: Copy>(name: &str, value: &Value, options: &[T], word_of: fn(T) -> &'static str) -> Result<T> {
    let words: Vec<&str> = options.iter().copied().map(word_of).collect();
    let word = word(value).ok_or_else(|| value.is_not(name, say!("one-of", choices = words.join(", "))))?;
    let word = metric(&word).map(Metric::name).filter(|name| words.contains(name)).map_or(word, String::from);
    let unknown = || value.place.error(say!("not-a-choice", name, word), nearest(&word, words));
    options.iter().copied().find(|&option| word_of(option) == word).ok_or_else(unknown)
}

fn position(name: &str, value: &Value) -> Result<Coord> {
    let [x, y] = value.items() else { return Err(value.is_not(name, say!("each-position"))) };
    Ok(Coord { x: within(name, x, -FARTHEST, FARTHEST)?, y: within(name, y, -FARTHEST, FARTHEST)? })
}

fn positions(name: &str, value: &Value) -> Result<Vec<Coord>> {
    value.items().iter().map(|item| position(name, item)).collect()
}

fn line(name: &str, value: &Value) -> Result<MultiLineString> {
    let line = snapped(positions(name, value)?);
    line.map(MultiLineString::from).ok_or_else(|| value.is_not(name, Kind::Line.example(name)))
}

fn polygon(name: &str, value: &Value) -> Result<MultiPolygon> {
    let mut corners = positions(name, value)?;
    corners.dedup_by(|a, b| length(*a - *b) < 0.001);
    let polygon = Polygon::new(corners.into(), Vec::new());
    if geo::ConvexHull::convex_hull(&polygon).unsigned_area() < 1e-4 {
        return Err(value.is_not(name, Kind::Polygon.example(name)));
    }
    if !polygon.is_valid() || polygon.unsigned_area() < 1e-4 {
        return Err(value.place.refuse(say!("self-crossing", name)));
    }
    Ok(polygon.into())
}

fn extent(name: &str, value: &Value) -> Result<Data> {
    let sides: Vec<f64> =
        value.items().iter().map(|side| within(name, side, -FARTHEST, FARTHEST)).collect::<Result<_>>()?;
    if sides[0] >= sides[2] || sides[1] >= sides[3] {
        return Err(value.is_not(name, Kind::Extent.example(name)));
    }
    Ok(shape(geo::Rect::new((sides[0], sides[1]), (sides[2], sides[3]))))
}

/// Checks octave-band levels: a list, or in a cell the numbers with spaces or commas between.
fn octaves(name: &str, value: &Value) -> Result<Data> {
    let levels: Vec<Value> = match &value.data {
        Data::Text(text, _) => fold(text)
            .split([' ', '\n', ',', ';', '、'])
            .filter(|part| !part.is_empty())
            .map(|part| Data::text(part).at(&value.place))
            .collect(),
        _ => value.items().into(),
    };
    if levels.len() != OCTAVES {
        return Err(value.is_not(name, Kind::Octaves.example(name)));
    }
    Ok(Data::List(levels.iter().map(|level| Kind::Number(-100.0, 200.0).check(name, level)).collect::<Result<_>>()?))
}

fn scale(name: &str, metric: &str, edges: &Value) -> Result<(String, Value)> {
    let metric = choice(name, &Data::text(metric).at(&edges.place), &Metric::ALL, Metric::name)?;
    let levels: Vec<f64> = edges.items().iter().map(|edge| within(name, edge, -100.0, 250.0)).collect::<Result<_>>()?;
    match (2..=MOST_COLOURS).contains(&levels.len()) && levels.is_sorted_by(|a, b| b - a >= 0.01) {
        true => Ok((metric.name().into(), edges.clone())),
        false => Err(edges.is_not(name, Kind::Scales.example(name))),
    }
}

fn directivity(name: &str, pairs: &[Value]) -> Result<Data> {
    let mut checked = Vec::new();
    let mut last = -1.0;
    for pair in pairs {
        let misshapen = || pair.is_not(name, Kind::Directivity.example(name));
        let [degrees, gain] = pair.items() else { return Err(misshapen()) };
        let degrees = within(name, degrees, 0.0, 180.0)?;
        let gain = within(name, gain, -60.0, 30.0)?;
        if degrees <= last {
            return Err(misshapen());
        }
        last = degrees;
        checked.push(
            Data::List([degrees, gain].map(|number| Data::Number(number).at(&pair.place)).into()).at(&pair.place),
        );
    }
    Ok(Data::List(checked))
}
