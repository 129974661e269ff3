//! Lowers sections, rules and systems.

use simlens_base::{Diagnostic, TextRange};

use super::ast::{
    Actions, Branch, Environment, File, Horizon, Limit, Module, Name, Part, Range, Ranges, Rule,
    Target, TargetKind, Type, Update, Variable,
};
use super::expression::{Nest, Nesting};
use super::spellings::Spellings;
use super::tokens::RESERVED;
use super::tree::{Kind, Node};
use crate::codes;

pub struct Lowering<'a> {
    pub spellings: &'a Spellings<'a>,
    pub file: File<'a>,
    pub errors: Vec<Diagnostic>,
    pub nesting: Nesting,
}

impl<'a> Lowering<'a> {
    pub fn new(spellings: &'a Spellings<'a>) -> Self {
        Self {
            spellings,
            file: File::default(),
            errors: Vec::new(),
            nesting: Nesting::default(),
        }
    }

    pub fn sections(&mut self, root: Node<'_, 'a>) {
        for node in root.named() {
            let [keyword] = node.parts();
            let keyword = keyword.range();
            match node.kind() {
                Kind::Actions => {
                    let names = self.names(node);
                    self.file.actions.push(Actions { keyword, names });
                }
                Kind::Module => self.module(node),
                Kind::Target => {
                    let target = self.target(node);
                    self.file.targets.push(target);
                }
                Kind::Environment => {
                    let mut parts = Vec::new();
                    node.named()
                        .for_each(|system| self.system(system, &mut parts));
                    self.file.environments.push(Environment { keyword, parts });
                }
                _ => {
                    let [_, brace] = node.parts();
                    let items = node.named().map(|range| self.range(range)).collect();
                    self.file.ranges.push(Ranges {
                        keyword,
                        body_start: brace.range().end(),
                        items,
                    });
                }
            }
        }
    }

    /// The grammar takes a keyword for a name where the keyword cannot stand, so this objects.
    pub fn name(&mut self, node: Node<'_, 'a>) -> Name<'a> {
        let name = Name {
            text: self.spellings.plain(node.text()),
            range: node.range(),
        };
        if RESERVED.contains(&name.text) && self.file.lost.declarations.insert(name.text) {
            self.error(
                name.range,
                format!("`{}` is a reserved word, and cannot be a name", name.text),
            );
        }
        name
    }

    pub fn error(&mut self, range: TextRange, message: impl Into<String>) {
        self.errors
            .push(Diagnostic::new(&codes::SYNTAX, range, message));
    }

    fn names(&mut self, list: Node<'_, 'a>) -> Vec<Name<'a>> {
        list.named().map(|name| self.name(name)).collect()
    }

    fn module(&mut self, node: Node<'_, 'a>) {
        let [first, _, third, fourth] = node.parts();
        let is_subject = first.text() == "subject";
        let brace = if is_subject { fourth } else { third };
        let [name] = node.named_parts();
        let mut module = Module::new(
            self.name(name),
            node.range(),
            is_subject,
            brace.range().end(),
        );
        self.members(node, &mut module);
        self.add_module(module);
    }

    /// Adds the variables, rules and targets of `node` to `module`.
    pub fn members(&mut self, node: Node<'_, 'a>, module: &mut Module<'a>) {
        for member in node.named().skip(1) {
            match member.kind() {
                Kind::Variable => module.variables.push(self.variable(member)),
                Kind::Rule => module.rules.push(self.rule(member)),
                _ => module.targets.push(self.target(member)),
            }
        }
    }

    pub fn add_module(&mut self, module: Module<'a>) {
        let first_rule = module.rules.first().map(|rule| rule.range.start());
        let late =
            |variable: &&Variable| first_rule.is_some_and(|rule| rule < variable.range.start());
        for variable in module.variables.iter().filter(late) {
            let message = format!(
                "the variable `{}` must come before the rules of `{}`",
                variable.name.text, module.name.text
            );
            self.error(variable.name.range, message);
        }
        let last_starts = [
            module
                .variables
                .last()
                .map(|variable| variable.range.start()),
            module.rules.last().map(|rule| rule.range.start()),
        ];
        let last = last_starts.into_iter().flatten().max().unwrap_or_default();
        for target in module
            .targets
            .iter()
            .filter(|target| target.range.start() < last)
        {
            let message = format!(
                "a target must come after the variables and rules of `{}`",
                module.name.text
            );
            self.error(target.range, message);
        }
        self.file.modules.push(module);
    }

    fn variable(&mut self, node: Node<'_, 'a>) -> Variable<'a> {
        let [kind, name, value] = node.named_parts();
        Variable {
            range: node.range(),
            kind: Type::from_keyword(kind.text()).unwrap_or(Type::Int),
            name: self.name(name),
            value: self.expression(value),
        }
    }

    fn rule(&mut self, node: Node<'_, 'a>) -> Rule<'a> {
        let [condition, action] = node.named_parts();
        let (condition, action) = (self.expression(condition), self.name(action));
        let group = |group: Node<'_, 'a>| group.named().map(|branch| self.branch(branch)).collect();
        let groups = node.named().skip(2).map(group).collect();
        Rule {
            range: node.range(),
            condition,
            action,
            groups,
        }
    }

    fn branch(&mut self, node: Node<'_, 'a>) -> Branch<'a> {
        let [_, weight, after_weight, guard] = node.parts();
        let guard = (after_weight.text() == ",").then_some(guard);
        Branch {
            weight: self.expression(weight),
            guard: guard.map(|guard| self.expression(guard)),
            updates: node
                .named()
                .filter_map(|update| self.update(update))
                .collect(),
        }
    }

    fn update(&mut self, node: Node<'_, 'a>) -> Option<Update<'a>> {
        Some(match node.kind() {
            Kind::Assignment => {
                let [left, right] = node.named_parts();
                Update::Assign(node.range(), self.path(left), self.expression(right))
            }
            Kind::Addition => {
                let [system] = node.named_parts();
                let mut parts = Vec::new();
                self.system(system, &mut parts);
                Update::Add(node.range(), parts)
            }
            Kind::Removal => {
                let [_, body] = node.named_parts();
                self.refuse_text_after_bracket(body);
                Update::Remove(node.range(), self.selection(node))
            }
            _ => return None,
        })
    }

    /// A bracket is the whole body of a binder, and nothing but an update can follow a removal.
    fn refuse_text_after_bracket(&mut self, body: Node<'_, 'a>) {
        let (first, links) = body.chain(&[Kind::Conjunction, Kind::Disjunction]);
        if let (Kind::Parenthesized, Some((operator, _))) = (first.kind(), links.first()) {
            let message = format!(
                "the condition of `env.remove` ends at the bracket before `{}`",
                operator.text()
            );
            let error = Diagnostic::new(&codes::SYNTAX, operator.range(), message);
            self.errors
                .push(error.with_help("put brackets around the whole condition"));
        }
    }

    fn target(&mut self, node: Node<'_, 'a>) -> Target<'a> {
        let [_, kind, condition] = node.parts();
        let horizon = match node.named().nth(1) {
            Some(steps) => Horizon::Within(Name {
                text: steps.text(),
                range: steps.range(),
            }),
            None if node.token("unbounded").is_some() => Horizon::Unbounded,
            None => Horizon::Default,
        };
        Target {
            range: node.range(),
            kind: match kind.text() {
                "never" => TargetKind::Never,
                "always" => TargetKind::Always,
                _ => TargetKind::Reach,
            },
            kind_range: kind.range(),
            condition: self.expression(condition),
            horizon,
        }
    }

    fn system(&mut self, node: Node<'_, 'a>, parts: &mut Vec<Part<'a>>) {
        let (first, links) = node.chain(&[Kind::Composition]);
        self.part(first, parts);
        for (operator, right) in links {
            self.part(right, parts);
            let is_listed = operator.children().count() > 1;
            parts.push(Part::Join(is_listed.then(|| self.names(operator))));
        }
    }

    fn part(&mut self, node: Node<'_, 'a>, parts: &mut Vec<Part<'a>>) {
        let [inner] = node.named_parts();
        if node.kind() == Kind::Instance {
            let list = node.named().skip(1).flat_map(Node::named);
            let arguments = list.map(|argument| self.expression(argument)).collect();
            return parts.push(Part::Instance(self.name(inner), arguments));
        }
        if self
            .nested(Nest::Bracket, node, |this| this.system(inner, parts))
            .is_none()
        {
            // An instance without a name keeps the system whole.
            self.file.lost.module = true;
            parts.push(Part::Instance(
                Name {
                    text: "",
                    range: node.range(),
                },
                Vec::new(),
            ));
        }
    }

    pub fn range(&mut self, node: Node<'_, 'a>) -> Range<'a> {
        let [module, variable, low, high] = node.named_parts();
        Range {
            range: node.range(),
            module: self.name(module),
            variable: self.name(variable),
            low: limit(low),
            high: limit(high),
            delta: node.named().nth(4).map(limit),
        }
    }
}

fn limit<'a>(node: Node<'_, 'a>) -> Limit<'a> {
    let [number] = node.named_parts();
    Limit {
        range: node.range(),
        negative: node.token("-").is_some(),
        digits: number.text(),
    }
}
