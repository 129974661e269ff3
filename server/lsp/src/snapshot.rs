//! A read-only view of the workspace at one moment, and the conversion of its files and offsets
//! to the client's URIs and positions.

use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use simlens_base::text::{self, Text, Unit};
use simlens_base::{Database, FilePath, FileRange, SourceFile, TextEdit, TextRange, TextSize};
use simlens_ide::FileEdits;
use simlens_protocol::uri;
use tower_lsp::lsp_types::{self as lsp, Location, Url};

use super::client::ClientSupport;
use super::run::RunState;
use super::workspace::{FileTable, LinkedFolder};

/// A change to the workspace cancels the work on a snapshot, and waits until it has been dropped.
pub struct Snapshot {
    pub client: ClientSupport,
    pub files: Arc<FileTable>,
    pub runs: Arc<RunState>,
    /// The link through which the client reached the document that the request is about.
    link: OnceCell<LinkedFolder>,
    /// A cache, since finding a URI may read the disk.
    uris: RefCell<FxHashMap<SourceFile, Url>>,
    /// Dropped last, so that whoever waited for it finds the tables unshared.
    pub db: Database,
}

impl Snapshot {
    pub fn new(
        db: Database,
        files: Arc<FileTable>,
        runs: Arc<RunState>,
        client: ClientSupport,
    ) -> Self {
        Self {
            client,
            files,
            runs,
            link: OnceCell::new(),
            uris: RefCell::default(),
            db,
        }
    }

    pub fn file(&self, uri: &Url) -> Option<SourceFile> {
        self.files.find(&self.db, uri)
    }

    /// Makes URIs stay on the client's side of a symbolic link. If it asks about `current/m.sem`,
    /// a jump leads to `current/lib.sem`, and from `v2/m.sem` to `v2/lib.sem`.
    pub fn set_viewpoint(&self, uri: &Url, file: SourceFile) {
        if let Some(link) = LinkedFolder::between(&uri::to_path(uri), file.path(&self.db)) {
            _ = self.link.set(link);
        }
    }

    pub fn uri(&self, file: SourceFile) -> Url {
        // An open document has one name, under which the client holds its text.
        let through_link = || {
            let link = self
                .link
                .get()
                .filter(|_| self.files.version(file).is_none())?;
            uri::from_path(&link.name_for(file.path(&self.db))?)
        };
        self.uris
            .borrow_mut()
            .entry(file)
            .or_insert_with(|| through_link().unwrap_or_else(|| self.files.uri(&self.db, file)))
            .clone()
    }

    /// The URI of a file that is no source, such as a data file.
    pub fn uri_of_path(&self, path: &FilePath) -> Option<Url> {
        let linked = self.link.get().and_then(|link| link.name_for(path));
        uri::from_path(linked.as_ref().unwrap_or(path))
    }

    pub fn lines(&self, file: SourceFile) -> Lines<'_> {
        Lines {
            text: file.text(&self.db),
            unit: self.client.unit,
        }
    }

    pub fn location(&self, place: FileRange) -> Location {
        Location {
            uri: self.uri(place.file),
            range: self.lines(place.file).range(place.range),
        }
    }

    pub fn workspace_edit(&self, changes: &[FileEdits]) -> lsp::WorkspaceEdit {
        let edits = |change: &FileEdits| self.lines(change.file).edits(&change.edits);
        if !self.client.versioned_edits {
            return lsp::WorkspaceEdit::new(
                changes
                    .iter()
                    .map(|change| (self.uri(change.file), edits(change)))
                    .collect(),
            );
        }
        let versioned = changes.iter().map(|change| lsp::TextDocumentEdit {
            text_document: lsp::OptionalVersionedTextDocumentIdentifier {
                uri: self.uri(change.file),
                version: self.files.version(change.file),
            },
            edits: edits(change).into_iter().map(lsp::OneOf::Left).collect(),
        });
        lsp::WorkspaceEdit {
            document_changes: Some(lsp::DocumentChanges::Edits(versioned.collect())),
            ..Default::default()
        }
    }
}

/// Converts between offsets in a text and the client's positions.
#[derive(Clone, Copy)]
pub struct Lines<'a> {
    pub text: &'a Text,
    pub unit: Unit,
}

impl Lines<'_> {
    pub fn offset(self, position: lsp::Position) -> TextSize {
        self.text.offset(
            text::Position {
                line: position.line,
                column: position.character,
            },
            self.unit,
        )
    }

    /// A range whose end comes before its start is reversed.
    pub fn offsets(self, range: lsp::Range) -> TextRange {
        TextRange::empty(self.offset(range.start)).cover_offset(self.offset(range.end))
    }

    pub fn position(self, offset: TextSize) -> lsp::Position {
        let position = self.text.position(offset, self.unit);
        lsp::Position::new(position.line, position.column)
    }

    pub fn range(self, range: TextRange) -> lsp::Range {
        lsp::Range::new(self.position(range.start()), self.position(range.end()))
    }

    pub fn whole(self) -> TextRange {
        TextRange::up_to(TextSize::new(self.text.len() as u32))
    }

    /// The new text gets the file's own line ends.
    pub fn edits(self, edits: &[TextEdit]) -> Vec<lsp::TextEdit> {
        let after_first_line = TextRange::at(self.text.line_range(0).end(), TextSize::new(2));
        let line_end = text::line_end(&self.text.slice(after_first_line));
        let converted = edits
            .iter()
            .map(|edit| edit.clone().with_line_end(line_end));
        converted
            .map(|edit| lsp::TextEdit::new(self.range(edit.range), edit.text))
            .collect()
    }
}
