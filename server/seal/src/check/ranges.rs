//! Checks `ranges`, and gives each variable its own.

use rustc_hash::{FxHashMap, FxHashSet};
use simlens_base::{Access, Diagnostic, Fix, TextEdit, TextRange, TextSize, nearest};

use super::Checker;
use super::names::Context;
use super::outline::select;
use crate::codes;
use crate::model::exact::{self, Exact};
use crate::model::{Grid, ModuleId, Range, Type};
use crate::syntax::ast;

impl Checker<'_> {
    pub(super) fn declare_ranges(&mut self) {
        let mut declared = FxHashMap::default();
        let mut meant = FxHashSet::default();
        let groups = self.outline.ranges.iter();
        for written in groups.flat_map(|group| select!(group.members, Range)) {
            const ROLE: &str = "a number of a range";
            let (module, variable, values) =
                self.typed(written.placed, Context::Constant(ROLE), |typing| {
                    let module = typing.module(&written.module, Access::Read);
                    let variable = module.and_then(|module| {
                        typing.variable(module, &written.variable, Access::Read)
                    });
                    let [low, high, delta] = [
                        Some(&written.low),
                        Some(&written.high),
                        written.delta.as_ref(),
                    ]
                    .map(|number| number.map(|number| typing.exact_constant(number, ROLE)));
                    let delta = delta.map_or(Some(None), |delta| delta.map(Some));
                    (
                        module,
                        variable,
                        low.flatten().zip(high.flatten()).zip(delta),
                    )
                });
            let Some((module, index)) = module.zip(variable) else {
                meant.extend(self.probably_meant(module, &written.variable.text));
                continue;
            };
            let name = format!("{}.{}", written.module.text, written.variable.text);
            let place = written.place(written.range);
            let first = *declared.entry((module, index)).or_insert(place);
            if first != place {
                self.report_duplicate("the range of", &name, place, first);
                continue;
            }
            let variable = &mut self.model.modules[module].variables[index];
            let declaration = &mut self.declarations.modules[module].variables[index];
            let Some(((low, high), delta)) =
                values.filter(|_| !written.is_broken() && !declaration.is_guessed)
            else {
                continue;
            };
            match checked(
                &written,
                (low, high, delta),
                variable.kind,
                &name,
                &written.placed.item.text,
            ) {
                Ok(range) => {
                    variable.range = Some(range);
                    declaration.grid = variable.grid();
                }
                Err(error) => self
                    .findings
                    .diagnostics
                    .push(error.moved(written.placed.range.start())),
            }
        }
        if self.outline.lost.ranges {
            return;
        }
        for module in 0..self.model.modules.len() {
            for (variable, name) in self.model.modules[module].variables.keys().enumerate() {
                if !declared.contains_key(&(module, variable)) && !meant.contains(name) {
                    self.findings
                        .diagnostics
                        .extend(self.missing_range(module, variable));
                }
            }
        }
    }

    /// The variable for which a range with a wrong name in it was written, so that it is not also
    /// reported as having none.
    fn probably_meant(&self, module: Option<ModuleId>, variable: &str) -> Option<String> {
        let Some(module) = module else {
            return Some(variable.to_owned());
        };
        let known = self.model.modules[module]
            .variables
            .keys()
            .map(String::as_str);
        // Looking for a near name takes time, which a file full of errors is not worth.
        let is_worth = self.findings.diagnostics.len() < 200;
        is_worth.then(|| nearest(variable, known).map(str::to_owned))?
    }

    fn missing_range(&self, id: ModuleId, variable: usize) -> Option<Diagnostic> {
        let module = &self.model.modules[id];
        let (name, variable) = module.variables.get_index(variable)?;
        let (lost, text) = (&self.outline.lost.declarations, &*self.syntax.text);
        if variable.kind == Type::Bool
            || lost.contains(name)
            || lost.contains(&module.name)
            || self.model.module_ids[&module.name] != id
        {
            return None;
        }
        let start = exact::parse(&text[variable.initial_range]).map_or(0, exact::ceiling);
        let (code, problem, range) = match variable.kind {
            Type::Bool => return None,
            Type::Int => (
                &codes::MISSING_RANGE,
                ", so the model cannot be verified or exported",
                format!("[0, {}]", start.max(10)),
            ),
            Type::Float => (
                &codes::MISSING_GRID,
                "",
                format!("[0, {}] delta = 0.1", start.max(1)),
            ),
        };
        let entry = format!("{}.{name} in {range}", module.name);
        let edit = match self.outline.ranges.first() {
            Some(section) if section.members.is_empty() => {
                TextEdit::insert(section.body_start(), format!("\n    {entry}\n"))
            }
            Some(section) => TextEdit::insert(section.body_start(), format!("\n    {entry},")),
            None => TextEdit::insert(
                TextSize::of(text),
                format!("\nranges {{\n    {entry}\n}}\n"),
            ),
        };
        let message = format!(
            "the {} `{name}` of `{}` has no range{problem}",
            variable.kind.keyword(),
            module.name
        );
        let error = Diagnostic::new(code, variable.name_range, message)
            .with_help(format!("add one to `ranges`, such as `{entry}`"))
            .with_fix(Fix::new(format!("Add the range `{entry}`"), [edit]));
        Some(error)
    }
}

/// The ranges of an error count into `text`, which is that of the item.
fn checked(
    range: &ast::Range,
    (low, high, delta): (Exact, Exact, Option<Exact>),
    kind: Type,
    name: &str,
    text: &str,
) -> Result<Range, Box<Diagnostic>> {
    let bad = |place: TextRange, message: String| {
        Box::new(Diagnostic::new(&codes::BAD_RANGE, place, message))
    };
    if kind == Type::Bool {
        return Err(bad(
            range.range,
            format!("`{name}` is a bool, and takes no range"),
        ));
    }
    let ends = range.low.range.cover(range.high.range);
    if low > high {
        let swap = [(&range.low, &range.high), (&range.high, &range.low)];
        let swap = swap.map(|(old, new)| TextEdit::replace(old.range, &text[new.range]));
        let [low, high] = [low, high].map(exact::show);
        let error = bad(
            ends,
            format!("the range of `{name}` ends below its start: [{low}, {high}] is empty"),
        );
        return Err(Box::new(error.with_fix(Fix::new("Swap the ends", swap))));
    }
    let delta_range = range
        .delta
        .as_ref()
        .map_or(range.range, |delta| delta.range);
    match (kind, delta) {
        (_, Some(delta)) if delta <= 0.into() => Err(bad(
            delta_range,
            format!("the `delta` of `{name}` must be above 0"),
        )),
        (Type::Int, _) if !low.is_integer() || !high.is_integer() => Err(bad(
            ends,
            format!("`{name}` is an int, so its range must have whole ends"),
        )),
        (Type::Int, Some(delta)) if delta != 1.into() => Err(bad(
            delta_range,
            format!("`{name}` is an int, so its `delta` can only be 1"),
        )),
        (Type::Int, _) => Ok(Range {
            low,
            high,
            delta: 1.into(),
            stored: (low.to_integer(), high.to_integer()),
        }),
        (_, None) => Err(Box::new(missing_delta(range, name, text))),
        (_, Some(delta)) => match (Grid { origin: low, delta }).distance(high) {
            Some(length) => Ok(Range {
                low,
                high,
                delta,
                stored: (0, length.to_integer()),
            }),
            None => Err(bad(
                range.range,
                format!("the grid of `{name}` is too fine for 64 bits"),
            )),
        },
    }
}

fn missing_delta(range: &ast::Range, name: &str, text: &str) -> Diagnostic {
    let edit = if text[range.range].ends_with(']') {
        TextEdit::insert(range.range.end(), " delta = 0.1")
    } else {
        TextEdit::insert(range.high.range.end(), ", 0.1")
    };
    Diagnostic::new(
        &codes::MISSING_GRID,
        range.range,
        format!("the range of the float `{name}` has no `delta`"),
    )
    .with_help("say how far apart its values lie, as in `[0, 1] delta = 0.1`")
    .with_fix(Fix::new("Add a `delta` of 0.1", [edit]))
}
