//! The templates of the report and of QGIS's files. Every value is escaped unless a template marks it `safe`.

use minijinja::value::Serde;
use minijinja::{AutoEscape, Environment, UndefinedBehavior, Value};

use super::drawing::svg::escaped;
use crate::language::{Language, figure};

const TEMPLATES: [(&str, &str); 4] = [
    ("project.xml", include_str!("templates/project.xml")),
    ("style.xml", include_str!("templates/style.xml")),
    ("styles.xml", include_str!("templates/styles.xml")),
    ("report.html", include_str!("templates/report.html")),
];

pub struct Templates(Environment<'static>);

impl Templates {
    /// In a template, `t(english, japanese)` chooses the language.
    pub fn new(language: Language) -> Self {
        let mut environment = Environment::new();
        environment.set_loader(|name| {
            Ok(TEMPLATES.iter().find(|(known, _)| *known == name).map(|(_, text)| text.to_string()))
        });
        environment.set_undefined_behavior(UndefinedBehavior::SemiStrict);
        environment.set_auto_escape_callback(|_| AutoEscape::Html);
        environment.set_formatter(|output, _, value| match value.as_str() {
            _ if value.is_none() => Ok(()),
            Some(text) if !value.is_safe() => Ok(output.write_str(&escaped(text))?),
            _ => Ok(write!(output, "{value}")?),
        });
        environment.add_function("t", move |english: Value, japanese: Value| language.pick(english, japanese));
        environment.add_filter("figure", |number: f64| figure(number, 2));
        environment.add_filter("fixed", |number: f64, decimals: usize| {
            format!("{:.decimals$}", crate::output::tables::Cell::rounded(number, decimals))
        });
        Self(environment)
    }

    pub fn render(&self, name: &str, context: &serde_json::Value) -> String {
        let rendered = self.0.get_template(name).and_then(|template| template.render(Serde(context)));
        rendered.unwrap_or_else(|fault| panic!("the built-in template {name} is faulty: {fault:#}"))
    }
}
