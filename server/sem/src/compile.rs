//! Lowers a checked model to the engine's intermediate form.

mod class;
mod data;
mod expression;
mod function;
mod numbering;
mod reference;
mod study;
mod watch;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use simlens_base::text::plain_name;
use simlens_base::{
    CompileOptions, Db, Diagnostic, Engine, Refusal, SourceFile, TextRange, TextSize, did_you_mean,
    site, source_text,
};
use simlens_sem_engine::ir::{self, FunctionId};
use simlens_sem_engine::{Mode, try_program};
use simlens_sim::{Fault, Program, Site, SourceText};

use crate::analysis::{Analysis, analysis_of};
use crate::check::Inference;
use crate::codes;
use crate::data::reads_data;
use crate::diagnostics::in_model;
use crate::scope::{ItemId, Place};
use crate::syntax::ast::{ExprId, Item};
use crate::syntax::lower_expression;
use crate::types::Scheme;
use function::Source;
use numbering::Numbering;

/// Polymorphic functions may add this many expressions, as they are copied for each type.
const MAX_COPIED_EXPRESSIONS: usize = 2_000_000;

pub fn compile(
    db: &dyn Db,
    file: SourceFile,
    options: &CompileOptions,
) -> Result<Arc<dyn Program>, Refusal> {
    let analysis = analysis_of(db, file);
    let mut sources: Vec<_> = analysis
        .scope
        .files
        .keys()
        .map(|file| source_text(db, *file))
        .collect();
    let refuse = |fault: Fault, sources| Refusal::Stop {
        stop: fault.into(),
        sources,
    };
    if let Some(error) = first_error(db, analysis) {
        return Err(refuse(error, sources));
    }

    let numbering = Numbering::new(analysis);
    let mut compiler = Compiler::new(analysis, &numbering, 0);
    let mut model = compiler.model();
    let world = chosen_world(analysis, options)?;
    model.world = world.map(|world| numbering.class(world));
    model.reads = compiler.reads(db);
    compiler.add_study(&mut model, world);
    for text in &options.queries {
        let query = Apart::check(analysis, text, &[], Place::default(), None);
        let query = query.map_err(|diagnostics| Refusal::Query {
            text: text.clone(),
            diagnostics,
        })?;
        let function = compiler.apart(&query, "query", sources.len() as u32, None);
        model.queries.push(compiler.add(function));
        sources.push(SourceText {
            path: "<query>".into(),
            text: text.as_str().into(),
        });
    }
    if options.debug {
        compiler.request_all_functions();
    }
    model.functions = compiler
        .finish()
        .map_err(|fault| refuse(fault, sources.clone()))?;
    model.sources.clone_from(&sources);

    let mode = match options.engine {
        _ if options.debug => {
            Mode::Debug(Box::new(watch::Watches::new(analysis.clone(), numbering)))
        }
        Some(Engine::Interpreter) => Mode::Interpreter,
        Some(Engine::Native) | None => Mode::Native,
    };
    try_program(model, mode).map_err(|fault| refuse(fault, sources))
}

/// The caller has checked a file and its includes, but the model may be that of a file around them.
fn first_error(db: &dyn Db, analysis: &Analysis) -> Option<Fault> {
    let files = &analysis.scope.files;
    let main = *files.first()?.0;
    files.keys().zip(0..).find_map(|(file, source)| {
        let errors = in_model(db, main, *file)
            .iter()
            .filter(|diagnostic| diagnostic.is_error());
        let error = errors.min_by_key(|error| error.range.start())?;
        Some(Fault::new(site(source, error.range), &error.message))
    })
}

fn chosen_world(analysis: &Analysis, options: &CompileOptions) -> Result<Option<ItemId>, Refusal> {
    let scope = &analysis.scope;
    let worlds: Vec<_> = scope.worlds().collect();
    let Some(wanted) = options.world.as_ref().or(options.target.as_ref()) else {
        return Ok(worlds.first().copied());
    };
    let wanted = plain_name(wanted);
    if let Some(world) = worlds.iter().find(|world| scope.name(**world) == wanted) {
        return Ok(Some(*world));
    }
    // The target of a state chart's lens is a class of any kind.
    if options.world.is_none() && scope.model.owners.contains_key(&*wanted) {
        return Ok(worlds.first().copied());
    }
    let names: Vec<_> = worlds.iter().map(|world| scope.name(*world)).collect();
    let advice = match did_you_mean(&wanted, names.iter().copied()) {
        advice if advice.is_empty() && !names.is_empty() => {
            format!("; it has `{}`", names.join("`, `"))
        }
        advice => advice,
    };
    Err(Refusal::usage(format!(
        "the model has no world `{wanted}`{advice}"
    )))
}

/// A query or a watch, checked as a nameless function.
struct Apart {
    item: Item,
    inference: Inference,
}

impl Apart {
    fn check(
        analysis: &Analysis,
        text: &str,
        parameters: &[&str],
        place: Place,
        ty: Option<&Scheme>,
    ) -> Result<Self, Vec<Diagnostic>> {
        let item = lower_expression(text, parameters);
        let inference = analysis.check_apart(&item, place, ty);
        let findings = inference.items[0]
            .findings
            .iter()
            .map(|finding| &finding.diagnostic);
        let mut errors: Vec<_> = item
            .errors
            .iter()
            .chain(findings)
            .filter(|diagnostic| diagnostic.is_error())
            .cloned()
            .collect();
        let is_read = |id: &&ExprId| inference.items[0].primitive(**id).is_some_and(reads_data);
        errors.extend(item.code.mentions.iter().find(is_read).map(|read| {
            let message = "only the model's own files can read data";
            Diagnostic::new(&codes::DATA_PATH, item.code[*read].range, message)
        }));
        if errors.is_empty() {
            Ok(Self { item, inference })
        } else {
            Err(errors)
        }
    }
}

struct Compiler<'a> {
    analysis: &'a Analysis,
    numbering: &'a Numbering,
    /// The id of the first of `functions`.
    first_function: usize,
    functions: Vec<ir::Function>,
    /// Each named function is lowered once for each type at which it is used.
    instances: FxHashMap<(ItemId, ir::Type), FunctionId>,
    waiting: Vec<(ItemId, ir::Type, FunctionId)>,
    copied_expressions: usize,
    /// The first limit that was met. What is lowered after it is not used.
    fault: Option<Fault>,
}

impl<'a> Compiler<'a> {
    fn new(analysis: &'a Analysis, numbering: &'a Numbering, first_function: usize) -> Self {
        Self {
            analysis,
            numbering,
            first_function,
            functions: Vec::new(),
            instances: FxHashMap::default(),
            waiting: Vec::new(),
            copied_expressions: 0,
            fault: None,
        }
    }

    fn add(&mut self, function: ir::Function) -> FunctionId {
        self.functions.push(function);
        FunctionId::new(self.first_function + self.functions.len() - 1)
    }

    /// The id of a named function at a type. It is lowered later, so that calls need no recursion.
    fn request(&mut self, definition: ItemId, ty: ir::Type) -> FunctionId {
        let key = (definition, ty);
        if let Some(id) = self.instances.get(&key) {
            return *id;
        }
        let id = self.add(ir::Function::default());
        self.waiting.push((definition, key.1.clone(), id));
        self.instances.insert(key, id);
        id
    }

    /// A breakpoint may be set in a function that nothing calls.
    fn request_all_functions(&mut self) {
        let analysis = self.analysis;
        for id in analysis
            .scope
            .ids()
            .filter(|id| !analysis.scope[*id].place.in_library)
        {
            if let Some(scheme) = analysis
                .scheme(id)
                .filter(|scheme| scheme.variables.is_empty())
                && analysis.item(id).function().is_some()
            {
                self.request(id, self.numbering.lower_type(&scheme.ty));
            }
        }
    }

    fn finish(mut self) -> Result<Vec<ir::Function>, Fault> {
        while self.fault.is_none()
            && let Some((definition, ty, id)) = self.waiting.pop()
        {
            let function = self.named_function(definition, &ty);
            if self
                .analysis
                .scheme(definition)
                .is_some_and(|scheme| !scheme.variables.is_empty())
            {
                self.count_copy(function.exprs.len(), self.name_site(definition));
            }
            self.functions[id.index() - self.first_function] = function;
        }
        self.fault.map_or(Ok(self.functions), Err)
    }

    fn count_copy(&mut self, expressions: usize, site: Site) {
        self.copied_expressions += expressions;
        if self.copied_expressions > MAX_COPIED_EXPRESSIONS {
            let message = "polymorphic functions are used at so many types that their copies \
                pass the limit of 2,000,000 expressions";
            self.fault.get_or_insert_with(|| Fault::new(site, message));
        }
    }

    fn source(&self, id: ItemId) -> Source<'a> {
        let (table, typed) = self
            .analysis
            .typed(id)
            .expect("an item with code has been checked");
        let entry = &self.analysis.scope[id];
        Source {
            item: self.analysis.item(id),
            table,
            typed,
            file: entry.file,
            start: self.analysis.start(id),
        }
    }

    fn apart(
        &mut self,
        apart: &Apart,
        name: &str,
        file: u32,
        owner: Option<ItemId>,
    ) -> ir::Function {
        let Apart { item, inference } = apart;
        let source = Source {
            item,
            table: &inference.table,
            typed: &inference.items[0],
            file,
            start: TextSize::default(),
        };
        self.function(source, name, owner, None)
    }

    fn site(&self, id: ItemId, range: TextRange) -> Site {
        site(
            self.analysis.scope[id].file,
            range + self.analysis.start(id),
        )
    }

    fn name_site(&self, id: ItemId) -> Site {
        self.site(
            id,
            self.analysis.scope[id]
                .header
                .name()
                .map(|name| name.range)
                .unwrap_or_default(),
        )
    }
}
