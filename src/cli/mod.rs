//! The command line. Results go to standard output; progress and warnings go to standard error.

mod check;
mod layout;
mod progress;
mod run;

use std::io::Write;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::Result;

/// Noise maps and blasting plans for tunnel and construction sites
#[derive(Parser)]
#[command(
    name = "yamabiko",
    version,
    after_help = "Exit status: 0 done, 2 bad input or usage, 1 any other failure, 3 a limit exceeded (on request)."
)]
enum Command {
    /// Read and judge every input; compute nothing
    Check(check::Arguments),
    /// Compute the maps and the receivers' levels
    Run(run::Arguments),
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
