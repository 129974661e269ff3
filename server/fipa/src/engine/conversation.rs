//! Runs an ACL file. Each step delivers one message, with the replies that it leads to.

mod agents;
mod inspect;
mod reply;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::sync::Arc;

use simlens_base::site;
use simlens_sim::debug::{Inspect, Probe};
use simlens_sim::words::{counted, shortened};
use simlens_sim::{Annotation, Host, Progress, RunSettings, Simulation, Site, Stop};

use super::Document;
use super::reasoner::{Answer, Truth};
use super::term::Term;
use crate::message::{Message, identifier};
use crate::syntax::Expr;
use crate::vocabulary::{Operator, Place, Sort};
use agents::{AgentId, Agents};
use reply::Reply;

/// The length of a reply's content beside its query in the editor.
const ANNOTATION_LENGTH: usize = 80;
/// The summary of a run names no more unfinished conversations than this.
const MAX_UNFINISHED: usize = 20;

#[derive(Clone)]
pub(super) struct Conversation {
    document: Arc<Document>,
    probe: Option<Arc<Probe>>,
    is_recorded: bool,
    agents: Agents,
    /// For each message, the expressions of its content; `None` until the file has been read.
    contents: Option<Rc<[Vec<Term>]>>,
    delivered: usize,
    replies: usize,
    /// The number of delivered messages that no receiver acted on.
    ignored: usize,
    /// By the position of the `subscribe`, and the agent that received it.
    subscriptions: BTreeMap<(usize, AgentId), Option<Term>>,
    /// The positions of the subscriptions that each agent serves.
    served: BTreeSet<(AgentId, usize)>,
    /// The subscriptions whose agent has changed its beliefs since they were last answered.
    stale: BTreeSet<(usize, AgentId)>,
    /// The latest reply to each query.
    answers: BTreeMap<usize, Rc<str>>,
}

impl Conversation {
    pub fn new(document: Arc<Document>, settings: &RunSettings) -> Self {
        Self {
            agents: Agents::new(document.text.clone(), settings.budget.clone()),
            document,
            probe: settings.probe.clone(),
            is_recorded: settings.record,
            contents: None,
            delivered: 0,
            replies: 0,
            ignored: 0,
            subscriptions: BTreeMap::new(),
            served: BTreeSet::new(),
            stale: BTreeSet::new(),
            answers: BTreeMap::new(),
        }
    }

    /// Names are spelt as at their first use in the file, so all of it is read first.
    fn load(&mut self) -> Result<(), Stop> {
        let mut contents = Vec::new();
        for message in &self.document.forms {
            self.agents.poll()?;
            let mut content = Vec::new();
            for (name, _) in message.parameters() {
                if name.is_name("content") {
                    let expressions = Message(message).expressions().unwrap_or_default();
                    content.extend(
                        expressions
                            .iter()
                            .map(|expr| self.agents.terms.lower(expr, Place::Expression)),
                    );
                } else if ["sender", "receiver", "reply-to"]
                    .iter()
                    .any(|role| name.is_name(role))
                {
                    Message(message)
                        .agents(&name.text)
                        .into_iter()
                        .for_each(|name| _ = self.agents.named(name));
                }
            }
            contents.push(content);
        }
        self.contents = Some(contents.into());
        Ok(())
    }

    fn step(&mut self, host: &mut dyn Host) -> Result<(), Stop> {
        let document = self.document.clone();
        let position = self.delivered;
        self.agents.poll()?;
        let mut is_acted_on = false;
        for receiver in Message(&document.forms[position]).receivers() {
            let receiver = self.agents.named(receiver);
            self.draw(host, position, receiver);
            is_acted_on |= self.receive(host, position, receiver)?;
        }
        self.ignored += usize::from(!is_acted_on);
        let mut next = (0, 0);
        while let Some(&(subscription, agent)) = self.stale.range(next..).next() {
            self.stale.remove(&(subscription, agent));
            next = (subscription, agent + 1);
            self.notify(host, subscription, agent)?;
        }
        if position + 1 == document.forms.len() {
            self.agents.settle_all()?;
        }
        Ok(())
    }

    /// Tells whether the receiver did anything with the message.
    fn receive(
        &mut self,
        host: &mut dyn Host,
        position: usize,
        receiver: AgentId,
    ) -> Result<bool, Stop> {
        let document = self.document.clone();
        let message = Message(&document.forms[position]);
        let act = message
            .performative()
            .map_or("", |performative| performative.name);
        if act == "cancel" {
            return Ok(self.cancel(message, receiver));
        }
        let Some(expressions) = message.expressions() else {
            return Ok(false);
        };
        let wanted = match act {
            "inform" | "confirm" | "disconfirm" => {
                self.believe_all(position, receiver, act != "disconfirm")?;
                return Ok(expressions
                    .iter()
                    .any(|told| Sort::of(told) == Sort::Proposition));
            }
            "query-if" if message.sender().is_some() => Sort::Proposition,
            "query-ref" | "subscribe" if message.sender().is_some() => Sort::Reference,
            _ => return Ok(false),
        };
        if !matches!(expressions, [only] if Sort::of(only) == wanted) {
            self.send(host, position, receiver, Reply::NotUnderstood)?;
        } else if act == "subscribe" {
            self.subscriptions.insert((position, receiver), None);
            self.served.insert((receiver, position));
            self.notify(host, position, receiver)?;
        } else {
            let query = self.content(position)[0];
            let reply = match self.agents.answer(receiver, query, self.site(position))? {
                Answer::Value(value) => Reply::Value(value),
                Answer::Truth(truth) => truth
                    .known()
                    .map_or_else(|| self.failure(receiver, query, truth), Reply::Truth),
            };
            self.send(host, position, receiver, reply)?;
        }
        Ok(true)
    }

    fn failure(&self, agent: AgentId, query: Term, truth: Truth) -> Reply {
        match (
            truth,
            self.agents
                .beliefs(agent)
                .unknown_predicate(&self.agents.terms, query),
        ) {
            (Truth::Undefined(cause), _) if cause.is_ambiguous => Reply::MoreThanOneAnswer,
            (_, Some(predicate)) => Reply::UnknownPredicate(predicate),
            (_, None) => Reply::NoAnswer,
        }
    }

    fn believe_all(&mut self, position: usize, agent: AgentId, holds: bool) -> Result<(), Stop> {
        let document = self.document.clone();
        let expressions = Message(&document.forms[position])
            .expressions()
            .unwrap_or_default();
        for (expression, formula) in expressions.iter().zip(self.content(position).to_vec()) {
            if Sort::of(expression) == Sort::Proposition {
                self.believe(agent, formula, holds, site(0, expression.range))?;
            }
        }
        Ok(())
    }

    fn believe(
        &mut self,
        agent: AgentId,
        formula: Term,
        holds: bool,
        place: Site,
    ) -> Result<(), Stop> {
        let before = self.agents.beliefs(agent).changes();
        self.agents.believe(agent, formula, holds, place)?;
        if self.agents.beliefs(agent).changes() != before {
            let served = self.served.range((agent, 0)..(agent + 1, 0));
            self.stale
                .extend(served.map(|&(agent, subscription)| (subscription, agent)));
        }
        Ok(())
    }

    /// Tells a subscriber the value, if there is one and it has changed.
    fn notify(
        &mut self,
        host: &mut dyn Host,
        subscription: usize,
        agent: AgentId,
    ) -> Result<(), Stop> {
        let value = match self.agents.answer(
            agent,
            self.content(subscription)[0],
            self.site(subscription),
        )? {
            Answer::Value(value) => Some(value),
            Answer::Truth(_) => None,
        };
        let previous = self
            .subscriptions
            .insert((subscription, agent), value)
            .flatten();
        match value.filter(|_| value != previous) {
            Some(value) => self.send(host, subscription, agent, Reply::Value(value)),
            None => Ok(()),
        }
    }

    /// Tells whether there was a subscription to cancel.
    fn cancel(&mut self, cancel: Message<'_>, agent: AgentId) -> bool {
        let before = self.subscriptions.len();
        let document = self.document.clone();
        let mut thread = |message: Message<'_>| {
            let id = message
                .0
                .parameter("conversation-id")
                .map(|id| identifier(id).into_owned());
            (message.sender().map(|sender| self.agents.named(sender)), id)
        };
        let cancelled = thread(cancel);
        let is_cancelled = |&(_, position): &(AgentId, usize)| {
            thread(Message(&document.forms[position])) == cancelled
        };
        for (_, position) in self
            .served
            .extract_if((agent, 0)..(agent + 1, 0), is_cancelled)
        {
            self.subscriptions.remove(&(position, agent));
            self.stale.remove(&(position, agent));
        }
        self.subscriptions.len() < before
    }

    /// Prints the reply to the query at `position`, and delivers it.
    fn send(
        &mut self,
        host: &mut dyn Host,
        position: usize,
        sender: AgentId,
        reply: Reply,
    ) -> Result<(), Stop> {
        let document = self.document.clone();
        let query = Message(&document.forms[position]);
        let names = Some(query.agents("reply-to")).filter(|names| !names.is_empty());
        let names = names.unwrap_or_else(|| query.sender().into_iter().collect());
        let receivers: Vec<_> = names
            .into_iter()
            .map(|name| self.agents.named(name))
            .collect();
        let written = reply.write(&mut self.agents, query, sender, &receivers)?;
        host.print(&format!(
            "{}{}",
            if self.replies == 0 { "" } else { "\n" },
            written.text
        ));
        self.replies += 1;
        self.answers.insert(
            position,
            shortened(&written.content, ANNOTATION_LENGTH).into(),
        );
        let (asked, place) = (self.content(position).first().copied(), self.site(position));
        for receiver in receivers {
            if self.is_recorded {
                let label = label(reply.performative(), &written.content);
                host.message(self.arrow(
                    Some(sender),
                    receiver,
                    label,
                    written.text.trim_end(),
                    place,
                ));
            }
            match (reply, asked) {
                (Reply::Truth(holds), Some(formula)) => {
                    self.believe(receiver, formula, holds, place)?
                }
                (Reply::Value(value), Some(reference)) => {
                    let equality = self
                        .agents
                        .terms
                        .apply(Operator::Equals, [reference, value]);
                    self.believe(receiver, equality, true, place)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Adds a message of the file to the sequence diagram.
    fn draw(&mut self, host: &mut dyn Host, position: usize, receiver: AgentId) {
        if !self.is_recorded {
            return;
        }
        let message = Message(&self.document.forms[position]);
        let sender = message.sender().map(|sender| self.agents.named(sender));
        let act = message
            .performative()
            .map_or("", |performative| performative.name);
        let content = message
            .0
            .parameter("content")
            .map_or("", |content: &Expr| &content.text);
        let text = &self.document.text[message.0.range];
        host.message(self.arrow(
            sender,
            receiver,
            label(act, content),
            text,
            self.site(position),
        ));
    }

    fn arrow(
        &self,
        from: Option<AgentId>,
        to: AgentId,
        label: String,
        text: &str,
        place: Site,
    ) -> simlens_sim::Message {
        simlens_sim::Message {
            from: from
                .map_or("(no sender)", |from| self.agents.name(from))
                .into(),
            to: self.agents.name(to).into(),
            label,
            detail: text.replace("\r\n", "\n").replace('\r', "\n"),
            time: None,
            site: Some(place),
        }
    }

    fn content(&self, position: usize) -> &[Term] {
        self.contents
            .as_ref()
            .map_or(&[], |contents| &contents[position])
    }

    fn site(&self, position: usize) -> Site {
        site(0, self.document.forms[position].range)
    }
}

/// The act, and the start of its content without the outer brackets.
fn label(act: &str, content: &str) -> String {
    const LENGTH: usize = 48;
    let words: Vec<_> = content.split_whitespace().take(LENGTH).collect();
    let content = words.join(" ");
    let inner = content
        .strip_prefix('(')
        .filter(|_| content.ends_with(')'))
        .map(|rest| &rest[..rest.len() - 1]);
    format!(
        "{act} {}",
        shortened(inner.unwrap_or(&content).trim(), LENGTH)
    )
    .trim_end()
    .into()
}

impl Simulation for Conversation {
    fn advance(&mut self, host: &mut dyn Host) -> Result<Progress, Stop> {
        if self.contents.is_none() {
            return self.load().map(|()| Progress::Step);
        }
        if self.delivered == self.document.forms.len() {
            self.document
                .faults
                .iter()
                .for_each(|fault| host.report(fault));
            return Ok(Progress::Finished("every message is delivered".into()));
        }
        let point = self.delivered as u32;
        if self.probe.as_ref().is_some_and(|probe| probe.pass(point)) {
            host.at_point(point, &mut inspect::View::new(self))?;
        }
        let outcome = self.step(host);
        if let (Err(Stop::Fault(fault)), true) = (&outcome, self.probe.is_some()) {
            host.at_fault(fault, &mut inspect::View::new(self));
        }
        outcome?;
        self.delivered += 1;
        Ok(Progress::Step)
    }

    fn steps(&self) -> u64 {
        self.delivered as u64
    }

    fn annotations(&self) -> Vec<Annotation> {
        let answers = self.answers.iter();
        answers
            .map(|(position, text)| Annotation {
                site: self.site(*position),
                text: format!("⇒ {text}"),
            })
            .collect()
    }

    fn remarks(&self) -> Vec<String> {
        let noun = if self.replies == 1 {
            "reply"
        } else {
            "replies"
        };
        let mut remarks = vec![format!("the agents made {} {noun}", self.replies)];
        if self.ignored > 0 {
            remarks.push(format!(
                "no agent acted on {}",
                counted(self.ignored, "message")
            ));
        }
        let unfinished = &self.document.course.unfinished;
        let named = unfinished.iter().take(MAX_UNFINISHED);
        remarks.extend(named.map(|debts| format!("the conversation {debts}")));
        if let Some(more @ 1..) = unfinished.len().checked_sub(MAX_UNFINISHED) {
            remarks.push(format!(
                "`simlens check` lists {}",
                counted(more, "more unfinished conversation")
            ));
        }
        remarks
    }

    fn inspect(&mut self) -> Option<Box<dyn Inspect + '_>> {
        if self.delivered == 0 {
            return None;
        }
        Some(Box::new(inspect::View::new(self)))
    }

    fn snapshot(&self) -> Box<dyn Simulation> {
        Box::new(self.clone())
    }

    fn footprint(&self) -> usize {
        let entries = self.answers.len() + 3 * self.subscriptions.len();
        self.agents.footprint() + entries * super::term::entry_bytes::<[usize; 3]>()
    }
}
