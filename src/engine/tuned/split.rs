//! The integral over a source, split as finely as each block needs.
//!
//! A piece is first taken for a point. Its error at a block is then judged from four signs, and if that error matters
//! beside the whole source's level there, the block goes on to the piece's quarters. The signs' weights are ours: they
//! were fitted to keep grids well within the method's tolerances, which the tests and the benchmark check.

use rayon::prelude::*;

use super::Tile;
use super::blocks::Block;
use super::lanes::{LANES, Row};
use super::paths::Estimate;
use super::piece::{Piece, Probe};
use super::sweep::sweep;
use crate::acoustics::SPEED_OF_SOUND;
use crate::acoustics::diffraction::Curve;
use crate::engine::transfer::{Journey, Transfer};
use crate::site::Site;
use crate::site::mirror::Mirror;
use crate::site::segment::dot;

/// A piece is a point only beyond this many times its longest side (Yoshinaga et al., eq. 5).
const POINT_BEYOND: f64 = 1.5;
/// Beyond this many times, its spreading is that of a point to 0.07 dB.
const FAR_BEYOND: f64 = 4.0;
/// No piece smaller than this is split; on terrain every piece longer than that is, or a gap in a ridge could be missed, m.
const SMALLEST: f64 = 0.4;
const LONGEST: f64 = 64.0;
/// A piece shorter than this share of the wavelength is screened evenly.
const WAVELENGTHS: f64 = 0.25;

/// The error that one piece may have, as a share of the whole source's energy.
const ALLOWANCE: f32 = 0.016;
/// A reflection may have this many times as much, since it is set against a low guess at the direct sound alone.
const REFLECTED: f32 = 2.5;
/// By ISO 9613-2 it may have only this share of it, since steps in the level hide between the pieces.
const STEPPED: f32 = 0.6;
/// The weights of the signs: how far the sum of the piece and its siblings lies from their parent's estimate; how far the
/// piece lies from their mean; the doubt that shadows' edges cast on it; and each metre by which its ground is uneven.
const BEND: f32 = 0.6;
const SPREAD: f32 = 0.1;
const DOUBT: f32 = 0.2;
const UNEVENNESS: f32 = 0.2;

/// A source that gives less than this share of what else is heard of it is not split at all.
const SLIGHT: f32 = 0.05;

/// A source, by way of a mirror or direct. All the blocks that it is integrated for share its pieces.
pub struct Source<'a> {
    pub journey: Journey<'a>,
    body: Body,
}

/// The transfer to a block with the whole source taken for a point.
#[derive(Clone)]
pub struct Rough {
    pub value: Row,
    /// By how much shadows' edges may change it.
    pub doubt: Row,
    pub is_enough: bool,
}

enum Body {
    Point(Probe),
    /// With the length or area of the whole source, of which only a part may face the mirror.
    Split(Box<Piece>, f64),
    Hidden,
}

impl<'a> Source<'a> {
    pub fn new(site: &Site, transfer: &Transfer, mirror: Option<&'a Mirror>) -> Self {
        let body = match (Piece::whole(site, &transfer.shape), mirror) {
            (None, _) => Body::Point(Probe::point(transfer.shape.middle(&site.terrain))),
            (Some(whole), None) => {
                let measure = whole.measure;
                Body::Split(whole.into(), measure)
            }
            (Some(whole), Some(mirror)) => {
                whole.before(site, mirror).map_or(Body::Hidden, |part| Body::Split(part.into(), whole.measure))
            }
        };
        Self { journey: transfer.journey(site, mirror), body }
    }

    pub fn is_split(&self) -> bool {
        matches!(self.body, Body::Split(..))
    }

    /// Whether any of it lies within about `reach` of a block's middle.
    pub fn is_near(&self, site: &Site, block: &Block, reach: f64) -> bool {
        matches!(&self.body, Body::Split(whole, _) if whole.is_near(site, block.middle, reach))
    }

    /// `rest` gives, by a block's index, a low guess at what arrives there by other ways.
    pub fn rough(&self, tile: Tile, blocks: &[&Block], rest: &dyn Fn(usize) -> Row) -> Vec<Rough> {
        let rough = |own: &Estimate, is_enough| Rough { value: own.value, doubt: own.doubt, is_enough };
        let (whole, descent) = match &self.body {
            Body::Point(probe) => {
                return sweep(tile, self.journey, probe, blocks).iter().map(|own| rough(own, true)).collect();
            }
            Body::Hidden => {
                return vec![Rough { value: Row::default(), doubt: Row::default(), is_enough: true }; blocks.len()];
            }
            &Body::Split(ref whole, measure) => (whole, Descent { tile, journey: self.journey, measure }),
        };
        let judged = |(index, (own, block)): (usize, (&Estimate, &&Block))| {
            let is_slight = || {
                own.value
                    .iter()
                    .zip(own.doubt)
                    .zip(rest(index))
                    .all(|((value, doubt), rest)| value + doubt <= SLIGHT * rest)
            };
            let may_stay =
                self.journey.mirror.is_some() && is_slight() && !descent.is_within(POINT_BEYOND, whole, block);
            rough(own, may_stay || descent.is_a_point(whole, own, block))
        };
        descent.part(whole, blocks).estimates.iter().zip(blocks).enumerate().map(judged).collect()
    }

    /// What was `rough`, from smaller pieces where it is not good enough.
    pub fn refined(&self, tile: Tile, blocks: &[&Block], rough: &[Rough], rest: &dyn Fn(usize) -> Row) -> Vec<Row> {
        let values = rough.iter().map(|own| own.value).collect();
        let &Body::Split(ref whole, measure) = &self.body else { return values };
        let chosen =
            (0..blocks.len()).filter(|&index| !rough[index].is_enough).map(|index| Chosen { index, rest: rest(index) });
        Descent { tile, journey: self.journey, measure }.improved(whole, values, blocks, chosen.collect())
    }

    pub fn integrate(&self, tile: Tile, blocks: &[&Block], rest: &dyn Fn(usize) -> Row) -> Vec<Row> {
        self.refined(tile, blocks, &self.rough(tile, blocks, rest), rest)
    }

    /// A low guess at the transfer to some blocks, from one path; None for a point, which needs none.
    pub fn guess(&self, tile: Tile, blocks: &[&Block]) -> Option<Vec<Row>> {
        let &Body::Split(ref whole, measure) = &self.body else { return None };
        let descent = Descent { tile, journey: self.journey, measure };
        let low = |(Estimate { value, doubt, .. }, block): (&Estimate, &&Block)| {
            let trust = if descent.is_within(0.75, whole, block) { 0.0 } else { 0.5 };
            std::array::from_fn(|lane| trust * (value[lane] - doubt[lane]).max(0.1 * value[lane]))
        };
        Some(descent.part(whole, blocks).estimates.iter().zip(blocks).map(low).collect())
    }
}

struct Descent<'a> {
    tile: Tile<'a>,
    journey: Journey<'a>,
    /// The length or area of the whole source.
    measure: f64,
}

/// One piece's part of the transfer at each of some blocks, with the piece taken for a point.
struct Part<'a> {
    piece: &'a Piece,
    estimates: Vec<Estimate>,
}

/// A block at which a piece has to be split.
#[derive(Clone)]
struct Chosen {
    index: usize,
    /// About what the rest of the source gives there.
    rest: Row,
}

impl Descent<'_> {
    fn part<'a>(&self, piece: &'a Piece, blocks: &[&Block]) -> Part<'a> {
        let (weight, mut estimates) =
            ((piece.measure / self.measure) as f32, sweep(self.tile, self.journey, &piece.probe, blocks));
        for Estimate { value, doubt, .. } in &mut estimates {
            (*value, *doubt) = (value.map(|value| value * weight), doubt.map(|doubt| doubt * weight));
        }
        Part { piece, estimates }
    }

    /// A piece's `values`, with those of the `chosen` blocks found from smaller pieces.
    fn improved(&self, whole: &Piece, mut values: Vec<Row>, blocks: &[&Block], chosen: Vec<Chosen>) -> Vec<Row> {
        let pieces = if chosen.is_empty() { &[] } else { whole.quarters(self.tile.site) };
        if pieces.is_empty() {
            return values;
        }
        let blocks: Vec<&Block> = chosen.iter().map(|chosen| blocks[chosen.index]).collect();
        let quarters: Vec<Part> = pieces.par_iter().map(|piece| self.part(piece, &blocks)).collect();

        let mut next: Vec<Vec<Chosen>> = vec![Vec::new(); quarters.len()];
        let judge = |(index, chosen): (usize, &Chosen)| {
            let rough = &values[chosen.index];
            self.choose(&quarters, (index, blocks[index]), whole, rough, &chosen.rest, &mut next)
        };
        let goes_deeper: Vec<bool> = chosen.iter().enumerate().map(judge).collect();

        let found: Vec<Vec<Row>> = quarters
            .par_iter()
            .zip(next)
            .map(|(part, next)| {
                self.improved(part.piece, part.estimates.iter().map(|own| own.value).collect(), &blocks, next)
            })
            .collect();
        for (index, chosen) in chosen.iter().enumerate() {
            let (fine, rough) = (sum(found.iter().map(|found| &found[index])), &values[chosen.index]);
            values[chosen.index] = if goes_deeper[index] { fine } else { extrapolated(&fine, rough) };
        }
        values
    }

    /// Adds one block to `next` for each quarter of `whole` that has to be split there. Says whether any has.
    fn choose(
        &self,
        quarters: &[Part],
        (index, block): (usize, &Block),
        whole: &Piece,
        rough: &Row,
        rest: &Row,
        next: &mut [Vec<Chosen>],
    ) -> bool {
        // A piece that is too near may be far too loud, which would make the others careless.
        let is_trusted = |part: &Part| !self.is_within(POINT_BEYOND, part.piece, block);
        let fine = sum(quarters.iter().map(|part| &part.estimates[index].value));
        let total =
            sum(quarters.iter().filter(|part| is_trusted(part)).map(|part| &part.estimates[index].value).chain([rest]));
        let (mut any, allowance) = (false, self.allowance());
        for (part, next) in quarters.iter().zip(next).filter(|(part, _)| part.piece.size > SMALLEST) {
            let (piece, own) = (part.piece, &part.estimates[index]);
            let (share, unevenness) = ((piece.measure / whole.measure) as f32, piece.unevenness.min(2.0) as f32);
            let error = |lane: usize| {
                let (bend, spread) = ((fine[lane] - rough[lane]) * share, own.value[lane] - fine[lane] * share);
                BEND * bend.abs()
                    + SPREAD * spread.abs()
                    + DOUBT * own.doubt[lane]
                    + UNEVENNESS * unevenness * own.value[lane]
            };
            let is_too_long = !self.tile.site.terrain.is_flat() && piece.size > LONGEST;
            let may_stray =
                || is_too_long || (0..LANES).fold(false, |any, lane| any | (error(lane) > allowance * total[lane]));
            let rest = match is_trusted(part) {
                false => total,
                true if self.is_a_point(piece, own, block) || !may_stray() => continue,
                true => std::array::from_fn(|lane| total[lane] - own.value[lane]),
            };
            next.push(Chosen { index, rest });
            any = true;
        }
        any
    }

    fn allowance(&self) -> f32 {
        let scale = if self.journey.law.iso.is_some() { STEPPED } else { 1.0 };
        ALLOWANCE * scale * if self.journey.mirror.is_some() { REFLECTED } else { 1.0 }
    }

    /// Whether a piece is known to need no splitting: it is far, and either capped or small beside the wavelength.
    fn is_a_point(&self, piece: &Piece, Estimate { value, doubt, is_capped }: &Estimate, block: &Block) -> bool {
        let is_small =
            matches!(self.journey.law.curve, Curve::Tone { hz } if piece.size * hz / SPEED_OF_SOUND < WAVELENGTHS);
        let is_clear = || value.iter().zip(doubt).all(|(value, doubt)| DOUBT * doubt <= ALLOWANCE * value);
        (*is_capped || (is_small && is_clear())) && !self.is_within(FAR_BEYOND, piece, block)
    }

    /// Whether a block comes within `sizes` times a piece's longest side.
    fn is_within(&self, sizes: f64, piece: &Piece, block: &Block) -> bool {
        let way = block.middle - self.journey.origin(piece.probe.spot.at);
        dot(way, way) < (sizes * piece.size + self.tile.blocks.radius).powi(2)
    }
}

fn sum<'a>(rows: impl Iterator<Item = &'a Row>) -> Row {
    rows.fold([0.0; LANES], |sum, row| std::array::from_fn(|lane| sum[lane] + row[lane]))
}

/// Halving the pieces quarters a smooth error, so a third of the last change is still to come (Richardson). A large
/// change shows that the error is not smooth, so the step is held to 0.2 dB.
fn extrapolated(fine: &Row, rough: &Row) -> Row {
    std::array::from_fn(|lane| {
        fine[lane] + ((fine[lane] - rough[lane]) / 3.0).max(-0.05 * fine[lane]).min(0.05 * fine[lane])
    })
}
