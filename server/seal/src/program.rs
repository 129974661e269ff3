//! A checked model as the rest of simlens runs it.

use std::fmt::Write;
use std::sync::{Arc, OnceLock};

use sha2::{Digest, Sha256};
use simlens_base::site;
use simlens_sim::debug::Point;
use simlens_sim::scene::Curve;
use simlens_sim::{
    ExportFormat, Host, Program, RunSettings, Simulation, SourceText, StepUnit, Stop, Verification,
    VerifySettings,
};

use crate::engine::setup::Setup;
use crate::engine::simulation::{DEFAULT_STEPS, Run};
use crate::engine::strategy::Strategy;
use crate::model::Model;
use crate::syntax::tokens::tokens;
use crate::verify::lens::Lens;
use crate::{export, verify};

pub struct SealProgram {
    model: Arc<Model>,
    source: SourceText,
    /// The position of the target that a run verifies in place of simulating.
    lens: Option<usize>,
    /// The rules, module after module.
    points: Vec<Point>,
    fingerprint: OnceLock<String>,
}

impl SealProgram {
    pub fn new(model: Arc<Model>, source: SourceText, lens: Option<usize>) -> Self {
        let rules = model.modules.iter().flat_map(|module| &module.rules);
        let points = rules
            .map(|rule| Point::start(site(0, rule.range)))
            .collect();
        Self {
            model,
            source,
            lens,
            points,
            fingerprint: OnceLock::new(),
        }
    }

    /// A hash of the tokens, so that layout and comments do not count.
    fn fingerprint(&self) -> &str {
        self.fingerprint.get_or_init(|| {
            let mut hash = Sha256::new();
            for token in tokens(&self.source.text) {
                hash.update(token.text);
                hash.update(" ");
            }
            let mut text = "sha256:".to_owned();
            hash.finalize()
                .iter()
                .for_each(|byte| _ = write!(text, "{byte:02x}"));
            text
        })
    }

    fn setup(&self, settings: &RunSettings) -> Result<Setup, Stop> {
        Setup::new(&self.model, &settings.overrides, &settings.budget)
    }
}

impl Program for SealProgram {
    fn sources(&self) -> &[SourceText] {
        std::slice::from_ref(&self.source)
    }

    fn step_unit(&self) -> StepUnit {
        StepUnit {
            name: self.lens.map_or("transition", |_| "verification"),
            default_limit: self.lens.is_none().then_some(DEFAULT_STEPS),
        }
    }

    fn start(&self, settings: &RunSettings) -> Result<Box<dyn Simulation>, Stop> {
        let setup = self.setup(settings)?;
        if let Some(target) = self.lens {
            return Ok(Box::new(Lens::new(setup, target)));
        }
        let strategy = settings
            .strategy
            .as_ref()
            .map(|text| Strategy::read(text, self.fingerprint()));
        Ok(Box::new(Run::new(setup, settings, strategy.transpose()?)?))
    }

    fn points(&self) -> &[Point] {
        &self.points
    }

    fn curves(&self, settings: &RunSettings) -> Vec<Curve> {
        self.setup(settings)
            .and_then(|setup| verify::curves(&setup))
            .unwrap_or_default()
    }

    fn verify(&self, settings: &VerifySettings, host: &mut dyn Host) -> Result<Verification, Stop> {
        let setup = Setup::new(&self.model, &settings.overrides, &settings.budget)?;
        verify::verify(
            &setup,
            &self.model.targets,
            settings,
            self.fingerprint(),
            host,
        )
        .map(Verification::from)
    }

    fn export(&self, format: ExportFormat, settings: &RunSettings) -> Result<String, Stop> {
        let setup = self.setup(settings)?;
        match format {
            ExportFormat::Prism => export::prism(&setup, &self.source.text),
            ExportFormat::Dot => export::dot(&setup),
        }
    }
}
