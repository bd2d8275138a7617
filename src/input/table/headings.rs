//! What a column's heading means, in either language and any letter case.

use crate::error::{Place, Result};
use crate::input::scenario::key::Vocabulary;
use crate::input::text::fold;

/// Other headings for a name, with spaces between them, the likeliest first.
const SYNONYMS: [(&str, &str); 33] = [
    ("id", "name 名称 名前 地点名 地点 点名 予測地点 受音点 測点 番号"),
    ("stage", "ステージ 段階 施工段階 工程 ケース id"),
    ("label", "ラベル 説明 内容 名称"),
    ("period", "時間帯 時間区分 時間の区分 昼夜"),
    ("note", "notes remarks comment 備考 メモ"),
    ("easting", "east e 東 東距 東座標"),
    ("northing", "north n 北 北距 北座標"),
    ("x", "x座標 座標x"),
    ("y", "y座標 座標y"),
    ("latitude", "lat 緯度 北緯"),
    ("longitude", "lon lng long 経度 東経"),
    ("wkt", "geometry geom"),
    ("height", "measuredheight 高さ 地上高 地上高さ 建物高さ 計測高さ"),
    ("elevation", "標高 地盤高 alti elev z"),
    ("enabled", "有効 稼働"),
    ("class", "地表面"),
    ("lwa_db", "lwa パワーレベル 音響パワーレベル"),
    ("equipment", "機種 機械"),
    ("count", "台数"),
    ("on_time", "稼働率"),
    ("tunnel", "トンネル"),
    ("blast", "発破"),
    ("receiver", "place 測定地点 測定点 地点 地点名 測点 予測地点 受音点"),
    ("distance", "距離 坑口距離 坑口からの距離"),
    ("charge_kg", "charge 薬量 総薬量 装薬量"),
    ("cut_charge_kg", "芯抜き薬量 心抜き薬量"),
    ("stoping_charge_kg", "払い薬量"),
    ("face_distance", "切羽距離 坑内距離 切羽までの距離"),
    ("lined_length", "覆工延長"),
    ("metric", "評価量 指標"),
    ("level_db", "level レベル 測定値 実測値 基準値"),
    ("source", "出典"),
    ("transmission_loss_db", "透過損失"),
];

/// The units that a heading may carry in brackets: the project's own. Any other makes the heading unknown.
const UNITS: [&str; 9] = ["m", "kg", "db", "dba", "m2", "m3", "度", "deg", "台"];

/// A heading in lower case, without its unit, and with `_` between its words.
fn plain(heading: &str) -> String {
    let folded = fold(heading);
    let bracketed = folded.strip_suffix([')', ']']).and_then(|rest| rest.rsplit_once(['(', '[']));
    let name = bracketed.filter(|(_, unit)| UNITS.contains(&unit.trim())).map_or(folded.as_str(), |(name, _)| name);
    name.split_whitespace().collect::<Vec<_>>().join("_")
}

/// 0 if a heading is `name` itself, more for a synonym, and None if it means something else.
fn rank(heading: &str, name: &str) -> Option<usize> {
    let heading = plain(heading);
    let synonyms = SYNONYMS.iter().filter(|(known, _)| *known == name).flat_map(|(_, synonyms)| synonyms.split(' '));
    [name].into_iter().chain(synonyms).position(|synonym| synonym == heading)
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
            Err(header.error(format!("`{}` heads two columns", headings[column]), "keep one of them"))
        }
        _ => Ok(found.first().map(|&(_, column)| column)),
    }
}

/// The key that a heading means, or the heading in its plain form.
pub fn key_in(heading: &str, vocabulary: &Vocabulary) -> String {
    let ranked = vocabulary.keys().filter_map(|key| Some((rank(heading, key.name)?, key.name)));
    ranked.min().map_or_else(|| plain(heading), |(_, name)| name.into())
}
