//! Where a debugged run passes the probe. Code of the other styles has no points.

use simlens_sim::Site;
use simlens_sim::debug::Point;

use super::{Builder, Style, Use};
use crate::code::{Instruction, Register};
use crate::ir::{ExprId, ExprKind, Type};

impl Builder<'_, '_> {
    /// The present site, if the debugger can stop there.
    fn debugged_site(&self) -> Option<Site> {
        self.origin.site.filter(|_| self.unit.style == Style::Debug)
    }

    /// A point at the present site.
    pub(super) fn point(&mut self) {
        if let Some(site) = self.debugged_site() {
            let point = self.unit.point(Point::start(site));
            self.emit(Instruction::Point(point));
        }
    }

    pub(super) fn statement(&mut self, inner: ExprId, usage: Use) -> Register {
        self.point();
        let statement = self.debugged_site().map(|site| (site, inner));
        let outer = std::mem::replace(&mut self.statement, statement);
        let result = self.value_for(inner, usage);
        self.statement = outer;
        result
    }

    /// Returns to the statement after an operand that may have run others, so that what it changes
    /// next is blamed on it. The operand's code begins at the instruction `first`.
    pub(super) fn resume_after(&mut self, operand: ExprId, first: usize) {
        use ExprKind::{Block, Call, CallValue, Case, If, Primitive};
        let Some((site, _)) = self.statement.filter(|(_, whole)| *whole != operand) else {
            return;
        };
        let expr = self.expr(operand);
        let runs_others = matches!(
            expr.kind,
            Block(_) | Call { .. } | CallValue { .. } | Case { .. } | If { .. } | Primitive { .. }
        );
        if runs_others && expr.ty != Type::Void && self.latest_passing >= Some(first) {
            let [start, point] =
                [Point::start(site), Point::within(site)].map(|point| self.unit.point(point));
            self.at(site, |builder| {
                builder.emit(Instruction::Resume { start, point })
            });
        }
    }

    /// Emits the body of a loop. An empty one gets a point too, or the loop could not be paused.
    pub(super) fn loop_body(&mut self, build: impl FnOnce(&mut Self)) {
        let first = self.routine.instructions.len();
        build(self);
        if let Some(site) = self
            .debugged_site()
            .filter(|_| self.latest_passing < Some(first))
        {
            let point = self.unit.point(Point::within(site));
            self.emit(Instruction::Point(point));
        }
    }
}
