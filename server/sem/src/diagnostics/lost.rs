//! What syntax errors have cost a model, so that their consequences are not reported as well.

use rustc_hash::FxHashSet;
use simlens_base::text::plain_name;

use crate::analysis::Analysis;
use crate::codes;
use crate::finding::{Elsewhere, Finding};
use crate::scope::{ItemId, Scope};
use crate::syntax::ast::{Header, Item, Name};
use crate::syntax::tokens::{Token, tokens};

/// The names that broken items mention, any of which one of them may have been meant to define.
pub struct Lost {
    names: FxHashSet<String>,
    /// Whether a definition has lost its name, which may have been any.
    has_nameless: bool,
}

impl Lost {
    pub fn new(analysis: &Analysis) -> Self {
        let scope = &analysis.scope;
        let (mut names, mut features) = (FxHashSet::default(), FxHashSet::default());
        for id in scope.ids().filter(|id| analysis.item(*id).broken) {
            let item = analysis.item(id);
            let may_import = matches!(*item.header, Header::Import(_) | Header::Junk);
            let text = plain_name(&item.text);
            for word in tokens(&text).into_iter().filter(Token::is_name) {
                names.insert(word.text.to_owned());
                let owner = scope.find_owner(scope[id].place, word.text);
                features.extend(owner.filter(|owner| may_import && scope.is_feature(*owner)));
            }
        }
        names.extend(imported_names(scope, features));
        let has_nameless = scope.ids().any(|id| lacks_name(analysis.item(id)));
        Self {
            names,
            has_nameless,
        }
    }

    pub fn contains(&self, name: &str) -> bool {
        self.has_nameless || self.names.contains(&*plain_name(name))
    }
}

fn lacks_name(item: &Item) -> bool {
    item.broken
        && match &*item.header {
            Header::Enumeration { name, symbols } => {
                name.is_missing() || symbols.iter().any(Name::is_missing)
            }
            Header::Definition(_)
            | Header::Record { .. }
            | Header::Owner { .. }
            | Header::Activity(_) => item.header.name().is_none(),
            _ => false,
        }
}

fn imported_names(scope: &Scope, mut features: FxHashSet<ItemId>) -> Vec<String> {
    let (mut names, mut pending) = (Vec::new(), Vec::from_iter(features.iter().copied()));
    while let Some(feature) = pending.pop() {
        let feature = scope.owner(feature);
        names.extend(feature.members.keys().map(|name| name.to_string()));
        pending.extend(feature.imports.iter().filter(|id| features.insert(**id)));
    }
    names
}

/// Whether a finding in the item `id` holds against it what is only a guess at another's header.
pub fn rests_on_guess(analysis: &Analysis, id: ItemId, finding: &Finding) -> bool {
    let blames_header = |elsewhere: &Elsewhere| match *elsewhere {
        Elsewhere::MakeMutable(other)
        | Elsewhere::MakePublic(other)
        | Elsewhere::FirstDefinition(other, _) => has_broken_head(analysis.item(other)),
        _ => false,
    };
    let makes_broken_record = || {
        let call = analysis
            .item(id)
            .text
            .get(std::ops::Range::<usize>::from(finding.diagnostic.range))?;
        let name = plain_name(call.split('(').next()?.trim_end());
        let record = analysis.scope.find_type(analysis.scope[id].place, &name)?;
        Some(analysis.item(record).broken)
    };
    finding.elsewhere.iter().any(blames_header)
        || *finding.diagnostic.code == codes::ARGUMENT_COUNT && makes_broken_record() == Some(true)
}

fn has_broken_head(item: &Item) -> bool {
    let head = item.text.find('=').unwrap_or(item.text.len());
    item.broken && (item.errors.iter()).any(|error| usize::from(error.range.start()) <= head)
}
