//! What is wrong with a call of `ReadTable` or `ReadGrid`, or with its file.

use rustc_hash::FxHashSet;
use simlens_base::{
    Code, DataFile, Db, Diagnostic, Fix, SourceFile, TextEdit, TextRange, data_file,
};
use simlens_data::{CellType, Column, DataError};

use super::Report;
use crate::analysis::Checked;
use crate::codes;
use crate::data::{self, DataPath, Layout, Read};
use crate::scope::ItemId;
use crate::syntax::ast::{BaseType, ExprId, Name, TypeRef};
use crate::syntax::tokens::{continues_name, tokens};
use crate::types::{Node, Ty};

/// A record type that is longer than this has a line for each field.
const LONGEST_LINE: usize = 90;

/// A call whose file has been loaded.
#[derive(Clone, Copy)]
struct Loaded<'a> {
    checked: Checked<'a>,
    call: ExprId,
    path: &'a DataPath,
    file: DataFile,
}

impl Report<'_> {
    pub(super) fn data(&mut self, db: &dyn Db, main: SourceFile) {
        let analysis = self.analysis;
        for read in data::reads(db, main) {
            let is_here = analysis.scope.file(read.item) == self.file;
            let Some(checked) = analysis.checked(read.item).filter(|_| is_here) else {
                continue;
            };
            match self.loaded(db, checked, read) {
                Ok(loaded) if read.is_table => self.table(db, loaded),
                Ok(loaded) => self.contents(db, loaded, &Layout::Grid, None),
                Err(error) if *error.code == codes::MISSING_FILE || !self.has_error(read.item) => {
                    self.diagnostics.push(*error)
                }
                Err(_) => {}
            }
        }
    }

    fn has_error(&self, item: ItemId) -> bool {
        let findings = self
            .analysis
            .findings(item)
            .iter()
            .map(|found| &found.diagnostic);
        findings
            .chain(&self.analysis.item(item).errors)
            .any(Diagnostic::is_error)
    }

    fn range(&self, checked: Checked<'_>, id: ExprId) -> TextRange {
        checked.item.code[id].range + self.analysis.start(checked.id)
    }

    fn loaded<'a>(
        &self,
        db: &dyn Db,
        checked: Checked<'a>,
        read: &'a Read,
    ) -> Result<Loaded<'a>, Box<Diagnostic>> {
        let name = checked.item.text_of(read.mention);
        let refusal = |id, message: String| {
            Diagnostic::new(&codes::DATA_PATH, self.range(checked, id), message)
                .with_help("the file is a part of the model, and is checked before the run")
        };
        let (call, argument) = (read.call).ok_or_else(|| {
            refusal(
                read.mention,
                format!("`{name}` can only be called, with a path"),
            )
        })?;
        let path = read.path.as_ref().ok_or_else(|| {
            refusal(
                argument,
                format!(
                    "the path of `{name}` is a string literal, or a top-level constant that is one"
                ),
            )
        })?;
        let file = data_file(db, &path.link(db).path);
        let cause = match file.map(|file| (file, file.content(db))) {
            Some((file, Ok(_))) => {
                return Ok(Loaded {
                    checked,
                    call,
                    path,
                    file,
                });
            }
            Some((_, Err(cause))) => cause,
            None => "there is no such file",
        };
        let message = format!("cannot read `{}`: {cause}", crate::excerpt(&path.written));
        let error = Diagnostic::new(&codes::MISSING_FILE, self.range(checked, call), message);
        let help = "the path is relative to the file in which it is written";
        Err(Box::new(error.with_help(help)))
    }

    fn table(&mut self, db: &dyn Db, loaded: Loaded<'_>) {
        let (analysis, Loaded { checked, call, .. }) = (self.analysis, loaded);
        let Some(record) = analysis.listed_record(checked, call) else {
            return self.needs_record(db, loaded);
        };
        let scope = &analysis.scope;
        let fields = scope.record(record).map(|record| &record.fields);
        let named_types = fields
            .into_iter()
            .flatten()
            .filter_map(|(_, field)| match field.ty {
                Ty::Named(id) => Some(id),
                _ => None,
            });
        if named_types
            .chain([record])
            .any(|id| analysis.item(id).broken)
        {
            return;
        }
        let position = match Layout::of_record(scope, record) {
            Ok(layout) => return self.contents(db, loaded, &layout, Some(record)),
            Err(position) => position,
        };
        // An unknown type has its own error.
        if let Some((name, field)) = fields.and_then(|fields| fields.get_index(position))
            && *field.ty.innermost() != Ty::Unknown
        {
            let message = format!(
                "no column can fill the field `{name}` of `{}`",
                scope.name(record)
            );
            let error = Diagnostic::new(&codes::TYPE_MISMATCH, self.range(checked, call), message)
                .with_help(
                    "a cell is an `integer`, a `double`, a `boolean`, a `string` or a symbol",
                )
                .with_related(analysis.locate(record, field.name.range), "defined here");
            self.diagnostics.push(error);
        }
    }

    fn contents(
        &mut self,
        db: &dyn Db,
        loaded: Loaded<'_>,
        layout: &Layout,
        record: Option<ItemId>,
    ) {
        let range = self.range(loaded.checked, loaded.call);
        let diagnostic = |code: &'static Code, fault: &DataError| Diagnostic {
            help: fault.help.clone(),
            ..Diagnostic::new(code, range, fault.in_file(&loaded.path.written))
        };
        match &*data::summary(db, loaded.file, layout) {
            Ok(summary) => {
                let warnings = summary.warnings.iter();
                (self.diagnostics)
                    .extend(warnings.map(|warning| diagnostic(&codes::DOUBTFUL_DATA, warning)));
            }
            Err(fault) => {
                let mut error = diagnostic(&codes::WRONG_DATA, fault);
                error
                    .fixes
                    .extend(record.and_then(|record| self.rewrite(db, loaded, record)));
                self.diagnostics.push(error);
            }
        }
    }

    fn rewrite(&self, db: &dyn Db, loaded: Loaded<'_>, record: ItemId) -> Option<Fix> {
        let (analysis, name) = (self.analysis, self.analysis.scope.name(record));
        (analysis.scope.file(record) == self.file).then_some(())?;
        let text =
            record_type(db, loaded, name).filter(|text| *text != *analysis.item(record).text)?;
        let edit = TextEdit::replace(analysis.placed(record).range, text);
        Some(Fix::new(
            format!("Write `{name}` anew from the file"),
            [edit],
        ))
    }

    /// Where the declared type is yet to be defined, the fix joins the error that says so.
    fn needs_record(&mut self, db: &dyn Db, loaded: Loaded<'_>) {
        let (Loaded { checked, call, .. }, start) =
            (loaded, self.analysis.start(loaded.checked.id));
        let holder = holder_of(checked, call);
        if let Some((
            _,
            Some(TypeRef {
                base: BaseType::Name(name),
                ..
            }),
        )) = holder
        {
            let is_unknown = |error: &Diagnostic| {
                *error.code == codes::UNKNOWN_NAME && error.range == name.range + start
            };
            if let Some(position) = self.diagnostics.iter().position(is_unknown) {
                let fix = self.define(db, loaded, &name.text, None);
                return self.diagnostics[position].fixes.extend(fix);
            }
        }
        if self.has_error(checked.id) {
            return;
        }
        let list = checked.typed.type_of(call);
        let element = checked
            .table
            .node(list)
            .parts()
            .last()
            .map(|ty| checked.table.node(*ty));
        let range = self.range(checked, call);
        let mut error = match element {
            None | Some(Node::Unknown | Node::Variable { .. }) => {
                let message =
                    "`ReadTable` needs a record type, whose fields name the columns to read";
                Diagnostic::new(&codes::TYPE_NEEDED, range, message)
            }
            Some(_) => {
                let needed = checked.table.export(list).show(&self.analysis.scope);
                let message =
                    format!("expected `{needed}`, but `ReadTable` gives a list of records");
                Diagnostic::new(&codes::TYPE_MISMATCH, range, message)
            }
        };
        if let Some((variable, None)) = holder {
            let name = self.free_type_name(checked, &variable.text);
            let annotation =
                TextEdit::insert(variable.range.end() + start, format!(":{name} list"));
            error
                .fixes
                .extend(self.define(db, loaded, &name, Some(annotation)));
        }
        let help = "declare one, as in `def people:Person list = ReadTable(\"people.csv\") end;`";
        self.diagnostics.push(error.with_help(help));
    }

    fn define(
        &self,
        db: &dyn Db,
        loaded: Loaded<'_>,
        name: &str,
        annotation: Option<TextEdit>,
    ) -> Option<Fix> {
        let definition = self.insert_before(loaded.checked.id, &record_type(db, loaded, name)?);
        let title = format!("Define `{name}` from the file's columns");
        Some(Fix::new(title, [definition].into_iter().chain(annotation)))
    }

    /// `PeopleRow`, for the variable `people`.
    fn free_type_name(&self, checked: Checked<'_>, variable: &str) -> String {
        let (scope, mut letters) = (&self.analysis.scope, variable.chars());
        let mut name: String = letters
            .next()
            .into_iter()
            .flat_map(char::to_uppercase)
            .collect();
        name.extend(letters.chain("Row".chars()));
        let place = scope[checked.id].place;
        while scope.find_type(place, &name).is_some() || scope.find_value(place, &name).is_some() {
            name.push('_');
        }
        name
    }
}

/// The name and the declared type of the variable whose whole value is `call`.
fn holder_of<'a>(checked: Checked<'a>, call: ExprId) -> Option<(&'a Name, Option<&'a TypeRef>)> {
    let code = &checked.item.code;
    let is_call = |value: Option<ExprId>| value.is_some_and(|value| code.unwrapped(value) == call);
    let own = checked
        .item
        .header
        .definition()
        .filter(|_| is_call(code.value));
    let local = code.locals.iter().find(|local| is_call(local.value));
    (own.map(|own| (&own.name, own.annotation.as_ref())))
        .or(local.map(|local| (&local.name, local.annotation.as_ref())))
}

/// The definition of a record with a field for each column of the file.
fn record_type(db: &dyn Db, loaded: Loaded<'_>, name: &str) -> Option<String> {
    let columns = data::columns(db, loaded.file);
    let mut taken = FxHashSet::default();
    let field = |Column { name, ty }: &Column| {
        let ty = match ty {
            CellType::Integer => "integer",
            CellType::Double => "double",
            CellType::Boolean => "boolean",
            CellType::Text | CellType::Symbol(_) => "string",
        };
        let name = field_name(name).filter(|name| taken.insert(name.clone()))?;
        Some(format!("{name} = {ty}"))
    };
    let fields: Vec<_> = columns.as_deref().ok()?.iter().filter_map(field).collect();
    let line = format!("type {name} = ({});", fields.join(", "));
    (!fields.is_empty()).then(|| match line.len() <= LONGEST_LINE {
        true => line,
        false => format!("type {name} = (\n  {}\n);", fields.join(",\n  ")),
    })
}

/// A name by which the column is found again: `Body Mass (kg)` gives `body_mass_kg`.
fn field_name(column: &str) -> Option<String> {
    let words = column.split(|next| next == '_' || !continues_name(next));
    let name = Vec::from_iter(words.filter(|word| !word.is_empty()))
        .join("_")
        .to_lowercase();
    let is_name = |name: &String| matches!(tokens(name)[..], [word] if word.is_name());
    let candidates = [name.clone(), format!("{name}_"), format!("_{name}")];
    candidates
        .into_iter()
        .find(is_name)
        .filter(|_| !name.is_empty())
}
