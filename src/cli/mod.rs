//! The command line. Results go to standard output; progress and warnings go to standard error.

mod calibrate;
mod catalogue;
mod check;
mod diff;
mod explain;
mod init;
mod layout;
mod plan;
mod progress;
mod run;
mod validate;

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;

use crate::Result;

/// Noise maps and blasting plans for tunnel and construction sites
#[derive(Parser)]
#[command(
    name = "yamabiko",
    version,
    after_help = "Exit status: 0 done, 2 bad input or usage, 1 any other failure, 3 a limit exceeded (on request)."
)]
enum Command {
    /// Write a commented scenario to start from
    Init(init::Arguments),
    /// Read and judge every input; compute nothing
    Check(check::Arguments),
    /// Compute the maps and the receivers' levels
    Run(run::Arguments),
    /// Show each term of each source's level at one place
    Explain(explain::Arguments),
    /// Find what may be blasted, where and when
    Plan(plan::Arguments),
    /// Fit the site's offset to measured blasts
    Calibrate(calibrate::Arguments),
    /// Write what a measure changed: the second raster less the first
    Diff(diff::Arguments),
    /// Print the papers' published figures beside ours
    Validate,
    /// List the machines and limits that a scenario may name
    Catalogue(catalogue::Arguments),
    /// Print the JSON Schema of a scenario, for completion in editors
    Schema,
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
    let answer: Result<Answer> = match Command::parse() {
        Command::Check(arguments) => check::answer(&arguments).map(Answer::from),
        Command::Run(arguments) => run::answer(arguments),
        Command::Init(arguments) => init::answer(&arguments).map(Answer::from),
        Command::Explain(arguments) => explain::answer(&arguments).map(Answer::from),
        Command::Plan(arguments) => plan::answer(&arguments).map(Answer::from),
        Command::Calibrate(arguments) => calibrate::answer(&arguments).map(Answer::from),
        Command::Diff(arguments) => diff::answer(&arguments).map(Answer::from),
        Command::Validate => Ok(validate::answer()),
        Command::Catalogue(arguments) => catalogue::answer(&arguments).map(Answer::from),
        Command::Schema => Ok(format!("{:#}\n", crate::input::scenario::schema::schema()).into()),
    };
    // A reader that has gone, such as `head`, is no failure of ours.
    let printed = answer.and_then(|answer| match std::io::stdout().write_all(answer.text.as_bytes()) {
        Err(cause) if cause.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(crate::Error::writing("the standard output".as_ref(), cause))
        }
        _ => Ok(answer.status),
    });
    ExitCode::from(printed.unwrap_or_else(|error| {
        tell("error", &error);
        if error.is_bad_input() { 2 } else { 1 }
    }))
}

fn tell(kind: &str, message: &dyn std::fmt::Display) {
    // There is nowhere left to report that standard error is closed.
    let _ = writeln!(std::io::stderr(), "{kind}: {message}");
}

fn warn<'a>(warnings: impl IntoIterator<Item = &'a crate::language::Phrase>) {
    warnings.into_iter().for_each(|warning| tell("warning", &warning.english));
}

/// Two finite numbers with a comma between.
fn pair(text: &str) -> Result<(f64, f64), &'static str> {
    let plain = |text: &str| crate::input::text::fold(text).parse().ok().filter(|number: &f64| number.abs() < 1e8);
    let number = |text: &str| plain(text).or_else(|| crate::input::number::sexagesimal(text));
    let pair = text.split_once([',', '，']).and_then(|(first, second)| number(first).zip(number(second)));
    pair.ok_or("write two numbers with a comma between")
}
