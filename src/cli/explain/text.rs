//! An explanation for people.

use crate::acoustics::level::{Energy, decibels};
use crate::cli::layout::{columns, table};
use crate::language::figure;
use crate::model::enclosure::Surface;
use crate::study::answers::explain::{Account, Explanation};
use crate::study::emission::housing::House;
use crate::study::emission::{Outlet, Term};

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

pub fn of_level(Explanation { reading, accounts }: &Explanation) -> String {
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
    // The surfaces by which one source leaves one enclosure stand together.
    let house =
        |account: &Account| account.outlet.as_ref().map(|outlet| (account.source.clone(), outlet.house.clone()));
    let mut groups: Vec<Vec<&Account>> = Vec::new();
    for account in accounts {
        match groups.iter_mut().find(|group| house(account).is_some() && house(group[0]) == house(account)) {
            Some(group) => group.push(account),
            None => groups.push(vec![account]),
        }
    }
    text.extend(groups.iter().map(|group| match &group[0].outlet {
        Some(outlet) => of_surfaces(outlet, group),
        None => of_account(group[0]),
    }));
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
        let edge = account.price.edge.map(|edge| {
            format!("{}, δ = {:.3}", account.obstacle.as_deref().unwrap_or("the terrain"), edge.path_difference)
        });
        let name = format!("  {}", account.way().english);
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
