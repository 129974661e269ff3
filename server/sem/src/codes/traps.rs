//! The warnings about code that checks and runs, and gives a result that its author did not mean.

use simlens_base::{Code, Severity};

pub const ACTS_ON_CALLER: Code = Code {
    name: "acts-on-caller",
    severity: Severity::Warning,
    explanation: "A function that is called by a path sees that object's variables, but the current \
        object stays the caller. So `MoveTo`, `Self`, `Neighbors` and the like in it are \
        about the caller. `Ask` makes another object the current one. If the caller is \
        meant, hand it to the function as a parameter.",
    wrong: concat!(
        "agent ant = def GoHome = fun () -> MoveTo(0.0, 0.0) end; end;\n",
        "def Recall = fun one -> one->ant->GoHome() end;\n"
    ),
    right: concat!(
        "agent ant = def GoHome = fun () -> MoveTo(0.0, 0.0) end; end;\n",
        "def Recall = fun one -> Ask(one, (fun () -> one->ant->GoHome())) end;\n"
    ),
};

pub const SHARED_ELEMENT: Code = Code {
    name: "shared-element",
    severity: Severity::Warning,
    explanation: "`CreateArray` puts the same value into each element, and lists and arrays are \
        shared by reference. So all elements are one list. `BuildArray` calls a function \
        for each element.",
    wrong: "def mutable queues:integer list array = CreateArray(4, {}) end;\n",
    right: "def mutable queues:integer list array = BuildArray(4, (fun _ -> {})) end;\n",
};

pub const INTEGER_DIVISION: Code = Code {
    name: "integer-division",
    severity: Severity::Warning,
    explanation: "`/` on integers drops the remainder, and converting the quotient does not bring it \
        back: `float(1 / 2)` is 0.0. Convert the operands. If the whole quotient is meant, \
        give it a name first.",
    wrong: "def Share = fun part:integer, all -> float(part / all) end;\n",
    right: "def Share = fun part:integer, all:integer -> float(part) / float(all) end;\n",
};

pub const REPEATED_SETUP: Code = Code {
    name: "repeated-setup",
    severity: Severity::Warning,
    explanation: "A main block runs in every round that the world spends in its activity. One that \
        calls `SetMap` is most likely a set-up, which would create its agents again and \
        again. A `before` block runs once.",
    wrong: "world pond = activity live = [ SetMap(9.0, 9.0, true) ]; end; transition(entry, live); end;\n",
    right: "world pond = activity live = [ SetMap(9.0, 9.0, true) ] before; end; transition(entry, live); end;\n",
};

pub const COMPETING_CHANCES: Code = Code {
    name: "competing-chances",
    severity: Severity::Warning,
    explanation: "Each condition is tested by itself, and of two that hold one is picked at random. \
        So with `Chance(0.1)` and `Chance(0.9)`, 6% of the objects take the first way, \
        and not 10%. Transitions on `Rate` share the objects in proportion to their rates.",
    wrong: concat!(
        "agent seed =\n",
        "  activity grow = [ ]; end;\n",
        "  transition(entry, grow, Chance(0.1));\n",
        "  transition(entry, exit, Chance(0.9));\n",
        "end;\n"
    ),
    right: concat!(
        "agent seed =\n",
        "  activity grow = [ ]; end;\n",
        "  transition(entry, grow, Rate(0.1));\n",
        "  transition(entry, exit, Rate(0.9));\n",
        "end;\n"
    ),
};

pub const ROUNDED_TIMER: Code = Code {
    name: "rounded-timer",
    severity: Severity::Warning,
    explanation: "A timer rings at the start of a round, so a delay with a fraction is rounded up, \
        which adds about half a round to the mean of random delays. `Schedule` runs an \
        action at the exact time. `float(ceiling(delay))` says that the rounding is meant.",
    wrong: "type Bell = {DONE};\nagent clerk = use os; def Serve = fun () -> SetTimer(2.5, DONE) end; end;\n",
    right: "type Bell = {DONE};\nagent clerk = use os; def Serve = fun () -> SetTimer(3.0, DONE) end; end;\n",
};

pub const COPIED_LIST: Code = Code {
    name: "copied-list",
    severity: Severity::Hint,
    explanation: "`::` and `@` make a new list. A loop that builds a list with them copies all of it \
        in each pass, so its time grows with the square of the length. `+::` and `::+` add to the \
        list in place, which whatever else refers to that list sees too.",
    wrong: "def Down = fun n -> def mutable all = {0} end; for i = 1 to n do all := i :: all done; all end;\n",
    right: "def Down = fun n -> def mutable all = {0} end; for i = 1 to n do all +:: i done; all end;\n",
};
