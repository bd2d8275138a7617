//! Filling the holes of a DEM, which are mostly water, with a surface stretched over their rims.

use ndarray::{Array2, s};

/// Gives each NaN the mean of its four neighbours (Laplace's equation), so a lake comes out level and a plane stays one.
///
/// The solver is successive over-relaxation, on a cascade of ever finer rasters (cascadic multigrid). The raster must
/// hold at least one number.
pub fn fill(elevations: &mut Array2<f32>) {
    let holes: Vec<_> = elevations.indexed_iter().filter(|(_, z)| z.is_nan()).map(|(cell, _)| cell).collect();
    if holes.is_empty() {
        return;
    }
    // Relaxation smooths quickly but spreads slowly, so it starts from the answer at half the resolution.
    let mut coarse = halved(elevations);
    fill(&mut coarse);
    for &(row, column) in &holes {
        elevations[[row, column]] = coarse[[row / 2, column / 2]];
    }
    let (rows, columns) = elevations.dim();
    let sweeps = (30_000_000 / holes.len()).clamp(20, 200);
    for _ in 0..sweeps {
        let mut greatest_change = 0f32;
        for &(row, column) in &holes {
            let vertical = elevations[[row.saturating_sub(1), column]] + elevations[[(row + 1).min(rows - 1), column]];
            let lateral =
                elevations[[row, column.saturating_sub(1)]] + elevations[[row, (column + 1).min(columns - 1)]];
            let change = 1.7 * ((vertical + lateral) / 4.0 - elevations[[row, column]]);
            elevations[[row, column]] += change;
            greatest_change = greatest_change.max(change.abs());
        }
        if greatest_change < 2e-4 {
            break;
        }
    }
}

/// The means of the numbers in each square of four cells.
fn halved(elevations: &Array2<f32>) -> Array2<f32> {
    let (rows, columns) = elevations.dim();
    Array2::from_shape_fn((rows.div_ceil(2), columns.div_ceil(2)), |(row, column)| {
        let square = elevations.slice(s![2 * row..(2 * row + 2).min(rows), 2 * column..(2 * column + 2).min(columns)]);
        let (sum, count) = square.iter().filter(|z| !z.is_nan()).fold((0.0, 0.0), |(sum, n), z| (sum + z, n + 1.0));
        sum / count
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hole_in_a_plane_is_filled_with_the_plane() {
        let plane = Array2::from_shape_fn((60, 70), |(row, column)| 100.0 + 0.7 * row as f32 - 0.4 * column as f32);
        let mut holed = plane.clone();
        holed.slice_mut(s![11..40, 20..53]).fill(f32::NAN);
        fill(&mut holed);
        assert!((holed - plane).iter().all(|error| error.abs() < 0.01));
    }
}
