//! The kinds of item that are drawn on a map, each as a layer with the keys that its form offers.

use crate::input::scenario::syntax::key::Kind;
use crate::input::scenario::vocabulary;
use crate::language::Phrase;
use crate::model::items::Role;

pub struct Drawn {
    /// The name of the layer in a new site's GeoPackage, and of the message that gives its title.
    pub name: &'static str,
    pub role: Role,
    /// The key that takes its shape.
    pub shape: &'static str,
    /// The name of the layer's style, among the styles of the results.
    pub style: &'static str,
    /// The keys that the layer's form offers, with spaces between them.
    keys: &'static str,
}

const fn drawn(name: &'static str, role: Role, shape: &'static str, style: &'static str, keys: &'static str) -> Drawn {
    Drawn { name, role, shape, style, keys }
}

const OF_MACHINES: &str = "equipment lwa_db spectrum_db height count on_time delta_l_db enclosure_loss_db";
const OF_RECEIVERS: &str = "label height background_db.day background_db.night";

/// The layers, from the top of the map down.
pub const DRAWN: [Drawn; 15] = [
    drawn("receivers", Role::Receiver, "point", "listeners", OF_RECEIVERS),
    drawn(
        "portals",
        Role::Tunnel,
        "portal",
        "portals",
        "azimuth area face_distance absorption door_loss_db door_loss_lf_db",
    ),
    drawn("machines", Role::Unit, "point", "machines", OF_MACHINES),
    drawn("charges", Role::Charge, "point", "machines", "charge_kg sand_thickness height delay"),
    drawn("hoardings", Role::Barrier, "line", "barriers", "height transmission_loss_db absorption"),
    drawn("roads", Role::Traffic, "line", "source_lines", "heavy_per_hour light_per_hour speed_kmh flow"),
    drawn("machine_lines", Role::Unit, "line", "source_lines", OF_MACHINES),
    drawn("openings", Role::Opening, "line", "openings", "enclosure height transmission_loss_db"),
    drawn("boundaries", Role::Boundary, "line", "boundaries", OF_RECEIVERS),
    drawn("sections", Role::Section, "line", "sections", "height"),
    drawn("machine_areas", Role::Unit, "polygon", "source_areas", OF_MACHINES),
    drawn("enclosures", Role::Enclosure, "polygon", "enclosures", "height transmission_loss_db absorption loss_lf_db"),
    drawn("buildings", Role::Building, "polygon", "buildings", "height absorption"),
    drawn("pads", Role::Pad, "polygon", "site", "elevation slope"),
    drawn("zones", Role::Ground, "polygon", "site", "class ground_factor"),
];

impl Drawn {
    pub fn title(&self) -> Phrase {
        Phrase::named("drawn", self.name)
    }

    /// What one of its items is called, before its number.
    pub fn one(&self) -> Phrase {
        Phrase::named("drawn", &format!("{}.one", self.name))
    }

    /// Each column, and whether it holds numbers. The id comes first.
    pub fn columns(&self) -> impl Iterator<Item = (&'static str, bool)> {
        let kind = |column: &str| Some(vocabulary::of(self.role).key(column.split('.').next()?)?.kind);
        let is_a_number = move |column| {
            !matches!(kind(column).expect("a column is a key"), Kind::Text | Kind::Choice(_) | Kind::Octaves)
        };
        ["id"].into_iter().chain(self.keys.split(' ')).map(move |column| (column, is_a_number(column)))
    }

    /// The layer's geometry type, as well-known text (WKT) names it.
    pub fn geometry(&self) -> &'static str {
        match self.shape {
            "line" => "LineString",
            "polygon" => "Polygon",
            _ => "Point",
        }
    }
}
