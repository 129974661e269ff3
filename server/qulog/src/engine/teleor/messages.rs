//! The thread `messages`, which hands each message to the hook that fits it.

use crate::engine::machine::{Machine, Outcome};
use crate::engine::natives::{Answer, Call, DONE, Native};
use crate::engine::scheduler::{Letter, Wait, seconds};
use crate::engine::value::{Atoms, Value};

pub fn find(name: &str) -> Option<Native> {
    Some(match name {
        "$await_mail" => |call| {
            if call.machine.thread().mailbox.is_empty() {
                call.machine.block(Wait::Message, None);
            }
            DONE
        },
        "$message_jobs" => message_jobs,
        "$suspend" => |call| {
            call.machine.teleor_mut().is_suspended = true;
            DONE
        },
        "$resume" => |call| {
            let teleor = call.machine.teleor_mut();
            (teleor.is_suspended, teleor.seen) = (false, None);
            let evaluator = teleor.evaluator;
            call.machine
                .wake(evaluator, |wait, _| *wait == Wait::Change);
            DONE
        },
        _ => return None,
    })
}

/// Takes all waiting messages, and gives a job for each that is not dropped.
fn message_jobs(call: &mut Call<'_>) -> Answer {
    let mut jobs = Vec::new();
    for letter in call.machine.take_mail() {
        jobs.extend(call.machine.job_for(&letter)?);
    }
    call.give_list(&jobs)
}

impl Machine {
    fn job_for(&mut self, letter: &Letter) -> Outcome<Option<Value>> {
        let (message, sender) = (
            self.core.heap.load(&letter.content),
            Value::Atom(letter.agent),
        );
        if let Value::Atom(atom) = message {
            let control = match &**self.atoms.name(atom) {
                "suspend_agent" => Some("$suspend"),
                "resume_agent" => Some("$resume"),
                "terminate_agent" => Some("$terminate"),
                _ => None,
            };
            if let Some(control) = control {
                return Ok(Some(self.job(control, &[])));
            }
        }
        let is_ground = self.core.heap.ground(message);
        let is_compound = matches!(message, Value::Compound(address)
            if !matches!(self.core.heap.parts(address).0, Atoms::TUPLE | Atoms::SET));
        let ty = self.image.environment.named("message");
        let is_message = self.type_test(&self.image).admits(message, &ty)?;
        let [plain, template] = ["handle_message", "handle_template_message"];
        let job = if is_message && is_ground && self.defines(plain) {
            self.job(plain, &[message, sender])
        } else if is_message && !is_ground && is_compound && self.defines(template) {
            self.job(template, &[message, sender])
        } else if is_ground && !self.defines(plain) && !self.defines(template) {
            let time = Value::float(seconds(self.agent().changed_at));
            let fact = self.job("received_message", &[message, sender, time]);
            let facts = self.core.heap.list(&[fact]);
            self.job("remember", &[facts])
        } else if self.defines("handle_invalid_message") {
            let text = self.printer(&self.core.heap).whole(message)?;
            let text = self.core.heap.string(text);
            self.job("handle_invalid_message", &[text, sender])
        } else {
            return Ok(None);
        };
        Ok(Some(job))
    }
}
