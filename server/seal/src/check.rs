//! Names, types and ranges: from the items of a file to a [`Model`].
//!
//! Nearly all of a large model is rules. A rule's check needs only its own text and the file's
//! [`Declarations`], which hold no positions, so it is a query of its own. After a keystroke in one
//! rule no other is checked again, and only what is known of each is gathered once more.

mod constants;
mod declarations;
mod findings;
mod formulas;
mod initial;
mod lints;
mod names;
mod numbers;
mod outline;
mod ranges;
mod rules;
mod systems;
mod targets;
mod typing;
pub mod view;

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};
use simlens_base::{Code, Db, Diagnostic, FileRange, SourceFile, TextRange, TextSize};

use crate::codes;
use crate::engine::inspect::ExpressionChecker;
use crate::model::big::Big;
use crate::model::{Model, ModuleId, Term};
use crate::syntax::ast::Name;
use crate::syntax::{FileSyntax, PlacedItem, file_syntax, read_expression};
use declarations::{Declarations, SharedItem};
use findings::Fact;
pub use findings::{Findings, Referent};
use names::{Binding, Context};
use outline::Outline;
use typing::Typing;

/// All that is known of a file. Ranges count from its start.
pub struct Analysis {
    pub model: Arc<Model>,
    pub findings: Findings,
    pub formulas: Vec<Definition>,
    pub rewards: Vec<Definition>,
    pub view: Option<view::Draft>,
    pub expressions: Arc<Expressions>,
    pub has_syntax_error: bool,
}

/// Where a formula or a reward is defined.
pub struct Definition {
    pub name: String,
    pub name_range: TextRange,
    pub range: TextRange,
}

/// What it takes to check one more expression: a watch in the debugger.
pub struct Expressions(Arc<Declarations>);

/// The values that replace those of constants, by their names.
pub type ConstantValues = FxHashMap<String, Big>;

struct Checker<'a> {
    /// For references between diagnostics, which only the editor and `check` show.
    file: Option<SourceFile>,
    syntax: &'a FileSyntax,
    outline: &'a Outline<'a>,
    declarations: Declarations,
    model: Model,
    findings: Findings,
    /// What can be judged only when all rules are known, each with the module that asks.
    deferred: Vec<(Fact, Option<ModuleId>)>,
    /// Whether the environment has no error, so that instances can be counted.
    knows_instances: bool,
    formulas: Vec<Definition>,
    formula_starts: Vec<TextSize>,
    rewards: Vec<Definition>,
}

#[salsa::tracked]
struct Declared<'db> {
    #[tracked]
    declarations: Arc<Declarations>,
}

/// A rule is known by its module and its text, so it keeps its identity when others come and go.
#[salsa::tracked]
struct RuleItem<'db> {
    #[returns(copy)]
    module: ModuleId,
    #[returns(copy)]
    text_hash: u64,
    #[tracked]
    #[returns(copy)]
    declared: Declared<'db>,
    #[tracked]
    item: SharedItem,
}

#[salsa::tracked(no_eq)]
fn check_rule<'db>(db: &'db dyn Db, rule: RuleItem<'db>) -> Findings {
    let (declarations, item) = (rule.declared(db).declarations(db), &*rule.item(db).0);
    let mut typing = Typing::new(declarations, &item.text, Context::Rule(rule.module(db)));
    typing.rules(rule.module(db), item, &mut 0);
    typing.findings
}

/// Checks a file for the editor. Its model has no rules.
#[salsa::tracked(no_eq)]
pub fn analyse(db: &dyn Db, file: SourceFile) -> Analysis {
    let syntax = file_syntax(db, file);
    let outline = Outline::of(syntax);
    let mut checker = Checker::declare(Some(file), syntax, &outline, &ConstantValues::default());
    let declarations = Arc::new(checker.declarations.clone());
    let declared = Declared::new(db, declarations.clone());
    for (module, placed) in outline.rule_items() {
        let hash = FxBuildHasher.hash_one(&placed.item.text);
        let rule = RuleItem::new(db, module, hash, declared, SharedItem(placed.item.clone()));
        checker.absorb(check_rule(db, rule), placed, Context::Rule(module));
    }
    checker.finish(declarations)
}

/// Checks a file to run it, with other values for some constants.
pub fn compile(syntax: &FileSyntax, constants: &ConstantValues) -> Analysis {
    let outline = Outline::of(syntax);
    let mut checker = Checker::declare(None, syntax, &outline, constants);
    let mut groups = vec![0; outline.modules.len()];
    for (module, placed) in outline.rule_items() {
        let rules = checker.typed(placed, Context::Rule(module), |typing| {
            typing.rules(module, &placed.item, &mut groups[module])
        });
        checker.model.modules[module].rules.extend(rules);
    }
    let declarations = Arc::new(checker.declarations.clone());
    checker.finish(declarations)
}

impl ExpressionChecker for Expressions {
    fn check(
        &self,
        module: ModuleId,
        bound: &[(&str, ModuleId)],
        text: &str,
    ) -> Result<Term, String> {
        let expression = read_expression(text)?;
        let mut typing = Typing::new(&self.0, text, Context::Watch(module));
        for (name, module) in bound {
            let name = Name {
                text: (*name).into(),
                range: TextRange::default(),
            };
            typing.bind(&name, name.range, Binding::Instance(Some(*module)));
        }
        let term = typing.term(&expression);
        // Each module that has one instance is among the bound names.
        let unclear = typing.findings.facts.iter().find_map(|fact| match fact {
            Fact::NamesSoleInstance(sole) => Some(sole.error(&self.0, Some(module))),
            _ => None,
        });
        match (typing.findings.first_error(&self.0).or(unclear), term) {
            (
                Some(Diagnostic {
                    message,
                    help: Some(help),
                    ..
                }),
                _,
            ) => Err(format!("{message}; {help}")),
            (Some(error), _) => Err(error.message),
            (None, term) => term.ok_or_else(|| format!("`{text}` is not an expression")),
        }
    }
}

impl<'a> Checker<'a> {
    /// Checks all that rules depend on.
    fn declare(
        file: Option<SourceFile>,
        syntax: &'a FileSyntax,
        outline: &'a Outline<'a>,
        constants: &ConstantValues,
    ) -> Self {
        let mut checker = Self {
            file,
            syntax,
            outline,
            declarations: Declarations::default(),
            model: Model::default(),
            findings: Findings::default(),
            deferred: Vec::new(),
            knows_instances: false,
            formulas: Vec::new(),
            formula_starts: Vec::new(),
            rewards: Vec::new(),
        };
        checker.declare_modules();
        checker.declare_actions();
        checker.declare_values();
        checker.evaluate_constants(constants);
        checker.declare_ranges();
        let initials = checker.check_initial_values();
        checker.check_environment(&initials);
        checker
    }

    /// Checks all that depends on the rules.
    fn finish(mut self, declarations: Arc<Declarations>) -> Analysis {
        for module in &mut self.model.modules {
            module.mentions = sorted_set(std::mem::take(&mut module.mentions));
            module.reads = sorted_set(std::mem::take(&mut module.reads));
        }
        self.check_targets();
        let view = self.check_view();
        self.check_formulas();
        self.check_instance_counts();
        self.lint();
        let syntax_errors = self.outline.syntax_errors(self.syntax);
        let diagnostics = &mut self.findings.diagnostics;
        diagnostics.retain(|found| !self.outline.is_in_doubt(self.syntax, found.range));
        let has_syntax_error = !syntax_errors.is_empty();
        diagnostics.extend(syntax_errors);
        Analysis {
            model: Arc::new(self.model),
            findings: self.findings,
            formulas: self.formulas,
            rewards: self.rewards,
            view,
            expressions: Arc::new(Expressions(declarations)),
            has_syntax_error,
        }
    }

    /// Checks something in an item, and gives what was found there with ranges in that item.
    fn try_typed<T>(
        &self,
        placed: &PlacedItem,
        context: Context,
        check: impl FnOnce(&mut Typing) -> T,
    ) -> (T, Findings) {
        let mut typing = Typing::new(&self.declarations, &placed.item.text, context);
        typing.origin = placed.range.start();
        typing.formula_starts = &self.formula_starts;
        (check(&mut typing), typing.findings)
    }

    /// Checks something in an item, and keeps what was found.
    fn typed<T>(
        &mut self,
        placed: &PlacedItem,
        context: Context,
        check: impl FnOnce(&mut Typing) -> T,
    ) -> T {
        let (result, findings) = self.try_typed(placed, context, check);
        self.absorb(&findings, placed, context);
        result
    }

    /// Reports the second of two things that should be one.
    fn report_again(
        &mut self,
        code: &'static Code,
        second: TextRange,
        first: TextRange,
        message: String,
    ) {
        let mut error = Diagnostic::new(code, second, message);
        if let Some(file) = self.file {
            error = error.with_related(FileRange { file, range: first }, "the first is here");
        }
        self.findings.diagnostics.push(error);
    }

    /// Reports a name that is declared twice. `what` is as in `the action`.
    fn report_duplicate(&mut self, what: &str, name: &str, second: TextRange, first: TextRange) {
        if !self.outline.is_in_doubt(self.syntax, first) {
            let message = format!("{what} `{name}` is declared twice");
            self.report_again(&codes::DUPLICATE, second, first, message);
        }
    }
}

fn sorted_set<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items.dedup();
    items
}
