//! Re-evaluates an agent's tasks whenever a belief changes or a deadline passes.
//!
//! A task's stack is examined from its root. A call whose rule is chosen again with the same key
//! *continues*, and keeps what it computed when the rule fired. The first call that does not
//! continue fires a rule, and everything below it is built afresh.

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexSet;
use simlens_sim::words::listed;
use simlens_sim::{Host, Site};

use super::{Firing, Life, Needs, Procedure, ProcedureKind, Response, StackFrame, Step};
use crate::check::Sort;
use crate::engine::instruction::Routine;
use crate::engine::machine::{Machine, Outcome, Trap};
use crate::engine::natives::{Answer, Call, DONE, Native};
use crate::engine::scheduler::{Time, Timer, Wait, duration};
use crate::engine::subquery::Escape;
use crate::engine::value::{Atoms, Stored, Value};

/// More rounds than these at one instant mean that the rules undo each other for ever.
const MOST_ROUNDS: u32 = 10_000;
const DEEPEST_STACK: usize = 10_000;
/// The rules that have fired in so many last rounds are named when there are too many.
const ROUNDS_NAMED: u32 = 100;
const MOST_RULES_NAMED: usize = 12;

/// What a round has done so far.
#[derive(Default)]
pub(super) struct Round {
    /// The calls of the program's `send_robotic_message`.
    sends: Vec<Value>,
    /// The `++` actions, in the order of firing.
    attached: Vec<Value>,
    /// What the tasks that have been evaluated need, whether they run or wait.
    pub claimed: Vec<Needs>,
    /// The tasks that have given up their resources.
    pub released: Vec<usize>,
}

/// What examining one call has found.
enum Choice {
    Continue,
    Fire {
        rule: usize,
        key: Stored,
        bindings: Stored,
    },
    AwaitResources,
}

pub fn find(name: &str) -> Option<Native> {
    Some(match name {
        "$await_round" => await_round,
        "$round" => round,
        "$is_doomed" => |call| {
            let teleor = call.machine.agent().teleor.as_ref();
            Ok(teleor.filter(|teleor| teleor.is_doomed).map(|_| Value::Nil))
        },
        "$doom" => |call| {
            let (exception, site) = (call.saved(0)?, call.machine.core.raised_at);
            call.machine.doom(&exception, site, call.host);
            DONE
        },
        _ => return None,
    })
}

fn await_round(call: &mut Call<'_>) -> Answer {
    let machine = &mut *call.machine;
    machine.teleor_mut().current = None;
    if machine.is_round_due() {
        return DONE;
    }
    let teleor = machine.teleor();
    let deadline = machine.next_deadline().filter(|_| !teleor.is_suspended);
    // A timer that is still right is kept, since timers of one instant fire in the order of setting.
    if teleor.alarm.map(|(time, _)| time) != deadline {
        if let Some((_, timer)) = teleor.alarm {
            machine.schedule.cancel(timer);
        }
        let wake = Timer::Wake(machine.current);
        let alarm = deadline.map(|time| (time, machine.schedule.set_timer_at(time, wake)));
        machine.teleor_mut().alarm = alarm;
    }
    let timer = machine.teleor().alarm.map(|(_, timer)| timer);
    machine.block(Wait::Change, timer);
    DONE
}

/// Evaluates every task, and gives the jobs that are left to do.
fn round(call: &mut Call<'_>) -> Answer {
    let machine = &mut *call.machine;
    if !machine.is_round_due() {
        return Ok(Some(Value::Nil));
    }
    machine.begin_round(call.host)?;
    let mut round = Round::default();
    for task in machine.order_of_evaluation() {
        machine.evaluate_task(task, &mut round, call.host)?;
    }
    for task in std::mem::take(&mut round.released) {
        if machine.teleor().tasks[task].needs != Needs::Nothing {
            machine.evaluate_task(task, &mut round, call.host)?;
        }
    }
    machine.teleor_mut().current = None;
    let mut jobs = [round.sends, round.attached].concat();
    if machine.image.has_atomic && machine.defines("resources_hook") {
        jobs.push(machine.job("$in_task", &[Value::Nil]));
        jobs.push(machine.job("resources_hook", &[]));
    }
    call.give_list(&jobs)
}

impl Machine {
    fn is_round_due(&self) -> bool {
        let teleor = self.teleor();
        let has_passed = |deadline| deadline <= self.schedule.now;
        !teleor.is_suspended
            && (teleor.seen != Some(self.agent().changes)
                || self.next_deadline().is_some_and(has_passed))
    }

    /// The earliest deadline that no round has seen yet.
    fn next_deadline(&self) -> Option<Time> {
        let teleor = self.teleor();
        let frames = teleor.tasks.iter().flat_map(|task| &task.stack);
        let deadlines = frames
            .filter_map(|frame| frame.firing.as_ref())
            .flat_map(|firing| {
                let hold = firing.held_until.filter(|time| *time > teleor.last_round.0);
                [hold, firing.step_ends]
            });
        deadlines.flatten().min()
    }

    fn begin_round(&mut self, host: &mut dyn Host) -> Outcome<()> {
        let now = self.schedule.now;
        let teleor = self.teleor_mut();
        let (time, count) = teleor.last_round;
        teleor.last_round = (now, if time == now { count + 1 } else { 1 });
        if time != now {
            teleor.last_firings.clear();
        }
        if teleor.last_round.1 > MOST_ROUNDS {
            return Err(self.endless_rounds(host));
        }
        if teleor.tasks.iter().any(|task| task.life != Life::Active) {
            teleor.tasks.retain(|task| task.life != Life::Killed);
            teleor
                .tasks
                .iter_mut()
                .for_each(|task| task.life = Life::Active);
            // Threads may wait for `task` to hold.
            self.change_knowledge(self.acting, |_| true);
        }
        self.teleor_mut().seen = Some(self.agent().changes);

        Ok(())
    }

    fn endless_rounds(&mut self, host: &mut dyn Host) -> Trap {
        let firings = std::mem::take(&mut self.teleor_mut().last_firings);
        let rules = firings.iter().map(|(_, rule)| *rule).collect();
        let message = format!(
            "the tasks have been evaluated {MOST_ROUNDS} times at one instant, and do not settle"
        );
        let advice = "beliefs keep changing while the clock stands still";
        self.teleor_mut().current = firings.first().map(|(task, _)| *task);
        self.runaway(message, &rules, advice, host)
    }

    /// The fault that stops a run whose rules never come to rest. It names them.
    fn runaway(
        &self,
        message: String,
        rules: &IndexSet<(usize, usize)>,
        advice: &str,
        host: &mut dyn Host,
    ) -> Trap {
        let procedures = &self.image.procedures;
        let site_of = |&(procedure, rule): &(usize, usize)| procedures[procedure].rules[rule].site;
        let name = |place: &(usize, usize)| {
            let line = site_of(place).map(|site| format!(" ({})", self.locate(site)));
            let (name, line) = (&procedures[place.0].name, line.unwrap_or_default());
            format!("rule {} of `{name}`{line}", place.1 + 1)
        };
        let site = rules.first().and_then(site_of).or(self.teleor().started_at);
        let mut fault = self.fault(site, message);
        if !rules.is_empty() {
            let named = listed(rules.iter().take(MOST_RULES_NAMED).map(name), "and");
            fault
                .notes
                .push(format!("these fire again and again: {named}"));
        }
        Trap::Stop(self.show_to_debugger(fault.with_note(advice).into(), host))
    }

    /// Reports an exception that has reached the evaluator. The agent is killed after the round.
    fn doom(&mut self, exception: &Stored, site: Option<Site>, host: &mut dyn Host) {
        let fault = self.uncaught(&exception.store, exception.root, site);
        host.report(&fault.with_note("the agent is killed, and its tasks stop their actions"));
        if let Some(teleor) = &mut self.agent_mut().teleor {
            teleor.is_doomed = true;
        }
    }

    fn evaluate_task(
        &mut self,
        task: usize,
        round: &mut Round,
        host: &mut dyn Host,
    ) -> Outcome<()> {
        self.teleor_mut().current = Some(self.teleor().tasks[task].name);
        match self.update_stack(task, round, host) {
            Ok(None) => {}
            Ok(Some(actions)) => self.send_actions(task, actions, &mut round.sends, host)?,
            Err(Escape::Raised(exception, site)) => self.doom(&exception, site, host),
            Err(Escape::Trap(trap)) => return Err(trap),
        }
        // A task that has just let go stands at the back of the queue, and holds up nobody yet.
        let needs = &self.teleor().tasks[task].needs;
        if *needs != Needs::Nothing && round.released.last() != Some(&task) {
            round.claimed.push(needs.clone());
        }
        Ok(())
    }

    pub(super) fn frame(&self, task: usize, depth: usize) -> &StackFrame {
        &self.teleor().tasks[task].stack[depth]
    }

    fn frame_mut(&mut self, task: usize, depth: usize) -> &mut StackFrame {
        &mut self.teleor_mut().tasks[task].stack[depth]
    }

    /// Gives the task's actions if its stack has changed at all.
    fn update_stack(
        &mut self,
        task: usize,
        round: &mut Round,
        host: &mut dyn Host,
    ) -> Result<Option<Arc<Stored>>, Escape> {
        let image = self.image.clone();
        let mut call = self.teleor().tasks[task].call.clone();
        let (mut has_changed, mut is_in_atomic) = (false, false);
        for depth in 0..DEEPEST_STACK {
            if depth == self.teleor().tasks[task].stack.len() {
                self.push_frame(task, call, host)?;
                has_changed = true;
            }
            let procedure = &image.procedures[self.frame(task, depth).procedure];
            let claims = !is_in_atomic && matches!(procedure.kind, ProcedureKind::Atomic(_));
            match self.examine((task, depth), procedure, claims, round, host)? {
                Choice::Continue => has_changed |= self.advance_step(task, depth),
                Choice::AwaitResources => {
                    has_changed |= self.frame_mut(task, depth).firing.take().is_some();
                    return Ok(has_changed.then(Arc::default));
                }
                Choice::Fire {
                    rule,
                    key,
                    bindings,
                } => {
                    if !is_in_atomic && (!claims || rule == 0) {
                        self.release_resources(task, round);
                    }
                    self.fire((task, depth), rule, key, bindings, round, host)?;
                    has_changed = true;
                }
            }
            is_in_atomic |= claims;
            let firing = self.frame(task, depth).firing.as_ref();
            match firing.map(|firing| firing.steps[firing.step].response.clone()) {
                Some(Response::Call(next)) => call = next,
                Some(Response::Actions(actions)) => return Ok(has_changed.then_some(actions)),
                None => return Ok(None),
            }
        }
        let frames = self.teleor().tasks[task].stack[DEEPEST_STACK / 2..].iter();
        let rules = frames.filter_map(|frame| Some((frame.procedure, frame.firing.as_ref()?.rule)));
        let message = format!("the stack of procedure calls is {DEEPEST_STACK} deep");
        let advice = "a chain of calls must end in a rule with robot actions, or `()`";
        Err(self.runaway(message, &rules.collect(), advice, host).into())
    }

    /// The definitions of the procedure that a term calls; `None` if it is no such call.
    pub(super) fn procedures_for(&self, call: Value) -> Option<Range<usize>> {
        let (name, _, lists) = self.unfold(call)?;
        let callable = self.image.callables.get(&name)?;
        (callable.sort == Sort::Procedure && callable.lists == lists).then(|| {
            self.image
                .procedures_by_name
                .get(&name)
                .cloned()
                .unwrap_or_default()
        })
    }

    fn push_frame(
        &mut self,
        task: usize,
        call: Arc<Stored>,
        host: &mut dyn Host,
    ) -> Result<(), Escape> {
        let loaded = self.core.heap.load(&call);
        let candidates = self.procedures_for(loaded).unwrap_or_default();
        let arguments = self.unfold(loaded).map(|(_, arguments, _)| arguments);
        let tuple = self
            .core
            .heap
            .compound(Atoms::TUPLE, &arguments.unwrap_or_default());
        let arguments = Arc::new(self.core.heap.save(tuple)?);
        let mut site = self.teleor().tasks[task].started_at;
        for procedure in candidates {
            let head = self.image.procedures[procedure].head;
            if self.is_true(head, &[&arguments], host)? {
                self.teleor_mut().tasks[task].stack.push(StackFrame {
                    call,
                    arguments,
                    procedure,
                    firing: None,
                    failures: Vec::new(),
                });
                return Ok(());
            }
            site = self.image.procedures[procedure].site;
        }
        Err(self.no_rule_fits(&call, site, host))
    }

    fn no_rule_fits(&mut self, call: &Stored, site: Option<Site>, host: &mut dyn Host) -> Escape {
        let mut store = call.store.clone();
        let root = store.compound(self.atom("no_matching_tr_rule"), &[call.root]);
        self.show_to_debugger(self.uncaught(&store, root, site).into(), host);
        Escape::Raised(Stored { store, root }, site)
    }

    /// Chooses the rule for one call. `claims` says that it is the task's outermost atomic call.
    fn examine(
        &mut self,
        (task, depth): (usize, usize),
        procedure: &Procedure,
        claims: bool,
        round: &mut Round,
        host: &mut dyn Host,
    ) -> Result<Choice, Escape> {
        let frame = self.frame_mut(task, depth);
        frame.failures.clear();
        let arguments = frame.arguments.clone();
        let own = frame.firing.as_ref().map(|firing| firing.rule);
        let hold = own.and_then(|own| procedure.rules[own].hold.as_ref());
        if let Some(hold) = hold.filter(|hold| hold.commits)
            && self.is_held(task, depth, hold.condition, host)?
        {
            return Ok(Choice::Continue);
        }
        for (rule, written) in procedure.rules.iter().enumerate() {
            // The first rule of an atomic procedure is its goal, which needs no resource.
            if claims
                && rule == 1
                && !self.acquire_resources(task, depth, procedure, round, host)?
            {
                return Ok(Choice::AwaitResources);
            }
            if let Some(hold) = hold.filter(|hold| !hold.commits && own == Some(rule))
                && self.is_held(task, depth, hold.condition, host)?
            {
                return Ok(Choice::Continue);
            }
            match self.solve(written.guard, &[&arguments], host, read_solution)? {
                Err(condition) => self.frame_mut(task, depth).failures.push(condition),
                Ok((key, bindings)) => {
                    let firing = self.frame(task, depth).firing.as_ref();
                    return Ok(match firing {
                        Some(firing) if firing.rule == rule && firing.key == key => {
                            Choice::Continue
                        }
                        _ => Choice::Fire {
                            rule,
                            key,
                            bindings,
                        },
                    });
                }
            }
        }
        let stack = &mut self.teleor_mut().tasks[task].stack;
        stack.truncate(depth + 1);
        stack[depth].firing = None;
        let call = stack[depth].call.clone();
        Err(self.no_rule_fits(&call, procedure.site, host))
    }

    /// Whether the `min_time` of the call's rule has not run out, or its while-condition is true.
    fn is_held(
        &mut self,
        task: usize,
        depth: usize,
        condition: Option<Routine>,
        host: &mut dyn Host,
    ) -> Result<bool, Escape> {
        let frame = self.frame(task, depth);
        match (&frame.firing, condition) {
            (Some(firing), _) if firing.held_until.is_some_and(|end| self.schedule.now < end) => {
                Ok(true)
            }
            (Some(firing), Some(condition)) => {
                let (arguments, bindings) = (frame.arguments.clone(), firing.bindings.clone());
                self.is_true(condition, &[&arguments, &bindings], host)
            }
            _ => Ok(false),
        }
    }

    fn fire(
        &mut self,
        (task, depth): (usize, usize),
        rule: usize,
        key: Stored,
        bindings: Stored,
        round: &mut Round,
        host: &mut dyn Host,
    ) -> Result<(), Escape> {
        let (now, bindings) = (self.schedule.now, Arc::new(bindings));
        let fired = &mut self.teleor_mut().tasks[task];
        fired.stack.truncate(depth + 1);
        let (name, frame) = (fired.name, &mut fired.stack[depth]);
        let (procedure, arguments) = (frame.procedure, frame.arguments.clone());
        // The debugger stops before the action is evaluated, and must see the rule as chosen.
        let nothing = Step {
            response: Response::Actions(Arc::default()),
            duration: None,
        };
        frame.firing = Some(Firing {
            rule,
            key,
            bindings: bindings.clone(),
            held_until: None,
            steps: Arc::new([nothing]),
            step: 0,
            step_ends: None,
            is_fresh: true,
        });
        self.note_firing(task, procedure, rule);
        let written = &self.image.procedures[procedure].rules[rule];
        let (routine, attached) = (written.fire, written.attached);
        let (min_time, steps) = self.solve(routine, &[&arguments, &bindings], host, read_firing)?;
        if let Some(firing) = &mut self.frame_mut(task, depth).firing {
            firing.held_until = min_time.map(|time| now.saturating_add(time));
            firing.step_ends = steps[0].duration.map(|time| now.saturating_add(time));
            firing.steps = steps.into();
        }
        if let Some(routine) = attached {
            let heap = &mut self.core.heap;
            let given = [
                Value::count(routine),
                heap.load(&arguments),
                heap.load(&bindings),
            ];
            round
                .attached
                .push(self.job("$in_task", &[Value::Atom(name)]));
            round.attached.push(self.job("$attached", &given));
        }
        Ok(())
    }

    /// Goes on to the next step of a timed sequence if the present one is over, and tells whether so.
    fn advance_step(&mut self, task: usize, depth: usize) -> bool {
        let now = self.schedule.now;
        let stack = &mut self.teleor_mut().tasks[task].stack;
        let is_over = |firing: &&mut Firing| firing.step_ends.is_some_and(|end| end <= now);
        let procedure = stack[depth].procedure;
        let Some(firing) = stack[depth].firing.as_mut().filter(is_over) else {
            return false;
        };
        firing.step = (firing.step + 1) % firing.steps.len();
        firing.step_ends = firing.steps[firing.step]
            .duration
            .map(|time| now.saturating_add(time));
        let rule = firing.rule;
        stack.truncate(depth + 1);
        self.note_firing(task, procedure, rule);
        true
    }

    /// Remembers the rules of the last rounds before the limit, for the message about it.
    fn note_firing(&mut self, task: usize, procedure: usize, rule: usize) {
        let teleor = self.teleor_mut();
        if teleor.last_round.1 >= MOST_ROUNDS - ROUNDS_NAMED {
            teleor
                .last_firings
                .push((teleor.tasks[task].name, (procedure, rule)));
        }
    }
}

/// The key and the bindings that a guard has found, or the position of the condition that failed.
fn read_solution(machine: &Machine, result: Value) -> Outcome<Result<(Stored, Stored), usize>> {
    let heap = &machine.core.heap;
    Ok(match (result, heap.children(result)) {
        (_, &[key, bindings]) => Ok((heap.save(key)?, heap.save(bindings)?)),
        (Value::Integer(condition), _) => Err(condition as usize),
        _ => Err(0),
    })
}

/// The `min_time` and the steps of a rule that fires.
fn read_firing(machine: &Machine, result: Value) -> Outcome<(Option<Time>, Vec<Step>)> {
    let heap = &machine.core.heap;
    let time = |value: Value| match heap.resolve(value) {
        Value::Nil => Ok(None),
        value => match value.number() {
            Some(seconds) => Ok(Some(duration(seconds))),
            None => Err(machine.wrong_value("$time", "a number of seconds", value)),
        },
    };
    let step = |parts: &[Value]| {
        if !heap.ground(parts[0]) {
            return Err(machine.wrong_value("$action", "a ground action", heap.resolve(parts[0])));
        }
        let response = match heap.elements(parts[0]).as_deref() {
            Some(&[call]) if machine.procedures_for(call).is_some() => {
                Response::Call(Arc::new(heap.save(call)?))
            }
            _ => Response::Actions(Arc::new(heap.save(parts[0])?)),
        };
        Ok(Step {
            response,
            duration: time(parts[1])?,
        })
    };
    let parts = heap.children(result);
    Ok((
        time(parts[0])?,
        parts[1..].chunks(2).map(step).collect::<Outcome<_>>()?,
    ))
}
