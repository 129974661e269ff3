//! Errors, warnings and hints, with their codes and their fixes.

use text_size::{TextRange, TextSize};

use crate::text::NotText;
use crate::{FileRange, TextEdit};

/// An error, a warning or a hint. The terminal, JSON and LSP all show this same value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub code: &'static Code,
    pub range: TextRange,
    /// Names the thing at fault as the user wrote it.
    pub message: String,
    /// A few words under the range.
    pub label: Option<String>,
    pub help: Option<String>,
    /// Other places that explain this one, such as the first of two definitions.
    pub related: Vec<Label>,
    /// The best fix comes first.
    pub fixes: Vec<Fix>,
}

/// A kind of diagnostic. `simlens explain` and the manual are made from it, and a test checks
/// that `wrong` gives it and that `right` gives nothing.
///
/// Languages use one name for one kind of mistake: `syntax`, `unknown-name`, `type-mismatch`,
/// `argument-count`, `duplicate-definition`, `missing-file`. Names that start with `unused-` or
/// `unreachable-` are shown faded in editors.
#[derive(Debug, PartialEq, Eq)]
pub struct Code {
    pub name: &'static str,
    pub severity: Severity,
    /// A short paragraph of Markdown.
    pub explanation: &'static str,
    /// A whole file that gives the diagnostic, and the same file mended. Both are empty if an example would be too large to show, or invisible.
    pub wrong: &'static str,
    pub right: &'static str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
    Hint,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub place: FileRange,
    pub message: String,
}

/// A repair, within the diagnostic's file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    pub edits: Vec<TextEdit>,
    /// Whether it cannot change what the user meant, so that `check --fix` may apply it.
    pub safe: bool,
}

impl Code {
    pub const LIMIT: Self = Self {
        name: "limit",
        severity: Severity::Error,
        explanation: "The file is past a limit that keeps checking quick, and the message names it. \
            A file may have 64 MiB, and brackets and blocks may nest 1,000 deep. Under \
            `ulimit -v`, a file is refused that could not be checked in that memory.",
        wrong: "",
        right: "",
    };

    pub const UNREADABLE: Self = Self {
        name: "not-text",
        severity: Severity::Error,
        explanation: "The file has the extension of a model but holds no text. Save it as plain \
            text, in UTF-8, UTF-16 or Windows-1252.",
        wrong: "",
        right: "",
    };

    pub const LINE_SEPARATOR: Self = Self {
        name: "line-separator",
        severity: Severity::Warning,
        explanation: "A comment holds U+2028, U+2029 or U+0085, which some word processors write \
            for a line break. Only LF, CR and CRLF end a line, so the comment goes on past it.",
        wrong: "",
        right: "",
    };

    pub const RUN_TIME: Self = Self {
        name: "run-time",
        severity: Severity::Error,
        explanation: "The model did something that has no meaning while it ran, such as dividing \
            by zero, or reached a limit of depth or memory. The same seed leads to the same \
            place, and the debugger stops there and can go back.",
        wrong: "",
        right: "",
    };

    /// The codes of all languages.
    pub const COMMON: &[&Self] = &[
        &Self::LIMIT,
        &Self::UNREADABLE,
        &Self::LINE_SEPARATOR,
        &Self::RUN_TIME,
    ];
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Hint => "hint",
        }
    }
}

impl Diagnostic {
    pub fn new(code: &'static Code, range: TextRange, message: impl Into<String>) -> Self {
        Self {
            code,
            range,
            message: message.into(),
            label: None,
            help: None,
            related: Vec::new(),
            fixes: Vec::new(),
        }
    }

    pub fn is_error(&self) -> bool {
        self.code.severity == Severity::Error
    }

    /// Turns ranges that count from the start of an item into ranges of the file.
    pub fn moved(mut self, start: TextSize) -> Self {
        self.range += start;
        for edit in self.fixes.iter_mut().flat_map(|fix| &mut fix.edits) {
            edit.range += start;
        }
        self
    }

    pub fn with_label(mut self, label: impl Into<String>) -> Self {
        self.label = Some(label.into());
        self
    }

    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    pub fn with_related(mut self, place: FileRange, message: impl Into<String>) -> Self {
        self.related.push(Label {
            place,
            message: message.into(),
        });
        self
    }

    pub fn with_fix(mut self, fix: Fix) -> Self {
        self.fixes.push(fix);
        self
    }

    /// Offers `name`, if there is one, in place of the diagnostic's range: as help, and as a fix.
    pub fn with_suggestion(self, name: Option<&str>) -> Self {
        let Some(name) = name else { return self };
        let fix = Fix::new(
            format!("Change to `{name}`"),
            [TextEdit::replace(self.range, name)],
        );
        self.with_help(format!("did you mean `{name}`?"))
            .with_fix(fix)
    }
}

impl Fix {
    /// A repair that the user must choose.
    pub fn new(title: impl Into<String>, edits: impl IntoIterator<Item = TextEdit>) -> Self {
        Self {
            title: title.into(),
            edits: edits.into_iter().collect(),
            safe: false,
        }
    }

    /// A repair that cannot change what the user meant.
    pub fn safe(title: impl Into<String>, edits: impl IntoIterator<Item = TextEdit>) -> Self {
        Self {
            safe: true,
            ..Self::new(title, edits)
        }
    }
}

impl NotText {
    pub fn diagnostic(self) -> Diagnostic {
        let message = match self {
            Self::Binary => "the file is binary, not text".into(),
            Self::Utf32 => "the file is in UTF-32".into(),
            Self::BrokenUtf16 => "the file is marked as UTF-16, but is cut short or damaged".into(),
            Self::Mixed { line, byte } => {
                format!(
                    "the file is in UTF-8, but line {line} has the byte 0x{byte:02X} of another encoding"
                )
            }
        };
        Diagnostic::new(&Code::UNREADABLE, TextRange::default(), message)
            .with_help("save it as plain text, in UTF-8, UTF-16 or Windows-1252")
    }
}
