//! The checked items of a scenario. Pads, ground zones, barriers and buildings are in [`crate::site`].

use std::fmt::Debug;
use std::sync::Arc;

use geo::Coord;

use super::metric::Metric;
use crate::acoustics::directivity::Directivity;
use crate::acoustics::fujimoto::Bore;
use crate::acoustics::funatsu::Detonator;
use crate::acoustics::half_disc_radius;
use crate::acoustics::kobayashi::{Cover, Response};
use crate::acoustics::octaves::Spectrum;
use crate::acoustics::traffic::Flow;
use crate::choice::{Choice, choices};
use crate::digest::Digest;
use crate::error::Place;
use crate::language::Phrase;
use crate::site::Spot;
use crate::site::shape::{Mouth, Shape};

pub type Id = Arc<str>;

/// The kinds of item.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Tunnel,
    Blast,
    Unit,
    Traffic,
    Charge,
    Pad,
    Ground,
    Barrier,
    Building,
    Enclosure,
    Opening,
    Receiver,
    Boundary,
    Facade,
    Limit,
    Section,
}

choices!(Role {
    Tunnel = "tunnel", Blast = "blast", Unit = "unit", Traffic = "traffic", Charge = "charge", Pad = "pad",
    Ground = "ground", Barrier = "barrier", Building = "building", Receiver = "receiver", Boundary = "boundary",
    Enclosure = "enclosure", Opening = "opening", Facade = "facade", Limit = "limit",
    Section = "section",
});

impl Role {
    pub const SOURCES: [Role; 4] = [Role::Unit, Role::Traffic, Role::Blast, Role::Charge];

    pub fn title(self) -> Phrase {
        Phrase::named("role", self.word())
    }
}

/// An item of a scenario: a value with its id and its place in the user's files.
#[derive(Clone, Debug)]
pub struct Item<T> {
    pub id: Id,
    /// The id of the scenario's table. It equals `id` unless the item is one feature of a file.
    pub table: Id,
    pub place: Place,
    pub value: T,
}

impl<T> std::ops::Deref for Item<T> {
    type Target = T;
    fn deref(&self) -> &T {
        &self.value
    }
}

/// The enabled items of one kind, table by table. Stages share the tables that they do not change.
#[derive(Debug)]
pub struct Items<T>(pub Vec<Arc<Table<T>>>);

/// The items of one table of the scenario, with their fingerprint.
#[derive(Debug)]
pub struct Table<T> {
    items: Vec<Item<T>>,
    digest: Digest,
}

impl<T: Debug> Table<T> {
    pub fn new(items: Vec<Item<T>>) -> Arc<Self> {
        let digests: Vec<Digest> = items.iter().map(|item| Digest::of(&(&item.id, &item.table, &item.value))).collect();
        Arc::new(Self { digest: Digest::of(&digests), items })
    }
}

impl<T> Items<T> {
    pub fn iter(&self) -> impl Iterator<Item = &Item<T>> + Clone {
        self.0.iter().flat_map(|table| &table.items)
    }

    pub fn find(&self, id: &str) -> Option<&Item<T>> {
        self.iter().find(|item| *item.id == *id)
    }

    pub fn is_empty(&self) -> bool {
        self.iter().next().is_none()
    }

    pub fn digest(&self) -> Digest {
        Digest::of(&self.0.iter().filter(|table| !table.items.is_empty()).map(|table| table.digest).collect::<Vec<_>>())
    }
}

impl<T: Clone + Debug> Items<T> {
    /// A copy of the items, with `change` made to each whose id or table's id is `id`.
    pub fn with(&self, id: &str, change: impl Fn(&mut T)) -> Self {
        let mut items: Vec<Item<T>> = self.iter().cloned().collect();
        for item in items.iter_mut().filter(|item| *item.id == *id || *item.table == *id) {
            change(&mut item.value);
        }
        Self(vec![Table::new(items)])
    }

    /// A copy of the items with one more, unless they have its id already.
    pub fn and(&self, item: &Item<T>) -> Self {
        let more = self.find(&item.id).is_none().then(|| Table::new(vec![item.clone()]));
        Self(self.0.iter().cloned().chain(more).collect())
    }
}

impl<T> Clone for Items<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

#[derive(Clone, Debug)]
pub struct Tunnel {
    pub portal: Coord,
    /// The elevation of the mouth's floor; None if it follows the ground.
    pub elevation: Option<f64>,
    pub azimuth: f64,
    pub area: f64,
    pub face_distance: f64,
    pub lined_length: f64,
    pub door: Option<Door>,
    pub directivity: Option<Directivity>,
    pub directivity_lf: Option<Directivity>,
    pub baffled: bool,
    /// The tunnel's inside, for Fujimoto's model; None unless the scenario gives the absorption.
    pub bore: Option<Bore>,
}

impl Tunnel {
    pub fn mouth(&self) -> Mouth {
        Mouth {
            portal: self.portal,
            azimuth: self.azimuth,
            radius: half_disc_radius(self.area),
            elevation: self.elevation,
        }
    }

    /// A copy of the tunnel with its face at another distance. The lining cannot be ahead of the face.
    pub fn at(&self, face_distance: f64) -> Tunnel {
        Tunnel { face_distance, lined_length: self.lined_length.min(face_distance), ..self.clone() }
    }
}

/// A soundproof door's losses for audible and for low-frequency sound.
#[derive(Clone, Copy, Debug)]
pub struct Door {
    pub loss_db: f64,
    pub loss_lf_db: f64,
}

#[derive(Clone, Debug)]
pub struct Blast {
    pub tunnel: Id,
    pub charge_kg: f64,
    pub noise_model: NoiseModel,
    /// Whether the G-weighted level follows Utsugi's simple form.
    pub simple_g: bool,
    pub lf_model: LowFrequencyModel,
    pub detonator: Detonator,
    pub dominant_hz: f64,
    pub offsets_db: Vec<(Metric, f64)>,
    /// The site's own scatter, which takes the place of the models', dB.
    pub sigmas_db: Vec<(Metric, f64)>,
    /// The number of rounds in the stage's period; None if it is not given, and the blast is left out of `laeq`.
    pub rounds: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NoiseModel {
    Utsugi,
    Asj,
    Funatsu,
}

choices!(NoiseModel { Utsugi = "utsugi", Asj = "asj", Funatsu = "funatsu" });

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LowFrequencyModel {
    Funatsu,
    Koide { cut_kg: f64, stoping_kg: Option<f64> },
    Nawaoka,
}

/// A machine, or a group of them.
#[derive(Clone, Debug)]
pub struct Unit {
    pub position: Position,
    pub lwa_db: f64,
    /// The octave spectrum; None if it has to be assumed.
    pub spectrum: Option<Spectrum>,
    /// The catalogue entry that gave the power, and that entry's source.
    pub equipment: Option<Phrase>,
    pub count: f64,
    pub on_time: f64,
    /// ΔL, by which `la5` lies above the level while running, dB; None if it has to be assumed.
    pub delta_l_db: Option<f64>,
    pub enclosure_loss_db: f64,
    pub directivity: Option<Directivity>,
}

/// Where a machine or a road is.
#[derive(Clone, Debug)]
pub enum Position {
    Outside(Shape),
    Inside { tunnel: Id, depth: Depth },
}

/// How far inside a tunnel a source is, from the mouth.
#[derive(Clone, Copy, Debug)]
pub enum Depth {
    At(f64),
    Face,
    /// Everywhere from mouth to face.
    Throughout,
}

#[derive(Clone, Debug)]
pub struct Traffic {
    pub position: Position,
    pub heavy_per_hour: f64,
    pub light_per_hour: f64,
    pub speed_kmh: f64,
    pub flow: Flow,
}

/// An open charge under sand.
#[derive(Clone, Debug)]
pub struct Charge {
    pub spot: Spot,
    pub charge_kg: f64,
    pub cover: Cover,
    pub delay: usize,
    pub response: Response,
    pub response_db: Option<f64>,
    pub dominant_hz: f64,
}
