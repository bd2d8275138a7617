//! The side paths of the papers' method, for lateral diffraction: the shortest paths round one screen, to the left and
//! to the right of a sight line.
//!
//! A flood fill follows the screen's walls from where the line meets it. Each node that is reached lies on a *sheet*,
//! which says how it was reached: beside the line, round the back of the source, or round the back of the receiver.
//! Gift wrapping then finds the shortest path round one side's sheets, in that order. A side whose walls wind farther
//! still is closed.

use geo::{Coord, Line};

use crate::acoustics::diffraction::SightLine;
use crate::site::obstacles::STAND_OFF;
use crate::site::segment::{cross, dot, left_of, length};
use crate::site::wall_graph::{LOWER_BY, Scope, Screens};

/// The sheets of one side, in the order in which a side path passes them: behind the source, beside the sight line, and
/// beyond the receiver.
const BEHIND: usize = 0;
const BESIDE: usize = 1;
const BEYOND: usize = 2;

/// The shortest path round one side of a screen.
#[derive(Clone, Debug)]
pub enum SidePath {
    /// Nothing of the screen lies on that side.
    Open,
    /// The path goes round these corners, which are in plan and in order from the source.
    Round { path_difference: f64, corners: Vec<Coord> },
    /// No path leads round that side.
    Closed,
}

/// Where a sight line meets a screen.
#[derive(Clone, Copy)]
pub enum Start {
    /// The line crosses the wall of this number.
    Wall(usize),
    /// The line just misses this node.
    Node(usize),
}

/// The plane that holds a sight line and is level across it, with x along the line and y to its left.
pub struct Frame {
    origin: Coord,
    /// The vector from the source to the receiver, in plan.
    ahead: Coord,
    sight: SightLine,
    /// The factors that turn a dot product with `ahead` into x, and a cross product into y.
    scales: [f64; 2],
}

impl Frame {
    pub fn new(plan: Line, sight: SightLine) -> Self {
        let run = sight.run.max(1e-9);
        let scales = [sight.length / (run * run), run.recip()];
        Self { origin: plan.start, ahead: plan.delta(), sight: SightLine { run, ..sight }, scales }
    }

    /// The *place* (x and y in the frame) that lies over or under a position in plan.
    pub fn place(&self, at: Coord) -> Coord {
        let offset = at - self.origin;
        Coord { x: dot(self.ahead, offset) * self.scales[0], y: cross(self.ahead, offset) * self.scales[1] }
    }

    /// The position in plan of a place in the frame.
    fn position(&self, Coord { x, y }: Coord) -> Coord {
        self.origin + self.ahead * self.fraction(x) + left_of(self.ahead) * (y / self.sight.run)
    }

    /// The fraction of the sight line, from the source, at which `x` lies.
    pub fn fraction(&self, x: f64) -> f64 {
        x / self.sight.length
    }

    fn receiver(&self) -> Coord {
        Coord { x: self.sight.length, y: 0.0 }
    }

    /// The path difference by way of one place.
    pub fn detour(&self, place: Coord) -> f64 {
        (length(place) + length(self.receiver() - place) - self.sight.length).max(0.0)
    }
}

/// The side paths of one screen. Each pair is the left and the right.
pub struct SidePaths {
    /// The paths round the whole screen.
    pub round: [SidePath; 2],
    /// Where the screen steps down to a lower barrier: the path round that step, and the elevation of that barrier's
    /// top.
    pub steps: [Option<(SidePath, f64)>; 2],
}

/// Finds the side paths round the screen that a sight line meets at `start`. `top` is the screen's elevation there.
pub fn side_paths(screens: &Screens, scope: Scope, frame: &Frame, start: Start, top: f64) -> SidePaths {
    let [left, right] = flood_sides(screens, scope, frame, start, top, false);
    let mut steps = [None, None];
    if left.step.is_some() || right.step.is_some() {
        let [left, right] = flood_sides(screens, scope, frame, start, top, true);
        steps = [(left, 1.0), (right, -1.0)]
            .map(|(side, sign)| side.step.map(|top| (side.shortest_path(frame, sign), top)));
    }
    SidePaths { round: [left.shortest_path(frame, 1.0), right.shortest_path(frame, -1.0)], steps }
}

/// The places of a screen to the left and to the right of the sight line, by a flood fill from `start`.
fn flood_sides(
    screens: &Screens,
    scope: Scope,
    frame: &Frame,
    start: Start,
    top: f64,
    ends_at_steps: bool,
) -> [Side; 2] {
    let mut flood = Flood {
        screens,
        scope,
        frame,
        low: top - LOWER_BY,
        ends_at_steps,
        sides: Default::default(),
        pending: Vec::new(),
    };
    let beside = |place: Coord| Sheet { side: usize::from(place.y <= 0.0), part: BESIDE };
    match start {
        Start::Node(node) => flood.pending.push((node, beside(flood.place(node)))),
        Start::Wall(wall) => {
            let [a, b] = screens.ends[wall];
            let (first, last) = (flood.place(a), flood.place(b));
            // Unlike `clamp`, this gives a number for a wall that lies along the line.
            let crossing = first + (last - first) * f64::min((first.y / (first.y - last.y)).max(0.0), 1.0);
            for (from, to) in [(a, b), (b, a)] {
                let arm = screens.nodes[from].arms.iter().find(|arm| arm.wall == wall).expect("a wall has two arms");
                flood.follow(crossing, beside(flood.place(to)), to, [top, arm.tops[1]]);
            }
        }
    }
    flood.spread();
    flood.sides
}

/// How the flood fill has reached a place: round which side, and how far round.
#[derive(Clone, Copy)]
struct Sheet {
    /// 0 for the left and 1 for the right.
    side: usize,
    /// [`BEHIND`], [`BESIDE`] or [`BEYOND`].
    part: usize,
}

impl Sheet {
    fn bit(self) -> u8 {
        1 << (3 * self.side + self.part)
    }

    /// Whether the sheet's places lie left of the endless sight line. Behind and beyond, a side has crossed that line.
    fn lies_on_the_left(self) -> bool {
        (self.side == 0) == (self.part == BESIDE)
    }

    /// The sheet that a wall goes on to when it crosses the endless sight line at `x`; None if it then winds too far
    /// for a side path. `receiver` is the receiver's x.
    fn crossed(self, x: f64, receiver: f64) -> Option<Self> {
        let there = if x < STAND_OFF {
            BEHIND
        } else if x > receiver - STAND_OFF {
            BEYOND
        } else {
            BESIDE
        };
        match (self.part, there) {
            (BESIDE, BESIDE) => Some(Self { side: 1 - self.side, part: BESIDE }),
            (BESIDE, part) => Some(Self { part, ..self }),
            (part, _) => (part == there).then_some(Self { part: BESIDE, ..self }),
        }
    }
}

/// The places on one side's sheets, mirrored so that it is the left side.
#[derive(Default)]
struct Side {
    sheets: [Vec<Coord>; 3],
    is_closed: bool,
    /// The elevation of the lowest top that the screen steps down to on this side.
    step: Option<f64>,
}

/// A flood fill over the walls of one screen.
struct Flood<'a> {
    screens: &'a Screens,
    scope: Scope<'a>,
    frame: &'a Frame,
    /// The elevation below which a wall's top is left out, if it also lies below the frame's plane.
    low: f64,
    /// Whether the fill stops where the screen steps down to a lower barrier.
    ends_at_steps: bool,
    sides: [Side; 2],
    /// The nodes still to visit, each with the sheet on which it was reached.
    pending: Vec<(usize, Sheet)>,
}

impl Flood<'_> {
    fn place(&self, node: usize) -> Coord {
        self.frame.place(self.screens.nodes[node].at)
    }

    /// Visits the pending nodes and all that they lead to, each at most once on each sheet.
    fn spread(&mut self) {
        let screens = self.screens;
        let scope = self.scope;
        // A bit for each sheet on which each node of the screen has been reached.
        let mut reached =
            vec![0u8; self.pending.first().map_or(0, |&(node, _)| screens.sizes[screens.nodes[node].screen])];
        while let Some((number, sheet)) = self.pending.pop() {
            let node = &screens.nodes[number];
            if scope.is_closed_at(node) {
                self.sides[sheet.side].is_closed = true;
            } else if reached[node.rank] & sheet.bit() == 0 {
                reached[node.rank] |= sheet.bit();
                let place = self.place(number);
                self.note(place, sheet);
                for arm in node.arms.iter().filter(|arm| scope.admits(arm)) {
                    let is_a_step = arm.is_a_step && arm.tops[0] < self.low;
                    if is_a_step {
                        // A step that leads across the sight line, from a corner that is missed, opens the other side.
                        let turns = sheet.part == BESIDE && (self.place(arm.to).y > 0.0) != sheet.lies_on_the_left();
                        let step = &mut self.sides[if turns { 1 - sheet.side } else { sheet.side }].step;
                        *step = Some(step.map_or(arm.tops[0], |top| top.min(arm.tops[0])));
                    }
                    if !(is_a_step && self.ends_at_steps) {
                        self.follow(place, sheet, arm.to, arm.tops);
                    }
                }
            }
        }
    }

    /// Adds a place to its sheet.
    fn note(&mut self, place: Coord, Sheet { side, part }: Sheet) {
        self.sides[side].sheets[part].push(if side == 0 { place } else { Coord { y: -place.y, ..place } });
    }

    /// Follows a wall from the place `from` towards a node, for as long as it is high enough. `tops` are its elevations
    /// at those two.
    fn follow(&mut self, from: Coord, sheet: Sheet, node: usize, tops: [f64; 2]) {
        let whole = self.place(node);
        let sunk = |place: Coord, top: f64| -self.frame.sight.clearance(self.frame.fraction(place.x), top);
        let mut left_out = positive(tops.map(|top| self.low - top));
        if !left_out.is_empty() {
            let under_the_frame = positive([sunk(from, tops[0]), sunk(whole, tops[1])]);
            left_out = left_out.start.max(under_the_frame.start)..left_out.end.min(under_the_frame.end);
        }
        let to = if left_out.is_empty() { whole } else { from + (whole - from) * left_out.start };
        if to == from && !left_out.is_empty() {
            return;
        }
        let reached = match (to.y > 0.0) == sheet.lies_on_the_left() {
            true => Some(sheet),
            false => sheet.crossed(cross(from, to) / (to.y - from.y), self.frame.sight.length),
        };
        match reached {
            None => self.sides[sheet.side].is_closed = true,
            Some(sheet) if left_out.is_empty() => self.pending.push((node, sheet)),
            Some(sheet) => self.note(to, sheet),
        }
    }
}

/// The range of fractions over which a linear function is positive, given its values at 0 and at 1.
fn positive([first, last]: [f64; 2]) -> std::ops::Range<f64> {
    match (first > 0.0, last > 0.0) {
        (true, true) => 0.0..1.0,
        (false, false) => 1.0..0.0,
        (true, false) => 0.0..first / (first - last),
        (false, true) => first / (first - last)..1.0,
    }
}

impl Side {
    /// The shortest path round this side's places, by gift wrapping (Jarvis's march): each step goes to the place that
    /// takes the least turn to the right. `sign` is 1 for the left side, and -1 to mirror the right side back.
    fn shortest_path(mut self, frame: &Frame, sign: f64) -> SidePath {
        if self.is_closed {
            return SidePath::Closed;
        }
        let Some(mut part) = self.sheets.iter().position(|sheet| !sheet.is_empty()) else { return SidePath::Open };
        self.sheets[BEYOND].push(frame.receiver());
        let mut at = Coord::zero();
        let mut heading = Coord { x: if part == BEHIND { 1.0 } else { -1.0 }, y: 0.0 };
        let mut corners = Vec::new();
        let mut travelled = 0.0;
        for step in 0..self.sheets.iter().map(Vec::len).sum() {
            let parts = part..=if step == 0 && part == BEHIND { BEHIND } else { (part + 1).min(BEYOND) };
            let places = parts.flat_map(|part| self.sheets[part].iter().map(move |&place| (part, place)));
            let turns = places.filter(|(_, place)| dot(*place - at, *place - at) > 1e-10);
            let turns = turns.map(|(part, place)| (turn(heading, place - at), part, place));
            let Some((_, reached, next)) = turns.min_by(|a, b| a.0.total_cmp(&b.0)) else { break };
            if next == frame.receiver() {
                break;
            }
            heading = next - at;
            part = reached;
            travelled += length(next - at);
            at = next;
            corners.push(frame.position(Coord { y: sign * at.y, ..at }));
        }
        let path_difference = (travelled + length(frame.receiver() - at) - frame.sight.length).max(0.0);
        SidePath::Round { path_difference, corners }
    }
}

/// A pseudo-angle: a number that rises with the turn to the right from `heading` to `direction`, and is 2 for a half
/// turn. A direction that rounding has put a little to the left does not count as a full turn.
fn turn(heading: Coord, direction: Coord) -> f64 {
    let (ahead, left) = (dot(heading, direction), cross(heading, direction));
    let straightness = ahead / (ahead.abs() + left.abs());
    match left > 0.0 {
        false => 1.0 - straightness,
        true if straightness > 1.0 - 1e-4 => straightness - 1.0,
        true => 3.0 + straightness,
    }
}
