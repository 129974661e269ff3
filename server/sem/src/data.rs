//! The data files that a model reads with `ReadTable` and `ReadGrid`.
//!
//! The host loads them before the model is checked, so finding them needs names but no types.
//! Checking one reads all of it and keeps only a summary, which outlives every edit of the model.

use std::sync::{Arc, Mutex, PoisonError};

use simlens_base::syntax::file_text;
use simlens_base::{DataFile, DataLink, Db, FileRange, Link, SourceFile, TextRange, TextSize};
use simlens_data::{CellType, Column, DataError, guess_columns, read_grid, read_table};
use simlens_sem_engine::primitives::Primitive;

use crate::model::{files_below, main_files};
use crate::scope::{ItemId, Scope, Target, scope};
use crate::syntax::ast::{Code, ExprId, ExprKind, Literal};
use crate::syntax::file_syntax;
use crate::types::{Basic, Ty};

const READ_TABLE: &str = "ReadTable";
const READ_GRID: &str = "ReadGrid";

/// A file's summaries are kept for this many layouts, so that undoing an edit of a record type does
/// not read the file again.
const REMEMBERED_LAYOUTS: usize = 16;

/// A reader looks for a newer edit after this many cells.
const CELLS_BETWEEN_POLLS: usize = 4096;

/// A mention of `ReadTable` or `ReadGrid`.
pub struct Read {
    pub item: ItemId,
    pub mention: ExprId,
    pub is_table: bool,
    /// The call and its argument, if it is called with one.
    pub call: Option<(ExprId, ExprId)>,
    pub path: Option<DataPath>,
}

/// The string literal that names a data file.
pub struct DataPath {
    pub written: String,
    /// Of the text between the quotes.
    pub place: FileRange,
    /// The top-level constant whose value it is, unless it stands in the call.
    pub constant: Option<ItemId>,
}

/// How a file is to be read.
#[derive(Clone, PartialEq, Eq)]
pub enum Layout {
    Table(Vec<Column>),
    Grid,
}

/// What is known of a file that can be read.
pub struct Summary {
    /// The number of a grid's columns, or of the fields of a record.
    pub width: usize,
    pub height: usize,
    pub warnings: Vec<DataError>,
}

type Reading<T> = Arc<Result<T, DataError>>;

pub fn reads_data(primitive: &Primitive) -> bool {
    matches!(primitive.name, READ_TABLE | READ_GRID)
}

/// Reading the text is much cheaper than parsing it, and most files read no data.
#[salsa::tracked(returns(copy))]
fn may_read(db: &dyn Db, file: SourceFile) -> bool {
    let text = file_text(db, file);
    text.contains(READ_TABLE) || text.contains(READ_GRID)
}

/// The reads of the model whose main file is `main`, in the order of its files.
#[salsa::tracked(returns(deref), no_eq)]
pub fn reads(db: &dyn Db, main: SourceFile) -> Vec<Read> {
    let mut reads = Vec::new();
    if !files_below(db, main).iter().any(|file| may_read(db, *file)) {
        return reads;
    }
    let scope = scope(db, main);
    for (&file, ids) in scope.files.iter().filter(|(file, _)| may_read(db, **file)) {
        for (&item, placed) in ids.iter().zip(&file_syntax(db, file).items) {
            let code = &placed.item.code;
            for &mention in &code.mentions {
                if let ExprKind::Name(name) = &code[mention].kind
                    && matches!(&**name, READ_TABLE | READ_GRID)
                    && let Some(Target::Primitive(_)) = scope.find_value(scope[item].place, name)
                {
                    let call = call_of(code, mention);
                    reads.push(Read {
                        item,
                        mention,
                        is_table: &**name == READ_TABLE,
                        call,
                        path: call.and_then(|(_, argument)| path_of(db, scope, item, argument)),
                    });
                }
            }
        }
    }
    reads
}

/// A call comes right after its parts.
fn call_of(code: &Code, callee: ExprId) -> Option<(ExprId, ExprId)> {
    let later = code.ids().skip(callee.0 as usize);
    let mut calls = later.filter_map(|id| Some((id, code.call(id)?)));
    match calls.find(|(_, (called, _))| *called == callee)? {
        (call, (_, [argument])) => Some((call, argument.value)),
        _ => None,
    }
}

fn path_of(db: &dyn Db, scope: &Scope, item: ItemId, argument: ExprId) -> Option<DataPath> {
    let placed = |id: ItemId| &file_syntax(db, scope.file(id)).items[scope[id].index as usize];
    let literal = |holder: ItemId, value: ExprId| {
        let code = &placed(holder).item.code;
        let value = &code[code.unwrapped(value)];
        let ExprKind::Literal(Literal::String(text)) = &value.kind else {
            return None;
        };
        let (quoted, quote) = (
            value.range + placed(holder).range.start(),
            TextSize::of('"'),
        );
        (quoted.len() >= quote + quote).then(|| DataPath {
            written: text.clone(),
            place: FileRange {
                file: scope.file(holder),
                range: TextRange::new(quoted.start() + quote, quoted.end() - quote),
            },
            constant: (holder != item).then_some(holder),
        })
    };
    let code = &placed(item).item.code;
    let ExprKind::Name(name) = &code[code.unwrapped(argument)].kind else {
        return literal(item, argument);
    };
    let Target::Definition(constant) = scope.find_value(scope[item].place, name)? else {
        return None;
    };
    let is_constant = scope[constant].place.owner.is_none() && !scope.definition(constant)?.mutable;
    literal(
        constant,
        placed(constant).item.code.value.filter(|_| is_constant)?,
    )
}

impl DataPath {
    /// A path is relative to the file in which its literal stands.
    pub fn link(&self, db: &dyn Db) -> Link {
        Link {
            range: self.place.range,
            path: self.place.file.path(db).sibling(&self.written),
        }
    }
}

/// The paths that stand in a file, in any of the models that it is part of.
pub fn links(db: &dyn Db, file: SourceFile) -> Vec<DataLink> {
    let mut links = Vec::new();
    for &main in main_files(db, file) {
        let paths = reads(db, main).iter().filter_map(|read| read.path.as_ref());
        links.extend(
            paths
                .filter(|path| path.place.file == file)
                .map(|path| DataLink {
                    link: path.link(db),
                    parameter: path.constant.map(|id| scope(db, main).name(id).into()),
                }),
        );
    }
    links.sort_by_key(|data| data.link.range.start());
    links.dedup();
    links
}

impl Layout {
    /// The layout of a table of records, or else the position of a field that no cell can hold.
    pub fn of_record(scope: &Scope, record: ItemId) -> Result<Self, usize> {
        let fields = scope
            .record(record)
            .into_iter()
            .flat_map(|record| &record.fields);
        let columns = fields.enumerate().map(|(position, (name, field))| {
            let ty = match field.ty {
                Ty::Basic(Basic::Integer) => CellType::Integer,
                Ty::Basic(Basic::Double) => CellType::Double,
                Ty::Basic(Basic::Boolean) => CellType::Boolean,
                Ty::Basic(Basic::String) => CellType::Text,
                Ty::Named(id) if scope.record(id).is_none() => CellType::Symbol(
                    scope
                        .symbols(id)
                        .iter()
                        .map(|symbol| symbol.text.to_string())
                        .collect(),
                ),
                _ => return Err(position),
            };
            Ok(Column {
                name: name.to_string(),
                ty,
            })
        });
        columns.collect::<Result<_, _>>().map(Self::Table)
    }
}

/// What has been found out about one content of a file.
#[derive(Default)]
struct Findings {
    /// The latest used last.
    summaries: Vec<(Layout, Reading<Summary>)>,
    columns: Option<Reading<Vec<Column>>>,
}

/// It is only a cache: no result depends on what is in it. A query that took the layout as its
/// argument would be forgotten while a syntax error hides the call.
#[salsa::tracked(no_eq)]
fn findings(db: &dyn Db, file: DataFile) -> Mutex<Findings> {
    _ = file.content(db);
    Mutex::default()
}

fn with_findings<T>(db: &dyn Db, file: DataFile, work: impl FnOnce(&mut Findings) -> T) -> T {
    work(
        &mut findings(db, file)
            .lock()
            .unwrap_or_else(PoisonError::into_inner),
    )
}

fn bytes_of(db: &dyn Db, file: DataFile) -> &[u8] {
    file.content(db).as_deref().unwrap_or_default()
}

/// A function that gives way to a newer edit once it has been called often enough.
fn poller(db: &dyn Db) -> impl FnMut() {
    let mut calls = 0;
    move || {
        calls += 1;
        if calls % CELLS_BETWEEN_POLLS == 0 {
            db.unwind_if_revision_cancelled();
        }
    }
}

/// Checks every cell of a file that the host could read.
pub fn summary(db: &dyn Db, file: DataFile, layout: &Layout) -> Reading<Summary> {
    let known = with_findings(db, file, |Findings { summaries, .. }| {
        let position = summaries.iter().position(|(known, _)| known == layout)?;
        summaries[position..].rotate_left(1);
        summaries.last().map(|(_, summary)| summary.clone())
    });
    known.unwrap_or_else(|| {
        let summary = Arc::new(summarise(bytes_of(db, file), layout, poller(db)));
        with_findings(db, file, |Findings { summaries, .. }| {
            summaries.drain(..(summaries.len() + 1).saturating_sub(REMEMBERED_LAYOUTS));
            summaries.push((layout.clone(), summary.clone()));
        });
        summary
    })
}

fn summarise(bytes: &[u8], layout: &Layout, mut poll: impl FnMut()) -> Result<Summary, DataError> {
    match layout {
        Layout::Table(columns) => read_table(bytes, columns, |_| poll()).map(|table| Summary {
            width: columns.len(),
            height: table.rows,
            warnings: table.warnings,
        }),
        Layout::Grid => read_grid(bytes, |_| poll()).map(|grid| Summary {
            width: grid.width,
            height: grid.height,
            warnings: grid.warnings,
        }),
    }
}

/// The columns of a table, with the types that their cells suggest.
pub fn columns(db: &dyn Db, file: DataFile) -> Reading<Vec<Column>> {
    with_findings(db, file, |findings| findings.columns.clone()).unwrap_or_else(|| {
        let columns = Arc::new(guess_columns(bytes_of(db, file), poller(db)));
        with_findings(db, file, |findings| {
            findings.columns.insert(columns).clone()
        })
    })
}
