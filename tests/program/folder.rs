//! A temporary folder to run the program in, and readers for what it writes.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::process::Command;

use gdal::raster::Buffer;
use gdal::spatial_ref::SpatialRef;
use gdal::vector::LayerAccess;
use gdal::{Dataset, DriverManager};
use ndarray::Array2;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_yamabiko");

/// The start of a scenario on a small, flat grid.
pub const HEAD: &str = "crs = 'EPSG:6674'\n[grid]\nextent = [-100, -100, 100, 100]\nspacing = 5\n";
/// A source that gives 60 dB at 100 m over hard ground, and a receiver there.
pub const MACHINE: &str = "[[unit]]\nid = 'machine'\npoint = [0, 0]\nheight = 1.2\nlwa_db = 108\ndelta_l_db = 5\n";
/// More keys of `[propagation]` may follow.
pub const SIDE_PATHS: &str = "[propagation]\nside_paths = true";
pub const HOUSE: &str = "[[receiver]]\nid = 'house'\npoint = [100, 0]\n";
pub const BLASTING: &str = "[[tunnel]]\nid = 'portal'\nportal = [0, 0]\nazimuth = 90\narea = 75\nface_distance = 300\nabsorption = 0.1\n\
                            [[blast]]\nid = 'round'\ntunnel = 'portal'\ncharge_kg = 60\n";

/// Two levels that are each rounded to hundredths, as tables and hand calculations are, may differ by one of them.
pub const ROUNDING_DB: f64 = 0.011;

pub type Row = HashMap<String, String>;

pub struct Folder(tempfile::TempDir);

pub struct Ran {
    pub status: i32,
    pub out: String,
    pub err: String,
}

/// A path within the project.
pub fn project(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// The folder of real geodata, whose terms keep it out of the project.
pub fn geodata() -> String {
    let folder = std::env::var("YAMABIKO_GEODATA").unwrap_or(project("../shared/geodata"));
    assert!(Path::new(&folder).is_dir(), "there is no real geodata in {folder}");
    folder
}

/// Receivers 1.2 m high at some places.
pub fn receivers_at(places: impl IntoIterator<Item = (f64, f64)>) -> String {
    let receiver = |(n, (x, y)): (usize, (f64, f64))| format!("[[receiver]]\nid = 'r{n}'\npoint = [{x}, {y}]\n");
    places.into_iter().enumerate().map(receiver).collect()
}

/// A barrier with some more keys.
pub fn barrier(id: &str, line: &[[f64; 2]], keys: &str) -> String {
    format!("[[barrier]]\nid = '{id}'\nline = {line:?}\n{keys}\n")
}

/// A rectangle as the value of `polygon`.
pub fn rectangle([west, south, east, north]: [f64; 4]) -> String {
    format!("{:?}", [[west, south], [east, south], [east, north], [west, north]])
}

pub fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap_or_else(|_| panic!("{column} of {row:?}"))
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not within {tolerance} of {expected}");
}

#[track_caller]
pub fn assert_says(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "`{part}` is not in:\n{text}"));
}

/// The sizes of the differences between two maps, rising. Both must lack the same cells.
pub fn differences(a: &Array2<f32>, b: &Array2<f32>) -> Vec<f64> {
    assert_eq!(a.mapv(f32::is_nan), b.mapv(f32::is_nan));
    let mut sizes: Vec<f64> = (a - b).iter().filter(|size| !size.is_nan()).map(|size| size.abs().into()).collect();
    sizes.sort_by(f64::total_cmp);
    sizes
}

/// The mean of some rising errors, and what 99 % and 99.9 % of them stay within.
fn statistics(errors: &[f64]) -> [f64; 3] {
    let quantile = |share: f64| errors[(errors.len() as f64 * share) as usize];
    [errors.iter().sum::<f64>() / errors.len() as f64, quantile(0.99), quantile(0.999)]
}

pub fn summary(errors: &[f64]) -> String {
    let [mean, most, nearly_all] = statistics(errors);
    format!("mean {mean:.3}, 99 % {most:.2}, 99.9 % {nearly_all:.2}")
}

/// Whether some rising errors keep the method's tolerances for a default grid.
pub fn keep_the_tolerances(errors: &[f64]) -> bool {
    let [mean, most, nearly_all] = statistics(errors);
    mean <= 0.1 && most <= 0.5 && nearly_all <= 1.5
}

#[track_caller]
pub fn assert_within_tolerances(a: &Array2<f32>, b: &Array2<f32>, what: &str) {
    let errors = differences(a, b);
    assert!(keep_the_tolerances(&errors), "{what}: {}", summary(&errors));
}

/// Hills with slopes up to about 35 degrees.
pub fn hills(x: f64, y: f64) -> f64 {
    100.0
        + 14.0 * (x / 47.0 + (y / 90.0).sin()).sin()
        + 9.0 * (y / 31.0 + 0.7).cos()
        + 2.0 * (x / 11.0).sin() * (y / 13.0).cos()
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder with `s.toml` made of these parts.
    pub fn with(parts: &[&str]) -> Self {
        let folder = Self::new();
        folder.scenario(parts);
        folder
    }

    /// A folder with the files that other programs wrote for `tests/office/write.py`.
    pub fn office() -> Self {
        let folder = Self::new();
        folder.copy(&project("tests/office/files"));
        folder
    }

    /// Asserts that `common` gives the same levels with `read` as with `written`, and gives the warnings about `read`.
    #[track_caller]
    pub fn assert_reads_as(&self, common: &[&str], read: &str, written: &str) -> String {
        let [expected, found] = [written, read].map(|items| {
            self.scenario(&[common, &[items]].concat());
            self.receivers()
        });
        assert_eq!(found.len(), expected.len(), "{read}");
        for (found, expected) in found.iter().zip(&expected) {
            let difference = number(found, "level_db") - number(expected, "level_db");
            assert!(difference.abs() < ROUNDING_DB, "{read}:\n{found:?}\nis not\n{expected:?}");
        }
        self.warnings()
    }

    pub fn scenario(&self, parts: &[&str]) {
        self.write("s.toml", parts.join("\n"));
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    /// Copies in all that another folder holds.
    pub fn copy(&self, from: &str) {
        Ran::of(self.command("cp").args(["-R", &format!("{from}/."), "."])).succeeded();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// A program to be run in this folder.
    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env("LC_ALL", "C.UTF-8").env_remove("LANGUAGE");
        command
    }

    /// Runs yamabiko with arguments that have spaces between them.
    pub fn try_run(&self, arguments: &str) -> Ran {
        Ran::of(self.command(PROGRAM).args(arguments.split_whitespace()))
    }

    #[track_caller]
    pub fn run(&self, arguments: &str) -> Ran {
        self.try_run(arguments).succeeded()
    }

    /// Asserts that the input is refused, with a remedy and with each of `parts` in the message.
    #[track_caller]
    pub fn refuses(&self, arguments: &str, parts: &[&str]) {
        let ran = self.try_run(arguments);
        assert_eq!(ran.status, 2, "{parts:?}: {}{}", ran.out, ran.err);
        assert_says(&ran.err, &[parts, &["remedy: "]].concat());
    }

    /// Runs `s.toml` for its receivers, and gives their rows.
    #[track_caller]
    pub fn receivers(&self) -> Vec<Row> {
        self.run("run s.toml --out out --outputs receivers");
        self.rows("out/receivers.csv")
    }

    /// Runs `s.toml`, and gives the first level of a metric.
    #[track_caller]
    pub fn level(&self, metric: &str) -> f64 {
        number(self.receivers().iter().find(|row| row["metric"] == metric).unwrap(), "level_db")
    }

    /// Runs `s.toml`, and gives every receiver's level of a metric.
    #[track_caller]
    pub fn levels(&self, metric: &str) -> Vec<f64> {
        self.receivers().iter().filter(|row| row["metric"] == metric).map(|row| number(row, "level_db")).collect()
    }

    /// What `explain` says of `s.toml`, as JSON.
    #[track_caller]
    pub fn explained(&self, options: &str) -> serde_json::Value {
        serde_json::from_str(&self.run(&format!("explain s.toml --json {options}")).out).unwrap()
    }

    /// The warnings about `s.toml`.
    #[track_caller]
    pub fn warnings(&self) -> String {
        self.run("check s.toml").err
    }

    /// Holds the default grid of `s.toml` to the method's tolerances, against the exact engine.
    #[track_caller]
    pub fn assert_engines_agree(&self, metrics: &[&str]) {
        self.run("run s.toml --out tuned --outputs rasters");
        self.run("run s.toml --out exact --outputs rasters --exact");
        for metric in metrics {
            let [tuned, exact] = ["tuned", "exact"].map(|name| self.raster(&format!("{name}/base/{metric}.tif")));
            assert_within_tolerances(&tuned, &exact, &format!("{metric} of\n{}", self.read("s.toml")));
        }
    }

    /// Runs `s.toml`, and gives its map of a metric.
    #[track_caller]
    pub fn map(&self, metric: &str, options: &str) -> Array2<f32> {
        self.run(&format!("run s.toml --out out --outputs rasters --force {options}"));
        self.raster(&format!("out/base/{metric}.tif"))
    }

    pub fn rows(&self, name: &str) -> Vec<Row> {
        csv::Reader::from_path(self.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
    }

    /// The attributes of a layer of `out/contours.gpkg`, as text; an empty one is left out.
    pub fn features(&self, layer: &str) -> Vec<Row> {
        let dataset = Dataset::open(self.path("out/contours.gpkg")).unwrap();
        let row = |feature: gdal::vector::Feature| {
            let text = |(index, (name, _))| Some((name, feature.field_as_string(index).unwrap()?));
            feature.fields().enumerate().filter_map(text).collect()
        };
        dataset.layer_by_name(layer).unwrap().features().map(row).collect()
    }

    pub fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// With NaN for no data.
    pub fn raster(&self, name: &str) -> Array2<f32> {
        let dataset = Dataset::open(self.path(name)).unwrap();
        let band = dataset.rasterband(1).unwrap();
        let no_data = band.no_data_value();
        let ((columns, rows), values) = band.read_band_as::<f32>().unwrap().into_shape_and_vec();
        Array2::from_shape_vec((rows, columns), values)
            .unwrap()
            .mapv(|value| if Some(value.into()) == no_data { f32::NAN } else { value })
    }

    /// A square GeoTIFF of `side` cells round `middle`.
    pub fn dem_in(
        &self,
        name: &str,
        epsg: u32,
        middle: (f64, f64),
        (cell, side): (f64, usize),
        elevation: impl Fn(f64, f64) -> f64,
    ) {
        let west = middle.0 - cell * side as f64 / 2.0;
        let north = middle.1 + cell * side as f64 / 2.0;
        let at = |index: usize| {
            elevation(west + ((index % side) as f64 + 0.5) * cell, north - ((index / side) as f64 + 0.5) * cell) as f32
        };
        let mut dataset = DriverManager::get_driver_by_name("GTiff")
            .unwrap()
            .create_with_band_type::<f32, _>(self.path(name), side, side, 1)
            .unwrap();
        dataset.set_geo_transform(&[west, cell, 0.0, north, 0.0, -cell]).unwrap();
        dataset.set_spatial_ref(&SpatialRef::from_epsg(epsg).unwrap()).unwrap();
        dataset
            .rasterband(1)
            .unwrap()
            .write((0, 0), (side, side), &mut Buffer::new((side, side), (0..side * side).map(at).collect()))
            .unwrap();
    }

    /// Writes 600 m of terrain round the origin, and gives the table that names it.
    pub fn terrain(&self, elevation: impl Fn(f64, f64) -> f64) -> &'static str {
        self.dem_in("dem.tif", 6674, (0.0, 0.0), (5.0, 120), elevation);
        "[terrain]\nfile = 'dem.tif'\n"
    }

    /// The content of every visible file under a folder, by its name.
    pub fn files(&self, name: &str) -> BTreeMap<String, Vec<u8>> {
        let mut files = BTreeMap::new();
        let mut pending = vec![self.path(name)];
        while let Some(path) = pending.pop() {
            match path.read_dir() {
                Ok(entries) => pending
                    .extend(entries.map(|entry| entry.unwrap().path()).filter(|path| !path.ends_with(".yamabiko"))),
                Err(_) => files.extend(
                    std::fs::read(&path)
                        .map(|content| (path.strip_prefix(self.path(name)).unwrap().display().to_string(), content)),
                ),
            }
        }
        files
    }
}

impl Ran {
    pub fn of(command: &mut Command) -> Self {
        let output = command
            .output()
            .unwrap_or_else(|cause| panic!("{command:?}: {cause}; `make test` installs what the tests need"));
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        Self { status: output.status.code().unwrap_or(-1), out: text(&output.stdout), err: text(&output.stderr) }
    }

    #[track_caller]
    pub fn succeeded(self) -> Self {
        assert_eq!(self.status, 0, "{}{}", self.out, self.err);
        self
    }
}
