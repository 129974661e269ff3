//! Compares the reasoner with an evaluator that tries every instance of every rule, again and
//! again, on generated knowledge bases.

use std::collections::BTreeSet;
use std::fmt;

use simlens_sim::Random;

use crate::{acl, sl};

const CONSTANTS: [&str; 4] = ["a", "b", "c", "d"];
const PREDICATES: [(&str, usize); 4] = [("p", 1), ("q", 1), ("r", 2), ("s", 2)];

/// The constants, and then the variables.
type Term = usize;

#[derive(Clone)]
enum Formula {
    Atom(usize, Vec<Term>),
    Equal(Term, Term),
    Not(Box<Formula>),
    And(Box<Formula>, Box<Formula>),
    Or(Box<Formula>, Box<Formula>),
    /// It binds the next variable.
    Exists(Term, Box<Formula>),
    Believes(Term, Box<Formula>),
}

/// For all values of its variables. A fact has no condition.
struct Rule {
    variables: usize,
    condition: Option<Formula>,
    conclusion: Formula,
}

/// The believer if there is one, whether it holds, the predicate, and the arguments.
type Fact = (Option<Term>, bool, usize, Vec<Term>);

struct Naive {
    /// Two constants that are equal, the smaller first, outside all beliefs.
    equal: Option<(Term, Term)>,
    facts: BTreeSet<Fact>,
}

fn name(term: Term) -> String {
    CONSTANTS
        .get(term)
        .map_or_else(|| format!("?v{term}"), |constant| constant.to_string())
}

impl fmt::Display for Formula {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Atom(predicate, terms) => {
                write!(
                    out,
                    "({} {})",
                    PREDICATES[*predicate].0,
                    terms
                        .iter()
                        .map(|term| name(*term))
                        .collect::<Vec<_>>()
                        .join(" ")
                )
            }
            Self::Equal(left, right) => write!(out, "(= {} {})", name(*left), name(*right)),
            Self::Not(formula) => write!(out, "(not {formula})"),
            Self::And(left, right) => write!(out, "(and {left} {right})"),
            Self::Or(left, right) => write!(out, "(or {left} {right})"),
            // The `true` keeps it from being the negation of an assertion as a whole.
            Self::Exists(variable, body) => {
                write!(out, "(exists {} (and true {body}))", name(*variable))
            }
            Self::Believes(agent, body) => write!(out, "(B {} {body})", name(*agent)),
        }
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        (0..self.variables).try_for_each(|variable| {
            write!(out, "(forall {} ", name(CONSTANTS.len() + variable))
        })?;
        match &self.condition {
            Some(condition) => write!(out, "(implies {condition} {})", self.conclusion)?,
            None => write!(out, "{}", self.conclusion)?,
        }
        write!(out, "{}", ")".repeat(self.variables))
    }
}

impl Naive {
    /// `None` if the rules lead to a contradiction.
    fn new(equal: Option<(Term, Term)>, rules: &[Rule]) -> Option<Self> {
        let mut naive = Self {
            equal,
            facts: BTreeSet::new(),
        };
        loop {
            let mut facts = naive.facts.clone();
            for rule in rules {
                for values in assignments(rule.variables) {
                    if rule
                        .condition
                        .as_ref()
                        .is_none_or(|condition| naive.truth(condition, None, &values) == Some(true))
                    {
                        facts.insert(naive.fact(&rule.conclusion, None, &values));
                    }
                }
            }
            if facts.iter().any(|(agent, holds, predicate, terms)| {
                facts.contains(&(*agent, !holds, *predicate, terms.clone()))
            }) {
                return None;
            }
            if facts == naive.facts {
                return Some(naive);
            }
            naive.facts = facts;
        }
    }

    fn value(&self, term: Term, believer: Option<Term>, values: &[Term]) -> Term {
        match self.equal {
            Some((first, second)) if believer.is_none() && values[term] == second => first,
            _ => values[term],
        }
    }

    fn fact(&self, literal: &Formula, believer: Option<Term>, values: &[Term]) -> Fact {
        match literal {
            Formula::Believes(agent, body) => {
                self.fact(body, Some(self.value(*agent, None, values)), values)
            }
            Formula::Not(atom) => {
                let (believer, holds, predicate, terms) = self.fact(atom, believer, values);
                (believer, !holds, predicate, terms)
            }
            Formula::Atom(predicate, terms) => (
                believer,
                true,
                *predicate,
                terms
                    .iter()
                    .map(|term| self.value(*term, believer, values))
                    .collect(),
            ),
            _ => unreachable!("a conclusion is a literal"),
        }
    }

    fn truth(&self, formula: &Formula, believer: Option<Term>, values: &[Term]) -> Option<bool> {
        let truth = |formula| self.truth(formula, believer, values);
        let settled_by =
            |decisive: bool, sides: [Option<bool>; 2]| match sides.contains(&Some(decisive)) {
                true => Some(decisive),
                false => sides[0].and(sides[1]),
            };
        match formula {
            Formula::Atom(..) => {
                let (_, _, predicate, terms) = self.fact(formula, believer, values);
                [true, false].into_iter().find(|holds| {
                    self.facts
                        .contains(&(believer, *holds, predicate, terms.clone()))
                })
            }
            Formula::Equal(left, right) => {
                Some(self.value(*left, believer, values) == self.value(*right, believer, values))
            }
            Formula::Not(formula) => truth(formula).map(|truth| !truth),
            Formula::And(left, right) => settled_by(false, [truth(left), truth(right)]),
            Formula::Or(left, right) => settled_by(true, [truth(left), truth(right)]),
            Formula::Exists(_, body) => {
                let holds_for =
                    |value| self.truth(body, believer, &[values, &[value]].concat()) == Some(true);
                (0..CONSTANTS.len()).any(holds_for).then_some(true)
            }
            Formula::Believes(agent, body) => {
                self.truth(body, Some(self.value(*agent, None, values)), values)
            }
        }
    }

    fn answer(&self, formula: &Formula, variables: usize) -> String {
        if variables == 0 {
            return self
                .truth(formula, None, &assignments(0)[0])
                .map_or("unknown".into(), |truth| truth.to_string());
        }
        let solutions = assignments(variables)
            .into_iter()
            .filter(|values| self.truth(formula, None, values) == Some(true));
        // Of equal values, the first for which the formula is true stands for them all.
        let mut values: BTreeSet<_> = solutions.map(|values| values[CONSTANTS.len()]).collect();
        let (constants, mut classes) = (&assignments(0)[0], BTreeSet::new());
        values.retain(|value| classes.insert(self.value(*value, None, constants)));
        format!(
            "(set{})",
            values
                .into_iter()
                .flat_map(|value| [" ", CONSTANTS[value]])
                .collect::<String>()
        )
    }
}

/// Each gives the value of every term: the constants, and so many variables.
fn assignments(variables: usize) -> Vec<Vec<Term>> {
    (0..variables).fold(
        vec![(0..CONSTANTS.len()).collect()],
        |starts: Vec<Vec<Term>>, _| {
            starts
                .iter()
                .flat_map(|start| {
                    (0..CONSTANTS.len()).map(move |value| [start, &[value][..]].concat())
                })
                .collect()
        },
    )
}

struct Generator(Random);

impl Generator {
    fn one_in(&mut self, count: usize) -> bool {
        self.0.index(count) == 0
    }

    fn term(&mut self, variables: usize) -> Term {
        if variables == 0 || self.one_in(5) {
            self.0.index(CONSTANTS.len())
        } else {
            CONSTANTS.len() + self.0.index(variables)
        }
    }

    fn literal(&mut self, variables: usize, may_believe: bool) -> Formula {
        if may_believe && self.one_in(4) {
            return Formula::Believes(self.term(variables), self.literal(variables, false).into());
        }
        let predicate = self.0.index(PREDICATES.len());
        let atom = Formula::Atom(
            predicate,
            (0..PREDICATES[predicate].1)
                .map(|_| self.term(variables))
                .collect(),
        );
        // Mostly one predicate is denied, or few knowledge bases would be consistent.
        if (predicate == 1) != self.one_in(12) {
            Formula::Not(atom.into())
        } else {
            atom
        }
    }

    fn formula(
        &mut self,
        depth: usize,
        variables: usize,
        may_believe: bool,
        is_query: bool,
    ) -> Formula {
        let choice = if depth == 0 { 0 } else { self.0.index(9) };
        let inner = |generator: &mut Self, variables, may_believe| {
            Box::new(generator.formula(depth - 1, variables, may_believe, is_query))
        };
        match choice {
            1..=3 => Formula::And(
                inner(self, variables, may_believe),
                inner(self, variables, may_believe),
            ),
            4 => Formula::Or(
                inner(self, variables, may_believe),
                inner(self, variables, may_believe),
            ),
            5 => Formula::Exists(
                CONSTANTS.len() + variables,
                inner(self, variables + 1, may_believe),
            ),
            6 if may_believe => {
                Formula::Believes(self.term(variables), inner(self, variables, false))
            }
            7 if is_query => Formula::Not(inner(self, variables, may_believe)),
            _ if self.one_in(12) => Formula::Equal(self.term(variables), self.term(variables)),
            _ if self.one_in(12) => {
                Formula::Not(Formula::Equal(self.term(variables), self.term(variables)).into())
            }
            _ => self.literal(variables, may_believe),
        }
    }

    fn rule(&mut self) -> Rule {
        if self.one_in(12) {
            let link = |from: Term, to: Term| {
                Formula::Atom(2, vec![CONSTANTS.len() + from, CONSTANTS.len() + to])
            };
            return Rule {
                variables: 3,
                condition: Some(Formula::And(link(1, 2).into(), link(0, 1).into())),
                conclusion: link(0, 2),
            };
        }
        let is_fact = !self.one_in(3);
        let variables = if is_fact {
            usize::from(self.one_in(15))
        } else {
            1 + self.0.index(3)
        };
        let condition = (!is_fact).then(|| self.formula(2, variables, true, false));
        Rule {
            variables,
            condition,
            conclusion: self.literal(variables, true),
        }
    }

    /// A query, its formula, and its number of variables.
    fn query(&mut self) -> (String, Formula, usize) {
        let variables = self.0.index(3);
        let formula = self.formula(3, variables, true, true);
        let text = if variables == 0 {
            formula.to_string()
        } else {
            format!("(all {} {formula})", name(CONSTANTS.len()))
        };
        (text, formula, variables)
    }
}

const ALL_CONSTANTS: &str = "(written a b c d)";

#[test]
fn the_reasoner_agrees_with_the_naive_evaluator() {
    let mut consistent = 0;
    for seed in 0..400 {
        let mut generator = Generator(Random::new(seed));
        let equal = generator.one_in(3).then_some((1, 2));
        let rules: Vec<_> = (0..16).map(|_| generator.rule()).collect();
        let text: String = rules.iter().map(|rule| format!("{rule}\n")).collect();
        let text = format!(
            "{ALL_CONSTANTS} {}\n{text}",
            if equal.is_some() { "(= c b)" } else { "" }
        );
        let fixture = sl(&text);
        assert!(
            !fixture
                .diagnostics()
                .iter()
                .any(|found| found.code.name == "no-inference"),
            "{text}"
        );
        let Some(naive) = Naive::new(equal, &rules) else {
            assert!(
                fixture.output().starts_with("error: contradiction"),
                "{text}"
            );
            continue;
        };
        consistent += 1;
        let queries: Vec<_> = (0..25).map(|_| generator.query()).collect();
        let output = fixture.answer(
            &queries
                .iter()
                .map(|(text, ..)| text.as_str())
                .collect::<Vec<_>>(),
        );
        assert_eq!(
            output.lines().count(),
            queries.len(),
            "{output} from\n{text}"
        );
        for ((query, formula, variables), answer) in queries.iter().zip(output.lines()) {
            assert_eq!(
                answer,
                naive.answer(formula, *variables),
                "{query} of\n{text}"
            );
        }
    }
    assert!(consistent > 200, "{consistent}");
}

/// An agent's model is extended and cut back as it learns, where a file's is made once.
#[test]
fn an_agent_that_learns_step_by_step_agrees_with_the_naive_evaluator() {
    let message = |act: &str, sender: &str, content: &dyn fmt::Display| {
        format!(
            "({act} :sender @{sender} :receiver @{{me}} :language sl :content \"({content})\")\n"
        )
    };
    let mut compared = 0;
    for seed in 0..150 {
        let mut generator = Generator(Random::new(seed));
        let (mut rules, mut expected) = (Vec::<Rule>::new(), Vec::new());
        let mut text = message("inform", "me", &ALL_CONSTANTS);
        for step in 0..20 {
            let mut rule = generator.rule();
            if let Some(fact) = rules
                .get(step / 3)
                .filter(|old| step % 3 == 2 && old.variables == 0)
            {
                rule = Rule {
                    variables: 0,
                    condition: None,
                    conclusion: denied(&fact.conclusion),
                };
            }
            let told = message("inform", "me", &rule);
            let opposite = (rule.variables == 0).then(|| denied(&rule.conclusion).to_string());
            rules.retain(|old| Some(old.to_string()) != opposite);
            rules.push(rule);
            let Some(naive) = Naive::new(None, &rules) else {
                break;
            };
            let formula = generator.formula(2, 1, true, false);
            text += &(told
                + &message(
                    "query-ref",
                    &format!("asker{step}"),
                    &format!("(all ?v4 {formula})"),
                ));
            expected.push(format!(
                ":content \"((= (all ?v4 {formula}) {}))\"",
                naive.answer(&formula, 1)
            ));
        }
        let output = acl(&text).output();
        let contents: Vec<_> = output
            .lines()
            .map(str::trim)
            .filter(|line| line.starts_with(":content"))
            .collect();
        assert_eq!(contents, expected, "{output} from\n{text}");
        compared += expected.len();
    }
    assert!(compared > 1000, "{compared}");
}

fn denied(literal: &Formula) -> Formula {
    match literal {
        Formula::Believes(agent, body) => Formula::Believes(*agent, denied(body).into()),
        Formula::Not(atom) => (**atom).clone(),
        atom => Formula::Not(atom.clone().into()),
    }
}

/// Links come and go under recursive rules, and so do the rules, with or without an equality.
#[test]
fn an_agent_that_takes_beliefs_back_agrees_with_a_fresh_one() {
    let rules = [
        "(forall ?x (forall ?y (implies (link ?x ?y) (reach ?x ?y))))",
        "(forall ?x (forall ?y (forall ?z (implies (and (reach ?x ?y) (reach ?y ?z)) (reach ?x ?z)))))",
        "(forall ?x (forall ?y (implies (and (link ?x ?y) (link ?y ?x)) (B ?x (near ?y)))))",
        "(forall ?x (forall ?y (implies (or (B ?x (near ?y)) (reach ?x ?x)) (odd (f ?x)))))",
    ];
    let query = "(all (p ?x ?y) (or (reach ?x ?y) (and (odd (f ?x)) (B ?x (near ?y)))))";
    let message = |act: &str, content: &str| {
        format!("({act} :sender @you :receiver @{{me}} :language sl :content \"({content})\")\n")
    };
    for seed in 0..40 {
        let mut random = Random::new(seed);
        let mut held: Vec<String> = rules.map(String::from).into();
        held.extend((seed % 2 == 1).then(|| "(= b c)".into()));
        // Many other beliefs keep the model from being made afresh after a few retractions.
        let others: String = (0..150).map(|number| format!("(other {number})")).collect();
        let mut text = message("inform", &(held.join(" ") + &others));
        let mut expected = String::new();
        for _ in 0..15 {
            let predicate = ["link", "link", "reach"][random.index(3)];
            let [from, to] = [(); 2].map(|()| ["a", "b", "d", "e"][random.index(4)]);
            let told = match random.index(8) {
                0 => rules[random.index(4)].to_string(),
                1 | 2 if held.len() > 5 => held[5 + random.index(held.len() - 5)].clone(),
                _ => format!("({predicate} {from} {to})"),
            };
            // What a rule may conclude cannot be denied, and an equality cannot come and go.
            let is_lost =
                held.contains(&told) && !told.starts_with("(reach") && !told.starts_with("(=");
            held.retain(|other| *other != told);
            text += &message(if is_lost { "disconfirm" } else { "inform" }, &told);
            held.extend((!is_lost).then_some(told));
            text += &message("query-ref", query).replace("@you", &format!("@asker{}", text.len()));
            expected += &sl(&held.join("\n")).answer(&[query]);
        }
        let output = acl(&text).output();
        let values = output
            .lines()
            .filter_map(|line| line.split_once(&format!("{query} ")));
        let values: String = values
            .map(|(_, value)| format!("{}\n", &value[..value.len() - 3]))
            .collect();
        assert_eq!(values, expected, "{text}");
    }
}
