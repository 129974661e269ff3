//! Builds an environment: first every name, then the types, then which rules belong to whom.

use rustc_hash::FxHashSet;
use simlens_base::{Diagnostic, FileRange, Fix, TextEdit, TextRange};

use super::environment::Written;
use super::{Code, Definition, DefinitionId, Environment, Meaning, Shape, Sort, Type, Unit};
use crate::codes;
use crate::syntax::ast::{
    self, Body, Constant, Expr, ExprKind, Item, ItemKind, Name, Rule, TypeBody, Word,
};

/// Built-in names that a program may take for itself.
const REPLACEABLE: &[&str] = &["fork_agent", "user_exception", "message", "resource"];

/// Built-in declarations whose rules the program gives.
const HOOKS: &[&str] = &[
    "handle_message",
    "handle_template_message",
    "handle_invalid_message",
    "init_message_handler",
    "init_percept_handler",
    "resources_hook",
    "handle_robotic_actions",
    "poll_sensors",
    "post_process_percepts",
    "control_device",
    "qmain",
    "overlapping_resources",
];

/// What a definition is made from, once all names are known.
pub(super) enum Source<'a> {
    Type(&'a ast::TypeDefinition, Vec<DefinitionId>),
    Constructor(&'a ast::Signature, DefinitionId),
    Code(Vec<&'a ast::Signature>),
    Global(&'a ast::Global),
}

pub(super) struct Declaring<'a> {
    pub environment: Environment,
    pub sources: Vec<Source<'a>>,
    pub unit: usize,
    /// The names whose rules have been found to stand apart.
    scattered: FxHashSet<Word>,
}

impl Environment {
    pub fn new(units: &[Unit]) -> Self {
        let environment = Self {
            units: units.to_vec(),
            ..Self::default()
        };
        let mut declaring = Declaring {
            environment,
            sources: Vec::new(),
            unit: 0,
            scattered: FxHashSet::default(),
        };
        for (position, unit) in units.iter().enumerate() {
            declaring.unit = position;
            unit.module
                .items
                .iter()
                .for_each(|item| declaring.declare(item));
        }
        declaring.resolve_all();
        for (position, unit) in units.iter().enumerate() {
            declaring.unit = position;
            declaring.gather_rules(unit);
        }
        declaring.warn_of_missing_rules();
        declaring.environment
    }
}

impl<'a> Declaring<'a> {
    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.environment.diagnostics.push((self.unit, diagnostic));
    }

    pub fn with_place(
        &self,
        diagnostic: Diagnostic,
        unit: usize,
        range: TextRange,
        message: &str,
    ) -> Diagnostic {
        match self.environment.units[unit].file {
            Some(file) if unit > 0 => diagnostic.with_related(FileRange { file, range }, message),
            _ => diagnostic,
        }
    }

    fn declare(&mut self, item: &'a Item) {
        match &item.kind {
            ItemKind::Type(definition) => self.declare_type(definition, item.range),
            ItemKind::Declaration(declaration) => self.declare_code(declaration, item.range),
            ItemKind::Global(global) => {
                let written = Written {
                    range: item.range,
                    name: global.name.range,
                };
                let code = code(
                    Sort::Global,
                    if global.is_integer { "int" } else { "num" }.into(),
                    written,
                );
                self.add(
                    &global.name,
                    item.range,
                    &global.documentation,
                    code,
                    Source::Global(global),
                );
            }
            ItemKind::Broken { declares, .. } => self
                .environment
                .doubtful
                .extend(declares.iter().map(|name| name.text.clone())),
            ItemKind::Include { .. } | ItemKind::Rule(_) => {}
        }
    }

    fn declare_type(&mut self, definition: &'a ast::TypeDefinition, range: TextRange) {
        let parameters = definition
            .parameters
            .iter()
            .map(|name| name.text.clone())
            .collect();
        let meaning = Meaning::Type {
            parameters,
            shape: Shape::Alias(Type::Unknown),
        };
        let source = Source::Type(definition, Vec::new());
        let owner = self.add(
            &definition.name,
            range,
            &definition.documentation,
            meaning,
            source,
        );
        let TypeBody::Constructors(constructors) = &definition.body else {
            return;
        };
        let Some(owner) = owner else {
            return self.environment.doubtful.extend(
                constructors
                    .iter()
                    .map(|signature| signature.name.text.clone()),
            );
        };
        let add = |signature: &'a ast::Signature| {
            let code = code(Sort::Constructor, "".into(), written(signature));
            self.add(
                &signature.name,
                signature.range,
                &definition.documentation,
                code,
                Source::Constructor(signature, owner),
            )
        };
        let constructors = constructors.iter().filter_map(add).collect();
        self.sources[owner] = Source::Type(definition, constructors);
    }

    fn declare_code(&mut self, declaration: &'a ast::Declaration, range: TextRange) {
        let first_here = self.sources.len();
        let keyword = &declaration.keyword.text;
        for signature in &declaration.signatures {
            match self.environment.find(&signature.name.text) {
                Some(id) if id >= first_here => self.overload(id, signature),
                _ => {
                    let code = code(
                        Sort::of_keyword(keyword),
                        keyword.clone(),
                        written(signature),
                    );
                    let range = if declaration.signatures.len() == 1 {
                        range
                    } else {
                        signature.range
                    };
                    self.add(
                        &signature.name,
                        range,
                        &declaration.documentation,
                        code,
                        Source::Code(vec![signature]),
                    );
                }
            }
        }
    }

    fn overload(&mut self, id: DefinitionId, signature: &'a ast::Signature) {
        let definition = &mut self.environment.definitions[id];
        let (Source::Code(signatures), Meaning::Code(code)) =
            (&mut self.sources[id], &mut definition.meaning)
        else {
            return;
        };
        let arity = signatures[0].parameters.len();
        if arity == signature.parameters.len() || self.unit == 0 {
            signatures.push(signature);
            return code.written.push(written(signature));
        }
        let name = &signature.name;
        let message = format!(
            "`{}` is already declared with {}",
            name.text,
            crate::count(arity, "argument")
        );
        self.environment.doubtful.insert(name.text.clone());
        self.report(
            Diagnostic::new(&codes::DUPLICATE, name.range, message)
                .with_help("a name has one number of arguments"),
        );
    }

    fn add(
        &mut self,
        name: &Name,
        range: TextRange,
        documentation: &Option<Word>,
        meaning: Meaning,
        source: Source<'a>,
    ) -> Option<DefinitionId> {
        if let Some(clash) = self.clash(name) {
            self.environment.doubtful.insert(name.text.clone());
            self.report(clash);
            return None;
        }
        let id = self.sources.len();
        self.sources.push(source);
        self.environment.names.insert(name.text.clone(), id);
        self.environment.definitions.push(Definition {
            name: name.text.clone(),
            unit: self.unit,
            name_range: name.range,
            range,
            documentation: documentation.clone(),
            meaning,
        });
        Some(id)
    }

    fn clash(&self, name: &Name) -> Option<Diagnostic> {
        let text = &*name.text;
        let error = |message| Diagnostic::new(&codes::DUPLICATE, name.range, message);
        let built_in = || {
            error(format!("`{text}` is the name of a built-in")).with_help("choose another name")
        };
        let Some(earlier) = self.environment.definition(text) else {
            return Environment::is_taken_by_language(text).then(built_in);
        };
        if earlier.is_builtin() {
            return (!REPLACEABLE.contains(&text) && !HOOKS.contains(&text)).then(built_in);
        }
        let twice = error(format!(
            "`{text}` is already declared, as {}",
            earlier.noun()
        ));
        Some(self.with_place(
            twice,
            earlier.unit,
            earlier.name_range,
            "first declared here",
        ))
    }

    fn gather_rules(&mut self, unit: &Unit) {
        // A broken item may be anything, so the rules around it are not apart.
        let mut previous: Option<&Word> = None;
        for (position, item) in unit.module.items.iter().enumerate() {
            match &item.kind {
                ItemKind::Rule(rule) => {
                    self.gather_rule(rule, position, previous == Some(&rule.name.text));
                    previous = Some(&rule.name.text);
                }
                ItemKind::Broken {
                    head: Some(name), ..
                } => {
                    if let Some(rules) = self.rules_of(&name.text) {
                        rules.push((usize::MAX, 0));
                        previous = Some(&name.text);
                    }
                }
                ItemKind::Broken { .. } => {}
                _ => previous = None,
            }
        }
    }

    fn rules_of(&mut self, name: &str) -> Option<&mut Vec<(usize, usize)>> {
        let id = self.environment.find(name)?;
        match &mut self.environment.definitions[id].meaning {
            Meaning::Code(code) => Some(&mut code.rules),
            Meaning::Type { .. } => None,
        }
    }

    fn gather_rule(&mut self, rule: &Rule, position: usize, follows_its_own: bool) {
        let name = &rule.name;
        if self.environment.doubtful.contains(&name.text) {
            return;
        }
        if let Some(error) = self.misfit(rule) {
            self.environment.doubtful.insert(name.text.clone());
            return self.report(error);
        }
        let unit = self.unit;
        let Some(rules) = self.rules_of(&name.text) else {
            return;
        };
        let earlier = rules
            .iter()
            .rev()
            .find(|(unit, _)| *unit != usize::MAX)
            .copied();
        rules.push((unit, position));
        if let Some(earlier) =
            earlier.filter(|_| !follows_its_own && self.scattered.insert(name.text.clone()))
        {
            let message = format!("this rule for `{}` stands apart from the others", name.text);
            let error = Diagnostic::new(&codes::SCATTERED, name.range, message)
                .with_help("the rules or facts of one name must stand together");
            let range = self.environment.item(earlier).range;
            self.report(self.with_place(error, earlier.0, range, "the rule before it"));
        }
    }

    /// Why the name in a rule's head cannot have that rule.
    fn misfit(&self, rule: &Rule) -> Option<Diagnostic> {
        let (text, range) = (&*rule.name.text, rule.name.range);
        let definition = self.environment.definition(text);
        if definition.map_or_else(
            || Environment::is_taken_by_language(text),
            |found| found.is_builtin() && self.unit > 0 && !HOOKS.contains(&text),
        ) {
            let message = format!("`{text}` is the name of a built-in, and cannot have rules");
            return Some(
                Diagnostic::new(&codes::DUPLICATE, range, message).with_help("choose another name"),
            );
        }
        let Some(definition) = definition else {
            return Some(self.undeclared(rule));
        };
        let sort = definition.code().map(|code| code.sort);
        let is_fact = rule.guard.is_none() && matches!(rule.body, Body::Relation(None));
        let (message, help) = match sort {
            Some(sort) if sort.is_belief() && is_fact => return None,
            Some(sort) if sort.is_belief() => (
                format!("`{text}` is a belief, which has facts but no rules"),
                "declare it with `rel` to give it rules",
            ),
            Some(Sort::Function) if rule.lists.len() > 1 => return None,
            Some(sort) if sort == rule_sort(rule) => return None,
            _ => (
                format!(
                    "`{text}` is {}, but this is a rule of {}",
                    definition.noun(),
                    rule_sort(rule).noun()
                ),
                "a relation's rules have `<=`, a function's `->`, and an action's `~>`",
            ),
        };
        let error = Diagnostic::new(&codes::WRONG_KIND, range, message).with_help(help);
        Some(self.with_place(
            error,
            definition.unit,
            definition.name_range,
            "declared here",
        ))
    }

    fn undeclared(&self, rule: &Rule) -> Diagnostic {
        let (name, text) = (&rule.name, &self.environment.units[self.unit].text);
        let declaration = guess_declaration(rule, &text[name.range]);
        let line_end = simlens_base::text::line_end(text);
        let insertion = TextEdit::replace(
            TextRange::empty(name.range.start()),
            format!("{declaration}{line_end}"),
        );
        let error = Diagnostic::new(
            &codes::UNDECLARED,
            name.range,
            format!("`{}` has rules but no declaration", name.text),
        );
        let declared = self
            .environment
            .visible()
            .filter(|definition| !definition.is_builtin() && definition.code().is_some());
        let searches = self.environment.diagnostics.len() < 100;
        let near = searches.then(|| {
            simlens_base::nearest(&name.text, declared.map(|definition| &*definition.name))
        });
        error
            .with_help(format!(
                "declare it, as in `{}`",
                crate::excerpt(&declaration)
            ))
            .with_suggestion(near.flatten())
            .with_fix(Fix::new(format!("Declare `{}`", name.text), [insertion]))
    }

    fn warn_of_missing_rules(&mut self) {
        let environment = &mut self.environment;
        for definition in &mut environment.definitions {
            let Meaning::Code(code) = &mut definition.meaning else {
                continue;
            };
            let needs_rules = matches!(
                code.sort,
                Sort::Function | Sort::Relation | Sort::Action | Sort::Procedure
            );
            if needs_rules
                && code.rules.is_empty()
                && definition.unit > 0
                && !environment.doubtful.contains(&definition.name)
            {
                let warning = Diagnostic::new(
                    &codes::NO_RULES,
                    definition.name_range,
                    format!("`{}` is declared but has no rules", definition.name),
                );
                environment.diagnostics.push((
                    definition.unit,
                    warning.with_help("calling it is a run-time error"),
                ));
            }
            code.rules.retain(|(unit, _)| *unit != usize::MAX);
        }
    }
}

fn code(sort: Sort, keyword: Word, written: Written) -> Meaning {
    Meaning::Code(Code {
        sort,
        keyword,
        signatures: Vec::new(),
        written: vec![written],
        rules: Vec::new(),
    })
}

fn written(signature: &ast::Signature) -> Written {
    Written {
        range: signature.range,
        name: signature.name.range,
    }
}

pub(super) fn rule_sort(rule: &Rule) -> Sort {
    match rule.body {
        Body::Relation(_) => Sort::Relation,
        Body::Function(_) => Sort::Function,
        Body::Action(_) => Sort::Action,
        Body::Procedure(_) => Sort::Procedure,
    }
}

fn guess_declaration(rule: &Rule, name: &str) -> String {
    let is_fact = matches!(rule.body, Body::Relation(None));
    let mut declaration = String::new();
    for (position, list) in rule.lists.iter().enumerate() {
        let is_last = position + 1 == rule.lists.len();
        let keyword = if is_last {
            rule_sort(rule).keyword()
        } else {
            "fun"
        };
        let guess = |argument: &Expr| {
            let is_output = is_last && is_fact && matches!(argument.kind, ExprKind::Constant(_));
            format!(
                "{}{}",
                if is_output { "?" } else { "" },
                guess_type(argument)
            )
        };
        let types = list.iter().map(guess).collect::<Vec<_>>().join(", ");
        declaration += &if position == 0 {
            format!("{keyword} {name}({types})")
        } else {
            format!(" -> {keyword}({types})")
        };
    }
    match &rule.body {
        Body::Function(result) => format!("{declaration} -> {}", guess_type(result)),
        _ => declaration,
    }
}

fn guess_type(value: &Expr) -> &'static str {
    match &value.kind {
        ExprKind::Constant(Constant::Atom(_)) => "atom",
        ExprKind::Constant(Constant::String(_)) => "string",
        ExprKind::Constant(Constant::Integer(_)) => "int",
        ExprKind::Constant(Constant::Float(_)) => "num",
        ExprKind::List(..) => "list(term)",
        _ => "term",
    }
}
