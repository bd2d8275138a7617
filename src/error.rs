//! What went wrong, where, and what to do about it.

use std::collections::BTreeMap;
use std::fmt::{self, Display};
use std::path::Path;
use std::sync::Arc;

use crate::language::{Language, Phrase, Sayable, say};

/// The result of anything that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure. Its text names the file, the place and the remedy.
#[derive(Clone)]
pub struct Error(Box<Fault>);

#[derive(Clone)]
struct Fault {
    is_bad_input: bool,
    place: Option<Place>,
    problem: Phrase,
    remedy: Phrase,
    notes: Vec<Phrase>,
}

impl Error {
    /// Whether the input or the options are at fault, rather than the machine.
    pub fn is_bad_input(&self) -> bool {
        self.0.is_bad_input
    }

    /// Bad options, which have no place in a file.
    pub(crate) fn usage(problem: Phrase, remedy: Phrase) -> Self {
        Self(Box::new(Fault { is_bad_input: true, place: None, problem, remedy, notes: Vec::new() }))
    }

    /// Bad options or input, with the remedy taken from the message's `.remedy` attribute.
    pub(crate) fn refusal(problem: Phrase) -> Self {
        let remedy = problem.remedy().unwrap_or(Phrase::NOTHING);
        Self::usage(problem, remedy)
    }

    /// A failure that is not the input's fault, with the remedy taken from the message's `.remedy` attribute.
    pub(crate) fn failure(problem: Phrase) -> Self {
        let mut error = Self::refusal(problem);
        error.0.is_bad_input = false;
        error
    }

    pub(crate) fn writing(path: &Path, cause: impl Sayable) -> Self {
        Self::failure(say!("unwritable", path = path.display(), cause))
    }

    /// A failure to replace or remove a file. Windows refuses both while a program has the file open.
    pub(crate) fn replacing(path: &Path, cause: std::io::Error) -> Self {
        const DENIED_SHARED_OR_LOCKED: [i32; 3] = [5, 32, 33];
        if cfg!(windows)
            && path.is_file()
            && cause.raw_os_error().is_some_and(|code| DENIED_SHARED_OR_LOCKED.contains(&code))
        {
            return Self::failure(say!("held-open", path = path.display()));
        }
        Self::writing(path, cause)
    }

    /// Adds a note about something that may bear on the error.
    pub(crate) fn noting(mut self, note: Phrase) -> Self {
        self.0.notes.push(note);
        self
    }

    /// Adds the circumstances in which the error arose.
    pub(crate) fn when(mut self, circumstances: Phrase) -> Self {
        self.0.problem = say!("remarked", text = self.0.problem, remark = circumstances);
        self
    }

    pub(crate) fn place(&self) -> Option<&Place> {
        self.0.place.as_ref()
    }

    pub(crate) fn text(&self, language: Language) -> String {
        let Fault { place, problem, remedy, notes, .. } = &*self.0;
        let opening = place.as_ref().map_or(String::new(), |place| format!("{}: ", place.to_phrase().get(language)));
        let mut lines = vec![opening + &problem.get(language)];
        if let Some(Place { position: Position::Line(number, text), .. }) = place {
            lines.push(format!("{number:>6} | {text}"));
        }
        lines.push(say!("remedy", remedy).get(language));
        lines.extend(notes.iter().map(|note| say!("note", note).get(language)));
        lines.join("\n")
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text(Language::English))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        Display::fmt(self, f)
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
    /// Nested parts of a file, outermost first, such as a worksheet and a row.
    Parts(Arc<[Phrase]>),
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
    pub fn part(&self, part: impl Sayable) -> Self {
        let parts = self.parts().iter().cloned().chain([part.to_phrase()]).collect();
        Self { file: self.file.clone(), position: Position::Parts(parts) }
    }

    fn parts(&self) -> &[Phrase] {
        match &self.position {
            Position::Parts(parts) => parts,
            _ => &[],
        }
    }

    /// The file, as it was named, and whichever of `line`, `sheet`, `row`, `column`, `layer`, `feature`, `fid` and `field` it has.
    pub fn details(&self) -> BTreeMap<&'static str, String> {
        let mut details = BTreeMap::from([("file", self.file.to_string())]);
        for part in self.parts() {
            let Phrase::Message(id, variables) = part else { continue };
            let name = |variable: &str| {
                Some(match (&**id, variable) {
                    ("line", "number") => "line",
                    ("worksheet", "name") => "sheet",
                    ("row", "number") | (_, "row") => "row",
                    (_, "column") => "column",
                    (_, "layer") => "layer",
                    ("feature", "number") => "feature",
                    (_, "fid") => "fid",
                    ("column", "name") => "field",
                    _ => return None,
                })
            };
            details.extend(variables.iter().filter_map(|(variable, value)| Some((name(variable)?, value.english()))));
        }
        if let Some(number) = self.line_number() {
            details.insert("line", number.to_string());
        }
        details
    }

    pub fn line_number(&self) -> Option<usize> {
        if let Position::Line(number, _) = self.position { Some(number) } else { None }
    }

    /// Whether it is a line of a scenario, rather than a row or a feature.
    pub fn is_a_line(&self) -> bool {
        matches!(self.position, Position::Line(..))
    }

    /// An error for bad input at this place.
    pub fn error(&self, problem: Phrase, remedy: Phrase) -> Error {
        self.blame(Error::usage(problem, remedy))
    }

    /// An error for bad input at this place, with the remedy taken from the message's `.remedy` attribute.
    pub fn refuse(&self, problem: Phrase) -> Error {
        self.blame(Error::refusal(problem))
    }

    fn blame(&self, mut error: Error) -> Error {
        error.0.place = Some(self.clone());
        error
    }
}

impl Sayable for Place {
    fn to_phrase(&self) -> Phrase {
        let line = self.line_number().map(|number| say!("line", number));
        [self.file.to_phrase()].into_iter().chain(line).chain(self.parts().iter().cloned()).collect()
    }
}

/// A remedy for a name that is not among `known`: the nearest one, and the list if it is short. Nearness is the sum of
/// the Damerau-Levenshtein and Jaro-Winkler similarities.
pub fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Phrase {
    let known: Vec<&str> = known.into_iter().collect();
    let typed: String = name.to_lowercase().chars().take(64).collect();
    let likeness = |other: &str| {
        let other = other.to_lowercase();
        strsim::normalized_damerau_levenshtein(&typed, &other) + strsim::jaro_winkler(&typed, &other)
    };
    match known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        None => say!("none-to-choose"),
        Some(best) if known.len() == 1 || known.len() > 24 => say!("did-you-mean", best),
        Some(best) => say!("did-you-mean-among", choices = known.join(", "), best),
    }
}
