//! Evaluating the user's expressions, none of which may hang the debugger.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;
use simlens_sim::debug::{Evaluation, FrameId, Inspect};
use simlens_sim::{Budget, Interrupt};

use simlens_model::limits;

const TIME_LIMIT: Duration = Duration::from_secs(2);
const TOO_SLOW: &str = "the expression did not end within the limit of 2 seconds";

pub struct Evaluator {
    budget: Budget,
    /// When the evaluation under way began. One thread watches this, since a condition may be
    /// tested too often to start a timer for each test.
    began: Arc<Mutex<Option<Instant>>>,
    /// The conditions and log expressions that have met the time limit, and are not tried again.
    endless: FxHashSet<String>,
}

impl Evaluator {
    pub fn start() -> Self {
        let evaluator = Self {
            budget: limits::budget(None),
            began: Arc::default(),
            endless: FxHashSet::default(),
        };
        let (budget, began) = (evaluator.budget.clone(), evaluator.began.clone());
        thread::spawn(move || {
            loop {
                thread::sleep(TIME_LIMIT / 10);
                let began = lock(&began);
                if began.is_some_and(|began| began.elapsed() > TIME_LIMIT) {
                    budget.interrupt(Interrupt::TimedOut);
                }
            }
        });
        evaluator
    }

    pub fn evaluate(
        &self,
        state: &mut dyn Inspect,
        frame: FrameId,
        text: &str,
    ) -> Result<Evaluation, String> {
        *lock(&self.began) = Some(Instant::now());
        let result = state.evaluate(frame, text, &self.budget);
        *lock(&self.began) = None;
        let timed_out = self.budget.poll().is_err();
        self.budget.resume();
        result.map_err(|error| if timed_out { TOO_SLOW.into() } else { error })
    }

    pub fn holds(&mut self, state: &mut dyn Inspect, condition: &str) -> Result<bool, String> {
        let Evaluation { result, truth } = self.evaluate_again(state, condition)?;
        truth.ok_or_else(|| format!("its value, {}, is neither true nor false", result.value))
    }

    /// A log message with each `{expression}` replaced by its value.
    pub fn interpolate(&mut self, state: &mut dyn Inspect, message: &str) -> String {
        let (mut text, mut rest) = (String::new(), message);
        while let Some((open, close)) = braces(rest) {
            text += &rest[..open];
            match self.evaluate_again(state, &rest[open + 1..close]) {
                Ok(evaluation) => text += &evaluation.result.value,
                Err(error) => text += &format!("<error: {error}>"),
            }
            rest = &rest[close + 1..];
        }
        text + rest
    }

    fn evaluate_again(
        &mut self,
        state: &mut dyn Inspect,
        text: &str,
    ) -> Result<Evaluation, String> {
        if self.endless.contains(text) {
            return Err(TOO_SLOW.into());
        }
        let frame = top_frame(state);
        let result = self.evaluate(state, frame, text);
        if result.as_ref().is_err_and(|error| error == TOO_SLOW) {
            self.endless.insert(text.into());
        }
        result
    }
}

pub fn top_frame(state: &dyn Inspect) -> FrameId {
    FrameId {
        thread: state.thread(),
        index: 0,
    }
}

/// The offsets of the first `{` and of the `}` that closes it. Braces in quotes do not count.
fn braces(text: &str) -> Option<(usize, usize)> {
    let open = text.find('{')?;
    let (mut depth, mut at) = (0, open);
    loop {
        at += text[at..].find(['{', '}', '"', '\''])?;
        match text.as_bytes()[at] {
            b'{' => depth += 1,
            b'}' if depth == 1 => return Some((open, at)),
            b'}' => depth -= 1,
            // After a letter, `'` is a part of a name or of prose.
            b'\'' if text[..at].ends_with(char::is_alphanumeric) => {}
            _ => at += closing_quote(&text.as_bytes()[at..]).unwrap_or(0),
        }
        at += 1;
    }
}

/// The offset of the quote that matches the one at the start.
fn closing_quote(text: &[u8]) -> Option<usize> {
    let mut at = 1;
    while *text.get(at)? != text[0] {
        at += if text[at] == b'\\' { 2 } else { 1 };
    }
    Some(at)
}

fn lock(began: &Mutex<Option<Instant>>) -> MutexGuard<'_, Option<Instant>> {
    began.lock().unwrap_or_else(PoisonError::into_inner)
}
