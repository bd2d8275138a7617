//! An explanation for people.

use crate::acoustics::level::{Energy, decibels};
use crate::cli::layout::{columns, counted, table};
use crate::language::figure;
use crate::model::enclosure::Surface;
use crate::study::answers::explain::{Account, Explanation, Share, joined};
use crate::study::emission::housing::House;
use crate::study::emission::{Outlet, Term};

/// A path with a smaller share of its source is only counted.
const SLIGHT: f64 = 0.005;

fn db(db: f64) -> String {
    format!("{db:.2}").replace("-0.00", "0.00")
}

pub fn of_balance(house: &House) -> String {
    let share = |surface: &Surface| surface.partition.share(house.absorption_area);
    let row = |surface: &Surface| {
        let figures = [figure(surface.partition.area, 1), figure(surface.partition.transmission_loss_db, 1)];
        [vec![surface.part.phrase().english.into_owned()], figures.into(), vec![db(decibels(share(surface)))]].concat()
    };
    let all = vec!["all".into(), String::new(), String::new(), db(decibels(house.surfaces.iter().map(share).sum()))];
    format!(
        "\nThe balance of {}, whose roof is at {} m: α = {}, A = Σ max(α, τ) S = {} m²\n{}",
        house.enclosure.id,
        figure(house.block.roof, 2),
        house.enclosure.absorption,
        figure(house.absorption_area, 1),
        table(&["surface", "S, m²", "T, dB", "10 lg(τ S / A)"], house.surfaces.iter().map(row).chain([all])),
    )
}

/// `lists_paths` says whether each source's paths are listed.
pub fn of_level(explanation: &Explanation, lists_paths: bool) -> String {
    let Explanation { reading, accounts } = explanation;
    let (at, metric) = (reading.spot.at, reading.metric);
    let limit = reading
        .limit_db
        .zip(reading.margin_db())
        .map(|(limit, margin)| format!("; limit {limit} dB, margin {margin:.2} dB"));
    let mut text = format!(
        "\n{} = {:.2} dB at [{:.2}, {:.2}], {} m high{}\n",
        metric.name(),
        reading.level.0,
        at.x,
        at.y,
        reading.spot.height,
        limit.unwrap_or_default()
    );
    // All the ways of one source stand together.
    let mut groups: Vec<Vec<&Account>> = Vec::new();
    for account in accounts {
        match groups.iter_mut().find(|group| group[0].source == account.source) {
            Some(group) => group.push(account),
            None => groups.push(vec![account]),
        }
    }
    for group in &groups {
        text += &of_source(group);
        text.extend(lists_paths.then(|| of_paths(&explanation.paths(&group[0].source))));
    }
    let rule = match metric {
        _ if metric.is_works_noise() => "energy sum, 10 lg Σ 10^(L/10),",
        _ if metric.is_blast() => "greatest",
        _ => "greatest delay's pressure sum, 20 lg Σ 10^(L/20) (Kobayashi eq. 11),",
    };
    let levels: Vec<String> = groups.iter().map(|group| db(sum(group))).collect();
    text.extend(
        (groups.len() > 1).then(|| format!("  The {rule} of {} is {:.2}\n", levels.join(", "), reading.level.0)),
    );
    text
}

fn of_source(accounts: &[&Account]) -> String {
    let least = sum(accounts) + decibels(SLIGHT);
    let (housed, open): (Vec<&Account>, Vec<&Account>) = accounts.iter().partition(|account| account.outlet.is_some());
    let (shown, slight): (Vec<&Account>, Vec<&Account>) =
        open.into_iter().partition(|account| account.reflector.is_none() || account.level.0 >= least);
    let mut parts: Vec<(String, f64)> = shown.iter().map(|account| (of_account(account), account.level.0)).collect();
    let mut houses: Vec<&Outlet> = housed.iter().flat_map(|account| &account.outlet).collect();
    houses.sort_by_key(|outlet| &outlet.house);
    houses.dedup_by_key(|outlet| &outlet.house);
    for outlet in houses {
        let is_its = |account: &&Account| account.outlet.as_ref().is_some_and(|other| other.house == outlet.house);
        let surfaces: Vec<&Account> = housed.iter().copied().filter(is_its).collect();
        parts.push((of_surfaces(outlet, &surfaces), sum(&surfaces)));
    }
    let (source, level) = (&accounts[0].source, sum(&slight));
    parts.extend(
        (!slight.is_empty())
            .then(|| (format!("  {source}, {} fainter: {}\n", counted(slight.len(), "reflection"), db(level)), level)),
    );
    let levels: Vec<String> = parts.iter().map(|part| db(part.1)).collect();
    let total = (parts.len() > 1)
        .then(|| format!("  {source} in all: the energy sum of {} is {}\n", levels.join(", "), db(sum(accounts))));
    parts.into_iter().map(|part| part.0).chain(total).collect()
}

fn of_paths(paths: &[Share]) -> String {
    let (shown, slight) = paths.split_at(paths.partition_point(|path| path.share >= SLIGHT / 10.0));
    let row =
        |name: String, level: f64, share: f64| vec![format!("  {name}"), db(level), format!("{:.1} %", 100.0 * share)];
    let (energy, share) =
        (slight.iter().map(|path| path.level.energy()).sum::<Energy>(), slight.iter().map(|path| path.share));
    let rest = (!slight.is_empty()).then(|| row(format!("{} more", slight.len()), energy.level().0, share.sum()));
    let header = vec![format!("paths of {}", paths[0].account.source), "level".into(), "share".into()];
    let rows = shown.iter().map(|path| row(path.title().english.into(), path.level.0, path.share));
    columns(&[header].into_iter().chain(rows).chain(rest).collect::<Vec<_>>())
}

fn sum(accounts: &[&Account]) -> f64 {
    accounts.iter().map(|account| account.level.energy()).sum::<Energy>().level().0
}

fn row(term: &Term) -> Vec<String> {
    vec![format!("  {}", term.name.english), db(term.db), term.reference.phrase().english.into(), term.working.clone()]
}

fn of_account(account: &Account) -> String {
    let total = vec!["  level".into(), db(account.level.0)];
    let pieces = (account.pieces > 1)
        .then(|| format!(": {} pieces, weighted by energy; δ and the heights are the loudest piece's", account.pieces));
    let peak = (account.peak_pa)
        .map(|peak| format!("    peak overpressure without screening: {peak:.1} Pa (Kobayashi eq. 1)\n"));
    format!(
        "  {}{}\n{}{}",
        account.title().english,
        pieces.unwrap_or_default(),
        columns(&account.terms.iter().map(row).chain([total]).collect::<Vec<_>>()),
        peak.unwrap_or_default()
    )
}

/// The terms that they share, and then a row for each.
fn of_surfaces(Outlet { house, shared_terms, .. }: &Outlet, accounts: &[&Account]) -> String {
    let Account { source, terms, .. } = accounts[0];
    let line = |account: &&Account| {
        let (own, losses) = (&account.terms[*shared_terms..], account.losses);
        let lost: f64 = losses.in_order().iter().sum();
        let through = own.iter().map(|term| term.db).sum::<f64>() + lost;
        let figures = [through, -losses.spreading, -losses.screening, losses.spreading + losses.screening - lost];
        let edge = account.price.edge.as_ref().map(|edge| {
            format!("{}, δ = {:.3}", account.obstacle.as_deref().unwrap_or("the terrain"), edge.path_difference)
        });
        let name = format!("  {}", joined(&account.way()).english);
        [vec![name], figures.map(db).into(), vec![db(account.level.0), edge.unwrap_or_default()]].concat()
    };
    let header =
        ["  by", "surface", "distance", "screening", "others", "level", "loudest piece over"].map(String::from);
    let total = [vec!["  their energy sum".into()], vec![String::new(); 4], vec![db(sum(accounts))]].concat();
    let rows = [header.into()].into_iter().chain(accounts.iter().map(line)).chain([total]);
    format!(
        "  {source}, inside {house}; walls and openings have 3 dB more than their balance\n{}{}",
        columns(&terms[..*shared_terms].iter().map(row).collect::<Vec<_>>()),
        columns(&rows.collect::<Vec<_>>())
    )
}
