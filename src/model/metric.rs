//! The quantities that are mapped, and how their sources combine.

use std::collections::BTreeMap;

use crate::acoustics::level::{Energy, Level};
use crate::choice::{Choice, choices};
use crate::language::Phrase;

/// A quantity that is mapped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Metric {
    /// Equivalent A-weighted level of machines and traffic.
    Laeq,
    /// A-weighted level of machines that is exceeded 5 % of the time.
    La5,
    /// A-weighted exposure level of a tunnel blast.
    BlastLae,
    /// Greatest A-weighted level of a tunnel blast.
    BlastLamax,
    /// G-weighted level of a tunnel blast.
    BlastLg,
    /// Level of a tunnel blast from 1 to 80 Hz.
    BlastLf,
    /// Unweighted level of open charges.
    ChargeLp,
    /// A-weighted level of open charges.
    ChargeLa,
}

choices!(Metric {
    Laeq = "laeq", La5 = "la5", BlastLae = "blast_lae", BlastLamax = "blast_lamax", BlastLg = "blast_lg",
    BlastLf = "blast_lf", ChargeLp = "charge_lp", ChargeLa = "charge_la",
});

use Metric::*;

impl Metric {
    pub(crate) const ALL: [Metric; 8] = [Laeq, La5, BlastLae, BlastLamax, BlastLg, BlastLf, ChargeLp, ChargeLa];
    pub(crate) const OF_BLASTS: [Metric; 4] = [BlastLae, BlastLamax, BlastLg, BlastLf];

    /// The name in scenarios, tables and file names, such as `laeq`.
    pub fn name(self) -> &'static str {
        self.word()
    }

    pub(crate) fn title(self) -> Phrase {
        Phrase::named("metric", self.word())
    }

    /// Whether it is a metric of machines and traffic.
    pub(crate) fn is_works_noise(self) -> bool {
        matches!(self, Laeq | La5)
    }

    pub(crate) fn is_blast(self) -> bool {
        Self::OF_BLASTS.contains(&self)
    }

    /// Whether the sources of one event add as pressures (Kobayashi et al., eq. 11) and not as energies.
    pub(crate) fn adds_pressures(self) -> bool {
        matches!(self, ChargeLp | ChargeLa)
    }

    /// The level of some energies, each of a numbered event: the sum within an event, and the greatest of the events.
    pub(crate) fn combine(self, energies: impl Iterator<Item = (usize, Energy)>) -> Level {
        self.combine_at_each(1, energies.map(|(event, energy)| (event, [energy])))[0]
    }

    /// [`Self::combine`] at each of some places.
    pub(crate) fn combine_at_each(
        self,
        places: usize,
        energies: impl Iterator<Item = (usize, impl AsRef<[Energy]>)>,
    ) -> Vec<Level> {
        let adds_pressures = self.adds_pressures();
        let mut events = BTreeMap::new();
        for (event, energies) in energies {
            let sums = events.entry(event).or_insert_with(|| vec![0.0; places]);
            for (sum, energy) in sums.iter_mut().zip(energies.as_ref()) {
                *sum += if adds_pressures { energy.0.sqrt() } else { energy.0 };
            }
        }
        let level = |place: usize| {
            let greatest = events.values().map(|sums| sums[place]).fold(0.0, f64::max);
            Energy(if adds_pressures { greatest * greatest } else { greatest }).level()
        };
        (0..places).map(level).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn machines_add_energies_charges_add_pressures_and_events_do_not_add() {
        let of =
            |metric: Metric, events: [usize; 2]| metric.combine(events.into_iter().map(|e| (e, Level(80.0).energy())));
        assert!((of(Laeq, [0, 0]) - Level(83.01)).abs() < 0.001);
        assert!((of(ChargeLp, [1, 1]) - Level(86.02)).abs() < 0.001);
        assert!((of(ChargeLp, [1, 2]) - Level(80.0)).abs() < 0.001);
    }
}
