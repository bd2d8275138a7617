//! Parsing the command line, with its help and its complaints in the user's language.

use std::error::Error as _;
use std::ffi::OsString;

use clap::error::{ContextKind, ErrorKind};
use clap::{Arg, ArgAction, Command, Parser};

use super::layout::Terminal;
use crate::choice::Choice;
use crate::error::{Error, Result};
use crate::language::{Language, Phrase, say};

/// The reason why an option's value is refused.
#[derive(Debug)]
pub struct Unfit(pub Phrase);

impl std::fmt::Display for Unfit {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&self.0.english())
    }
}

impl std::error::Error for Unfit {}

/// The option `--threads`.
#[derive(clap::Args, Clone, Copy)]
pub struct Threads {
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl Threads {
    pub fn count(self) -> Option<usize> {
        self.threads.map(usize::from)
    }

    /// Holds all the work of the process to this many threads. It must come before any work.
    pub fn limit(self) -> Result<()> {
        let Some(count) = self.count() else { return Ok(()) };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(count).build_global();
        pool.map_err(|cause| Error::failure(say!("no-threads", cause)))
    }
}

/// The language of `--language`, or else of the locale. It is needed before the other arguments can be parsed.
pub fn language(words: &[OsString]) -> Language {
    let words: Vec<&str> = words.iter().filter_map(|word| word.to_str()).collect();
    let apart = words.windows(2).find(|pair| pair[0] == "--language").map(|pair| pair[1]);
    let given = apart.or_else(|| words.iter().find_map(|word| word.strip_prefix("--language=")));
    given.and_then(Language::named).unwrap_or_else(Language::of_the_locale)
}

/// Parses the command line. Help and the version are printed here, and end the process.
pub fn parse<T: Parser>(words: Vec<OsString>, Terminal { language, sends_events }: Terminal) -> Result<T> {
    let matches = described(T::command(), language).try_get_matches_from(words);
    matches.and_then(|matches| T::from_arg_matches(&matches)).map_err(|error| match error.kind() {
        ErrorKind::DisplayHelp | ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand | ErrorKind::DisplayVersion => {
            error.exit()
        }
        // Clap's messages are only in English, but better than ours.
        _ if language == Language::English && !sends_events => error.exit(),
        _ => complaint(&error),
    })
}

fn described(command: Command, language: Language) -> Command {
    let help = |name: &str| Phrase::named("help", name).get(language);
    let flag = |name: &'static str, action| Arg::new(name).long(name).action(action).help(help(name));
    let options = say!("help-options").get(language);
    let laid_out = |command: Command| {
        let template =
            format!("{{about}}\n\n{} {{usage}}\n\n{{all-args}}{{after-help}}", say!("help-usage").get(language));
        let heading = |argument: Arg| argument.help_heading(options.clone());
        command
            .disable_help_flag(true)
            .arg(flag("help", ArgAction::Help).short('h'))
            .help_template(template)
            .mut_args(heading)
    };
    let subcommand = |command: Command| {
        let name = command.get_name().to_string();
        let argument = |argument: Arg| match argument.get_id().as_str() {
            "scenario" => argument.help(help("scenario")),
            "threads" => argument.help(help("threads")),
            id => argument.clone().help(help(&format!("{name}.{id}"))),
        };
        laid_out(command.about(help(&name)).mut_args(argument))
    };
    let language_flag =
        flag("language", ArgAction::Set).global(true).value_name("LANGUAGE").value_parser(Language::WORDS.to_vec());
    let mut whole = laid_out(
        command
            .disable_version_flag(true)
            .arg(flag("version", ArgAction::Version).short('V'))
            .arg(language_flag)
            .arg(flag("events", ArgAction::SetTrue).global(true)),
    )
    .about(say!("help-about").get(language))
    .after_help(say!("help-status").get(language))
    .subcommand_help_heading(say!("help-commands").get(language))
    .mut_subcommands(subcommand);
    // Clap adds the subcommand `help` only when the command is built.
    whole.build();
    whole.mut_subcommand("help", |command| command.about(help("help")))
}

fn complaint(error: &clap::Error) -> Error {
    let part = |kind: ContextKind| error.get(kind).map(ToString::to_string).unwrap_or_default();
    let option = part(ContextKind::InvalidArg);
    let value = part(ContextKind::InvalidValue);
    let problem = match error.kind() {
        ErrorKind::MissingRequiredArgument => say!("option-missing", option),
        ErrorKind::UnknownArgument => say!("option-unknown", option),
        ErrorKind::InvalidSubcommand => say!("command-unknown", name = part(ContextKind::InvalidSubcommand)),
        ErrorKind::ArgumentConflict => say!("rival-keys", key = option, rival = part(ContextKind::PriorArg)),
        ErrorKind::InvalidValue | ErrorKind::ValueValidation => say!("not-a-choice", name = option, word = value),
        _ => say!("options-unfit"),
    };
    let remedy = error.source().and_then(|cause| cause.downcast_ref::<Unfit>()).map(|unfit| unfit.0.clone());
    Error::usage(problem, remedy.unwrap_or(say!("see-the-help")))
}

/// Parses two finite numbers with a comma between.
pub fn pair(text: &str) -> Result<(f64, f64), Unfit> {
    let plain = |text: &str| crate::input::text::fold(text).parse().ok().filter(|number: &f64| number.abs() < 1e8);
    let number = |text: &str| plain(text).or_else(|| crate::input::text::number::sexagesimal(text));
    let pair = text.split_once([',', '，']).and_then(|(first, second)| number(first).zip(number(second)));
    pair.ok_or(Unfit(say!("give-a-pair")))
}

/// A parser of a number from `least` to `most`.
pub fn within(least: f64, most: f64) -> impl Fn(&str) -> Result<f64, Unfit> + Clone {
    move |text| {
        let number = text.parse().ok().filter(|number| (least..=most).contains(number));
        number.ok_or(Unfit(say!("give-a-number", least, most)))
    }
}
