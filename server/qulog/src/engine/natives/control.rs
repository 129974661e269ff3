//! The steps of the action forms: waiting, timeouts, and raising the built-in exceptions.

use super::{Answer, Call, DONE, holds};
use crate::engine::machine::Trap;
use crate::engine::scheduler::{Timer, Wait};
use crate::engine::value::Value;
use crate::engine::waiters::Reads;

/// Stands for the timer of a form that has no timeout.
pub const NO_TIMEOUT: Value = Value::Nil;

/// No timer has this number, so it reads as one that has fired.
const EXPIRED: Value = Value::Integer(0);

pub fn all_ground(call: &mut Call<'_>) -> Answer {
    holds(
        call.arguments
            .iter()
            .all(|argument| call.machine.core.heap.ground(*argument)),
    )
}

pub fn match_one_way(call: &mut Call<'_>) -> Answer {
    let (pattern, value) = (call.arguments[0], call.arguments[1]);
    holds(call.heap().matches(pattern, value))
}

/// Gives the timer for a timeout of so many seconds.
pub fn start_timer(call: &mut Call<'_>) -> Answer {
    let delay = call.number(0)?;
    let machine = &mut *call.machine;
    Ok(Some(if delay > 0.0 {
        Value::Integer(
            machine
                .schedule
                .set_timer(delay, Timer::Wake(machine.current)),
        )
    } else {
        EXPIRED
    }))
}

/// As [`start_timer`], but a negative time is never over.
pub fn start_timer_if_any(call: &mut Call<'_>) -> Answer {
    if call.number(0)? < 0.0 {
        Ok(Some(NO_TIMEOUT))
    } else {
        start_timer(call)
    }
}

pub fn cancel_timer(call: &mut Call<'_>) -> Answer {
    if let Value::Integer(timer) = call.arguments[0] {
        call.machine.schedule.cancel(timer);
    }
    DONE
}

fn has_expired(call: &Call<'_>) -> bool {
    matches!(call.arguments[0], Value::Integer(timer) if !call.machine.schedule.is_set(timer))
}

/// Blocks, or fails if the timer has fired.
fn wait_for(call: &mut Call<'_>, wait: Wait) -> Answer {
    match call.arguments[0] {
        _ if has_expired(call) => return Ok(None),
        Value::Integer(timer) => call.machine.block(wait, Some(timer)),
        _ => call.machine.block(wait, None),
    }
    DONE
}

pub fn wait_for_message(call: &mut Call<'_>) -> Answer {
    wait_for(call, Wait::Message)
}

pub fn begin_test(call: &mut Call<'_>) -> Answer {
    call.machine.thread_mut().tested_at = call.machine.agent().changes;
    call.machine.core.reads = Reads::begin();
    DONE
}

/// A test can block, as in `query_at`. If the beliefs changed meanwhile, it is repeated at once.
pub fn wait_for_change(call: &mut Call<'_>) -> Answer {
    if call.machine.thread().tested_at != call.machine.agent().changes {
        return holds(!has_expired(call));
    }
    wait_for(call, Wait::Change)
}

/// Removes the message with this number from the mailbox.
pub fn consume(call: &mut Call<'_>) -> Answer {
    let number = call.integer(0)?;
    let letter = call.machine.thread_mut().mailbox.remove(number);
    call.machine.held -= letter.map_or(0, |letter| letter.content.bytes());
    DONE
}

pub fn begin_atomic(call: &mut Call<'_>) -> Answer {
    call.machine.core.atomic += 1;
    DONE
}

pub fn end_atomic(call: &mut Call<'_>) -> Answer {
    call.machine.core.atomic -= 1;
    DONE
}

pub fn reraise(call: &mut Call<'_>) -> Answer {
    Err(Trap::Reraise(call.arguments[0]))
}

/// Raises the exception of the instruction's name, with its argument as a string.
pub fn raise_with_text(call: &mut Call<'_>) -> Answer {
    let text = call
        .string(0)
        .or_else(|_| call.printed(0).map(Into::into))?;
    Err(call.raise(call.name, text))
}

/// Ends the run with the message that is its argument.
pub fn fault(call: &mut Call<'_>) -> Answer {
    Err(Trap::Fault(call.string(0)?.to_string()))
}

/// Makes its argument the result of a routine that ends with a halt.
pub fn set_result(call: &mut Call<'_>) -> Answer {
    call.machine.core.result = call.arguments[0];
    DONE
}
