//! A script of percepts, which stands for a robot: lines of a time and a list.
//!
//! A script may have millions of lines, so it is kept as text. It is checked before the run, and
//! read again one line at a time as the clock advances. Nothing in a line is evaluated, so a small
//! reader of literal terms serves, and is many times as fast as the parser of programs.

use std::ops::Range;
use std::sync::Arc;

use simlens_base::text::{is_blank, plain_name};
use simlens_sim::{Budget, Fault, Site, Stop};

use super::percepts::PerceptItem;
use super::robot::Robot;
use crate::engine::instruction::Image;
use crate::engine::machine::Machine;
use crate::engine::membership::TypeTest;
use crate::engine::natives::{Answer, Call};
use crate::engine::scheduler::{Letter, Time, Timer, duration};
use crate::engine::value::{Atoms, Store, Stored, Value};
use crate::syntax::lexer::{Kind, first_token};
use crate::syntax::literal;

const DEEPEST_TERM: usize = 200;

/// A script that has been checked.
#[derive(Debug)]
pub struct Script {
    text: Arc<str>,
    pub last_time: Time,
}

/// How far a run has come in its script.
#[derive(Clone, Debug, Default)]
pub struct Playback {
    /// The agent whose robot it is.
    agent: Option<usize>,
    /// The offset after `next`.
    offset: usize,
    next: Option<Line>,
    /// What an embedded agent finds when it polls.
    latest: Stored,
}

#[derive(Clone, Debug)]
struct Line {
    time: Time,
    percepts: Stored,
}

/// An error, with the bytes of the script that it is about.
type Reading<T> = Result<T, (Range<usize>, String)>;

struct Reader<'a> {
    text: &'a str,
    offset: usize,
    atoms: &'a mut Arc<Atoms>,
    store: Store,
    /// Where each item of the line's list is written.
    items: Vec<Range<usize>>,
}

impl Script {
    /// Checks every line against the percepts of `image`. The text is the run's source number `source`.
    pub fn check(
        text: Arc<str>,
        source: u32,
        image: &Image,
        atoms: &mut Arc<Atoms>,
    ) -> Result<Self, Stop> {
        let last_time = check_lines(&text, image, atoms).map_err(|(range, message)| {
            let (start, end) = (range.start as u32, range.end as u32);
            Fault::new(Site { source, start, end }, message).with_note(
                "a line of a script is a time and a list of percepts, as in `1.5 [hot(attic)]`",
            )
        })?;
        Ok(Self { text, last_time })
    }
}

fn check_lines(text: &str, image: &Image, atoms: &mut Arc<Atoms>) -> Reading<Time> {
    let (mut reader, budget) = (Reader::new(text, 0, atoms), Budget::default());
    let mut last_time = None;
    loop {
        reader.skip_blanks();
        let start = reader.offset;
        let Some(Line { time, percepts }) = reader.line()? else {
            return last_time.ok_or((0..0, "the script has no lines".into()));
        };
        if last_time.replace(time).is_some_and(|before| time < before) {
            return Err((
                start..reader.offset,
                "this line has an earlier time than the one before it".into(),
            ));
        }
        let Stored { mut store, root } = percepts;
        for (item, range) in store
            .elements(root)
            .into_iter()
            .flatten()
            .zip(&reader.items)
        {
            let item = PerceptItem::read(&mut store, reader.atoms, item);
            let test = TypeTest::new(&store, reader.atoms, image, &budget);
            let reason = match PerceptItem::check(item, &test) {
                Ok(Ok(_)) => continue,
                Ok(Err(misfit)) => misfit.reason,
                Err(_) => "is too large".into(),
            };
            return Err((
                range.clone(),
                format!("`{}` {reason}", crate::excerpt(&text[range.clone()])),
            ));
        }
    }
}

impl<'a> Reader<'a> {
    fn new(text: &'a str, offset: usize, atoms: &'a mut Arc<Atoms>) -> Self {
        Self {
            text,
            offset,
            atoms,
            store: Store::default(),
            items: Vec::new(),
        }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }

    fn skip_blanks(&mut self) {
        loop {
            self.offset = self.text.len() - self.rest().trim_start_matches(is_blank).len();
            match self
                .rest()
                .starts_with(['%', '/'])
                .then(|| first_token(self.rest()))
            {
                Some(Some((Kind::Comment, length))) => self.offset += length,
                _ => return,
            }
        }
    }

    fn take(&mut self, sign: char) -> bool {
        self.skip_blanks();
        let is_there = self.rest().starts_with(sign);
        self.offset += usize::from(is_there);
        is_there
    }

    fn expected<T>(&self, wanted: &str) -> Reading<T> {
        let Some((_, length)) = first_token(self.rest()) else {
            let end = self.text.trim_end().len();
            return Err((end..end, format!("expected {wanted}, but the script ends")));
        };
        let found = crate::excerpt(&self.rest()[..length]);
        Err((
            self.offset..self.offset + length,
            format!("expected {wanted}, found `{found}`"),
        ))
    }

    fn line(&mut self) -> Reading<Option<Line>> {
        self.skip_blanks();
        if self.rest().is_empty() {
            return Ok(None);
        }
        if !self
            .rest()
            .starts_with(|first: char| first.is_ascii_digit())
        {
            return self.expected("a time in seconds");
        }
        let time = duration(self.number(false)?.number().unwrap_or_default());
        if !self.take('[') {
            return self.expected("a list of percepts");
        }
        self.items.clear();
        let items = self.terms(']', 0)?;
        let root = self.store.list(&items);
        let store = std::mem::take(&mut self.store);
        self.take('.');
        Ok(Some(Line {
            time,
            percepts: Stored { store, root },
        }))
    }

    /// Reads up to and past the closing bracket.
    fn terms(&mut self, closer: char, depth: usize) -> Reading<Vec<Value>> {
        let mut terms = Vec::new();
        while !self.take(closer) {
            if !terms.is_empty() && !self.take(',') {
                return self.expected(&format!("`,` or `{closer}`"));
            }
            self.skip_blanks();
            let start = self.offset;
            terms.push(self.term(depth + 1)?);
            self.items
                .extend((depth == 0).then_some(start..self.offset));
        }
        Ok(terms)
    }

    fn term(&mut self, depth: usize) -> Reading<Value> {
        let (start, rest) = (self.offset, self.rest());
        if depth > DEEPEST_TERM {
            return self.expected(&format!("a term that nests at most {DEEPEST_TERM} deep"));
        }
        let (kind, length) = first_token(rest).unwrap_or((Kind::Stray, 0));
        let word = &rest[..length];
        let unquoted = || literal::unquote(word).map_err(|reason| (start..start + length, reason));
        let name = match kind {
            Kind::Number => return self.number(false),
            Kind::Symbol
                if word == "-" && rest[1..].starts_with(|next: char| next.is_ascii_digit()) =>
            {
                self.offset += 1;
                return self.number(true);
            }
            Kind::Open if word != "{" => {
                self.offset += 1;
                let parts = self.terms(if word == "[" { ']' } else { ')' }, depth)?;
                return Ok(match (word, &parts[..]) {
                    ("[", _) => self.store.list(&parts),
                    (_, [only]) => *only,
                    _ => self.store.compound(Atoms::TUPLE, &parts),
                });
            }
            Kind::Variable if word.starts_with('_') => {
                self.offset += length;
                return Ok(self.store.variable());
            }
            Kind::String => {
                self.offset += length;
                return Ok(self.store.string(unquoted()?));
            }
            Kind::Name if word.starts_with('\'') => unquoted()?.into(),
            Kind::Name => plain_name(word),
            Kind::Symbol if rest[length..].starts_with('(') && word != "," => word.into(),
            _ => {
                return self
                    .expected("a number, an atom, a string, a compound, a list, a tuple or `_`");
            }
        };
        self.offset += length;
        let name = Atoms::intern_shared(self.atoms, &name);
        if !self.rest().starts_with('(') {
            return Ok(Value::Atom(name));
        }
        self.offset += 1;
        let arguments = self.terms(')', depth)?;
        Ok(self.store.compound(name, &arguments))
    }

    fn number(&mut self, negative: bool) -> Reading<Value> {
        let rest = self.rest();
        let length = first_token(rest).map_or(0, |(_, length)| length);
        let (word, range) = (&rest[..length], self.offset..self.offset + length);
        self.offset += length;
        let is_float = word.contains(['.', 'e', 'E']) && word.parse::<f64>().is_ok();
        let number = match is_float {
            true => literal::float(word, negative).map(Value::float),
            false => literal::integer(word, negative).map(Value::Integer),
        };
        number.map_err(|reason| (range, reason))
    }
}

/// What an embedded agent's sensors give: the last line whose time has come.
pub fn scripted_percepts(call: &mut Call<'_>) -> Answer {
    let machine = &mut *call.machine;
    if !matches!(machine.teleor().robot, Robot::Script { .. }) {
        return Ok(None);
    }
    while let Some(line) = machine.next_line_by(machine.schedule.now) {
        machine.playback.latest = line.percepts;
    }
    let percepts = machine.core.heap.load(&machine.playback.latest);
    call.unify(0, percepts)
}

impl Machine {
    /// Gives the script to the running thread's agent, if that runs the first program and no other
    /// agent has it.
    pub(super) fn claim_script(&mut self) -> bool {
        let is_free = self.playback.agent.is_none_or(|agent| agent == self.acting);
        if self.setup.script.is_none() || self.agent().program != 0 || !is_free {
            return false;
        }
        if self.playback.agent.replace(self.acting).is_none() {
            self.read_ahead();
        }
        true
    }

    /// Whether there is a script that no agent has asked for.
    pub fn has_unused_script(&self) -> bool {
        self.setup.script.is_some() && self.playback.agent.is_none()
    }

    fn read_ahead(&mut self) {
        let Some(script) = &self.setup.script else {
            return;
        };
        let mut reader = Reader::new(&script.text, self.playback.offset, &mut self.atoms);
        self.playback.next = reader.line().ok().flatten();
        self.playback.offset = reader.offset;
    }

    fn next_line_by(&mut self, time: Time) -> Option<Line> {
        let line = self.playback.next.take_if(|line| line.time <= time)?;
        self.read_ahead();
        Some(line)
    }

    /// Sends at once the lines whose time is past, and sets a timer for the next.
    pub(super) fn play_script_from_now(&mut self) {
        if self.playback.agent != Some(self.acting) {
            return;
        }
        let now = self.schedule.now;
        while let Some(line) = now.checked_sub(1).and_then(|past| self.next_line_by(past)) {
            self.send_line(line);
        }
        self.schedule_line();
    }

    fn schedule_line(&mut self) {
        if let Some(line) = &self.playback.next {
            self.schedule.set_timer_at(line.time, Timer::Script);
        }
    }

    /// Sends the line whose timer has fired.
    pub fn play_line(&mut self) {
        if let Some(line) = self.next_line_by(self.schedule.now) {
            self.send_line(line);
            self.schedule_line();
        }
    }

    fn send_line(&mut self, line: Line) {
        let teleor = self
            .playback
            .agent
            .and_then(|agent| self.agents[agent].teleor.as_ref());
        if let Some(teleor) = teleor
            && let (Some(thread), Robot::Script { name: Some(agent) }) =
                (teleor.percepts, &teleor.robot)
        {
            let letter = Letter {
                content: line.percepts,
                thread: Atoms::THREAD0,
                agent: *agent,
            };
            self.deliver(thread, letter);
        }
    }
}
