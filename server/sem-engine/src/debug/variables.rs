//! The tree of scopes, objects and values.

use simlens_sim::debug::{Handle, Variable};

use super::{Inspector, keys};
use crate::ir::{self, ClassId, ClassKind, Type};
use crate::run::shown_members;
use crate::runtime::word::NULL;
use crate::runtime::{Object, State, Word, show};

const LONGEST_VALUE: usize = 200;

/// Something with children.
#[derive(Clone)]
pub(super) enum Node {
    /// Those of a shown frame.
    Locals(usize),
    Globals,
    Classes,
    Class(ClassId),
    Value(Shown),
}

#[derive(Clone)]
pub(super) struct Shown {
    pub ty: Type,
    pub word: Word,
    /// The copy of the state that it lives in, if it is not in the run's own.
    pub copy: Option<usize>,
    pub key: Option<String>,
}

/// A child that has no handle yet.
enum Child {
    Value(String, Shown),
    Class(ClassId),
    Plain(Variable),
}

impl Inspector<'_> {
    pub(super) fn scopes_of(&mut self, frame: usize) -> Vec<Variable> {
        let (current, world) = (self.state.current.0, self.state.world.0);
        let mut scopes = vec![self.parent(Variable::new("Locals", ""), Node::Locals(frame))];
        if current != NULL && current != world {
            scopes.push(self.variable("Agent", Shown::plain(&Type::Object, current)));
        }
        if world != NULL {
            scopes.push(self.variable("World", Shown::plain(&Type::Object, world)));
        }
        scopes.push(self.parent(Variable::new("Globals", ""), Node::Globals));
        scopes.push(self.parent(Variable::new("Objects", ""), Node::Classes));
        scopes
    }

    pub(super) fn variable(&mut self, name: &str, shown: Shown) -> Variable {
        let state = self.state_of(&shown);
        let mut variable = Variable::new(
            name,
            show::brief(state, &shown.ty, shown.word, LONGEST_VALUE),
        );
        variable.type_name = Some(shown.ty.name(&state.schema.model));
        variable.watch_key.clone_from(&shown.key);
        let node = Node::Value(shown);
        if self.size(&node).0 == 0 {
            variable
        } else {
            self.parent(variable, node)
        }
    }

    pub(super) fn page(&mut self, node: &Node, start: usize, count: usize) -> Vec<Variable> {
        let children: Vec<_> = self.children_from(node, start).take(count).collect();
        let variable = |child| match child {
            Child::Value(name, shown) => self.variable(&name, shown),
            Child::Plain(variable) => variable,
            Child::Class(class) => {
                let living = self.state.objects.tables[class.index()].living;
                let variable = Variable::new(
                    self.state.schema.class_name(class),
                    format!("{living} alive"),
                );
                self.parent(variable, Node::Class(class))
            }
        };
        children.into_iter().map(variable).collect()
    }

    fn parent(&mut self, variable: Variable, node: Node) -> Variable {
        let (count, is_indexed) = self.size(&node);
        self.nodes.push(node);
        variable.with_children(self.nodes.len() as Handle - 1, count, is_indexed)
    }

    /// The number of children, and whether they are many of one kind.
    fn size(&self, node: &Node) -> (usize, bool) {
        match node {
            Node::Class(class) => (self.state.objects.tables[class.index()].living, true),
            Node::Value(shown) if let Some(count) = self.item_count(shown) => (count, true),
            _ => (self.children_from(node, 0).count(), false),
        }
    }

    /// The number of items or links, if the value is a container or a network.
    fn item_count(&self, shown: &Shown) -> Option<usize> {
        let state = self.state_of(shown);
        match shown.ty {
            Type::List(_) | Type::Array(_) => Some(state.heap.list(shown.word).len()),
            Type::Field(_) => Some(state.heap.field_cells(shown.word).len()),
            Type::Dict(_) => Some(state.heap.key_count(shown.word)),
            Type::Network => Some(state.networks.link_count(shown.word)),
            _ => None,
        }
    }

    fn state_of(&self, shown: &Shown) -> &State {
        shown.copy.map_or(self.state, |copy| &self.copies[copy])
    }

    fn children_from<'a>(
        &'a self,
        node: &'a Node,
        start: usize,
    ) -> Box<dyn Iterator<Item = Child> + 'a> {
        let (state, model) = (&*self.state, &self.compiled.model);
        match node {
            Node::Locals(frame) => Box::new(self.local_children(*frame).into_iter().skip(start)),
            Node::Globals => Box::new(model.globals.iter().enumerate().skip(start).map(
                |(id, global)| declared(global, state.global(id), None, Some(keys::global(id))),
            )),
            Node::Classes => {
                let classes = (0..).map(ClassId).zip(&model.classes);
                let classes = classes.filter(|(_, class)| class.kind != ClassKind::World);
                Box::new(classes.skip(start).map(|(id, _)| Child::Class(id)))
            }
            Node::Class(class) => {
                Box::new(state.objects.living(*class).skip(start).map(|object| {
                    Child::Value(state.name_of(object), Shown::plain(&Type::Object, object.0))
                }))
            }
            Node::Value(
                shown @ Shown {
                    ty: Type::Object | Type::SpatialInfo,
                    ..
                },
            ) => Box::new(self.object_children(shown).into_iter().skip(start)),
            Node::Value(shown) if let Type::Dict(parts) = &shown.ty => {
                let state = self.state_of(shown);
                Box::new(
                    state
                        .heap
                        .entries(shown.word, 0)
                        .skip(start)
                        .map(move |entry| {
                            let key = show::brief(state, &parts[0], entry.key, LONGEST_VALUE);
                            let value = Shown {
                                copy: shown.copy,
                                ..Shown::plain(&parts[1], entry.value)
                            };
                            Child::Value(format!("[{key}]"), value)
                        }),
                )
            }
            Node::Value(shown) if shown.ty == Type::Network => {
                let state = self.state_of(shown);
                let arrow = if state.networks.is_directed(shown.word) {
                    "->"
                } else {
                    "--"
                };
                Box::new(
                    state
                        .ordered_links(shown.word)
                        .into_iter()
                        .skip(start)
                        .map(move |link| {
                            let (from, to) = (state.name_of(link.from), state.name_of(link.to));
                            let weight = Shown::plain(&Type::Double, link.weight.to_bits());
                            Child::Value(format!("{from} {arrow} {to}"), weight)
                        }),
                )
            }
            Node::Value(shown) => Box::new((start..).map_while(|number| self.part(shown, number))),
        }
    }

    /// With the object whose function this is, if that is not the current one.
    fn local_children(&self, frame: usize) -> Vec<Child> {
        let Some(frame) = self.shown_frames().nth(frame) else {
            return Vec::new();
        };
        let this = frame.routine(&self.compiled.code).this;
        let this = this.map(|(_, register)| self.interpreter.read(frame, register));
        let this = this.filter(|&this| this != self.state.current.0);
        let this =
            this.map(|this| Child::Value("(object)".into(), Shown::plain(&Type::Object, this)));
        let locals = self.locals(frame).into_iter();
        let locals = locals
            .map(|(local, word)| Child::Value(local.name.clone(), Shown::plain(&local.ty, word)));
        locals.chain(this).collect()
    }

    fn object_children(&self, shown: &Shown) -> Vec<Child> {
        let (state, object) = (self.state_of(shown), Object(shown.word));
        if !state.objects.is_usable(object) {
            return Vec::new();
        }
        let key = |root| {
            shown
                .copy
                .is_none()
                .then(|| keys::of_object(root, state, object))
        };
        let (model, class) = (&self.compiled.model, object.class());
        let members = shown_members(model, class)
            .into_iter()
            .map(|(member, variable)| {
                let key = key("member").map(|key| keys::part(&key, member.index()));
                declared(variable, state.member(object, member), shown.copy, key)
            });
        let activity = Shown {
            key: key("activity"),
            ..Shown::plain(&Type::Activity, state.activity_of(object))
        };
        let has_activities = !model.classes[class.index()].activities.is_empty();
        let activity = has_activities.then(|| Child::Value("(activity)".into(), activity));
        let position = Variable::new("(position)", keys::position_text(state, object));
        let position = Child::Plain(Variable {
            watch_key: key("position"),
            ..position
        });
        let heading = state.objects.heading(object).map(|heading| {
            Child::Value(
                "(heading)".into(),
                Shown::plain(&Type::Double, heading.to_bits()),
            )
        });
        let pending = shown_members(model, class)
            .into_iter()
            .filter_map(|(member, variable)| {
                let next = Shown {
                    copy: shown.copy,
                    ..Shown::plain(&variable.ty, state.pending_value(object, member)?)
                };
                Some(Child::Value(
                    format!("({} after this round)", variable.name),
                    next,
                ))
            });
        members
            .chain(pending)
            .chain(activity)
            .chain([position])
            .chain(heading)
            .collect()
    }

    fn part(&self, whole: &Shown, number: usize) -> Option<Child> {
        let (ty, word) = self.state_of(whole).part(&whole.ty, whole.word, number)?;
        let name = match whole.ty {
            Type::Record(record) => self.compiled.model.records[record.index()].fields[number]
                .0
                .clone(),
            Type::Position => ["x", "y"][number].into(),
            Type::Field(_) => {
                let [width, _] = self.state_of(whole).heap.field_extent(whole.word);
                format!("[{}, {}]", number % width, number / width)
            }
            _ => format!("[{number}]"),
        };
        let key = whole.key.as_ref().map(|key| keys::part(key, number));
        Some(Child::Value(
            name,
            Shown {
                ty: ty.clone(),
                word,
                copy: whole.copy,
                key,
            },
        ))
    }
}

impl Shown {
    fn plain(ty: &Type, word: Word) -> Self {
        Self {
            ty: ty.clone(),
            word,
            copy: None,
            key: None,
        }
    }
}

fn declared(
    variable: &ir::Variable,
    value: Option<Word>,
    copy: Option<usize>,
    key: Option<String>,
) -> Child {
    match value {
        Some(word) => Child::Value(
            variable.name.clone(),
            Shown {
                ty: variable.ty.clone(),
                word,
                copy,
                key,
            },
        ),
        None => Child::Plain(Variable {
            watch_key: key,
            ..Variable::new(&variable.name, "not initialised")
        }),
    }
}
