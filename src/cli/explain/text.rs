//! An explanation for people.

use crate::acoustics::level::{Energy, decibels};
use crate::acoustics::octaves::NOMINAL_HZ;
use crate::cli::layout::{Terminal, columns};
use crate::language::{Phrase, figure, fixed, say};
use crate::model::enclosure::Surface;
use crate::model::landscape::Propagation;
use crate::study::answers::bands::Row;
use crate::study::answers::explain::{Account, Explanation, Share};
use crate::study::emission::housing::House;
use crate::study::emission::{Outlet, Term};

/// The least share of its source that a reflection needs to be shown term by term; fainter ones are only counted. The
/// table of paths goes down to a tenth of this share.
const SLIGHT: f64 = 0.005;

fn db(db: f64) -> String {
    fixed(db, 2)
}

fn indented(depth: usize, phrase: Phrase, terminal: Terminal) -> String {
    " ".repeat(depth) + &terminal.text(phrase)
}

fn line(depth: usize, phrase: Phrase, terminal: Terminal) -> String {
    indented(depth, phrase, terminal) + "\n"
}

/// Explains how the sound inside an enclosure is shared among its surfaces.
pub fn of_balance(house: &House, terminal: Terminal) -> String {
    let share = |surface: &Surface| surface.partition.share(house.absorption_area);
    let row = |surface: &Surface| {
        let figures = [figure(surface.partition.area, 1), figure(surface.partition.transmission_loss_db, 1)];
        [vec![terminal.text(surface.part.phrase())], figures.into(), vec![db(decibels(share(surface)))]].concat()
    };
    let all = vec![
        terminal.text(say!("all-surfaces")),
        String::new(),
        String::new(),
        db(decibels(house.surfaces.iter().map(share).sum())),
    ];
    let title = say!(
        "balance-of",
        id = house.enclosure.id,
        roof = figure(house.body.roof, 2),
        alpha = house.enclosure.absorption,
        area = figure(house.absorption_area, 1)
    );
    terminal.heading(title) + &terminal.table(say!("balance-columns"), house.surfaces.iter().map(row).chain([all]))
}

/// Explains one metric's level, source by source. `lists_paths` says whether each source's paths are listed.
pub fn of_level(explanation: &Explanation, propagation: &Propagation, lists_paths: bool, terminal: Terminal) -> String {
    let Explanation { reading, accounts } = explanation;
    let at = reading.spot.at;
    let metric = reading.metric;
    let limit = reading.judgement().map_or(Phrase::NOTHING, |judgement| {
        let is_plain = !judgement.is_of_the_total && !judgement.is_rounded && !judgement.is_of_some_sources;
        let judged = if is_plain { Phrase::NOTHING } else { say!("judged-as", db = judgement.judged_db) };
        say!("limit-and-margin", limit = judgement.limit_db, margin = db(judgement.margin_db()), judged)
    });
    let mut text = terminal.heading(say!(
        "level-at",
        metric = metric.name(),
        level = db(reading.level.0),
        x = fixed(at.x, 2),
        y = fixed(at.y, 2),
        height = reading.spot.height,
        limit
    ));
    if propagation.iso.is_some() {
        text += &line(2, say!("by-method", method = propagation.method(metric).title()), terminal);
    }
    // The accounts are grouped by source.
    let mut groups: Vec<Vec<&Account>> = Vec::new();
    for account in accounts {
        match groups.iter_mut().find(|group| group[0].source == account.source) {
            Some(group) => group.push(account),
            None => groups.push(vec![account]),
        }
    }
    for group in &groups {
        text += &of_source(group, terminal);
        if lists_paths {
            text += &of_paths(&explanation.paths(&group[0].source), terminal);
        }
    }
    let rule = match metric {
        _ if metric.is_works_noise() => say!("rule-energies"),
        _ if metric.is_blast() => say!("rule-greatest"),
        _ => say!("rule-pressures"),
    };
    let levels = Vec::from_iter(groups.iter().map(|group| db(sum(group)))).join(", ");
    if groups.len() > 1 {
        text += &line(2, say!("combined", level = db(reading.level.0), rule, levels), terminal);
    }
    text
}

fn of_source(accounts: &[&Account], terminal: Terminal) -> String {
    let least = sum(accounts) + decibels(SLIGHT);
    let (housed, open): (Vec<&Account>, Vec<&Account>) = accounts.iter().partition(|account| account.outlet.is_some());
    let (shown, slight): (Vec<&Account>, Vec<&Account>) =
        open.into_iter().partition(|account| account.reflector.is_none() || account.level.0 >= least);
    let mut parts: Vec<(String, f64)> =
        shown.iter().map(|account| (of_account(account, terminal), account.level.0)).collect();
    let mut houses: Vec<&Outlet> = housed.iter().flat_map(|account| &account.outlet).collect();
    houses.sort_by_key(|outlet| &outlet.house);
    houses.dedup_by_key(|outlet| &outlet.house);
    for outlet in houses {
        let is_its = |account: &&Account| account.outlet.as_ref().is_some_and(|other| other.house == outlet.house);
        let surfaces: Vec<&Account> = housed.iter().copied().filter(is_its).collect();
        parts.push((of_surfaces(outlet, &surfaces, terminal), sum(&surfaces)));
    }
    let source = &accounts[0].source;
    let level = sum(&slight);
    if !slight.is_empty() {
        let faint = line(2, say!("faint-reflections", count = slight.len(), level = db(level), source), terminal);
        parts.push((faint, level));
    }
    let levels = Vec::from_iter(parts.iter().map(|part| db(part.1))).join(", ");
    let total =
        (parts.len() > 1).then(|| line(2, say!("source-in-all", level = db(sum(accounts)), source, levels), terminal));
    parts.into_iter().map(|part| part.0).chain(total).collect()
}

fn of_paths(paths: &[Share], terminal: Terminal) -> String {
    let (shown, slight) = paths.split_at(paths.partition_point(|path| path.share >= SLIGHT / 10.0));
    let row = |name: Phrase, level: f64, share: f64| {
        vec![indented(2, name, terminal), db(level), format!("{:.1} %", 100.0 * share)]
    };
    let energy = slight.iter().map(|path| path.level.energy()).sum::<Energy>();
    let share = slight.iter().map(|path| path.share);
    let rest =
        (!slight.is_empty()).then(|| row(say!("more-paths", count = slight.len()), energy.level().0, share.sum()));
    let header = say!("path-columns", source = paths[0].account.source.replace('|', "｜"));
    terminal.table(header, shown.iter().map(|path| row(path.title(), path.level.0, path.share)).chain(rest))
}

fn sum(accounts: &[&Account]) -> f64 {
    accounts.iter().map(|account| account.level.energy()).sum::<Energy>().level().0
}

fn row(term: &Term, terminal: Terminal) -> Vec<String> {
    vec![
        indented(2, term.name.clone(), terminal),
        db(term.db),
        terminal.text(term.reference.phrase()),
        term.working.get(terminal.language),
    ]
}

fn of_account(account: &Account, terminal: Terminal) -> String {
    let total = vec![indented(2, say!("level"), terminal), db(account.level.0)];
    let title = match (account.title(), account.pieces) {
        (title, 0 | 1) => title,
        (title, count) => say!("in-pieces", title, count),
    };
    let peak = account.peak_pa.map(|peak| line(4, say!("peak-pressure", peak = format!("{peak:.1}")), terminal));
    line(2, title, terminal)
        + &columns(&Vec::from_iter(account.terms.iter().map(|term| row(term, terminal)).chain([total])))
        + &peak.unwrap_or_default()
        + &of_bands(&account.bands, terminal)
}

fn of_bands(rows: &[Row], terminal: Terminal) -> String {
    let header = [vec!["  Hz".into()], NOMINAL_HZ.map(|hz| hz.to_string()).into()].concat();
    let row = |row: &Row| {
        [
            vec![indented(2, row.title(), terminal)],
            row.db.map(|level| if level.is_finite() { db(level) } else { "-".into() }).into(),
            vec![row.working.clone()],
        ]
        .concat()
    };
    if rows.is_empty() {
        String::new()
    } else {
        columns(&Vec::from_iter([header].into_iter().chain(rows.iter().map(row))))
    }
}

/// Explains a source inside an enclosure: the terms that the surfaces share, a row for each surface, and the octaves of
/// the loudest.
fn of_surfaces(Outlet { house, shared_terms, .. }: &Outlet, accounts: &[&Account], terminal: Terminal) -> String {
    let Account { source, terms, .. } = accounts[0];
    let surface = |account: &&Account| {
        let surface_terms = &account.terms[*shared_terms..];
        let losses = account.losses;
        let lost: f64 = losses.in_order().iter().sum();
        let through = surface_terms.iter().map(|term| term.db).sum::<f64>() + lost;
        let figures = [through, -losses.spreading, -losses.screening, losses.spreading + losses.screening - lost];
        let obstacle = terminal.text(account.obstacle.as_deref().map_or(say!("the-terrain"), Phrase::from));
        let edge = account.attenuation.edge().map(|edge| format!("{obstacle}, δ = {:.3}", edge.path_difference));
        [
            vec![indented(2, Phrase::List(account.route()), terminal)],
            figures.map(db).into(),
            vec![db(account.level.0), edge.unwrap_or_default()],
        ]
        .concat()
    };
    let header = say!("surface-columns");
    let total =
        [vec![indented(2, say!("their-sum"), terminal)], vec![String::new(); 4], vec![db(sum(accounts))]].concat();
    let mut text = line(2, say!("source-inside", source, house), terminal);
    text += &columns(&Vec::from_iter(terms[..*shared_terms].iter().map(|term| row(term, terminal))));
    text += &terminal.table(header, accounts.iter().map(surface).chain([total]));
    if !accounts[0].bands.is_empty() {
        text += &line(2, accounts[0].title(), terminal);
    }
    text + &of_bands(&accounts[0].bands, terminal)
}
