//! The workspace at one moment, and its places in the client's terms.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use simlens_base::text::{self, Text, Unit};
use simlens_base::{Database, FileRange, SourceFile, TextEdit, TextRange, TextSize};
use simlens_ide::FileEdits;
use tower_lsp::lsp_types::{self as lsp, Location, Url};

use super::abilities::Abilities;
use super::run::Board;
use super::workspace::FileTable;

/// A change of the workspace cancels the work on it, and waits until it is dropped.
pub struct Snapshot {
    pub client: Abilities,
    pub files: Arc<FileTable>,
    pub board: Arc<Board>,
    /// Finding a library file's URI reads the disk.
    uris: RefCell<FxHashMap<SourceFile, Url>>,
    /// Dropped last, so that whoever waited for it finds the tables unshared.
    pub db: Database,
}

impl Snapshot {
    pub fn new(db: Database, files: Arc<FileTable>, board: Arc<Board>, client: Abilities) -> Self {
        Self {
            client,
            files,
            board,
            uris: RefCell::default(),
            db,
        }
    }

    pub fn file(&self, uri: &Url) -> Option<SourceFile> {
        self.files.find(&self.db, uri)
    }

    pub fn uri(&self, file: SourceFile) -> Url {
        self.uris
            .borrow_mut()
            .entry(file)
            .or_insert_with(|| self.files.uri(&self.db, file))
            .clone()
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

    /// A range that is given backwards is turned round.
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
