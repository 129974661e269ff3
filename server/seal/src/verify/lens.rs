//! What the lenses on a target do: verify it, and replay the path on which it goes wrong.

use std::sync::Mutex;

use simlens_base::site;
use simlens_sim::{
    Annotation, Host, Progress, Silent, Simulation, Stop, VerifyOptions, VerifySettings,
};

use super::Report;
use super::threads::lock;
use super::witness::Witness;
use crate::engine::control::{Controller, Decision};
use crate::engine::moves::Options;
use crate::engine::setup::Setup;
use crate::engine::world::World;
use crate::model::fault;

/// The verification of one target, as a run that an editor can start and stop.
#[derive(Clone)]
pub struct Lens {
    setup: Setup,
    /// Its position in the model's targets.
    target: usize,
    result: Option<Annotation>,
}

/// Makes a run follow the witness of a target.
pub struct Replay {
    target: usize,
    /// It is found at the first step, since starting a run must be cheap.
    witness: Mutex<Option<Witness>>,
}

/// Verifies the target at one position of the model's.
pub fn verify_one(
    setup: &Setup,
    target: usize,
    wants_witness: bool,
    host: &mut dyn Host,
) -> Result<Report, Stop> {
    let targets = &setup.model.targets[target..=target];
    let mut options = VerifyOptions::default();
    options.witness = wants_witness.then_some(1);
    super::verify(
        setup,
        targets,
        &VerifySettings::default(),
        &options,
        "",
        host,
    )
}

impl Lens {
    pub fn new(setup: Setup, target: usize) -> Self {
        Self {
            setup,
            target,
            result: None,
        }
    }
}

impl Simulation for Lens {
    fn advance(&mut self, host: &mut dyn Host) -> Result<Progress, Stop> {
        let report = verify_one(&self.setup, self.target, false, host)?;
        host.print(&report.human());
        let (range, result) = (
            self.setup.model.targets[self.target].range,
            &report.targets[0],
        );
        self.result = Some(Annotation {
            site: site(0, range),
            text: result.result(),
        });
        if result.holds == Some(false) {
            let mut failure = fault(range, result.result());
            failure
                .notes
                .extend(result.witness.as_ref().map(Witness::heading));
            host.report(&failure);
        }
        Ok(Progress::Finished(result.line()))
    }

    fn steps(&self) -> u64 {
        self.result.is_some().into()
    }

    fn annotations(&self) -> Vec<Annotation> {
        self.result.iter().cloned().collect()
    }

    fn snapshot(&self) -> Box<dyn Simulation> {
        Box::new(self.clone())
    }

    fn footprint(&self) -> usize {
        size_of::<Self>()
    }
}

impl Replay {
    pub fn new(target: usize) -> Self {
        Self {
            target,
            witness: Mutex::default(),
        }
    }
}

impl Controller for Replay {
    fn decide(&self, setup: &Setup, world: &World, _options: &Options) -> Result<Decision, Stop> {
        let mut witness = lock(&self.witness);
        if witness.is_none() {
            let mut report = verify_one(setup, self.target, true, &mut Silent)?;
            *witness = report.targets[0].witness.take();
        }
        let Some(path) = witness.as_ref().and_then(|witness| witness.path.as_ref()) else {
            return Ok(Decision::End("there is no path to show"));
        };
        let next = path.transitions.get(world.step as usize).copied();
        Ok(next.map_or(Decision::End("the path ends here"), Decision::Transition))
    }

    fn remarks(&self) -> Vec<String> {
        lock(&self.witness).iter().map(Witness::heading).collect()
    }
}
