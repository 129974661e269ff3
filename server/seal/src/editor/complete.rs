//! Completion.

use simlens_base::text::plain_name;
use simlens_base::{Completion, Completions, SymbolKind, TextSize};

use super::place::{OPERATORS, Place, QUANTIFIERS, Section};
use super::{hover, index};
use crate::model::{Model, ModuleId, Type};
use crate::syntax::tokens::TokenKind;

/// A label, what it means, and its snippet if it has one.
type Word = (&'static str, &'static str, &'static str);

const SECTIONS: &[Word] = &[
    (
        "actions",
        "The actions that rules may have.",
        "actions { $1 }",
    ),
    (
        "subject",
        "The agent whose targets are verified.",
        "subject module ${1:Name} {\n\t$0\n}",
    ),
    (
        "module",
        "A kind of agent in the environment.",
        "module ${1:Name} {\n\t$0\n}",
    ),
    (
        "environment",
        "The instances besides the subject, and how they move together.",
        "",
    ),
    (
        "ranges",
        "The values that each number can have.",
        "ranges {\n\t$0\n}",
    ),
    TARGET,
];
const TARGET: Word = (
    "target",
    "A property whose probability `verify` computes.",
    "target ${1|reach,never,always|} $0",
);
const DECLARATIONS: &[Word] = &[
    ("int", "A whole number.", "int ${1:name} = ${2:0};"),
    (
        "float",
        "An exact number on a grid.",
        "float ${1:name} = ${2:0};",
    ),
    ("bool", "True or false.", "bool ${1:name} = ${2:false};"),
    TARGET,
];
const KINDS: &[Word] = &[
    ("reach", "The condition is true in at least one state.", ""),
    ("never", "The condition is true in no state.", ""),
    ("always", "The condition is true in every state.", ""),
];
const HORIZONS: &[Word] = &[
    (
        "within",
        "Looks so many steps ahead, in place of 10.",
        "within ${1:10}",
    ),
    ("unbounded", "Looks at the whole path.", ""),
];
const CONNECTIVES: &[Word] = &[
    ("and", "Both are true.", ""),
    ("or", "At least one is true.", ""),
];
const TRUTHS: &[Word] = &[
    ("true", "", ""),
    ("false", "", ""),
    ("not", "The opposite.", ""),
];
const QUANTIFIED: &[Word] = &[
    (
        "exists",
        "Some other instance of a module satisfies a condition.",
        "exists ${1:v}:${2:Module} such that ($0)",
    ),
    (
        "forall",
        "Every other instance of a module satisfies a condition.",
        "forall ${1:v}:${2:Module} such that ($0)",
    ),
];
const THIS: Word = ("this", "The instance itself.", "");
const UPDATES: &[Word] = &[
    ("noaction", "Changes nothing.", ""),
    ("env", "Adds or removes instances.", ""),
    THIS,
];
const CHANGES: &[Word] = &[
    (
        "add",
        "Adds instances to the environment at the end of the step.",
        "",
    ),
    (
        "remove",
        "Removes the other instances that satisfy a condition.",
        "remove ${1:v}:${2:Module} such that ($0)",
    ),
];
const DELTA: Word = (
    "delta",
    "The distance between the values of a float.",
    "delta = ${1:0.1}",
);

struct Completer<'a> {
    model: &'a Model,
    text: &'a str,
    place: Place<'a>,
    items: Vec<Completion>,
}

pub fn completions(model: &Model, text: &str, offset: TextSize) -> Option<Completions> {
    let mut completer = Completer {
        model,
        text,
        place: Place::at(model, text, offset)?,
        items: Vec::new(),
    };
    match completer.place.section {
        Section::Actions => {}
        Section::Ranges => completer.in_ranges(),
        Section::Top => completer.in_definition(model.subject),
        Section::Module(module) => completer.in_definition(module),
    }
    Some(Completions {
        range: completer.place.word,
        items: completer.items,
    })
}

impl Completer<'_> {
    fn in_ranges(&mut self) {
        match [1, 0].map(|distance| self.place.back(distance)) {
            _ if !self.place.brackets.is_empty() => {}
            [module, "."] => self.variables(self.model.module_named(module), |kind| {
                (kind != Type::Bool).then_some(0)
            }),
            [".", _] => self.words(&[("in", "", "in [${1:0}, ${2:10}]")], 0),
            [_, "in" | "delta" | "="] => {}
            [_, last] => {
                self.modules();
                self.words(if last == "]" { &[DELTA] } else { &[] }, 1);
            }
        }
    }

    /// `own` is the module whose variables need no prefix.
    fn in_definition(&mut self, own: Option<ModuleId>) {
        let place = &self.place;
        let starts_body = place
            .bound
            .last()
            .is_some_and(|bound| bound.body == place.before.len());
        let is_quantifier = |word: &str| QUANTIFIERS.contains(&word);
        // `E` and `remove` may be variables, unless a binder has begun.
        let is_keyword = |word: &str| is_quantifier(word) && word != "E";
        match [3, 2, 1, 0].map(|distance| place.back(distance)) {
            _ if ["[", "{", "|{"].contains(&place.innermost_bracket()) => self.actions(),
            _ if starts_body => self.operands(own, Some(Type::Bool)),
            [.., ""] if place.section == Section::Top => self.words(SECTIONS, 0),
            [.., ""] => self.start_of_member(own),
            [.., "subject"] => self.words(&[("module", "", "module ${1:Name} {\n\t$0\n}")], 0),
            [
                ..,
                "module" | "int" | "float" | "bool" | "within" | "]" | "=>" | "⇒" | "#" | "⊕",
            ]
            | [_, _, "module" | "int" | "float" | "bool", _] => {}
            [.., "target"] => self.words(KINDS, 0),
            [.., "env", "."] => self.words(CHANGES, 0),
            [.., "this", "."] => self.variables(own, |_| Some(0)),
            [.., owner, "."] => {
                let module = place
                    .bound
                    .iter()
                    .rfind(|bound| bound.name == owner)
                    .and_then(|bound| bound.module);
                self.variables(module, |_| Some(0));
            }
            [_, keyword, _, ":"] if is_quantifier(keyword) => self.modules(),
            [keyword, _, ":", _] if is_quantifier(keyword) => {
                self.words(&[("such that", "", "such that ($0)")], 0)
            }
            [.., "such"] => self.words(&[("that", "", "")], 0),
            [.., keyword] if is_keyword(keyword) => self.modules(),
            [.., keyword, _] if is_keyword(keyword) => {}
            [.., "environment", "is"] => self.words(&[("empty", "", "")], 0),
            _ if place.call.is_none() && self.is_in_system() => self.in_system(),
            _ => self.in_expression(own),
        }
    }

    fn is_in_system(&self) -> bool {
        let mut depth = 0usize;
        for token in self.place.before.iter().rev() {
            match token.text {
                "environment" | "add" => return true,
                ")" | "}" | "}|" => depth += 1,
                "(" | "{" | "|{" => depth = depth.saturating_sub(1),
                "," | ";" | ">" if depth == 0 => return false,
                _ => {}
            }
        }
        false
    }

    fn in_system(&mut self) {
        match self.place.back(0) {
            "environment" => {
                self.modules();
                self.words(&[("is empty", "The subject is alone.", "")], 1);
            }
            "add" | "(" | "||" | "}" | "}|" => self.modules(),
            _ if self.place.section == Section::Top => self.words(SECTIONS, 0),
            _ => {}
        }
    }

    fn start_of_member(&mut self, own: Option<ModuleId>) {
        self.words(DECLARATIONS, 1);
        self.operands(own, Some(Type::Bool));
        let rule = Completion::new("true", SymbolKind::Keyword, 2).with_detail("a rule");
        self.items.retain(|item| item.label != rule.label);
        self.items
            .push(rule.with_snippet("${1:true} [${2:action}] => <${3:1}> ${0:noaction};"));
    }

    fn in_expression(&mut self, own: Option<ModuleId>) {
        let place = &self.place;
        let Some(last) = place.before.last() else {
            return;
        };
        let is_kind = place.back(1) == "target";
        let is_operand = last.kind == TokenKind::Number
            || last.text == ")"
            || last.is_any(&["true", "false", "tt", "ff"])
            || (last.is_name() && !is_kind);
        let in_branches = place.before.iter().any(|token| token.is_any(&["=>", "⇒"]))
            && place.brackets.is_empty();
        if is_operand {
            self.after_operand();
        } else if in_branches && last.text == ";" {
            self.start_of_member(own);
            self.words(&UPDATES[..2], 3);
        } else if in_branches && last.is_any(&[">", ","]) && self.may_start_update() {
            self.variables(own, |_| Some(0));
            self.words(UPDATES, 1);
        } else {
            let wanted = self.wanted_type(own);
            self.operands(own, wanted);
        }
    }

    fn after_operand(&mut self) {
        let is_target = self.place.before[0].text == "target" && self.place.brackets.is_empty();
        if self.place.back(0) != "unbounded" && self.place.back(1) != "within" {
            self.words(CONNECTIVES, 1);
            self.words(if is_target { HORIZONS } else { &[] }, 0);
        }
        if is_target {
            self.words(
                if self.place.section == Section::Top {
                    SECTIONS
                } else {
                    &[TARGET]
                },
                2,
            );
        }
    }

    /// After the last token, which is `>` or `,`, of a branch.
    fn may_start_update(&self) -> bool {
        let branch = self
            .place
            .before
            .rsplit(|token| token.is_any(&["=>", "⇒", "#", "⊕"]))
            .next()
            .unwrap_or_default();
        let earlier = &branch[..branch.len().saturating_sub(1)];
        let is_closed = earlier.windows(3).any(|three| {
            three[0].text == ">"
                && (three[1].is_any(&["noaction", "env", "this"]) || three[2].text == "=")
        }) || earlier.last().is_some_and(|token| token.text == "noaction");
        is_closed == (self.place.back(0) == ",")
    }

    /// A float stands for any number.
    fn wanted_type(&self, own: Option<ModuleId>) -> Option<Type> {
        let variables = |module: ModuleId| &self.model.modules[module].variables;
        match (self.place.back(1), self.place.back(0), self.place.call) {
            (_, "(" | ",", Some((module, index))) => {
                Some(variables(module).get_index(index)?.1.kind)
            }
            (name, "=" | "==" | "!=" | "≠", _) => {
                Some(variables(own?).get(&*plain_name(name))?.kind)
            }
            (_, sign, _) if OPERATORS.contains(&sign) => Some(Type::Float),
            _ => None,
        }
    }

    fn operands(&mut self, own: Option<ModuleId>, wanted: Option<Type>) {
        let wants_number = wanted.is_some_and(|wanted| wanted != Type::Bool);
        let first = self.place.before.first().map_or("", |token| token.text);
        let is_constant = first == "environment";
        if !is_constant {
            self.variables(own, |kind| {
                Some(u8::from(
                    wanted.is_some() && wants_number == (kind == Type::Bool),
                ))
            });
            self.words(&[THIS], 2);
        }
        if !is_constant && !wants_number && Type::from_keyword(first).is_none() {
            self.words(QUANTIFIED, 2);
        }
        if !wants_number {
            self.words(TRUTHS, 2);
        }
        for bound in &self.place.bound {
            let module = bound
                .module
                .map_or("", |module| &self.model.modules[module].name);
            self.items
                .push(Completion::new(bound.name, SymbolKind::Parameter, 0).with_detail(module));
        }
    }

    /// `rank` leaves a variable out by giving `None` for its type.
    fn variables(&mut self, module: Option<ModuleId>, rank: impl Fn(Type) -> Option<u8>) {
        let Some(module) = module.map(|module| &self.model.modules[module]) else {
            return;
        };
        let in_declaration = self
            .place
            .before
            .first()
            .is_some_and(|token| Type::from_keyword(token.text).is_some());
        for (name, variable) in &module.variables {
            let is_visible =
                !in_declaration || variable.declaration.end() < self.place.word.start();
            if let Some(rank) = rank(variable.kind).filter(|_| is_visible) {
                let item = Completion::new(name, SymbolKind::Field, rank)
                    .with_detail(index::declaration(name, variable, self.text));
                self.items
                    .push(item.with_documentation(index::about(module, variable)));
            }
        }
    }

    fn modules(&mut self) {
        for module in &self.model.modules {
            let variables: Vec<_> = module.variables.keys().map(String::as_str).collect();
            let detail = format!("module {}({})", module.name, variables.join(", "));
            self.items
                .push(Completion::new(&module.name, SymbolKind::Class, 0).with_detail(detail));
        }
    }

    fn actions(&mut self) {
        // Finding an action's users takes a look at every module.
        let is_small = self
            .model
            .actions
            .len()
            .saturating_mul(self.model.modules.len())
            < 1 << 20;
        for (action, (name, _)) in self
            .model
            .actions
            .iter()
            .enumerate()
            .filter(|(_, (_, range))| **range != self.place.word)
        {
            let users = if is_small {
                hover::users(self.model, action)
            } else {
                String::new()
            };
            self.items.push(
                Completion::new(name, SymbolKind::Event, 0)
                    .with_detail("action")
                    .with_documentation(users),
            );
        }
    }

    fn words(&mut self, words: &[Word], rank: u8) {
        for (label, meaning, snippet) in words {
            let item =
                Completion::new(*label, SymbolKind::Keyword, rank).with_documentation(*meaning);
            self.items.push(if snippet.is_empty() {
                item
            } else {
                item.with_snippet(*snippet)
            });
        }
    }
}
