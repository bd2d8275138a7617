//! `yamabiko init`.

use std::path::{Path, PathBuf};

use geo::Coord;

use super::arguments::within;
use super::layout::Terminal;
use super::new_site;
use crate::acoustics::ground::GroundClass;
use crate::choice::Choice;
use crate::error::{Error, Place, Result};
use crate::input::Draft;
use crate::input::crs::{Crs, zone};
use crate::input::files::{Files, LocalFile, dataset};
use crate::input::scenario::gis::schema::schema;
use crate::input::terrain::raster::georeference;
use crate::language::{Language, Phrase, say};
use crate::output::folder::write_whole;
use crate::output::template::Templates;
use crate::site::grid::grown;
use crate::site::segment::{heading, left_of};

const NAME: &str = "scenario.toml";
const SCHEMA: &str = "scenario.schema.json";
/// The CRS of a scenario that is nowhere in particular.
const ANY_ZONE: &str = "EPSG:6677";

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    #[arg(long = "dem", value_name = "FILE", requires = "portal")]
    dems: Vec<PathBuf>,
    #[arg(long, value_name = "POSITION", allow_hyphen_values = true, value_parser = crate::cli::arguments::pair)]
    portal: Option<(f64, f64)>,
    #[arg(long)]
    crs: Option<String>,
    #[arg(long, value_name = "DEGREES", allow_hyphen_values = true, value_parser = within(-360.0, 360.0))]
    azimuth: Option<f64>,
    #[arg(long, default_value = "paved", value_parser = GroundClass::WORDS.to_vec())]
    ground: String,
    #[arg(long)]
    layers: bool,
}

/// What the template is filled with.
struct Start {
    crs: String,
    /// The paths of the terrain files, as TOML strings.
    terrain: Vec<String>,
    portal: Coord,
    azimuth: f64,
    /// Where the example's machine, hoarding and receiver may stand.
    room: geo::Rect,
}

pub fn answer(arguments: &Arguments, terminal: Terminal) -> Result<String> {
    let path = arguments.folder.join(NAME);
    if path.exists() || arguments.folder.is_file() {
        let path = if path.exists() { &path } else { &arguments.folder }.display();
        return Err(Error::refusal(say!("exists-already", path)));
    }
    let dems: Vec<LocalFile> = arguments.dems.iter().map(|path| LocalFile::given(path)).collect::<Result<_>>()?;
    let (crs, portal, mut text) = locate(arguments, &dems, terminal)?;
    let quoted = |path: &Path| toml::Value::from(path.to_string_lossy().replace('\\', "/")).to_string();
    let terrain = dems.iter().map(|dem| quoted(&dem.path)).collect();
    let mut start = Start {
        crs,
        terrain,
        portal,
        azimuth: arguments.azimuth.unwrap_or(180.0),
        room: geo::Rect::new(portal, portal),
    };

    // Reading a scenario with only the portal checks the options, and gives the terrain round the portal.
    let probe = Draft::parse(&start.probe(), &Place::file(NAME), Files::default())?.finish(&[])?;
    let study = &probe.study;
    start.room = grown(study.grid.extent(), -study.grid.cell.x);
    if study.landscape.natural.dem().is_some() && arguments.azimuth.is_none() {
        let ahead = |azimuth: &f64| {
            study.landscape.natural.mean_along([geo::Line::new(portal, portal + heading(*azimuth) * 40.0)].into_iter())
        };
        start.azimuth = (0..72)
            .map(|step| f64::from(step) * 5.0)
            .min_by(|a, b| ahead(a).total_cmp(&ahead(b)))
            .unwrap_or(start.azimuth);
        let elevation = study.landscape.natural.elevation(portal);
        let azimuth = start.azimuth;
        text += &terminal.line(say!("portal-faces", elevation = format!("{elevation:.1}"), azimuth));
    }
    std::fs::create_dir_all(&arguments.folder).map_err(|cause| Error::writing(&arguments.folder, cause))?;
    start.terrain = dems.iter().map(|dem| quoted(&relative(&dem.path, &arguments.folder))).collect();
    if arguments.layers {
        new_site::write(&arguments.folder, &probe.crs.wkt, portal, start.azimuth, terminal.language)?;
    }
    write_whole(&path, start.scenario(arguments, terminal.language).as_bytes())?;
    if !arguments.folder.join(SCHEMA).exists() {
        write_whole(&arguments.folder.join(SCHEMA), format!("{:#}\n", schema(terminal.language)).as_bytes())?;
    }
    let path = path.display();
    let out = arguments.folder.join("out");
    text += &terminal.line(say!("ground-chosen", ground = Phrase::named("ground", &arguments.ground)));
    text += &terminal.line(say!("scenario-written", path));
    Ok(format!("{text}  yamabiko run {path} --out {}\n", out.display()))
}

/// The CRS, the portal in it, and what to tell the user about them.
fn locate(arguments: &Arguments, dems: &[LocalFile], terminal: Terminal) -> Result<(String, Coord, String)> {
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
        let unknown = || Error::refusal(say!("portal-without-crs"));
        let crs = arguments.crs.clone().or_else(|| dems.iter().find_map(of_raster)).ok_or_else(unknown)?;
        return Ok((crs, Coord { x: first, y: second }, String::new()));
    }
    let place = Place::file("--crs");
    let zones = zone::proposals(degrees);
    let name = arguments.crs.clone().unwrap_or_else(|| format!("EPSG:{}", zones[0].0));
    let crs = Crs::parse_plane(&name, &place)?;
    let mut portal = [degrees];
    crs.geographic().to(&crs, &place)?.apply(&mut portal);
    let Coord { x, y } = portal[0];
    let mut text =
        terminal.line(say!("portal-located", crs = crs.title(), x = format!("{x:.2}"), y = format!("{y:.2}")));
    if arguments.crs.is_none() && zones.len() > 1 {
        text += &terminal.line(say!("check-the-zone"));
        text.extend(zones.iter().map(|(code, area)| format!("  EPSG:{code}  {area}\n")));
    }
    Ok((name, portal[0], text))
}

/// The relative path from a folder to a file, if they are near each other; else the file's whole path.
fn relative(file: &Path, folder: &Path) -> PathBuf {
    let (Ok(whole), Ok(folder)) = (file.canonicalize(), folder.canonicalize()) else { return file.into() };
    let from =
        |(steps, above): (usize, &Path)| Some(Path::new(&"../".repeat(steps)).join(whole.strip_prefix(above).ok()?));
    folder
        .ancestors()
        .take(3)
        .enumerate()
        .find_map(from)
        .filter(|path| !path.as_os_str().is_empty())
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

    fn scenario(&self, arguments: &Arguments, language: Language) -> String {
        let context = serde_json::json!({
            "schema": SCHEMA,
            "layers": new_site::tables(language),
            "crs": toml::Value::from(self.crs.as_str()).to_string(),
            "language": language.word(),
            "terrain": self.terrain(),
            "ground": arguments.ground,
            "portal": format!("[{:.2}, {:.2}]", self.portal.x, self.portal.y),
            "azimuth": self.azimuth.to_string(),
            "machine": self.position(20.0, 8.0),
            "hoarding": format!("[{}, {}]", self.position(35.0, -30.0), self.position(35.0, 30.0)),
            "receiver": self.position(90.0, -10.0),
        });
        Templates::new(language).render(if arguments.layers { "site.toml" } else { "scenario.toml" }, &context) + "\n"
    }
}
