//! Completion.

use simlens_base::text::plain_name;
use simlens_base::{Completion, Completions, SymbolKind, TextSize};

use super::place::{Callee, OPERATORS, Place, QUANTIFIERS, Section};
use super::words::{
    AGAINST, AGGREGATES, CHANGES, CONNECTIVES, DECLARATIONS, DELTA, EXTREMES, HORIZONS, KINDS,
    QUANTIFIED, REQUIRE, SECTIONS, STEPS, TARGET, THIS, TRUTHS, UNTIL, UPDATES, WHILE, Word,
};
use super::{hover, index};
use crate::check::Analysis;
use crate::model::{Function, Model, ModuleId, Type};
use crate::syntax::FileSyntax;
use crate::syntax::tokens::{IsAny, TokenKind};

struct Completer<'a> {
    analysis: &'a Analysis,
    model: &'a Model,
    text: &'a str,
    place: Place<'a>,
    items: Vec<Completion>,
}

/// `view` is the model that the file's `view` names.
pub fn completions(
    analysis: &Analysis,
    view: Option<&Model>,
    syntax: &FileSyntax,
    offset: TextSize,
) -> Option<Completions> {
    let model = &*analysis.model;
    let mut completer = Completer {
        analysis,
        model,
        text: &syntax.text,
        place: Place::at(model, syntax, offset)?,
        items: Vec::new(),
    };
    let has_value = completer.place.before.iter().any(|token| token.text == "=");
    match completer.place.section {
        Section::Actions => {}
        Section::Ranges => completer.in_ranges(),
        Section::View if !has_value => view.into_iter().for_each(|view| completer.in_view(view)),
        Section::Top | Section::Reward | Section::View => completer.in_definition(model.subject),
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
            _ if !self.place.brackets.is_empty() => {
                self.values(false, |kind| Some(u8::from(kind == Type::Bool)))
            }
            [module, "."] => self.variables(self.model.module_named(module), |kind| {
                (kind != Type::Bool).then_some(0)
            }),
            [".", _] => self.words(&[("in", "", "in [${1:0}, ${2:10}]")], 0),
            [_, "="] => self.values(false, |_| Some(0)),
            [_, "in" | "delta"] => {}
            [_, last] => {
                self.modules();
                self.words(if last == "]" { &[DELTA] } else { &[] }, 1);
            }
        }
    }

    /// Before the `=` of a setting, the names are those of the view's own file.
    fn in_view(&mut self, view: &Model) {
        let first = self.place.before.first().map(|first| first.text);
        match (
            first.and_then(|name| view.module_named(name)),
            self.place.back(0),
        ) {
            (_, "") => self.items.extend(
                view.modules
                    .iter()
                    .map(|module| Completion::new(&module.name, SymbolKind::Class, 0)),
            ),
            (Some(module), ".") => {
                let module = &view.modules[module];
                self.items
                    .extend(module.variables.iter().map(|(name, variable)| {
                        Completion::new(name, SymbolKind::Field, 0)
                            .with_detail(format!("{} {name}", variable.kind.keyword()))
                            .with_documentation(index::about(module, variable))
                    }));
            }
            _ => {}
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
        // These may be variables, unless a binder has begun.
        let is_keyword = |word: &str| is_quantifier(word) && !["E", "count", "sum"].contains(&word);
        let first = place.before.first().map_or("", |token| token.text);
        match [3, 2, 1, 0].map(|distance| place.back(distance)) {
            _ if ["[", "{", "|{"].contains(&place.innermost_bracket()) => self.actions(),
            [.., "of"] if starts_body => self.operands(own, Some(Type::Float)),
            _ if starts_body => self.operands(own, Some(Type::Bool)),
            [.., ""] if place.section == Section::Top => self.words(SECTIONS, 0),
            [.., "" | "]"] if place.section == Section::Reward => {
                self.operands(own, Some(Type::Bool))
            }
            [.., ""] => self.start_of_member(own),
            [.., "", "const"] if place.section == Section::Top => {
                self.words(&["int", "float", "bool"].map(|kind| (kind, "", "")), 0)
            }
            [.., "", "formula" | "reward" | "view"] | [_, "", "formula" | "reward" | "view", _]
                if place.section == Section::Top => {}
            [.., "target", "expect"] => self.rewards(),
            [.., "target", "expect", _] => self.words(&[UNTIL, HORIZONS[0]], 0),
            [.., "within"] if first == "target" => {
                self.values(false, |kind| (kind == Type::Int).then_some(0))
            }
            [.., "against"] if first == "target" => {
                self.words(&[("environment", AGAINST.1, "")], 0)
            }
            [.., "require"] if first == "target" => self.words(EXTREMES, 0),
            [.., "require", _] if first == "target" => {}
            [_, "require", _, _] if first == "target" => {
                self.values(false, |kind| (kind != Type::Bool).then_some(0))
            }
            [.., "while" | "until"] if first == "target" => self.operands(own, Some(Type::Bool)),
            [.., "subject"] => self.words(&[("module", "", "module ${1:Name} {\n\t$0\n}")], 0),
            [
                ..,
                "module" | "int" | "float" | "bool" | "]" | "=>" | "⇒" | "#" | "⊕",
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
                    .map_or_else(|| self.model.module_named(owner), |bound| bound.module);
                self.variables(module, |_| Some(0));
            }
            [_, keyword, _, ":"] if is_quantifier(keyword) => self.modules(),
            ["sum", _, ":", _] => self.words(&[("of", "", "of ($0)")], 0),
            [keyword, _, ":", _] if is_quantifier(keyword) => {
                self.words(&[("such that", "", "such that ($0)")], 0)
            }
            [.., "such"] => self.words(&[("that", "", "")], 0),
            [.., keyword] if is_keyword(keyword) => self.modules(),
            [.., keyword, _] if is_keyword(keyword) => {}
            [.., "environment", "is"] => self.words(&[("empty", "", "")], 0),
            _ if place.call.is_none() && first != "target" && self.is_in_system() => {
                self.in_system()
            }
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
            "add" | "(" | "||" | "}" | "}|" | ":" => self.modules(),
            "in" | ".." | "+" | "-" | "*" => {
                self.values(false, |kind| (kind == Type::Int).then_some(0))
            }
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
            || last.is_any(&["true", "false", "tt", "ff", "environment"])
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
        let has = |words: &[&str]| self.place.before.iter().any(|token| token.is_any(words));
        // The clauses of a target come in a fixed order.
        let has_requirement = is_target && has(&["require"]);
        let has_opponent = has_requirement || (is_target && has(&["against"]));
        let has_bound = has_opponent || (is_target && has(&["within", "unbounded"]));
        let takes_bound = is_target && !has_bound && !has(&["expect"]);
        let takes_while = takes_bound && has(&["reach"]) && !has(&["while"]);
        self.words(if has_bound { &[] } else { CONNECTIVES }, 1);
        self.words(if takes_bound { HORIZONS } else { &[] }, 0);
        let clauses = [
            (WHILE, takes_while),
            (AGAINST, !has_opponent),
            (REQUIRE, !has_requirement),
        ];
        for (clause, _) in clauses.into_iter().filter(|(_, fits)| is_target && *fits) {
            self.words(&[clause], 1);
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
            (_, "(" | ",", Some((Callee::Module(module), index))) => {
                Some(variables(module).get_index(index)?.1.kind)
            }
            (_, "(" | ",", Some((Callee::Function(_), _))) => Some(Type::Float),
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
        let is_constant = matches!(first, "environment" | "const");
        let rank = |kind| {
            Some(u8::from(
                wanted.is_some() && wants_number == (kind == Type::Bool),
            ))
        };
        if !is_constant {
            self.variables(own, rank);
            self.words(&[THIS], 2);
        }
        self.values(true, rank);
        if !is_constant && Type::from_keyword(first).is_none() {
            self.words(if wants_number { &[] } else { QUANTIFIED }, 2);
            self.words(AGGREGATES, 3);
            self.sole_instances(own);
        }
        for function in Function::ALL {
            let name = function.name();
            let item = Completion::new(name, SymbolKind::Function, 3)
                .with_detail(format!("{name}({})", function.parameters().join(", ")))
                .with_documentation(function.documentation());
            self.items.push(item.with_snippet(format!("{name}($0)")));
        }
        for three in self.place.before.windows(3) {
            if three[0].is_any(&["||", "}|", "}"]) && three[2].text == "in" {
                self.items
                    .push(Completion::new(three[1].text, SymbolKind::Parameter, 0));
            }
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

    /// The constants, and perhaps the formulas. `rank` leaves a constant out by giving `None`.
    fn values(&mut self, with_formulas: bool, rank: impl Fn(Type) -> Option<u8>) {
        for (name, constant) in &self.model.constants {
            let item = |rank| Completion::new(name, SymbolKind::Constant, rank);
            let detail = || index::constant(name, constant, self.text);
            self.items
                .extend(rank(constant.kind).map(|rank| item(rank).with_detail(detail())));
        }
        for formula in self.analysis.formulas.iter().filter(|_| with_formulas) {
            let item = Completion::new(&formula.name, SymbolKind::Function, 1);
            self.items
                .push(item.with_detail(index::summary(formula, self.text)));
        }
    }

    fn rewards(&mut self) {
        let rewards = self.analysis.rewards.iter();
        self.items
            .extend(rewards.map(|reward| Completion::new(&reward.name, SymbolKind::Variable, 0)));
        self.words(&[STEPS], 0);
    }

    /// The other modules whose variables can be named as `Module.x`.
    fn sole_instances(&mut self, own: Option<ModuleId>) {
        let mut counts = vec![0; self.model.modules.len()];
        self.model
            .initial_modules()
            .for_each(|module| counts[module] += 1);
        for (id, module) in self.model.modules.iter().enumerate() {
            if counts[id] == 1
                && !module.is_dynamic
                && Some(id) != own
                && !module.variables.is_empty()
            {
                let item = Completion::new(&module.name, SymbolKind::Class, 3);
                self.items.push(item.with_detail("its only instance"));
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
