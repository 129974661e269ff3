//! Infers the types of a group of items, and finds the mistakes in their code.

mod assignment;
mod branch;
mod call;
mod container;
mod copying;
mod definition;
mod dropped;
mod expression;
mod field;
mod foreign;
mod label;
mod mismatch;
mod name;
mod number;
mod path;
mod shape;
mod study;
mod traps;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use simlens_base::{Code as DiagnosticCode, TextRange};
use simlens_sem_engine::primitives::Primitive;
use smallvec::SmallVec;

use crate::codes;
use crate::finding::Finding;
use crate::scope::{ItemId, Place, Qualifiers, Scope, Target};
use crate::syntax::ast::{Argument, Code, ExprId, Header, Item};
use crate::types::{Scheme, Table, TyId};
pub use dropped::unused_comparison;
pub use number::DoubleStart;
pub use shape::{ATTRIBUTES, OUTLINES};

/// How often a group is checked again, each time knowing of more `void` functions.
const MAX_ATTEMPTS: usize = 16;

#[derive(Debug)]
pub struct Inference {
    pub table: Table,
    pub items: SmallVec<[Typed; 1]>,
}

/// What was found out about one item. Its types are in the group's table.
#[derive(Debug)]
pub struct Typed {
    /// Of a definition.
    pub ty: TyId,
    pub scheme: Option<Arc<Scheme>>,
    exprs: Vec<TyId>,
    pub locals: Vec<TyId>,
    /// For each name, path and field access.
    targets: Vec<Option<Target>>,
    pub qualifiers: Qualifiers,
    pub findings: Vec<Finding>,
    /// The calls by a path and those of the library's functions. Whether one deserves a warning
    /// depends on the code of other items.
    pub foreign_calls: Vec<ExprId>,
    /// Whether it has both a transition and a `Chance`, without which its class is not searched for
    /// chances that compete.
    pub has_chance: bool,
    /// The mentions of functions whose result, which may be a comparison's, is dropped there.
    pub dropped: Vec<ExprId>,
}

impl Typed {
    fn new(code: &Code, qualifiers: Qualifiers) -> Self {
        Self {
            ty: TyId::UNKNOWN,
            scheme: None,
            exprs: vec![TyId::UNKNOWN; code.exprs.len()],
            locals: vec![TyId::UNKNOWN; code.locals.len()],
            targets: vec![None; code.exprs.len()],
            qualifiers,
            findings: Vec::new(),
            foreign_calls: Vec::new(),
            has_chance: false,
            dropped: Vec::new(),
        }
    }

    pub fn type_of(&self, id: ExprId) -> TyId {
        self.exprs[id.0 as usize]
    }

    pub fn target(&self, id: ExprId) -> Option<Target> {
        self.targets[id.0 as usize]
    }

    pub fn primitive(&self, id: ExprId) -> Option<&'static Primitive> {
        match self.target(id)? {
            Target::Primitive(primitive) => Some(primitive),
            _ => None,
        }
    }

    /// The arguments, if the expression is a call of the primitive `name`.
    pub fn call_of<'a>(&self, code: &'a Code, id: ExprId, name: &str) -> Option<&'a [Argument]> {
        let (callee, arguments) = code.call(id)?;
        (self.primitive(callee)?.name == name).then_some(arguments)
    }
}

/// An item to check. A query has no id.
pub type Member<'a> = (Option<ItemId>, Place, &'a Item);

/// `known` has the types of the definitions that the group names, sorted. `required` is the type
/// that a query must have.
pub fn check(
    scope: &Scope,
    members: &[Member<'_>],
    known: &[(ItemId, Arc<Scheme>)],
    required: Option<&Scheme>,
) -> Inference {
    let attempt =
        |void_functions| Checker::new(scope, members, known, void_functions).run(required);
    let (first, mut void_functions) = attempt(FxHashSet::default());
    if void_functions.is_empty() {
        return first;
    }
    // A branch that calls a `void` function makes its `if` void. If that function is checked only
    // later, it has been held to the other branch's type by then, so check again knowing better.
    for _ in 0..MAX_ATTEMPTS {
        let (inference, found) = attempt(void_functions.clone());
        if found.len() > void_functions.len() {
            void_functions = found;
        } else if inference.error_count() < first.error_count() {
            return inference;
        } else {
            break;
        }
    }
    first
}

impl Inference {
    fn error_count(&self) -> usize {
        let findings = self.items.iter().flat_map(|typed| &typed.findings);
        findings.filter(|found| found.diagnostic.is_error()).count()
    }
}

/// What the context asks of an expression.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Want {
    Any,
    /// Its value is not used.
    Nothing,
    Type(TyId),
}

#[derive(Clone, Copy, Default)]
struct Doubts {
    /// The item names a definition whose type is a guess.
    borrowed: bool,
    /// A part of its own type had to be guessed.
    own: bool,
}

struct Checker<'a> {
    scope: &'a Scope,
    members: &'a [Member<'a>],
    known: &'a [(ItemId, Arc<Scheme>)],
    table: Table,
    results: SmallVec<[Typed; 1]>,
    doubts: Vec<Doubts>,
    /// The types of the group's own definitions, which are not yet polymorphic.
    in_group: FxHashMap<ItemId, TyId>,
    /// The position of the member that is being checked.
    current: usize,
    /// The `'a` and the like that annotations have named.
    type_variables: Vec<(Arc<str>, TyId)>,
    open_fields: Vec<field::OpenField>,
    undecided: Vec<definition::Undecided<'a>>,
    /// The members whose body has turned out `void`, against what their callers had assumed.
    void_functions: FxHashSet<usize>,
    /// By member and expression.
    number_clashes: FxHashMap<(usize, ExprId), number::NumberClash>,
}

impl<'a> Checker<'a> {
    fn new(
        scope: &'a Scope,
        members: &'a [Member<'a>],
        known: &'a [(ItemId, Arc<Scheme>)],
        void_functions: FxHashSet<usize>,
    ) -> Self {
        Self {
            scope,
            members,
            known,
            table: Table::new(),
            results: members
                .iter()
                .map(|(_, place, item)| {
                    Typed::new(&item.code, scope.qualifiers(&item.code, *place))
                })
                .collect(),
            doubts: vec![Doubts::default(); members.len()],
            in_group: FxHashMap::default(),
            current: 0,
            type_variables: Vec::new(),
            open_fields: Vec::new(),
            undecided: Vec::new(),
            void_functions,
            number_clashes: FxHashMap::default(),
        }
    }

    /// Also gives the `void_functions`.
    fn run(mut self, required: Option<&Scheme>) -> (Inference, FxHashSet<usize>) {
        self.table.level += 1;
        self.for_each_member(|checker| checker.announce(required));
        self.for_each_member(Self::check_item);
        self.table.level -= 1;
        self.close_fields(0);
        self.for_each_member(Self::settle_item);
        self.report_undecided();
        self.table.finish();
        self.for_each_member(Self::finish_item);
        let inference = Inference {
            table: self.table,
            items: self.results,
        };
        (inference, self.void_functions)
    }

    fn for_each_member(&mut self, mut visit: impl FnMut(&mut Self)) {
        for current in 0..self.members.len() {
            self.current = current;
            self.type_variables.clear();
            visit(self);
        }
    }

    fn check_item(&mut self) {
        let code = self.code();
        match &*self.item().header {
            Header::Definition(definition) => self.check_definition(definition),
            Header::Declaration { name, ty } => self.check_declaration(name, ty),
            Header::Observation(_) | Header::Test(_) => self.check_result(),
            _ => self.check_shape(&code.attributes),
        }
        for (_, block) in &code.actions {
            self.expr(*block, Want::Nothing);
        }
        for condition in code
            .transitions
            .iter()
            .filter_map(|transition| transition.condition)
        {
            self.expect(condition, TyId::BOOLEAN);
        }
    }

    fn finish_item(&mut self) {
        self.check_integers();
        self.warn_of_unused_locals();
        self.finish_study_item();
        self.check_rates();
        self.look_for_traps();
        self.look_for_copied_lists();
        let (item, doubts) = (self.item(), self.doubts[self.current]);
        let typed = &mut self.results[self.current];
        if item.header.definition().is_some() {
            let doubtful = doubts.own || item.broken;
            let scheme = if item.code.value.is_some() {
                self.table.export(typed.ty)
            } else {
                self.table.export(TyId::UNKNOWN)
            };
            typed.scheme = Some(Arc::new(Scheme { doubtful, ..scheme }));
        }
        if item.broken {
            typed.findings.clear();
        } else if doubts.borrowed {
            typed
                .findings
                .retain(|finding| !rests_on_types(finding.diagnostic.code));
        }
    }

    fn item(&self) -> &'a Item {
        self.members[self.current].2
    }

    fn code(&self) -> &'a Code {
        &self.item().code
    }

    fn place(&self) -> Place {
        self.members[self.current].1
    }

    fn range(&self, id: ExprId) -> TextRange {
        self.code()[id].range
    }

    fn typed(&mut self) -> &mut Typed {
        &mut self.results[self.current]
    }

    fn target(&self, id: ExprId) -> Option<Target> {
        self.results[self.current].target(id)
    }

    fn set_target(&mut self, id: ExprId, target: Target) {
        self.typed().targets[id.0 as usize] = Some(target);
    }

    fn report(&mut self, finding: impl Into<Finding>) {
        self.typed().findings.push(finding.into());
    }

    /// The text of an expression, short enough for a message.
    fn quote(&self, id: ExprId) -> String {
        crate::excerpt(self.item().text_of(id))
    }

    fn show(&self, ty: TyId) -> String {
        self.table.export(ty).show(self.scope)
    }
}

fn rests_on_types(code: &DiagnosticCode) -> bool {
    [
        &codes::TYPE_MISMATCH,
        &codes::ARGUMENT_COUNT,
        &codes::TYPE_NEEDED,
    ]
    .contains(&code)
}
