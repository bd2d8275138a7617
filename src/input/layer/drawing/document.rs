//! What a drawing is made of: its layers, its blocks and the entities of its model space.

use std::collections::{HashMap, HashSet};

use super::groups::{Group, broken};
use crate::error::{Place, Result};
use crate::input::text::fold;
use crate::language::say;

/// One entity, with the vertices or attributes that follow it.
#[derive(Clone, Copy)]
pub struct Entity<'a>(pub &'a [Group]);

pub struct Block<'a> {
    /// It holds the base point.
    pub head: Entity<'a>,
    pub entities: Vec<Entity<'a>>,
    /// The tags and values of the attributes that all its copies share.
    pub constants: Vec<(&'a str, &'a str)>,
}

#[derive(Default)]
pub struct Document<'a> {
    /// The number of `$INSUNITS`, or 0.
    pub units: f64,
    /// Folded names. A frozen layer hides the blocks on it whole; one that is off only what is drawn on it.
    pub frozen: HashSet<String>,
    pub off: HashSet<String>,
    pub blocks: HashMap<String, Block<'a>>,
    pub entities: Vec<Entity<'a>>,
}

impl<'a> Entity<'a> {
    pub fn kind(self) -> &'a str {
        &self.0[0].1
    }

    pub fn text(self, code: i32) -> Option<&'a str> {
        self.0[1..].iter().take_while(|group| group.0 != 0).find(|group| group.0 == code).map(|group| group.1.as_str())
    }

    pub fn number(self, code: i32) -> Option<f64> {
        self.text(code)?.parse().ok().filter(|number: &f64| number.is_finite())
    }

    pub fn layer(self) -> &'a str {
        self.text(8).unwrap_or("0")
    }

    /// Whether it is drawn, and in model space.
    pub fn is_shown(self) -> bool {
        let is_on_a_layout =
            self.number(67) == Some(1.0) || self.text(410).is_some_and(|layout| fold(layout) != "model");
        !is_on_a_layout && self.number(60) != Some(1.0)
    }

    /// The tags and values of a block's attributes.
    pub fn attributes(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        split(self.0).filter(|part| part.kind() == "ATTRIB").filter_map(|part| part.text(2).zip(part.text(1)))
    }
}

/// Each group with the code 0 starts a record.
fn split(groups: &[Group]) -> impl Iterator<Item = Entity<'_>> {
    groups.chunk_by(|_, next| next.0 != 0).filter(|record| record[0].0 == 0).map(Entity)
}

impl<'a> Document<'a> {
    pub fn of(groups: &'a [Group], place: &Place) -> Result<Self> {
        let follows = |next: &Group| next.0 != 0 || ["VERTEX", "ATTRIB", "SEQEND"].contains(&next.1.as_str());
        let mut document = Self::default();
        let mut section = "";
        let mut block = None::<Block>;
        let mut is_whole = false;
        for record in groups.chunk_by(|_, next| follows(next)).filter(|record| record[0].0 == 0).map(Entity) {
            match (section, record.kind()) {
                (_, "SECTION") => {
                    section = record.text(2).unwrap_or_default();
                    let units = record.0.windows(2).find(|pair| pair[0].1 == "$INSUNITS");
                    document.units = units.and_then(|pair| pair[1].1.parse().ok()).unwrap_or(document.units);
                }
                (_, "ENDSEC") => (is_whole, section) = (is_whole || section == "ENTITIES", ""),
                ("TABLES", "LAYER") => {
                    let name = fold(record.text(2).unwrap_or_default());
                    document
                        .frozen
                        .extend(record.number(70).filter(|&flags| flags as u32 & 1 == 1).map(|_| name.clone()));
                    document.off.extend(record.number(62).filter(|&colour| colour < 0.0).map(|_| name));
                }
                ("BLOCKS", "BLOCK") => {
                    block = Some(Block { head: record, entities: Vec::new(), constants: Vec::new() })
                }
                ("BLOCKS", "ENDBLK") => {
                    document
                        .blocks
                        .extend(block.take().map(|block| (fold(block.head.text(2).unwrap_or_default()), block)));
                }
                ("BLOCKS", "ATTDEF") if record.number(70).is_some_and(|flags| flags as u32 & 2 != 0) => {
                    block.iter_mut().for_each(|block| block.constants.extend(record.text(2).zip(record.text(1))));
                }
                ("BLOCKS", _) => block.iter_mut().for_each(|block| block.entities.push(record)),
                ("ENTITIES", _) => document.entities.push(record),
                _ => {}
            }
        }
        if is_whole { Ok(document) } else { Err(broken(place, say!("entities-missing"))) }
    }
}
