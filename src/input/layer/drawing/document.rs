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
    /// The BLOCK record, which holds the name and the base point.
    pub head: Entity<'a>,
    pub entities: Vec<Entity<'a>>,
    /// The tags and values of the attributes that all its copies share.
    pub constants: Vec<(&'a str, &'a str)>,
}

#[derive(Default)]
pub struct Document<'a> {
    /// The number of `$INSUNITS`, or 0.
    pub units: f64,
    /// The folded names of the frozen layers. A frozen layer hides the blocks inserted on it, whole.
    pub frozen: HashSet<String>,
    /// The folded names of the layers that are off. Such a layer hides only what is drawn on it.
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

    /// Whether the entity is visible, and in model space.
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

/// Splits groups into records, each of which starts at a group with the code 0.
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
                (_, "ENDSEC") => {
                    is_whole |= section == "ENTITIES";
                    section = "";
                }
                ("TABLES", "LAYER") => {
                    let name = fold(record.text(2).unwrap_or_default());
                    // In DXF, flag 1 marks a frozen layer, and a negative colour a layer that is off.
                    if record.number(70).is_some_and(|flags| flags as u32 & 1 == 1) {
                        document.frozen.insert(name.clone());
                    }
                    if record.number(62).is_some_and(|colour| colour < 0.0) {
                        document.off.insert(name);
                    }
                }
                ("BLOCKS", "BLOCK") => {
                    block = Some(Block { head: record, entities: Vec::new(), constants: Vec::new() })
                }
                ("BLOCKS", "ENDBLK") => {
                    if let Some(block) = block.take() {
                        document.blocks.insert(fold(block.head.text(2).unwrap_or_default()), block);
                    }
                }
                ("BLOCKS", "ATTDEF") if record.number(70).is_some_and(|flags| flags as u32 & 2 != 0) => {
                    if let Some(block) = &mut block {
                        block.constants.extend(record.text(2).zip(record.text(1)));
                    }
                }
                ("BLOCKS", _) => {
                    if let Some(block) = &mut block {
                        block.entities.push(record);
                    }
                }
                ("ENTITIES", _) => document.entities.push(record),
                _ => {}
            }
        }
        if is_whole { Ok(document) } else { Err(broken(place, say!("entities-missing"))) }
    }
}
