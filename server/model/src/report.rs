//! Diagnostics and faults as a terminal shows them.
//!
//! Rendered text always has colours in it. [`plain`] drops them for text that goes to no terminal.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use simlens_base::text::{Position, Text, Unit};
use simlens_base::{Diagnostic, FilePath, Severity, SourceFile, TextRange, TextSize, syntax};
use simlens_sim::{Fault, Interrupt, SourceText, Stop};

use crate::{Failure, Workspace};

/// The renderer trims a long line, at a cost that grows with it. So it is given at most this many
/// characters on each side of a range's start.
const REACH: u32 = 1000;

/// The sources of a program and what to call each, which is all that it takes to show a fault.
#[derive(Clone, Debug, Default)]
pub struct NamedSources {
    pub texts: Vec<SourceText>,
    pub names: Vec<String>,
}

/// Rendered text without its colours.
pub fn plain(rendered: &str) -> String {
    anstream::adapter::strip_str(rendered).to_string()
}

/// A message with no place.
pub fn error(message: &str) -> String {
    Renderer::styled().render(&[Group::with_title(Level::ERROR.primary_title(message))]) + "\n"
}

pub fn warning(message: &str) -> String {
    Renderer::styled().render(&[Group::with_title(Level::WARNING.primary_title(message))]) + "\n"
}

pub fn diagnostic(workspace: &Workspace, file: SourceFile, diagnostic: &Diagnostic) -> String {
    let excerpt = |file: SourceFile, range| {
        Excerpt::new(workspace.name(file), file.text(&workspace.db), range)
    };
    let related = diagnostic.related.iter().map(|label| {
        (
            excerpt(label.place.file, label.place.range),
            &*label.message,
        )
    });
    render(
        diagnostic,
        excerpt(file, diagnostic.range),
        related.collect(),
    )
}

/// The diagnostics of a `--query`.
pub fn query(text: &str, diagnostics: &[Diagnostic]) -> String {
    let text = Text::new(text);
    let excerpt = |range| Excerpt::new("<query>".into(), &text, range);
    diagnostics
        .iter()
        .map(|diagnostic| render(diagnostic, excerpt(diagnostic.range), Vec::new()))
        .collect()
}

fn render(diagnostic: &Diagnostic, excerpt: Excerpt, related: Vec<(Excerpt, &str)>) -> String {
    let level = match diagnostic.code.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Hint => Level::HELP.with_name("hint"),
    };
    let title = level
        .primary_title(&diagnostic.message)
        .id(diagnostic.code.name);
    let group = excerpt.add_to(
        Group::with_title(title),
        AnnotationKind::Primary,
        diagnostic.label.as_deref(),
    );
    let mut groups =
        vec![group.elements(diagnostic.help.iter().map(|help| Level::HELP.message(help)))];
    for (excerpt, message) in related {
        let title = Group::with_title(Level::NOTE.primary_title(message));
        groups.push(excerpt.add_to(title, AnnotationKind::Context, None));
    }
    Renderer::styled().render(&groups) + "\n\n"
}

impl NamedSources {
    /// Names each source by its route from the first, so that a message is the same wherever the
    /// model lies and whoever runs it.
    pub fn relative(texts: &[SourceText]) -> Self {
        let paths: Vec<_> = texts.iter().map(|text| FilePath::new(&text.path)).collect();
        let name = |path: &FilePath| match path.library_name() {
            Some(_) => path.to_string(),
            None => paths[0].route_to(path),
        };
        Self {
            texts: texts.into(),
            names: paths.iter().map(name).collect(),
        }
    }

    /// A run-time error with its source line, as the terminal shows it.
    pub fn render(&self, fault: &Fault) -> String {
        let mut group = Group::with_title(Level::ERROR.primary_title(&fault.message));
        if let Some(excerpt) = self.excerpt(fault) {
            group = excerpt.add_to(group, AnnotationKind::Primary, None);
        }
        let notes = fault.notes.iter().map(|note| Level::NOTE.message(note));
        Renderer::styled().render(&[group.elements(notes)]) + "\n"
    }

    /// A run-time error on one line: `PATH:LINE:COLUMN: message (notes)`.
    pub fn fault_line(&self, fault: &Fault) -> String {
        let place = self.excerpt(fault).map_or_else(String::new, |excerpt| {
            let Position { line, column } = excerpt.start;
            format!("{}:{}:{}: ", excerpt.name, line + 1, column + 1)
        });
        let notes = if fault.notes.is_empty() {
            String::new()
        } else {
            format!(" ({})", fault.notes.join("; "))
        };
        format!("{place}{}{notes}", fault.message).replace('\n', " ")
    }

    /// The failure that an engine's stop amounts to, with any fault rendered.
    pub fn failure(&self, stop: Stop) -> Failure {
        match stop {
            Stop::Fault(fault) => Failure::Model(self.render(&fault)),
            Stop::Usage(message) => Failure::Usage(message),
            Stop::Interrupted(Interrupt::Stopped) => Failure::Interrupted,
            Stop::Interrupted(Interrupt::TimedOut) => Failure::TimedOut,
        }
    }

    fn excerpt(&self, fault: &Fault) -> Option<Excerpt> {
        let site = fault.site?;
        let text = Text::new(&self.texts.get(site.source as usize)?.text);
        let range = syntax::range(site.start as usize, site.end.max(site.start) as usize);
        Some(Excerpt::new(
            self.names.get(site.source as usize)?.clone(),
            &text,
            range,
        ))
    }
}

/// The first line of a range, or a part of it that is short enough to show.
struct Excerpt {
    name: String,
    start: Position,
    shown: String,
    marked: Range<usize>,
}

impl Excerpt {
    fn new(name: String, text: &Text, range: TextRange) -> Self {
        let start = text.position(range.start(), Unit::Character);
        let at = |column| text.offset(Position { column, ..start }, Unit::Character);
        let window = TextRange::new(
            at(start.column.saturating_sub(REACH)),
            at(start.column + REACH),
        );
        let within = |offset: TextSize| {
            usize::from(offset.clamp(window.start(), window.end()) - window.start())
        };
        let shown = text.slice(window);
        let [from, to] =
            [range.start(), range.end()].map(|edge| shown.floor_char_boundary(within(edge)));
        Self {
            name,
            start,
            shown,
            marked: from..to,
        }
    }

    fn add_to<'a>(
        self,
        group: Group<'a>,
        kind: AnnotationKind,
        label: Option<&'a str>,
    ) -> Group<'a> {
        let line = self.start.line as usize + 1;
        let snippet = Snippet::source(self.shown).line_start(line);
        let snippet = snippet.annotation(kind.span(self.marked).label(label));
        if self.start.column <= REACH {
            return group.element(snippet.path(self.name));
        }
        // The line's start is cut off, so the renderer cannot count the column.
        let origin = Origin::path(self.name)
            .line(line)
            .char_column(self.start.column as usize + 1);
        group.element(origin).element(snippet)
    }
}
