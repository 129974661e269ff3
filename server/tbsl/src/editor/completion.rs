//! Completion: what fits at the cursor, from the tokens before it and what the checker knows.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use simlens_base::syntax::range;
use simlens_base::{Completion, Completions, SymbolKind, TextRange, TextSize};

use super::context::Context;
use super::describe::{comment_before, symbol_kind};
use crate::arena::Id;
use crate::check::{Analysis, Kinds};
use crate::syntax::Name;
use crate::syntax::ast::{Function, Variable};
use crate::syntax::lexer::is_word_character;
use crate::words::{BUILT_INS, Place};

struct Completer<'a> {
    text: &'a str,
    analysis: &'a Analysis,
    context: Context<'a>,
    /// Where the word that is being typed starts.
    start: TextSize,
}

pub fn completions(analysis: &Analysis, offset: TextSize) -> Option<Completions> {
    let text = &*analysis.items.text;
    let (before, after) = text.split_at_checked(offset.into())?;
    let start = before.trim_end_matches(is_word_character).len();
    let word = range(
        start,
        text.len() - after.trim_start_matches(is_word_character).len(),
    );
    let completer = Completer {
        text,
        analysis,
        context: Context::at(&analysis.items, word.start())?,
        start: word.start(),
    };
    let mut items = completer.items()?;
    if text[word.end().into()..]
        .trim_start_matches(' ')
        .starts_with('(')
    {
        items.iter_mut().for_each(|item| item.snippet = None);
    }
    Some(Completions { range: word, items })
}

impl Completer<'_> {
    fn items(&self) -> Option<Vec<Completion>> {
        let context = &self.context;
        if let Some(string) = context.string {
            let at_its_start = self.text[string.range].chars().count() == 1;
            return at_its_start.then(|| self.pair_names()).flatten();
        }
        let in_statement = context.parentheses().is_empty();
        let is_number =
            self.text[self.start.into()..].starts_with(|first: char| first.is_ascii_digit());
        Some(match context.back(0) {
            "->" => self
                .attributes(self.receiver(1))
                .filter(|item| item.label.chars().all(is_word_character))
                .collect(),
            _ if is_number => return None,
            "." if !context.token(1)?.is_word() => return None,
            "." => self
                .built_ins(
                    if in_statement {
                        Place::ListChange
                    } else {
                        Place::ListValue
                    },
                    0,
                )
                .collect(),
            "Init" | "List" | "Func" if in_statement => return None,
            "Relation" if in_statement => self.functions().collect(),
            _ if in_statement => self.statements(),
            _ => self.arguments()?,
        })
    }

    fn statements(&self) -> Vec<Completion> {
        let after = self.context.back(0);
        let fits = |item: &Completion| item.label != "Else" || matches!(after, ";" | "}");
        let then = (after == ")").then(|| Completion::new("then", SymbolKind::Keyword, 0));
        let words = self.built_ins(Place::Statement, 2).filter(fits).chain(then);
        self.functions()
            .chain(self.variables(Kinds::LIST, true))
            .chain(words)
            .collect()
    }

    fn arguments(&self) -> Option<Vec<Completion>> {
        let context = &self.context;
        let parentheses = context.parentheses();
        let (innermost, outermost) = (*parentheses.first()?, *parentheses.last()?);
        let takes_pairs =
            context.keyword(outermost) == "Init" || context.head(outermost) == "Attribute";
        let only = |kinds| Some(self.variables(kinds, true).collect());
        let wanted = match (context.head(innermost), innermost.commas) {
            _ if context.keyword(outermost) == "Func" => return None,
            ("For", _) if innermost.distance < 2 => {
                return (innermost.distance == 1)
                    .then(|| vec![Completion::new("in", SymbolKind::Keyword, 0)]);
            }
            ("For", _) if innermost.distance == 2 => return only(Kinds::LIST | Kinds::NUMBER),
            ("Sort", 0) if innermost.distance == 0 => return self.quoted_pair_names(),
            ("Attribute" | "Append" | "Prepend" | "Remove", 0) => return only(Kinds::OBJECT),
            _ if takes_pairs && parentheses.len() == 1 => return None,
            (_, 0) if takes_pairs && parentheses.len() == 2 => return self.quoted_pair_names(),
            (name, position) => self
                .parameter_kinds(name, position)
                .unwrap_or(Kinds::SCALAR | Kinds::OBJECT),
        };
        Some(
            self.variables(wanted, false)
                .chain(self.built_ins(Place::Value, 2))
                .collect(),
        )
    }

    fn parameter_kinds(&self, function: &str, position: usize) -> Option<Kinds> {
        let ast = &self.analysis.ast;
        let function = &ast.functions[*ast.function_named.get(&ast.names.find(function)?)?];
        Some(
            self.analysis
                .flow
                .of_variable(*function.parameters.get(position)?),
        )
        .filter(|kinds| !kinds.is_empty())
    }

    /// For the name of a pair: the object's attributes, or in an `Init` those of all objects.
    fn pair_names(&self) -> Option<Vec<Completion>> {
        let context = &self.context;
        if (context.back(1), context.back(0)) == ("Sort", "(") {
            return Some(self.attributes(self.receiver(3)).collect());
        }
        let [_, statement] = context.parentheses()[..] else {
            return None;
        };
        let receiver = match (
            context.back(0),
            context.head(statement),
            context.keyword(statement),
        ) {
            ("(", "Attribute", _) => self.receiver(statement.distance - 1),
            ("(", _, "Init") => None,
            _ => return None,
        };
        Some(self.attributes(receiver).collect())
    }

    fn quoted_pair_names(&self) -> Option<Vec<Completion>> {
        let quote = |item: Completion| Completion {
            label: format!("\"{}\"", item.label),
            ..item
        };
        Some(self.pair_names()?.into_iter().map(quote).collect())
    }

    /// The variable that the token `distance` back names, or that of the `Get` which it ends.
    fn receiver(&self, distance: usize) -> Option<Id<Variable>> {
        let ast = &self.analysis.ast;
        if self.context.back(distance) == ")" {
            let end = self.context.token(distance)?.range.end();
            return ast
                .uses
                .iter()
                .find(|used| used.word.range.end() == end)?
                .variable;
        }
        let name = ast.names.find(self.context.back(distance))?;
        let mut visible = ast.visible_at(self.context.token(distance)?.range.start());
        visible.find(|variable| ast.variables[*variable].word.name == name)
    }

    /// Where nothing is known of the object, any attribute may be meant.
    fn attributes(&self, receiver: Option<Id<Variable>>) -> impl Iterator<Item = Completion> {
        let (ast, flow) = (&self.analysis.ast, &self.analysis.flow);
        let mut origins = receiver
            .map(|variable| flow.origins(variable).to_vec())
            .unwrap_or_default();
        // A list stands for its members, as in `list.Sort("…")` and `list.Get(…)`.
        let members = origins.iter().flat_map(|list| flow.contents(*list));
        origins.extend(members.copied().collect::<Vec<_>>());
        if origins.is_empty() {
            origins.extend(ast.variables.entries().map(|(id, _)| id));
        }
        let mut attributes = IndexMap::<Name, Kinds>::new();
        for (name, kinds) in origins
            .into_iter()
            .flat_map(|origin| flow.attributes(origin))
        {
            let all = attributes.entry(name).or_default();
            *all = *all | kinds;
        }
        // The pair that is being typed sets an attribute too.
        let typed = ast
            .writes()
            .find(|(_, pair)| pair.attribute.range.start() == self.start)
            .map(|(_, pair)| pair.attribute.name);
        let only_typed = typed.filter(|typed| {
            ast.writes()
                .filter(|(_, pair)| pair.attribute.name == *typed)
                .count()
                == 1
        });
        attributes.retain(|name, _| Some(*name) != only_typed && !ast.names.text(*name).is_empty());
        attributes.into_iter().map(|(name, kinds)| {
            Completion::new(ast.names.text(name), SymbolKind::Field, 0).with_detail(kinds.as_type())
        })
    }

    /// Those that may be `wanted` come first, or alone.
    fn variables(&self, wanted: Kinds, alone: bool) -> impl Iterator<Item = Completion> {
        let (analysis, ast) = (self.analysis, &self.analysis.ast);
        // Blanks after an unfinished statement lie outside it.
        let after_statement = matches!(self.context.back(0), ";" | "}");
        let edge = if after_statement {
            TextRange::end
        } else {
            TextRange::start
        };
        let place = self
            .context
            .token(0)
            .map_or(self.start, |token| edge(token.range));
        let mut seen = FxHashSet::default();
        ast.visible_at(place).filter_map(move |id| {
            let variable = &ast.variables[id];
            let fits = analysis.flow.of_variable(id).may_be(wanted);
            let offered = seen.insert(variable.word.name)
                && (fits || !alone)
                && !variable.word.range.is_empty();
            let rank = if fits {
                u8::from(variable.top_level)
            } else {
                3
            };
            offered.then(|| {
                Completion::new(ast.text(variable.word), symbol_kind(variable.kind), rank)
                    .with_detail(analysis.type_of(id))
                    .with_documentation(analysis.variable_documentation(self.text, id))
            })
        })
    }

    fn functions(&self) -> impl Iterator<Item = Completion> {
        let named = self
            .analysis
            .ast
            .functions
            .iter()
            .filter(|function| !function.word.range.is_empty());
        named.map(|function| self.function(function))
    }

    fn function(&self, function: &Function) -> Completion {
        let name = self.analysis.ast.text(function.word);
        let parameters = self.analysis.parameter_names(function).into_iter().zip(1..);
        let stops: Vec<_> = parameters
            .map(|(parameter, stop)| format!("${{{stop}:{parameter}}}"))
            .collect();
        Completion::new(name, SymbolKind::Function, 1)
            .with_detail(self.analysis.function_signature(function))
            .with_documentation(comment_before(self.text, function.range.start()))
            .with_snippet(format!("{name}({});", stops.join(", ")))
    }

    /// Those of a place, but for any that a function of the program hides.
    fn built_ins(&self, place: Place, rank: u8) -> impl Iterator<Item = Completion> {
        let ast = &self.analysis.ast;
        let is_own = |name| {
            ast.names
                .find(name)
                .is_some_and(|name| ast.function_named.contains_key(&name))
        };
        let is_method = matches!(place, Place::ListChange | Place::ListValue);
        BUILT_INS
            .iter()
            .filter(move |built_in| {
                built_in.place == place && (is_method || !is_own(built_in.name))
            })
            .map(move |built_in| {
                Completion::new(built_in.name, built_in.kind(), rank)
                    .with_detail(built_in.form)
                    .with_documentation(built_in.documentation)
                    .with_snippet(built_in.snippet)
            })
    }
}
