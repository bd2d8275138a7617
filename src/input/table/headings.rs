//! What a column's heading means, in either language and any letter case.

use crate::error::{Place, Result};
use crate::input::scenario::syntax::key::Vocabulary;
use crate::input::text::units::Unit;
use crate::input::text::{fold, without_footnote};
use crate::language::say;

/// Other headings for a name, with spaces between them, the likeliest first.
const SYNONYMS: [(&str, &str); 55] = [
    ("id", "name 名称 名前 地点名 地点 点名 予測地点 受音点 測点 番号"),
    ("stage", "ステージ 段階 施工段階 工程 ケース id"),
    ("label", "ラベル 説明 内容 名称 name 名前 地点名 地点名称"),
    ("period", "時間帯 時間区分 時間の区分 昼夜 作業時間帯 昼夜区分"),
    ("note", "notes remarks comment 備考 メモ"),
    ("easting", "east e 東 東距 東座標"),
    ("northing", "north n 北 北距 北座標"),
    ("x", "x座標 座標x"),
    ("y", "y座標 座標y"),
    ("latitude", "lat 緯度 北緯"),
    ("longitude", "lon lng long 経度 東経"),
    ("wkt", "geometry geom"),
    (
        "height",
        "measuredheight 高さ 地上高 地上高さ 建物高さ 計測高さ 予測高さ 予測高 受音点高さ 受音点高 予測地点高さ 測定高さ 音源高さ 音源高 壁高 壁高さ",
    ),
    ("elevation", "標高 地盤高 alti elev z"),
    ("enabled", "有効 稼働"),
    ("class", "地表面"),
    ("lwa_db", "lwa パワーレベル 音響パワーレベル a特性音響パワーレベル 騒音パワーレベル pwl"),
    ("spectrum_db", "spectrum スペクトル 周波数特性"),
    ("ground_factor", "地盤係数 地表面係数"),
    ("equipment", "機種 機械"),
    ("count", "台数 稼働台数 稼動台数 使用台数"),
    ("on_time", "稼働率 稼動率"),
    ("tunnel", "トンネル"),
    ("blast", "発破"),
    ("receiver", "place 測定地点 測定点 地点 地点名 測点 予測地点 受音点"),
    ("distance", "距離 坑口距離 坑口からの距離"),
    ("charge_kg", "charge 薬量 総薬量 装薬量"),
    ("cut_charge_kg", "芯抜き薬量 心抜き薬量"),
    ("stoping_charge_kg", "払い薬量"),
    ("face_distance", "切羽距離 坑内距離 切羽までの距離"),
    ("rounds", "発破回数"),
    ("sources", "対象音源"),
    ("measured_on", "測定日 測定年月日 発破日 測定日時 発破日時 date datetime 日付 年月日 日時"),
    ("time", "測定時刻 発破時刻 時刻 開始時刻"),
    ("lined_length", "覆工延長"),
    ("metric", "評価量 指標"),
    ("level_db", "level レベル 測定値 実測値 基準値"),
    ("source", "出典"),
    ("transmission_loss_db", "透過損失"),
    ("absorption", "吸音率"),
    ("top", "天端高 天端標高"),
    ("delta_l_db", "δl"),
    ("door_loss_db", "防音扉損失 扉損失"),
    ("door_loss_lf_db", "防音扉低周波損失 扉低周波損失"),
    ("azimuth", "方位角"),
    ("heavy_per_hour", "大型車 大型車交通量"),
    ("light_per_hour", "小型車 小型車交通量"),
    ("speed_kmh", "走行速度"),
    (
        "date",
        "start end from to 日付 年月日 開始 終了 開始日 終了日 着手日 完了日 期間 工期 時期 施工時期 開始時刻 終了時刻 時刻 測定日 日時",
    ),
    ("start", "startdate from 開始日 着手日 開始年月日 開始"),
    ("end", "enddate to 終了日 完了日 終了年月日 終了"),
    ("background_db", "background 現況値 現況 現況騒音 暗騒音"),
    (
        "background_db.day",
        "backgroundday backgrounddaydb backgrounddbday 現況値昼間 現況値(昼間) 昼間現況値 現況値昼 現況値(昼) 現況昼間 暗騒音昼間 暗騒音(昼間)",
    ),
    (
        "background_db.night",
        "backgroundnight backgroundnightdb backgrounddbnight 現況値夜間 現況値(夜間) 夜間現況値 現況値夜 現況値(夜) 現況夜間 暗騒音夜間 暗騒音(夜間)",
    ),
    ("number", "no no. # 番号 連番"),
];

/// A heading in lower case and with `_` between its words, and the unit that ends it. An unknown unit stays part
/// of the name, which is then unknown too.
fn split(heading: &str) -> (String, Option<Unit>) {
    let folded = fold(without_footnote(heading));
    let with_unit = |(at, mark): (usize, &str)| {
        let name = without_footnote(folded[..at].trim());
        let rest = folded[at + mark.len()..].trim();
        let unit = if "([".contains(mark) { rest.strip_suffix([')', ']'])? } else { rest };
        let unit = Unit::named(unit.trim_start_matches("単位:"))?;
        (!name.is_empty()).then_some((name, Some(unit)))
    };
    // A unit may follow Japanese without anything between.
    let after_japanese = folded.trim_end_matches(|c: char| c.is_ascii()).len();
    let marks = folded.match_indices(['(', '[', ' ', '\n', '/']).chain([(after_japanese, "")]);
    let bare = |(at, mark): (usize, &str)| match mark {
        "" if at == 0 => None,
        "" => Some((&folded[..at], Some(Unit::named(&folded[at..])?))),
        _ => with_unit((at, mark)),
    };
    let (name, unit) = marks.take(40).find_map(bare).unwrap_or((&folded, None));
    (name.split_whitespace().collect::<Vec<_>>().join("_"), unit)
}

pub fn unit(heading: &str) -> Option<Unit> {
    split(heading).1
}

/// The form in which headings are compared: without their unit, and with nothing between their words.
pub fn bare(heading: &str) -> String {
    split(heading).0.replace('_', "")
}

/// A name, and then its synonyms.
fn spellings(name: &str) -> impl Iterator<Item = &str> {
    let synonyms =
        SYNONYMS.iter().filter(move |(known, _)| *known == name).flat_map(|(_, synonyms)| synonyms.split(' '));
    [name].into_iter().chain(synonyms)
}

/// How well a heading means `name`: 0 for the name itself, more for a synonym, and None for anything else.
fn rank(heading: &str, name: &str) -> Option<usize> {
    let (heading, unit) = split(heading);
    let heading = heading.replace('_', "");
    let rank = spellings(name).position(|spelling| spelling.replace('_', "") == heading);
    rank.filter(|_| unit.is_none_or(|unit| unit.is_plain() || unit.fits(name)))
}

/// The columns that a name in `fields` stands for: those that match it in the strictest way that any does.
pub fn named(headings: &[String], name: &str) -> Vec<usize> {
    let means_the_same = |heading: &str| SYNONYMS.iter().any(|(key, _)| means(name, key) && means(heading, key));
    let ways: [&dyn Fn(&str) -> bool; 5] = [
        &|heading| heading == name,
        &|heading| fold(heading) == fold(name),
        &|heading| bare(heading) == bare(name),
        &|heading| is_cut_from(heading, name),
        &means_the_same,
    ];
    let matching = |way: &dyn Fn(&str) -> bool| (0..headings.len()).filter(|&column| way(&headings[column])).collect();
    ways.into_iter().map(matching).find(|found: &Vec<usize>| !found.is_empty()).unwrap_or_default()
}

/// Whether a heading is `whole` cut to the ten bytes of a shapefile's (dBASE) field name.
fn is_cut_from(heading: &str, whole: &str) -> bool {
    let heading = heading.trim_end_matches('\u{fffd}');
    let sizes = [heading.len(), encoding_rs::SHIFT_JIS.encode(heading).0.len()];
    let is_full = if heading.is_ascii() { sizes[0] == 10 } else { sizes.iter().any(|size| (8..=10).contains(size)) };
    is_full && fold(whole).len() > fold(heading).len() && fold(whole).starts_with(&fold(heading))
}

/// The one of `keys` that a heading has been cut from, unless it means one as it stands.
pub fn restored<'a>(heading: &str, keys: &[&'a str]) -> Option<&'a str> {
    let mut whole = keys.iter().filter(|key| spellings(key).any(|spelling| is_cut_from(heading, spelling)));
    let only = *whole.next()?;
    (whole.next().is_none() && !keys.iter().any(|key| means(heading, key))).then_some(only)
}

/// Whether a heading may have been meant for `name`: it holds one of its spellings, or is near one by Jaro-Winkler
/// similarity.
pub fn resembles(heading: &str, name: &str) -> bool {
    let words = split(heading).0;
    let heading = bare(heading);
    let stem = name.trim_end_matches("_db").trim_end_matches("_kg");
    spellings(name).chain([stem]).any(|spelling| match spelling.replace('_', "") {
        spelling if !spelling.is_ascii() => spelling.chars().count() > 1 && heading.contains(&spelling),
        spelling if spelling.len() > 4 => {
            heading.contains(&spelling) || strsim::jaro_winkler(&spelling, &heading) > 0.9
        }
        spelling => spelling.len() > 2 && words.split(['_', '(']).any(|word| word == spelling),
    })
}

pub fn means(heading: &str, name: &str) -> bool {
    rank(heading, name).is_some()
}

/// The column that best means `name`. Two that are equally good are an error.
pub fn find(headings: &[String], name: &str, header: &Place) -> Result<Option<usize>> {
    let mut found: Vec<(usize, usize)> =
        headings.iter().enumerate().filter_map(|(column, heading)| Some((rank(heading, name)?, column))).collect();
    found.sort_unstable();
    match found[..] {
        [(best, column), (next, _), ..] if best == next => {
            let remedy = match name {
                "easting" | "northing" | "x" | "y" => say!("one-vertex-a-row"),
                _ => say!("two-columns.remedy"),
            };
            Err(header.error(say!("two-columns", heading = headings[column]), remedy))
        }
        _ => Ok(found.first().map(|&(_, column)| column)),
    }
}

/// The key that a heading means, or the heading in its plain form.
pub fn key_in(heading: &str, vocabulary: &Vocabulary) -> String {
    let ranked = vocabulary.keys().filter_map(|key| Some((rank(heading, key.name)?, key.name)));
    ranked.min().map_or_else(|| split(heading).0, |(_, name)| name.into())
}
