//! Greedy label placement: text goes on the map only where it overlaps no other.

use geo::{Contains, Coord, Intersects, Rect};

use crate::output::drawing::svg::{INK, Svg, width};
use crate::site::grid::grown;

/// The gap that labels keep, mm.
const GAP: f64 = 0.35;

pub struct Labels {
    frame: Rect,
    taken: Vec<Rect>,
    symbols: Vec<Coord>,
    pub text: Svg,
}

impl Labels {
    pub fn new(frame: Rect) -> Self {
        Self { frame: grown(frame, -0.6), taken: Vec::new(), symbols: Vec::new(), text: Svg::default() }
    }

    /// Keeps text off a symbol.
    pub fn reserve(&mut self, at: Coord, radius: f64) {
        self.taken.push(grown(Rect::new(at, at), radius));
        self.symbols.push(at);
    }

    /// Claims a rectangle for a label if it is free, and says whether it was.
    fn take(&mut self, middle: Coord, half: Coord) -> bool {
        let room = Rect::new(middle - half, middle + half);
        let is_free = self.frame.contains(&room) && !self.taken.iter().any(|taken| taken.intersects(&grown(room, GAP)));
        if is_free {
            self.taken.push(room);
        }
        is_free
    }

    /// Writes text centred on a line that runs in `direction`. Says whether there was room.
    pub fn along(&mut self, at: Coord, direction: Coord, text: &str, size: f64, colour: Option<&str>) -> bool {
        let long = width(text) * size / 2.0 + 0.8;
        let high = size / 2.0 + 0.6;
        let half = Coord {
            x: long * direction.x.abs() + high * direction.y.abs(),
            y: long * direction.y.abs() + high * direction.x.abs(),
        };
        let is_placed = self.take(at, half);
        if is_placed {
            let degrees = (direction.y / direction.x).atan().to_degrees();
            let turn = format!(r#"transform="rotate({degrees:.1} {:.2} {:.2})""#, at.x, at.y);
            self.write(at, text, size, colour, &turn);
        }
        is_placed
    }

    /// Writes text beside a point, at the first of `distances` that has room. The text gets a leader line unless it is
    /// next to a symbol at that point, and clearly nearer to that symbol than to any other. A colour makes it bold.
    pub fn beside(&mut self, at: Coord, text: &str, size: f64, colour: Option<&str>, distances: &[f64]) {
        let half = Coord { x: width(text) * size / 2.0 * if colour.is_some() { 1.06 } else { 1.0 }, y: size / 2.0 };
        let sides =
            [(1.0, -1.0), (1.0, 1.0), (-1.0, -1.0), (-1.0, 1.0), (0.0, -1.5), (0.0, 1.5), (1.5, 0.0), (-1.5, 0.0)];
        for (distance, (x, y)) in distances.iter().flat_map(|&distance| sides.map(|side| (distance, side))) {
            let corner = at + Coord { x, y } * distance;
            let middle = corner + Coord { x: x.clamp(-1.0, 1.0) * half.x, y: y.clamp(-1.0, 1.0) * half.y };
            if self.take(middle, half) {
                let gap = |symbol: Coord| {
                    ((symbol.x - middle.x).abs() - half.x)
                        .max(0.0)
                        .hypot(((symbol.y - middle.y).abs() - half.y).max(0.0))
                };
                let is_plain = self.symbols.contains(&at)
                    && self.symbols.iter().all(|&other| other == at || gap(other) > 1.5 * gap(at));
                if distance > distances[0] || !is_plain {
                    self.text.path(
                        [[at + (corner - at) * (0.5 / distance), corner]],
                        &format!(r#"stroke="{INK}" stroke-width="0.15""#),
                    );
                }
                return self.write(middle, text, size, colour, "");
            }
        }
    }

    /// Writes text with a white halo.
    fn write(&mut self, middle: Coord, text: &str, size: f64, colour: Option<&str>, turn: &str) {
        let style = format!(
            r#"text-anchor="middle" {turn} font-weight="{}""#,
            if colour.is_some() { "bold" } else { "normal" }
        );
        let at = (middle.x, middle.y + 0.36 * size);
        let reach = (width(text) - 1.0).max(0.0) * size / 2.0;
        // A line would show through the spaces between the words.
        let bar = format!(r#"{turn} stroke="white" stroke-width="{:.2}""#, 0.5 * size);
        self.text.line((middle.x - reach, middle.y), (middle.x + reach, middle.y), &bar);
        let halo = format!(r#"stroke="white" stroke-width="{:.2}" paint-order="stroke""#, 0.28 * size);
        self.text.text(at, size, text, &format!(r#"{style} {halo} fill="{}""#, colour.unwrap_or(INK)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_round_one_point_neither_meet_nor_leave_the_frame() {
        let frame = Rect::new((0.0, 0.0), (60.0, 30.0));
        let mut labels = Labels::new(frame);
        for _ in 0..30 {
            labels.beside(Coord { x: 20.0, y: 15.0 }, "R1 54.3", 2.5, None, &[1.5, 5.0, 9.0]);
        }
        assert!((6..30).contains(&labels.taken.len()));
        for (index, room) in labels.taken.iter().enumerate() {
            assert!(frame.contains(room) && !labels.taken[..index].iter().any(|other| other.intersects(room)));
        }
    }
}
