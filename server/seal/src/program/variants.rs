//! A model under each set of overrides.
//!
//! A constant can decide ranges, bounds and the number of instances, so replacing one checks the
//! model again. A study does many runs with the same overrides, so the last few results are kept, each
//! with what its runs have solved to adapt.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use simlens_base::text::{count_line_ends, plain_name};
use simlens_base::{Diagnostic, TextRange, site};
use simlens_sim::{Override, Parameter, ParameterKind, Setting, SettingError, Stop};

use crate::check::{self, Analysis, ConstantValues, Expressions};
use crate::engine::setup::{Setup, latest, read_value};
use crate::model::{Model, Type, View, exact};
use crate::syntax::FileSyntax;
use crate::verify::adapt::Adapter;

/// The threads of a study work on at most about this many points at once.
const KEPT: usize = 8;

pub struct Variants {
    syntax: Arc<FileSyntax>,
    written: Arc<Variant>,
    recent: Mutex<VecDeque<(Vec<Override>, Arc<Variant>)>>,
}

pub struct Variant {
    pub model: Arc<Model>,
    pub expressions: Arc<Expressions>,
    view: Option<Arc<View>>,
    adapter: OnceLock<Arc<Adapter>>,
}

impl Variants {
    /// `view` is the model that the file's `view` names. Neither file has an error.
    pub fn new(syntax: Arc<FileSyntax>, view: Option<Arc<Model>>) -> Self {
        let analysis = check::compile(&syntax, &ConstantValues::default());
        Self {
            written: Arc::new(Variant::new(&analysis, view.as_ref()).0),
            syntax,
            recent: Mutex::default(),
        }
    }

    /// The model without overrides.
    pub fn written(&self) -> &Model {
        &self.written.model
    }

    pub fn with(&self, overrides: &[Override]) -> Result<Arc<Variant>, SettingError> {
        if overrides.is_empty() {
            return Ok(self.written.clone());
        }
        let mut recent = self.recent.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, known)) = recent.iter().find(|(own, _)| own == overrides) {
            return Ok(known.clone());
        }
        let refusal = |reason| SettingError::unfit(Setting::Overrides, reason);
        let variant = Arc::new(self.make(overrides).map_err(refusal)?);
        recent.truncate(KEPT - 1);
        recent.push_front((overrides.into(), variant.clone()));
        Ok(variant)
    }

    fn make(&self, overrides: &[Override]) -> Result<Variant, String> {
        let written = &*self.written;
        let (mut values, mut given) = (ConstantValues::default(), Vec::new());
        for (name, text) in latest(overrides) {
            if let Some((plain, constant)) =
                written.model.constants.get_key_value(&*plain_name(name))
            {
                values.insert(plain.clone(), read_value(name, constant.kind, text)?);
                given.push(format!("{name}={text}"));
            }
        }
        if values.is_empty() {
            return Ok(Variant {
                model: written.model.clone(),
                expressions: written.expressions.clone(),
                view: written.view.clone(),
                adapter: OnceLock::new(),
            });
        }
        let analysis = check::compile(&self.syntax, &values);
        let (variant, in_view) =
            Variant::new(&analysis, written.view.as_ref().map(|view| &view.model));
        let errors = analysis.findings.diagnostics.iter().chain(&in_view);
        let errors = errors.filter(|found| found.is_error());
        let Some(error) = errors.min_by_key(|error| error.range.start()) else {
            return Ok(variant);
        };
        let line = count_line_ends(&self.syntax.text[..error.range.start().into()]) + 1;
        Err(format!(
            "with {}, on line {line}, {}",
            given.join(" "),
            error.message
        ))
    }

    /// The constants, and the initial values of the variables.
    pub fn parameters(&self) -> Vec<Parameter> {
        let parameter = |name: String, kind: Type, value: TextRange, range: Option<[f64; 2]>| {
            let text = &self.syntax.text[value];
            Parameter {
                kind: match kind {
                    Type::Bool => ParameterKind::Boolean,
                    Type::Int => ParameterKind::Integer,
                    Type::Float => ParameterKind::Real,
                },
                value: read_value(&name, kind, text).is_ok().then(|| match text {
                    "tt" => "true".into(),
                    "ff" => "false".into(),
                    _ => text.into(),
                }),
                name,
                range,
                site: Some(site(0, value)),
                is_steerable: false,
            }
        };
        let constants = self.written().constants.iter();
        let mut parameters: Vec<_> = constants
            .map(|(name, constant)| {
                parameter(name.clone(), constant.kind, constant.value_range, None)
            })
            .collect();
        for module in &self.written().modules {
            for (name, variable) in &module.variables {
                let ends = variable.range.map(|range| {
                    let highest = variable.to_double(range.stored.1);
                    [exact::to_double(range.low), highest]
                });
                let name = format!("{}.{name}", module.name);
                parameters.push(parameter(name, variable.kind, variable.initial_range, ends));
            }
        }
        parameters.sort_by_key(|parameter| parameter.site);
        parameters
    }
}

impl Variant {
    /// Also gives what is wrong between the model and its view.
    fn new(analysis: &Analysis, view: Option<&Arc<Model>>) -> (Self, Vec<Diagnostic>) {
        let resolved =
            (analysis.view.as_ref().zip(view)).map(|(draft, model)| draft.resolve(model));
        let (view, diagnostics) = resolved
            .map(|resolved| (Arc::new(resolved.view), resolved.diagnostics))
            .unzip();
        let variant = Self {
            model: analysis.model.clone(),
            expressions: analysis.expressions.clone(),
            view,
            adapter: OnceLock::new(),
        };
        (variant, diagnostics.unwrap_or_default())
    }

    pub fn adapter(&self, setup: &Setup) -> Result<Arc<Adapter>, Stop> {
        if let Some(known) = self.adapter.get() {
            return Ok(known.clone());
        }
        let adapter = Arc::new(Adapter::new(setup, self.view.clone())?);
        Ok(self.adapter.get_or_init(|| adapter).clone())
    }
}
