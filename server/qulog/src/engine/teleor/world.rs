//! Runs a world of another language beside the agents, with one of its steps for each tick of the
//! clock. Before a step the robots' variables are set from the actions, and after it they are read
//! as the percepts.

mod binding;

use std::sync::Arc;

use indexmap::IndexMap;
use simlens_sim::{
    BodyClass, Fault, Host, Message, Program, Progress, RunSettings, Simulation, Site, Stop,
};

use crate::engine::machine::{Machine, Outcome, Trap};
use crate::engine::scheduler::{Letter, Time, Timer};
use crate::engine::value::{Atom, Atoms, Store, Stored, Value};
pub use binding::{Binding, check_robots, class_named};

/// A world that has been compiled for a run.
pub struct WorldProgram {
    pub program: Arc<dyn Program>,
    pub classes: Vec<BodyClass>,
    pub tick: Time,
    /// The number among the run's sources of the world's first.
    pub first_source: u32,
}

/// A world that is running.
pub struct World {
    pub simulation: Box<dyn Simulation>,
    /// Whether the timer of its next step has fired.
    pub is_due: bool,
    is_within_step: bool,
    /// Why it has finished, once it has.
    pub ending: Option<String>,
    drivers: Vec<Driver>,
}

/// An agent that has a body in the world. It stays when the agent is killed, so that the body stops.
#[derive(Clone)]
struct Driver {
    agent: usize,
    binding: Arc<Binding>,
    started_at: Option<Site>,
    /// The latest list of each task that does anything.
    actions: IndexMap<Atom, Stored>,
    has_object: bool,
}

/// Passes on what the world says, with its places among the sources of the whole run.
struct Relay<'a> {
    host: &'a mut dyn Host,
    world: &'a WorldProgram,
}

impl WorldProgram {
    pub fn site(&self, site: Site) -> Site {
        Site {
            source: site.source + self.first_source,
            ..site
        }
    }

    fn fault(&self, fault: &Fault) -> Fault {
        Fault {
            site: fault.site.map(|site| self.site(site)),
            ..fault.clone()
        }
    }

    fn stop(&self, stop: Stop) -> Stop {
        match stop {
            Stop::Fault(fault) => self.fault(&fault).into(),
            other => other,
        }
    }

    /// With an end on the agents' clock, the world's own default limit of steps does not apply.
    pub fn settings(settings: &RunSettings, until: Option<Time>) -> RunSettings {
        RunSettings {
            steps: settings.steps.or(until.map(|_| u64::MAX)),
            probe: None,
            ..settings.clone()
        }
    }

    pub fn start(&self, settings: &RunSettings) -> Result<World, Stop> {
        Ok(World {
            simulation: self
                .program
                .start(settings)
                .map_err(|stop| self.stop(stop))?,
            is_due: true,
            is_within_step: false,
            ending: None,
            drivers: Vec::new(),
        })
    }
}

impl Clone for World {
    fn clone(&self) -> Self {
        Self {
            simulation: self.simulation.snapshot(),
            ending: self.ending.clone(),
            drivers: self.drivers.clone(),
            ..*self
        }
    }
}

impl Host for Relay<'_> {
    fn print(&mut self, text: &str) {
        self.host.print(text);
    }

    fn print_aside(&mut self, text: &str) {
        self.host.print_aside(text);
    }

    fn records_values(&self) -> bool {
        self.host.records_values()
    }

    fn read_line(&mut self) -> Option<String> {
        self.host.read_line()
    }

    fn message(&mut self, message: Message) {
        let site = message.site.map(|site| self.world.site(site));
        self.host.message(Message { site, ..message });
    }

    fn report(&mut self, fault: &Fault) {
        self.host.report(&self.world.fault(fault));
    }
}

impl Machine {
    /// Makes the oldest object of the class `robot` the running agent's body. Gives `None` if the
    /// run has no world, or the robot is something else.
    pub(super) fn bind_to_world(&mut self, robot: Atom) -> Outcome<Option<Arc<Binding>>> {
        let setup = self.setup.clone();
        let Some(world) = &setup.world else {
            return Ok(None);
        };
        let name = self.atoms.name(robot).clone();
        let class = match class_named(world, &name) {
            Ok(class) => class,
            Err(_)
                if self.agent_names.contains_key(&robot)
                    || &*name == "pubsub"
                    || setup.script.is_some() =>
            {
                return Ok(None);
            }
            Err(message) => return Err(Trap::Fault(message)),
        };
        let binding = Arc::new(Binding::new(&self.image, world, class).map_err(Stop::from)?);
        let driver = Driver {
            agent: self.acting,
            binding: binding.clone(),
            started_at: self.site_of(self.current),
            actions: IndexMap::new(),
            has_object: false,
        };
        let Some(running) = &mut self.world else {
            return Ok(None);
        };
        running.drivers.retain(|other| other.agent != driver.agent);
        if running
            .drivers
            .iter()
            .any(|other| other.binding.class == class.name)
        {
            return Err(Trap::Fault(format!(
                "another agent has `{name}` as its body already; each agent needs a class of its own"
            )));
        }
        running.drivers.push(driver);
        Ok(Some(binding))
    }

    pub(super) fn tell_world(&mut self, task: Atom, list: Value) -> Outcome<()> {
        let (list, agent) = (self.core.heap.save(list)?, self.acting);
        let mut drivers = self.world.iter_mut().flat_map(|world| &mut world.drivers);
        if let Some(driver) = drivers.find(|driver| driver.agent == agent) {
            match list.root {
                Value::Nil => _ = driver.actions.shift_remove(&task),
                _ => _ = driver.actions.insert(task, list),
            }
        }
        Ok(())
    }

    /// Runs the step of the world that is due, or a part of it.
    pub fn step_world(&mut self, host: &mut dyn Host) -> Result<Option<Progress>, Stop> {
        let setup = self.setup.clone();
        let (Some(program), Some(mut world)) =
            (&setup.world, self.world.take_if(|world| world.is_due))
        else {
            return Ok(None);
        };
        let progress = self.advance_world(&mut world, program, host);
        self.world = Some(world);
        progress.map_err(|stop| self.show_to_debugger(stop, host))
    }

    fn advance_world(
        &mut self,
        world: &mut World,
        program: &WorldProgram,
        host: &mut dyn Host,
    ) -> Result<Option<Progress>, Stop> {
        if !std::mem::replace(&mut world.is_within_step, true) {
            self.apply_actions(world)?;
        }
        let progress = world.simulation.advance(&mut Relay {
            host,
            world: program,
        });
        match progress.map_err(|stop| program.stop(stop))? {
            Progress::Working => Ok(Some(Progress::Working)),
            Progress::Finished(reason) => {
                (world.is_due, world.ending) = (false, Some(reason));
                Ok(None)
            }
            Progress::Step => {
                (world.is_due, world.is_within_step) = (false, false);
                self.sense_world(world, host);
                let next = program
                    .tick
                    .saturating_mul(Time::from(world.simulation.steps()) + 1);
                self.schedule.set_timer_at(next, Timer::Tick);
                Ok(Some(Progress::Step))
            }
        }
    }

    fn apply_actions(&self, world: &mut World) -> Result<(), Fault> {
        let Some(body) = world.simulation.body() else {
            return Ok(());
        };
        for driver in &world.drivers {
            let written = driver.binding.write(body, &driver.actions, &self.atoms);
            written.map_err(|misfit| {
                let fault = self.agent_fault(
                    driver.agent,
                    misfit.site.or(driver.started_at),
                    misfit.message,
                );
                match misfit.task {
                    Some(task) => fault.with_note(format!("in task `{}`", self.spell(task))),
                    None => fault,
                }
            })?;
        }
        Ok(())
    }

    fn sense_world(&mut self, world: &mut World, host: &mut dyn Host) {
        let Some(body) = world.simulation.body() else {
            return;
        };
        for driver in &mut world.drivers {
            let agent = &self.agents[driver.agent];
            let Some(thread) = agent.teleor.as_ref().and_then(|teleor| teleor.percepts) else {
                continue;
            };
            let class = &driver.binding.class;
            let had_object = std::mem::replace(&mut driver.has_object, body.has_object(class));
            if !driver.has_object {
                if had_object {
                    let (name, time) = (self.spell(agent.name), self.clock());
                    let message = format!(
                        "the body `{class}` of agent `{name}` is gone at time {time}, so its percepts stay as they are"
                    );
                    self.warn(driver.started_at, &message, host);
                }
                continue;
            }
            let (mut store, image) = (Store::default(), &self.setup.images[agent.program]);
            let facts = driver
                .binding
                .read(body, &image.environment, &mut store, &mut self.atoms);
            let root = store.list(&facts);
            let letter = Letter {
                content: Stored { store, root },
                thread: Atoms::THREAD0,
                agent: self.atom(class),
            };
            self.deliver(thread, letter);
        }
    }
}
