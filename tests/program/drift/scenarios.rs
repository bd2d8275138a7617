//! Small scenarios, drawn at random from every key that changes a path.
//!
//! Each has one kind of source, so that no source hides another's error. Things stand where real sites have them: against
//! walls, on roofs and on the edges of pads.

use std::ops::Range;

use proptest::test_runner::{RngAlgorithm, TestRng};
use rand::RngExt;
use toml::{Table, Value, toml};

const GROUND_CLASSES: [&str; 4] = ["paved", "bare", "grass", "soft"];

type Place = [f64; 2];

pub struct Scenario {
    pub tables: Table,
    /// Its terrain, if it has one.
    pub hills: Option<Hills>,
    /// How many cells of the default grid lie along one cell of the exact grid. It is odd, so that their centres meet.
    pub stride: usize,
}

/// A part of [`crate::folder::hills`], flattened to `scale`, and with its elevation 0 at the origin.
#[derive(Clone, Copy)]
pub struct Hills {
    pub cell: f64,
    shift: Place,
    scale: f64,
}

impl Hills {
    pub fn elevation(self, x: f64, y: f64) -> f64 {
        let hills = |x, y| crate::folder::hills(x + self.shift[0], y + self.shift[1]);
        self.scale * (hills(x, y) - hills(0.0, 0.0))
    }
}

/// A rectangle at any angle.
#[derive(Clone, Copy)]
struct Rectangle {
    middle: Place,
    half_sides: [f64; 2],
    angle: f64,
}

impl Rectangle {
    /// The place some metres from the middle along each side.
    fn at(self, along: f64, across: f64) -> Place {
        let (sine, cosine) = self.angle.sin_cos();
        [self.middle[0] + along * cosine - across * sine, self.middle[1] + along * sine + across * cosine]
            .map(|metres| (metres * 100.0).round() / 100.0)
    }

    fn corners(self) -> Vec<Place> {
        let [x, y] = self.half_sides;
        vec![self.at(-x, -y), self.at(x, -y), self.at(x, y), self.at(-x, y)]
    }
}

/// Draws the scenario of one seed.
pub fn scenario(seed: u64) -> Scenario {
    let rng = TestRng::from_seed(RngAlgorithm::ChaCha, blake3::hash(&seed.to_le_bytes()).as_bytes());
    let mut draw = Draw { rng, tables: toml! { crs = "EPSG:6674" }, hills: None, building: None, items: 0 };
    draw.terrain();
    draw.propagation();
    let pad = draw.chance(0.3).then(|| draw.pad());
    for _ in 0..draw.one_of(&[0, 1, 2]) {
        draw.zone();
    }
    for _ in 0..draw.one_of(&[0, 1, 1, 2]) {
        draw.building();
    }
    for _ in 0..draw.one_of(&[0, 1, 1, 2]) {
        draw.barrier(pad);
    }
    let place = draw.source();
    if draw.chance(0.12) {
        draw.enclosure(place);
    }
    let stride = draw.grid();
    Scenario { tables: draw.tables, hills: draw.hills, stride }
}

struct Draw {
    rng: TestRng,
    tables: Table,
    hills: Option<Hills>,
    /// The latest building, with its height.
    building: Option<(Rectangle, f64)>,
    items: usize,
}

fn set(table: &mut Table, key: &str, value: impl serde::Serialize) {
    table.insert(key.into(), Value::try_from(value).unwrap());
}

impl Draw {
    fn chance(&mut self, chance: f64) -> bool {
        self.rng.random_bool(chance)
    }

    fn one_of<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.rng.random_range(0..options.len())]
    }

    fn number(&mut self, range: Range<f64>) -> f64 {
        (self.rng.random_range(range) * 100.0).round() / 100.0
    }

    /// Sets a key to a number, half of the time.
    fn maybe(&mut self, table: &mut Table, key: &str, range: Range<f64>) {
        if self.chance(0.5) {
            set(table, key, self.number(range));
        }
    }

    fn place(&mut self, reach: f64) -> Place {
        [self.number(-reach..reach), self.number(-reach..reach)]
    }

    fn rectangle(&mut self, middle: Place, half_sides: Range<f64>) -> Rectangle {
        let angle = if self.chance(0.3) { 0.0 } else { self.number(0.0..3.2) };
        Rectangle { middle, half_sides: [self.number(half_sides.clone()), self.number(half_sides)], angle }
    }

    /// A line of up to three legs.
    fn line(&mut self, start: Place, legs: Range<f64>) -> Vec<Place> {
        let mut line = vec![start];
        let mut angle = self.number(0.0..6.3);
        for _ in 0..self.one_of(&[1, 2, 3]) {
            let leg = Rectangle { middle: line[line.len() - 1], half_sides: [0.0; 2], angle };
            line.push(leg.at(self.number(legs.clone()), 0.0));
            angle += self.number(-1.7..1.7);
        }
        line
    }

    fn ground_at(&self, [x, y]: Place) -> f64 {
        self.hills.map_or(0.0, |hills| (hills.elevation(x, y) * 100.0).round() / 100.0)
    }

    fn directivity(&mut self) -> [[f64; 2]; 3] {
        [[0.0, 0.0], [self.number(30.0..120.0), self.number(-9.0..0.0)], [180.0, self.number(-15.0..-5.0)]]
    }

    /// Gives a wall one absorption, one for each octave, or none.
    fn absorption(&mut self, wall: &mut Table) {
        match self.one_of(&[0, 0, 1, 8]) {
            0 => {}
            count => set(wall, "absorption", Vec::from_iter((0..count).map(|_| self.number(0.0..0.7)))),
        }
    }

    /// Adds an item, and gives its id.
    fn add(&mut self, kind: &str, mut item: Table) -> String {
        self.items += 1;
        let id = format!("{kind}{}", self.items);
        set(&mut item, "id", &id);
        self.tables.entry(kind).or_insert(Value::Array(Vec::new())).as_array_mut().unwrap().push(item.into());
        id
    }

    /// Gives the stride. Cells of up to 2.5 m take the engine's lattice, and wider ones do not.
    fn grid(&mut self) -> usize {
        // The exact engine is slow for lines and areas, and slower still for upright sources.
        let has = |table: &str| self.tables.contains_key(table);
        let is_a_point = |unit: &Value| unit[0].get("point").is_some();
        let side = if has("tunnel") || has("enclosure") {
            7
        } else if has("charge") || self.tables.get("unit").is_some_and(is_a_point) {
            25
        } else {
            15
        };
        let widest = (250 / side) as f64;
        let spacing = self.one_of(&[widest, 4.0, 2.0, 1.0]);
        let stride = ((widest / spacing) as usize | 1).min(9);
        let half = spacing * (stride * side) as f64 / 2.0;
        let mut grid = toml! { spacing = spacing };
        set(&mut grid, "extent", [-half, -half, half, half]);
        self.maybe(&mut grid, "height", 0.3..9.0);
        set(&mut self.tables, "grid", grid);
        stride
    }

    fn terrain(&mut self) {
        if self.chance(0.45) {
            return;
        }
        let cell = self.one_of(&[5.0, 5.0, 10.0, 30.0]);
        self.hills = Some(Hills { cell, shift: self.place(500.0), scale: self.number(0.05..1.0) });
        let mut terrain = toml! { file = "dem.tif" };
        if self.chance(0.2) {
            set(&mut terrain, "resolution", self.number(4.0..15.0));
        }
        set(&mut self.tables, "terrain", terrain);
    }

    /// Each key is drawn for either method, since a key that a method ignores must be ignored by both engines.
    fn propagation(&mut self) {
        let mut table = Table::new();
        set(&mut table, "method", self.one_of(&["papers", "papers", "iso9613-2"]));
        set(&mut table, "ground", self.one_of(&GROUND_CLASSES));
        set(&mut table, "ground_method", self.one_of(&["general", "general", "alternative"]));
        set(&mut table, "side_paths", self.chance(0.6));
        self.maybe(&mut table, "ground_factor", 0.0..1.0);
        self.maybe(&mut table, "c0_db", 0.0..5.0);
        self.maybe(&mut table, "max_attenuation_db", 10.0..40.0);
        if self.chance(0.5) {
            let (temperature, humidity) = (self.number(-5.0..35.0), self.number(20.0..100.0));
            set(&mut table, "air", toml! { temperature_c = temperature humidity_percent = humidity });
        }
        set(&mut self.tables, "propagation", table);
    }

    fn pad(&mut self) -> Rectangle {
        let middle = self.place(20.0);
        let outline = self.rectangle(middle, 8.0..35.0);
        let mut pad = Table::new();
        set(&mut pad, "polygon", outline.corners());
        set(&mut pad, "elevation", self.ground_at(middle) + self.number(-3.0..4.0));
        self.maybe(&mut pad, "slope", 0.5..2.0);
        self.add("pad", pad);
        outline
    }

    fn zone(&mut self) {
        let middle = self.place(60.0);
        let mut zone = Table::new();
        set(&mut zone, "polygon", self.rectangle(middle, 10.0..90.0).corners());
        set(&mut zone, "class", self.one_of(&GROUND_CLASSES));
        self.maybe(&mut zone, "ground_factor", 0.0..1.0);
        self.add("ground", zone);
    }

    fn building(&mut self) {
        let middle = self.place(40.0);
        let outline = self.rectangle(middle, 3.0..14.0);
        let height = self.number(3.0..12.0);
        let mut building = Table::new();
        set(&mut building, "polygon", outline.corners());
        if self.chance(0.25) {
            set(&mut building, "top", self.ground_at(middle) + height + 3.0);
        } else {
            set(&mut building, "height", height);
        }
        self.absorption(&mut building);
        self.add("building", building);
        self.building = Some((outline, height));
    }

    /// A barrier along the edge of the pad, from a corner of the building, or anywhere.
    fn barrier(&mut self, pad: Option<Rectangle>) {
        let line = match (pad, self.building) {
            (Some(pad), _) if self.chance(0.4) => pad.corners()[..3].to_vec(),
            (_, Some((building, _))) if self.chance(0.3) => self.line(building.corners()[0], 8.0..40.0),
            _ => {
                let start = self.place(40.0);
                self.line(start, 8.0..50.0)
            }
        };
        let heights = Vec::from_iter(line.iter().map(|_| self.number(1.5..7.0)));
        let tops = Vec::from_iter(line.iter().zip(&heights).map(|(&at, height)| self.ground_at(at) + height + 4.0));
        let mut barrier = Table::new();
        match self.one_of(&["level", "level", "sloping", "top"]) {
            "level" => set(&mut barrier, "height", heights[0]),
            "sloping" => set(&mut barrier, "height", heights),
            _ => set(&mut barrier, "top", tops),
        }
        set(&mut barrier, "line", line);
        self.maybe(&mut barrier, "transmission_loss_db", 5.0..30.0);
        self.absorption(&mut barrier);
        self.add("barrier", barrier);
    }

    /// A place and a height: against the building's wall, on its roof, or anywhere.
    fn position(&mut self) -> (Place, f64) {
        let height = if self.chance(0.4) { self.number(0.0..0.6) } else { self.number(0.6..6.0) };
        let building = self.building;
        match building {
            Some((building, _)) if self.chance(0.3) => {
                (building.at(self.number(-3.0..3.0), building.half_sides[1] + self.number(0.2..3.0)), height)
            }
            Some((building, roof)) if self.chance(0.15) => (building.at(1.0, 1.0), roof + height + 1.0),
            _ => (self.place(30.0), height),
        }
    }

    /// Adds a source, and gives the place where it stands or starts.
    fn source(&mut self) -> Place {
        let (at, height) = self.position();
        let mut unit = toml! { height = height delta_l_db = 5 };
        if self.chance(0.5) {
            set(&mut unit, "spectrum_db", [(); 8].map(|()| self.number(80.0..110.0)));
        } else {
            set(&mut unit, "lwa_db", 105);
        }
        let mut traffic = toml! { heavy_per_hour = 20 speed_kmh = 20 };
        match self.one_of(&["point", "point", "point", "line", "area", "road", "inside", "trucks", "blast", "charges"])
        {
            "point" => set(&mut unit, "point", at),
            "line" => set(&mut unit, "line", self.line(at, 3.0..25.0)),
            "area" => set(&mut unit, "polygon", self.rectangle(at, 1.0..8.0).corners()),
            "inside" => {
                set(&mut unit, "tunnel", self.tunnel(at));
                set(&mut unit, "depth", self.number(1.0..50.0));
                unit.remove("height");
                self.add("unit", unit);
                return at;
            }
            kind => {
                match kind {
                    "road" => set(&mut traffic, "line", self.line(at, 10.0..50.0)),
                    "trucks" => set(&mut traffic, "tunnel", self.tunnel(at)),
                    "blast" => self.blast(at),
                    _ => self.charges(at, height),
                }
                if matches!(kind, "road" | "trucks") {
                    self.add("traffic", traffic);
                }
                return at;
            }
        }
        if self.chance(0.3) {
            set(&mut unit, "azimuth", self.number(0.0..360.0));
            set(&mut unit, "directivity", self.directivity());
        }
        self.add("unit", unit);
        at
    }

    /// Adds a tunnel, and gives its id.
    fn tunnel(&mut self, portal: Place) -> String {
        let area = self.number(30.0..90.0);
        let mut tunnel = toml! { area = area };
        set(&mut tunnel, "portal", portal);
        set(&mut tunnel, "azimuth", self.number(0.0..360.0));
        set(&mut tunnel, "face_distance", self.number(50.0..500.0));
        set(&mut tunnel, "absorption", self.number(0.02..0.4));
        set(&mut tunnel, "model", self.one_of(&["diffusion", "diffusion-exact", "images", "asj"]));
        self.maybe(&mut tunnel, "floor_absorption", 0.0..0.5);
        if self.chance(0.25) {
            set(&mut tunnel, "elevation", self.ground_at(portal) + self.number(-1.0..2.0));
        }
        if self.chance(0.25) {
            set(&mut tunnel, "door_loss_db", 20);
            set(&mut tunnel, "door_loss_lf_db", 12);
        }
        for key in ["directivity", "directivity_lf"] {
            if self.chance(0.5) {
                set(&mut tunnel, key, self.directivity());
            }
        }
        match self.one_of(&["half-round", "rectangle", "other"]) {
            "rectangle" => {
                set(&mut tunnel, "width", area / 6.0);
                set(&mut tunnel, "height", 6);
            }
            "other" => set(&mut tunnel, "perimeter", 4.2 * area.sqrt()),
            _ => {}
        }
        self.add("tunnel", tunnel)
    }

    fn blast(&mut self, portal: Place) {
        let mut blast = toml! { charge_kg = 60 cut_charge_kg = 3 };
        set(&mut blast, "tunnel", self.tunnel(portal));
        // Koide's formula has a spreading of its own.
        set(&mut blast, "lf_model", self.one_of(&["funatsu", "koide", "nawaoka"]));
        self.maybe(&mut blast, "dominant_hz", 2.0..40.0);
        self.add("blast", blast);
    }

    fn charges(&mut self, first: Place, height: f64) {
        for (at, height) in [(first, height), self.position()] {
            let mut charge = toml! { charge_kg = 0.3 sand_thickness = 0.2 height = height };
            set(&mut charge, "point", at);
            set(&mut charge, "delay", self.one_of(&[1, 2]));
            self.maybe(&mut charge, "dominant_hz", 16.0..250.0);
            self.add("charge", charge);
        }
    }

    fn enclosure(&mut self, middle: Place) {
        let outline = self.rectangle(middle, 4.0..9.0);
        let height = self.number(7.0..12.0);
        let mut enclosure = toml! { height = height transmission_loss_db = 20 absorption = 0.3 };
        set(&mut enclosure, "polygon", outline.corners());
        let id = self.add("enclosure", enclosure);
        if self.chance(0.7) {
            let mut opening = toml! { enclosure = id };
            set(&mut opening, "line", [-2.0, 2.0].map(|along| outline.at(along, outline.half_sides[1])));
            set(&mut opening, "height", self.number(2.0..6.0));
            self.add("opening", opening);
        }
    }
}
