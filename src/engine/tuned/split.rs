//! The integral over a source, split as finely as each block needs.

use rayon::prelude::*;

use super::Tile;
use super::blocks::Block;
use super::lanes::{LANES, Row};
use super::paths::Estimate;
use super::piece::{Piece, Probe};
use super::sweep::sweep;
use crate::engine::transfer::{Law, Transfer};
use crate::site::segment::length;

/// A piece is a point only beyond this many times its longest side (Yoshinaga et al., eq. 5).
const POINT_BEYOND: f64 = 1.5;
/// No piece smaller than this is split, m.
const SMALLEST: f64 = 0.4;

pub fn knob(name: &str, default: f32) -> f32 {
    std::env::var(name).ok().and_then(|v| v.parse().ok()).unwrap_or(default)
}
static KNOBS: std::sync::LazyLock<[f32; 5]> = std::sync::LazyLock::new(|| {
    [knob("TOL", 0.01), knob("BEND", 0.3), knob("SPREAD", 0.1), knob("DOUBT", 0.2), knob("LONG", 48.0)]
});

/// The transfer for each block of the tile.
pub fn integrate(tile: &Tile, transfer: &Transfer) -> Vec<Row> {
    let blocks: Vec<&Block> = tile.blocks.all.iter().collect();
    let whole = Piece::whole(tile.site, &transfer.shape);
    let point = Probe::point(transfer.shape.centre());
    let estimates = sweep(tile, transfer.law, &point, &blocks);
    let values: Vec<Row> = estimates.iter().map(|estimate| estimate.value).collect();
    let Some(whole) = whole else { return values };
    let descent = Descent { tile, law: transfer.law, measure: whole.measure };
    descent.refine(&whole, &blocks, &values, &vec![[0.0; LANES]; blocks.len()])
}

struct Descent<'a> {
    tile: &'a Tile<'a>,
    law: Law,
    /// The length or area of the whole source.
    measure: f64,
}

/// One piece's part of the transfer at each block.
struct Part {
    piece: Piece,
    /// Its share of the piece that it was split from.
    share: f32,
    estimates: Vec<Estimate>,
}

impl Descent<'_> {
    /// A better value of `piece`'s part of the transfer than `rough`. The rest of the source gives about `rest`.
    fn refine(&self, piece: &Piece, blocks: &[&Block], rough: &[Row], rest: &[Row]) -> Vec<Row> {
        let parts: Vec<Part> =
            piece.split(self.tile.site).into_par_iter().map(|part| self.part(piece, part, blocks)).collect();
        let improve = |part: &Part| {
            let (mut chosen, mut others) = (Vec::new(), Vec::new());
            for (index, block) in blocks.iter().enumerate().filter(|_| part.piece.size > SMALLEST) {
                let (mut sum, mut trusted) = ([0.0; LANES], rest[index]);
                for other in &parts {
                    add(&mut sum, &other.estimates[index].value);
                    if !std::ptr::eq(other, part) && !self.is_too_near(&other.piece, block) {
                        add(&mut trusted, &other.estimates[index].value);
                    }
                }
                if self.is_too_near(&part.piece, block)
                    || self.is_too_long(&part.piece)
                    || strays(&part.estimates[index], part.share, &sum, &rough[index], &trusted)
                {
                    chosen.push(index);
                    others.push(trusted);
                }
            }
            let blocks: Vec<&Block> = chosen.iter().map(|&index| blocks[index]).collect();
            let rough: Vec<Row> = chosen.iter().map(|&index| part.estimates[index].value).collect();
            let better =
                if blocks.is_empty() { Vec::new() } else { self.refine(&part.piece, &blocks, &rough, &others) };
            (chosen, better)
        };
        let improved: Vec<_> = parts.par_iter().map(improve).collect();
        let mut sums = vec![[0.0; LANES]; blocks.len()];
        for (mut part, (chosen, better)) in parts.into_iter().zip(improved) {
            chosen.into_iter().zip(better).for_each(|(index, value)| part.estimates[index].value = value);
            sums.iter_mut().zip(&part.estimates).for_each(|(sum, estimate)| add(sum, &estimate.value));
        }
        sums
    }

    fn part(&self, parent: &Piece, piece: Piece, blocks: &[&Block]) -> Part {
        let mut estimates = sweep(self.tile, self.law, &piece.probe, blocks);
        let weight = (piece.measure / self.measure) as f32;
        for estimate in &mut estimates {
            estimate.value.iter_mut().chain(&mut estimate.doubt).for_each(|value| *value *= weight);
        }
        Part { share: (piece.measure / parent.measure) as f32, piece, estimates }
    }

    fn is_too_near(&self, piece: &Piece, block: &Block) -> bool {
        length(block.middle - piece.probe.spot.at) < POINT_BEYOND * piece.size + self.tile.blocks.radius()
    }

    fn is_too_long(&self, piece: &Piece) -> bool {
        self.tile.tables.patches.is_some() && piece.size > f64::from(KNOBS[4])
    }
}

fn strays(own: &Estimate, share: f32, sum: &Row, rough: &Row, others: &Row) -> bool {
    let k = *KNOBS;
    (0..LANES).fold(false, |any, lane| {
        let bend = (sum[lane] - rough[lane]).abs() * share;
        let spread = (own.value[lane] - sum[lane] * share).abs();
        any | (k[1] * bend + k[2] * spread + k[3] * own.doubt[lane] > k[0] * (own.value[lane] + others[lane]))
    })
}

fn add(sum: &mut Row, term: &Row) {
    sum.iter_mut().zip(term).for_each(|(sum, term)| *sum += term);
}
