//! Checks that items lie on the terrain or near the grid, and suggests the likely mistake when they do not.

use std::collections::{BTreeMap, HashSet};

use geo::{Coord, Intersects, Rect};

use super::Crs;
use crate::error::{Place, Result};
use crate::input::files::Files;
use crate::language::{Phrase, say};
use crate::model::stage::{Footprint, Stage};
use crate::site::grid::grown;
use crate::site::terrain::Dem;

/// Without terrain, items farther than this from the grid are taken for mistakes, m.
const FARTHEST_FROM_THE_GRID: f64 = 20_000.0;
/// A source or receiver needs a real elevation within this distance, m.
const WIDEST_HOLE: f64 = 100.0;

/// The area that items must lie in.
pub struct AllowedArea<'a> {
    extent: Rect,
    is_terrain: bool,
    crs: &'a Crs,
}

impl<'a> AllowedArea<'a> {
    pub fn terrain(extent: Rect, crs: &'a Crs) -> Self {
        Self { extent: grown(extent, 0.001), is_terrain: true, crs }
    }

    pub fn round(grid: Rect, crs: &'a Crs) -> Self {
        Self { extent: grid, is_terrain: false, crs }
    }

    /// Checks that every source and receiver lies in the area, and that each table of structures reaches into it.
    pub fn check(&self, stages: &[&Stage], files: &mut Files) -> Result<()> {
        let allowed = if self.is_terrain { self.extent } else { grown(self.extent, FARTHEST_FROM_THE_GRID) };
        let mut seen = HashSet::new();
        for stage in stages {
            for item in stage.sources().iter().chain(&stage.receiver_footprints()) {
                if let Some(at) = item.vertices().find(|at| !allowed.intersects(at)) {
                    let subject = say!(
                        "item-at",
                        kind = item.role.title(),
                        id = item.id,
                        x = format!("{:.2}", at.x),
                        y = format!("{:.2}", at.y)
                    );
                    return Err(self.miss(subject, item.place, &item.vertices().collect::<Vec<_>>()));
                }
            }
            if seen.insert(stage.structures_digest()) {
                self.check_structures(&stage.structures(), allowed, files)?;
            }
        }
        Ok(())
    }

    fn check_structures(&self, structures: &[Footprint], allowed: Rect, files: &mut Files) -> Result<()> {
        let mut tables: BTreeMap<&str, Vec<&Footprint>> = BTreeMap::new();
        for item in structures {
            tables.entry(item.table).or_default().push(item);
        }
        for (table, items) in tables {
            if items.iter().any(|item| item.meets(allowed)) {
                continue;
            }
            let samples: Vec<Coord> =
                items.iter().step_by(items.len() / 1000 + 1).filter_map(|item| item.vertices().next()).collect();
            let kind = items[0].role.title();
            if self.explanation(&samples, items[0].place).is_some() {
                return Err(self.miss(say!("item-named", kind, table), items[0].place, &samples));
            }
            files.warn(say!("wholly-outside", kind, table));
        }
        Ok(())
    }

    pub fn check_rectangle(&self, subject: Phrase, extent: Rect, place: &Place) -> Result<()> {
        let corners = [extent.min(), extent.max()];
        if !self.is_terrain || corners.iter().all(|corner| self.extent.intersects(corner)) {
            Ok(())
        } else {
            Err(self.miss(subject, place, &corners))
        }
    }

    /// The error for positions outside the area, with the likely mistake as its remedy.
    fn miss(&self, subject: Phrase, place: &Place, positions: &[Coord]) -> crate::error::Error {
        let (least, most) = (self.extent.min(), self.extent.max());
        let extent =
            format!("[{:.0}, {:.0}, {:.0}, {:.0}]", least.x.ceil(), least.y.ceil(), most.x.floor(), most.y.floor());
        let (problem, usual) = match self.is_terrain {
            true => (say!("off-the-terrain", subject, extent), say!("off-the-terrain.remedy")),
            false => (say!("far-from-site", subject, extent), say!("far-from-site.remedy")),
        };
        place.error(problem, self.explanation(positions, place).unwrap_or(usual))
    }

    /// A common mistake without which most of the positions would fit.
    fn explanation(&self, positions: &[Coord], place: &Place) -> Option<Phrase> {
        let near = if self.is_terrain { self.extent } else { grown(self.extent, 1000.0) };
        let fits =
            |positions: &[Coord]| 2 * positions.iter().filter(|at| near.intersects(*at)).count() > positions.len();
        let swapped: Vec<Coord> = positions.iter().map(|at| Coord { x: at.y, y: at.x }).collect();
        let fits_as_degrees = |positions: &[Coord]| {
            let mut projected = positions.to_vec();
            let are_degrees = positions.iter().all(|at| at.x.abs() <= 180.0 && at.y.abs() <= 90.0);
            are_degrees
                && self.crs.geographic().to(self.crs, place).is_ok_and(|projection| {
                    projection.apply(&mut projected);
                    fits(&projected)
                })
        };
        if fits(&swapped) {
            Some(say!("fits-swapped"))
        } else if fits_as_degrees(positions) || fits_as_degrees(&swapped) {
            Some(say!("fits-in-degrees"))
        } else if fits(&positions.iter().map(|&at| at / 1000.0).collect::<Vec<_>>()) {
            Some(say!("fits-in-millimetres"))
        } else {
            None
        }
    }
}

/// Refuses sources and receivers deep in a hole of the terrain, and reports the holes, which are then filled.
pub fn check_holes(dem: &Dem, stages: &[&Stage], files: &mut Files) -> Result<()> {
    let holes = dem.elevations.iter().filter(|z| z.is_nan()).count();
    if holes == 0 {
        return Ok(());
    }
    let reach = WIDEST_HOLE.max(dem.grid.cell.x).max(dem.grid.cell.y);
    let has_ground = |at: Coord| {
        let cell_under = dem.grid.cell_at(at).into_iter();
        cell_under
            .chain(dem.grid.window(grown(Rect::new(at, at), reach)).cells())
            .any(|cell| !dem.elevations[cell].is_nan())
    };
    for stage in stages {
        let is_on_a_pad = |at: &Coord| stage.pads.iter().any(|pad| pad.outline.intersects(at));
        for item in stage.sources().iter().chain(&stage.receiver_footprints()) {
            if let Some(at) = item.vertices().find(|at| !has_ground(*at) && !is_on_a_pad(at)) {
                return Err(item.place.refuse(say!(
                    "in-a-hole",
                    kind = item.role.title(),
                    id = item.id,
                    x = format!("{:.2}", at.x),
                    y = format!("{:.2}", at.y),
                    reach
                )));
            }
        }
    }
    let share = 100.0 * holes as f64 / dem.grid.cells() as f64;
    let hectares = holes as f64 * dem.grid.cell.x * dem.grid.cell.y / 1e4;
    files.warn(say!("terrain-holes", holes, hectares = format!("{hectares:.1}"), share = format!("{share:.1}")));
    Ok(())
}
