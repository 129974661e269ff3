//! Functions on numbers, chance and the clock.

use simlens_sim::Random;

use super::{Answer, Call, DONE, Native};
use crate::engine::Operator;
use crate::engine::arithmetic::finite;
use crate::engine::scheduler::seconds;
use crate::engine::value::Value;

pub fn find(name: &str) -> Option<Native> {
    Some(match name {
        "-" => |call| signed(call, i64::checked_neg, |value| -value),
        "abs" => |call| signed(call, i64::checked_abs, f64::abs),
        "sum" => |call| fold(call, Operator::Add, 0),
        "prod" => |call| fold(call, Operator::Multiply, 1),
        "round" => |call| whole(call, libm::round),
        "floor" => |call| whole(call, libm::floor),
        "ceiling" => |call| whole(call, libm::ceil),
        "sqrt" => |call| real(call, libm::sqrt),
        "log" => |call| real(call, libm::log),
        "sin" => |call| real(call, libm::sin),
        "cos" => |call| real(call, libm::cos),
        "tan" => |call| real(call, libm::tan),
        "asin" => |call| real(call, libm::asin),
        "acos" => |call| real(call, libm::acos),
        "atan" => |call| real(call, libm::atan),
        "atan2" => |call| Ok(finite(libm::atan2(call.number(0)?, call.number(1)?))),
        "pi" => |_| Ok(finite(std::f64::consts::PI)),
        "e" => |_| Ok(finite(std::f64::consts::E)),
        "now" | "exec_time" => |call| Ok(finite(seconds(call.machine.schedule.now))),
        "start_time" => |_| Ok(finite(0.0)),
        "random_num" => |call| Ok(finite(call.machine.random.unit())),
        "random_int" => random_int,
        "random_seed" => random_seed,
        _ => return None,
    })
}

fn in_domain(call: &mut Call<'_>, result: Option<Value>) -> Answer {
    result.map(Some).ok_or_else(|| call.domain_error())
}

fn real(call: &mut Call<'_>, function: fn(f64) -> f64) -> Answer {
    let result = finite(function(call.number(0)?));
    in_domain(call, result)
}

fn signed(
    call: &mut Call<'_>,
    on_integer: fn(i64) -> Option<i64>,
    on_float: fn(f64) -> f64,
) -> Answer {
    match call.arguments[0] {
        Value::Integer(integer) => in_domain(call, on_integer(integer).map(Value::Integer)),
        _ => real(call, on_float),
    }
}

fn whole(call: &mut Call<'_>, function: fn(f64) -> f64) -> Answer {
    let result = match call.arguments[0] {
        Value::Integer(integer) => Some(integer),
        _ => (function(call.number(0)?) as i128).try_into().ok(),
    };
    in_domain(call, result.map(Value::Integer))
}

fn fold(call: &mut Call<'_>, operator: Operator, unit: i64) -> Answer {
    let numbers = call.list(0)?;
    if numbers.iter().any(|number| number.number().is_none()) {
        return Err(call.wrong(0, "a list of numbers"));
    }
    let result = numbers
        .into_iter()
        .try_fold(Value::Integer(unit), |total, number| {
            operator.apply(total, number)
        });
    in_domain(call, result)
}

fn random_int(call: &mut Call<'_>) -> Answer {
    let (low, high) = (call.integer(0)?, call.integer(1)?);
    let result = (low <= high).then(|| Value::Integer(call.machine.random.integer(low, high)));
    in_domain(call, result)
}

fn random_seed(call: &mut Call<'_>) -> Answer {
    if call.arguments[0].is_unbound() {
        return call.unify(
            0,
            Value::Integer((call.machine.seed & i64::MAX as u64) as i64),
        );
    }
    call.machine.seed = call.natural(0)? as u64;
    call.machine.random = Random::new(call.machine.seed);
    DONE
}
