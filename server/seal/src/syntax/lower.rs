//! Lowers an item: sections, rules and systems.

use simlens_base::syntax::recovery::SourceMap;
use simlens_base::syntax::{self, ParsedItem};
use simlens_base::text::{is_invisible, plain_name};
use simlens_base::{Diagnostic, TextRange, nearest};

use super::Role;
use super::ast::{
    Actions, Block, Branch, Copies, Definition, Environment, Formula, Head, Horizon, Item, Name,
    Part, Range, Requirement, RewardItem, Rule, Target, TargetKind, Type, Update, Variable,
    ViewSetting,
};
use super::expression::{Nest, Nesting, relation};
use super::recovery::{PREFIXES, SECTIONS};
use super::tokens::{RESERVED, Token, TokenKind, visible_tokens};
use super::tree::{Kind, Node, flatten};
use crate::codes;

pub struct Lowering<'a> {
    map: &'a SourceMap,
    pub errors: Vec<Diagnostic>,
    pub nesting: Nesting,
}

pub fn item(role: Role, parsed: ParsedItem<'_>) -> Item {
    let mut lowering = Lowering {
        map: parsed.map,
        errors: parsed.errors,
        nesting: Nesting::default(),
    };
    let is_repaired = !lowering.errors.is_empty();
    let mut definitions = Vec::with_capacity(1);
    if let Role::Head(block) = role {
        definitions.push(Definition::Head(lowering.head(block, parsed.written)));
    } else {
        for node in parsed.nodes {
            definitions.push(lowering.definition(flatten(*node, parsed.text).root()));
        }
    }
    let mut errors = lowering.errors;
    if is_repaired {
        // All that follows the first error of an item is a guess.
        errors.truncate(1);
    } else if definitions.is_empty() {
        let all = syntax::range(0, parsed.written.len());
        errors.push(Diagnostic::new(
            &codes::SYNTAX,
            all,
            "this cannot stand here",
        ));
    }
    Item {
        text: parsed.written.into(),
        definitions,
        errors,
    }
}

impl Lowering<'_> {
    /// Where a node lies in the item as the user wrote it.
    pub fn range(&self, node: Node) -> TextRange {
        self.place(node.range())
    }

    pub fn place(&self, range: TextRange) -> TextRange {
        self.map.range(range.start().into(), range.end().into())
    }

    /// A head is read from its tokens, since its members need it whatever a repair has made of it.
    fn head(&mut self, block: Block, written: &str) -> Head {
        let all = visible_tokens(written);
        let (first, keyword) = (all[0], block.keyword());
        let is_keyword =
            |token: &Token| token.is_word() && (token.text == keyword || token.text == "subject");
        let meant = nearest(first.text, SECTIONS.iter().copied());
        if !is_keyword(&first) && meant.is_none() && first.kind != TokenKind::Stray {
            let message = format!("expected `{keyword}`, found `{}`", first.text);
            self.errors = vec![Diagnostic::new(&codes::SYNTAX, first.range, message)];
        }
        // The last word is the name, unless it is the only one and a keyword.
        let is_name = |(at, token): &(usize, &Token)| match block {
            Block::View => token.kind == TokenKind::String,
            Block::Ranges => false,
            _ => token.is_word() && !(is_keyword(token) && (*at == 0 || !self.errors.is_empty())),
        };
        let name = all
            .iter()
            .enumerate()
            .rfind(is_name)
            .map(|(_, token)| token);
        let name = name.map(|token| match block {
            Block::View => Name {
                text: token.text.trim_matches('"').into(),
                range: syntax::range(
                    usize::from(token.range.start()) + 1,
                    usize::from(token.range.end()) - 1,
                ),
            },
            _ => self.checked_name(token.text, token.range),
        });
        Head {
            block,
            keyword: first.range,
            name,
            is_subject: first.text == "subject" || (all.len() > 3 && meant == Some("subject")),
        }
    }

    fn definition(&mut self, node: Node) -> Definition {
        let [first] = node.parts();
        let keyword = self.range(first);
        match node.kind() {
            Kind::Actions => Definition::Actions(Actions {
                keyword,
                names: self.names(node),
            }),
            Kind::Constant => Definition::Constant(self.variable(node)),
            Kind::Variable => Definition::Variable(self.variable(node)),
            Kind::Formula => {
                let [name, value] = node.named_parts();
                Definition::Formula(Formula {
                    name: self.name(name),
                    value: self.expression(value),
                })
            }
            Kind::Rule => Definition::Rule(self.rule(node)),
            Kind::Target => Definition::Target(Box::new(self.target(node))),
            Kind::Environment => {
                let mut parts = Vec::new();
                node.named()
                    .for_each(|system| self.system(system, &mut parts));
                Definition::Environment(Environment { keyword, parts })
            }
            Kind::RewardItem => {
                let mut named = node.named();
                let action = (first.text() == "[").then(|| named.next()).flatten();
                let [condition, value] = [(); 2].map(|()| named.next().unwrap_or(node));
                Definition::RewardItem(RewardItem {
                    action: action.map(|action| self.name(action)),
                    condition: self.expression(condition),
                    value: self.expression(value),
                })
            }
            Kind::ViewSetting => Definition::ViewSetting(self.view_setting(node)),
            _ => Definition::Range(Box::new(self.range_entry(node))),
        }
    }

    pub fn name(&mut self, node: Node) -> Name {
        self.checked_name(node.text(), self.range(node))
    }

    /// The grammar takes a keyword for a name where the keyword cannot stand, so this objects.
    fn checked_name(&mut self, written: &str, range: TextRange) -> Name {
        let mut text = plain_name(written).into_owned();
        if !self.errors.is_empty() {
            text.retain(|one| !is_invisible(one));
        }
        if RESERVED.contains(&text.as_str()) && self.errors.is_empty() {
            let message = format!("`{text}` is a reserved word, and cannot be a name");
            let mut error = Diagnostic::new(&codes::SYNTAX, range, message);
            if PREFIXES.contains(&written) {
                error =
                    error.with_help("after an operator, it needs brackets, as in `a == (not b)`");
            }
            self.errors.push(error);
        }
        Name { text, range }
    }

    fn names(&mut self, list: Node) -> Vec<Name> {
        list.named().map(|name| self.name(name)).collect()
    }

    fn variable(&mut self, node: Node) -> Variable {
        let [kind, name, value] = node.named_parts();
        Variable {
            range: self.range(node),
            kind: Type::from_keyword(kind.text()).unwrap_or(Type::Int),
            is_guessed: self.range(kind).len() != kind.range().len(),
            name: self.name(name),
            value: self.expression(value),
        }
    }

    fn rule(&mut self, node: Node) -> Rule {
        let [condition, action] = node.named_parts();
        let (condition, action) = (self.expression(condition), self.name(action));
        let group = |group: Node| group.named().map(|branch| self.branch(branch)).collect();
        let groups = node.named().skip(2).map(group).collect();
        Rule {
            range: self.range(node),
            condition,
            action,
            groups,
        }
    }

    fn branch(&mut self, node: Node) -> Branch {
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

    fn update(&mut self, node: Node) -> Option<Update> {
        let range = self.range(node);
        Some(match node.kind() {
            Kind::Assignment => {
                let [left, right] = node.named_parts();
                Update::Assign(range, self.path(left), self.expression(right))
            }
            Kind::Addition => {
                let [system] = node.named_parts();
                let mut parts = Vec::new();
                self.system(system, &mut parts);
                Update::Add(range, parts)
            }
            Kind::Removal => {
                let [_, body] = node.named_parts();
                self.refuse_text_after_bracket(body);
                Update::Remove(range, self.selection(node))
            }
            _ => return None,
        })
    }

    /// A bracket is the whole body of a binder, and nothing but an update can follow a removal.
    fn refuse_text_after_bracket(&mut self, body: Node) {
        let (first, links) = body.chain(&[Kind::Conjunction, Kind::Disjunction]);
        if let (Kind::Parenthesized, Some((operator, _))) = (first.kind(), links.first()) {
            let message = format!(
                "the condition of `env.remove` ends at the bracket before `{}`",
                operator.text()
            );
            let error = Diagnostic::new(&codes::SYNTAX, self.range(*operator), message);
            self.errors
                .push(error.with_help("put brackets around the whole condition"));
        }
    }

    fn target(&mut self, node: Node) -> Target {
        let [_, keyword, first] = node.parts();
        let after = |word: &str| node.token(word).and_then(Node::following);
        let kind = match keyword.text() {
            "never" => TargetKind::Never,
            "always" => TargetKind::Always,
            "expect" => TargetKind::Expect,
            _ => TargetKind::Reach,
        };
        let (reward, condition) = match kind {
            TargetKind::Expect => (Some(self.name(first)), after("until")),
            _ => (None, Some(first)),
        };
        let requirement = node.named().find(|child| child.kind() == Kind::Requirement);
        Target {
            range: self.range(node),
            kind,
            kind_range: self.range(keyword),
            reward,
            condition: condition.map(|condition| self.expression(condition)),
            safe: after("while").map(|safe| self.expression(safe)),
            horizon: match after("within") {
                Some(steps) => Horizon::Within(self.expression(steps)),
                None if node.token("unbounded").is_some() => Horizon::Unbounded,
                None => Horizon::Default,
            },
            is_game: node.token("against").is_some(),
            requirement: requirement.map(|requirement| {
                let [_, extreme, sign, threshold] = requirement.parts();
                Requirement {
                    range: self.range(extreme).cover(self.range(threshold)),
                    is_max: extreme.text() == "max",
                    relation: relation(sign.text()),
                    threshold: self.expression(threshold),
                }
            }),
        }
    }

    fn system(&mut self, node: Node, parts: &mut Vec<Part>) {
        let (first, links) = node.chain(&[Kind::Composition]);
        self.part(first, parts);
        for (operator, right) in links {
            self.part(right, parts);
            parts.push(Part::Join(self.operator(operator)));
        }
    }

    fn operator(&mut self, node: Node) -> Option<Vec<Name>> {
        (node.children().count() > 1).then(|| self.names(node))
    }

    /// A part that nests too deeply is left out.
    fn part(&mut self, node: Node, parts: &mut Vec<Part>) {
        let [inner] = node.named_parts();
        match node.kind() {
            Kind::Instance => {
                let list = node.named().skip(1).flat_map(Node::named);
                let arguments = list.map(|argument| self.expression(argument)).collect();
                parts.push(Part::Instance(self.name(inner), arguments));
            }
            Kind::Copies => parts.extend(self.nested(Nest::Prefix, node, |this| this.copies(node))),
            _ => _ = self.nested(Nest::Bracket, node, |this| this.system(inner, parts)),
        }
    }

    fn copies(&mut self, node: Node) -> Part {
        let [operator, index, first, last, part] = node.named_parts();
        let mut body = Vec::new();
        self.part(part, &mut body);
        Part::Copies(Box::new(Copies {
            range: self.range(node),
            actions: self.operator(operator),
            index: self.name(index),
            ends: [first, last].map(|end| self.expression(end)),
            body,
        }))
    }

    fn range_entry(&mut self, node: Node) -> Range {
        let [module, variable, low, high] = node.named_parts();
        Range {
            range: self.range(node),
            module: self.name(module),
            variable: self.name(variable),
            low: self.expression(low),
            high: self.expression(high),
            delta: node.named().nth(4).map(|delta| self.expression(delta)),
        }
    }

    fn view_setting(&mut self, node: Node) -> ViewSetting {
        let after = |sign: &str| node.token(sign).and_then(Node::following);
        let [module] = node.named_parts();
        ViewSetting {
            range: self.range(node),
            module: self.name(module),
            number: after("[").map(|number| self.expression(number)),
            variable: self.name(after(".").unwrap_or(module)),
            value: self.expression(after("=").unwrap_or(module)),
        }
    }
}
