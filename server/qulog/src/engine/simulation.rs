//! The course of a whole run: the setup, the queries in order, the world's ticks, and the end.

use simlens_sim::debug::Inspect;
use simlens_sim::scene::{Distribution, Layers, Scene};
use simlens_sim::words::counted;
use simlens_sim::{
    AgentColumn, AgentValue, Annotation, Column, Fault, Host, Override, Progress, Setting,
    SettingError, Simulation, Site, Stop,
};

use super::beliefs::Knowledge;
use super::core::Core;
use super::inspect::Inspector;
use super::instruction::Routine;
use super::machine::{Machine, QUERY_THREAD};
use super::scheduler::{Agent, State, Time};
use super::value::{Atom, Atoms};

/// How many of the threads in a deadlock are named.
const MOST_NAMED: usize = 1000;

impl Machine {
    fn begin(&mut self, routine: Routine) {
        if self.started == 1 {
            self.start_further_agents();
        }
        let mut core = Core::new(self.budget.clone(), 0);
        core.start(routine, &[]);
        self.launch(QUERY_THREAD, core);
        self.started += 1;
    }

    /// They run before the first query does, so that they can subscribe and listen in time.
    fn start_further_agents(&mut self) {
        let setup = self.setup.clone();
        for (program, (image, name)) in setup.images.iter().zip(&setup.names).enumerate().skip(1) {
            let agent = self.add_agent(Agent::new(*name, program, Knowledge::default()));
            let thread = self.add_thread(agent, Atoms::THREAD0, None);
            let mut core = Core::new(self.budget.clone(), program);
            core.start(image.setup, &[]);
            self.launch(thread, core);
        }
    }

    /// The time up to which the run goes on after its queries have ended.
    fn horizon(&self) -> Option<Time> {
        let script = self.setup.script.as_ref();
        self.setup.until.or(script.map(|script| script.last_time))
    }

    /// Decides what happens when no thread is ready. `None` means that the run simply goes on.
    fn come_to_rest(&mut self) -> Result<Option<Progress>, Stop> {
        self.fuel = self.fuel.saturating_sub(1);
        let state = &self.threads[&QUERY_THREAD].state;
        if *state != State::Idle {
            // The end of a script does not cut short a query that only sleeps.
            let sleeps = matches!(state, State::Blocked { timer: Some(_), .. });
            let limit = if sleeps {
                self.setup.until
            } else {
                self.horizon()
            };
            if self.fire_timer(limit.unwrap_or(Time::MAX)) {
                return Ok(None);
            }
            return match limit {
                Some(limit) => self.finish_at(limit).map(Some),
                None => Err(self
                    .silent_robot()
                    .unwrap_or_else(|| self.deadlock())
                    .into()),
            };
        }
        if self.finished < self.started {
            self.finished += 1;
            // With a world, the steps are the world's.
            return Ok(self.world.is_none().then_some(Progress::Step));
        }
        let image = &self.setup.images[0];
        let next = match self.started.checked_sub(1) {
            None => Some(image.setup),
            Some(query) => image.queries.get(query).copied(),
        };
        match (next, self.horizon()) {
            (Some(routine), _) => self.begin(routine),
            (None, None) => return Ok(Some(Progress::Finished("every query has ended".into()))),
            (None, Some(limit)) if self.fire_timer(limit) => {}
            (None, Some(limit)) => return self.finish_at(limit).map(Some),
        }
        Ok(None)
    }

    /// Ends a run in which nothing more happens up to `limit`.
    fn finish_at(&mut self, limit: Time) -> Result<Progress, Stop> {
        if self.schedule.timer_count() > 0 {
            self.schedule.now = self.schedule.now.max(limit);
        }
        self.finish(match self.setup.until {
            None => "the script has ended",
            Some(until) if self.schedule.now < until => "nothing more can happen",
            Some(_) => "the time was up",
        })
    }

    fn finish(&self, reason: &str) -> Result<Progress, Stop> {
        match self.silent_robot() {
            Some(fault) => Err(fault.into()),
            None => Ok(Progress::Finished(reason.into())),
        }
    }

    fn silent_robot(&self) -> Option<Fault> {
        let agent = self.agents_without_percepts().next()?;
        Some(self.robot_is_silent(agent))
    }

    fn deadlock(&self) -> Fault {
        let mut fault = Fault::new(
            self.site_of(QUERY_THREAD),
            "deadlock: every thread waits, and no timer is set",
        );
        for (id, thread) in self.threads.iter().take(MOST_NAMED) {
            let place = self
                .site_of(*id)
                .map_or_else(String::new, |site| format!(" at {}", self.locate(site)));
            fault.notes.push(format!(
                "{} {}{place}",
                self.describe_thread(thread),
                thread.state.describe()
            ));
        }
        let unnamed = self.threads.len().saturating_sub(MOST_NAMED);
        fault
            .notes
            .extend((unnamed > 0).then(|| format!("and so do {unnamed} more")));
        fault
    }

    fn run_to_rest(&mut self, host: &mut dyn Host) -> Result<Progress, Stop> {
        loop {
            self.budget.poll()?;
            if !self.threads.contains_key(&QUERY_THREAD) {
                return Ok(Progress::Finished("the query's thread has exited".into()));
            }
            if self.refuel() {
                return Ok(Progress::Working);
            }
            let rest = if self.is_running {
                Ok(None)
            } else if let Some(progress) = self.step_world(host)? {
                return Ok(progress);
            } else if let Some(reason) = self.world.as_ref().and_then(|world| world.ending.as_ref())
            {
                self.finish(reason).map(Some)
            } else if self
                .setup
                .until
                .is_some_and(|until| until < self.schedule.now)
            {
                // Busy threads have moved the clock on.
                self.finish("the time was up").map(Some)
            } else if self.resume_next() {
                Ok(None)
            } else {
                self.come_to_rest()
            };
            match rest {
                Ok(None) if self.is_running => self.execute(host)?,
                Ok(None) => {}
                Ok(Some(progress)) => return Ok(progress),
                Err(stop) => return Err(self.show_to_debugger(stop, host)),
            }
        }
    }

    /// The running world, whose steps and values are those of the run.
    pub fn world_simulation(&self) -> Option<&dyn Simulation> {
        Some(&*self.world.as_ref()?.simulation)
    }
}

impl Simulation for Machine {
    fn advance(&mut self, host: &mut dyn Host) -> Result<Progress, Stop> {
        let progress = self.run_to_rest(host);
        if !matches!(progress, Ok(Progress::Step | Progress::Working)) {
            self.trace_clock(host);
        }
        progress
    }

    fn steps(&self) -> u64 {
        let queries = self.finished.saturating_sub(1) as u64;
        self.world_simulation().map_or(queries, Simulation::steps)
    }

    fn columns(&self) -> &[Column] {
        self.world_simulation().map_or(&[], Simulation::columns)
    }

    fn values(&self) -> Vec<simlens_sim::Value> {
        self.world_simulation()
            .map(Simulation::values)
            .unwrap_or_default()
    }

    fn agent_columns(&self) -> Vec<AgentColumn> {
        self.world_simulation()
            .map(Simulation::agent_columns)
            .unwrap_or_default()
    }

    fn agents(&self, row: &mut dyn FnMut(&[AgentValue<'_>])) {
        if let Some(world) = self.world_simulation() {
            world.agents(row);
        }
    }

    fn set(&mut self, change: &Override) -> Result<(), SettingError> {
        match &mut self.world {
            Some(world) => world.simulation.set(change),
            None => Err(SettingError::not_applicable(
                Setting::Changes,
                "QuLog runs queries",
            )),
        }
    }

    fn scene(&self, detailed: usize) -> Option<Scene> {
        self.world_simulation()?.scene(detailed)
    }

    fn layers(&self) -> Layers {
        self.world_simulation()
            .map(Simulation::layers)
            .unwrap_or_default()
    }

    fn occupancy(&self) -> Vec<Vec<u32>> {
        self.world_simulation()
            .map(Simulation::occupancy)
            .unwrap_or_default()
    }

    fn distributions(&self) -> Vec<Distribution> {
        self.world_simulation()
            .map(Simulation::distributions)
            .unwrap_or_default()
    }

    fn annotations(&self) -> Vec<Annotation> {
        let annotate = |(name, site): &(Atom, Site)| {
            let value = self.agents[0].knowledge.globals.get(name)?;
            Some(Annotation {
                site: *site,
                text: format!("= {}", self.brief(*value)),
            })
        };
        self.setup.images[0]
            .globals
            .iter()
            .filter_map(annotate)
            .collect()
    }

    fn remarks(&self) -> Vec<String> {
        // The threads of a TeleoR agent never end by themselves, so they are no news.
        let is_left = |(id, thread): &(&u64, &super::scheduler::Thread)| {
            let teleor = self.agents[thread.agent].teleor.as_ref();
            **id != QUERY_THREAD && !teleor.is_some_and(|teleor| teleor.owns(**id))
        };
        let left = self.threads.iter().filter(is_left).count();
        let remarks = [
            (left > 0).then(|| {
                format!(
                    "{} still waited or slept at the end",
                    counted(left, "thread")
                )
            }),
            self.has_unused_script()
                .then(|| "no agent was started, so the script was not used".into()),
            (self.schedule.now > 0).then(|| format!("the clock stands at {} s", self.clock())),
        ];
        remarks.into_iter().flatten().collect()
    }

    fn inspect(&mut self) -> Option<Box<dyn Inspect + '_>> {
        Some(Box::new(Inspector::new(self)))
    }

    fn snapshot(&self) -> Box<dyn Simulation> {
        Box::new(self.clone())
    }

    fn footprint(&self) -> usize {
        self.bytes() + self.world_simulation().map_or(0, Simulation::footprint)
    }
}
