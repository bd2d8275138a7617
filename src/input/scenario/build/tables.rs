//! The scenario's tables of items, and the stages that are made by changing them.

use std::any::Any;
use std::collections::HashMap;
use std::fmt::Debug;
use std::sync::Arc;

use super::changes::{Change, StagePlan};
use super::{items, structures};
use crate::acoustics::level::decibels;
use crate::choice::Choice;
use crate::error::{Place, Result, nearest};
use crate::input::catalogue::Catalogue;
use crate::input::crs::Crs;
use crate::input::files::Files;
use crate::input::layer::features::{Member, members};
use crate::input::scenario::syntax::key::{Key, Vocabulary};
use crate::input::scenario::syntax::period;
use crate::input::scenario::syntax::record::{Record, Setting};
use crate::input::scenario::vocabulary::{self, item};
use crate::input::text::fold;
use crate::input::text::value::{Data, Value};
use crate::language::{Phrase, say};
use crate::model::items::{Id, Item, Items, Role, Table};
use crate::model::receivers::Limit;
use crate::model::stage::Stage;

/// Every table of items, as written.
pub struct Tables {
    tables: Vec<Written>,
    /// For each id of a table or of a feature, the table's number.
    owners: HashMap<Id, usize>,
    /// The id of each named feature, by the number that also stands for it, such as `houses-2`.
    numbered: Arc<HashMap<Id, Id>>,
}

struct Written {
    id: Id,
    role: Role,
    record: Record,
    /// The table's items: one for each feature of its file, or else the record itself.
    members: Vec<Member>,
    /// Whether the members' ids have been prefixed with the table's.
    is_prefixed: bool,
    /// The items that have been built from the table, for each set of changes; stages share them.
    built: Vec<(Vec<Change>, Arc<dyn Any + Send + Sync>)>,
}

/// The context in which a table of items is read.
pub struct Sources<'a> {
    pub crs: &'a Crs,
    pub catalogue: &'a Catalogue,
    pub files: &'a mut Files,
}

fn prefix(table: &Id, members: &mut [Member]) {
    for member in members {
        member.id = format!("{table}-{}", member.id).into();
    }
}

impl Tables {
    pub fn read(document: &Value, sources: &mut Sources) -> Result<Self> {
        let mut tables = Vec::new();
        let mut owners = HashMap::new();
        let mut places = HashMap::<Id, Place>::new();
        for (name, list) in document.entries() {
            let Some(role) = Role::named(name) else { continue };
            for (index, table) in list_of_tables(name, list)?.iter().enumerate() {
                let record = Record::read(vocabulary::of(role), table)?;
                let unnamed = (role == Role::Limit).then(|| format!("limit-{}", index + 1));
                let id: Id = record.needed(item::ID).or_else(|error| unnamed.ok_or(error))?.into();
                let mut members = members_of(&id, role, &record, sources)?;
                // Two files may both number their features from 1.
                let is_prefixed = members.iter().any(|member| {
                    member.id != id && member.id.parse::<u64>().is_ok() && places.contains_key(&member.id)
                });
                if is_prefixed {
                    prefix(&id, &mut members);
                }
                let member_ids =
                    members.iter().filter(|member| member.id != id).map(|member| (&member.id, &member.record.place));
                for (id, place) in [(&id, record.place_of(item::ID))].into_iter().chain(member_ids) {
                    if id.chars().any(char::is_control) {
                        return Err(place.refuse(say!("id-control", id = format!("{id:?}"))));
                    }
                    if let Some(first) = places.insert(id.clone(), place.clone()) {
                        return Err(place.refuse(say!("id-taken", id, first)));
                    }
                    owners.insert(id.clone(), tables.len());
                }
                tables.push(Written { id, role, record, members, is_prefixed, built: Vec::new() });
            }
        }
        let members =
            tables.iter().flat_map(|table| &table.members).filter(|member| !owners.contains_key(&member.number));
        let numbered = members.map(|member| (member.number.clone(), member.id.clone())).collect();
        Ok(Self { tables, owners, numbered: Arc::new(numbered) })
    }

    /// Each table's id and vocabulary, and the count of its items.
    pub fn all(&self) -> impl Iterator<Item = (&Id, &'static Vocabulary, usize)> {
        self.tables.iter().map(|table| (&table.id, table.record.vocabulary, table.members.len()))
    }

    /// The item and key that a path such as `round.charge_kg` names, with the item's vocabulary. An id may hold dots.
    pub fn resolve<'a>(&self, path: &'a str, place: &Place) -> Result<(Id, &'a str, &'static Vocabulary)> {
        let splits = || {
            path.match_indices(['.', '．']).rev().map(|(at, dot)| (path[..at].trim(), path[at + dot.len()..].trim()))
        };
        let exact = splits().find_map(|(item, key)| {
            Some((self.owners.get_key_value(self.numbered.get(item).map_or(item, |id| id))?, key))
        });
        let alike = || {
            splits().find_map(|(item, key)| {
                let mut alike = self.owners.iter().filter(|(id, _)| fold(id) == fold(item));
                let only = alike.next()?;
                alike.next().is_none().then_some((only, key))
            })
        };
        let Some(((id, &table), key)) = exact.or_else(alike) else {
            let Some((item, _)) = splits().next_back() else {
                return Err(place.refuse(say!("not-item-and-key", path)));
            };
            return Err(place.error(say!("no-item-in-path", path, item), self.nearest(item, Role::OPTIONS)));
        };
        Ok((id.clone(), key, self.tables[table].record.vocabulary))
    }

    /// Whether an item of one of the `roles` has this id, enabled or not.
    pub fn has(&self, id: &str, roles: &[Role]) -> bool {
        self.owners.get(id).is_some_and(|&table| roles.contains(&self.tables[table].role))
    }

    /// A remedy for an unknown id.
    pub fn nearest(&self, id: &str, roles: &[Role]) -> Phrase {
        let tables = self.tables.iter().filter(|table| roles.contains(&table.role) && !table.members.is_empty());
        let members = |table: &'_ Written| {
            table
                .members
                .iter()
                .filter(|member| member.id != table.id)
                .take(1000)
                .map(|m| m.id.clone())
                .collect::<Vec<_>>()
        };
        let ids: Vec<Id> = tables.flat_map(|table| [table.id.clone()].into_iter().chain(members(table))).collect();
        nearest(id, ids.iter().map(|id| &**id))
    }

    pub fn stage(&mut self, plan: &StagePlan, sources: &mut Sources) -> Result<Stage> {
        let catalogue = sources.catalogue;
        let numbered = self.numbered.clone();
        let kinds = self.by_kind_of_source();
        let limit = |member: &Member| {
            let mut limit = items::limit(&member.record, catalogue)?;
            for id in limit.receivers.iter_mut().chain(&mut limit.sources).flatten() {
                *id = numbered.get(id).unwrap_or(id).clone();
            }
            if let Some(ids) = &mut limit.sources {
                *ids = ids.iter().flat_map(|id| kinds.get(id).cloned().unwrap_or(vec![id.clone()])).collect();
            }
            Ok(limit)
        };
        let mut builder = Builder { tables: self, changes: &plan.changes, sources };
        let unit = |member: &Member| {
            let unit = items::unit(&member.record, catalogue)?;
            Ok(crate::model::items::Unit { lwa_db: unit.lwa_db - decibels(member.parts as f64), ..unit })
        };
        let limits: Items<Limit> = builder.items(Role::Limit, limit)?;
        let is_named_by_a_limit = |period: &str| limits.iter().any(|limit| limit.period.as_deref() == Some(period));
        let (period, hours) = plan.period.as_ref().and_then(|text| period::of_stage(text, is_named_by_a_limit)).unzip();
        Ok(Stage {
            id: plan.id.clone(),
            is_as_written: plan.is_as_written,
            label: plan.label.clone(),
            dates: plan.dates,
            period,
            hours: hours.flatten(),
            tunnels: builder.items(Role::Tunnel, |member| items::tunnel(&member.record))?,
            blasts: builder.items(Role::Blast, |member| items::blast(&member.record))?,
            units: builder.items(Role::Unit, unit)?,
            traffic: builder.items(Role::Traffic, |member| items::traffic(&member.record))?,
            charges: builder.items(Role::Charge, |member| items::charge(&member.record))?,
            pads: builder.items(Role::Pad, |member| structures::pad(&member.record))?,
            zones: builder.items(Role::Ground, |member| structures::zone(&member.record))?,
            barriers: builder.items(Role::Barrier, |member| structures::barrier(&member.record))?,
            buildings: builder.items(Role::Building, |member| structures::building(&member.record))?,
            enclosures: builder.items(Role::Enclosure, |member| structures::enclosure(&member.record))?,
            openings: builder.items(Role::Opening, |member| structures::opening(&member.record))?,
            receivers: builder.items(Role::Receiver, |member| items::receiver(&member.record))?,
            boundaries: builder.items(Role::Boundary, |member| items::boundary(&member.record))?,
            facades: builder.items(Role::Facade, |member| items::facade(&member.record))?,
            sections: builder.items(Role::Section, |member| items::section(&member.record))?,
            limits,
        })
    }

    /// The ids of the tables of each kind of source, by the kind's name, such as `traffic`, unless that is an id itself.
    fn by_kind_of_source(&self) -> HashMap<Id, Vec<Id>> {
        let mut kinds = HashMap::<Id, Vec<Id>>::new();
        for Written { role, id, .. } in self.tables.iter().filter(|table| Role::SOURCES.contains(&table.role)) {
            if !self.has(role.word(), &Role::SOURCES) {
                kinds.entry(role.word().into()).or_default().push(id.clone());
            }
        }
        kinds
    }

    /// Where an item gives a key, as the scenario is written.
    pub fn place_of<T>(&self, id: &str, key: Key<T>) -> Option<&Place> {
        let members = &self.tables[*self.owners.get(id)?].members;
        Some(&members.iter().find(|member| *member.id == *id)?.record.written(key)?.place)
    }
}

/// The tables of `[[name]]`.
pub fn list_of_tables<'a>(name: &str, list: &'a Value) -> Result<&'a [Value]> {
    match &list.data {
        Data::List(tables) if tables.iter().all(|table| matches!(table.data, Data::Table(_))) => Ok(tables),
        _ => Err(list.place.refuse(say!("list-of-tables", name))),
    }
}

fn members_of(id: &Id, role: Role, record: &Record, sources: &mut Sources) -> Result<Vec<Member>> {
    if record.has(item::FILE) {
        return members(id, role, record, sources.crs, sources.files);
    }
    Ok(vec![Member { id: id.clone(), number: id.clone(), record: record.clone(), parts: 1 }])
}

struct Builder<'a, 'b> {
    tables: &'a mut Tables,
    changes: &'a [Change],
    sources: &'a mut Sources<'b>,
}

impl Builder<'_, '_> {
    /// The enabled items of one kind, with the stage's changes.
    fn items<T: Debug + Send + Sync + 'static>(
        &mut self,
        role: Role,
        build: impl Fn(&Member) -> Result<T>,
    ) -> Result<Items<T>> {
        let Tables { tables, owners, .. } = self.tables;
        let mut all = Vec::new();
        for (number, table) in tables.iter_mut().enumerate().filter(|(_, table)| table.role == role) {
            let changes: Vec<Change> =
                self.changes.iter().filter(|change| owners[&change.item] == number).cloned().collect();
            let known = table
                .built
                .iter()
                .find(|(known, _)| *known == changes)
                .and_then(|(_, built)| built.clone().downcast().ok());
            all.push(match known {
                Some(built) => built,
                None => {
                    let built = Table::new(table.build(&changes, self.sources, &build)?);
                    table.built.push((changes, built.clone()));
                    built
                }
            });
        }
        Ok(Items(all))
    }
}

impl Written {
    fn build<T>(
        &self,
        changes: &[Change],
        sources: &mut Sources,
        build: impl Fn(&Member) -> Result<T>,
    ) -> Result<Vec<Item<T>>> {
        let settings = |id: &Id, undoes: bool| -> Vec<Setting> {
            changes.iter().filter(|c| c.item == *id && c.undoes == undoes).map(|c| c.setting.clone()).collect()
        };
        // The settings for the whole table: first the stage's, then those that take measures away.
        let mut for_all = [false, true].map(|undoes| settings(&self.id, undoes));
        let mut record = self.record.clone();
        for settings in &for_all {
            record.apply(settings)?;
        }
        let is_about_the_file = |setting: &Setting| vocabulary::is_about_the_file(setting.key);
        let must_reread = for_all.iter().flatten().any(is_about_the_file) || !record.has(item::FILE);
        let mut reread = if must_reread { Some(members_of(&self.id, self.role, &record, sources)?) } else { None };
        if let Some(members) = &mut reread
            && self.is_prefixed
            && record.has(item::FILE)
        {
            prefix(&self.id, members);
        }
        for settings in &mut for_all {
            settings.retain(|setting| !is_about_the_file(setting));
        }
        let mut items = Vec::new();
        for member in reread.as_ref().unwrap_or(&self.members) {
            let mut member = member.clone();
            for (for_all, undoes) in for_all.iter().zip([false, true]) {
                member.record.apply(for_all)?;
                member.record.apply(&settings(&member.id, undoes))?;
            }
            // What is disabled may be incomplete until a stage enables it.
            if member.record.needed(item::ENABLED)? {
                items.push(Item {
                    value: build(&member)?,
                    id: member.id,
                    table: self.id.clone(),
                    place: member.record.place,
                });
            }
        }
        Ok(items)
    }
}
