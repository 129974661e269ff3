//! The typing rules of expressions, and the scopes of locals.

use rustc_hash::FxHashMap;
use simlens_sim::deeper;

use super::{Possession, Verdict, Verifier, at, look_up, primitives, require, violated};
use crate::ir::{
    BinaryOp, Constant, ExprId, ExprKind, Function, FunctionId, LocalId, OwnerId, Position, Type,
    UnaryOp,
};

#[derive(Clone, Copy, PartialEq, Eq)]
enum LocalState {
    Undeclared,
    Visible,
    OutOfScope,
}

struct FunctionVerifier<'v, 'a> {
    verifier: &'v mut Verifier<'a>,
    function: &'a Function,
    is_visited: Vec<bool>,
    locals: Vec<LocalState>,
    /// The visible locals, the innermost last.
    scope: Vec<LocalId>,
    /// The nameless locals that hold the head of a path, with the owner that it was checked for.
    receivers: FxHashMap<LocalId, OwnerId>,
}

impl<'a> Verifier<'a> {
    pub(super) fn function(&mut self, function: &'a Function) -> Verdict {
        if let Some(owner) = function.owner {
            look_up(&self.model.owners, owner.index())?;
        }
        let mut verifier = FunctionVerifier {
            verifier: self,
            function,
            is_visited: vec![false; function.exprs.len()],
            locals: vec![LocalState::Undeclared; function.locals.len()],
            scope: Vec::new(),
            receivers: FxHashMap::default(),
        };
        for &parameter in &function.parameters {
            verifier.declare(parameter)?;
        }
        verifier.value(function.body).map(drop)
    }
}

fn same(found: &Type, wanted: &Type) -> Verdict {
    require(
        found == wanted,
        "an expression must have the type that its place needs",
    )
}

impl<'a> FunctionVerifier<'_, 'a> {
    fn declare(&mut self, local: LocalId) -> Verdict<&'a Type> {
        let is_new = *look_up(&self.locals, local.index())? == LocalState::Undeclared;
        require(is_new, "a local must be declared once")?;
        self.locals[local.index()] = LocalState::Visible;
        self.scope.push(local);
        Ok(&self.function.locals[local.index()].ty)
    }

    /// Verifies an expression whose locals end with it, and gives its type.
    fn value(&mut self, id: ExprId) -> Verdict<&'a Type> {
        self.scoped(|verifier| verifier.statement(id))
    }

    fn expect(&mut self, id: ExprId, wanted: &Type) -> Verdict {
        let found = self.value(id)?;
        at(self.function[id].site, same(found, wanted))
    }

    /// Verifies a part of a block. If it is a `Let`, its local stays visible.
    fn statement(&mut self, id: ExprId) -> Verdict<&'a Type> {
        let expr = look_up(&self.function.exprs, id.index())?;
        let is_shared = std::mem::replace(&mut self.is_visited[id.index()], true);
        let verdict = require(!is_shared, "an expression must be used once")
            .and_then(|()| deeper(|| self.expression(&expr.kind, &expr.ty)));
        at(expr.site, verdict.map(|()| &expr.ty))
    }

    fn expression(&mut self, kind: &'a ExprKind, ty: &'a Type) -> Verdict {
        let model = self.verifier.model;
        match *kind {
            ExprKind::Constant(ref constant) => self.constant(constant, ty),
            ExprKind::Local(local) => {
                let is_visible = *look_up(&self.locals, local.index())? == LocalState::Visible;
                require(is_visible, "a local must be used within its scope")?;
                same(&self.function.locals[local.index()].ty, ty)
            }
            ExprKind::Global(global) => same(&look_up(&model.globals, global.index())?.ty, ty),
            ExprKind::This => {
                require(self.function.owner.is_some(), "`This` needs an owner")?;
                same(&Type::Object, ty)
            }
            ExprKind::Through { object, owner } => {
                look_up(&model.owners, owner.index())?;
                self.expect(object, &Type::Object)?;
                same(&Type::Object, ty)
            }
            ExprKind::Member { object, member } => {
                same(&look_up(&model.members, member.index())?.ty, ty)?;
                self.receiver(object, Possession::Member(member.index()))
            }
            ExprKind::Field { record, field } => {
                let record = self.value(record)?;
                same(&look_up(self.fields(record)?, field)?.1, ty)
            }
            ExprKind::Element { list, at } => self.element(list, at, ty),
            ExprKind::List(ref elements) => {
                let element = element_of(ty)?;
                (elements.iter()).try_for_each(|&part| self.expect(part, element))
            }
            ExprKind::Record(ref values) => self.record(values, ty),
            ExprKind::Lambda {
                ref parameters,
                body,
            } => self.lambda(parameters, body, ty),
            ExprKind::Unary(operator, operand) => {
                let is_fit = match operator {
                    UnaryOp::Not => *ty == Type::Boolean,
                    UnaryOp::Negate => matches!(ty, Type::Integer | Type::Double),
                };
                require(is_fit, "an operator must have operands of its types")?;
                self.expect(operand, ty)
            }
            ExprKind::Binary(operator, left, right) => self.binary(operator, left, right, ty),
            ExprKind::Call {
                function,
                receiver,
                ref arguments,
            } => self.call(function, receiver, arguments, ty),
            ExprKind::CallValue {
                callee,
                ref arguments,
            } => match self.value(callee)? {
                Type::Function(signature) => {
                    self.arguments(arguments, signature.parameters.iter().collect())?;
                    same(&signature.result, ty)
                }
                _ => violated("only a function can be called"),
            },
            ExprKind::Primitive {
                primitive,
                ref arguments,
            } => {
                let given = arguments.iter().map(|&argument| self.value(argument));
                let given = given.collect::<Verdict<Vec<_>>>()?;
                require(
                    primitives::accepts(primitive, &given, ty),
                    "a call of a primitive must fit its signature",
                )
            }
            ExprKind::Block(ref parts) => self.block(parts, ty),
            ExprKind::Statement(inner) => gives(self.statement(inner)?, ty),
            ExprKind::Take { list, .. } => same(growing_element_of(self.value(list)?)?, ty),
            ExprKind::If {
                condition,
                then,
                otherwise,
            } => {
                self.expect(condition, &Type::Boolean)?;
                gives(self.value(then)?, ty)?;
                let otherwise = otherwise.map_or(Ok(&Type::Void), |branch| self.value(branch))?;
                gives(otherwise, ty)
            }
            ExprKind::Case { subject, ref arms } => {
                let subject = self.value(subject)?;
                for (constant, body) in arms {
                    self.constant(constant, subject)?;
                    gives(self.value(*body)?, ty)?;
                }
                let has_value = *ty == Type::Void || !arms.is_empty();
                require(has_value, "a `Case` with a value needs an arm")
            }
            _ => {
                same(&Type::Void, ty)?;
                self.command(kind)
            }
        }
    }

    /// Verifies an expression that has no value.
    fn command(&mut self, kind: &ExprKind) -> Verdict {
        match *kind {
            ExprKind::Let { local, value } => self.definition(local, value),
            ExprKind::Assign { place, value } => {
                let ty = self.value(place)?;
                self.assignable(place)?;
                self.expect(value, ty)
            }
            ExprKind::Push { list, value, .. } => {
                let element = growing_element_of(self.value(list)?)?;
                self.expect(value, element)
            }
            ExprKind::While { condition, body } => {
                self.expect(condition, &Type::Boolean)?;
                self.value(body).map(drop)
            }
            ExprKind::ForRange {
                local,
                from,
                limit,
                body,
                ..
            } => {
                self.expect(from, &Type::Integer)?;
                self.expect(limit, &Type::Integer)?;
                self.loop_body(local, &Type::Integer, body)
            }
            ExprKind::ForEach { local, list, body } => {
                let element = element_of(self.value(list)?)?;
                self.loop_body(local, element, body)
            }
            _ => violated("every kind of expression needs a typing rule"),
        }
    }

    /// Verifies code within which some locals are declared.
    fn scoped<T>(&mut self, verify: impl FnOnce(&mut Self) -> Verdict<T>) -> Verdict<T> {
        let outer = self.scope.len();
        let result = verify(self)?;
        for local in self.scope.drain(outer..) {
            self.locals[local.index()] = LocalState::OutOfScope;
        }
        Ok(result)
    }

    fn block(&mut self, parts: &[ExprId], ty: &Type) -> Verdict {
        self.scoped(|verifier| {
            let mut last = &Type::Void;
            for &part in parts {
                last = verifier.statement(part)?;
            }
            gives(last, ty)
        })
    }

    fn loop_body(&mut self, local: LocalId, ty: &Type, body: ExprId) -> Verdict {
        self.scoped(|verifier| {
            same(verifier.declare(local)?, ty)?;
            verifier.value(body).map(drop)
        })
    }

    fn lambda(&mut self, parameters: &[LocalId], body: ExprId, ty: &Type) -> Verdict {
        let Type::Function(signature) = ty else {
            return violated("a `Lambda` must have a function's type");
        };
        let has_all = parameters.len() == signature.parameters.len();
        require(has_all, "a `Lambda` must have the parameters of its type")?;
        self.scoped(|verifier| {
            for (&parameter, wanted) in parameters.iter().zip(&signature.parameters) {
                same(verifier.declare(parameter)?, wanted)?;
            }
            verifier.expect(body, &signature.result)
        })
    }

    fn definition(&mut self, local: LocalId, value: ExprId) -> Verdict {
        look_up(&self.function.exprs, value.index())?;
        // A function may call itself, but nothing can call it before it has been made.
        if self.function.is_lambda(value) {
            let ty = self.declare(local)?;
            return self.expect(value, ty);
        }
        same(self.value(value)?, self.declare(local)?)?;
        if self.function.locals[local.index()].name.is_empty() {
            let owner = self.known_owner(value);
            self.receivers.extend(owner.map(|owner| (local, owner)));
        }
        Ok(())
    }

    fn assignable(&self, place: ExprId) -> Verdict {
        let is_assignable = match self.function[self.function.root_of(place)].kind {
            ExprKind::Local(local) => !self.receivers.contains_key(&local),
            // Machine code reads a constant once, however often it is used.
            ExprKind::Global(global) => self.verifier.model.globals[global.index()].mutable,
            ExprKind::Member { .. } | ExprKind::Element { .. } => true,
            _ => false,
        };
        require(is_assignable, "only a variable or an item can be assigned")
    }

    /// The class or feature that an expression's object is sure to have.
    fn known_owner(&self, object: ExprId) -> Option<OwnerId> {
        match self.function[object].kind {
            ExprKind::This => self.function.owner,
            ExprKind::Through { owner, .. } => Some(owner),
            ExprKind::Local(local) => self.receivers.get(&local).copied(),
            _ => None,
        }
    }

    fn receiver(&mut self, object: ExprId, wanted: Possession) -> Verdict {
        self.expect(object, &Type::Object)?;
        let owner = self.known_owner(object);
        require(
            owner.is_some_and(|owner| self.verifier.implies(owner, wanted)),
            "an object must be known to have the member that it is asked for",
        )
    }

    fn call(
        &mut self,
        id: FunctionId,
        receiver: Option<ExprId>,
        arguments: &[ExprId],
        ty: &Type,
    ) -> Verdict {
        let callee = *look_up(&self.verifier.functions, id.index())?;
        match (callee.owner, receiver) {
            (Some(owner), Some(receiver)) => {
                look_up(&self.verifier.model.owners, owner.index())?;
                self.receiver(receiver, Possession::Owner(owner.index()))?;
            }
            (None, None) => {}
            _ => return violated("a call must have a receiver just if its function has an owner"),
        }
        let parameter = |local: &LocalId| Ok(&look_up(&callee.locals, local.index())?.ty);
        let parameters = callee.parameters.iter().map(parameter);
        self.arguments(arguments, parameters.collect::<Verdict<_>>()?)?;
        same(&look_up(&callee.exprs, callee.body.index())?.ty, ty)
    }

    fn arguments(&mut self, arguments: &[ExprId], parameters: Vec<&Type>) -> Verdict {
        let has_all = arguments.len() == parameters.len();
        require(has_all, "a call must have an argument for each parameter")?;
        let mut pairs = arguments.iter().zip(parameters);
        pairs.try_for_each(|(&argument, parameter)| self.expect(argument, parameter))
    }

    fn fields(&self, ty: &Type) -> Verdict<&'a [(String, Type)]> {
        match ty {
            Type::Record(id) => Ok(&look_up(&self.verifier.model.records, id.index())?.fields),
            _ => violated("only a record has fields"),
        }
    }

    fn record(&mut self, values: &[(usize, ExprId)], ty: &Type) -> Verdict {
        let fields = self.fields(ty)?;
        let mut is_given = vec![false; fields.len()];
        for &(field, value) in values {
            self.expect(value, &look_up(fields, field)?.1)?;
            is_given[field] = true;
        }
        let is_complete = values.len() == fields.len() && !is_given.contains(&false);
        require(is_complete, "a record must be given each field once")
    }

    fn element(&mut self, container: ExprId, at: Position, ty: &Type) -> Verdict {
        let container = self.value(container)?;
        match (container, at) {
            (Type::List(_) | Type::Array(_), Position::End(_)) => {}
            (Type::List(_) | Type::Array(_), Position::Index(index)) => {
                self.expect(index, &Type::Integer)?
            }
            (Type::Field(_), Position::Index(object)) => self.expect(object, &Type::Object)?,
            (Type::Field(_), Position::Cell(column, row)) => {
                self.expect(column, &Type::Integer)?;
                self.expect(row, &Type::Integer)?;
            }
            (Type::Dict(parts), Position::Index(key)) => self.expect(key, &parts[0])?,
            _ => return violated("a container must be indexed as its kind is"),
        }
        same(container.item().unwrap_or(&Type::Void), ty)
    }

    fn binary(&mut self, operator: BinaryOp, left: ExprId, right: ExprId, ty: &Type) -> Verdict {
        use BinaryOp::*;
        let (left, right) = (self.value(left)?, self.value(right)?);
        let is_number = matches!(left, Type::Integer | Type::Double);
        let is_ordered = is_number || *left == Type::String;
        let (is_fit, result) = match operator {
            Add => (is_ordered, left),
            Subtract | Multiply | Divide | Remainder => (is_number, left),
            Equal | NotEqual => (true, &Type::Boolean),
            Less | LessOrEqual | Greater | GreaterOrEqual => (is_ordered, &Type::Boolean),
            And | Or => (*left == Type::Boolean, left),
            Concatenate => (matches!(left, Type::List(_)), left),
            Prepend => return same(left, growing_element_of(right)?).and(same(right, ty)),
        };
        require(
            is_fit && left == right,
            "an operator must have operands of its types",
        )?;
        same(result, ty)
    }

    fn constant(&self, constant: &Constant, ty: &Type) -> Verdict {
        let model = self.verifier.model;
        let own = match *constant {
            Constant::Integer(_) => Type::Integer,
            Constant::Double(_) => Type::Double,
            Constant::Boolean(_) => Type::Boolean,
            Constant::String(_) => Type::String,
            Constant::Color(_) => Type::Color,
            Constant::Null => Type::Object,
            Constant::Symbol(id, position) => {
                look_up(&look_up(&model.enumerations, id.index())?.symbols, position)?;
                Type::Enumeration(id)
            }
            Constant::Class(class) => {
                look_up(&model.classes, class.index())?;
                match ty {
                    Type::Template => Type::Template,
                    _ => Type::Class,
                }
            }
            Constant::Activity(name) => {
                (name.iter())
                    .try_for_each(|id| look_up(&model.activity_names, id.index()).map(drop))?;
                Type::Activity
            }
        };
        same(&own, ty)
    }
}

/// A compound expression of type `Void` drops the values of its parts.
fn gives(part: &Type, whole: &Type) -> Verdict {
    if *whole == Type::Void {
        Ok(())
    } else {
        same(part, whole)
    }
}

fn element_of(ty: &Type) -> Verdict<&Type> {
    match ty {
        Type::List(element) | Type::Array(element) => Ok(element),
        _ => violated("only a list or an array has elements"),
    }
}

fn growing_element_of(ty: &Type) -> Verdict<&Type> {
    match ty {
        Type::List(element) => Ok(element),
        _ => violated("only a list grows and shrinks"),
    }
}
