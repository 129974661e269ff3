//! Reads the parameters of a message, as far as that is possible in a faulty one.

use std::borrow::Cow;

use indexmap::IndexMap;
use simlens_sim::deeper;
use simlens_sim::words::shortened;

use crate::ontology::{Ontology, Usage, symbol};
use crate::syntax::token::{constant, fold};
use crate::syntax::{Expr, Kind};
use crate::vocabulary::Performative;

#[derive(Clone, Copy)]
pub(crate) struct Message<'a>(pub &'a Expr);

impl<'a> Message<'a> {
    pub fn performative(self) -> Option<&'static Performative> {
        Performative::of_message(self.0)
    }

    /// The name of the sender.
    pub fn sender(self) -> Option<&'a Expr> {
        self.0.parameter("sender")?.agent_name()
    }

    pub fn receivers(self) -> Vec<&'a Expr> {
        self.agents("receiver")
    }

    /// The names in a set of agents, each once. A lone agent counts as a set of one.
    pub fn agents(self, parameter: &str) -> Vec<&'a Expr> {
        let Some(value) = self.0.parameter(parameter) else {
            return Vec::new();
        };
        let members = if value.has_head("set") {
            value.operands()
        } else {
            std::slice::from_ref(value)
        };
        let mut names = IndexMap::new();
        if let [only] = members {
            return only.agent_name().into_iter().collect();
        }
        for name in members.iter().filter_map(Expr::agent_name) {
            names.entry(fold(&name.text)).or_insert(name);
        }
        names.into_values().collect()
    }

    /// The expressions of a content in SL; none if it is not one list.
    pub fn expressions(self) -> Option<&'a [Expr]> {
        let content = self
            .0
            .parameter("content")
            .filter(|content| content.profile.is_some())?;
        Some(content.items.first().map_or(&[], Expr::list))
    }

    /// Whether its performative reports that something was not done, and why.
    pub fn gives_reason(self) -> bool {
        (self.performative())
            .is_some_and(|act| matches!(act.name, "refuse" | "failure" | "not-understood"))
    }

    /// Whether `expr` is one of the reasons that go with any ontology: the exceptions that
    /// `built_in` declares, and those with which the agents of a run fail.
    pub fn is_standard_reason(self, expr: &Expr, built_in: &Ontology) -> bool {
        const OF_RUNS: [&str; 3] = ["no-answer", "more-than-one-answer", "unknown-predicate"];
        let is_standard = |name: &Expr| {
            OF_RUNS.contains(&&*name.text)
                || built_in.schema(Usage::Predicate, &name.text).is_some()
        };
        self.gives_reason() && symbol(expr).is_some_and(is_standard)
    }

    /// Whether JADE made it of a message that it could not deliver. It keeps that one's ontology.
    pub fn is_returned_mail(self) -> bool {
        let mut expressions = self.expressions().into_iter().flatten();
        self.gives_reason() && expressions.any(|expr| expr.has_head("MTS-error"))
    }

    /// As in `request ann → bob, cy`.
    pub fn summary(self) -> String {
        const SHOWN: usize = 3;
        let name = |name: &'a Expr| shortened(&name.text, 40);
        let act = self.0.head().map_or("".into(), name);
        let (sender, receivers) = (self.sender(), self.receivers());
        if sender.is_none() && receivers.is_empty() {
            return act.into();
        }
        let mut to: Vec<_> = receivers.iter().copied().take(SHOWN).map(name).collect();
        to.extend((receivers.len() > SHOWN).then_some("…".into()));
        to.extend(receivers.is_empty().then_some("?".into()));
        format!(
            "{act} {} → {}",
            sender.map_or("?".into(), name),
            to.join(", ")
        )
    }
}

/// The form in which values such as a `:conversation-id` are compared.
pub(crate) fn identifier(value: &Expr) -> Cow<'_, str> {
    match value.kind {
        Kind::List => written(value),
        _ => Cow::Borrowed(&value.text),
    }
}

/// The value of a parameter as a reply repeats it.
pub(crate) fn written(value: &Expr) -> Cow<'_, str> {
    match value.kind {
        Kind::List => {
            let items: Vec<_> = deeper(|| value.items.iter().map(written).collect());
            format!("({})", items.join(" ")).into()
        }
        Kind::Variable => format!("?{}", constant(&value.text)).into(),
        Kind::Word | Kind::String | Kind::ByteString => constant(&value.text),
        _ => Cow::Borrowed(&value.text),
    }
}
