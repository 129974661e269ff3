//! Checks that a model in the intermediate form is well typed, before either engine takes it.
//!
//! Machine code follows references without looking at their tags, so one ill-typed expression could
//! make it read or write any memory. The checker should never produce such a form, but the checker
//! is large, and [`crate::ir`] is public. This small pass is all that the back end has to trust.
//!
//! It establishes that every id is in range, that each function is a tree, that every operation has
//! operands of its types, that a local is used only where it has a value, and that an object is
//! asked only for the variables and functions that its class has.

mod expressions;
mod primitives;

use rustc_hash::{FxHashMap, FxHashSet};
use simlens_sim::{Fault, Site};

use crate::ir::{
    Class, ClassId, ClassKind, Function, FunctionId, Model, OwnerId, Test, Type, Variable,
};
use crate::watch::Watch;

/// The error names the rule that is broken.
type Verdict<T = ()> = Result<T, Box<Violation>>;

struct Violation {
    rule: &'static str,
    site: Option<Site>,
}

struct Verifier<'a> {
    model: &'a Model,
    /// The model's functions, and then those of a watch.
    functions: Vec<&'a Function>,
    /// For each owner, the classes that have it, in ascending order.
    classes_by_owner: Vec<Vec<usize>>,
    /// The same for each member.
    classes_by_member: Vec<Vec<usize>>,
    /// The answers of [`Self::implies`] so far.
    implications: FxHashMap<(OwnerId, Possession), bool>,
}

/// Something that a class may have.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Possession {
    Owner(usize),
    Member(usize),
}

pub(crate) fn verify(model: &Model) -> Result<(), Fault> {
    let verdict = Verifier::new(model, []).and_then(|mut verifier| {
        (model.functions.iter()).try_for_each(|function| verifier.function(function))?;
        verifier.definitions()
    });
    verdict.map_err(|violation| violation.into_fault())
}

/// Verifies the functions that a watch adds to a model that has been verified.
pub(crate) fn verify_watch(model: &Model, watch: &Watch) -> Result<(), Fault> {
    let mut added = watch.helpers.iter().chain([&watch.function]);
    Verifier::new(model, added.clone())
        .and_then(|mut verifier| added.try_for_each(|function| verifier.function(function)))
        .map_err(|violation| violation.into_fault())
}

fn require(holds: bool, rule: &'static str) -> Verdict {
    if holds { Ok(()) } else { violated(rule) }
}

fn violated<T>(rule: &'static str) -> Verdict<T> {
    Err(Box::new(Violation { rule, site: None }))
}

fn gives(is_expected: bool) -> Verdict {
    require(
        is_expected,
        "a function that the engine calls must give the type that it expects",
    )
}

fn is_number(ty: &Type) -> bool {
    matches!(ty, Type::Integer | Type::Double)
}

fn look_up<T>(items: &[T], index: usize) -> Verdict<&T> {
    (items.get(index)).map_or_else(|| violated("an id must be in range"), Ok)
}

/// Gives a violation its place, unless it has a more exact one.
fn at<T>(site: Site, verdict: Verdict<T>) -> Verdict<T> {
    verdict.map_err(|mut violation| {
        violation.site.get_or_insert(site);
        violation
    })
}

impl Violation {
    fn into_fault(self) -> Fault {
        let message = format!("the intermediate form is ill typed: {}", self.rule);
        Fault::new(self.site, message).with_note("this is a bug in simlens, not in the model")
    }
}

impl<'a> Verifier<'a> {
    fn new(model: &'a Model, added: impl IntoIterator<Item = &'a Function>) -> Verdict<Self> {
        let mut classes_by_owner = vec![Vec::new(); model.owners.len()];
        let mut classes_by_member = vec![Vec::new(); model.members.len()];
        for (id, class) in model.classes.iter().enumerate() {
            let enter = |sets: &mut [Vec<usize>], index| {
                let is_new = look_up(sets, index)?.last() != Some(&id);
                sets[index].push(id);
                require(is_new, "a class must list each owner and member once")
            };
            (class.owners.iter())
                .try_for_each(|owner| enter(&mut classes_by_owner, owner.index()))?;
            (class.members.iter())
                .try_for_each(|member| enter(&mut classes_by_member, member.index()))?;
        }
        Ok(Self {
            model,
            functions: model.functions.iter().chain(added).collect(),
            classes_by_owner,
            classes_by_member,
            implications: FxHashMap::default(),
        })
    }

    /// Whether each class that has `owner` also has `wanted`. Both must be in range.
    fn implies(&mut self, owner: OwnerId, wanted: Possession) -> bool {
        *self.implications.entry((owner, wanted)).or_insert_with(|| {
            let having = match wanted {
                Possession::Owner(index) => &self.classes_by_owner[index],
                Possession::Member(index) => &self.classes_by_member[index],
            };
            let classes = &self.classes_by_owner[owner.index()];
            (classes.iter()).all(|class| having.binary_search(class).is_ok())
        })
    }

    /// Checks the functions that the engine itself calls against the use that it makes of them.
    fn definitions(&self) -> Verdict {
        let model = self.model;
        for global in &model.globals {
            self.variable(global, None)?;
        }
        for class in &model.classes {
            at(class.site, self.class(class))?;
        }
        for &query in &model.queries {
            self.entry(query, None)?;
        }
        for member in &model.synchronous {
            let is_scalar = look_up(&model.members, member.index())?.ty.is_scalar();
            require(is_scalar, "a synchronous variable must be a scalar")?;
        }
        self.owners_of_world(model.world)?;
        for observation in &model.observations {
            let ty = self.study_entry(observation.function, model.world)?;
            at(
                observation.site,
                gives(ty.is_scalar() || is_number(ty.element())),
            )?;
        }
        (model.tests.iter()).try_for_each(|test| at(test.site, self.test(test)))
    }

    fn owners_of_world(&self, world: Option<ClassId>) -> Verdict<Option<FxHashSet<OwnerId>>> {
        let Some(world) = world else {
            return Ok(None);
        };
        let class = look_up(&self.model.classes, world.index())?;
        require(
            class.kind == ClassKind::World,
            "the world must be a world class",
        )?;
        Ok(Some(class.owners.iter().copied().collect()))
    }

    /// As [`Self::entry`], for a function of the top level or of the world.
    fn study_entry(&self, id: FunctionId, world: Option<ClassId>) -> Verdict<&'a Type> {
        let has_owner = look_up(&self.functions, id.index())?.owner.is_some();
        self.entry(
            id,
            self.owners_of_world(world)?.as_ref().filter(|_| has_owner),
        )
    }

    fn test(&self, test: &Test) -> Verdict {
        let value = self.study_entry(test.value, test.world)?;
        gives(if test.bounds.is_some() {
            is_number(value)
        } else {
            *value == Type::Boolean
        })?;
        for bound in test.bounds.into_iter().flatten() {
            gives(is_number(self.study_entry(bound, test.world)?))?;
        }
        let mut operands = test.compared.iter();
        operands.try_for_each(|&(_, operand)| self.study_entry(operand, test.world).map(drop))
    }

    fn variable(&self, variable: &Variable, owners: Option<&FxHashSet<OwnerId>>) -> Verdict {
        let found = self.entry(variable.initialiser, owners);
        at(
            variable.site,
            found.and_then(|ty| gives(*ty == variable.ty)),
        )
    }

    fn class(&self, class: &Class) -> Verdict {
        let owners = class.owners.iter().copied().collect();
        let owners = Some(&owners);
        for member in &class.members {
            self.variable(&self.model.members[member.index()], owners)?;
        }
        let (shape, pair) = (&class.shape, Type::list(Type::Double));
        for (attribute, ty) in [
            (shape.color, &Type::Color),
            (shape.fill, &Type::Boolean),
            (shape.size, &pair),
            (shape.center, &pair),
        ] {
            if let Some(function) = attribute {
                gives(self.entry(function, None)? == ty)?;
            }
        }
        for activity in &class.activities {
            look_up(&self.model.activity_names, activity.name.index())?;
            let mut blocks = (activity.before.iter().chain(&activity.main)).chain(&activity.after);
            blocks.try_for_each(|&block| self.entry(block, owners).map(drop))?;
        }
        for transition in &class.transitions {
            for activity in transition.from.into_iter().chain(transition.to) {
                look_up(&class.activities, activity)?;
            }
            if let Some(condition) = &transition.condition {
                let ty = self.entry(condition.function, owners)?;
                gives(matches!(ty, Type::Boolean | Type::Double))?;
            }
        }
        Ok(())
    }

    /// Checks a function without parameters, which is called for an object that has `owners`, or
    /// for none, and gives the type of its value.
    fn entry(&self, id: FunctionId, owners: Option<&FxHashSet<OwnerId>>) -> Verdict<&'a Type> {
        let function = *look_up(&self.functions, id.index())?;
        let is_owned_rightly = match (function.owner, owners) {
            (Some(owner), Some(owners)) => owners.contains(&owner),
            (owner, owners) => owner.is_none() && owners.is_none(),
        };
        require(
            is_owned_rightly,
            "a function must belong to the object that it is called for",
        )?;
        require(
            function.parameters.is_empty(),
            "a function that the engine calls must have no parameters",
        )?;
        Ok(&function[function.body].ty)
    }
}
