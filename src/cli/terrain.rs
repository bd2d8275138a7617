//! `yamabiko terrain`: a raster of downloaded terrain, to find the portal on. QGIS cannot open GSI's files itself.

use std::path::PathBuf;

use super::layout::Terminal;
use crate::error::{Place, Result};
use crate::input::crs::Crs;
use crate::input::files::{Files, LocalFile};
use crate::input::layer::Request;
use crate::input::terrain::Survey;
use crate::output::folder::{check_apart, write_whole};
use crate::output::gis::geotiff::{self, Caption};
use crate::output::gis::qgis::style_for_drawing;

/// Web Mercator, the CRS of web maps, which holds anywhere and needs no plane zone.
const CRS: &str = "EPSG:3857";
const MOST_CELLS_ACROSS: f64 = 2500.0;

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(required = true)]
    files: Vec<PathBuf>,
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

pub fn answer(Arguments { files: paths, out }: &Arguments, terminal: Terminal) -> Result<String> {
    check_apart("--out", out, paths.iter())?;
    let named = paths.iter().map(|path| LocalFile::given(path)).collect::<Result<Vec<_>>>()?;
    let mut files = Files::default();
    let crs = Crs::parse(CRS, &Place::file(CRS))?;
    let survey = Survey::of_files(&named, &Request::plain(vec!["elevation"], &crs), None, &named[0].place, &mut files)?;
    let dem = survey.overview(MOST_CELLS_ACROSS, &crs, &mut files)?;
    terminal.warn(&files.warnings);
    let caption = Caption { description: "Elevations, for display only".into(), unit: "m", metadata: Vec::new() };
    write_whole(out, &geotiff::encode(dem.elevations, dem.grid, &crs.wkt(), &caption)?)?;
    write_whole(&out.with_extension("qml"), style_for_drawing("hillshade", terminal.language).as_bytes())?;
    Ok(format!("{}\n", out.display()))
}
