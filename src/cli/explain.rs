//! `yamabiko explain`.

use std::path::PathBuf;

use serde_json::{Value as Json, json};

use super::layout::columns;
use crate::choice::Choice;
use crate::error::{Error, Place, Result, nearest};
use crate::input::Draft;
use crate::job::reading;
use crate::model::metric::Metric;
use crate::output::drawing::section;
use crate::output::folder;
use crate::site::Spot;
use crate::study::answers::explain::{Account, Explanation, explain};
use crate::study::emission::Term;
use crate::study::levels::listeners::{Listener, listeners};
use crate::study::levels::meter::Meter;

/// The most sections in one drawing.
const MOST_SECTIONS: usize = 12;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("place").required(true))]
pub struct Arguments {
    /// The scenario's TOML file
    scenario: PathBuf,
    /// A receiver, a boundary, or a building with façade receivers
    #[arg(long, value_name = "ID", group = "place")]
    receiver: Option<String>,
    /// Any point
    #[arg(long, value_name = "E,N", group = "place", allow_hyphen_values = true, value_parser = super::pair)]
    at: Option<(f64, f64)>,
    /// The point's height above the ground, m [default: the grid's]
    #[arg(long, value_name = "M", conflicts_with = "receiver", value_parser = height)]
    height: Option<f64>,
    /// [default: the first]
    #[arg(long, value_name = "ID")]
    stage: Option<String>,
    /// Only this metric
    #[arg(long, value_parser = Metric::WORDS.to_vec())]
    metric: Option<String>,
    /// Print JSON in place of text
    #[arg(long)]
    json: bool,
    /// Also draw the sections from the loudest sources into this file
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
}

fn height(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|height| (0.0..=1000.0).contains(height)).ok_or("give a height from 0 to 1000")
}

pub fn answer(arguments: &Arguments) -> Result<String> {
    let point = arguments.at.map(|at| (at.into(), Place::file("--at")));
    let inputs = reading::finish(Draft::read(&arguments.scenario)?, point.as_slice())?;
    super::warn(&inputs.warnings);
    let study = &inputs.study;
    let stage = arguments.stage.as_deref().map_or(Ok(&study.stages[0]), |id| study.stage(id))?;
    let site = study.landscape.site(stage);
    let listener = match (&arguments.receiver, point) {
        (Some(id), _) => {
            let all = listeners(study, stage, &site);
            let unknown = || {
                Error::usage(
                    format!("there is no receiver `{id}` in stage {}", stage.id),
                    nearest(id, all.iter().map(|l| &*l.id)),
                )
            };
            all.iter().find(|listener| *listener.id == **id).ok_or_else(unknown)?.clone()
        }
        (None, point) => Listener::at(
            "point",
            Spot {
                at: point.map(|point| point.0).unwrap_or_default(),
                height: arguments.height.unwrap_or(study.height),
            },
        ),
    };
    let mut explanations = explain(study, &mut Meter::new(study), stage, &listener);
    explanations
        .retain(|explanation| arguments.metric.as_ref().is_none_or(|name| name == explanation.reading.metric.name()));
    if explanations.is_empty() {
        let problem =
            format!("no source gives {} in stage {}", arguments.metric.as_deref().unwrap_or("a level"), stage.id);
        return Err(Error::usage(problem, "choose another --stage or --metric"));
    }
    if let Some(path) = &arguments.svg {
        let mut sections: Vec<_> = explanations
            .iter()
            .flat_map(|e| e.accounts.iter().enumerate().map(|(rank, account)| (rank, &e.reading, account)))
            .collect();
        sections.sort_by_key(|(rank, ..)| *rank);
        // Metrics that share a source's path and its screening share a section.
        let mut seen = std::collections::HashSet::new();
        sections.retain(|(_, _, account)| {
            seen.insert((
                &account.source,
                account.path.sight.length.to_bits(),
                account.price.losses.screening.to_bits(),
            ))
        });
        let sections: Vec<_> =
            sections.into_iter().take(MOST_SECTIONS).map(|(_, reading, account)| (reading, account)).collect();
        folder::write_whole(path, section::draw(&site, &sections, study.language).as_bytes())?;
    }
    if arguments.json {
        let metrics: Vec<Json> = explanations.iter().map(to_json).collect();
        return Ok(format!("{:#}\n", json!({ "stage": &*stage.id, "receiver": &*listener.id, "metrics": metrics })));
    }
    let choice = if study.stages.len() > 1 && arguments.stage.is_none() { "; --stage chooses another" } else { "" };
    Ok(format!(
        "{} in stage {}{choice}\n{}",
        listener.id,
        stage.title(),
        explanations.iter().map(to_text).collect::<String>()
    ))
}

fn name(account: &Account) -> String {
    let beam = if account.is_beam { ", virtual point source" } else { "" };
    format!("{}{beam}{}", account.source, account.delay.map_or(String::new(), |delay| format!(", delay {delay}")))
}

fn to_text(Explanation { reading, accounts }: &Explanation) -> String {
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
    for account in accounts {
        let row = |term: &Term| {
            let db = format!("{:.2}", term.db).replace("-0.00", "0.00");
            vec![format!("  {}", term.name.english), db, term.reference.phrase().english.into(), term.working.clone()]
        };
        let total = vec!["  level".into(), format!("{:.2}", account.level.0)];
        let pieces = (account.pieces > 1).then(|| {
            format!(": {} pieces, weighted by energy; δ and the heights are the loudest piece's", account.pieces)
        });
        text += &format!(
            "  {}{}\n{}",
            name(account),
            pieces.unwrap_or_default(),
            columns(&account.terms.iter().map(row).chain([total]).collect::<Vec<_>>())
        );
        text.extend(
            account
                .peak_pa
                .map(|peak| format!("    peak overpressure without screening: {peak:.1} Pa (Kobayashi eq. 1)\n")),
        );
    }
    let rule = match metric {
        _ if metric.is_works_noise() => "energy sum, 10 lg Σ 10^(L/10),",
        _ if metric.is_blast() => "greatest",
        _ => "greatest delay's pressure sum, 20 lg Σ 10^(L/20) (Kobayashi eq. 11),",
    };
    let levels: Vec<String> = accounts.iter().map(|account| format!("{:.2}", account.level.0)).collect();
    text.extend(
        (accounts.len() > 1).then(|| format!("  The {rule} of {} is {:.2}\n", levels.join(", "), reading.level.0)),
    );
    text
}

fn to_json(Explanation { reading, accounts }: &Explanation) -> Json {
    let term = |term: &Term| json!({ "name": term.name.english, "db": term.db, "formula": term.working, "reference": term.reference.phrase().english });
    let source = |account: &Account| {
        let obstacle = account.price.edge.map(|edge| {
            json!({
                "id": account.obstacle.as_deref().unwrap_or("terrain"),
                "distance_from_source": edge.t * account.path.sight.run,
                "elevation": edge.elevation,
                "path_difference": edge.path_difference,
                "levelled_path_difference": edge.levelled,
            })
        });
        json!({
            "source": &*account.source,
            "virtual_point_source": account.is_beam,
            "delay": account.delay,
            "level_db": account.level.0,
            "pieces": account.pieces,
            "terms": account.terms.iter().map(term).collect::<Vec<_>>(),
            "obstacle": obstacle,
            "peak_overpressure_pa": account.peak_pa,
        })
    };
    json!({
        "metric": reading.metric.name(),
        "level_db": reading.level.0,
        "limit_db": reading.limit_db,
        "easting": reading.spot.at.x,
        "northing": reading.spot.at.y,
        "height": reading.spot.height,
        "sources": accounts.iter().map(source).collect::<Vec<_>>(),
    })
}
