//! The entities that the drafter sees, each where its blocks put it.

use std::collections::BTreeSet;

use geo::{AffineTransform, Coord};

use super::document::{Block, Document, Entity};
use crate::error::{Place, Result};
use crate::input::files::capacity::{BLOCK_DEPTH, ENTITIES};
use crate::input::layer::Vertex;
use crate::input::text::fold;

/// The kinds that draw a thing itself, and not lettering, dimensions or pictures.
const DRAWN: &str = "POINT LINE LWPOLYLINE POLYLINE MLINE CIRCLE ARC ELLIPSE SPLINE 3DFACE HATCH SOLID TRACE";

pub struct Placed<'a> {
    pub entity: Entity<'a>,
    /// The entity's layer; for an entity on layer 0 of a block, the layer that the block is inserted on.
    pub layer: &'a str,
    /// Whether that layer is frozen or off.
    pub is_hidden: bool,
    /// The innermost block that holds the entity.
    pub insert: Option<Insert<'a>>,
}

/// One copy of a block.
#[derive(Clone, Copy)]
pub struct Insert<'a> {
    entity: Entity<'a>,
    block: &'a Block<'a>,
    /// A number that tells this copy from all others.
    pub number: usize,
    /// Where the block's base point lands.
    pub at: Coord,
    /// The affine transformation from the block's coordinates to the drawing's.
    plan: AffineTransform,
    /// The scale and then the offset that are applied to an elevation.
    upwards: (f64, f64),
}

impl<'a> Placed<'a> {
    /// The tags and values of its block's attributes. A constant one stands in the block, and not in each copy.
    pub fn attributes(&self) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.insert
            .into_iter()
            .flat_map(|insert| insert.block.constants.iter().copied().chain(insert.entity.attributes()))
    }
}

impl Insert<'_> {
    pub fn apply(&self, (at, z): Vertex) -> Vertex {
        (self.plan.apply(at), if z.is_nan() { self.upwards.1 } else { z * self.upwards.0 + self.upwards.1 })
    }
}

pub struct Placer<'a> {
    document: &'a Document<'a>,
    place: &'a Place,
    pub placed: Vec<Placed<'a>>,
    /// The blocks that lie in other files, or nowhere.
    pub missing: BTreeSet<&'a str>,
    visited: usize,
}

impl<'a> Placer<'a> {
    pub fn all(document: &'a Document<'a>, place: &'a Place) -> Result<Self> {
        let mut placer = Self { document, place, placed: Vec::new(), missing: BTreeSet::new(), visited: 0 };
        placer.visit(&document.entities, "0", None, 0)?;
        Ok(placer)
    }

    fn visit(&mut self, entities: &[Entity<'a>], outer: &'a str, insert: Option<Insert<'a>>, depth: u64) -> Result<()> {
        BLOCK_DEPTH.check(depth, self.place)?;
        self.visited += entities.len() + 1;
        ENTITIES.check(self.visited, self.place)?;
        for &entity in entities.iter().filter(|entity| entity.is_shown()) {
            let layer = if entity.layer() == "0" { outer } else { entity.layer() };
            let name = fold(layer);
            let kind = entity.kind();
            let is_frozen = self.document.frozen.contains(&name);
            if kind == "INSERT" && !is_frozen {
                self.insert(entity, layer, insert, depth)?;
            } else if DRAWN.split(' ').any(|drawn| drawn == kind) && name != "defpoints" {
                self.placed.push(Placed {
                    entity,
                    layer,
                    is_hidden: is_frozen || self.document.off.contains(&name),
                    insert,
                });
            }
        }
        Ok(())
    }

    fn insert(&mut self, entity: Entity<'a>, layer: &'a str, outer: Option<Insert<'a>>, depth: u64) -> Result<()> {
        let name = entity.text(2).unwrap_or_default();
        let document = self.document;
        let is_here = |block: &&Block| block.head.number(70).is_none_or(|flags| flags as u32 & 4 == 0);
        let Some(block) = document.blocks.get(&fold(name)).filter(is_here) else {
            self.missing.insert(name);
            return Ok(());
        };
        // An exploded dimension keeps the name of its block.
        if fold(name).starts_with("*d") {
            return Ok(());
        }
        // INSERT's group codes: 10, 20, 30 position; 41 to 43 scale; 50 rotation; 70, 71 columns and rows, and 44, 45
        // their spacing; 230 the Z of the extrusion direction.
        let group = |code, default| entity.number(code).unwrap_or(default);
        let base = |code| block.head.number(code).unwrap_or(0.0);
        // A mirrored block is seen from below.
        let flip = group(230, 1.0).signum();
        let (columns, rows) = (group(70, 1.0).max(1.0) as usize, group(71, 1.0).max(1.0) as usize);
        for copy in 0..columns.saturating_mul(rows) {
            let steps = [
                AffineTransform::translate(-base(10), -base(20)),
                AffineTransform::scale(group(41, 1.0), group(42, 1.0), Coord::zero()),
                AffineTransform::translate(
                    group(44, 0.0) * (copy % columns) as f64,
                    group(45, 0.0) * (copy / columns) as f64,
                ),
                AffineTransform::rotate(group(50, 0.0), Coord::zero()),
                AffineTransform::translate(group(10, 0.0), group(20, 0.0)),
                AffineTransform::scale(flip, 1.0, Coord::zero()),
                outer.map_or(AffineTransform::identity(), |outer| outer.plan),
            ];
            let plan = AffineTransform::identity().compose_many(&steps);
            let (times, plus) = outer.map_or((1.0, 0.0), |outer| outer.upwards);
            let upwards =
                (times * flip * group(43, 1.0), times * flip * (group(30, 0.0) - group(43, 1.0) * base(30)) + plus);
            let at = plan.apply(Coord { x: base(10), y: base(20) });
            let insert = Insert { entity, block, number: self.visited, at, plan, upwards };
            self.visit(&block.entities, layer, Some(insert), depth + 1)?;
        }
        Ok(())
    }
}
