//! The fields of the records, and what follows from how records hold each other.

use rustc_hash::FxHashMap;
use simlens_base::Diagnostic;

use super::{Field, ItemId, NameMap, Record, Scope};
use crate::codes;
use crate::finding::Finding;
use crate::graph::Graph;
use crate::syntax::ast::{Header, Name, TypeRef};
use crate::types::{Bound, Ty};

impl Scope {
    pub(super) fn add_records(&mut self) {
        let mut records = Vec::new();
        for id in self.ids() {
            if let Header::Record { fields, .. } = &*self[id].header.clone() {
                let fields = self.read_fields(id, fields);
                self.records.insert(
                    id,
                    Record {
                        fields,
                        holds_function: false,
                        is_key: true,
                    },
                );
                records.push(id);
            }
        }
        self.refuse_endless_records(&records);
        self.find_functions(&records);
        self.find_keys(&records);
    }

    fn read_fields(&mut self, id: ItemId, written: &[(Name, TypeRef)]) -> NameMap<Field> {
        let mut fields = NameMap::<Field>::default();
        for (name, written) in written {
            let (mut ty, mut reading) = self.read_type(written, self[id].place, Vec::new());
            if let Some(variable) = reading.variables.first() {
                let error = Diagnostic::new(
                    &codes::UNKNOWN_NAME,
                    written.range,
                    format!("unknown type `'{variable}`"),
                );
                reading
                    .errors
                    .push(error.with_help("a field has one type; only functions are polymorphic"));
                ty = Ty::Unknown;
            }
            self.findings
                .extend(reading.errors.into_iter().map(|error| (id, error.into())));
            if let Some(first) = fields.get(&name.text) {
                self.findings
                    .push((id, Finding::duplicate(name, id, first.name.range)));
                continue;
            }
            fields.insert(
                name.text.clone(),
                Field {
                    name: name.clone(),
                    ty,
                },
            );
            self.fields.entry(name.text.clone()).or_default().push(id);
        }
        fields
    }

    /// The groups of records that hold each other, each after those that it holds.
    fn cycles(&self, records: &[ItemId], held: impl Fn(&Ty) -> &Ty) -> Vec<Vec<ItemId>> {
        let positions: FxHashMap<_, _> = records.iter().copied().zip(0..).collect();
        let mut graph = Graph::default();
        for id in records {
            graph.add_node(self.records[id].fields.values().filter_map(|field| {
                match held(&field.ty) {
                    Ty::Named(held) => positions.get(held).copied(),
                    _ => None,
                }
            }));
        }
        let mut cycles = Vec::new();
        graph.for_each_component(0..records.len() as u32, |component| {
            cycles.push(
                component
                    .iter()
                    .map(|position| records[*position as usize])
                    .collect(),
            );
        });
        cycles
    }

    /// A record is a value, so one that holds itself would have no end.
    fn refuse_endless_records(&mut self, records: &[ItemId]) {
        for mut cycle in self.cycles(records, |ty| ty) {
            cycle.sort_unstable();
            let id = cycle[0];
            let in_cycle = |held| cycle.binary_search(&held).is_ok();
            let leads_back = |field: &&Field| matches!(field.ty, Ty::Named(held) if in_cycle(held));
            if let Some(field) = self.records[&id].fields.values().find(leads_back) {
                let message = format!(
                    "`{}` contains itself, through its field `{}`",
                    self.name(id),
                    field.name.text
                );
                let error = Diagnostic::new(&codes::ENDLESS_TYPE, field.name.range, message);
                self.findings.push((
                    id,
                    error
                        .with_help("make the field a list, which can be empty")
                        .into(),
                ));
            }
        }
    }

    fn find_keys(&mut self, records: &[ItemId]) {
        for id in self.cycles(records, |ty| ty).into_iter().flatten() {
            let is_key = self.records[&id]
                .fields
                .values()
                .all(|field| self.is_key(&field.ty));
            self.records
                .entry(id)
                .and_modify(|record| record.is_key = is_key);
        }
    }

    /// Whether values of a type can be the keys of a dictionary. A type variable may turn out so.
    pub(super) fn is_key(&self, ty: &Ty) -> bool {
        match ty {
            Ty::Basic(basic) => Bound::KEY.allows_basic(*basic),
            Ty::Named(id) => self.record(*id).is_none_or(|record| record.is_key),
            Ty::Sequence(_) | Ty::Function(_) => false,
            Ty::Unknown | Ty::Variable(_) => true,
        }
    }

    fn find_functions(&mut self, records: &[ItemId]) {
        for cycle in self.cycles(records, Ty::innermost) {
            let holds_function = |field: &Field| match field.ty.innermost() {
                Ty::Function(_) => true,
                Ty::Named(held) => self.record(*held).is_some_and(|held| held.holds_function),
                _ => false,
            };
            let any = cycle
                .iter()
                .any(|id| self.records[id].fields.values().any(holds_function));
            for id in cycle {
                self.records
                    .entry(id)
                    .and_modify(|record| record.holds_function = any);
            }
        }
    }
}
