//! `yamabiko explain`.

mod json;
mod text;

use std::path::PathBuf;

use crate::choice::Choice;
use crate::error::{Error, Place, Result, nearest};
use crate::input::Draft;
use crate::job::reading;
use crate::model::metric::Metric;
use crate::output::drawing::paths;
use crate::output::folder;
use crate::site::Spot;
use crate::study::answers::explain::explain;
use crate::study::cautions::enclosures::refuse_inside;
use crate::study::emission::housing::Houses;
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
    /// Also draw the paths from the loudest sources, in section and in plan, into this file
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
    let houses = Houses::of(study, stage);
    if arguments.at.is_some() {
        refuse_inside(&houses, listener.spots[0], "the point", &Place::file("--at"))?;
    }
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
            .flat_map(|e| e.accounts.iter().enumerate().map(move |(rank, account)| (rank, e, account)))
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
            sections.into_iter().take(MOST_SECTIONS).map(|(_, explanation, account)| (explanation, account)).collect();
        folder::write_whole(path, paths::draw(&site, &sections, study.language).as_bytes())?;
    }
    let outlets = || explanations.iter().flat_map(|e| &e.accounts).filter_map(|account| account.outlet.as_ref());
    let houses: Vec<_> =
        houses.iter().filter(|house| outlets().any(|outlet| outlet.house == house.enclosure.id)).collect();
    if arguments.json {
        return Ok(json::of(&stage.id, &listener.id, &houses, &explanations));
    }
    let lists_paths = site.screens.is_some() || !site.mirrors.is_empty();
    let choice = if study.stages.len() > 1 && arguments.stage.is_none() { "; --stage chooses another" } else { "" };
    Ok(format!(
        "{} in stage {}{choice}\n{}{}",
        listener.id,
        stage.title(),
        houses.into_iter().map(text::of_balance).collect::<String>(),
        explanations.iter().map(|explanation| text::of_level(explanation, lists_paths)).collect::<String>()
    ))
}
