//! Joins each arrow of a sequence diagram with what the checker knows of its message.

use rustc_hash::FxHashMap;
use serde::Serialize;
use simlens_sim::{Message, MessageNote, Program, Site};

use super::budget::{self, shorten};

#[derive(Default)]
pub struct Notes(FxHashMap<Site, MessageNote>);

#[derive(Default, Serialize)]
pub struct Note {
    #[serde(skip_serializing_if = "Option::is_none")]
    conversation: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    mark: Option<Mark>,
}

#[derive(Serialize)]
struct Mark {
    kind: &'static str,
    text: String,
}

impl Notes {
    pub fn new(program: &dyn Program) -> Self {
        let notes = program.message_notes().into_iter();
        Self(notes.map(|note| (note.site, note)).collect())
    }

    pub fn of(&self, message: &Message) -> Note {
        let Some(note) = message.site.and_then(|site| self.0.get(&site)) else {
            return Note::default();
        };
        let to = message.to.to_lowercase();
        let mark = note.marks.iter().find(|mark| mark.to.to_lowercase() == to);
        Note {
            conversation: (note.conversation.as_deref()).map(|id| shorten(id, budget::SENTENCE)),
            mark: mark.map(|mark| Mark {
                kind: if mark.is_violation {
                    "violation"
                } else {
                    "unanswered"
                },
                text: shorten(&mark.text, budget::SENTENCE),
            }),
        }
    }
}
