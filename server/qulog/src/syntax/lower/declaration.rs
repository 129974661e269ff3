//! Lowers types, declarations, globals and directives.

use std::sync::Arc;

use super::expression::constant;
use super::{Lowered, Lowering, Node, misplaced, name, refuse};
use crate::syntax::ast::*;

pub(super) fn directive(node: Node<'_>) -> Lowered<ItemKind> {
    let body = node.field("body");
    let (list, prolog) = match (body.kind(), body.optional("callee").map(Node::text)) {
        ("list", _) => (body, false),
        (_, Some(word @ ("consult" | "pconsult"))) => (body.field("arguments"), word == "pconsult"),
        _ => {
            return refuse(
                body,
                "expected `[file]`, `consult(file)` or `pconsult(file)`",
            );
        }
    };
    let file = |node: Node<'_>| match node.kind() {
        // A file system may tell apart the two ways to write an accent.
        "identifier" => name(node).map(|name| Name {
            text: node.text().into(),
            ..name
        }),
        "quoted_atom" | "string" => name(node),
        _ => misplaced(node, "the name of a file"),
    };
    Ok(ItemKind::Include {
        files: list.named().map(file).collect::<Lowered<_>>()?,
        prolog,
    })
}

fn documentation(node: Node<'_>) -> Option<Word> {
    let written = node.optional("documentation")?;
    // Prose may hold a backslash that is no escape.
    Some(name(written).map_or_else(
        |_| written.text().trim_matches('"').into(),
        |string| string.text,
    ))
}

impl<'text> Lowering<'text> {
    pub(super) fn type_definition(&mut self, node: Node<'text>) -> Lowered<TypeDefinition> {
        let parameter = |node: Node<'_>| match node.field("type") {
            variable if variable.kind() == "variable" && node.named().count() == 1 => {
                name(variable)
            }
            _ => refuse(node, "expected a variable, as the parameter of a type"),
        };
        let parameters = node
            .optional("parameters")
            .into_iter()
            .flat_map(Node::named)
            .map(parameter);
        let body = node.field("body");
        Ok(TypeDefinition {
            name: name(node.field("name"))?,
            parameters: parameters.collect::<Lowered<_>>()?,
            body: match body.kind() {
                "enumeration" => self.enumeration(body)?,
                "range" => match (constant(body.field("low"))?, constant(body.field("high"))?) {
                    (Constant::Integer(low), Constant::Integer(high)) if low <= high => {
                        TypeBody::Range(low, high)
                    }
                    _ => {
                        return refuse(
                            body,
                            "expected a range of integers, with the lower one first",
                        );
                    }
                },
                _ => TypeBody::Alias(self.type_expression(body)?),
            },
            documentation: documentation(node),
        })
    }

    fn enumeration(&mut self, node: Node<'text>) -> Lowered<TypeBody> {
        let sort = |member: Node<'_>| match member.kind() {
            "signature" => "a constructor",
            "identifier" | "quoted_atom" | "symbol" => "an atom",
            "string" => "a string",
            _ => "a number",
        };
        let first = node.named().next().map_or("", sort);
        if let Some(odd) = node.named().find(|member| sort(*member) != first) {
            return misplaced(odd, &format!("{first}, like the first member"));
        }
        if first == "a constructor" {
            let constructors = node.named().map(|member| self.signature(member, false));
            return Ok(TypeBody::Constructors(
                constructors.collect::<Lowered<_>>()?,
            ));
        }
        let constants = node
            .named()
            .map(|member| Ok((constant(member)?, member.range())));
        Ok(TypeBody::Constants(constants.collect::<Lowered<_>>()?))
    }

    pub(super) fn declaration(&mut self, node: Node<'text>) -> Lowered<Declaration> {
        let mut keyword = name(node.field("kind"))?;
        if &*keyword.text == "percept" {
            keyword.text = "tel_percept".into();
            self.old_spelling(node.field("kind"), &keyword.text);
        }
        let has_result = keyword.text.ends_with("fun");
        let signatures = node.named().filter(|part| part.kind() == "signature");
        let signatures = signatures
            .map(|part| self.signature(part, has_result))
            .collect::<Lowered<_>>()?;
        Ok(Declaration {
            keyword,
            signatures,
            documentation: documentation(node),
        })
    }

    pub(super) fn global(&mut self, node: Node<'text>) -> Lowered<Global> {
        Ok(Global {
            name: name(node.field("name"))?,
            is_integer: node.field("type").text() == "int",
            value: self.expression(node.field("value"))?,
            documentation: documentation(node),
        })
    }

    fn signature(&mut self, node: Node<'text>, has_result: bool) -> Lowered<Signature> {
        let result = match (node.optional("result"), has_result) {
            (Some(result), true) => Some(self.type_expression(result)?),
            (None, false) => None,
            (Some(result), false) => return refuse(result, "only a function has a result type"),
            (None, true) => {
                return refuse(node, "expected `->` and the type of the function's result");
            }
        };
        let parameters = self.parameters(node)?;
        Ok(Signature {
            name: name(node.field("name"))?,
            parameters,
            result,
            range: node.range(),
        })
    }

    fn parameters(&mut self, owner: Node<'text>) -> Lowered<Vec<Parameter>> {
        let mut parameters: Vec<Parameter> = Vec::new();
        for node in owner
            .optional("parameters")
            .into_iter()
            .flat_map(Node::named)
        {
            let default = node
                .optional("default")
                .map(|value| self.expression(value))
                .transpose()?;
            if default.is_none() && parameters.last().is_some_and(|last| last.default.is_some()) {
                return refuse(
                    node,
                    "expected a default, since the argument before this one has one",
                );
            }
            parameters.push(Parameter {
                name: node.optional("name").map(name).transpose()?,
                ty: self.type_expression(node.field("type"))?,
                default: default.map(Arc::new),
            });
        }
        Ok(parameters)
    }

    pub(super) fn type_expression(&mut self, node: Node<'text>) -> Lowered<TypeExpr> {
        let kind = match node.kind() {
            "variable" => TypeKind::Parameter(name(node)?.text),
            "named_type" => {
                let name = self.mention(node.field("name"), Role::Type)?;
                TypeKind::Named(
                    name,
                    self.parameters(node)?
                        .into_iter()
                        .map(|parameter| parameter.ty)
                        .collect(),
                )
            }
            "tuple_type" => {
                let mut parts = self.type_expressions(node)?;
                if parts.len() == 1 {
                    parts.remove(0).kind
                } else {
                    TypeKind::Tuple(parts)
                }
            }
            "union_type" => TypeKind::Union(self.type_expressions(node)?),
            "moded_type" => {
                let mode = match node.field("mode").text() {
                    "!" => Mode::In,
                    "?" => Mode::Out,
                    _ => Mode::Any,
                };
                TypeKind::Moded(
                    mode,
                    Box::new(self.nested(node, |this| this.type_expression(node.field("type")))?),
                )
            }
            _ => {
                let keyword = name(node.children().next().unwrap_or(node))?;
                let result = node
                    .optional("result")
                    .map(|result| self.nested(node, |this| this.type_expression(result)));
                TypeKind::Code {
                    keyword,
                    result: result.transpose()?.map(Box::new),
                    parameters: self.parameters(node)?,
                }
            }
        };
        Ok(TypeExpr {
            kind,
            range: node.range(),
        })
    }

    fn type_expressions(&mut self, node: Node<'text>) -> Lowered<Vec<TypeExpr>> {
        node.named()
            .map(|part| self.type_expression(part))
            .collect()
    }
}
