//! `yamabiko explain`: the terms of the levels at one receiver or point.
//!
//! [`text`] writes the explanation for people, and [`json`] for scripts. [`paths`] draws it for `--svg` and `--png`.

mod json;
mod text;

use std::path::PathBuf;

use super::arguments::within;
use super::layout::Terminal;
use crate::choice::Choice;
use crate::error::{Error, Place, Result, nearest};
use crate::input::Draft;
use crate::job::reading;
use crate::language::{Phrase, say};
use crate::model::metric::Metric;
use crate::output::drawing::paths;
use crate::output::folder;
use crate::output::sheet::render::Renderer;
use crate::site::Spot;
use crate::study::answers::explain::explain;
use crate::study::cautions::enclosures::refuse_inside;
use crate::study::emission::housing::Houses;
use crate::study::levels::receiver_levels::ReceiverLevels;
use crate::study::levels::receivers::{Receiver, receivers};

/// The most sections in one drawing.
const MOST_SECTIONS: usize = 12;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("place").required(true))]
pub struct Arguments {
    scenario: PathBuf,
    #[arg(long, value_name = "ID", group = "place")]
    receiver: Option<String>,
    #[arg(long, value_name = "E,N", group = "place", allow_hyphen_values = true, value_parser = crate::cli::arguments::pair)]
    at: Option<(f64, f64)>,
    #[arg(long, value_name = "M", conflicts_with = "receiver", value_parser = within(0.0, 1000.0))]
    height: Option<f64>,
    #[arg(long, value_name = "ID")]
    stage: Option<String>,
    #[arg(long, value_parser = Metric::WORDS.to_vec())]
    metric: Option<String>,
    #[arg(long)]
    json: bool,
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    #[arg(long, value_name = "FILE")]
    png: Option<PathBuf>,
}

pub fn answer(arguments: &Arguments, terminal: Terminal) -> Result<String> {
    let point = arguments.at.map(|at| (at.into(), Place::file("--at")));
    let inputs = reading::finish(Draft::read(&arguments.scenario)?, point.as_slice())?;
    for (flag, out) in [("--svg", &arguments.svg), ("--png", &arguments.png)] {
        if let Some(out) = out {
            folder::check_apart(flag, out, inputs.files.iter().map(|file| &file.path))?;
        }
    }
    terminal.warn(&inputs.warnings);
    let study = &inputs.study;
    let stage = arguments.stage.as_deref().map_or(Ok(&study.stages[0]), |id| study.stage(id))?;
    let site = study.landscape.site(stage);
    let receiver = match (&arguments.receiver, point) {
        (Some(id), _) => {
            let all = receivers(study, stage, &site);
            let unknown = || {
                Error::usage(
                    say!("no-such-receiver", stage = stage.id, id),
                    nearest(id, all.iter().map(|receiver| &*receiver.id)),
                )
            };
            all.iter().find(|receiver| *receiver.id == **id).ok_or_else(unknown)?.clone()
        }
        (None, point) => Receiver::at(
            &if arguments.json { "point".into() } else { terminal.text(say!("point-given")) },
            Spot {
                at: point.map(|point| point.0).unwrap_or_default(),
                height: arguments.height.unwrap_or(study.height),
            },
        ),
    };
    let houses = Houses::of(study, stage);
    if arguments.at.is_some() {
        refuse_inside(&houses, receiver.spots[0], &say!("the-point"), &Place::file("--at"))?;
    }
    let mut explanations = explain(study, &mut ReceiverLevels::default(), stage, &receiver);
    explanations
        .retain(|explanation| arguments.metric.as_ref().is_none_or(|name| name == explanation.reading.metric.name()));
    if explanations.is_empty() {
        let metric = arguments.metric.as_deref().map_or(say!("a-level"), Phrase::from);
        return Err(Error::refusal(say!("nothing-to-explain", stage = stage.id, metric)));
    }
    if arguments.svg.is_some() || arguments.png.is_some() {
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
                account.attenuation.losses().screening.to_bits(),
            ))
        });
        let sections: Vec<_> =
            sections.into_iter().take(MOST_SECTIONS).map(|(_, explanation, account)| (explanation, account)).collect();
        let svg = paths::draw(&site, &sections, study.language);
        if let Some(path) = &arguments.svg {
            folder::write_whole(path, svg.as_bytes())?;
        }
        if let Some(path) = &arguments.png {
            folder::write_whole(path, &Renderer::new().picture(&svg)?)?;
        }
    }
    let outlets = || explanations.iter().flat_map(|e| &e.accounts).filter_map(|account| account.outlet.as_ref());
    let houses: Vec<_> =
        houses.iter().filter(|house| outlets().any(|outlet| outlet.house == house.enclosure.id)).collect();
    if arguments.json {
        return Ok(json::of(&study.landscape.propagation, &stage.id, &receiver.id, &houses, &explanations));
    }
    let lists_paths = site.has_several_paths();
    let has_others = study.stages.len() > 1 && arguments.stage.is_none();
    let choice = if has_others { say!("other-stages") } else { Phrase::NOTHING };
    let mut text = terminal.line(say!("explain-title", receiver = receiver.id, stage = stage.title(), choice));
    text.extend(houses.into_iter().map(|house| text::of_balance(house, terminal)));
    text.extend(
        explanations
            .iter()
            .map(|explanation| text::of_level(explanation, &study.landscape.propagation, lists_paths, terminal)),
    );
    Ok(text)
}
