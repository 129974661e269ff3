//! Names that are defined twice or not at all, and the number of arguments.

use rustc_hash::{FxHashMap, FxHashSet};
use simlens_base::{Diagnostic, Fix, TextEdit, TextRange, TextSize, nearest};

use super::Checker;
use crate::codes;
use crate::primitive::Primitive;
use crate::syntax::Name;
use crate::syntax::ast::{Call, ExpressionKind, Pair, StatementKind, Use, Variable, Word};

impl Checker<'_> {
    pub(super) fn check_names(&mut self) {
        let ast = self.ast;
        for variable in ast.variables.iter() {
            if let Some(first) = variable.repeats {
                self.report_repeated(ast.variables[first].word, variable.word);
            }
        }
        let repeated_functions = self.check_function_names();
        // Where a syntax error has cost a definition its name, any unknown name may be that one.
        let nameless = ast
            .variables
            .iter()
            .filter(|variable| ast.text(variable.word).is_empty());
        let reach = |variable: &Variable| match variable.top_level {
            true => TextRange::up_to(TextSize::of(self.text)),
            false => variable.visible,
        };
        let excused = nameless
            .map(reach)
            .reduce(TextRange::cover)
            .unwrap_or_default();
        for used in ast.uses.iter().filter(|used| used.variable.is_none()) {
            let is_excused = excused.contains(used.word.range.start());
            if !is_excused && !self.damage.mentions(ast.text(used.word)) {
                self.report_unknown_variable(used);
            }
        }
        for expression in ast.expressions.iter() {
            // A function named `Random` hides nothing: programs may rely on having both.
            if let ExpressionKind::Apply {
                primitive, word, ..
            } = expression.kind
                && let Some(own) = ast.function_named.get(&word.name)
                && primitive != Primitive::Random
            {
                let place = self.place(ast.functions[*own].word.range);
                let error = codes::no_value(primitive.name(), word.range)
                    .with_help("the program's own function hides the built-in one; rename it")
                    .with_related(place, "defined here");
                self.report(error);
            }
        }
        for statement in ast.statements.iter() {
            match &statement.kind {
                StatementKind::Call(call) if !repeated_functions.contains(&call.callee.name) => {
                    self.check_call(call);
                }
                StatementKind::Init { pairs, .. } => self.check_pairs(pairs),
                _ => {}
            }
        }
    }

    /// Gives the names that several functions have.
    fn check_function_names(&mut self) -> FxHashSet<Name> {
        let ast = self.ast;
        let mut repeated = FxHashSet::default();
        for (id, function) in ast.functions.entries() {
            let first = ast.function_named[&function.word.name];
            if ast.text(function.word) == "Print" {
                let message = "`Print` is built in, so a function cannot have that name";
                self.report(Diagnostic::new(
                    &codes::DUPLICATE_DEFINITION,
                    function.word.range,
                    message,
                ));
                repeated.insert(function.word.name);
            } else if first != id {
                self.report_repeated(ast.functions[first].word, function.word);
                repeated.insert(function.word.name);
            }
        }
        for variable in ast
            .variables
            .iter()
            .filter(|variable| variable.top_level && variable.repeats.is_none())
        {
            if let Some(function) = ast.function_named.get(&variable.word.name) {
                let mut both = [variable.word, ast.functions[*function].word];
                both.sort_by_key(|word| word.range.start());
                self.report_repeated(both[0], both[1]);
            }
        }
        repeated
    }

    fn report_repeated(&mut self, first: Word, second: Word) {
        let message = format!(
            "`{}` is already defined in this block",
            self.ast.text(second)
        );
        let error = Diagnostic::new(&codes::DUPLICATE_DEFINITION, second.range, message);
        self.report(error.with_related(self.place(first.range), "first defined here"));
    }

    fn report_unknown_variable(&mut self, used: &Use) {
        let (ast, word) = (self.ast, used.word);
        let name = ast.text(word);
        let mut error = Diagnostic::new(
            &codes::UNKNOWN_NAME,
            word.range,
            format!("unknown name `{name}`"),
        );
        if ast.function_named.contains_key(&word.name) {
            error = error.with_help(format!("`{name}` is a function, which can only be called"));
        } else if name == "Turn" {
            error = error.with_suggestion(Some("Turn()"));
        } else if self.may_suggest() {
            error = self.explain_unknown_variable(error, word);
        }
        self.report(error);
    }

    fn explain_unknown_variable(&self, error: Diagnostic, word: Word) -> Diagnostic {
        let (ast, start) = (self.ast, word.range.start());
        let name = ast.text(word);
        let namesakes = ast
            .variables
            .iter()
            .filter(|variable| variable.word.name == word.name);
        let distance = |range: TextRange| u32::from(range.start()).abs_diff(start.into());
        if let Some(namesake) = namesakes.min_by_key(|variable| distance(variable.word.range)) {
            return error
                .with_help("a name is visible from its definition to the end of its block")
                .with_related(
                    self.place(namesake.word.range),
                    format!("`{name}` is defined here"),
                );
        }
        let visible = || {
            ast.visible_at(start)
                .map(|variable| ast.variable_name(variable))
        };
        if let Some(near) = nearest(name, visible()) {
            return error.with_suggestion(Some(near));
        }
        let owner = ast
            .visible_at(start)
            .find(|variable| !self.flow.slots((*variable, word.name)).is_empty());
        let through_owner = owner.map(|owner| format!("{}->{name}", ast.variable_name(owner)));
        error.with_suggestion(through_owner.as_deref())
    }

    fn check_call(&mut self, call: &Call) {
        let (ast, range) = (self.ast, call.callee.range);
        let name = ast.text(call.callee);
        let has_nameless =
            || (ast.names.find("")).is_some_and(|empty| ast.function_named.contains_key(&empty));
        match ast.callee(call).map(|id| &ast.functions[id]) {
            Some(function) if self.damage.covers(function.word.range) => {}
            Some(function) if function.parameters.len() != call.arguments.len() => {
                let error = codes::argument_count(
                    name,
                    range,
                    function.parameters.len(),
                    call.arguments.len(),
                );
                self.report(error.with_related(self.place(function.word.range), "defined here"));
            }
            None if name == "Turn" || Primitive::named(name).is_some() => {
                self.report(value_as_call(name, call));
            }
            None if name == "Record" => self.check_record(call),
            None if name != "Print" && !self.damage.mentions(name) && !has_nameless() => {
                self.report_unknown_function(call)
            }
            _ => {}
        }
    }

    fn check_record(&mut self, call: &Call) {
        let range = call.callee.range;
        if call.relation {
            let message = "`Record` cannot be a relation, whose arguments are worked out only once";
            let help = "call `Record` in a function, and make that the relation";
            self.report(Diagnostic::new(&codes::UNKNOWN_NAME, range, message).with_help(help));
        } else if call.arguments.len() != 2 {
            self.report(codes::argument_count(
                "Record",
                range,
                2,
                call.arguments.len(),
            ));
        }
    }

    fn report_unknown_function(&mut self, call: &Call) {
        let (ast, range) = (self.ast, call.callee.range);
        let name = ast.text(call.callee);
        let mut error = Diagnostic::new(
            &codes::UNKNOWN_NAME,
            range,
            format!("unknown function `{name}`"),
        );
        if self.may_suggest() {
            let defined = ast.functions.iter().map(|function| ast.text(function.word));
            let keywords = ["Turns", "If", "While", "Record"]
                .into_iter()
                .filter(|_| !call.relation);
            let near = nearest(name, defined.chain(["Print"]).chain(keywords));
            error = error
                .with_suggestion(near)
                .with_fix(self.define_function(call));
        }
        self.report(error);
    }

    fn define_function(&self, call: &Call) -> Fix {
        let ast = self.ast;
        let mut taken = FxHashSet::default();
        let parameters = call
            .arguments
            .iter()
            .enumerate()
            .map(|(position, argument)| {
                let word = match ast.expressions[*argument].kind {
                    ExpressionKind::Variable(used) => Some(ast.uses[used].word),
                    _ => None,
                };
                let fresh = word.filter(|word| taken.insert(word.name));
                fresh.map_or_else(
                    || format!("value{}", position + 1),
                    |word| ast.text(word).to_owned(),
                )
            });
        let name = ast.text(call.callee);
        let definition = format!(
            "\nFunc {name}({}) {{\n}}\n",
            parameters.collect::<Vec<_>>().join(", ")
        );
        Fix::new(
            format!("Define `{name}`"),
            [TextEdit::insert(TextSize::of(self.text), definition)],
        )
    }

    fn check_pairs(&mut self, pairs: &[Pair]) {
        let mut latest = FxHashMap::default();
        for (position, pair) in pairs.iter().enumerate() {
            let Some(earlier) = latest.insert(pair.attribute.name, position) else {
                continue;
            };
            let message = format!(
                "the attribute `{}` is named twice",
                self.ast.text(pair.attribute)
            );
            let replaced = TextRange::new(
                pairs[earlier].range.start(),
                pairs[earlier + 1].range.start(),
            );
            let warning =
                Diagnostic::new(&codes::DUPLICATE_ATTRIBUTE, pair.attribute.range, message)
                    .with_help("the later value replaces the earlier one")
                    .with_related(
                        self.place(pairs[earlier].attribute.range),
                        "also named here",
                    )
                    .with_fix(Fix::new(
                        "Remove the earlier pair",
                        [TextEdit::delete(replaced)],
                    ));
            self.report(warning);
        }
    }
}

/// The error for a built-in that gives a value, in the place of a function.
fn value_as_call(name: &str, call: &Call) -> Diagnostic {
    let (place, help) = match name {
        _ if call.relation => (
            "a relation",
            "a relation calls a function that `Func` defines",
        ),
        "Turn" => (
            "a statement",
            "`Turns;` plays a turn, and `Print(Turn());` shows the number of turns begun",
        ),
        _ => (
            "a statement",
            "use the value: print it, or set an attribute to it",
        ),
    };
    let message = format!("`{name}` only gives a value, and cannot be {place}");
    Diagnostic::new(&codes::UNKNOWN_NAME, call.callee.range, message).with_help(help)
}
