//! The scenarios that are measured, and their larger variants.

use std::path::Path;

use gdal::Dataset;
use gdal::vector::LayerAccess;
use toml::{Table, Value};

use crate::Result;

/// A scenario with an explicit grid, whose paths are absolute.
#[derive(Clone)]
pub struct Scene(Table);

impl std::fmt::Display for Scene {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

fn number(value: &Value) -> f64 {
    value.as_float().or(value.as_integer().map(|whole| whole as f64)).expect("a number")
}

fn numbers<const N: usize>(value: &Value) -> [f64; N] {
    std::array::from_fn(|index| number(&value[index]))
}

fn quoted(path: &Path) -> Result<Value> {
    Ok(std::path::absolute(path)?.to_string_lossy().into_owned().into())
}

/// A place within the middle four fifths of an extent. The places of successive numbers are evenly scattered.
fn scattered(index: usize, [west, south, east, north]: [f64; 4]) -> [f64; 2] {
    let share = |step: f64| 0.1 + 0.8 * (0.5 + step * index as f64).fract();
    [west + (east - west) * share(0.754_877_666), south + (north - south) * share(0.569_840_291)]
}

fn twenty_points(extent: [f64; 4]) -> String {
    (0..20)
        .map(|n| format!("[[unit]]\nid = 'p{n}'\npoint = {:?}\nlwa_db = 100\ndelta_l_db = 5\n", scattered(n, extent)))
        .collect()
}

/// The start of a scenario with a million cells in the middle of a DEM, and their extent.
fn on_terrain(dem: &Path, side: f64) -> Result<(String, [f64; 4])> {
    let dataset = Dataset::open(dem)?;
    let [left, cell, _, top, ..] = dataset.geo_transform()?;
    let (columns, rows) = dataset.raster_size();
    let (x, y) = (left + cell * columns as f64 / 2.0, top - cell * rows as f64 / 2.0);
    let side = side.min(0.9 * cell * columns.min(rows) as f64).floor();
    let extent = [x - side / 2.0, y - side / 2.0, x + side / 2.0, y + side / 2.0];
    let crs = dataset.spatial_ref()?.authority()?;
    Ok((
        format!(
            "crs = '{crs}'\n[grid]\nextent = {extent:?}\nspacing = {}\n[terrain]\nfile = {}\n",
            side / 1000.0,
            quoted(dem)?
        ),
        extent,
    ))
}

impl Scene {
    /// A scenario whose only file is its terrain.
    pub fn read(path: &Path) -> Result<Self> {
        let mut scene = Self(std::fs::read_to_string(path)?.parse()?);
        scene.0["terrain"]["file"] = quoted(&path.with_file_name(scene.terrain()))?;
        Ok(scene)
    }

    pub fn points(dem: &Path, side: f64) -> Result<Self> {
        let (head, extent) = on_terrain(dem, side)?;
        Ok(Self((head + &twenty_points(extent)).parse()?))
    }

    /// A mouth, two areas, two points and a line, with a hoarding, a building and a ground zone.
    pub fn site(dem: &Path, side: f64) -> Result<Self> {
        let (head, [west, south, east, north]) = on_terrain(dem, side)?;
        let at = |x: f64, y: f64| format!("[{}, {}]", west.midpoint(east) + x, south.midpoint(north) + y);
        let block = |x: f64, y: f64, wide: f64, high: f64| {
            format!("[{}, {}, {}, {}]", at(x, y), at(x + wide, y), at(x + wide, y + high), at(x, y + high))
        };
        let shapes = [
            format!("polygon = {}", block(-50.0, -25.0, 35.0, 30.0)),
            format!("polygon = {}\nheight = 4", block(25.0, 0.0, 20.0, 20.0)),
            format!("point = {}\nheight = 4", at(10.0, 28.0)),
            format!("point = {}", at(40.0, -20.0)),
            format!("line = [{}, {}]", at(65.0, -30.0), at(190.0, -45.0)),
        ];
        let units: String = shapes
            .iter()
            .enumerate()
            .map(|(n, shape)| format!("[[unit]]\nid = 'u{n}'\n{shape}\nlwa_db = 105\ndelta_l_db = 5\n"))
            .collect();
        let yard = block(-60.0, -40.0, 120.0, 80.0);
        let office = block(-10.0, -35.0, 25.0, 10.0);
        let portal = at(0.0, 34.0);
        let hoarding = [at(-60.0, 30.0), at(-60.0, -40.0), at(60.0, -40.0)].join(", ");
        let rest = format!(
            "[propagation]\nground = 'grass'\n[[ground]]\nid = 'yard'\npolygon = {yard}\nclass = 'bare'\n\
             [[tunnel]]\nid = 'portal'\nportal = {portal}\nazimuth = 180\narea = 75\nface_distance = 150\n\
             [[blast]]\nid = 'round'\ntunnel = 'portal'\ncharge_kg = 60\n[[building]]\nid = 'office'\npolygon = {office}\nheight = 6\n\
             [[barrier]]\nid = 'hoarding'\nline = [{hoarding}]\nheight = 3\ntransmission_loss_db = 20\n"
        );
        Ok(Self((head + &rest + &units).parse()?))
    }

    /// Twenty points on a grid of 2 m over a layer of buildings.
    pub fn town(buildings: &Path, terrain: &Path) -> Result<Self> {
        let dataset = Dataset::open(buildings)?;
        let layer = dataset.layer(0)?;
        let bounds = layer.get_extent()?;
        let crs = Value::from(layer.spatial_ref().ok_or("the buildings have no CRS")?.to_wkt()?);
        let extent = [bounds.MinX, bounds.MinY, bounds.MaxX, bounds.MaxY].map(|side| (side / 2.0).round() * 2.0);
        let files = format!(
            "[terrain]\nfile = {}\n[[building]]\nid = 'town'\nfile = {}\n",
            quoted(terrain)?,
            quoted(buildings)?
        );
        Ok(Self(
            format!("crs = {crs}\n[grid]\nextent = {extent:?}\nspacing = 2\n{files}{}", twenty_points(extent))
                .parse()?,
        ))
    }

    pub fn terrain(&self) -> &str {
        self.0["terrain"]["file"].as_str().expect("the terrain is one file")
    }

    pub fn extent(&self) -> [f64; 4] {
        numbers(&self.0["grid"]["extent"])
    }

    fn spacing(&self) -> f64 {
        number(&self.0["grid"]["spacing"])
    }

    pub fn cells(&self) -> f64 {
        let [west, south, east, north] = self.extent();
        ((east - west) / self.spacing()).round() * ((north - south) / self.spacing()).round()
    }

    fn items(&self, kind: &str) -> &[Value] {
        self.0.get(kind).and_then(Value::as_array).map_or(&[], Vec::as_slice)
    }

    pub fn sources(&self) -> usize {
        ["unit", "blast", "traffic", "charge"].map(|kind| self.items(kind).len()).iter().sum()
    }

    pub fn source_points(&self) -> Vec<[f64; 2]> {
        self.items("unit").iter().filter_map(|unit| unit.get("point")).map(numbers).collect()
    }

    pub fn with_side_paths(&self) -> Self {
        self.propagating("side_paths", true.into())
    }

    pub fn by_iso(&self) -> Self {
        self.propagating("method", "iso9613-2".into())
    }

    fn propagating(&self, key: &str, value: Value) -> Self {
        let mut scene = self.clone();
        let propagation = scene.0.entry("propagation").or_insert(Table::new().into());
        propagation.as_table_mut().expect("a table").insert(key.into(), value);
        scene
    }

    /// With side paths, and with every barrier and building reflecting.
    pub fn with_both(&self) -> Self {
        let mut scene = self.with_side_paths();
        for (_, items) in scene.0.iter_mut().filter(|(kind, _)| ["barrier", "building"].contains(&kind.as_str())) {
            for item in items.as_array_mut().into_iter().flatten().filter_map(Value::as_table_mut) {
                item.insert("absorption".into(), 0.1.into());
            }
        }
        scene
    }

    /// A line of 15 m, 7 m south of the first area source, and 3 m farther east for each `position`.
    fn screen_line(&self, position: usize) -> Value {
        let outline = self
            .items("unit")
            .iter()
            .find_map(|unit| unit.get("polygon")?.as_array())
            .expect("a site has an area source");
        let [west, south] =
            outline.iter().map(numbers).fold([f64::MAX; 2], |[west, south], [x, y]| [west.min(x), south.min(y)]);
        Vec::from([0.0, 15.0].map(|along| vec![west - 5.0 + 3.0 * position as f64 + along, south - 7.0])).into()
    }

    pub fn with_a_screen(&self, position: usize) -> Self {
        let screen = Table::from_iter(
            [("id", "screen".into()), ("line", self.screen_line(position)), ("height", 4.into())]
                .map(|(key, value)| (key.into(), value)),
        );
        let mut scene = self.clone();
        scene.0.insert("barrier".into(), [self.items("barrier"), &[screen.into()]].concat().into());
        scene
    }

    /// Every stage has the screen in another position.
    pub fn with_a_moving_screen(&self, stages: usize) -> Self {
        self.with_a_screen(0).staged(stages, |n| format!("set.screen.line = {}\n", self.screen_line(n)))
    }

    fn staged(&self, count: usize, sets: impl Fn(usize) -> String) -> Self {
        let stages = String::from_iter((0..count).map(|n| format!("[[stage]]\nid = 's{n}'\n{}", sets(n))));
        Self(format!("{self}\n{stages}").parse().expect("the stages are sound"))
    }

    /// With only the first of its units.
    pub fn with_units(&self, count: usize) -> Self {
        let mut scene = self.clone();
        scene.0["unit"] = self.items("unit").iter().take(count).cloned().collect::<Vec<_>>().into();
        scene
    }

    /// With the cells moved east and north.
    pub fn shifted(&self, [x, y]: [f64; 2]) -> Self {
        let [west, south, east, north] = self.extent();
        let mut scene = self.clone();
        scene.0["grid"]["extent"] = vec![west + x, south + y, east + x, north + y].into();
        scene
    }

    /// With cells `times` narrower.
    pub fn finer(&self, times: f64) -> Self {
        let mut scene = self.clone();
        scene.0["grid"]["spacing"] = (self.spacing() / times).into();
        scene
    }

    /// With only every `stride`th cell each way; the stride must be odd.
    pub fn sampled(&self, stride: usize) -> Self {
        let [west, south, east, north] = self.extent();
        let step = self.spacing() * stride as f64;
        let mut scene = self.finer(1.0 / stride as f64);
        scene.0["grid"]["extent"] = vec![
            west,
            north - ((north - south) / step).floor() * step,
            west + ((east - west) / step).floor() * step,
            north,
        ]
        .into();
        scene
    }

    /// Each point source has nine more beside it, so that the paths are as hard as before.
    pub fn with_ten_times_the_sources(&self) -> Self {
        let copy = |(unit, n): (&Value, u8)| {
            let (mut unit, [x, y]) = (unit.clone(), numbers(&unit["point"]));
            unit["id"] = format!("{}-{n}", unit["id"].as_str().unwrap_or_default()).into();
            unit["point"] = vec![x + f64::from(n), y].into();
            unit
        };
        let mut scene = self.clone();
        scene.0["unit"] = self
            .items("unit")
            .iter()
            .flat_map(|unit| (0..10).map(move |n| (unit, n)))
            .map(copy)
            .collect::<Vec<_>>()
            .into();
        scene
    }

    /// Every stage has other powers, charges and face distances.
    pub fn with_stages(&self, count: usize) -> Self {
        self.staged(count, |n| {
            let step = 40.0 * n as f64 / count as f64;
            let keys = [
                ("unit", "lwa_db", 95.0 + 0.3 * step),
                ("blast", "charge_kg", 20.0 + 2.0 * step),
                ("tunnel", "face_distance", 50.0 + 25.0 * step),
            ];
            let sets = keys.into_iter().flat_map(|(kind, key, value)| {
                self.items(kind).iter().map(move |item| format!("set.{}.{key} = {value}\n", item["id"]))
            });
            sets.collect()
        })
    }
}
