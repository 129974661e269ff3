//! Every kind of diagnostic that SEM has.

mod traps;

use simlens_base::{Code, Severity};

pub use traps::*;

pub const ALL: &[&Code] = &[
    &SYNTAX,
    &UNKNOWN_NAME,
    &MISSING_FILE,
    &DUPLICATE_DEFINITION,
    &TYPE_MISMATCH,
    &TYPE_NEEDED,
    &ENDLESS_TYPE,
    &ARGUMENT_COUNT,
    &NOT_MUTABLE,
    &PRIVATE_NAME,
    &INCOMPLETE_CASE,
    &NUMBER_RANGE,
    &MISSING_ENTRY,
    &MISPLACED_ACTIVITY,
    &UNKNOWN_SHAPE,
    &WRONG_DECLARATION,
    &AMBIGUOUS_MEMBER,
    &WRONG_RANGE,
    &MISPLACED_ITEM,
    &MISPLACED_RATE,
    &OBSERVE_EFFECT,
    &DATA_PATH,
    &WRONG_DATA,
    &DOUBTFUL_DATA,
    &UNREACHABLE_ACTIVITY,
    &UNREACHABLE_ARM,
    &UNUSED_VARIABLE,
    &UNUSED_COMPARISON,
    &ACTS_ON_CALLER,
    &SHARED_ELEMENT,
    &INTEGER_DIVISION,
    &COPIED_LIST,
    &REPEATED_SETUP,
    &COMPETING_CHANCES,
    &ROUNDED_TIMER,
];

pub const SYNTAX: Code = Code {
    name: "syntax",
    severity: Severity::Error,
    explanation: "The text does not follow SEM's grammar. The message says what was expected. \
        Only the definition with the mistake is affected; the rest of the file is \
        still checked.",
    wrong: "def rate = 2 + end;\n",
    right: "def rate = 2 + 1 end;\n",
};

pub const UNKNOWN_NAME: Code = Code {
    name: "unknown-name",
    severity: Severity::Error,
    explanation: "Nothing of this name can be seen from here. A bare name is a local, a member \
        of the class or of its imports, a top-level definition or symbol, a class, an \
        activity, a primitive or a colour. A variable of another object is reached by \
        a path: `object->class->variable`.",
    wrong: "def speed = 2 end;\ndef double_speed = 2 * sped end;\n",
    right: "def speed = 2 end;\ndef double_speed = 2 * speed end;\n",
};

pub const MISSING_FILE: Code = Code {
    name: "missing-file",
    severity: Severity::Error,
    explanation: "An `include`, a `ReadTable` or a `ReadGrid` names a file that is not there, or \
        cannot be read. Its path is relative to the file in which it stands.",
    wrong: "include \"nowhere.sem\";\n",
    right: "def here = 1 end;\n",
};

pub const DUPLICATE_DEFINITION: Code = Code {
    name: "duplicate-definition",
    severity: Severity::Error,
    explanation: "A name is defined twice in one place: at the top level of a model, which takes \
        in all included files, or in one class, record, list of parameters or body. \
        Types and their symbols belong to the top level wherever they are defined.",
    wrong: "def rate = 1 end;\ndef rate = 2 end;\n",
    right: "def birth_rate = 1 end;\ndef death_rate = 2 end;\n",
};

pub const TYPE_MISMATCH: Code = Code {
    name: "type-mismatch",
    severity: Severity::Error,
    explanation: "A value has another type than its place needs. Nothing is converted by itself, \
        except that an integer literal is a double where one is needed. `float(x)`, \
        `int(x)`, `round(x)` and `ToString(x)` convert.",
    wrong: "def legs = 4 end;\ndef load = 2.5 * legs end;\n",
    right: "def legs = 4 end;\ndef load = 2.5 * float(legs) end;\n",
};

pub const TYPE_NEEDED: Code = Code {
    name: "type-needed",
    severity: Severity::Error,
    explanation: "A variable's type is fixed by its definition alone, and this one leaves it \
        open, as an empty list does. A parameter also needs a type if it is only used \
        with a field that several records have.",
    wrong: "def mutable visited = {} end;\n",
    right: "def mutable visited:integer list = {} end;\n",
};

pub const ENDLESS_TYPE: Code = Code {
    name: "endless-type",
    severity: Severity::Error,
    explanation: "A record is a value that holds its fields, so one that holds itself could \
        never be made. It can hold a list of its own kind, for a list can be empty.",
    wrong: "type Tree = (weight = integer, branch = Tree);\n",
    right: "type Tree = (weight = integer, branches = Tree list);\n",
};

pub const ARGUMENT_COUNT: Code = Code {
    name: "argument-count",
    severity: Severity::Error,
    explanation: "A call must give one argument for each parameter. A record's constructor takes \
        all of its fields, either in order or each with its label.",
    wrong: "def root = Sqrt(2.0, 3.0) end;\n",
    right: "def root = Sqrt(2.0) end;\n",
};

pub const NOT_MUTABLE: Code = Code {
    name: "not-mutable",
    severity: Severity::Error,
    explanation: "Only a variable that is defined with `def mutable` can be assigned, and never \
        a parameter or a loop variable. A list can also be changed in place through a \
        parameter.",
    wrong: "def count = 0 end;\ndef Tick = fun () -> count := count + 1 end;\n",
    right: "def mutable count = 0 end;\ndef Tick = fun () -> count := count + 1 end;\n",
};

pub const PRIVATE_NAME: Code = Code {
    name: "private-name",
    severity: Severity::Error,
    explanation: "A `private` member can be named only within the class or feature that defines \
        it, and not by one that imports it.",
    wrong: concat!(
        "resource safe = def private code = 7 end; def Open = fun () -> code end; end;\n",
        "def Peek = fun one -> one->safe->code end;\n"
    ),
    right: concat!(
        "resource safe = def private code = 7 end; def Open = fun () -> code end; end;\n",
        "def Peek = fun one -> one->safe->Open() end;\n"
    ),
};

pub const INCOMPLETE_CASE: Code = Code {
    name: "incomplete-case",
    severity: Severity::Error,
    explanation: "A functional `case` gives a value, so it needs an arm for every symbol of its \
        enumeration; there is no default arm. A procedural one, with a `;` after each \
        arm and an `end`, may leave values out.",
    wrong: "type Light = {STOP, GO};\ndef Speed = fun light -> case light of | GO => 50 end;\n",
    right: concat!(
        "type Light = {STOP, GO};\n",
        "def Speed = fun light -> case light of | GO => 50 | STOP => 0 end;\n"
    ),
};

pub const NUMBER_RANGE: Code = Code {
    name: "number-range",
    severity: Severity::Error,
    explanation: "An integer has 64 bits, so it lies within about ±9.2e18, and a double within \
        about ±1.8e308.",
    wrong: "def atoms = 602000000000000000000000 end;\n",
    right: "def atoms = 6.02e23 end;\n",
};

pub const MISSING_ENTRY: Code = Code {
    name: "missing-entry",
    severity: Severity::Error,
    explanation: "An object starts in `entry`, which is no activity. Without a transition from \
        there it would never do anything.",
    wrong: "agent ant = activity walk = [ ]; end; end;\n",
    right: "agent ant = activity walk = [ ]; end; transition(entry, walk); end;\n",
};

pub const MISPLACED_ACTIVITY: Code = Code {
    name: "misplaced-activity",
    severity: Severity::Error,
    explanation: "Only agents and worlds take turns, so only they have activities and \
        transitions. A resource or a feature has variables and functions.",
    wrong: "resource moss = activity grow = [ ]; end; transition(entry, grow); end;\n",
    right: "agent moss = activity grow = [ ]; end; transition(entry, grow); end;\n",
};

pub const UNKNOWN_SHAPE: Code = Code {
    name: "unknown-shape",
    severity: Severity::Error,
    explanation: "A class's shape has the attributes `color`, `shape`, `size`, `center` and \
        `fill`. The shapes are `circle`, `ellipse`, `rectangle` and `square`, and \
        `size` and `center` take two numbers each.",
    wrong: "resource stone(shape:triangle) = end;\n",
    right: "resource stone(shape:square) = end;\n",
};

pub const WRONG_DECLARATION: Code = Code {
    name: "wrong-declaration",
    severity: Severity::Error,
    explanation: "A `fun` declaration states the type of a primitive, and must agree with it. \
        None is needed to use a primitive. A function of your own is defined with \
        `def`.",
    wrong: "fun Sqrt : integer -> integer;\n",
    right: "fun Sqrt : double -> double;\n",
};

pub const AMBIGUOUS_MEMBER: Code = Code {
    name: "ambiguous-member",
    severity: Severity::Error,
    explanation: "A path may leave out the class only if one class or feature alone has a member \
        of that name. To treat several classes alike, move the member into a feature \
        that they all import.",
    wrong: concat!(
        "agent wolf = def energy = 9 end; end;\n",
        "agent sheep = def energy = 4 end; end;\n",
        "def Gain = fun prey -> prey->energy end;\n"
    ),
    right: concat!(
        "agent wolf = def energy = 9 end; end;\n",
        "agent sheep = def energy = 4 end; end;\n",
        "def Gain = fun prey -> prey->sheep->energy end;\n"
    ),
};

pub const WRONG_RANGE: Code = Code {
    name: "wrong-range",
    severity: Severity::Error,
    explanation: "A range belongs to a constant that is an integer or a double. Sliders and \
        sampling need its ends before any run, so they are plain numbers, the lower \
        one first.",
    wrong: "def beta = 0.03 in 0.1 to 0.0 end;\n",
    right: "def beta = 0.03 in 0.0 to 0.1 end;\n",
};

pub const MISPLACED_ITEM: Code = Code {
    name: "misplaced-item",
    severity: Severity::Error,
    explanation: "Observations, tests and constants with a range exist once in a run, so they stand \
        at the top level or in the world. A synchronous variable belongs to an object, \
        so it stands in a class or a feature.",
    wrong: "agent ant = observe ants = Count(ant) end; end;\n",
    right: "agent ant = end;\nobserve ants = Count(ant) end;\n",
};

pub const MISPLACED_RATE: Code = Code {
    name: "misplaced-rate",
    severity: Severity::Error,
    explanation: "The rates of all transitions that leave an activity compete, so a `Rate` has no \
        value of its own. It is the whole condition of a transition, or the last operand \
        of its `and`.",
    wrong: "agent atom = transition(entry, exit, Rate(0.1) and GetTime() > 5.0); end;\n",
    right: "agent atom = transition(entry, exit, GetTime() > 5.0 and Rate(0.1)); end;\n",
};

pub const OBSERVE_EFFECT: Code = Code {
    name: "observe-effect",
    severity: Severity::Error,
    explanation: "An observation is evaluated only if something records it, and a seed must give \
        the same run either way. So it may not change the model or draw a random number, \
        not even through a function. It may change its own locals, and fill a list that \
        it has made.",
    wrong: "observe noise = RandomDouble(0.0, 1.0) end;\n",
    right: "def drawn = RandomDouble(0.0, 1.0) end;\nobserve noise = drawn end;\n",
};

pub const DATA_PATH: Code = Code {
    name: "data-path",
    severity: Severity::Error,
    explanation: "A model's data is loaded and checked before the run, so the path of a `ReadTable` \
        or a `ReadGrid` cannot be computed. It is a string literal, or a top-level constant \
        that is one, which `--set` can then replace.",
    wrong: "def Land = fun name -> ReadGrid(name + \".asc\") end;\n",
    right: "def Land = fun side -> CreateField(side, side, 0.0) end;\n",
};

pub const WRONG_DATA: Code = Code {
    name: "wrong-data",
    severity: Severity::Error,
    explanation: "A data file lacks a column, or has a cell that does not fit its field's type, a \
        row that is too long, or a form that cannot be read. The message gives the first \
        such place. A grid's rows must all be as long.",
    wrong: "",
    right: "",
};

pub const DOUBTFUL_DATA: Code = Code {
    name: "doubtful-data",
    severity: Severity::Warning,
    explanation: "A data file is read, but perhaps not as it was meant. Cells are empty or `NA`, \
        which gives NaN or an empty string; rows end early; or the only mark in numbers \
        such as `1.234` might part thousands.",
    wrong: "",
    right: "",
};

pub const UNREACHABLE_ACTIVITY: Code = Code {
    name: "unreachable-activity",
    severity: Severity::Warning,
    explanation: "No chain of transitions leads from `entry` to this activity, so it never runs.",
    wrong: concat!(
        "agent ant =\n",
        "  activity walk = [ ]; end;\n",
        "  activity dig = [ ]; end;\n",
        "  transition(entry, walk);\n",
        "end;\n"
    ),
    right: concat!(
        "agent ant =\n",
        "  activity walk = [ ]; end;\n",
        "  activity dig = [ ]; end;\n",
        "  transition(entry, walk);\n",
        "  transition(walk, dig);\n",
        "end;\n"
    ),
};

pub const UNREACHABLE_ARM: Code = Code {
    name: "unreachable-arm",
    severity: Severity::Warning,
    explanation: "A `case` takes the first arm that matches, so a second one for the same value \
        is never taken.",
    wrong: "def Say = fun n -> case n of | 1 => Print(10); | 1 => Print(20); end end;\n",
    right: "def Say = fun n -> case n of | 1 => Print(10); | 2 => Print(20); end end;\n",
};

pub const UNUSED_VARIABLE: Code = Code {
    name: "unused-variable",
    severity: Severity::Warning,
    explanation: "Nothing names this local or private definition. A name that starts with `_` \
        says that this is meant.",
    wrong: "def Area = fun side -> def half = side / 2 end; side * side end;\n",
    right: "def Area = fun side -> side * side end;\n",
};

pub const UNUSED_COMPARISON: Code = Code {
    name: "unused-comparison",
    severity: Severity::Warning,
    explanation: "A comparison stands as a statement, where it has no effect. Most often `=` was \
        written for `:=`.",
    wrong: "def mutable age = 0 end;\ndef Reset = fun () -> age = 0; Print(age) end;\n",
    right: "def mutable age = 0 end;\ndef Reset = fun () -> age := 0; Print(age) end;\n",
};
