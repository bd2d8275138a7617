//! `yamabiko init`.

use std::path::{Path, PathBuf};

use geo::Coord;

use crate::error::{Error, Place, Result};
use crate::input::crs::Crs;
use crate::input::files::{Files, LocalFile};
use crate::input::scenario::schema::schema;
use crate::input::terrain::raster::georeference;
use crate::input::{Draft, dataset, zone};
use crate::output::folder::write_whole;
use crate::site::grid::grown;
use crate::site::segment::{heading, left_of};

const NAME: &str = "scenario.toml";
const SCHEMA: &str = "scenario.schema.json";
/// The CRS of a scenario that is nowhere in particular.
const ANY_ZONE: &str = "EPSG:6677";

#[derive(clap::Args)]
pub struct Arguments {
    /// The folder for scenario.toml
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Terrain: a GSI download (zip, folder or XML) or a raster; may be repeated
    #[arg(long = "dem", value_name = "FILE", requires = "portal")]
    dems: Vec<PathBuf>,
    /// The portal's LATITUDE,LONGITUDE, also as 34:31:55,135:55:18; or its EASTING,NORTHING in --crs or in the raster's CRS
    #[arg(long, value_name = "POSITION", allow_hyphen_values = true, value_parser = super::pair)]
    portal: Option<(f64, f64)>,
    /// The scenario's CRS [default: the plane zone of the portal]
    #[arg(long)]
    crs: Option<String>,
}

/// What the template is filled with.
struct Start {
    crs: String,
    /// As TOML strings.
    terrain: Vec<String>,
    portal: Coord,
    azimuth: f64,
    /// Where the example's machine, hoarding and receiver may stand.
    room: geo::Rect,
}

pub fn answer(arguments: &Arguments) -> Result<String> {
    let path = arguments.folder.join(NAME);
    if path.exists() || arguments.folder.is_file() {
        return Err(Error::usage(
            format!("{} exists already", if path.exists() { &path } else { &arguments.folder }.display()),
            "choose another folder",
        ));
    }
    let dems: Vec<LocalFile> = arguments.dems.iter().map(|path| LocalFile::given(path)).collect::<Result<_>>()?;
    let (crs, portal, mut text) = locate(arguments, &dems)?;
    let quoted = |path: &Path| toml::Value::from(path.to_string_lossy().replace('\\', "/")).to_string();
    let terrain = dems.iter().map(|dem| quoted(&dem.path)).collect();
    let mut start = Start { crs, terrain, portal, azimuth: 180.0, room: geo::Rect::new(portal, portal) };

    // Reading the scenario with the portal alone judges the options, and gives the terrain round it.
    let probe = Draft::parse(&start.probe(), &Place::file("the new scenario"), Files::default())?.finish(&[])?;
    let study = &probe.study;
    start.room = grown(study.grid.extent(), -study.grid.cell.x);
    if study.landscape.natural.dem().is_some() {
        let ahead = |azimuth: &f64| {
            study.landscape.natural.mean_along([geo::Line::new(portal, portal + heading(*azimuth) * 40.0)].into_iter())
        };
        start.azimuth = (0..72)
            .map(|step| f64::from(step) * 5.0)
            .min_by(|a, b| ahead(a).total_cmp(&ahead(b)))
            .unwrap_or(start.azimuth);
        let (elevation, azimuth) = (study.landscape.natural.elevation(portal), start.azimuth);
        text += &format!(
            "The portal stands at {elevation:.1} m. It is set to face downhill, at an azimuth of {azimuth}°.\n"
        );
    }
    std::fs::create_dir_all(&arguments.folder).map_err(|cause| Error::writing(&arguments.folder, cause))?;
    start.terrain = dems.iter().map(|dem| quoted(&relative(&dem.path, &arguments.folder))).collect();
    write_whole(&path, start.scenario().as_bytes())?;
    if !arguments.folder.join(SCHEMA).exists() {
        write_whole(&arguments.folder.join(SCHEMA), format!("{:#}\n", schema()).as_bytes())?;
    }
    let (path, out) = (path.display(), arguments.folder.join("out"));
    Ok(format!(
        "{text}Wrote {path}. Put your site's figures in it, and then:\n  yamabiko run {path} --out {}\n",
        out.display()
    ))
}

/// The CRS, the portal in it, and what to tell the user about them.
fn locate(arguments: &Arguments, dems: &[LocalFile]) -> Result<(String, Coord, String)> {
    let Some((first, second)) = arguments.portal else {
        return Ok((arguments.crs.clone().unwrap_or(ANY_ZONE.into()), Coord::zero(), String::new()));
    };
    // Latitude comes first, unless the first number can only be a longitude.
    let degrees = if first.abs() > 90.0 { Coord { x: first, y: second } } else { Coord { x: second, y: first } };
    let are_whole = first.fract() == 0.0 && second.fract() == 0.0;
    if degrees.x.abs() > 180.0 || degrees.y.abs() > 90.0 || (are_whole && arguments.crs.is_some()) {
        let of_raster = |dem: &LocalFile| {
            georeference(&dataset::open_raster(dem, &mut Files::default()).ok()?, dem)
                .ok()?
                .1
                .filter(|crs| !crs.is_geographic())?
                .code()
        };
        let unknown = || {
            Error::usage("the portal is in metres, and their CRS is not known", "add --crs, or give LATITUDE,LONGITUDE")
        };
        let crs = arguments.crs.clone().or_else(|| dems.iter().find_map(of_raster)).ok_or_else(unknown)?;
        return Ok((crs, Coord { x: first, y: second }, String::new()));
    }
    let (place, zones) = (Place::file("--crs"), zone::proposals(degrees));
    let name = arguments.crs.clone().unwrap_or_else(|| format!("EPSG:{}", zones[0].0));
    let (crs, mut portal) = (Crs::parse_plane(&name, &place)?, [degrees]);
    crs.geographic().to(&crs, &place)?.apply(&mut portal);
    let mut text = format!(
        "The CRS is {}; the portal is at easting {:.2}, northing {:.2}.\n",
        crs.label(),
        portal[0].x,
        portal[0].y
    );
    if arguments.crs.is_none() && zones.len() > 1 {
        text += "Plane zones follow prefectures. Check that yours is in the first; --crs chooses another:\n";
        text.extend(zones.iter().map(|(code, area)| format!("  EPSG:{code}  {area}\n")));
    }
    Ok((name, portal[0], text))
}

/// The way from a folder to a file, if they are near each other; else the file's whole path.
fn relative(file: &Path, folder: &Path) -> PathBuf {
    let (Ok(whole), Ok(folder)) = (file.canonicalize(), folder.canonicalize()) else { return file.into() };
    let from =
        |(steps, above): (usize, &Path)| Some(Path::new(&"../".repeat(steps)).join(whole.strip_prefix(above).ok()?));
    folder
        .ancestors()
        .take(3)
        .enumerate()
        .find_map(from)
        .filter(|way| !way.as_os_str().is_empty())
        .unwrap_or(file.into())
}

impl Start {
    /// A position `ahead` of the portal and to its left, as TOML.
    fn position(&self, ahead: f64, left: f64) -> String {
        let at = self.portal + heading(self.azimuth) * ahead + left_of(heading(self.azimuth)) * left;
        let at = Coord {
            x: at.x.clamp(self.room.min().x, self.room.max().x),
            y: at.y.clamp(self.room.min().y, self.room.max().y),
        };
        format!("[{:.1}, {:.1}]", at.x, at.y).replace("-0.0", "0.0")
    }

    fn terrain(&self) -> String {
        match &self.terrain[..] {
            [] => "# [terrain]\n# file = \"dem.tif\"".into(),
            [file] => format!("[terrain]\nfile = {file}"),
            files => format!("[terrain]\nfile = [{}]", files.join(", ")),
        }
    }

    fn probe(&self) -> String {
        let crs = toml::Value::from(self.crs.as_str());
        format!(
            "crs = {crs}\n{}\n[[unit]]\nid = \"portal\"\npoint = [{}, {}]\nlwa_db = 100\n",
            self.terrain(),
            self.portal.x,
            self.portal.y
        )
    }

    fn scenario(&self) -> String {
        format!(
            include_str!("../../data/new_scenario.toml"),
            schema = SCHEMA,
            crs = toml::Value::from(self.crs.as_str()),
            terrain = self.terrain(),
            portal = format_args!("[{:.2}, {:.2}]", self.portal.x, self.portal.y),
            azimuth = self.azimuth,
            machine = self.position(20.0, 8.0),
            hoarding = format_args!("[{}, {}]", self.position(35.0, -30.0), self.position(35.0, 30.0)),
            receiver = self.position(90.0, -10.0),
        )
    }
}
