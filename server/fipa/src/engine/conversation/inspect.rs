//! What the debugger sees before a message is delivered.

use simlens_base::text::is_blank;
use simlens_sim::debug::{Evaluation, Frame, FrameId, Handle, Inspect, Variable};
use simlens_sim::words::{counted, shortened};
use simlens_sim::{Budget, Stop};

use super::Conversation;
use super::agents::AgentId;
use crate::engine::reasoner::{Answer, Limits};
use crate::engine::term::Terms;
use crate::message::Message;
use crate::vocabulary::Place;

const PARAMETERS: Handle = 1;
const AGENTS: Handle = 2;
const SUBSCRIPTIONS: Handle = 3;
/// The beliefs of agent 0, and so on.
const BELIEFS: Handle = 4;

const VALUE_LENGTH: usize = 300;

pub(super) struct View<'a> {
    run: &'a Conversation,
    /// Expressions are evaluated in a copy, so that they leave no trace in the run.
    scratch: Option<Terms>,
}

impl<'a> View<'a> {
    pub fn new(run: &'a Conversation) -> Self {
        Self { run, scratch: None }
    }

    /// That of the next message, or at the end that of the last.
    fn position(&self) -> usize {
        self.run.delivered.min(self.run.document.forms.len() - 1)
    }

    fn message(&self) -> Message<'a> {
        Message(&self.run.document.forms[self.position()])
    }

    fn agent(&self, agent: AgentId) -> Variable {
        let (name, count) = (
            self.run.agents.name(agent),
            self.run.agents.beliefs(agent).statements().count(),
        );
        let variable = Variable {
            watch_key: Some(name.into()),
            ..Variable::new(name, counted(count, "belief"))
        };
        if count == 0 {
            variable
        } else {
            variable.with_children(BELIEFS + agent as Handle, count, true)
        }
    }

    fn parameters(&self) -> impl Iterator<Item = Variable> {
        self.message().0.parameters().map(|(name, value)| {
            let written = if value.is_string() {
                &value.text
            } else {
                &self.run.document.text[value.range]
            };
            let line = written
                .split(is_blank)
                .filter(|word| !word.is_empty())
                .take(VALUE_LENGTH);
            Variable::new(
                format!(":{}", name.text),
                shortened(&line.collect::<Vec<_>>().join(" "), VALUE_LENGTH),
            )
        })
    }

    fn subscription(&self, (position, agent): (usize, AgentId)) -> Variable {
        let (run, terms) = (self.run, &self.run.agents.terms);
        let subscriber = Message(&run.document.forms[position])
            .sender()
            .map_or("", |sender| &sender.text);
        let value = run.subscriptions[&(position, agent)]
            .map_or("no value".into(), |value| terms.print_briefly(value));
        let name = format!("{subscriber} to {}", run.agents.name(agent));
        Variable::new(
            name,
            format!("{}: {value}", terms.print_briefly(run.content(position)[0])),
        )
    }

    /// The agent that `NAME: QUERY` asks, or else the first receiver of the message; and the query.
    fn addressed<'t>(&self, text: &'t str) -> Result<(AgentId, &'t str), String> {
        let agents = &self.run.agents;
        if let Some((name, query)) = text
            .split_once(": ")
            .filter(|(name, _)| !name.starts_with(['(', '"']))
        {
            return Ok((
                agents
                    .find(name)
                    .ok_or_else(|| format!("no agent is named `{name}`"))?,
                query,
            ));
        }
        let receiver = self
            .message()
            .receivers()
            .first()
            .and_then(|name| agents.find(&name.text));
        Ok((
            receiver.ok_or(
                "this message has no receiver to ask; name an agent, as in `ann: (open door)`",
            )?,
            text,
        ))
    }
}

impl Inspect for View<'_> {
    fn step(&self) -> u64 {
        self.run.delivered as u64 + 1
    }

    fn depth(&self) -> usize {
        1
    }

    fn frames(&mut self, _thread: u32) -> Vec<Frame> {
        vec![Frame {
            name: self.message().summary(),
            site: Some(self.run.site(self.position())),
        }]
    }

    fn scopes(&mut self, _frame: FrameId) -> Vec<Variable> {
        vec![
            Variable::new("Message", "").with_children(
                PARAMETERS,
                self.parameters().count(),
                false,
            ),
            Variable::new("Beliefs", "").with_children(AGENTS, self.run.agents.count(), true),
            Variable::new("Subscriptions", "").with_children(
                SUBSCRIPTIONS,
                self.run.subscriptions.len(),
                true,
            ),
        ]
    }

    fn children(&mut self, handle: Handle, start: usize, count: usize) -> Vec<Variable> {
        let agents = &self.run.agents;
        match handle {
            PARAMETERS => self.parameters().skip(start).take(count).collect(),
            AGENTS => (start..agents.count())
                .take(count)
                .map(|agent| self.agent(agent))
                .collect(),
            SUBSCRIPTIONS => self
                .run
                .subscriptions
                .keys()
                .skip(start)
                .take(count)
                .map(|key| self.subscription(*key))
                .collect(),
            _ => {
                let agent = handle
                    .checked_sub(BELIEFS)
                    .map(|agent| agent as AgentId)
                    .filter(|agent| *agent < agents.count());
                let beliefs = agent
                    .into_iter()
                    .flat_map(|agent| agents.beliefs(agent).statements());
                let page = beliefs.enumerate().skip(start).take(count);
                page.map(|(number, belief)| {
                    Variable::new((number + 1).to_string(), agents.terms.print_briefly(belief))
                })
                .collect()
            }
        }
    }

    fn evaluate(
        &mut self,
        _frame: FrameId,
        text: &str,
        budget: &Budget,
    ) -> Result<Evaluation, String> {
        let text = text.trim_matches(is_blank);
        if let Some(agent) = self.run.agents.find(text) {
            return Ok(Evaluation {
                result: self.agent(agent),
                truth: None,
            });
        }
        let (agent, query) = self.addressed(text)?;
        let query = crate::check::query(query)?;
        let terms = self
            .scratch
            .get_or_insert_with(|| self.run.agents.terms.clone());
        let query = terms.lower(&query, Place::Expression);
        let answer = self.run.agents.beliefs(agent).clone().answer(
            terms,
            query,
            Limits {
                budget,
                bytes_elsewhere: 0,
            },
        );
        let (value, truth) = match answer
            .map_err(|failure| failure.into_stop(&self.run.document.text, None))
        {
            Ok(Answer::Value(value)) => (terms.print_briefly(value), None),
            Ok(Answer::Truth(truth)) => (truth.name().into(), Some(truth.known() == Some(true))),
            Err(Stop::Fault(fault)) => return Err(fault.message),
            Err(_) => return Err("the query took too long, and was stopped".into()),
        };
        Ok(Evaluation {
            result: Variable::new(text, value),
            truth,
        })
    }

    fn watch(&mut self, key: &str) -> Option<String> {
        let beliefs = self.run.agents.beliefs(self.run.agents.find(key)?);
        let latest = beliefs
            .statements()
            .next_back()
            .map(|belief| self.run.agents.terms.print_briefly(belief));
        Some(latest.map_or("no beliefs".into(), |latest| {
            format!("{latest} (change {})", beliefs.changes())
        }))
    }
}
