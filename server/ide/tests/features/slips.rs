//! How well half-typed text is served, in every language, on a seeded sample of slips in the examples.
//!
//! The shares are a little below what all slips give, so that a new example, which changes the
//! sample, does not fail them by chance.

use simlens_base::text::Unit;
use simlens_base::{Database, Language, SourceFile, TextSize};
use simlens_sim::Random;

use crate::examples::{Example, examples};

const SLIPS: usize = 120;
const SIGNS: &str = ":=<>-+~!\\.|";

/// An example, in a database in which it can be edited.
struct Document<'a> {
    example: &'a Example,
    db: Database,
    file: SourceFile,
    /// The words, strings, brackets and operators outside comments.
    tokens: Vec<(usize, usize)>,
}

#[derive(Default)]
struct Share {
    tried: usize,
    misses: Vec<String>,
}

impl Share {
    fn add(&mut self, holds: bool, place: &str) {
        self.tried += 1;
        self.misses.extend((!holds).then(|| place.to_owned()));
    }

    #[track_caller]
    fn assert_at_least(&self, percent: usize, what: &str) {
        let (tried, misses) = (self.tried, &self.misses);
        assert!(tried >= 15, "{what}: only {tried} were tried");
        let holds = 100 * (tried - misses.len()) >= percent * tried;
        assert!(holds, "{what}: of {tried}, these miss: {misses:#?}");
    }
}

fn is_in_fipa_word(character: char) -> bool {
    !character.is_whitespace() && !matches!(character, '(' | ')' | '"')
}

fn tokens(text: &str, language: &dyn Language) -> Vec<(usize, usize)> {
    let lexicon = language.lexicon();
    let (mut tokens, mut start) = (Vec::new(), 0);
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let run =
            |belongs: fn(char) -> bool| rest.find(|next| !belongs(next)).unwrap_or(rest.len());
        let after = |end: &str| {
            rest[1..]
                .find(end)
                .map_or(rest.len(), |at| 1 + at + end.len())
        };
        let (length, is_token) = match first {
            _ if lexicon
                .line_comments
                .iter()
                .any(|one| rest.starts_with(one)) =>
            {
                (after("\n"), false)
            }
            _ if lexicon.has_block_comments && rest.starts_with("/*") => (after("*/"), false),
            '"' if !lexicon.strings_hold_code => (after("\""), true),
            // In FIPA, only blanks, brackets and quotes part the words.
            _ if lexicon.strings_hold_code && is_in_fipa_word(first) => {
                (run(is_in_fipa_word), true)
            }
            _ if first.is_alphanumeric() || first == '_' => {
                (run(|next| next.is_alphanumeric() || next == '_'), true)
            }
            _ if SIGNS.contains(first) => (run(|next| SIGNS.contains(next)), true),
            _ => (first.len_utf8(), !first.is_whitespace()),
        };
        tokens.extend(is_token.then_some((start, start + length)));
        start += length;
    }
    tokens
}

impl Document<'_> {
    fn put(&mut self, text: &str) {
        self.db
            .set_file(&self.example.path, self.example.language, text);
    }

    fn line(&self, offset: usize) -> u32 {
        let text = self.file.text(&self.db);
        text.position(TextSize::new(offset as u32), Unit::Utf8).line
    }

    /// Where the name at `offset` is defined in this file, if it has a hover too.
    fn definition(&self, offset: usize) -> Option<usize> {
        let (db, offset) = (&self.db, TextSize::new(offset as u32));
        simlens_ide::hover(db, self.file, offset)?;
        let place = *simlens_ide::definition(db, self.file, offset)?
            .places
            .first()?;
        (place.file == self.file).then(|| place.range.start().into())
    }

    /// Blanks out the text from `start` to `end`, so that no offset moves. If that gives an error,
    /// notes whether it is the only one and near, and whether the nearest name is still understood.
    fn try_slip(&mut self, start: usize, end: usize, errors: &mut Share, names: &mut Share) {
        let text = &self.example.text;
        self.put(text);
        let (line, is_kept) = (self.line(start), |at: &usize| !(start..end).contains(at));
        let words = self.tokens.iter().filter(|(first, _)| {
            text[*first..]
                .trim_start_matches('?')
                .starts_with(char::is_alphabetic)
        });
        let on_line = words
            .map(|(first, _)| *first)
            .filter(|at| is_kept(at) && self.line(*at) == line);
        let uses = on_line.filter_map(|at| Some((at, self.definition(at).filter(is_kept)?)));
        let uses = uses.filter(|(at, target)| at.abs_diff(*target) > 1);
        let name = uses.min_by_key(|(at, _)| at.abs_diff(start));
        // From the line of code before the slip's to the one after it.
        let lines = || self.tokens.iter().map(|(first, _)| self.line(*first));
        let low = lines()
            .take_while(|other| *other < line)
            .last()
            .unwrap_or(line);
        let high = lines().find(|other| *other > line).unwrap_or(line);

        self.put(&[&text[..start], &" ".repeat(end - start), &text[end..]].concat());
        let mut found = simlens_ide::diagnostics(&self.db, self.file);
        found.retain(|diagnostic| diagnostic.is_error());
        let Some(first) = found.first() else { return };
        let (path, lost) = (self.example.path.file_name(), &text[start..end]);
        let place = format!("{path}:{} without `{lost}`: {}", line + 1, first.message);
        let is_near = (low..=high).contains(&self.line(first.range.start().into()));
        errors.add(found.len() == 1 && is_near, &place);
        if let Some((at, target)) = name {
            names.add(self.definition(at) == Some(target), &place);
        }
    }
}

/// Tries slips that each lose the text from the start of a token up to `end`.
fn measure(id: &str, end: fn(&str, (usize, usize)) -> usize) -> [Share; 2] {
    let language = simlens_ide::language_by_id(id).unwrap();
    let examples = examples(language);
    let open = |example| {
        let (db, file) = Example::load(example, &example.text, &examples);
        let tokens = tokens(&example.text, language);
        Document {
            example,
            db,
            file,
            tokens,
        }
    };
    let mut documents: Vec<_> = examples.iter().map(open).collect();
    // Some examples show an error on purpose, or need files that are not loaded here.
    documents.retain(|document| {
        let found = simlens_ide::diagnostics(&document.db, document.file);
        !found.iter().any(|diagnostic| diagnostic.is_error())
    });
    let (mut random, [mut errors, mut names]) = (Random::new(1), <[Share; 2]>::default());
    for round in 0..SLIPS {
        let position = round % documents.len();
        let document = &mut documents[position];
        let token = document.tokens[random.index(document.tokens.len())];
        let end = end(&document.example.text, token);
        document.try_slip(token.0, end, &mut errors, &mut names);
    }
    [errors, names]
}

fn check(id: &str) {
    let [errors, names] = measure(id, |_, (_, end)| end);
    errors.assert_at_least(86, "a deleted token gives one error, at its place");
    names.assert_at_least(80, "hover and definition work beside a deleted token");
    let line_end = |text: &str, (start, _): (usize, usize)| {
        text[start..]
            .find(['\n', '\r'])
            .map_or(text.len(), |length| start + length)
    };
    let [_, names] = measure(id, line_end);
    names.assert_at_least(85, "hover and definition work in a line that breaks off");
}

#[test]
fn sem() {
    check("sem");
}

#[test]
fn seal() {
    check("seal");
}

#[test]
fn tbsl() {
    check("tbsl");
}

#[test]
fn fipa_sl() {
    check("fipa-sl");
}

#[test]
fn fipa_acl() {
    check("fipa-acl");
}

#[test]
fn qulog() {
    check("qulog");
}
