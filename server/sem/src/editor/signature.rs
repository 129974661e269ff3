//! The parameters of the call that is being typed.

use simlens_base::{Db, Signature, SourceFile, TextSize};

use super::cursor::{Cursor, OpenCall};
use super::occurrence::Entity;
use crate::analysis::{Analysis, analysis_of};
use crate::syntax::tokens::TokenKind;
use crate::types::Scheme;

pub fn signature(db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Signature> {
    let analysis = analysis_of(db, file);
    let cursor = Cursor::new(analysis, file, offset);
    let call = cursor
        .open_call()
        .filter(|_| !matches!(cursor.within, Some((TokenKind::Comment, _))))?;
    if call.callee.text == "transition" {
        return Some(transition(call.argument));
    }
    let entity = cursor.entity(&call.callee);
    let scheme = callee_type(&cursor, &call)?;
    let (types, result) = scheme.ty.signature()?;
    let names = entity
        .map(|entity| entity.parameter_names(analysis))
        .unwrap_or_default();
    let is_variadic =
        matches!(entity, Some(Entity::Primitive(primitive)) if primitive.is_variadic());
    let parameter = |(position, ty)| {
        let ty = if is_variadic {
            "…".into()
        } else {
            scheme.show_part(ty, &analysis.scope)
        };
        names
            .get(position)
            .map_or_else(|| ty.clone(), |name| format!("{name}: {ty}"))
    };
    // With labels, the fields of a record come in any order.
    let label = (cursor.last() == ":")
        .then(|| names.iter().position(|name| *name == cursor.back(1)))
        .flatten();
    Some(Signature {
        prefix: format!(
            "{}(",
            if call.callee.is_name() {
                call.callee.text
            } else {
                ""
            }
        ),
        parameters: types.iter().enumerate().map(parameter).collect(),
        separator: ", ",
        suffix: format!(") -> {}", scheme.show_part(result, &analysis.scope)),
        active: if is_variadic {
            0
        } else {
            label.unwrap_or(call.argument)
        },
        documentation: match entity {
            Some(Entity::Primitive(primitive)) => primitive.documentation.into(),
            _ => entity
                .map(|entity| entity.documentation(analysis))
                .unwrap_or_default(),
        },
    })
}

pub fn callee_type(cursor: &Cursor<'_>, call: &OpenCall<'_>) -> Option<Scheme> {
    match cursor.entity(&call.callee) {
        Some(entity) => Some(entity.scheme(cursor.analysis)?.into_owned()),
        None => cursor.type_of(cursor.expr_ending_with(&call.callee)?),
    }
}

fn transition(active: usize) -> Signature {
    Signature {
        prefix: "transition(".into(),
        parameters: ["from: activity", "to: activity", "condition: boolean"]
            .map(String::from)
            .into(),
        separator: ", ",
        suffix: ")".into(),
        active,
        documentation: "Leads from `entry` or an activity to `exit` or an activity. One without a \
            condition is taken only if no condition holds."
            .into(),
    }
}

impl Entity {
    /// None, unless it is a function whose parameters have names.
    pub fn parameter_names(self, analysis: &Analysis) -> Vec<&str> {
        let (id, function) = match self {
            Self::Primitive(primitive) => {
                return primitive.parameters.iter().map(|(name, _)| *name).collect();
            }
            Self::Item(id) if let Some(record) = analysis.scope.record(id) => {
                return record.fields.keys().map(|name| &**name).collect();
            }
            Self::Item(id) => (id, analysis.item(id).function()),
            Self::Local(id, local) => {
                let code = &analysis.item(id).code;
                (id, code[local].value.and_then(|value| code.function(value)))
            }
            _ => return Vec::new(),
        };
        let code = &analysis.item(id).code;
        function
            .into_iter()
            .flat_map(|(parameters, _)| parameters)
            .map(|parameter| &*code[*parameter].name.text)
            .collect()
    }
}
