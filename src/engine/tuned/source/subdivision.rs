//! The integral over a source, by adaptive subdivision: a quadtree of pieces, descended as far as each packet needs.
//!
//! A piece is first taken for a point. Its error at a packet is then judged from four signs, and if that error matters
//! beside the whole source's level there, the packet goes on to the piece's quarters. The signs' weights are ours: they
//! were fitted to keep grids well within the method's tolerances, which the tests and the benchmark check.

use rayon::prelude::*;

use super::piece::{Piece, Probe};
use crate::acoustics::SPEED_OF_SOUND;
use crate::acoustics::diffraction::DiffractionCurve;
use crate::engine::transfer::{PathContext, Transfer};
use crate::engine::tuned::Tile;
use crate::engine::tuned::paths::Estimate;
use crate::engine::tuned::receivers::packets::Packet;
use crate::engine::tuned::simd::{LANES, Row};
use crate::engine::tuned::sweep::sweep;
use crate::site::Site;
use crate::site::reflector::Reflector;

/// A piece is a point only beyond this many times its longest side (Yoshinaga et al., eq. 5).
const POINT_BEYOND: f64 = 1.5;
/// Beyond this many times its longest side, a piece's spreading is that of a point to 0.07 dB.
const FAR_BEYOND: f64 = 4.0;
/// No piece smaller than this is split, m.
const SMALLEST: f64 = 0.4;
/// On terrain every piece longer than this is split, or a gap in a ridge could be missed, m.
const LONGEST: f64 = 64.0;
/// A piece shorter than this share of the wavelength is screened evenly.
const WAVELENGTHS: f64 = 0.25;

/// The error that one piece may have, as a share of the whole source's energy.
const ALLOWANCE: f32 = 0.016;
/// A reflection may have this many times the allowance, since it is set against a low guess at the direct sound alone.
const REFLECTED: f32 = 2.5;
/// By ISO 9613-2 a piece may have only this share of the allowance, since steps in the level hide between the pieces.
const STEPPED: f32 = 0.6;
/// Behind an enclosure's wall, its pieces may have this many times the allowance. The enclosure screens that wall there,
/// and the roof and the walls that face the receiver radiate as much from each square metre.
const FROM_BEHIND: f32 = 20.0;
/// The weights of the signs: how far the sum of the piece and its siblings lies from their parent's estimate; how far the
/// piece lies from their mean; its error estimate at the edges of shadows; and each metre by which its ground is uneven.
const BEND: f32 = 0.6;
const SPREAD: f32 = 0.1;
const SHADOW_EDGES: f32 = 0.2;
const UNEVENNESS: f32 = 0.2;
/// Takes the place of [`SHADOW_EDGES`] for a piece that a wall or roof passes through, whose error is the same everywhere.
const STRADDLING: f32 = 0.8;

/// An image source that gives less than this share of the direct sound is not split at all.
const SLIGHT: f32 = 0.05;

/// A source, by way of a reflector or direct. All the packets that it is integrated for share its pieces.
pub struct Source<'a> {
    pub context: PathContext<'a>,
    body: Body,
}

/// The transfer to a packet with the whole source taken for a point.
#[derive(Clone)]
pub struct Rough {
    pub value: Row,
    /// By how much the edges of shadows may change the value.
    pub error_estimate: Row,
    /// Whether the value is good enough without subdivision.
    pub is_enough: bool,
}

enum Body {
    Point(Probe),
    /// The part that faces the reflector, if there is one, and the length or area of the whole source.
    Split(Box<Piece>, f64),
    /// Wholly behind the reflector.
    Hidden,
}

/// The `rest` of a source whose sound arrives by no other path.
pub fn nothing_else(_packet: usize) -> Row {
    Row::default()
}

impl<'a> Source<'a> {
    pub fn new(site: &Site, transfer: &Transfer, reflector: Option<&'a Reflector>) -> Self {
        let body = match (Piece::whole(site, &transfer.shape), reflector) {
            (None, _) => Body::Point(Probe::point(site, transfer.shape.middle(&site.terrain))),
            (Some(whole), None) => {
                let measure = whole.measure;
                Body::Split(whole.into(), measure)
            }
            (Some(whole), Some(reflector)) => {
                whole.before(site, reflector).map_or(Body::Hidden, |part| Body::Split(part.into(), whole.measure))
            }
        };
        Self { context: transfer.context(site, reflector), body }
    }

    pub fn is_split(&self) -> bool {
        matches!(self.body, Body::Split(..))
    }

    /// Whether any of the source lies within about `reach` of a packet's middle.
    pub fn is_near(&self, site: &Site, packet: &Packet, reach: f64) -> bool {
        matches!(&self.body, Body::Split(whole, _) if whole.is_near(site, packet.middle, reach))
    }

    /// The transfer with the source taken for a point. `rest` gives, by a packet's index, a low guess at what arrives there
    /// by other paths.
    pub fn rough(&self, tile: Tile, packets: &[&Packet], rest: &dyn Fn(usize) -> Row) -> Vec<Rough> {
        let rough = |estimate: &Estimate, is_enough| Rough {
            value: estimate.value,
            error_estimate: estimate.error_estimate,
            is_enough,
        };
        let (whole, descent) = match &self.body {
            Body::Point(probe) => {
                return sweep(tile, self.context, probe, packets)
                    .iter()
                    .map(|estimate| rough(estimate, true))
                    .collect();
            }
            Body::Hidden => {
                return vec![
                    Rough { value: Row::default(), error_estimate: Row::default(), is_enough: true };
                    packets.len()
                ];
            }
            &Body::Split(ref whole, measure) => (whole, Descent { tile, context: self.context, measure }),
        };
        let judged = |(index, (estimate, packet)): (usize, (&Estimate, &&Packet))| {
            let is_slight = || {
                estimate
                    .value
                    .iter()
                    .zip(estimate.error_estimate)
                    .zip(rest(index))
                    .all(|((value, error_estimate), rest)| value + error_estimate <= SLIGHT * rest)
            };
            let may_stay =
                self.context.reflector.is_some() && is_slight() && !descent.is_within(POINT_BEYOND, whole, packet);
            rough(estimate, may_stay || descent.is_a_point(whole, estimate, packet))
        };
        descent.part(whole, packets).estimates.iter().zip(packets).enumerate().map(judged).collect()
    }

    /// The `rough` transfer, computed anew from smaller pieces where it is not good enough.
    pub fn refined(&self, tile: Tile, packets: &[&Packet], rough: &[Rough], rest: &dyn Fn(usize) -> Row) -> Vec<Row> {
        let values = rough.iter().map(|estimate| estimate.value).collect();
        let &Body::Split(ref whole, measure) = &self.body else { return values };
        let chosen = (0..packets.len())
            .filter(|&index| !rough[index].is_enough)
            .map(|index| Chosen { index, rest: rest(index) });
        Descent { tile, context: self.context, measure }.improved(whole, values, packets, chosen.collect())
    }

    /// The transfer with each of the source's largest pieces taken for a point: its quarters, and theirs if those are too
    /// long to be points anywhere. None is good enough.
    pub fn in_large_pieces(&self, tile: Tile, packets: &[&Packet]) -> Vec<Rough> {
        let mut sums =
            vec![Rough { value: Row::default(), error_estimate: Row::default(), is_enough: false }; packets.len()];
        let (&Body::Split(ref whole, measure), [_, ..]) = (&self.body, packets) else { return sums };
        let descent = Descent { tile, context: self.context, measure };
        let mut pending = Vec::from_iter(whole.quarters(tile.site));
        while let Some(piece) = pending.pop() {
            if piece.size > LONGEST {
                pending.extend(piece.quarters(tile.site));
                continue;
            }
            for (rough, estimate) in sums.iter_mut().zip(descent.part(piece, packets).estimates) {
                rough.value = sum([&rough.value, &estimate.value].into_iter());
                rough.error_estimate = sum([&rough.error_estimate, &estimate.error_estimate].into_iter());
            }
        }
        sums
    }

    pub fn integrate(&self, tile: Tile, packets: &[&Packet], rest: &dyn Fn(usize) -> Row) -> Vec<Row> {
        match &self.body {
            Body::Point(probe) => sweep(tile, self.context, probe, packets).iter().map(|found| found.value).collect(),
            _ => self.refined(tile, packets, &self.rough(tile, packets, rest), rest),
        }
    }

    /// A low guess at the transfer to some packets, from one path; None for a point, which needs none.
    pub fn guess(&self, tile: Tile, packets: &[&Packet]) -> Option<Vec<Row>> {
        let &Body::Split(ref whole, measure) = &self.body else { return None };
        let descent = Descent { tile, context: self.context, measure };
        let low = |(Estimate { value, error_estimate, .. }, packet): (&Estimate, &&Packet)| {
            let trust = if descent.is_within(0.75, whole, packet) || whole.probe.straddles_a_wall { 0.0 } else { 0.5 };
            std::array::from_fn(|lane| trust * (value[lane] - error_estimate[lane]).max(0.1 * value[lane]))
        };
        Some(descent.part(whole, packets).estimates.iter().zip(packets).map(low).collect())
    }
}

/// One descent of a source's tree of pieces.
struct Descent<'a> {
    tile: Tile<'a>,
    context: PathContext<'a>,
    /// The length or area of the whole source.
    measure: f64,
}

/// One piece's part of the transfer at each of some packets, with the piece taken for a point.
struct Part<'a> {
    piece: &'a Piece,
    estimates: Vec<Estimate>,
}

/// A packet at which a piece has to be split.
#[derive(Clone)]
struct Chosen {
    index: usize,
    /// About what the rest of the source gives there.
    rest: Row,
}

impl Descent<'_> {
    fn part<'a>(&self, piece: &'a Piece, packets: &[&Packet]) -> Part<'a> {
        let weight = (piece.measure / self.measure) as f32;
        let mut estimates = sweep(self.tile, self.context, &piece.probe, packets);
        for Estimate { value, error_estimate, .. } in &mut estimates {
            *value = value.map(|value| value * weight);
            *error_estimate = error_estimate.map(|error_estimate| error_estimate * weight);
        }
        Part { piece, estimates }
    }

    /// A piece's `values`, with those of the `chosen` packets found from smaller pieces.
    fn improved(&self, whole: &Piece, mut values: Vec<Row>, packets: &[&Packet], chosen: Vec<Chosen>) -> Vec<Row> {
        let pieces = if chosen.is_empty() { &[] } else { whole.quarters(self.tile.site) };
        if pieces.is_empty() {
            return values;
        }
        let packets: Vec<&Packet> = chosen.iter().map(|chosen| packets[chosen.index]).collect();
        let quarters: Vec<Part> = pieces.par_iter().map(|piece| self.part(piece, &packets)).collect();

        let mut next: Vec<Vec<Chosen>> = vec![Vec::new(); quarters.len()];
        let judge = |(index, chosen): (usize, &Chosen)| {
            let rough = &values[chosen.index];
            self.choose(&quarters, (index, packets[index]), whole, rough, &chosen.rest, &mut next)
        };
        let goes_deeper: Vec<bool> = chosen.iter().enumerate().map(judge).collect();

        let found: Vec<Vec<Row>> = quarters
            .par_iter()
            .zip(next)
            .map(|(part, next)| {
                self.improved(
                    part.piece,
                    part.estimates.iter().map(|estimate| estimate.value).collect(),
                    &packets,
                    next,
                )
            })
            .collect();
        for (index, chosen) in chosen.iter().enumerate() {
            let fine = sum(found.iter().map(|found| &found[index]));
            let rough = &values[chosen.index];
            let is_smooth = !goes_deeper[index] && !whole.probe.straddles_a_wall;
            let convergence = if self.is_behind(whole, packets[index]) { SLOWLY } else { SMOOTHLY };
            values[chosen.index] = if is_smooth { convergence.extrapolated(&fine, rough) } else { fine };
        }
        values
    }

    /// Adds one packet to `next` for each quarter of `whole` that has to be split there. Says whether any has.
    fn choose(
        &self,
        quarters: &[Part],
        (index, packet): (usize, &Packet),
        whole: &Piece,
        rough: &Row,
        rest: &Row,
        next: &mut [Vec<Chosen>],
    ) -> bool {
        // A piece that is too near may be far too loud, which would make the others careless.
        let is_trusted = |part: &Part| !self.is_within(POINT_BEYOND, part.piece, packet);
        let fine = sum(quarters.iter().map(|part| &part.estimates[index].value));
        let total =
            sum(quarters.iter().filter(|part| is_trusted(part)).map(|part| &part.estimates[index].value).chain([rest]));
        let mut any = false;
        let allowance = self.allowance(whole, packet);
        for (part, next) in quarters.iter().zip(next).filter(|(part, _)| part.piece.size > SMALLEST) {
            let piece = part.piece;
            let estimate = &part.estimates[index];
            let share = (piece.measure / whole.measure) as f32;
            let unevenness = piece.unevenness.min(2.0) as f32;
            let edges = if piece.probe.straddles_a_wall { STRADDLING } else { SHADOW_EDGES };
            let error = |lane: usize| {
                let bend = (fine[lane] - rough[lane]) * share;
                let spread = estimate.value[lane] - fine[lane] * share;
                BEND * bend.abs()
                    + SPREAD * spread.abs()
                    + edges * estimate.error_estimate[lane]
                    + UNEVENNESS * unevenness * estimate.value[lane]
            };
            let is_too_long = !self.tile.site.terrain.is_flat() && piece.size > LONGEST;
            let may_stray =
                || is_too_long || (0..LANES).fold(false, |any, lane| any | (error(lane) > allowance * total[lane]));
            let rest = match is_trusted(part) {
                false => total,
                true if self.is_a_point(piece, estimate, packet) || !may_stray() => continue,
                true => std::array::from_fn(|lane| total[lane] - estimate.value[lane]),
            };
            next.push(Chosen { index, rest });
            any = true;
        }
        any
    }

    /// The error that a piece's quarters may have at a packet, as a share of the whole source's energy.
    fn allowance(&self, piece: &Piece, packet: &Packet) -> f32 {
        let by_the_method = if self.context.model.iso.is_some() { STEPPED } else { 1.0 };
        let by_the_path = match self.context.reflector {
            Some(_) => REFLECTED,
            None if self.is_behind(piece, packet) => FROM_BEHIND,
            None => 1.0,
        };
        ALLOWANCE * self.tile.accuracy.share_of_the_allowance() * by_the_method * by_the_path
    }

    /// Whether a packet hears a piece of an enclosure's wall from behind, by the papers' method.
    fn is_behind(&self, piece: &Piece, packet: &Packet) -> bool {
        self.context.reflector.is_none()
            && self.context.model.iso.is_none()
            && piece.turns_its_back_on(packet.middle, self.tile.packets.radius)
    }

    /// Whether a piece is known to need no splitting: it is far, and either capped or small beside the wavelength.
    fn is_a_point(
        &self,
        piece: &Piece,
        Estimate { value, error_estimate, is_capped }: &Estimate,
        packet: &Packet,
    ) -> bool {
        let is_small = match self.context.model.curve {
            DiffractionCurve::Tone { hz } => piece.size * hz / SPEED_OF_SOUND < WAVELENGTHS,
            DiffractionCurve::Works => false,
        };
        let is_clear = || {
            value
                .iter()
                .zip(error_estimate)
                .all(|(value, error_estimate)| SHADOW_EDGES * error_estimate <= ALLOWANCE * value)
        };
        packet.is_indoors() || (*is_capped || (is_small && is_clear())) && !self.is_within(FAR_BEYOND, piece, packet)
    }

    /// Whether a packet comes within `sizes` times a piece's longest side.
    fn is_within(&self, sizes: f64, piece: &Piece, packet: &Packet) -> bool {
        let Probe { spot, elevation, .. } = piece.probe;
        self.tile.packets.is_within(packet, sizes * piece.size, self.context.origin(spot.at), elevation)
    }
}

fn sum<'a>(rows: impl Iterator<Item = &'a Row>) -> Row {
    rows.fold([0.0; LANES], |sum, row| std::array::from_fn(|lane| sum[lane] + row[lane]))
}

/// How a sum converges as its pieces are halved.
struct Convergence {
    /// The change that is still to come, as a multiple of the last one.
    to_come: f32,
    /// The most that this may add, as a share of the sum.
    most: f32,
}

/// Halving the pieces quarters a smooth error, so a third of the last change is still to come. A large change shows that
/// the error is not smooth, so the step is held to 0.2 dB.
const SMOOTHLY: Convergence = Convergence { to_come: 1.0 / 3.0, most: 0.05 };
/// A wall is heard from behind mostly along its edges, which the middles of its pieces near only slowly (ours).
const SLOWLY: Convergence = Convergence { to_come: 1.5, most: 0.5 };

impl Convergence {
    /// Richardson extrapolation.
    fn extrapolated(&self, fine: &Row, rough: &Row) -> Row {
        std::array::from_fn(|lane| {
            let step = (fine[lane] - rough[lane]) * self.to_come;
            fine[lane] + step.max(-SMOOTHLY.most * fine[lane]).min(self.most * fine[lane])
        })
    }
}
