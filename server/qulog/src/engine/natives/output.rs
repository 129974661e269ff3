//! What a program writes, and the answers to its queries.

use super::{Answer, Call, DONE, Native, holds};
use crate::engine::machine::Outcome;
use crate::engine::value::Value;

pub fn find(name: &str) -> Option<Native> {
    Some(match name {
        "write_list" => |call| write(call, &laid_out(call)?, 1),
        "put_line" => |call| write(call, &format!("{}\n", call.string(0)?), 1),
        "flush_output" => |call| write(call, "", 0),
        "writeDebug" => |call| {
            let text = laid_out(call)?;
            call.machine.print(call.host, &text).and(DONE)
        },
        "log_list" => |call| {
            let line = format!("{} {}\n", call.machine.clock(), laid_out(call)?.trim_end());
            call.host.print_aside(&line);
            DONE
        },
        "write_list_to_string" => |call| call.unify_string(1, laid_out(call)?),
        _ => return None,
    })
}

fn write(call: &mut Call<'_>, text: &str, stream: usize) -> Answer {
    let stream = call.machine.atoms.name(call.atom(stream)?).clone();
    match &*stream {
        "stdout" => call.machine.print(call.host, text)?,
        "stderr" => call.host.print_aside(text),
        "stdin" => return Err(call.raise("stream_not_writeable", stream)),
        _ => return Err(call.raise("stream_not_open", stream)),
    }
    DONE
}

/// The text of the list that is the first argument.
fn laid_out(call: &Call<'_>) -> Outcome<String> {
    let machine = &*call.machine;
    let heap = &machine.core.heap;
    let mut printer = machine.printer(heap);
    for element in call.list(0)? {
        let (name, inner) = match (element, heap.children(element)) {
            (Value::Atom(name), _) => (&**machine.atoms.name(name), element),
            (Value::Compound(address), [only]) => (
                &**machine.atoms.name(heap.parts(address).0),
                heap.resolve(*only),
            ),
            _ => ("", element),
        };
        let is_wrapped = inner != element;
        match (name, inner) {
            (_, Value::String(index)) if !is_wrapped || name == "uq_" => {
                printer.text.push_str(&heap.strings[index])
            }
            ("nl_", _) if !is_wrapped => printer.text.push('\n'),
            ("sp_", Value::Integer(count)) => {
                machine.reserve((count.max(0) as usize).saturating_mul(4))?;
                printer.text.extend((0..count).map(|_| ' '));
            }
            ("uq_", Value::Atom(atom)) => printer.text.push_str(machine.atoms.name(atom)),
            ("q_" | "uq_" | "wr_", _) => printer.write(inner)?,
            _ => printer.write(element)?,
        }
        machine.reserve(2 * printer.text.len())?;
    }
    Ok(printer.text)
}

fn answer(call: &mut Call<'_>, lines: &str) -> Answer {
    let line_end = if call.machine.at_line_start { "" } else { "\n" };
    call.machine
        .print(call.host, &format!("{line_end}{lines}"))
        .and(DONE)
}

/// Writes its argument, a string, as a line of an answer.
pub fn answer_line(call: &mut Call<'_>) -> Answer {
    answer(call, &format!("{}\n", call.string(0)?))
}

/// Writes a value. After it come the name and the value of each variable of the query.
pub fn answer_value(call: &mut Call<'_>) -> Answer {
    let mut printer = naming_printer(call, 1);
    printer.write(call.arguments[0])?;
    let line = printer.text + "\n";
    answer(call, &line)
}

/// Writes a solution, and fails if it shows nothing. Takes the number of earlier solutions, the
/// number of variables to show, and then the name and the value of each variable, those first.
pub fn answer_solution(call: &mut Call<'_>) -> Answer {
    let mut printer = naming_printer(call, 2);
    for pair in call.arguments[2..].chunks(2).take(call.natural(1)?) {
        if let [Value::Atom(name), value] = *pair
            && !value.is_unbound()
        {
            printer.text += &format!("{} = ", call.machine.atoms.name(name));
            printer.write(value)?;
            printer.text.push('\n');
        }
    }
    let lines = printer.text;
    if lines.is_empty() {
        return holds(false);
    }
    answer(
        call,
        &if call.natural(0)? > 0 {
            format!("...\n{lines}")
        } else {
            lines
        },
    )
}

fn naming_printer<'a>(call: &'a Call<'_>, first: usize) -> crate::engine::print::Printer<'a> {
    let mut printer = call.machine.printer(&call.machine.core.heap);
    for pair in call.arguments[first..].chunks(2) {
        if let [Value::Atom(name), variable @ Value::Variable(_)] = *pair {
            printer
                .names
                .entry(variable)
                .or_insert_with(|| call.machine.atoms.name(name).clone());
        }
    }
    printer
}
