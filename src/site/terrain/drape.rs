//! Draping: a line laid on a surface, as straight pieces.

use geo::{Coord, Line};

use crate::site::segment::length;

/// A tolerance that changes no level, m.
pub const CLOSELY: f64 = 0.01;
/// The spacing at which the surface is sampled, m.
const STEP: f64 = 0.5;
/// The length at which a piece is split no further, m.
const SHORTEST: f64 = 0.002;

/// A straight line in space.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub line: Line,
    /// The elevations at the start and at the end.
    pub elevations: [f64; 2],
}

/// The pieces, in order, that follow `surface` along `line` within `tolerance`. As in the Douglas-Peucker algorithm,
/// each is split where it strays most. Across a step there is a piece of a millimetre or two.
pub fn drape(line: Line, tolerance: f64, surface: &dyn Fn(Coord) -> f64) -> Vec<Span> {
    let mut done = Vec::new();
    let mut pending = vec![Span { line, elevations: [line.start, line.end].map(surface) }];
    while let Some(span) = pending.pop() {
        let Span { line, elevations: [first, last] } = span;
        let size = length(span.line.delta());
        let steps = (size / STEP).ceil().clamp(2.0, 2000.0);
        let stray = |t: f64| {
            let at = line.start + line.delta() * t;
            (at, surface(at), first + (last - first) * t)
        };
        let strays = (1..steps as usize).map(|step| stray(step as f64 / steps));
        match strays.max_by(|a, b| (a.1 - a.2).abs().total_cmp(&(b.1 - b.2).abs())) {
            Some((at, elevation, chord)) if (elevation - chord).abs() > tolerance && size > SHORTEST => {
                pending.push(Span { line: Line::new(at, line.end), elevations: [elevation, last] });
                pending.push(Span { line: Line::new(line.start, at), elevations: [first, elevation] });
            }
            _ => done.push(span),
        }
    }
    done
}
