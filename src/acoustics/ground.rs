//! The ground effect by the papers' method: attenuation over soft ground (Yoshinaga et al., eq. 7 and tables 5 to 7).

use crate::choice::choices;

/// The surface that a path passes over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GroundClass {
    Paved,
    Bare,
    Grass,
    Soft,
}

choices!(GroundClass { Paved = "paved", Bare = "bare", Grass = "grass", Soft = "soft" });

/// Source heights of the tables' rows. The node at 10 m, where the attenuation is 0, is ours.
pub const SOURCE_HEIGHTS: [f64; 5] = [0.0, 1.5, 3.0, 5.0, 10.0];
/// Receiver heights of the tables' columns. The node at 24 m, where the attenuation is 0, is ours.
pub const RECEIVER_HEIGHTS: [f64; 5] = [1.2, 4.0, 7.0, 12.0, 24.0];

/// K and r_c, by source height and then receiver height.
type Table = [[(f64, f64); 4]; 4];
const DASH: (f64, f64) = (0.0, 1.0);

const BARE: Table = [
    [(4.6, 14.6), (8.3, 37.6), (10.3, 71.4), (11.2, 126.0)],
    [(7.2, 30.9), (11.5, 128.0), (13.8, 259.0), (16.6, 458.0)],
    [(9.6, 70.6), (11.9, 261.0), (13.0, 486.0), DASH],
    [(12.0, 137.0), (13.6, 465.0), DASH, DASH],
];
const GRASS: Table = [
    [(7.1, 4.7), (11.8, 19.2), (14.4, 39.4), (15.4, 71.0)],
    [(13.7, 43.6), (16.6, 169.0), (17.5, 309.0), (17.7, 525.0)],
    [(15.4, 94.2), (16.7, 337.0), (17.8, 569.0), DASH],
    [(16.7, 166.0), (18.0, 582.0), DASH, DASH],
];
const SOFT: Table = [
    [(10.8, 2.6), (15.0, 10.9), (16.3, 21.5), (16.8, 37.7)],
    [(17.1, 52.0), (17.6, 178.0), (18.0, 322.0), (18.0, 535.0)],
    [(18.0, 110.0), (18.0, 359.0), (18.0, 600.0), DASH],
    [(18.0, 182.0), (18.0, 592.0), DASH, DASH],
];

impl GroundClass {
    /// Every class, in the order of its discriminant.
    pub const ALL: [GroundClass; 4] = [GroundClass::Paved, GroundClass::Bare, GroundClass::Grass, GroundClass::Soft];

    /// K and r_c at a node of [`SOURCE_HEIGHTS`] and [`RECEIVER_HEIGHTS`].
    pub fn node(self, row: usize, column: usize) -> (f64, f64) {
        let table = match self {
            GroundClass::Paved => return DASH,
            GroundClass::Bare => &BARE,
            GroundClass::Grass => &GRASS,
            GroundClass::Soft => &SOFT,
        };
        table.get(row).and_then(|row| row.get(column)).copied().unwrap_or(DASH)
    }

    /// K lg(r / r_c) in dB, interpolated bilinearly between the nodes (ours).
    pub fn attenuation(self, distance: f64, source_height: f64, receiver_height: f64) -> f64 {
        let (row, down) = locate(&SOURCE_HEIGHTS, source_height);
        let (column, across) = locate(&RECEIVER_HEIGHTS, receiver_height);
        let at = |row, column| {
            let (k, critical) = self.node(row, column);
            k * (distance / critical).max(1.0).log10()
        };
        let along = |row| at(row, column) * (1.0 - across) + at(row, column + 1) * across;
        along(row) * (1.0 - down) + along(row + 1) * down
    }
}

/// The interval that holds `height`, and how far along it lies; held at the ends.
fn locate(nodes: &[f64; 5], height: f64) -> (usize, f64) {
    let index = nodes[1..4].partition_point(|&node| node <= height);
    (index, ((height - nodes[index]) / (nodes[index + 1] - nodes[index])).clamp(0.0, 1.0))
}

/// The share of an obstacle's rise by which it lifts a path: the mean height of a triangle (ours).
pub const LIFT_PER_RISE: f64 = 0.5;

/// The lift: how much both heights are raised, since sound that crosses a valley or clears a wall meets less ground (ours).
///
/// `depth` is the mean of base line minus terrain; `rise` is the greatest height of an obstacle above the sight line.
pub fn lift(depth: f64, rise: f64) -> f64 {
    (depth + rise * LIFT_PER_RISE).max(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_decade_beyond_the_critical_distance_loses_k() {
        assert!((GroundClass::Grass.attenuation(436.0, 1.5, 1.2) - 13.7).abs() < 1e-9);
        assert!((GroundClass::Bare.attenuation(4650.0, 5.0, 4.0) - 13.6).abs() < 1e-9);
        assert!((GroundClass::Soft.attenuation(26.0, 0.0, 0.5) - 10.8).abs() < 1e-9);
    }

    #[test]
    fn the_attenuation_fades_with_height_and_is_absent_nearby() {
        assert!((GroundClass::Grass.attenuation(1660.0, 7.5, 1.2) - 16.7 / 2.0).abs() < 1e-9);
        assert_eq!(GroundClass::Soft.attenuation(1000.0, 10.0, 1.2), 0.0);
        assert_eq!(GroundClass::Soft.attenuation(1000.0, 0.0, 30.0), 0.0);
        assert_eq!(GroundClass::Grass.attenuation(40.0, 1.5, 1.2), 0.0);
    }
}
