//! Between the program's sites and points, and the client's files and lines.

use crate::messages::{Location, Source};
use std::path::{Path, PathBuf};

use serde::Deserialize;
use simlens_base::text::{Position, Text, Unit};
use simlens_base::{FilePath, TextSize};
use simlens_sim::debug::Point;
use simlens_sim::{Site, SourceText};
use url::Url;

use simlens_model::disk;
use simlens_protocol::uri;

/// How the client counts and names, from `initialize`.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Conventions {
    lines_start_at1: Option<bool>,
    columns_start_at1: Option<bool>,
    #[serde(default)]
    path_format: PathFormat,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum PathFormat {
    Uri,
    #[default]
    #[serde(other)]
    Path,
}

/// A source as the client names it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct SourceName {
    pub path: Option<String>,
    /// One more than the source's number, for one that is not on disk.
    source_reference: Option<usize>,
}

/// The arguments of a request that names a source.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct SourceArguments {
    source: Option<SourceName>,
    /// The older way, which clients send beside `source`, often as 0.
    source_reference: Option<usize>,
}

impl SourceArguments {
    pub fn name(self) -> SourceName {
        let source = self.source.unwrap_or_default();
        let references = [source.source_reference, self.source_reference];
        SourceName {
            source_reference: references.into_iter().flatten().find(|&given| given > 0),
            path: source.path,
        }
    }
}

pub struct Sources {
    files: Vec<File>,
    points: Vec<Point>,
    /// The numbers of the points, in the order of their sites.
    in_order: Vec<u32>,
    conventions: Conventions,
}

struct File {
    path: FilePath,
    /// The path by which the client knows the file, which may lead through links.
    spelling: FilePath,
    text: Text,
}

impl Conventions {
    pub fn path(self, given: &str) -> PathBuf {
        match Url::parse(given) {
            Ok(given) if given.scheme() == "file" => uri::to_path(&given).as_str().into(),
            _ => given.into(),
        }
    }

    fn first_line(self) -> u32 {
        self.lines_start_at1.unwrap_or(true).into()
    }

    fn first_column(self) -> u32 {
        self.columns_start_at1.unwrap_or(true).into()
    }
}

impl Sources {
    pub fn new(sources: &[SourceText], points: &[Point], conventions: Conventions) -> Self {
        let file = |source: &SourceText| File {
            path: FilePath::new(&source.path),
            spelling: FilePath::new(&source.path),
            text: Text::new(&source.text),
        };
        let mut in_order: Vec<_> = (0..points.len() as u32)
            .filter(|&point| points[point as usize].is_start)
            .collect();
        in_order.sort_by_key(|&point| points[point as usize].site);
        Self {
            files: sources.iter().map(file).collect(),
            points: points.to_vec(),
            in_order,
            conventions,
        }
    }

    /// Makes stack frames name a file as the client did, so that it is not opened a second time.
    pub fn note_spelling(&mut self, path: &Path) {
        let real = disk::real_path(path);
        for file in self.files.iter_mut().filter(|file| file.path == real) {
            file.spelling = disk::file_path(path);
        }
    }

    pub fn find(&self, name: &SourceName) -> Option<u32> {
        let position = match name.source_reference {
            Some(reference @ 1..) => {
                Some(reference - 1).filter(|&position| position < self.files.len())
            }
            _ => {
                let real = disk::real_path(&self.conventions.path(name.path.as_deref()?));
                self.files.iter().position(|file| file.path == real)
            }
        };
        position.map(|position| position as u32)
    }

    pub fn text(&self, source: u32) -> &Text {
        &self.files[source as usize].text
    }

    pub fn site(&self, point: u32) -> Site {
        self.points[point as usize].site
    }

    /// Whether a step can end at a point.
    pub fn is_start(&self, point: u32) -> bool {
        self.points[point as usize].is_start
    }

    /// The points of the first statement that starts at or after a place. Code that is compiled
    /// several times has several.
    pub fn points_at(&self, source: u32, line: u32, column: Option<u32>) -> Vec<u32> {
        let rest = self.points_from(source, line, column);
        let start = |point: &u32| (self.site(*point).source, self.site(*point).start);
        let first = rest
            .first()
            .map(start)
            .filter(|(found, _)| *found == source);
        rest.iter()
            .take_while(|point| Some(start(point)) == first)
            .copied()
            .collect()
    }

    /// Where statements start, from a line and column up to and including `last`.
    pub fn locations(
        &self,
        source: u32,
        line: u32,
        column: Option<u32>,
        last: Location,
    ) -> Vec<Location> {
        let points = self.points_from(source, line, column).iter();
        let mut starts: Vec<_> = points
            .map(|&point| self.site(point))
            .take_while(|site| site.source == source)
            .map(|site| self.location(site))
            .take_while(|start| *start <= last)
            .collect();
        starts.dedup();
        starts
    }

    fn points_from(&self, source: u32, line: u32, column: Option<u32>) -> &[u32] {
        let position = Position {
            line: line.saturating_sub(self.conventions.first_line()),
            column: column
                .unwrap_or(0)
                .saturating_sub(self.conventions.first_column()),
        };
        let start = self.text(source).offset(position, Unit::Utf16).into();
        let from = Site {
            source,
            start,
            end: 0,
        };
        &self.in_order[self
            .in_order
            .partition_point(|&point| self.site(point) < from)..]
    }

    /// A source as the client is to name it.
    pub fn source(&self, source: u32) -> Source {
        let file = &self.files[source as usize];
        let path = uri::from_path(&file.spelling).map(|uri| match self.conventions.path_format {
            PathFormat::Uri => uri.into(),
            PathFormat::Path => file.spelling.to_string(),
        });
        Source {
            name: file.path.file_name().into(),
            source_reference: path.is_none().then_some(source + 1),
            path,
        }
    }

    /// As in `herd.sem:12`.
    pub fn describe(&self, site: Site) -> String {
        let file = &self.files[site.source as usize];
        let line = file
            .text
            .position(TextSize::new(site.start), Unit::Utf8)
            .line
            + 1;
        format!("{}:{line}", file.path.file_name())
    }

    /// Where a site starts.
    pub fn location(&self, site: Site) -> Location {
        let text = self.text(site.source);
        let Position { line, column } = text.position(TextSize::new(site.start), Unit::Utf16);
        Location {
            line: line + self.conventions.first_line(),
            column: column + self.conventions.first_column(),
        }
    }
}
