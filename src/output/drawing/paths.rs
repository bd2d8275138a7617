//! The figure that explains some levels: sections, and plans of the sources whose sound takes more than one path.

use std::collections::HashSet;

use super::plan;
use super::section::{self, HEIGHT, WIDTH};
use super::svg::Svg;
use crate::language::Language;
use crate::site::Site;
use crate::study::answers::explain::{Account, Explanation};

/// Draws the sections one below the other. A source's plan follows its first section.
pub fn draw(site: &Site, accounts: &[(&Explanation, &Account)], language: Language) -> String {
    let mut svg = Svg::default();
    let mut top = 0.0;
    let mut planned = HashSet::new();
    for &(explanation, account) in accounts {
        section::draw(&mut svg, top, site, &explanation.reading, account, language);
        top += HEIGHT;
        if site.has_several_paths() && planned.insert(&account.source) {
            plan::draw(&mut svg, top, site, &explanation.reading, &explanation.paths(&account.source), language);
            top += HEIGHT;
        }
    }
    svg.finish((WIDTH, top), "")
}
