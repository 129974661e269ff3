//! Lowers ranges, synchronous variables, observations, tests and rates.

use simlens_sem_engine::ir::{self, BinaryOp, Constant, ExprKind as Ir};

use super::Compiler;
use super::function::Lowering;
use crate::scope::ItemId;
use crate::syntax::ast::{Bounds, Code, ExprId, ExprKind, Header};

impl Compiler<'_> {
    /// `world` is the one that runs, whose observations alone are wanted.
    pub(super) fn add_study(&mut self, model: &mut ir::Model, world: Option<ItemId>) {
        let (analysis, numbering) = (self.analysis, self.numbering);
        let scope = &analysis.scope;
        let globals = numbering.globals.iter().zip(&model.globals);
        for (id, variable) in globals.chain(numbering.members.iter().zip(&model.members)) {
            let code = &analysis.item(*id).code;
            let ends = |bounds: Bounds| Some([code.number(bounds.low)?, code.number(bounds.high)?]);
            let range = code.bounds.and_then(ends);
            model
                .ranges
                .extend(range.map(|range| (variable.initialiser, range)));
            if scope
                .definition(*id)
                .is_some_and(|own| own.synchronous.is_some())
            {
                model.synchronous.extend(numbering.member(*id));
            }
        }
        for &id in &scope.observations {
            let owner = scope[id].place.owner;
            if let Some(value) = analysis
                .item(id)
                .code
                .value
                .filter(|_| owner.or(world) == world)
            {
                model.observations.push(ir::Observation {
                    name: scope.name(id).into(),
                    site: self.name_site(id),
                    function: self.part(id, scope.name(id), value),
                });
            }
        }
        model.tests = scope.tests.iter().filter_map(|id| self.test(*id)).collect();
    }

    fn test(&mut self, id: ItemId) -> Option<ir::Test> {
        let (item, owner) = (self.analysis.item(id), self.analysis.scope[id].place.owner);
        let (Header::Test(test), Some(value)) = (&*item.header, item.code.value) else {
            return None;
        };
        let (site, world) = (
            self.site(id, test.name.range),
            owner.map(|own| self.numbering.class(own)),
        );
        let mut part = |code| self.part(id, "test", code);
        let compared = compared_value(&item.code, value);
        Some(ir::Test {
            name: test.name.text.to_string(),
            site,
            world,
            rounds: test.rounds,
            seeds: test.seeds,
            value: part(value),
            bounds: (item.code.bounds).map(|bounds| [part(bounds.low), part(bounds.high)]),
            compared: compared
                .map(|operand| (crate::excerpt(item.text_of(operand)), part(operand))),
        })
    }
}

/// The operand that is worth showing when a comparison fails: the first that is no literal.
fn compared_value(code: &Code, value: ExprId) -> Option<ExprId> {
    use BinaryOp::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
    let ExprKind::Binary {
        operator: Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual,
        left,
        right,
        ..
    } = code[code.unwrapped(value)].kind
    else {
        return None;
    };
    [left, right]
        .into_iter()
        .find(|id| !matches!(code[*id].kind, ExprKind::Literal(_)))
}

impl Lowering<'_, '_, '_> {
    /// Lowers `a and b and Rate(r)` as `if a and b then Rate(r) else 0.0`, where the primitive gives
    /// its argument. `None` if the condition has no rate.
    pub fn rate(&mut self, condition: ExprId) -> Option<ir::ExprId> {
        let (code, typed) = (self.code(), self.source.typed);
        let mut guards = code.conjuncts(condition);
        let call = guards.pop()?;
        typed.call_of(code, call, "Rate")?;
        let ((callee, arguments), site) = (code.call(call)?, self.site(call));
        let rate = self.call(callee, arguments);
        let mut rate = self.function.add(rate, ir::Type::Double, site);
        for guard in guards.into_iter().rev() {
            let zero = Ir::Constant(Constant::Double(0.0));
            let guarded = Ir::If {
                condition: self.expr(guard),
                then: rate,
                otherwise: Some(self.function.add(zero, ir::Type::Double, site)),
            };
            rate = self.function.add(guarded, ir::Type::Double, site);
        }
        Some(rate)
    }
}
