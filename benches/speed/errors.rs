//! The default grid against the exact engine.

use std::time::Instant;

use crate::Result;
use crate::program::{Maps, Program};
use crate::scenes::Scene;

/// The exact engine computes every such cell each way.
const STRIDE: usize = 13;
/// A cell lies on a step if its exact level changes by more than this, dB, within this distance along either axis, m.
const STEP_DB: f32 = 0.5;
const NUDGE: f64 = 0.5;

/// With `has_steps`, the cells on steps are given apart.
pub fn errors(program: &Program, name: &str, scene: &Scene, has_steps: bool) -> Result<()> {
    let start = Instant::now();
    let sampled = scene.sampled(STRIDE);
    let exact = program.maps(&sampled, "--exact", "")?;
    let seconds = start.elapsed().as_secs_f64();
    let tuned = program.maps(scene, "", "")?;
    let is_same = are_identical(&program.maps(scene, "", "baseline")?, &tuned);
    println!(
        "{name}: exact on {:.0} cells in {seconds:.1} s; the same bits without wide instructions: {is_same}",
        sampled.cells()
    );
    let nudges = [[NUDGE, 0.0], [-NUDGE, 0.0], [0.0, NUDGE], [0.0, -NUDGE]].into_iter().filter(|_| has_steps);
    let nudged: Vec<Maps> =
        nudges.map(|way| program.maps(&sampled.shifted(way), "--exact", "")).collect::<Result<_>>()?;
    for (metric, exact) in exact {
        let mut smooth = Vec::new();
        let mut stepped = Vec::new();
        for ((row, column), level) in exact.indexed_iter().filter(|(_, level)| !level.is_nan()) {
            let is_on_a_step = nudged.iter().any(|maps| (maps[&metric][[row, column]] - level).abs() > STEP_DB);
            let error = (tuned[&metric][[row * STRIDE + STRIDE / 2, column * STRIDE + STRIDE / 2]] - level).abs();
            if is_on_a_step { &mut stepped } else { &mut smooth }.push(error);
        }
        print(&metric, [&smooth[..], &stepped].concat());
        if !stepped.is_empty() {
            print(&format!("  {} cells off steps", smooth.len()), smooth);
            print(&format!("  {} cells on steps", stepped.len()), stepped);
        }
    }
    Ok(())
}

fn print(what: &str, mut errors: Vec<f32>) {
    errors.sort_by(f32::total_cmp);
    let mean = errors.iter().sum::<f32>() / errors.len() as f32;
    let at = |share: f64| errors[((errors.len() - 1) as f64 * share) as usize];
    println!("  {what}: mean {mean:.3}, 99 % {:.2}, 99.9 % {:.2}, greatest {:.2} dB", at(0.99), at(0.999), at(1.0));
}

pub fn are_identical(a: &Maps, b: &Maps) -> bool {
    let bits = |maps: &Maps| Vec::from_iter(maps.values().flatten().map(|level| level.to_bits()));
    bits(a) == bits(b)
}
