//! The diagnostics of a whole file: those of its items, and those that compare items.

use simlens_base::{Db, Diagnostic, SourceFile, TextRange, nearest};
use simlens_sim::words::{counted, shortened};

use super::{check_item, codes, conversation, predicates, quoted};
use crate::items::{Outline, in_order, outline};
use crate::ontology::declarations;
use crate::syntax::{Dialect, Framing, line_end};
use crate::vocabulary::Profile;

#[salsa::tracked(returns(deref))]
pub(crate) fn diagnostics(db: &dyn Db, file: SourceFile) -> Vec<Diagnostic> {
    let (outline, items) = (outline(db, file), in_order(db, file));
    let checked = items
        .iter()
        .map(|&copies| (copies, check_item(db, copies.first().item)));
    let checked: Vec<_> = checked.collect();
    let mut found = Vec::new();
    for (copies, checked) in &checked {
        let own = checked.diagnostics.iter().cloned();
        found.extend(own.map(|diagnostic| copies.place(diagnostic)));
    }
    found.extend(predicates::compare(&outline.text, file, &checked));
    match outline.dialect {
        Dialect::Sl => {
            found.extend(unknown_profile(outline));
            let declared = declarations(db, file).iter();
            found.extend(declared.flat_map(|declared| declared.diagnostics.iter().cloned()));
        }
        Dialect::Acl => {
            found.extend(skipped_text(outline));
            found.extend(conversation::diagnostics(db, &checked));
        }
    }
    if outline.framing.states_lengths() {
        let fixes = found.iter_mut().flat_map(|found| &mut found.fixes);
        fixes.for_each(|fix| fix.safe = false);
    }
    found
}

fn unknown_profile(outline: &Outline) -> Option<Diagnostic> {
    let name = outline.stated_language?;
    let written = &outline.text[name];
    let message = format!(
        "`{}` is no profile of SL, so all of SL is allowed",
        shortened(written, 60)
    );
    let near = nearest(written, Profile::ALL.map(Profile::name));
    (Profile::named(written).is_none())
        .then(|| Diagnostic::new(&codes::UNKNOWN_PROFILE, name, message).with_suggestion(near))
}

fn skipped_text(outline: &Outline) -> Option<Diagnostic> {
    let (text, split) = (&outline.text, &outline.split);
    let first = *split.skipped.first()?;
    let end = line_end(&text[..first.end().into()], first.start().into());
    let line = TextRange::new(first.start(), (end as u32).into());
    if split.items.is_empty() && outline.framing != Framing::Queue {
        let message = format!(
            "the file holds no message, only text such as {}",
            quoted(&text[line])
        );
        let error = Diagnostic::new(&codes::NO_MESSAGE, line, message);
        return Some(error.with_help("a message looks like `(inform :sender … :content …)`"));
    }
    let more = match split.skipped.len() - 1 {
        0 => String::new(),
        more => format!(", here and in {}", counted(more, "more place")),
    };
    let message = format!("text that is no message is skipped{more}");
    (outline.framing == Framing::Plain)
        .then(|| Diagnostic::new(&codes::SKIPPED_TEXT, line, message))
}
