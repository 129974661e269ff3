//! Sorts the items of a file by what they are, and works out what its syntax errors have cost.

use std::ops::Deref;

use rustc_hash::FxHashSet;
use simlens_base::text::plain_name;
use simlens_base::{Diagnostic, TextRange, TextSize};

use crate::codes;
use crate::model::ModuleId;
use crate::syntax::ast::{Block, Definition, Head, Name};
use crate::syntax::tokens::{ARROWS, IsAny, tokens};
use crate::syntax::{FileSyntax, PlacedItem, Role};

/// The definitions of one kind in some items, each as an [`At`].
macro_rules! select {
    ($items:expr, $kind:ident) => {
        $items.iter().flat_map(|placed| {
            placed
                .item
                .definitions
                .iter()
                .filter_map(move |definition| match definition {
                    $crate::syntax::ast::Definition::$kind(node) => {
                        Some($crate::check::outline::At { node, placed })
                    }
                    _ => None,
                })
        })
    };
}
pub(super) use select;

/// A part of a syntax tree, with the item whose start its ranges count from.
pub struct At<'a, T> {
    pub node: &'a T,
    pub placed: &'a PlacedItem,
}

/// A block with its members.
pub struct Group<'a> {
    pub head: At<'a, Head>,
    pub members: &'a [PlacedItem],
}

#[derive(Default)]
pub struct Outline<'a> {
    pub modules: Vec<Group<'a>>,
    pub ranges: Vec<Group<'a>>,
    pub rewards: Vec<Group<'a>>,
    pub views: Vec<Group<'a>>,
    pub lost: Lost,
}

/// What syntax errors have cost, so that the checker does not report their consequences.
#[derive(Default)]
pub struct Lost {
    /// The words of broken text that may have been a declaration.
    pub declarations: FxHashSet<String>,
    /// The words of all broken text.
    pub uses: FxHashSet<String>,
    /// The modules that have a variable without a name, or whose variables cannot be counted.
    pub variables: FxHashSet<ModuleId>,
    /// Whether the head of a module, the environment or an unknown section is broken.
    pub section: bool,
    /// Whether the name of a module is missing, so that no module's name is sure to be wrong.
    pub module: bool,
    /// The same for the name of a constant, a formula or a reward.
    pub value: bool,
    pub actions: bool,
    pub ranges: bool,
    /// Whether a comment has swallowed the rest of the file.
    pub rest: bool,
}

impl<T> At<'_, T> {
    /// Where a range of its item lies in the file.
    pub fn place(&self, range: TextRange) -> TextRange {
        range + self.placed.range.start()
    }

    pub fn is_broken(&self) -> bool {
        self.placed.item.is_broken()
    }

    /// A name of its item, with a range in the file.
    pub fn placed_name(&self, name: &Name) -> Name {
        Name {
            text: name.text.clone(),
            range: self.place(name.range),
        }
    }
}

impl<T> Deref for At<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.node
    }
}

impl Group<'_> {
    /// It is empty if the head has none.
    pub fn name(&self) -> &str {
        self.head.name.as_ref().map_or("", |name| &name.text)
    }

    pub fn name_range(&self) -> TextRange {
        let missing = TextRange::empty(self.head.keyword.start());
        (self.head).place(self.head.name.as_ref().map_or(missing, |name| name.range))
    }

    pub fn range(&self) -> TextRange {
        self.head.placed.range
    }

    /// Just past the `{`.
    pub fn body_start(&self) -> TextSize {
        self.range().start() + TextSize::of(&*self.head.placed.item.text)
    }
}

impl<'a> Outline<'a> {
    pub fn of(syntax: &'a FileSyntax) -> Self {
        let mut outline = Self::default();
        for items in syntax.items.chunk_by(|_, next| next.parent.is_some()) {
            for placed in items.iter().filter(|placed| placed.item.is_broken()) {
                outline.lost.add(placed, outline.modules.len());
            }
            if let Some(head) = select!(items[..1], Head).next() {
                let groups = match head.block {
                    Block::Module => &mut outline.modules,
                    Block::Ranges => &mut outline.ranges,
                    Block::Reward => &mut outline.rewards,
                    Block::View => &mut outline.views,
                };
                let members = &items[1..];
                groups.push(Group { head, members });
            }
        }
        let opens_comment = |error: &Diagnostic| &syntax.text[error.range] == "/*";
        outline.lost.rest = syntax.errors.iter().any(opens_comment);
        outline
    }

    /// The items that hold rules, each with its module.
    pub fn rule_items(&self) -> impl Iterator<Item = (ModuleId, &'a PlacedItem)> {
        self.modules.iter().enumerate().flat_map(|(id, module)| {
            let has_rule = |placed: &&PlacedItem| {
                let mut definitions = placed.item.definitions.iter();
                definitions.any(|definition| matches!(definition, Definition::Rule(_)))
            };
            (module.members.iter().filter(has_rule)).map(move |placed| (id, placed))
        })
    }

    /// Whether what seems wrong at this place may come from a syntax error or from its repair.
    pub fn is_in_doubt(&self, syntax: &FileSyntax, range: TextRange) -> bool {
        let placed = syntax
            .item_before(range.start())
            .map(|index| &syntax.items[index]);
        self.lost.rest
            || placed.is_some_and(|placed| {
                let end = placed.range.start() + TextSize::of(&*placed.item.text);
                placed.item.is_broken() && range.start() <= end
            })
    }

    /// The errors of all items, and those in how they stand together.
    pub fn syntax_errors(&self, syntax: &FileSyntax) -> Vec<Diagnostic> {
        let mut errors = syntax.errors.clone();
        for (index, placed) in syntax.items.iter().enumerate() {
            if !(self.lost.rest && index + 1 == syntax.items.len()) {
                let own = placed.item.errors.iter().cloned();
                errors.extend(own.map(|error| error.moved(placed.range.start())));
            }
        }
        for group in [&self.modules, &self.ranges, &self.rewards, &self.views]
            .into_iter()
            .flatten()
        {
            group.check_order(&mut errors);
        }
        if errors.is_empty() && syntax.is_broken() {
            let place = syntax
                .items
                .last()
                .map(|last| last.range)
                .unwrap_or_default();
            let message = "each definition can be read, but not all of them in this order";
            errors.push(Diagnostic::new(&codes::SYNTAX, place, message));
        }
        errors
    }
}

impl Group<'_> {
    /// The grammar takes the members of a module in any order, so that this can say what is wrong.
    fn check_order(&self, errors: &mut Vec<Diagnostic>) {
        let name = self.name();
        let mut report =
            |range, message| errors.push(Diagnostic::new(&codes::SYNTAX, range, message));
        let (mut has_rule, mut targets) = (false, Vec::new());
        for placed in self
            .members
            .iter()
            .filter(|placed| !placed.item.is_broken())
        {
            for definition in &placed.item.definitions {
                match definition {
                    Definition::Target(_) => {
                        targets.push(placed.range);
                        continue;
                    }
                    Definition::Variable(variable) if has_rule => {
                        let own = &variable.name.text;
                        let message =
                            format!("the variable `{own}` must come before the rules of `{name}`");
                        report(variable.name.range + placed.range.start(), message);
                    }
                    Definition::Constant(_) | Definition::Formula(_) => {
                        let message = "constants and formulas stand outside all blocks";
                        report(placed.range, message.into());
                        continue;
                    }
                    _ => has_rule |= matches!(definition, Definition::Rule(_)),
                }
                for target in targets.drain(..) {
                    report(
                        target,
                        format!("a target must come after the variables and rules of `{name}`"),
                    );
                }
            }
        }
    }
}

impl Lost {
    /// `module` is the number that the item's module has, if it is in one.
    fn add(&mut self, placed: &PlacedItem, module: ModuleId) {
        let item = &*placed.item;
        let all: Vec<_> = tokens(&item.text).collect();
        let first = all.first().map_or("", |first| first.text);
        let is_rule = all
            .iter()
            .any(|token| token.text == "[" || token.is_any(ARROWS));
        let may_declare = match placed.role {
            Role::Section => first != "target" || all.iter().any(|token| token.text == "{"),
            Role::Member(Block::Module) => !is_rule || select!([placed], Variable).next().is_some(),
            Role::Member(_) => false,
            Role::Head(_) => true,
        };
        // An invisible character may have cut a name in two.
        let joined: String = item
            .text
            .chars()
            .filter(|one| !simlens_base::text::is_invisible(*one))
            .collect();
        for word in all
            .iter()
            .copied()
            .chain(tokens(&joined))
            .filter(|token| token.is_word())
        {
            self.uses.insert(plain_name(word.text).into());
            if may_declare {
                self.declarations.insert(plain_name(word.text).into());
            }
        }
        if item.definitions.is_empty() && may_declare {
            self.section |= placed.role == Role::Section;
            self.actions |= first == "actions";
        }
        self.ranges |= matches!(
            placed.role,
            Role::Head(Block::Ranges) | Role::Member(Block::Ranges)
        );
        if placed.role == Role::Member(Block::Module)
            && may_declare
            && all.iter().any(|token| token.text == "=")
        {
            let is_named =
                select!([placed], Variable).any(|variable| !item.is_hole(&variable.name));
            self.variables.extend((!is_named).then_some(module));
        }
        for definition in &item.definitions {
            match definition {
                Definition::Head(head) if head.block == Block::Module => {
                    self.section = true;
                    self.module |= head.name.is_none();
                }
                Definition::Head(head) => self.value |= head.block == Block::Reward,
                Definition::Environment(_) => self.section = true,
                Definition::Actions(_) => self.actions = true,
                Definition::Constant(constant) => self.value |= item.is_hole(&constant.name),
                Definition::Formula(formula) => self.value |= item.is_hole(&formula.name),
                _ => {}
            }
        }
    }
}
