//! Symbols and references.

use rustc_hash::FxHashMap;
use simlens_base::{
    Access, Db, FileIndex, FileRange, Reference, SourceFile, Symbol, SymbolKind, TextRange, Token,
};

use super::describe::{comment_before, symbol_kind};
use crate::arena::Id;
use crate::check::{self, Analysis, Kinds, analyse};
use crate::syntax::Name;
use crate::syntax::ast::{ExpressionKind, StatementKind, Variable, VariableKind};

struct Indexer<'a> {
    file: SourceFile,
    text: &'a str,
    analysis: &'a Analysis,
    index: FileIndex,
}

#[salsa::tracked]
pub fn file_index(db: &dyn Db, file: SourceFile) -> FileIndex {
    let analysis = analyse(db, file);
    let mut indexer = Indexer {
        file,
        text: &analysis.items.text,
        analysis,
        index: FileIndex::default(),
    };
    indexer.functions();
    let variables = indexer.variables();
    indexer.attributes(&variables);
    indexer.index
}

impl Indexer<'_> {
    fn refer(&mut self, range: TextRange, target: TextRange, access: Access) {
        if !range.is_empty() && !target.is_empty() {
            self.index.references.push(Reference {
                range,
                target: FileRange {
                    file: self.file,
                    range: target,
                },
                access,
            });
        }
    }

    /// A name that a syntax error left out has no symbol.
    fn add(&mut self, symbol: Symbol) -> Option<u32> {
        (!symbol.name_range.is_empty()).then(|| self.index.add(symbol))
    }

    fn functions(&mut self) {
        let (analysis, ast) = (self.analysis, &*self.analysis.ast);
        for function in ast.functions.iter() {
            let word = function.word;
            self.add(Symbol {
                signature: analysis.function_signature(function).into(),
                documentation: comment_before(self.text, function.range.start()).into(),
                ..Symbol::new(
                    ast.text(word),
                    SymbolKind::Function,
                    word.range,
                    function.range,
                )
            });
        }
        for call in ast.calls() {
            let range = call.callee.range;
            match ast.callee(call) {
                Some(function) => {
                    self.refer(range, ast.functions[function].word.range, Access::Call)
                }
                None if matches!(ast.text(call.callee), "Print" | "Record") => {
                    self.index.tokens.push(Token {
                        range,
                        kind: SymbolKind::Function,
                    })
                }
                None => {}
            }
        }
    }

    /// Gives the symbol of each variable.
    fn variables(&mut self) -> Vec<Option<u32>> {
        let (analysis, ast) = (self.analysis, &*self.analysis.ast);
        let functions: FxHashMap<_, _> = self
            .index
            .symbols
            .iter()
            .map(|symbol| symbol.name_range)
            .zip(0..)
            .collect();
        let mut symbols = Vec::new();
        for (id, variable) in ast.variables.entries() {
            let word = variable.word;
            let origin = analysis
                .flow
                .origins(id)
                .first()
                .map(|origin| ast.variables[*origin].word.range);
            symbols.push(
                self.add(Symbol {
                    parent: variable
                        .function
                        .and_then(|id| functions.get(&ast.functions[id].word.range).copied()),
                    signature: analysis.variable_signature(id).into(),
                    documentation: analysis.variable_documentation(self.text, id).into(),
                    type_definition: origin.map(|range| FileRange {
                        file: self.file,
                        range,
                    }),
                    listed: variable.top_level,
                    ..Symbol::new(
                        ast.text(word),
                        symbol_kind(variable.kind),
                        word.range,
                        variable.definition,
                    )
                }),
            );
        }
        let mut accesses = vec![Access::Read; ast.uses.len()];
        for statement in ast.statements.iter() {
            if let StatementKind::Attribute {
                object: changed, ..
            }
            | StatementKind::Change { list: changed, .. }
            | StatementKind::Sort { list: changed, .. } = statement.kind
            {
                accesses[changed.index()] = Access::Write;
            }
        }
        for (used, access) in ast.uses.iter().zip(accesses) {
            if let Some(variable) = used.variable {
                self.refer(used.word.range, ast.variables[variable].word.range, access);
            }
        }
        symbols
    }

    fn attributes(&mut self, variables: &[Option<u32>]) {
        let (analysis, ast) = (self.analysis, &*self.analysis.ast);
        let mut families = Families::of(analysis);
        let mut definitions = FxHashMap::default();
        let mut first_of_name = FxHashMap::default();
        for (variable, pair) in ast.writes() {
            let (word, access) = (pair.attribute, (variable, pair.attribute.name));
            let Some(family) = families.find(access) else {
                continue;
            };
            let definition = *definitions.entry(family).or_insert(word.range);
            first_of_name.entry(word.name).or_insert(definition);
            if definition != word.range {
                self.refer(word.range, definition, Access::Write);
                continue;
            }
            let owner = &ast.variables[variable];
            let initial =
                owner.kind == VariableKind::Object && owner.definition.contains_range(pair.range);
            self.add(Symbol {
                parent: variables[variable.index()].filter(|_| initial),
                signature: analysis
                    .attribute_signature(word.name, families.kinds[family])
                    .into(),
                listed: initial && owner.top_level,
                ..Symbol::new(ast.text(word), SymbolKind::Field, word.range, pair.range)
            });
        }
        for expression in ast.expressions.iter() {
            let ExpressionKind::Attribute { object, attribute } = expression.kind else {
                continue;
            };
            let definition = match ast.read_access(expression) {
                // A syntax error has left the object out, so any with this attribute may be meant.
                _ if ast.uses[object].word.range.is_empty() => first_of_name.get(&attribute.name),
                Some(access) => families
                    .find(access)
                    .and_then(|family| definitions.get(&family)),
                None => None,
            };
            if let Some(definition) = definition {
                self.refer(attribute.range, *definition, Access::Read);
            }
        }
    }
}

/// The accesses that must be renamed together, because they can touch the same attribute of the
/// same object. This is a union-find over their positions.
struct Families<'a> {
    analysis: &'a Analysis,
    parents: Vec<usize>,
    /// Of each family, at the position of its root.
    kinds: Vec<Kinds>,
}

impl<'a> Families<'a> {
    fn of(analysis: &'a Analysis) -> Self {
        let (flow, accesses) = (&analysis.flow, analysis.flow.accesses());
        let kinds = accesses
            .keys()
            .map(|access| flow.of_access(*access))
            .collect();
        let mut families = Self {
            analysis,
            parents: (0..accesses.len()).collect(),
            kinds,
        };
        let mut first_of_slot = vec![None; flow.slot_count()];
        for (position, slots) in accesses.values().enumerate() {
            for slot in slots {
                families.join(
                    *first_of_slot[*slot as usize].get_or_insert(position),
                    position,
                );
            }
        }
        families.join_unreached();
        families
    }

    /// In a function that nothing calls yet, an attribute belongs to the only family of its name.
    fn join_unreached(&mut self) {
        let flow = &self.analysis.flow;
        let is_reached = |variable: Id<Variable>| !flow.origins(variable).is_empty();
        let mut only = FxHashMap::<Name, Option<usize>>::default();
        for (position, ((_, name), _)) in flow
            .accesses()
            .iter()
            .enumerate()
            .filter(|(_, (_, slots))| !slots.is_empty())
        {
            let root = Some(self.root(position));
            only.entry(*name)
                .and_modify(|known| *known = known.filter(|_| *known == root))
                .or_insert(root);
        }
        for (position, (variable, name)) in flow.accesses().keys().enumerate() {
            if let (false, Some(Some(family))) = (is_reached(*variable), only.get(name)) {
                self.join(*family, position);
            }
        }
    }

    fn find(&mut self, access: check::Access) -> Option<usize> {
        let position = self.analysis.flow.accesses().get_index_of(&access)?;
        Some(self.root(position))
    }

    fn root(&mut self, mut position: usize) -> usize {
        while self.parents[position] != position {
            self.parents[position] = self.parents[self.parents[position]];
            position = self.parents[position];
        }
        position
    }

    fn join(&mut self, one: usize, other: usize) {
        let (one, other) = (self.root(one), self.root(other));
        self.parents[other] = one;
        self.kinds[one] = self.kinds[one] | self.kinds[other];
    }
}
