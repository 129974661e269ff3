//! Strings, and joining them so that building a long one piece by piece takes linear time.
//!
//! A string never changes, but a long one that came from a join is only a view of the start of a
//! buffer. If it is the longest view of that buffer, the next join appends to the buffer and makes
//! a longer view, and the older views still see what they saw.

use super::{ALLOCATION_BYTES, Heap, full};
use crate::runtime::word::{Tag, index};
use crate::runtime::{Outcome, State, Word};

pub(super) const STRING_BYTES: usize = size_of::<Text>() + ALLOCATION_BYTES;

/// Copying a string that is shorter than this costs less than sharing it.
const SHORTEST_SHARED: usize = 256;

#[derive(Clone, Debug)]
pub(super) enum Text {
    /// A string of its own, or a buffer, which the model reaches only through views.
    Owned(String),
    View {
        buffer: u32,
        length: usize,
    },
}

impl Default for Text {
    fn default() -> Self {
        Self::Owned(String::new())
    }
}

impl Text {
    pub fn bytes(&self) -> usize {
        match self {
            Self::Owned(text) => STRING_BYTES + text.capacity(),
            Self::View { .. } => STRING_BYTES,
        }
    }
}

impl Heap {
    pub fn new_string(&mut self, mut text: String) -> Outcome {
        text.shrink_to_fit();
        self.add_text(Text::Owned(text))
    }

    pub fn string(&self, string: Word) -> &str {
        match self.strings[index(string)] {
            Text::Owned(ref text) => text,
            Text::View { buffer, length } => &self.string(buffer.into())[..length],
        }
    }

    fn add_text(&mut self, text: Text) -> Outcome {
        self.meter.take(text.bytes())?;
        let slot = match self.free_strings.pop() {
            Some(slot) => slot as usize,
            None => {
                self.strings.try_reserve(1).or_else(|_| full())?;
                self.strings.push(Text::default());
                self.strings.len() - 1
            }
        };
        self.strings[slot] = text;
        Ok(Tag::String.with(slot))
    }

    /// The buffer of a string that is a view of all of it.
    fn buffer_ending_with(&self, string: Word) -> Option<u32> {
        match *Tag::String
            .is_on(string)
            .then(|| &self.strings[index(string)])?
        {
            Text::View { buffer, length } if self.string(buffer.into()).len() == length => {
                Some(buffer)
            }
            _ => None,
        }
    }

    /// Appends to a buffer, and gives a view of all of it. A failure changes no view.
    fn extend_buffer(&mut self, buffer: u32, added: &str) -> Outcome {
        let length = self.string(buffer.into()).len() + added.len();
        let view = self.add_text(Text::View { buffer, length })?;
        let Text::Owned(text) = &mut self.strings[buffer as usize] else {
            unreachable!("a buffer is no view")
        };
        if length > text.capacity() {
            let capacity = length + text.len() / 2;
            self.meter.take(capacity - text.capacity())?;
            (text.try_reserve_exact(capacity - text.len())).or_else(|_| full())?;
        }
        text.push_str(added);
        Ok(view)
    }
}

impl State {
    pub fn join_strings(&mut self, left: Word, right: Word) -> Outcome {
        if let Some(buffer) = self.heap.buffer_ending_with(left) {
            let added = self.copy_of([right])?;
            return self.heap.extend_buffer(buffer, &added);
        }
        let joined = self.copy_of([left, right])?;
        let (length, whole) = (joined.len(), self.heap.new_string(joined)?);
        if length < SHORTEST_SHARED {
            return Ok(whole);
        }
        let buffer = index(whole) as u32;
        self.heap.add_text(Text::View { buffer, length })
    }

    fn copy_of<const N: usize>(&self, strings: [Word; N]) -> Outcome<String> {
        let parts = strings.map(|string| self.text(string));
        let (mut copy, length) = (String::new(), parts.iter().map(|part| part.len()).sum());
        self.heap.admit(length)?;
        copy.try_reserve_exact(length).or_else(|_| full())?;
        copy.extend(parts);
        Ok(copy)
    }
}
