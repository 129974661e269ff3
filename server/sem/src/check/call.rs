//! Calls, and the making of records.

use simlens_base::{Diagnostic, Fix, TextEdit, TextRange, TextSize};
use simlens_sem_engine::primitives::{Pattern, Primitive};
use smallvec::SmallVec;

use super::mismatch::placeholder;
use super::{Checker, Want};
use crate::codes;
use crate::data::reads_data;
use crate::scope::{Field, ItemId, Target};
use crate::syntax::ast::{Argument, ExprId, ExprKind, Name};
use crate::types::{Bound, Node, TyId};

impl Checker<'_> {
    pub(super) fn call(
        &mut self,
        id: ExprId,
        callee: ExprId,
        arguments: &[Argument],
        want: Want,
    ) -> TyId {
        let callee_type = self.callee(callee, arguments, want);
        if let Some(Target::Constructor(record)) = self.target(callee)
            && let Some(ty) = self.record_with_equations(record, arguments)
        {
            return ty;
        }
        let label = arguments
            .iter()
            .find_map(|argument| argument.label.as_ref());
        match (self.target(callee), label) {
            (Some(Target::Constructor(record)), Some(_)) => {
                return self.labelled_record(id, record, arguments);
            }
            (Some(Target::Constructor(record)), None)
                if self.table.node(callee_type).parts().len() == 1 =>
            {
                // A record without fields is what a syntax error left.
                self.loose_arguments(arguments);
                return self.table.add(Node::Named(record));
            }
            (_, Some(label)) if self.table.find(callee_type) != TyId::UNKNOWN => {
                let message = format!(
                    "`{}` is no record, so its arguments have no labels",
                    self.quote(callee)
                );
                self.report(Diagnostic::new(
                    &codes::ARGUMENT_COUNT,
                    label.range,
                    message,
                ));
            }
            _ => {}
        }
        if matches!(self.target(callee), Some(Target::Primitive(primitive)) if primitive.is_variadic())
        {
            arguments
                .iter()
                .for_each(|argument| _ = self.expr(argument.value, Want::Any));
            return TyId::VOID;
        }

        let Some((parameters, result)) = self.as_function(callee, callee_type, arguments.len())
        else {
            self.loose_arguments(arguments);
            return TyId::UNKNOWN;
        };
        if parameters.len() != arguments.len() {
            self.report(self.wrong_count(id, callee, callee_type, arguments.len()));
            self.table.taint(callee_type);
            self.loose_arguments(arguments);
            return result;
        }
        if let Some(Target::Primitive(primitive)) = self.target(callee)
            && primitive.result == Pattern::Total
        {
            return self.total(id, arguments, &parameters);
        }
        // A table whose type stays open gets an error of its own, which can look at the file.
        if matches!(self.target(callee), Some(Target::Primitive(primitive)) if reads_data(primitive))
        {
            self.table.taint(result);
        }
        // The other arguments go first, so that a `fun` knows the types of its parameters.
        for functions in [false, true] {
            for (argument, parameter) in arguments.iter().zip(&parameters) {
                if self.code().function(argument.value).is_some() == functions {
                    self.argument(argument, *parameter);
                }
            }
        }
        if matches!(self.target(callee), Some(Target::Primitive(primitive)) if drops_results(primitive))
        {
            self.drop_results(arguments);
        }
        result
    }

    fn callee(&mut self, callee: ExprId, arguments: &[Argument], want: Want) -> TyId {
        let ExprKind::Name(text) = &self.code()[callee].kind else {
            return self.expr(callee, Want::Any);
        };
        let Some(target) = self.scope.find_value(self.place(), text) else {
            let parameters: Vec<_> = (1..=arguments.len())
                .map(|number| format!("p{number}"))
                .collect();
            let parameters = if arguments.is_empty() {
                "()".into()
            } else {
                parameters.join(", ")
            };
            let definition = self
                .placeholder(want)
                .map(|value| format!("def {text} = fun {parameters} -> {value} end;"));
            let name = Name {
                text: text.clone(),
                range: self.range(callee),
            };
            self.report(self.unknown_value(&name, "function", definition));
            return TyId::UNKNOWN;
        };
        let ty = self.use_of(callee, target);
        self.typed().exprs[callee.0 as usize] = ty;
        ty
    }

    /// The parameters and the result of what is called.
    fn as_function(
        &mut self,
        callee: ExprId,
        ty: TyId,
        count: usize,
    ) -> Option<(SmallVec<[TyId; 4]>, TyId)> {
        if self.table.bound(ty).is_some_and(Bound::allows_functions) {
            let parts = (0..=count)
                .map(|_| self.table.variable(Bound::ANY))
                .collect();
            let function = self.table.add(Node::Function(parts));
            self.require(callee, function, ty);
        } else if !matches!(self.table.node(ty), Node::Function(_) | Node::Unknown) {
            let message = format!(
                "`{}` is `{}`, and only a function can be called",
                self.quote(callee),
                self.show(ty)
            );
            self.report(Diagnostic::new(
                &codes::TYPE_MISMATCH,
                self.range(callee),
                message,
            ));
        }
        self.table
            .signature(ty)
            .map(|(parameters, result)| (parameters.into(), result))
    }

    /// Checks the arguments of a call that is wrong already.
    fn loose_arguments(&mut self, arguments: &[Argument]) {
        for argument in arguments {
            self.expect(argument.value, TyId::UNKNOWN);
        }
    }

    fn wrong_count(&self, id: ExprId, callee: ExprId, ty: TyId, given: usize) -> Diagnostic {
        let takes = match self.table.node(ty).parts().len() - 1 {
            0 => "no arguments".into(),
            1 => "1 argument".into(),
            count => format!("{count} arguments"),
        };
        let (name, verb) = (self.quote(callee), if given == 1 { "is" } else { "are" });
        let help = match self.target(callee) {
            Some(Target::Primitive(primitive)) => format!("it is `{primitive}`"),
            _ => format!("its type is `{}`", self.show(ty)),
        };
        let message = format!("`{name}` takes {takes}, but {given} {verb} given");
        Diagnostic::new(&codes::ARGUMENT_COUNT, self.range(id), message).with_help(help)
    }

    fn labelled_record(&mut self, id: ExprId, record: ItemId, arguments: &[Argument]) -> TyId {
        let errors = self.typed().findings.len();
        let mut given = vec![
            false;
            self.scope
                .record(record)
                .map_or(0, |record| record.fields.len())
        ];
        let mut unlabelled = None;
        let mut values = Vec::new();
        for Argument { label, value } in arguments {
            let field = label
                .as_ref()
                .and_then(|label| Some((label, self.find_field(record, label)?)));
            unlabelled = unlabelled.or(label.is_none().then_some(*value));
            if let Some((label, (position, _))) = field
                && std::mem::replace(&mut given[position as usize], true)
            {
                let message = format!("the field `{}` is given twice", label.text);
                self.report(Diagnostic::new(
                    &codes::ARGUMENT_COUNT,
                    label.range,
                    message,
                ));
            }
            values.push((*value, field.map_or(TyId::UNKNOWN, |(_, (_, ty))| ty)));
        }
        if let Some(value) = unlabelled {
            let message = format!(
                "`{}` needs a label: give all fields in order, or all by label",
                self.quote(value)
            );
            self.report(Diagnostic::new(
                &codes::ARGUMENT_COUNT,
                self.range(value),
                message,
            ));
        } else if self.typed().findings.len() == errors && given.contains(&false) {
            self.report(self.missing_fields(self.range(id), record, &given));
        }
        values
            .into_iter()
            .for_each(|(value, ty)| _ = self.expect(value, ty));
        self.table.add(Node::Named(record))
    }

    fn missing_fields(&self, call: TextRange, record: ItemId, given: &[bool]) -> Diagnostic {
        let fields = self
            .scope
            .record(record)
            .into_iter()
            .flat_map(|record| record.fields.values());
        let missing: Vec<_> = fields
            .zip(given)
            .filter(|(_, given)| !**given)
            .map(|(field, _)| field)
            .take(20)
            .collect();
        let names: Vec<_> = missing
            .iter()
            .map(|field| format!("`{}`", field.name.text))
            .collect();
        let message = format!(
            "`{}` also needs {}",
            self.scope.name(record),
            names.join(", ")
        );
        let mut error = Diagnostic::new(&codes::ARGUMENT_COUNT, call, message);
        let argument = |field: &&Field| {
            Some(format!(
                ", {}:{}",
                field.name.text,
                placeholder(&field.ty, self.scope)?
            ))
        };
        let text: Option<String> = missing.iter().map(argument).collect();
        let before_bracket = call.end() - TextSize::of(')');
        error.fixes.extend(text.map(|text| {
            Fix::new(
                "Add the missing fields",
                [TextEdit::insert(before_bracket, text)],
            )
        }));
        error
    }
}

fn drops_results(primitive: &Primitive) -> bool {
    let takes_function = primitive
        .parameters
        .iter()
        .any(|(_, pattern)| matches!(pattern, Pattern::Function(..)));
    takes_function && primitive.result == Pattern::Void
}
