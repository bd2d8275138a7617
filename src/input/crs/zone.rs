//! Which map projection suits a place.

use gdal::spatial_ref::SpatialRef;
use geo::Coord;

/// The EPSG codes that suit a longitude and latitude, the likeliest first, each with the area that it is meant for.
///
/// Japan's zones follow prefectures, of which we know only the bounds; so near a border there are several.
pub fn proposals(at: Coord) -> Vec<(u32, String)> {
    crate::offline::start();
    let zone = |code: u32| {
        let crs = SpatialRef::from_epsg(code).ok()?;
        let area = crs.area_of_use()?;
        let is_within = (area.west_lon_degree..=area.east_lon_degree).contains(&at.x)
            && (area.south_lat_degree..=area.north_lat_degree).contains(&at.y);
        let from_its_meridian = (crs.get_proj_param("central_meridian").ok()?? - at.x).abs();
        is_within.then_some((from_its_meridian, code, area.name))
    };
    let mut zones: Vec<_> = super::JGD2011_ZONES.filter_map(zone).collect();
    zones.sort_by(|a, b| a.0.total_cmp(&b.0));
    if zones.is_empty() {
        let number = (((at.x + 180.0) / 6.0) as u32).min(59) + 1;
        return vec![(if at.y < 0.0 { 32700 } else { 32600 } + number, format!("UTM zone {number}"))];
    }
    zones.into_iter().map(|(_, code, area)| (code, area)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nara_shizuoka_tokyo_sapporo_naha_and_lorient() {
        let places = [
            (135.91, 34.54, 6674),
            (138.3, 35.1, 6676),
            (139.76, 35.68, 6677),
            (141.35, 43.06, 6680),
            (127.68, 26.21, 6683),
            (-3.37, 47.75, 32630),
        ];
        for (x, y, code) in places {
            assert_eq!(proposals(Coord { x, y })[0].0, code);
        }
    }
}
