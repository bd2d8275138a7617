//! The command line. Results go to standard output; progress and warnings go to standard error.
//!
//! `arguments` parses a `Command`, and a module answers it with the text to print. The module has the command's
//! name, except that `layers` also answers `edit` and `fingerprint`, and `schema` needs none. `barrier` answers
//! `plan --barrier`, and `new_site` writes the files of `init --layers`. `layout` sets text for a terminal, and
//! `progress` shows how far a run is.
//!
//! The help of each command and option is among the translated messages, as `help-COMMAND.FIELD`.

mod arguments;
mod barrier;
mod calibrate;
mod catalogue;
mod check;
mod diff;
mod explain;
mod init;
mod layers;
mod layout;
mod new_site;
mod plan;
mod preview;
mod progress;
mod run;
mod serve;
mod terrain;
mod validate;

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;

use crate::Result;
use layout::Terminal;

#[derive(Parser)]
#[command(name = "yamabiko", version)]
enum Command {
    Init(init::Arguments),
    Check(check::Arguments),
    Run(run::Arguments),
    Explain(explain::Arguments),
    Plan(plan::Arguments),
    Calibrate(calibrate::Arguments),
    Diff(diff::Arguments),
    Validate,
    Catalogue(catalogue::Arguments),
    Schema,
    Layers(layers::Arguments),
    Edit(layers::Arguments),
    Fingerprint(layers::Arguments),
    Preview(preview::Arguments),
    Serve(serve::Arguments),
    Terrain(terrain::Arguments),
}

/// What a command has to say, and its exit status.
struct Answer {
    text: String,
    status: u8,
}

impl From<String> for Answer {
    fn from(text: String) -> Self {
        Self { text, status: 0 }
    }
}

/// Runs the program on the process's arguments.
pub fn main() -> ExitCode {
    let words: Vec<_> = std::env::args_os().collect();
    let terminal =
        Terminal { language: arguments::language(&words), sends_events: words.iter().any(|word| word == "--events") };
    let answer = arguments::parse(words, terminal).and_then(|command| answer(command, terminal));
    // A reader that has gone, such as `head`, is no failure of ours.
    let printed = answer.and_then(|answer| match std::io::stdout().write_all(answer.text.as_bytes()) {
        Err(cause) if cause.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(crate::Error::writing("the standard output".as_ref(), cause))
        }
        _ => Ok(answer.status),
    });
    ExitCode::from(printed.unwrap_or_else(|error| {
        terminal.fail(error.text(terminal.language).into(), error.place());
        if error.is_bad_input() { 2 } else { 1 }
    }))
}

fn answer(command: Command, terminal: Terminal) -> Result<Answer> {
    match command {
        Command::Check(arguments) => check::answer(&arguments, terminal).map(Answer::from),
        Command::Run(arguments) => run::answer(arguments, terminal),
        Command::Init(arguments) => init::answer(&arguments, terminal).map(Answer::from),
        Command::Explain(arguments) => explain::answer(&arguments, terminal).map(Answer::from),
        Command::Plan(arguments) => plan::answer(&arguments, terminal).map(Answer::from),
        Command::Calibrate(arguments) => calibrate::answer(&arguments, terminal).map(Answer::from),
        Command::Diff(arguments) => diff::answer(&arguments, terminal).map(Answer::from),
        Command::Layers(arguments) => layers::list(&arguments, terminal).map(Answer::from),
        Command::Edit(arguments) => layers::edit(&arguments).map(Answer::from),
        Command::Fingerprint(arguments) => layers::fingerprint(&arguments).map(Answer::from),
        Command::Preview(arguments) => preview::answer(arguments, terminal).map(Answer::from),
        Command::Serve(arguments) => serve::answer(arguments, terminal).map(Answer::from),
        Command::Terrain(arguments) => terrain::answer(&arguments, terminal).map(Answer::from),
        Command::Validate => validate::answer(terminal),
        Command::Catalogue(arguments) => catalogue::answer(&arguments, terminal).map(Answer::from),
        Command::Schema => Ok(format!("{:#}\n", crate::input::scenario::gis::schema::schema(terminal.language)).into()),
    }
}
