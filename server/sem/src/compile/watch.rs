//! Checks and lowers a debugger's watch expression, in the scope where a run stands.

use std::sync::Arc;

use simlens_sem_engine::ir;
use simlens_sem_engine::watch::{Watch, WatchCompiler, WatchScope};

use super::{Apart, Compiler, Numbering};
use crate::analysis::Analysis;
use crate::scope::Place;
use crate::types::{Bound, Scheme, Ty};

pub struct Watches {
    analysis: Arc<Analysis>,
    numbering: Numbering,
}

impl Watches {
    pub fn new(analysis: Arc<Analysis>, numbering: Numbering) -> Self {
        Self {
            analysis,
            numbering,
        }
    }
}

impl WatchCompiler for Watches {
    fn compile(&self, model: &ir::Model, scope: &WatchScope, text: &str) -> Result<Watch, String> {
        let owner = scope
            .owner
            .map(|owner| self.numbering.owners[owner.index()]);
        let names: Vec<_> = scope.locals.iter().map(|(name, _)| name.as_str()).collect();
        let parameters = scope
            .locals
            .iter()
            .map(|(_, ty)| self.numbering.raise_type(ty));
        let ty = Scheme {
            variables: vec![Bound::ANY],
            ..Scheme::of(Ty::function(parameters, Ty::Variable(0)))
        };

        let checked = Apart::check(
            &self.analysis,
            text,
            &names,
            Place {
                owner,
                ..Place::default()
            },
            Some(&ty),
        );
        let watch = checked.map_err(|errors| match &errors[0].help {
            Some(help) => format!("{}; {help}", errors[0].message),
            None => errors[0].message.clone(),
        })?;

        let mut compiler = Compiler::new(&self.analysis, &self.numbering, model.functions.len());
        let function = compiler.apart(&watch, "watch", 0, owner);
        Ok(Watch {
            function,
            helpers: compiler.finish().map_err(|fault| fault.message)?,
        })
    }
}
