//! Running yamabiko and `gdal_viewshed` as whole processes.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use ndarray::Array2;

use crate::Result;
use crate::scenes::Scene;

/// Levels by metric, with NaN for no data.
pub type Maps = BTreeMap<String, Array2<f32>>;

pub struct Program(tempfile::TempDir);

pub struct Run {
    pub seconds: f64,
    /// The seconds in the engine, and in writing the stages' rasters.
    pub engine: f64,
    pub writing: f64,
    /// The peak of resident memory.
    pub megabytes: f64,
}

impl Program {
    pub fn new() -> Result<Self> {
        Ok(Self(tempfile::tempdir()?))
    }

    pub fn run(&self, scene: &Scene, options: &str) -> Result<Run> {
        self.run_with(scene, options, "")
    }

    /// Into the folder of the last run.
    pub fn run_again(&self, scene: &Scene, options: &str) -> Result<Run> {
        self.measure(self.written(scene)?, options, "")
    }

    pub fn run_file(&self, scenario: &Path, options: &str) -> Result<Run> {
        self.clear()?;
        self.run_file_again(scenario, options)
    }

    /// Into the folder of the last run.
    pub fn run_file_again(&self, scenario: &Path, options: &str) -> Result<Run> {
        self.measure(std::path::absolute(scenario)?, options, "")
    }

    /// The seconds that the search for a barrier's heights takes on one thread.
    pub fn plan(&self, scenario: &Path, barrier: &str) -> Result<f64> {
        let options = ["--out", "plan", "--threads", "1", "--barrier", barrier];
        self.timed(Command::new(env!("CARGO_BIN_EXE_yamabiko")).arg("plan").arg(scenario).args(options))
    }

    /// `instructions` is the value of `YAMABIKO_SIMD`.
    pub fn maps(&self, scene: &Scene, options: &str, instructions: &str) -> Result<Maps> {
        self.run_with(scene, &format!("--outputs rasters {options}"), instructions)?;
        self.last_maps("base")
    }

    /// Those of one stage of the last run.
    pub fn last_maps(&self, stage: &str) -> Result<Maps> {
        let mut maps = Maps::new();
        for entry in self.0.path().join("out").join(stage).read_dir()? {
            let path = entry?.path();
            let ((columns, rows), levels) =
                gdal::Dataset::open(&path)?.rasterband(1)?.read_band_as::<f32>()?.into_shape_and_vec();
            let levels = Array2::from_shape_vec((rows, columns), levels)?
                .mapv(|level| if level < -9000.0 { f32::NAN } else { level });
            maps.insert(path.file_stem().unwrap_or_default().display().to_string(), levels);
        }
        Ok(maps)
    }

    fn run_with(&self, scene: &Scene, options: &str, instructions: &str) -> Result<Run> {
        self.clear()?;
        self.measure(self.written(scene)?, options, instructions)
    }

    fn clear(&self) -> Result<()> {
        let out = self.0.path().join("out");
        Ok(if out.exists() { std::fs::remove_dir_all(out) } else { Ok(()) }?)
    }

    fn written(&self, scene: &Scene) -> Result<PathBuf> {
        let path = self.0.path().join("scene.toml");
        std::fs::write(&path, scene.to_string())?;
        Ok(path)
    }

    fn measure(&self, scenario: PathBuf, options: &str, instructions: &str) -> Result<Run> {
        let folder = self.0.path();
        let mut command = Command::new("/usr/bin/time");
        command.args(["-f", "%M", "-o", "memory", env!("CARGO_BIN_EXE_yamabiko"), "run", "--out", "out"]).arg(scenario);
        let seconds = self.timed(command.args(options.split_whitespace()).env("YAMABIKO_SIMD", instructions))?;
        let manifest: serde_json::Value = serde_json::from_slice(&std::fs::read(folder.join("out/run.json"))?)?;
        let phase = |name: &str| manifest["seconds"][name].as_f64().unwrap_or(f64::NAN);
        let kilobytes: f64 = std::fs::read_to_string(folder.join("memory"))?.trim().parse()?;
        Ok(Run { seconds, engine: phase("engine"), writing: phase("rasters"), megabytes: kilobytes / 1024.0 })
    }

    /// Cells a second of one bare visibility test, on as many cells as the scene has paths.
    pub fn viewshed(&self, scene: &Scene) -> Result<f64> {
        let side = (scene.cells() * scene.sources() as f64).sqrt().round();
        let [x, y] = scene.source_points()[0];
        if !self.0.path().join("fine.tif").exists() {
            let [extent, size] = [&scene.extent()[..], &[side, side]]
                .map(|numbers| numbers.iter().map(f64::to_string).collect::<Vec<_>>());
            self.timed(
                Command::new("gdalwarp")
                    .args(["-r", "bilinear", "-te"])
                    .args(extent)
                    .arg("-ts")
                    .args(size)
                    .arg(scene.terrain())
                    .arg("fine.tif"),
            )?;
        }
        let arguments = format!("-q -ox {x} -oy {y} -oz 1.5 -tz 1.2 fine.tif seen.tif");
        Ok(side * side / self.timed(Command::new("gdal_viewshed").args(arguments.split(' ')))?)
    }

    fn timed(&self, command: &mut Command) -> Result<f64> {
        let start = Instant::now();
        let output = command.current_dir(self.0.path()).output()?;
        if !output.status.success() {
            return Err(format!("{command:?}: {}", String::from_utf8_lossy(&output.stderr)).into());
        }
        Ok(start.elapsed().as_secs_f64())
    }
}
