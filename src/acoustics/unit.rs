//! From the mean level of a construction unit to L_A5 (Yoshinaga et al., section 2.1).

/// ΔL when nothing is known of a unit's character, dB: the middle row of table 3 (ours).
pub const ASSUMED_DELTA_L: f64 = 5.0;

/// ΔL of fluctuating noise whose level has standard deviation `sigma_db` (table 3).
pub fn fluctuating_delta_l(sigma_db: f64) -> f64 {
    match sigma_db {
        ..=2.0 => 3.0,
        ..=4.0 => 5.0,
        _ => 6.0,
    }
}

/// ΔL of impulsive or intermittent noise (table 4).
pub fn impulsive_delta_l(sigma_db: f64) -> f64 {
    match sigma_db {
        ..=4.0 => 5.0,
        ..=8.0 => 8.0,
        _ => 9.0,
    }
}

/// The standard deviation of a level from its 90 % range (eq. 2).
pub fn sigma(la5: f64, la95: f64) -> f64 {
    (la5 - la95) / 3.29
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_step_includes_its_upper_end() {
        assert_eq!([2.0, 2.1, 4.0, 4.1].map(fluctuating_delta_l), [3.0, 5.0, 5.0, 6.0]);
        assert_eq!([4.0, 4.1, 8.0, 8.1].map(impulsive_delta_l), [5.0, 8.0, 8.0, 9.0]);
    }
}
