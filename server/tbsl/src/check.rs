//! Names, and what each of them may hold.

mod flow;
mod kinds;
mod loops;
mod names;
mod reach;
mod types;

use std::sync::Arc;

use simlens_base::{Db, Diagnostic, FileRange, SourceFile, TextRange, parse};

pub use self::flow::{Access, Flow};
pub use self::kinds::Kinds;
use crate::syntax::ast::Ast;
use crate::syntax::{self, Damage, Syntax};

pub struct Analysis {
    pub ast: Arc<Ast>,
    pub flow: Flow,
    pub diagnostics: Vec<Diagnostic>,
}

/// Objects flow through the whole of a program, so it is analysed as one.
#[salsa::tracked(no_eq)]
pub fn analyse(db: &dyn Db, file: SourceFile) -> Analysis {
    let parsed = parse(db, file);
    let Syntax {
        ast,
        diagnostics,
        damage,
    } = syntax::read(&parsed.text, parsed.sound_tree());
    db.unwind_if_revision_cancelled();
    let flow = Flow::of(&ast);
    let mut checker = Checker {
        file,
        text: &parsed.text,
        ast: &ast,
        flow: &flow,
        damage: &damage,
        diagnostics,
        suggestions_left: MAX_SUGGESTIONS,
    };
    checker.check_names();
    // After an error so far, some object may not have been followed to where it was meant to go.
    let complete = !checker.diagnostics.iter().any(Diagnostic::is_error);
    checker.check_types(complete);
    if complete {
        checker.check_loops();
    }
    let diagnostics = checker.diagnostics;
    Analysis {
        ast: Arc::new(ast),
        flow,
        diagnostics,
    }
}

/// Looking for the nearest name reads all names, so only this many errors of a file get one.
const MAX_SUGGESTIONS: usize = 100;

struct Checker<'a> {
    file: SourceFile,
    text: &'a str,
    ast: &'a Ast,
    flow: &'a Flow,
    damage: &'a Damage,
    diagnostics: Vec<Diagnostic>,
    suggestions_left: usize,
}

impl Checker<'_> {
    fn report(&mut self, diagnostic: Diagnostic) {
        if !diagnostic.range.is_empty() && !self.damage.covers(diagnostic.range) {
            self.diagnostics.push(diagnostic);
        }
    }

    fn place(&self, range: TextRange) -> FileRange {
        FileRange {
            file: self.file,
            range,
        }
    }

    fn may_suggest(&mut self) -> bool {
        self.suggestions_left
            .checked_sub(1)
            .map(|left| self.suggestions_left = left)
            .is_some()
    }
}

/// Bounds a search that could take more than linear time in a contrived program.
struct Fuel(usize);

impl Fuel {
    fn for_program(ast: &Ast) -> Self {
        Self(200_000 + 8 * (ast.statements.len() + ast.expressions.len()))
    }

    fn burn(&mut self, amount: usize) -> Option<()> {
        let left = self.0.checked_sub(amount);
        self.0 = left.unwrap_or(0);
        left.map(drop)
    }
}
