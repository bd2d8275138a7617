//! The templates of a new scenario, the report and QGIS's files. In markup, every value is escaped unless a template
//! marks it `safe`.

use std::borrow::Cow;

use minijinja::value::{Kwargs, Serde};
use minijinja::{AutoEscape, Environment, UndefinedBehavior, Value};

use super::drawing::svg::escaped;
use crate::language::{Language, Phrase, Sayable, figure};

const TEMPLATES: [(&str, &str); 7] = [
    ("site.toml", include_str!("templates/site.toml")),
    ("layout.xml", include_str!("templates/layout.xml")),
    ("scenario.toml", include_str!("templates/scenario.toml")),
    ("project.xml", include_str!("templates/project.xml")),
    ("style.xml", include_str!("templates/style.xml")),
    ("styles.xml", include_str!("templates/styles.xml")),
    ("report.html", include_str!("templates/report.html")),
];

pub struct Templates(Environment<'static>);

impl Templates {
    /// Sets up the templates for one language. In a template, `t(id, name=value, ...)` gives a message.
    pub fn new(language: Language) -> Self {
        let mut environment = Environment::new();
        environment.set_loader(|name| {
            Ok(TEMPLATES.iter().find(|(known, _)| *known == name).map(|(_, text)| text.to_string()))
        });
        environment.set_undefined_behavior(UndefinedBehavior::SemiStrict);
        environment
            .set_auto_escape_callback(|name| if name.ends_with(".toml") { AutoEscape::None } else { AutoEscape::Html });
        environment.set_formatter(|output, state, value| match value.as_str() {
            _ if value.is_none() => Ok(()),
            Some(text) if !value.is_safe() && *state.auto_escape() == AutoEscape::Html => {
                Ok(output.write_str(&escaped(text))?)
            }
            _ => Ok(write!(output, "{value}")?),
        });
        environment.add_function("t", move |id: String, variables: Kwargs| {
            let variable = |name: &str| {
                (Cow::from(name.to_string()), variables.get::<Value>(name).unwrap_or_default().to_phrase())
            };
            Phrase::Message(id.into(), variables.args().map(variable).collect()).get(language)
        });
        environment.add_filter("figure", |number: f64| figure(number, 2));
        Self(environment)
    }

    pub fn render(&self, name: &str, context: &serde_json::Value) -> String {
        let rendered = self.0.get_template(name).and_then(|template| template.render(Serde(context)));
        rendered.unwrap_or_else(|fault| panic!("the built-in template {name} is faulty: {fault:#}"))
    }
}
