//! Lowers what a model consists of: its types, its variables and its classes.

use simlens_sem_engine::ir::{self, FunctionId};

use super::{Compiler, Numbering};
use crate::check::OUTLINES;
use crate::scope::{ItemId, Owner};
use crate::syntax::ast::{ExprId, Name, OwnerKind, Time, Transition};

impl Compiler<'_> {
    /// All but the functions, the sources, the world and the queries.
    pub(super) fn model(&mut self) -> ir::Model {
        let (scope, numbering) = (&self.analysis.scope, self.numbering);
        let name = |id: &ItemId| scope.name(*id).to_owned();
        let enumeration = |id: &ItemId| ir::Enumeration {
            name: name(id),
            symbols: scope
                .symbols(*id)
                .iter()
                .map(|symbol| symbol.text.to_string())
                .collect(),
        };
        let record = |id: &ItemId| {
            let fields = scope
                .record(*id)
                .into_iter()
                .flat_map(|record| &record.fields);
            ir::Record {
                name: name(id),
                fields: fields
                    .map(|(name, field)| (name.to_string(), numbering.lower_type(&field.ty)))
                    .collect(),
            }
        };
        let is_library =
            |ids: &Vec<ItemId>| ids.first().is_some_and(|id| scope[*id].place.in_library);
        ir::Model {
            library_sources: (0..)
                .zip(scope.files.values())
                .filter(|(_, ids)| is_library(ids))
                .map(|(file, _)| file)
                .collect(),
            enumerations: numbering.enumerations.iter().map(enumeration).collect(),
            records: numbering.records.iter().map(record).collect(),
            globals: numbering
                .globals
                .iter()
                .map(|id| self.variable(*id))
                .collect(),
            members: numbering
                .members
                .iter()
                .map(|id| self.variable(*id))
                .collect(),
            owners: numbering.owners.iter().map(name).collect(),
            classes: numbering
                .classes
                .iter()
                .filter_map(|id| self.class(*id))
                .collect(),
            activity_names: scope
                .activities
                .keys()
                .map(|name| name.to_string())
                .collect(),
            ..ir::Model::default()
        }
    }

    fn variable(&mut self, id: ItemId) -> ir::Variable {
        let scope = &self.analysis.scope;
        let value = self
            .analysis
            .item(id)
            .code
            .value
            .expect("a correct definition has a value");
        let initialiser = self.routine(
            self.source(id),
            scope.name(id),
            scope[id].place.owner,
            value,
        );
        ir::Variable {
            name: scope.name(id).into(),
            ty: initialiser[initialiser.body].ty.clone(),
            mutable: scope
                .definition(id)
                .is_some_and(|definition| definition.mutable),
            site: self.name_site(id),
            initialiser: self.add(initialiser),
        }
    }

    /// A part of an item, as a function of its own.
    pub(super) fn part(&mut self, id: ItemId, name: &str, code: ExprId) -> FunctionId {
        let function = self.routine(
            self.source(id),
            name,
            self.analysis.scope[id].place.owner,
            code,
        );
        self.add(function)
    }

    fn class(&mut self, id: ItemId) -> Option<ir::Class> {
        let (scope, numbering) = (&self.analysis.scope, self.numbering);
        let owner = scope.owner(id);
        let OwnerKind::Class(kind) = owner.kind else {
            return None;
        };
        let mut owners = scope.initialisation_order(id);
        let variables = owners.iter().flat_map(|owner| &scope.owner(*owner).items);
        let members = variables
            .filter_map(|variable| numbering.member(*variable))
            .collect();
        owners.rotate_right(1);
        Some(ir::Class {
            name: scope.name(id).into(),
            kind,
            site: self.name_site(id),
            has_tuple_space: scope
                .library
                .owners
                .get("ts_server")
                .is_some_and(|server| owners.contains(server)),
            owners: owners.iter().map(|owner| numbering.owner(*owner)).collect(),
            members,
            shape: self.shape(id),
            activities: owner
                .activities
                .values()
                .map(|activity| self.activity(*activity))
                .collect(),
            transitions: owner
                .items
                .iter()
                .flat_map(|item| self.transitions(*item, owner))
                .collect(),
        })
    }

    fn shape(&mut self, class: ItemId) -> ir::Shape {
        let item = self.analysis.item(class);
        let mut shape = ir::Shape::default();
        for (name, value) in &item.code.attributes {
            let attribute = match &*name.text {
                "color" => &mut shape.color,
                "fill" => &mut shape.fill,
                "size" => &mut shape.size,
                "center" => &mut shape.center,
                _ => {
                    let outline = OUTLINES
                        .iter()
                        .find(|(name, _)| *name == item.text_of(*value));
                    shape.outline = outline.map(|(_, outline)| *outline).unwrap_or_default();
                    continue;
                }
            };
            *attribute = Some(self.part(class, &name.text, *value));
        }
        shape
    }

    fn activity(&mut self, id: ItemId) -> ir::Activity {
        let analysis = self.analysis;
        let site = self.name_site(id);
        let mut blocks = |wanted| {
            let actions = analysis
                .item(id)
                .code
                .actions
                .iter()
                .filter(|(time, _)| *time == wanted);
            actions
                .map(|(_, block)| self.part(id, analysis.scope.name(id), *block))
                .collect()
        };
        ir::Activity {
            name: Numbering::activity(&analysis.scope, id),
            site,
            before: blocks(Time::Before),
            main: blocks(Time::Main),
            after: blocks(Time::After),
        }
    }

    fn transitions(&mut self, id: ItemId, class: &Owner) -> Vec<ir::Transition> {
        let code = &self.analysis.item(id).code;
        let endpoint = |name: &Name, special: &str| {
            class
                .activities
                .get_index_of(&name.text)
                .filter(|_| *name.text != *special)
        };
        let lower = |transition: &Transition| ir::Transition {
            from: endpoint(&transition.from, "entry"),
            to: endpoint(&transition.to, "exit"),
            condition: transition.condition.map(|condition| ir::Condition {
                function: {
                    let (from, to) = (&transition.from.text, &transition.to.text);
                    let function =
                        self.condition(id, &format!("transition({from}, {to})"), condition);
                    self.add(function)
                },
                site: self.site(id, code[condition].range),
            }),
            site: self.site(id, transition.range),
        };
        code.transitions.iter().map(lower).collect()
    }
}
