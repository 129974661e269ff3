//! A checked model as the rest of simlens runs it.

mod variants;

use std::fmt::Write;
use std::io::Read;
use std::sync::{Arc, OnceLock};

use sha2::{Digest, Sha256};
use simlens_base::site;
use simlens_sim::debug::Point;
use simlens_sim::scene::{Curve, TargetCurve};
use simlens_sim::{
    ExportFormat, Host, ModelTest, Override, Parameter, Program, RunSettings, SettingError, Silent,
    Simulation, SourceText, StepUnit, Stop, TestFailure, Verdict, Verification, Verified,
    VerifyOptions, VerifySettings,
};

use crate::engine::control::Controller;
use crate::engine::setup::Setup;
use crate::engine::simulation::{DEFAULT_STEPS, Run};
use crate::engine::strategy::Strategy;
use crate::model::Target;
use crate::syntax::tokens::tokens;
use crate::verify::lens::{Lens, Replay, verify_one};
use crate::verify::{Threads, curves::curves, estimate::estimate};
use crate::{export, verify};
pub use variants::Variants;

/// The [`simlens_base::Runnable::target`] of the lens that runs a model with adaptation.
pub const ADAPT: &str = "adapt";
/// The same for the lens that replays a witness, with the target's number after it. The lens that
/// verifies a target has the number alone.
pub const WITNESS: &str = "witness ";

pub struct SealProgram {
    shared: Arc<Shared>,
    mode: Mode,
}

/// What the programs of one model share, whatever their mode.
struct Shared {
    variants: Variants,
    /// The model's file, and then its view's.
    sources: Vec<SourceText>,
    /// The rules, module after module.
    points: Vec<Point>,
    fingerprint: OnceLock<String>,
}

/// What a run of the program does. Targets are given by their position.
pub enum Mode {
    Uniform,
    Adapt,
    Follow(Arc<Strategy>),
    Verify(usize),
    Replay(usize),
}

impl Mode {
    /// The mode of a lens, if a model with so many targets has it.
    pub fn of_lens(lens: &str, targets: usize) -> Option<Self> {
        let position = |number: &str| {
            (number.parse::<usize>().ok()?.checked_sub(1)).filter(|at| *at < targets)
        };
        match lens.strip_prefix(WITNESS) {
            _ if lens == ADAPT => Some(Self::Adapt),
            Some(number) => position(number).map(Self::Replay),
            None => position(lens).map(Self::Verify),
        }
    }
}

impl SealProgram {
    pub fn new(variants: Variants, sources: Vec<SourceText>, mode: Mode) -> Self {
        let rules = variants
            .written()
            .modules
            .iter()
            .flat_map(|module| &module.rules);
        let shared = Shared {
            points: rules
                .map(|rule| Point::start(site(0, rule.range)))
                .collect(),
            variants,
            sources,
            fingerprint: OnceLock::new(),
        };
        Self {
            shared: Arc::new(shared),
            mode,
        }
    }

    fn with_mode(&self, mode: Mode) -> Result<Arc<dyn Program>, Stop> {
        if !matches!(self.mode, Mode::Uniform) {
            return Err(only_one_way());
        }
        let shared = self.shared.clone();
        Ok(Arc::new(Self { shared, mode }))
    }

    /// A hash of the tokens, so that layout and comments do not count.
    fn fingerprint(&self) -> &str {
        self.shared.fingerprint.get_or_init(|| {
            let mut hash = Sha256::new();
            for token in tokens(&self.shared.sources[0].text) {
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

    fn setup(&self, settings: &RunSettings) -> Result<Setup, SettingError> {
        let variant = self.shared.variants.with(&settings.overrides)?;
        Setup::new(&variant.model, &settings.overrides, &settings.budget)
    }

    fn run(&self, settings: &RunSettings) -> Result<Run, Stop> {
        let variant = self.shared.variants.with(&settings.overrides)?;
        let setup = Setup::new(&variant.model, &settings.overrides, &settings.budget)?;
        let controller: Option<Arc<dyn Controller>> = match (&self.mode, &settings.strategy) {
            (Mode::Uniform, Some(text)) => Some(Arc::new(Strategy::read(
                &mut text.as_bytes(),
                self.fingerprint(),
            )?)),
            (_, Some(_)) => return Err(only_one_way()),
            (Mode::Uniform | Mode::Verify(_), _) => None,
            (Mode::Follow(strategy), _) => Some(strategy.clone()),
            (Mode::Adapt, _) => Some(variant.adapter(&setup)?),
            (Mode::Replay(target), _) => Some(Arc::new(Replay::new(*target))),
        };
        let limit = settings.steps.or(self.step_unit().default_limit);
        let settings = RunSettings {
            steps: Some(limit.unwrap_or(u64::MAX)),
            ..settings.clone()
        };
        Run::new(setup, &settings, controller, variant.expressions.clone())
    }

    /// The targets that have a requirement, with their positions.
    fn required(&self) -> impl Iterator<Item = (usize, &Target)> {
        let targets = self.shared.variants.written().targets.iter().enumerate();
        targets.filter(|(_, target)| target.requirement.is_some())
    }
}

fn only_one_way() -> Stop {
    Stop::Usage("a run can adapt or follow a strategy, but not both".into())
}

impl Program for SealProgram {
    fn sources(&self) -> &[SourceText] {
        &self.shared.sources
    }

    fn step_unit(&self) -> StepUnit {
        let (name, default_limit) = match self.mode {
            Mode::Verify(_) => ("verification", None),
            Mode::Replay(_) => ("transition", None),
            _ => ("transition", Some(DEFAULT_STEPS)),
        };
        StepUnit {
            name,
            default_limit,
        }
    }

    fn start(&self, settings: &RunSettings) -> Result<Box<dyn Simulation>, Stop> {
        Ok(match self.mode {
            Mode::Verify(target) => Box::new(Lens::new(self.setup(settings)?, target)),
            _ => Box::new(self.run(settings)?),
        })
    }

    fn check_settings(&self, settings: &RunSettings) -> Result<(), SettingError> {
        self.setup(settings)?;
        match &settings.strategy {
            Some(text) => Strategy::read(&mut text.as_bytes(), self.fingerprint()).map(drop),
            None => Ok(()),
        }
    }

    fn override_warnings(&self, overrides: &[Override]) -> Vec<String> {
        let settings = RunSettings {
            overrides: overrides.into(),
            ..RunSettings::default()
        };
        self.setup(&settings)
            .map_or(Vec::new(), |setup| setup.warnings)
    }

    fn parameters(&self) -> Vec<Parameter> {
        self.shared.variants.parameters()
    }

    fn adaptive(&self) -> Result<Arc<dyn Program>, Stop> {
        self.with_mode(Mode::Adapt)
    }

    fn following(&self, strategy: &mut dyn Read) -> Result<Arc<dyn Program>, Stop> {
        let strategy = Strategy::read(strategy, self.fingerprint())?;
        self.with_mode(Mode::Follow(Arc::new(strategy)))
    }

    fn points(&self) -> &[Point] {
        &self.shared.points
    }

    fn tests(&self) -> Vec<ModelTest> {
        let test = |(_, target): (usize, &Target)| {
            let wanted = target
                .requirement
                .as_ref()
                .map_or("", |wanted| &wanted.text);
            ModelTest {
                name: format!("{} require {wanted}", target.title()),
                site: site(0, target.range),
            }
        };
        self.required().map(test).collect()
    }

    fn run_test(&self, test: usize, settings: &RunSettings) -> Result<Verdict, Stop> {
        let no_test = || Stop::Usage("the model has no such test".into());
        let (target, _) = self.required().nth(test).ok_or_else(no_test)?;
        let report = verify_one(&self.setup(settings)?, target, false, &mut Silent)?;
        let result = &report.targets[0];
        Ok(match result.holds {
            Some(true) => Verdict::Passed,
            _ => Verdict::Failed(TestFailure {
                message: result.result(),
                ..TestFailure::default()
            }),
        })
    }

    fn curves(&self, settings: &RunSettings) -> Vec<Curve> {
        let all = self
            .target_curves(settings)
            .into_iter()
            .map(|one| one.curve);
        all.filter(|curve| !curve.lines[0].1.is_empty()).collect()
    }

    fn target_curves(&self, settings: &RunSettings) -> Vec<TargetCurve> {
        self.setup(settings)
            .map_or(Vec::new(), |setup| curves(&setup))
    }

    fn verify(&self, settings: &VerifySettings, host: &mut dyn Host) -> Result<Verification, Stop> {
        Ok(self
            .verify_with(settings, &VerifyOptions::default(), host)?
            .verification)
    }

    fn verify_with(
        &self,
        settings: &VerifySettings,
        options: &VerifyOptions,
        host: &mut dyn Host,
    ) -> Result<Verified, Stop> {
        let mut run_settings = RunSettings {
            overrides: settings.overrides.clone(),
            budget: settings.budget.clone(),
            ..RunSettings::default()
        };
        let setup = self.setup(&run_settings)?;
        let targets = &setup.model.targets;
        let Some(sampling) = options.sampling else {
            let report =
                verify::verify(&setup, targets, settings, options, self.fingerprint(), host)?;
            return Ok(report.into());
        };
        run_settings.steps = targets.iter().filter_map(|target| target.steps).max();
        let choices = match self.mode {
            Mode::Adapt => "adaptive choices",
            Mode::Follow(_) => "the strategy's choices",
            _ => "uniform choices",
        };
        let threads = Threads::new(settings.threads);
        estimate(
            &self.run(&run_settings)?,
            targets,
            sampling,
            choices,
            &threads,
            host,
        )
    }

    fn export(&self, format: ExportFormat, settings: &RunSettings) -> Result<String, Stop> {
        let setup = self.setup(settings)?;
        match format {
            ExportFormat::Prism => export::prism(&setup, &self.shared.sources[0].text),
            ExportFormat::Dot => export::dot(&setup),
        }
    }
}
