//! Writing features through GDAL, in any of its formats.

use std::path::{Path, PathBuf};

use gdal::spatial_ref::{AxisMappingStrategy, SpatialRef};
use gdal::vector::{Feature, LayerAccess, LayerOptions, OGRFieldType, OGRwkbGeometryType};
use gdal::{Dataset, DriverManager};
use geo::{Geometry, LineString};

use crate::error::{Error, Result};
use crate::language::{Language, rounded};
use crate::offline;
use crate::output::tables::Cell;

/// A layer's name, geometry and columns.
pub struct Schema<'a> {
    pub name: &'static str,
    pub geometry: OGRwkbGeometryType::Type,
    /// The columns of text, and then those of numbers.
    pub texts: &'a [&'static str],
    pub numbers: &'a [&'static str],
}

pub struct VectorFile {
    dataset: Dataset,
    /// The file's final path, for messages.
    destination: PathBuf,
    is_a_database: bool,
}

impl VectorFile {
    pub fn create(
        driver: &str,
        draft: &Path,
        destination: PathBuf,
        wkt: &str,
        layers: &[&Schema],
        options: &[&str],
    ) -> Result<Self> {
        let create = || {
            // A fixed date makes equal results equal files.
            gdal::config::set_thread_local_config_option("OGR_CURRENT_DATE", "2000-01-01T00:00:00.000Z")?;
            gdal::config::set_thread_local_config_option("OGR_SQLITE_SYNCHRONOUS", "OFF")?;
            let mut dataset = DriverManager::get_driver_by_name(driver)?
                .create_vector_only(std::path::absolute(draft).unwrap_or(draft.into()))?;
            let mut crs = SpatialRef::from_wkt(wkt)?;
            crs.set_axis_mapping_strategy(AxisMappingStrategy::TraditionalGisOrder);
            for schema in layers {
                let srs = (schema.geometry != OGRwkbGeometryType::wkbNone).then_some(&crs);
                let layer = dataset.create_layer(LayerOptions {
                    name: schema.name,
                    srs,
                    ty: schema.geometry,
                    options: Some(options),
                })?;
                let texts = schema.texts.iter().map(|&name| (name, OGRFieldType::OFTString));
                layer.create_defn_fields(
                    &texts.chain(schema.numbers.iter().map(|&name| (name, OGRFieldType::OFTReal))).collect::<Vec<_>>(),
                )?;
            }
            gdal::errors::Result::Ok(dataset)
        };
        let dataset = create().map_err(|cause| Error::writing(&destination, cause))?;
        offline::take_failure();
        let file = Self { dataset, destination, is_a_database: driver == "GPKG" };
        file.transaction("BEGIN")?;
        Ok(file)
    }

    /// Adds a feature to the layer of the given number. Its cells follow the layer's columns.
    pub fn add(&self, layer: usize, geometry: Option<&Geometry>, cells: &[Cell]) -> Result<()> {
        let add = || {
            let layer = self.dataset.layer(layer)?;
            let mut feature = Feature::new(layer.defn())?;
            if let Some(geometry) = geometry {
                feature.set_geometry(gdal::vector::Geometry::from_wkb(&wkb(geometry))?)?;
            }
            for (column, cell) in cells.iter().enumerate() {
                match cell {
                    Cell::Number(number, decimals) => feature.set_field_double(column, rounded(*number, *decimals))?,
                    Cell::Empty => {}
                    text => feature.set_field_string(column, &text.text(Language::English))?,
                }
            }
            feature.create(&layer)
        };
        add().map_err(|cause| Error::writing(&self.destination, cause))
    }

    pub fn finish(self) -> Result<()> {
        self.transaction("COMMIT")?;
        let failure = self.dataset.close().err().map(|cause| cause.to_string()).or_else(offline::take_failure);
        failure.map_or(Ok(()), |cause| Err(Error::writing(&self.destination, cause)))
    }

    fn transaction(&self, command: &str) -> Result<()> {
        if !self.is_a_database {
            return Ok(());
        }
        let done = self.dataset.execute_sql(command, None, gdal::vector::sql::Dialect::DEFAULT).map(drop);
        done.map_err(|cause| Error::writing(&self.destination, cause))
    }
}

/// Encodes a geometry as well-known binary (WKB). That reaches GDAL in one call, where the gdal crate's conversion
/// makes one for each vertex.
fn wkb(geometry: &Geometry) -> Vec<u8> {
    fn header(bytes: &mut Vec<u8>, kind: u32, count: usize) {
        bytes.push(1);
        bytes.extend(kind.to_le_bytes().into_iter().chain((count as u32).to_le_bytes()));
    }
    fn vertices(bytes: &mut Vec<u8>, line: &LineString) {
        for at in line.coords() {
            bytes.extend_from_slice([at.x.to_le_bytes(), at.y.to_le_bytes()].as_flattened());
        }
    }
    let mut bytes = Vec::new();
    match geometry {
        Geometry::Point(point) => {
            bytes.extend([1, 1, 0, 0, 0]);
            vertices(&mut bytes, &vec![point.0].into());
        }
        Geometry::MultiLineString(lines) => {
            header(&mut bytes, 5, lines.0.len());
            for line in lines {
                header(&mut bytes, 2, line.0.len());
                vertices(&mut bytes, line);
            }
        }
        Geometry::MultiPolygon(polygons) => {
            header(&mut bytes, 6, polygons.0.len());
            for polygon in polygons {
                header(&mut bytes, 3, 1 + polygon.interiors().len());
                for ring in [polygon.exterior()].into_iter().chain(polygon.interiors()) {
                    bytes.extend((ring.0.len() as u32).to_le_bytes());
                    vertices(&mut bytes, ring);
                }
            }
        }
        _ => unreachable!("every feature is a point, lines or polygons"),
    }
    bytes
}
