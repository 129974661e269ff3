//! Variables and functions in words.

use indexmap::IndexMap;
use simlens_base::text::{count_line_ends, is_blank};
use simlens_base::{SymbolKind, TextSize};

use crate::arena::Id;
use crate::check::{Analysis, Kinds};
use crate::syntax::Name;
use crate::syntax::ast::{Function, Variable, VariableKind};

/// The most attributes, and the most objects, that a description names.
const MOST_ATTRIBUTES: usize = 40;
const MOST_OBJECTS: usize = 3;

/// A description of a type looks at no more objects than this.
const MOST_ORIGINS: usize = 200;

impl Analysis {
    /// As in `shop: { status: string, cash: number }`.
    pub(super) fn variable_signature(&self, variable: Id<Variable>) -> String {
        format!(
            "{}: {}",
            self.ast.variable_name(variable),
            self.type_of(variable)
        )
    }

    pub(super) fn type_of(&self, variable: Id<Variable>) -> String {
        let origins = self.flow.origins(variable);
        let alternatives = self
            .flow
            .of_variable(variable)
            .names()
            .map(|name| match name {
                "object" => self.shape(origins.iter().copied()),
                "list" => {
                    let mut contents = origins
                        .iter()
                        .flat_map(|list| self.flow.contents(*list))
                        .copied()
                        .peekable();
                    match contents.peek() {
                        Some(_) => format!("list of {}", self.shape(contents)),
                        None => "list".into(),
                    }
                }
                scalar => scalar.into(),
            });
        let alternatives: Vec<_> = alternatives.collect();
        if alternatives.is_empty() {
            "unknown".into()
        } else {
            alternatives.join(" | ")
        }
    }

    fn shape(&self, origins: impl Iterator<Item = Id<Variable>>) -> String {
        let mut attributes = IndexMap::<Name, Kinds>::new();
        for origin in origins.take(MOST_ORIGINS) {
            for (name, kinds) in self.flow.attributes(origin).take(MOST_ATTRIBUTES + 1) {
                let all = attributes.entry(name).or_default();
                *all = *all | kinds;
            }
        }
        let shown = attributes
            .iter()
            .take(MOST_ATTRIBUTES)
            .map(|(name, kinds)| self.attribute_signature(*name, *kinds));
        let shown: Vec<_> = shown
            .chain((attributes.len() > MOST_ATTRIBUTES).then(|| "…".into()))
            .collect();
        if shown.is_empty() {
            "{}".into()
        } else {
            format!("{{ {} }}", shown.join(", "))
        }
    }

    pub(super) fn attribute_signature(&self, name: Name, kinds: Kinds) -> String {
        format!("{}: {}", self.ast.names.text(name), kinds.as_type())
    }

    /// What a variable can hold, with objects and lists by their names: `shop | bank`, `number`.
    pub(super) fn brief_type(&self, variable: Id<Variable>) -> Option<String> {
        let origins = self.flow.origins(variable);
        let named = origins
            .iter()
            .take(MOST_OBJECTS)
            .map(|origin| self.ast.variable_name(*origin));
        let scalars = (self.flow.of_variable(variable) & Kinds::SCALAR).names();
        let more = (origins.len() > MOST_OBJECTS).then_some("…");
        let parts: Vec<_> = scalars.chain(named).chain(more).collect();
        (!parts.is_empty()).then(|| parts.join(" | "))
    }

    pub(super) fn parameter_names(&self, function: &Function) -> Vec<String> {
        function
            .parameters
            .iter()
            .map(|parameter| self.ast.variable_name(*parameter).to_owned())
            .collect()
    }

    pub(super) fn function_signature(&self, function: &Function) -> String {
        format!(
            "Func {}({})",
            self.ast.text(function.word),
            self.parameter_names(function).join(", ")
        )
    }

    /// Markdown.
    pub(super) fn variable_documentation(&self, text: &str, id: Id<Variable>) -> String {
        let variable = &self.ast.variables[id];
        match variable.kind {
            VariableKind::Object | VariableKind::List => {
                comment_before(text, variable.definition.start())
            }
            _ if self.flow.origins(id).is_empty() => String::new(),
            _ => self
                .brief_type(id)
                .map(|brief| format!("Can be `{brief}`."))
                .unwrap_or_default(),
        }
    }
}

pub fn symbol_kind(kind: VariableKind) -> SymbolKind {
    match kind {
        VariableKind::Object => SymbolKind::Object,
        VariableKind::Parameter => SymbolKind::Parameter,
        VariableKind::List | VariableKind::Element | VariableKind::Counter => SymbolKind::Variable,
    }
}

/// The comment that has the lines just above `offset` to itself.
pub fn comment_before(text: &str, offset: TextSize) -> String {
    let before = text[..offset.into()].trim_end_matches(is_blank);
    let adjacent = count_line_ends(&text[before.len()..offset.into()]) <= 1;
    let comment = before
        .strip_suffix("*/")
        .filter(|_| adjacent)
        .and_then(|open| open.rsplit_once("/*"));
    let Some((earlier, content)) = comment else {
        return String::new();
    };
    let earlier = earlier.trim_end_matches([' ', '\t']);
    if !earlier.is_empty() && !earlier.ends_with(['\n', '\r']) {
        return String::new();
    }
    let content = content.replace("\r\n", "\n");
    let lines: Vec<_> = content
        .split(['\n', '\r'])
        .map(|line| line.trim().trim_start_matches('*').trim())
        .collect();
    lines.join("\n").trim().to_owned()
}
