//! The operations of the register code, and the meaning of each.

use crate::ir::{GlobalId, MemberId, OwnerId};
use crate::runtime::word::double;
use crate::runtime::{Arguments, Column, Helper, Object, Outcome, State, Word, fault};

/// One step of computing, on up to four operands.
///
/// [`Operation::perform`] says what each means. Machine code does the common case by itself and
/// leaves the rest, and every fault, to `perform`.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Negate,
    /// An addition that is known not to overflow.
    Advance,
    /// Of two words as integers.
    Compare(Comparison),
    Not,
    /// `and` and `or`, of operands that have both been evaluated.
    Both,
    Either,
    /// Of a condition, and the values for true and for false.
    Choose,

    AddDoubles,
    SubtractDoubles,
    MultiplyDoubles,
    DivideDoubles,
    NegateDouble,
    CompareDoubles(Comparison),
    Absolute,
    SquareRoot,
    Floor,
    Ceiling,
    ToDouble,
    Truncate,
    /// Of red, green and blue.
    MixColor,

    Global(GlobalId),
    /// One that is initialised and not mutable, so that reading it may be moved anywhere.
    FixedGlobal(GlobalId),
    SetGlobal(GlobalId),
    /// Of a block, at this offset.
    Load(u32),
    /// Of a block and a value.
    Store(u32),
    /// A variable of an object.
    Get(Column),
    /// Of an object and a value.
    Set(Column),
    /// An object's position on this axis.
    Coordinate(usize),
    Stage,
    SetStage,
    /// The value of `GetActivity`, for an object that is usable.
    Activity,
    /// Moves an object from one stage to another, and keeps the counts of the stages.
    Transit {
        from: u32,
        to: u32,
    },
    /// Of an object that is not `null`.
    IsAlive,
    Current,
    SetCurrent,
    World,
    Time,
    IsRecording,
    /// The column or row of a coordinate on this axis.
    Cell(usize),
    /// The shortest way from one coordinate to another on this axis.
    Offset(usize),

    Length,
    /// Of a list and an index.
    Element,
    /// An element whose index is known to be in range.
    PresentElement,
    /// Of a list, an index and a value.
    SetElement,
    /// Of a list and a value.
    Push,
    Clear,
    /// Of a field, a column and a row: the position of that cell in the field's list of cells.
    CellIndex,

    CheckGlobal(GlobalId),
    CheckMember(MemberId),
    CheckOwner(OwnerId),
    CheckUsable,
    Poll,

    Helper(&'static Helper),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Comparison {
    #[inline]
    fn holds<T: PartialOrd>(self, left: T, right: T) -> Word {
        Word::from(match self {
            Self::Equal => left == right,
            Self::NotEqual => left != right,
            Self::Less => left < right,
            Self::LessOrEqual => left <= right,
            Self::Greater => left > right,
            Self::GreaterOrEqual => left >= right,
        })
    }
}

impl Operation {
    #[inline(always)]
    pub fn perform(self, state: &mut State, operands: Arguments) -> Outcome {
        let [a, b, c, _] = operands;
        let (m, n) = (a as i64, b as i64);
        let (x, y) = (double(a), double(b));
        Ok(match self {
            Self::Add => exact(m.checked_add(n), m, "+", n)?,
            Self::Subtract => exact(m.checked_sub(n), m, "-", n)?,
            Self::Multiply => exact(m.checked_mul(n), m, "*", n)?,
            Self::Divide | Self::Remainder if n == 0 => return fault("division by zero"),
            Self::Divide => exact(m.checked_div(n), m, "/", n)?,
            Self::Remainder => m.wrapping_rem(n) as Word,
            Self::Negate => exact(m.checked_neg(), 0, "-", m)?,
            Self::Advance => a.wrapping_add(b),
            Self::Compare(comparison) => comparison.holds(m, n),
            Self::Not => a ^ 1,
            Self::Both => a & b,
            Self::Either => a | b,
            Self::Choose => [c, b][usize::from(a != 0)],

            Self::AddDoubles => (x + y).to_bits(),
            Self::SubtractDoubles => (x - y).to_bits(),
            Self::MultiplyDoubles => (x * y).to_bits(),
            Self::DivideDoubles => (x / y).to_bits(),
            Self::NegateDouble => (-x).to_bits(),
            Self::CompareDoubles(comparison) => comparison.holds(x, y),
            Self::Absolute => x.abs().to_bits(),
            Self::SquareRoot => x.sqrt().to_bits(),
            Self::Floor => x.floor().to_bits(),
            Self::Ceiling => x.ceil().to_bits(),
            Self::ToDouble => (m as f64).to_bits(),
            Self::Truncate => truncate(x)?,
            Self::MixColor => mix_color(a, b, c)?,

            Self::Global(global) | Self::FixedGlobal(global) => state.globals[global.index()],
            Self::SetGlobal(global) => done(|| state.globals[global.index()] = a),
            Self::Load(offset) => state.heap.load(a, offset as usize),
            Self::Store(offset) => done(|| state.heap.store(a, offset as usize, b)),
            Self::Get(column) => state.objects.get(Object(a), column),
            Self::Set(column) => done(|| state.objects.set(Object(a), column, b)),
            Self::Coordinate(axis) => state.objects.position(Object(a))[axis].to_bits(),
            Self::Stage => state.objects.stage(Object(a)).into(),
            Self::Activity => state.activity_of(Object(a)),
            Self::SetStage => done(|| state.objects.set_stage(Object(a), b as u32)),
            Self::Transit { from, to } => done(|| state.objects.transit(Object(a), from, to)),
            Self::IsAlive => state.objects.is_alive(Object(a)).into(),
            Self::Current => state.current.0,
            Self::SetCurrent => done(|| state.current = Object(a)),
            Self::World => state.world.0,
            Self::Time => state.time.to_bits(),
            Self::IsRecording => state.space.is_recording.into(),
            Self::Cell(axis) => state.space.map.axes[axis].cell(x) as Word,
            Self::Offset(axis) => state.space.map.axes[axis].offset(x, y).to_bits(),

            Self::Length => state.heap.list(a).len() as Word,
            Self::Element | Self::PresentElement => *element(state, a, b)?,
            Self::SetElement => element(state, a, b).map(|element| done(|| *element = c))?,
            Self::Push => state.heap.reserve(a, 1).map(|list| done(|| list.push(b)))?,
            Self::Clear => done(|| state.heap.list_mut(a).clear()),
            Self::CellIndex => state.cell_index(a, [n, c as i64])? as Word,

            Self::CheckGlobal(global) if global.index() < state.ready_globals => 0,
            Self::CheckGlobal(global) => {
                return uninitialised(&state.schema.model.globals[global.index()].name);
            }
            Self::CheckMember(member) if state.is_initialised(Object(a), member) => 0,
            Self::CheckMember(member) => {
                return uninitialised(&state.schema.model.members[member.index()].name);
            }
            Self::CheckOwner(owner) => state.check_owner(Object(a), owner).map(|()| 0)?,
            Self::CheckUsable => state.usable(a).map(|_| 0)?,
            Self::Poll => state.poll().map(|()| 0)?,

            Self::Helper(helper) => return (helper.run)(state, operands),
        })
    }
}

#[inline(always)]
fn done(effect: impl FnOnce()) -> Word {
    effect();
    0
}

#[inline]
fn exact(result: Option<i64>, left: i64, operator: &str, right: i64) -> Outcome {
    result.map_or_else(
        || overflow(left, operator, right),
        |result| Ok(result as Word),
    )
}

#[cold]
fn overflow(left: i64, operator: &str, right: i64) -> Outcome {
    fault(format!(
        "integer overflow: {left} {operator} {right} does not fit in 64 bits"
    ))
}

fn truncate(value: f64) -> Outcome {
    if (i64::MIN as f64..i64::MAX as f64).contains(&value) {
        return Ok(value as i64 as Word);
    }
    fault(format!("{value:?} does not fit in an integer"))
}

fn mix_color(red: Word, green: Word, blue: Word) -> Outcome {
    match [red, green, blue].into_iter().find(|&part| part > 255) {
        None => Ok(red << 16 | green << 8 | blue),
        Some(part) => fault(format!(
            "a part of a colour must be from 0 to 255, not {}",
            part as i64
        )),
    }
}

#[inline]
fn element(state: &mut State, list: Word, index: Word) -> Outcome<&mut Word> {
    let elements = state.heap.list_mut(list).elements_mut();
    if index < elements.len() as Word {
        Ok(&mut elements[index as usize])
    } else {
        out_of_range(index as i64, elements.len())
    }
}

#[cold]
fn out_of_range<T>(index: i64, length: usize) -> Outcome<T> {
    match length.checked_sub(1) {
        None => fault("the index is out of range: the list is empty"),
        Some(last) => fault(format!(
            "index {index} is out of range: the indexes are 0 to {last}"
        )),
    }
}

#[cold]
fn uninitialised(name: &str) -> Outcome {
    fault(format!("`{name}` is read before it is initialised"))
}
