//! Text that is nothing but points: `x y z`, or the `id,x,y,z,flag` of airborne laser surveys. x is the easting.

use geo::Coord;

use super::cloud::{Cloud, LOWEST};
use crate::error::Result;
use crate::input::files::LocalFile;
use crate::input::files::capacity::{FILE_BYTES, VERTICES};
use crate::input::layer::Request;
use crate::input::text;
use crate::language::say;

/// GSI's text tiles have this many values in a row.
const TILE: usize = 256;

fn fields(line: &str) -> impl Iterator<Item = &str> {
    line.split([',', ';', ' ', '\t']).filter(|field| !field.is_empty())
}

fn is_of_numbers(line: &str) -> bool {
    fields(line).count() >= 3 && fields(line).all(|field| field == "e" || field.parse::<f64>().is_ok())
}

/// Whether a file starts with numbers and not with a header. An `.xyz` file may have up to four header lines.
pub fn is_bare(head: &[u8], extension: &str) -> bool {
    let head = String::from_utf8_lossy(head);
    let lines = head.trim_start_matches('\u{feff}').lines().filter(|line| !line.trim().is_empty());
    lines.take(if extension == "xyz" { 5 } else { 1 }).any(is_of_numbers)
}

/// Reads the points. The scenario's `fields` may give the number of each column, from 1.
pub fn read(file: &LocalFile, request: &Request) -> Result<Cloud> {
    let (text, _) = text::decode(&file.bytes(FILE_BYTES)?, request.encoding, &file.place)?;
    let lines = || {
        text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty()).skip_while(|(line, _)| !is_of_numbers(line))
    };
    let width = lines().next().map_or(0, |(line, _)| fields(line).count());
    if width == TILE {
        return Err(file.place.refuse(say!("text-tile")));
    }
    let firsts: Vec<Option<u64>> = lines().take(20).map(|(line, _)| fields(line).next()?.parse().ok()).collect();
    let is_numbered = width > 3 && firsts.windows(2).all(|pair| pair[0].is_some() && pair[0] < pair[1]);
    let mut columns = [0, 1, 2].map(|column| column + usize::from(is_numbered));
    for (key, column) in ["easting", "northing", "elevation"].into_iter().zip(&mut columns) {
        if let Some(number) =
            request.fields.iter().find(|(known, _)| known == key).and_then(|(_, value)| value.number(key).ok())
        {
            *column = (number as usize).saturating_sub(1);
        }
    }
    let mut points = Vec::new();
    let metres = |number: f64| request.units.map_or(number, |unit| unit.convert(number));
    for (line, number) in lines() {
        let [Some(x), Some(y), Some(z)] =
            columns.map(|column| fields(line).nth(column)?.parse::<f64>().ok().map(metres))
        else {
            let place = file.place.part(say!("line", number));
            return Err(place.refuse(say!("not-three-numbers")));
        };
        if z > LOWEST && z.is_finite() && x.is_finite() && y.is_finite() {
            points.push((Coord { x, y }, z));
        }
        VERTICES.check(points.len(), &file.place)?;
    }
    Ok(Cloud::of_points(&file.place, None, points))
}
