//! The symbols of a file, and their uses.

use rustc_hash::{FxHashMap, FxHashSet};
use simlens_base::syntax::file_text;
use simlens_base::{
    Access, Db, FileIndex, FileRange, Reference, SourceFile, Symbol, SymbolKind, TextRange,
    TextSize,
};
use simlens_sim::words::{counted, shortened};

use crate::check::{Analysis, Definition, Referent, analyse, view};
use crate::model::{Constant, Model, Module, ModuleId, Variable};
use crate::syntax::tokens::{TokenKind, single_spaced, tokens_and_comments};

/// A hover shows at most this much of a module or a value.
const MOST_VARIABLES: usize = 20;
const LONGEST_VALUE: usize = 80;

#[salsa::tracked]
pub fn file_index(db: &dyn Db, file: SourceFile) -> FileIndex {
    let Analysis {
        model,
        findings,
        formulas,
        rewards,
        ..
    } = analyse(db, file);
    let text = &**file_text(db, file);
    let comments = Comments::of(text);
    let mut index = FileIndex::default();
    for (name, range) in &model.actions {
        let symbol = Symbol::new(name.as_str(), SymbolKind::Event, *range, *range);
        index.add(Symbol {
            signature: format!("action {name}").into(),
            ..symbol
        });
    }
    for (name, defined) in &model.constants {
        let value = defined
            .show()
            .map_or(String::new(), |value| format!("Its value is {value}. "));
        let facts = format!("{value}`--set {name}=…` replaces it.");
        index.add(Symbol {
            signature: constant(name, defined, text).into(),
            documentation: comments.before(defined.declaration, facts).into(),
            ..Symbol::new(
                name.as_str(),
                SymbolKind::Constant,
                defined.name_range,
                defined.declaration,
            )
        });
    }
    let kinds = [
        (
            formulas,
            SymbolKind::Function,
            "It stands for its expression, as the instance that uses it would ask it.",
        ),
        (
            rewards,
            SymbolKind::Variable,
            "A reward, whose sum `expect` asks for.",
        ),
    ];
    for (definitions, kind, facts) in kinds {
        for defined in definitions {
            index.add(Symbol {
                signature: summary(defined, text).into(),
                documentation: comments.before(defined.range, facts.into()).into(),
                ..Symbol::new(
                    defined.name.as_str(),
                    kind,
                    defined.name_range,
                    defined.range,
                )
            });
        }
    }
    let mut counts = vec![0; model.modules.len()];
    model
        .initial_modules()
        .for_each(|module| counts[module] += 1);
    for (id, count) in counts.into_iter().enumerate() {
        add_module(&mut index, model, id, count, text, &comments);
    }
    // A formula has its binders once for each module that uses it.
    let mut seen = FxHashSet::default();
    for binder in findings
        .binders
        .iter()
        .filter(|binder| seen.insert(binder.name_range))
    {
        let name = &text[binder.name_range];
        let module = binder.module.map(|module| &model.modules[module]);
        let module_name = module.map_or("?", |module| &module.name);
        let (signature, documentation) = if binder.is_index {
            (format!("int {name}"), "The number of this copy.".into())
        } else {
            (
                format!("{name}:{module_name}"),
                format!("An instance of `{module_name}` other than the one that asks."),
            )
        };
        index.add(Symbol {
            signature: signature.into(),
            documentation: documentation.into(),
            type_definition: module.map(|module| FileRange {
                file,
                range: module.name_range,
            }),
            listed: false,
            ..Symbol::new(name, SymbolKind::Parameter, binder.name_range, binder.range)
        });
    }
    for used in &findings.uses {
        let range = match used.referent {
            Referent::Action(action) => model.actions[action],
            Referent::Module(module) => model.modules[module].name_range,
            Referent::Variable(module, variable) => {
                model.modules[module].variables[variable].name_range
            }
            Referent::Constant(constant) => model.constants[constant].name_range,
            Referent::Formula(formula) => formulas[formula].name_range,
            Referent::Reward(reward) => rewards[reward].name_range,
            Referent::Bound(binder) => findings.binders[binder].name_range,
        };
        index.references.push(Reference {
            range: used.range,
            target: FileRange { file, range },
            access: used.access,
        });
    }
    for &(range, target) in &view::check(db, file).references {
        let access = Access::Read;
        index.references.push(Reference {
            range,
            target,
            access,
        });
    }
    // What a repair has made up has no place in the text.
    index
        .references
        .retain(|reference| !reference.range.is_empty());
    index
}

/// As in `const int N = 4`.
pub fn constant(name: &str, constant: &Constant, text: &str) -> String {
    let value = single_spaced(&text[constant.value_range]);
    format!(
        "const {} {name} = {}",
        constant.kind.keyword(),
        shortened(&value, LONGEST_VALUE)
    )
}

/// The text of a formula or a reward, on one line.
pub fn summary(definition: &Definition, text: &str) -> String {
    let line = single_spaced(&text[definition.range]);
    shortened(line.trim_end_matches(';'), 3 * LONGEST_VALUE).into()
}

fn add_module(
    index: &mut FileIndex,
    model: &Model,
    id: ModuleId,
    count: usize,
    text: &str,
    comments: &Comments,
) {
    let module = &model.modules[id];
    let is_subject = model.subject == Some(id);
    let when = if module.is_dynamic {
        " at the start; `env.add` or `env.remove` changes that"
    } else {
        ""
    };
    let parent = index.add(Symbol {
        signature: outline(module, is_subject, text).into(),
        documentation: comments
            .before(
                module.range,
                format!("It has {}{when}.", counted(count, "instance")),
            )
            .into(),
        ..Symbol::new(
            module.name.as_str(),
            SymbolKind::Class,
            module.name_range,
            module.range,
        )
    });
    for (name, variable) in &module.variables {
        index.add(Symbol {
            parent: Some(parent),
            signature: declaration(name, variable, text).into(),
            documentation: comments
                .before(variable.declaration, about(module, variable))
                .into(),
            ..Symbol::new(
                name.as_str(),
                SymbolKind::Field,
                variable.name_range,
                variable.declaration,
            )
        });
    }
}

fn outline(module: &Module, is_subject: bool, text: &str) -> String {
    let shown = module.variables.iter().take(MOST_VARIABLES);
    let lines: String = shown
        .map(|(name, variable)| format!("\n    {};", declaration(name, variable, text)))
        .collect();
    let more = if module.variables.len() > MOST_VARIABLES {
        "\n    …"
    } else {
        ""
    };
    let end = if lines.is_empty() { "" } else { "\n" };
    format!(
        "{}module {} {{{lines}{more}{end}}}",
        if is_subject { "subject " } else { "" },
        module.name
    )
}

/// As in `int x = 0`.
pub fn declaration(name: &str, variable: &Variable, text: &str) -> String {
    let value = &text[variable.initial_range];
    let is_readable =
        value.len() <= LONGEST_VALUE && variable.initial_range != variable.declaration;
    format!(
        "{} {name} = {}",
        variable.kind.keyword(),
        if is_readable {
            single_spaced(value)
        } else {
            "…".into()
        }
    )
}

/// A variable's module and range, in Markdown.
pub fn about(module: &Module, variable: &Variable) -> String {
    let range = match variable.range {
        Some(_) => format!(", in `{}`", variable.show_range()),
        None if variable.bounds().is_none() => ", with no range".into(),
        None => String::new(),
    };
    format!("A variable of `{}`{range}.", module.name)
}

/// The comments on lines of their own just above a token, by where that token starts.
struct Comments(FxHashMap<TextSize, String>);

impl Comments {
    fn of(text: &str) -> Self {
        let mut found = FxHashMap::default();
        if !text.contains('/') {
            return Self(found);
        }
        let (mut lines, mut end) = (Vec::new(), TextSize::default());
        for token in tokens_and_comments(text) {
            if !lines.is_empty()
                && simlens_base::text::count_line_ends(
                    &text[TextRange::new(end, token.range.start())],
                ) > 1
            {
                lines.clear();
            }
            end = token.range.end();
            if token.kind != TokenKind::Comment && !lines.is_empty() {
                found.insert(token.range.start(), std::mem::take(&mut lines).join("\n"));
            } else if token.kind == TokenKind::Comment && token.starts_line {
                let inner = token
                    .text
                    .strip_prefix("/*")
                    .map_or(&token.text[2..], |inner| &inner[..inner.len() - 2]);
                lines.extend(
                    inner
                        .split(['\n', '\r'])
                        .map(|line| line.trim().trim_start_matches(['*', '/']).trim_start())
                        .filter(|line| !line.is_empty()),
                );
            }
        }
        Self(found)
    }

    /// The comment above a definition, and then `facts`.
    fn before(&self, definition: TextRange, facts: String) -> String {
        match self.0.get(&definition.start()) {
            Some(comment) => format!("{comment}\n\n{facts}"),
            None => facts,
        }
    }
}
