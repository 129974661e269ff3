//! Lowers the tree of one item. The tree has no errors, so a node's children are known by their
//! positions.

mod expression;
mod literal;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use simlens_base::syntax::recovery::SourceMap;
use simlens_base::syntax::{MAX_NESTING, nesting_error};
use simlens_base::text::plain_name;
use simlens_base::{Diagnostic, TextRange};
use simlens_sim::deeper;
use smallvec::SmallVec;
use tree_sitter::{Node, TreeCursor};

use super::ast::{
    BaseType, Bounds, Code, Definition, Header, Item, LocalId, Name, OwnerKind, Test, Time,
    Transition, TypeRef,
};
use super::{HOLE, kind_of};
use crate::types::Basic;

/// `parsed_text` is what `node` was parsed from, and `text` is the item as the user wrote it.
pub fn item(node: Node<'_>, parsed_text: &str, text: &str, origin: &SourceMap) -> Item {
    let mut lowerer = Lowerer {
        parsed_text,
        origin,
        cursor: node.walk(),
        code: Code::default(),
        errors: Vec::new(),
        visible: FxHashMap::default(),
        hidden: Vec::new(),
        depth: 0,
        too_deep: None,
        has_tuple: false,
    };
    let header = Arc::new(lowerer.header(node));
    lowerer.code.exprs.shrink_to_fit();
    lowerer.code.locals.shrink_to_fit();
    lowerer.code.transitions.shrink_to_fit();
    let Lowerer {
        code,
        errors,
        too_deep,
        has_tuple,
        ..
    } = lowerer;
    match too_deep {
        None => Item {
            text: text.into(),
            header,
            code,
            errors,
            broken: has_tuple,
        },
        Some(place) => Item::unreadable(text, header, nesting_error(place)),
    }
}

impl Item {
    /// An item of which no more than the header is known.
    pub(super) fn unreadable(text: &str, header: Arc<Header>, error: Diagnostic) -> Self {
        Self {
            text: text.into(),
            header,
            code: Code::default(),
            errors: vec![error],
            broken: true,
        }
    }
}

type Children<'tree> = SmallVec<[Node<'tree>; 8]>;

struct Lowerer<'a, 'tree> {
    parsed_text: &'a str,
    origin: &'a SourceMap,
    cursor: TreeCursor<'tree>,
    code: Code,
    errors: Vec<Diagnostic>,
    visible: FxHashMap<Arc<str>, LocalId>,
    /// The locals that are in scope, each with the one that it hides.
    hidden: Vec<(LocalId, Option<LocalId>)>,
    depth: usize,
    too_deep: Option<TextRange>,
    has_tuple: bool,
}

impl<'a, 'tree> Lowerer<'a, 'tree> {
    fn header(&mut self, node: Node<'tree>) -> Header {
        if kind_of(node) == "transition" {
            self.transition(node);
            return Header::Transition;
        }
        let children = self.children(node);
        match (kind_of(node), &children[..]) {
            ("include", [_, path, _]) => Header::Include {
                path: self.path(*path),
            },
            ("import", [_, name, _]) => Header::Import(self.name(*name)),
            ("declaration", [_, name, _, signature @ .., _]) => Header::Declaration {
                name: self.name(*name),
                ty: self.signature(signature),
            },
            ("type_definition", [_, name, _, body, _]) => self.type_definition(*name, *body),
            ("definition", _) => {
                let (definition, value) = self.binding(&children);
                self.code.value = Some(self.expression(value));
                self.bounds(&children);
                Header::Definition(definition)
            }
            ("observation", [_, name, _, value, ..]) => {
                self.code.value = Some(self.expression(*value));
                Header::Observation(self.name(*name))
            }
            ("test", [_, name, rest @ ..]) => Header::Test(self.test(*name, rest)),
            ("class" | "feature", [keyword, name, next, ..]) => self.owner(*keyword, *name, *next),
            ("activity", [_, name, _, parts @ .., _, _]) => {
                parts.iter().for_each(|part| self.activity_part(*part));
                Header::Activity(self.name(*name))
            }
            _ => Header::Junk,
        }
    }

    /// In a path a backslash parts folders, and escapes nothing.
    fn path(&self, string: Node<'tree>) -> Name {
        let (start, end) = (string.start_byte() + 1, string.end_byte() - 1);
        Name {
            text: self.parsed_text[start..end].into(),
            range: self.origin.range(start, end),
        }
    }

    fn type_definition(&mut self, name: Node<'tree>, body: Node<'tree>) -> Header {
        let name = self.name(name);
        let parts = self.named_children(body);
        if kind_of(body) == "enumeration" {
            return Header::Enumeration {
                name,
                symbols: parts.iter().map(|part| self.name(*part)).collect(),
            };
        }
        let field = |part: &Node<'tree>| {
            let children = self.named_children(*part);
            (self.name(children[0]), self.type_ref(children[1]))
        };
        Header::Record {
            name,
            fields: parts.iter().map(field).collect(),
        }
    }

    /// What the children of a `def` say, and its body.
    fn binding(&mut self, children: &[Node<'tree>]) -> (Definition, Node<'tree>) {
        let word = |word| children.iter().find(|child| kind_of(**child) == word);
        let is_part = |child: &Node<'_>| child.is_named() && kind_of(*child) != "range";
        let named: Children<'tree> = children.iter().copied().filter(is_part).collect();
        let synchronous = word("synchronous").map(|word| self.range(*word));
        let definition = Definition {
            name: self.name(named[0]),
            private: word("private").map(|private| self.range(*private)),
            mutable: word("mutable").is_some() || synchronous.is_some(),
            synchronous,
            annotation: (named.len() == 3).then(|| self.type_ref(named[1])),
        };
        (definition, named[named.len() - 1])
    }

    fn bounds(&mut self, children: &[Node<'tree>]) {
        if let Some(&range) = children.iter().find(|child| kind_of(**child) == "range")
            && let [low, high] = self.named_children(range)[..]
        {
            self.code.bounds = Some(Bounds {
                low: self.expression(low),
                high: self.expression(high),
                range: self.range(range),
            });
        }
    }

    /// `rest` are the children after the test's name.
    fn test(&mut self, name: Node<'tree>, rest: &[Node<'tree>]) -> Test {
        let following = |word| {
            let position = rest.iter().position(|child| kind_of(*child) == word)?;
            rest.get(position + 1).copied()
        };
        self.code.value = following("=").map(|value| self.expression(value));
        self.bounds(rest);
        Test {
            name: Name {
                text: self.string(name).into(),
                range: self.range(name),
            },
            rounds: following("after").map_or(0, |count| self.count(count, 0)),
            seeds: following("over").map_or(1, |count| self.count(count, 1)),
        }
    }

    fn owner(&mut self, keyword: Node<'tree>, name: Node<'tree>, next: Node<'tree>) -> Header {
        if kind_of(next) == "shape" {
            for attribute in self.named_children(next) {
                let children = self.named_children(attribute);
                let attribute = (self.name(children[0]), self.expression(children[1]));
                self.code.attributes.push(attribute);
            }
        }
        let kind = OwnerKind::from_keyword(kind_of(keyword)).unwrap_or(OwnerKind::Feature);
        Header::Owner {
            name: self.name(name),
            kind,
        }
    }

    fn activity_part(&mut self, part: Node<'tree>) {
        if kind_of(part) == "transition" {
            return self.transition(part);
        }
        let children = self.children(part);
        let time = match kind_of(children[1]) {
            "before" => Time::Before,
            "after" => Time::After,
            _ => Time::Main,
        };
        let block = self.expression(children[0]);
        self.code.actions.push((time, block));
    }

    fn transition(&mut self, node: Node<'tree>) {
        let children = self.children(node);
        let [_, _, from, _, to, condition @ .., close, _] = &children[..] else {
            return;
        };
        let transition = Transition {
            from: self.name(*from),
            to: self.name(*to),
            condition: condition
                .last()
                .map(|condition| self.expression(*condition)),
            range: self.origin.range(node.start_byte(), close.end_byte()),
        };
        self.code.transitions.push(transition);
    }

    fn type_ref(&mut self, whole: Node<'tree>) -> TypeRef {
        let (mut node, mut sequences) = (whole, Vec::new());
        while kind_of(node) == "sequence_type" {
            let children = self.children(node);
            sequences.push(match kind_of(children[1]) {
                "field" => break,
                "array" => Basic::Array,
                "iterator" => Basic::Iterator,
                _ => Basic::List,
            });
            node = children[0];
        }
        sequences.reverse();
        let base = match kind_of(node) {
            "type_variable" => {
                BaseType::Variable(self.text(node).trim_start_matches(['\'', '’']).into())
            }
            "function_type" | "dict_type" | "sequence_type" => self.compound_type(node),
            _ => BaseType::Name(self.name(node)),
        };
        TypeRef {
            base,
            sequences,
            range: self.range(whole),
        }
    }

    /// The type of a function, a dictionary or a field.
    fn compound_type(&mut self, node: Node<'tree>) -> BaseType {
        let children = self.named_children(node);
        let lowered = self.nested(node, |lowerer| match (kind_of(node), &children[..]) {
            ("dict_type", [key, value]) => BaseType::Dict {
                key: Box::new(lowerer.type_ref(*key)),
                value: Box::new(lowerer.type_ref(*value)),
            },
            ("sequence_type", [cell]) => BaseType::Field(Box::new(lowerer.type_ref(*cell))),
            _ => lowerer.signature(&children).base,
        });
        lowered.unwrap_or_else(|| {
            BaseType::Name(Name {
                text: "".into(),
                range: self.range(node),
            })
        })
    }

    fn signature(&mut self, nodes: &[Node<'tree>]) -> TypeRef {
        let named = nodes.iter().filter(|node| node.is_named());
        let mut parameters: Vec<_> = named.map(|node| self.type_ref(*node)).collect();
        let result = parameters.pop().expect("a signature has a result");
        let range = parameters[0].range.cover(result.range);
        let base = BaseType::Function {
            parameters,
            result: Box::new(result),
        };
        TypeRef {
            base,
            sequences: Vec::new(),
            range,
        }
    }

    /// Lowers what lies within a pair of brackets, unless they nest too deeply.
    fn nested<T>(&mut self, node: Node<'tree>, lower: impl FnOnce(&mut Self) -> T) -> Option<T> {
        if self.depth >= MAX_NESTING {
            let opening = self.children(node)[0];
            self.too_deep = self.too_deep.or(Some(self.range(opening)));
            return None;
        }
        self.depth += 1;
        let lowered = deeper(|| lower(self));
        self.depth -= 1;
        Some(lowered)
    }

    fn name(&self, node: Node<'tree>) -> Name {
        let range = self.range(node);
        let written = Some(self.text(node))
            .filter(|text| !range.is_empty() || *text != HOLE)
            .unwrap_or_default();
        Name {
            text: plain_name(written).into(),
            range,
        }
    }

    fn text(&self, node: Node<'tree>) -> &'a str {
        &self.parsed_text[node.byte_range()]
    }

    fn range(&self, node: Node<'tree>) -> TextRange {
        self.origin.range(node.start_byte(), node.end_byte())
    }

    /// Without comments.
    fn children(&mut self, node: Node<'tree>) -> Children<'tree> {
        self.children_where(node, |_| true)
    }

    fn named_children(&mut self, node: Node<'tree>) -> Children<'tree> {
        self.children_where(node, Node::is_named)
    }

    fn children_where(
        &mut self,
        node: Node<'tree>,
        keep: impl Fn(&Node<'tree>) -> bool,
    ) -> Children<'tree> {
        let mut children = Children::new();
        self.cursor.reset(node);
        let mut more = self.cursor.goto_first_child();
        while more {
            let child = self.cursor.node();
            if keep(&child) && !child.is_extra() {
                children.push(child);
            }
            more = self.cursor.goto_next_sibling();
        }
        children
    }
}
