//! Coordinate reference systems. Positions are always easting or longitude first, whatever order a CRS declares.
//!
//! A [`Crs`] wraps GDAL's spatial reference, and a [`Projection`] moves positions between two of them. [`zone`]
//! proposes a CRS for a place, and [`placement`] checks that the items, once projected, lie on the terrain or near the
//! grid.

pub mod placement;
pub mod zone;

use std::ops::RangeInclusive;

use gdal::spatial_ref::{AxisMappingStrategy, CoordTransform, SpatialRef};
use geo::{Coord, Distance, Geodesic, Point, Rect};

use super::files::Files;
use super::text::fold;
use crate::error::{Place, Result};
use crate::language::{Phrase, say};
use crate::offline;
use crate::site::grid::bounds;

/// The most by which a metre of the scenario's CRS may differ from a metre on the ground: 0.04 dB of spreading.
const MOST_DISTORTION: f64 = 0.005;

/// The EPSG codes of Japan's plane zones I to XIX on each datum.
pub const JGD2011_ZONES: RangeInclusive<u32> = 6669..=6687;
pub const TOKYO_ZONES: RangeInclusive<u32> = 30161..=30179;
const PLANE_ZONES: [(RangeInclusive<u32>, &str); 3] =
    [(JGD2011_ZONES, "jgd2011"), (2443..=2461, "jgd2000"), (TOKYO_ZONES, "tokyo")];
const ZONE_NUMERALS: &str = "Ⅰ Ⅱ Ⅲ Ⅳ Ⅴ Ⅵ Ⅶ Ⅷ Ⅸ Ⅹ Ⅺ Ⅻ ⅩⅢ ⅩⅣ ⅩⅤ ⅩⅥ ⅩⅦ ⅩⅧ ⅩⅨ";

/// The EPSG code of the plane zone `number`, counted from 1, among the `zones` of one datum.
pub fn plane_zone(mut zones: RangeInclusive<u32>, number: usize) -> Option<String> {
    Some(zones.nth(number.checked_sub(1)?)?.to_string())
}

#[derive(Clone)]
pub struct Crs(SpatialRef);

/// A coordinate transformation from one CRS to another; it holds None if the two are the same.
pub struct Projection(Option<CoordTransform>);

impl Crs {
    pub fn new(mut reference: SpatialRef) -> Self {
        reference.set_axis_mapping_strategy(AxisMappingStrategy::TraditionalGisOrder);
        Self(reference)
    }

    /// Parses an EPSG code, WKT or a PROJ string. GDAL's general reader would also fetch a URL or open a file.
    pub fn parse(text: &str, place: &Place) -> Result<Self> {
        offline::start();
        let reference = match fold(text).trim_start_matches("epsg").trim_start_matches([':', ' ']).parse() {
            Ok(code) => SpatialRef::from_epsg(code).ok(),
            Err(_) if text.starts_with("+proj=") && !text.contains('/') => SpatialRef::from_proj4(text).ok(),
            Err(_) => SpatialRef::from_wkt(text).ok(),
        };
        let problem = || say!("crs-unknown", text = text.chars().take(60).collect::<String>());
        reference.map(Self::new).ok_or_else(|| place.refuse(problem()))
    }

    /// The CRS of a scenario, which must be a map in metres.
    pub fn parse_plane(text: &str, place: &Place) -> Result<Self> {
        let crs = Self::parse(text, place)?;
        if !crs.0.is_projected() {
            return Err(place.error(say!("crs-in-degrees", crs = crs.label()), say!("use-true-metres")));
        }
        if (crs.0.linear_units() - 1.0).abs() > 1e-9 {
            let unit = crs.0.linear_units_name().unwrap_or_default();
            return Err(place.error(say!("crs-unit", crs = crs.label(), unit), say!("use-true-metres")));
        }
        Ok(crs)
    }

    pub fn is_geographic(&self) -> bool {
        self.0.is_geographic()
    }

    /// Whether its first axis, which surveyors call X, points north.
    pub fn is_northing_first(&self) -> bool {
        let key = if self.is_geographic() { "GEOGCS" } else { "PROJCS" };
        self.0.axis_orientation(key, 0).is_ok_and(|axis| axis == gdal_sys::OGRAxisOrientation::OAO_North)
            || self.0.name().is_some_and(|name| name.contains("Japan"))
    }

    /// The CRS of longitude and latitude on the same datum.
    pub fn geographic(&self) -> Crs {
        self.0.geog_cs().map_or_else(|_| self.clone(), Self::new)
    }

    /// The CRS's code and name, for people.
    pub fn label(&self) -> String {
        let name = self.0.name().unwrap_or_else(|| "CRS".into());
        self.0.authority().map_or(name.clone(), |code| format!("{code} ({name})"))
    }

    /// The CRS's title on a sheet or in a report, with the datum and numeral of a Japanese plane zone.
    pub fn title(&self) -> Phrase {
        let code = self.code().and_then(|code| code.strip_prefix("EPSG:")?.parse::<u32>().ok());
        let plane = PLANE_ZONES.into_iter().find_map(|(zones, datum)| {
            let zone = ZONE_NUMERALS.split(' ').nth(code?.checked_sub(*zones.start())? as usize)?;
            Some(say!("plane-zone", label = self.label(), datum = Phrase::named("datum", datum), zone))
        });
        plane.unwrap_or_else(|| self.label().into())
    }

    pub fn code(&self) -> Option<String> {
        self.0.authority().ok()
    }

    pub fn wkt(&self) -> String {
        self.0.to_wkt().unwrap_or_default()
    }

    pub fn is(&self, other: &Crs) -> bool {
        self.0 == other.0
    }

    pub fn to(&self, target: &Crs, place: &Place) -> Result<Projection> {
        if self.is(target) {
            return Ok(Projection(None));
        }
        let problem = |_| place.refuse(say!("crs-no-way", from = self.label(), to = target.label()));
        Ok(Projection(Some(CoordTransform::new(&self.0, &target.0).map_err(problem)?)))
    }

    /// The name of its datum.
    pub fn datum(&self) -> String {
        self.geographic().0.name().unwrap_or_default()
    }

    /// The datum shift at a position: how far its degrees on this datum lie from those on `other`'s, m. None unless
    /// that is between 5 m and 2 km.
    pub fn shift_to(&self, other: &Crs, at: Coord, place: &Place) -> Option<f64> {
        let geographic = self.geographic();
        let mut degrees = [at];
        self.to(&geographic, place).ok()?.apply(&mut degrees);
        let before = degrees[0];
        geographic.to(&other.geographic(), place).ok()?.apply(&mut degrees);
        let shift = Geodesic.distance(Point(before), Point(degrees[0]));
        (shift > 5.0 && shift < 2000.0).then_some(shift)
    }

    /// Warns if positions near `at` come to `target` from another datum.
    pub fn warn_of_a_shift(&self, target: &Crs, at: Coord, place: &Place, files: &mut Files) {
        if self.datum() == target.datum() {
            return;
        }
        let Some(shift) = self.shift_to(target, at, place) else { return };
        let (from, to) = (self.datum(), target.datum());
        files.warn(say!("datum-shift", place, from, shift = format!("{shift:.0}"), to));
    }

    /// Refuses a CRS whose metres are not true at `site`.
    pub fn check_scale(&self, site: Coord, place: &Place) -> Result<()> {
        const STEP: f64 = 100.0;
        let mut points = [site, site + Coord { x: STEP, y: 0.0 }, site + Coord { x: 0.0, y: STEP }];
        self.to(&self.geographic(), place)?.apply(&mut points);
        let in_degrees = |at: Coord| Point(at * self.0.angular_units().to_degrees());
        let scales = [1, 2].map(|end| STEP / Geodesic.distance(in_degrees(points[0]), in_degrees(points[end])));
        match scales.into_iter().find(|scale| !(1.0 - MOST_DISTORTION..=1.0 + MOST_DISTORTION).contains(scale)) {
            None => Ok(()),
            Some(scale) if scale.is_finite() => {
                let problem = say!("crs-distorts", crs = self.label(), metres = format!("{:.1}", 100.0 * scale));
                Err(place.error(problem, say!("use-true-metres")))
            }
            Some(_) => Err(place.refuse(say!("site-outside-crs", crs = self.label()))),
        }
    }
}

impl Projection {
    /// Projects positions in place. A position that cannot be projected becomes NaN.
    pub fn apply(&self, positions: &mut [Coord]) {
        let Some(transform) = &self.0 else { return };
        if positions.is_empty() {
            return;
        }
        let (mut x, mut y): (Vec<f64>, Vec<f64>) = positions.iter().map(Coord::x_y).unzip();
        let is_done = transform.transform_coords(&mut x, &mut y, &mut []).is_ok();
        for (position, (x, y)) in positions.iter_mut().zip(x.into_iter().zip(y)) {
            let has_image = is_done && x.is_finite() && y.is_finite();
            *position = if has_image { Coord { x, y } } else { Coord { x: f64::NAN, y: f64::NAN } };
        }
    }

    /// The bounds of a projected rectangle, from 5 × 5 sample points.
    pub fn bounds(&self, extent: Rect) -> Option<Rect> {
        let at = |n: u8| {
            extent.min() + Coord { x: extent.width() * f64::from(n % 5), y: extent.height() * f64::from(n / 5) } / 4.0
        };
        let mut samples: Vec<Coord> = (0..25).map(at).collect();
        self.apply(&mut samples);
        bounds(samples.into_iter().filter(|sample| sample.x.is_finite()))
    }
}
