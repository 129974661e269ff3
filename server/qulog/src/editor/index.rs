//! The symbols and references of a file.

use rustc_hash::FxHashMap;
use simlens_base::{
    Access, Db, FileIndex, FileRange, Reference, SourceFile, Symbol, SymbolKind, TextRange, Token,
};

use super::{declaration_of, documentation_of, kind_of};
use crate::analysis::{Context, context};
use crate::check::{Definition, DefinitionId, Findings, Sort, Type};
use crate::syntax::ast::{Constant, ItemKind, Name, Role, Scope, TypeBody, TypeDefinition};
use crate::syntax::lexer::{Kind, tokens};
use crate::syntax::literal::name_of;

struct Indexer<'db> {
    context: Context<'db>,
    file: SourceFile,
    index: FileIndex,
    /// The position in the index of each of this file's definitions.
    symbols: FxHashMap<DefinitionId, u32>,
}

#[salsa::tracked]
pub fn file_index(db: &dyn Db, file: SourceFile) -> FileIndex {
    let context = context(db, file);
    let mut indexer = Indexer {
        context,
        file,
        index: FileIndex::default(),
        symbols: FxHashMap::default(),
    };
    let definitions = context.environment.definitions.iter().enumerate();
    definitions
        .filter(|(_, definition)| definition.unit == context.position)
        .for_each(|(id, definition)| indexer.define(id, definition));
    let session = context.session().record_types();
    for item in &context.unit.module.items {
        db.unwind_if_revision_cancelled();
        match &item.kind {
            ItemKind::Type(definition) => indexer.members(definition),
            ItemKind::Broken { head, .. } => indexer.broken(item.range, head.as_ref()),
            _ => {}
        }
        indexer.scope(&item.scope, &session.item(item));
    }
    for query in context.queries().flatten() {
        indexer.scope(&query.scope, &session.query(&query, &[]));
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
    fn place(&self, unit: usize, range: TextRange) -> Option<FileRange> {
        Some(FileRange {
            file: self.context.environment.units[unit].file?,
            range,
        })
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
        self.place(definition.unit, definition.name_range)
    }

    fn define(&mut self, id: DefinitionId, definition: &Definition) {
        let code = definition.code();
        let result = code.and_then(|code| code.signatures[0].result.as_ref());
        let parent = match (code.map(|code| code.sort), result) {
            (Some(Sort::Constructor), Some(Type::Defined(owner, _))) => {
                self.symbols.get(owner).copied()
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
                definition.name_range,
                definition.range,
            )
        };
        self.symbols.insert(id, self.index.add(symbol));
        let target = FileRange {
            file: self.file,
            range: definition.name_range,
        };
        let further = code.into_iter().flat_map(|code| &code.written[1..]);
        self.index
            .references
            .extend(further.map(|written| Reference {
                range: written.name,
                target,
                access: Access::Read,
            }));
    }

    /// An atom is defined by the first enumeration that lists it.
    fn members(&mut self, definition: &TypeDefinition) {
        let (environment, TypeBody::Constants(constants)) =
            (self.context.environment, &definition.body)
        else {
            return;
        };
        for (constant, range) in constants {
            let (Constant::Atom(name), Some((owner, first))) =
                (constant, environment.enumeration_of(constant))
            else {
                continue;
            };
            let home = &environment.definitions[owner];
            if (home.unit, first) != (self.context.position, *range) {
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
                type_definition: self.place(home.unit, home.name_range),
                ..Symbol::new(name.clone(), SymbolKind::EnumerationMember, *range, *range)
            });
        }
    }

    /// An item with a syntax error has no tree, but a rename must reach its names too. Their roles
    /// are judged from the tokens. Without a `head`, it is a declaration.
    fn broken(&mut self, item: TextRange, head: Option<&Name>) {
        let environment = self.context.environment;
        let text = &environment.units[self.context.position].text[item];
        for token in tokens(text).filter(|token| token.kind == Kind::Name) {
            let name = Name {
                text: name_of(&text[token.range]).into(),
                range: token.range + item.start(),
            };
            let role = match head {
                Some(head) if head.range == name.range => Role::Head,
                Some(_) if text[token.range.end().into()..].starts_with('(') => Role::Call,
                None if environment.definition(&name.text).is_some() => Role::Read,
                _ => Role::Atom,
            };
            self.mention(&name, role);
        }
    }

    fn mention(&mut self, name: &Name, role: Role) {
        let environment = self.context.environment;
        let definition = environment.definition(&name.text);
        let listed = environment
            .enumeration_of(&Constant::Atom(name.text.clone()))
            .filter(|_| role == Role::Atom);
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
            (Some((owner, range)), _) => self.place(environment.definitions[owner].unit, range),
            (_, Some(definition)) => self.place(definition.unit, definition.name_range),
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
                range: name.range,
                target,
                access,
            }),
            None if role == Role::Type => self.index.tokens.push(Token {
                range: name.range,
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
                    variable.first,
                    variable.first,
                )
            });
        }
        let later = scope
            .occurrences
            .iter()
            .map(|(range, id)| (*range, scope.variables[*id].first))
            .filter(|(range, first)| range != first);
        let reference = |(range, first)| Reference {
            range,
            target: FileRange {
                file: self.file,
                range: first,
            },
            access: Access::Read,
        };
        self.index.references.extend(later.map(reference));
    }
}
