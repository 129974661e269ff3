//! Builds an environment: first every name, then the types, then which rules belong to whom.

use rustc_hash::FxHashSet;
use simlens_base::{Diagnostic, FileRange, TextRange};
use simlens_sim::words::counted;

use super::environment::Written;
use super::{Code, Definition, DefinitionId, Environment, Meaning, Shape, Sort, Type, Unit};
use crate::codes;
use crate::syntax::ast::{self, Item, ItemKind, Name, TypeBody, Word};

/// Built-in names that a program may take for itself.
const REPLACEABLE: &[&str] = &["fork_agent", "user_exception", "message", "resource"];

/// Built-in declarations whose rules the program gives.
pub(super) const HOOKS: &[&str] = &[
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
    pub scattered: FxHashSet<Word>,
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
            counted(arity, "argument")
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
