//! The searches on lanes against the exact engine's, on single paths from a point source.
//!
//! Among walls on flat ground both engines compute the same thing, and differ only by the rounding of `f32`.

use std::sync::Arc;

use geo::{Coord, LineString, MultiLineString, Polygon, Rect};
use ndarray::Array2;

use super::Samples;
use crate::acoustics::air::Air;
use crate::acoustics::diffraction::DiffractionCurve;
use crate::acoustics::ground::GroundClass;
use crate::acoustics::iso::{GroundMethod, Iso};
use crate::acoustics::level::decibels;
use crate::acoustics::octaves::Spectrum;
use crate::acoustics::reflection::Absorption;
use crate::engine::Factor;
use crate::engine::reflections::Reflections;
use crate::engine::transfer::{PropagationModel, Transfer};
use crate::engine::tuned::{Accuracy, Tables};
use crate::site::cover::Cover;
use crate::site::grid::Grid;
use crate::site::obstacles::Obstacles;
use crate::site::segment::{heading, left_of};
use crate::site::shape::Shape;
use crate::site::structures::{Barrier, Building, Top};
use crate::site::terrain::{Dem, Terrain};
use crate::site::{Altitude, Site, Spot};

const SITES: usize = 40;
const RECEIVERS: usize = 200;
/// The rounding of `f32`, and the polynomials that stand for logarithms and powers, dB.
const ROUNDING_DB: f64 = 0.01;

const PAPERS: [PropagationModel; 2] =
    [PropagationModel::WORKS, PropagationModel::impulse(DiffractionCurve::Tone { hz: 63.0 })];

fn iso() -> [PropagationModel; 2] {
    [GroundMethod::General, GroundMethod::Alternative].map(|ground| PropagationModel {
        iso: Some(Iso { spectrum: Spectrum::of_works(), ground, c0_db: 2.0 }),
        ..PropagationModel::WORKS
    })
}

/// Two barriers and two buildings on flat grass. All of them reflect.
fn walled_site(samples: &mut Samples, side_paths: bool) -> Site {
    let absorption = Some(Absorption([0.1, 0.1, 0.2, 0.2, 0.3, 0.3, 0.4, 0.4]));
    let barriers = ["a", "b"].map(|id| {
        let start = samples.place(30.0);
        let line = LineString::from(vec![start, start + samples.place(25.0), start + samples.place(25.0)]);
        let top = Top::Heights([(); 3].map(|()| samples.number(2.0..6.0)).into());
        let transmission_loss_db = samples.one_of(&[None, Some(15.0)]);
        (Arc::from(id), Barrier { line: MultiLineString(vec![line]), top, transmission_loss_db, absorption })
    });
    let buildings = ["c", "d"].map(|id| {
        let corner = samples.place(35.0);
        let along = heading(samples.number(0.0..360.0)) * samples.number(5.0..20.0);
        let across = left_of(along) * samples.number(0.5..1.5);
        let outline =
            Polygon::new(vec![corner, corner + along, corner + along + across, corner + across].into(), vec![]);
        let roof = Altitude::AboveGround(samples.number(3.0..10.0));
        (Arc::from(id), Building { outline: outline.into(), roof, absorption })
    });
    let terrain = Terrain::default();
    let barriers = barriers.iter().map(|(id, barrier)| (id, barrier));
    let obstacles =
        Obstacles::new(&terrain, barriers, buildings.iter().map(|(id, building)| (id, building)), side_paths);
    let cover = Cover::new(GroundClass::Grass.into(), &[]);
    Site::new(terrain.into(), cover, obstacles, Some(Air::new(15.0, 70.0)), 25.0, side_paths)
}

/// Hills of grass, with nothing on them.
fn hilly_site(samples: &mut Samples) -> Site {
    let grid = Grid::covering(Rect::new((-150.0, -150.0), (150.0, 150.0)), 5.0);
    let shift = samples.place(500.0);
    let elevations = Array2::from_shape_fn(grid.shape(), |(row, column)| {
        let Coord { x, y } = grid.centre(row, column) + shift;
        (8.0 * (x / 37.0).sin() + 5.0 * (y / 23.0 + x / 90.0).cos()) as f32
    });
    let terrain = Terrain::natural(Dem { grid, elevations });
    let obstacles = Obstacles::new(&terrain, std::iter::empty(), std::iter::empty(), false);
    Site::new(terrain.into(), Cover::new(GroundClass::Grass.into(), &[]), obstacles, None, 25.0, false)
}

/// The sizes of the engines' differences on many paths, in dB and rising. The reflections are compared as a share of all
/// that arrives.
fn differences(site: impl Fn(&mut Samples) -> Site, models: [PropagationModel; 2], reflected: bool) -> Vec<f64> {
    let mut samples = Samples::new();
    let mut differences = Vec::new();
    for _ in 0..SITES {
        let site = site(&mut samples);
        let source = Spot { at: samples.place(30.0), height: samples.number(0.0..4.0) };
        let height = samples.number(1.0..5.0);
        let mut spots = Vec::from_iter((0..RECEIVERS).map(|_| Spot { at: samples.place(100.0), height }));
        spots.retain(|&spot| site.enclosing(spot).is_empty());
        let transfer = Transfer::new(Shape::Point(source), samples.one_of(&models));
        let direct = Factor::Transfer(transfer.clone());
        let factor =
            if reflected { Factor::Reflections(Reflections { transfer, pattern: None }) } else { direct.clone() };
        let values = Tables::new(&site, None).along(&site, &[&factor], &spots, Accuracy::Usual);
        for (&spot, &found) in spots.iter().zip(&values[0]) {
            let rest = if reflected { direct.at(&site, spot, None) } else { 0.0 };
            differences.push(decibels((rest + f64::from(found)) / (rest + factor.at(&site, spot, None))).abs());
        }
    }
    differences.sort_by(f64::total_cmp);
    differences
}

#[track_caller]
fn assert_same(differences: Vec<f64>) {
    let apart = &differences[differences.partition_point(|&difference| difference <= ROUNDING_DB)..];
    assert!(apart.is_empty(), "{} of {} paths differ: {apart:.3?}", apart.len(), differences.len());
}

#[test]
fn screening_over_the_top() {
    assert_same(differences(|samples| walled_site(samples, false), PAPERS, false));
}

#[test]
fn lateral_diffraction() {
    assert_same(differences(|samples| walled_site(samples, true), PAPERS, false));
}

#[test]
fn reflection() {
    assert_same(differences(|samples| walled_site(samples, false), PAPERS, true));
}

#[test]
fn reflection_with_lateral_diffraction() {
    assert_same(differences(|samples| walled_site(samples, true), PAPERS, true));
}

#[test]
fn screening_and_lateral_diffraction_by_the_standard() {
    assert_same(differences(|samples| walled_site(samples, true), iso(), false));
}

#[test]
fn reflection_by_the_standard() {
    assert_same(differences(|samples| walled_site(samples, true), iso(), true));
}

/// The lanes sample the terrain at fewer places, so here the method's tolerances hold and not the rounding.
#[test]
fn the_relief() {
    for models in [PAPERS, iso()] {
        let differences = differences(hilly_site, models, false);
        let quantile = |share: f64| differences[(share * differences.len() as f64) as usize];
        assert!(quantile(0.5) < ROUNDING_DB && quantile(0.99) < 0.5 && quantile(0.999) < 1.5, "{}", quantile(0.99));
    }
}
