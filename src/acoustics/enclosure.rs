//! A soundproof house (防音ハウス): an energy balance in a diffuse room whose floor reflects (ours).

use super::level::ratio;

/// What an upright surface gains by radiating to one side only, dB.
pub const ONE_SIDE_DB: f64 = 3.0;

/// A wall, a roof or an opening.
#[derive(Clone, Copy, Debug)]
pub struct Partition {
    pub area: f64,
    pub transmission_loss_db: f64,
}

impl Partition {
    /// τ S / A: the share of the power inside that it radiates, in a room of absorption area A.
    pub fn share(self, absorption_area: f64) -> f64 {
        ratio(-self.transmission_loss_db) * self.area / absorption_area
    }
}

/// A = Σ max(α, τ) S, m². What passes through a surface is part of what it absorbs, so no more leaves than was made.
pub fn absorption_area(absorption: f64, partitions: impl Iterator<Item = Partition>) -> f64 {
    partitions.map(|partition| absorption.max(ratio(-partition.transmission_loss_db)) * partition.area).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_house_with_a_doorway_by_hand() {
        let [shell, doorway] =
            [(1000.0, 20.0), (20.0, 0.0)].map(|(area, transmission_loss_db)| Partition { area, transmission_loss_db });
        let area = absorption_area(0.18, [shell, doorway].into_iter());
        assert!((area - 200.0).abs() < 1e-9);
        assert!((shell.share(area) - 0.05).abs() < 1e-12 && (doorway.share(area) - 0.1).abs() < 1e-12);
    }

    #[test]
    fn without_absorption_all_the_power_leaves_and_no_more() {
        let shell = Partition { area: 500.0, transmission_loss_db: 15.0 };
        assert!((shell.share(absorption_area(0.0, [shell].into_iter())) - 1.0).abs() < 1e-12);
    }
}
