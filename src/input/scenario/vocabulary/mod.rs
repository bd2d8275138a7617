//! Every key of a scenario: its type, its kind and its default. Its meaning is a message in each language.
//!
//! [`sources`], [`site`], [`receivers`] and [`settings`] declare the tables, and [`common`] what they share. The ranges
//! only keep out what cannot be physical.

mod common;
mod receivers;
mod settings;
mod site;
mod sources;

use super::syntax::key::Vocabulary;
use crate::choice::Choice;
use crate::model::items::Role;
pub use common::{file, item};
pub use receivers::*;
pub use settings::*;
pub use site::*;
pub use sources::*;

/// The keys of a kind of item, whose tables are written with double brackets.
pub fn of(role: Role) -> &'static Vocabulary {
    match role {
        Role::Tunnel => &tunnel::TABLE,
        Role::Blast => &blast::TABLE,
        Role::Unit => &unit::TABLE,
        Role::Traffic => &traffic::TABLE,
        Role::Charge => &charge::TABLE,
        Role::Pad => &pad::TABLE,
        Role::Ground => &ground::TABLE,
        Role::Barrier => &barrier::TABLE,
        Role::Building => &building::TABLE,
        Role::Enclosure => &enclosure::TABLE,
        Role::Opening => &opening::TABLE,
        Role::Receiver => &receiver::TABLE,
        Role::Boundary => &boundary::TABLE,
        Role::Facade => &facade::TABLE,
        Role::Limit => &limit::TABLE,
        Role::Section => &section::TABLE,
    }
}

/// Whether an item's key names its file, or says how that is read.
pub fn is_about_the_file(name: &str) -> bool {
    [item::FILE.name, item::MAY_BE_EMPTY.name].contains(&name) || file::KEYS.iter().any(|key| key.name == name)
}

/// The tables that are written with double brackets: the items, the stages and the measures.
pub fn lists() -> impl Iterator<Item = &'static Vocabulary> {
    Role::OPTIONS.iter().map(|&role| of(role)).chain([&stage::TABLE, &measure::TABLE])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::Place;
    use crate::input::text::value::Data;

    #[test]
    fn every_table_has_its_roles_name_and_every_default_is_of_its_kind() {
        for &role in Role::OPTIONS {
            assert_eq!(of(role).name, role.word());
        }
        let settings = [&scenario::TABLE, &grid::TABLE, &propagation::TABLE, &contours::TABLE, &maps::TABLE];
        for key in lists().chain(settings).flat_map(Vocabulary::keys).filter(|key| !key.default.is_empty()) {
            key.kind.check(key.name, &Data::text(key.default).at(&Place::file("the default"))).unwrap();
        }
    }
}
