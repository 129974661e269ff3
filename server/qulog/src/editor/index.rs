//! Collects the symbols and references of a file.

use rustc_hash::FxHashMap;
use simlens_base::{
    Access, Db, FileIndex, FileRange, Reference, SourceFile, Symbol, SymbolKind, TextRange,
    TextSize, Token,
};

use super::{declaration_of, documentation_of, kind_of};
use crate::analysis::{Context, Detail, context};
use crate::check::{Definition, DefinitionId, Findings, Sort, Type};
use crate::syntax::ast::{Constant, ItemKind, Name, Role, Scope, TypeBody, TypeDefinition};

struct Indexer<'db> {
    context: Context<'db>,
    /// Where the item or query starts that is being indexed.
    start: TextSize,
    index: FileIndex,
    /// The position in the index of each of this file's definitions.
    symbols: FxHashMap<DefinitionId, u32>,
}

#[salsa::tracked]
pub fn file_index(db: &dyn Db, file: SourceFile) -> FileIndex {
    let context = context(db, file);
    let mut indexer = Indexer {
        context,
        start: TextSize::default(),
        index: FileIndex::default(),
        symbols: FxHashMap::default(),
    };
    let definitions = context.environment.definitions.iter().enumerate();
    definitions
        .filter(|(_, definition)| definition.unit == context.position)
        .for_each(|(id, definition)| indexer.define(id, definition));
    for placed in context.items {
        indexer.start = placed.range.start();
        if let ItemKind::Type(definition) = &placed.item.kind {
            indexer.members(definition);
        }
        indexer.scope(&placed.item.scope, context.check(placed, Detail::Types));
    }
    for &range in context.query_ranges() {
        indexer.start = range.start();
        if let Ok((query, findings)) = context.query(range) {
            indexer.scope(&query.scope, &findings);
        }
    }
    indexer.index
}

/// The type of each variable where it first has one.
pub fn first_types(scope: &Scope, findings: &Findings) -> Vec<Option<Type>> {
    let mut types = vec![None; scope.variables.len()];
    for (_, id, ty) in findings
        .types
        .iter()
        .filter(|(_, _, ty)| *ty != Type::Unknown)
    {
        types[*id].get_or_insert_with(|| ty.clone());
    }
    types
}

impl Indexer<'_> {
    fn place(&self, definition: &Definition, range: TextRange) -> Option<FileRange> {
        self.context.model.place(definition, range)
    }

    /// Where a range of the present item lies.
    fn here(&self, range: TextRange) -> FileRange {
        FileRange {
            file: self.context.file,
            range: range + self.start,
        }
    }

    fn place_of_type(&self, ty: &Type) -> Option<FileRange> {
        let environment = self.context.environment;
        let id = match ty {
            Type::Defined(id, _) => *id,
            Type::Constant(constant) => environment.enumeration_of(constant)?.0,
            Type::List(element) | Type::Set(element) => return self.place_of_type(element),
            _ => return None,
        };
        let definition = &environment.definitions[id];
        self.place(definition, definition.name_range)
    }

    fn define(&mut self, id: DefinitionId, definition: &Definition) {
        self.start = self.context.model.home(definition).start;
        let code = definition.code();
        let result = code.and_then(|code| code.signatures[0].result.as_ref());
        let parent = match (code.map(|code| code.sort), result) {
            (Some(Sort::Constructor), Some(Type::Defined(owner, _))) => {
                self.symbols.get(owner).copied().filter(|_| {
                    self.context.environment.definitions[*owner].declaration
                        == definition.declaration
                })
            }
            _ => None,
        };
        let symbol = Symbol {
            parent,
            signature: declaration_of(self.context.environment, definition).into(),
            documentation: documentation_of(definition).into(),
            type_definition: result.and_then(|result| self.place_of_type(result)),
            listed: !definition.is_private(),
            ..Symbol::new(
                definition.name.clone(),
                kind_of(definition),
                definition.name_range + self.start,
                definition.range + self.start,
            )
        };
        self.symbols.insert(id, self.index.add(symbol));
        let target = self.here(definition.name_range);
        let further = code.into_iter().flat_map(|code| &code.written[1..]);
        self.index
            .references
            .extend(further.map(|written| Reference {
                range: written.name + self.start,
                target,
                access: Access::Read,
            }));
    }

    /// An atom is defined by the first enumeration that lists it, and a constructor by the first type.
    fn members(&mut self, definition: &TypeDefinition) {
        let environment = self.context.environment;
        if let TypeBody::Constructors(constructors) = &definition.body {
            for name in constructors.iter().map(|constructor| &constructor.name) {
                let first = environment.definition(&name.text).filter(|first| {
                    first
                        .code()
                        .is_some_and(|code| code.sort == Sort::Constructor)
                });
                if first.is_some_and(|first| {
                    self.place(first, first.name_range) != Some(self.here(name.range))
                }) {
                    self.mention(name, Role::Call);
                }
            }
        }
        let TypeBody::Constants(constants) = &definition.body else {
            return;
        };
        for (constant, range) in constants.iter().filter(|(_, range)| !range.is_empty()) {
            let (Constant::Atom(name), Some((owner, first))) =
                (constant, environment.enumeration_of(constant))
            else {
                continue;
            };
            let home = &environment.definitions[owner];
            if self.place(home, first) != Some(self.here(*range)) {
                self.mention(
                    &Name {
                        text: name.clone(),
                        range: *range,
                    },
                    Role::Atom,
                );
                continue;
            }
            self.index.add(Symbol {
                parent: self.symbols.get(&owner).copied(),
                signature: format!("{constant}: {}", home.name).into(),
                documentation: documentation_of(home).into(),
                type_definition: self.place(home, home.name_range),
                ..Symbol::new(
                    name.clone(),
                    SymbolKind::EnumerationMember,
                    *range + self.start,
                    *range + self.start,
                )
            });
        }
    }

    fn mention(&mut self, name: &Name, role: Role) {
        let environment = self.context.environment;
        let definition = environment.definition(&name.text);
        let listed = environment
            .enumeration_of(&Constant::Atom(name.text.clone()))
            .filter(|_| role == Role::Atom || (role == Role::Unknown && definition.is_none()));
        // A bare name means code only if that can be passed as a value.
        let is_code = |definition: &&Definition| {
            definition
                .code()
                .is_some_and(|code| code.sort != Sort::Constructor || !code.signatures[0].takes(0))
        };
        let target = match (
            listed,
            definition.filter(|definition| {
                role != Role::Atom || (is_code(definition) && !definition.is_builtin())
            }),
        ) {
            (Some((owner, range)), _) => self.place(&environment.definitions[owner], range),
            (_, Some(definition)) => self.place(definition, definition.name_range),
            _ => None,
        };
        let is_constructor = definition
            .and_then(Definition::code)
            .is_some_and(|code| code.sort == Sort::Constructor);
        let access = match role {
            Role::Head => Access::Clause,
            Role::Call if !is_constructor => Access::Call,
            Role::Write => Access::Write,
            _ => Access::Read,
        };
        match target {
            Some(target) => self.index.references.push(Reference {
                range: name.range + self.start,
                target,
                access,
            }),
            None if role == Role::Type => self.index.tokens.push(Token {
                range: name.range + self.start,
                kind: SymbolKind::Type,
            }),
            None => {}
        }
    }

    fn scope(&mut self, scope: &Scope, findings: &Findings) {
        scope
            .mentions
            .iter()
            .for_each(|(name, role)| self.mention(name, *role));
        for (variable, ty) in scope
            .variables
            .iter()
            .zip(first_types(scope, findings))
            .filter(|(variable, _)| !variable.is_anonymous())
        {
            let shown = ty
                .as_ref()
                .map_or_else(|| "term".into(), |ty| self.context.environment.show(ty));
            self.index.add(Symbol {
                signature: format!("{}: {shown}", variable.name).into(),
                type_definition: ty.and_then(|ty| self.place_of_type(&ty)),
                listed: false,
                ..Symbol::new(
                    variable.name.clone(),
                    SymbolKind::Variable,
                    variable.first + self.start,
                    variable.first + self.start,
                )
            });
        }
        let later = scope
            .occurrences
            .iter()
            .map(|(range, id)| (*range, scope.variables[*id].first))
            .filter(|(range, first)| range != first);
        let references = later.map(|(range, first)| Reference {
            range: range + self.start,
            target: self.here(first),
            access: Access::Read,
        });
        self.index.references.extend(references.collect::<Vec<_>>());
    }
}
