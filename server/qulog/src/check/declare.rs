//! Builds an environment in two passes: first every name, and then the types, which may mention any
//! name.

use std::sync::Arc;

use simlens_base::{Diagnostic, Fix, TextEdit, TextRange};
use simlens_sim::words::counted;

use super::environment::{DeclarationFinding, Written};
use super::shared::Relisting;
use super::{Code, Definition, DefinitionId, Environment, Meaning, Shape, Sort, Type};
use crate::codes;
use crate::syntax::ast::{self, Item, ItemKind, Name, TypeBody, Word};

/// Built-in names that a program may take for itself.
const REPLACEABLE: &[&str] = &[
    "fork_agent",
    "user_exception",
    "message",
    "resource",
    "actions",
    "r_",
    "f_",
    "fa_",
    "u_",
    "!",
];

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
    "send_robotic_message",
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
    /// The position of the declaration that is being read.
    pub declaration: usize,
    pub relistings: Vec<Relisting<'a>>,
}

impl Environment {
    /// Takes the declaring items of a program, each with the position of its unit.
    pub fn new(declarations: Vec<(usize, Arc<Item>)>) -> Self {
        let environment = Self {
            declarations: declarations.clone(),
            ..Self::default()
        };
        let mut declaring = Declaring {
            environment,
            sources: Vec::new(),
            declaration: 0,
            relistings: Vec::new(),
        };
        for (position, (_, item)) in declarations.iter().enumerate() {
            declaring.declaration = position;
            declaring.declare(item);
        }
        declaring.resolve_all();
        declaring.check_relistings();
        declaring.environment
    }
}

impl<'a> Declaring<'a> {
    pub fn unit(&self) -> usize {
        self.environment.declarations[self.declaration].0
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.report_with(diagnostic, None);
    }

    /// Reports at the present declaration, unless it or the related one is broken and so a guess.
    pub fn report_with(
        &mut self,
        diagnostic: Diagnostic,
        related: Option<(usize, TextRange, &'static str)>,
    ) {
        let (declaration, declarations) = (self.declaration, &self.environment.declarations);
        let is_sound = |position: usize| declarations[position].1.damage.is_none();
        if is_sound(declaration) && related.is_none_or(|(other, ..)| is_sound(other)) {
            self.environment.findings.push(DeclarationFinding {
                declaration,
                diagnostic,
                related,
            });
        }
    }

    fn declare(&mut self, item: &'a Item) {
        let doubted = item.damage.iter().flat_map(|damage| &damage.declares);
        self.environment.doubtful.extend(doubted.cloned());
        match &item.kind {
            ItemKind::Type(definition)
                if let Some(actions) = self.old_robot_actions(definition) =>
            {
                self.declare_old_robot_actions(definition, actions, item);
            }
            ItemKind::Type(definition) => self.declare_type(definition, item.range()),
            ItemKind::Declaration(declaration) => {
                let ast::Declaration {
                    keyword,
                    signatures,
                    documentation,
                } = declaration;
                self.declare_code(&keyword.text, signatures, documentation, item.range());
            }
            ItemKind::Global(global) => {
                let written = Written {
                    range: item.range(),
                    name: global.name.range,
                };
                let code = code(
                    Sort::Global,
                    if global.is_integer { "int" } else { "num" }.into(),
                    written,
                );
                self.add(
                    &global.name,
                    item.range(),
                    &global.documentation,
                    code,
                    Source::Global(global),
                );
            }
            ItemKind::Include { prolog, .. } => self.environment.skips_prolog |= prolog,
            ItemKind::Rule(_) | ItemKind::Unreadable => {}
        }
    }

    /// Before QuLog 1.0, robot actions were the constructors of the types `durative` and `discrete`.
    /// A program without procedures, or one that mentions the type, means an ordinary type.
    fn old_robot_actions(
        &self,
        definition: &'a ast::TypeDefinition,
    ) -> Option<&'a [ast::Signature]> {
        let (name @ ("durative" | "discrete"), TypeBody::Constructors(actions)) =
            (&*definition.name.text, &definition.body)
        else {
            return None;
        };
        let items = || self.environment.declarations.iter().map(|(_, item)| item);
        let declares_procedure = |item: &Arc<Item>| matches!(&item.kind, ItemKind::Declaration(declaration) if Sort::of_keyword(&declaration.keyword.text) == Sort::Procedure);
        let mentions_it = |item: &Arc<Item>| {
            item.scope
                .mentions
                .iter()
                .any(|(other, _)| &*other.text == name)
        };
        (items().any(declares_procedure) && !items().any(mentions_it)).then_some(actions)
    }

    fn declare_old_robot_actions(
        &mut self,
        definition: &ast::TypeDefinition,
        actions: &'a [ast::Signature],
        item: &Item,
    ) {
        let heading = TextRange::up_to(definition.name.range.end());
        let message = format!(
            "since QuLog 1.0, `def {} ::= …` is written `tel_action …`",
            definition.name.text
        );
        let listed: Vec<_> = actions
            .iter()
            .map(|action| &item.text[action.range])
            .collect();
        let (first, last) = (actions[0].range, actions[actions.len() - 1].range);
        let is_bracketed = item.text[..first.start().into()].trim_end().ends_with('(');
        let closer = item.text[last.end().into()..]
            .find(')')
            .filter(|_| is_bracketed);
        let end = usize::from(last.end()) + closer.map_or(0, |at| at + 1);
        let edit = TextEdit::replace(
            simlens_base::syntax::range(0, end),
            format!("tel_action {}", listed.join(", ")),
        );
        let fix = Fix::new("Change to `tel_action`", [edit]);
        self.report(Diagnostic::new(&codes::OLD_SPELLING, heading, message).with_fix(fix));
        self.declare_code(
            &"tel_action".into(),
            actions,
            &definition.documentation,
            item.range(),
        );
    }

    /// The constructor of this name, if an earlier type of the program has it and may share it.
    fn shareable(&self, name: &Name, owner: DefinitionId) -> Option<DefinitionId> {
        let id = self.environment.find(&name.text)?;
        let is_plain = |ty: DefinitionId| matches!(&self.environment.definitions[ty].meaning, Meaning::Type { parameters, .. } if parameters.is_empty());
        let Source::Constructor(_, first) = self.sources[id] else {
            return None;
        };
        (first != owner
            && is_plain(first)
            && is_plain(owner)
            && !self.environment.definitions[id].is_builtin())
        .then_some(id)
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
            if let Some(constructor) = self.shareable(&signature.name, owner) {
                self.relistings.push(Relisting {
                    constructor,
                    owner,
                    written: signature,
                });
                return Some(constructor);
            }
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

    fn declare_code(
        &mut self,
        keyword: &Word,
        signatures: &'a [ast::Signature],
        documentation: &Option<Word>,
        range: TextRange,
    ) {
        let first_here = self.sources.len();
        for signature in signatures {
            match self.environment.find(&signature.name.text) {
                Some(id) if id >= first_here => self.overload(id, signature),
                _ => {
                    let code = code(
                        Sort::of_keyword(keyword),
                        keyword.clone(),
                        written(signature),
                    );
                    let range = if signatures.len() == 1 {
                        range
                    } else {
                        signature.range
                    };
                    self.add(
                        &signature.name,
                        range,
                        documentation,
                        code,
                        Source::Code(vec![signature]),
                    );
                }
            }
        }
    }

    fn overload(&mut self, id: DefinitionId, signature: &'a ast::Signature) {
        let is_builtin = self.unit() == 0;
        let definition = &mut self.environment.definitions[id];
        let (Source::Code(signatures), Meaning::Code(code)) =
            (&mut self.sources[id], &mut definition.meaning)
        else {
            return;
        };
        let arity = signatures[0].parameters.len();
        if arity == signature.parameters.len() || is_builtin {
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
        // A repair has made this name up.
        if name.range.is_empty() {
            return None;
        }
        if let Some(clash) = self.clash(name) {
            self.environment.doubtful.insert(name.text.clone());
            let first = self.environment.definition(&name.text);
            self.report_with(
                clash,
                first.map(|first| (first.declaration, first.name_range, "first declared here")),
            );
            return None;
        }
        let id = self.sources.len();
        self.sources.push(source);
        self.environment.names.insert(name.text.clone(), id);
        self.environment.definitions.push(Definition {
            name: name.text.clone(),
            unit: self.unit(),
            declaration: self.declaration,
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
        Some(error(format!(
            "`{text}` is already declared, as {}",
            earlier.noun()
        )))
    }
}

fn code(sort: Sort, keyword: Word, written: Written) -> Meaning {
    Meaning::Code(Code {
        sort,
        keyword,
        signatures: Vec::new(),
        written: vec![written],
    })
}

fn written(signature: &ast::Signature) -> Written {
    Written {
        range: signature.range,
        name: signature.name.range,
    }
}
