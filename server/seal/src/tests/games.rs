//! Games and adaptation, against a naive solver that works on the table which a model is made from.

use simlens_sim::{Capture, Random, RunSettings};

use super::{program, verified};

/// The subject's `n` and the environment's `m` each have so many values.
const SIZES: [usize; 2] = [5, 2];
/// The first two are shared, the third is the subject's own, and the last the environment's.
const ACTIONS: [&str; 4] = ["a", "b", "own", "drift"];
/// So many steps stand for a whole path.
const LONG: usize = 400;

type Position = [usize; 2];
/// The weight of each next value of the instance that moves.
type Move = Vec<(usize, usize)>;
type Values = [[f64; SIZES[1]]; SIZES[0]];

/// For each side, position and action, its moves.
struct Table(Vec<(usize, Position, usize, Vec<Move>)>);

#[derive(Clone, Copy)]
struct Question {
    is_sum: bool,
    is_game: bool,
    maximise: bool,
}

fn positions() -> impl Iterator<Item = Position> {
    (0..SIZES[0]).flat_map(|n| (0..SIZES[1]).map(move |m| [n, m]))
}

/// The subject has no moves from 3 on, which is where a sum ends.
fn is_goal([n, _]: Position, is_sum: bool) -> bool {
    n == 4 || (is_sum && n == 3)
}

fn cost([_, m]: Position, action: Option<usize>) -> f64 {
    (1 + m + 2 * usize::from(action == Some(1))) as f64
}

impl Table {
    fn random(random: &mut Random) -> Self {
        let mut entries = Vec::new();
        for (side, actions) in [[0, 1, 2], [0, 1, 3]].into_iter().enumerate() {
            for (position, action) in positions().flat_map(|at| actions.map(|action| (at, action)))
            {
                let count = if side == 0 && position[0] >= 3 {
                    0
                } else if action == 3 {
                    random.index(4) / 3
                } else {
                    random.index(3)
                };
                let mut one_move = |_| {
                    let branches = 0..=random.index(3);
                    branches
                        .map(|_| (random.index(SIZES[side]), 1 + random.index(3)))
                        .collect()
                };
                entries.push((
                    side,
                    position,
                    action,
                    (0..count).map(&mut one_move).collect(),
                ));
            }
        }
        Self(entries)
    }

    fn text(&self, targets: &str) -> String {
        let mut rules =
            ["false [a] => <1> noaction; false [b] => <1> noaction;\n"; 2].map(String::from);
        for (side, [n, m], action, moves) in self.0.iter().filter(|entry| !entry.3.is_empty()) {
            let branch = |(next, weight): &(usize, usize)| {
                format!("<{weight}> {} = {next}", ["n", "m"][*side])
            };
            let group = |one: &Move| one.iter().map(branch).collect::<Vec<_>>().join(" # ");
            let groups = moves.iter().map(group).collect::<Vec<_>>().join(" => ");
            rules[*side] += &format!(
                "S.n == {n} and E.m == {m} [{}] => {groups};\n",
                ACTIONS[*action]
            );
        }
        let [own, other] = rules;
        format!(
            "subject module S {{ int n = 0;\n{own}}} module E {{ int m = 0;\n{other}}}
             reward cost {{ true : 1 + E.m; [b] true : 2; }} ranges {{ S.n in [0, 4], E.m in [0, 1] }} {targets}"
        )
    }

    /// The moves of one side, or else one that changes nothing if it has no part in the action.
    fn moves(&self, side: usize, at: Position, action: usize) -> Vec<Move> {
        let entry = self
            .0
            .iter()
            .find(|entry| (entry.0, entry.1, entry.2) == (side, at, action));
        entry.map_or(vec![vec![(at[side], 1)]], |entry| entry.3.clone())
    }

    /// For each move of the subject with an action, the values of the choices with that move.
    fn choices(&self, at: Position, action: usize, later: &Values, is_sum: bool) -> Vec<Vec<f64>> {
        let mean = |own: &Move, other: &Move| {
            let pairs = own
                .iter()
                .flat_map(|one| other.iter().map(move |two| (one, two)));
            let weighted = pairs.map(|((n, one), (m, two))| ((one * two) as f64, later[*n][*m]));
            let (total, sum) = weighted.fold((0.0, 0.0), |(total, sum), (weight, value)| {
                (total + weight, sum + weight * value)
            });
            sum / total + if is_sum { cost(at, Some(action)) } else { 0.0 }
        };
        let others = self.moves(1, at, action);
        let replies = |own: &Move| {
            others
                .iter()
                .map(|other| mean(own, other))
                .collect::<Vec<_>>()
        };
        let all = self.moves(0, at, action);
        all.iter()
            .map(replies)
            .filter(|values| !values.is_empty())
            .collect()
    }

    /// The values with so many steps left. A sum `ends` at the goal, or else only with its steps.
    fn solve(&self, question: Question, steps: usize, ends: bool) -> Values {
        let mut values = Values::default();
        positions().for_each(|at| {
            values[at[0]][at[1]] = f64::from(u8::from(is_goal(at, false) && !question.is_sum))
        });
        for _ in 0..steps {
            let later = values;
            for at in positions().filter(|at| !(ends && is_goal(*at, question.is_sum))) {
                let free = self.choices(at, 3, &later, question.is_sum).concat();
                let moves =
                    (0..3).flat_map(|action| self.choices(at, action, &later, question.is_sum));
                let with_free =
                    |replies: Vec<f64>| question.reply([replies, free.clone()].concat());
                let stays =
                    later[at[0]][at[1]] + if question.is_sum { cost(at, None) } else { 0.0 };
                values[at[0]][at[1]] = (question.best(moves.filter_map(with_free).collect()))
                    .or(question.reply(free.clone()))
                    .unwrap_or(stays);
            }
            if values == later {
                break;
            }
        }
        values
    }
}

impl Question {
    fn best(self, values: Vec<f64>) -> Option<f64> {
        values
            .into_iter()
            .reduce(if self.maximise { f64::max } else { f64::min })
    }

    fn reply(self, values: Vec<f64>) -> Option<f64> {
        let maximise = self.maximise != self.is_game;
        Self { maximise, ..self }.best(values)
    }
}

#[test]
fn games_have_the_values_of_naive_iteration() {
    let targets = [
        "reach n == 4 within 4",
        "expect cost within 4",
        "reach n == 4 unbounded",
        "expect cost until n >= 3",
    ];
    let text = targets
        .map(|target| format!("target {target} against environment\n"))
        .concat();
    let (mut fractions, mut finite) = (0, 0);
    for seed in 0..12 {
        let table = Table::random(&mut Random::new(seed));
        let answer = verified(&table.text(&text));
        for (target, maximise) in (0..4).flat_map(|target| [(target, true), (target, false)]) {
            let question = Question {
                is_sum: target % 2 == 1,
                is_game: true,
                maximise,
            };
            let steps = if target < 2 { 4 } else { LONG };
            let naive = table.solve(question, steps, target != 1)[0][0];
            let ours = &answer["targets"][target][if maximise { "max" } else { "min" }];
            let context = format!("seed {seed}, {}: {ours} against {naive}", targets[target]);
            match ours.as_f64() {
                Some(ours) => assert!((ours - naive).abs() <= 1e-4 * ours.max(1e-5), "{context}"),
                // An infinite sum goes on growing by the same amount.
                None => assert!(
                    table.solve(question, steps / 2, true)[0][0] < 0.8 * naive,
                    "{context}"
                ),
            }
            fractions += usize::from(target == 2 && naive > 0.01 && naive < 0.99);
            finite += usize::from(target == 3 && ours.is_number());
        }
    }
    assert!(fractions >= 2 && finite >= 2, "{fractions} and {finite}");
}

#[test]
fn an_adaptive_subject_takes_all_its_best_actions_and_no_others() {
    let mut decisions = 0;
    for seed in 0..16 {
        let table = Table::random(&mut Random::new(seed));
        let is_game = seed % 2 == 0;
        let against = if is_game { "against environment" } else { "" };
        let text = table.text(&format!(
            "target reach n == 4 within 2 {against} target expect cost within 3 {against}"
        ));
        let program = program(&text).adaptive().unwrap();
        let best = |at: Position| {
            let mut actions: Vec<_> = (0..3).collect();
            for (is_sum, steps) in [(false, 1), (true, 2)] {
                let question = Question {
                    is_sum,
                    is_game,
                    maximise: !is_sum,
                };
                let later = table.solve(question, steps, !is_sum);
                let value = |action: usize| {
                    let moves = table.choices(at, action, &later, is_sum).into_iter();
                    let value = question.best(
                        moves
                            .filter_map(|replies| question.reply(replies))
                            .collect(),
                    )?;
                    Some(if is_goal(at, false) && !is_sum {
                        1.0
                    } else {
                        value
                    })
                };
                let top =
                    question.best(actions.iter().filter_map(|action| value(*action)).collect());
                actions.retain(|action| {
                    value(*action)
                        .zip(top)
                        .is_some_and(|(own, top)| (own - top).abs() < 1e-9)
                });
            }
            actions
        };
        let mut taken = std::collections::BTreeMap::<Position, Vec<usize>>::new();
        for seed in 0..30 {
            let settings = RunSettings {
                seed,
                steps: Some(12),
                ..RunSettings::default()
            };
            let (mut capture, mut at) = (Capture::default(), [0, 0]);
            simlens_sim::run(program.start(&settings).unwrap().as_mut(), &mut capture)
                .ending
                .unwrap();
            for line in capture.output.lines() {
                let words: Vec<_> = line.split(' ').collect();
                let action = ACTIONS
                    .iter()
                    .position(|action| *action == words[1])
                    .unwrap();
                taken
                    .entry(at)
                    .or_default()
                    .extend((action < 3).then_some(action));
                for change in &words[2..] {
                    at[usize::from(change.starts_with('E'))] = change[4..].parse().unwrap();
                }
            }
        }
        for (at, actions) in taken {
            let best = best(at);
            assert!(
                actions.iter().all(|action| best.contains(action)),
                "seed {seed} at {at:?}"
            );
            assert!(
                actions.len() < 60 || best.iter().all(|action| actions.contains(action)),
                "seed {seed} at {at:?}"
            );
            decisions += actions.len();
        }
    }
    assert!(decisions > 500, "{decisions}");
}
