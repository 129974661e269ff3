//! Reads the declarations of an ontology file.
//!
//! A mistake in a declaration is reported here, once. Its schema is then marked as faulty, and
//! accepts anything, so that the logs that use it show no consequence of it.

use std::sync::Arc;

use simlens_base::markdown::code;
use simlens_base::text::count_line_ends;
use simlens_base::{
    Access, Db, Diagnostic, FileIndex, Reference, SourceFile, Symbol, SymbolKind, TextRange, Token,
    nearest,
};
use simlens_sim::deeper;

use super::{Ontology, Schema, Schemas, Slot, Type, Usage};
use crate::check::{codes, is_sound, quoted};
use crate::items::{Outline, items, outline};
use crate::syntax::token::fold;
use crate::syntax::{Expr, Kind};
use crate::vocabulary::Operator;

/// The words of a declaration, each with its form and its meaning.
pub(crate) const KEYWORDS: [(&str, &str, &str); 8] = [
    (
        "concept",
        "(concept name (slots …) (extends …))",
        "Declares a kind of term with named slots.",
    ),
    (
        "agent-action",
        "(agent-action name (slots …))",
        "Declares an act that an agent can perform.",
    ),
    (
        "predicate",
        "(predicate name type…)",
        "Declares a predicate, with the type of each argument.",
    ),
    (
        "slots",
        "(slots :name type …)",
        "The slots, in the order in which unnamed arguments fill them.",
    ),
    (
        "extends",
        "(extends concept…)",
        "Takes over the slots of these concepts, and may stand for them.",
    ),
    ("optional", "(optional type)", "The slot may be left out."),
    ("set", "(set type)", "A `set` of values of this type."),
    (
        "sequence",
        "(sequence type)",
        "A `sequence` of values of this type.",
    ),
];

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Declarations {
    pub ontology: Arc<Ontology>,
    pub diagnostics: Vec<Diagnostic>,
    pub index: FileIndex,
}

struct Reader<'a> {
    outline: &'a Outline,
    ontology: Ontology,
    diagnostics: Vec<Diagnostic>,
    index: FileIndex,
    /// Each `extends`: the position of the schema, that of its parent, and the parent's name there.
    extensions: Vec<(usize, usize, TextRange)>,
}

/// `None` if the file is no ontology.
#[salsa::tracked]
pub(crate) fn declarations(db: &dyn Db, file: SourceFile) -> Option<Declarations> {
    let outline = outline(db, file);
    let mut reader = Reader {
        outline,
        ontology: Ontology {
            name: outline.text[outline.stated_ontology?].into(),
            file,
            terms: Schemas::default(),
            predicates: Schemas::default(),
        },
        diagnostics: Vec::new(),
        index: FileIndex::default(),
        extensions: Vec::new(),
    };
    let forms = items(db, file).iter().flat_map(|placed| {
        let is_sound = is_sound(db, placed.item);
        placed.placed_forms(db).map(move |form| (form, is_sound))
    });
    let forms: Vec<_> = forms.collect();
    // A type may be declared after its use, so all names come first.
    let mut declared = Vec::new();
    for (form, is_sound) in &forms {
        for expr in form.expressions() {
            let schema = reader.unless_reported(*is_sound, |reader| reader.declare(expr));
            declared.extend(schema.map(|schema| (expr, schema, *is_sound)));
        }
    }
    for (expr, (usage, position), is_sound) in declared {
        reader.unless_reported(is_sound, |reader| {
            reader.define(expr, usage, position, is_sound)
        });
    }
    reader.link_parents();
    Some(Declarations {
        ontology: reader.ontology.into(),
        diagnostics: reader.diagnostics,
        index: reader.index,
    })
}

/// Whether a form begins with the keyword of a declaration, or with a misspelling of one.
pub(crate) fn is_declaration(expr: &Expr) -> bool {
    usage_of(expr).is_some()
}

fn usage_of(expr: &Expr) -> Option<Usage> {
    let head = expr.head().filter(|head| head.kind == Kind::Word)?;
    let keyword = nearest(&head.text, Usage::ALL.map(Usage::keyword)).unwrap_or(&head.text);
    let has_parts = expr.operands().iter().any(|part| part.has_head("slots"));
    let usage = Usage::ALL
        .into_iter()
        .find(|usage| usage.keyword() == keyword);
    usage.or(has_parts.then_some(Usage::Concept))
}

impl Reader<'_> {
    /// An item with a syntax error has had its one diagnostic.
    fn unless_reported<T>(&mut self, is_sound: bool, read: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.diagnostics.len();
        let result = read(self);
        if !is_sound {
            self.diagnostics.truncate(before);
        }
        result
    }

    fn warning(&self, range: TextRange, rest: &str) -> Diagnostic {
        let message = format!("{} {rest}", quoted(&self.outline.text[range]));
        Diagnostic::new(&codes::FAULTY_ONTOLOGY, range, message)
    }

    fn warn(&mut self, range: TextRange, rest: &str, near: Option<String>) {
        let warning = self.warning(range, rest).with_suggestion(near.as_deref());
        self.diagnostics.push(warning);
    }

    fn colour(&mut self, token: &Expr, kind: SymbolKind) {
        let range = token.range;
        self.index.tokens.push(Token { range, kind });
    }

    fn schemas(&mut self, usage: Usage) -> &mut Schemas {
        match usage {
            Usage::Predicate => &mut self.ontology.predicates,
            Usage::Concept | Usage::Action => &mut self.ontology.terms,
        }
    }

    /// Adds the name of a declaration, and gives its place among the schemas.
    fn declare(&mut self, expr: &Expr) -> Option<(Usage, usize)> {
        let (usage, head) = (usage_of(expr)?, expr.head()?);
        self.colour(head, SymbolKind::Keyword);
        if !head.is_word(usage.keyword()) {
            self.warn(
                head.range,
                "begins no declaration",
                Some(usage.keyword().into()),
            );
        }
        let Some(name) = expr.operands().first().filter(|name| name.is_text()) else {
            self.warn(head.range, "needs a name after it", None);
            return None;
        };
        if let Some(first) = self.ontology.schema(usage, &name.text) {
            let first = self.ontology.place(first.range);
            let warning = self.warning(name.range, "is declared twice");
            (self.diagnostics).push(warning.with_related(first, "first declared here"));
            return None;
        }
        let schema = Schema {
            name: name.text.clone(),
            range: name.name_range(&self.outline.text),
            usage,
            slots: Vec::new(),
            parents: Vec::new(),
            is_faulty: !head.is_word(usage.keyword()),
        };
        let (position, _) = self
            .schemas(usage)
            .insert_full(fold(&name.text).into(), schema);
        Some((usage, position))
    }

    fn define(&mut self, expr: &Expr, usage: Usage, position: usize, is_sound: bool) {
        let (name, parts) = (&expr.items[1], &expr.items[2..]);
        let kind = match usage {
            Usage::Concept => SymbolKind::Class,
            Usage::Action | Usage::Predicate => SymbolKind::Function,
        };
        let range = name.name_range(&self.outline.text);
        let symbol = self.index.add(Symbol {
            signature: self.outline.text[expr.range].replace("\r\n", "\n").into(),
            documentation: self.comment_above(expr).into(),
            ..Symbol::new(name.text.clone(), kind, range, expr.range)
        });
        let (mut slots, mut is_whole) = (Vec::new(), is_sound);
        for part in parts {
            if usage == Usage::Predicate {
                slots.push(Slot {
                    name: Arc::default(),
                    range: part.range,
                    value: self.value_type(part),
                    is_optional: false,
                });
            } else if part.has_head("slots") {
                is_whole &= self.slots(part, symbol, &mut slots);
            } else if part.has_head("extends") {
                is_whole &= self.extends(part, position);
            } else {
                let word = part.head().unwrap_or(part);
                let near = nearest(&word.text, ["slots", "extends"]).map(String::from);
                self.warn(
                    word.range,
                    "begins neither `(slots …)` nor `(extends …)`",
                    near,
                );
                is_whole = false;
            }
        }
        let schema = &mut self.schemas(usage)[position];
        schema.slots = slots;
        schema.is_faulty |= !is_whole;
    }

    /// Tells whether all of them could be read.
    fn slots(&mut self, list: &Expr, owner: u32, slots: &mut Vec<Slot>) -> bool {
        self.colour(&list.items[0], SymbolKind::Keyword);
        for (name, written) in list.parameters() {
            let inner = match written.operands() {
                [inner] if written.has_head("optional") => Some(inner),
                _ => None,
            };
            if inner.is_some() {
                self.colour(&written.items[0], SymbolKind::Keyword);
            }
            let slot = Slot {
                name: name.text.clone(),
                range: name.slot_range(),
                value: self.value_type(inner.unwrap_or(written)),
                is_optional: inner.is_some(),
            };
            let whole = name.range.cover(written.range);
            let of = code(&self.index.symbols[owner as usize].name);
            self.index.add(Symbol {
                parent: Some(owner),
                signature: self.outline.text[whole].into(),
                documentation: format!("A slot of {of}.").into(),
                type_definition: self.declared_type(&slot.value),
                ..Symbol::new(name.text.clone(), SymbolKind::Field, slot.range, whole)
            });
            slots.push(slot);
        }
        let has_names = list.operands().is_empty() || list.parameters().next().is_some();
        if !has_names {
            self.warn(
                list.items[0].range,
                "takes a `:name` before each type",
                None,
            );
        }
        has_names
    }

    fn declared_type(&self, mut value: &Type) -> Option<simlens_base::FileRange> {
        while let Type::Collection(_, member) = value {
            value = member;
        }
        let Type::Concept(at) = value else {
            return None;
        };
        Some(self.ontology.place(self.ontology.terms[*at].range))
    }

    /// Tells whether all the parents are declared.
    fn extends(&mut self, list: &Expr, child: usize) -> bool {
        self.colour(&list.items[0], SymbolKind::Keyword);
        let before = self.extensions.len();
        for name in list.operands() {
            let parent = self.concept(name, Access::Extend, &[]);
            (self.extensions).extend(parent.map(|parent| (child, parent, name.range)));
        }
        self.extensions.len() - before == list.operands().len()
    }

    /// A type that cannot be read takes anything.
    fn value_type(&mut self, written: &Expr) -> Type {
        let collection =
            (written.operator()).filter(|kind| matches!(kind, Operator::Set | Operator::Sequence));
        if let (Some(operator), [member]) = (collection, written.operands()) {
            self.colour(&written.items[0], SymbolKind::Keyword);
            return Type::Collection(operator, deeper(|| self.value_type(member)).into());
        }
        if written.kind == Kind::List {
            let help = "a list is `(set T)`, `(sequence T)` or, as the whole type of a slot, `(optional T)`";
            (self.diagnostics).push(self.warning(written.range, "is no type").with_help(help));
            return Type::Term;
        }
        if let Some(basic) = Type::named(&written.text) {
            self.colour(written, SymbolKind::Type);
            return basic;
        }
        let basic = Type::BASIC.map(|(_, name, _)| name);
        (self.concept(written, Access::Read, &basic)).map_or(Type::Term, Type::Concept)
    }

    /// The position of a concept. `others` are the further names that may have been meant.
    fn concept(&mut self, name: &Expr, access: Access, others: &[&str]) -> Option<usize> {
        let terms = &self.ontology.terms;
        let Some((position, _, schema)) = terms.get_full(&*fold(&name.text)) else {
            let names = terms.values().map(|schema| &*schema.name);
            let near = nearest(&name.text, others.iter().copied().chain(names)).map(String::from);
            let rest = if others.is_empty() {
                "is no declared concept"
            } else {
                "is no type"
            };
            self.warn(name.range, rest, near);
            return None;
        };
        self.index.references.push(Reference {
            range: name.name_range(&self.outline.text),
            target: self.ontology.place(schema.range),
            access,
        });
        Some(position)
    }

    /// Gives each schema its parents, but for a parent that would close a cycle.
    fn link_parents(&mut self) {
        for (child, parent, name) in std::mem::take(&mut self.extensions) {
            let (ontology, own) = (&self.ontology, self.ontology.terms[child].range);
            if (ontology.lineage(&ontology.terms[parent])).any(|ancestor| ancestor.range == own) {
                let child_name = quoted(&ontology.terms[child].name);
                self.warn(
                    name,
                    &format!("cannot be extended here, as {child_name} would then extend itself"),
                    None,
                );
                self.ontology.terms[child].is_faulty = true;
            } else {
                self.ontology.terms[child].parents.push(parent);
            }
        }
    }

    /// The comment lines directly above a declaration, without the one that names the ontology.
    fn comment_above(&self, expr: &Expr) -> String {
        let (text, comments) = (&self.outline.text, &self.outline.split.comments);
        let count = comments.partition_point(|comment| comment.end() <= expr.range.start());
        let (mut lines, mut next) = (Vec::new(), expr.range.start());
        for comment in comments[1.min(count)..count].iter().rev() {
            let gap = &text[TextRange::new(comment.end(), next)];
            let before = text[..comment.start().into()].trim_end_matches([' ', '\t']);
            if !gap.trim().is_empty() || count_line_ends(gap) > 1 || !before.ends_with(['\n', '\r'])
            {
                break;
            }
            lines.push(text[*comment].trim_start_matches([';', '#']).trim());
            next = comment.start();
        }
        lines.reverse();
        lines.join("\n")
    }
}
