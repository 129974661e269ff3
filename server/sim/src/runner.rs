use crate::{Host, Progress, Simulation, Stop};

/// A host that also looks at the state after each step.
pub trait Observer: Host {
    /// Called for step 0 and for every step after it.
    fn observe(&mut self, _simulation: &dyn Simulation) {}
}

impl Observer for crate::Silent {}
impl Observer for crate::Capture {}

/// The engine's reason for finishing, or what stopped it.
pub type Ending = Result<String, Stop>;

#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    pub steps: u64,
    pub ending: Ending,
}

/// Runs a simulation to its end.
pub fn run(simulation: &mut dyn Simulation, observer: &mut dyn Observer) -> Outcome {
    let ending = loop {
        match simulation.advance(observer) {
            Ok(Progress::Step) => observer.observe(simulation),
            Ok(Progress::Working) => {}
            Ok(Progress::Finished(reason)) => break Ok(reason),
            Err(stop) => break Err(stop),
        }
    };
    Outcome {
        steps: simulation.steps(),
        ending,
    }
}
