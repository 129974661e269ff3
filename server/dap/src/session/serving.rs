//! The client's requests to a run that stands still or is under way.

use std::time::Instant;

use simlens_sim::debug::Inspect;

use super::{Course, Session};
use crate::inbox::Request;
use crate::inspection::Inspection;
use crate::messages::{Body, Category, Event, Reply};
use crate::requests::{self, Move, Reason};
use crate::sources::SourceArguments;

impl Session<'_> {
    /// Stands still and serves the client, until it asks for a move.
    pub(super) fn stand(&mut self, reason: &Reason, state: &mut dyn Inspect) {
        if let Some(text) = reason.text.as_ref().filter(|_| self.fault.is_none()) {
            self.client
                .output(Category::Console, &format!("{}: {text}\n", reason.name));
        }
        if let Some(recorder) = &mut self.recorder {
            recorder.stand_at(state);
        }
        self.update_view();
        self.client.event(reason.event(state.thread()));
        while !self.serve(&self.inbox.next(), Some(state), true) {}
        self.go_on(state);
    }

    pub(super) fn go_on(&mut self, state: &mut dyn Inspect) {
        self.references.expire();
        for data in &mut self.breakpoints.data {
            data.look(state, &self.launched.probe);
        }
        self.set_probe();
    }

    /// Gives true if the request has set a new course.
    pub(super) fn serve(
        &mut self,
        request: &Request,
        mut state: Option<&mut (dyn Inspect + '_)>,
        standing: bool,
    ) -> bool {
        let course = match state
            .as_deref_mut()
            .and_then(|state| Move::of(request, state))
        {
            Some(Move::Forward(goal)) => Some(Course::Forward(goal)),
            Some(Move::Backward(goal)) => Some(Course::Backward {
                goal,
                now: self.now(),
            }),
            None if request.command == "terminate" => Some(Course::Terminating),
            None if request.command == "pause" && !standing => {
                Some(Course::Halting(Reason::new("pause")))
            }
            None => None,
        };
        let Some(course) = course else {
            let reply = self.answer(request, state);
            self.client.respond(request, reply);
            return false;
        };
        self.course = course;
        self.course_set = Instant::now();
        let body = if request.command == "continue" {
            Body::Continue {
                all_threads_continued: true,
            }
        } else {
            Body::None
        };
        self.client.respond(request, Ok(body));
        // A client knows that the protocol's own requests move the run, but must be told of ours.
        if let Some(state) = state.filter(|_| request.command.starts_with("simlens/")) {
            self.client.event(Event::Continued {
                thread_id: state.thread(),
                all_threads_continued: true,
            });
        }
        true
    }

    fn answer(&mut self, request: &Request, state: Option<&mut (dyn Inspect + '_)>) -> Reply {
        let (sources, tick) = (&self.launched.sources, self.launched.probe.tick());
        let (references, evaluator) = (&mut self.references, &self.evaluator);
        if let Some(reply) = state.and_then(|state| {
            Inspection {
                state,
                references,
                sources,
                evaluator,
            }
            .serve(request)
        }) {
            return reply;
        }
        match request.command.as_str() {
            "setBreakpoints" | "breakpointLocations" => {
                self.breakpoints.serve(request, sources, tick)
            }
            "setDataBreakpoints" => self.breakpoints.set_data(request, tick),
            "source" => {
                let source = sources
                    .find(&request.arguments::<SourceArguments>()?.name())
                    .ok_or("there is no such source")?;
                Ok(Body::Source {
                    content: sources.text(source).to_string(),
                })
            }
            "exceptionInfo" => {
                let fault = self
                    .fault
                    .as_ref()
                    .ok_or("the run does not stand at an error")?;
                let description = [std::slice::from_ref(&fault.message), &fault.notes]
                    .concat()
                    .join("\n");
                Ok(Body::ExceptionInfo {
                    exception_id: "run-time error",
                    description,
                    break_mode: "always",
                })
            }
            _ => requests::serve_without_state(request, &mut self.breakpoints),
        }
    }

    /// The tick to go back from. A fault comes after the last point, unless it lies in that very
    /// statement, where a step back to it would look like no step at all.
    fn now(&self) -> u64 {
        let probe = &self.launched.probe;
        let Some(fault) = &self.fault else {
            return probe.tick() + u64::from(self.off_point.is_some());
        };
        let within = fault
            .site
            .filter(|_| probe.tick() > 0)
            .is_some_and(|fault| {
                let (sources, point) = (&self.launched.sources, probe.point());
                let statement = sources.site(point);
                sources.is_start(point)
                    && statement.source == fault.source
                    && statement.range().contains(&fault.range().start)
            });
        probe.tick() + u64::from(!within)
    }
}
