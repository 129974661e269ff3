//! The verification of one target, as a run that an editor can start and stop.

use simlens_base::site;
use simlens_sim::{Annotation, Host, Progress, Simulation, Stop, VerifySettings};

use crate::engine::setup::Setup;

#[derive(Clone)]
pub struct Lens {
    setup: Setup,
    /// Its position in the model's targets.
    target: usize,
    result: Option<Annotation>,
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
        let targets = &self.setup.model.targets[self.target..=self.target];
        let report = super::verify(&self.setup, targets, &VerifySettings::default(), "", host)?;
        host.print(&report.human());
        let text = report.targets[0].extremes();
        let summary = format!("{}: {text}", targets[0].title());
        self.result = Some(Annotation {
            site: site(0, targets[0].range),
            text,
        });
        Ok(Progress::Finished(summary))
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
