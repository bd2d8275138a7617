//! What went wrong, where, and what to do about it.

use std::fmt::{self, Display};
use std::path::Path;
use std::sync::Arc;

/// The result of anything that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure. Its text names the file, the place and the remedy.
#[derive(Clone, Debug)]
pub struct Error {
    is_bad_input: bool,
    place: Option<Place>,
    problem: String,
    remedy: String,
}

impl Error {
    /// Whether the input or the options are at fault, rather than the machine.
    pub fn is_bad_input(&self) -> bool {
        self.is_bad_input
    }

    /// Bad options, which have no place in a file.
    pub(crate) fn usage(problem: impl Display, remedy: impl Display) -> Self {
        Self { is_bad_input: true, place: None, problem: problem.to_string(), remedy: remedy.to_string() }
    }

    /// A failure that is not the input's fault.
    pub(crate) fn failure(problem: impl Display, remedy: impl Display) -> Self {
        Self { is_bad_input: false, ..Self::usage(problem, remedy) }
    }

    pub(crate) fn writing(path: &Path, cause: impl Display) -> Self {
        let remedy = "check that the disk has room, that you may write there and that no program holds the file open; \
                      then run again";
        Self::failure(format!("cannot write {}: {cause}", path.display()), remedy)
    }

    /// The same error, with something that may bear on it.
    pub(crate) fn noting(mut self, note: impl Display) -> Self {
        self.remedy = format!("{}\nnote: {note}", self.remedy);
        self
    }

    /// The same error, saying in which circumstances it arose.
    pub(crate) fn when(mut self, circumstances: impl Display) -> Self {
        self.problem = format!("{} ({circumstances})", self.problem);
        self
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some(place) = &self.place {
            write!(f, "{place}: ")?;
        }
        write!(f, "{}", self.problem)?;
        if let Some(Place { position: Position::Line(number, text), .. }) = &self.place {
            write!(f, "\n{number:>6} | {text}")?;
        }
        write!(f, "\nremedy: {}", self.remedy)
    }
}

impl std::error::Error for Error {}

/// Where in the user's files something stands.
#[derive(Clone, Debug)]
pub struct Place {
    file: Arc<str>,
    position: Position,
}

#[derive(Clone, Debug)]
enum Position {
    Whole,
    Line(usize, Arc<str>),
    Part(Arc<str>),
}

impl Place {
    pub fn file(name: impl Display) -> Self {
        Self { file: name.to_string().into(), position: Position::Whole }
    }

    /// A line of the same file, with its text to show.
    pub fn line(&self, number: usize, text: &str) -> Self {
        let shown: String = text.chars().take(120).filter(|c| !c.is_control() || *c == '\t').collect();
        Self { file: self.file.clone(), position: Position::Line(number, shown.into()) }
    }

    /// A part of this place, such as a row, a column or a feature.
    pub fn part(&self, part: impl Display) -> Self {
        let part = match &self.position {
            Position::Part(outer) => format!("{outer}, {part}"),
            _ => part.to_string(),
        };
        Self { file: self.file.clone(), position: Position::Part(part.into()) }
    }

    /// Whether it is a line of a scenario, rather than a row or a feature.
    pub fn is_a_line(&self) -> bool {
        matches!(self.position, Position::Line(..))
    }

    /// Bad input here.
    pub fn error(&self, problem: impl Display, remedy: impl Display) -> Error {
        Error { place: Some(self.clone()), ..Error::usage(problem, remedy) }
    }
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.position {
            Position::Whole => write!(f, "{}", self.file),
            Position::Line(number, _) => write!(f, "{}, line {number}", self.file),
            Position::Part(part) => write!(f, "{}, {part}", self.file),
        }
    }
}

/// A remedy for a name that is not among `known`: the nearest one, and the list if it is short.
pub fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let typed: String = name.to_lowercase().chars().take(64).collect();
    let likeness = |other: &str| {
        let other = other.to_lowercase();
        strsim::normalized_damerau_levenshtein(&typed, &other) + strsim::jaro_winkler(&typed, &other)
    };
    match known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        None => "there is none to choose from: add one, or remove the reference".into(),
        Some(best) if known.len() == 1 || known.len() > 24 => format!("did you mean `{best}`?"),
        Some(best) => format!("did you mean `{best}`? The choices are {}", known.join(", ")),
    }
}
