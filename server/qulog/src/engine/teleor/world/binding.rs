//! Pairs a program's percepts and robot actions with the variables of a class of the world, checks
//! that their types agree, and converts their values.

use std::sync::Arc;

use indexmap::IndexMap;
use simlens_sim::words::{counted, listed};
use simlens_sim::{Body, BodyClass, BodyVariable, Datum, DatumType, Fault, Site};

use super::WorldProgram;
use crate::check::{Environment, Shape, Sort, Type};
use crate::engine::instruction::Image;
use crate::engine::value::{Atom, Atoms, Store, Stored, Value};
use crate::syntax::ast::{Constant, Word};

#[derive(Debug)]
pub struct Binding {
    pub class: String,
    percepts: Vec<Channel>,
    actions: Vec<Channel>,
}

/// A percept or an action, and the variable that is named like it.
#[derive(Debug)]
struct Channel {
    name: Atom,
    site: Option<Site>,
    parameters: Vec<Type>,
    variable: BodyVariable,
}

/// An action that its variable cannot hold.
pub struct UnfitAction {
    pub message: String,
    pub site: Option<Site>,
    pub task: Option<Atom>,
}

fn is_alike(one: &str, other: &str) -> bool {
    let lower = |text| str::chars(text).flat_map(char::to_lowercase);
    lower(one).eq(lower(other))
}

/// The thing of this very name, or else one whose name differs only in letter case.
fn named<'a, T>(things: &'a [T], name: &str, name_of: fn(&T) -> &str) -> Option<&'a T> {
    let exact = things.iter().find(|thing| name_of(thing) == name);
    exact.or_else(|| things.iter().find(|thing| is_alike(name_of(thing), name)))
}

pub fn class_named<'a>(world: &'a WorldProgram, robot: &str) -> Result<&'a BodyClass, String> {
    named(&world.classes, robot, |class| &class.name).ok_or_else(|| {
        let classes = world
            .classes
            .iter()
            .take(20)
            .map(|class| format!("`{}`", class.name));
        match world.classes.len() {
            0 => format!("the world has no class, so the robot `{robot}` has no body"),
            _ => format!(
                "the world has no class `{robot}` to be the robot; it has {}",
                listed(classes, "and")
            ),
        }
    })
}

/// Checks before the run that the classes fit which a program names as its robots.
pub fn check_robots(
    image: &Image,
    world: &WorldProgram,
    classes: &[&BodyClass],
) -> Result<(), Fault> {
    let Some(first) = classes.first() else {
        return Ok(());
    };
    for class in classes {
        Binding::new(image, world, class)?;
    }
    for (name, word) in image.percepts.iter().chain(&image.robot_actions) {
        let has_it =
            |class: &&BodyClass| named(&class.variables, word, |variable| &variable.name).is_some();
        if !classes.iter().any(has_it) {
            let callable = &image.callables[name];
            let variables = first.variables.iter().map(|variable| &*variable.name);
            let near = simlens_base::nearest(word, variables);
            let message = format!(
                "`{word}` is {}, but the body `{}` has no variable of that name",
                callable.sort.noun(),
                first.name
            );
            let mut fault = Fault::new(callable.site, message);
            fault
                .notes
                .extend(near.map(|near| format!("did you mean `{near}`?")));
            return Err(fault);
        }
    }
    Ok(())
}

impl Binding {
    pub fn new(image: &Image, world: &WorldProgram, class: &BodyClass) -> Result<Self, Fault> {
        let channels = |names: &[(Atom, Word)]| -> Result<Vec<_>, Fault> {
            let channel = |(name, word): &(Atom, Word)| {
                let variable = named(&class.variables, word, |variable| &variable.name)?;
                Some(Channel::new(image, *name, variable).map_err(|reason| {
                    let callable = &image.callables[name];
                    let declared = image.environment.show_declaration(callable.definition);
                    let message = format!(
                        "`{declared}` does not fit the variable `{}` of the body `{}`: {reason}",
                        variable.name, class.name
                    );
                    let source = variable
                        .site
                        .map(|site| (site, &world.program.sources()[site.source as usize]));
                    let mut fault = Fault::new(callable.site, message);
                    fault.notes.extend(source.map(|(site, source)| {
                        format!(
                            "the variable is defined at {}",
                            crate::engine::machine::locate(source, site)
                        )
                    }));
                    fault
                }))
            };
            names.iter().filter_map(channel).collect()
        };
        Ok(Self {
            class: class.name.clone(),
            percepts: channels(&image.percepts)?,
            actions: channels(&image.robot_actions)?,
        })
    }

    /// The percepts that the body's variables stand for.
    pub fn read(
        &self,
        body: &dyn Body,
        environment: &Environment,
        store: &mut Store,
        atoms: &mut Arc<Atoms>,
    ) -> Vec<Value> {
        let mut builder = TermBuilder {
            environment,
            store,
            atoms,
        };
        let mut facts = Vec::new();
        for channel in &self.percepts {
            let rows = match body.read(&self.class, &channel.variable.name) {
                Some(Datum::List(elements)) => elements,
                Some(Datum::Boolean(false)) if channel.parameters.is_empty() => Vec::new(),
                other => Vec::from_iter(other),
            };
            // Each new percept goes to the front of the beliefs, so the last one listed is found first.
            for row in rows.iter().rev() {
                let arguments = match (row, &channel.parameters[..]) {
                    (Datum::Record(fields), types) if fields.len() == types.len() => {
                        builder.terms(fields, types)
                    }
                    (row, types) => builder.terms(std::slice::from_ref(row), types),
                };
                facts.push(builder.store.compound(channel.name, &arguments));
            }
        }
        facts
    }

    /// Sets the body's variables from the latest list of each task.
    pub fn write(
        &self,
        body: &mut dyn Body,
        lists: &IndexMap<Atom, Stored>,
        atoms: &Atoms,
    ) -> Result<(), UnfitAction> {
        if !body.has_object(&self.class) {
            return Ok(());
        }
        for channel in &self.actions {
            let name = &channel.variable.name;
            let unfit = |task, reason: &str| UnfitAction {
                message: format!(
                    "the variable `{name}` of the body `{}` cannot take this action: {reason}",
                    self.class
                ),
                site: channel.site,
                task,
            };
            let mut rows = Vec::new();
            for (task, Stored { store, root }) in lists {
                let actions = store.elements(*root).unwrap_or_default();
                for arguments in actions
                    .iter()
                    .filter_map(|action| store.arguments_of(*action, channel.name))
                {
                    let row = channel.row(&TermReader { store, atoms }, arguments);
                    rows.push(row.map_err(|reason| unfit(Some(*task), &reason))?);
                }
            }
            let value = match &channel.variable.ty {
                DatumType::List(_) => Some(Datum::List(rows)),
                DatumType::Boolean if channel.parameters.is_empty() => {
                    Some(Datum::Boolean(!rows.is_empty()))
                }
                // Any other variable cannot say that the action is absent, so it keeps its value.
                _ => rows.pop(),
            };
            if let Some(value) = value {
                body.write(&self.class, name, &value)
                    .map_err(|reason| unfit(None, &reason))?;
            }
        }
        Ok(())
    }
}

impl Channel {
    fn new(image: &Image, name: Atom, variable: &BodyVariable) -> Result<Self, String> {
        let (environment, callable) = (&*image.environment, &image.callables[&name]);
        let code = environment.definitions[callable.definition].code();
        let parameters = code.iter().flat_map(|code| &code.signatures[0].parameters);
        let channel = Self {
            name,
            site: callable.site,
            parameters: parameters.map(|parameter| parameter.ty.clone()).collect(),
            variable: variable.clone(),
        };
        let is_action = callable.sort == Sort::RobotAction;
        if is_action && !variable.is_mutable {
            return Err("an action sets it, so it must be mutable".into());
        }
        let fields = channel.fields();
        if fields.len() != channel.parameters.len() {
            return Err(match channel.parameters.len() {
                0 => "with no argument, it needs a boolean".into(),
                count => format!(
                    "it has {}, but the variable holds {} at a time",
                    counted(count, "argument"),
                    counted(fields.len(), "value")
                ),
            });
        }
        for (field, ty) in fields.iter().zip(&channel.parameters) {
            check_fit(environment, field, ty, is_action)?;
        }
        Ok(channel)
    }

    /// What the variable holds for one percept or action.
    fn row_type(&self) -> &DatumType {
        match &self.variable.ty {
            DatumType::List(element) => element,
            other => other,
        }
    }

    /// The type of each argument, as the variable has it.
    fn fields(&self) -> &[DatumType] {
        match (self.row_type(), self.parameters.len()) {
            (_, 0) if self.variable.ty == DatumType::Boolean => &[],
            (DatumType::Record(fields), count) if count != 1 || fields.len() == 1 => fields,
            (other, _) => std::slice::from_ref(other),
        }
    }

    fn row(&self, reader: &TermReader<'_>, arguments: &[Value]) -> Result<Datum, String> {
        let mut data = reader.data(arguments, self.fields())?;
        Ok(match self.row_type() {
            DatumType::Record(fields) if fields.len() == data.len() => Datum::Record(data),
            _ => data.pop().unwrap_or(Datum::Boolean(true)),
        })
    }
}

/// The atoms that the enumerations within a type list.
fn atoms_of(environment: &Environment, ty: &Type) -> Vec<Word> {
    let mut atoms = Vec::new();
    for member in environment.members(ty) {
        if let Type::Defined(id, _) = member
            && let Some(Shape::Constants { members, .. }) = environment.shape(id)
        {
            atoms.extend(members.iter().filter_map(|member| match member {
                Constant::Atom(atom) => Some(atom.clone()),
                _ => None,
            }));
        }
    }
    atoms
}

/// Checks that a percept's argument can take the variable's values, or the variable an action's.
/// An integer may still turn out to lie outside a range, which is found when it does.
fn check_fit(
    environment: &Environment,
    held: &DatumType,
    ty: &Type,
    is_action: bool,
) -> Result<(), String> {
    let shown = environment.show(ty);
    let is_below = |narrow: &Type, wide: &Type| environment.is_below(narrow, wide);
    let (fits, noun) = match held {
        DatumType::Integer if is_action => (is_below(ty, &Type::Int), "an integer"),
        DatumType::Integer => (environment.overlap(ty, &Type::Int), "an integer"),
        DatumType::Real if is_action => (is_below(ty, &Type::Num), "a number"),
        DatumType::Real => (is_below(&Type::Num, ty), "a float"),
        DatumType::Text if is_action => (
            is_below(ty, &Type::union([Type::String, Type::Atom])),
            "a string",
        ),
        DatumType::Text => (
            environment.overlap(ty, &Type::union([Type::String, Type::Atom])),
            "a string",
        ),
        DatumType::Boolean => {
            return check_fit(
                environment,
                &DatumType::Symbol(vec!["true".into(), "false".into()]),
                ty,
                is_action,
            );
        }
        DatumType::Symbol(symbols) => {
            let atoms = atoms_of(environment, ty);
            let (given, taken) = if is_action {
                (&atoms, symbols)
            } else {
                (symbols, &atoms)
            };
            let lacking = given
                .iter()
                .find(|one| !taken.iter().any(|other| is_alike(one, other)));
            match lacking {
                _ if !is_action && is_below(&Type::Atom, ty) => return Ok(()),
                Some(name) if is_action => {
                    return Err(format!("the world has no symbol for `{name}` of `{shown}`"));
                }
                Some(name) => return Err(format!("`{shown}` has no atom for the symbol `{name}`")),
                None => (is_below(ty, &Type::Atom), "a symbol"),
            }
        }
        DatumType::List(element) if environment.overlap(ty, &Type::list(Type::Term)) => {
            return check_fit(environment, element, &environment.element(ty), is_action);
        }
        DatumType::Record(fields)
            if environment.overlap(ty, &Type::Tuple(vec![Type::Term; fields.len()].into())) =>
        {
            return fields.iter().enumerate().try_for_each(|(at, field)| {
                check_fit(
                    environment,
                    field,
                    &environment.tuple_part(ty, at, fields.len()),
                    is_action,
                )
            });
        }
        DatumType::List(_) => (false, "a list"),
        DatumType::Record(_) => (false, "a record"),
        DatumType::Opaque(name) => {
            return Err(format!("values of type `{name}` cannot leave the world"));
        }
    };
    match fits || environment.expand(ty) == Type::Term {
        true => Ok(()),
        false => Err(format!(
            "the variable holds {noun} where the declaration has `{shown}`"
        )),
    }
}

struct TermBuilder<'a> {
    environment: &'a Environment,
    store: &'a mut Store,
    atoms: &'a mut Arc<Atoms>,
}

impl TermBuilder<'_> {
    fn terms(&mut self, data: &[Datum], types: &[Type]) -> Vec<Value> {
        data.iter()
            .zip(types)
            .map(|(datum, ty)| self.term(datum, ty))
            .collect()
    }

    fn term(&mut self, datum: &Datum, ty: &Type) -> Value {
        let environment = self.environment;
        match datum {
            Datum::Integer(integer) => Value::Integer(*integer),
            Datum::Real(real) if real.is_finite() => Value::float(*real),
            // QuLog has no such floats, so the percept is dropped with a warning that shows this.
            Datum::Real(real) => self.store.string(real.to_string()),
            Datum::Boolean(truth) => self.atom(&truth.to_string(), ty),
            Datum::Text(text) if environment.overlap(ty, &Type::String) => {
                self.store.string(text.clone())
            }
            Datum::Text(name) | Datum::Symbol(name) => self.atom(name, ty),
            Datum::Record(fields) => {
                let part = |at| environment.tuple_part(ty, at, fields.len());
                let parts = self.terms(fields, &Vec::from_iter((0..fields.len()).map(part)));
                self.store.compound(Atoms::TUPLE, &parts)
            }
            Datum::List(elements) => {
                let ty = environment.element(ty);
                let elements: Vec<_> = elements
                    .iter()
                    .map(|element| self.term(element, &ty))
                    .collect();
                self.store.list(&elements)
            }
        }
    }

    /// The atom of the type that is spelt like the symbol, or else the symbol in lower case.
    fn atom(&mut self, symbol: &str, ty: &Type) -> Value {
        let listed = atoms_of(self.environment, ty);
        let name = named(&listed, symbol, |atom| atom)
            .map_or_else(|| symbol.to_lowercase().into(), Word::clone);
        Value::Atom(Atoms::intern_shared(self.atoms, &name))
    }
}

struct TermReader<'a> {
    store: &'a Store,
    atoms: &'a Atoms,
}

impl TermReader<'_> {
    fn data(&self, values: &[Value], types: &[DatumType]) -> Result<Vec<Datum>, String> {
        if values.len() != types.len() {
            return Err(format!("it takes {}", counted(types.len(), "value")));
        }
        values
            .iter()
            .zip(types)
            .map(|(value, ty)| self.datum(*value, ty))
            .collect()
    }

    fn datum(&self, value: Value, ty: &DatumType) -> Result<Datum, String> {
        let value = self.store.resolve(value);
        let atom = match value {
            Value::Atom(atom) => Some(self.atoms.name(atom)),
            _ => None,
        };
        let datum = match (ty, value) {
            (DatumType::Integer, Value::Integer(integer)) => Some(Datum::Integer(integer)),
            (DatumType::Real, _) => value.number().map(Datum::Real),
            (DatumType::Text, Value::String(index)) => {
                Some(Datum::Text(self.store.strings[index].clone()))
            }
            (DatumType::Text, _) => atom.cloned().map(Datum::Text),
            (DatumType::Boolean, _) => atom
                .and_then(|atom| atom.to_lowercase().parse().ok())
                .map(Datum::Boolean),
            (DatumType::Symbol(symbols), _) => atom
                .and_then(|atom| named(symbols, atom, |symbol| symbol))
                .cloned()
                .map(Datum::Symbol),
            (DatumType::Record(fields), _)
                if let Some(parts) = self.store.arguments_of(value, Atoms::TUPLE) =>
            {
                Some(Datum::Record(self.data(parts, fields)?))
            }
            (DatumType::List(element), _) if let Some(elements) = self.store.elements(value) => {
                let data = elements.iter().map(|one| self.datum(*one, element));
                Some(Datum::List(data.collect::<Result<_, _>>()?))
            }
            _ => None,
        };
        datum.ok_or_else(|| {
            let budget = simlens_sim::Budget::default();
            let shown =
                crate::engine::print::Printer::new(self.store, self.atoms, &budget).brief(value);
            format!("`{shown}` is no value of its type")
        })
    }
}
