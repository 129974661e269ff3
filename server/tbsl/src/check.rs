//! Checks a program: its names, and what each of them may hold.
//!
//! Objects flow through the whole of a program, so it is checked as one. What is found depends only
//! on the program's shape, though. So an edit to blanks, comments or the value of a literal reuses
//! the flow, and checks nothing again unless there are findings whose positions may have moved.

mod flow;
mod kinds;
mod loops;
mod names;
mod reach;
mod types;

use std::sync::Arc;

use simlens_base::{Db, Diagnostic, FileRange, SourceFile, TextRange};

pub use self::flow::{Access, Flow};
pub use self::kinds::Kinds;
use crate::syntax::ast::Ast;
use crate::syntax::{self, Damage, FileItems, file_items, link};

/// A version of a file as one program.
#[derive(Clone)]
pub struct Analysis {
    pub items: Arc<FileItems>,
    pub ast: Arc<Ast>,
    pub flow: Arc<Flow>,
}

/// The items of a file, which count as equal for as long as their shape stays.
struct Shape(Arc<FileItems>);

impl PartialEq for Shape {
    fn eq(&self, other: &Self) -> bool {
        syntax::have_same_shape(&self.0, &other.0)
    }
}

#[salsa::tracked]
fn shape(db: &dyn Db, file: SourceFile) -> Shape {
    Shape(file_items(db, file).clone())
}

/// Analyses and checks the first version of the file that had its present shape.
#[salsa::tracked(no_eq)]
fn check_shape(db: &dyn Db, file: SourceFile) -> (Analysis, Vec<Diagnostic>) {
    let items = shape(db, file).0.clone();
    let ast = Arc::new(link(&items));
    db.unwind_if_revision_cancelled();
    let flow = Arc::new(Flow::of(&ast));
    let analysis = Analysis { items, ast, flow };
    let findings = analysis.check(file);
    (analysis, findings)
}

/// The program with the positions and the literals that the file has now.
#[salsa::tracked(no_eq)]
pub fn analyse(db: &dyn Db, file: SourceFile) -> Analysis {
    let (items, (checked, _)) = (file_items(db, file), check_shape(db, file));
    if Arc::ptr_eq(items, &checked.items) {
        return checked.clone();
    }
    Analysis {
        items: items.clone(),
        ast: Arc::new(link(items)),
        flow: checked.flow.clone(),
    }
}

#[salsa::tracked(no_eq)]
pub fn diagnostics(db: &dyn Db, file: SourceFile) -> Vec<Diagnostic> {
    let (items, (checked, findings)) = (file_items(db, file), check_shape(db, file));
    let findings = if findings.is_empty() || Arc::ptr_eq(items, &checked.items) {
        findings.clone()
    } else {
        analyse(db, file).check(file)
    };
    syntax::diagnostics(items).chain(findings).collect()
}

impl Analysis {
    /// What is wrong with the program, beyond what its items tell by themselves.
    fn check(&self, file: SourceFile) -> Vec<Diagnostic> {
        let mut checker = Checker {
            file,
            text: &self.items.text,
            ast: &self.ast,
            flow: &self.flow,
            damage: &Damage::of(&self.items),
            diagnostics: Vec::new(),
            suggestions_left: MAX_SUGGESTIONS,
        };
        checker.check_names();
        // After an error so far, some object may not have been followed to where it was meant to go.
        let complete = !checker.diagnostics.iter().any(Diagnostic::is_error)
            && !syntax::diagnostics(&self.items).any(|diagnostic| diagnostic.is_error());
        checker.check_types(complete);
        if complete {
            checker.check_loops();
        }
        checker.diagnostics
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
